//! One test for each way a proof is refused: its status, its place and its words.

use frat::Status::{InvalidProof, Limit, Malformed, Misuse, NoRefutation};
use frat::{Place, Status};

use crate::support::{Folder, certify, options};

const CNF: &str = "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n";
const ORIGINALS: &str = "o 1 1 2 0\no 2 -1 2 0\no 3 1 -2 0\no 4 -1 -2 0\n";
const FINALS: &str = "f 1 1 2 0\nf 2 -1 2 0\nf 3 1 -2 0\nf 4 -1 -2 0\n";

/// The steps, with `;` for line ends, come after the four originals: the first is on line 5.
fn folder(steps: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.cnf", CNF);
    folder.write("p.frat", format!("{ORIGINALS}{}\n{FINALS}", steps.replace("; ", "\n")));
    folder
}

#[track_caller]
fn assert_error(error: &frat::Error, status: Status, line: u64, words: &str) {
    assert_eq!((error.status(), error.place()), (status, (line > 0).then_some(Place::Line(line))), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

macro_rules! refusals {
    ($($name:ident: $settings:literal, $steps:literal => $status:ident, $line:literal, $words:literal;)+) => {$(
        #[test]
        fn $name() {
            let (folder, settings) = (folder($steps), options($settings));
            let error = certify(&folder, "p.frat", &settings).unwrap_err();
            assert_error(&error, $status, $line, $words);
            assert_eq!(folder.names(), ["f.cnf", "p.frat"]);
            let linted = frat::lint(&folder.path("p.frat"), Some(&folder.path("f.cnf")), &settings);
            assert_eq!(linted.unwrap_err().to_string(), error.to_string());
        }
    )+};
}

refusals! {
    a_lemma_that_does_not_follow: "", "a 5 0; f 5 0"
        => InvalidProof, 5, "clause 5 () does not follow: unit propagation finds no conflict";
    a_hint_that_is_not_unit: "strict", "a 5 2 0 l 3 0; a 6 0 l 5 3 4 0; f 5 2 0; f 6 0"
        => InvalidProof, 5, "strict mode refuses its hints";
    a_hint_with_open_literals: "strict", "a 5 2 0 l 1 2 0; a 6 0 l 3 5 4 0; f 5 2 0; f 6 0"
        => InvalidProof, 6, "its hint clause 3 (1 -2) (added at line 3) is not unit: (1 -2) are open; a right chain is (5 ";
    a_hint_that_was_deleted: "strict", "a 5 2 0 l 1 2 0; a 7 2 0 l 5 0; d 5 2 0; a 6 0 l 5 3 4 0; f 7 2 0; f 6 0"
        => InvalidProof, 8, "its hint 5 (added at line 5 and deleted at line 7) is not live";
    a_search_in_the_strictest_mode: "strict=2", "a 5 2 0; a 6 0 l 5 3 4 0; f 5 2 0; f 6 0"
        => InvalidProof, 5, "has no hints, and strict mode refuses to search";
    a_missing_final_step_in_strict_mode: "strict", "a 5 2 0 l 1 2 0; a 6 0 l 5 3 4 0; f 6 0"
        => InvalidProof, 5, "clause 5 has no `d` or `f` step";
    an_original_that_the_cnf_lacks: "", "o 5 2 0; a 6 0; f 5 2 0; f 6 0"
        => InvalidProof, 5, "the original clause 5 (2) is not in the CNF";
    a_rat_step_where_only_rup_is_allowed: "rup-only full", "a 5 3 0; a 6 2 0; a 7 0; f 5 3 0; f 6 2 0; f 7 0"
        => InvalidProof, 5, "clause 5 (3) is a valid RAT step on 3, which the option `rup-only` refuses";
    a_rat_step_on_an_assumed_variable: "assumptions=-3", "a 5 3 0; f 5 3 0"
        => InvalidProof, 5, "must not touch the assumed variable 3";
    a_witness_with_both_signs: "full strict", "a 5 3 3 4 -4 0; a 6 2 0; a 7 0; f 5 3 0; f 6 2 0; f 7 0"
        => InvalidProof, 5, "its witness holds both";
    a_clause_deleted_twice: "", "a 5 2 0; a 6 0; d 5 2 0; d 5 2 0; f 6 0"
        => Malformed, 8, "clause 5 is deleted twice: it was added at line 5 and deleted at line 7";
    a_deletion_of_an_unknown_id: "", "d 9 1 0"
        => Malformed, 5, "clause 9 is deleted, but was never added";
    a_deletion_with_other_literals: "", "a 5 2 0; a 6 0; d 5 1 0; f 6 0"
        => Malformed, 7, "clause 5 is deleted as (1), but was added at line 5 as (2)";
    an_id_in_use: "", "a 4 2 0"
        => Malformed, 5, "clause 4 is added, but its id is in use by (-1 -2) (added at line 4)";
    a_relocation_onto_a_live_clause: "", "r 1 2 0"
        => Malformed, 5, "a clause is moved to 2, but its id is in use";
    a_relocation_without_a_partner: "", "r 1 0"
        => Malformed, 5, "1 has no partner";
    a_word_that_is_no_number: "", "a 5 2 x 0"
        => Malformed, 5, "expected a literal, found `x`";
    a_bnn_step: "", "a b 5 1 2 0" => Malformed, 5, "BNN steps";
    a_literal_past_the_limit: "", "a 5 2147483648 0"
        => Limit, 5, "a literal is past the limit of 2147483647";
    an_id_past_the_limit: "", "a 9223372036854775808 1 0"
        => Limit, 5, "a clause id is past the limit";
}

#[test]
fn a_proof_without_the_empty_clause() {
    let folder = folder("a 5 2 0; f 5 2 0");
    assert_error(&certify(&folder, "p.frat", &options("")).unwrap_err(), NoRefutation, 0, "derives no empty clause");
    assert_eq!(frat::lint(&folder.path("p.frat"), None, &options("")).unwrap().verified, 0);
}

#[test]
fn what_strict_mode_refuses_is_otherwise_repaired_and_counted() {
    let report = certify(&folder("a 5 2 0; a 6 0 l 3 5 9 4 0; f 6 0"), "p.frat", &options("")).unwrap();
    assert_eq!((report.hints_used, report.hints_repaired, report.hints_missing, report.unfinalized), (0, 1, 1, 1));
    assert!(report.warnings[0].contains("clause 5 has no `d` or `f` step"));
}

#[test]
fn a_lemma_with_a_wrong_witness_may_be_rat_on_another_literal() {
    let folder = folder("a 6 4 5 4 -1 -2 0; f 6 4 5 0");
    let lint = |settings| frat::lint(&folder.path("p.frat"), Some(&folder.path("f.cnf")), &options(settings));
    assert_eq!(lint("").map(|report| (report.rat_lemmas, report.hints_repaired)).unwrap(), (1, 1));
    assert_error(&lint("strict").unwrap_err(), InvalidProof, 5, "its witness fails on");
}

#[test]
fn lint_lists_each_fault_once() {
    let folder = folder("a 5 0; d 9 1 0; a 6 1 0; a 6 2 0; f 5 0; f 6 1 0");
    let lint = |settings| frat::lint(&folder.path("p.frat"), None, &options(settings)).unwrap_err();
    let places: Vec<_> = lint("").report().faults.iter().map(|fault| fault.place().unwrap()).collect();
    assert_eq!(places, [5, 6, 8].map(Place::Line));
    assert_eq!(lint("max-faults=2").report().faults.len(), 2);
}

#[test]
fn a_deletion_long_ago_is_still_told() {
    let filler: String = (10..40_000).map(|id| format!("a {id} 2 0; d {id} 2 0; ")).collect();
    let error = certify(&folder(&format!("a 5 2 0; d 5 2 0; {filler}d 5 2 0")), "p.frat", &options("")).unwrap_err();
    assert!(error.to_string().ends_with("added at line 5 and deleted at line 6"), "{error}");
}

#[test]
fn wrong_lrat() {
    let folder = folder("c");
    for (lrat, status, line, words) in [
        ("5 2 0 1 0\n", InvalidProof, 1, "no group for the candidate 4"),
        ("5 0 1 0\n", InvalidProof, 1, "the hint 1 is not unit"),
        ("4 d 1 0\n5 2 0 1 2 0\n", InvalidProof, 2, "the hint 1 is not a live clause"),
        ("4 2 0 1 2 0\n", Malformed, 1, "the id 4 is in use"),
        ("5 2 0 1 2 0\n6 0 5 3 4", Malformed, 2, "truncated"),
        ("5 2 0 1 2 0\n", NoRefutation, 0, "no empty clause"),
        (ORIGINALS, Misuse, 0, "looks like FRAT"),
    ] {
        let error = frat::check(&folder.path("f.cnf"), &folder.write("p.lrat", lrat), &options("")).unwrap_err();
        assert_error(&error, status, line, words);
    }
}
