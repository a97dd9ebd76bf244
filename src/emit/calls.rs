//! The writer's steps, and the validation of their arguments.
//!
//! Invariant: a step that reaches the block has valid ids, literals and hints, and fits the limits. A proof has
//! ids in all its steps, or in none.

use super::Writer;
use crate::base::{Error, Result};
use crate::engine::set_hash;
use crate::proof::{Batch, ClauseId, Kind, Parts, XorKind};

/// Whether a slice holds 0 or the least number of its type, which are the two that are their own negation.
/// The test has no branch, so the compiler vectorises it.
macro_rules! any_zero_or_min {
    ($numbers:expr) => {
        $numbers.iter().fold(0, |signs, &number| signs | (number << 1).wrapping_sub(1) & !(number << 1)) < 0
    };
}
pub(super) use any_zero_or_min;

/// The key by which a solver without ids cites a clause, see [`Writer::add_lits_hinted`].
///
/// The literals must not repeat, and may be in any order. The key is the wrapping sum of the keys of the single
/// literals, so a solver can keep those in a table. Keys may differ between releases, and must not be stored.
#[inline]
pub fn clause_key(lits: &[i32]) -> u32 {
    set_hash(lits)
}

pub(super) fn is_id(id: u64) -> bool {
    (1..=ClauseId::MAX.0).contains(&id)
}

pub(super) fn bad_id(id: u64) -> Error {
    Error::misuse(format!("an id must be from 1 to 2^63-1, not {id}"))
}

pub(super) fn mixed_ids() -> Error {
    Error::misuse("calls with ids and calls without them cannot be mixed in one proof")
}

fn too_long() -> Error {
    Error::limit("past the limit of 2^30 numbers in one step")
}

/// A step that holds a clause or an XOR.
#[derive(Clone, Copy)]
pub(super) struct Clause<'a> {
    pub kind: Kind,
    pub id: Option<u64>,
    pub lits: &'a [i32],
    pub witness: &'a [i32],
    pub hints: &'a [i64],
    /// The hints of a lemma without an id.
    pub keys: &'a [u32],
    /// It is set if the step is about an XOR.
    pub xor: Option<XorKind>,
}

impl<'a> Clause<'a> {
    pub fn new(kind: Kind, id: Option<u64>, lits: &'a [i32]) -> Self {
        Self { kind, id, lits, witness: &[], hints: &[], keys: &[], xor: None }
    }

    #[inline]
    fn is_valid(&self) -> bool {
        self.id.is_none_or(is_id)
            && self.lits.len() + self.witness.len() <= Batch::MAX_LITS
            && self.hints.len() + self.keys.len() < Batch::MAX_STEP
            && !(any_zero_or_min!(self.lits) | any_zero_or_min!(self.witness) | any_zero_or_min!(self.hints))
    }

    #[cold]
    fn fault(&self) -> Error {
        let clause = self
            .id
            .map_or("a clause".to_owned(), |id| format!("{} {id}", if self.xor.is_some() { "XOR" } else { "clause" }));
        let error = if let Some(id) = self.id.filter(|&id| !is_id(id)) {
            return bad_id(id);
        } else if self.lits.len() + self.witness.len() > Batch::MAX_LITS {
            Error::limit(format!("{clause} is past the limit of 2^25-1 literals"))
        } else if self.hints.len() + self.keys.len() >= Batch::MAX_STEP {
            too_long()
        } else if let Some(lit) = self.lits.iter().chain(self.witness).find(|&lit| lit << 1 == 0) {
            Error::misuse(format!("{clause} has the literal {lit}, which names no variable"))
        } else if let Some(hint) = self.hints.iter().find(|&hint| hint << 1 == 0) {
            Error::misuse(format!("{clause} has the hint {hint}, which names no clause"))
        } else {
            mixed_ids()
        };
        self.id.into_iter().fold(error, |error, id| error.about(ClauseId(id)))
    }
}

impl Writer {
    #[inline(always)]
    pub(super) fn clause(&mut self, clause: Clause) -> Result<()> {
        if !clause.is_valid() || !self.agrees_on_ids(clause.id.is_some()) {
            return self.refuse(clause.fault());
        }
        self.last_id = self.last_id.max(clause.id.unwrap_or(0));
        if self.lane.is_some() && clause.witness.is_empty() && clause.keys.is_empty() && clause.xor.is_none() {
            let Clause { kind, lits, hints: numbers, .. } = clause;
            if self.queue_directly(Parts { kind, tail: 0, id: clause.id.unwrap_or(0), lits, numbers, text: &[] }) {
                return Ok(());
            }
        }
        self.append(clause.lits.len() + clause.witness.len(), clause.hints.len() + clause.keys.len(), |batch, step| {
            batch.lits.extend_from_slice(clause.lits);
            batch.lits.extend_from_slice(clause.witness);
            batch.numbers.extend_from_slice(clause.hints);
            batch.numbers.extend(clause.keys.iter().map(|&key| key.into()));
            batch.end_step(
                clause.kind,
                clause.id.unwrap_or(0),
                clause.xor.map_or(clause.witness.len(), |kind| kind as usize),
                step,
            );
        })
    }

    fn ids(&mut self, kind: Kind, ids: &[u64]) -> Result<()> {
        if ids.len() >= Batch::MAX_STEP {
            return self.refuse(too_long());
        } else if let Some(&id) = ids.iter().find(|&&id| !is_id(id)) {
            return self.refuse(bad_id(id));
        } else if !self.agrees_on_ids(true) {
            return self.refuse(mixed_ids());
        }
        self.last_id = ids.iter().fold(self.last_id, |last, &id| last.max(id));
        self.append(0, ids.len(), |batch, step| {
            batch.numbers.extend_from_slice(bytemuck::cast_slice(ids));
            batch.end_step(kind, 0, 0, step);
        })
    }

    fn untracked(&mut self, call: &str) -> Result<()> {
        self.refuse(Error::misuse(format!("{call} needs the option `track`")))
    }

    /// Introduces a clause of the formula.
    #[inline]
    pub fn original(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Original, Some(id), lits))
    }

    /// Adds a lemma. `hints` are the clauses that become unit, in order, and then the conflict;
    /// they may be empty. For RAT on `lits[0]`, a negated id opens the hints for that candidate.
    #[inline]
    pub fn add(&mut self, id: u64, lits: &[i32], hints: &[i64]) -> Result<()> {
        self.clause(Clause { hints, ..Clause::new(Kind::Add, Some(id), lits) })
    }

    /// Adds a PR lemma. `witness` must hold `lits[0]`.
    pub fn add_pr(&mut self, id: u64, lits: &[i32], witness: &[i32], hints: &[i64]) -> Result<()> {
        if !lits.first().is_some_and(|first| witness.contains(first)) {
            let cause = format!("the witness of clause {id} must hold the clause's first literal");
            return self.refuse(Error::misuse(cause).about(ClauseId(id)));
        }
        self.clause(Clause { witness, hints, ..Clause::new(Kind::Add, Some(id), lits) })
    }

    /// Adds an SR lemma. Its substitution makes the `witness` true, and maps the first literal of each pair to the
    /// second. The witness must hold `lits[0]`, unless a pair maps that. A negated `id` opens the hints for the lemma
    /// itself.
    pub fn add_sr(&mut self, id: u64, lits: &[i32], witness: &[i32], pairs: &[[i32; 2]], hints: &[i64]) -> Result<()> {
        if pairs.is_empty() {
            return self.add_pr(id, lits, witness, hints);
        }
        let is_mapped = |lit: i32| pairs.iter().any(|[from, _]| from.unsigned_abs() == lit.unsigned_abs());
        let cause = match lits.first() {
            Some(&pivot) if witness.contains(&pivot) && is_mapped(pivot) => {
                "maps the variable of its first literal twice"
            }
            Some(&pivot) if witness.contains(&pivot) || is_mapped(pivot) => {
                let others = witness.iter().copied().filter(|&lit| lit != pivot);
                let written =
                    [pivot].into_iter().chain(others).chain([pivot]).chain(pairs.as_flattened().iter().copied());
                let written: Vec<i32> = written.collect();
                return self.clause(Clause { witness: &written, hints, ..Clause::new(Kind::AddSr, Some(id), lits) });
            }
            _ => "must make its first literal true, or map it",
        };
        self.refuse(Error::misuse(format!("the substitution of clause {id} {cause}")).about(ClauseId(id)))
    }

    /// Replaces a live clause by a lemma, under the same id. `hints` may name the old clause. Needs `track`.
    pub fn replace(&mut self, id: u64, lits: &[i32], hints: &[i64]) -> Result<()> {
        if !self.opening.settings.tracks {
            return self.untracked("replacing a clause");
        }
        self.clause(Clause { hints, ..Clause::new(Kind::Replace, Some(id), lits) })
    }

    /// Deletes a clause. Its literals may come in any order.
    #[inline]
    pub fn delete(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Delete, Some(id), lits))
    }

    /// Deletes a clause by its id alone. Needs `track`.
    pub fn delete_id(&mut self, id: u64) -> Result<()> {
        if self.opening.settings.tracks { self.ids(Kind::DeleteIds, &[id]) } else { self.untracked("deleting by id") }
    }

    /// Moves clauses from the first id of each pair to the second, all at once.
    pub fn reloc(&mut self, pairs: &[[u64; 2]]) -> Result<()> {
        if pairs.is_empty() { self.status() } else { self.ids(Kind::Relocate, pairs.as_flattened()) }
    }

    /// Says that a clause is live at the end of the proof. With `track`, closing does this.
    #[inline]
    pub fn finalize(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Finalize, Some(id), lits))
    }

    /// Introduces a clause of the formula, for a solver without ids. The option `cnf` does so for a whole file.
    pub fn original_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Original, None, lits))
    }

    /// Adds a lemma, for a solver without ids.
    #[inline]
    pub fn add_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Add, None, lits))
    }

    /// Adds a lemma with hints, for a solver without ids. Each hint is the [`clause_key`] of a live clause. A key
    /// that names none is dropped, and hints that do not hold are repaired like any others.
    ///
    /// ```
    /// let mut proof = frat::Writer::open(None, &frat::Options::new())?;
    /// for clause in [[1, 2], [1, -2], [-1, 2], [-1, -2]] {
    ///     proof.original_lits(&clause)?;
    /// }
    /// proof.add_lits_hinted(&[1], &[frat::clause_key(&[2, 1]), frat::clause_key(&[1, -2])])?;
    /// assert_eq!(proof.close_and_elaborate(None, None, None)?.hints_used, 1);
    /// # Ok::<(), frat::Error>(())
    /// ```
    #[inline]
    pub fn add_lits_hinted(&mut self, lits: &[i32], keys: &[u32]) -> Result<()> {
        self.clause(Clause { keys, ..Clause::new(Kind::Add, None, lits) })
    }

    /// Deletes a clause as DRAT does, for a solver without ids.
    #[inline]
    pub fn delete_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause(Clause::new(Kind::Delete, None, lits))
    }

    /// Writes a comment of one line. It is also the tag of the lemmas up to the next comment.
    pub fn comment(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if text.len() >= Batch::MAX_STEP {
            return self.refuse(too_long());
        } else if memchr::memchr3(b'\n', b'\r', 0, text).is_some() {
            return self.refuse(Error::misuse("a comment must not hold a line break or NUL"));
        }
        let has_room = self.block.batch.has_room_for_comment(text);
        self.append_slowly(has_room, |batch, step| batch.push_comment(text, step))
    }

    /// Tags the next lemma, so that [`stat`](crate::stat) and the option `rank` can tell where hints would pay.
    pub fn tag(&mut self, tag: u64) -> Result<()> {
        self.append(0, 0, |batch, step| batch.end_step(Kind::Tag, tag, 0, step))
    }
}
