//! Searching for hints while a proof is being written. `make test` also runs the random proofs of the other modules
//! with FRAT_TINY_WINDOWS, which puts a search ahead of each of their backward passes.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use frat::{Options, Report, Writer};

use crate::plain::assert_tidy_lrat;
use crate::support::{Folder, Run, options, pigeonhole, pigeons, wait_until};

fn has_spare_core() -> bool {
    std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
}

fn found_ahead(run: Run) -> u64 {
    count(&run, "hints_found_ahead")
}

/// A count from the JSON of a job that has verified its proof.
fn count(run: &Run, name: &str) -> u64 {
    let json: serde_json::Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    assert_eq!(json["verified"], true, "{run:?}");
    json[name].as_u64().unwrap()
}

/// Only a debug build has tiny windows.
#[cfg(debug_assertions)]
mod in_tiny_windows {
    use super::*;

    const ELAB: &str = "FRAT_TINY_WINDOWS=1 frat elab --json --threads 3";

    #[test]
    fn the_pass_takes_most_chains_from_searchers_in_each_format() {
        let folder = pigeons(5);
        folder.run("frat from-drat f.cnf p.drat binary.frat && frat cat binary.frat text.frat").succeeds();
        let proofs = ["p.drat", "binary.frat", "text.frat"].map(|proof| (proof, ""));
        for (proof, flags) in proofs.into_iter().chain([("binary.frat", "--deletions ignore"), ("p.drat", "--full")]) {
            for source in [proof, &format!("<(cat {proof})")] {
                let run = folder.run(&format!("{ELAB} {source} f.cnf p.lrat --verify {flags}"));
                let missing = count(&run, "hints_missing");
                assert!(3 * found_ahead(run) > 2 * missing, "{source} {flags}");
                assert_tidy_lrat(&pigeonhole(5), &folder.read("p.lrat"), &[], true);
            }
        }
    }

    #[test]
    fn some_options_rule_it_out_and_right_hints_leave_it_nothing_to_do() {
        let folder = pigeons(5);
        for flags in
            ["p.drat --search-ahead off", "p.drat --threads 1", "p.drat --in-memory", "p.drat --rank", "p.frat"]
        {
            assert_eq!(found_ahead(folder.run(&format!("{ELAB} {flags} --cnf f.cnf"))), 0, "{flags}");
        }
    }

    #[test]
    fn hints_that_go_missing_or_wrong_late_are_found() {
        let folder = pigeons(5);
        let frat = folder.run("frat cat p.frat").succeeds();
        let lemma = |line: &&str| line.starts_with("a ");
        let late = frat.lines().filter(lemma).nth(60).unwrap();
        let (early, rest) = frat.split_at(frat.find(late).unwrap());
        let with_hints = |text: &str, hints: &str| -> String {
            text.lines()
                .map(|line| line.split_once(" l ").map_or(format!("{line}\n"), |(step, _)| format!("{step}{hints}\n")))
                .collect()
        };
        folder.write("missing.frat", early.to_owned() + &with_hints(rest, ""));
        folder.write("wrong.frat", with_hints(&frat, " l 1 0"));
        for proof in ["missing.frat", "wrong.frat"] {
            assert!(found_ahead(folder.run(&format!("{ELAB} {proof} f.cnf"))) > 60, "{proof}");
        }
    }

    /// Lemmas 1 and 2 do not follow. One thread proves lemma 9 from clauses 7 and 8, which lemma 11 has marked by then.
    /// A searcher has not seen lemma 11 yet, and prefers the clauses with the lowest ids.
    #[test]
    fn a_kept_chain_that_cites_a_wrong_lemma_costs_no_verdict() {
        let folder = Folder::new();
        let originals = "o 7 1 2 3 0\no 8 1 2 -3 0\no 3 1 -2 4 0\no 4 1 -2 -4 0\no 5 -1 5 0\no 6 -1 -5 0\n";
        let early = "a 1 1 6 0\na 2 2 -6 0\na 9 1 2 0\n";
        let late = "a 10 1 4 0 l 9 3 0\na 11 1 0 l 10 4 7 8 0\na 12 0 l 11 5 6 0\nf 10 1 4 0\nf 11 1 0\nf 12 0\n";
        let finals = [originals, early].concat().replace(['o', 'a'], "f");
        folder.write("p.frat", [originals, early, &"c a pause .\n".repeat(30), late, &finals].concat());
        let run = folder.run(&format!("FRAT_TRACE=1 {ELAB} p.frat --rup-only --input-format frat"));
        assert_eq!(run.stderr.matches("the backward pass starts").count(), 2, "{run:?}");
        assert_eq!(found_ahead(run), 0);
    }

    #[test]
    fn a_rat_step_is_kept_with_its_groups() {
        // The unit (1) is RAT but not RUP, and the group of each candidate needs a hint.
        let cnf = "p cnf 5 8\n-1 2 0\n-1 3 0\n2 4 0\n2 -4 0\n3 4 0\n3 -4 0\n-2 -3 5 6 0\n-2 -3 5 -6 0\n";
        let folder = Folder::new();
        folder.write("f.cnf", cnf.replace("cnf 5 8", "cnf 7 10") + "-2 -3 -5 7 0\n-2 -3 -5 -7 0\n");
        folder.write("p.drat", format!("1 0\n{}5 0\n0\n", "5 6 7 0\nd 5 6 7 0\n".repeat(20)));
        let run = folder.run(&format!("FRAT_TRACE=1 {ELAB} p.drat f.cnf --verify"));
        assert!(
            run.stderr.lines().any(|line| line.starts_with("trace main") && line.ends_with("Rat by a worker's chain")),
            "{run:?}"
        );
        assert!(found_ahead(run) > 0);
    }
}

#[test]
fn the_least_memory_limit_without_searchers_suffices_with_them() {
    let folder = pigeons(7);
    let verifies = |kilobytes: u32, flags: &str| {
        let run = folder.run(&format!("frat elab p.drat f.cnf --memory-limit {kilobytes}K {flags}"));
        assert!(matches!(run.status, Some(0 | 2)), "{run:?}");
        run.status == Some(0)
    };
    let limits: Vec<u32> = (1..8000).collect();
    let least = limits[limits.partition_point(|&kilobytes| !verifies(kilobytes, "--threads 1"))];
    assert!([least, least + 100, 2 * least].into_iter().all(|kilobytes| verifies(kilobytes, "--search-ahead on")));
    if has_spare_core() {
        let slowly = "(head -c 400000 p.drat; sleep .5; tail -c +400001 p.drat)";
        wait_until(|| found_ahead(folder.run(&format!("{slowly} | frat elab - f.cnf --json --memory-limit 64M"))) > 0);
    }
}

/// Logs a long proof without hints. The pauses give the searchers time.
fn log_slowly(writer: &mut Writer, folder: &Folder, has_ids: bool) {
    let frat = folder.run("frat from-drat f.cnf p.drat - --text").succeeds();
    for (index, line) in frat.lines().enumerate() {
        let numbers: Vec<i32> = line[2..].split(' ').map(|word| word.parse().unwrap()).collect();
        let (id, lits) = (numbers[0] as u64, &numbers[1..numbers.len() - 1]);
        let logged = match (&line[..1], has_ids) {
            ("o", true) => writer.original(id, lits),
            ("a", true) => writer.add(id, lits, &[]),
            ("d", true) => writer.delete(id, lits),
            ("f", true) => writer.finalize(id, lits),
            ("o", false) => writer.original_lits(lits),
            ("a", false) => writer.add_lits(lits),
            ("d", false) => writer.delete_lits(lits),
            _ => Ok(()),
        };
        logged.unwrap();
        if index % 4000 == 0 {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

fn elaborate_at_close(folder: &Folder, path: Option<&str>, settings: &str, has_ids: bool) -> Report {
    let (cnf, lrat, path) = (folder.path("f.cnf"), folder.path("p.lrat"), path.map(|name| folder.path(name)));
    let mut writer = Writer::open(path.as_deref(), &options(settings)).unwrap();
    log_slowly(&mut writer, folder, has_ids);
    let report = writer.close_and_elaborate(Some(&cnf), Some(&lrat), None).unwrap();
    assert_eq!(frat::check(&cnf, &lrat, &Options::new()).unwrap().verified, 1);
    report
}

#[test]
fn a_writer_has_searchers_if_it_has_no_path_or_asks_for_them() {
    let folder = pigeons(7);
    let ways = [
        (None, "", true),
        (None, "compress=zstd", false),
        (Some("out.frat"), "search-ahead=on proof-format=text", true),
    ];
    for (path, settings, has_ids) in ways.into_iter().filter(|_| has_spare_core()) {
        // On a busy machine the searchers may get no turn in one run.
        wait_until(|| elaborate_at_close(&folder, path, settings, has_ids).hints_found_ahead > 0);
    }
    for (path, settings) in [(Some("out.frat"), ""), (None, "background=false"), (None, "search-ahead=off")] {
        assert_eq!(elaborate_at_close(&folder, path, settings, true).hints_found_ahead, 0, "{settings}");
    }
}

#[test]
fn a_writer_that_cannot_use_searchers_says_so() {
    let folder = pigeons(3);
    for settings in ["proof-format=drat", "check=background", "deletions=ignore"] {
        let warnings = |more| elaborate_at_close(&folder, None, &format!("{settings} {more}"), false).warnings;
        assert!(
            warnings("search-ahead=on").concat().contains("`search-ahead` has no effect on a writer"),
            "{settings}"
        );
        assert_eq!(warnings(""), [""; 0]);
    }
}

/// The scheduling policy of each searcher of a process.
fn policies_of_searchers(process: &Child) -> Vec<String> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", process.id())).unwrap();
    let stats = threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("stat")).ok());
    stats.filter_map(|stat| Some(stat.split_once("(frat-ahead) ")?.1.split(' ').nth(38)?.to_owned())).collect()
}

#[test]
fn a_pipe_has_a_searcher_of_the_lowest_priority_unless_there_is_one_core() {
    const SCHED_IDLE: &str = "5";
    if !(cfg!(target_os = "linux") && has_spare_core()) || crate::support::emulator().is_some() {
        return;
    }
    let folder = pigeons(7);
    let drat = folder.read("p.drat");
    let one_core = "taskset -c $(taskset -pc $$ | grep -o '[0-9]*$')";
    for (prefix, expected) in [("", vec![SCHED_IDLE]), (one_core, vec![])] {
        let mut command = folder.command(&format!("exec {prefix} frat elab - f.cnf --json --threads 2"));
        let mut elab = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut pipe = elab.stdin.take().unwrap();
        pipe.write_all(drat.as_bytes()).unwrap();
        wait_until(|| policies_of_searchers(&elab) == expected);
        std::thread::sleep(Duration::from_millis(300));
        assert_eq!(policies_of_searchers(&elab), expected);
        drop(pipe);
        assert!(found_ahead(elab.wait_with_output().unwrap().into()) == 0 || !expected.is_empty());
    }
}
