//! Inputs on which a quadratic or exponential step would never finish, and long steps that must heed a cancel flag.
//!
//! No test here takes the time. The benchmark shows how the time grows.

use frat::{Cancel, Options, Status};

use crate::support::{Folder, options, words};

#[test]
fn unhinted_sums_may_have_their_summands_deleted() {
    let (folder, last) = (Folder::new(), 60_000);
    // The XORs say that each variable differs from the next. Each sum says how the first relates to a later one.
    let links: Vec<_> = (1..last).map(|variable| format!("{variable} {} 0\n", variable + 1)).collect();
    let sum = |to: i32| format!("1 {} 0\n", if to % 2 == 0 { to } else { -to });
    let mut proof: String = (1..).zip(&links).map(|(id, link)| format!("o x {id} {link}")).collect();
    for to in 3..=last {
        let (before, link) = (if to == 3 { 1 } else { last + to - 1 }, to - 1);
        let deletions = format!("d x {before} {}d x {link} {}", sum(to - 1), links[link as usize - 1]);
        proof += &format!("a x {} {}{deletions}", last + to, sum(to));
    }
    proof += &format!("o x {last} -1 {last} 0\ni 1 0\n");
    folder.write("p.frat", proof);
    folder.run("frat elab p.frat >&2 && frat lint p.frat").verifies();
}

#[test]
fn unhinted_xor_steps_may_share_their_variables() {
    let (folder, pairs) = (Folder::new(), (3..80_000).step_by(2));
    // Each sum links two leaves of two stars, by the one XOR between the centres 1 and 2.
    let mut stars: Vec<_> =
        pairs.clone().map(|leaf| format!("o x {leaf} 1 {leaf} 0\no x {0} 2 {0} 0\n", leaf + 1)).collect();
    stars.insert(stars.len() / 2, "o x 1 1 2 0\n".to_owned());
    let sum = |leaf| format!("a x 2 {leaf} {0} 0\nd x 2 0\nd x {leaf} 0\nd x {0} 0\n", leaf + 1);
    folder.write("sums", stars.concat() + &pairs.clone().map(sum).collect::<String>());
    let encoding = |leaf| format!("o {leaf} 1 {leaf} 0\no {} -1 -{leaf} 0\n", leaf + 1);
    let from_clauses = |leaf| format!("i x {leaf} 1 {leaf} 0\n");
    folder.write("encoded", pairs.clone().map(encoding).chain(pairs.map(from_clauses)).collect::<String>());
    folder.run("frat lint sums && frat lint encoded").succeeds();
}

#[test]
fn an_xor_may_come_from_units_on_any_of_its_variables() {
    let folder = Folder::new();
    let variables = words(&(1..=64).collect::<Vec<_>>());
    for variable in [1, 32, 64] {
        folder.write("f.cnf", format!("p cnf 64 3\n{variable} 0\n-{variable} 0\nx -{variables}0\n"));
        let originals = format!("o 1 {variable} 0\no 2 -{variable} 0\no x 1 -{variables}0\n");
        folder.write("p.frat", format!("{originals}i x 2 {variables}0 l 1 2 0\ni 3 0 l 1 2 0\n"));
        folder.run("frat elab p.frat f.cnf p.xlrup -v >&2 && frat lint p.frat f.cnf").verifies();
    }
}

#[test]
fn a_short_model_costs_nothing_for_the_variables_that_it_lacks() {
    let folder = Folder::new();
    let wide = words(&(1..=1_000_000).collect::<Vec<_>>());
    let queries: String = (1..=200_000).map(|index| format!("g 0\nm {} 0\n", 5 * index)).collect();
    folder.write("log", format!("o 1 {wide}0\n{queries}g 0\nm -7 1000001 0\n"));
    folder.run("frat queries log").fails(1, "query 200001: the model leaves clause 1");
}

#[test]
fn a_certificate_costs_nothing_for_the_lemmas_that_it_lacks() {
    let folder = Folder::in_memory();
    let unused = "a 3 1 2 3 0 l 1 0\nd 3 1 2 3 0\n".repeat(300);
    folder.write("log", format!("o 1 1 2 0\no 2 -1 2 0\n{}", format!("{unused}g -2 0\nu -2 0\n").repeat(2000)));
    folder.run("frat queries log --certificates out >&2 && frat check out/2000.cnf out/2000.lrat").verifies();
}

/// Options with a cancel flag that is set soon after the job has reported this phase. Each job here would run for many
/// minutes, so a job that ignores the flag shows as a test that hangs.
fn cancelled_after(phase: &'static str, settings: &str) -> Options {
    let (mut settings, cancel) = (options(settings), Cancel::new());
    settings.set_cancel(cancel.clone());
    settings.set_progress(move |progress| {
        if progress.phase == phase {
            let cancel = cancel.clone();
            std::thread::spawn(move || {
                std::thread::sleep(std::time::Duration::from_millis(500));
                cancel.request();
            });
        }
        true
    });
    settings
}

#[test]
fn gaussian_elimination_can_be_cancelled() {
    let (folder, mut rng, variables) = (Folder::new(), fastrand::Rng::with_seed(1), 60_000);
    let mut xor = |id| format!("o x {id} {}0\n", words(&[(); 5].map(|()| rng.i32(1..=variables))));
    let proof = folder.write("p.frat", (1..=variables + 99).map(&mut xor).collect::<String>() + "i 1 0\n");
    let linted = frat::lint(&proof, None, &cancelled_after("checking", ""));
    let elaborated = frat::elaborate(&proof, None, None, &cancelled_after("elaborating", ""));
    assert_eq!([linted, elaborated].map(|outcome| outcome.unwrap_err().status()), [Status::Cancelled; 2]);
}

/// Each short-lived lemma sets off a long chain of binary originals. Its conflict needs none of those originals, but
/// only a short chain of earlier lemmas, which are too long to be preferred.
#[test]
fn a_long_chain_among_the_originals_is_not_propagated_for_each_lemma() {
    for implications in [0, 20] {
        let (folder, last) = (Folder::new(), 100_000);
        let (padding, split) = (words(&[1, 2, 3, 4, 5].map(|offset| last + offset)), last + 6);
        let link = |index: i32| if index == 0 { 1 } else { split + 1 + index };
        let mut cnf: String = (1..last).map(|variable| format!("-{variable} {} 0\n", variable + 1)).collect();
        let mut proof = String::new();
        for index in 0..=implications {
            let implied = if index < implications { words(&[link(index + 1)]) } else { String::new() };
            let lemma = format!("{padding}-{} {implied}", link(index));
            for (one, other) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
                cnf += &format!("{lemma}{} {} 0\n", one * split, other * (split + 1));
            }
            proof += &format!("{lemma}{split} 0\n{lemma}0\nd {lemma}{split} 0\n");
        }
        proof.extend(
            (2 * last..2 * last + last / 2).map(|extra| format!("{padding}-1 {extra} 0\nd {padding}-1 {extra} 0\n")),
        );
        folder.write("f.cnf", cnf);
        folder.write("p.drat", proof);
        folder.run("frat lint p.drat f.cnf --rup-only").succeeds();
    }
}
