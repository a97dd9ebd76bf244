//! The writer's calls for XOR reasoning.

use super::Writer;
use crate::base::{Error, Result};
use crate::proof::{ClauseId, Kind, Parts, XorKind};

impl Writer {
    fn xor(&mut self, kind: XorKind, id: u64, lits: &[i32], hints: &[i64]) -> Result<()> {
        self.clause(Parts::new(kind.into(), id, lits, hints))
    }

    fn expect_hints(&mut self, id: u64, are_valid: bool, rule: &str) -> Result<()> {
        if are_valid {
            Ok(())
        } else {
            self.refuse(Error::misuse(format!("the hints for {id} {rule}")).about(ClauseId(id)))
        }
    }

    /// Introduces an XOR of the formula, which is an `x` line of the CNF. It says that an odd number of these literals
    /// are true. XORs have their own space of ids: an XOR and a clause may have the same id.
    ///
    /// ```
    /// let mut proof = frat::Writer::open(None, &frat::Options::new().with("track", "true")?)?;
    /// proof.xor_original(1, &[1, 2])?;
    /// proof.xor_original(2, &[2, 3])?;
    /// proof.xor_original(3, &[1, 3])?;
    /// proof.add_from_xors(1, &[], &[1, 2, 3])?;
    /// assert_eq!(proof.close_and_elaborate(None, None, None)?.core_xors, 3);
    /// # Ok::<(), frat::Error>(())
    /// ```
    pub fn xor_original(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.xor(XorKind::Original, id, lits, &[])
    }

    /// Adds an XOR that is the sum of live XORs. `xors` holds the ids of those XORs, which may be left out. `xors` may
    /// end with the negated ids of unit clauses, which are added to the sum and so cancel their variables.
    pub fn xor_add(&mut self, id: u64, lits: &[i32], xors: &[i64]) -> Result<()> {
        self.expect_hints(id, xors.is_sorted_by_key(|&hint| hint < 0), "must have their unit clauses last")?;
        self.xor(XorKind::Sum, id, lits, xors)
    }

    /// Adds an XOR that live clauses encode: each clause of the XOR's direct encoding must be live, or be subsumed by a
    /// live clause. `clauses` holds the ids of those live clauses, and may be empty.
    pub fn xor_from_clauses(&mut self, id: u64, lits: &[i32], clauses: &[i64]) -> Result<()> {
        self.expect_hints(id, clauses.iter().all(|&hint| hint > 0), "must be ids of clauses")?;
        self.xor(XorKind::FromClauses, id, lits, clauses)
    }

    /// Adds a clause that follows from the sum of live XORs. `xors` holds the ids of those XORs, and may be empty.
    pub fn add_from_xors(&mut self, id: u64, lits: &[i32], xors: &[i64]) -> Result<()> {
        self.expect_hints(id, xors.iter().all(|&hint| hint > 0), "must be ids of XORs")?;
        self.clause(Parts::new(Kind::AddFromXors, id, lits, xors))
    }

    /// Deletes an XOR. `lits` may be any literals that state the same XOR, such as `[-1, -2]` for `[1, 2]`.
    pub fn xor_delete(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.xor(XorKind::Delete, id, lits, &[])
    }

    /// Like [`finalize`](Self::finalize), for an XOR that is still live at the end of the proof.
    pub fn xor_finalize(&mut self, id: u64, lits: &[i32]) -> Result<()> {
        self.xor(XorKind::Finalize, id, lits, &[])
    }
}
