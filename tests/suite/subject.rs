//! A verdict is about one formula, one set of assumptions and one range of bytes.

use std::fs::File;
use std::io::Write;
use std::os::fd::AsRawFd;

use frat::{Options, Status, Writer};

use crate::support::{self, Folder, log_contradiction, options};

const CONTRADICTION: &str = "p cnf 1 2\n1 0\n-1 0\n";

fn verdict(writer: Writer) -> Result<u64, Status> {
    writer.close_and_elaborate(None, None, None).map(|report| report.verified).map_err(|error| error.status())
}

#[test]
fn only_the_bytes_of_this_writer_count() {
    let folder = Folder::new();
    for settings in ["track", "track proof-format=text", "track compress=zstd"] {
        let file = File::options().append(true).open(folder.write("log", "")).unwrap();
        let open = || Writer::open_fd(file.as_raw_fd(), &options(settings)).unwrap();
        for refutes in [true, false, true] {
            let mut writer = open();
            writer.original(7, &[2]).and_then(|()| writer.flush()).unwrap();
            (&file).write_all(b"somebody else's line\n").unwrap();
            if refutes {
                log_contradiction(&mut writer).unwrap();
            }
            assert_eq!(verdict(writer), if refutes { Ok(1) } else { Err(Status::NoRefutation) }, "{settings}");
        }
    }
}

#[test]
fn a_proof_that_another_run_has_overwritten_gets_no_verdict() {
    let folder = Folder::new();
    let mut writer = Writer::open(Some(&folder.path("p")), &options("proof-format=text")).unwrap();
    writer.original(1, &[1, 2]).and_then(|()| writer.flush()).unwrap();
    std::fs::write(folder.path("p"), "o 1    0\n\n").unwrap();
    assert_eq!(verdict(writer), Err(Status::Io));
}

#[test]
fn assumptions_never_become_part_of_the_formula() {
    let folder = Folder::new();
    for settings in ["", "check=sync", "check=background", "track"] {
        for (asked, expected) in [("", false), ("assumptions=1", true), ("assumptions=2", false)] {
            let path = folder.path("p.frat");
            let mut writer = Writer::open(Some(&path), &options(&format!("assumptions=1 {settings}"))).unwrap();
            writer.original_lits(&[-1]).unwrap();
            let outcome = writer.close_and_elaborate(None, None, Some(&options(asked)));
            assert_eq!(support::verdict(outcome), expected, "{settings}; {asked}");
            assert!(!support::verdict(frat::elaborate(&path, None, None, &Options::new())));
        }
    }
}

#[test]
fn the_program_says_when_a_verdict_rests_on_assumptions() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 1 1\n-1 0\n");
    assert!(folder.run("echo 0 | frat elab - f.cnf --assumptions 1").succeeds().contains("under the assumptions 1\n"));
}

#[test]
fn a_cnf_is_read_as_solvers_read_it_or_refused() {
    let folder = Folder::new();
    for (cnf, status, words) in [
        ("p cnf 1 2\nc note\r1 0 -1 0 %\n1 0\n1 0\n", 1, "does not follow"),
        ("p cnf 1 1\n1 c note\r0 -1\n0\n", 1, "does not follow"),
        ("p cnf 1 1 0\n1 0\n", 2, "a 0 follows on its line"),
        ("p cnf 1 1 +0\n1 0\n", 2, "a 0 follows on its line"),
        (&format!("c x\r1 0\r-1 0\r%\r{}\np cnf 1 1\n1 0\n", " ".repeat(40 << 20)), 2, "here is a line feed"),
        ("p cnf 1\n1 0\n", 2, "only one number"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", 2, "line 3: a second header"),
        ("p cnf 2 2\n1 0\nb 1 2 0 1 0\n", 2, "line 3: `b` lines"),
    ] {
        folder.write("f.cnf", cnf);
        folder.run("echo 0 | frat elab - f.cnf").fails(status, words);
    }
}

#[test]
fn a_pipe_that_the_solver_has_read_is_no_formula() {
    for rest in ["", "0\n", "0\np cnf 1 1\n1 0\n"] {
        let (reader, mut end) = std::io::pipe().unwrap();
        end.write_all(rest.as_bytes()).unwrap();
        drop(end);
        let settings = options("track").with("cnf", format!("/dev/fd/{}", reader.as_raw_fd())).unwrap();
        let mut writer = Writer::open(None, &settings).unwrap();
        writer.add(1, &[], &[]).unwrap();
        let error = writer.close_and_elaborate(None, None, None).unwrap_err();
        assert!(error.status() == Status::Misuse && error.to_string().contains("may have read already"), "{error}");
    }
}

#[test]
fn a_formula_that_was_rewritten_since_the_check_is_read_again() {
    let folder = Folder::new();
    let cnf = folder.write("f.cnf", CONTRADICTION);
    let mut writer = Writer::open(None, &options("check=sync track").with("cnf", &cnf).unwrap()).unwrap();
    log_contradiction(&mut writer).unwrap();
    folder.write("f.cnf", "p cnf 1 1\n1 0\n");
    assert_eq!(writer.close_and_elaborate(Some(&cnf), None, None).unwrap_err().status(), Status::InvalidProof);
}

#[test]
fn a_file_that_has_taken_the_name_of_a_pipe_is_read() {
    let folder = Folder::new();
    let cnf = folder.path("f.cnf");
    folder.run("mkfifo f.cnf").succeeds();
    let mut writer = std::thread::scope(|scope| {
        scope.spawn(|| std::fs::write(&cnf, CONTRADICTION).unwrap());
        Writer::open(None, &options("check=sync track").with("cnf", &cnf).unwrap()).unwrap()
    });
    log_contradiction(&mut writer).unwrap();
    std::fs::rename(folder.write("other.cnf", "p cnf 1 1\n1 0\n"), &cnf).unwrap();
    assert_eq!(writer.close_and_elaborate(Some(&cnf), None, None).unwrap_err().status(), Status::InvalidProof);
}
