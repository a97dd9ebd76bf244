//! Originals that come after a RAT or PR step, which must have held for them too.
//!
//! With the CNF, each of its clauses that is not live is a bystander: a candidate all the same. If
//! a step fails only for a bystander's sake, that clause is barred from the rest of the proof.
//! Without the CNF, an original is barred if it holds a literal that a witness has falsified.

use std::sync::Arc;

use super::history::at;
use crate::cnf::Cnf;
use crate::engine::{Engine, Originals};
use crate::error::{Error, Place, Result, list};
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::step::ClauseId;

pub(super) struct Latecomers {
    originals: Option<Originals>,
    /// By index in the CNF: how many live clauses stand for it.
    holders: Buf<u32>,
    /// By index in the CNF, or else by literal: the step that barred it.
    barred: IdMap<Option<Place>>,
}

fn key(lit: i32) -> u64 {
    u64::from(lit.unsigned_abs()) << 1 | u64::from(lit < 0)
}

impl Latecomers {
    pub fn new(cnf: Option<Arc<Cnf>>, assumptions: &[i32]) -> Self {
        let holders = cnf.iter().flat_map(|cnf| cnf.clauses()).map(|_| 0).collect();
        Self { originals: cnf.map(|cnf| Originals::new(cnf, assumptions)), holders, barred: IdMap::default() }
    }

    /// Admits an original, and returns its index and its literals in the CNF. This may change the loaded set.
    pub fn admit(&mut self, engine: &mut Engine, id: ClauseId, numbers: &[i32]) -> Result<Option<(usize, &[i32])>> {
        let (found, barred) = match &mut self.originals {
            Some(originals) => {
                let index = originals.find(&mut engine.formula, id, numbers)?;
                let barred = index.and_then(|index| self.barred.get(index as u64)?);
                (
                    index.map(|index| (index, originals.cnf.clause(index))),
                    barred.map(|step| (step, "fails on it".to_owned())),
                )
            }
            None => {
                let falsified = numbers.iter().find_map(|&lit| Some((self.barred.get(key(lit))??, lit)));
                (None, falsified.map(|(step, lit)| (step, format!("falsifies its literal {lit}"))))
            }
        };
        let Some((step, why)) = barred else { return Ok(found) };
        let clause = format!("the original clause {id} {}", list(numbers));
        Err(Error::invalid(format!("{clause} comes too late: the RAT or PR step{} {why}", at(step))).about(id))
    }

    /// Notes that one more, or one fewer, live clause stands for the clause of the CNF at `index`.
    pub fn hold(&mut self, engine: &mut Engine, index: usize, held: bool) {
        let holders = &mut self.holders[index];
        *holders = if held { *holders + 1 } else { *holders - 1 };
        engine.set_bystander(index, *holders == 0);
    }

    pub fn bar(&mut self, index: usize, step: Place) {
        self.barred.insert(index as u64, Some(step));
    }

    pub fn witnessed(&mut self, witness: impl Iterator<Item = i32>, step: Place) {
        if self.originals.is_none() {
            witness.for_each(|lit| _ = self.barred.insert(key(-lit), Some(step)));
        }
    }
}
