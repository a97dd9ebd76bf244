//! The writer's steps, and the validation of their arguments.
//!
//! Invariant: a step that reaches `Writer::log` has valid ids, literals and hints, and fits the limits. A proof has
//! ids in all its steps, or in none.

use super::Writer;
use crate::base::{Error, Result};
use crate::engine::set_hash;
use crate::proof::{Batch, ClauseId, Kind, Parts, Step};

/// Whether a slice holds 0 or the least number of its type, such as `i32::MIN`. Neither can be a literal or a hint,
/// because each is its own negation. They are the only numbers that become 0 when shifted left by one bit, and
/// `(x - 1) & !x` is negative only for `x == 0`. The test has no branch, so the compiler vectorises it.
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

/// Whether a step that holds a clause or an XOR has valid numbers, and fits the limits.
#[inline(always)]
fn is_valid(step: &Parts, has_id: bool, keys: &[u32]) -> bool {
    (!has_id || is_id(step.id))
        && step.lits.len() + step.witness.len() <= Batch::MAX_LITS
        && step.numbers.len() + keys.len() < Batch::MAX_STEP
        && !(any_zero_or_min!(step.lits) | any_zero_or_min!(step.witness) | any_zero_or_min!(step.numbers))
}

/// The error for a step that `validate_and_log` refuses. If all numbers of the step are valid, the only cause left is
/// that calls with and without ids were mixed.
#[cold]
fn fault(step: Parts, has_id: bool, keys: &[u32]) -> Error {
    let Parts { id, lits, witness, numbers: hints, .. } = step;
    let noun = if step.step().xor().is_some() { "XOR" } else { "clause" };
    let clause = if has_id { format!("{noun} {id}") } else { "a clause".to_owned() };
    let error = if has_id && !is_id(id) {
        return bad_id(id);
    } else if lits.len() + witness.len() > Batch::MAX_LITS {
        Error::limit(format!("{clause} is past the limit of 2^25-1 literals"))
    } else if hints.len() + keys.len() >= Batch::MAX_STEP {
        too_long()
    } else if let Some(lit) = lits.iter().chain(witness).find(|&lit| lit << 1 == 0) {
        Error::misuse(format!("{clause} has the literal {lit}, which names no variable"))
    } else if let Some(hint) = hints.iter().find(|&hint| hint << 1 == 0) {
        Error::misuse(format!("{clause} has the hint {hint}, which names no clause"))
    } else {
        mixed_ids()
    };
    if has_id { error.about(ClauseId(id)) } else { error }
}

impl Writer {
    #[inline(always)]
    fn validate_and_log(&mut self, step: Parts, has_id: bool, keys: &[u32]) -> Result<()> {
        if !is_valid(&step, has_id, keys) || !self.agrees_on_ids(has_id) {
            return self.refuse(fault(step, has_id, keys));
        }
        self.last_id = self.last_id.max(step.id);
        self.log(step, keys)
    }

    /// Logs a step that holds a clause or an XOR, and has an id.
    #[inline(always)]
    pub(super) fn clause(&mut self, step: Parts) -> Result<()> {
        self.validate_and_log(step, true, &[])
    }

    #[inline(always)]
    fn clause_without_id(&mut self, kind: Kind, lits: &[i32], keys: &[u32]) -> Result<()> {
        self.validate_and_log(Parts::new(kind, ClauseId::NONE.0, lits, &[]), false, keys)
    }

    /// Logs a step that is only a list of ids: a deletion by id, or a relocation.
    fn ids(&mut self, kind: Kind, ids: &[u64]) -> Result<()> {
        if ids.len() >= Batch::MAX_STEP {
            return self.refuse(too_long());
        } else if let Some(&id) = ids.iter().find(|&&id| !is_id(id)) {
            return self.refuse(bad_id(id));
        } else if !self.agrees_on_ids(true) {
            return self.refuse(mixed_ids());
        }
        self.last_id = ids.iter().fold(self.last_id, |last, &id| last.max(id));
        self.log(Parts::new(kind, 0, &[], bytemuck::cast_slice(ids)), &[])
    }

    fn untracked(&mut self, call: &str) -> Result<()> {
        self.refuse(Error::misuse(format!("{call} needs the option `track`")))
    }

    /// Introduces a clause of the formula.
    #[inline]
    pub fn original(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Parts::new(Kind::Original, id, lits, &[]))
    }

    /// Adds a lemma. `hints` may be empty. Otherwise they are the ids of the clauses that become unit once all literals
    /// of the lemma are false, in the order of propagation, and then the id of the conflicting clause.
    ///
    /// A lemma that is RAT on `lits[0]` has a group of hints for each clause that contains `-lits[0]`, as in LRAT: the
    /// negated id of that clause, and then the hints for the resolvent.
    #[inline]
    pub fn add(&mut self, id: u64, lits: &[i32], hints: &[i64]) -> Result<()> {
        self.clause(Parts::new(Kind::Add, id, lits, hints))
    }

    /// Adds a PR lemma. `witness` lists the literals that the step makes true, and must contain `lits[0]`.
    pub fn add_pr(&mut self, id: u64, lits: &[i32], witness: &[i32], hints: &[i64]) -> Result<()> {
        if !lits.first().is_some_and(|first| witness.contains(first)) {
            let cause = format!("the witness of clause {id} must hold the clause's first literal");
            return self.refuse(Error::misuse(cause).about(ClauseId(id)));
        }
        self.clause(Parts { witness, ..Parts::new(Kind::Add, id, lits, hints) })
    }

    /// Adds an SR lemma. Its substitution makes the literals of `witness` true, and maps the first literal of each pair
    /// to the second. Either `witness` must contain `lits[0]` or a pair must map its variable, but not both.
    ///
    /// The hints are grouped as for a RAT lemma in [`add`](Self::add). The group that begins with the negated `id`
    /// holds the hints for the lemma itself under the substitution.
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
                return self.clause(Parts { witness: &written, ..Parts::new(Kind::AddSr, id, lits, hints) });
            }
            _ => "must make its first literal true, or map it",
        };
        self.refuse(Error::misuse(format!("the substitution of clause {id} {cause}")).about(ClauseId(id)))
    }

    /// Replaces the live clause `id` by a lemma with the same id. In `hints`, `id` names the old clause. This call
    /// needs the option `track`.
    pub fn replace(&mut self, id: u64, lits: &[i32], hints: &[i64]) -> Result<()> {
        if !self.opening.settings.tracks {
            return self.untracked("replacing a clause");
        }
        self.clause(Parts::new(Kind::Replace, id, lits, hints))
    }

    /// Deletes a clause. Its literals may come in any order.
    #[inline]
    pub fn delete(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Parts::new(Kind::Delete, id, lits, &[]))
    }

    /// Deletes a clause by its id alone. This call needs the option `track`.
    pub fn delete_id(&mut self, id: u64) -> Result<()> {
        if self.opening.settings.tracks { self.ids(Kind::DeleteIds, &[id]) } else { self.untracked("deleting by id") }
    }

    /// Moves clauses from the first id of each pair to the second, all at once.
    pub fn reloc(&mut self, pairs: &[[u64; 2]]) -> Result<()> {
        if pairs.is_empty() { self.status() } else { self.ids(Kind::Relocate, pairs.as_flattened()) }
    }

    /// Says that a clause is still live at the end of the proof. With the option `track` this call is not needed,
    /// because the close finalizes all clauses that are left.
    #[inline]
    pub fn finalize(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.clause(Parts::new(Kind::Finalize, id, lits, &[]))
    }

    /// Introduces a clause of the formula, for a solver without ids. Instead of calling this for each clause, a solver
    /// can set the option `cnf` to the formula's file.
    pub fn original_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause_without_id(Kind::Original, lits, &[])
    }

    /// Adds a lemma, for a solver without ids.
    #[inline]
    pub fn add_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause_without_id(Kind::Add, lits, &[])
    }

    /// Adds a lemma with hints, for a solver without ids. Each hint is the [`clause_key`] of a live clause. A key that
    /// matches no live clause is dropped. If the remaining hints do not prove the lemma, elaboration repairs them.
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
        self.clause_without_id(Kind::Add, lits, keys)
    }

    /// Deletes a clause as DRAT does, for a solver without ids.
    #[inline]
    pub fn delete_lits(&mut self, lits: &[i32]) -> Result<()> {
        self.clause_without_id(Kind::Delete, lits, &[])
    }

    /// Writes a comment of one line. The comment also serves as the [`tag`](Self::tag) of all lemmas up to the next
    /// comment.
    pub fn comment(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if text.len() >= Batch::MAX_STEP {
            return self.refuse(too_long());
        } else if memchr::memchr3(b'\n', b'\r', 0, text).is_some() {
            return self.refuse(Error::misuse("a comment must not hold a line break or NUL"));
        }
        self.log(Parts::of(Step::Comment(text)), &[])
    }

    /// Labels the next lemma with a number of the caller's choice. [`stat`](crate::stat) and the option `rank` add up
    /// the cost of the lemmas by tag, which shows where hints would pay.
    pub fn tag(&mut self, tag: u64) -> Result<()> {
        self.log(Parts::of(Step::Tag(tag)), &[])
    }
}
