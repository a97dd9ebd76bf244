//! Nothing is lost: what an output may replace, and when it appears.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::support::{Folder, emulator, figure, pigeons};

/// Returns the words that run a command with a fault of tests/c/failing_disk.c. The library lives in `scratch`.
fn failing_disk(scratch: &Folder) -> impl Fn(&str) -> String {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/c/failing_disk.c");
    let (cc, set) = if emulator().is_some() { ("aarch64-linux-gnu-gcc", "QEMU_SET_ENV=") } else { ("cc", "") };
    scratch.run(&format!("{cc} -shared -fPIC -Wall -Wextra -Werror '{source}' -o disk.so")).succeeds();
    move |fault| format!("env FAULT={fault} {set}LD_PRELOAD={}", scratch.path("disk.so").display())
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn a_failure_that_shows_only_at_sync_or_close_publishes_nothing() {
    let (folder, scratch) = (figure(), Folder::new());
    let with = failing_disk(&scratch);
    folder.write("out", "earlier\n");
    let names = folder.names();
    for fault in ["fsync", "close"] {
        for job in ["elab p.frat f.cnf out", "elab p.frat f.cnf new --core out", "cat p.frat out"] {
            folder.run(&format!("{} frat {job}", with(fault))).fails(3, "cannot write: Disk quota exceeded");
            assert_eq!((folder.names(), folder.read("out")), (names.clone(), "earlier\n".to_owned()), "{fault}: {job}");
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn outputs_appear_on_file_systems_without_unnamed_files_or_links() {
    let (folder, scratch) = (figure(), Folder::new());
    let with = failing_disk(&scratch);
    for fault in ["tmpfile", "link"] {
        folder.run(&format!("{} frat elab p.frat f.cnf out -q >&2 && frat check f.cnf out", with(fault))).verifies();
        folder.run(&format!("echo 0 | {} frat elab - f.cnf wrong", with(fault))).fails(1, "does not follow");
        assert_eq!(folder.names(), ["f.cnf", "out", "p.drat", "p.frat"]);
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn a_hidden_draft_is_renamed_when_whole_and_removed_on_sigterm() {
    let (folder, scratch) = (pigeons(5), Folder::new());
    let line = format!("exec {} frat elab - f.cnf out", failing_disk(&scratch)("tmpfile"));
    for is_terminated in [true, false] {
        let mut child = folder.command(&line).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(&folder.bytes("p.frat")).unwrap();
        while !folder.names()[0].starts_with(".frat-") {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        let inode = |name: &str| folder.path(name).metadata().unwrap().ino();
        let draft = inode(&folder.names()[0]);
        if is_terminated {
            folder.run(&format!("kill -TERM {}", child.id())).succeeds();
            assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
            assert_eq!(folder.names(), ["f.cnf", "p.drat", "p.frat"]);
        } else {
            drop(input);
            assert!(child.wait().unwrap().success() && inode("out") == draft);
        }
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn an_open_descriptor_is_written_where_it_stands() {
    let folder = figure();
    let lrat = folder.run("frat elab p.frat f.cnf -").succeeds();
    for output in
        ["/dev/fd/3 3>>log", "/proc/self/fd/3 3>>log", "/dev/stderr 2>>log", "/dev/stdout >>log", "link 3>>log"]
    {
        folder.run(&format!("echo earlier >log; ln -sf /dev/fd/3 link; frat elab -q p.frat f.cnf {output}")).succeeds();
        assert_eq!(folder.read("log"), format!("earlier\n{lrat}"), "{output}");
    }
    folder.run("frat elab p.frat f.cnf /dev/fd/3 3<log").fails(3, "not open for writing");
    folder.run("frat elab p.frat f.cnf - >>p.frat").fails(2, "also an input");
}

#[test]
fn an_output_replaces_no_formula_or_proof_of_another_kind() {
    let folder = figure();
    folder
        .run("frat cat p.frat text.frat; frat cat p.drat --binary binary.drat; frat cat p.frat p.zst; cp p.drat own")
        .succeeds();
    for (name, kind) in
        [("p.frat", "FRAT"), ("text.frat", "FRAT"), ("p.zst", "FRAT"), ("p.drat", "DRAT"), ("binary.drat", "DRAT")]
    {
        let before = folder.bytes(name);
        for flag in ["", "--core"] {
            folder.run(&format!("frat elab own f.cnf {flag} {name}")).fails(2, &format!("an existing {kind} proof"));
        }
        assert_eq!(folder.bytes(name), before);
    }
    for flag in ["", "--binary", ""] {
        folder.run(&format!("frat elab own f.cnf p.lrat {flag}")).verifies();
    }
}

#[test]
fn a_name_that_promises_another_compressor_is_refused() {
    let folder = figure();
    for extension in ["gz", "xz", "bz2", "lzma", "lz4", "GZ"] {
        for job in ["elab p.frat f.cnf", "elab p.frat f.cnf --core", "cat p.frat", "to-cnf p.frat"] {
            folder.run(&format!("frat {job} out.{extension}")).fails(2, "end the name in .zst");
        }
    }
    assert_eq!(folder.names(), ["f.cnf", "p.drat", "p.frat"]);
}

#[test]
fn binary_lrat_that_begins_with_many_deletions_is_replaced_like_any_other() {
    let folder = Folder::new();
    folder.write("f.cnf", "2 3 0\n".repeat(60_000) + "1 0\n-1 0\n");
    folder.write("p.drat", "0\n");
    folder
        .run("for run in 1 2; do frat elab p.drat f.cnf p.lrat --binary || exit; done; frat check f.cnf p.lrat")
        .verifies();
}
