//! Corrected hints, which replace the hints of a lemma on the lemma stack.
//!
//! The lemmas of an LRAT proof are pushed with the solver's hints, before those hints can be checked. The check may
//! then find that a hint assigns nothing, or that a RAT step lacks the empty groups on which cake_lpr insists. By then
//! the stack cannot be changed, so the corrected hints are stored in separate files.
//!
//! A correction is stored as a lemma without literals. The id of a correction is the position of its lemma from the top
//! of the stack, counted from 1, and its hints are slots. Each checking thread writes a file of its own, in which those
//! positions ascend.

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

/// Reads the files of corrections while the stack is read.
pub(super) struct Corrections {
    /// For each file: its reader, its current batch, and the index in that batch of the next correction.
    files: Vec<(Fill<Batch>, Batch, usize)>,
    hints: Buf<Slot>,
}

impl Corrections {
    pub fn new(files: &[StepFile]) -> Self {
        let open = |file: &StepFile| (file.reader(Direction::Forward, 0), Batch::default(), 0);
        Self { files: files.iter().map(open).collect(), hints: Buf::new() }
    }

    /// Returns the lemma with its corrected hints, or unchanged if it has no correction. The files are read in
    /// sequence, so this must be called for every lemma, from the top of the stack down.
    #[inline]
    pub fn apply<'a>(&'a mut self, number: u64, lemma: StackedLemma<'a>) -> Result<StackedLemma<'a>> {
        for (fill, batch, next) in &mut self.files {
            if *next == batch.len() && fill(batch)? {
                *next = 0;
            }
            let correction = (*next < batch.len()).then(|| batch.step(*next).lemma()).flatten();
            if let Some(correction) = correction.filter(|correction| correction.id.0 == number) {
                *next += 1;
                self.hints = correction.hints.iter().map(|&slot| Slot(slot as u32)).collect();
                let kind = if self.hints.contains(&Slot::NONE) { LemmaKind::Redundant } else { lemma.kind };
                return Ok(StackedLemma { kind, hints: &self.hints, ..lemma });
            }
        }
        Ok(lemma)
    }
}
