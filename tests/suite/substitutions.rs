//! SR steps: DSR in, LSR out, and the rules for assumptions, late originals and queries.

use frat::{Options, Status, Writer};

use crate::plain::{Clause, Clauses, is_satisfiable, justify};
use crate::random::{Case, Step, distinct, seeds};
use crate::soundness::{certifies, for_cases_of, take_derivation};
use crate::support::{Folder, certify, certify_answer, dimacs, has_peer, options, passes, pigeonhole, verdict, words};

fn with_substitutions(seed: u64) -> Case {
    Case::generate(seed, true)
}

/// Refutes `pigeonhole(holes)` by swapping each pigeon that sits in the last free hole with the last pigeon.
fn pigeonhole_dsr(holes: i32) -> String {
    let (sits, mut proof) = (|pigeon: i32, hole: i32| pigeon * holes + hole + 1, String::new());
    for last in (1..=holes).rev() {
        for pigeon in 0..last {
            let swaps = (0..last - 1)
                .flat_map(|hole| [sits(pigeon, hole), sits(last, hole), sits(last, hole), sits(pigeon, hole)]);
            let (pivot, other) = (-sits(pigeon, last - 1), sits(last, last - 1));
            proof += &format!("{pivot} {pivot} {other} {pivot} {}0\n", words(&swaps.collect::<Vec<_>>()));
        }
    }
    proof
}

fn pigeons_with_dsr() -> Folder {
    let folder = Folder::new();
    folder.write("f.cnf", dimacs(&pigeonhole(9)));
    folder.write("p.dsr", pigeonhole_dsr(9));
    folder
}

#[test]
fn dsr_becomes_lsr_in_text_and_binary() {
    let (folder, has_lsr_check) = (pigeons_with_dsr(), has_peer("lsr-check"));
    folder.run("frat cat p.dsr binary --binary && frat lint binary f.cnf").verifies();
    for (proof, settings) in [("p.dsr", ""), ("binary", "lrat-format=binary"), ("p.dsr", "shrink full verify")] {
        assert!(certify(&folder, proof, &options(settings)).unwrap().sr_lemmas > 30);
        assert!(!has_lsr_check || folder.run("lsr-check f.cnf p.lrat").stdout.contains("s VERIFIED UNSAT"));
        folder.run("frat elab p.lrat f.cnf -ss && frat lint p.lrat f.cnf -ss").verifies();
    }
    folder.run("frat refrat p.dsr - --cnf f.cnf | frat elab -ss - f.cnf").verifies();
    folder.run("frat elab p.dsr f.cnf out --plain").fails(2, "needs SR steps");
    folder.run("frat from-pr f.cnf p.dsr out").fails(2, "line 1: this is an SR step");
    folder.run("frat elab p.dsr f.cnf out --rup-only").fails(1, "is a valid SR step");
}

/// lsr-check reads binary steps only with the bytes 3 and 4 for `a` and `d`.
#[track_caller]
fn assert_is_for_lsr_check(folder: &Folder, file: &str) {
    // Only the zero that ends a list, or a step, is a zero byte. An addition has two lists, and a deletion one.
    let bytes = folder.bytes(file);
    let mut lists = bytes.split_inclusive(|&byte| byte == 0);
    while let Some(step) = lists.next() {
        assert!(step[0] == 4 || (step[0] == 3 && lists.next().is_some()), "{}", step.escape_ascii());
    }
    assert!(
        !has_peer("lsr-check") || folder.run(&format!("lsr-check f.cnf {file}")).stdout.contains("s VERIFIED UNSAT")
    );
}

#[test]
fn all_binary_output_of_an_sr_proof_is_for_lsr_check() {
    let folder = pigeons_with_dsr();
    folder.run("frat elab p.dsr f.cnf text.lsr && frat cat text.lsr binary.lsr --binary").verifies();
    assert_is_for_lsr_check(&folder, "binary.lsr");

    folder.write("cover.cnf", "p cnf 99 2\n-99 0\n99 0\n");
    let parts = "frat elab p.dsr f.cnf a --assumptions 99 --binary && frat elab p.dsr f.cnf b --assumptions -99";
    folder.run(&format!("{parts} && echo 0 | frat elab - cover.cnf cover.lrat")).verifies();
    folder
        .run("sed -i '1s/cnf 90/cnf 99/' f.cnf; frat merge f.cnf cover.cnf cover.lrat a b --lrat merged --binary")
        .verifies();
    assert_is_for_lsr_check(&folder, "merged");

    // A writer streams a lemma and its deletion before it meets the first SR step.
    folder.write("f.cnf", "p cnf 4 5\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n3 4 0\n");
    let streaming = options("check=sync lrat-format=binary").with("cnf", folder.path("f.cnf")).unwrap();
    let mut writer = Writer::open(None, &streaming.with("lrat", folder.path("streamed")).unwrap()).unwrap();
    let originals = [[1, 2], [-1, 2], [1, -2], [-1, -2], [3, 4]];
    (1..).zip(&originals).try_for_each(|(id, lits)| writer.original(id, lits)).unwrap();
    writer.add(6, &[3, 4, 1], &[]).and_then(|()| writer.delete(6, &[3, 4, 1])).unwrap();
    writer.add_sr(7, &[3], &[], &[[3, 4], [4, 3]], &[]).unwrap();
    writer.add(8, &[1], &[]).and_then(|()| writer.add(9, &[], &[])).and_then(|()| writer.close()).unwrap();
    assert_is_for_lsr_check(&folder, "streamed");

    // The core of these proofs has no SR step.
    for (proof, flag) in [("3 3 3 3 4 4 3 0\n1 0\n0\n", ""), ("1 0\n0\n", "--input-format dsr")] {
        folder.write("p.dsr", proof);
        folder.run(&format!("frat elab p.dsr f.cnf out --binary {flag}")).verifies();
        assert_is_for_lsr_check(&folder, "out");
        folder.run("frat elab out f.cnf again --binary --input-format lsr-binary && cmp out again").verifies();
        folder.run(&format!("frat elab p.dsr f.cnf out --binary --plain {flag}")).verifies();
        assert!(b"ad".contains(&folder.bytes("out")[0]));
    }
}

/// In (1 2) and (-1 -2), the lemma (1) holds by the swap of 1 and 2.
#[test]
fn a_wrong_substitution_gets_its_place_and_cause() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 3 3\n1 2 0\n-1 -2 0\n3 1 2 0\n");
    for (proof, words) in [
        (
            "1 1 1 2 1 2 3 0",
            "line 1: clause 4 (1) does not follow: unit propagation finds no conflict, and its substitution maps the variable 2 twice",
        ),
        ("1 1 1 2 3 0", "its witness fails on clause 2 (-1 -2)"),
        ("1 1 -2 1 1 3 0", "its witness fails on the lemma itself"),
        ("1 1 1 2 0", "no whole pairs follow"),
    ] {
        folder.run(&format!("echo {proof} | frat lint - f.cnf -s")).fails(1, words);
    }
    // dsr-trim's own bytes for `a` and `d`.
    for proof in [&b"1 1 1 2 1 0\n"[..], b"1 1 1 1 2 2 1 0\n", b"\x01\x02\x02\x02\x04\x02\0\x02\x02\0"] {
        assert_eq!(
            frat::lint(&folder.write("p", proof), Some(&folder.path("f.cnf")), &options("strict")).unwrap().sr_lemmas,
            1
        );
    }
}

#[test]
fn a_substitution_bars_late_originals_and_failed_assumptions() {
    let start = || {
        let mut writer = Writer::open(None, &options("check=sync proof-format=none")).unwrap();
        writer.original(1, &[1, 2]).and_then(|()| writer.original(2, &[-1, -2])).unwrap();
        writer.add_sr(3, &[1], &[], &[[1, 2], [2, 1]], &[]).map(|()| writer).unwrap()
    };
    for lit in [1, -1, 2, -2] {
        assert!(start().original(4, &[lit, 7]).unwrap_err().to_string().contains("comes too late"));
    }
    let mut writer = start();
    writer.query(&[2]).unwrap();
    assert_eq!(writer.conclude_unsat(&[2], &[]).unwrap_err().status(), Status::InvalidProof);
    assert_eq!(start().add_sr(4, &[1], &[2], &[[3, 4]], &[]).unwrap_err().status(), Status::Misuse);
}

#[test]
fn lint_accepts_a_lemma_exactly_if_the_plain_rule_does() {
    let (folder, mut substituted) = (Folder::in_memory(), 0);
    for seed in seeds(6000) {
        let mut case = with_substitutions(seed);
        case.cnf.truncate(case.rng.usize(1..8));
        let len = case.rng.usize(1..3);
        let lits = distinct(&case.lits(len, 6), i32::abs);
        let witness =
            [&distinct(&[&lits[..1], &case.lits(len - 1, 6)].concat(), |lit| lit)[..], &lits[..1], &case.pairs()]
                .concat();
        let live: Clauses = (1..).zip(case.cnf.iter().cloned()).collect();
        let holds = justify(&live, &Clauses::new(), &lits, &witness).is_some();
        let (cnf, proof) =
            (folder.write("f.cnf", dimacs(&case.cnf)), folder.write("p", words(&lits) + &words(&witness) + "0\n"));
        let linted = frat::lint(&proof, Some(&cnf), &options("strict input-format=dpr"));
        assert_eq!(passes(&linted), holds, "{:?} {lits:?} {witness:?} {linted:?}", case.cnf);
        substituted += linted.map_or(0, |report| report.sr_lemmas);
    }
    assert!(substituted > 300, "{substituted}");
}

#[test]
fn random_proofs_with_substitutions_never_refute_a_satisfiable_formula() {
    let (mut needed, mut refused, has_lsr_check) = (0, 0, has_peer("lsr-check"));
    for_cases_of(with_substitutions, 5000, |case, folder| {
        let cnf = folder.path("f.cnf");
        let linted = verdict(frat::lint(&folder.path("p.frat"), Some(&cnf), &options("input-format=frat")));
        let chain =
            [case.valid, linted, certifies(case, folder, "p.frat", "full"), certifies(case, folder, "p.frat", "")];
        assert!(chain.is_sorted(), "{chain:?}");
        refused += u32::from(!chain[3]);
        if chain[3] && frat::check(&cnf, &folder.path("p.lrat"), &Options::new()).unwrap().sr_lemmas > 0 {
            needed += 1;
            // lsr-check refuses a CNF with tautologies or repeats, and variables that only a witness has.
            let is_tidy = case.cnf.iter().all(|clause| distinct(clause, i32::abs) == *clause);
            let checked = (has_lsr_check && is_tidy)
                .then(|| folder.run("sed '1s/cnf [0-9]/cnf 9/' f.cnf >wide.cnf; lsr-check wide.cnf p.lrat"));
            assert!(
                checked
                    .as_ref()
                    .is_none_or(|run| run.stdout.contains("s VERIFIED UNSAT") || run.stderr.contains("out of range")),
                "{checked:?}\n{}",
                folder.read("p.lrat")
            );
            let mut weaker = case.cnf.clone();
            while !is_satisfiable(&weaker) {
                weaker[case.rng.usize(..case.cnf.len())].extend(case.lits(1, 7));
            }
            assert!(!passes(&frat::check(
                &folder.write("weaker.cnf", dimacs(&weaker)),
                &folder.path("p.lrat"),
                &Options::new()
            )));
        }
        let steps = || case.steps.iter().filter(|step| step.letter != 'f');
        let answered =
            case.valid.then(|| certify_answer(folder, |writer| steps().try_for_each(|step| step.log(writer))));
        // Without the CNF, a checker cannot know the originals that are still to come.
        assert!(answered.and_then(Result::err).is_none_or(|error| error.to_string().contains("comes too late")));
        folder.write("p.dsr", case.steps.iter().map(Step::drat).collect::<String>());
        certifies(case, folder, "p.dsr", "");

        let assumed = case.lits(1, 8);
        let assuming = options("input-format=frat").with("assumptions", words(&assumed)).unwrap();
        if verdict(certify(folder, "p.frat", &assuming)) {
            assert!(!is_satisfiable(case.cnf.iter().chain([&Clause::from([assumed[0]])])));
            take_derivation(case, folder, &assumed);
        }
        let streaming = options("check=sync").with("cnf", &cnf).unwrap().with("lrat", folder.path("p.lrat")).unwrap();
        let mut writer = Writer::open(None, &streaming).unwrap();
        if passes(&case.steps.iter().try_for_each(|step| step.log(&mut writer)).and_then(|()| writer.close())) {
            take_derivation(case, folder, &[]);
        } else {
            assert!(!case.valid);
        }
    });
    assert!(needed > 60 && refused > 1000, "{needed} {refused}");
}
