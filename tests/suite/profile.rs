//! The profile of `stat`, held against counts that are taken from the text of the proofs.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use frat::{Profile, Report};

use crate::support::{Folder, clauses_of, figure, options, pigeons};

fn stat(folder: &Folder, proof: &str) -> (Report, Profile) {
    let report = frat::stat(&folder.path(proof), &options("threads=1").with_cnf(folder.path("f.cnf"))).unwrap();
    (report.clone(), report.profile.unwrap())
}

fn counted(numbers: impl IntoIterator<Item = u64>) -> Vec<(u64, u64)> {
    let mut counts = BTreeMap::new();
    numbers.into_iter().for_each(|number| *counts.entry(number).or_default() += 1);
    counts.into_iter().collect()
}

/// The literals and the hints of each lemma.
fn lemmas_of(lrat: &str) -> Vec<(Vec<i64>, Vec<i64>)> {
    let parse = |line: &str| {
        let numbers: Vec<i64> = line.split(' ').skip(1).map(|word| word.parse().unwrap()).collect();
        let mut lists = numbers.split(|&number| number == 0).map(<[i64]>::to_vec);
        (lists.next().unwrap(), lists.next().unwrap())
    };
    lrat.lines().filter(|line| !line.contains('d')).map(parse).collect()
}

#[test]
fn the_core_is_described_as_its_lrat_has_it() {
    let folder = pigeons(5);
    let cnf = clauses_of(&folder.read("f.cnf"));
    folder.run("frat elab p.drat f.cnf own.lrat").verifies();
    for proof in ["p.drat", "p.frat", "own.lrat"] {
        folder.run(&format!("frat elab {proof} f.cnf p.lrat --threads 1")).verifies();
        let ((report, profile), lemmas) = (stat(&folder, proof), lemmas_of(&folder.read("p.lrat")));
        assert_eq!(profile.core_widths, counted(lemmas.iter().map(|lemma| lemma.0.len() as u64)), "{proof}");
        assert_eq!(profile.core_hints, counted(lemmas.iter().map(|lemma| lemma.1.len() as u64)));
        let cited = lemmas.iter().flat_map(|lemma| &lemma.1).map(|hint| hint.unsigned_abs());
        assert_eq!(profile.original_uses, counted(cited.filter(|&id| id <= cnf.len() as u64)));
        let of_originals =
            profile.original_uses.iter().flat_map(|&(id, _)| &cnf[id as usize - 1]).map(|&lit| lit.into());
        let lits = lemmas.iter().flat_map(|lemma| lemma.0.clone()).chain(of_originals);
        assert_eq!(profile.variable_uses, counted(lits.map(i64::unsigned_abs)));

        let (last, others) = profile.timeline.split_last().unwrap();
        assert!((128..256).contains(&others.len()) && others.iter().all(|it| it.lemmas == others[0].lemmas));
        assert_eq!(others.len() as u64 * others[0].lemmas + last.lemmas, report.lemmas);
        assert_eq!(profile.widths.iter().map(|pair| pair.1).sum::<u64>(), report.lemmas);
        assert!(proof == "p.drat" || profile.timeline.iter().all(|it| it.core_lemmas == it.lemmas));
    }
}

#[test]
fn the_timeline_has_the_live_clauses_and_the_core_at_each_lemma() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 4 5\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n3 4 0\n");
    let originals = "o 1 1 2 0\no 2 1 -2 0\no 3 -1 2 0\no 4 -1 -2 0\no 5 3 4 0\n";
    let unhinted = "a 6 1 2 3 0\nd 6 1 2 3 0\nd 5 3 4 0\na 7 1 0\na 8 0\na 9 0\n";
    let hinted = "a 6 1 2 3 0 l 1 0\nd 6 1 2 3 0\nd 5 3 4 0\na 7 1 0 l 1 2 0\na 8 0 l 7 3 4 0\na 9 0 l 8 0\n";
    let finals = "f 1 1 2 0\nf 2 1 -2 0\nf 3 -1 2 0\nf 4 -1 -2 0\nf 7 1 0\nf 8 0\nf 9 0\n";
    for proof in [
        "1 2 3 0\nd 1 2 3 0\nd 3 4 0\n1 0\n0\n0\n".to_owned(),
        [originals, unhinted, finals].concat(),
        [originals, hinted, finals].concat(),
        "6 1 2 3 0 1 0\n6 d 6 5 0\n7 1 0 1 2 0\n8 0 7 3 4 0\n9 0 8 0\n".to_owned(),
    ] {
        folder.write("proof", &proof);
        let profile = stat(&folder, "proof").1;
        let timeline: Vec<_> = profile.timeline.iter().map(|it| (it.live, it.core_lemmas)).collect();
        assert_eq!(timeline, [(6, 0), (5, 1), (6, 1), (7, 0)], "{proof}");
        assert_eq!(profile.widths, [(0, 2), (1, 1), (3, 1)]);
    }
    let without_cnf = frat::stat(&folder.path("proof"), &options("")).unwrap().profile.unwrap();
    assert_eq!(without_cnf.timeline.iter().map(|it| it.live).collect::<Vec<_>>(), [1, 1, 2, 3]);
    assert_eq!(without_cnf.hints, [(1, 2), (2, 1), (3, 1)]);
}

#[test]
fn only_stat_prints_a_profile() {
    let folder = figure();
    let printed = folder.run("frat stat p.drat f.cnf --json").succeeds();
    assert!(printed.contains(r#""timeline":[{"core_lemmas":1,"lemmas":1,"live":9},"#), "{printed}");
    assert!(printed.contains(r#""widths":[[0,1],[1,4],[2,1]]"#) && printed.contains(r#""original_uses":[[1,"#));
    assert!(!folder.run("frat elab p.drat f.cnf --json").succeeds().contains("profile"));
}

#[test]
fn a_pass_does_not_begin_at_its_end() {
    let (folder, seen, mut settings) = (figure(), Arc::new(Mutex::new(Vec::new())), options(""));
    let shared = Arc::clone(&seen);
    settings.set_progress(move |now| {
        shared.lock().unwrap().push((now.phase, now.done));
        true
    });
    frat::elaborate(&folder.path("p.drat"), Some(&folder.path("f.cnf")), None, &settings).unwrap();
    frat::lint(&folder.path("p.frat"), None, &settings).unwrap();
    let first = |phase| seen.lock().unwrap().iter().find(|now| now.0 == phase).unwrap().1;
    assert_eq!([first("elaborating"), first("checking")], [0, 0]);
}
