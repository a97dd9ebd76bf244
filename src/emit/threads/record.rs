//! A call as a record in a thread's ring: four words, and then its numbers, and its literals or its text.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::proof::{ClauseId, Kind, Parts};

const HEAD: usize = 4;
/// In place of a [`Kind`].
const IMPORT: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub(in crate::emit) enum Call<'a> {
    Step(Parts<'a>),
    Import(ClauseId),
}

impl<'a> Call<'a> {
    #[inline]
    pub(super) fn words(&self) -> usize {
        match self {
            Self::Step(parts) => {
                HEAD + parts.numbers.len() + parts.lits.len().div_ceil(2) + parts.text.len().div_ceil(8)
            }
            Self::Import(_) => HEAD,
        }
    }

    #[inline]
    pub(super) fn write(&self, stamp: u64, record: &mut [u64]) {
        let (head, lists) = record.split_at_mut(HEAD);
        let Parts { kind, tail, id, lits, numbers, text } = match *self {
            Self::Step(parts) => parts,
            Self::Import(id) => return head.copy_from_slice(&[stamp, id.0, IMPORT.into(), 0]),
        };
        let lengths = (numbers.len() as u64) << 32 | lits.len() as u64;
        head.copy_from_slice(&[stamp, id, u64::from(tail) << 8 | kind as u64, lengths]);
        let (for_numbers, rest) = lists.split_at_mut(numbers.len());
        if !numbers.is_empty() {
            for_numbers.copy_from_slice(cast_slice(numbers));
        }
        if kind == Kind::Comment {
            cast_slice_mut(rest)[..text.len()].copy_from_slice(text);
        } else {
            cast_slice_mut(rest)[..lits.len()].copy_from_slice(lits);
        }
    }

    #[inline]
    pub(super) fn read(record: &'a [u64]) -> Self {
        let (id, kind, tail, lengths) = (record[1], record[2] as u8, (record[2] >> 8) as u32, record[3]);
        let Some(&kind) = Kind::ALL.get(usize::from(kind)) else { return Self::Import(ClauseId(id)) };
        let (numbers, rest) = record[HEAD..].split_at((lengths >> 32) as usize);
        let text = if kind == Kind::Comment { &cast_slice(rest)[..tail as usize] } else { &[][..] };
        Self::Step(Parts {
            kind,
            tail,
            id,
            lits: &cast_slice(rest)[..lengths as u32 as usize],
            numbers: cast_slice(numbers),
            text,
        })
    }
}

#[inline]
pub(super) fn stamp_of(record: &[u64]) -> u64 {
    record[0]
}
