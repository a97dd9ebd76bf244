//! Numbered steps that can be read in both directions, which is what the backward pass needs.
//!
//! A FRAT file has such steps already, and is read where it lies. Any other proof is converted into a [`StepFile`].

use super::absent::AbsentDeletions;
use super::numbering::{Numbered, Steps, number};
use super::restate_xors::RestatedXors;
use super::step_file::{Direction, StepFile, StepFileWriter};
use crate::base::{Monitor, Result};
use crate::format::{Reader, StoredProof};
use crate::io::{Fill, Follower, Stored};
use crate::options::{Dialect, Settings};
use crate::proof::{Batch, Place, Problem, Sink, Step};

#[derive(Clone)]
enum Storage {
    Frat(StoredProof),
    Converted(StepFile),
}

#[derive(Clone)]
pub(crate) struct NumberedProof {
    storage: Storage,
    /// The number of steps, if the numbering has added the originals and the `f` steps, as it does for DRAT and LRAT.
    /// Such steps break no rule for ids, and lack no `f` step.
    pub completed_steps: Option<u64>,
    /// The dialect that the steps had before they were numbered.
    pub dialect: Dialect,
    pub absent_deletions: AbsentDeletions,
}

impl From<StepFile> for NumberedProof {
    fn from(steps: StepFile) -> Self {
        Self::new(Storage::Converted(steps))
    }
}

impl NumberedProof {
    fn new(storage: Storage) -> Self {
        Self { storage, completed_steps: None, dialect: Dialect::Frat, absent_deletions: AbsentDeletions::default() }
    }

    pub fn of_frat(frat: StoredProof) -> Self {
        Self::new(Storage::Frat(frat))
    }

    /// Numbers the steps of `reader` into temporary storage. A fault in the file is not returned as `Err`, but in
    /// [`Numbered::outcome`]. The returned proof then has the steps before the fault. `follower` may read the numbered
    /// steps while they are being written.
    pub fn convert(
        reader: Reader,
        follower: Option<Follower>,
        problem: &Problem,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<(Self, Numbered)> {
        let (name, dialect) = (reader.name().to_owned(), reader.dialect());
        let mut writer = StepFileWriter::followed_by(follower, &settings.resources)?;
        let numbered = number(Steps::File(reader, "reading"), problem, settings, monitor, &mut writer);
        if let Some(error) = numbered.outcome.as_ref().err().filter(|error| !error.blames_input()) {
            return Err(error.clone());
        }
        let proof = Self {
            completed_steps: (dialect != Dialect::Frat).then_some(writer.steps),
            dialect,
            absent_deletions: numbered.absent.clone(),
            storage: Storage::Converted(writer.finish(&name)?),
        };
        Ok((proof, numbered))
    }

    /// A copy of the proof in which each step that removes an XOR has the literals of that XOR.
    pub fn with_restated_xors(&self, settings: &Settings, monitor: &Monitor) -> Result<Self> {
        let (mut writer, mut restated) = (StepFileWriter::new(&settings.resources)?, RestatedXors::default());
        self.read_forward(monitor, &mut |step: Step, place| restated.take(step, place, &mut writer))?;
        writer.finish(self.name()).map(Self::from)
    }

    fn bytes(&self) -> &Stored {
        match &self.storage {
            Storage::Frat(frat) => &frat.stored,
            Storage::Converted(steps) => steps.bytes(),
        }
    }

    pub fn name(&self) -> &str {
        &self.bytes().name
    }

    /// The size of the proof, in the bytes that the `progress` of its batches counts.
    pub fn len(&self) -> u64 {
        self.bytes().len()
    }

    /// Whether these steps differ from the steps in the user's file. If so, the report must count the file's steps, and
    /// not these.
    pub fn is_converted(&self) -> bool {
        matches!(self.storage, Storage::Converted(_))
    }

    /// Whether the steps have the invariants of `drat_numbering.rs`, so that their literals need no checking.
    pub fn is_numbered_drat(&self) -> bool {
        !self.dialect.has_ids()
    }

    /// A reader that goes backward. If `done` is 0, it starts at the end of the proof. If `done` is the `progress` of a
    /// batch from another such reader, it starts with the steps that precede that batch.
    pub fn backward(&self, done: u64) -> Fill<Batch> {
        match &self.storage {
            Storage::Frat(frat) => frat.backward(done).into_fill(),
            Storage::Converted(steps) => steps.reader(Direction::Backward, done),
        }
    }

    /// Hands `sink` each step from the first on, with its place in the user's file, while the sink wants more.
    pub fn read_forward(&self, monitor: &Monitor, sink: &mut dyn Sink) -> Result<()> {
        let mut take_batch = |batch: &Batch, place_of: fn(&Batch, usize) -> Place| {
            for index in 0..batch.len() {
                let place = place_of(batch, index);
                sink.take(batch.step(index), place).map_err(|error| error.at(place).in_file(self.name()))?;
            }
            Ok(sink.wants_more())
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
