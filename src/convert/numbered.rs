//! A proof with ids that can be read in both directions, which is what the backward pass needs.
//!
//! FRAT is that already, and is read where it lies. Anything else is converted into a [`StepFile`].

use super::step_file::{Direction, StepFile, StepFileWriter};
use crate::base::{Monitor, Result};
use crate::convert::{AbsentDeletions, PostponedDeletions, RestatedXors, ToFrat};
use crate::format::{ProofFile, Reader, StoredProof};
use crate::io::{Fill, Stored};
use crate::options::{Dialect, JobSettings};
use crate::proof::{Batch, Cnf, Place, Report, Step};

#[derive(Clone)]
enum Storage {
    Frat(StoredProof),
    Converted(StepFile),
}

#[derive(Clone)]
pub(crate) struct NumberedProof {
    storage: Storage,
    /// Set if a `DratNumbering` gave the ids.
    absent_deletions: Option<AbsentDeletions>,
}

impl From<StepFile> for NumberedProof {
    fn from(steps: StepFile) -> Self {
        Self { storage: Storage::Converted(steps), absent_deletions: None }
    }
}

/// Hands each batch to `convert`, and counts the steps in `report`.
pub(crate) fn read_counting(
    reader: Reader,
    settings: &JobSettings,
    monitor: &Monitor,
    report: &mut Report,
    mut convert: impl FnMut(&Batch) -> Result<()>,
) -> Result<()> {
    reader.batches(settings.overlaps_io, (monitor, "reading"), |batch| {
        (0..batch.len()).for_each(|index| report.count(&batch.step(index)));
        convert(batch).map(|()| true)
    })
}

impl NumberedProof {
    /// `report` gets the counts of the steps, if they have to be converted.
    pub fn of_frat(file: ProofFile, settings: &JobSettings, monitor: &Monitor, report: &mut Report) -> Result<Self> {
        if !settings.rules.ignores_deletions {
            return Ok(Self {
                storage: Storage::Frat(file.store(&settings.temporary, monitor)?),
                absent_deletions: None,
            });
        }
        let (name, mut postponed, mut steps) = (
            file.name(),
            PostponedDeletions::default(),
            StepFileWriter::new(&settings.temporary, settings.overlaps_io)?,
        );
        read_counting(file.reader(), settings, monitor, report, |batch| postponed.take_all(batch, &mut steps))?;
        report.ignored_deletions = postponed.len();
        postponed.finish(&mut steps)?;
        steps.finish(&name).map(Self::from)
    }

    /// For DRAT and LRAT. `report` gets the counts of the proof's own steps.
    pub fn of_other(
        (reader, dialect): (Reader, Dialect),
        formula: (&Cnf, &[i32]),
        settings: &JobSettings,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Self> {
        let (name, mut steps) =
            (reader.name().to_owned(), StepFileWriter::new(&settings.temporary, settings.overlaps_io)?);
        let mut converter = ToFrat::begin(dialect, settings.rules, formula, &mut steps)?;
        let read = read_counting(reader, settings, monitor, report, |batch| converter.take_all(batch, &mut steps));
        converter.report(report);
        read?;
        converter.finish(&mut steps)?;
        Ok(Self { absent_deletions: converter.absent_deletions().cloned(), ..steps.finish(&name)?.into() })
    }

    /// The same proof, in which each step that removes an XOR has that XOR's literals. `report` gets the counts of the
    /// steps, unless they have been counted already.
    pub(crate) fn with_restated_xors(
        &self,
        settings: &JobSettings,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Self> {
        let mut steps = StepFileWriter::new(&settings.temporary, settings.overlaps_io)?;
        let (mut restated, mut counts) = (RestatedXors::default(), Report::default());
        self.read_forward(monitor, |step, place| {
            counts.count(&step);
            restated.take(step, place, &mut steps).map(|()| true)
        })?;
        if !self.is_converted() {
            report.absorb(counts);
        }
        steps.finish(self.name()).map(Self::from)
    }

    fn bytes(&self) -> &Stored {
        match &self.storage {
            Storage::Frat(frat) => &frat.stored,
            Storage::Converted(steps) => steps.bytes(),
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.bytes().name
    }

    /// Its size, in the bytes that the `progress` of its batches counts.
    pub(crate) fn len(&self) -> u64 {
        self.bytes().len()
    }

    /// Whether its steps are not those of the user's file, which have been counted already.
    pub(crate) fn is_converted(&self) -> bool {
        matches!(self.storage, Storage::Converted(_))
    }

    /// Whether it has the invariants of a `DratNumbering`, so that the literals of its steps need no checking.
    pub(crate) fn is_numbered_drat(&self) -> bool {
        self.absent_deletions.is_some()
    }

    pub(crate) fn absent_deletions(&self) -> Option<&AbsentDeletions> {
        self.absent_deletions.as_ref()
    }

    /// Reads backward, from before the steps of a batch whose `progress` was `done`, or with 0 from the end.
    pub(crate) fn backward(&self, done: u64) -> Fill<Batch> {
        match &self.storage {
            Storage::Frat(frat) => frat.backward(done).into_fill(),
            Storage::Converted(steps) => steps.reader(Direction::Backward, done),
        }
    }

    /// Hands `take` each step from the first on, with its place in the user's file, until it returns false.
    pub fn read_forward(&self, monitor: &Monitor, mut take: impl FnMut(Step, Place) -> Result<bool>) -> Result<()> {
        let mut take_batch = |batch: &Batch, place_of: fn(&Batch, usize) -> Place| {
            for index in 0..batch.len() {
                let place = place_of(batch, index);
                if !take(batch.step(index), place).map_err(|error| error.at(place).in_file(self.name()))? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        match &self.storage {
            Storage::Frat(frat) => {
                frat.forward()?.batches(false, (monitor, "checking"), |batch| take_batch(batch, Batch::place))
            }
            Storage::Converted(steps) => {
                let (mut fill, mut batch) = (steps.reader(Direction::Forward, 0), Batch::default());
                while fill(&mut batch)? && take_batch(&batch, StepFile::place)? {
                    monitor.tick("checking", batch.progress, self.len())?;
                }
                Ok(())
            }
        }
    }
}
