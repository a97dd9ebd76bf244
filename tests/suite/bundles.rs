//! The option `bundle`: what a bundle holds, that its README.txt checks it, and what it may replace.

use frat::{Status, Writer};

use crate::support::{
    FIGURE_CNF, Folder, Run, clauses_of, failure, figure, has_peer, log_contradiction, options, pigeons,
};

const OF_PROOF: &str = "README.txt\nSHA256SUMS\nformula.cnf\nproof.lrat\n";
const OF_MODEL: &str = "README.txt\nSHA256SUMS\nformula.cnf\nmodel.txt\n";

fn listing(folder: &Folder) -> String {
    folder.run("LC_ALL=C ls -A b").succeeds()
}

/// The commands of the README in the bundle `b`, which are its indented paragraphs: `sha256sum`, the check without
/// `frat`, and the check with `frat`.
fn commands(folder: &Folder) -> [String; 3] {
    let readme = folder.read("b/README.txt");
    let indented = readme.split("\n\n").filter(|paragraph| paragraph.starts_with("    ")).map(str::to_owned);
    indented.collect::<Vec<_>>().try_into().unwrap()
}

fn run_in_bundle(folder: &Folder, command: &str) -> Run {
    folder.run(&format!("cd b; export CML_HEAP_SIZE=64 CML_STACK_SIZE=16\n{command}"))
}

/// Does what the README says. Each command must print the line that the README quotes for it.
#[track_caller]
fn follow_readme(folder: &Folder, claim: &str) {
    let ([checksums, outside, ours], readme) = (commands(folder), folder.read("b/README.txt"));
    assert!(readme.contains(&format!("CLAIM\n\n{claim}\n")), "{readme}");
    let files = listing(folder).lines().count();
    assert_eq!(run_in_bundle(folder, &checksums).succeeds().matches(": OK\n").count(), files - 1);
    assert!(!outside.contains("frat "));
    let has_checker = has_peer(outside.split_whitespace().next().unwrap());
    for command in [Some(ours), has_checker.then_some(outside)].into_iter().flatten() {
        let printed = run_in_bundle(folder, &command).succeeds();
        let verdict = printed.lines().find(|line| line.starts_with("s ")).unwrap();
        assert!(verdict.contains("VERIFIED") && !verdict.contains("NOT"), "{printed}");
        assert!(readme.contains(&format!("`{verdict}`")) || command.contains("cake_xlrup"), "{printed}");
    }
}

#[track_caller]
fn assert_names_input(folder: &Folder, name: &str, file: &str) {
    let sha256 = folder.run(&format!("sha256sum <{file}")).succeeds();
    let (readme, lines) = (folder.read("b/README.txt"), format!("Name:    {name}\nSHA-256: {}\n", &sha256[..64]));
    assert!(readme.contains(&lines), "{readme}");
}

#[test]
fn each_job_writes_a_bundle_that_its_readme_checks() {
    let folder = figure();
    folder.write("cover.cnf", "p cnf 1 2\n-1 0\n1 0\n");
    folder.write("cover.lrat", "3 0 1 2 0\n");
    folder.run("for lit in 1 -1; do frat elab p.drat f.cnf part$lit --assumptions $lit; done").succeeds();
    for line in [
        "frat elab p.drat f.cnf --bundle b",
        "frat elab p.frat \"$PWD/f.cnf\" p.lrat.zst --binary --verify --bundle b/",
        "frat solve f.cnf --bundle b -- sh -c 'cp p.drat $1; exit 20'; test $? = 20",
        "frat merge f.cnf cover.cnf cover.lrat part1 part-1 --bundle b",
    ] {
        folder.run(&format!("rm -rf b; {line}")).succeeds();
        assert_eq!(listing(&folder), OF_PROOF);
        follow_readme(&folder, "The input formula is unsatisfiable.");
        assert_names_input(&folder, "f.cnf", "f.cnf");
    }
    folder.run("frat elab p.frat --bundle b").verifies();
    follow_readme(&folder, "The input formula is unsatisfiable.");
    assert!(folder.read("b/README.txt").contains("No CNF was given"));
}

#[test]
fn a_model_gets_a_bundle_whose_script_refuses_each_wrong_assignment() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 5 4\n1 2 0\n\n-1 3 0\n5 -5 0\nx 2 -3 4 0\n");
    folder.write("solution", "s SATISFIABLE\nv 1 -2 3\nv 4 0\n");
    for line in ["frat model f.cnf solution FLAGS", "frat solve f.cnf FLAGS -- sh -c 'cat solution'; test $? = 10"] {
        folder.run(&format!("rm -rf b; {}", line.replace("FLAGS", "--assumptions 4 --bundle b"))).succeeds();
        assert_eq!(listing(&folder), OF_MODEL);
        follow_readme(&folder, "The input formula is satisfiable under the assumptions (4).");
        assert_names_input(&folder, "f.cnf", "f.cnf");
    }
    let [checksums, script, _] = commands(&folder);
    for bits in 0..16 {
        let [one, two, three, four] = [0, 1, 2, 3].map(|index| bits >> index & 1 == 1);
        let lits = (1..=4)
            .map(|variable| format!("v {}\n", if bits >> (variable - 1) & 1 == 1 { variable } else { -variable }));
        folder.write("b/model.txt", lits.collect::<String>());
        let (is_model, run) =
            ((one || two) && (!one || three) && (two ^ !three ^ four) && four, run_in_bundle(&folder, &script));
        assert_eq!((run.stdout == "s MODEL VERIFIED\n", run.status == Some(0)), (is_model, is_model), "{bits}");
    }
    assert_eq!(run_in_bundle(&folder, &checksums).status, Some(1));
    folder.write("solution", "v -1 -2 0\n");
    folder.run("frat model f.cnf solution --bundle c").fails(1, "falsifies clause 1");
    assert!(!folder.path("c").exists());
}

#[test]
fn the_bundle_ends_in_the_empty_clause_while_the_users_lrat_keeps_its_form() {
    let folder = figure();
    folder.write("p.drat", "c a remark\n-3 -4 0\n-4 0\n0\n");
    folder.run("frat elab p.drat f.cnf alone.lrat --assumptions -2,3 --comments").verifies();
    folder.run("frat elab p.drat f.cnf p.lrat --assumptions -2,3 --comments --bundle b").verifies();
    assert_eq!(folder.read("p.lrat"), folder.read("alone.lrat"));
    follow_readme(&folder, "The input formula is unsatisfiable under the assumptions (-2 3).");
    assert_eq!(clauses_of(&folder.read("b/formula.cnf")), [clauses_of(FIGURE_CNF), vec![vec![-2], vec![3]]].concat());
    assert!(!folder.read("b/proof.lrat").contains('c'));
}

#[test]
fn a_rat_step_that_needs_a_deleted_original_is_refused_only_for_a_derivation() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 6 6\n-1 6 0\n2 3 -5 0\n2 -3 -5 0\n-2 4 -5 0\n-2 -4 -5 0\n6 5 0\n");
    folder.write(
        "p.frat",
        "o 2 2 3 -5 0\no 3 2 -3 -5 0\no 4 -2 4 -5 0\no 5 -2 -4 -5 0\na 7 1 0\na 8 -1 2 -5 0 l 2 3 0\n\
        a 9 2 -5 0 l 7 8 0\na 10 -5 0 l 9 4 5 0\n",
    );
    folder.run("frat elab p.frat f.cnf p.lrat --assumptions 5 --bundle b").fails(1, "clause 7");
    folder.run("frat elab p.frat f.cnf --assumptions 5 --bundle b").verifies();
    follow_readme(&folder, "The input formula is unsatisfiable under the assumptions (5).");
}

#[test]
fn xlrup_and_lsr_keep_their_endings() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 2\nx 1 2 0\nx -1 2 0\n");
    folder.write("p.frat", "o x 1 1 2 0\no x 2 -1 2 0\ni 1 0 l 1 2 0\n");
    folder.run("frat elab p.frat f.cnf --bundle b").verifies();
    assert_eq!(listing(&folder), OF_PROOF.replace("lrat", "xlrup"));
    follow_readme(&folder, "The input formula is unsatisfiable.");

    let kept = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");
    folder.run(&format!("frat elab {kept}/0.2.0/files/swaps.text.dsr {kept}/files/pigeons.cnf --bundle b")).verifies();
    assert_eq!(listing(&folder), OF_PROOF.replace("lrat", "lsr"));
    follow_readme(&folder, "The input formula is unsatisfiable.");

    // Without such steps in the core, cake_lpr must be able to read the bundle.
    folder.write("f.cnf", "p cnf 3 3\n1 0\nx 2 3 0\n-1 0\n");
    folder.write("p.dsr", "0\n");
    folder.run("frat elab p.dsr f.cnf --input-format dsr --binary --bundle b").verifies();
    assert_eq!((listing(&folder).as_str(), folder.bytes("b/proof.lrat")[0]), (OF_PROOF, b'a'));
    assert!(folder.read("b/README.txt").contains("does not need the input's 1 `x` line"));
    follow_readme(&folder, "The input formula is unsatisfiable.");
}

#[test]
fn names_and_notes_stay_text() {
    let (folder, name) = (Folder::new(), "$(touch ran) `touch ran`\n\n    touch ran\n\n\u{1b}[2K.cnf");
    let cnf = folder.write(name, "p cnf 2 1\n1 2 0\n");
    let mut writer = Writer::open(None, &options("track").with_axioms(folder.path("axioms.cnf"))).unwrap();
    writer.original(1, &[1, 2]).unwrap();
    writer.comment("$(touch ran) 1 0").unwrap();
    writer.original(2, &[-1]).unwrap();
    writer.original(3, &[-2]).unwrap();
    writer.add(4, &[], &[]).unwrap();
    let settings = options("").with_axioms(folder.path("axioms.cnf")).with_bundle(folder.path("b"));
    assert_eq!(writer.close_and_elaborate(Some(&cnf), None, Some(&settings)).unwrap().core_axioms, 2);
    follow_readme(&folder, "The input formula together with the 2 axioms in axioms.cnf is unsatisfiable.");
    assert_names_input(&folder, r"$(touch ran) `touch ran`\n\n    touch ran\n\n\u{1b}[2K.cnf", "./\\$*");
    let axioms = folder.read("b/axioms.cnf");
    assert!(axioms.starts_with("p cnf 2 2\nc $(touch ran)") && clauses_of(&axioms) == [[-1], [-2]]);
    assert!(!folder.path("b/ran").exists());
}

#[test]
fn the_hash_is_that_of_the_stored_bytes() {
    let folder = figure();
    folder.run("gzip -k f.cnf; frat elab p.drat f.cnf.gz --bundle b").verifies();
    assert_names_input(&folder, "f.cnf.gz", "f.cnf.gz");
    // The reader stops after the `%`, long before the end of the file.
    folder.write("long.cnf", format!("{FIGURE_CNF}%\n{}", "1 0\n".repeat(200_000)));
    folder.run("cat long.cnf | frat elab p.drat - --bundle b").verifies();
    assert_names_input(&folder, "standard input", "long.cnf");
}

#[test]
fn a_writers_close_writes_either_answer() {
    let folder = Folder::new();
    let cnf = folder.write("f.cnf", "p cnf 1 2\n1 0\n-1 0\n");
    for settings in ["track", "track check=sync"] {
        let mut writer = Writer::open(None, &options(settings).with_cnf(&cnf).with_bundle(folder.path("b"))).unwrap();
        log_contradiction(&mut writer).unwrap();
        assert_eq!(writer.close_and_elaborate(None, None, None).unwrap().verified, 1);
        follow_readme(&folder, "The input formula is unsatisfiable.");
        assert_names_input(&folder, "f.cnf", "f.cnf");
        folder.run("rm -r b").succeeds();
    }
    let close_with_model = |model: &[i32], cnf| {
        let mut writer = Writer::open(None, &options("track")).unwrap();
        writer.original(1, &[1]).and_then(|()| writer.query(&[2])).and_then(|()| writer.conclude_sat(model)).unwrap();
        writer.original(2, &[-1]).unwrap();
        failure(writer.close_and_elaborate(cnf, None, Some(&options("assumptions=3").with_bundle(folder.path("b")))))
    };
    assert_eq!(close_with_model(&[-1, 2, 3], None), Some(Status::InvalidProof));
    assert_eq!(close_with_model(&[1, 2, 3], Some(&cnf)), Some(Status::InvalidProof));
    assert_eq!(close_with_model(&[1, 2, -3], None), Some(Status::InvalidProof));
    assert!(!folder.path("b").exists());
    assert_eq!(close_with_model(&[1, 2, 3], None), Some(Status::NoRefutation));
    follow_readme(&folder, "The input formula is satisfiable under the assumptions (2 3).");
    assert_eq!(clauses_of(&folder.read("b/formula.cnf")), [[1], [2], [3]]);
}

#[test]
fn a_bundle_replaces_nothing_but_an_earlier_bundle() {
    let folder = figure();
    folder.write("sat.cnf", "p cnf 1 1\n1 0\n");
    folder.run("mkdir b; echo 1 | frat model sat.cnf - --bundle b; ln -s b link").succeeds();
    assert_eq!(listing(&folder), OF_MODEL);
    folder.run("frat elab p.drat f.cnf --bundle link").verifies();
    assert_eq!(listing(&folder), OF_PROOF);
    let snapshot = || folder.run("find . -type f | sort | xargs sha256sum; ls -AR").succeeds();
    for (preparation, line, status, words) in [
        ("", "elab p.drat f.cnf --bundle sat.cnf", 2, "this is no folder"),
        ("", "elab p.drat f.cnf --bundle -", 2, "standard output"),
        ("", "elab p.drat f.cnf --bundle .", 2, "working directory"),
        ("", "elab p.drat f.cnf --bundle absent/b", 3, "absent/b: cannot create"),
        ("", "elab p.drat link/formula.cnf --bundle b", 2, "take the place of link/formula.cnf"),
        ("", "elab p.drat f.cnf new/p.lrat --bundle new", 2, "take the place of new/p.lrat"),
        ("", "elab p.drat sat.cnf --bundle b", 1, ""),
        ("mkdir mine; cp f.cnf mine/formula.cnf", "elab p.drat f.cnf --bundle mine", 2, "lacks the README.txt"),
        ("cp -r b more; echo x >more/paper.tex", "elab p.drat f.cnf --bundle more", 2, "holds paper.tex"),
        ("cp -r b both; echo 1 >both/model.txt", "elab p.drat f.cnf --bundle both", 2, "does not list"),
        ("cp -r b edited; echo x >>edited/README.txt", "elab p.drat f.cnf --bundle edited", 2, "has been edited"),
        ("", "solve f.cnf --bundle b -- sh -c 'echo s UNKNOWN'", 0, "this older bundle is left as it is"),
    ] {
        folder.run(preparation).succeeds();
        let before = snapshot();
        folder.run(&format!("frat {line}")).fails(status, words);
        assert_eq!(snapshot(), before, "{line}");
    }
    let late = "frat solve f.cnf --bundle late -- sh -c 'mkdir late; echo x >late/notes; cp p.drat $1; exit 20'";
    folder.run(late).fails(2, "late: this folder holds notes");
    assert!(folder.names().iter().all(|name| !name.starts_with('.')));
}

#[test]
fn a_bundle_that_cannot_be_written_whole_leaves_nothing() {
    let folder = pigeons(5);
    let before = folder.names();
    folder.run("ulimit -f 4; frat elab p.frat f.cnf -m --bundle b").fails(3, "b/proof.lrat: cannot write");
    assert_eq!(folder.names(), before);
}

#[test]
fn one_thread_gives_the_same_bytes_on_every_run() {
    let folder = pigeons(6);
    let elaborate = "frat elab p.drat f.cnf --threads 1 --bundle";
    folder.run(&format!("{elaborate} b && {elaborate} c && diff -r b c")).verifies();
}
