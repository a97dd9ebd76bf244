//! Checking a satisfiable answer.

use crate::support::Folder;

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
