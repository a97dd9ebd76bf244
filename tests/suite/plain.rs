//! The rules of the logic, written as plainly as possible, to hold the library against.

use std::collections::{BTreeMap, BTreeSet};

pub type Clause = Vec<i32>;
pub type Clauses = BTreeMap<i64, Clause>;
type Truth = BTreeSet<i32>;

pub fn is_satisfiable<'a>(clauses: impl IntoIterator<Item = &'a Clause>) -> bool {
    let mask = |clause: &Clause, sign| {
        clause.iter().filter(|lit| lit.signum() == sign).fold(0u32, |bits, lit| bits | 1 << (lit.abs() - 1))
    };
    let masks: Vec<_> = clauses.into_iter().map(|clause| (mask(clause, 1), mask(clause, -1))).collect();
    let all = masks.iter().fold(0, |bits, mask| bits | mask.0 | mask.1);
    (0..=all).any(|model| masks.iter().all(|mask| mask.0 & model | mask.1 & !model != 0))
}

/// Makes the literals false. Returns false if one is true.
fn falsify(truth: &mut Truth, lits: impl IntoIterator<Item = i32>) -> bool {
    lits.into_iter().all(|lit| !truth.contains(&lit) && (truth.insert(-lit) || truth.contains(&-lit)))
}

fn open(truth: &Truth, clause: &Clause) -> Vec<i32> {
    clause.iter().copied().filter(|lit| !truth.contains(&-lit)).collect()
}

/// Propagates, appending each reason to `hints`. Returns whether there is a conflict.
fn propagate(live: &Clauses, truth: &mut Truth, hints: &mut Vec<i64>) -> bool {
    loop {
        let before = truth.len();
        for (&id, clause) in live {
            let open = open(truth, clause);
            if open.iter().all(|&lit| lit == open[0]) && open.first().is_none_or(|&lit| truth.insert(lit)) {
                hints.push(id);
                if open.is_empty() {
                    return true;
                }
            }
        }
        if truth.len() == before {
            return false;
        }
    }
}

/// Splits a witness as files write it into its true literals and its pairs.
pub fn split_witness(witness: &[i32]) -> (&[i32], &[[i32; 2]]) {
    match (1..witness.len()).find(|&index| witness[index] == witness[0]) {
        Some(separator) => (&witness[..separator], witness[separator + 1..].as_chunks().0),
        None => (witness, &[]),
    }
}

/// What is left of a clause that the witness changes and does not satisfy.
fn image(clause: &[i32], witness: &[i32]) -> Option<Clause> {
    let (true_lits, pairs) = split_witness(witness);
    let mapped = |lit: i32| pairs.iter().find(|pair| pair[0].abs() == lit.abs()).map(|pair| pair[1] * (lit / pair[0]));
    let is_true = |lit: i32| mapped(lit).is_none() && true_lits.contains(&lit);
    let image: Clause = clause.iter().filter(|&&lit| !is_true(-lit)).map(|&lit| mapped(lit).unwrap_or(lit)).collect();
    (image != clause && !clause.iter().any(|&lit| is_true(lit))).then_some(image)
}

fn is_function(witness: &[i32]) -> bool {
    let (true_lits, pairs) = split_witness(witness);
    let listed: Vec<_> =
        true_lits[1..].iter().collect::<BTreeSet<_>>().into_iter().chain(pairs.iter().map(|pair| &pair[0])).collect();
    listed.iter().map(|lit| lit.abs()).collect::<Truth>().len() == listed.len() && !true_lits.contains(&-witness[0])
}

fn candidates(live: &Clauses, witness: &[i32]) -> impl Iterator<Item = (i64, Clause)> {
    live.iter().filter_map(|(&id, clause)| Some((id, image(clause, witness)?)))
}

/// The lemma's own image, unless the witness satisfies it.
fn own_image(lits: &[i32], witness: &[i32]) -> Option<Clause> {
    let is_pivot_mapped = split_witness(witness).1.iter().any(|pair| pair[0].abs() == witness[0].abs());
    let is_satisfied = !is_pivot_mapped || split_witness(witness).0[1..].iter().any(|lit| lits.contains(lit));
    (!is_satisfied).then(|| image(lits, witness).unwrap_or(lits.to_vec()))
}

/// The hints of a lemma that is RUP, or else redundant by `witness`, also for the clauses of `later`.
pub fn justify(live: &Clauses, later: &Clauses, lits: &[i32], witness: &[i32]) -> Option<Vec<i64>> {
    let (mut truth, mut hints) = (Truth::new(), Vec::new());
    if !falsify(&mut truth, lits.iter().copied()) || propagate(live, &mut truth, &mut hints) {
        return Some(hints);
    }
    if witness.is_empty() || !is_function(witness) {
        return None;
    }
    let holds = |rest, hints: &mut Vec<i64>| {
        let mut truth = truth.clone();
        !falsify(&mut truth, rest) || propagate(live, &mut truth, hints)
    };
    let groups = candidates(live, witness).all(|(id, rest)| {
        hints.push(-id);
        holds(rest, &mut hints)
    });
    let others = candidates(later, witness).map(|(_, rest)| rest).chain(own_image(lits, witness));
    (groups && others.into_iter().all(|rest| holds(rest, &mut Vec::new()))).then_some(hints)
}

fn follows(live: &Clauses, truth: &mut Truth, hints: &[i64]) -> bool {
    for (index, hint) in hints.iter().enumerate() {
        match open(truth, &live[hint])[..] {
            [] if index + 1 == hints.len() => return true,
            [lit] => _ = truth.insert(lit),
            _ => panic!("the hint {hint} is not unit, or not the last"),
        }
    }
    false
}

/// Asserts that text LRAT derives `goal` in the strict form that verified checkers want.
pub fn assert_tidy_lrat(cnf: &[Clause], lrat: &str, goal: &[i32], trimmed: bool) {
    let (mut live, mut last): (Clauses, _) = ((1..).zip(cnf.iter().cloned()).collect(), cnf.len() as i64);
    let mut last_use: BTreeMap<_, _> = live.keys().map(|&id| (id, last)).collect();
    for line in lrat.lines() {
        let numbers: Vec<i64> = line.split(' ').filter(|&word| word != "d").map(|word| word.parse().unwrap()).collect();
        let lists: Vec<_> = numbers[1..].split(|&number| number == 0).collect();
        if line.contains('d') {
            assert_eq!(numbers[0], last);
            assert!(
                lists[0].iter().all(|id| live.remove(id).is_some() && (!trimmed || last_use[id] == last)),
                "{line}"
            );
            continue;
        }
        last += 1;
        assert_eq!(numbers[0], last);
        let lits: Clause = lists[0].iter().map(|&lit| lit as i32).collect();
        let (clause, witness) =
            lits.split_at((1..lits.len()).find(|&index| lits[index] == lits[0]).unwrap_or(lits.len()));
        assert_eq!(clause.iter().map(|lit| lit.abs()).collect::<Truth>().len(), clause.len(), "{line}");
        let (units, groups) = lists[1].split_at(lists[1].iter().take_while(|&&hint| hint > 0).count());
        let mut truth = clause.iter().map(|lit| -lit).collect();
        if !follows(&live, &mut truth, units) {
            let witness = if witness.is_empty() { &clause[..1] } else { witness };
            let expected: Vec<_> =
                candidates(&live, witness).chain(own_image(clause, witness).map(|rest| (last, rest))).collect();
            let groups: Vec<_> = groups.chunk_by(|_, &next| next > 0).collect();
            assert!(groups.iter().map(|group| -group[0]).eq(expected.iter().map(|candidate| candidate.0)), "{line}");
            for (group, (_, rest)) in groups.into_iter().zip(expected) {
                let mut truth = truth.clone();
                assert!(!falsify(&mut truth, rest) || follows(&live, &mut truth, &group[1..]), "{line}");
            }
        }
        live.insert(last, clause.to_vec());
        last_use.extend(lists[1].iter().map(|hint| hint.abs()).chain([last]).map(|id| (id, last)));
    }
    assert!(last > cnf.len() as i64 && live[&last] == goal && !lrat.lines().last().unwrap().contains('d'));
    assert!(!trimmed || live.keys().all(|id| last_use[id] >= last - 1), "a clause is unused");
}
