//! Telling formats apart: what we write is read back as its format, and a file that reads in two ways says so.

use frat::{Options, Report, Writer};

use crate::plain::Clause;
use crate::random::{Case, seeds};
use crate::support::{FIGURE_DRAT, Folder, dimacs, figure, options, passes, pigeons, words};

/// A valid case with other variables and ids. Those from 5 to 63 are printable bytes in binary, the literal 16 is a
/// space and the literal 5 a line feed.
fn renamed_case(seed: u64) -> Option<Case> {
    let mut case = Some(Case::new(seed)).filter(|case| case.valid)?;
    let mut variables: Vec<i32> = [1..12, 5..17, 16..64, 1..300, 16_000..17_000][case.rng.usize(..5)].clone().collect();
    case.rng.shuffle(&mut variables);
    let rename = |lits: &mut Clause| {
        lits.iter_mut().for_each(|lit| *lit = lit.signum() * variables[lit.unsigned_abs() as usize])
    };
    case.cnf.iter_mut().for_each(rename);
    let offset = [0, 9, 31, 96][case.rng.usize(..4)];
    let shift = |id: &mut i64| *id += if id.abs() < 1000 { id.signum() * offset } else { 0 };
    for step in &mut case.steps {
        [&mut step.lits, &mut step.witness].into_iter().for_each(rename);
        step.numbers.iter_mut().chain([&mut step.id]).for_each(shift);
    }
    Some(case)
}

/// Logs the case, with comments and tags that look like steps, headers and a solver's own lines.
fn log(case: &mut Case, writer: &mut Writer) -> frat::Result<()> {
    let comments = ["", "é", "1 2 0", "p cnf 1 1", "s SATISFIABLE", "a", "o proof DRUP", "d 1 0"];
    let share_of_comments = [0, 0, 20, 128][case.rng.usize(..4)];
    for step in case.steps.clone() {
        while case.rng.u8(..) < share_of_comments {
            match case.rng.bool() {
                true => writer.comment(case.rng.choice(comments).unwrap())?,
                false => writer.tag(case.rng.u64(1..300))?,
            }
        }
        step.log(writer)?;
    }
    Ok(())
}

/// What shows how a file was read.
fn counts(report: frat::Result<Report>) -> Result<[u64; 7], String> {
    let Report { verified, originals, lemmas, hinted_lemmas, deletions, finalized, relocations, .. } =
        report.map_err(|error| error.to_string())?;
    Ok([verified, originals, lemmas, hinted_lemmas, deletions, finalized, relocations])
}

#[test]
fn whatever_we_write_is_read_back_as_that_format() {
    let (folder, mut files) = (Folder::in_memory(), 0);
    // The binary DRAT of the last case is also a refutation as LRAT, once its hints are repaired.
    for (seed, mut case) in seeds(1500).chain([5296]).filter_map(|seed| Some((seed, renamed_case(seed)?))) {
        let (cnf, file) = (folder.write("f.cnf", dimacs(&case.cnf)), folder.path("file"));
        let assumed = -case.rng.choice(case.cnf.concat()).unwrap();
        let mut assert_reads_as = |format: &str, settings: &Options| {
            let named = settings.clone().with("input-format", format).unwrap();
            let [guessed, told] = [settings, &named].map(|it| frat::elaborate(&file, Some(&cnf), None, it));
            let are_both_refused = !passes(&guessed) & !passes(&told);
            let [guessed, told] = [guessed, told].map(counts);
            let context =
                || format!("seed {seed}, {format}: {}\n{}", folder.bytes("file").escape_ascii(), folder.read("f.cnf"));
            // DRAT has no place for an original that comes a second time, so some of those proofs fail either way.
            assert!(guessed == told || are_both_refused, "{guessed:?} {told:?} {}", context());
            files += u32::from(told.is_ok());
        };
        let written =
            [("binary", "frat-binary"), ("text", "frat-text"), ("drat", "dpr-binary"), ("drat-text", "dpr-text")];
        for (proof_format, format) in written {
            let mut writer = Writer::open(Some(&file), &options(&format!("proof-format={proof_format}"))).unwrap();
            log(&mut case, &mut writer).and_then(|()| writer.close()).unwrap();
            assert_reads_as(format, &Options::new());
        }
        let proof = folder.write("p.frat", case.steps.iter().map(|step| step.frat()).collect::<String>());
        for assumptions in [String::new(), format!("assumptions={assumed}")] {
            for encoding in ["text", "binary"] {
                let settings = options(&format!("{assumptions} lrat-format={encoding} input-format=frat"));
                // An LRAT never replaces a solver's proof.
                let _ = std::fs::remove_file(&file);
                if passes(&frat::elaborate(&proof, Some(&cnf), Some(&file), &settings)) {
                    assert_reads_as(&format!("lrat-{encoding}"), &options(&assumptions));
                }
            }
        }
    }
    assert!(files > 4000, "{files}");
}

#[test]
fn a_log_of_queries_is_read_back_as_its_format() {
    let (folder, mut rng) = (Folder::in_memory(), fastrand::Rng::with_seed(1));
    for _ in seeds(600) {
        let most = [3, 17, 64, 300][rng.usize(..4)];
        let mut model: Clause = (1..=most).map(|variable| if rng.bool() { variable } else { -variable }).collect();
        rng.shuffle(&mut model);
        let (first_id, originals) = (rng.u64(1..130), rng.u64(..4));
        for proof_format in ["binary", "text", "lidrup"] {
            let path = folder.path("log");
            let mut writer = Writer::open(Some(&path), &options(&format!("proof-format={proof_format}"))).unwrap();
            (0..originals).try_for_each(|index| writer.original(first_id + index, &model[..rng.usize(1..4)])).unwrap();
            writer.query(&model[..rng.usize(..3)]).and_then(|()| writer.conclude_sat(&model)).unwrap();
            writer.close().unwrap();
            let report = frat::check_queries(&path, None, &Options::new());
            let found = report.map(|report| (report.originals, report.sat_answers)).map_err(|error| error.to_string());
            assert_eq!(found, Ok((originals, 1)), "{}", folder.bytes("log").escape_ascii());
        }
    }
}

/// The one lemma has the hint 5, which in binary is a line feed.
#[test]
fn a_result_of_one_lemma_is_read_back() {
    let folder = Folder::new();
    for clauses in 5..70 {
        let mut cnf = vec![vec![1, 2]; clauses];
        cnf[4].clear();
        folder.write("f.cnf", dimacs(&cnf));
        folder.run("echo 0 | frat elab -q - f.cnf p.lrat --binary >&2 && frat elab p.lrat f.cnf").verifies();
    }
}

/// As LRAT the line is the empty clause with two hints. As DRAT it is the lemmas (3) and (1 2).
#[test]
fn the_cnf_decides_between_two_readings_and_else_the_user_is_asked() {
    let folder = Folder::new();
    folder.write("p", "3 0 1 2 0\n");
    folder.write("as-lrat.cnf", "p cnf 3 2\n1 0\n-1 0\n");
    folder.write("as-drat.cnf", "p cnf 4 4\n3 4 0\n3 -4 0\n-3 1 0\n-3 -1 0\n");
    folder.write("neither.cnf", "p cnf 3 2\n-3 0\n1 2 0\n");
    assert!(folder.run("frat elab p as-lrat.cnf --json").succeeds().contains(r#""lemmas":1,"#));
    folder.run("frat elab p as-drat.cnf").verifies();
    folder.run("frat elab p neither.cnf").fails(1, "input-format");
    let unsettled = folder.run("frat cat p");
    assert!(unsettled.stderr.contains("also reads as DRAT; `input-format=dpr`"), "{unsettled:?}");
    assert_eq!(folder.run("frat cat p --input-format drat").succeeds(), "3 0\n1 2 0\n");
}

#[test]
fn lrat_may_spread_its_lemmas_over_lines() {
    let folder = pigeons(5);
    folder.run("frat elab p.frat f.cnf p.lrat").verifies();
    for wrap in [r"sed 's/ 0 / 0\n/'", r"tr ' ' '\n'", "fold -s -w 20"] {
        folder
            .run(&format!("{wrap} <p.lrat >wrapped; frat elab wrapped f.cnf -ss >&2 && frat check f.cnf wrapped"))
            .verifies();
    }
}

#[test]
fn text_drat_may_be_followed_by_binary() {
    let folder = pigeons(6);
    let lines = folder.read("p.drat").lines().count();
    for text_lines in [1, 2, 40, lines / 2, lines - 1] {
        let rest = format!("tail -n +{} p.drat | frat cat - --input-format drat --binary", text_lines + 1);
        folder.run(&format!("(head -n {text_lines} p.drat; {rest}) >joined")).succeeds();
        folder.run("frat elab joined f.cnf --full >&2 && cat joined | frat lint - f.cnf").verifies();
    }
}

#[test]
fn a_file_that_is_no_proof_is_called_what_it_is() {
    let folder = figure();
    let originals =
        folder.read("f.cnf").lines().skip(1).zip(1..).map(|(line, id)| format!("{id} {line} 0\n")).collect();
    let cases: [(String, i32, &str); 3] = [
        (String::new(), 1, "the file is empty"),
        ("s SATISFIABLE\nv 1 0\n".to_owned(), 1, "says in this file that the formula is satisfiable"),
        (originals, 2, "TraceCheck"),
    ];
    for (content, status, words) in cases {
        folder.write("given", content);
        folder.run("frat elab given f.cnf").fails(status, words);
    }
    folder.write("given", [0x90, 1, 0xff, 0]);
    folder.run("frat check f.cnf given").fails(2, "binary data in no format");
    folder.write("given", FIGURE_DRAT);
    folder.run("frat check f.cnf given").fails(2, "looks like DRAT, not LRAT");
}

#[test]
fn cat_changes_no_dialect_in_silence() {
    let folder = figure();
    folder.run("frat elab p.frat f.cnf p.lrat").verifies();
    folder.run("frat cat p.lrat out --proof-format drat-text").fails(2, "LRAT");
    assert!(!folder.path("out").exists());
}

#[test]
fn a_first_lemma_that_is_longer_than_the_sample_is_waited_for() {
    let (folder, last) = (Folder::new(), 60_000);
    let cnf: Vec<Clause> = [vec![1], vec![-last]].into_iter().chain((1..last).map(|lit| vec![-lit, lit + 1])).collect();
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("p.lrat", format!("{} 0 1 {}2 0\n", last + 2, words(&(3..last + 2).collect::<Vec<_>>())));
    folder.run("frat elab p.lrat f.cnf -ss").verifies();
}

/// As LRAT, the two units would be an empty clause that begins with a group.
#[test]
fn without_a_cnf_the_reading_with_fewer_odd_steps_is_taken() {
    let folder = Folder::new();
    let drat = (1..30).map(|lit| format!("d {lit} {} 0\n", lit + 1)).collect::<String>() + "-8084 0\n8084 0\n";
    folder.write("p.drat", &drat);
    assert_eq!(folder.run("frat cat p.drat --binary | frat cat -").succeeds(), drat);
}

#[test]
fn frat_may_begin_with_more_original_xors_than_any_sample_holds() {
    let (folder, lits) = (Folder::in_memory(), words(&(1_000_000..1_000_100).collect::<Vec<_>>()));
    let originals: String = (1..22_000).map(|id| format!("o x {id} {lits}0\n")).collect();
    folder.write("p.frat", originals + "o 1 0\n");
    assert!(folder.run("frat cat p.frat | tail -n 1").succeeds().starts_with("o 1 0"));
}
