//! From the steps of any format to *numbered steps*, which are all that a checker takes.
//!
//! Numbered steps are those of FRAT: every clause has an id, the originals are steps too, and a clause is deleted or
//! finalized with its literals. DRAT and LRAT lack the originals and the final steps. DRAT also lacks the ids, and LRAT
//! lacks the literals of its deletions. [`number`] adds what is missing, and applies the option `deletions`.

use super::absent::AbsentDeletions;
use super::drat_numbering::DratNumbering;
use super::postpone::PostponedDeletions;
use super::tracker::Tracker;
use crate::base::{Monitor, Result};
use crate::format::Reader;
use crate::options::{Dialect, Rules, Settings};
use crate::proof::{Batch, ClauseId, Cnf, Place, Problem, Report, Sink, Step};

/// Where [`number`] gets its steps.
#[expect(clippy::large_enum_variant, reason = "it is only ever an argument")]
pub(crate) enum Steps<'a> {
    /// A whole proof or log, and the name of the phase under which the progress of reading it is reported.
    File(Reader, &'static str),
    /// The first steps of a proof, parsed in this dialect.
    Sample(Dialect, &'a Batch),
}

/// The result of [`number`]. After a failure, the counts cover the steps that were read until then.
pub(crate) struct Numbered {
    pub outcome: Result<()>,
    /// The counts of the steps as the file has them, before numbering.
    pub file_counts: Report,
    /// The counts of the deletions that were not handed on, and a warning about them.
    pub skipped_deletions: Report,
    pub absent: AbsentDeletions,
}

/// Hands `sink` the numbered steps of a proof of `problem`, for as long as the sink wants more.
pub(crate) fn number(
    steps: Steps,
    problem: &Problem,
    settings: &Settings,
    monitor: &Monitor,
    sink: &mut impl Sink,
) -> Numbered {
    let (dialect, is_log) = match &steps {
        Steps::File(reader, _) => (reader.dialect(), reader.is_log()),
        Steps::Sample(dialect, _) => (*dialect, false),
    };
    let (mut numbering, mut file_counts) = (Numbering::new(dialect, settings.rules), Report::default());
    let run = || {
        if let Some(cnf) = &problem.cnf {
            // The LRAT that we write under assumptions has lemmas at the ids that those unit clauses would get.
            let has_units = dialect != Dialect::Lrat || settings.reading.numbers_assumptions;
            numbering.begin(cnf, if has_units { &problem.assumptions } else { &[] }, sink)?;
        }
        match steps {
            Steps::Sample(_, batch) => numbering.take_all(batch, sink)?,
            Steps::File(reader, phase) => {
                reader.batches(settings.resources.overlaps_io(), (monitor, phase), |batch| {
                    (0..batch.len()).for_each(|index| file_counts.count(&batch.step(index)));
                    numbering.take_all(batch, sink)?;
                    sink.end_batch().map(|()| sink.wants_more())
                })?
            }
        }
        // The log of an incremental solver needs no final steps, and no conclusion.
        if is_log { Ok(()) } else { numbering.finish(sink) }
    };
    let outcome = run();
    Numbered { outcome, file_counts, skipped_deletions: numbering.report(), absent: numbering.absent_deletions() }
}

/// The state of [`number`]. A writer uses it directly, because its steps arrive one call at a time.
pub(crate) struct Numbering {
    /// Under `deletions=ignore`, the deletions of a proof with ids wait here. `DratNumbering` drops deletions itself.
    postponed: Option<PostponedDeletions>,
    ids: Ids,
    /// How often an LRAT proof has deleted an id that was not live. Such a deletion is harmless, and is left out.
    absent_ids: u64,
}

enum Ids {
    /// FRAT and LIDRUP are numbered already.
    Given,
    /// For LRAT, a tracker keeps the literals of each id.
    Tracked(Box<Tracker>),
    /// DRAT and IDRUP name a clause by its literals.
    ByContent(Box<DratNumbering>),
}

impl Ids {
    #[inline]
    fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match self {
            Self::Given => sink.take(step, place),
            Self::ByContent(numbering) => numbering.take(step, place, sink),
            Self::Tracked(tracker) => tracker.take(step, place, sink),
        }
    }
}

impl Numbering {
    pub fn new(dialect: Dialect, rules: Rules) -> Self {
        let ids = match dialect {
            Dialect::Frat | Dialect::Lidrup => Ids::Given,
            Dialect::Lrat => Ids::Tracked(Box::default()),
            Dialect::Drat | Dialect::Dpr | Dialect::Idrup => Ids::ByContent(Box::new(DratNumbering::new(rules))),
        };
        let postponed = (rules.ignores_deletions && dialect.has_ids()).then(PostponedDeletions::default);
        Self { postponed, ids, absent_ids: 0 }
    }

    /// Makes it a failure to delete literals that no live clause has, which DRAT itself allows.
    pub fn refuse_absent_deletions(&mut self) {
        if let Ids::ByContent(numbering) = &mut self.ids {
            numbering.refuses_absent_deletions = true;
        }
    }

    /// Hands `sink` the originals and a unit clause for each assumption, unless the proof states them itself.
    pub fn begin(&mut self, cnf: &Cnf, assumptions: &[i32], sink: &mut impl Sink) -> Result<()> {
        match &mut self.ids {
            Ids::Given => Ok(()),
            Ids::ByContent(numbering) => numbering.begin(cnf, assumptions, sink),
            Ids::Tracked(tracker) => (1..)
                .zip(cnf.clauses().chain(assumptions.chunks(1)))
                .try_for_each(|(id, lits)| tracker.take(Step::Original(ClauseId(id), lits), Place::NOWHERE, sink)),
        }
    }

    #[inline]
    pub fn take(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        let (Ids::Tracked(_), Some(ids)) = (&self.ids, step.deleted_ids()) else {
            return self.pass_on(step, place, sink);
        };
        for id in ids.chunks(1) {
            if matches!(&self.ids, Ids::Tracked(tracker) if tracker.is_live(ClauseId::of_hint(id[0]))) {
                self.pass_on(Step::DeleteIds(id), place, sink)?;
            } else {
                self.absent_ids += 1;
            }
        }
        Ok(())
    }

    #[inline]
    fn pass_on(&mut self, step: Step, place: Place, sink: &mut impl Sink) -> Result<()> {
        match &mut self.postponed {
            Some(postponed) => postponed.take(step, place, &mut |step: Step, place| self.ids.take(step, place, sink)),
            None => self.ids.take(step, place, sink),
        }
    }

    fn take_all(&mut self, batch: &Batch, sink: &mut impl Sink) -> Result<()> {
        match &mut self.ids {
            Ids::ByContent(numbering) => numbering.take_all(batch, sink),
            Ids::Given | Ids::Tracked(_) => batch.feed(&mut |step: Step, place| self.take(step, place, sink)),
        }
    }

    /// Hands `sink` the steps that end the life of the clauses which are still live.
    pub fn finish(&mut self, sink: &mut impl Sink) -> Result<()> {
        match &mut self.ids {
            Ids::Given => self.postponed.iter().try_for_each(|postponed| postponed.finish(sink)),
            Ids::Tracked(tracker) => tracker.finish(sink),
            Ids::ByContent(numbering) => numbering.finish(sink),
        }
    }

    pub fn absent_deletions(&self) -> AbsentDeletions {
        if let Ids::ByContent(numbering) = &self.ids { numbering.absent.clone() } else { AbsentDeletions::default() }
    }

    /// The counts of the deletions so far that were not handed on, and a warning about them.
    pub fn report(&self) -> Report {
        let postponed = self.postponed.as_ref().map_or(0, PostponedDeletions::len);
        let (absent_deletions, ignored_deletions) = match &self.ids {
            Ids::Given | Ids::Tracked(_) => (self.absent_ids, postponed),
            Ids::ByContent(numbering) => (numbering.absent.count, numbering.ignored_deletions),
        };
        let warnings = self.absent_deletions().warning().into_iter().collect();
        Report { absent_deletions, ignored_deletions, warnings, ..Report::default() }
    }
}
