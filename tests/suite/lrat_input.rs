//! LRAT and LPR as the input of every job.

use std::collections::BTreeMap;

use frat::{Options, Status};

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, distinct};
use crate::soundness::{certifies, for_cases};
use crate::support::{Folder, certify, dimacs, options, pigeonhole, pigeons, verdict, words};

const CNF: &str = "p cnf 3 5\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n3 1 0\n";
const LRAT: &str = "6 1 0 1 2 0\n7 3 2 0 6 3 0\n7 d 1 2 0\n8 0 6 3 4 0\n";
const TRIMMED: &str = "5 d 5 0\n6 1 0 1 2 0\n6 d 1 2 0\n7 0 6 3 4 0\n";

fn folder_with(lrat: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::in_memory();
    folder.write("f.cnf", CNF);
    folder.write("in", lrat);
    folder
}

#[track_caller]
fn assert_trims(lrat: impl AsRef<[u8]>) -> frat::Report {
    let folder = folder_with(lrat);
    let report = certify(&folder, "in", &Options::new()).unwrap();
    assert_eq!((folder.read("p.lrat").as_str(), &report.core_ids[..]), (TRIMMED, &[1, 2, 3, 4][..]));
    report
}

#[test]
fn what_producers_write_gets_the_strict_form() {
    let report = assert_trims(LRAT);
    assert_eq!([report.lemmas, report.deletions, report.core_lemmas, report.hints_used], [3, 2, 2, 2]);
    assert_trims("9223372036854775807 1 0 1 2 0\n77 0 9223372036854775807 3 4 0\n");
    assert_trims(format!("{LRAT}9 3 0 0\n9 d 8 44 0\n10 0 1 0\n"));
    assert_trims(format!("\u{feff}c by hand\r\n{}s UNSATISFIABLE", LRAT.replace(' ', "\t").replace('\n', "\r\n")));
    assert_trims(LRAT.replace("0 6 3 4", "0\n6 3\n4"));
    // An id is used again, a hint assigns nothing, and one comes after the conflict.
    assert_trims("6 3 0 0\n6 d 6 0\n6 1 0 1 1 2 5 0\n8 0 6 3 4 0\n");
    assert_trims("6 1 0 1 2 3 0\n8 0 6 3 4 0\n");
    // Two lemmas in a row need their hints corrected.
    assert_trims("6 1 0 1 1 2 0\n8 0 6 6 3 4 0\n");
    assert_trims(b"a\x0c\x02\0\x02\x04\0d\x02\x04\0a\x0e\0\x0c\x06\x08\0");
}

#[test]
fn the_old_binary_form_has_unsigned_ids() {
    let old = b"a\x06\x02\0\x02\x04\0d\x02\x04\0a\x07\0\x0c\x06\x08\0";
    assert_trims(old);
    folder_with(old).run("frat check f.cnf in").verifies();
}

#[test]
fn wrong_hints_are_repaired_by_elab_refused_by_check_and_shown_by_lint() {
    for hints in ["4 3 6", "6 3", "6 3 44", "6 1 4"] {
        let folder = folder_with(LRAT.replace("6 3 4 0", &format!("{hints} 0")));
        assert_eq!(certify(&folder, "in", &Options::new()).unwrap().hints_repaired, 1, "{hints}");
        folder.run("frat check f.cnf in").fails(1, "line 4: clause 8");
        folder.run("frat elab in f.cnf -s").fails(1, "in: line 4: clause 8 () follows, but strict mode refuses");
        folder.run("frat lint in f.cnf -s").fails(1, "a right chain is (6 ");
        assert!(folder.run("frat lint in f.cnf").stderr.contains("a right chain is (6 "));
    }
}

#[test]
fn a_broken_proof_gets_its_place_and_leaves_no_output() {
    for (lrat, status, message) in [
        ("6 -3 0 1 2 0\n6 d 1 2 3 0\n7 0 6 5 4 0\n", 1, "in: line 3: clause 7 () does not follow"),
        ("6 1 0 1 2 0\n6 d 1 2 6 0\n7 0 6 3 4 0\n", 1, "its hint 6 (added at line 1 and deleted at line 2)"),
        ("6 1 0 1 2 0\n6 1 0 1 2 0\n7 0 6 3 4 0\n", 2, "in: line 2: clause 6 is added, but its id is in use"),
        ("6 1 0 1 2 0\n7 0 6 three 4 0\n", 2, "in: line 2: expected a clause id, found `three`"),
        ("6 1 0 1 2 0\n7 0 6 3", 2, "in: line 2: truncated"),
        ("6 1 0 1 2 0\n7 2 0 6 3 0\n", 1, "in: the proof derives no empty clause"),
    ] {
        let folder = folder_with(lrat);
        folder.run("frat elab in f.cnf out --core core --trace trace").fails(status, message);
        assert_eq!(folder.names(), ["f.cnf", "in"]);
    }
    folder_with(LRAT).run("frat elab in").fails(2, "looks like LRAT; that needs its CNF");
    folder_with("6 1 0 1 2 0\n6 d 6 0\n7 0 6 3 4 0\n").run("frat elab in f.cnf -s --deletions ignore").verifies();
}

#[test]
fn deleting_an_id_before_it_is_added_is_harmless() {
    for settings in ["full", "full deletions=ignore"] {
        let report = certify(&folder_with(format!("5 d 6 0\n{LRAT}")), "in", &options(settings)).unwrap();
        assert_eq!(report.absent_deletions, 1, "{settings}");
    }
}

#[test]
fn every_job_takes_it_from_a_pipe() {
    let folder = folder_with(LRAT);
    assert_eq!(folder.run("gzip <in | frat cat - --binary | frat cat -").succeeds(), LRAT);
    folder.run("gzip <in | frat elab - f.cnf --full").verifies();
    folder.run("cat in | frat refrat - - --cnf f.cnf | frat elab -ss - f.cnf").verifies();
    folder.run("frat from-drat f.cnf in - | frat elab -ss - f.cnf").verifies();
    for form in ["--text", "--binary"] {
        folder.run(&format!("cat in | frat strip-frat - bare {form}")).succeeds();
        assert_eq!(certify(&folder, "bare", &Options::new()).unwrap().hints_missing, 2);
    }
}

#[test]
fn a_line_that_reads_as_lrat_and_as_drat_goes_by_the_cnf() {
    let folder = folder_with("1 0 0\n");
    assert_eq!(certify(&folder, "in", &Options::new()).unwrap().hints_used, 0);
    folder.write("f.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    folder.write("in", "3 0 1 2 0\n");
    assert_eq!(certify(&folder, "in", &Options::new()).unwrap().hints_used, 1);
}

/// The lemmas of a tidy LRAT as id, literals and hints.
fn lemmas(lrat: &str) -> Vec<(i64, String, Vec<i64>)> {
    let lemma = |line: &str| {
        let numbers: Vec<i64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let lists: Vec<_> = numbers[1..].split(|&number| number == 0).collect();
        (numbers[0], words(lists[0]), lists[1].to_vec())
    };
    lrat.lines().filter(|line| !line.contains('d')).map(lemma).collect()
}

#[test]
fn a_long_proof_without_deletions_is_trimmed_in_the_memory_of_its_core() {
    let folder = pigeons(8);
    certify(&folder, "p.frat", &Options::new()).unwrap();
    let (tidy, originals) = (folder.read("p.lrat"), pigeonhole(8).len() as i64);
    let scatter = |id: i64| if id > originals { (id ^ 1023) * 1_000_003 + originals + 1 } else { id };
    let line = |(id, lits, hints): (i64, String, Vec<i64>)| {
        format!("{} {lits}0 {}0\n", scatter(id), words(&hints.into_iter().map(scatter).collect::<Vec<_>>()))
    };
    folder.write("in", lemmas(&tidy).into_iter().map(line).collect::<String>());
    folder.run("frat cat in binary --binary").succeeds();
    for (proof, settings) in [("in", "memory-limit=4M"), ("binary", "memory-limit=4M"), ("binary", "threads=3")] {
        certify(&folder, proof, &options(settings)).unwrap();
        assert!(lemmas(&folder.read("p.lrat")) == lemmas(&tidy));
    }
    let all_live = certify(&folder, "in", &options("memory-limit=4M full"));
    assert_eq!(all_live.unwrap_err().status(), Status::Limit);
    // Each thread's share of the lemmas is checked.
    for (threads, wrong) in [(3, 1000), (3, 1100), (3, 2100), (3, 3100), (1, 1100)] {
        let mut steps = lemmas(&tidy);
        steps[wrong].2.pop();
        folder.write("in", steps.into_iter().map(line).collect::<String>());
        let outcome = certify(&folder, "in", &options(&format!("threads={threads} strict")));
        assert_eq!(outcome.unwrap_err().status(), Status::InvalidProof);
    }
}

#[test]
fn rat_steps_and_needless_hints_are_checked_in_the_memory_of_the_core() {
    let unused: String = (100..60_000).map(|id| format!("{id} 1 2 {id} 0 1 0\n")).collect();
    // The RAT step 7 has the candidate 6, and lemma 8 cites both.
    let with_rat = "6 -4 1 0 0\n7 4 0 -6 1 2 0\n8 1 0 7 6 0\n9 0 8 3 4 0\n";
    let trimmed_rat = "5 d 5 0\n6 -4 1 0 0\n7 4 0 -6 1 2 0\n7 d 1 2 0\n8 1 0 7 6 0\n8 d 7 6 0\n9 0 8 3 4 0\n";
    // The last hint comes after the conflict, and nothing else cites that lemma.
    let with_needless_hint = "6 1 0 1 2 0\n7 3 1 0 5 0\n7 d 100 101 102 0\n8 0 6 3 4 7 0\n";
    for (lrat, trimmed, counts) in
        [(with_rat, trimmed_rat, [4, 2, 3, 1, 8]), (with_needless_hint, TRIMMED, [2, 0, 2, 0, 5])]
    {
        let folder = folder_with(format!("{unused}{lrat}"));
        let report = certify(&folder, "in", &options("memory-limit=3M")).unwrap();
        assert_eq!(folder.read("p.lrat"), trimmed);
        let frat::Report { core_lemmas, rat_lemmas, hints_used, hints_missing, core_hints, .. } = report;
        assert_eq!([core_lemmas, rat_lemmas, hints_used, hints_missing, core_hints], counts);
        // The counts of steps are those of the file, however often its core is trimmed.
        let read = |it: frat::Report| [it.steps, it.originals, it.lemmas, it.hinted_lemmas, it.deletions];
        assert_eq!(read(report), read(frat::check(&folder.path("f.cnf"), &folder.path("in"), &options("")).unwrap()));
        assert_eq!(certify(&folder, "in", &options("memory-limit=3M full")).unwrap_err().status(), Status::Limit);
    }
}

/// Under assumptions the output keeps the whole CNF, so a clause that no hint names is still a candidate of a RAT step.
#[test]
fn a_rat_step_under_assumptions_answers_for_the_clauses_outside_the_core() {
    // Lemma 8 is RAT on 4. The proof gives it a group for lemma 7, and none for clause 6 of the CNF.
    let folder = folder_with("7 -4 1 0 0\n8 4 -3 0 -7 1 2 0\n9 1 0 5 8 7 0\n10 0 9 3 4 0\n");
    // The resolvent with (-4 3) is a tautology, which needs an empty group. With (-4 6), only the pivot -3 works.
    for sixth in [[-4, 3], [-4, 6]] {
        let cnf = [[1, 2], [1, -2], [-1, 2], [-1, -2], [3, 1], sixth].map(Vec::from);
        folder.write("f.cnf", dimacs(&cnf));
        certify(&folder, "in", &options("assumptions=5")).unwrap();
        assert_tidy_lrat(&cnf, &folder.read("p.lrat"), &[-5], false);
    }
}

/// Gives the lemmas other ids, drops some deletions, and with `is_damaged` changes a number.
fn disguise(case: &mut Case, lrat: &str, is_damaged: bool) -> String {
    let (mut ids, has_rat) =
        (BTreeMap::new(), lrat.lines().any(|line| line.split(" 0").nth(1).is_some_and(|hints| hints.contains('-'))));
    let mut text = String::new();
    for line in lrat.lines() {
        let mut line: Vec<String> = line.split(' ').map(str::to_owned).collect();
        let first_id = if line[1] == "d" { 2 } else { line.iter().position(|word| word == "0").unwrap() };
        if line[1] != "d" {
            ids.insert(line[0].parse::<i64>().unwrap(), case.rng.i64(1 << 10..1 << 31));
        } else if !has_rat && case.rng.bool() {
            continue;
        }
        for index in (first_id..line.len()).chain([0]) {
            let id: i64 = line[index].parse().unwrap();
            line[index] = ids.get(&id.abs()).map_or(id, |new| new * id.signum()).to_string();
        }
        if is_damaged && case.rng.u8(..3) == 0 {
            let (one, other) = (case.rng.usize(1..line.len() - 1), case.rng.usize(1..line.len()));
            line[one] = [String::new(), case.rng.i32(-7..12).to_string(), line[other].chars().take(3).collect()]
                [case.rng.usize(..3)]
            .clone();
        }
        text += &(line.join(" ") + "\n");
    }
    text
}

#[test]
fn random_lrat_keeps_its_verdict_and_never_refutes_a_satisfiable_formula() {
    let (mut kept, mut repaired, mut refused) = (0, 0, 0);
    for_cases(2500, |case, folder| {
        if !certifies(case, folder, "p.frat", "") {
            return;
        }
        let (tidy, is_damaged, cnf) = (folder.read("p.lrat"), case.rng.bool(), folder.path("f.cnf"));
        let proof = folder.write("in", disguise(case, &tidy, is_damaged));
        while case.rng.u8(..3) == 0 && !is_satisfiable(&case.cnf) {
            let (index, lit) = (case.rng.usize(..case.cnf.len()), case.lits(1, 7)[0]);
            case.cnf[index].push(lit);
        }
        folder.write("f.cnf", dimacs(&case.cnf));
        let checked = verdict(frat::check(&cnf, &proof, &Options::new()));
        let linted = verdict(frat::lint(&proof, Some(&cnf), &options("input-format=lrat")));
        let elaborated = certifies(case, folder, "in", "input-format=lrat");
        assert!(linted <= elaborated && (is_damaged || checked <= elaborated), "{}", folder.read("in"));
        (kept, repaired, refused) =
            (kept + u32::from(checked), repaired + u32::from(elaborated && !checked), refused + u32::from(!elaborated));

        let assumed = distinct(&case.lits(2, 8), i32::abs);
        let settings = options("input-format=lrat").with("assumptions", words(&assumed)).unwrap();
        if verdict(certify(folder, "in", &settings)) {
            let goal: Clause = assumed.iter().map(|lit| -lit).collect();
            assert_tidy_lrat(&case.cnf, &folder.read("p.lrat"), &goal, false);
        }
    });
    assert!(kept > 400 && repaired > 50 && refused > 200, "{kept} {repaired} {refused}");
}

#[test]
fn lrat_of_one_lemma_with_one_hint_is_not_taken_for_drat() {
    let folder = Folder::new();
    for lrat in ["2 0 1 0\n", "5 3 -1 0 2 0\n"] {
        folder.write("p.lrat", lrat);
        assert_eq!(folder.run("frat cat p.lrat").succeeds(), lrat);
    }
    folder.write("p.drat", "5 3 0\n2 0\n");
    assert_eq!(folder.run("frat cat p.drat").succeeds(), "5 3 0\n2 0\n");
}

#[test]
fn binary_lrat_with_expanded_line_ends_is_not_taken_for_the_old_form() {
    let damaged = b"a\r\n\x02\0\x02\x04\0a\x0c\0\r\n\x06\x08\0";
    assert_eq!(folder_with(damaged).run("frat check f.cnf in").status, Some(2));
}
