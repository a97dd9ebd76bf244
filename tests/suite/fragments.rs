//! PalRUP proofs: a folder with a fragment for each solver.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use frat::Status;

use crate::plain::{Clause, assert_tidy_lrat, is_satisfiable};
use crate::random::{Case, seeds};
use crate::support::{Folder, certify, dimacs, figure, options, pigeonhole, pigeonhole_drat, verdict, with_proofs};

#[derive(Clone)]
struct Step {
    letter: u8,
    id: i64,
    lits: Clause,
    ids: Vec<i64>,
}

fn encode(steps: &[Step]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for Step { letter, id, lits, ids } in steps {
        bytes.push(*letter);
        let clause = [*id].into_iter().chain(lits.iter().map(|&lit| lit.into())).chain([0]).filter(|_| *letter != b'd');
        for number in clause.chain(ids.iter().copied().chain([0]).filter(|_| *letter != b'i')) {
            let mut code = 2 * number.unsigned_abs() + u64::from(number < 0);
            while code > 127 {
                bytes.push(code as u8 | 128);
                code >>= 7;
            }
            bytes.push(code as u8);
        }
    }
    bytes
}

/// Deals the lemmas of text LRAT with dense ids out to `size` solvers, which import what they cite. A solver now and
/// then deletes a clause that others still need.
fn deal(lrat: &str, originals: usize, size: usize, rng: &mut Rng) -> Vec<Vec<Step>> {
    let (mut fragments, mut held) = (vec![Vec::new(); size], vec![BTreeSet::new(); size]);
    let (mut lemmas, mut last): (Vec<Step>, _) = (Vec::new(), originals as i64);
    for line in lrat.lines().filter(|line| !line.contains('d')) {
        let numbers: Vec<i64> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let (lists, solver): (Vec<_>, _) = (numbers[1..].split(|&number| number == 0).collect(), rng.usize(..size));
        let lemma_of = |hint: i64| (hint as usize).checked_sub(originals + 1).map(|index| &lemmas[index]);
        for cited in lists[1].iter().filter_map(|&hint| lemma_of(hint)).filter(|it| held[solver].insert(it.id)) {
            if cited.id as usize % size != solver {
                fragments[solver].push(Step { letter: b'i', ids: Vec::new(), ..cited.clone() });
            }
        }
        last += 1 + (solver as i64 - last - 1).rem_euclid(size as i64);
        let ids = lists[1].iter().map(|&hint| lemma_of(hint).map_or(hint, |cited| cited.id)).collect();
        lemmas.push(Step { letter: b'a', id: last, lits: lists[0].iter().map(|&lit| lit as i32).collect(), ids });
        fragments[solver].extend(lemmas.last().cloned());
        if let Some(id) = held[solver].first().copied().filter(|&id| id as usize % size != solver && rng.bool()) {
            held[solver].remove(&id);
            fragments[solver].push(Step { letter: b'd', id: 0, lits: Vec::new(), ids: vec![id] });
        }
    }
    fragments
}

fn path_of(proof: &Path, solver: usize, size: usize) -> PathBuf {
    proof.join(format!("{}/{solver}/out.palrup", solver / ((size - 1).isqrt() + 1)))
}

fn store(folder: &Folder, fragments: &[Vec<Step>]) -> PathBuf {
    let proof = folder.path("proof");
    let _ = std::fs::remove_dir_all(&proof);
    for (solver, steps) in fragments.iter().enumerate() {
        let path = path_of(&proof, solver, fragments.len());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, encode(steps)).unwrap();
    }
    proof
}

/// Elaborates p.drat, which must have RUP steps only, and deals out the result.
fn dealt(folder: &Folder, size: usize, rng: &mut Rng) -> Vec<Vec<Step>> {
    let report = certify(folder, "p.drat", &options("rup-only threads=1")).unwrap();
    deal(&folder.read("p.lrat"), report.originals as usize, size, rng)
}

/// The DRAT that tries all values of the variables from `first` to 6.
fn by_cases(first: i32, clause: &str) -> String {
    let cases = [first, -first].into_iter().filter(|_| first <= 6);
    cases.map(|lit| by_cases(first + 1, &format!("{clause}{lit} "))).collect::<String>() + clause + "0\n"
}

#[test]
fn random_fragments_are_verified_if_right_and_never_refute_a_satisfiable_formula() {
    let (folder, mut outcomes) = (Folder::in_memory(), [[0; 2]; 7]);
    folder.write("p.drat", by_cases(1, ""));
    for seed in seeds(1200) {
        let mut case = Case::without_steps(seed, false);
        if !case.valid {
            continue;
        }
        let (cnf, size, mutation) =
            (folder.write("f.cnf", dimacs(&case.cnf)), case.rng.usize(1..7), case.rng.usize(..7));
        let mut fragments = dealt(&folder, size, &mut case.rng);
        let (victim, other) = (case.rng.usize(..size), case.rng.usize(..size));
        while matches!(mutation, 2 | 6) && !is_satisfiable(&case.cnf) {
            let (index, lit) = (case.rng.usize(..case.cnf.len()), case.lits(1, 7)[0]);
            case.cnf[index].push(lit);
        }
        folder.write("f.cnf", dimacs(&case.cnf));
        let lemma = fragments[victim].iter().rev().find(|step| step.letter == b'a').cloned();
        if let Some(lemma) = lemma.clone().filter(|_| mutation == 3) {
            fragments[other].push(Step { lits: Vec::new(), ..lemma });
        } else if matches!(mutation, 1 | 2) {
            // If these imports were trusted, every lemma that cites one would hold.
            fragments.iter_mut().flatten().filter(|step| step.letter == b'i').for_each(|step| step.lits.clear());
        }
        let (proof, bytes) = (store(&folder, &fragments), encode(&fragments[victim]));
        let (path, cut) = (path_of(&proof, victim, size), case.rng.usize(..bytes.len().max(1)));
        let is_inside_step = (0..=fragments[victim].len()).all(|len| encode(&fragments[victim][..len]).len() != cut);
        match mutation {
            4 => std::fs::remove_file(&path).unwrap(),
            5 => std::fs::write(&path, &bytes[..cut]).unwrap(),
            6 if cut > 0 => {
                std::fs::write(&path, [&bytes[..cut], &[case.rng.u8(..)], &bytes[cut + 1..]].concat()).unwrap()
            }
            _ => {}
        }
        let result = frat::elaborate(&proof, Some(&cnf), Some(&folder.path("out.lrat")), &options(""));
        let (is_verified, is_linted) = match &result {
            // The only fragment has been removed.
            Err(error) if error.status() == Status::Io && (size, mutation) == (1, 4) => continue,
            Err(error) if error.status() == Status::Limit && mutation == 6 => continue,
            _ => (verdict(result.clone()), verdict(frat::lint(&proof, Some(&cnf), &options("")))),
        };
        outcomes[mutation][usize::from(is_verified)] += 1;
        assert!(is_linted <= is_verified && (is_linted || mutation > 1), "seed {seed}: {result:?}");
        if is_verified {
            assert!(!is_satisfiable(&case.cnf) && (mutation != 3 || lemma.is_none()), "seed {seed}");
            assert_tidy_lrat(&case.cnf, &folder.read("out.lrat"), &[], true);
        } else if mutation == 4 || (mutation == 5 && is_inside_step) {
            let message = result.unwrap_err().to_string();
            assert!(message.contains(&*path.to_string_lossy()), "seed {seed}: {message}");
        }
    }
    assert!(outcomes[..2].iter().all(|it| it[1] > 80) && outcomes[2..].iter().all(|it| it[0] > 40), "{outcomes:?}");
}

fn pigeon_fragments(holes: i32, size: usize) -> (Folder, Vec<Vec<Step>>) {
    let folder = with_proofs(&dimacs(&pigeonhole(holes)), &pigeonhole_drat(holes));
    let fragments = dealt(&folder, size, &mut Rng::with_seed(1));
    store(&folder, &fragments);
    (folder, fragments)
}

#[test]
fn every_job_that_takes_a_proof_takes_a_folder() {
    let (folder, _) = pigeon_fragments(4, 5);
    folder
        .run("gzip proof/0/1/out.palrup; xz <proof/1/3/out.palrup >x; mv x proof/1/3/out.palrup; touch proof/0/log")
        .succeeds();
    for line in [
        "elab proof f.cnf out.lrat -ss -v --full",
        "elab /dev/null f.cnf --then f.cnf proof/",
        "lint proof f.cnf -ss",
        "check f.cnf proof",
        "cat proof | frat check f.cnf -",
        "strip-frat proof - | frat elab - f.cnf",
        "from-drat f.cnf proof - | frat elab - f.cnf -ss",
        "refrat proof - --cnf f.cnf | frat elab - f.cnf -ss",
    ] {
        folder.run(&format!("frat {line}")).verifies();
    }
    assert!(folder.run("frat stat proof").succeeds().contains("core depth"));
    folder.run("frat to-cnf proof").fails(2, "looks like PalRUP");
    folder
        .run("frat elab proof/0 f.cnf")
        .fails(3, "proof/0: cannot open: is a directory; a folder is read as a PalRUP");
    for output in ["proof/0/0/out.palrup", "link"] {
        let line = format!("ln -sf proof/0/0/out.palrup link; frat elab proof f.cnf {output}");
        folder.run(&line).fails(2, "also an input");
    }
    let line = "mv proof/0/0/out.palrup real; ln -s ../../../real proof/0/0/out.palrup; frat elab proof f.cnf real";
    folder.run(line).fails(2, "also an input");
    folder.run("frat elab proof/0/2/out.palrup f.cnf").fails(2, "of a PalRUP proof, give the FOLDER");
    folder.run("echo a 99 1 0 2 0 >real; frat elab proof f.cnf").fails(2, "0/0/out.palrup: byte 0: this is text");
}

#[test]
fn a_fault_is_told_with_its_fragment_and_place() {
    let (folder, right) = pigeon_fragments(4, 5);
    let index = (0..right[3].len()).filter(|&index| right[3][index].letter == b'a').nth(1).unwrap();
    let (lemma, offset) = (right[3][index].clone(), encode(&right[3][..index]).len());
    let refuses = |step: Step, status, cause: &str| {
        let mut fragments = right.clone();
        fragments[3][index] = step;
        store(&folder, &fragments);
        for job in ["elab proof f.cnf out.lrat --full", "lint proof f.cnf"] {
            folder.run(&format!("frat {job}")).fails(status, &format!("proof/1/3/out.palrup: byte {offset}: {cause}"));
        }
    };
    let foreign = right[0].iter().find(|step| step.letter == b'a' && step.id > lemma.id - 5).map(|step| step.id);
    refuses(Step { lits: vec![], ..lemma.clone() }, 1, &format!("clause {} () does not follow", lemma.id));
    refuses(Step { lits: vec![i32::MIN], ..lemma.clone() }, 2, "a literal is past the limit");
    refuses(Step { letter: b'x', ..lemma.clone() }, 2, "expected a step of binary PalRUP");
    refuses(Step { id: -3, ..lemma.clone() }, 2, "a clause id must be positive");
    refuses(Step { id: 1, ..lemma.clone() }, 2, "the ids of a fragment must rise");
    let id = foreign.unwrap();
    refuses(Step { id, ..lemma }, 2, &format!("the id {id} is in use, since proof/0/0/out.palrup has"));
    assert!(!folder.path("out.lrat").exists());
}

#[test]
fn a_missing_or_cut_fragment_is_named_only_if_the_refutation_needs_it() {
    let (folder, fragments) = pigeon_fragments(4, 5);
    for (damage, cause) in [
        ("rm -r proof/1/4", "proof/1/4/out.palrup is missing"),
        ("truncate -s 0 proof/0/1/out.palrup", "proof/0/1/out.palrup is empty"),
        ("truncate -s 100 proof/0/1/out.palrup", "proof/0/1/out.palrup is truncated at byte "),
        ("gzip proof/0/1/out.palrup; truncate -s 100 proof/0/1/*", "proof/0/1/out.palrup.gz is truncated"),
    ] {
        store(&folder, &fragments);
        folder.run(damage).succeeds();
        for (job, status) in
            [("elab proof f.cnf", 1), ("check f.cnf proof", 1), ("lint proof f.cnf", 0), ("cat proof", 0)]
        {
            let run = folder.run(&format!("frat {job}"));
            assert!(run.status == Some(status) && run.stderr.contains(cause), "{job} {run:?}");
        }
    }
    // The first empty clause needs a lemma of solver 2, which is lost. Solver 1 derives the empty clause without it.
    let folder = figure();
    let step = |letter, id, ids: &[i64]| Step { letter, id, lits: Vec::new(), ids: ids.to_vec() };
    let whole =
        deal(&certify(&folder, "p.drat", &options("")).map(|_| folder.read("p.lrat")).unwrap(), 8, 1, &mut Rng::new());
    let moved = |id: i64| if id > 8 { 3 * id + 1 } else { id };
    let second = whole[0].iter().map(|it| Step {
        id: moved(it.id),
        ids: it.ids.iter().map(|&id| moved(id)).collect(),
        ..it.clone()
    });
    store(&folder, &[vec![step(b'i', 11, &[]), step(b'a', 12, &[11])], second.collect()]);
    let run = folder.run("printf a >>proof/0/1/out.palrup; frat elab proof f.cnf");
    assert!(run.stderr.contains("lemma 11, but its fragment proof/1/2/out.palrup is missing"), "{run:?}");
    assert!(run.stderr.contains("proof/0/1/out.palrup: byte "), "{run:?}");
    run.verifies();
}

#[test]
fn an_import_is_needless_and_may_name_a_clause_of_the_cnf() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n");
    let step = |letter, id, lits: &[i32], ids: &[i64]| Step { letter, id, lits: lits.to_vec(), ids: ids.to_vec() };
    let (first, second) =
        (vec![step(b'i', 2, &[-1, 2], &[]), step(b'a', 6, &[2], &[1, 2])], step(b'a', 7, &[], &[6, 3, 4]));
    store(&folder, &[first, vec![second], Vec::new()]);
    folder.run("frat elab proof f.cnf").verifies();
    folder.run("rm proof/0/0/*; frat elab proof f.cnf").fails(1, "its fragment proof/0/0/out.palrup is missing");
}

#[test]
fn three_thousand_fragments_need_few_descriptors() {
    let (folder, _) = pigeon_fragments(7, 3000);
    folder.run("ulimit -n 32; frat elab proof f.cnf out.lrat -ss --memory-limit 24M").verifies();
    folder.run("frat check f.cnf out.lrat").verifies();
}

#[test]
fn a_step_may_be_longer_than_the_buffer() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    let long = |letter, id| Step { letter, id, lits: (2..100_000).collect(), ids: vec![1, 2] };
    store(&folder, &[vec![long(b'a', 4)], vec![long(b'i', 4), Step { lits: Vec::new(), ..long(b'a', 5) }]]);
    folder.run("frat lint proof f.cnf -ss").verifies();
}
