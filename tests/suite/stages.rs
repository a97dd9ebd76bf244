//! Proofs in stages: a preprocessor's proof, and then a solver's.

use std::collections::{BTreeMap, BTreeSet};

use frat::Status;

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, Step, distinct, seeds};
use crate::support::{FIGURE_CNF, FIGURE_DRAT, Folder, clauses_of, dimacs, failure, options, verdict, words};

/// The steps as LRAT. All originals must come first.
fn lrat_of(case: &Case) -> String {
    let set_of = |lits: &Clause| lits.iter().copied().collect::<BTreeSet<_>>();
    let (mut ids, mut last, mut text) = (BTreeMap::new(), case.cnf.len() as i64, String::new());
    let mut unclaimed: Vec<_> = case.cnf.iter().map(|clause| Some(set_of(clause))).collect();
    for step in &case.steps {
        let id_of = |ids: &BTreeMap<i64, i64>, id: i64| ids.get(&id.abs()).map_or(last + 9, |new| new * id.signum());
        match step.letter {
            'o' => {
                let index =
                    unclaimed.iter_mut().position(|set| set.take_if(|set| *set == set_of(&step.lits)).is_some());
                ids.extend(index.map(|index| (step.id, index as i64 + 1)));
            }
            'a' => {
                let hints: Vec<_> = step.numbers.iter().map(|&hint| id_of(&ids, hint)).collect();
                last += 1;
                text += &format!("{last} {}{}0 {}0\n", words(&step.lits), words(&step.witness), words(&hints));
                ids.insert(step.id, last);
            }
            'd' => text += &format!("{last} d {} 0\n", id_of(&ids, step.id)),
            'r' => ids.extend(step.numbers.chunks(2).map(|pair| (pair[1], id_of(&ids, pair[0]))).collect::<Vec<_>>()),
            _ => {}
        }
    }
    text
}

/// The CNF of the next stage: the live clauses in another order, some of them twice or weakened.
fn next_cnf(case: &mut Case) -> Vec<Clause> {
    let mut cnf = case.finalize();
    for index in 0..cnf.len() {
        let len = case.rng.usize(..2);
        let copy = [cnf[index].clone(), case.lits(len, 8)].concat();
        cnf.extend((case.rng.u8(..8) == 0).then_some(copy));
        case.rng.shuffle(&mut cnf[index]);
    }
    case.rng.shuffle(&mut cnf);
    cnf
}

#[test]
fn random_stages_are_verified_if_right_and_never_refute_a_satisfiable_formula() {
    let (folder, mut verified, mut refused, mut with_rat) = (Folder::in_memory(), 0, 0, 0);
    for seed in seeds(1500) {
        let mut case = Case::without_steps(seed, false);
        let (cnf, count, mut stages, mut has_drat) = (case.cnf.clone(), case.rng.usize(2..5), Vec::new(), false);
        for number in 1..=count {
            // A careless preprocessor adds clauses of its own, and so every later stage can be right.
            while number > 1 && !case.valid && case.rng.u8(..8) > 0 && is_satisfiable(&case.cnf) {
                let own = case.lits(2, 6);
                case.cnf.push(own);
            }
            let (cnf, format) = (folder.write(&format!("{number}.cnf"), dimacs(&case.cnf)), case.rng.usize(..4));
            case.derive(format < 2);
            let next = if number < count { next_cnf(&mut case) } else { Vec::new() };
            if number == count {
                case.refute();
            }
            if case.rng.u8(..12) == 0 && !case.steps.is_empty() {
                case.mutate();
            }
            let text = match format {
                0 | 1 => case.steps.iter().map(Step::frat).collect(),
                2 => lrat_of(&case),
                _ => case.steps.iter().map(Step::drat).collect(),
            };
            // DRAT ignores some deletions that a RAT step may need.
            has_drat |= format == 3;
            stages.push((folder.write(&format!("{number}.proof"), text), cnf));
            case.cnf = next;
        }
        let assumed = if case.rng.u8(..4) == 0 { distinct(&case.lits(2, 8), i32::abs) } else { Vec::new() };
        let settings =
            options(["", "full", "shrink", "plain"][case.rng.usize(..4)]).with_assumptions(&assumed).unwrap();
        let settings = settings.with_cnf_out(folder.path("out.cnf"));
        let result = frat::elaborate_stages(&stages, Some(&folder.path("p.lrat")), &settings);
        with_rat += u64::from(result.as_ref().is_ok_and(|report| report.rat_lemmas > 0));
        if verdict(result.clone()) {
            let formula = clauses_of(&folder.read("out.cnf"));
            assert!(formula[..cnf.len()] == cnf && formula[cnf.len()..].concat() == assumed, "seed {seed}");
            assert!(!is_satisfiable(&formula), "seed {seed}");
            assert_tidy_lrat(&formula, &folder.read("p.lrat"), &[], true);
            verified += 1;
        } else {
            let error = result.unwrap_err();
            assert!(!case.valid || has_drat || !assumed.is_empty(), "seed {seed}: {error}");
            assert!(error.to_string().contains("stage ") && error.file().is_some(), "seed {seed}: {error}");
            refused += 1;
        }
    }
    assert!(verified > 600 && refused > 250 && with_rat > 50, "{verified} {refused} {with_rat}");
}

/// The preprocessor fixes the variable 5 and removes it. The solver then uses 5 as a new variable, and makes it false.
fn with_reused_variable() -> Folder {
    let folder = Folder::new();
    folder.write("f.cnf", FIGURE_CNF.replace("4 8\n1 2 -3 0", "5 9\n5 0\n1 2 -3 -5 0"));
    folder.write("pre.drat", "1 2 -3 0\nd 1 2 -3 -5 0\nd 5 0\n");
    folder.write("pre.cnf", FIGURE_CNF);
    folder.write("p.drat", format!("-5 0\n{FIGURE_DRAT}"));
    folder
}

#[test]
fn a_stage_may_reuse_a_variable_only_if_its_cnf_lacks_that_variable() {
    let folder = with_reused_variable();
    folder.run("cat pre.drat p.drat | frat elab - f.cnf --full").fails(1, "does not follow");
    folder.run("frat elab pre.drat f.cnf p.lrat --full --then pre.cnf p.drat && frat check f.cnf p.lrat").verifies();
    folder.write("pre.cnf", FIGURE_CNF.replace("4 8\n", "5 9\n5 0\n"));
    let run = folder.run("frat elab pre.drat f.cnf --full --then pre.cnf p.drat");
    assert!(run.stderr.ends_with("; this is in stage 2\n"), "{run:?}");
    run.fails(1, "p.drat: line 1: clause 10 (-5) does not follow");
}

#[test]
fn each_stage_keeps_its_hints_in_any_format() {
    let folder = with_reused_variable();
    folder.write("pre.lrat", "10 1 2 -3 0 1 2 0\n10 d 1 2 0\n");
    let conversions = "frat from-drat f.cnf pre.lrat pre.frat && frat cat pre.lrat pre.lrat.zst --binary && \
        frat elab p.drat pre.cnf p.lrat && frat refrat p.drat p.frat --cnf pre.cnf";
    folder.run(conversions).succeeds();
    for first in ["pre.lrat", "pre.lrat.zst", "<(cat pre.frat)"] {
        for last in ["p.lrat", "<(gzip <p.frat)"] {
            // The middle stage does nothing.
            let line = format!("frat elab {first} f.cnf -ss --then pre.cnf /dev/null --then pre.cnf {last}");
            folder.run(&line).verifies();
        }
    }
}

#[test]
fn a_clause_of_a_stage_s_own_is_named_if_the_refutation_uses_it() {
    let folder = with_reused_variable();
    // The new clauses are RAT, and so could be added by a proof, but no proof has added them.
    folder.write("pre.cnf", FIGURE_CNF.replace("4 8\n", "7 11\n7 0\n-6 3 0\n6 -3 0\n"));
    folder.write("unused.drat", FIGURE_DRAT);
    folder.run("frat elab pre.drat f.cnf --then pre.cnf unused.drat").verifies();
    folder.write("used.lrat", "12 -6 -4 0 2 8 4 11 0\n13 -3 -4 0 3 12 0\n14 -4 0 13 6 5 11 0\n15 3 0 0\n16 0 0\n");
    let cause =
        "pre.cnf: stage 2 uses its clause 3 (6 -3), but that clause is not live at the end of pre.drat, and does not";
    folder.run("frat elab pre.drat f.cnf out.lrat --then pre.cnf used.lrat").fails(1, cause);
    assert!(!folder.path("out.lrat").exists());
}

#[test]
fn each_fault_is_told_with_its_own_file() {
    let folder = with_reused_variable();
    folder.write("wrong.drat", "1 2 -3 0\nc\n-5 0\n");
    folder.write("cut.drat", "c\n1 2");
    folder.write("foreign.frat", "o 1 1 2 -3 0\no 2 5 0\n");
    for (arguments, status, words) in [
        ("wrong.drat f.cnf --then pre.cnf p.drat", 1, "wrong.drat: line 3: clause 11 (-5) does not follow"),
        ("cut.drat f.cnf --then pre.cnf p.drat", 2, "cut.drat: line 2: truncated"),
        ("pre.drat f.cnf --then pre.cnf foreign.frat", 1, "foreign.frat: line 2: the original clause 2 (5) is not"),
        ("pre.drat f.cnf --then pre.cnf /dev/null", 1, "/dev/null: the proof derives no empty clause"),
        ("pre.drat f.cnf --then p.drat pre.cnf", 2, "are the arguments swapped?"),
        ("pre.drat f.cnf --then pre.cnf absent", 3, "absent: cannot open"),
        ("pre.drat f.cnf p.drat --then pre.cnf p.drat", 2, "also an input"),
        ("pre.drat f.cnf --cnf-out pre.cnf --then pre.cnf p.drat", 2, "also an input"),
        ("pre.drat f.cnf --then pre.cnf", 2, "--then"),
        ("foreign.frat --then pre.cnf p.drat", 2, "required"),
    ] {
        folder.run(&format!("frat elab {arguments}")).fails(status, words);
    }
    let no_stages: [(&str, &str); 0] = [];
    assert_eq!(failure(frat::elaborate_stages(&no_stages, None, &options(""))), Some(Status::Misuse));
}

#[test]
fn a_later_stage_may_have_axioms_and_xors() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 3 3\n1 0\n-1 2 0\nx 2 3 0\n");
    folder.write("pre.cnf", "p cnf 3 2\n2 0\nx 2 3 0\n");
    folder.write("p.frat", "o 1 2 0\no x 1 2 3 0\nc why\no 2 3 0\ni 3 -2 -3 0 l 1 0\na 4 0\n");
    let line = "frat elab /dev/null f.cnf p.lrat --axioms a.cnf --cnf-out out.cnf --then pre.cnf p.frat";
    assert!(folder.run(line).succeeds().ends_with("s CONDITIONALLY VERIFIED\n"));
    assert_eq!(folder.read("a.cnf"), "p cnf 3 1\nc why\n3 0\n");
    folder.run("frat check out.cnf p.lrat").verifies();
    folder.write("f.cnf", "p cnf 3 2\n1 0\n-1 2 0\n");
    folder.run(line).fails(1, "p.frat: line 2: the original XOR 1 (2 3) must also be an `x` line of the first CNF");
}
