//! A user of release 0.2.0 that uses every public item which that added to its crate.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use frat::streams::{self, Input, Output};
use frat::{
    Check, Compression, Deletions, InputFormat, LratFormat, Options, ProofFormat, Report, Result, Status, Strictness,
    Writer,
};

/// The clauses of small.cnf.
const FORMULA: [[i32; 3]; 8] =
    [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4], [-1, 2, 4], [1, -2, -4]];
const DRAT: &str = "-3 -4 0\n-4 0\n3 0\n0\n";
const CHAIN: [[i32; 2]; 5] = [[1, 2], [3, 4], [-1, 2], [1, -2], [-1, -2]];
const CHAIN_LRAT: &str = "6 2 0 1 3 0\n7 2 3 0 6 0\n8 0 6 4 5 0\n";

/// A file that release 0.1.0 stored.
fn earlier(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/files").join(name)
}

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.2.0/files").join(name)
}

/// A name that no file or folder has yet. Each is used by one test.
fn output(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("released-0.2.0").join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    path
}

fn text(text: &str) -> Input<'_> {
    Input::reader(text.as_bytes())
}

fn bytes(bytes: &[u8]) -> Input<'_> {
    Input::reader(bytes)
}

fn formula() -> Input<'static> {
    Input::clauses(FORMULA)
}

fn failure<T>(result: Result<T>) -> Option<Status> {
    result.err().map(|error| error.status())
}

fn answers(report: &Report) -> [u64; 4] {
    [report.queries, report.sat_answers, report.unsat_answers, report.unknown_answers]
}

fn tracking() -> Options {
    Options::new().with_track(true)
}

#[test]
fn queries_are_checked_at_once_and_from_a_log() -> Result<()> {
    let cases = [
        ("queries.binary.frat", ProofFormat::Frat, Check::Sync, InputFormat::FratBinary),
        ("queries.text.frat", ProofFormat::FratText, Check::Background, InputFormat::FratText),
        ("queries.lidrup", ProofFormat::Lidrup, Check::Sync, InputFormat::LidrupText),
    ];
    for (name, format, check, read_as) in cases {
        let log = output(name);
        let mut proof = Writer::open(Some(&log), &tracking().with_proof_format(format).with_check(check))?;
        proof.original(1, &[1, 2])?;
        proof.original(2, &[-1, 2])?;
        proof.query(&[])?;
        proof.conclude_sat(&[1, 2])?;
        proof.query(&[-2, 3])?;
        proof.conclude_unsat(&[-2], &[1, 2])?;
        proof.query(&[3])?;
        proof.conclude_unknown()?;
        assert_eq!(answers(&proof.wait()?), [3, 1, 1, 1]);
        proof.close()?;
        let report = frat::check_queries(&log, None, &Options::new().with_input_format(read_as))?;
        assert_eq!(answers(&report), [3, 1, 1, 1]);
    }
    let (folder, icnf) = (output("answers"), stored("queries.icnf"));
    let options = Options::new().with_certificates(&folder);
    assert_eq!(answers(&frat::check_queries(&stored("queries.lidrup"), Some(&icnf), &options)?), [5, 1, 3, 1]);
    assert_eq!(frat::check(&folder.join("2.cnf"), &folder.join("2.lrat"), &Options::new())?.verified, 1);
    let log = Input::path(stored("queries.text.frat.zst"));
    assert_eq!(answers(&streams::check_queries(log, Some(Input::path(icnf)), &Options::new())?), [5, 1, 3, 1]);
    Ok(())
}

#[test]
fn wrong_answers_and_models_are_refused() -> Result<()> {
    let mut proof = Writer::open(None, &Options::new().with_check(Check::Sync).with_proof_format(ProofFormat::None))?;
    proof.original(1, &[1, 2])?;
    proof.query(&[-1])?;
    assert_eq!(failure(proof.conclude_unsat(&[-1], &[])), Some(Status::InvalidProof));
    assert_eq!(failure(Writer::open(None, &Options::new().with_check(Check::Off))?.wait()), Some(Status::Misuse));

    let (cnf, solution, options) = (output("two.cnf"), output("two.model"), Options::new());
    fs::write(&cnf, "p cnf 2 2\n1 2 0\n-1 2 0\n").unwrap();
    fs::write(&solution, "v -1 2 0\n").unwrap();
    assert_eq!(frat::check_model(&cnf, &solution, &options)?.originals, 2);
    assert_eq!(streams::check_model(Input::clauses([[1, 2], [-1, 2]]), text("v 1 2 0\n"), &options)?.originals, 2);
    let refused = streams::check_model(Input::path(&cnf), text("v 1 -2 0\n"), &options);
    assert_eq!(failure(refused), Some(Status::InvalidProof));
    Ok(())
}

#[test]
fn xor_steps_become_xlrup() -> Result<()> {
    let (cnf, xlrup) = (stored("xors.cnf"), output("xors.xlrup"));
    let mut proof = Writer::open(None, &tracking())?;
    (1..).zip([&[1, -2][..], &[-1, 2], &[5], &[-4]]).try_for_each(|(id, clause)| proof.original(id, clause))?;
    proof.xor_original(1, &[1, 2, 3])?;
    proof.xor_original(2, &[3, 4, 5])?;
    proof.xor_from_clauses(3, &[-1, 2], &[1, 2])?;
    proof.xor_add(4, &[3], &[])?;
    proof.xor_delete(1, &[1, 2, 3])?;
    proof.xor_add(5, &[-3, 4], &[2, -3])?;
    proof.add_from_xors(5, &[4], &[4, 5])?;
    proof.add(6, &[], &[])?;
    proof.xor_finalize(2, &[3, 4, 5])?;
    let report = streams::close_and_elaborate(proof, Some(Input::path(&cnf)), Some(Output::path(&xlrup)), &tracking())?;
    assert_eq!([report.xor_originals, report.xor_lemmas, report.core_xors], [2, 3, 2]);
    assert_eq!(frat::check(&cnf, &xlrup, &Options::new())?.verified, 1);
    Ok(())
}

#[test]
fn an_sr_step_is_checked() -> Result<()> {
    let mut proof = Writer::open(None, &Options::new().with_check(Check::Sync).with_background(false))?;
    proof.original(1, &[1, 2])?;
    proof.original(2, &[-1, -2])?;
    proof.add_sr(3, &[1, -2], &[], &[[1, 2], [2, 1]], &[])?;
    assert_eq!(proof.wait()?.sr_lemmas, 1);
    Ok(())
}

#[test]
fn keys_are_the_hints_of_a_solver_without_ids() -> Result<()> {
    let (cnf, path) = (earlier("small.cnf"), output("keys.frat"));
    let mut proof = Writer::open(Some(&path), &Options::new().with_cnf(&cnf))?;
    let keys: [u32; 3] = [4, 0, 7].map(|index| frat::clause_key(&FORMULA[index]));
    proof.add_lits_hinted(&[-3, -4], &keys)?;
    proof.close()?;
    assert_eq!(frat::lint(&path, Some(&cnf), &Options::new().with_strict(Strictness::NoSearch))?.hints_used, 1);
    Ok(())
}

#[test]
fn threads_log_to_one_proof() -> Result<()> {
    let mut proof = Writer::open(None, &tracking().with_strict(Strictness::RightHints))?;
    (1..).zip(&FORMULA).try_for_each(|(id, clause)| proof.original(id, clause))?;
    let mut other: Writer = proof.open_thread()?;
    let lemma: u64 = other.new_id();
    let derive = move || {
        other.add(lemma, &[-3, -4], &[5, 1, 8])?;
        other.import(lemma)?;
        other.delete(lemma, &[-3, -4])?;
        other.close()
    };
    std::thread::spawn(derive).join().unwrap()?;
    for (lits, hints) in [(&[-4][..], &[lemma as i64, 3, 2, 8][..]), (&[3], &[]), (&[], &[])] {
        let id = proof.new_id();
        proof.add(id, lits, hints)?;
    }
    assert_eq!(proof.close_and_elaborate(Some(&earlier("small.cnf")), None, None)?.lemmas, 4);
    Ok(())
}

#[test]
fn a_part_is_lifted() -> Result<()> {
    let (cnf, piece, cube) = (earlier("small.cnf"), output("positive.piece"), Options::new().with_assumptions(&[1])?);
    let report = frat::lift(&cnf, &earlier("positive.lrat"), Some(&piece), (100, &[1, 2]), &cube)?;
    assert_eq!((report.core_ids, report.least_pivot), (vec![2, 3, 4, 5, 7], 0));
    assert_eq!(frat::check(&cnf, &piece, &cube)?.lemmas, report.core_lemmas);
    Ok(())
}

#[test]
fn the_jobs_chain_in_memory() -> Result<()> {
    let options = Options::new().with_in_memory(true);
    let [mut numbered, mut hinted, mut stripped, mut without_pr, mut copy, mut cnf, mut lrat] =
        [const { Vec::new() }; 7];
    streams::from_drat(formula(), text(DRAT), Output::writer(&mut numbered), &options)?;
    streams::refrat(bytes(&numbered), Output::writer(&mut hinted), &options)?;
    assert_eq!(streams::lint(bytes(&hinted), Some(formula()), &options)?.hints_missing, 0);
    streams::strip(bytes(&hinted), Output::writer(&mut stripped), &options)?;
    assert_eq!(streams::stat(bytes(&stripped), &options)?.hinted_lemmas, 0);
    streams::from_pr(formula(), Input::path(earlier("small.dpr")), Output::writer(&mut without_pr), &options)?;
    assert_eq!(streams::lint(bytes(&without_pr), None, &options)?.pr_lemmas, 0);
    streams::cat(bytes(&numbered), Output::writer(&mut copy), &options)?;
    streams::to_cnf(bytes(&copy), Output::writer(&mut cnf), &options)?;
    streams::elaborate(bytes(&copy), Some(bytes(&cnf)), Some(Output::writer(&mut lrat)), &options)?;
    assert_eq!(streams::check(formula(), bytes(&lrat), &options)?.verified, 1);

    let mut untouched = Vec::new();
    let refused = streams::elaborate(text("0\n"), Some(formula()), Some(Output::writer(&mut untouched)), &options);
    assert_eq!((failure(refused), untouched.len()), (Some(Status::InvalidProof), 0));
    Ok(())
}

#[test]
fn a_report_has_the_shape_of_a_proof() -> Result<()> {
    let report = streams::stat(text(CHAIN_LRAT), &Options::new().with_input_format(InputFormat::Lrat))?;
    assert_eq!([report.lemma_lits, report.max_width, report.hints, report.max_hints], [3, 2, 6, 3]);
    assert_eq!([report.core_hints, report.core_width, report.core_depth], [5, 1, 2]);
    Ok(())
}

#[test]
fn typed_setters_ask_for_outputs() -> Result<()> {
    let [core, ids, lemmas, trace] = ["core.cnf", "core.ids", "lemmas.frat", "core.trace"].map(output);
    let options = Options::new().with_core(&core).with_core_ids(&ids).with_lemmas(&lemmas).with_trace(&trace);
    let options = options.with_full(true).with_rup_only(true).with_verify(true).with_plain(true).with_shrink(true);
    let options = options.with_tmpdir(env!("CARGO_TARGET_TMPDIR")).with_threads(1)?;
    assert_eq!(
        streams::elaborate(text(CHAIN_LRAT), Some(Input::clauses(CHAIN)), None, &options)?.core_ids,
        [1, 3, 4, 5]
    );
    assert!(fs::read_to_string(ids).unwrap().lines().eq(["1", "3", "4", "5"]));
    assert!(fs::read_to_string(trace).unwrap().lines().any(|line| line == "1 1 2 0 0"));
    assert_eq!(frat::elaborate(&lemmas, Some(&core), None, &Options::new())?.originals, 4);

    let options = Options::new().with_comments(true).with_rank(true).with_lrat_format(LratFormat::Text);
    let (steps, mut lrat) = (Input::path(earlier("steps.text.frat")), Vec::new());
    assert!(!streams::elaborate(steps, None, Some(Output::writer(&mut lrat)), &options)?.ranking.is_empty());
    assert!(String::from_utf8(lrat).unwrap().lines().any(|line| line.starts_with("c ")));

    let (cnf, streamed) = (earlier("small.cnf"), output("streamed.lrat"));
    let options = Options::new().with_check(Check::Sync).with_cnf(&cnf).with_lrat(&streamed);
    let mut proof = Writer::open(None, &options.with_lrat_format(LratFormat::Binary))?;
    [&[-3, -4][..], &[-4], &[3], &[]].into_iter().try_for_each(|lemma| proof.add_lits(lemma))?;
    proof.close()?;
    assert_eq!(frat::check(&cnf, &streamed, &Options::new().with_input_format(InputFormat::Binary))?.verified, 1);
    Ok(())
}

#[test]
fn typed_setters_change_verdicts() {
    let lint = |proof: &str, options: Options| streams::lint(text(proof), Some(formula()), &options);
    let deleting = format!("d 1 3 4 0\n{DRAT}");
    assert_eq!(failure(lint(&deleting, Options::new().with_deletions(Deletions::Honour))), Some(Status::InvalidProof));
    assert_eq!(failure(lint(&deleting, Options::new().with_deletions(Deletions::Ignore))), None);
    assert_eq!(failure(lint("-3 -4 0\n-4", Options::new().with_salvage(false))), Some(Status::Malformed));
    assert_eq!(failure(lint("-3 -4 0\n-4", Options::new().with_salvage(true))), None);
    assert_eq!(failure(lint(DRAT, Options::new().with_strict(Strictness::Lenient))), None);
    assert_eq!(failure(lint(DRAT, Options::new().with_memory_limit(100))), Some(Status::Limit));
    let error = lint("o 1 7 0\no 2 8 0\n", Options::new().with_max_faults(NonZeroUsize::MIN)).unwrap_err();
    assert_eq!(error.report().faults.len(), 1);
    assert_eq!(failure(Options::new().with_assumptions(&[1, -1])), Some(Status::Misuse));
    assert_eq!(failure(Options::new().with_compress(Compression::Level(200))), Some(Status::Misuse));
}

#[test]
fn typed_setters_choose_formats() -> Result<()> {
    use InputFormat as In;

    let copy = |options: &Options| {
        let mut written = Vec::new();
        streams::from_drat(formula(), text(DRAT), Output::writer(&mut written), options).map(|_| written)
    };
    let compressions = [
        (Compression::Auto, false),
        (Compression::None, false),
        (Compression::Zstd, true),
        (Compression::Level(19), true),
    ];
    for (compression, is_zstd) in compressions {
        assert_eq!(copy(&Options::new().with_compress(compression)?)?.starts_with(b"\x28\xb5\x2f\xfd"), is_zstd);
    }
    let formats: [(ProofFormat, &[In]); 4] = [
        (ProofFormat::Frat, &[In::Auto, In::Binary, In::Frat, In::FratBinary]),
        (ProofFormat::FratText, &[In::Text, In::FratText]),
        (ProofFormat::Drat, &[In::Drat, In::DratBinary, In::Dpr, In::DprBinary]),
        (ProofFormat::DratText, &[In::DratText, In::DprText]),
    ];
    for (format, ways_to_read) in formats {
        let proof = copy(&Options::new().with_proof_format(format))?;
        for &way in ways_to_read {
            let report =
                streams::elaborate(bytes(&proof), Some(formula()), None, &Options::new().with_input_format(way))?;
            assert_eq!(report.verified, 1, "{format:?} as {way:?}");
        }
    }
    for (name, way) in [("pigeons.text.lrat", In::LratText), ("pigeons.binary.lrat", In::LratBinary)] {
        assert_eq!(frat::stat(&earlier(name), &Options::new().with_input_format(way))?.lemmas, 40);
    }
    let logs: [(In, &[u8]); 5] = [
        (In::Lidrup, b"i 1 1 0\nq -1 0\ns UNSATISFIABLE\nu -1 0 1 0\n"),
        (In::LidrupBinary, b"i\x02\x02\0q\x03\0sUNSATISFIABLEu\x03\0\x02\0"),
        (In::Idrup, b"i 1 0\nq -1 0\ns UNSATISFIABLE\nu -1 0\n"),
        (In::IdrupText, b"i 1 0\nq -1 0\ns UNSATISFIABLE\nu -1 0\n"),
        (In::IdrupBinary, b"i\x02\0q\x03\0sUNSATISFIABLEu\x03\0"),
    ];
    for (way, log) in logs {
        let report = streams::check_queries(bytes(log), None, &Options::new().with_input_format(way))?;
        assert_eq!(answers(&report), [1, 0, 1, 0], "{way:?}");
    }
    Ok(())
}
