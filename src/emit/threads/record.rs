//! A call as a record of 64-bit words in a thread's ring.
//!
//! A record begins with four words:
//!
//! - the stamp;
//! - the id;
//! - the kind in the low 8 bits, then the flag [`IS_ENCODED`], and the length of the witness in the high 32 bits;
//! - the length of the first list in the high 32 bits, and the number of literals or of bytes of text in the low 32.
//!
//! Two lists follow. The first list holds the step's `numbers` or its keys, one in each word. The second list holds the
//! text of a comment, or the bytes of an encoded step, or else the literals and then the witness, two in each word.

use bytemuck::{Contiguous, cast_slice, cast_slice_mut};

use crate::proof::{ClauseId, Kind, Parts};

const HEAD: usize = 4;
/// An import has this number in place of a [`Kind`].
const IMPORT: u8 = u8::MAX;
const IS_ENCODED: u64 = 1 << 8;

#[derive(Clone, Copy)]
pub(in crate::emit) enum Call<'a> {
    /// A step, and the keys that are to become its hints if it is a lemma without an id.
    Step(Parts<'a>, &'a [u32]),
    /// A step that lacks its literals, and whose `text` is the whole step as FRAT. See `encoding.rs`.
    Encoded(Parts<'a>),
    Import(ClauseId),
}

impl<'a> Call<'a> {
    /// The step, its keys, and the third word of its record.
    #[inline(always)]
    fn contents(self) -> (Parts<'a>, &'a [u32], u64) {
        match self {
            Self::Step(step, keys) => (step, keys, (step.witness.len() as u64) << 32 | step.kind as u64),
            Self::Encoded(step) => (step, &[], IS_ENCODED | step.kind as u64),
            Self::Import(id) => (Parts::new(Kind::Original, id.0, &[], &[]), &[], IMPORT.into()),
        }
    }

    #[inline(always)]
    pub(super) fn words(self) -> usize {
        let (Parts { lits, witness, numbers, text, .. }, keys, _) = self.contents();
        HEAD + numbers.len() + keys.len() + (lits.len() + witness.len()).div_ceil(2) + text.len().div_ceil(8)
    }

    #[inline(always)]
    pub(super) fn write(self, stamp: u64, record: &mut [u64]) {
        let (Parts { id, lits, witness, numbers, text, .. }, keys, description) = self.contents();
        debug_assert!((numbers.is_empty() || keys.is_empty()) && (lits.is_empty() || text.is_empty()));
        let (head, lists) = record.split_at_mut(HEAD);
        let (first_list, second_list) = lists.split_at_mut(numbers.len() + keys.len());
        let lengths = (first_list.len() as u64) << 32 | (lits.len() + text.len()) as u64;
        head.copy_from_slice(&[stamp, id, description, lengths]);
        if !numbers.is_empty() {
            first_list.copy_from_slice(cast_slice(numbers));
        }
        first_list.iter_mut().zip(keys).for_each(|(number, &key)| *number = key.into());
        if !text.is_empty() {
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
        let (id, description, lengths) = (record[1], record[2], record[3]);
        let Some(kind) = Kind::from_integer(description as u8) else { return Self::Import(ClauseId(id)) };
        let ((numbers, rest), len) = (record[HEAD..].split_at((lengths >> 32) as usize), lengths as u32 as usize);
        let step = Parts::new(kind, id, &[], cast_slice(numbers));
        if description & IS_ENCODED != 0 {
            Self::Encoded(Parts { text: &cast_slice(rest)[..len], ..step })
        } else if kind == Kind::Comment {
            Self::Step(Parts { text: &cast_slice(rest)[..len], ..step }, &[])
        } else {
            let (lits, witness) = cast_slice(rest)[..len + (description >> 32) as usize].split_at(len);
            Self::Step(Parts { lits, witness, ..step }, &[])
        }
    }
}

#[inline]
pub(super) fn stamp_of(record: &[u64]) -> u64 {
    record[0]
}
