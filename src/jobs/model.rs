//! Checking a satisfiable answer.

use std::path::Path;

use super::Job;
use crate::base::Result;
use crate::engine::{ClauseDb, ModelChecker};
use crate::format::outputs;
use crate::format::solution::SolutionFile;
use crate::io::Source;
use crate::options::Options;
use crate::proof::Report;

/// Checks that `solution` satisfies `cnf`, and the option `assumptions`.
///
/// It may hold the `v` lines of a solver, MiniSat's result file, or bare literals. A variable may be left
/// out if every clause has a true literal without it. Of several models, each is checked.
///
/// A CNF that may have lost clauses is refused: one that is empty, has clauses after a `%` line, or has fewer clauses
/// than its header promises. The option `relaxed` allows the last.
pub fn check_model(cnf: &Path, solution: &Path, options: &Options) -> Result<Report> {
    Job::run(options, |job| {
        outputs::protect(&[Some(cnf), Some(solution)], &[])?;
        let solution = SolutionFile::new(Source::open(solution)?, &job.monitor)?;
        let cnf = job.read_cnf(cnf)?;
        cnf.allow_models(job.settings.rules.is_relaxed)?;
        job.report.originals = cnf.len() as u64;
        let mut db = ClauseDb::<()>::default();
        let mut checker = ModelChecker::of_cnf(&cnf, &mut db, &job.monitor.cancel)?;
        job.report.xor_originals = cnf.xors().len() as u64;
        job.report.sat_answers = solution.read(cnf.variables, &job.monitor, |model| {
            job.monitor.cancel.check()?;
            checker.check(&mut db, model, options.assumptions())
        })?;
        Ok(())
    })
}
