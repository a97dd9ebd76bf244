//! Full disks, readers that stall or leave, killed processes, and damaged files.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::path::Path;
use std::process::Stdio;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use frat::{Cancel, Status, Writer};

use crate::plain::is_satisfiable;
use crate::support::{Folder, certify, dimacs, failure, figure, options, pigeonhole, pigeons, with_proofs};

/// Logs until a call fails, and returns how many did not.
fn flood(writer: &mut Writer, most: u64) -> u64 {
    (1..=most).take_while(|&id| writer.add(id, &[1, 2, 3, id as i32 + 3], &[]).is_ok()).count() as u64
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn a_full_disk_is_a_sticky_failure_of_the_writer() {
    for settings in ["", "background=false", "compress=zstd", "track", "proof-format=drat-text"] {
        for steps in [1, 5_000_000] {
            let mut writer = Writer::open(Some(Path::new("/dev/full")), &options(settings)).unwrap();
            assert!(flood(&mut writer, steps) < 5_000_000);
            for error in [writer.flush(), writer.tag(1), writer.close()].map(Result::unwrap_err) {
                assert_eq!(error.status(), Status::Io);
                assert!(error.to_string().starts_with("/dev/full: cannot write: No space left"), "{error}");
            }
        }
    }
}

#[test]
fn a_reader_that_goes_away_is_a_failure_of_the_writer() {
    let (reader, end) = std::io::pipe().unwrap();
    let mut writer = Writer::open_fd(end.as_raw_fd(), &options("")).unwrap();
    drop(reader);
    flood(&mut writer, u64::from(u32::MAX / 4));
    assert!(writer.close().unwrap_err().to_string().contains("Broken pipe"));
}

#[test]
fn a_slow_reader_holds_the_solver_back_in_bounded_memory() {
    let (mut reader, end) = std::io::pipe().unwrap();
    let mut writer = Writer::open_fd(end.as_raw_fd(), &options("memory-limit=12M proof-format=text")).unwrap();
    drop(end);
    let slow = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(500));
        let mut text = String::new();
        reader.read_to_string(&mut text).map(|_| text.lines().count())
    });
    assert_eq!(flood(&mut writer, 1_000_000), 1_000_000);
    writer.close().unwrap();
    assert_eq!(slow.join().unwrap().unwrap(), 1_000_000);
}

/// A limit on the size of files fails whichever stage first grows past it.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs tools or devices of Linux")]
fn a_write_error_at_any_stage_leaves_the_earlier_output() {
    let folder = pigeons(7);
    folder.run("frat cat p.frat p.zst && frat cat p.frat | gzip -1 >p.gz && echo earlier >out").succeeds();
    let (names, mut messages) = (folder.names(), String::new());
    for job in [
        "elab p.drat f.cnf out",
        "elab p.gz f.cnf out -v",
        "elab p.zst f.cnf out -m --threads 1",
        "elab p.frat f.cnf --core out --lemmas lemmas",
        "refrat p.frat out",
        "from-drat f.cnf p.drat out",
        "from-pr f.cnf p.drat out",
        "strip-frat p.frat out",
    ] {
        // An emulator writes some kilobytes of its own before the program starts.
        for kilobytes in if crate::support::emulator().is_some() { [12, 16, 70, 100] } else { [0, 1, 70, 100] } {
            let run = folder.run(&format!("ulimit -f {kilobytes}; frat {job}"));
            messages += &run.stderr;
            run.fails(3, "cannot write: File too large");
            assert_eq!((folder.names(), folder.read("out")), (names.clone(), "earlier\n".to_owned()), "{job}");
        }
    }
    assert!(messages.contains("error: out: ") && messages.contains("error: a temporary file in "));
    folder.run("frat elab p.frat f.cnf /dev/full").fails(3, "/dev/full: cannot write: No space left");
    folder.run("set -o pipefail; frat cat p.frat | true").fails(3, "Broken pipe");
    folder.run("frat elab p.frat f.cnf missing/out").fails(3, "missing/out: cannot create");
    folder.run("frat elab p.frat --tmpdir missing").fails(3, "a temporary file in missing");
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs the unnamed files of Linux")]
fn a_killed_elaboration_leaves_no_file_behind() {
    let folder = pigeons(7);
    certify(&folder, "p.drat", &options("threads=1")).unwrap();
    let (names, whole) = (folder.names(), folder.bytes("p.lrat"));
    for milliseconds in (0..).map(|round| round * round) {
        let mut command = folder.command("exec frat elab p.drat f.cnf p.lrat --threads 1");
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        let finished = child.wait().unwrap().success();
        assert!(folder.names() == names && folder.bytes("p.lrat") == whole, "{:?}", folder.names());
        if finished {
            break;
        }
    }
}

#[test]
fn an_interrupt_ends_a_job_that_waits_for_input() {
    let folder = pigeons(7);
    let mut command = folder.command("exec frat elab - f.cnf p.lrat");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, proof) = (child.stdin.take().unwrap(), folder.bytes("p.frat"));
    input.write_all(&proof[..proof.len() / 2]).unwrap();
    folder.run(&format!("kill -INT {}", child.id())).succeeds();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.names(), ["f.cnf", "p.drat", "p.frat"]);
}

#[test]
fn a_job_can_be_cancelled_in_every_phase() {
    let folder = pigeons(6);
    for phase in ["reading", "elaborating", "writing"] {
        for by_flag in [false, true] {
            let (mut settings, cancel) = (options(""), Cancel::new());
            settings.set_cancel(cancel.clone());
            settings.set_progress(move |progress| {
                if by_flag && progress.phase == phase {
                    cancel.request();
                }
                by_flag || progress.phase != phase
            });
            assert_eq!(certify(&folder, "p.drat", &settings).unwrap_err().status(), Status::Cancelled);
            assert_eq!(folder.names(), ["f.cnf", "p.drat", "p.frat"]);
        }
    }
}

#[test]
fn any_memory_limit_is_either_enough_or_reported() {
    let (folder, refused) = (pigeons(6), AtomicU64::new(0));
    for kilobytes in (0..30).map(|step| 1.5f64.powi(step) as u64) {
        let settings = options(&format!("memory-limit={kilobytes}K threads=2 track check=background"));
        let (proof, cnf) = (folder.path("p.drat"), folder.path("f.cnf"));
        let logged = Writer::open(None, &settings).and_then(|mut writer| {
            (1..20_000).try_for_each(|id| writer.original(id, &[id as i32]))?;
            writer.close()
        });
        let jobs = [frat::elaborate(&proof, Some(&cnf), None, &settings), frat::lint(&proof, Some(&cnf), &settings)];
        for error in jobs.into_iter().filter_map(Result::err).chain(logged.err()) {
            assert!(error.status() == Status::Limit && error.to_string().contains("memory-limit"), "{error}");
            assert!(kilobytes < 32_000);
            refused.fetch_add(1, Relaxed);
        }
    }
    assert!(refused.into_inner() > 20);
}

#[test]
fn an_allocation_that_fails_is_a_limit() {
    if !cfg!(target_os = "linux") || crate::support::emulator().is_some() {
        return eprintln!("note: `ulimit -v` does not limit the program here");
    }
    let folder = Folder::new();
    folder.run("ulimit -v 200000; yes '1 2 3 4 5 0' | frat elab /dev/null - --threads 1").fails(2, "out of memory");
}

fn encodings(folder: &Folder) -> [Vec<u8>; 4] {
    let convert = |name: &str, settings| {
        frat::cat(&folder.path("p.frat"), &folder.path(name), &options(settings)).unwrap();
        folder.bytes(name)
    };
    [("a", "binary"), ("b", "text"), ("c.zst", "binary"), ("d.zst", "text")]
        .map(|(name, format)| convert(name, format!("proof-format={format}").leak()))
}

/// What a writer that is killed leaves is such a file.
#[test]
fn a_proof_cut_at_any_byte_is_verified_only_with_its_empty_clause() {
    let folder = figure();
    let [binary, text, packed, _] = encodings(&folder);
    let status = |bytes: &[u8], settings: &str| {
        folder.write("cut", bytes);
        certify(&folder, "cut", &options(&format!("input-format=frat {settings}"))).err().map(|error| error.status())
    };
    for (whole, terminator) in [(&binary, &b"\0"[..]), (&text, b" 0")] {
        let ends: Vec<usize> =
            (0..=whole.len()).filter(|&len| len == 0 || whole[..len].ends_with(terminator)).collect();
        // The last lemma is the empty clause. It can be read once its literals have ended, even without its hints.
        let last_lemma = (1..whole.len()).rfind(|&at| whole[at] == b'a' && b"\0\n".contains(&whole[at - 1])).unwrap();
        let mut later_ends = ends.iter().filter(|&&end| end > last_lemma);
        let (without_hints, with_hints) = (*later_ends.next().unwrap(), *later_ends.next().unwrap());
        for len in 0..whole.len() {
            let without_blank = if whole == &text { whole[..len].trim_ascii_end().len() } else { len };
            let has_empty_clause = without_blank == without_hints || len >= with_hints;
            let salvaged = (!has_empty_clause).then_some(Status::NoRefutation);
            assert_eq!(status(&whole[..len], "salvage"), salvaged, "{len}");
            let plain = if ends.contains(&without_blank) { salvaged } else { Some(Status::Malformed) };
            assert_eq!(status(&whole[..len], ""), plain, "{len}");
        }
    }
    // The compressed proof is one frame, and then an index that may be missing altogether.
    let frame_end = zstd::zstd_safe::find_frame_compressed_size(&packed).unwrap();
    for len in 4..packed.len() {
        assert_eq!(status(&packed[..len], ""), (len != frame_end).then_some(Status::Malformed), "{len}");
    }
}

#[test]
fn no_flipped_bit_refutes_a_satisfiable_formula() {
    let mut clauses = pigeonhole(2);
    let folder = with_proofs(&dimacs(&clauses), "-1 0\n0\n");
    clauses[0].push(7);
    assert!(is_satisfiable(&clauses));
    let satisfiable = folder.write("g.cnf", dimacs(&clauses));
    for (whole, compressed) in encodings(&folder).into_iter().zip([false, false, true, true]) {
        for bit in 0..whole.len() * 8 {
            let mut bytes = whole.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let damaged = folder.write("flipped", bytes);
            let error = frat::elaborate(&damaged, Some(&satisfiable), None, &options("")).unwrap_err();
            assert!(!matches!(error.status(), Status::Internal | Status::Io), "{bit}: {error}");
            match certify(&folder, "flipped", &options("")) {
                Ok(report) => assert!(!compressed || report.originals == 9),
                Err(error) => assert!(!matches!(error.status(), Status::Internal | Status::Io), "{bit}: {error}"),
            }
        }
    }
}

#[test]
fn what_one_thread_verifies_within_a_memory_limit_more_threads_do_too() {
    let folder = pigeons(7);
    for proof in ["p.drat", "p.frat"] {
        let verifies = |kilobytes: u32, threads: u32| {
            let settings = options(&format!("memory-limit={kilobytes}K threads={threads}"));
            let (proof, cnf) = (folder.path(proof), folder.path("f.cnf"));
            let status = failure(frat::elaborate(&proof, Some(&cnf), Some(&folder.path("out")), &settings));
            assert!(matches!(status, None | Some(Status::Limit)), "{status:?}");
            status.is_none()
        };
        let least = (1..).map(|step| 200 * step).find(|&kilobytes| verifies(kilobytes, 1)).unwrap();
        assert!(least > 200 && verifies(least, 2) && verifies(least, 8), "{proof}: {least}");
    }
}

#[test]
fn a_pipe_that_blocks_does_not_hold_up_a_cancellation() {
    let folder = pigeons(7);
    let [(reader, _unwritten), (_unread, end)] = [(); 2].map(|()| std::io::pipe().unwrap());
    let [silent, full] = [reader.as_raw_fd(), end.as_raw_fd()].map(|fd| format!("/dev/fd/{fd}"));
    folder.run("mkfifo unopened").succeeds();
    let (proof, unopened) = (folder.path("p.frat"), folder.path("unopened"));
    for (input, output) in
        [(Path::new(&silent), None), (&unopened, None), (&proof, Some(Path::new(&full))), (&proof, Some(&unopened))]
    {
        let (mut settings, cancel) = (options("threads=2"), Cancel::new());
        settings.set_cancel(cancel.clone());
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(300));
            cancel.request();
        });
        assert_eq!(frat::elaborate(input, None, output, &settings).unwrap_err().status(), Status::Cancelled);
    }
}

#[test]
fn a_failed_job_does_not_wait_for_an_idle_pipe() {
    let folder = figure();
    for threads in ["threads=1", "threads=2"] {
        let (reader, mut end) = std::io::pipe().unwrap();
        end.write_all(b"o 1 1 0\na 2 0\n").unwrap();
        let proof = format!("/dev/fd/{}", reader.as_raw_fd());
        let error =
            frat::lint(Path::new(&proof), Some(&folder.path("f.cnf")), &options(&format!("max-faults=1 {threads}")));
        assert_eq!(error.unwrap_err().status(), Status::InvalidProof);
    }
}
