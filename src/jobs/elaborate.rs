//! Elaboration: verifying a proof in any format, and writing the part that its conclusion needs.

use super::Job;
use crate::base::Result;
use crate::io::{Source, Target};
use crate::options::Options;
use crate::proof::Report;
use crate::verify::Verdict;

pub(crate) fn elaborate(
    proof: &Source,
    cnf: Option<&Source>,
    lrat: Option<&Target>,
    options: &Options,
) -> Result<Report> {
    Job::run("elab", options, |job| job.elaborate(proof, cnf, lrat.as_slice()))
}

pub(crate) fn refrat(proof: &Source, output: &Target, options: &Options) -> Result<Report> {
    Job::run("refrat", options, |job| {
        job.settings.lemmas = Some(output.clone());
        job.elaborate(proof, None, &[])
    })
}

impl Job {
    fn elaborate(&mut self, proof: &Source, cnf: Option<&Source>, lrat: &[&Target]) -> Result<Verdict> {
        let cnf = self.cnf_or_option(cnf);
        self.protect_outputs(&[Some(proof), cnf.as_ref()], lrat)?;
        let (opened, outputs) = (self.open_with_problem(proof, cnf.as_ref())?, self.create_outputs(lrat)?);
        let verified = self.verify(opened)?;
        self.publish(verified, outputs)
    }
}
