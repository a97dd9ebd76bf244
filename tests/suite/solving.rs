//! `frat solve`, with shell scripts as solvers. The tests in Python run the real ones.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::Duration;

use frat::{Answer, Options, Status};

use crate::support::{Folder, Run, failure, figure, pigeons, wait_until};

const SATISFIABLE: &str = "p cnf 3 2\n1 2 0\n-1 3 0\n";
const REFUTES: &str = "cp p.drat $2; echo s UNSATISFIABLE; exit 20";

/// Runs a script as the solver, with the formula as `$1` and the proof as `$2`. No run may leave a temporary file.
fn solve(folder: &Folder, flags: &str, script: &str) -> Run {
    folder.write("solver.sh", script);
    let run = folder.run(&format!("frat solve {flags} -- sh solver.sh"));
    assert!(!folder.names().concat().contains("frat-solve"), "{:?}", folder.names());
    run
}

#[track_caller]
fn assert_answers(run: &Run, status: i32, start: &str) {
    assert!(run.status == Some(status) && run.stdout.starts_with(start), "{run:?}");
    assert_eq!(run.stdout.lines().filter(|line| line.starts_with('s')).count(), 1, "{run:?}");
}

#[test]
fn a_right_refutation_is_written_however_the_solver_writes_and_announces_it() {
    let folder = pigeons(7);
    folder.run("frat elab p.drat f.cnf own.lrat --binary && gzip -k p.drat").succeeds();
    for script in [
        REFUTES,
        "cp p.frat $2; echo UNSATISFIABLE",
        "cp own.lrat $2; exit 20",
        "cp p.drat.gz $2",
        "head -c 300000 p.drat >$2; sleep .2; tail -c +300001 p.drat >>$2; printf 's UNSATISFIABLE\r\n'",
        "head -c 200000 p.frat >$2; sleep .2; tail -c +200001 p.frat >>$2; exit 20",
        "cp p.drat $2.tmp; mv $2.tmp $2; exit 20",
        "echo 1 0 >$2; sleep .2; cp p.frat $2.tmp; mv $2.tmp $2; exit 20",
        "head -c 1000000 /dev/zero >$2; sleep .2; cp p.drat $2; exit 20",
    ] {
        let run = solve(&folder, "f.cnf --lrat p.lrat", script);
        assert_answers(&run, 20, "s UNSATISFIABLE\n");
        assert_eq!(run.stderr, "", "{script}");
        folder.run("frat check f.cnf p.lrat && rm p.lrat").verifies();
    }
}

#[test]
fn a_right_model_is_printed_whatever_became_of_the_proof() {
    let folder = figure();
    folder.write("sat.cnf", SATISFIABLE);
    for script in [
        "echo s SATISFIABLE; echo v 1 -2; echo c between; echo v 3 0; exit 10",
        "echo rubbish >$2; sleep .1; printf 'v 1 -2 3'; exit 10",
        "echo '| 100 |'; echo SAT; echo 1 -2 3 0; echo 7 seconds; echo SATISFIABLE",
        "yes c talk | head -300000; printf 's SATISFIABLE\nv -1 2 0\ns SATISFIABLE\nv%9000s 1 -2 3 0\n'",
    ] {
        let run = solve(&folder, "sat.cnf --lrat p.lrat -q", script);
        assert!(
            run.status == Some(10) && run.stdout == "s SATISFIABLE\nv 1 -2 3 0\n" && run.stderr.is_empty(),
            "{run:?}"
        );
    }
    assert!(!folder.path("p.lrat").exists());
    folder.write("p.lrat", "9 0 1 2 0\n");
    let run = solve(&folder, "sat.cnf --lrat p.lrat --json", "echo v 2 3 0; exit 10");
    let json: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(json["answer"] == "SATISFIABLE" && json["model"] == serde_json::json!([2, 3]) && json["verified"] == false);
    assert!(run.stderr.contains("p.lrat: there is no refutation, so this older file is left"), "{run:?}");
}

#[test]
fn a_solver_that_gives_up_or_runs_out_of_time_has_no_answer() {
    let folder = figure();
    for script in [
        "echo 1 >$2; echo s UNKNOWN",
        "echo s INDETERMINATE; exit 15",
        "echo 1 2 -3 4 0 >$2",
        "true",
        "cp p.drat $2; echo s UNSATISFIABLE; sleep 999",
    ] {
        assert_answers(&solve(&folder, "f.cnf --lrat p.lrat --timeout 1.5", script), 0, "s UNKNOWN\n");
        assert!(!folder.path("p.lrat").exists());
    }
}

#[test]
fn each_failure_names_its_cause_and_leaves_no_output() {
    let folder = figure();
    folder.write("sat.cnf", SATISFIABLE);
    folder.write("cut.cnf", "p cnf 3 2\n1 2 0\n");
    for (cnf, script, status, words) in [
        (
            "f",
            "cp p.drat $2; echo s UNSATISFIABLE; kill -SEGV $$",
            1,
            "status -11, because it was killed by signal 11 (SIGSEGV)",
        ),
        ("f", "yes | head -99999 >&2; echo why >&2; echo last; exit 3", 1, "the solver ended with status 3: why; last"),
        ("f", "echo s UNSATISFIABLE; exit 20", 1, "the solver has written no proof"),
        ("f", "touch $2; exit 20", 1, "the file is empty"),
        (
            "f",
            "cp p.drat $2; echo s UNSATISFIABLE; exit 10",
            1,
            "`s UNSATISFIABLE`, which contradicts its exit status 10",
        ),
        ("f", "cp p.drat $2; echo s UNKNOWN; exit 20", 1, "`s UNKNOWN`, which contradicts its exit status 20"),
        ("f", "cp p.drat $2; echo s SATISFIABLE; echo s UNSATISFIABLE", 1, "prints both `s SATISFIABLE` and `s UNSAT"),
        ("f", "echo 0 >$2; exit 20", 1, "the solver's proof: line 1: "),
        ("f", "printf 'a\\002\\004' >$2; exit 20", 2, "truncated"),
        ("sat", REFUTES, 1, "does not follow"),
        ("sat", "echo s SATISFIABLE; exit 10", 1, "prints no model"),
        ("sat", "echo v 1 2 -3 0; exit 10", 1, "does not satisfy the formula; the model falsifies clause 2"),
        ("sat", "echo v 1 -1 2 3 0; exit 10", 1, "the solver's model does not satisfy"),
        ("sat", "echo v 1 three 0; exit 10", 2, "the solver's model: "),
        ("cut", "echo v 1 0; exit 10", 2, "a model could falsify a clause that was lost"),
        (
            "f",
            "printf 'x\\ns VERIFIED\\rs UNSATISFIABLE\\033[2J' | tee /dev/stderr; exit 1",
            1,
            "status 1: s VERIFIED\\rs",
        ),
    ] {
        let run = solve(&folder, &format!("{cnf}.cnf --lrat p.lrat --core core.cnf"), script);
        assert!(
            run.stdout == "s NOT VERIFIED\n" && run.stderr.lines().all(|line| line.starts_with("frat: ")),
            "{run:?}"
        );
        assert!(run.status == Some(status) && run.stderr.contains(words), "{script}: {run:?}");
        assert!(!folder.path("p.lrat").exists() && !folder.path("core.cnf").exists());
    }
    folder.run("frat solve f.cnf -- ./absent").fails(3, "cannot run the solver './absent': No such file");
    folder.run("frat solve f.cnf --lrat f.cnf -- touch ran").fails(2, "also an input");
    folder.run("frat solve f.cnf --lrat absent/p.lrat -- touch ran").fails(3, "cannot create");
    folder.run("frat solve f.cnf --timeout=-1 -- touch ran").fails(2, "--timeout");
    assert!(!folder.path("ran").exists());
    assert_answers(&solve(&folder, "cut.cnf --relaxed", "echo v 1 0; exit 10"), 10, "s SATISFIABLE\nv 1 0\n");
}

#[test]
fn the_solver_sees_the_formula_that_we_have_read() {
    let folder = Folder::new();
    folder.write("odd.cnf", "\u{feff}c odd\r\np cnf 1 9\r\n1\t2\r\n0 -1 3 0\r\n%\r\n0\r\n");
    folder.write("solver.sh", "cat $1 >seen; echo s UNKNOWN");
    for line in [
        "frat solve odd.cnf -- sh solver.sh",
        "xz <odd.cnf | frat solve - -- sh solver.sh {cnf} --proof={proof}",
        "frat solve <(cat odd.cnf) -- sh solver.sh - {proof}",
    ] {
        folder.run(&format!("rm -f seen; {line}")).succeeds();
        assert_eq!(folder.read("seen"), SATISFIABLE, "{line}");
    }
    folder.run("frat solve odd.cnf --assumptions 4,-1 -- sh solver.sh").succeeds();
    assert_eq!(folder.read("seen"), "p cnf 4 4\n1 2 0\n-1 3 0\n4 0\n-1 0\n");
}

#[test]
fn the_copy_of_the_formula_is_private_in_a_public_folder() {
    let folder = figure();
    folder.write("solver.sh", "ls -ld ${1%/*} >seen");
    for (mode, expected) in [("1777", "drwx------"), ("770", "drwxrwx---")] {
        folder.run(&format!("mkdir -m {mode} {mode}; frat solve f.cnf --tmpdir {mode} -- sh solver.sh")).succeeds();
        assert!(folder.read("seen").starts_with(expected), "{}", folder.read("seen"));
    }
}

#[test]
fn assumptions_bind_both_answers() {
    let folder = Folder::new();
    folder.write("f.cnf", SATISFIABLE);
    let run = solve(&folder, "f.cnf --assumptions 1,-3 --lrat p.lrat", "echo 0 >$2; exit 20");
    assert_answers(&run, 20, "s UNSATISFIABLE\n");
    assert!(run.stdout.contains("under the assumptions 1,-3"), "{run:?}");
    folder.run("frat check f.cnf p.lrat --assumptions 1,-3").verifies();
    solve(&folder, "f.cnf --assumptions -1", "echo v 1 2 3 0; exit 10").fails(1, "assum");
}

#[test]
fn the_words_of_the_solver_reach_it_as_they_are() {
    let folder = figure();
    folder.write("solver.sh", "printf '[%s]' \"$1\" \"$2\" \"$3\" \"${4##*/}\" >seen");
    folder
        .run("mkdir '{cnf}'; frat solve f.cnf --tmpdir '{cnf}' -- sh solver.sh -m256 '$HOME; a b' --json {proof}")
        .succeeds();
    assert_eq!(folder.read("seen"), "[-m256][$HOME; a b][--json][proof]");
}

#[test]
fn the_library_answers_like_the_program() {
    let folder = figure();
    let (cnf, none) = (folder.path("f.cnf"), &Options::new());
    let solve = |script: &str, timeout| {
        let script = format!("cd '{}'; {script}", folder.root().display());
        frat::solve(&cnf, &["sh", "-c", &script, "sh"], None, timeout, none)
    };
    let (answer, report) = solve(REFUTES, Some(Duration::MAX)).unwrap();
    assert!(answer == Answer::Unsatisfiable && report.verified == 1 && !report.core_ids.is_empty());
    let (answer, report) = solve("sleep 999", Some(Duration::from_millis(50))).unwrap();
    assert!(answer == Answer::TimedOut && report.verified == 0);
    assert_eq!(solve("echo s UNKNOWN", None).unwrap().0, Answer::GaveUp);
    assert_eq!(failure(frat::solve(&cnf, &[""; 0], None, None, none)), Some(Status::Misuse));
    assert_eq!(failure(frat::solve(&cnf, &["a\0b"], None, None, none)), Some(Status::Io));
}

/// The disk is a small file system of its own, which only some systems let an ordinary user mount.
#[test]
fn a_full_disk_is_named() {
    let folder = pigeons(7);
    let on_small_disk =
        |line: &str| folder.run(&format!("unshare -rm sh -c 'mount -t tmpfs -o size=200k none small && {line}'"));
    std::fs::create_dir(folder.path("small")).unwrap();
    if on_small_disk("true").status != Some(0) {
        return eprintln!("note: no file system can be mounted here, so no disk is filled");
    }
    for script in ["cp p.drat $2 2>/dev/null; exit 20", "cp p.frat $2 2>/dev/null || exit 1"] {
        folder.write("solver.sh", script);
        on_small_disk("frat solve f.cnf --lrat p.lrat --tmpdir small -- sh solver.sh")
            .fails(3, "No space left on device");
        assert!(!folder.path("p.lrat").exists());
    }
}

/// Starts children, of which only a subreaper finds the last two: one in a session of its own, and an orphan in one.
fn family() -> String {
    let escaped = "setsid sleep 999 & echo $! >>started; (setsid sleep 999 & echo $! >>started)";
    let has_subreapers = cfg!(target_os = "linux") && std::env::var_os("FRAT_PORTABLE").is_none();
    let escaped = if has_subreapers && crate::support::emulator().is_none() { escaped } else { "" };
    format!(
        "echo 1 0 >$2; mkdir $2.tmp; touch $2.tmp/part; sleep 999 & echo $! $$ $PPID >started\n{escaped}\nmv started pids\n"
    )
}

fn is_family_gone(folder: &Folder) -> bool {
    let states = folder.run(&format!("ps -o stat= -p '{}'", folder.read("pids").trim().replace(['\n', ' '], ",")));
    assert_eq!(states.stderr, "");
    states.stdout.lines().all(|state| state.trim().starts_with('Z'))
}

#[test]
fn the_children_of_a_solver_end_with_it() {
    let folder = figure();
    for (flags, ending, status) in [("", REFUTES, 20), ("", "exit 3", 1), ("--timeout 2", "wait", 0)] {
        let run = solve(&folder, &format!("f.cnf {flags}"), &(family() + ending));
        assert_eq!(run.status, Some(status), "{run:?}");
        wait_until(|| is_family_gone(&folder));
    }
}

#[test]
fn no_process_or_file_outlives_a_signal_to_the_program_or_its_group() {
    let folder = figure();
    folder.write("solver.sh", family() + "wait");
    for (signal, status) in [("INT", 130), ("TERM", -15), ("HUP", -1), ("KILL", -9)] {
        for group in ["", "-"] {
            let _ = std::fs::remove_file(folder.path("pids"));
            let mut command = folder.command("exec frat solve f.cnf --lrat p.lrat -- sh solver.sh >printed 2>&1");
            // SAFETY: the closure makes one system call. `nohup` may have left SIGHUP ignored.
            unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGHUP, libc::SIG_DFL))) };
            let mut program = command.process_group(0).spawn().unwrap();
            wait_until(|| folder.path("pids").exists());
            folder.run(&format!("kill -{signal} -- {group}{}", program.id())).succeeds();
            let ended = program.wait().unwrap();
            assert_eq!(
                ended.code().or(ended.signal().map(|signal| -signal)),
                Some(status),
                "{}",
                folder.read("printed")
            );
            wait_until(|| is_family_gone(&folder) && !folder.names().concat().contains("frat-solve"));
            assert!(!folder.path("p.lrat").exists());
        }
    }
}
