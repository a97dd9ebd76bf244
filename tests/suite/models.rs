//! Checking a satisfiable answer.

use frat::{Status, Writer};

use crate::support::{Folder, options, passes};

fn with_solution(solution: &str) -> crate::support::Run {
    let folder = Folder::in_memory();
    folder.write("f.cnf", "p cnf 4 4\n1 2 0\n-1 3 0\n4 -4 0\n-3 -2 0\n");
    folder.write("solution", solution);
    folder.run("frat model f.cnf solution")
}

#[test]
fn a_model_is_read_as_solvers_write_it() {
    for solution in [
        "c a solver\ns SATISFIABLE\nv 1 -2\nv 3 4 0\nc done\n",
        "SAT\n1 -2 3 -4 0\n",
        "SAT\r\n1 -2 3 0\r\n",
        "-1 2 -3",
        "v 1 1 -2 3 99 0\n",
        "sat\n1 -2 3\n",
        "s SATISFIABLE: f.cnf\nv 1 -2 3 0\n",
        "s SATISFIABLE\nv 1 -2 3 0\ns SATISFIABLE\nv -1 2 -3 0\ns UNSATISFIABLE\n",
        "s SATISFIABLE\nv 1 -2 3 0\ns SOLUTIONS 1\n",
        "o 0\ns OPTIMUM FOUND\nv 0101\n",
        "v 1010\n",
        "10\n1\n-2\n3\n0\n",
    ] {
        assert!(with_solution(solution).succeeds().ends_with("s MODEL VERIFIED\n"), "{solution}");
    }
}

#[test]
fn a_wrong_model_is_refused_with_its_cause() {
    for (solution, status, cause) in [
        ("v 1 2 -3 0\n", 1, "falsifies clause 2 (-1 3)"),
        ("v 1 2 3 -2 0\n", 1, "holds both 2 and -2"),
        ("v 1 3 0\n", 1, "leaves clause 4 (-3 -2) of the formula open"),
        ("v 2 3 0\n", 1, "falsifies clause 4"),
        ("v 0011\n", 1, "falsifies clause 1 (1 2)"),
        ("v 01\n", 1, "leaves clause 4 (-3 -2) of the formula open"),
        ("v 1 -2 011\n", 2, "must be the whole model"),
        ("s SATISFIABLE\nv 1 -2 3 0\ns SATISFIABLE\nv 1 2 3 0\n", 1, "this is model 2 of the file"),
        ("", 1, "has no model"),
        ("s SATISFIABLE\n", 1, "has no model"),
        ("s UNSATISFIABLE\n", 1, "has no model"),
        ("INDET\n", 1, "has no model"),
        ("v 1 0\nv -2 3 0\n", 2, "line 2"),
        ("v 1 x 0\n", 2, "line 1"),
        ("p cnf 1 1\n1 0\n", 2, "a solution"),
    ] {
        let run = with_solution(solution);
        assert!(!run.stdout.contains("MODEL VERIFIED"));
        run.fails(status, cause);
    }
}

/// Each with the words of its refusal, and whether `relaxed` excuses it. The model (1) satisfies the clauses that are read.
const LOSSY: [(&str, &str, bool); 5] = [
    ("", "the CNF is empty", false),
    ("c only a comment\n", "the CNF is empty", false),
    ("p cnf 1 2\n1 0\n", "the header promises 2 clauses, but the file has only 1", true),
    ("p cnf 1 1\n1 0\n%\n-1 0\n", "after the `%`", false),
    ("p cnf 1 1\n1 0\n%\n0\n\n-1 0\n", "after the `%`", false),
];

#[test]
fn no_job_accepts_a_model_of_a_cnf_that_may_have_lost_clauses() {
    let folder = Folder::in_memory();
    for (cnf, cause, is_excused) in LOSSY {
        folder.write("f.cnf", cnf);
        folder.write("log", if cnf.starts_with('p') { "o 1 1 0\ng 0\nm 1 0\n" } else { "g 0\nm 1 0\n" });
        for job in ["echo 1 | frat model f.cnf -", "frat lint log f.cnf"] {
            folder.run(job).fails(2, cause);
            assert_eq!(folder.run(&format!("{job} --relaxed")).status == Some(0), is_excused, "{job}: {cnf}");
        }
    }
    folder.write("f.icnf", "p cnf 1 2\n1 0\n");
    folder.write("log", "i 1 1 0\nq 0\ns SATISFIABLE\nm 1 0\n");
    folder.run("frat queries log f.icnf").fails(2, "the header promises 2 clauses");
    folder.run("frat queries log f.icnf --relaxed").succeeds();
}

#[test]
fn no_writer_accepts_a_model_of_a_cnf_that_may_have_lost_clauses() {
    let folder = Folder::in_memory();
    for (cnf, cause, is_excused) in LOSSY {
        let conclude = |settings: &str| {
            let mut writer = Writer::open(None, &options(settings).with("cnf", folder.write("f.cnf", cnf))?)?;
            writer.query(&[]).and_then(|()| writer.conclude_sat(&[1])).and_then(|()| writer.wait())
        };
        for check in ["check=sync", "check=background"] {
            let error = conclude(check).unwrap_err();
            assert!(error.status() == Status::Malformed && error.to_string().contains(cause), "{error}");
            assert_eq!(passes(&conclude(&format!("{check} relaxed"))), is_excused, "{cnf}");
        }
    }
}

#[test]
fn a_refutation_needs_no_lost_clause() {
    let folder = Folder::in_memory();
    for cnf in ["p cnf 1 9\n1 0\n-1 0\n", "p cnf 2 2\n1 0\n-1 0\n%\n2 0\n"] {
        folder.write("f.cnf", cnf);
        folder.run("echo 0 | frat elab - f.cnf").verifies();
    }
    folder.write("f.cnf", "p cnf 1 1\n1 0\n%\n0\n\n");
    folder.run("echo 1 | frat model f.cnf -").succeeds();
}

#[test]
fn a_log_may_declare_an_original_forgotten_unless_a_file_fixes_the_formula() {
    let folder = Folder::in_memory();
    folder.write("log", "o 1 1 0\no 2 2 0\nc original 2 is forgotten .\nd 2 2 0\ng 0\nm 1 -2 0\n");
    folder.write("f.cnf", "p cnf 2 2\n1 0\n2 0\n");
    folder.write("f.icnf", "p icnf\ni 1 0\ni 2 0\nq 0\n");
    folder.run("frat queries log").succeeds();
    folder.run("frat cat log --binary | frat queries -").succeeds();
    for job in ["frat queries log f.icnf", "frat lint log f.cnf", "sed 's/original 2/original 1/' log | frat queries -"]
    {
        folder.run(job).fails(1, "falsifies clause 2 (2)");
    }
}

#[test]
fn an_endless_model_is_refused_where_it_passes_the_limit() {
    let folder = Folder::in_memory();
    folder.write("f.cnf", "p cnf 1 1\n1 0\n");
    for endless in ["yes 1", r"yes 0 | tr -d '\n'"] {
        folder
            .run(&format!("{endless} | frat model f.cnf - --memory-limit 1G"))
            .fails(2, "past the limit of 2^25-1 literals");
    }
}

/// An incremental solver may have been given only some clauses of the CNF, so this is no fault.
#[test]
fn a_model_that_falsifies_an_unlogged_clause_gets_a_warning() {
    let folder = Folder::in_memory();
    folder.write("f.cnf", "p cnf 2 2\n1 0\n-1 2 0\n");
    for (model, is_doubtful) in [("1 -2", true), ("1 2", false)] {
        let run = folder.run(&format!("printf 'o 1 1 0\\ng 0\\nm {model} 0\\n' | frat lint - f.cnf"));
        assert_eq!(run.stderr.contains("the CNF has further clauses: the model falsifies clause 2"), is_doubtful);
        run.succeeds();
    }
}
