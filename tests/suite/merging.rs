//! Derivations under assumptions, merged into one refutation.

use std::path::PathBuf;

use frat::Status;

use crate::plain::{Clause, assert_tidy_lrat};
use crate::random::distinct;
use crate::soundness::for_cases;
use crate::support::{Folder, dimacs, failure, options, pigeonhole, pigeons, verdict, words};

const MERGE: &str = "frat merge f.cnf cover.cnf cover.lrat --lrat p.lrat";

/// The pigeonhole formula, with the cubes (1), (-1 2) and (-1 -2) derived in a, b and c.
fn conquered(prefix: &str) -> Folder {
    let folder = pigeons(4);
    folder.write("p.drat", prefix.to_owned() + &folder.read("p.drat"));
    folder.write("cover.cnf", "p cnf 2 3\n-1 0\n1 -2 0\n1 2 0\n");
    folder.run("echo 0 | frat elab - cover.cnf cover.lrat").verifies();
    for (part, cube) in [("a", "1"), ("b", "-1,2"), ("c", "-1,-2")] {
        folder.run(&format!("frat elab p.drat f.cnf {part} --assumptions {cube}")).verifies();
    }
    folder
}

#[test]
fn a_derivation_is_checked_under_its_own_assumptions_only() {
    let folder = conquered("");
    folder.run("frat check f.cnf b --assumptions '-1 2'").verifies();
    folder.run("frat check f.cnf b").fails(1, "no empty clause");
    folder.run("frat check f.cnf b --assumptions 2").fails(1, "no clause made of negated assumptions");
}

#[test]
fn parts_merge_into_a_tidy_refutation() {
    // The second prefix names the last pigeon's clause by a fresh variable, and leaves only that name.
    for prefix in ["", "-21 17 18 0\n21 -17 0\n21 -18 0\n21 19 20 0\nd 17 18 19 20 0\n"] {
        let folder = conquered(prefix);
        let merged = folder.run(&format!("{MERGE} a b c --json")).succeeds();
        assert_eq!(merged.contains(r#""rat_lemmas":0,"#), prefix.is_empty(), "{merged}");
        assert_tidy_lrat(&pigeonhole(4), &folder.read("p.lrat"), &[], true);
    }
}

#[test]
fn parts_that_are_missing_swapped_or_foreign_are_refused() {
    let folder = conquered("");
    folder.run(&format!("{MERGE} a b")).fails(2, "it negates 3 cubes, but there are 2 parts");
    folder.run(&format!("{MERGE} a c b")).fails(1, "c: it does not derive the clause (-2 1)");
    folder.run(&format!("head -n -1 c >cut; {MERGE} a b cut")).fails(1, "cut: ");
    folder.write("gap.cnf", "p cnf 2 2\n-1 0\n1 -2 0\n");
    folder.run("frat merge f.cnf gap.cnf cover.lrat a b").fails(1, "cover.lrat: ");
    let mut weaker = pigeonhole(4);
    weaker[4].push(21);
    folder.write("f.cnf", dimacs(&weaker));
    folder.run(&format!("{MERGE} a b c")).fails(1, "does not follow");
    assert!(!folder.path("p.lrat").exists());
}

/// The part of the cube (1) copies (-1 -1) to the clean clause (-1), which is shorter than the conclusion (-1 -2).
#[test]
fn the_clean_copy_of_an_original_is_not_taken_for_a_conclusion() {
    let (folder, cnf) = (Folder::new(), [vec![-1, -1], vec![1, 3], vec![1, -3]]);
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("cover.cnf", "p cnf 2 3\n-1 -2 0\n-1 2 0\n1 0\n");
    // The first lemma is RAT on -2, with (-1 2) as its one candidate.
    folder.write("cover.lrat", "4 -2 0 -2 3 1 0\n5 0 3 4 2 0\n");
    for (part, cube) in [("a", "1,2"), ("b", "1,-2"), ("c", "-1")] {
        folder.run(&format!("echo 0 | frat elab - f.cnf {part} --assumptions {cube}")).verifies();
    }
    folder.run(&format!("{MERGE} a b c")).verifies();
    assert_tidy_lrat(&cnf, &folder.read("p.lrat"), &[], true);
}

/// The proofs have RAT and PR steps on the variables of other cubes, and the cubes overlap.
#[test]
fn random_parts_merge_whenever_each_is_verified() {
    let mut with_witnesses = 0;
    for_cases(3000, |case, folder| {
        let [cnf, proof, cover_cnf, cover, merged] =
            ["f.cnf", "p.frat", "cover.cnf", "cover.lrat", "p.lrat"].map(|name| folder.path(name));
        let mut cubes: Vec<Clause> = (1..=3).map(|len| distinct(&case.lits(len, 8), i32::abs)).collect();
        // No proof has the variable 9, so its two cubes always hold, and cover everything.
        cubes.push(vec![-cubes[0][0], 9]);
        cubes.extend([vec![9], vec![-9]].into_iter().skip(case.rng.usize(..2)));
        let mut parts: Vec<PathBuf> = Vec::new();
        cubes.retain(|cube| {
            let assuming = options("input-format=frat lrat-format=binary").with("assumptions", words(cube)).unwrap();
            let part = folder.path(&parts.len().to_string());
            verdict(frat::elaborate(&proof, Some(&cnf), Some(&part), &assuming)).then(|| parts.push(part)).is_some()
        });
        let negated: Vec<Clause> = cubes.iter().map(|cube| cube.iter().map(|lit| -lit).collect()).collect();
        folder.write("cover.cnf", dimacs(&negated));
        if verdict(frat::elaborate(&folder.write("cover.drat", "0\n"), Some(&cover_cnf), Some(&cover), &options(""))) {
            let report = frat::merge(&cnf, (&cover_cnf, &cover), &parts, Some(&merged), &options("full")).unwrap();
            assert_tidy_lrat(&case.cnf, &folder.read("p.lrat"), &[], true);
            with_witnesses += u32::from(report.rat_lemmas + report.pr_lemmas > 0);
        }
    });
    assert!(with_witnesses > 30, "{with_witnesses}");
}

#[test]
fn lifted_pieces_and_the_cover_behind_them_are_one_refutation() {
    let folder = conquered("");
    let (cnf, piece, originals) = (folder.path("f.cnf"), folder.path("piece"), pigeonhole(4).len() as u64);
    let lift = |(part, cube): (&str, &str), lrat, placement: (u64, &[u64])| {
        frat::lift(&cnf, &folder.path(part), lrat, placement, &options(&format!("assumptions={cube}")))
    };
    let parts = [("a", "1"), ("b", "-1,2"), ("c", "-1,-2")];
    let (mut merged, mut conclusions, all) = (String::new(), vec![originals], (1..=originals).collect::<Vec<_>>());
    for part in parts {
        let (lemmas, first_id) = (lift(part, None, (0, &[])).unwrap().core_lemmas, conclusions.last().unwrap() + 1);
        let report = lift(part, Some(&piece), (first_id, if part.0 == "c" { &all } else { &[] })).unwrap();
        assert_eq!((report.verified, report.core_lemmas, report.least_pivot), (1, lemmas, 0));
        merged += &folder.read("piece");
        conclusions.push(first_id + lemmas - 1);
    }
    let conclude = |hints: &[u64]| {
        let lrat = folder.write("p.lrat", format!("{merged}{} 0 {}0\n", conclusions[3] + 1, words(hints)));
        verdict(frat::check(&cnf, &lrat, &options("")))
    };
    assert!(conclude(&conclusions[1..]));
    // Only the conclusions are left: neither an original nor another lemma can be cited.
    assert!([1, conclusions[1] - 1].iter().all(|&gone| !conclude(&[&[gone], &conclusions[1..]].concat())));

    let before = folder.read("piece");
    for (part, placement, status) in [
        (("a", "-1"), (originals + 1, &[][..]), Status::NoRefutation),
        (parts[0], (originals, &[]), Status::Misuse),
        (parts[0], (originals + 1, &[originals + 1]), Status::Misuse),
        (parts[0], (10_000_000_000_000, &[]), Status::Limit),
    ] {
        assert_eq!(failure(lift(part, Some(&piece), placement)), Some(status), "{part:?} {placement:?}");
    }
    assert_eq!(folder.read("piece"), before);
}

#[test]
fn lifting_tells_the_least_pivot() {
    let folder = conquered("-21 17 18 0\n21 -17 0\n21 -18 0\n21 19 20 0\nd 17 18 19 20 0\n");
    let report = frat::lift(&folder.path("f.cnf"), &folder.path("a"), None, (0, &[]), &options("assumptions=1"));
    assert_eq!(report.unwrap().least_pivot, 21);
}
