//! FRAT's rules for ids, and the messages when a step breaks one.
//!
//! - A clause is added under an id that no live clause has.
//! - A step that deletes, finalizes, replaces or moves a clause names a live one.
//! - A `d` or `f` step gives the same set of literals as the clause has.
//! - The pairs of one `r` step move at once, and no id is a source twice or a target twice.
//!
//! XORs have ids of their own, under the same rules. The writer's tracking, the forward checker and the backward pass
//! all keep ids through these functions. They differ in how much [`History`] they have for the message.

use super::{ClauseDb, ClauseRef, Flag};
use crate::base::{Buf, Error, IdMap, list};
use crate::engine::lit::Lit;
use crate::engine::lit_set::LitSet;
use crate::proof::{ClauseId, Place};

/// How a clause gives up its id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    Deleted,
    Finalized,
    Replaced,
    /// It is set aside until it is restored.
    Weakened,
    /// To this other id.
    Moved(ClauseId),
}

impl Exit {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Deleted => "deleted",
            Self::Finalized => "finalized",
            Self::Replaced => "replaced",
            Self::Weakened => "weakened",
            Self::Moved(_) => "moved",
        }
    }
}

/// When and how an id was given up.
#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub id: ClauseId,
    pub added: Place,
    pub exit: Exit,
    pub left: Place,
}

impl Departure {
    /// Such as `added at line 3 and deleted at line 9`.
    fn describe(&self) -> String {
        let target = if let Exit::Moved(to) = self.exit { format!(" to {to}") } else { String::new() };
        format!("added{} and {}{target}{}", self.added.at(), self.exit.verb(), self.left.at())
    }
}

/// What the owner of a database remembers of its clauses, for the sake of messages.
pub(crate) trait History<Data> {
    /// Where a live clause was added.
    fn added(&self, db: &ClauseDb<Data>, clause: ClauseRef) -> Place;

    /// How an id was last given up, or else words that follow "was" and say what is known.
    fn departure(&self, id: ClauseId) -> Result<Departure, &'static str>;

    /// A remark to follow an id, such as ` (added at line 3)`. It may be empty.
    fn remark(&self, db: &ClauseDb<Data>, id: ClauseId) -> String {
        match db.get(id).map(|clause| self.added(db, clause)) {
            Some(added) => remark_on_addition(added),
            None => format!(" ({})", self.departure(id).map_or_else(str::to_owned, |gone| gone.describe())),
        }
    }
}

fn remark_on_addition(added: Place) -> String {
    if added == Place::NOWHERE { String::new() } else { format!(" (added{})", added.at()) }
}

/// For an owner that remembers nothing.
pub(crate) struct NoHistory;

impl<Data> History<Data> for NoHistory {
    fn added(&self, _: &ClauseDb<Data>, _: ClauseRef) -> Place {
        Place::NOWHERE
    }

    fn departure(&self, _: ClauseId) -> Result<Departure, &'static str> {
        Err("never added, or is deleted or moved already")
    }
}

/// A broken rule. The database is as it was before the step. `Ref` refers to a clause or to an XOR.
pub(crate) enum IdFault<Ref = ClauseRef> {
    /// A clause is added under the id of this live one.
    AddedOnto(Ref),
    /// A clause is moved to the id of this live one, which stays.
    MovedOnto(Ref),
    NotLive(ClauseId, Exit),
    SourceTwice(ClauseId),
    TargetTwice(ClauseId),
    /// The step gives other literals than the clause has. They are held as a message shows them.
    OtherLiterals(Ref, Exit, String),
}

impl<Ref: Copy + Default> IdFault<Ref> {
    #[inline]
    pub fn unless_free(ids: &IdMap<Ref>, id: ClauseId) -> Result<(), Self> {
        ids.get(id.0).map_or(Ok(()), |owner| Err(Self::AddedOnto(owner)))
    }

    #[inline]
    pub fn unless_live(ids: &IdMap<Ref>, id: ClauseId, exit: Exit) -> Result<Ref, Self> {
        ids.get(id.0).ok_or(Self::NotLive(id, exit))
    }

    /// `noun` is "clause" or "XOR". `describe` gives the id and the literals of one, and where it was added.
    #[cold]
    pub(in crate::engine) fn into_error(
        self,
        noun: &str,
        describe: impl Fn(Ref) -> (ClauseId, String, Place),
        departure: impl Fn(ClauseId) -> Result<Departure, &'static str>,
    ) -> Error {
        let (id, held, added) = match self {
            Self::AddedOnto(owner) | Self::MovedOnto(owner) | Self::OtherLiterals(owner, ..) => describe(owner),
            Self::NotLive(id, _) | Self::SourceTwice(id) | Self::TargetTwice(id) => (id, String::new(), Place::NOWHERE),
        };
        let in_use = format!("but its id is in use by {held}{}", remark_on_addition(added));
        let cause = match self {
            Self::AddedOnto(_) => format!("{noun} {id} is added, {in_use}"),
            Self::MovedOnto(_) => format!("a clause is moved to {id}, {in_use}"),
            Self::NotLive(_, exit) => match (exit.verb(), departure(id)) {
                (verb, Ok(gone)) if gone.exit.verb() == verb => {
                    format!("{noun} {id} is {verb} twice: it was {}", gone.describe())
                }
                (verb, Ok(gone)) => format!("{noun} {id} is {verb}, but is not live: it was {}", gone.describe()),
                (verb, Err(known)) => format!("{noun} {id} is {verb}, but was {known}"),
            },
            Self::SourceTwice(_) => format!("clause {id} is moved twice in one step"),
            Self::TargetTwice(_) => format!("two clauses are moved to {id}"),
            Self::OtherLiterals(_, exit, given) => {
                format!("{noun} {id} is {} as {given}, but was added{} as {held}", exit.verb(), added.at())
            }
        };
        Error::malformed(cause).about(id)
    }
}

impl IdFault {
    #[cold]
    pub fn explain<Data>(self, db: &ClauseDb<Data>, history: &impl History<Data>) -> Error {
        let describe = |clause| (db.id(clause), db.show(db.lits(clause)), history.added(db, clause));
        self.into_error("clause", describe, |id| history.departure(id))
    }
}

impl<Data> ClauseDb<Data> {
    /// Turns a broken rule into an error, for an owner that remembers no history.
    #[inline]
    pub fn explained<T>(&self, outcome: Result<T, IdFault>) -> Result<T, Error> {
        outcome.map_err(|fault| fault.explain(self, &NoHistory))
    }

    #[inline]
    pub fn expect_free(&self, id: ClauseId) -> Result<(), IdFault> {
        IdFault::unless_free(&self.ids, id)
    }

    #[inline]
    pub fn expect_live(&self, id: ClauseId, exit: Exit) -> Result<ClauseRef, IdFault> {
        IdFault::unless_live(&self.ids, id, exit)
    }

    /// Loads `numbers` into `set`, and holds them against the clause.
    #[inline]
    pub fn expect_lits(
        &mut self,
        clause: ClauseRef,
        numbers: &[i32],
        set: &mut LitSet,
        exit: Exit,
    ) -> Result<(), IdFault> {
        self.load(numbers, set);
        if set.equals(self.lits(clause)) { Ok(()) } else { Err(IdFault::OtherLiterals(clause, exit, list(numbers))) }
    }

    /// Adds a live clause, whose literals must not repeat.
    #[inline]
    pub fn insert(&mut self, id: ClauseId, lits: &[Lit]) -> Result<ClauseRef, IdFault> {
        let clause = self.arena.allocate(id, lits, &[Flag::Live]);
        if !self.ids.insert(id.0, clause) {
            self.arena.release(clause);
            self.expect_free(id)?;
        }
        Ok(clause)
    }

    /// Moves all clauses from the first id of their pair to the second, at once.
    pub fn relocate(&mut self, pairs: impl Iterator<Item = [ClauseId; 2]>) -> Result<(), IdFault> {
        let mut moving = Buf::new();
        let outcome = self.unlist_sources(pairs, &mut moving).and_then(|()| self.list_targets(&moving));
        for &(clause, target) in moving.iter() {
            match outcome {
                Ok(()) => self.arena.set_id(clause, target),
                Err(_) => _ = self.ids.insert(self.arena.id(clause).0, clause),
            }
        }
        outcome
    }

    /// Frees each source id, and appends its clause and its target to `moving`.
    fn unlist_sources(
        &mut self,
        pairs: impl Iterator<Item = [ClauseId; 2]>,
        moving: &mut Buf<(ClauseRef, ClauseId)>,
    ) -> Result<(), IdFault> {
        for [source, target] in pairs {
            let Some(clause) = self.ids.remove(source.0) else {
                let was_source = moving.iter().any(|&(clause, _)| self.id(clause) == source);
                return Err(if was_source {
                    IdFault::SourceTwice(source)
                } else {
                    IdFault::NotLive(source, Exit::Moved(target))
                });
            };
            moving.push((clause, target));
        }
        Ok(())
    }

    /// Lists each clause under its target. If one target is taken, none is listed.
    fn list_targets(&mut self, moving: &[(ClauseRef, ClauseId)]) -> Result<(), IdFault> {
        let Some(failed) = moving.iter().position(|&(clause, target)| !self.ids.insert(target.0, clause)) else {
            return Ok(());
        };
        for (_, target) in &moving[..failed] {
            self.ids.remove(target.0);
        }
        let (_, target) = moving[failed];
        Err(self.get(target).map_or(IdFault::TargetTwice(target), IdFault::MovedOnto))
    }
}
