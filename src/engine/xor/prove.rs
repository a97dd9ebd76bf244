//! Proving the three kinds of step in XOR reasoning: an XOR that is a sum of XORs, an XOR that follows from clauses,
//! and a clause that follows from a sum of XORs.
//!
//! A step is first tried with the solver's hints. If they fail, hints are searched for. The hints that the search finds
//! go through the same check as the solver's, so the search need not be trusted.

use super::refusal::XorFault;
use super::subsumption::{ClauseBits, MOST_VARIABLES, SubsumptionCheck};
use super::sum::Equation;
use super::{XorRef, Xors};
use crate::base::{Buf, Cancel, Error, Result, list};
use crate::engine::Engine;
use crate::engine::db::ClauseRef;
use crate::engine::lit::Lit;
use crate::engine::lit_set::LitSet;
use crate::engine::lrat_lemma::is_tautology;
use crate::engine::proof::Hints;
use crate::options::Strictness;
use crate::proof::{ClauseId, Lemma, Report, XorKind, XorStep};

/// The proof of one step of XOR reasoning. Its buffers are reused from step to step.
#[derive(Clone, Default)]
pub(crate) struct XorProof {
    /// For a step that derives an XOR: the literals of that XOR, without repeats. For a step that derives a clause:
    /// those literals of the clause whose variables occur in the sum.
    pub lits: Buf<Lit>,
    /// The summands. There are none for an XOR from clauses.
    pub xors: Buf<XorRef>,
    /// For a sum: the unit clauses that cancel variables. For an XOR from clauses: the clauses that imply the XOR.
    pub clauses: Buf<ClauseRef>,
    hints: Hints,
    goal: Equation,
    /// For a step that derives a clause: all literals of that clause.
    pub clause: LitSet,
}

impl XorProof {
    pub fn count(&self, report: &mut Report) {
        self.hints.count(report);
    }
}

impl<Data> Engine<Data> {
    /// Runs `check` with the solver's hints, and if those fail, with a search. The flag that `check` gets says whether
    /// to search, and `check` returns the fault that it has found, if any. The search runs in strict mode too, so that
    /// the message can distinguish a wrong step from a right step with wrong hints.
    fn by_hints_or_search(
        &mut self,
        (noun, id, lits): (&str, ClauseId, &[i32]),
        (has_hints, strictness): (bool, Strictness),
        mut check: impl FnMut(&mut Self, bool) -> Result<Option<XorFault>>,
    ) -> Result<Hints> {
        let Some(of_hints) = check(self, false)? else {
            return Ok(if has_hints { Hints::Used } else { Hints::Missing });
        };
        let of_search = check(self, true)?.map(|fault| self.describe_xor_fault(&fault));
        let of_hints = || self.describe_xor_fault(&of_hints);
        let cause = match (of_search, has_hints, strictness) {
            (None, true, Strictness::Lenient) => return Ok(Hints::Repaired),
            (None, false, Strictness::Lenient | Strictness::RightHints) => return Ok(Hints::Missing),
            (None, true, _) => format!("follows, but strict mode refuses its hints; {}", of_hints()),
            (None, false, _) => "follows, but has no hints, and strict mode refuses to search".to_owned(),
            (Some(obstacle), true, _) if obstacle != of_hints() => {
                format!("does not follow: {obstacle}; {}", of_hints())
            }
            (Some(obstacle), ..) => format!("does not follow: {obstacle}"),
        };
        Err(Error::invalid(format!("{noun} {id} {} {cause}", list(lits))).about(id))
    }

    /// Proves a sum or an XOR from clauses.
    pub fn prove_xor(
        &mut self,
        step: XorStep,
        strictness: Strictness,
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<()> {
        self.xors.sum.add_numbers(&mut self.db.variables, step.lits);
        self.xors.sum.take(&mut proof.goal);
        proof.lits.clear();
        proof.lits.extend(proof.goal.lits());
        if step.kind == XorKind::FromClauses && proof.lits.len() > MOST_VARIABLES {
            return Err(Error::limit(format!(
                "XOR {} comes from clauses, and is past the limit of 64 variables",
                step.id
            ))
            .about(step.id));
        }
        let (hints, units) = step.split_hints();
        proof.hints = self.by_hints_or_search(
            ("XOR", step.id, step.lits),
            (!hints.is_empty(), strictness),
            |engine, searches| {
                let hints = (!searches).then_some(hints);
                if step.kind == XorKind::Sum {
                    engine.check_sum(hints, units, cancel, proof)
                } else {
                    engine.check_from_clauses(hints, cancel, proof)
                }
            },
        )?;
        Ok(())
    }

    /// Proves a clause from a sum of XORs. Every assignment that falsifies the clause must falsify the sum.
    pub fn prove_from_xors(
        &mut self,
        lemma: &Lemma,
        strictness: Strictness,
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<()> {
        self.db.load(lemma.lits, &mut proof.clause);
        proof.hints = self.by_hints_or_search(
            ("clause", lemma.id, lemma.lits),
            (!lemma.hints.is_empty(), strictness),
            |engine, searches| engine.check_clause(lemma.lits, (!searches).then_some(lemma.hints), cancel, proof),
        )?;
        Ok(())
    }

    /// Checks that XORs and unit clauses add up to `proof.goal`. If `hints` is `None`, the XORs are searched for. The
    /// unit clauses are never searched for: only those among the solver's `units` are used.
    fn check_sum(
        &mut self,
        hints: Option<&[i64]>,
        units: &[i64],
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<Option<XorFault>> {
        let mut unit_lits = Buf::new();
        for id in units.iter().map(|&hint| ClauseId::of_hint(hint)) {
            let lits = self.db.get(id).map(|clause| (clause, self.unassumed_lits(clause).collect::<Buf<_>>()));
            match lits.filter(|(_, lits)| lits.len() == 1) {
                Some((clause, lits)) => unit_lits.push((clause, lits[0])),
                None if hints.is_some() => return Ok(Some(XorFault::NoLiveUnit(id))),
                None => {}
            }
        }
        let found = match hints {
            Some(hints) => self.look_up_xors(hints, &mut proof.xors),
            None => {
                let units: Buf<Lit> = unit_lits.iter().map(|unit| unit.1).collect();
                self.search_xors(&[(&proof.goal, &units)], cancel, &mut proof.xors)?
            }
        };
        if found.is_some() {
            return Ok(found);
        }
        self.add_up(&proof.xors);
        self.xors.sum.add(&proof.goal);
        proof.clauses = unit_lits.iter().filter(|unit| self.xors.sum.cancel(unit.1)).map(|unit| unit.0).collect();
        Ok((!self.xors.sum.take_is_trivial()).then(|| self.wrong_sum(&proof.xors)))
    }

    /// Checks that the negation of the clause contradicts a sum of XORs. If `hints` is `None`, the XORs are searched
    /// for.
    fn check_clause(
        &mut self,
        numbers: &[i32],
        hints: Option<&[i64]>,
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<Option<XorFault>> {
        proof.clauses.clear();
        let found = match hints {
            Some(hints) => self.look_up_xors(hints, &mut proof.xors),
            None if is_tautology(numbers) => self.look_up_xors(&[], &mut proof.xors),
            // Usually the sum is the XOR of all the clause's literals, so that is the first goal. The second goal is
            // more general: any sum that becomes 0 = 1 under the negation of the clause.
            None => {
                self.xors.sum.add_numbers(&mut self.db.variables, numbers);
                self.xors.sum.take(&mut proof.goal);
                let contradiction = Equation { variables: Buf::new(), is_odd: true };
                let negated: Buf<Lit> = proof.clause.iter().map(|&lit| !lit).collect();
                self.search_xors(&[(&proof.goal, &[]), (&contradiction, &negated)], cancel, &mut proof.xors)?
            }
        };
        if found.is_some() {
            return Ok(found);
        }
        self.add_up(&proof.xors);
        proof.lits.assign(&proof.clause);
        proof.lits.retain(|&lit| self.xors.sum.cancel(!lit));
        self.xors.sum.take(&mut proof.goal);
        let holds = (proof.goal.variables.is_empty() && proof.goal.is_odd) || is_tautology(numbers);
        Ok((!holds).then(|| self.wrong_sum(&proof.xors)))
    }

    /// Overwrites `into` with the XORs that the hints name. An XOR that always holds changes no sum, and is left out.
    fn look_up_xors(&self, hints: &[i64], into: &mut Buf<XorRef>) -> Option<XorFault> {
        into.clear();
        for id in hints.iter().map(|&hint| ClauseId::of_hint(hint)) {
            let Some(xor) = self.xors.get(id) else { return Some(XorFault::NoLiveXor(id)) };
            if !self.xors.equation(xor).is_trivial() {
                into.push(xor);
            }
        }
        None
    }

    /// Looks for XORs that add up to one of the `goals`. Each goal comes with unit literals, which may cancel variables.
    fn search_xors(
        &mut self,
        goals: &[(&Equation, &[Lit])],
        cancel: &Cancel,
        into: &mut Buf<XorRef>,
    ) -> Result<Option<XorFault>> {
        let mut seeds = Buf::new();
        for (wanted, units) in goals {
            seeds.extend_from_slice(&wanted.variables);
            seeds.extend(units.iter().map(|lit| lit.variable() as u32));
        }
        let Xors { search, entries, .. } = &mut self.xors;
        let is_found = search.run((entries, self.db.variables.len()), &seeds, cancel, |basis| {
            goals.iter().any(|(wanted, units)| basis.solve(wanted, units, into))
        })?;
        search.remember(if is_found { into } else { &[] }, entries);
        Ok((!is_found).then_some(XorFault::NoSum))
    }

    fn add_up(&mut self, summands: &[XorRef]) {
        let xors = &mut self.xors;
        summands.iter().for_each(|xor| xors.sum.add(&xors.entries[xor.0 as usize].equation));
    }

    fn wrong_sum(&mut self, summands: &[XorRef]) -> XorFault {
        let mut sum = Equation::default();
        self.add_up(summands);
        self.xors.sum.take(&mut sum);
        XorFault::WrongSum(sum)
    }

    /// The literals of a clause that the assumptions do not falsify.
    fn unassumed_lits(&self, clause: ClauseRef) -> impl Iterator<Item = Lit> {
        self.db.lits(clause).iter().copied().filter(|&lit| !self.assumptions.falsify(&[lit]))
    }

    /// Checks that clauses imply the XOR `proof.goal`. If `hints` is `None`, the clauses are searched for.
    fn check_from_clauses(
        &mut self,
        hints: Option<&[i64]>,
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<Option<XorFault>> {
        let Some(hints) = hints else { return self.search_clauses(cancel, proof) };
        let mut clauses = Buf::new();
        for id in hints.iter().map(|&hint| ClauseId::of_hint(hint)) {
            let Some(clause) = self.db.get(id) else { return Ok(Some(XorFault::NoLiveClause(id))) };
            clauses.push(clause);
        }
        self.check_subsumption(&clauses, false, cancel, proof)
    }

    /// Searches the live clauses for some that imply the XOR `proof.goal`. Every clause of an XOR's direct encoding has
    /// all the XOR's variables, so the clauses of the rarest variable are tried first, and the long occurrence list of
    /// a variable that many XORs share is not read. Only if that fails are the clauses of all the variables tried.
    fn search_clauses(&mut self, cancel: &Cancel, proof: &mut XorProof) -> Result<Option<XorFault>> {
        let lits_of = |variable: u32| [Lit(2 * variable), Lit(2 * variable + 1)];
        self.occurrences.start(&mut self.db);
        let count = |&variable: &u32| {
            lits_of(variable).map(|lit| self.occurrences.rough_count(&self.db, lit)).iter().sum::<usize>()
        };
        let variables = proof.goal.variables.clone();
        let (rarest, mut fault) = (variables.iter().copied().min_by_key(count), None);
        for tried in [rarest.as_slice(), &variables] {
            let mut clauses = if variables.is_empty() { self.db.live() } else { Buf::new() };
            tried
                .iter()
                .flat_map(|&variable| lits_of(variable))
                .for_each(|lit| clauses.extend_from_slice(self.holding(lit)));
            clauses.retain(|&clause| self.db.arena.is_live(clause));
            clauses.sort_and_dedup();
            fault = self.check_subsumption(&clauses, true, cancel, proof)?;
            if fault.is_none() {
                break;
            }
        }
        Ok(fault)
    }

    /// Checks that each assignment which falsifies `proof.goal` falsifies one of the `clauses`. The clauses that the
    /// check has used are put into `proof.clauses`.
    fn check_subsumption(
        &self,
        clauses: &[ClauseRef],
        was_searched: bool,
        cancel: &Cancel,
        proof: &mut XorProof,
    ) -> Result<Option<XorFault>> {
        let variables = &proof.goal.variables;
        let as_bits: Buf<_> = clauses.iter().filter_map(|&clause| self.bits_of(clause, variables)).collect();
        proof.xors.clear();
        proof.clauses.clear();
        let mut check = SubsumptionCheck { xor: &proof.goal, used: &mut proof.clauses, cancel };
        let gap = check.find_gap(&as_bits)?;
        proof.clauses.sort_and_dedup();
        Ok(gap.map(|values| {
            let lits: Buf<_> = (0..)
                .zip(variables.iter())
                .map(|(bit, &variable)| Lit(2 * variable + (values >> bit & 1) as u32))
                .collect();
            XorFault::MissingClause { lits, was_searched }
        }))
    }

    /// The clause as bit masks over `variables`, without the literals that the assumptions falsify. Returns `None` for
    /// a clause that cannot help: a tautology, or a clause with a remaining literal whose variable is not in
    /// `variables`.
    fn bits_of(&self, clause: ClauseRef, variables: &[u32]) -> Option<ClauseBits> {
        let mut bits = ClauseBits { clause, fixed: 0, values: 0 };
        for &lit in self.db.lits(clause) {
            match variables.iter().position(|&variable| variable as usize == lit.variable()) {
                _ if self.assumptions.falsify(&[lit]) => {}
                Some(bit) if bits.fixed >> bit & 1 == 0 => {
                    bits.fixed |= 1 << bit;
                    bits.values |= u64::from(!lit.is_positive()) << bit;
                }
                Some(_) | None => return None,
            }
        }
        Some(bits)
    }
}
