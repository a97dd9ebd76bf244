//! Files as solvers really write them, and files that a job must refuse by their name.

use frat::Status;

use crate::support::{FIGURE_DRAT, Folder, certify, figure, options, pigeons};

#[test]
fn a_solvers_own_lines_are_passed_over() {
    let folder = pigeons(6);
    let setup = "frat cat p.frat text.frat; frat cat p.drat --binary binary.drat; frat elab p.frat f.cnf text.lrat; \
                 frat elab p.frat f.cnf --binary binary.lrat";
    folder.run(setup).verifies();
    let among_lines =
        |file: &str| format!(r"(printf 'c a solver\nc\n'; cat {file}; printf 's UNSATISFIABLE\nv 0\nc 1 s\n')");
    for proof in ["p.frat", "text.frat", "p.drat", "binary.drat"] {
        folder.run(&format!("{} | frat elab - f.cnf", among_lines(proof))).verifies();
        folder
            .run(&format!("{} >file; frat elab file f.cnf >&2 && frat lint file f.cnf", among_lines(proof)))
            .verifies();
    }
    for lrat in ["text.lrat", "binary.lrat"] {
        folder.run(&format!("{} | frat check f.cnf -", among_lines(lrat))).verifies();
    }
    for header in ["o proof DRUP", "%RUPD32 42 133      "] {
        folder.run(&format!("(echo '{header}'; cat p.drat) | frat elab - f.cnf")).verifies();
    }
    folder.run("echo 's UNSATISFIABLE' | frat elab - f.cnf").fails(1, "no empty clause");
}

#[test]
fn rarer_compressions_are_read() {
    let folder = pigeons(5);
    for packed in
        ["xz --format=lzma <p.drat", "cat p.drat | zstd -q --long=31", "(gzip <p.drat; head -c 999 /dev/zero)"]
    {
        folder.run(&format!("{packed} >packed; frat elab packed f.cnf")).verifies();
    }
}

#[test]
fn a_format_that_a_job_cannot_take_is_named() {
    let folder = figure();
    let cases: [(&[u8], &str); 6] = [
        (b"pseudo-Boolean proof version 2.0\nf 8\n", "VeriPB"),
        (b"p lidrup\ni 1 1 0\n", "LIDRUP"),
        (b"i 1 1 0\nq 0\n", "LIDRUP"),
        (b"p icnf\ni 1 0\n", "ICNF"),
        (b"\x04\x22\x4d\x18 packed", "lz4"),
        (b"PK\x03\x04 packed", "zip"),
    ];
    for (content, name) in cases {
        folder.write("given", content);
        for job in [
            "cat given out --binary",
            "from-pr f.cnf given out",
            "elab given f.cnf out",
            "lint given f.cnf",
            "stat given",
        ] {
            folder.run(&format!("frat {job}")).fails(2, name);
            assert!(!folder.path("out").exists(), "{name}: {job}");
        }
    }
}

#[test]
fn salvage_reads_a_cut_proof_up_to_its_last_whole_step() {
    let folder = figure();
    let jobs =
        ["elab cut f.cnf", "lint cut f.cnf", "elab - f.cnf <cut", "elab <(cat cut) f.cnf", "stat cut", "cat cut"];
    for cut in [
        "head -c -2 p.frat",
        "frat cat p.frat | head -c -3",
        "(cat p.drat; printf '1 -')",
        "gzip <p.drat | head -c -5",
        "frat cat p.frat - --binary --compress zstd | head -c -5",
    ] {
        folder.run(&format!("{cut} >cut")).succeeds();
        for job in jobs {
            folder.run(&format!("frat {job}")).fails(2, "the option `salvage`");
            let salvaged = folder.run(&format!("frat {job} --salvage"));
            assert!(salvaged.status == Some(0) && salvaged.stderr.contains("truncated"), "{cut}; {job}: {salvaged:?}");
        }
    }
    // The cut step would be the empty clause, if its end were taken for a 0.
    folder.run("printf 'o 1 1 0\na 2 ' | frat elab - --salvage").fails(1, "no empty clause");
    folder.run("head -c -3 f.cnf | frat elab p.frat - --salvage").fails(2, "truncated");
}

#[test]
fn a_lemma_that_needs_a_deleted_clause_names_it_and_the_option() {
    let folder = figure();
    folder.write("z3.drat", format!("d -1 -3 -4 0\n{FIGURE_DRAT}"));
    folder.run("frat from-drat f.cnf z3.drat z3.frat --text").succeeds();
    for (proof, line) in [("z3.drat", 1), ("z3.frat", 9)] {
        for job in ["elab", "lint"] {
            let words = format!("(-1 -3 -4), which was deleted at line {line}; the option `deletions=ignore`");
            folder.run(&format!("frat {job} {proof} f.cnf")).fails(1, &words);
            folder.run(&format!("frat {job} {proof} f.cnf --deletions ignore")).verifies();
        }
    }
    folder.run("frat drat-trim f.cnf z3.drat -p").verifies();
}

#[test]
fn ignored_deletions_still_free_their_ids() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 3\n1 0\n-1 2 0\n-2 0\n");
    folder.write("p.frat", "o 1 1 0\nd 1 1 0\no 1 -1 2 0\no 2 -2 0\na 3 0\nf 1 -1 2 0\nf 2 -2 0\nf 3 0\n");
    assert_eq!(certify(&folder, "p.frat", &options("")).unwrap_err().status(), Status::InvalidProof);
    assert_eq!(certify(&folder, "p.frat", &options("deletions=ignore")).unwrap().ignored_deletions, 1);
}

#[test]
fn a_refusal_points_back_to_deletions_that_name_no_clause() {
    let folder = figure();
    folder.write("p.drat", "d 1 2 0\nd 2 3 0\n0\n");
    for job in ["elab", "lint --max-faults 1"] {
        let run = folder.run(&format!("frat {job} p.drat f.cnf --json"));
        assert!(run.stdout.contains(r#""absent_deletions":2,"#), "{run:?}");
        run.fails(1, "already at line 1 it deletes (1 2), which is no live clause");
    }
}

#[test]
fn an_endless_clause_is_refused_where_it_passes_the_limit() {
    let folder = figure();
    for (start, job) in [("", "elab - f.cnf"), ("o 1", "elab - f.cnf"), ("", "elab p.frat -")] {
        let endless = format!("(printf '{start} '; yes 1 | tr '\\n' ' ') | frat {job} --memory-limit 1G");
        folder.run(&endless).fails(2, "standard input: line 1: a clause is past the limit of 2^25-1 literals");
    }
}

#[test]
fn a_comment_line_may_fall_anywhere_in_text_drat_as_kissat_prints_it() {
    let (folder, drat) = (figure(), "c start\n-3 -4 0\n-4 100 0\nd -4 100 0\n-4 0\n3 0\n0\n");
    let steps = |text: &str| {
        frat::cat(&folder.write("in", text), &folder.write("out", ""), &options("proof-format=text")).unwrap();
        folder.read("out").lines().filter(|line| !line.starts_with('c')).collect::<Vec<_>>().join("\n")
    };
    for at in "c start\n".len()..drat.len() {
        assert_eq!(steps(&format!("{}c 0.5 7\nc\n{}", &drat[..at], &drat[at..])), steps(drat), "{at}");
    }
}

#[test]
fn a_binary_comment_with_line_feeds_holds_no_steps() {
    let folder = Folder::new();
    for comment in ["c this\nor", "c restart\nreduce db", "c a\n\ns b\nc c\nfin é"] {
        folder.write("p", [b"o\x01\x02\0", comment.as_bytes(), b"\0f\x01\x02\0"].concat());
        assert_eq!(folder.run("frat to-cnf p").succeeds(), "p cnf 1 1\n1 0\n");
        folder.run("frat elab p").fails(1, "no empty clause");
    }
}

#[test]
fn drat_with_two_lemmas_on_a_line_is_no_lrat() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf\n201\n4\n200 201 0\n-200 201 0\n200 -201 0\n-200 -201 0\n");
    for drat in ["201 0 200 0", "200 0 -1 0"] {
        folder.run(&format!("echo {drat} | frat elab - f.cnf")).verifies();
    }
}
