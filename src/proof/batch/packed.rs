//! A batch as bytes for temporary storage. These bytes are far cheaper to write and to read than FRAT.
//!
//! Each array of the batch is stored as a column of numbers, all with the width of 1, 2, 4 or 8 bytes that the largest
//! number needs. Each field of the heads is a column too. Such a column holds the differences from one head to the
//! next, which are mostly small.

use bytemuck::Contiguous;

use super::{Batch, Head, Kind};
use crate::base::Buf;

const FIELDS: usize = 6;

impl Head {
    #[inline]
    fn fields(&self) -> [u64; FIELDS] {
        [self.kind as u64, self.witness_len.into(), self.id, self.place, self.lits_end.into(), self.numbers_end.into()]
    }

    #[inline]
    fn from_fields([kind, witness_len, id, place, lits_end, numbers_end]: [u64; FIELDS]) -> Self {
        let kind = Kind::from_integer(kind as u8).expect("`pack` has written a kind");
        Self {
            kind,
            witness_len: witness_len as u32,
            id,
            place,
            lits_end: lits_end as u32,
            numbers_end: numbers_end as u32,
        }
    }
}

impl Batch {
    /// Appends the steps to `bytes`.
    pub fn pack(&self, bytes: &mut Buf<u8>) {
        let (mut columns, mut before, len) = (Buf::new(), [0; FIELDS], self.len());
        columns.pad(FIELDS * len, 0);
        for (index, fields) in self.heads.iter().map(Head::fields).enumerate() {
            (0..FIELDS)
                .for_each(|field| columns[field * len + index] = fields[field].wrapping_sub(before[field]) as i64);
            before = fields;
        }
        (0..FIELDS).for_each(|field| put(bytes, &columns[field * len..][..len]));
        put(bytes, &self.lits);
        put(bytes, &self.numbers);
        put(bytes, &self.text);
        put(bytes, &self.comment_ends);
    }

    /// Replaces the steps by those that `pack` wrote.
    pub fn unpack(&mut self, mut bytes: &[u8]) {
        self.clear();
        let mut columns = Buf::new();
        (0..FIELDS).for_each(|_| get(&mut bytes, &mut columns, |number| number as u64));
        let (mut fields, len) = ([0u64; FIELDS], columns.len() / FIELDS);
        self.heads.extend((0..len).map(|index| {
            (0..FIELDS).for_each(|field| fields[field] = fields[field].wrapping_add(columns[field * len + index]));
            Head::from_fields(fields)
        }));
        get(&mut bytes, &mut self.lits, |number| number as i32);
        get(&mut bytes, &mut self.numbers, |number| number);
        get(&mut bytes, &mut self.text, |number| number as u8);
        get(&mut bytes, &mut self.comment_ends, |number| number);
    }
}

/// Appends a column: its width, its length, and its numbers.
fn put<N: Copy + Into<i64>>(bytes: &mut Buf<u8>, numbers: &[N]) {
    fn put_as<const WIDTH: usize>(bytes: &mut Buf<u8>, numbers: impl ExactSizeIterator<Item = i64>) {
        bytes.push(WIDTH as u8);
        bytes.extend_from_slice(&(numbers.len() as u32).to_le_bytes());
        let start = bytes.len();
        bytes.pad(start + WIDTH * numbers.len(), 0);
        for (room, number) in bytes[start..].as_chunks_mut::<WIDTH>().0.iter_mut().zip(numbers) {
            room.copy_from_slice(&number.to_le_bytes()[..WIDTH]);
        }
    }
    let numbers = numbers.iter().map(|&number| number.into());
    match numbers.clone().fold(0, |bits, number| bits | number ^ number >> 63) {
        ..0x80 => put_as::<1>(bytes, numbers),
        0x80..0x8000 => put_as::<2>(bytes, numbers),
        0x8000..0x8000_0000 => put_as::<4>(bytes, numbers),
        _ => put_as::<8>(bytes, numbers),
    }
}

/// Takes a column from the start of `bytes`, and appends its numbers.
fn get<N>(bytes: &mut &[u8], numbers: &mut Buf<N>, convert: impl Fn(i64) -> N) {
    let (width, len) = (usize::from(bytes[0]), u32::from_le_bytes([bytes[1], bytes[2], bytes[3], bytes[4]]));
    let column;
    (column, *bytes) = bytes[5..].split_at(width * len as usize);
    match width {
        1 => numbers.extend(column.as_chunks().0.iter().map(|&number| convert(i8::from_le_bytes(number).into()))),
        2 => numbers.extend(column.as_chunks().0.iter().map(|&number| convert(i16::from_le_bytes(number).into()))),
        4 => numbers.extend(column.as_chunks().0.iter().map(|&number| convert(i32::from_le_bytes(number).into()))),
        _ => numbers.extend(column.as_chunks().0.iter().map(|&number| convert(i64::from_le_bytes(number)))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::clause_id::ClauseId;
    use crate::proof::step::{Answer, Justification, Lemma, Step, XorStep};

    #[test]
    fn every_step_comes_back_at_the_edge_of_each_width() {
        for edge in [7, 15, 31, 62].into_iter().flat_map(|bits| [-1, 0, 1].map(|near| (1i64 << bits) + near)) {
            for number in [edge, -edge] {
                let (id, lits, hints, pairs) = (ClauseId(edge as u64), [1, number as i32], [number], [[edge, 1]]);
                let lemma = Lemma { id, lits: &lits, justification: Justification::Witness(&lits[..1]), hints: &hints };
                let steps = [
                    Step::Original(id, &lits),
                    Step::Add(lemma),
                    Step::Delete(ClauseId(1), &[]),
                    Step::Finalize(id, &lits),
                    Step::Relocate(&pairs),
                    Step::Comment("né".as_bytes()),
                    Step::Tag(number as u64),
                    Step::DeleteIds(&hints),
                    Step::Replace(lemma),
                    Step::Query(&lits),
                    Step::Answer(Answer::Satisfiable { model: &lits }),
                    Step::Answer(Answer::Unsatisfiable { failed: &lits, hints: &hints }),
                    Step::Answer(Answer::Unknown),
                    Step::Weaken(&hints),
                    Step::Restore(&hints),
                    Step::Add(Lemma { justification: Justification::of_written(&[1, 1, 2, 3]), ..lemma }),
                    Step::Add(Lemma { justification: Justification::Xors, ..lemma }),
                    Step::Add(Lemma { justification: Justification::OnlyRup, ..lemma }),
                    Step::Xor(XorStep::deleting(&hints)),
                ];
                let (mut batch, mut bytes) = (Batch::default(), Buf::new());
                steps.iter().for_each(|&step| batch.push(step, edge as u64));
                batch.pack(&mut bytes);
                batch.unpack(&bytes);
                assert_eq!((0..batch.len()).map(|index| batch.step(index)).collect::<Vec<_>>(), steps);
                assert_eq!(batch.place(8).number(), edge as u64);
            }
        }
    }
}
