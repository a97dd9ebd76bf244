//! The numbers of the statuses.

use crate::base::Status;

/// What a call returns: `FRAT_OK`, or the kind of its failure.
pub type frat_status = i32;

/// Success. From `frat_elaborate`, `frat_close_and_elaborate` and `frat_check` it means that a refutation is verified.
pub const FRAT_OK: frat_status = 0;
/// A lemma does not follow, an original is not in the CNF, a model or an answer to a query is wrong, or the option
/// `strict` refuses a step.
pub const FRAT_INVALID_PROOF: frat_status = 1;
/// The proof derives no empty clause, or under the option `assumptions` no clause of negated assumptions.
pub const FRAT_NO_REFUTATION: frat_status = 2;
/// An input has bad syntax, is truncated or has a bad checksum. Or the bookkeeping of a proof is wrong: a step names an
/// unknown id, adds an id that is in use, or deletes a clause with other literals than the clause has.
pub const FRAT_MALFORMED: frat_status = 3;
/// A read or write failed.
pub const FRAT_IO: frat_status = 4;
/// A bad argument or option, or a call that is not allowed at this point.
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
