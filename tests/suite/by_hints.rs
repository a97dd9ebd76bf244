//! FRAT with all its hints, which is verified without the backward pass. The option `rank` needs the backward pass, and
//! so gives these tests something to compare with.

use frat::{Report, Status};

use crate::random::Case;
use crate::soundness::{certifies, for_cases};
use crate::support::{Folder, certify, dimacs, failure, options, pigeons, verdict};

/// Whether the program verifies the proof by its hints alone.
fn takes_the_short_way(folder: &Folder, arguments: &str) -> bool {
    folder.run(&format!("FRAT_TRACE=1 frat elab {arguments}")).stderr.contains("the hints alone verify the proof")
}

fn counts(report: Report) -> Vec<(&'static str, u64)> {
    report.counts().collect()
}

/// A proof that has many blocks, and enough hints for threads. It is `p.frat` in binary, and returned as lines of text.
fn long_proof() -> (Folder, Vec<String>) {
    let folder = pigeons(8);
    let text = folder.run("frat cat p.frat --text").succeeds();
    assert!(folder.bytes("p.frat").len() > 300_000);
    (folder, text.lines().map(|line| format!("{line}\n")).collect())
}

#[test]
fn any_number_of_threads_writes_what_the_backward_pass_writes() {
    let (folder, lines) = long_proof();
    folder.write("text", lines.concat());
    let (expected_counts, expected_lrat) =
        (counts(certify(&folder, "p.frat", &options("rank")).unwrap()), folder.read("p.lrat"));
    for (proof, threads) in [("p.frat", 1), ("p.frat", 4), ("text", 2)] {
        assert_eq!(counts(certify(&folder, proof, &options(&format!("threads={threads}"))).unwrap()), expected_counts);
        assert!(folder.read("p.lrat") == expected_lrat);
    }
    assert!(takes_the_short_way(&folder, "p.frat f.cnf") && takes_the_short_way(&folder, "text"));
}

#[test]
fn a_fault_is_found_wherever_it_lies_in_a_long_proof() {
    let (folder, lines) = long_proof();
    let lines_with = |letter| (0..lines.len()).filter(|&index| lines[index].starts_with(letter)).collect::<Vec<_>>();
    let (additions, deletions) = (lines_with('a'), lines_with('d'));
    let without_last_hint = |line: &str| format!("{} 0\n", line.trim_end_matches(" 0\n").rsplit_once(' ').unwrap().0);
    for third in 0..3 {
        let [addition, deletion] = [&additions, &deletions].map(|all| all[(all.len() - 2) * third / 2]);
        for (index, line, status) in [
            (addition, without_last_hint(&lines[addition]), Status::InvalidProof),
            (deletion, lines[deletion].replace(" 0\n", " 999 0\n"), Status::Malformed),
        ] {
            folder.write("in", [&lines[..index], &[line], &lines[index + 1..]].concat().concat());
            assert_eq!(failure(certify(&folder, "in", &options("threads=3 strict=2"))), Some(status), "line {index}");
        }
    }
}

#[test]
fn the_hints_of_a_lemma_that_is_not_needed_must_be_well_formed() {
    let folder = Folder::in_memory();
    folder.write("f.cnf", "p cnf 2 2\n1 0\n-1 0\n");
    let text = |hint: &[u8]| {
        let (start, end) = (b"o 1 1 0\no 2 -1 0\na 3 2 0 l ", b"0\na 4 0 l 1 2 0\nf 1 1 0\nf 2 -1 0\nf 3 2 0\nf 4 0\n");
        [&start[..], &b"1 ".repeat(50), hint, &b" 2 ".repeat(50), end].concat()
    };
    let binary = |hint: &[u8]| {
        let (start, end) =
            (b"o\x01\x02\0o\x02\x03\0a\x03\x04\0l", b"\0a\x04\0l\x02\x04\0f\x01\x02\0f\x02\x03\0f\x03\x04\0f\x04\0");
        [&start[..], &[2; 50], hint, &[4; 50], end].concat()
    };
    for proof in [text(b"-123456789012"), binary(b"\xff\xff\xff\xff\xff\x01")] {
        folder.write("in", proof);
        assert!(takes_the_short_way(&folder, "in f.cnf"));
    }
    for (proof, cause) in [
        (text(b"-0"), "line 3: expected a clause id, found `-0`"),
        (text(b"1-2"), "line 3: expected a clause id, found `1-2`"),
        (text(&[b'9'; 20]), "line 3: a clause id is past the limit"),
        (binary(b"\x01"), "byte 8: expected a clause id, found -0"),
        (binary(b"\x82\0"), "byte 8: a clause id ends in a zero byte"),
        (binary(&[0xff; 10]), "byte 8: a clause id is past the limit"),
    ] {
        let error = frat::elaborate(&folder.write("in", proof), None, None, &options("input-format=frat")).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_hint_must_name_a_clause_that_is_live_under_that_id() {
    let folder = Folder::in_memory();
    folder.write("f.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    for (steps, is_right) in [
        ("r 1 2 2 7 0\na 3 0 l 2 7 0\nf 2 1 0\nf 7 -1 0\n", true),
        ("r 1 5 0\na 3 0 l 1 2 0\nf 5 1 0\nf 2 -1 0\n", false),
        ("a 4 1 0 l 1 0\nd 1 1 0\na 3 0 l 1 2 0\nf 4 1 0\nf 2 -1 0\n", false),
        ("a 4 1 0 l 4 0\na 3 0 l 4 2 0\nf 4 1 0\nf 1 1 0\nf 2 -1 0\n", false),
    ] {
        folder.write("in", format!("o 1 1 0\no 2 -1 0\n{steps}f 3 0\n"));
        assert_eq!(takes_the_short_way(&folder, "in f.cnf"), is_right, "{steps}");
        assert_eq!(verdict(certify(&folder, "in", &options("strict=2"))), is_right, "{steps}");
    }
}

/// Completes the lemmas of a FRAT proof with the originals and the `f` steps.
fn with_originals(folder: &Folder, cnf: &[&str], lemmas: &[&str]) {
    let originals = (1..).zip(cnf).map(|(id, clause)| format!("o {id} {clause} 0"));
    let steps: Vec<String> = originals.chain(lemmas.iter().map(|&step| step.to_owned())).collect();
    let finals = steps.iter().map(|step| format!("f {}", step[2..].split(" l ").next().unwrap()));
    folder.write("f.cnf", cnf.iter().map(|clause| format!("{clause} 0\n")).collect::<String>());
    folder.write("in", steps.iter().cloned().chain(finals).collect::<Vec<_>>().join("\n"));
}

#[test]
fn a_rup_lemma_without_hints_is_not_written_as_a_blocked_clause() {
    let folder = Folder::in_memory();
    let lemmas =
        ["a 5 -4 1 3 0 l 1 0", "a 6 4 -1 2 0", "a 7 4 -1 0 l 6 3 0", "a 8 -4 1 0 l 5 4 0", "a 9 4 0 l 7 1 4 0"];
    with_originals(&folder, &["1 3", "-1 2", "-1 -2", "1 -3"], &[&lemmas[..], &["a 10 0 l 9 8 2 3 0"]].concat());
    assert_eq!(certify(&folder, "in", &options("")).unwrap().rat_lemmas, 0);
}

#[test]
fn a_rat_step_has_hints_even_if_the_core_needs_none_of_its_groups() {
    let folder = Folder::in_memory();
    let lemmas = ["a 4 -3 2 0 l 1 2 0", "a 5 3 0 l -4 1 2 0", "a 6 -3 1 0 l 3 1 0", "a 7 0 l 5 6 2 3 0"];
    with_originals(&folder, &["1 2", "-1 2", "-2"], &lemmas);
    let report = certify(&folder, "in", &options("")).unwrap();
    assert!(takes_the_short_way(&folder, "in f.cnf"));
    assert_eq!([report.hints_used, report.hints_missing], [3, 0]);
}

/// Drops, repeats or moves a line, or changes one of its numbers.
fn damage(case: &mut Case, lines: &mut Vec<String>) {
    let (one, other) = (case.rng.usize(..lines.len()), case.rng.usize(..lines.len()));
    match case.rng.u8(..6) {
        0 => lines[one].clear(),
        1 => lines.insert(other, lines[one].clone()),
        2 => lines.swap(one, other),
        _ => {
            let mut words: Vec<String> = lines[one].split(' ').map(str::to_owned).collect();
            let index = case.rng.usize(..words.len());
            words[index] = case.rng.i32(-7..12).to_string();
            lines[one] = words.join(" ");
        }
    }
}

#[test]
fn random_hinted_proofs_get_the_verdict_of_the_backward_pass() {
    let (mut verified, mut refused) = (0, 0);
    for_cases(2000, |case, folder| {
        let [cnf, proof, hinted] = ["f.cnf", "p.frat", "hinted"].map(|name| folder.path(name));
        if !verdict(frat::refrat(&proof, &hinted, &options("proof-format=text").with("cnf", &cnf).unwrap())) {
            return;
        }
        let mut lines: Vec<String> = folder.read("hinted").lines().map(str::to_owned).collect();
        (0..case.rng.u8(..3)).for_each(|_| damage(case, &mut lines));
        if case.rng.u8(..8) == 0 {
            let (index, lit) = (case.rng.usize(..case.cnf.len()), case.lits(1, 7)[0]);
            case.cnf[index].push(lit);
            folder.write("f.cnf", dimacs(&case.cnf));
        }
        folder.write("in", lines.join("\n"));
        let settings = ["input-format=frat", "input-format=frat strict=2"][case.rng.usize(..2)];
        let verdicts = ["", "rank"].map(|more| certifies(case, folder, "in", &format!("{settings} {more}")));
        assert_eq!(verdicts[0], verdicts[1], "{}", folder.read("in"));
        (verified, refused) = (verified + u32::from(verdicts[0]), refused + u32::from(!verdicts[0]));
    });
    assert!(verified > 200 && refused > 200, "{verified} {refused}");
}
