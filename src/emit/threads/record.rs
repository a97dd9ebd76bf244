//! A call as a record of 64-bit words in a thread's ring.
//!
//! A record begins with four words:
//!
//! - the stamp;
//! - the id;
//! - the kind in the low 8 bits, and the length of the witness above them;
//! - the length of the first list in the high 32 bits, and the number of literals or of bytes of text in the low 32.
//!
//! Two lists follow. The first list holds the step's `numbers` or its keys, one in each word. The second list holds the
//! text of a comment, or for any other step the literals and then the witness, two in each word.

use bytemuck::{Contiguous, cast_slice, cast_slice_mut};

use crate::proof::{ClauseId, Kind, Parts};

const HEAD: usize = 4;
/// An import has this number in place of a [`Kind`].
const IMPORT: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub(in crate::emit) enum Call<'a> {
    /// A step, and the keys that are to become its hints if it is a lemma without an id.
    Step(Parts<'a>, &'a [u32]),
    Import(ClauseId),
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub(super) fn words(&self) -> usize {
        let Self::Step(Parts { lits, witness, numbers, text, .. }, keys) = self else { return HEAD };
        HEAD + numbers.len() + keys.len() + (lits.len() + witness.len()).div_ceil(2) + text.len().div_ceil(8)
    }

    #[inline(always)]
    pub(super) fn write(&self, stamp: u64, record: &mut [u64]) {
        let (head, lists) = record.split_at_mut(HEAD);
        let (Parts { kind, id, lits, witness, numbers, text }, keys) = match *self {
            Self::Step(parts, keys) => (parts, keys),
            Self::Import(id) => return head.copy_from_slice(&[stamp, id.0, IMPORT.into(), 0]),
        };
        debug_assert!(numbers.is_empty() || keys.is_empty());
        let (first_list, second_list) = lists.split_at_mut(numbers.len() + keys.len());
        let lengths = (first_list.len() as u64) << 32 | (lits.len() + text.len()) as u64;
        head.copy_from_slice(&[stamp, id, (witness.len() as u64) << 8 | kind as u64, lengths]);
        if !numbers.is_empty() {
            first_list.copy_from_slice(cast_slice(numbers));
        }
        first_list.iter_mut().zip(keys).for_each(|(number, &key)| *number = key.into());
        if kind == Kind::Comment {
            return cast_slice_mut(second_list)[..text.len()].copy_from_slice(text);
        }
        let (for_lits, for_witness) = cast_slice_mut(second_list).split_at_mut(lits.len());
        for_lits.copy_from_slice(lits);
        if !witness.is_empty() {
            for_witness[..witness.len()].copy_from_slice(witness);
        }
    }

    #[inline]
    pub(super) fn read(record: &'a [u64]) -> Self {
        let (id, kind, witness_len, lengths) = (record[1], record[2] as u8, (record[2] >> 8) as usize, record[3]);
        let Some(kind) = Kind::from_integer(kind) else { return Self::Import(ClauseId(id)) };
        let ((numbers, rest), len) = (record[HEAD..].split_at((lengths >> 32) as usize), lengths as u32 as usize);
        let (text, len) = if kind == Kind::Comment { (&cast_slice(rest)[..len], 0) } else { (&[][..], len) };
        let (lits, witness) = cast_slice(rest)[..len + witness_len].split_at(len);
        Self::Step(Parts { kind, id, lits, witness, numbers: cast_slice(numbers), text }, &[])
    }
}

#[inline]
pub(super) fn stamp_of(record: &[u64]) -> u64 {
    record[0]
}
