//! What the help and the man pages say after the flags. The tests run every example.

/// For each job, what an example does and its command line.
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("frat", "Run a solver, and check its answer", "frat solve f.cnf --lrat p.lrat -- kissat"),
    ("frat", "Verify a proof, and write it as LRAT", "frat elab p.drat f.cnf p.lrat"),
    ("frat", "Check that LRAT", "frat check f.cnf p.lrat"),
    ("frat", "See the flags and examples of one job", "frat lint --help"),
    ("solve", "Run Kissat, and keep a refutation as LRAT", "frat solve f.cnf --lrat p.lrat -- kissat"),
    ("solve", "Give CaDiCaL an hour, and have it write hints", "frat solve f.cnf --timeout 3600 -- cadical --lrat"),
    ("solve", "Keep either answer for others to check", "frat solve f.cnf --bundle certificate -- kissat"),
    ("solve", "Say where the files go", "frat solve sat.cnf -- kissat --sat {cnf} {proof}"),
    ("elab", "Verify a proof, and write it as LRAT", "frat elab p.frat f.cnf p.lrat"),
    ("elab", "Find the clauses that the proof needs", "frat elab p.drat f.cnf --core core.cnf"),
    ("elab", "Write small LRAT without PR steps", "frat elab p.dpr f.cnf p.lrat.zst --binary --plain"),
    ("elab", "Write a CNF and an LRAT for cake_lpr", "frat elab p.drat f.cnf p.lrat --assumptions 1 --cnf-out out.cnf"),
    ("elab", "Write all that a referee needs", "frat elab p.drat f.cnf --bundle certificate"),
    ("elab", "Take a propagator's clauses on trust", "frat elab p.drat f.cnf p.lrat --axioms axioms.cnf"),
    ("elab", "Join a preprocessor's proof and a solver's", "frat elab pre.drat f.cnf p.lrat --then pre.cnf p.drat"),
    ("check", "Check LRAT", "frat check f.cnf p.lrat"),
    ("check", "Check the derivation of a cube", "frat check f.cnf 1.lrat --assumptions 1"),
    ("dratchk", "Verify every lemma of a DRAT proof", "frat dratchk f.cnf p.drat --full"),
    ("lint", "Find a solver's wrong steps", "frat lint p.frat f.cnf"),
    ("lint", "Find its wrong hints too", "frat lint p.frat f.cnf -s"),
    ("queries", "Check a log against what was asked", "frat queries log f.icnf"),
    ("queries", "Check a log against its formula", "frat queries log --cnf f.cnf"),
    ("queries", "Write a CNF and an LRAT for each refutation", "frat queries log --certificates answers"),
    ("queries", "Do that for the second query only", "frat queries log --certificates answers --query 2"),
    ("model", "Check the `v` lines of a solver", "frat model sat.cnf solution"),
    ("from-drat", "Write FRAT that people can read", "frat from-drat f.cnf p.drat out.frat --text"),
    ("from-pr", "Turn PR steps into RAT steps", "frat from-pr f.cnf p.dpr out.frat"),
    ("strip-frat", "Drop all hints", "frat strip-frat p.frat out.frat"),
    ("refrat", "Trim a FRAT proof, and add its missing hints", "frat refrat p.frat out.frat"),
    ("refrat", "Do the same from DRAT", "frat refrat p.drat out.frat --cnf f.cnf"),
    ("stat", "See which of a solver's techniques lack hints", "frat stat p.frat"),
    ("stat", "Describe a DRAT proof and its core", "frat stat p.drat f.cnf --json"),
    ("to-cnf", "Get the formula that a proof is about", "frat to-cnf p.frat out.cnf"),
    ("cat", "Read a binary proof", "frat cat p.frat"),
    ("cat", "Make LRAT small", "frat cat p.lrat p.lrat.zst --binary"),
    ("merge", "Merge the cubes 1 and -1", "frat merge f.cnf cover.cnf cover.lrat 1.lrat 2.lrat --lrat p.lrat"),
    ("completions", "Write the script for bash", "frat completions bash >frat.bash"),
    ("man", "Write the pages into a folder", "frat man man1"),
];

const FILES: &str = "\
Inputs may be `-`, pipes, or compressed with gzip, xz, lzma, bzip2 or zstd. Outputs may be `-` or end in .zst.";

const STATUSES: &str = "\
Exit status:
  0    verified, perhaps conditionally on axioms, or done; for solve, the solver gave up or ran out of time
  1    a wrong proof or answer, no refutation, or a solver that failed
  2    malformed input, misuse, or a limit
  3    a failed read or write
  4    an internal error
  10   for solve, a checked model
  20   for solve, a verified refutation
  130  interrupted";

pub fn examples(job: &str) -> String {
    let own = EXAMPLES.iter().filter(|example| example.0 == job);
    own.fold("Examples:".to_owned(), |text, (_, purpose, line)| format!("{text}\n  # {purpose}\n  {line}"))
}

pub fn footer(job: &str) -> String {
    format!("{}\n\n{FILES}\n\n{STATUSES}", examples(job))
}
