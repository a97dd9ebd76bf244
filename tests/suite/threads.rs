//! Random proofs that are long enough for search workers to start.

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, Step, seeds};
use crate::support::{Folder, certify, dimacs, options, passes, pigeonhole, pigeons, verdict};

/// The random cases have variables below this one, and the filler has those above it.
const SELECTOR: i32 = 9;
const FIRST_FILLER_ID: i64 = 1 << 40;

/// The clauses and the steps without hints of a long proof of the unit clause (-SELECTOR).
fn filler() -> (Vec<Clause>, Vec<Step>) {
    let guarded =
        |lits: &[i32]| -> Clause { lits.iter().map(|lit| lit + SELECTOR * lit.signum()).chain([-SELECTOR]).collect() };
    let frat = pigeons(7).run("frat from-drat f.cnf p.drat - --text").succeeds();
    let parse = |line: &str| {
        let numbers: Vec<i32> = line[2..].split(' ').map(|word| word.parse().unwrap()).collect();
        Step::new(
            line.as_bytes()[0].into(),
            FIRST_FILLER_ID + i64::from(numbers[0]),
            guarded(&numbers[1..numbers.len() - 1]),
        )
    };
    (pigeonhole(7).iter().map(|lits| guarded(lits)).collect(), frat.lines().map(parse).collect())
}

/// Spreads the steps of the case, each clause with SELECTOR added, among those of the filler. The formula is
/// satisfiable exactly if the case's is, and the refutation needs both proofs. Returns the CNF.
fn write_mixed(folder: &Folder, case: &mut Case, (filler_cnf, filler): &(Vec<Clause>, Vec<Step>)) -> Vec<Clause> {
    let selected = |lits: &Clause| [&lits[..], &[SELECTOR]].concat();
    let own = case.steps.iter().map(|step| Step { lits: selected(&step.lits), ..step.clone() });
    let (own_finals, own): (Vec<_>, Vec<_>) = own.partition(|step| step.letter == 'f');
    let (filler_finals, mut steps): (Vec<_>, Vec<_>) = filler.iter().cloned().partition(|step| step.letter == 'f');
    let mut positions: Vec<_> = own.iter().map(|_| case.rng.usize(..steps.len())).collect();
    positions.sort_unstable();
    own.into_iter().zip(positions).rev().for_each(|(step, position)| steps.insert(position, step));
    steps.extend(['a', 'f'].map(|letter| Step::new(letter, FIRST_FILLER_ID, Vec::new())));
    steps.extend(own_finals.into_iter().chain(filler_finals));

    let cnf: Vec<_> = case.cnf.iter().map(selected).chain(filler_cnf.iter().cloned()).collect();
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("p.frat", steps.iter().map(Step::frat).collect::<String>());
    cnf
}

#[test]
fn workers_verify_all_that_one_thread_does_and_nothing_satisfiable() {
    let (folder, filler, mut counts) = (Folder::in_memory(), filler(), [0; 2]);
    for seed in seeds(24) {
        let mut case = Case::new(seed);
        (0..seed % 2).for_each(|_| case.mutate());
        let cnf = write_mixed(&folder, &mut case, &filler);
        let verifies = |settings: &str| verdict(certify(&folder, "p.frat", &options(settings)));
        let with_workers = verifies(&format!("threads={}", 2 + seed % 3));
        if with_workers {
            assert!(!is_satisfiable(&case.cnf), "seed {seed}");
            assert_tidy_lrat(&cnf, &folder.read("p.lrat"), &[], true);
        } else {
            assert!(!case.valid && !verifies("threads=1"), "seed {seed}");
        }
        counts[usize::from(with_workers)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}

/// Without `full`, workers may find a way around a wrong lemma that one thread uses.
#[test]
fn any_number_of_threads_gives_the_verdict_of_one_when_every_lemma_is_checked() {
    let (folder, mut rng) = (pigeons(7), fastrand::Rng::with_seed(1));
    let (drat, mut refused) = (folder.read("p.drat"), 0);
    for round in seeds(6) {
        let mut lines: Vec<_> = drat.lines().collect();
        for _ in 0..round % 3 * 4 {
            lines.remove(rng.usize(..lines.len()));
        }
        folder.write("cut.drat", lines.join("\n"));
        let run = |threads| certify(&folder, "cut.drat", &options(&format!("full threads={threads}")));
        let outcomes = [1, 2, 5].map(run);
        refused += u32::from(!passes(&outcomes[0]));
        let [alone, two, five] = outcomes.map(|outcome| outcome.map(|_| ()).map_err(|error| error.to_string()));
        assert!(alone == two && alone == five && (alone.is_ok() || round % 3 > 0), "{alone:?} {two:?} {five:?}");
    }
    assert!(refused > 0);
}

/// This shows that the tests above run what they are meant to. Only a debug build has the trace.
#[cfg(debug_assertions)]
#[test]
fn the_trace_shows_that_workers_find_chains_for_such_a_proof() {
    let folder = Folder::new();
    let mut case = (0..).map(Case::new).find(|case| case.valid).unwrap();
    write_mixed(&folder, &mut case, &filler());
    assert_eq!(folder.run("frat elab p.frat f.cnf --threads 3").stderr, "");
    // On a busy machine the workers may get no turn in one run.
    let shows_workers = |_| {
        let trace = folder.run("FRAT_TRACE=1 frat elab p.frat f.cnf --threads 3 --search-ahead off").stderr;
        assert!(trace.contains("trace main: 2 workers start"));
        trace.contains("trace frat-search: lemma ") && trace.contains("is Rup by a worker's chain")
    };
    assert!((0..20).any(shows_workers));
}
