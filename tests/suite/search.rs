//! The search against plain unit propagation, while clauses of all sizes come and go.

use fastrand::Rng;
use frat::Place;

use crate::plain::{Clause, Clauses, justify};
use crate::random::{distinct, seeds};
use crate::support::{Folder, options, words};

/// Units come and go too, so watches move at the root, and the memory of clauses is used again.
#[test]
fn a_lemma_is_refused_exactly_if_propagation_finds_no_conflict() {
    let (folder, mut counts) = (Folder::new(), [0; 2]);
    for seed in seeds(60) {
        let (mut rng, mut live, mut lines, mut wrong) = (Rng::with_seed(seed), Clauses::new(), Vec::new(), Vec::new());
        let variables = rng.i32(6..12);
        for id in 1..1500 {
            let len = [1, 1, 2, 3, 4, 5, 6, 8][rng.usize(..8)];
            let lits: Clause =
                (0..len).map(|_| rng.i32(1..=variables) * if rng.u8(..4) == 0 { -1 } else { 1 }).collect();
            let mut lits = distinct(&lits, i32::abs);
            if rng.bool() {
                let follows = justify(&live, &Clauses::new(), &lits, &[]).is_some();
                counts[usize::from(follows)] += 1;
                wrong.extend((!follows).then_some(Place::Line(lines.len() as u64 + 1)));
                lines.extend(["a", "d"].map(|letter| format!("{letter} {id} {}0", words(&lits))));
            } else if rng.usize(..24) < live.len() {
                let shortest = (0..3).map(|_| rng.choice(&live).unwrap()).min_by_key(|entry| entry.1.len());
                let id = *shortest.unwrap().0;
                lines.push(format!("d {id} {}0", words(&live.remove(&id).unwrap())));
            } else {
                lits.iter_mut().filter(|_| len == 1).for_each(|lit| *lit = -*lit);
                lines.push(format!("o {id} {}0", words(&lits)));
                live.insert(id, lits);
            }
        }
        let proof = folder.write("p.frat", lines.join("\n"));
        let error = frat::lint(&proof, None, &options("rup-only max-faults=2000")).unwrap_err();
        let refused: Vec<_> = error.report().faults.iter().map(|fault| fault.place().unwrap()).collect();
        assert!(refused == wrong, "seed {seed}: {error}");
    }
    assert!(counts.iter().all(|&count| count > 5000), "{counts:?}");
}
