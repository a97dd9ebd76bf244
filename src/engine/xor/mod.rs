//! The live XORs, by id.
//!
//! XORs never propagate. They meet the clauses only in the steps of `prove.rs`, and in the rule that no pivot or
//! witness may touch one of their variables.
//!
//! Invariant: `holders` counts, by variable, the XORs that are not discarded, and those of them that are marked.

mod cover;
mod gauss;
mod prove;
mod sum;
mod summands;

pub(crate) use prove::XorProof;
use sum::{Equation, Sum};
use summands::SummandSearch;

use super::lit::{Lit, Variables};
use super::redundancy::Candidates;
use super::{Engine, Exit};
use crate::base::{Buf, Error, IdMap, Result, list};
use crate::proof::{ClauseId, Place, Sink, Step, XorKind, XorStep};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct XorRef(u32);

#[derive(Clone, Default)]
struct Entry {
    id: ClauseId,
    equation: Equation,
    /// The owner's name for it once a step of the trimmed proof cites it, and 0 until then.
    mark: u32,
    /// How many XORs had been added when this one was, itself included.
    serial: u64,
}

impl Entry {
    /// The `serial` of an XOR that has been withdrawn.
    const NOT_LIVE: u64 = 0;
}

#[derive(Clone, Copy, Default)]
struct Holders {
    all: u32,
    marked: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Xors {
    ids: IdMap<XorRef>,
    entries: Buf<Entry>,
    free: Buf<XorRef>,
    holders: Buf<Holders>,
    sum: Sum,
    last_serial: u64,
    search: SummandSearch,
}

impl Xors {
    /// How many are live.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn get(&self, id: ClauseId) -> Option<XorRef> {
        self.ids.get(id.0)
    }

    pub fn expect_live(&self, id: ClauseId, exit: Exit) -> Result<XorRef> {
        self.get(id).ok_or_else(|| Error::malformed(format!("XOR {id} is {}, but is not live", exit.verb())).about(id))
    }

    pub fn expect_free(&self, id: ClauseId) -> Result<()> {
        self.get(id)
            .map_or(Ok(()), |_| Err(Error::malformed(format!("XOR {id} is added, but its id is in use")).about(id)))
    }

    /// The ids of the live ones, ascending.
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
    pub(super) fn hold(&self, lit: Lit, which: Candidates) -> bool {
        self.holders.get(lit.variable()).is_some_and(|holders| match which {
            Candidates::Marked => holders.marked > 0,
            Candidates::All => holders.all > 0,
        })
    }

    pub fn mark(&self, xor: XorRef) -> u32 {
        self.entries[xor.0 as usize].mark
    }

    pub fn set_mark(&mut self, xor: XorRef, mark: u32) {
        let entry = &mut self.entries[xor.0 as usize];
        let change = i32::from(mark != 0) - i32::from(std::mem::replace(&mut entry.mark, mark) != 0);
        for &variable in entry.equation.variables.iter() {
            let marked = &mut self.holders[variable as usize].marked;
            *marked = marked.wrapping_add_signed(change);
        }
    }

    /// Those that are marked, live or not.
    pub fn marked(&self) -> impl Iterator<Item = XorRef> {
        (0..self.entries.len() as u32).map(XorRef).filter(|&xor| self.mark(xor) != 0)
    }

    /// Ends its life. Its variables are still held until it is discarded, which for a late original is never.
    pub fn withdraw(&mut self, xor: XorRef) {
        let entry = &mut self.entries[xor.0 as usize];
        entry.serial = Entry::NOT_LIVE;
        self.ids.remove(entry.id.0);
        self.search.remove(xor);
    }

    pub fn discard(&mut self, xor: XorRef) {
        self.set_mark(xor, 0);
        let variables = &self.entries[xor.0 as usize].equation.variables;
        variables.iter().for_each(|&variable| self.holders[variable as usize].all -= 1);
        self.free.push(xor);
    }

    pub fn remove(&mut self, xor: XorRef) {
        self.withdraw(xor);
        self.discard(xor);
    }

    /// Its literals. One that always holds needs a variable twice to be written.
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
    /// Makes an XOR live.
    pub fn add_xor(&mut self, id: ClauseId, numbers: &[i32]) -> Result<XorRef> {
        let xors = &mut self.xors;
        xors.expect_free(id)?;
        let xor = xors.free.pop().unwrap_or(XorRef(xors.entries.len() as u32));
        xors.entries.pad_with(xor.0 as usize + 1, Entry::default);
        let entry = &mut xors.entries[xor.0 as usize];
        xors.last_serial += 1;
        (entry.id, entry.serial) = (id, xors.last_serial);
        xors.sum.add_numbers(&mut self.db.variables, numbers);
        xors.sum.take(&mut entry.equation);
        xors.holders.pad(self.db.variables.len(), Holders::default());
        entry.equation.variables.iter().for_each(|&variable| xors.holders[variable as usize].all += 1);
        xors.ids.insert(id.0, xor);
        xors.search.add(xor, &xors.entries);
        Ok(xor)
    }

    /// Fails unless `numbers` say the same as the XOR.
    pub fn expect_same_xor(&mut self, xor: XorRef, numbers: &[i32], exit: Exit) -> Result<()> {
        let xors = &mut self.xors;
        let Entry { id, equation, .. } = &xors.entries[xor.0 as usize];
        xors.sum.add_numbers(&mut self.db.variables, numbers);
        xors.sum.add(equation);
        if xors.sum.take_is_trivial() {
            return Ok(());
        }
        let (given, held) = (list(numbers), list(xors.numbers(&self.db.variables, xor).iter()));
        Err(Error::malformed(format!("XOR {id} is {} as {given}, but was added as {held}", exit.verb())).about(*id))
    }

    /// Hands `sink` a step of this kind for a live XOR, with its literals.
    pub fn restate_xor(&self, kind: XorKind, id: ClauseId, place: Place, sink: &mut impl Sink) -> Result<()> {
        let numbers = self.xors.numbers(&self.db.variables, self.xors.expect_live(id, Exit::Deleted)?);
        sink.take(Step::Xor(XorStep::new(kind, id, &numbers)), place)
    }

    /// Hands `sink` an `f` step for each live clause and XOR.
    pub fn finalize(&self, sink: &mut impl Sink) -> Result<()> {
        self.db.finalize(sink)?;
        self.xors.live().iter().try_for_each(|&id| self.restate_xor(XorKind::Finalize, id, Place::NOWHERE, sink))
    }
}
