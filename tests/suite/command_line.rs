//! The program: its arguments, its lines and its exit statuses.

use crate::support::{FIGURE_CNF, figure, has_peer, pigeons};

#[test]
fn the_flags_of_frat_rs_go_anywhere() {
    let folder = figure();
    folder.run("frat elab --full p.frat -m256 f.cnf -ss p.lrat -v -c && frat lratchk f.cnf p.lrat").verifies();
    assert!(folder.run("frat elab p.frat").succeeds().contains("no CNF was given"));
}

#[test]
fn the_verdict_stays_out_of_lrat_on_standard_output() {
    let folder = figure();
    assert_eq!(folder.run("frat elab p.frat f.cnf -q").succeeds(), "s VERIFIED\n");
    let run = folder.run("frat elab p.frat f.cnf - -q");
    assert!(run.stderr == "s VERIFIED\n" && run.stdout.lines().all(|line| line.ends_with(" 0")), "{run:?}");
}

#[test]
fn json_names_the_place_of_a_fault() {
    let folder = figure();
    folder.write("wrong.drat", "c a comment\n0\n");
    let run = folder.run("frat elab wrong.drat f.cnf --json");
    let json: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(json["status"] == "INVALID_PROOF" && json["verified"] == false && run.status == Some(1), "{json}");
    assert!(json["error"]["file"] == "wrong.drat" && json["error"]["line"] == 2, "{json}");
}

#[test]
fn swapped_arguments_are_named_and_lose_nothing() {
    let folder = figure();
    folder.run("frat elab p.frat f.cnf p.lrat; cp f.cnf g.cnf; ln -s p.frat link; ln p.drat twin").succeeds();
    let before: Vec<_> = folder.names().iter().map(|name| folder.bytes(name)).collect();
    for (job, words) in [
        ("elab f.cnf p.frat", "f.cnf: this looks like a CNF, but a proof belongs here; are the arguments swapped?"),
        ("check p.lrat f.cnf", "swapped"),
        ("from-drat p.drat f.cnf out", "swapped"),
        ("elab p.frat f.cnf g.cnf", "an existing CNF"),
        ("elab p.frat f.cnf link", "also an input"),
        ("elab - f.cnf twin <p.drat", "also an input"),
        ("elab p.frat f.cnf --core f.cnf", "also an input"),
        ("elab p.frat f.cnf out --core ./out", "two outputs"),
        ("strip-frat p.frat p.frat", "also an input"),
        ("elab p.drat", "needs its CNF"),
        ("check f.cnf p.drat", "`frat elab` is the job"),
        ("elab p.frat p.lrat", "a CNF belongs here"),
        ("elab - -", "only one input"),
        ("elab p.frat f.cnf out.gz", "end the name in .zst"),
        ("elab p.frat --threads many", "option `threads` takes"),
        ("elab p.frat --unknown", "unexpected argument"),
    ] {
        folder.run(&format!("frat {job}")).fails(2, words);
    }
    folder.run("frat elab absent f.cnf").fails(3, "absent: cannot open");
    assert_eq!(folder.names().iter().map(|name| folder.bytes(name)).collect::<Vec<_>>(), before);
}

#[test]
fn a_named_pipe_is_written_and_not_replaced() {
    figure().run("mkfifo pipe; frat elab p.frat f.cnf pipe -q >&2 & frat check f.cnf pipe; test -p pipe").verifies();
}

#[test]
fn help_completions_and_man_pages_know_every_job() {
    let folder = figure();
    let help = folder.run("frat --help").succeeds();
    assert!(help.contains("Examples:") && help.contains("Exit status:"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("frat completions {shell}")).succeeds().contains("strip-frat"));
    }
    folder.run("frat man pages").succeeds();
    assert!(folder.read("pages/frat.1").contains(r"frat\-strip\-frat(1)"));
    let page = folder.read("pages/frat-elab.1");
    assert!(page.contains(r"\-\-core\-ids") && page.contains("frat elab p.frat"), "{page}");
    assert!(folder.read("pages/frat-drat-trim.1").contains("write TraceCheck"));
    assert_eq!(folder.run("frat man f.cnf").status, Some(3));
}

#[test]
fn usage_errors_are_json_when_that_is_asked_for() {
    let folder = figure();
    for (line, cause) in [
        ("--json elab", "not provided: <PROOF>"),
        ("check a b --fast --json", "unexpected argument '--fast'"),
        ("--json verify", "unrecognized subcommand 'verify'"),
        ("elab p.frat --json --threads many", "option `threads` takes"),
    ] {
        let run = folder.run(&format!("frat {line}"));
        assert_eq!((run.status, run.stdout.lines().count()), (Some(2), 1), "{run:?}");
        let parts = [r#""status":"MISUSE""#, r#""verified":false"#, cause];
        assert!(parts.iter().all(|part| run.stdout.contains(part)), "{run:?}");
    }
    assert_eq!(folder.run("frat elab").stdout, "");
    assert!(folder.run("frat elab --json --help").succeeds().starts_with("Verify a proof"));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn a_progress_bar_shows_on_a_terminal_only() {
    let folder = pigeons(6);
    let shown = folder.run("TERM=xterm script -qec 'stty cols 80; frat elab p.drat f.cnf' /dev/null").succeeds();
    let first_percent = shown.split_once('%').unwrap().0;
    assert!(shown.contains("elaborating") && !first_percent.ends_with("100"), "{shown}");
    assert_eq!(folder.run("frat elab p.drat f.cnf").stderr, "");
}

#[test]
fn scripts_for_drat_trim_work() {
    let folder = figure();
    folder.run("frat drat-trim f.cnf -w -U -f -I -t 100 -L p.lrat -c core.cnf -l lemmas <p.drat").verifies();
    folder.run("frat check f.cnf p.lrat && frat drat-trim core.cnf lemmas -C -l binary").verifies();
    folder.run("frat drat-trim f.cnf binary -i").verifies();
    assert!(folder.read("core.cnf").lines().skip(1).all(|line| FIGURE_CNF.contains(line)));
    let wrong = folder.run("echo 0 | frat drat-trim f.cnf");
    assert!(wrong.stdout.ends_with("s NOT VERIFIED\n") && wrong.status == Some(1), "{wrong:?}");
    folder.run("frat drat-trim f.cnf p.drat -S").fails(2, "the flag -S is not supported");
    let endless = folder.run("yes 'd 9 0' | frat drat-trim f.cnf -t 0.1");
    assert_eq!((endless.status, &endless.stdout[..]), (Some(1), "s TIMEOUT\n"));
}

#[test]
fn drat_trim_prints_the_size_of_the_core_beside_its_outputs() {
    let folder = figure();
    folder.write("p.drat", "5 6 0\n5 7 0\n5 8 0\n5 9 0\n-3 -4 0\n-4 0\n3 0\n0\n");
    let printed = folder.run("frat drat-trim f.cnf p.drat -L p.lrat").succeeds();
    let lemmas: Vec<_> = folder.read("p.lrat").lines().filter(|line| !line.contains('d')).map(str::to_owned).collect();
    let hints: usize = lemmas.iter().map(|line| line.split(' ').skip_while(|&word| word != "0").count() - 2).sum();
    let lines =
        format!("c 8 of 8 clauses in core\nc {} of 8 lemmas in core using {hints} resolution steps\n", lemmas.len());
    assert!(printed.starts_with(&lines), "{printed}");
    for output in ["-L -", "-c -", "-l -", "-l /dev/stdout", "-c /dev/fd/3 3>&1"] {
        let run = folder.run(&format!("frat drat-trim f.cnf p.drat {output}"));
        assert!(run.stderr.ends_with("s VERIFIED\n") && !run.stdout.lines().any(|line| line.starts_with(['c', 's'])));
    }
}

#[test]
fn the_other_commands_of_frat_rs_are_accepted() {
    figure().run("frat from-pr -O f.cnf p.drat out -q && frat dratchk f.cnf p.drat").verifies();
}

#[test]
fn no_name_or_argument_can_print_a_verdict() {
    let folder = figure();
    for job in ["elab", "elab p.frat f.cnf --threads", "elab p.frat f.cnf out", "drat-trim f.cnf", "elab p.frat", ""] {
        for word in [r"$'x\ns VERIFIED\n'", r"$'-x\ns VERIFIED\n'"] {
            let run = folder.run(&format!("frat {job} {word} 2>&1"));
            assert!(run.status != Some(0) && !run.stdout.lines().any(|line| line == "s VERIFIED"), "{run:?}");
        }
    }
    folder.write("x\ns VERIFIED\n", "p cnf 1 9\n1 0\n");
    assert!(folder.run("echo 0 | frat elab - x*").stderr.starts_with(r"frat: warning: x\ns VERIFIED\n: the header"));
}

#[test]
fn lint_is_told_where_to_keep_numbered_drat() {
    let folder = crate::support::figure();
    folder.run("frat lint p.drat f.cnf --in-memory").verifies();
    folder.run("frat lint p.drat f.cnf --tmpdir missing").fails(3, "missing");
}

#[test]
fn drat_trim_tells_a_derivation_and_a_fatal_warning() {
    let folder = figure();
    let derivation = folder.run("echo '-3 -4 0' | frat drat-trim f.cnf -f");
    assert!(derivation.stdout.ends_with("s DERIVATION\n") && derivation.status == Some(1), "{derivation:?}");
    for (proof, flag) in [("-3 -4 0", ""), ("5 0\n-5 0", "-f"), ("5 0\n-5 0\n-3 -4 0", "-f")] {
        assert!(
            folder.run(&format!("echo '{proof}' | frat drat-trim f.cnf {flag}")).stdout.ends_with("s NOT VERIFIED\n")
        );
    }
    folder.run("frat drat-trim f.cnf p.drat -W").verifies();
    folder.run("(echo 'd 1 2 0'; cat p.drat) | frat drat-trim f.cnf -W").fails(80, "a warning is fatal");
}

/// drat-trim warns of such a deletion, and so stops under `-W`.
#[test]
fn the_lemmas_for_drat_trim_delete_no_unit_clause() {
    let folder = pigeons(4);
    let report = folder.run("frat drat-trim f.cnf p.drat -l lemmas >&2 && frat elab lemmas f.cnf --json").succeeds();
    assert!(report.contains(r#""ignored_deletions":0,"#) && report.contains(r#""absent_deletions":0,"#), "{report}");
    assert!(folder.read("lemmas").contains("d "));
    assert!(!has_peer("drat-trim") || folder.run("drat-trim f.cnf lemmas -W").stdout.contains("s VERIFIED"));
}

#[test]
fn a_failure_asks_first_for_the_likeliest_cause() {
    let folder = figure();
    folder.write("other.cnf", FIGURE_CNF.replace("1 2 -3 0", "1 2 -3 4 0"));
    folder.write("deleting.drat", "d 1 2 -3 0\n0\n");
    for proof in ["p.frat", "deleting.drat"] {
        folder.run(&format!("frat elab {proof} other.cnf")).fails(1, "is this the CNF that was solved?");
    }
    // The variable 5 stands for 3 and 4, and the other lemmas need its definition.
    folder.write("factor.drat", "5 -3 0\n-5 -4 0\n-3 -4 0\n");
    folder.run("frat lint factor.drat f.cnf --rup-only").fails(1, "--factor=false");
    folder.run("echo 9 5 -3 0 0 | frat check f.cnf - --rup-only").fails(1, "--factor=false");
    folder.write("f.cnf", "p cnf 3 2\n1 2 0\n3 0\n");
    let run = folder.run("echo 1 0 | frat lint - f.cnf --rup-only");
    assert!(run.stderr.contains("RAT") && !run.stderr.contains("factor"), "{run:?}");
}
