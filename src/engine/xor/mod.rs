//! The live XORs, by id. This is for XORs what `db/` is for clauses, with the same marks, owner's data and id rules.
//!
//! XORs take no part in unit propagation. They meet the clauses in two places only. The first is the three kinds of
//! step in `prove.rs`. The second is the rule that no pivot or witness may change a variable of an XOR. That rule is
//! needed because a RAT, PR or SR step is checked against the clauses alone, and could otherwise falsify an XOR
//! unnoticed.
//!
//! Invariant: for each variable, `uses` counts the XORs that have the variable and are not yet discarded, and how many
//! of those XORs are marked.

mod gauss;
mod prove;
mod refusal;
mod subsumption;
mod sum;
mod summands;

use std::marker::PhantomData;

use bytemuck::Pod;
pub(crate) use prove::XorProof;
use sum::{Equation, Sum};
use summands::SummandSearch;

use super::lit::{Lit, Variables};
use super::redundancy::Candidates;
use super::{Engine, Exit, History, IdFault, NoHistory};
use crate::base::{Buf, Error, IdMap, Result, list};
use crate::proof::{ClauseId, Place, Sink, Step, XorKind, XorStep};

/// The index of an XOR's [`Entry`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct XorRef(u32);

#[derive(Clone, Default)]
struct Entry {
    id: ClauseId,
    equation: Equation,
    is_marked: bool,
    /// See [`Xors::data`].
    owner_data: u32,
    /// XORs are numbered from 1 in the order in which they are added. An entry that is reused for a later XOR gets a
    /// new serial number, so the search for summands can tell that its reference to the entry is out of date.
    serial: u64,
}

impl Entry {
    /// The `serial` of an XOR that has been withdrawn.
    const NOT_LIVE: u64 = 0;
}

#[derive(Clone, Copy, Default)]
struct Uses {
    all: u32,
    marked: u32,
}

#[derive(Clone)]
pub(crate) struct Xors<Data> {
    ids: IdMap<XorRef>,
    entries: Buf<Entry>,
    free: Buf<XorRef>,
    uses: Buf<Uses>,
    sum: Sum,
    last_serial: u64,
    search: SummandSearch,
    data: PhantomData<Data>,
}

impl<Data> Default for Xors<Data> {
    fn default() -> Self {
        let (ids, entries, free, uses, sum, search) = Default::default();
        Self { ids, entries, free, uses, sum, last_serial: 0, search, data: PhantomData }
    }
}

impl<Data: Pod> Xors<Data> {
    /// The data that the engine's owner keeps with an XOR. All its bits are zero until [`Self::set_data`] is called.
    pub fn data(&self, xor: XorRef) -> Data {
        bytemuck::cast(self.entries[xor.0 as usize].owner_data)
    }

    pub fn set_data(&mut self, xor: XorRef, data: Data) {
        self.entries[xor.0 as usize].owner_data = bytemuck::cast(data);
    }
}

impl<Data> Xors<Data> {
    /// How many XORs are live.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn get(&self, id: ClauseId) -> Option<XorRef> {
        self.ids.get(id.0)
    }

    /// The ids of the live XORs, ascending.
    pub fn live(&self) -> Buf<ClauseId> {
        let mut live: Buf<_> = self.ids.iter().map(|(id, _)| ClauseId(id)).collect();
        live.sort_unstable();
        live
    }

    pub fn id(&self, xor: XorRef) -> ClauseId {
        self.entries[xor.0 as usize].id
    }

    fn equation(&self, xor: XorRef) -> &Equation {
        &self.entries[xor.0 as usize].equation
    }

    /// Whether an XOR that a RAT, PR or SR step must respect has the variable of `lit`.
    #[inline]
    pub(super) fn have_variable(&self, lit: Lit, which: Candidates) -> bool {
        self.uses.get(lit.variable()).is_some_and(|uses| match which {
            Candidates::Marked => uses.marked > 0,
            Candidates::All => uses.all > 0,
        })
    }

    /// Whether a step of the trimmed proof cites the XOR.
    pub fn is_marked(&self, xor: XorRef) -> bool {
        self.entries[xor.0 as usize].is_marked
    }

    pub fn set_marked(&mut self, xor: XorRef, is_marked: bool) {
        let entry = &mut self.entries[xor.0 as usize];
        let change = i32::from(is_marked) - i32::from(std::mem::replace(&mut entry.is_marked, is_marked));
        for &variable in entry.equation.variables.iter() {
            let marked = &mut self.uses[variable as usize].marked;
            *marked = marked.wrapping_add_signed(change);
        }
    }

    /// The XORs that are marked, live or not.
    pub fn marked(&self) -> impl Iterator<Item = XorRef> {
        (0..self.entries.len() as u32).map(XorRef).filter(|&xor| self.is_marked(xor))
    }

    /// Ends the life of an XOR, and frees its id. Until the XOR is also discarded, it still forbids pivots and
    /// witnesses on its variables. The backward pass uses this for an original XOR that is needed: the formula has that
    /// XOR from the start, wherever the proof introduces it, so the pass never discards it.
    pub fn withdraw(&mut self, xor: XorRef) {
        let entry = &mut self.entries[xor.0 as usize];
        entry.serial = Entry::NOT_LIVE;
        self.ids.remove(entry.id.0);
        self.search.remove(xor);
    }

    /// Frees the entry of an XOR that has been withdrawn.
    pub fn discard(&mut self, xor: XorRef) {
        self.set_marked(xor, false);
        let variables = &self.entries[xor.0 as usize].equation.variables;
        variables.iter().for_each(|&variable| self.uses[variable as usize].all -= 1);
        self.free.push(xor);
    }

    pub fn remove(&mut self, xor: XorRef) {
        self.withdraw(xor);
        self.discard(xor);
    }

    /// The literals of an XOR, as DIMACS numbers. The XOR that always holds has no variables, but an empty list of
    /// literals would mean false. So that XOR is written as `1 -1`, in which the variable cancels.
    fn numbers(&self, variables: &Variables, xor: XorRef) -> Buf<i32> {
        let equation = self.equation(xor);
        if equation.is_trivial() {
            [1, -1].into_iter().collect()
        } else {
            equation.lits().map(|lit| variables.number(lit)).collect()
        }
    }
}

impl<Data> Engine<Data> {
    #[cold]
    fn explain_xor_id(&self, fault: IdFault<XorRef>) -> Error {
        let describe =
            |xor| (self.xors.id(xor), list(self.xors.numbers(&self.db.variables, xor).iter()), Place::NOWHERE);
        fault.into_error("XOR", describe, |id| History::<Data>::departure(&NoHistory, id))
    }

    pub fn expect_live_xor(&self, id: ClauseId, exit: Exit) -> Result<XorRef> {
        IdFault::unless_live(&self.xors.ids, id, exit).map_err(|fault| self.explain_xor_id(fault))
    }

    pub fn expect_free_xor(&self, id: ClauseId) -> Result<()> {
        IdFault::unless_free(&self.xors.ids, id).map_err(|fault| self.explain_xor_id(fault))
    }

    /// Makes an XOR live.
    pub fn add_xor(&mut self, id: ClauseId, numbers: &[i32]) -> Result<XorRef> {
        self.expect_free_xor(id)?;
        let xors = &mut self.xors;
        let xor = xors.free.pop().unwrap_or(XorRef(xors.entries.len() as u32));
        xors.entries.pad_with(xor.0 as usize + 1, Entry::default);
        let entry = &mut xors.entries[xor.0 as usize];
        xors.last_serial += 1;
        (entry.id, entry.serial, entry.owner_data) = (id, xors.last_serial, 0);
        xors.sum.add_numbers(&mut self.db.variables, numbers);
        xors.sum.take(&mut entry.equation);
        xors.uses.pad(self.db.variables.len(), Uses::default());
        entry.equation.variables.iter().for_each(|&variable| xors.uses[variable as usize].all += 1);
        xors.ids.insert(id.0, xor);
        xors.search.add(xor, &xors.entries);
        Ok(xor)
    }

    /// Fails unless the XOR of the literals `numbers` is equivalent to `xor`. For example, `1 -2` is equivalent to
    /// `2 -1`.
    pub fn expect_same_xor(&mut self, xor: XorRef, numbers: &[i32], exit: Exit) -> Result<()> {
        let xors = &mut self.xors;
        xors.sum.add_numbers(&mut self.db.variables, numbers);
        xors.sum.add(&xors.entries[xor.0 as usize].equation);
        if xors.sum.take_is_trivial() {
            return Ok(());
        }
        Err(self.explain_xor_id(IdFault::OtherLiterals(xor, exit, list(numbers))))
    }

    /// Hands `sink` a step of this `kind` that has the id and the literals of a live XOR.
    pub fn restate_xor(&self, kind: XorKind, id: ClauseId, place: Place, sink: &mut impl Sink) -> Result<()> {
        let numbers = self.xors.numbers(&self.db.variables, self.expect_live_xor(id, Exit::Deleted)?);
        sink.take(Step::Xor(XorStep::new(kind, id, &numbers)), place)
    }

    /// Hands `sink` an `f` step for each live clause and XOR.
    pub fn finalize(&self, sink: &mut impl Sink) -> Result<()> {
        self.db.finalize(sink)?;
        self.xors.live().iter().try_for_each(|&id| self.restate_xor(XorKind::Finalize, id, Place::NOWHERE, sink))
    }
}
