//! A user of release 0.1.0 that uses every public item of its crate.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use frat::{Cancel, Error, OptionInfo, Options, Place, Progress, Report, Result, Status, TagCost, Writer};

const FORMULA: [[i32; 3]; 8] =
    [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4], [-1, 2, 4], [1, -2, -4]];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/files").join(name)
}

/// A name that no file has yet. Each is used by one test.
fn output(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("released");
    fs::create_dir_all(&folder).unwrap();
    let _ = fs::remove_file(folder.join(name));
    folder.join(name)
}

fn same_bytes(path: &Path, name: &str) -> bool {
    fs::read(path).unwrap() == fs::read(stored(name)).unwrap()
}

fn originals(proof: &mut Writer) -> Result<()> {
    (1..).zip(&FORMULA).try_for_each(|(id, clause)| proof.original(id, clause))
}

#[test]
fn the_same_calls_write_the_same_bytes() -> Result<()> {
    for (format, name) in [("text", "steps.text.frat"), ("binary", "steps.binary.frat")] {
        let path = output(name);
        let mut proof =
            Writer::open(Some(&path), &Options::new().with("track", "true")?.with("proof_format", format)?)?;
        originals(&mut proof)?;
        proof.comment("definitions")?;
        proof.add(20, &[i32::MAX, 1], &[])?;
        proof.delete_id(20)?;
        proof.add(21, &[5, 1], &[])?;
        proof.add(22, &[-5, -1], &[-21])?;
        proof.add_pr(23, &[6, 7], &[6, -7], &[])?;
        (21..=23).try_for_each(|id| proof.delete_id(id))?;
        proof.comment(b"search")?;
        proof.tag(7)?;
        proof.add(9, &[-3, -4], &[5, 1, 8])?;
        proof.tag(300)?;
        proof.add(i64::MAX as u64, &[-4], &[])?;
        proof.reloc(&[[9, 10], [i64::MAX as u64, 9]])?;
        proof.delete(5, &FORMULA[4])?;
        proof.add(11, &[3], &[])?;
        proof.add(12, &[], &[])?;
        proof.flush()?;
        proof.finalize(1, &FORMULA[0])?;
        proof.close()?;
        assert!(same_bytes(&path, name));
    }
    Ok(())
}

#[test]
fn writers_are_elaborated() -> Result<()> {
    let (cnf, lrat, options) = (stored("small.cnf"), output("replaced.lrat"), Options::default());
    let mut proof = Writer::open(None, &options.clone().with("track", "true")?)?;
    originals(&mut proof)?;
    proof.replace(5, &[-3, -4], &[5, 1, 8])?;
    proof.add(9, &[-4], &[])?;
    proof.add(10, &[3], &[])?;
    proof.add(11, &[], &[])?;
    assert_eq!(proof.close_and_elaborate(Some(&cnf), Some(&lrat), Some(&options))?.core_clauses, 8);
    assert_eq!(frat::check(&cnf, &lrat, &options)?.verified, 1);

    let path = output("descriptor.frat");
    let file = File::create(&path).unwrap();
    let mut proof = Writer::open_fd(file.as_raw_fd(), &options)?;
    FORMULA.iter().try_for_each(|clause| proof.original_lits(clause))?;
    proof.add_lits(&[-3, -4])?;
    proof.delete_lits(&FORMULA[4])?;
    [&[-4][..], &[3], &[]].into_iter().try_for_each(|lemma| proof.add_lits(lemma))?;
    // A writer may move to another thread, and dropping it closes the proof.
    std::thread::spawn(move || drop(proof)).join().unwrap();
    assert_eq!(frat::elaborate(&path, Some(&cnf), None, &options)?.verified, 1);
    Ok(())
}

#[test]
fn the_jobs_chain() -> Result<()> {
    let (cnf, options) = (stored("small.cnf"), Options::new());
    let [numbered, hinted, stripped, without_pr, text, formula, merged] =
        ["numbered.frat", "hinted.frat", "stripped.frat", "plain.frat", "cat.frat", "originals.cnf", "merged.lrat"]
            .map(output);
    frat::from_drat(&cnf, &stored("small.drat"), &numbered, &options)?;
    frat::refrat(&numbered, &hinted, &options)?;
    assert_eq!(frat::lint(&hinted, Some(&cnf), &Options::new().with("strict", "2")?)?.verified, 1);
    frat::strip(&hinted, &stripped, &options)?;
    assert_eq!(frat::stat(&stripped, &options)?.hinted_lemmas, 0);
    frat::from_pr(&cnf, &stored("small.dpr"), &without_pr, &options)?;
    assert_eq!(frat::lint(&without_pr, None, &options)?.pr_lemmas, 0);
    frat::cat(&stored("steps.binary.frat.zst"), &text, &Options::new().with("proof-format", "text")?)?;
    frat::to_cnf(&text, &formula, &options)?;
    assert!(same_bytes(&text, "steps.text.frat") && same_bytes(&formula, "small.cnf"));
    let parts = ["positive.lrat", "negative.lrat"].map(stored);
    frat::merge(&cnf, (&stored("cover.cnf"), &stored("cover.lrat")), &parts, Some(&merged), &options)?;
    assert_eq!(frat::check(&cnf, &merged, &options)?.verified, 1);
    Ok(())
}

#[test]
fn a_report_has_its_counts() -> Result<()> {
    let report: Report = frat::lint(&stored("steps.binary.frat"), Some(&stored("small.cnf")), &Options::new())?;
    assert_eq!([report.verified, report.steps, report.originals, report.lemmas], [1, 37, 8, 8]);
    assert_eq!([report.hinted_lemmas, report.deletions, report.finalized, report.unfinalized], [2, 5, 11, 0]);
    assert_eq!([report.relocations, report.comments, report.tags, report.peak_live], [1, 2, 2, 11]);
    assert_eq!([report.core_clauses, report.core_lemmas, report.rat_lemmas, report.pr_lemmas], [0, 0, 3, 1]);
    assert_eq!([report.hints_used, report.hints_repaired, report.hints_missing], [2, 0, 6]);
    assert_eq!([report.absent_deletions, report.ignored_deletions], [0, 0]);
    assert!(report.warnings.is_empty() && report.faults.is_empty());
    assert!(report.counts().any(|count| count == ("steps", 37)));
    assert_eq!(
        [report.get("lemmas"), report.get("no_such_count"), Report::default().get("tags")],
        [Some(8), None, Some(0)]
    );
    let ranking: Vec<TagCost> = frat::stat(&stored("steps.text.frat"), &Options::new())?.ranking;
    let TagCost { tag, lemmas, unhinted, work, .. } = &ranking[0];
    assert_eq!((tag.as_str(), *lemmas, *unhinted, *work), ("c definitions", 4, 3, 0));
    Ok(())
}

#[test]
fn statuses_have_their_numbers_and_names() {
    let statuses = [
        (Status::InvalidProof, "INVALID_PROOF"),
        (Status::NoRefutation, "NO_REFUTATION"),
        (Status::Malformed, "MALFORMED"),
        (Status::Io, "IO"),
        (Status::Misuse, "MISUSE"),
        (Status::Limit, "LIMIT"),
        (Status::Cancelled, "CANCELLED"),
        (Status::Internal, "INTERNAL"),
    ];
    for (number, (status, name)) in (1..).zip(statuses) {
        assert_eq!((status as i32, status.name()), (number, name));
    }
}

#[test]
fn an_error_has_its_place() -> Result<()> {
    let (cnf, wrong) = (stored("small.cnf"), output("wrong.drat"));
    for (bytes, place) in [(&b"c nothing yet\n0\n"[..], Place::Line(2)), (b"a\0", Place::Byte(0))] {
        fs::write(&wrong, bytes).unwrap();
        let error: Error = frat::lint(&wrong, Some(&cnf), &Options::new()).unwrap_err();
        assert_eq!((error.status(), error.place(), error.clause()), (Status::InvalidProof, Some(place), Some(9)));
        assert_eq!((error.file(), error.report().faults.len()), (wrong.to_str(), 1));
        let boxed: Box<dyn std::error::Error + Send + Sync> = Box::new(error.clone());
        assert!(boxed.to_string().contains(&format!("wrong.drat: {place}: ")));
    }
    let mut proof = Writer::open(None, &Options::new().with("check", "sync")?.with("cnf", &cnf)?)?;
    originals(&mut proof)?;
    assert_eq!(proof.add(9, &[], &[]).unwrap_err().place(), Some(Place::Step(9)));
    assert_eq!(proof.close().unwrap_err().status(), Status::InvalidProof);
    Ok(())
}

#[test]
fn options_are_listed_and_stop_jobs() {
    let strict: &OptionInfo = Options::table().iter().find(|option| option.name == "strict").unwrap();
    assert!(strict.default == "0" && !strict.values.is_empty() && !strict.help.is_empty());
    let status = |options: &Options| frat::lint(&stored("steps.text.frat"), None, options).err().map(|e| e.status());

    let mut options = Options::new();
    assert_eq!(options.set("no-such-option", "1").unwrap_err().status(), Status::Misuse);
    options.set_progress(|Progress { phase, done, total, .. }| !phase.is_empty() && (total == 0 || done <= total));
    assert_eq!(status(&options), None);
    options.set_progress(|_| false);
    assert_eq!(status(&options), Some(Status::Cancelled));

    for cancel in [Cancel::new(), Cancel::from(Arc::new(AtomicBool::new(false)))] {
        let mut options = Options::new();
        options.set_cancel(cancel.clone());
        assert_eq!(status(&options), None);
        cancel.request();
        assert_eq!(status(&options), Some(Status::Cancelled));
    }
}
