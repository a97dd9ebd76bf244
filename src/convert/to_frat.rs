//! DRAT or LRAT to FRAT. Both lack the originals and the final steps. DRAT also lacks ids, and LRAT the
//! literals of its deletions.

use super::absent::AbsentDeletions;
use super::drat_numbering::DratNumbering;
use super::postpone::PostponedDeletions;
use super::tracker::Tracker;
use crate::base::Result;
use crate::options::{Dialect, Rules};
use crate::proof::{Batch, ClauseId, Cnf, Place, Report, Sink, Step};

pub(crate) enum ToFrat {
    Drat(Box<DratNumbering>),
    Lrat(Box<LratTracking>, Option<PostponedDeletions>),
}

#[derive(Default)]
pub(crate) struct LratTracking {
    tracker: Tracker,
    absent_deletions: u64,
}

impl LratTracking {
    /// Deleting what is not there is harmless in LRAT, and only counted.
    fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        let Some(ids) = step.deleted_ids() else { return self.tracker.take(step, place, sink) };
        for id in ids.chunks(1) {
            if self.tracker.is_live(ClauseId::of_hint(id[0])) {
                self.tracker.take(Step::DeleteIds(id), place, sink)?;
            } else {
                self.absent_deletions += 1;
            }
        }
        Ok(())
    }
}

impl ToFrat {
    /// Hands `sink` the originals.
    pub fn begin(
        dialect: Dialect,
        rules: Rules,
        (cnf, assumptions): (&Cnf, &[i32]),
        sink: &mut impl Sink,
    ) -> Result<Self> {
        if dialect != Dialect::Lrat {
            let mut numbering = Box::new(DratNumbering::new(rules));
            return numbering.begin(cnf, assumptions, sink).map(|()| Self::Drat(numbering));
        }
        let mut tracking = Box::<LratTracking>::default();
        for (id, lits) in (1..).map(ClauseId).zip(cnf.clauses()) {
            tracking.take(Step::Original(id, lits), Place::NOWHERE, sink)?;
        }
        Ok(Self::Lrat(tracking, rules.ignores_deletions.then(PostponedDeletions::default)))
    }

    pub fn take_all(&mut self, batch: &Batch, sink: &mut impl Sink) -> Result<()> {
        match self {
            Self::Drat(numbering) => numbering.take_all(batch, sink),
            Self::Lrat(tracking, postponed) => {
                let track = &mut |step: Step, place| tracking.take(step, place, sink);
                match postponed {
                    Some(postponed) => postponed.take_all(batch, track),
                    None => batch.feed(track),
                }
            }
        }
    }

    /// Hands `sink` the final steps.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Result<()> {
        match self {
            Self::Drat(numbering) => numbering.finish(sink),
            Self::Lrat(tracking, _) => tracking.tracker.finish(sink),
        }
    }

    /// They are there if this has given the clauses their ids.
    pub fn absent_deletions(&self) -> Option<&AbsentDeletions> {
        match self {
            Self::Drat(numbering) => Some(numbering.absent_deletions()),
            Self::Lrat(..) => None,
        }
    }

    /// Tells of the deletions so far that were not handed on.
    pub fn report(&self, report: &mut Report) {
        match self {
            Self::Drat(numbering) => numbering.report(report),
            Self::Lrat(tracking, postponed) => {
                report.absent_deletions = tracking.absent_deletions;
                report.ignored_deletions = postponed.as_ref().map_or(0, PostponedDeletions::len);
            }
        }
    }
}
