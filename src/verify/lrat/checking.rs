//! Checking a proof that was trimmed by its hints alone.
//!
//! It passes if each lemma is RUP by its hints in their order. A hint may be needless, as now and then in CaDiCaL's
//! proofs, and is then left out of the output. But if that was the clause's last use, the trimming was not tight.

use std::sync::Arc;

use bytemuck::cast_slice;

use super::marking::Unchecked;
use crate::base::{Buf, Monitor, Result};
use crate::engine::{LitSet, NumberedChains};
use crate::io::Thread;
use crate::options::JobSettings;
use crate::verify::trimmed::{Entry, HintPosition, LemmaKind, StackedLemma, TrimmedProof};

/// Lemmas in a row cite the same clauses, so a thread's share is made of runs of this many.
const RUN: u64 = 1024;
/// Each thread keeps all the clauses. That pays only if a lemma has this many hints on average.
const HINTS_WORTH_SHARING: u64 = 8;
/// With more needless hints than this, the list of them would follow the length of the proof.
const MOST_NEEDLESS_HINTS: usize = 1 << 16;

impl Unchecked {
    /// Returns the proof, and whether it is verified. If not, it is as it was.
    pub fn confirm(self, settings: &JobSettings, monitor: &Monitor) -> Result<(TrimmedProof, bool)> {
        let Self { proof, report, is_lifted } = self;
        if proof.rules.has_redundancy() || !is_lifted {
            return Ok((proof, false));
        }
        let is_worth_sharing = report.core_lemmas > RUN && report.core_hints > HINTS_WORTH_SHARING * report.core_lemmas;
        let shares = if settings.overlaps_io && is_worth_sharing { settings.threads.min(4) as u64 } else { 1 };
        let proof = Arc::new(proof);
        let spawn = |share| {
            let (proof, cancel) = (Arc::clone(&proof), monitor.cancel.clone());
            Thread::spawn("frat-check", move || proof.check_share((share, shares), |_, _| cancel.check()))
        };
        let threads: Vec<_> = (1..shares).map(spawn).collect::<Result<_>>()?;
        let mut outcomes = vec![proof.check_share((0, shares), |done, total| monitor.tick("checking", done, total))?];
        for mut thread in threads {
            outcomes.push(thread.join()?);
        }
        let mut proof = Arc::into_inner(proof).expect("the threads have ended");
        let is_verified = outcomes.iter().all(Option::is_some);
        if is_verified {
            outcomes.iter().flatten().for_each(|needless| proof.needless_hints.extend_from_slice(needless));
            proof.needless_hints.sort_unstable();
        }
        Ok((proof, is_verified))
    }
}

impl TrimmedProof {
    /// Checks one of so many shares of the lemmas. If they pass, it returns their needless hints.
    fn check_share(
        &self,
        (share, shares): (u64, u64),
        tick: impl Fn(u64, u64) -> Result<()>,
    ) -> Result<Option<Buf<HintPosition>>> {
        let mut chains = NumberedChains::new(&self.variables, self.highest_slot.index() + 1);
        let (mut variables, mut lits) = (self.variables.clone(), LitSet::default());
        for used in self.used_originals.iter() {
            lits.load(&mut variables, self.cnf.clause(used.cnf_index as usize));
            chains.set(used.slot.index(), &lits);
        }
        drop((variables, lits));
        let (mut number, mut all_pass, mut has_conclusion, mut needless) = (0, true, false, Buf::new());
        self.stack.read(tick, |entry| {
            if let (Entry::Lemma(lemma), true, false) = (entry, all_pass, has_conclusion) {
                all_pass = number / RUN % shares != share || passes(&mut chains, (number, lemma), &mut needless);
                has_conclusion = lemma.kind == LemmaKind::Conclusion;
                chains.set(lemma.slot.index(), lemma.lits);
                number += 1;
            }
            Ok(())
        })?;
        Ok((all_pass && has_conclusion).then_some(needless))
    }
}

#[inline]
fn passes(chains: &mut NumberedChains, (number, lemma): (u64, StackedLemma), needless: &mut Buf<HintPosition>) -> bool {
    let known = needless.len();
    let holds =
        chains.holds(lemma.lits, cast_slice(lemma.hints), |index| needless.push(HintPosition { lemma: number, index }));
    if needless.len() == known {
        return holds;
    }
    let mut last_uses: Buf<_> = lemma.last_uses.iter().copied().collect();
    last_uses.sort_unstable();
    let is_last_use = |hint: &HintPosition| last_uses.binary_search(&lemma.hints[hint.index]).is_ok();
    holds && needless.len() <= MOST_NEEDLESS_HINTS && !needless[known..].iter().any(is_last_use)
}
