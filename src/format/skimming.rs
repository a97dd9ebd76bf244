//! Reading FRAT or LRAT from its end without decoding the hints, which are most of its bytes.
//!
//! Only the lemmas that the conclusion depends on need their hints. So *skimming* a block checks the syntax of each
//! list of hints, and only notes where the list begins. A skimmed block is refused exactly if reading it in full would
//! be.

use super::backward::{RawBlock, StoredProof};
use super::cursor::{Comments, Cursor};
use super::window::Window;
use crate::base::{Buf, Result};
use crate::options::Encoding;
use crate::proof::{Batch, Lemma};

#[derive(Default)]
pub(crate) struct SkimmedBlock {
    pub source: RawBlock,
    /// A lemma of these steps has hints if and only if it has some in the file. [`Self::hints`] gives their values.
    pub steps: Batch,
    /// If this is set, the only hint of a lemma in `steps` is the offset in `source` of the lemma's real hints.
    skipped_encoding: Option<Encoding>,
}

impl SkimmedBlock {
    /// Fills `steps` from `source`, which must have been read from `proof`.
    pub fn skim(&mut self, proof: &StoredProof) -> Result<()> {
        let (has_skipped, encoding) = (proof.skim(&self.source, &mut self.steps)?, proof.encoding());
        self.skipped_encoding = has_skipped.then_some(encoding);
        Ok(())
    }

    /// Sets `hints` to the hints of a lemma of `steps`. The lemma must not be one that follows from XORs.
    #[inline]
    pub fn hints(&self, lemma: &Lemma, hints: &mut Buf<i64>) {
        match (self.skipped_encoding, lemma.hints) {
            (Some(Encoding::Text), &[offset]) => self.decode::<true>(offset as usize, hints),
            (Some(Encoding::Binary), &[offset]) => self.decode::<false>(offset as usize, hints),
            (_, decoded) => hints.assign(decoded),
        }
    }

    #[inline]
    fn decode<const TEXT: bool>(&self, offset: usize, hints: &mut Buf<i64>) {
        let window = Window::at_start(&self.source.bytes()[offset..], true);
        hints.clear();
        let outcome = Cursor::<TEXT>::new(&window, Comments::BetweenSteps).list(hints);
        assert!(outcome.is_ok(), "skimming has accepted this list");
    }
}
