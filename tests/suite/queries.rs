//! Logs of incremental solvers: each format, and each way to refuse an answer.

use frat::Status::{InvalidProof, Malformed, Misuse};
use frat::{Report, Status, Writer};

use crate::support::{Folder, failure, options, passes};

/// `/` ends a line.
fn check(log: &str, icnf: Option<&str>, settings: &str) -> frat::Result<Report> {
    let folder = Folder::in_memory();
    let file = |name, text: &str| folder.write(name, text.replace('/', "\n") + "\n");
    frat::check_queries(&file("log", log), icnf.map(|icnf| file("f.icnf", icnf)).as_deref(), &options(settings))
}

#[track_caller]
fn assert_refused(result: frat::Result<Report>, status: Status, words: &[&str]) {
    let error = result.unwrap_err();
    assert!(error.status() == status && words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

const FRAT: &str = "o 1 1 2 0/o 2 -1 2 0/g -2 3 0/a 3 2 0 l 1 2 0/u -2 0 l 3 0/d 1 1 2 0/g 1 0/m 1 2 0/g 0/n 0";
const LIDRUP: &str = "i 1 1 2 0/i 2 -1 2 0/w 1 0/q -2 3 0/r 1 0/l 3 2 0 1 2 0/s UNSATISFIABLE/u -2 0 3 0/d 1 0/\
                      q 1 0/s SATISFIABLE/m 1 2 0/q 0/s UNKNOWN";
const IDRUP: &str = "i 1 2 0/i -1 2 0/w 1 2 0/q -2 3 0/r 1 2 0/l 2 0/s UNSATISFIABLE/u -2 0/d 1 2 0/\
                     q 1 0/s SATISFIABLE/m 1 2 0/q 0/s UNKNOWN";
const ICNF: &str = "p icnf/i 2 1 0/i -1 2 0/q 3 -2 0/s UNSATISFIABLE/u -2 0/q 1 0/s SATISFIABLE/v 2 0/q 0";

#[test]
fn one_session_reads_the_same_in_each_format() {
    for log in [FRAT, LIDRUP, IDRUP, &format!("p lidrup/{LIDRUP}"), &format!("c first/p idrup/{IDRUP}")] {
        for icnf in [None, Some(ICNF)] {
            let report = check(log, icnf, "").unwrap();
            let counts = [report.queries, report.sat_answers, report.unsat_answers, report.unknown_answers];
            assert_eq!((counts, report.verified), ([3, 1, 1, 1], 0), "{log}");
        }
    }
}

#[test]
fn each_forged_answer_is_refused_with_its_number_and_cause() {
    for (rest, cause) in [
        ("g 0/m -1 -2 0", "falsifies clause 1 (1 2)"),
        ("g 0/m -1 0", "leaves clause 1 (1 2) of the formula open"),
        ("g 0/m 1 -1 0", "holds both"),
        ("g 3 0/m 1 0", "assumption 3"),
        ("d 1 1 2 0/g 0/m -1 -2 0", "falsifies clause 1 (1 2)"),
        ("g 0/o 2 -1 0/m 1 0", "falsifies clause 2 (-1)"),
        ("g -1 0/u -1 -2 0", "-2 was never assumed"),
        ("g -1 0/u -1 0 l 1 0", "does not follow"),
        ("d 1 1 2 0/g -1 -2 0/u -1 -2 0", "which was deleted at line 4"),
        ("u 0", "without a query"),
        ("g 0/g 0/n 0", "has no answer"),
        ("g -1 -2 0", "the log is cut"),
        ("g 0/a 2 0/u 0", "does not follow"),
        // The lemma (1) is RAT, yet the formula is satisfiable with -1.
        ("g -1 0/u -1 0 l -1 0", "does not follow"),
        ("a 2 1 0/g -1 0/u -1 0 l 2 0", "RAT or PR step at line 4 falsifies it"),
        ("g -1 0/a 2 1 0/a 3 1 0 l 2 0/d 2 1 0/u -1 0", "RAT or PR step at line 5 falsifies it"),
        ("a 2 1 0/o 3 -1 0/g 0/u 0", "comes too late"),
        ("a 2 3 3 1 0/a 3 -3 1 0/g -1 0/u -1 0", "RAT or PR step"),
    ] {
        assert_refused(check(&format!("o 1 1 2 0/g 0/m 1 0/{rest}"), None, ""), InvalidProof, &["query 2", cause]);
    }
}

#[test]
fn an_extension_variable_leaves_the_others_free() {
    let definition = "a 2 9 -1 0/a 3 9 -2 0/a 4 -9 1 2 0/a 5 9 0";
    let report = check(&format!("o 1 1 2 0/{definition}/d 1 1 2 0/o 6 -1 0/g -2 0/u -2 0"), None, "").unwrap();
    assert_eq!((report.unsat_answers, report.rat_lemmas), (1, 2));
}

#[test]
fn a_witness_bars_only_the_literals_that_it_falsifies() {
    let log = "o 1 1 2 0/o 2 3 4 0/a 3 1 0/a 4 -5 0/o 5 1 -5 -4 0/g -3 -4 0/u -3 -4 0";
    assert_eq!(check(log, None, "").unwrap().rat_lemmas, 2);
}

#[test]
fn lidrup_has_its_own_rules() {
    for (old, new, status, cause) in [
        ("r 1 0/", "", InvalidProof, "weakened"),
        ("w 1 0/", "", Malformed, "is not weakened"),
        ("0 1 2 0", "0 9 1 2 0", InvalidProof, "hint 9"),
        ("r 1 0/", "i 1 5 0/", Malformed, "in use"),
        ("u -2 0 3 0/", "", Malformed, "`u` line"),
        ("u -2 0 3 0", "U 3 0", Malformed, "constrain"),
    ] {
        assert_refused(check(&format!("p lidrup/{}", LIDRUP.replace(old, new)), None, ""), status, &["query 1", cause]);
    }
}

#[test]
fn a_log_must_be_about_what_the_user_asked() {
    for (old, new, number) in [
        ("i -1 2 0", "i -1 2 3 0", "query 1"),
        ("i -1 2 0/", "", "query 1"),
        ("q 3 -2 0", "q 3 0", "query 1"),
        ("u -2 0", "u 3 0", "query 1"),
        ("s UNSATISFIABLE/u -2 0", "s SATISFIABLE", "query 1"),
        ("v 2 0", "v -2 0", "query 2"),
        ("v 2 0", "m 1 0", "query 2"),
        ("/q 0", "", "query 3"),
        ("/q 0", "/q 0/q 1 0", "after 3 queries"),
    ] {
        assert_refused(check(LIDRUP, Some(&ICNF.replace(old, new)), ""), InvalidProof, &[number, "f.icnf"]);
    }
}

#[test]
fn a_clause_that_the_user_gave_after_a_query_cannot_refute_it() {
    let log = "i 1 1 0/q 0/i 2 -1 0/s UNSATISFIABLE/u 0 1 2 0";
    assert_refused(check(log, Some("p icnf/i 1 0/q 0/i -1 0"), ""), InvalidProof, &["query 1", "after this query"]);
    check(log, Some("p icnf/i 1 0/q 0/i -1 0/s UNSATISFIABLE"), "").unwrap();
    let early_end = check("o 1 1 0/g 0/m 1 0", Some("p icnf 1 1/i 1 0/q 0/q -1 0"), "");
    assert_refused(early_end, InvalidProof, &["after 1 queries"]);
}

#[test]
fn a_log_that_reads_in_two_ways_must_hold_in_both_unless_something_decides() {
    let log = "i 1 -1 2 0/i 2 -2 3 0/q 0/s SATISFIABLE/m 1 2 -3 0";
    let error = check(log, None, "").unwrap_err();
    assert_eq!(error.status(), frat::Status::Misuse);
    assert!(error.to_string().contains("input-format") && !error.to_string().contains("falsifies"), "{error}");
    assert_refused(
        check(&log.replace("m 1 2", "m 1 -2").replace("i 1 -1", "i 3 -1"), None, ""),
        InvalidProof,
        &["falsifies", "input-format"],
    );
    check(log, None, "input-format=idrup").unwrap();
    check(log, Some("i 1 -1 2 0/i 2 -2 3 0/q 0"), "").unwrap();
    check(&log.replace("-3", "3"), None, "").unwrap();
    let folder = Folder::in_memory();
    let binary = folder.write("log", b"i\x02\0q\0sUNSATISFIABLEu\0i\x04\x06\0");
    assert_refused(frat::check_queries(&binary, None, &options("")), InvalidProof, &["does not follow"]);
}

#[test]
fn a_log_is_held_against_the_option_cnf() {
    let folder = Folder::in_memory();
    let against = |cnf: &str, log: &str, more: &str| {
        check(log, None, &format!("cnf={} {more}", folder.write("f.cnf", cnf).display()))
    };
    // The first model falsifies a clause that the solver gets only later.
    let log = "p idrup/i 2 1 0/q 0/s SATISFIABLE/m 1 2 0/i -1 0/q -2 0/s UNSATISFIABLE/u -2 0";
    let report = against("p cnf 3 4\n-1 0\n1 2 0\n2 1 2 0\n3 -3 0\n", log, "").unwrap();
    assert_eq!((report.sat_answers, report.unsat_answers, report.warnings.len()), (1, 1, 0));
    assert_refused(against("p cnf 2 1\n1 2 0\n", log, ""), InvalidProof, &["(-1) is not in", "before query 2"]);
    let early = against("p cnf 1 2\n1 0\n-1 0\n", "p idrup/i 1 0/q 0/s SATISFIABLE/m 1 0/i -1 0/i 1 0", "").unwrap();
    assert!(early.warnings[0].contains("the last model comes before 1 of the clauses"), "{early:?}");
    let after_cube = |clause| format!("p idrup/i 1 2 0/q -1 -2 0/s UNSATISFIABLE/u -1 -2 0/i {clause} 0");
    against("p cnf 2 1\n1 2 0\n", &after_cube("1 2 3"), "").unwrap();
    assert_refused(against("p cnf 2 1\n1 2 0\n", &after_cube("1"), ""), InvalidProof, &["(1) is not in"]);
    let larger = "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n";
    assert_refused(against(larger, log, ""), InvalidProof, &["never states clause 3 (-2)"]);
    against(larger, "p idrup/i -1 0/q 1 0/s UNSATISFIABLE/u 1 0", "").unwrap();
    assert_refused(against("p cnf 2 3\n1 2 0\n-1 0\nx 1 2 0\n", log, ""), InvalidProof, &["never states XOR 1"]);
    let cut = "p cnf 2 3\n1 2 0\n-1 0\n";
    assert_refused(against(cut, log, ""), Malformed, &["a clause that was lost"]);
    against(cut, log, "relaxed").unwrap();
    let forgetting = "o 1 1 0/c original 1 is forgotten/d 1 1 0/g 0/m -1 0";
    check(forgetting, None, "").unwrap();
    assert_refused(against("p cnf 1 1\n1 0\n", forgetting, ""), InvalidProof, &["falsifies clause 1"]);
}

#[test]
fn the_option_query_chooses_the_certificates() {
    let folder = Folder::in_memory();
    let (refuted, satisfied) = ("q -1 0/s UNSATISFIABLE/u -1 0", "q 0/s SATISFIABLE/m 1 0");
    let log = format!("p idrup/i 1 0/{refuted}/{satisfied}/{refuted}/{refuted}");
    let settings = format!("certificates={} query=9,3,2", folder.root().display());
    let warnings = check(&log, None, &settings).unwrap().warnings;
    assert_eq!(folder.names(), ["3.cnf", "3.lrat"]);
    assert!(matches!(&warnings[..], [only] if only.ends_with("get no certificate: (2 9)")), "{warnings:?}");
    assert!(check(&log, None, "query=1").unwrap().warnings[0].contains("no effect without the option `certificates`"));
    assert!(["0", "-1", "1,x"].iter().all(|value| frat::Options::new().set("query", value).is_err()));
}

#[test]
fn a_long_log_is_not_blamed_for_the_wrong_reading() {
    let folder = Folder::in_memory();
    let originals: String = (1..20_000).map(|variable| format!("i {variable} {} 0\n", variable + 1)).collect();
    let model: String = (1..=20_000).map(|variable| format!("{} ", variable * (variable % 2 * 2 - 1))).collect();
    folder.write("log", format!("{originals}q 0\ns SATISFIABLE\nm {model}0\n"));
    folder.write("f.icnf", format!("p icnf\n{originals}q 0\n"));
    let run = folder.run("frat queries log");
    assert!(!run.stderr.contains("falsifies"), "{run:?}");
    run.fails(2, "input-format");
    folder.run("cat log | frat queries -").fails(1, "input-format");
    folder.run("frat queries log f.icnf && frat queries log --input-format idrup").succeeds();
    // As binary LIDRUP, the last step would be the hints of the answer.
    folder.write("log", b"i\x02\x04\0i\x04\x03\0q\x05\0sUNSATISFIABLEu\x05\0i\x04\0");
    assert!(folder.run("frat queries log --json").succeeds().contains(r#""originals":3,"#));
}

#[test]
fn a_log_that_is_cut_anywhere_claims_no_answer_that_it_lacks() {
    let folder = Folder::in_memory();
    let icnf = folder.write("f.icnf", ICNF.replace('/', "\n"));
    for log in [FRAT, LIDRUP, IDRUP].map(|log| log.replace('/', "\n")) {
        for len in 0..log.len() {
            let cut = folder.write("log", &log[..len]);
            assert!(!passes(&frat::check_queries(&cut, Some(&icnf), &options(""))), "{}", &log[..len]);
        }
        let cut = folder.write("log", &log[..log.len() - 2]);
        assert_eq!(frat::check_queries(&cut, Some(&icnf), &options("salvage")).unwrap().sat_answers, 1);
    }
}

#[test]
fn a_verdict_comes_from_its_own_call_or_from_waiting() {
    for check in ["sync", "background", "off"] {
        let mut log = Writer::open(None, &options(&format!("check={check}"))).unwrap();
        log.original_lits(&[1, 2]).unwrap();
        log.query(&[-1]).unwrap();
        assert_eq!(failure(log.conclude_unsat(&[-1], &[])), (check == "sync").then_some(InvalidProof));
        assert_eq!(log.wait().unwrap_err().status(), if check == "off" { Misuse } else { InvalidProof });
        assert_eq!(failure(log.close()), (check != "off").then_some(InvalidProof));
    }
    let mut log = Writer::open(None, &options("check=sync assumptions=1")).unwrap();
    assert_eq!(log.query(&[]).unwrap_err().status(), Misuse);
}

#[test]
fn an_answer_under_assumptions_is_no_refutation() {
    let folder = Folder::new();
    folder.write("log", FRAT.replace('/', "\n"));
    assert!(folder.run("frat queries log --certificates out").succeeds().ends_with("s QUERIES VERIFIED\n"));
    folder.run("frat check out/1.cnf out/1.lrat").verifies();
    folder.run("frat elab log").fails(1, "empty clause");
    folder.run("frat cat --binary log - | frat cat - | cmp - <(frat cat log)").succeeds();
    let run = folder.run("sed 's/m 1 2/m 1 -2/' log | frat queries -");
    assert!(run.stdout.ends_with("s NOT VERIFIED\n"));
    run.fails(1, "query 2");
}
