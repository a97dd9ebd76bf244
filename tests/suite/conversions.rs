//! The jobs that turn one file into another.

use crate::support::{FIGURE_CNF, Folder, dimacs, figure, pigeonhole, pigeons, words};

const COMMENTED: &str =
    "c first.\no 1 1 0\no 2 2 3 0\no 3 -1 0\nc second.\na 4 0 l 1 3 0\nf 1 1 0\nf 2 2 3 0\nf 3 -1 0\nf 4 0\n";

#[test]
fn comments_survive_every_job_from_frat_to_frat() {
    let folder = Folder::new();
    folder.write("p", COMMENTED);
    assert_eq!(folder.run("frat cat p --binary | frat cat -").succeeds(), COMMENTED);
    assert_eq!(
        folder.run("frat strip-frat p - --text -q").succeeds(),
        COMMENTED.replace("l 1 3 0", "").replace(" \n", "\n")
    );
    let trimmed = folder.run("frat refrat p - --text -q").succeeds();
    assert!(trimmed.contains("c first.\nc second.\na 4 0 l 1 3 0\n") && !trimmed.contains("2 3 0"), "{trimmed}");
    assert_eq!(folder.run("frat to-cnf p").succeeds(), "p cnf 3 3\n1 0\n2 3 0\n-1 0\n");
    folder.run("frat to-cnf p >f.cnf; frat elab p f.cnf -c p.lrat --core core.cnf").verifies();
    assert_eq!(folder.read("p.lrat"), "3 d 2 0\nc first\nc second\n4 0 1 3 0\n");
    assert_eq!(folder.read("core.cnf"), "p cnf 3 2\n1 0\n-1 0\n");
}

#[test]
fn drat_becomes_frat_and_hints_come_and_go() {
    let folder = pigeons(5);
    folder.run("frat from-drat f.cnf p.drat bare && frat elab bare f.cnf -s").verifies();
    folder.run("frat elab bare f.cnf -ss").fails(1, "refuses to search");
    folder.run("frat refrat bare hinted && frat elab hinted f.cnf -ss --full").verifies();
    let stat = folder.run("frat strip-frat hinted - | frat stat - --json").succeeds();
    assert!(stat.contains(r#""hinted_lemmas":0,"#) && !stat.contains(r#""lemmas":0,"#), "{stat}");
}

/// Pigeon `i` may swap holes with the last pigeon (Heule, Kiesl and Biere, CADE 2017).
fn pigeonhole_dpr(holes: i32) -> String {
    let (sits, mut proof) = (|pigeon, hole| pigeon * holes + hole + 1, String::new());
    for last in (1..=holes).rev() {
        for pigeon in 0..last {
            for hole in 0..last - 1 {
                let clause = [-sits(pigeon, last - 1), -sits(last, hole)];
                proof += &format!("{0}{0}{1}0\n", words(&clause), words(&[sits(pigeon, hole), sits(last, last - 1)]));
            }
            proof += &format!("{} 0\n", -sits(pigeon, last - 1));
        }
    }
    proof + "0\n"
}

#[test]
fn pr_steps_become_lpr_or_plain_lrat() {
    let (folder, cnf) = (Folder::new(), pigeonhole(7));
    folder.write("f.cnf", dimacs(&cnf));
    folder.write("p.dpr", pigeonhole_dpr(7));
    let has_pr_steps = |job: &str| {
        folder.run(job).verifies();
        crate::plain::assert_tidy_lrat(&cnf, &folder.read("out"), &[], true);
        !folder.run("frat check f.cnf out --json").succeeds().contains(r#""pr_lemmas":0,"#)
    };
    assert!(has_pr_steps("frat elab p.dpr f.cnf out"));
    assert!(!has_pr_steps("frat from-pr f.cnf p.dpr rat && frat elab rat f.cnf out"));
    folder.run("frat from-drat f.cnf p.dpr - | frat lint - f.cnf").verifies();
    folder.run("frat drat-trim f.cnf p.dpr").fails(1, "does not follow");
}

#[test]
fn drat_may_delete_what_it_relies_on_or_never_had() {
    let folder = figure();
    folder.write("p.drat", "-3 -4 0\nd 1 2 0\n-4 0\nd -4 0\n3 0\n");
    let run = folder.run("frat elab p.drat f.cnf --json");
    assert!(run.stderr.contains("deletions of a clause that is not there: 1, the first at line 2"), "{run:?}");
    assert!(run.succeeds().contains(r#""ignored_deletions":1,"#));
}

#[test]
fn packed_and_piped_inputs_read_as_plain_ones() {
    let folder = pigeons(6);
    folder.run("frat cat p.frat >p.text; frat cat p.drat --binary >p.binary").succeeds();
    for proof in ["p.frat", "p.text", "p.drat", "p.binary"] {
        let plain = folder.run(&format!("frat elab {proof} f.cnf - --threads 1")).succeeds();
        for pack in ["cat", "gzip -1", "xz -0", "bzip2 -1", "zstd -q"] {
            for job in ["elab packed <(PACK <f.cnf) -", "elab - f.cnf - <packed", "elab <(cat packed) f.cnf -"] {
                let line = format!("PACK <{proof} >packed; frat {job} --threads 1").replace("PACK", pack);
                assert!(folder.run(&line).succeeds() == plain, "{line}");
            }
        }
    }
    folder.run("frat elab p.frat f.cnf out.zst --binary && zstd -qdc out.zst | frat check f.cnf -").verifies();
}

#[test]
fn files_as_people_save_them_read_as_clean_ones() {
    let folder = figure();
    let proof = folder.run("frat cat p.frat").succeeds();
    let clean = folder.run("frat elab p.frat f.cnf -").succeeds();
    let saves: [fn(&str) -> String; 5] = [
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| format!("\u{feff}{}", text.trim_end()),
        |text| text.replace(' ', " \t").replace('\n', " \n\n  "),
        |text| format!("c {}\n{text}c the end", "long ".repeat(100_000)),
    ];
    for save in saves {
        folder.write("saved.cnf", save(FIGURE_CNF));
        folder.write("saved.frat", save(&proof));
        folder.write("saved.lrat", save(&clean));
        assert_eq!(folder.run("frat elab saved.frat saved.cnf -").succeeds(), clean);
        folder.run("frat check saved.cnf saved.lrat").verifies();
    }
    folder.write("saved.cnf", FIGURE_CNF.replace(" 0\n", "\n0 ").replace("p cnf 4 8", "p cnf 4 9") + "\n%\n0\n");
    let run = folder.run("frat elab p.frat saved.cnf -");
    assert!(run.stderr.contains("the header says `4 9`, but the file has `4 8`") && run.stdout == clean, "{run:?}");
    folder.write("saved.cnf", FIGURE_CNF.trim_end_matches("0\n"));
    folder.run("frat elab p.frat saved.cnf").fails(2, "saved.cnf: line 9: truncated");
}
