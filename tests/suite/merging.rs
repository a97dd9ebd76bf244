//! Derivations under assumptions, merged into one refutation.

use crate::plain::assert_tidy_lrat;
use crate::support::{Folder, dimacs, pigeonhole, pigeons};

const MERGE: &str = "frat merge f.cnf cover.cnf cover.lrat --lrat p.lrat";

/// The pigeonhole formula, with the cubes (1), (-1 2) and (-1 -2) derived in a, b and c.
fn conquered(prefix: &str) -> Folder {
    let folder = pigeons(4);
    folder.write("p.drat", prefix.to_owned() + &folder.read("p.drat"));
    folder.write("cover.cnf", "p cnf 2 3\n-1 0\n1 -2 0\n1 2 0\n");
    folder.run("echo 0 | frat elab - cover.cnf cover.lrat").verifies();
    for (part, cube) in [("a", "1"), ("b", "-1,2"), ("c", "-1,-2")] {
        folder.run(&format!("frat elab p.drat f.cnf {part} --assumptions {cube}")).verifies();
    }
    folder
}

#[test]
fn a_derivation_is_checked_under_its_own_assumptions_only() {
    let folder = conquered("");
    folder.run("frat check f.cnf b --assumptions '-1 2'").verifies();
    folder.run("frat check f.cnf b").fails(1, "no empty clause");
    folder.run("frat check f.cnf b --assumptions 2").fails(1, "no clause made of negated assumptions");
}

#[test]
fn parts_merge_into_a_tidy_refutation() {
    // The second prefix names the last pigeon's clause by a fresh variable, and leaves only that name.
    for prefix in ["", "-21 17 18 0\n21 -17 0\n21 -18 0\n21 19 20 0\nd 17 18 19 20 0\n"] {
        let folder = conquered(prefix);
        let merged = folder.run(&format!("{MERGE} a b c --json")).succeeds();
        assert_eq!(merged.contains(r#""rat_lemmas":0,"#), prefix.is_empty(), "{merged}");
        assert_tidy_lrat(&pigeonhole(4), &folder.read("p.lrat"), &[], true);
    }
}

#[test]
fn parts_that_are_missing_swapped_or_foreign_are_refused() {
    let folder = conquered("");
    folder.run(&format!("{MERGE} a b")).fails(2, "it negates 3 cubes, but there are 2 parts");
    folder.run(&format!("{MERGE} a c b")).fails(1, "c: it does not derive the clause (-2 1)");
    folder.run(&format!("head -n -1 c >cut; {MERGE} a b cut")).fails(1, "cut: ");
    folder.write("gap.cnf", "p cnf 2 2\n-1 0\n1 -2 0\n");
    folder.run("frat merge f.cnf gap.cnf cover.lrat a b").fails(1, "cover.lrat: ");
    let mut weaker = pigeonhole(4);
    weaker[4].push(21);
    folder.write("f.cnf", dimacs(&weaker));
    folder.run(&format!("{MERGE} a b c")).fails(1, "does not follow");
    assert!(!folder.path("p.lrat").exists());
}
