//! The search against plain unit propagation, while clauses of all sizes come and go.

use fastrand::Rng;
use frat::Place;

use crate::plain::{Clause, Clauses, justify};
use crate::random::{distinct, seeds};
use crate::support::{Folder, certify, dimacs, options, words};

/// Units come and go too, so watches move at the root, and the memory of clauses is used again.
#[test]
fn a_lemma_is_refused_exactly_if_propagation_finds_no_conflict() {
    let (folder, mut counts) = (Folder::in_memory(), [0; 2]);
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

/// Nodes in a ring, with three variables between neighbours. The six of each node have an even sum, but for the first.
fn parity_ring(nodes: i32) -> Vec<Clause> {
    let clause = |node: i32, signs: i32| -> Clause {
        (0..6).map(|edge| ((3 * node + edge) % (3 * nodes) + 1) * (1 - 2 * (signs >> edge & 1))).collect()
    };
    let forbidden = |node| (0..64i32).filter(move |signs| (signs.count_ones() % 2 == 0) == (node == 0));
    (0..nodes).flat_map(|node| forbidden(node).map(move |signs| clause(node, signs))).collect()
}

/// The DRAT lines of the Davis-Putnam procedure: the resolvents on each variable, and then its deletions.
fn eliminate(mut clauses: Vec<Clause>, variables: i32) -> Vec<(&'static str, Clause)> {
    let mut lines = Vec::new();
    for pivot in 1..=variables {
        let sides: [Vec<_>; 2] =
            [pivot, -pivot].map(|lit| clauses.extract_if(.., |clause| clause.contains(&lit)).collect());
        for both in sides[0].iter().flat_map(|one| sides[1].iter().map(move |other| [&one[..], other].concat())) {
            let resolvent: Clause = both.into_iter().filter(|lit| lit.abs() != pivot).collect();
            let is_subsumed = clauses.iter().any(|clause| clause.iter().all(|lit| resolvent.contains(lit)));
            if !is_subsumed && !resolvent.iter().any(|lit| resolvent.contains(&-lit)) {
                clauses.push(distinct(&resolvent, |lit| lit));
                lines.push(("", clauses[clauses.len() - 1].clone()));
            }
        }
        lines.extend(sides.concat().into_iter().map(|clause| ("d ", clause)));
    }
    lines
}

fn write_drat(folder: &Folder, lines: &[(&str, Clause)]) {
    folder
        .write("p.drat", lines.iter().map(|(letter, lits)| format!("{letter}{}0\n", words(lits))).collect::<String>());
}

#[test]
fn resolvents_need_next_to_no_propagation() {
    let (folder, cnf) = (Folder::in_memory(), parity_ring(40));
    folder.write("f.cnf", dimacs(&cnf));
    write_drat(&folder, &eliminate(cnf, 120));
    let cost = certify(&folder, "p.drat", &options("full rank")).unwrap().ranking.remove(0);
    assert!(cost.lemmas > 1000 && cost.work < cost.lemmas, "{cost:?}");
}

/// Each line also repeats a literal, which the backward pass relies on the numbering to drop.
#[test]
fn a_resolvent_that_lacks_a_literal_is_refused_unless_it_follows() {
    let (folder, cnf, mut refused) = (Folder::in_memory(), parity_ring(6), 0);
    folder.write("f.cnf", dimacs(&cnf));
    let right = eliminate(cnf.clone(), 18);
    for seed in seeds(300) {
        let (mut rng, mut lines) = (Rng::with_seed(seed), right.clone());
        let index = rng.usize(..lines.len() / 2);
        let (letter, mut lits) = lines[index].clone();
        if !letter.is_empty() || lits.len() < 3 {
            continue;
        }
        let mut live = cnf.clone();
        for (letter, lits) in &lines[..index] {
            if letter.is_empty() { live.push(lits.clone()) } else { live.retain(|clause| clause != lits) }
        }
        lits.swap_remove(rng.usize(..lits.len()));
        let follows = justify(&(1..).zip(live).collect(), &Clauses::new(), &lits, &[]).is_some();
        lines.splice(index..index, [("", lits.clone()), ("d ", lits)]);
        lines.iter_mut().for_each(|(_, lits)| lits.extend(rng.choice(lits.iter().copied())));
        write_drat(&folder, &lines);
        let outcome = certify(&folder, "p.drat", &options("full rup-only input-format=drat"));
        let expected = if follows { Ok(0) } else { Err(Some(Place::Line(index as u64 + 1))) };
        assert_eq!(
            outcome.map(|report| report.absent_deletions).map_err(|error| error.place()),
            expected,
            "seed {seed}"
        );
        refused += u32::from(!follows);
    }
    assert!(refused > 50, "{refused}");
}

/// Each round makes the wide clauses leave the list of literal 2 while it is false, and come back.
#[test]
fn watches_do_not_pile_up_while_units_come_and_go() {
    let folder = Folder::in_memory();
    let mut lines: Vec<_> = (1..=200).map(|id| format!("o {id} 1 2 3 4 0")).collect();
    lines.extend(["o 201 -4 0", "o 202 10 11 0"].map(String::from));
    let round = ["o 301 1 0", "o 302 -2 0", "d 301 1 0", "d 302 -2 0", "o 303 -3 0", "d 303 -3 0"];
    lines.extend(round.repeat(2000).iter().map(|step| format!("{step}\na 400 10 11 12 0\nd 400 10 11 12 0")));
    lines.extend(["o 501 4 0", "a 502 0"].map(String::from));
    let proof = folder.write("p.frat", lines.join("\n"));
    assert_eq!(frat::lint(&proof, None, &options("memory-limit=4M threads=1")).unwrap().verified, 1);
}

/// Going either way in time, a reason gives way to another clause without the rest of the chain being retracted.
#[test]
fn a_root_literal_outlives_a_reason_that_has_a_replacement() {
    let folder = Folder::new();
    let links = || (2..=50).map(|lit| format!("{lit} -{} {lit} 0\n", lit - 1));
    let originals: String = links().map(|link| format!("o {link}")).collect();
    let steps: String = (2..).zip(links()).map(|(lit, link)| format!("a 10{lit} {lit} 0\nd {link}")).collect();
    let core = "o 61 -50 51 52 0\no 62 -50 51 -52 0\no 63 -50 -51 52 0\no 64 -50 -51 -52 0\n";
    folder.write("p.frat", format!("o 1 1 0\n{originals}{core}{steps}a 70 51 0\na 71 0\n"));
    for job in ["elab -v", "lint"] {
        let run = folder.run(&format!("FRAT_TRACE=1 frat {job} p.frat"));
        // Only a debug build has the trace.
        assert!(!cfg!(debug_assertions) || run.stderr.matches("outlives its reason").count() > 45, "{run:?}");
        run.verifies();
    }
}

#[test]
fn literals_that_imply_each_other_do_not_outlive_the_unit_that_they_rest_on() {
    let folder = Folder::new();
    for length in [1, 2, 3, 100] {
        let links = (1..=length).map(|lit| format!("o {lit} -{lit} {} 0\n", lit % length + 1));
        let steps = "o 199 -1 2 0\no 200 1 0\na 201 2 500 0\nd 201 2 500 0\nd 200 1 0\na 202 2 0\n";
        folder.write("p.frat", links.collect::<String>() + steps);
        folder.run("frat lint p.frat --rup-only").fails(1, "clause 202 (2)");
    }
}
