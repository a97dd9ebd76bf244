//! The option `cnf-out`, and the warning that cake_lpr would refuse a CNF.

use frat::Writer;

use crate::plain::assert_tidy_lrat;
use crate::support::{FIGURE_CNF, Folder, clauses_of, figure, has_peer, options};

/// Spellings of one formula, and the start of the warning about each. cake_lpr takes just those that have no warning.
const SPELLINGS: &[(&str, &str)] = &[
    ("p cnf 2 3\n1 0\n-1 2 0\n-2 0\n", ""),
    ("c\n c é\u{1a}\np\tcnf 5  3 \r\nc\tx\n +1\t00 \n-1  2 0\r\n-2 0\nc end", ""),
    ("p cnf 2 3\n1 0\n-1 2 0\n-2 0 ", ""),
    ("p cnf 2 3\n1 0\n-1 2 0\n-2 0\n\n", "line 5: the line is blank"),
    ("p cnf 2 3\n1 0\n-1 2 0\n-2 0\n ", "line 5: the line is blank"),
    ("p cnf 2 3\n\n1 0\n-1 2 0\n-2 0\n", "line 2: the line is blank"),
    ("\np cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: the line is blank"),
    ("p cnf 2 3\n1 0 -1 2 0\n-2 0\n", "line 2: more follows"),
    ("p cnf 2 3\n1 0 c unit\n-1 2 0\n-2 0\n", "line 2: more follows"),
    ("p cnf 2 3\n1 0\n-1\n2 0\n-2 0\n", "line 3: a clause or the header goes on"),
    ("p cnf\n2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: a clause or the header goes on"),
    ("p cnf 2 3\n1 0\n-1 2 0\n-2 0\n%\n0\n", "line 5: the formula ends in a `%`"),
    ("cx\np cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: no blank follows the `c`"),
    ("c\u{c}x\np cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: no blank follows the `c`"),
    ("\u{c}c x\np cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: the line has a byte order mark, or a blank"),
    ("pcnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: no blanks separate"),
    ("\u{feff}p cnf 2 3\n1 0\n-1 2 0\n-2 0\n", "line 1: the line has a byte order mark"),
    ("p cnf 2 3\n1 0\n-1\u{a0}2 0\n-2 0\n", "line 3: the line has a byte order mark, or a blank"),
    ("p cnf 2 3\r1 0\r-1 2 0\r-2 0\r", "the lines end in carriage returns"),
    ("p cnf 2 4\n1 0\n-1 2 0\n-2 0\n", "the counts of the header are wrong"),
    ("p cnf 1 3\n1 0\n-1 2 0\n-2 0\n", "the counts of the header are wrong"),
    ("1 0\n-1 2 0\n-2 0\n", "there is no header"),
];

fn cake_lpr_accepts(folder: &Folder, cnf: &str) -> bool {
    folder.run(&format!("CML_HEAP_SIZE=64 CML_STACK_SIZE=16 cake_lpr {cnf} p.lrat")).stdout == "s VERIFIED UNSAT\n"
}

#[test]
fn the_warning_comes_exactly_if_cake_lpr_refuses_the_cnf() {
    let (folder, has_cake_lpr) = (Folder::new(), has_peer("cake_lpr"));
    let (drat, lrat) = (folder.write("p.drat", "0\n"), folder.path("p.lrat"));
    for &(spelling, start) in SPELLINGS {
        let cnf = folder.write("f.cnf", spelling);
        let advice = |lrat, options| {
            let warnings = frat::elaborate(&drat, Some(&cnf), lrat, &options).unwrap().warnings;
            warnings.into_iter().find(|warning| warning.contains("the option `cnf-out`"))
        };
        assert_eq!(advice(None, options("")), None);
        let warning = advice(Some(&lrat), options(""));
        assert_eq!(warning.is_some(), !start.is_empty(), "{spelling:?} {warning:?}");
        assert!(warning.iter().all(|text| text.contains(&format!("f.cnf: {start}"))), "{spelling:?} {warning:?}");
        assert!(!has_cake_lpr || cake_lpr_accepts(&folder, "f.cnf") == start.is_empty(), "{spelling:?}");

        assert_eq!(advice(Some(&lrat), options("").with_cnf_out(folder.path("out.cnf"))), None);
        assert_eq!(clauses_of(&folder.read("out.cnf")), [vec![1], vec![-1, 2], vec![-2]]);
        assert!(!has_cake_lpr || cake_lpr_accepts(&folder, "out.cnf"), "{spelling:?}");
    }
}

#[test]
fn the_end_of_a_window_is_no_fault_of_a_cnf() {
    let folder = Folder::new();
    let filler = "c é\r\n1 -2 3 0 \r\n".repeat(40_000);
    for (end, is_tidy) in [("", true), ("\r\n", false)] {
        folder.write("f.cnf", format!("p cnf 3 40001\r\n{filler}0\r\n{end}"));
        let run = folder.run("frat elab /dev/null f.cnf p.lrat");
        assert_eq!((run.status, run.stderr.contains("line 80003: the line is blank")), (Some(0), !is_tidy), "{run:?}");
        assert_eq!(run.stderr.is_empty(), is_tidy);
    }
}

#[test]
fn each_job_writes_a_pair_that_ends_in_the_empty_clause() {
    let (folder, has_cake_lpr) = (figure(), has_peer("cake_lpr"));
    folder.write("cover.cnf", "p cnf 1 2\n-1 0\n1 0\n");
    folder.write("cover.lrat", "3 0 1 2 0\n");
    folder.run("echo >>f.cnf; for lit in 1 -1; do frat elab p.drat f.cnf part$lit --assumptions $lit; done").succeeds();
    let solver = "-- sh -c 'cp p.drat $1; echo s UNSATISFIABLE' {cnf} {proof}";
    for (line, units, status) in [
        ("elab p.frat f.cnf p.lrat -v --assumptions 1,-9 FLAG".to_owned(), &[1, -9][..], 0),
        ("elab p.drat f.cnf p.lrat --shrink --assumptions -2 FLAG".to_owned(), &[-2], 0),
        ("drat-trim f.cnf p.drat -L p.lrat -W FLAG".to_owned(), &[], 0),
        ("merge f.cnf cover.cnf cover.lrat part1 part-1 --lrat p.lrat FLAG".to_owned(), &[], 0),
        (format!("solve f.cnf --lrat p.lrat --assumptions 3 FLAG {solver}"), &[3], 20),
    ] {
        let warned = folder.run(&format!("frat {}", line.replace("FLAG", "")));
        assert!(warned.status == Some(status) && warned.stderr.contains("the option `cnf-out`"), "{warned:?}");
        let run = folder.run(&format!("rm -f out.cnf; frat {}", line.replace("FLAG", "--cnf-out out.cnf")));
        assert!(run.status == Some(status) && run.stderr.is_empty(), "{run:?}");
        let formula = [clauses_of(FIGURE_CNF), units.iter().map(|&lit| vec![lit]).collect()].concat();
        assert_eq!(clauses_of(&folder.read("out.cnf")), formula);
        assert_tidy_lrat(&formula, &folder.read("p.lrat"), &[], true);
        assert!(!has_cake_lpr || cake_lpr_accepts(&folder, "out.cnf"), "{line}");
    }
    folder.run("frat elab p.drat f.cnf --cnf-out f.cnf").fails(2, "also an input");
    folder.run("echo 0 | frat elab - f.cnf --cnf-out new.cnf").fails(1, "does not follow");
    assert!(!folder.path("new.cnf").exists());
}

#[test]
fn x_lines_are_written_only_for_xlrup() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 2 3\nx 1 2 0\n1 0\n-1 0\n");
    folder.run("echo 3 0 1 2 0 | frat elab - f.cnf p.lrat --cnf-out out.cnf").verifies();
    assert_eq!(folder.read("out.cnf"), "p cnf 2 2\n1 0\n-1 0\n");
    assert!(folder.run("echo 3 0 1 2 0 | frat elab - f.cnf p.lrat").stderr.contains("the option `cnf-out`"));
    folder.run("frat elab p.lrat f.cnf q.lrat -c --cnf-out out.cnf").fails(2, "`cnf-out` excludes `comments`");
    folder.write("f.cnf", "p cnf 2 3\nx 1 2 0\n1 0\n2 0\n");
    folder.write("p.frat", "o x 1 1 2 0\no 1 1 0\no 2 2 0\ni 3 -1 -2 0 l 1 0\na 4 0\n");
    folder.run("frat elab p.frat f.cnf p.lrat --cnf-out out.cnf && frat check out.cnf p.lrat").verifies();
    assert_eq!(folder.read("out.cnf"), "p cnf 2 3\n1 0\n2 0\nx 1 2 0\n");
}

#[test]
fn a_close_rewrites_the_streamed_lrat_for_the_new_formula() {
    let folder = Folder::new();
    let settings = options("check=sync assumptions=1").with_cnf(folder.write("f.cnf", "p cnf 2 2\n-1 2 0\n-1 -2 0\n"));
    let settings = settings.with_lrat(folder.path("p.lrat")).with_cnf_out(folder.path("out.cnf"));
    let mut writer = Writer::open(None, &settings).unwrap();
    writer.add_lits(&[-1]).unwrap();
    assert_eq!(writer.close_and_elaborate(None, None, None).unwrap().verified, 1);
    assert_tidy_lrat(&clauses_of(&folder.read("out.cnf")), &folder.read("p.lrat"), &[], true);
}
