//! Random and mutated proofs: no verdict is wrong, and the checkers agree as far as they must.

use frat::{Options, Writer};

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, Step, distinct, seeds};
use crate::support::{
    Folder, assert_cake_lpr_accepts, certify, dimacs, has_peer, options, passes, pigeons, verdict, words,
};

/// Runs `test` on each case, with its files in a folder, and says which one failed.
pub fn for_cases(usual: u64, test: impl FnMut(&mut Case, &Folder)) {
    for_cases_of(Case::new, usual, test);
}

pub fn for_cases_of(generate: fn(u64) -> Case, usual: u64, mut test: impl FnMut(&mut Case, &Folder)) {
    let folder = Folder::in_memory();
    for seed in seeds(usual) {
        let mut case = generate(seed);
        for _ in 0..case.rng.usize(..3) {
            case.mutate();
        }
        folder.write("f.cnf", dimacs(&case.cnf));
        folder.write("p.frat", case.steps.iter().map(Step::frat).collect::<String>());
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(&mut case, &folder))).is_err() {
            panic!("seed {seed}\n{}{}", folder.read("f.cnf"), folder.read("p.frat"));
        }
    }
}

pub fn certifies(case: &Case, folder: &Folder, proof: &str, settings: &str) -> bool {
    let _ = std::fs::remove_file(folder.path("p.lrat"));
    let verified = verdict(certify(folder, proof, &options(settings)));
    if verified {
        assert!(!is_satisfiable(&case.cnf));
        assert_tidy_lrat(&case.cnf, &folder.read("p.lrat"), &[], true);
    }
    verified
}

#[test]
fn each_checker_verifies_what_the_stricter_one_does() {
    let (mut refused, mut seen) = (0, [0; 3]);
    for_cases(4000, |case, folder| {
        let (proof, cnf, plain) = (folder.path("p.frat"), folder.path("f.cnf"), options("input-format=frat"));
        let linted = frat::lint(&proof, Some(&cnf), &plain);
        linted.iter().for_each(|report| {
            seen = [seen[0] + report.rat_lemmas, seen[1] + report.pr_lemmas, seen[2] + report.relocations]
        });
        let settings = ["", "verify"][case.rng.usize(..2)];
        let chain = [
            case.valid,
            verdict(linted),
            certifies(case, folder, "p.frat", "full"),
            certifies(case, folder, "p.frat", settings),
        ];
        assert!(chain.is_sorted(), "{chain:?}");
        let originals = case.steps.iter().filter(|step| step.letter == 'o').map(|step| &step.lits);
        let alone = [
            verdict(frat::lint(&proof, None, &plain)),
            verdict(frat::elaborate(&proof, None, None, &options("input-format=frat full verify"))),
        ];
        assert!(alone.is_sorted() && !(alone[1] && is_satisfiable(originals)), "{alone:?}");
        refused += u64::from(!chain[3]);
    });
    assert!(refused > 1000 && seen.iter().all(|&count| count > 250), "{refused} {seen:?}");
}

#[test]
fn converted_proofs_keep_their_verdict() {
    let mut converted = 0;
    for_cases(1500, |case, folder| {
        let [cnf, proof, out] = ["f.cnf", "p.frat", "out"].map(|name| folder.path(name));
        if verdict(frat::refrat(&proof, &out, &Options::new().with("cnf", &cnf).unwrap())) {
            assert!(certifies(case, folder, "out", "strict=2 full"));
        }
        let drat = folder.write("p.dpr", case.steps.iter().map(Step::drat).collect::<String>());
        let (full, _) = (certifies(case, folder, "p.dpr", "full"), certifies(case, folder, "p.dpr", ""));
        frat::from_pr(&cnf, &drat, &out, &Options::new()).unwrap();
        assert!(full <= certifies(case, folder, "out", "input-format=frat"));
        if full {
            assert_eq!(frat::check(&cnf, &folder.path("p.lrat"), &Options::new()).unwrap().pr_lemmas, 0);
            converted += 1;
        }
    });
    assert!(converted > 400, "{converted}");
}

/// Asserts that p.lrat derives the clause that negates `assumed`, and removes it.
pub fn take_derivation(case: &Case, folder: &Folder, assumed: &[i32]) {
    let goal: Clause = assumed.iter().map(|lit| -lit).collect();
    assert_tidy_lrat(&case.cnf, &folder.read("p.lrat"), &goal, false);
    std::fs::remove_file(folder.path("p.lrat")).unwrap();
}

#[test]
fn derivations_under_assumptions_hold_without_them() {
    let mut verified = 0;
    for_cases(2500, |case, folder| {
        let assumed = distinct(&case.lits(2, 8), i32::abs);
        let settings = options(&format!("assumptions={} input-format=frat", words(&assumed).replace(' ', ",")));
        let cnf = folder.path("f.cnf");
        let linted = verdict(frat::lint(&folder.path("p.frat"), Some(&cnf), &settings));
        let elaborated = verdict(certify(folder, "p.frat", &settings));
        assert!(linted <= elaborated);
        if elaborated {
            let units: Vec<Clause> = assumed.iter().map(|&lit| vec![lit]).collect();
            assert!(!is_satisfiable(case.cnf.iter().chain(&units)));
            take_derivation(case, folder, &assumed);
            verified += 1;
        }
    });
    assert!(verified > 500, "{verified}");
}

#[test]
fn a_checking_writer_agrees_with_lint_and_streams_lrat() {
    let mut verified = 0;
    for_cases(2500, |case, folder| {
        let (cnf, lrat) = (folder.path("f.cnf"), folder.path("p.lrat"));
        let assumed = if case.rng.bool() { case.lits(1, 8) } else { Vec::new() };
        let settings = options(["check=sync", "check=background"][case.rng.usize(..2)])
            .with("assumptions", words(&assumed))
            .unwrap();
        let settings = settings.with("cnf", &cnf).and_then(|settings| settings.with("lrat", &lrat)).unwrap();
        let mut writer = Writer::open(None, &settings).unwrap();
        let _ = case.steps.iter().try_for_each(|step| step.log(&mut writer));
        let streamed = verdict(writer.close_and_elaborate(None, None, None));
        assert!(streamed >= (case.valid && assumed.is_empty()) && streamed == lrat.exists());
        // The writer refuses a witness that lacks the first literal, which a file cannot even express.
        if case.steps.iter().all(|step| step.witness.is_empty() || step.witness.first() == step.lits.first()) {
            let written = folder.path("written.frat");
            let mut plain = Writer::open(Some(&written), &Options::new()).unwrap();
            case.steps.iter().try_for_each(|step| step.log(&mut plain)).and_then(|()| plain.close()).unwrap();
            let settings = options("input-format=frat").with("assumptions", words(&assumed)).unwrap();
            assert_eq!(streamed, verdict(frat::lint(&written, Some(&cnf), &settings)));
        }
        if streamed {
            take_derivation(case, folder, &assumed);
            verified += 1;
        }
    });
    assert!(verified > 500, "{verified}");
}

#[test]
fn mutated_lrat_never_refutes_a_satisfiable_formula() {
    let mut tried = 0;
    for_cases(2000, |case, folder| {
        if !certifies(case, folder, "p.frat", "") {
            return;
        }
        while !is_satisfiable(&case.cnf) {
            let (index, lit) = (case.rng.usize(..case.cnf.len()), case.lits(1, 7)[0]);
            case.cnf[index].push(lit);
        }
        let (cnf, lrat) = (folder.write("f.cnf", dimacs(&case.cnf)), folder.read("p.lrat"));
        for _ in 0..4 {
            let mut words: Vec<_> = lrat.split(' ').map(str::to_owned).collect();
            let index = case.rng.usize(..words.len());
            words[index] = [String::new(), case.rng.i32(-9..20).to_string(), format!("{0} {0}", words[index])]
                [case.rng.usize(..3)]
            .clone();
            assert!(!passes(&frat::check(&cnf, &folder.write("p.lrat", words.join(" ")), &Options::new())));
            tried += 1;
        }
    });
    assert!(tried > 2000, "{tried}");
}

#[test]
fn one_thread_writes_the_same_bytes_every_time() {
    let folder = pigeons(6);
    let [first, second] =
        [(); 2].map(|()| certify(&folder, "p.drat", &options("threads=1")).map(|_| folder.bytes("p.lrat")).unwrap());
    assert_eq!(first, second);
}

/// The groups for the originals 1 and 8 use different clauses, and only one of them can be written.
#[test]
fn two_originals_for_one_clause_share_a_group() {
    let cnf = [[-1, 2], [2, 3], [2, -3], [2, 4], [2, -4], [-2, 5], [-2, -5]].map(Vec::from);
    let mut steps: Vec<_> = (1..).zip(&cnf).map(|(id, lits)| format!("{id} {}0", words(lits))).collect();
    steps.push("8 -1 2 0".into());
    let with = |letter| steps.iter().map(|step| format!("{letter} {step}\n")).collect::<String>();
    let lemmas = "a 9 1 0 l -1 2 3 -8 4 5 0\na 10 5 0 l 9 1 6 0\na 11 0 l 10 9 8 7 0\nf 9 1 0\nf 10 5 0\nf 11 0\n";
    let folder = Folder::in_memory();
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("p.frat", with('o') + lemmas + &with('f'));
    assert_eq!(certify(&folder, "p.frat", &options("strict=2")).unwrap().core_clauses, 5);
    assert_tidy_lrat(&cnf, &folder.read("p.lrat"), &[], true);
}

#[test]
fn cake_lpr_accepts_the_lrat_that_we_write() {
    if !has_peer("cake_lpr") {
        return;
    }
    let mut accepted = 0;
    for_cases(600, |case, folder| {
        if certifies(case, folder, "p.frat", "") {
            assert_cake_lpr_accepts(folder);
            accepted += 1;
        }
        let streaming = options("check=sync proof-format=none").with("cnf", folder.path("f.cnf")).unwrap();
        let mut writer = Writer::open(None, &streaming.with("lrat", folder.path("p.lrat")).unwrap()).unwrap();
        if passes(&case.steps.iter().try_for_each(|step| step.log(&mut writer)).and_then(|()| writer.close())) {
            assert_cake_lpr_accepts(folder);
        }
    });
    assert!(accepted > 200, "{accepted}");
}
