//! Corrected hints, which replace the hints of a lemma on the lemma stack.
//!
//! In `by_hints/`, the lemmas are pushed with the solver's hints, before those hints can be checked. The check may
//! then find that a hint assigns nothing, or that a RAT step lacks the empty groups on which cake_lpr insists. By then
//! the stack cannot be changed, so the corrected hints are stored in a separate file.
//!
//! The lemmas of the stack are *numbered* from its top, beginning with 1. A correction is stored as a lemma without
//! literals, whose id is the number of the corrected lemma and whose hints are slots. The numbers ascend in the file.

use super::{LemmaKind, Slot, StackedLemma};
use crate::base::{Buf, Result};
use crate::convert::{Direction, StepFile, StepFileWriter};
use crate::io::Fill;
use crate::options::Resources;
use crate::proof::{Batch, ClauseId, Lemma, Place, Sink, Step};

pub(crate) struct CorrectionWriter(StepFileWriter);

impl CorrectionWriter {
    pub fn new(resources: &Resources) -> Result<Self> {
        StepFileWriter::new(&Resources { threads: 1, ..resources.clone() }).map(Self)
    }

    pub fn push(&mut self, number: u64, hints: &[Slot]) -> Result<()> {
        let hints: Buf<i64> = hints.iter().map(|slot| slot.0.into()).collect();
        self.0.take(Step::Add(Lemma::new(ClauseId(number), &[], &hints)), Place::NOWHERE)
    }

    /// Returns the file of corrections, or `None` if nothing was corrected.
    pub fn finish(self) -> Result<Option<StepFile>> {
        (self.0.steps > 0).then(|| self.0.finish("the corrected hints")).transpose()
    }
}

/// Reads the file of corrections while the stack is read.
pub(super) struct Corrections {
    reader: Option<Fill<Batch>>,
    batch: Batch,
    /// The index in `batch` of the next correction.
    next: usize,
    hints: Buf<Slot>,
}

impl Corrections {
    pub fn new(file: Option<&StepFile>) -> Self {
        let reader = file.map(|file| file.reader(Direction::Forward, 0));
        Self { reader, batch: Batch::default(), next: 0, hints: Buf::new() }
    }

    /// Returns the lemma with its corrected hints, or unchanged if it has no correction. The file is read in sequence,
    /// so this must be called for every lemma, from the top of the stack down.
    #[inline(always)]
    pub fn apply<'a>(&'a mut self, number: u64, lemma: StackedLemma<'a>) -> Result<StackedLemma<'a>> {
        if self.reader.is_none() || !self.load_hints_of(number)? {
            return Ok(lemma);
        }
        let kind = if self.hints.contains(&Slot::NONE) { LemmaKind::Redundant } else { lemma.kind };
        Ok(StackedLemma { kind, hints: &self.hints, ..lemma })
    }

    /// Returns whether the next correction is for the lemma with this number. If so, `hints` gets its hints.
    fn load_hints_of(&mut self, number: u64) -> Result<bool> {
        if self.next == self.batch.len()
            && let Some(fill) = &mut self.reader
            && fill(&mut self.batch)?
        {
            self.next = 0;
        }
        let correction = (self.next < self.batch.len()).then(|| self.batch.step(self.next).lemma()).flatten();
        let Some(correction) = correction.filter(|correction| correction.id.0 == number) else { return Ok(false) };
        self.next += 1;
        self.hints = correction.hints.iter().map(|&slot| Slot(slot as u32)).collect();
        Ok(true)
    }
}
