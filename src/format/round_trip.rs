//! Tests that written steps are read back unchanged: forward and backward, compressed or not, at any block size.

use proptest::collection::vec;
use proptest::prelude::*;

use super::backward::StoredProof;
use super::*;
use crate::base::{Cancel, Monitor, Result};
use crate::io::{Compression, Input, Output, Temporary};
use crate::options::{Dialect, Encoding, Format, LratForm};
use crate::proof::{Batch, ClauseId, Kind, Lemma, Step, XorKind};

/// Numbers of every length up to `bits`, with either sign.
fn number(bits: u32) -> impl Strategy<Value = i64> {
    (any::<u64>(), 1..=bits, any::<bool>()).prop_map(|(random, bits, negative)| {
        let value = (random >> (64 - bits)).max(1) as i64;
        if negative { -value } else { value }
    })
}

type Parts = (usize, i64, Vec<i64>, Vec<i64>, String);

fn parts() -> impl Strategy<Value = Vec<Parts>> {
    vec((0..13usize, number(63), vec(number(31), 0..12), vec(number(63), 0..12), "[ -~é]{0,20}"), 0..40)
}

fn batch_of(parts: &[Parts]) -> Batch {
    let mut batch = Batch::default();
    for (kind, id, lits, numbers, text) in parts {
        let kind = [
            Kind::Original,
            Kind::Delete,
            Kind::Finalize,
            Kind::Add,
            Kind::Relocate,
            Kind::Tag,
            Kind::Comment,
            Kind::Query,
            Kind::Satisfiable,
            Kind::Unsatisfiable,
            Kind::Unknown,
            Kind::AddFromXors,
            Kind::XorSum,
        ][*kind];
        if !matches!(kind, Kind::Relocate | Kind::Tag | Kind::Comment | Kind::Unknown) {
            batch.lits.extend(lits.iter().map(|&lit| lit as i32));
        }
        match kind {
            Kind::Add => {
                batch.numbers.extend_from_slice(numbers);
                batch.end_lemma(id.unsigned_abs(), 0);
            }
            Kind::Relocate => {
                batch.numbers.extend(numbers[..numbers.len() & !1].iter().map(|id| id.abs()));
                batch.end_step(kind, 0, 0);
            }
            Kind::Unsatisfiable => {
                batch.numbers.extend_from_slice(numbers);
                batch.end_step(kind, 0, 0);
            }
            Kind::Comment => batch.push(Step::Comment(text.as_bytes()), 0),
            Kind::AddFromXors => {
                batch.numbers.extend(numbers.iter().map(|id| id.abs()));
                batch.end_step(kind, id.unsigned_abs(), 0);
            }
            Kind::XorOriginal
            | Kind::XorSum
            | Kind::XorFromClauses
            | Kind::XorDelete
            | Kind::XorFinalize
            | Kind::XorDeleteIds => {
                let kind = [XorKind::Original, XorKind::Sum, XorKind::FromClauses, XorKind::Delete, XorKind::Finalize]
                    [text.len() % 5];
                let mut hints: Vec<_> = numbers
                    .iter()
                    .copied()
                    .filter(|&id| kind == XorKind::Sum || (kind == XorKind::FromClauses && id > 0))
                    .collect();
                hints.sort_by_key(|&id| id < 0);
                batch.numbers.extend_from_slice(&hints);
                batch.end_step(kind, id.unsigned_abs(), 0);
            }
            Kind::Original
            | Kind::Delete
            | Kind::Finalize
            | Kind::Tag
            | Kind::DeleteIds
            | Kind::Replace
            | Kind::Query
            | Kind::Satisfiable
            | Kind::Unknown
            | Kind::AddSr
            | Kind::Weaken
            | Kind::AddOnlyRup
            | Kind::Restore => batch.end_step(kind, id.unsigned_abs(), 0),
        }
    }
    batch
}

fn shown(batch: &Batch) -> Vec<String> {
    (0..batch.len()).map(|index| format!("{:?}", batch.step(index))).collect()
}

fn batches(mut fill: impl FnMut(&mut Batch) -> Result<bool>) -> Result<Vec<Vec<String>>> {
    let (mut batch, mut all) = (Batch::default(), Vec::new());
    while fill(&mut batch)? {
        all.push(shown(&batch));
    }
    Ok(all)
}

fn store(output: Output, encoding: Encoding) -> StoredProof {
    let input = Input::new(&output.into_written().unwrap().unwrap().bytes.into(), &Cancel::new()).unwrap();
    StoredProof::new(input, decoding(FRAT, encoding), None, &Temporary::Automatic, &Monitor::new(Cancel::new(), None))
        .unwrap()
}

fn forward(proof: &StoredProof, dialect: Dialect, encoding: Encoding, block: usize) -> Result<Vec<String>> {
    let mut reader = Reader::new(proof.stored.forward(&Default::default())?, decoding(dialect, encoding));
    reader.windows.block = block;
    let steps = batches(|batch| reader.fill(batch))?.concat();
    reader.cut().cloned().map_or(Ok(steps), Err)
}

fn backward(proof: &StoredProof, block: usize) -> Result<Vec<String>> {
    let mut reader = proof.backward(0);
    reader.block = block;
    Ok(batches(|batch| reader.fill(batch))?.into_iter().rev().flatten().collect())
}

fn written(batch: &Batch, encoding: Encoding, level: i32, frame_steps: usize) -> StoredProof {
    let output = Output::scratch(
        &Temporary::Automatic,
        if level == 0 { Compression::None } else { Compression::Level(level as u8) },
    )
    .unwrap();
    let mut writer = ProofWriter::new(output, Format { encoding: Some(encoding), ..Format::default() }).unwrap();
    for index in 0..batch.len() {
        writer.write(batch.step(index)).unwrap();
        if index % frame_steps == 0 {
            writer.flush().unwrap();
        }
    }
    store(writer.finish().unwrap(), encoding)
}

fn encoding() -> impl Strategy<Value = Encoding> {
    prop_oneof![Just(Encoding::Text), Just(Encoding::Binary)]
}

fn decoding(dialect: Dialect, encoding: Encoding) -> Decoding {
    Decoding::new(Form::new(dialect, encoding), Default::default())
}

const FRAT: Dialect = Dialect::Frat;

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn frat_reads_back(parts in parts(), encoding in encoding(), level in 0..2, block in 1..600usize, frame in 1..9usize) {
        let batch = batch_of(&parts);
        let stored = written(&batch, encoding, level, frame);
        prop_assert_eq!(forward(&stored, FRAT, encoding, block).unwrap(), shown(&batch));
        prop_assert_eq!(backward(&stored, block).unwrap(), shown(&batch));
    }

    #[test]
    fn damaged_frat_reads_the_same_both_ways(
        parts in parts(), encoding in encoding(), block in 1..200usize, damage in vec((any::<usize>(), any::<u8>()), 1..3)
    ) {
        let stored = written(&batch_of(&parts), encoding, 0, 9);
        prop_assume!(stored.stored.len() > 8);
        let mut bytes = vec![0; stored.stored.len() as usize];
        stored.stored.reader().read_at(0, &mut bytes).unwrap();
        for (at, byte) in damage {
            let at = 1 + at % (bytes.len() - 1);
            bytes[at] = if byte % 2 == 0 { byte } else { b"\0\n0 -cl\r"[usize::from(byte / 2 % 8)] };
        }
        let mut output = Output::scratch(&Temporary::Automatic, Compression::None).unwrap();
        output.write(&bytes).unwrap();
        let stored = store(output, encoding);
        let whole = forward(&stored, FRAT, encoding, 1 << 20).ok();
        prop_assert_eq!(&forward(&stored, FRAT, encoding, block).ok(), &whole);
        prop_assert_eq!(&backward(&stored, block).ok(), &whole);
    }

    #[test]
    fn lrat_reads_back(lemmas in vec((number(31), vec(number(63), 1..9)), 0..20), encoding in encoding(), block in 1..200usize) {
        let mut writer = LratWriter::new(Output::scratch(&Temporary::Automatic, Compression::None).unwrap(), LratForm { encoding, has_comments: false }, 7, false).unwrap();
        let mut expected = Vec::new();
        for (id, (lit, hints)) in (8..).zip(lemmas) {
            let (lits, hints) = ([lit as i32], hints.iter().map(|hint| hint.abs()).collect::<Vec<_>>());
            let lemma = Lemma::new(ClauseId(id), &lits, &hints);
            prop_assert_eq!(writer.add(lemma).unwrap(), lemma.id);
            writer.delete(&hints).unwrap();
            expected.extend([Step::Add(lemma), Step::DeleteIds(&hints)].map(|step| format!("{step:?}")));
        }
        prop_assert_eq!(forward(&store(writer.finish().unwrap(), encoding), Dialect::Lrat, encoding, block).unwrap(), expected);
    }
}
