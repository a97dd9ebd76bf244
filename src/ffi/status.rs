//! The numbers of the statuses.

use crate::base::Status;

/// What a call returns: `FRAT_OK`, or the kind of its failure.
pub type frat_status = i32;

/// Done. From elaborating or checking: a refutation is verified.
pub const FRAT_OK: frat_status = 0;
/// A lemma does not follow, an original is not in the CNF, or the option `strict` refuses a step.
pub const FRAT_INVALID_PROOF: frat_status = 1;
/// The proof has no empty clause.
pub const FRAT_NO_REFUTATION: frat_status = 2;
/// Bad syntax, truncation or a bad checksum; an id unknown or in use; deleted literals that differ.
pub const FRAT_MALFORMED: frat_status = 3;
/// A read or write failed.
pub const FRAT_IO: frat_status = 4;
/// A bad argument or option.
pub const FRAT_MISUSE: frat_status = 5;
/// A number, size or amount of memory is past its limit.
pub const FRAT_LIMIT: frat_status = 6;
/// The progress callback or `frat_cancel_request` stopped the work.
pub const FRAT_CANCELLED: frat_status = 7;
/// A bug in this library.
pub const FRAT_INTERNAL: frat_status = 8;

pub(super) fn number(status: Status) -> frat_status {
    match status {
        Status::InvalidProof => FRAT_INVALID_PROOF,
        Status::NoRefutation => FRAT_NO_REFUTATION,
        Status::Malformed => FRAT_MALFORMED,
        Status::Io => FRAT_IO,
        Status::Misuse => FRAT_MISUSE,
        Status::Limit => FRAT_LIMIT,
        Status::Cancelled => FRAT_CANCELLED,
        Status::Internal => FRAT_INTERNAL,
    }
}
