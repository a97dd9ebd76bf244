//! The RUP, RAT and PR rules, step by step: each checker accepts a lemma exactly if the plain rule does.

use fastrand::Rng;
use frat::Status::{InvalidProof, NoRefutation};
use frat::{Place, Status};

use crate::plain::{Clause, Clauses, justify};
use crate::random::{Step, distinct, seeds};
use crate::support::{Folder, dimacs, options, words};

fn lits(rng: &mut Rng, len: usize) -> Clause {
    distinct(&(0..len).map(|_| rng.i32(1..8) * [1, -1][rng.usize(..2)]).collect::<Clause>(), i32::abs)
}

/// A lemma whose hints would be right if one live clause were not there, and whether it holds with that clause.
fn near_miss(rng: &mut Rng, live: &Clauses, id: i64) -> Option<(Step, bool)> {
    let (len, extra) = (rng.usize(1..4), rng.usize(..3));
    let clause = lits(rng, len);
    let witness = distinct(&[&clause[..1], &lits(rng, extra)].concat(), i32::abs);
    let right = justify(live, &Clauses::new(), &clause, &witness);
    let mut fewer = live.clone();
    fewer.remove(rng.choice(live.keys())?);
    let hints = right.clone().or_else(|| justify(&fewer, &Clauses::new(), &clause, &witness))?;
    let witness = if witness.len() > 1 { witness } else { Vec::new() };
    Some((Step { letter: 'a', id, lits: clause, witness, numbers: hints }, right.is_some()))
}

fn lrat(step: &Step) -> String {
    match step.letter {
        'a' => format!("{} {}{}0 {}0\n", step.id, words(&step.lits), words(&step.witness), words(&step.numbers)),
        'd' => format!("1 d {} 0\n", step.id),
        _ => "c an original\n".to_owned(),
    }
}

fn failure(result: frat::Result<frat::Report>) -> Option<(Status, Option<Place>)> {
    result.err().filter(|error| error.status() != NoRefutation).map(|error| (error.status(), error.place()))
}

#[test]
fn the_first_wrong_lemma_is_the_one_that_is_refused() {
    let (folder, mut refused) = (Folder::in_memory(), 0);
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let cnf: Vec<Clause> = (0..10).map(|index| lits(&mut rng, 2 + index % 2)).collect();
        let mut live: Clauses = (1..).zip(cnf.iter().cloned()).collect();
        let mut steps: Vec<_> = live.iter().map(|(&id, lits)| Step::new('o', id, lits.clone())).collect();
        let mut expected = None;
        for id in 11..70 {
            if rng.u8(..20) == 0 {
                let (gone, lits) = live.pop_first().unwrap_or_default();
                steps.extend((gone != 0).then(|| Step::new('d', gone, lits)));
            } else if let Some((step, holds)) =
                near_miss(&mut rng, &live, id).filter(|found| if found.1 { id % 4 == 0 } else { id > 20 })
            {
                live.insert(id, step.lits.clone());
                steps.push(step);
                if !holds {
                    expected = Some((InvalidProof, Some(Place::Line(steps.len() as u64))));
                    break;
                }
            }
        }
        refused += u32::from(expected.is_some());
        let cnf = folder.write("f.cnf", dimacs(&cnf));
        let lrat = folder.write("p.lrat", steps.iter().map(lrat).collect::<String>());
        assert_eq!(failure(frat::check(&cnf, &lrat, &options("threads=1"))), expected, "seed {seed}");

        steps.extend(live.iter().map(|(&id, lits)| Step::new('f', id, lits.clone())));
        let hinted = folder.write("p.frat", steps.iter().map(Step::frat).collect::<String>());
        let strict = options("strict=2 full threads=1");
        assert_eq!(failure(frat::lint(&hinted, None, &strict)), expected, "seed {seed}");
        assert_eq!(failure(frat::elaborate(&hinted, Some(&cnf), None, &strict)), expected, "seed {seed}");

        // Without hints the search finds the groups, and may also find another pivot for the wrong lemma.
        let wrong = expected.and_then(|_| steps.iter().rfind(|step| step.letter == 'a')).cloned();
        let has_other_pivot = wrong.is_some_and(|wrong| {
            live.remove(&wrong.id);
            wrong.witness.is_empty()
                && wrong.lits.iter().any(|&pivot| justify(&live, &Clauses::new(), &wrong.lits, &[pivot]).is_some())
        });
        steps.iter_mut().for_each(|step| step.numbers.clear());
        let bare = folder.write("p.frat", steps.iter().map(Step::frat).collect::<String>());
        let searched = failure(frat::lint(&bare, Some(&cnf), &options("strict=1 threads=1")));
        assert_eq!(searched, expected.filter(|_| !has_other_pivot), "seed {seed}");
    }
    assert!((100..290).contains(&(u64::from(refused) * 300 / seeds(300).end)), "{refused}");
}

/// Each proof would refute its formula, which is satisfiable under the assumptions, if the rule it breaks were gone.
#[test]
fn no_checker_accepts_these_wrong_refutations() {
    let folder = Folder::in_memory();
    for (cnf, assumptions, lemmas) in [
        // A hint has two open literals.
        ("1 2 0 -1 0", "", &["3 0 1 2"][..]),
        // A hint that is satisfied is no conflict.
        ("1 0 1 0", "", &["3 0 1 2"]),
        // The empty clause has no pivot.
        ("1 0", "", &["2 0 -1"]),
        // A candidate has no group, or a group without a conflict.
        ("-1 0", "", &["2 1 0", "3 0 1 2"]),
        ("-1 2 0 -2 0", "", &["3 1 0 -1", "4 0 2 1 3"]),
        // The assignment of one group must not help the next.
        ("-1 2 0 -1 3 0 2 0 -3 0", "", &["5 1 0 -1 3 -2 3", "6 0 5 2 4"]),
        // A clause that was added after the first RAT step is a candidate too.
        ("2 0", "", &["2 1 0", "3 -1 0", "4 0 2 3"]),
        // A witness has both signs, or falsifies a clause by its second literal.
        ("-1 0", "", &["2 1 1 -1 0", "3 0 1 2"]),
        ("-1 2 0 -2 0", "", &["3 1 1 2 0", "4 0 2 1 3"]),
        // A pivot or witness touches an assumed variable.
        ("1 2 0", "-1", &["2 1 0"]),
        ("1 2 0", "3,-1", &["2 1 0"]),
        ("-1 2 0", "1", &["2 -2 -2 -1 0", "3 -1 0 2 1"]),
        ("-1 2 0", "-2", &["2 1 1 2 0", "3 2 0 2 1"]),
        // A clause of true assumptions is no conclusion.
        ("1 0", "1", &["2 1 0 1"]),
        ("1 2 0", "-1,2", &["2 1 2 0 1"]),
    ] {
        let cnf_path = folder.write("f.cnf", format!("{cnf}\n"));
        let originals = (1..).zip(cnf.split_inclusive(" 0")).map(|(id, clause)| format!("o {id} {clause}\n"));
        let frat = originals.chain(lemmas.iter().map(|lemma| format!("a {} 0\n", lemma.replacen(" 0", " 0 l", 1))));
        let frat = folder.write("p.frat", frat.collect::<String>());
        let lrat = folder.write("p.lrat", lemmas.iter().map(|lemma| format!("{lemma} 0\n")).collect::<String>());
        let settings = options(&format!("assumptions={assumptions} threads=1"));
        for result in [
            frat::check(&cnf_path, &lrat, &settings),
            frat::elaborate(&frat, Some(&cnf_path), None, &settings),
            frat::elaborate(&frat, None, None, &settings),
            frat::lint(&frat, Some(&cnf_path), &settings),
            frat::lint(&frat, None, &settings),
        ] {
            assert!(!crate::support::verdict(result), "{cnf}: {lemmas:?}");
        }
    }
}

#[test]
fn an_original_that_comes_after_a_rat_step_must_have_been_its_candidate() {
    let folder = Folder::in_memory();
    let cnf = folder.write("f.cnf", "1 2 0\n-1 0\n");
    for proof in [
        "o 1 1 2 0\na 3 1 0\no 2 -1 0\na 4 0 l 2 3 0\n",
        "o 2 -1 0\nd 2 -1 0\na 3 1 0\no 2 -1 0\na 4 0 l 2 3 0\n",
        "o 2 -1 0\no 5 -1 0\na 6 9 0\nd 2 -1 0\nd 5 -1 0\na 3 1 0\no 2 -1 0\na 4 0 l 2 3 0\n",
    ] {
        let proof = folder.write("p.frat", proof);
        for cnf in [Some(cnf.as_path()), None] {
            for result in [frat::lint(&proof, cnf, &options("")), frat::elaborate(&proof, cnf, None, &options(""))] {
                assert_eq!(result.unwrap_err().status(), InvalidProof);
            }
        }
    }
}

#[test]
fn a_deleted_original_stands_in_the_way_of_no_pivot() {
    let folder = Folder::in_memory();
    let cnf = folder.write("f.cnf", "-1 3 0\n-2 4 0\n5 6 0\n5 -6 0\n-5 6 0\n-5 -6 0\n");
    let proof = folder.write("p.drat", "d -2 4 0\n1 2 0\n5 0\n0\n");
    let report = frat::lint(&proof, Some(&cnf), &options("")).unwrap();
    assert_eq!((report.verified, report.rat_lemmas), (1, 1));
}

#[test]
fn rup_only_refuses_a_right_rat_step_in_every_checker() {
    let folder = Folder::in_memory();
    let cnf = folder.write("f.cnf", "1 2 0\n");
    for (lrat, frat) in [("2 1 0 0", "a 2 1 0"), ("2 1 1 2 0 0", "a 2 1 1 2 0 l -1 0")] {
        let (lrat, frat) = (folder.write("p.lrat", lrat), folder.write("p.frat", format!("o 1 1 2 0\n{frat}\n")));
        for (settings, is_refused) in [("", false), ("rup-only", true)] {
            assert_eq!(failure(frat::check(&cnf, &lrat, &options(settings))).is_some(), is_refused);
            assert_eq!(failure(frat::lint(&frat, None, &options(settings))).is_some(), is_refused);
        }
    }
}

#[test]
fn a_witness_must_not_touch_an_assumed_variable_with_either_sign() {
    let folder = Folder::in_memory();
    let (cnf, lrat) = (folder.write("f.cnf", "5 6 0\n"), folder.write("p.lrat", "2 2 2 1 0 0\n"));
    for assumption in ["1", "-1"] {
        let error = frat::check(&cnf, &lrat, &options(&format!("assumptions={assumption}"))).unwrap_err();
        assert!(error.to_string().contains("touches the assumed variable 1"), "{error}");
    }
}

/// The engine drops its occurrence lists while there is no RAT step, and builds them again for the next.
#[test]
fn a_rat_step_after_a_long_pause_has_all_its_candidates() {
    let folder = Folder::in_memory();
    let pause = "a 20 1 2 3 0\nd 20 1 2 3 0\n".repeat(500);
    for (pivot, holds) in [(3, true), (4, false), (5, false), (-6, false)] {
        let steps =
            format!("o 1 1 2 0\no 2 -4 7 0\na 3 6 0\n{pause}o 4 -5 7 0\n{pause}a 5 {pivot} 0\n{pause}a 6 9 0\n");
        let proof = folder.write("p.frat", steps);
        for result in [frat::lint(&proof, None, &options("")), frat::elaborate(&proof, None, None, &options("full"))] {
            assert_eq!(failure(result).is_none(), holds, "{pivot}");
        }
    }
}

/// The checker moves its clauses and rebuilds its occurrence lists once enough has been deleted.
#[test]
fn the_lrat_checker_keeps_its_clauses_through_garbage_collection() {
    let folder = Folder::in_memory();
    let cnf = folder.write("f.cnf", "7 0\n1 2 0\n-1 3 0\n");
    let wide = words(&(10..1010).collect::<Vec<_>>());
    let churn = format!("4 8 0 0\n5 9 0 0\n4 d 1 5 0\n{}", format!("5 {wide}8 0 4 0\n5 d 5 0\n").repeat(300));
    for (last, holds) in [("5 2 3 0 2 3 0", true), ("5 -2 0 3 0", false), ("5 -3 0 0", false), ("5 -8 0 0", false)] {
        let lrat = folder.write("p.lrat", format!("{churn}{last}\n"));
        let status = frat::check(&cnf, &lrat, &options("threads=1")).unwrap_err().status();
        assert_eq!(status, if holds { NoRefutation } else { InvalidProof }, "{last}");
    }
}
