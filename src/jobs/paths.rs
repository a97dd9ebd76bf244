//! The jobs on files: the functions in the root of the crate.

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;

use super::Answer;
use crate::base::{Error, Result};
use crate::emit::Writer;
use crate::io::{Source, Target};
use crate::options::Options;
use crate::proof::Report;

/// Verifies a FRAT, DRAT, DPR, DSR, LRAT, LPR, LSR or XLRUP proof, and writes the steps that it needs to `lrat`.
///
/// That file is LRAT, unless those steps need one of its extensions LPR, LSR and XLRUP. Without a CNF, the proof's `o`
/// steps are the formula, numbered as [`to_cnf`] writes them. A folder is read as a PalRUP proof, here and in every
/// other job that takes a proof.
///
/// Under the option `axioms`, success may mean only that the CNF and the axioms are unsatisfiable together. The count
/// `verified` is then 0, and `core_axioms` is not.
pub fn elaborate(proof: &Path, cnf: Option<&Path>, lrat: Option<&Path>, options: &Options) -> Result<Report> {
    super::elaborate((&proof.into(), cnf.map(Source::from).as_ref()), &[], lrat.map(Target::from).as_ref(), options)
}

/// Like [`elaborate`], for a proof that comes in stages, such as a preprocessor's proof and then a solver's.
///
/// Each stage is a proof and the CNF that it starts from. Each proof leads to the CNF of the next stage, and the last
/// proof refutes its CNF. The verdict and the LRAT are about the CNF of the first stage. A clause of a later CNF that
/// the refutation uses must be live at the end of the stage before, or follow from that stage by unit propagation.
///
/// ```no_run
/// let stages = [("sbva.drat", "f.cnf"), ("kissat.drat", "simplified.cnf")];
/// frat::elaborate_stages(&stages, Some("f.lrat".as_ref()), &frat::Options::new())?;
/// # Ok::<(), frat::Error>(())
/// ```
pub fn elaborate_stages(
    stages: &[(impl AsRef<Path>, impl AsRef<Path>)],
    lrat: Option<&Path>,
    options: &Options,
) -> Result<Report> {
    let stages: Vec<(Source, Source)> =
        stages.iter().map(|(proof, cnf)| (proof.as_ref().into(), cnf.as_ref().into())).collect();
    let ((proof, cnf), later_stages) = stages.split_first().ok_or_else(|| Error::misuse("there is no stage"))?;
    super::elaborate((proof, Some(cnf)), later_stages, lrat.map(Target::from).as_ref(), options)
}

/// Runs a SAT solver on `cnf`, and checks whichever answer it gives. A refutation is written to `lrat`.
///
/// `solver` is a program and its arguments, which are run without a shell. In the arguments, `{cnf}` and `{proof}` are
/// replaced by the paths of a copy of the formula and of the proof that the solver is to write. If neither is there,
/// both paths are appended. With `{proof}` alone, the formula is the solver's standard input. The solver is stopped
/// after `timeout`. Neither the solver nor any process that it starts outlives this call or the calling process.
///
/// A wrong answer and a solver that fails are errors. A solver that gives up or runs out of time is not.
///
/// ```no_run
/// let (answer, _) = frat::solve("f.cnf".as_ref(), &["kissat"], Some("f.lrat".as_ref()), None, &frat::Options::new())?;
/// assert_eq!(answer, frat::Answer::Unsatisfiable);
/// # Ok::<(), frat::Error>(())
/// ```
pub fn solve(
    cnf: &Path,
    solver: &[impl AsRef<OsStr>],
    lrat: Option<&Path>,
    timeout: Option<Duration>,
    options: &Options,
) -> Result<(Answer, Report)> {
    let command: Vec<_> = solver.iter().map(|word| word.as_ref().to_owned()).collect();
    let solved = super::solve(&cnf.into(), &command, lrat.map(Target::from).as_ref(), timeout, options)?;
    Ok((solved.answer, solved.report))
}

impl Writer {
    /// Closes the proof and elaborates it. Without `options`, the options of the writer apply.
    ///
    /// The verdict is about the steps that this writer logged, under the assumptions of these options. A writer that
    /// has checked every step gives its verdict at once, if the close asks for nothing but what that check has done. The
    /// core then holds every original that any lemma has cited. Without `lrat`, the writer's option `lrat` names the LRAT.
    pub fn close_and_elaborate(
        self,
        cnf: Option<&Path>,
        lrat: Option<&Path>,
        options: Option<&Options>,
    ) -> Result<Report> {
        super::close_and_elaborate(self, cnf.map(Source::from).as_ref(), lrat.map(Target::from).as_ref(), options)
    }
}

/// Verifies a proof in any format that [`elaborate`] takes, and writes it as trimmed FRAT with all hints. Every format
/// but FRAT needs the option `cnf`.
pub fn refrat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    super::refrat(&proof.into(), &output.into(), options)
}

/// Checks that `lrat`, which is LRAT, LPR, LSR or XLRUP in text or binary, refutes `cnf`.
///
/// With the option `assumptions`, the proof must derive a clause that is made of their negations instead.
pub fn check(cnf: &Path, lrat: &Path, options: &Options) -> Result<Report> {
    super::check(&cnf.into(), &lrat.into(), options)
}

/// Checks every step of a proof in the solver's order, even if the solver has found no refutation. The proof may have
/// any format that [`elaborate`] takes.
///
/// The error is the first fault, and the error's report lists up to `max-faults` faults. If there is no fault, the
/// count `verified` says whether the proof is a refutation.
pub fn lint(proof: &Path, cnf: Option<&Path>, options: &Options) -> Result<Report> {
    super::lint(&proof.into(), cnf.map(Source::from).as_ref(), options)
}

/// Checks that `solution` satisfies `cnf`, and the option `assumptions`.
///
/// The file may hold the `v` lines of a solver, MiniSat's result, or bare literals. A variable may be left out if every
/// clause has a true literal without that variable. If the file has several models, each is checked.
///
/// A CNF that may have lost clauses is refused: one that is empty, has clauses after a `%` line, or has fewer clauses
/// than its header promises. The option `relaxed` allows the last case.
pub fn check_model(cnf: &Path, solution: &Path, options: &Options) -> Result<Report> {
    super::check_model(&cnf.into(), &solution.into(), options)
}

/// Checks every answer in `log`, which is FRAT with queries, LIDRUP or IDRUP.
///
/// With `icnf`, the log must also have just the clauses and queries of that file. With the option `cnf`, every
/// original must be a clause of that file, and a log with a model must have all those clauses. With the option
/// `certificates`, each unsatisfiable answer gets a CNF and an LRAT file. Success does not mean "unsatisfiable", so the
/// count `verified` stays 0.
pub fn check_queries(log: &Path, icnf: Option<&Path>, options: &Options) -> Result<Report> {
    super::check_queries(&log.into(), icnf.map(Source::from).as_ref(), options)
}

/// Counts a proof's steps, literals and hints, and ranks its tags by their lemmas without hints. The proof may have any
/// format that [`elaborate`] takes.
///
/// The report's `profile` has the distributions behind the counts. The counts of the core are set if the proof is a
/// refutation. To describe the core, `stat` has to elaborate the proof. For a DRAT proof, give it the option `cnf` as
/// well. Without a CNF, the hints of LRAT are believed. This job gives no verdict: a wrong proof only gets a warning.
pub fn stat(proof: &Path, options: &Options) -> Result<Report> {
    super::stat(&proof.into(), options)
}

/// Turns DRAT, DPR or DSR into FRAT without hints, or LRAT and its extensions into FRAT with their hints.
pub fn from_drat(cnf: &Path, drat: &Path, frat: &Path, options: &Options) -> Result<Report> {
    super::from_drat(&cnf.into(), &drat.into(), &frat.into(), options)
}

/// Turns DPR or DRAT into FRAT in which every PR step has become RAT steps, so that the result elaborates to plain
/// LRAT.
pub fn from_pr(cnf: &Path, dpr: &Path, frat: &Path, options: &Options) -> Result<Report> {
    super::from_pr(&cnf.into(), &dpr.into(), &frat.into(), options)
}

/// Copies a proof in any format that [`elaborate`] takes, without its hints.
pub fn strip(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    super::strip(&frat.into(), &output.into(), options)
}

/// Copies a proof in the format that the option `proof-format` names. DRAT stays DRAT, and LRAT stays LRAT.
pub fn cat(proof: &Path, output: &Path, options: &Options) -> Result<Report> {
    super::cat(&proof.into(), &output.into(), options)
}

/// Writes the `o` steps of a FRAT proof as DIMACS.
pub fn to_cnf(frat: &Path, output: &Path, options: &Options) -> Result<Report> {
    super::to_cnf(&frat.into(), &output.into(), options)
}

/// Merges the derivations of cubes into one refutation of `cnf`, verifies that refutation, and writes it as LRAT.
///
/// `cover_cnf` has one clause for each cube, its negation, and `cover_lrat` refutes that formula. `parts` has, in the
/// same order, the LRAT that [`elaborate`] wrote for `cnf` with each cube as its `assumptions`.
pub fn merge(
    cnf: &Path,
    (cover_cnf, cover_lrat): (&Path, &Path),
    parts: &[impl AsRef<Path>],
    lrat: Option<&Path>,
    options: &Options,
) -> Result<Report> {
    let parts: Vec<Source> = parts.iter().map(|part| part.as_ref().into()).collect();
    super::merge(&cnf.into(), (&cover_cnf.into(), &cover_lrat.into()), &parts, lrat.map(Target::from).as_ref(), options)
}

/// Verifies the derivation of one cube, and writes it as a piece of a merged LRAT, so that merging is copying bytes.
///
/// The cube is the option `assumptions`, and no hint is repaired. The piece has `core_lemmas` lemmas, with ids from
/// `first_id`. Only its last lemma stays live, which is the negated cube. The piece deletes the clauses of the CNF whose
/// numbers are in `deleted`: each after its last use, or at once if the piece does not use that clause. Without `lrat`
/// this function only verifies and counts.
pub fn lift(
    cnf: &Path,
    part: &Path,
    lrat: Option<&Path>,
    (first_id, deleted): (u64, &[u64]),
    options: &Options,
) -> Result<Report> {
    super::lift(&cnf.into(), &part.into(), lrat.map(Target::from).as_ref(), (first_id, deleted), options)
}
