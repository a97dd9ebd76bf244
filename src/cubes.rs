//! Merging the derivations of cubes, and a proof that they cover everything, into one refutation.
//!
//! Each part is LRAT over the CNF that ends in the clause that negates its cube. The cover is LRAT
//! that refutes those clauses alone. All are renumbered into one FRAT proof, in which a part's
//! lemmas are deleted at its end and only its conclusion stays. Nothing is trusted here: that proof
//! then goes through the elaborator, which also trims it.

use crate::clause_id::ClauseId;
use crate::cnf::Cnf;
use crate::convert::Tracker;
use crate::error::{Error, Result, Status, list};
use crate::format::Reader;
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::monitor::Monitor;
use crate::place::Place;
use crate::step::{Lemma, Sink, Step};

pub(crate) struct Merger<'a, S> {
    sink: S,
    tracker: Tracker,
    monitor: &'a Monitor,
    originals: u64,
    last: ClauseId,
    /// The id of each part's conclusion.
    conclusions: Buf<ClauseId>,
    /// For each part and the cover: its name, and the last id before it.
    parts: Buf<(String, ClauseId)>,
}

impl<'a, S: Sink> Merger<'a, S> {
    pub fn new(cnf: &Cnf, mut sink: S, monitor: &'a Monitor) -> Result<Self> {
        let mut tracker = Tracker::default();
        for (id, lits) in (1..).map(ClauseId).zip(cnf.clauses()) {
            tracker.take(Step::Original(id, lits), Place::NOWHERE, &mut sink)?;
        }
        let (originals, conclusions, parts) = (cnf.len() as u64, Buf::new(), Buf::new());
        Ok(Self { sink, tracker, monitor, originals, last: ClauseId(originals), conclusions, parts })
    }

    /// Adds the next part, which must derive `conclusion`.
    pub fn part(&mut self, reader: Reader, conclusion: &[i32]) -> Result<()> {
        let originals = self.originals;
        let id = self.copy(reader, conclusion, |id| (id.0 <= originals).then_some(id))?;
        self.conclusions.push(id);
        Ok(())
    }

    /// Adds the cover, whose originals are the conclusions in their order. Returns the sink, and
    /// a function that names the file that a clause came from.
    pub fn finish(mut self, cover: Reader) -> Result<(S, impl Fn(u64) -> Option<String> + use<S>)> {
        let conclusions = std::mem::take(&mut self.conclusions);
        self.copy(cover, &[], |id| conclusions.get(id.0 as usize - 1).copied())?;
        self.tracker.finish(&mut self.sink)?;
        let parts = self.parts;
        let source = move |id: u64| {
            let parts_before = parts.partition_point(|(_, last_id_before)| last_id_before.0 < id);
            parts_before.checked_sub(1).map(|index| parts[index].0.clone())
        };
        Ok((self.sink, source))
    }

    /// Copies lemmas up to the first that `conclusion` includes, and returns its id. It alone stays live.
    fn copy(
        &mut self,
        reader: Reader,
        conclusion: &[i32],
        original: impl Fn(ClauseId) -> Option<ClauseId>,
    ) -> Result<ClauseId> {
        let (name, mut sorted) = (reader.name().to_owned(), conclusion.iter().copied().collect::<Buf<_>>());
        sorted.sort_unstable();
        self.parts.push((name.clone(), self.last));
        let (mut ids, mut hints, mut reached) = (IdMap::<ClauseId>::default(), Buf::new(), None);
        reader.feed(false, self.monitor, &mut |step: Step, place| match step {
            Step::Add(_) if reached.is_some() => Ok(()),
            Step::Xor(_) => {
                Err(Error::misuse("XOR steps cannot be merged; elaborate this part with the option `plain`"))
            }
            Step::Add(lemma) => {
                hints.clear();
                for &hint in lemma.hints {
                    let id = ClauseId::of_hint(hint);
                    let unknown =
                        || Error::invalid(format!("clause {} has the hint {id}, which is not live", lemma.id));
                    let own = (hint == -lemma.id.hint()).then_some(ClauseId(self.last.0 + 1));
                    hints.push(
                        own.or(ids.get(id.0)).or_else(|| original(id)).ok_or_else(unknown)?.hint() * hint.signum(),
                    );
                }
                self.last.0 += 1;
                if lemma.lits.iter().all(|lit| sorted.binary_search(lit).is_ok()) {
                    reached = Some(self.last);
                } else if !ids.insert(lemma.id.0, self.last) {
                    return Err(Error::malformed(format!("the id {} is in use", lemma.id)));
                }
                self.tracker.take(Step::Add(Lemma { id: self.last, hints: &hints, ..lemma }), place, &mut self.sink)
            }
            Step::DeleteIds(gone) => gone
                .iter()
                .filter_map(|&id| ids.remove(id as u64))
                .try_for_each(|id| self.tracker.take(Step::DeleteIds(&[id.hint()]), Place::NOWHERE, &mut self.sink)),
            Step::Original(..)
            | Step::Delete(..)
            | Step::Finalize(..)
            | Step::Relocate(_)
            | Step::Replace(_)
            | Step::Comment(_)
            | Step::Tag(_)
            | Step::Query(_)
            | Step::Answer(_)
            | Step::Weaken(_)
            | Step::Restore(_) => unreachable!("LRAT has no such step"),
        })?;
        let rest: Buf<_> = ids.iter().map(|entry| entry.1.hint()).collect();
        self.tracker.take(Step::DeleteIds(&rest), Place::NOWHERE, &mut self.sink)?;
        let missing =
            || Error::new(Status::NoRefutation, format!("it does not derive the clause {}", list(conclusion)));
        reached.ok_or_else(|| missing().in_file(&name))
    }
}
