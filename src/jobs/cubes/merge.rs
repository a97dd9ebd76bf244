//! Merging cube-and-conquer proofs.

use std::path::Path;

use super::merger::Merger;
use crate::base::{Error, Result};
use crate::convert::{NumberedProof, StepFileWriter};
use crate::format::Wanted;
use crate::jobs::Job;
use crate::options::{Options, Strictness};
use crate::proof::{Place, Problem, Report};
use crate::verify::Elaboration;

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
    Job::run(options, |job| {
        // With repairs, a search could stand in for a part that is not what it claims to be.
        job.settings.rules.strictness = Strictness::NoSearch;
        let inputs = [cnf, cover_cnf, cover_lrat].into_iter().chain(parts.iter().map(AsRef::as_ref));
        job.protect_outputs(&inputs.map(Some).collect::<Vec<_>>(), lrat)?;
        let (cnf, cover, outputs) = (job.read_cnf(cnf)?, job.read_cnf(cover_cnf)?, job.create_outputs(lrat)?);
        if cover.len() != parts.len() {
            let cause = format!("it negates {} cubes, but there are {} parts", cover.len(), parts.len());
            return Err(Error::misuse(cause).in_file(&cover_cnf.display().to_string()));
        }
        let mut merger = Merger::new(
            &cnf,
            &cover,
            StepFileWriter::new(&job.settings.temporary, job.settings.overlaps_io)?,
            &job.monitor,
        )?;
        for part in parts {
            let part = job.open(part.as_ref(), Wanted::Lrat)?;
            let add_advice = part.advice();
            merger.part(part.reader()).map_err(add_advice)?;
        }
        let cover_lrat = job.open(cover_lrat, Wanted::Lrat)?;
        let add_advice = cover_lrat.advice();
        let (steps, file_of_clause) = merger.finish(cover_lrat.reader()).map_err(add_advice)?;

        let proof = NumberedProof::from(steps.finish("the merged proof")?);
        let problem = Problem::new(Some(cnf), &[]);
        let elaboration =
            Elaboration { proof: &proof, problem: &problem, settings: &job.settings, monitor: &job.monitor };
        let trimmed = elaboration.run(&mut job.report).map_err(|error| {
            let Some(file) = error.clause().and_then(&file_of_clause) else { return error };
            let place = error.place().unwrap_or(Place::NOWHERE);
            error
                .unplaced()
                .at(place)
                .in_file(&file)
                .note("these ids are those of the merged proof, where earlier cubes' conclusions are live")
        })?;
        drop(proof);
        job.publish(trimmed, outputs)
    })
}
