//! What elaboration tells of the core, and the forms it gives it: `plain`, `rup-only`, `trace`, `shrink` and `stat`.

use std::collections::{BTreeMap, BTreeSet};

use frat::Options;

use crate::plain::{Clause, is_satisfiable};

use crate::soundness::{certifies, for_cases};
use crate::support::{Folder, certify, figure, options, passes, pigeons, verdict};

/// Asserts that each lemma of a trace follows by resolving all its antecedents, and that the last is empty.
fn assert_resolution_proof(cnf: &[Clause], trace: &str) {
    let mut clauses: BTreeMap<i32, BTreeSet<i32>> = BTreeMap::new();
    for line in trace.lines() {
        let numbers: Vec<i32> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let lists: Vec<_> = numbers[1..].split(|&number| number == 0).collect();
        let lits: BTreeSet<i32> = lists[0].iter().copied().collect();
        if let Some((conflict, reasons)) = lists[1].split_last() {
            let mut resolvent = clauses[conflict].clone();
            for reason in reasons.iter().rev().map(|id| &clauses[id]) {
                let [pivot] = reason.iter().copied().filter(|lit| resolvent.contains(&-lit)).collect::<Vec<_>>()[..]
                else {
                    panic!("{line}")
                };
                resolvent = resolvent.union(reason).copied().filter(|lit| lit.abs() != pivot.abs()).collect();
            }
            assert!(resolvent.is_subset(&lits), "{line}");
        } else {
            assert_eq!(lists[0], cnf[numbers[0] as usize - 1]);
        }
        clauses.insert(numbers[0], lits);
    }
    assert!(clauses.last_key_value().unwrap().1.is_empty());
}

#[test]
fn a_trace_is_a_resolution_proof_from_the_core_and_rup_only_names_what_is_not() {
    let (mut traced, mut named) = (0, 0);
    for_cases(1500, |case, folder| {
        let settings = options("rup-only").with("trace", folder.path("trace")).unwrap();
        let _ = std::fs::remove_file(folder.path("trace"));
        let outcome = certify(folder, "p.frat", &settings);
        passes(&outcome);
        match outcome {
            Ok(report) => {
                assert_resolution_proof(&case.cnf, &folder.read("trace"));
                assert!(!is_satisfiable(report.core_ids.iter().map(|&id| &case.cnf[id as usize - 1])));
                traced += 1;
            }
            Err(error) if case.valid => {
                named += u32::from(error.to_string().contains("which the option `rup-only` refuses"))
            }
            Err(_) => {}
        }
    });
    assert!(traced > 300 && named > 20, "{traced} {named}");
}

#[test]
fn plain_leaves_no_pr_step_and_shrink_no_larger_core() {
    let (mut compiled, mut shrunk) = (0, 0);
    for_cases(3000, |case, folder| {
        let Some(first) = Some(certify(folder, "p.frat", &Options::new())).filter(passes).map(Result::unwrap) else {
            return;
        };
        std::fs::rename(folder.path("p.lrat"), folder.path("p.lpr")).unwrap();
        let pr_steps =
            || frat::check(&folder.path("f.cnf"), &folder.path("p.lrat"), &Options::new()).unwrap().pr_lemmas;
        for proof in ["p.frat", "p.lpr"] {
            assert!(certifies(case, folder, proof, "plain") && pr_steps() == 0);
        }
        compiled += u32::from(first.pr_lemmas > 0);
        assert!(certifies(case, folder, "p.frat", "shrink"));
        let smaller = certify(folder, "p.frat", &options("shrink")).unwrap();
        assert!(smaller.core_clauses <= first.core_clauses && smaller.core_ids.len() as u64 == smaller.core_clauses);
        shrunk += u32::from(smaller.core_clauses < first.core_clauses);

        let assuming = |settings| options(settings).with("assumptions", "9").unwrap();
        assert_eq!(
            verdict(certify(folder, "p.frat", &assuming(""))),
            verdict(certify(folder, "p.frat", &assuming("plain shrink")))
        );
    });
    assert!(compiled > 30 && shrunk > 30, "{compiled} {shrunk}");
}

#[test]
fn the_core_comes_with_its_clause_numbers() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 3 4\n2 3 0\n1 0\n-2 3 0\n-1 0\n");
    folder.write("p.drat", "0\n");
    assert!(folder.run("frat elab p.drat f.cnf --core-ids ids --json").succeeds().contains(r#""core_ids":[2,4]"#));
    assert_eq!(folder.read("ids"), "2\n4\n");
    folder.run("frat drat-trim f.cnf p.drat -O -r trace").verifies();
    assert!(folder.read("trace").starts_with("2 1 0 0\n4 -1 0 0\n5 0 "));
    folder.run("frat elab p.drat f.cnf --trace f.cnf").fails(2, "also an input");
}

#[test]
fn stat_describes_a_proof_in_any_format() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 3 5\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n3 1 0\n");
    let lrat = folder.write("in", "6 1 0 1 2 0\n7 3 2 0 6 3 0\n8 2 0 6 3 0\n9 0 8 6 4 0\n");
    let report = frat::stat(&lrat, &Options::new()).unwrap();
    assert_eq!([report.verified, report.lemma_lits, report.max_width, report.hints, report.max_hints], [0, 4, 2, 9, 3]);
    assert_eq!([report.core_clauses, report.core_lemmas, report.core_width, report.core_depth], [4, 3, 1, 3]);
    let text = folder.run("cat in | frat stat - f.cnf").succeeds();
    assert!(text.contains("80.0% of 5") && text.contains("75.0% of 4"), "{text}");

    let folder = pigeons(4);
    let lemmas = certify(&folder, "p.frat", &Options::new()).unwrap().core_lemmas;
    assert_eq!(frat::stat(&folder.path("p.frat"), &Options::new()).unwrap().core_lemmas, lemmas);
    assert!(folder.run("frat stat p.drat f.cnf").succeeds().contains("core depth"));
    assert!(folder.run("frat stat p.drat").succeeds().contains("no core"));
    let wrong = figure().run("head -n 8 f.cnf >weak.cnf; frat stat p.frat weak.cnf");
    assert!(wrong.status == Some(0) && wrong.stderr.contains("so its core is not described"), "{wrong:?}");
}
