//! Merging cube-and-conquer proofs.

use std::path::Path;

use super::Job;
use super::elaborate::{Outputs, protect_outputs};
use crate::cubes::Merger;
use crate::elab::{Elaboration, Spool};
use crate::error::{Error, Place, Result};
use crate::format::files;
use crate::io::Source;
use crate::options::{Options, Strictness};
use crate::report::Report;

/// Merges the derivations of cubes into one refutation of `cnf`, verifies that, and writes it as LRAT.
///
/// `cover_cnf` has one clause for each cube, its negation, and `cover_lrat` refutes that formula.
/// `parts` has, in the same order, the LRAT that [`elaborate`](crate::elaborate) wrote for `cnf`
/// with each cube as its `assumptions`.
pub fn merge(
    cnf: &Path,
    (cover_cnf, cover_lrat): (&Path, &Path),
    parts: &[impl AsRef<Path>],
    lrat: Option<&Path>,
    options: &Options,
) -> Result<Report> {
    let mut options = options.clone();
    // With repairs, a search could stand in for a part that is not what it claims to be.
    options.strict = Strictness::NoSearch;
    options.assumptions.clear();
    let options = &options;
    Job::run(options, |job| {
        let inputs: Vec<_> =
            [cnf, cover_cnf, cover_lrat].into_iter().chain(parts.iter().map(AsRef::as_ref)).map(Some).collect();
        protect_outputs(&inputs, lrat, options)?;
        let (cnf, cover, outputs) = (job.read_cnf(cnf)?, job.read_cnf(cover_cnf)?, Outputs::create(lrat, options)?);
        if cover.len() != parts.len() {
            let cause = format!("it negates {} cubes, but there are {} parts", cover.len(), parts.len());
            return Err(Error::misuse(cause).in_file(&cover_cnf.display().to_string()));
        }
        let open = |path: &Path| files::open_lrat(Source::open(path)?, options);
        let mut merger = Merger::new(&cnf, Spool::new(options, job.threaded())?, &job.monitor)?;
        for (part, conclusion) in parts.iter().zip(cover.clauses()) {
            merger.part(open(part.as_ref())?, conclusion)?;
        }
        let (spool, source) = merger.finish(open(cover_lrat)?)?;
        let proof = spool.finish("the merged proof")?;
        let elaboration = Elaboration { proof: &proof, cnf: Some(&cnf), options, monitor: &job.monitor };
        let trimmed = elaboration.run(&mut job.report).map_err(|error| match error.clause().and_then(&source) {
            Some(name) => {
                let place = error.place().unwrap_or(Place::NOWHERE);
                error
                    .moved(&name, place)
                    .note("these ids are those of the merged proof, where earlier cubes' conclusions are live")
            }
            None => error,
        })?;
        drop(proof);
        job.publish(&trimmed, outputs)
    })
}
