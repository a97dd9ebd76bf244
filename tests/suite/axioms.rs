//! Clauses that the user vouches for: a verdict that rests on them says so, and lists exactly those.

use std::collections::BTreeSet;

use frat::{Options, Report, Status, Writer};

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, distinct};
use crate::soundness::for_cases_of;
use crate::support::{
    FIGURE_CNF, FIGURE_DRAT, Folder, clauses_of, dimacs, failure, noted_clauses, options, passes, words,
};

fn set_of(lits: &[i32]) -> BTreeSet<i32> {
    lits.iter().copied().collect()
}

fn with_files(folder: &Folder, settings: &str) -> Options {
    options(settings).with_axioms(folder.path("axioms.cnf")).with_cnf_out(folder.path("out.cnf"))
}

/// Takes some clauses out of f.cnf, and writes the proof as p.frat and as p.drat. Each axiom has the number of its step
/// as its note. Returns the clauses that are left.
fn make_axioms(case: &mut Case, folder: &Folder) -> Vec<Clause> {
    let cnf: Vec<Clause> = case.cnf.iter().filter(|_| case.rng.u8(..6) > 0).cloned().collect();
    let (mut frat, mut drat) = (String::new(), String::new());
    for (number, step) in case.steps.iter().enumerate() {
        if step.letter == 'o' && !cnf.iter().any(|clause| set_of(clause) == set_of(&step.lits)) {
            frat += &format!("c {number}\n");
            drat += &format!("c {number}\nt {}0\n", words(&step.lits));
        }
        frat += &step.frat();
        drat += &step.drat();
    }
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("p.frat", frat);
    folder.write("p.drat", drat);
    cnf
}

/// Asserts that the report and axioms.cnf tell the truth, and returns the clauses that are claimed to be unsatisfiable.
fn claimed_formula(case: &Case, folder: &Folder, (cnf, assumed): (&[Clause], &[i32]), report: &Report) -> Vec<Clause> {
    let text = folder.read("axioms.cnf");
    let axioms = noted_clauses(&text);
    let steps: Vec<usize> = axioms.iter().map(|(note, _)| note.unwrap().parse().unwrap()).collect();
    assert!(steps.is_sorted() && steps.iter().zip(&axioms).all(|(&step, (_, lits))| case.steps[step].lits == *lits));
    assert_eq!(axioms.iter().map(|(_, lits)| set_of(lits)).collect::<BTreeSet<_>>().len(), axioms.len());
    assert_eq!((report.core_axioms, report.verified), (axioms.len() as u64, u64::from(axioms.is_empty())));
    let units = assumed.iter().map(|&lit| vec![lit]);
    let formula: Vec<Clause> =
        cnf.iter().cloned().chain(axioms.into_iter().map(|(_, lits)| lits)).chain(units).collect();
    assert!(!is_satisfiable(&formula));
    formula
}

fn random_proofs(generate: fn(u64) -> Case, usual: u64, more_settings: &[&str]) {
    let (mut conditional, mut refused) = (0, 0);
    for_cases_of(generate, usual, |case, folder| {
        let cnf = make_axioms(case, folder);
        let assumed = if case.rng.u8(..3) == 0 { distinct(&case.lits(2, 8), i32::abs) } else { Vec::new() };
        let (proof, format) = [("p.frat", "frat"), ("p.frat", "frat"), ("p.drat", "dpr")][case.rng.usize(..3)];
        let [proof, cnf_file, lrat] = [proof, "f.cnf", "p.lrat"].map(|name| folder.path(name));
        let common = options(&format!("input-format={format}")).with_assumptions(&assumed).unwrap();
        let trusting = common.clone().with_axioms(folder.path("axioms.cnf"));
        let ends_well = |result: frat::Result<Report>| passes(&result).then(|| result.unwrap());

        let linted = ends_well(frat::lint(&proof, Some(&cnf_file), &trusting));
        let linted = linted.filter(|report| report.verified + report.core_axioms > 0);
        linted.iter().for_each(|report| _ = claimed_formula(case, folder, (&cnf, &assumed), report));
        assert!(linted.is_some() || !case.valid || !assumed.is_empty() || format != "frat");

        let more = more_settings[case.rng.usize(..more_settings.len())];
        let mut settings =
            if more.is_empty() { trusting.clone() } else { trusting.clone().with(more, "true").unwrap() };
        let has_cnf_out = case.rng.bool();
        if has_cnf_out {
            settings = settings.with_cnf_out(folder.path("out.cnf"));
        }
        let Some(report) = ends_well(frat::elaborate(&proof, Some(&cnf_file), Some(&lrat), &settings)) else {
            assert!(linted.is_none());
            return refused += 1;
        };
        let formula = claimed_formula(case, folder, (&cnf, &assumed), &report);
        assert!(report.core_ids.iter().all(|&id| id <= cnf.len() as u64));
        if has_cnf_out {
            assert_eq!(clauses_of(&folder.read("out.cnf")), formula);
            assert_tidy_lrat(&formula, &folder.read("p.lrat"), &[], true);
        } else {
            let goal: Clause = assumed.iter().map(|lit| -lit).collect();
            assert_tidy_lrat(&formula[..formula.len() - assumed.len()], &folder.read("p.lrat"), &goal, false);
            let checked = frat::check(&cnf_file, &lrat, &trusting).unwrap();
            assert_eq!((checked.core_axioms, checked.verified), (report.core_axioms, report.verified));
        }
        if report.core_axioms > 0 {
            assert_eq!(failure(frat::elaborate(&proof, Some(&cnf_file), None, &common)), Some(Status::InvalidProof));
            conditional += 1;
        }
    });
    assert!(conditional > usual / 5 && refused > usual / 10, "{conditional} {refused}");
}

#[test]
fn random_proofs_list_the_axioms_that_they_need() {
    random_proofs(Case::new, 1500, &["", "full", "shrink", "plain", "verify"]);
}

#[test]
fn random_sr_proofs_list_the_axioms_that_they_need() {
    random_proofs(|seed| Case::generate(seed, true), 400, &["", "shrink"]);
}

#[test]
fn a_rat_pr_or_sr_step_must_hold_for_a_later_axiom() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 3 2\n1 2 0\n-1 3 0\n");
    // With the axiom (-1 -3), the formula has the model -1 2.
    for lemma in ["1 3 0\n3 0", "1 1 3 0", "1 1 3 1 2 -2 0"] {
        folder.write("p.drat", format!("{lemma}\n1 0\nt -1 -3 0\n0\n"));
        for job in ["elab", "lint"] {
            folder.run(&format!("frat {job} p.drat f.cnf --axioms a.cnf")).fails(1, "p.drat: line ");
        }
    }
    assert_eq!(folder.names(), ["f.cnf", "p.drat"]);
    // This RAT step falsifies a literal of the later axiom (-4 2), but holds for that axiom.
    folder.write("p.drat", "4 -2 0\nt -4 2 0\nt -2 0\nt -3 0\n0\n");
    assert!(folder.run("frat lint p.drat f.cnf --axioms a.cnf").succeeds().contains("1 RAT"));
}

/// The figure's formula without its last two clauses, which the proof has as axioms. A third axiom is not needed.
fn with_axioms() -> Folder {
    let folder = Folder::new();
    folder.write("f.cnf", dimacs(&clauses_of(FIGURE_CNF)[..6]));
    let axioms = "c a banner\nc swap 1 2, \"é\" 0\nt -1 2 4 0\nc unused\nt 7 8 0\nt 1 -2 -4 0\n";
    folder.write("p.drat", format!("{axioms}{FIGURE_DRAT}"));
    folder
}

const USED_AXIOMS: &str = "p cnf 4 2\nc swap 1 2, \"é\" 0\n-1 2 4 0\n1 -2 -4 0\n";

#[track_caller]
fn assert_conditional(folder: &Folder, line: &str) {
    let printed = folder.run(line).succeeds();
    assert!(printed.ends_with("s CONDITIONALLY VERIFIED\n") && !printed.contains("s VERIFIED"), "{printed}");
}

#[test]
fn every_job_takes_t_lines() {
    let folder = with_axioms();
    let conversions = "frat cat p.drat binary.drat --binary && frat strip-frat p.drat text.drat --text && \
        frat from-drat f.cnf p.drat p.frat && frat from-pr f.cnf p.drat pr.frat && \
        frat refrat p.drat re.frat --cnf f.cnf --axioms a.cnf && frat drat-trim f.cnf p.drat --axioms a.cnf -l l.drat";
    assert!(folder.run(conversions).stderr.contains("the `t` steps have become originals"));
    assert_eq!(folder.read("text.drat"), folder.read("p.drat"));
    for proof in ["p.drat", "p.frat", "pr.frat", "re.frat", "l.drat", "<(cat p.drat)", "binary.drat"] {
        for job in ["elab", "elab --shrink", "elab --deletions ignore", "lint"] {
            assert_conditional(&folder, &format!("rm a.cnf; frat {job} {proof} f.cnf --axioms a.cnf"));
            // Binary DRAT has no comments.
            let note = if proof == "binary.drat" { "c swap 1 2, \"é\" 0\n" } else { "(none)" };
            assert_eq!(folder.read("a.cnf"), USED_AXIOMS.replace(note, ""), "{job} {proof}");
        }
        folder.run(&format!("frat elab {proof} f.cnf")).fails(1, "the option `axioms`");
    }
    assert_conditional(&folder, "frat drat-trim f.cnf binary.drat --axioms a.cnf -L p.lrat");
    assert_conditional(&folder, "frat check f.cnf p.lrat --axioms a.cnf");
    assert_conditional(&folder, "frat lint p.lrat f.cnf --axioms a.cnf");
    assert_conditional(
        &folder,
        "(head -3 p.drat; tail -n +4 p.drat | frat cat - - --binary) | frat elab - f.cnf --axioms a.cnf",
    );
    let described = folder.run("frat stat p.drat f.cnf --axioms a.cnf --json").succeeds();
    assert!(described.contains("\"core_axioms\":2,") && described.contains("\"verified\":false"), "{described}");
    folder.run("frat drat-trim f.cnf p.drat").fails(1, "line 3: the original clause 7 (-1 2 4) is not in the CNF");
    folder.run("frat check f.cnf p.lrat").fails(1, "p.lrat");
    folder.run("frat elab p.lrat f.cnf --axioms a.cnf").fails(1, "LRAT holds no axioms");
    assert_eq!(folder.read("a.cnf"), USED_AXIOMS);
}

#[test]
fn only_the_comment_directly_before_an_axiom_is_its_note() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 3\n1 2 0\n-1 2 0\n1 -2 0\n");
    folder.write("pre.drat", "c the preprocessor\n");
    let (drat, frat) = ("t -1 -2 0\n2 0\n0\n", "o 4 -1 -2 0\na 5 2 0\na 6 0\n");
    let originals = "o 1 1 2 0\no 2 -1 2 0\n";
    for (proof, note) in [
        (drat.to_owned(), ""),
        (format!("c no\nd 5 6 0\n{drat}"), ""),
        (format!("t 5 6 0\nc no\nd 5 6 0\n{drat}"), ""),
        (format!("c yes\nt -2 -1 0\nd -2 -1 0\nc later\n{drat}"), "c yes\n"),
        (format!("c yes\nt -1 -2 0\n{drat}"), "c yes\n"),
        (format!("t 1 2 0\nd 1 2 0\nd 1 2 0\nc no\nt 1 2 0\n{drat}"), ""),
        (format!("{originals}c no .\no 3 1 -2 0\n{frat}"), ""),
        (format!("{originals}o 7 1 -2 0\nc no .\nr 7 3 0\n{frat}"), ""),
        (format!("{originals}o 3 1 -2 0\no 4 5 0\nc no .\nd 4 5 0\n{frat}"), ""),
        (format!("{originals}o 3 1 -2 0\no 4 5 0\nd 4 5 0\nc yes.\n{frat}"), "c yes\n"),
    ] {
        folder.write("p", &proof);
        for arguments in ["p f.cnf", "p f.cnf --deletions ignore", "pre.drat f.cnf --then f.cnf p"] {
            assert_conditional(&folder, &format!("frat elab {arguments} --axioms a.cnf"));
            let axioms = folder.read("a.cnf").replace("-2 -1", "-1 -2");
            assert_eq!(axioms, format!("p cnf 2 1\n{note}-1 -2 0\n"), "{arguments}\n{proof}");
        }
    }
}

#[test]
fn no_job_replaces_the_axioms_of_an_lrat_proof() {
    let (folder, axioms) = (Folder::new(), "p cnf 2 1\nc witness\n-1 0\n");
    folder.write("f.cnf", "p cnf 2 2\n1 0\n-1 0\n");
    folder.write("a.cnf", axioms);
    // This proof also reads as DRAT, which holds without the axiom.
    folder.write("p.lrat", "4 0 1 3 0\n");
    assert_conditional(&folder, "frat lint p.lrat f.cnf --axioms a.cnf");
    for job in ["elab p.lrat f.cnf", "stat p.lrat f.cnf", "refrat p.lrat out.frat --cnf f.cnf"] {
        let run = folder.run(&format!("frat {job} --axioms a.cnf"));
        assert!(run.stderr.contains("neither reads nor replaces"), "{run:?}");
        assert_eq!(folder.read("a.cnf"), axioms);
    }
}

#[test]
fn a_refutation_without_axioms_is_not_conditional() {
    let folder = with_axioms();
    folder.write("f.cnf", FIGURE_CNF);
    folder.write("a.cnf", USED_AXIOMS);
    folder.run("frat elab p.drat f.cnf p.lrat --axioms a.cnf").verifies();
    assert_eq!(folder.read("a.cnf"), "p cnf 4 0\n");
    folder.run("frat check f.cnf p.lrat --axioms a.cnf").verifies();
    folder.run("frat lint p.drat f.cnf --axioms a.cnf").verifies();
}

#[test]
fn misuse_of_axioms_is_refused_and_leaves_no_output() {
    let folder = with_axioms();
    folder.write("p.frat", "o 1 0\nf 1 0\n");
    folder.write("bad.drat", "t 1 x 0\n");
    folder.run("frat elab p.frat --axioms a.cnf").fails(2, "the option `axioms` needs the CNF");
    folder.run("frat elab p.drat f.cnf --axioms f.cnf").fails(2, "also an input");
    folder.run("frat lint p.drat f.cnf --axioms p.drat").fails(2, "also an input");
    folder.run("frat elab bad.drat f.cnf p.lrat --axioms a.cnf").fails(2, "bad.drat: line 1: expected a literal");
    folder.run("echo 7 0 1 0 | frat check f.cnf - --axioms a.cnf").fails(3, "a.cnf: cannot open");
    folder.run("frat solve f.cnf --axioms a.cnf -- true").fails(2, "refuses the option `axioms`");
    assert_eq!(folder.names(), ["bad.drat", "f.cnf", "p.drat", "p.frat"]);
    for settings in ["check=sync cnf=f.cnf lrat=p.lrat", "proof-format=drat"] {
        assert_eq!(failure(Writer::open(None, &with_files(&folder, settings))), Some(Status::Misuse));
    }
}

#[test]
fn a_writer_takes_axioms_in_every_format() {
    let (folder, clauses) = (with_axioms(), clauses_of(FIGURE_CNF));
    for (settings, has_ids) in ["", "check=sync", "proof-format=drat-text", "proof-format=drat-text check=background"]
        .into_iter()
        .flat_map(|settings| [(settings, false), (settings, true)])
    {
        let checks = settings.contains("check");
        let settings = with_files(&folder, &format!("track {settings}")).with_cnf(folder.path("f.cnf"));
        let mut writer = Writer::open(Some(&folder.path("written")), &settings).unwrap();
        for (id, lits) in (1..).zip(&clauses).skip(if has_ids { 0 } else { 6 }) {
            if id == 7 {
                writer.comment("swap 1 2, \"é\" 0").unwrap();
            }
            if has_ids { writer.original(id, lits) } else { writer.original_lits(lits) }.unwrap();
        }
        for (id, lits) in (9..).zip(clauses_of(&format!("p cnf 4 6\n{FIGURE_DRAT}"))) {
            if has_ids { writer.add(id, &lits, &[]) } else { writer.add_lits(&lits) }.unwrap();
        }
        if checks {
            assert_eq!(writer.wait().map(|so_far| (so_far.verified, so_far.core_axioms)).unwrap(), (0, 2));
        }
        let report = writer.close_and_elaborate(None, Some(&folder.path("p.lrat")), None).unwrap();
        assert_eq!((report.verified, report.core_axioms, &*folder.read("axioms.cnf")), (0, 2, USED_AXIOMS));
        assert_tidy_lrat(&clauses, &folder.read("p.lrat"), &[], true);
    }
}
