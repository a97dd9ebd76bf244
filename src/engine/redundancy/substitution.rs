//! The substitution of an SR step (Buss and Thapen, SAT 2019; Codel, Avigad and Heule, FMCAD 2024).
//!
//! It maps each variable to a literal or a truth value. A candidate is then any clause that it changes and does not
//! satisfy, and also the lemma itself. What must be refuted is the candidate's *image*. For a symmetry most images are
//! clauses that the substitution changes too, so they are looked up among those clauses before any search.

use crate::base::Buf;
use crate::engine::db::{Arena, ClauseRef};
use crate::engine::lit::{ByLit, Lit, Variables};
use crate::engine::lit_set::set_hash;
use crate::engine::refusal::Obstacle;
use crate::proof::Substitution;

/// Invariant: only the variables in `listed` have an entry in `differences` that is not zero, or are `is_listed`.
#[derive(Clone, Default)]
pub(super) struct Images {
    /// By variable: the bits in which each of its literals differs from its image.
    differences: Buf<u32>,
    is_listed: Buf<bool>,
    listed: Buf<Lit>,
    /// As LSR writes it, without what changes nothing. It is empty if no pair is left.
    written: Buf<Lit>,
}

impl Images {
    /// [`Lit::FALSE`] and its negation stand for the truth values.
    #[inline]
    pub fn of(&self, lit: Lit) -> Lit {
        Lit(lit.0 ^ self.differences[lit.variable()])
    }

    pub fn written(&self) -> &[Lit] {
        &self.written
    }

    /// The literals that may turn from false to true.
    pub fn raised(&self) -> impl Iterator<Item = Lit> {
        let signs = self.listed.iter().flat_map(|&lit| [lit, !lit]);
        signs.filter(|&lit| self.of(lit) != lit && self.of(lit) != Lit::FALSE)
    }

    pub fn fit(&mut self, variables: &Variables) {
        self.differences.pad(variables.len(), 0);
        self.is_listed.pad(variables.len(), false);
    }

    pub fn set(&mut self, variables: &mut Variables, substitution: Substitution) -> Result<(), Obstacle> {
        for lit in self.listed.iter() {
            (self.differences[lit.variable()], self.is_listed[lit.variable()]) = (0, false);
        }
        self.listed.clear();
        self.written.clear();
        let true_lits: Buf<_> = substitution.true_lits().iter().map(|&number| variables.lit(number)).collect();
        let pairs: Buf<_> = substitution.pairs().iter().map(|pair| pair.map(|number| variables.lit(number))).collect();
        self.fit(variables);
        for &lit in true_lits.iter() {
            match self.of(lit) {
                Lit::FALSE => return Err(Obstacle::ContradictoryWitness(lit)),
                image if image == lit => self.map(lit, !Lit::FALSE)?,
                _repeated => {}
            }
        }
        let pivot = true_lits[0];
        self.written.assign(&self.listed);
        self.written.push(pivot);
        let pairs_start = self.written.len();
        // One pair may map the pivot anew.
        self.is_listed[pivot.variable()] = false;
        for &[lit, image] in pairs.iter() {
            self.map(lit, image)?;
            if lit != image || lit.variable() == pivot.variable() {
                self.written.extend_from_slice(&[lit, image]);
            }
        }
        if self.written.len() == pairs_start {
            self.written.clear();
        }
        Ok(())
    }

    fn map(&mut self, lit: Lit, image: Lit) -> Result<(), Obstacle> {
        if std::mem::replace(&mut self.is_listed[lit.variable()], true) {
            return Err(Obstacle::MappedTwice(lit));
        }
        self.listed.push(lit);
        self.differences[lit.variable()] = lit.0 ^ image.0;
        Ok(())
    }
}

/// Live clauses that the current substitution changes, by their literals. The literals of the lemma are left out of
/// each key, because they are false wherever an image is refuted. It is a table with linear probing that is at most
/// half full.
#[derive(Clone, Default)]
pub(super) struct ImageIndex {
    slots: Buf<(u32, ClauseRef)>,
    /// Between two lookups, it is [`Membership::Lemma`] for the literals of `lemma`, and otherwise `None`.
    membership: ByLit<Membership>,
    lemma: Buf<Lit>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Membership {
    #[default]
    None,
    Image,
    Lemma,
}

impl ImageIndex {
    pub fn fill(&mut self, (arena, variables): (&Arena, &Variables), lemma: &[Lit], clauses: [&[ClauseRef]; 2]) {
        self.membership.fit(variables);
        self.lemma.iter().for_each(|&lit| self.membership[lit] = Membership::None);
        self.lemma.assign(lemma);
        self.lemma.iter().for_each(|&lit| self.membership[lit] = Membership::Lemma);
        self.slots.clear();
        self.slots.pad((2 * (clauses[0].len() + clauses[1].len()) + 1).next_power_of_two(), (0, ClauseRef::NONE));
        for &clause in clauses.into_iter().flatten().filter(|&&clause| arena.is_live(clause)) {
            let key = self.key(arena.lits(clause));
            let index = self.probe(key);
            // Of two with one key, a marked one keeps the core small.
            if self.slots[index].1 == ClauseRef::NONE || arena.is_marked(clause) {
                self.slots[index] = (key, clause);
            }
        }
    }

    #[inline]
    fn key(&self, lits: &[Lit]) -> u32 {
        let share = |&lit: &Lit| if self.membership[lit] == Membership::Lemma { 0 } else { set_hash(&[lit]) };
        lits.iter().map(share).fold(0, u32::wrapping_add)
    }

    #[inline]
    fn probe(&self, key: u32) -> usize {
        let mask = self.slots.len() - 1;
        let mut index = key as usize & mask;
        while self.slots[index].1 != ClauseRef::NONE && self.slots[index].0 != key {
            index = (index + 1) & mask;
        }
        index
    }

    /// A live clause that is false wherever both `image` and the lemma are. It is no tautology, which no chain may
    /// cite.
    #[inline]
    pub fn find(&mut self, arena: &Arena, image: &[Lit]) -> Option<ClauseRef> {
        let clause = Some(self.slots[self.probe(self.key(image))].1).filter(|clause| clause.is_clause())?;
        self.set_membership(image, Membership::Image);
        let is_false = |lit: Lit| self.membership[lit] != Membership::None;
        let is_conflict = arena.lits(clause).iter().all(|&lit| is_false(lit) && !is_false(!lit));
        self.set_membership(image, Membership::None);
        is_conflict.then_some(clause)
    }

    #[inline]
    fn set_membership(&mut self, image: &[Lit], membership: Membership) {
        for &lit in image {
            if self.membership[lit] != Membership::Lemma {
                self.membership[lit] = membership;
            }
        }
    }
}
