//! The verdict of a cube run whose parts were verified by other processes.
//!
//! The process that has verified a part issues a *receipt*, which names the formula and the cube that the part refutes.
//! The formula is unsatisfiable if the cover is verified, and each cube that the cover uses has a receipt for this very
//! formula. Receipts are never stored, so every run verifies all of its parts again. They are not signed either: the
//! workers of a run, and the scheduler that carries their results, are trusted to hand on what the library has issued.

use bytemuck::{Pod, Zeroable, cast_slice, pod_collect_to_vec};

use super::{TrimmedProof, Verified};
use crate::base::{Buf, Error, Result, Status, list};
use crate::proof::{ClauseId, Cnf, Report, sorted_set};

/// The start of a receipt. The literals of the cube follow, and then indices of clauses in the CNF.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Receipt {
    /// The place of the part among those that the cover uses.
    position: i64,
    formula_checksum: i64,
    /// The least variable that a RAT, PR or SR step of the part changes, or `i64::MAX`.
    least_pivot: i64,
    /// How many ids the part's piece takes.
    lemmas: i64,
    counts: [u64; 7],
    cube_len: i64,
    clauses_len: i64,
}

/// The counts of the parts that add up to the counts of the whole, besides `core_lemmas`.
fn summed_counts(report: &mut Report) -> [&mut u64; 7] {
    let Report { steps, lemmas, core_hints, hints_used, rat_lemmas, pr_lemmas, sr_lemmas, .. } = report;
    [steps, lemmas, core_hints, hints_used, rat_lemmas, pr_lemmas, sr_lemmas]
}

/// Each process reads the formula for itself. Equal checksums show that the file was not changed by accident between
/// those readings. A CRC is no defence against a change that is made on purpose.
fn checksum(cnf: &Cnf) -> i64 {
    let mut crc = flate2::Crc::new();
    for (end, lits) in cnf.clauses().map(|clause| (0, clause)).chain(cnf.xors().map(|xor| (i32::MIN, xor))) {
        crc.update(cast_slice(lits));
        crc.update(&end.to_ne_bytes());
    }
    crc.sum().into()
}

/// Issues the receipts of one task. The merge needs to know only the last part that uses each clause. So the task goes
/// through its parts from the last to the first, and a receipt names a clause only if no receipt before it has done so.
pub(crate) struct Receipts {
    formula_checksum: i64,
    /// By clause of the CNF: whether a later part of this task uses the clause.
    is_used_later: Buf<bool>,
}

impl Receipts {
    pub fn new(cnf: &Cnf) -> Self {
        Self { formula_checksum: checksum(cnf), is_used_later: cnf.clauses().map(|_| false).collect() }
    }

    /// `report` is that of verifying `part`.
    pub fn issue(&mut self, position: usize, part: &Verified<TrimmedProof>, report: &Report) -> Buf<i64> {
        let is_last_use = |&index: &usize| !std::mem::replace(&mut self.is_used_later[index], true);
        let clauses: Buf<i64> = part.core().filter(is_last_use).map(|index| index as i64).collect();
        let receipt = Receipt {
            position: position as i64,
            formula_checksum: self.formula_checksum,
            least_pivot: part.rules.least_pivot.map_or(i64::MAX, i64::from),
            lemmas: (report.core_lemmas + part.clean_copies()) as i64,
            counts: summed_counts(&mut report.clone()).map(|count| *count),
            cube_len: part.assumptions().len() as i64,
            clauses_len: clauses.len() as i64,
        };
        let cube = part.assumptions().iter().map(|&lit| i64::from(lit));
        cast_slice(&[receipt]).iter().copied().chain(cube).chain(clauses.iter().copied()).collect()
    }
}

/// What the receipts of a run have said so far.
pub(crate) struct CheckedParts<'a> {
    negated_cubes: &'a Cnf,
    formula: (String, i64),
    /// By position: the index of the part's cube, and the part's lemmas once its receipt has come.
    parts: Buf<(usize, Option<i64>)>,
    /// By clause of the CNF: the position of the last part that uses the clause.
    last_users: Buf<Option<u32>>,
    least_pivot: i64,
    counts: Report,
}

impl<'a> CheckedParts<'a> {
    /// `report` is that of verifying the `cover`, and `name` is that of the CNF.
    pub fn new(cover: &'a Verified<TrimmedProof>, report: &Report, cnf: &Cnf, name: String) -> Self {
        let &Report { lemmas, core_lemmas, core_hints, .. } = report;
        Self {
            negated_cubes: cover.cnf(),
            formula: (name, checksum(cnf)),
            parts: cover.core().map(|index| (index, None)).collect(),
            last_users: cnf.clauses().map(|_| None).collect(),
            least_pivot: i64::MAX,
            counts: Report { originals: cnf.len() as u64, lemmas, core_lemmas, core_hints, ..Report::default() },
        }
    }

    /// Takes the receipts of one task.
    pub fn take(&mut self, receipts: &[u8]) -> Result<()> {
        let numbers: Vec<i64> = pod_collect_to_vec(receipts);
        let mut rest = &numbers[..];
        while !rest.is_empty() {
            let mut next = |len| rest.split_off(..len).expect("a receipt is whole");
            let receipt: Receipt = cast_slice(next(size_of::<Receipt>() / size_of::<i64>()))[0];
            let (cube, clauses) = (next(receipt.cube_len as usize), next(receipt.clauses_len as usize));
            if receipt.formula_checksum != self.formula.1 {
                return Err(Error::new(Status::Io, "it has changed during the run").in_file(&self.formula.0));
            }
            let (cube_index, lemmas) = &mut self.parts[receipt.position as usize];
            let (needed, derived) = (self.negated_cubes.clause(*cube_index), cube.iter().map(|&lit| -lit as i32));
            if *sorted_set(needed) != *sorted_set(&derived.collect::<Buf<_>>()) {
                return Err(Error::invalid(format!("the part for the clause {} is about another cube", list(needed))));
            }
            *lemmas = Some(receipt.lemmas);
            self.least_pivot = self.least_pivot.min(receipt.least_pivot);
            self.counts.core_lemmas += receipt.lemmas as u64;
            summed_counts(&mut self.counts).into_iter().zip(receipt.counts).for_each(|(sum, count)| *sum += count);
            for &index in clauses {
                let last_user = &mut self.last_users[index as usize];
                *last_user = (*last_user).max(Some(receipt.position as u32));
            }
        }
        Ok(())
    }

    /// The verdict of the run.
    pub fn complete(self) -> Result<Verified<Self>> {
        match self.parts.iter().find(|(_, lemmas)| lemmas.is_none()) {
            Some((index, _)) => Err(Error::new(Status::NoRefutation, format!("cube {} was not checked", index + 1))),
            None => Ok(Verified::vouch_for(self, 0)),
        }
    }
}

impl Verified<CheckedParts<'_>> {
    pub fn report(&self) -> Report {
        let used = self.last_users.iter().enumerate().filter(|(_, last_user)| last_user.is_some());
        let core_ids: Vec<u64> = used.map(|(index, _)| ClauseId::of_cnf_index(index).0).collect();
        Report { core_clauses: core_ids.len() as u64, core_ids, ..self.counts.clone() }
    }

    /// Whether the parts still hold behind one another. There the conclusions of the earlier parts are live, and would be
    /// candidates of a RAT, PR or SR step that changes a variable of a cube.
    pub fn can_be_lifted(&self) -> bool {
        i64::from(self.negated_cubes.variables) < self.least_pivot
    }

    /// For each part: the index of its cube, and the first and the last id of its piece.
    fn placements(&self) -> impl Iterator<Item = (usize, i64, i64)> {
        self.parts.iter().scan(self.last_users.len() as i64, |last_id, &(cube_index, lemmas)| {
            let first_id = *last_id + 1;
            *last_id += lemmas?;
            Some((cube_index, first_id, *last_id))
        })
    }

    /// The last id of the last piece.
    pub fn last_id(&self) -> i64 {
        self.placements().last().map_or(0, |(_, _, last_id)| last_id)
    }

    /// By cube: the id of the clause that negates the cube, or 0 if the cover does not use that clause.
    pub fn conclusions(&self) -> Buf<i64> {
        let mut ids: Buf<i64> = self.negated_cubes.clauses().map(|_| 0).collect();
        self.placements().for_each(|(cube_index, _, last_id)| ids[cube_index] = last_id);
        ids
    }

    /// The arguments of `lift` for all parts: `is_lsr`, and then for each part its first id, its number of lemmas, and the
    /// clauses that it deletes, which end in 0. Each clause is deleted by its last user, or else by the first part.
    pub fn plan(&self, is_lsr: bool) -> Buf<i64> {
        let mut deleted: Buf<(u32, i64)> = self.last_users.iter().map(|user| user.unwrap_or(0)).zip(1..).collect();
        deleted.sort_unstable();
        let (mut plan, mut deleted) = (Buf::from_iter([i64::from(is_lsr)]), deleted.iter().peekable());
        for ((_, first_id, last_id), position) in self.placements().zip(0..) {
            plan.extend_from_slice(&[first_id, last_id + 1 - first_id]);
            while let Some(&(_, id)) = deleted.next_if(|(user, _)| *user == position) {
                plan.push(id);
            }
            plan.push(0);
        }
        plan
    }
}
