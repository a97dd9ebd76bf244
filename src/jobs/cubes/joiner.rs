//! Merging the derivations of cubes, and a proof that they cover everything, into one refutation.
//!
//! Each part is LRAT over the CNF that ends in the clause that negates its cube. The cover is LRAT
//! that refutes those clauses alone. All are renumbered into one FRAT proof, in which a part's
//! lemmas are deleted at its end and only its conclusion stays. Nothing is trusted here: that proof
//! then goes through the elaborator, which also trims it.
//!
//! The conclusions of earlier parts are live during a later part, and so are candidates of its RAT, PR and SR steps.
//! Each lemma of the part for the cube B holds the negation of B. If an earlier cube A contradicts B, the conclusion
//! ¬A has a literal of B, and needs no hints as a candidate. If A overlaps B, then ¬A is *shielded* first: it gives way to
//! the clauses ¬A ∨ b, one for each literal b of B, which need no hints either. With ¬B they give ¬A back.

use crate::base::{Buf, Error, IdMap, Monitor, Result, Status, list};
use crate::convert::Tracker;
use crate::format::Reader;
use crate::proof::{ClauseId, Cnf, Lemma, Place, Sink, Step, sorted_set};

pub(crate) struct Joiner<'a, S> {
    sink: S,
    tracker: Tracker,
    monitor: &'a Monitor,
    originals: u64,
    last: ClauseId,
    /// The negated cube of each part, and the id that it has now for each part that is done.
    negated_cubes: &'a Cnf,
    conclusions: Buf<ClauseId>,
    /// Each variable of a cube, with the index of that cube. They are sorted.
    cubes_by_variable: Buf<(u32, u32)>,
    /// During a part: the variables that its steps have changed, and the index of each conclusion that is shielded, with
    /// the ids of the clauses that stand for it.
    changed: IdMap<()>,
    shielded: Buf<(usize, Buf<i64>)>,
    /// For each part and the cover: its name, and the last id before it.
    parts: Buf<(String, ClauseId)>,
}

impl<'a, S: Sink> Joiner<'a, S> {
    pub fn new(cnf: &Cnf, negated_cubes: &'a Cnf, mut sink: S, monitor: &'a Monitor) -> Result<Self> {
        let mut tracker = Tracker::default();
        for (id, lits) in (1..).map(ClauseId).zip(cnf.clauses()) {
            tracker.take(Step::Original(id, lits), Place::NOWHERE, &mut sink)?;
        }
        let variables_of = |(index, cube): (u32, &'a [i32])| cube.iter().map(move |lit| (lit.unsigned_abs(), index));
        let mut cubes_by_variable: Buf<_> = (0..).zip(negated_cubes.clauses()).flat_map(variables_of).collect();
        cubes_by_variable.sort_and_dedup();
        Ok(Self {
            sink,
            tracker,
            monitor,
            originals: cnf.len() as u64,
            last: ClauseId(cnf.len() as u64),
            negated_cubes,
            conclusions: Buf::new(),
            cubes_by_variable,
            changed: IdMap::default(),
            shielded: Buf::new(),
            parts: Buf::new(),
        })
    }

    /// Adds the next part, which must derive the next negated cube.
    pub fn part(&mut self, reader: Reader) -> Result<()> {
        let (originals, conclusion) = (self.originals, sorted_set(self.negated_cubes.clause(self.conclusions.len())));
        let id = self.copy(reader, &conclusion, |id| (id.0 <= originals).then_some(id))?;
        self.changed = IdMap::default();
        while let Some((index, mut shields)) = self.shielded.pop() {
            shields.push(id.hint());
            self.conclusions[index] = self.add(&sorted_set(self.negated_cubes.clause(index)), &shields)?;
            self.delete(&shields[..shields.len() - 1])?;
        }
        self.conclusions.push(id);
        Ok(())
    }

    /// Adds a RUP lemma of our own under the next id, and returns that.
    fn add(&mut self, lits: &[i32], hints: &[i64]) -> Result<ClauseId> {
        self.last.0 += 1;
        self.tracker
            .take(Step::Add(Lemma::new(self.last, lits, hints)), Place::NOWHERE, &mut self.sink)
            .map(|()| self.last)
    }

    fn delete(&mut self, ids: &[i64]) -> Result<()> {
        self.tracker.take(Step::DeleteIds(ids), Place::NOWHERE, &mut self.sink)
    }

    /// Must come before a lemma of the part that derives `conclusion`. If the lemma is no RUP step, this shields the
    /// earlier conclusions that have a variable which the lemma changes. `renumbered` gives the present id of a hint.
    fn shield_from(
        &mut self,
        lemma: &Lemma,
        conclusion: &[i32],
        renumbered: impl Fn(ClauseId) -> Option<ClauseId>,
    ) -> Result<()> {
        let witness = lemma.justification.written_lits();
        for variable in lemma.lits.iter().take(1).chain(witness).map(|lit| lit.unsigned_abs()) {
            if self.changed.get(variable.into()).is_some() {
                continue;
            }
            let position_of =
                |index: usize| self.cubes_by_variable.partition_point(|&entry| entry < (variable, index as u32));
            let earlier_cubes = position_of(0)..position_of(self.conclusions.len());
            if earlier_cubes.is_empty() || (witness.is_empty() && self.reaches_conflict(lemma, &renumbered)) {
                continue;
            }
            self.changed.insert(variable.into(), ());
            for position in earlier_cubes {
                self.shield(self.cubes_by_variable[position].1 as usize, conclusion)?;
            }
        }
        Ok(())
    }

    /// Whether the lemma's hints make it a RUP step. The hints alone do not tell, since a RAT step without candidates
    /// has no groups either.
    fn reaches_conflict(&self, lemma: &Lemma, renumbered: impl Fn(ClauseId) -> Option<ClauseId>) -> bool {
        let (mut false_lits, key_of) = (IdMap::default(), |lit: i32| u64::from(lit as u32));
        lemma.lits.iter().for_each(|&lit| _ = false_lits.insert(key_of(lit), ()));
        for &hint in lemma.hints.iter().take_while(|&&hint| hint > 0) {
            let Some(mut lits) = renumbered(ClauseId::of_hint(hint)).and_then(|id| self.tracker.lits(id)) else {
                return false;
            };
            let Some(unit) = lits.find(|&lit| false_lits.get(key_of(lit)).is_none()) else { return true };
            false_lits.insert(key_of(-unit), ());
        }
        false
    }

    fn shield(&mut self, index: usize, conclusion: &[i32]) -> Result<()> {
        let (id, earlier) = (self.conclusions[index], self.negated_cubes.clause(index));
        if id == ClauseId::NONE || earlier.iter().any(|lit| conclusion.binary_search(&-lit).is_ok()) {
            return Ok(());
        }
        let (earlier, mut shields) = (sorted_set(earlier), Buf::new());
        for lit in conclusion.iter().filter(|lit| earlier.binary_search(lit).is_err()) {
            let longer: Buf<i32> = earlier.iter().copied().chain([-lit]).collect();
            shields.push(self.add(&longer, &[id.hint()])?.hint());
        }
        self.conclusions[index] = ClauseId::NONE;
        self.shielded.push((index, shields));
        self.delete(&[id.hint()])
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

    /// Copies lemmas up to the first that the sorted `conclusion` includes. Returns the id of the conclusion, which alone
    /// stays live.
    fn copy(
        &mut self,
        reader: Reader,
        conclusion: &[i32],
        original: impl Fn(ClauseId) -> Option<ClauseId>,
    ) -> Result<ClauseId> {
        let name = reader.name().to_owned();
        self.parts.push((name.clone(), self.last));
        let (mut ids, mut hints, mut reached) = (IdMap::<ClauseId>::default(), Buf::new(), None);
        reader.feed(false, self.monitor, &mut |step: Step, place| match step {
            Step::Add(_) if reached.is_some() => Ok(()),
            Step::Xor(_) => {
                Err(Error::misuse("XOR steps cannot be merged; elaborate this part with the option `plain`"))
            }
            Step::Add(lemma) => {
                let renumbered = |id: ClauseId| ids.get(id.0).or_else(|| original(id));
                self.shield_from(&lemma, conclusion, renumbered)?;
                hints.clear();
                for &hint in lemma.hints {
                    let id = ClauseId::of_hint(hint);
                    let unknown =
                        || Error::invalid(format!("clause {} has the hint {id}, which is not live", lemma.id));
                    let own = (hint == -lemma.id.hint()).then_some(ClauseId(self.last.0 + 1));
                    hints.push(own.or_else(|| renumbered(id)).ok_or_else(unknown)?.hint() * hint.signum());
                }
                self.last.0 += 1;
                if lemma.lits.iter().all(|lit| conclusion.binary_search(lit).is_ok()) {
                    reached = Some((self.last, sorted_set(lemma.lits).len() == conclusion.len()));
                } else if !ids.insert(lemma.id.0, self.last) {
                    return Err(Error::malformed(format!("the id {} is in use", lemma.id)));
                }
                self.tracker.take(Step::Add(Lemma { id: self.last, hints: &hints, ..lemma }), place, &mut self.sink)
            }
            Step::DeleteIds(gone) => {
                gone.iter().filter_map(|&id| ids.remove(id as u64)).try_for_each(|id| self.delete(&[id.hint()]))
            }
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
        self.delete(&rest)?;
        let missing =
            || Error::new(Status::NoRefutation, format!("it does not derive the clause {}", list(conclusion)));
        let (id, is_exact) = reached.ok_or_else(|| missing().in_file(&name))?;
        if is_exact {
            return Ok(id);
        }
        // The lemma is shorter, as the clean copy of an original may be. The cover's hints fit only the conclusion itself.
        let exact = self.add(conclusion, &[id.hint()])?;
        self.delete(&[id.hint()]).map(|()| exact)
    }
}
