//! Closing a writer that checks: with other options than it was opened with, or in another folder.

use frat::{Options, Report, Status, Writer};

use crate::support::{Folder, failure, options};

const CNF: &str = "p cnf 2 5\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n2 1 0\n";

/// A writer that has checked a refutation of [`CNF`], and streams it to p.lrat.
fn refuting(folder: &Folder, settings: &str) -> Writer {
    let settings = options(&format!("check=sync track {settings}")).with_cnf(folder.write("f.cnf", CNF));
    let mut writer = Writer::open(None, &settings.with_lrat(folder.path("p.lrat"))).unwrap();
    for (id, lits) in (1..).zip([[1, 2], [1, -2], [-1, 2], [-1, -2]]) {
        writer.original(id, &lits).unwrap();
    }
    writer.comment("a note").and_then(|()| writer.add(6, &[1], &[1, 2])).unwrap();
    writer.delete_id(1).and_then(|()| writer.add(7, &[], &[6, 3, 4])).unwrap();
    writer
}

#[track_caller]
fn assert_verified(folder: &Folder, report: Report, settings: &str) {
    assert_eq!((report.verified, &report.core_ids[..], &report.warnings[..]), (1, &[1, 2, 3, 4][..], &[][..]));
    assert_eq!(frat::check(&folder.path("f.cnf"), &folder.path("p.lrat"), &options(settings)).unwrap().verified, 1);
}

#[test]
fn the_lrat_has_the_form_that_the_close_asks_for() {
    type HasForm = fn(&[u8]) -> bool;
    let forms: [(&str, &str, HasForm); 3] = [
        ("lrat-format=binary", "lrat-format=text", |lrat| lrat.contains(&0)),
        ("compress=zstd", "compress=none", |lrat| lrat.starts_with(b"\x28\xb5\x2f\xfd")),
        ("comments=true", "comments=false", |lrat| lrat.windows(6).any(|bytes| bytes == b"a note")),
    ];
    for (on, off, has_form) in forms {
        for (opening, close, expected) in [(off, on, true), (on, off, false), (on, on, true), (on, "", true)] {
            for is_named in [false, !close.is_empty()] {
                let folder = Folder::in_memory();
                let named = is_named.then(|| folder.path("p.lrat"));
                let closed =
                    refuting(&folder, opening).close_and_elaborate(None, named.as_deref(), Some(&options(close)));
                assert_verified(&folder, closed.unwrap(), "");
                assert_eq!(has_form(&folder.bytes("p.lrat")), expected, "{opening}, then {close}");
            }
        }
    }
}

#[test]
fn the_close_returns_the_core_also_without_reading_the_proof_back() {
    let folder = Folder::in_memory();
    assert_verified(&folder, refuting(&folder, "proof-format=none").close_and_elaborate(None, None, None).unwrap(), "");
}

#[test]
fn a_close_that_asks_for_the_same_bytes_needs_no_proof_to_read_back() {
    let same = [
        ("", "compress=none"),
        ("compress=zstd", "compress=1"),
        ("", "input-format=lsr"),
        ("lrat-format=binary", "comments=true"),
    ];
    for (opening, close) in same {
        let folder = Folder::in_memory();
        let writer = refuting(&folder, &format!("proof-format=none {opening}"));
        assert_verified(&folder, writer.close_and_elaborate(None, None, Some(&options(close))).unwrap(), "");
    }
    let folder = Folder::in_memory();
    let closed = refuting(&folder, "proof-format=none").close_and_elaborate(None, None, Some(&options("compress=1")));
    assert_eq!(failure(closed), Some(Status::Misuse));
}

#[test]
fn no_other_output_of_the_close_replaces_the_streamed_lrat() {
    for option in ["core", "core-ids", "trace", "lemmas"] {
        let folder = Folder::in_memory();
        let close = Options::new().with(option, folder.path("p.lrat")).unwrap();
        let error = refuting(&folder, "").close_and_elaborate(None, None, Some(&close)).unwrap_err();
        assert!(error.status() == Status::Misuse && error.to_string().contains("two outputs name"), "{error}");
        assert_eq!(frat::check(&folder.path("f.cnf"), &folder.path("p.lrat"), &Options::new()).unwrap().verified, 1);
    }
}

#[test]
fn deletions_count_as_the_close_says() {
    let folder = Folder::in_memory();
    let close = |settings: &str| {
        let mut writer = Writer::open(None, &options("check=sync track deletions=ignore")).unwrap();
        writer.original(1, &[1]).and_then(|()| writer.original(2, &[-1])).unwrap();
        writer.delete_id(1).and_then(|()| writer.add(3, &[], &[1, 2])).unwrap();
        failure(writer.close_and_elaborate(None, None, Some(&options(settings))))
    };
    assert_eq!([close("deletions=ignore"), close("")], [None, Some(Status::InvalidProof)]);
    let closed = refuting(&folder, "").close_and_elaborate(None, None, Some(&options("deletions=ignore")));
    assert_verified(&folder, closed.unwrap(), "");
}

#[test]
fn assumptions_at_the_close_get_the_lrat_of_the_opening() {
    let folder = Folder::in_memory();
    let cnf = folder.write("f.cnf", "p cnf 2 2\n-1 2 0\n-1 -2 0\n");
    let settings = options("check=sync").with_cnf(&cnf).with_lrat(folder.path("p.lrat"));
    let mut writer = Writer::open(None, &settings).unwrap();
    writer.add_lits(&[-1]).unwrap();
    assert_eq!(writer.close_and_elaborate(None, None, Some(&options("assumptions=1"))).unwrap().verified, 1);
    assert_eq!(frat::check(&cnf, &folder.path("p.lrat"), &options("assumptions=1")).unwrap().verified, 1);
}

#[test]
fn a_job_warns_of_each_option_that_it_ignores() {
    let folder = Folder::in_memory();
    assert_verified(&folder, refuting(&folder, "background=false").close_and_elaborate(None, None, None).unwrap(), "");
    let (cnf, lrat) = (folder.path("f.cnf"), folder.path("p.lrat"));
    let warnings = |settings: &Options| frat::check(&cnf, &lrat, settings).unwrap().warnings;
    let unused = warnings(&options("strict=1 rup-only").with_core(folder.path("core")));
    assert!(
        unused.len() == 2
            && unused[1] == "the option `core` has no effect on check; it applies to: elab, solve, refrat, merge"
    );
    assert!(warnings(&options("strict=0 track=no threads=1")).is_empty() && !folder.path("core").exists());

    let closed = refuting(&folder, "").close_and_elaborate(None, None, Some(&options("track background=false")));
    assert_eq!(closed.unwrap().warnings, ["the option `background` has no effect on elab; it applies to: writer"]);
}
