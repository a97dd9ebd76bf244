//! Measuring the core of a proof for `stat`. No verdict depends on anything here.

use super::{Entry, Slot, TrimmedProof};
use crate::base::{Buf, IdMap, Monitor, Result};
use crate::proof::{ClauseId, Histogram, Profile, Report, Timeline, sorted_set};

/// One bit for each lemma of a proof, which says whether the core has that lemma. Both kinds of pass go backward, so
/// the first bit is that of the last lemma.
#[derive(Default)]
pub(crate) struct CoreLemmas {
    bits: Buf<u64>,
    len: u64,
    /// The bits before this index belong to a later conclusion than the one that counts.
    first_valid: u64,
}

impl CoreLemmas {
    /// Takes the lemma before those that were taken so far.
    pub fn push(&mut self, is_in_core: bool) {
        self.bits.pad((self.len / 64) as usize + 1, 0);
        self.bits[(self.len / 64) as usize] |= u64::from(is_in_core) << (self.len % 64);
        self.len += 1;
    }

    /// Takes all lemmas so far out of the core, because the pass has found an earlier conclusion.
    pub fn restart(&mut self) {
        self.first_valid = self.len;
    }

    /// The positions in the solver's order, from 0, of the lemmas that are in the core.
    fn positions(&self) -> impl Iterator<Item = u64> {
        let is_set = |&index: &u64| self.bits[(index / 64) as usize] >> (index % 64) & 1 == 1;
        (self.first_valid..self.len).filter(is_set).map(|index| self.len - 1 - index)
    }
}

fn sorted_pairs(counts: &IdMap<u64>) -> Vec<(u64, u64)> {
    let mut pairs: Vec<_> = counts.iter().collect();
    pairs.sort_unstable();
    pairs
}

impl TrimmedProof {
    /// Sets the counts `core_width` and `core_depth`, and fills in all that `profile` and `timeline` say of the core.
    pub fn measure(
        &self,
        report: &mut Report,
        (profile, timeline): (&mut Profile, &mut Timeline),
        monitor: &Monitor,
    ) -> Result<()> {
        let (mut widths, mut hints) = (Histogram::default(), Histogram::default());
        let (mut original_uses, mut variable_uses) = (IdMap::default(), IdMap::default());
        let count = |counts: &mut IdMap<u64>, key: u64| counts.set(key, counts.get(key).unwrap_or(0) + 1);
        // LRAT without its CNF cites originals whose literals are unknown.
        for index in self.core_with_axioms().filter(|&index| index < self.cnf.len()) {
            let variables: Buf<i32> = self.cnf.clause(index).iter().map(|lit| lit.abs()).collect();
            sorted_set(&variables).iter().for_each(|&variable| count(&mut variable_uses, variable as u64));
        }
        // By slot: the depth of its present clause, and the id of that clause if it is an original.
        let mut clauses = Buf::filled(self.highest_slot.index() + 1, (0, ClauseId::NONE));
        for used in self.used_originals.iter() {
            clauses[used.slot.index()].1 = ClauseId::of_cnf_index(used.cnf_index as usize);
        }
        self.read((monitor, "reading"), |entry| {
            let Entry::Lemma(lemma) = entry else { return Ok(()) };
            // An SR step may cite itself, and must not see the slot's previous clause then.
            clauses[lemma.slot.index()] = (0, ClauseId::NONE);
            let cited = lemma.hints.iter().filter(|&&slot| slot != Slot::NONE).map(|slot| clauses[slot.index()]);
            cited.clone().filter(|it| it.1 != ClauseId::NONE).for_each(|(_, id)| count(&mut original_uses, id.0));
            self.variables.numbers(lemma.lits).for_each(|lit| count(&mut variable_uses, lit.unsigned_abs().into()));
            widths.count(lemma.lits.len());
            hints.count(cited.clone().count());
            report.core_width = report.core_width.max(lemma.lits.len() as u64);
            report.core_depth = 1 + cited.map(|(depth, _)| depth).max().unwrap_or(0);
            clauses[lemma.slot.index()].0 = report.core_depth;
            Ok(())
        })?;
        (profile.core_widths, profile.core_hints) = (widths.pairs(), hints.pairs());
        (profile.original_uses, profile.variable_uses) = (sorted_pairs(&original_uses), sorted_pairs(&variable_uses));
        self.core_lemmas.iter().flat_map(CoreLemmas::positions).for_each(|position| timeline.add_to_core(position));
        Ok(())
    }
}
