//! Numbered steps that can be read in both directions, which is what the backward pass needs.
//!
//! A FRAT file has such steps already, and is read where it lies. Any other proof is converted into a [`StepFile`].

use std::sync::Arc;

use super::absent::AbsentDeletions;
use super::numbering::{Numbered, Steps, number};
use super::restate_xors::RestatedXors;
use super::stages::{self, JoinedStages, Stage};
use super::step_file::{Direction, StepFile, StepFileWriter};
use crate::base::{Error, Monitor, Result};
use crate::format::{Reader, StoredProof};
use crate::io::{Fill, Follower, Stored};
use crate::options::{Dialect, Settings};
use crate::proof::{Batch, Place, Problem, Report, Sink, Step};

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
    absent_deletions: AbsentDeletions,
    /// Where the steps come from, if they join the proofs of several stages.
    stages: Option<Arc<JoinedStages>>,
}

impl From<StepFile> for NumberedProof {
    fn from(steps: StepFile) -> Self {
        Self::new(Storage::Converted(steps))
    }
}

impl NumberedProof {
    fn new(storage: Storage) -> Self {
        let absent_deletions = AbsentDeletions::default();
        Self { storage, completed_steps: None, dialect: Dialect::Frat, absent_deletions, stages: None }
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
            ..Self::from(writer.finish(&name)?)
        };
        Ok((proof, numbered))
    }

    /// Like [`Self::convert`], for the proofs of two or more stages. The result has the name of the last proof.
    /// `report` gets the counts of the files, also on failure.
    pub fn of_stages(
        stages: Vec<Stage>,
        follower: Option<Follower>,
        settings: &Settings,
        monitor: &Monitor,
        report: &mut Report,
    ) -> Result<Self> {
        let name = stages.last().map(|stage| stage.proof.name()).unwrap_or_default();
        let mut writer = StepFileWriter::followed_by(follower, &settings.resources)?;
        let joined = stages::join(stages, &mut writer, (settings, monitor), report)?;
        Ok(Self { stages: Some(Arc::new(joined)), ..Self::from(writer.finish(&name)?) })
    }

    /// Adds to a fault of the step with this number, counted from 1, what only the numbering has known: the stage that
    /// the step comes from, and an earlier deletion of a clause that was not there.
    pub fn blame(&self, error: Error, step: u64) -> Error {
        match &self.stages {
            Some(stages) if error.blames_input() => stages.blame(error, step),
            Some(_) | None => self.absent_deletions.explain(error),
        }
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
