//! Running the LRAT checker of `check/`, which shares no rule and no clause storage with the elaborator.

use std::sync::Arc;

use super::verdict::Verified;
use crate::base::{Error, IdMap, Monitor, Result};
use crate::check::Checker;
use crate::format::Reader;
use crate::options::Settings;
use crate::proof::{Batch, Cnf, Report, Step};

/// Checks that `lrat` refutes `cnf` under the assumptions. The steps after the conclusion are not checked. They are
/// still read, so that damage to the file is noticed. An axiom of `cnf` counts as used if any checked step cites it.
pub(crate) fn check_lrat(
    lrat: Reader,
    (cnf, assumptions): (Arc<Cnf>, &[i32]),
    settings: &Settings,
    monitor: &Monitor,
    report: &mut Report,
) -> Result<Verified<()>> {
    let mut checker = Checker::new((cnf.clauses(), cnf.xors()), assumptions, settings.rules.rup_only);
    let (axioms, mut cited_axioms) = (cnf.axioms(), IdMap::default());
    // The checker has a copy of its own.
    drop(cnf);
    let (name, mut has_conclusion) = (lrat.name().to_owned(), false);
    let mut check_step = |step: Step, _| {
        report.count(&step);
        if !axioms.is_empty() && !has_conclusion {
            let cited = step.cited().1.iter().map(|hint| hint.unsigned_abs());
            cited.filter(|&id| axioms.contains(&(id as usize - 1))).for_each(|id| _ = cited_axioms.insert(id, ()));
        }
        if let Some(ids) = step.deleted_ids() {
            checker.delete(ids, report);
        } else if let Some(lemma) = step.lemma().filter(|_| !has_conclusion) {
            has_conclusion = checker.add(lemma, report)?;
        } else if let Some(xor) = step.xor().filter(|_| !has_conclusion) {
            checker.take_xor(xor, &monitor.cancel)?;
        }
        Ok(())
    };
    let take_batch = |batch: &Batch| batch.feed(&mut check_step).map(|()| true);
    lrat.batches(settings.resources.overlaps_io(), (monitor, "checking"), take_batch)?;
    let verdict = has_conclusion.then(|| Verified::vouch_for((), cited_axioms.len()));
    verdict.ok_or_else(|| Error::no_refutation(assumptions).in_file(&name))
}
