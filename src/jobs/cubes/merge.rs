//! Merging cube-and-conquer proofs.

use super::joiner::Joiner;
use crate::base::{Error, Result};
use crate::convert::StepFileWriter;
use crate::format::Wanted;
use crate::io::{Source, Target};
use crate::jobs::Job;
use crate::options::{Options, Strictness};
use crate::proof::{Place, Report};
use crate::verify::{Goal, Proof, verify};

pub(crate) fn merge(
    cnf: &Source,
    (cover_cnf, cover_lrat): (&Source, &Source),
    parts: &[Source],
    lrat: Option<&Target>,
    options: &Options,
) -> Result<Report> {
    Job::run("merge", options, |job| {
        // With repairs, a search could stand in for a part that is not what it claims to be.
        job.settings.rules.strictness = Strictness::NoSearch;
        let inputs: Vec<_> = [cnf, cover_cnf, cover_lrat].into_iter().chain(parts).map(Some).collect();
        job.protect_outputs(&inputs, lrat.as_slice())?;
        let (cnf, cover) = (job.read_cnf(cnf)?, job.read_cnf(cover_cnf)?);
        let outputs = job.create_outputs(lrat.as_slice())?;
        if cover.len() != parts.len() {
            let cause = format!("it negates {} cubes, but there are {} parts", cover.len(), parts.len());
            return Err(Error::misuse(cause).in_file(&cover_cnf.name()));
        }
        let mut joiner = Joiner::new(&cnf, &cover, StepFileWriter::new(&job.settings.resources)?, &job.monitor)?;
        for part in parts {
            let part = job.open(part, Wanted::Lrat)?;
            let add_doubts = part.doubts();
            joiner.part(part.reader()).map_err(add_doubts)?;
        }
        let cover_lrat = job.open(cover_lrat, Wanted::Lrat)?;
        let add_doubts = cover_lrat.doubts();
        let (steps, file_of_clause) = joiner.finish(cover_lrat.reader()).map_err(add_doubts)?;

        let proof = Proof::Steps(steps.finish("the merged proof")?.into());
        let goal = Goal { problem: job.problem(Some(cnf))?, proof };
        if lrat.is_some() {
            job.warn_if_untidy(&goal.problem);
        }
        let verified = verify(goal, &job.settings, &job.monitor, &mut job.report).map_err(|error| {
            let Some(file) = error.clause().and_then(&file_of_clause) else { return error };
            let place = error.place().unwrap_or(Place::NOWHERE);
            error
                .unplaced()
                .at(place)
                .in_file(&file)
                .note("these ids are those of the merged proof, where earlier cubes' conclusions are live")
        })?;
        job.publish(verified, outputs)
    })
}
