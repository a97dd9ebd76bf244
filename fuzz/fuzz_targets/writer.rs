//! Any sequence of calls on a writer, under any of its options. The first failure is sticky, the file
//! always reads back, and originals that are satisfiable are never refuted.
#![no_main]

use frat::{Status, Writer};
use frat_fuzz::{Bytes, accepted, options};

const VARIABLES: i32 = 4;

/// The fuzzer's bytes, taken one by one. After the last they are zero.
struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    fn below(&mut self, bound: u8) -> u8 {
        self.0.next().map_or(0, |byte| byte % bound)
    }

    fn pick<'a>(&mut self, values: &[&'a str]) -> &'a str {
        values[usize::from(self.below(values.len() as u8))]
    }

    /// It may be 0, which the writer must refuse.
    fn id(&mut self) -> u64 {
        self.below(16).into()
    }

    fn numbers<N: From<i8>>(&mut self, largest: i8) -> Vec<N> {
        (0..self.below(6)).map(|_| N::from(self.below(2 * largest as u8 + 1) as i8 - largest)).collect()
    }
}

fn call(writer: &mut Writer, choices: &mut Choices, originals: &mut Vec<Vec<i32>>) -> frat::Result<()> {
    let (kind, id, lits) = (choices.below(25), choices.id(), choices.numbers(VARIABLES as i8));
    match kind {
        0 => writer.original(id, &lits).map(|()| originals.push(lits)),
        1 => writer.add(id, &lits, &choices.numbers(15)),
        2 => writer.add_pr(id, &lits, &choices.numbers(VARIABLES as i8), &choices.numbers(15)),
        3 => writer.replace(id, &lits, &choices.numbers(15)),
        4 => writer.delete(id, &lits),
        5 => writer.delete_id(id),
        6 => writer.finalize(id, &lits),
        7 => writer.reloc(&lits.iter().map(|_| [choices.id(), choices.id()]).collect::<Vec<_>>()),
        8 => writer.original_lits(&lits).map(|()| originals.push(lits)),
        9 => writer.add_lits(&lits),
        10 => writer.delete_lits(&lits),
        11 => writer.comment(lits.iter().map(|_| choices.below(255)).collect::<Vec<_>>()),
        12 => writer.tag(id),
        13 => writer.query(&lits),
        14 => writer.conclude_sat(&lits),
        15 => writer.conclude_unsat(&lits, &choices.numbers(15)),
        16 => writer.conclude_unknown(),
        17 => writer.xor_original(id, &lits).map(|()| originals.extend(clauses_of_xor(&lits))),
        18 => writer.xor_add(id, &lits, &choices.numbers(15)),
        19 => writer.xor_from_clauses(id, &lits, &choices.numbers(15)),
        20 => writer.add_from_xors(id, &lits, &choices.numbers(15)),
        21 => writer.xor_delete(id, &lits),
        22 => writer.xor_finalize(id, &lits),
        23 => {
            let (witness, mapped) = (choices.numbers(VARIABLES as i8), choices.numbers::<i32>(VARIABLES as i8));
            writer.add_sr(id, &lits, &witness, mapped.as_chunks().0, &choices.numbers(15))
        }
        _ => writer.flush(),
    }
}

/// One clause for each way to make an even number of the literals true.
fn clauses_of_xor(lits: &[i32]) -> Vec<Vec<i32>> {
    let excluding = |way: u32| (0..).zip(lits).map(|(i, &lit)| if way >> i & 1 == 1 { -lit } else { lit }).collect();
    (0..1u32 << lits.len()).filter(|way| way.count_ones() % 2 == 0).map(excluding).collect()
}

fn is_satisfiable(clauses: &[Vec<i32>]) -> bool {
    let is_true = |model: u32, lit: i32| (model >> (lit.abs() - 1) & 1 == 1) == (lit > 0);
    (0..1 << VARIABLES).any(|model| clauses.iter().all(|clause| clause.iter().any(|&lit| is_true(model, lit))))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut choices = Choices(data.iter());
    let (format, assumption) = (choices.pick(&["binary", "text"]), choices.pick(&["", "1", "-2"]));
    let settings = options(&[
        ("proof-format", format),
        ("assumptions", assumption),
        ("check", choices.pick(&["off", "sync", "background"])),
        ("background", choices.pick(&["false", "true"])),
        ("track", choices.pick(&["true", "false"])),
        ("strict", choices.pick(&["0", "1", "2"])),
        ("deletions", choices.pick(&["honour", "ignore"])),
        ("verify", choices.pick(&["false", "true"])),
    ]);
    let file = Bytes::new("");
    let mut writer = Writer::open(Some(&file.path), &settings).unwrap();
    let (mut originals, mut failure) = (assumption.parse().map(|lit| vec![lit]).into_iter().collect(), None);
    while choices.0.len() > 0 {
        let status = call(&mut writer, &mut choices, &mut originals).err().map(|error| error.status());
        assert!(status != Some(Status::Internal) && (failure.is_none() || status == failure));
        failure = status;
    }
    if accepted(writer.close_and_elaborate(None, None, None)).is_some() {
        assert!(failure.is_none() && !is_satisfiable(&originals));
    }
    frat::stat(&file.path, &options(&[("input-format", &format!("frat-{format}"))])).unwrap();
});
