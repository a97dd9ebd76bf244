//! Lifting the derivation of one cube to its place in a merged proof.

use crate::base::{Error, Result};
use crate::format::LratWriter;
use crate::format::outputs::{self, Holds};
use crate::io::{Source, Target};
use crate::jobs::Job;
use crate::options::{Options, Strictness};
use crate::proof::{ClauseId, Report};

/// LRAT is written with ids below this.
const ID_LIMIT: u64 = 10_000_000_000_000;

pub(crate) fn lift(
    cnf: &Source,
    part: &Source,
    lrat: Option<&Target>,
    (first_id, deleted): (u64, &[u64]),
    options: &Options,
) -> Result<Report> {
    Job::run("lift", options, |job| {
        job.settings.rules.strictness = Strictness::NoSearch;
        outputs::protect(&[Some(cnf), Some(part)], &[(lrat, Holds::Lrat)])?;
        let output = lrat.map(|target| job.create(target, Holds::Lrat)).transpose()?;
        let trimmed = job.verify(job.open_with_problem(part, Some(cnf))?)?;
        let (clauses, lemmas) = (trimmed.cnf().len() as u64, job.report.core_lemmas + trimmed.clean_copies());
        if let Some(output) = output {
            if trimmed.rules.xor > 0 || trimmed.assumptions().is_empty() {
                return Err(Error::misuse("a piece needs the option `assumptions`, and cannot hold XOR steps"));
            } else if first_id <= clauses || deleted.iter().any(|id| !(1..=clauses).contains(id)) {
                return Err(Error::misuse(format!(
                    "the first id must be above {clauses}, and the deleted ones from 1 to that"
                )));
            } else if first_id.saturating_add(lemmas) > ID_LIMIT {
                return Err(Error::limit("the piece is past the limit of 10^13 for ids"));
            }
            let mut writer = LratWriter::new(output, job.settings.lrat_form, first_id as usize - 1, false)?;
            // All pieces of one proof need the same letters, so the letters of this part's own file do not count.
            writer.use_lsr_letters(job.settings.reading.format.is_sr || trimmed.rules.sr > 0);
            trimmed.write_piece(&mut writer, deleted, &job.monitor)?;
            writer.finish()?.publish()?;
        }
        job.report.core_ids = trimmed.core().map(|index| ClauseId::of_cnf_index(index).0).collect();
        (job.report.core_lemmas, job.report.least_pivot) = (lemmas, trimmed.rules.least_pivot.unwrap_or(0).into());
        Ok(trimmed.verdict())
    })
}
