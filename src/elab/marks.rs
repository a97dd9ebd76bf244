//! Marking the clauses that the refutation uses, and recording the lemmas among them.
//!
//! A mark is a slot: a small number that the clause has from its last use back to its birth, and
//! that is then free again. So the second pass needs only an array as long as the most clauses that
//! are marked at once.

use bytemuck::cast_slice;

use super::spill::{Kind, Record, Spill};
use crate::engine::{ClauseRef, Formula, Lit};
use crate::error::Result;
use crate::memory::Buf;
use crate::step::ClauseId;

pub(super) struct Marks {
    pub spill: Spill,
    /// The highest slot so far. Slot 0 is no mark.
    pub slots: u32,
    free: Buf<u32>,
    /// Lemmas recorded.
    pub lemmas: u64,
    /// Their hints.
    pub cited: u64,
    /// The ids of newly marked clauses, while helpers want to know them.
    pub news: Option<Buf<ClauseId>>,
    hints: Buf<u32>,
    spent: Buf<u32>,
}

impl Marks {
    pub fn new(spill: Spill) -> Self {
        Self {
            spill,
            slots: 0,
            free: Buf::new(),
            lemmas: 0,
            cited: 0,
            news: None,
            hints: Buf::new(),
            spent: Buf::new(),
        }
    }

    /// Forgets all marks. The replay ends at the next goal that is recorded.
    pub fn restart(&mut self) {
        (self.slots, self.lemmas, self.cited) = (0, 0, 0);
        self.free.clear();
    }

    #[inline(never)]
    fn mark(&mut self, formula: &mut Formula, clause: ClauseRef) -> u32 {
        if clause != ClauseRef::GROUP && formula.arena.note(clause) == 0 {
            let slot = self.free.pop().unwrap_or(self.slots + 1);
            self.slots = self.slots.max(slot);
            formula.arena.set_note(clause, slot);
            formula.prefer(clause);
            self.spent.push(slot);
            self.news.iter_mut().for_each(|news| news.push(formula.arena.id(clause)));
        }
        formula.arena.note(clause)
    }

    /// Records a lemma, marks its chain, and frees its `slot`.
    #[inline]
    pub fn record(
        &mut self,
        formula: &mut Formula,
        (kind, slot): (Kind, u32),
        [lits, witness]: [&[Lit]; 2],
        chain: &[ClauseRef],
    ) -> Result<()> {
        self.spent.clear();
        self.hints.clear();
        self.hints.extend(chain.iter().map(|&clause| formula.arena.note(clause)));
        let mut index = 0;
        while let Some(offset) = self.hints[index..].iter().position(|&slot| slot == 0) {
            self.hints[index + offset] = self.mark(formula, chain[index + offset]);
            index += offset + 1;
        }
        self.free.extend((slot != 0).then_some(slot).into_iter());
        self.lemmas += 1;
        let groups =
            if kind == Kind::Grouped { chain.iter().filter(|&&hint| hint == ClauseRef::GROUP).count() } else { 0 };
        self.cited += (chain.len() - groups) as u64;
        let (lits, witness) = (cast_slice(lits), cast_slice(witness));
        self.spill.push(Record { kind, slot, lits, witness, hints: &self.hints, spent: &self.spent })
    }

    pub fn comment(&mut self, text: &[u8]) -> Result<()> {
        let lits: Buf<u32> = text.iter().map(|&byte| byte.into()).collect();
        self.spill.push(Record { kind: Kind::Comment, slot: 0, lits: &lits, witness: &[], hints: &[], spent: &[] })
    }
}
