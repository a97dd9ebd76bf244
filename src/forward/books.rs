//! The rules for ids, and the messages when a step breaks one.

use super::history::{Departure, Exit, History, at};
use crate::engine::{ClauseRef, Formula, Lit, Misplaced};
use crate::error::{Error, Place, Result, list};
use crate::memory::Buf;
use crate::step::ClauseId;

/// What is known of a live clause. Its note is its index among the entries.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub added: Place,
    /// Its id in the streamed LRAT, or 0.
    pub lrat: i64,
    /// The index of the clause of the CNF that it stands for.
    pub origin: Option<u32>,
}

impl Entry {
    pub fn new(added: Place) -> Self {
        Self { added, lrat: 0, origin: None }
    }
}

#[derive(Default)]
pub(super) struct Books {
    entries: Buf<Entry>,
    free: Buf<u32>,
    lits: Buf<Lit>,
    pub history: History,
}

fn sorted(formula: &Formula, clause: ClauseRef) -> String {
    let mut numbers: Buf<_> = formula.numbers(clause).collect();
    numbers.sort_unstable_by_key(|lit| (lit.abs(), *lit));
    list(numbers.iter())
}

impl Books {
    pub fn open(&mut self, formula: &mut Formula, clause: ClauseRef, entry: Entry) {
        let index = self.free.pop().unwrap_or(self.entries.len() as u32);
        self.entries.pad(index as usize + 1, entry);
        self.entries[index as usize] = entry;
        formula.arena.set_note(clause, index);
    }

    pub fn entry(&self, formula: &Formula, clause: ClauseRef) -> Entry {
        self.entries[formula.arena.note(clause) as usize]
    }

    pub fn close(&mut self, formula: &Formula, clause: ClauseRef, exit: Exit, left: Place) -> Entry {
        let entry = self.entry(formula, clause);
        self.free.push(formula.arena.note(clause));
        self.history.record(Departure { id: formula.arena.id(clause), added: entry.added, exit, left });
        entry
    }

    pub fn lrat_id(&self, formula: &Formula, clause: ClauseRef) -> i64 {
        formula.arena.bystander(clause).map_or_else(|| self.entry(formula, clause).lrat, |index| index as i64 + 1)
    }

    /// ` (added at line 3 and deleted at line 9)`, or as much of that as applies.
    pub fn story(&self, formula: &Formula, id: ClauseId) -> String {
        match formula.get(id).map(|clause| self.entry(formula, clause).added) {
            Some(Place::NOWHERE) => String::new(),
            Some(added) => format!(" (added{})", at(added)),
            None => format!(" ({})", self.history.find(id).map_or_else(str::to_owned, |gone| gone.story())),
        }
    }

    #[inline]
    pub fn expect_free(&self, formula: &Formula, id: ClauseId) -> Result<()> {
        formula.get(id).map_or(Ok(()), |clause| Err(self.in_use(formula, clause, &format!("clause {id} is added"))))
    }

    #[cold]
    fn in_use(&self, formula: &Formula, holder: ClauseRef, event: &str) -> Error {
        let id = formula.arena.id(holder);
        Error::malformed(format!(
            "{event}, but its id is in use by {}{}",
            sorted(formula, holder),
            self.story(formula, id)
        ))
        .about(id)
    }

    #[inline]
    pub fn expect_live(&self, formula: &Formula, id: ClauseId, exit: Exit) -> Result<ClauseRef> {
        formula.get(id).ok_or_else(|| self.not_live(id, exit))
    }

    #[cold]
    fn not_live(&self, id: ClauseId, exit: Exit) -> Error {
        let verb = exit.verb();
        let cause = match self.history.find(id) {
            Ok(gone) if gone.exit.verb() == verb => format!("clause {id} is {verb} twice: it was {}", gone.story()),
            Ok(gone) => format!("clause {id} is {verb}, but is not live: it was {}", gone.story()),
            Err(why) => format!("clause {id} is {verb}, but was {why}"),
        };
        Error::malformed(cause).about(id)
    }

    #[inline]
    pub fn expect_same(&mut self, formula: &mut Formula, clause: ClauseRef, numbers: &[i32], exit: Exit) -> Result<()> {
        formula.load(numbers, &mut self.lits);
        if formula.matches(clause, &self.lits) {
            return Ok(());
        }
        let (id, added) = (formula.arena.id(clause), at(self.entry(formula, clause).added));
        let (given, held) = (list(numbers), sorted(formula, clause));
        Err(Error::malformed(format!("clause {id} is {} as {given}, but was added{added} as {held}", exit.verb()))
            .about(id))
    }

    pub fn relocate(&mut self, formula: &mut Formula, pairs: &[[i64; 2]], left: Place) -> Result<()> {
        let pairs = pairs.iter().map(|pair| pair.map(ClauseId::of_hint));
        let twice = |cause: String, id| Err(Error::malformed(cause).about(id));
        match formula.relocate(pairs.clone()) {
            Ok(()) => {}
            Err(Misplaced::Unknown(id)) if formula.get(id).is_some() => {
                return twice(format!("clause {id} is moved twice in one step"), id);
            }
            Err(Misplaced::Unknown(id)) => return Err(self.not_live(id, Exit::Moved(id))),
            Err(Misplaced::InUse(id)) => {
                return match formula.get(id).filter(|_| pairs.clone().all(|pair| pair[0] != id)) {
                    Some(holder) => Err(self.in_use(formula, holder, &format!("a clause is moved to {id}"))),
                    None => twice(format!("two clauses are moved to {id}"), id),
                };
            }
        }
        for (id, to, clause) in pairs.filter_map(|[from, to]| Some((from, to, formula.get(to)?))) {
            self.history.record(Departure {
                id,
                added: self.entry(formula, clause).added,
                exit: Exit::Moved(to),
                left,
            });
        }
        Ok(())
    }
}
