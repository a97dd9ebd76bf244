//! Elaboration: verifying a proof in any format, and writing the part that its conclusion needs.

use super::Job;
use crate::base::Result;
use crate::convert::Stage;
use crate::io::{Source, Target};
use crate::options::Options;
use crate::proof::Report;
use crate::verify::{Goal, Proof, Verdict, verify};

/// `later_stages` has the proof and the CNF of each stage after the first. It is empty for a proof in one piece.
pub(crate) fn elaborate(
    (proof, cnf): (&Source, Option<&Source>),
    later_stages: &[(Source, Source)],
    lrat: Option<&Target>,
    options: &Options,
) -> Result<Report> {
    Job::run("elab", options, |job| job.elaborate((proof, cnf), later_stages, lrat.as_slice()))
}

pub(crate) fn refrat(proof: &Source, output: &Target, options: &Options) -> Result<Report> {
    Job::run("refrat", options, |job| {
        job.settings.lemmas = Some(output.clone());
        job.elaborate((proof, None), &[], &[])
    })
}

impl Job {
    fn elaborate(
        &mut self,
        (proof, cnf): (&Source, Option<&Source>),
        later_stages: &[(Source, Source)],
        lrat: &[&Target],
    ) -> Result<Verdict> {
        let cnf = self.cnf_or_option(cnf);
        let later_inputs = later_stages.iter().flat_map(|(proof, cnf)| [Some(proof), Some(cnf)]);
        self.protect_outputs(&[Some(proof), cnf.as_ref()].into_iter().chain(later_inputs).collect::<Vec<_>>(), lrat)?;
        self.plan_assumptions(!lrat.is_empty());
        let first = self.open_stage(proof, cnf.as_ref(), later_stages.is_empty())?;
        if later_stages.is_empty() {
            self.spare_axioms_beside(&first.proof);
        }
        let (problem, outputs) = (first.problem.clone(), self.create_outputs(lrat)?);
        if !lrat.is_empty() {
            self.warn_if_untidy(&problem);
        }
        let proof = if later_stages.is_empty() {
            let Stage { proof, .. } = first;
            Proof::File(Box::new(proof))
        } else {
            let mut stages = vec![first];
            for (number, (proof, cnf)) in (1..).zip(later_stages) {
                stages.push(self.open_stage(proof, Some(cnf), number == later_stages.len())?);
            }
            Proof::Stages(stages)
        };
        let verified = verify(Goal { problem, proof }, &self.settings, &self.monitor, &mut self.report)?;
        self.publish(verified, outputs)
    }
}
