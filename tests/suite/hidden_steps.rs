//! Binary FRAT with a solver's own lines in it, where the step after such a line may read as the end of a comment.

use crate::support::Folder;

/// The original 65, which is (17), and the original 66, which is (-17). All of their bytes are printable.
const POSITIVE: &[u8] = b"oA\"\0";
const NEGATIVE: &[u8] = b"oB#\0";
const LINE: &[u8] = b"c restart\n";

fn with_log(parts: &[&[u8]]) -> Folder {
    let folder = Folder::in_memory();
    folder.write("log", parts.concat());
    folder
}

#[test]
fn a_solvers_line_may_come_before_any_step() {
    // The lemma 67 is (18), and is deleted. The lemma 68 is the empty clause.
    let steps: [&[u8]; 8] =
        [POSITIVE, NEGATIVE, b"aC$\0", b"dC$\0", b"aD\0l\x82\x01\x84\x01\0", b"fA\"\0", b"fB#\0", b"fD\0"];
    for lines_before in 0..1 << steps.len() {
        let with_line = |(index, &step)| [if lines_before >> index & 1 == 1 { LINE } else { b"" }, step];
        let folder = with_log(&steps.iter().enumerate().flat_map(with_line).collect::<Vec<_>>());
        let cnf = folder.write("f.cnf", "p cnf 17 2\n17 0\n-17 0\n");
        for cnf in [None, Some(cnf.as_path())] {
            let report = frat::elaborate(&folder.path("log"), cnf, None, &crate::support::options("strict full"));
            let found = report.map(|report| [report.originals, report.lemmas, report.deletions, report.finalized]);
            assert_eq!(found.map_err(|error| error.to_string()), Ok([2, 2, 1, 3]), "{lines_before:b}");
        }
    }
}

/// Nothing shows whether the original is meant, so a model must be right in both readings.
#[test]
fn a_model_must_satisfy_bytes_that_may_be_an_original() {
    for lines in [LINE, b"c hi\nSAT\n", b"c hi\n c indented\n", b"c hi\ndone\n"] {
        for job in ["frat queries log", "cat log | frat queries -", "frat lint log"] {
            let run = |model| with_log(&[b"o\x01\x02\x03\0", lines, POSITIVE, b"g\0", model]).run(job);
            let refused = run(b"m#\0");
            assert!(refused.status != Some(0) && refused.stderr.contains("the model cannot be checked"), "{refused:?}");
            run(b"m\"\0").succeeds();
        }
    }
}

#[test]
fn any_kind_of_hint_confirms_a_step() {
    with_log(&[LINE, POSITIVE, b"g#\0u#\0l\x82\x01\0"]).run("frat queries log --strict 2").succeeds();
    with_log(&[LINE, b"xoA\"\0xo\x01#\0i\x01\0l\x82\x01\x02\0"]).run("frat elab log").verifies();
}

/// The second line of the comment reads as a model, and a long pipe cannot be read again to rule that out.
#[test]
fn a_proof_from_a_pipe_may_have_a_comment_of_two_lines() {
    let filler = b"a\x03\x02\0d\x03\x02\0".repeat(50_000);
    let folder = with_log(&[b"o\x01\x02\0o\x02\x03\0c phase\nmemory is low\0", &filler, b"a\x03\0"]);
    folder.run("cat log | frat lint -").verifies();
}

#[test]
fn an_original_that_a_later_step_confirms_is_held_against_the_model() {
    let log = |model| with_log(&[b"o\x01\x02\x03\0", LINE, POSITIVE, b"g\0", model, b"dA\"\0"]).run("frat queries log");
    log(b"m#\0").fails(1, "falsifies clause 2 (17)");
    log(b"m\"\0").succeeds();
}

#[test]
fn a_query_after_a_solvers_line_is_checked() {
    let log = |model| with_log(&[b"o\x01\"\0", LINE, b"g\0", LINE, model]).run("frat queries log");
    log(b"m#\0").fails(1, "falsifies clause 1 (17)");
    log(b"m\"\0").succeeds();
}

#[test]
fn bytes_that_nothing_decides_get_a_warning() {
    let folder = with_log(&[b"o\x01\x02\0o\x02\x03\0", LINE, POSITIVE, b"a\x03\0"]);
    let run = folder.run("frat elab log");
    assert!(run.stderr.contains("some bytes read both as a comment and as a solver's line"), "{run:?}");
    run.verifies();
}
