//! The C and C++ examples and tests, under AddressSanitizer, against both libraries.

use std::path::{Path, PathBuf};

use crate::plain::assert_tidy_lrat;
use crate::support::{
    FIGURE_CNF, Folder, dimacs, emulator, figure, has_peer, pigeonhole, pigeons, write_emulating_script,
};

#[derive(Clone, Copy)]
enum Link {
    Static,
    Shared,
}

/// Cargo puts the libraries beside the tests.
fn library(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

/// Builds `./program` in the folder, from flags and from sources that are relative to the project.
fn compile(folder: &Folder, link: Link, arguments: &str) {
    let (target, cpp) = (env!("FRAT_TARGET"), arguments.contains(".cpp"));
    let mut build = cc::Build::new();
    // Any other host makes `cc` look for a cross compiler.
    build
        .target(target)
        .host(if emulator().is_some() { "x86_64-unknown-linux-gnu" } else { target })
        .opt_level(1)
        .debug(true)
        .cargo_metadata(false)
        .cpp(cpp);
    build.std(if cpp { "c++11" } else { "c99" }).warnings_into_errors(true).flag("-Wpedantic").include("include");
    let mut command = build.get_compiler().to_command();
    // The sanitizers' shadow memory and leak check do not work under an emulator.
    if emulator().is_none() {
        command.args(["-fsanitize=address,undefined", "-fno-sanitize-recover"]);
    }
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split(' '));
    match link {
        Link::Static => command.arg(library("libfrat.a")),
        Link::Shared => {
            let (file, soname) = if cfg!(target_vendor = "apple") {
                ("libfrat.dylib", "libfrat.0.dylib")
            } else {
                ("libfrat.so", "libfrat.so.0")
            };
            let _ = std::os::unix::fs::symlink(library(file), folder.path(soname));
            command.arg(library(file)).arg(format!("-Wl,-rpath,{}", folder.root().display()))
        }
    };
    let program = folder.path(if emulator().is_some() { "emulated" } else { "program" });
    if let Some(emulator) = emulator() {
        write_emulating_script(&folder.path("program"), &emulator, &program);
    }
    crate::support::Run::from(command.args(["-lpthread", "-ldl", "-lm", "-o"]).arg(program).output().unwrap())
        .succeeds();
}

#[test]
fn the_shortest_example_writes_lrat() {
    let folder = figure();
    for link in [Link::Static, Link::Shared] {
        compile(&folder, link, "c-examples/figure2.c");
        folder.run("./program p.lrat >&2 && frat check f.cnf p.lrat && rm p.lrat").verifies();
    }
}

#[test]
fn the_gaussian_eliminator_is_verified_as_xlrup_and_as_plain_lrat() {
    let folder = Folder::new();
    compile(&folder, Link::Static, "c-examples/gauss.c");
    assert_eq!(folder.run("./program f.cnf p.frat p.xlrup p.lrat").status, Some(20));
    assert!(folder.read("p.xlrup").contains("\ni cx ") && !folder.read("p.lrat").contains('x'));
    for (peer, proof) in
        [("cake_xlrup", "p.xlrup"), ("cake_lpr", "p.lrat")].into_iter().filter(|(peer, _)| has_peer(peer))
    {
        assert_eq!(
            folder.run(&format!("CML_HEAP_SIZE=512 CML_STACK_SIZE=64 {peer} f.cnf {proof}")).stdout,
            "s VERIFIED UNSAT\n"
        );
    }
}

#[test]
fn the_example_solver_logs_right_hints_and_relocations() {
    let (folder, hard) = (Folder::new(), pigeonhole(7));
    for link in [Link::Static, Link::Shared] {
        compile(&folder, link, "c-examples/solver.c");
        for cnf in [hard.clone(), vec![vec![1, 1], vec![2, -2], vec![-1]], vec![vec![1], vec![]]] {
            folder.write("f.cnf", dimacs(&cnf));
            let run = folder.run("./program f.cnf p.lrat p.zst --strict=2 --full=true");
            assert_eq!(run.status, Some(20), "{run:?}");
            assert_eq!(run.stdout.contains(" 0 garbage collections"), cnf != hard, "{run:?}");
            assert_tidy_lrat(&cnf, &folder.read("p.lrat"), &[], true);
        }
        folder.write("f.cnf", FIGURE_CNF.replace("1 2 -3 0\n", ""));
        assert_eq!(folder.run("./program f.cnf sat.lrat --check=sync").status, Some(10));
        assert!(!folder.path("sat.lrat").exists());
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs the linker's --wrap")]
fn planted_bugs_are_caught_at_the_offending_call() {
    let folder = Folder::new();
    let wraps = ["original", "add", "delete", "reloc", "finalize"].map(|call| format!("--wrap=frat_{call}")).join(",");
    compile(&folder, Link::Shared, &format!("c-examples/solver.c tests/c/planted.c -Wl,{wraps}"));
    let cnf = Path::new(env!("CARGO_MANIFEST_DIR")).join("c-examples/pigeons.cnf");
    for (bug, status, words) in [
        ("shortened-original", 1, "is not in the CNF"),
        ("zero-based-variable", 5, "the literal 0"),
        ("lost-literals", 1, "does not follow"),
        ("wrong-sign", 1, "its hint"),
        ("lost-conflict", 1, "its hints reach no conflict; a right chain is"),
        ("reused-id", 3, "its id is in use"),
        ("reversed-hints", 1, "are open; a right chain is"),
        ("stale-hint", 1, "is not live"),
        ("unknown-id", 3, "never added"),
        ("shrunk-in-place", 3, "but was added at step"),
        ("deleted-twice", 3, "is deleted twice"),
        ("moved-backward", 3, "is moved, but is not live"),
        ("finalized-twice", 3, "is finalized twice"),
    ] {
        let line =
            format!("BUG={bug} ASAN_OPTIONS=detect_leaks=0 ./program '{}' --check=sync --strict=1", cnf.display());
        let printed = folder.run(&line).stdout;
        assert!(printed.contains(&format!("{status} step ")) && printed.contains(words), "{bug}: {printed}");
    }
}

#[test]
fn the_library_is_a_good_guest() {
    let folder = pigeons(6);
    for link in [Link::Static, Link::Shared] {
        for sources in ["tests/c/host.c", "tests/c/threads.c", "tests/c/wrapper.cpp -fno-exceptions"] {
            compile(&folder, link, sources);
            let run = folder.run("timeout 120 ./program");
            assert_eq!((run.status, &run.stdout[..], &run.stderr[..]), (Some(0), "done\n", ""), "{sources}");
        }
    }
}

#[test]
fn calls_that_overlap_are_refused_and_leave_whole_steps() {
    let folder = Folder::new();
    compile(&folder, Link::Shared, "tests/c/overlap.c");
    for how in ["exit", "log", "threads"].repeat(10) {
        for background in [true, false] {
            folder.run(&format!("ASAN_OPTIONS=detect_leaks=0 timeout 60 ./program {how} {background}")).succeeds();
            let (proof, step) = (folder.bytes("p.frat"), b"a\x01\x02\x04\x06\x08\x0a\x0c\x0e\0");
            assert!(!proof.is_empty() && proof.chunks(step.len()).all(|found| found == step), "{how} {background}");
        }
    }
}

#[test]
fn a_signal_handler_may_close_any_writer_of_a_proof() {
    let folder = Folder::in_memory();
    let programs = Folder::new();
    compile(&programs, Link::Shared, "tests/c/thread_signals.c");
    let steps = b"a\x01\x02\x04\x06\x08\x0a\x0c\x0e\0d\x01\x02\x04\x06\x08\x0a\x0c\x0e\0";
    for which in ["other", "first", "churn"].repeat(8) {
        for background in [true, false] {
            let program = programs.path("program");
            folder.run(&format!("ASAN_OPTIONS=detect_leaks=0 timeout 60 {program:?} {which} {background}")).succeeds();
            let proof = folder.bytes("p.frat");
            let is_whole = proof.chunks(steps.len()).all(|found| found == steps || found == &steps[..steps.len() / 2]);
            assert!(!proof.is_empty() && is_whole, "{which} {background}");
        }
    }
}

/// AddressSanitizer itself hangs in a child that was forked while another thread allocated.
#[test]
fn a_forked_child_is_refused_a_threads_writer() {
    let folder = Folder::new();
    compile(&folder, Link::Shared, "tests/c/thread_fork.c -fno-sanitize=all");
    assert_eq!(folder.run("timeout 120 ./program").succeeds(), "done\n");
}

#[test]
fn the_example_solver_leaves_a_whole_proof_when_it_is_stopped() {
    let folder = Folder::new();
    compile(&folder, Link::Shared, "c-examples/solver.c");
    folder.write("f.cnf", dimacs(&pigeonhole(13)));
    let stopped =
        folder.run("./program f.cnf p.lrat p.frat & until test -s p.frat; do sleep 0.01; done; kill -XCPU $!; wait $!");
    assert_eq!(stopped.succeeds(), "s UNKNOWN\n");
    assert!(folder.run("frat lint p.frat f.cnf -ss").succeeds().contains("0 faults; the proof is no refutation"));
}
