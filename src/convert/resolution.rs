//! Writing a trimmed proof in the TraceCheck format, which lists for each lemma the *antecedents* that resolve to it.
//!
//! A hint may become unit and yet play no part in the conflict. Such a hint resolves with none of the other hints. So a
//! lemma's chain is walked back from its conflict, and only the hints that take part in a resolution are kept.

use crate::base::{Buf, IdMap, Result};
use crate::engine::{ClauseDb, LitSet, NoHistory};
use crate::format::numbers::write_trace_line;
use crate::io::{Output, Stream};
use crate::proof::{ClauseId, Place, Sink, Step};

/// Takes the steps of a trimmed proof, whose hints are right.
pub(crate) struct ResolutionTrace {
    stream: Stream,
    db: ClauseDb<()>,
    lits: LitSet,
    /// By literal: the last lemma that had an antecedent with this literal.
    held_for: IdMap<ClauseId>,
    antecedents: Buf<i64>,
}

impl ResolutionTrace {
    pub fn new(output: Output) -> Result<Self> {
        let (stream, db) = (Stream::new(output, false)?, ClauseDb::default());
        Ok(Self { stream, db, lits: LitSet::default(), held_for: IdMap::default(), antecedents: Buf::new() })
    }

    /// Chooses the antecedents among the hints of a lemma. A step with groups is not a resolution. For such a step this
    /// lists each positive hint once, as drat-trim does.
    fn choose_antecedents(&mut self, lemma: ClauseId, hints: &[i64]) {
        if hints.iter().any(|&hint| hint < 0) {
            let mut seen = IdMap::default();
            self.antecedents = hints.iter().copied().filter(|&hint| hint > 0 && seen.insert(hint as u64, ())).collect();
            return;
        }
        for &hint in hints.iter().rev() {
            let lits = self.db.lits(self.db.get(ClauseId::of_hint(hint)).expect("a checked hint is live"));
            if self.antecedents.is_empty()
                || lits.iter().any(|&lit| self.held_for.get((!lit).index() as u64) == Some(lemma))
            {
                self.antecedents.push(hint);
                lits.iter().for_each(|lit| self.held_for.set(lit.index() as u64, lemma));
            }
        }
        self.antecedents.reverse();
    }

    fn add(&mut self, id: ClauseId, numbers: &[i32], hints: &[i64]) -> Result<()> {
        self.antecedents.clear();
        self.choose_antecedents(id, hints);
        self.db.load(numbers, &mut self.lits);
        self.db.insert(id, &self.lits).map_err(|fault| fault.explain(&self.db, &NoHistory))?;
        write_trace_line(&mut self.stream, id, numbers, &self.antecedents)
    }

    pub fn finish(self) -> Result<Output> {
        self.stream.finish()
    }
}

impl Sink for ResolutionTrace {
    fn take(&mut self, step: Step, _: Place) -> Result<()> {
        match step {
            Step::Original(id, numbers) => self.add(id, numbers, &[]),
            Step::Add(lemma) => self.add(lemma.id, lemma.lits, lemma.hints),
            Step::DeleteIds(ids) => {
                for &id in ids {
                    let clause = self.db.get(ClauseId::of_hint(id)).expect("a trimmed proof deletes live clauses");
                    self.db.remove(clause);
                }
                Ok(())
            }
            Step::Comment(_) => Ok(()),
            Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Replace(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_)
            | Step::Xor(_) => unreachable!("a trimmed proof has no such step"),
        }
    }
}
