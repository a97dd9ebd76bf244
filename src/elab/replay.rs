//! The second pass: the recorded lemmas in the solver's order, under dense ids.

use std::sync::Arc;

use super::spill::{Kind, Record, Records};
use crate::cnf::Cnf;
use crate::convert::Repeats;
use crate::engine::{Lit, Variables};
use crate::error::{Place, Result};
use crate::format::{LratWriter, Token};
use crate::id_map::IdMap;
use crate::memory::Buf;
use crate::monitor::Monitor;
use crate::options::Options;
use crate::step::{ClauseId, Lemma, Lift, Sink, Step};

/// A verified proof, cut down to what its goal uses.
pub(crate) struct Trimmed {
    pub cnf: Arc<Cnf>,
    pub(super) variables: Variables,
    pub(super) records: Records,
    pub(super) slots: u32,
    /// The slot and index of each used original, by index. Two `o` steps may share an index.
    pub(super) origins: Buf<[u32; 2]>,
    /// Under assumptions no clause of the CNF is deleted, so that derivations can be merged.
    pub(super) keeps_originals: bool,
}

impl Trimmed {
    /// The indices of the used clauses of the CNF, ascending.
    pub fn core(&self) -> impl Iterator<Item = usize> + Clone {
        self.twins().map(|twins| twins[0][1] as usize)
    }

    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let mut core = self.core().peekable();
        (0..self.cnf.len()).filter(move |index| core.next_if_eq(index).is_none())
    }

    fn twins(&self) -> impl Iterator<Item = &[[u32; 2]]> + Clone {
        self.origins.chunk_by(|a, b| a[1] == b[1])
    }

    pub fn write_lrat(&self, writer: &mut LratWriter, options: &Options, monitor: &Monitor) -> Result<()> {
        if !self.keeps_originals {
            let mut unused = self.unused().map(|index| index as i64 + 1).peekable();
            while unused.peek().is_some() {
                writer.delete(&unused.by_ref().take(1024).collect::<Buf<_>>())?;
            }
        }
        let token = |lit| Token::new(writer.encoding, self.variables.number(Lit(lit)).into());
        let lits = (0..2 * self.variables.len() as u32).map(token).collect();
        let target = Target::Lrat { writer, lits, slots: Buf::new(), comments: options.comments };
        Replay::new(self, target, options).run(monitor)
    }

    /// Hands `sink` the used originals, the lemmas with their hints, and deletions by id.
    pub fn feed(&self, sink: &mut dyn Sink, options: &Options, monitor: &Monitor) -> Result<()> {
        for index in self.core() {
            sink.take(Step::Original(ClauseId(index as u64 + 1), self.cnf.clause(index)), Place::NOWHERE)?;
        }
        Replay::new(self, Target::Steps { sink, last: ClauseId(self.cnf.len() as u64) }, options).run(monitor)
    }
}

enum Target<'a> {
    /// Each literal and id is encoded once, into a table by literal or by slot.
    Lrat {
        writer: &'a mut LratWriter,
        lits: Buf<Token>,
        slots: Buf<Token>,
        comments: bool,
    },
    Steps {
        sink: &'a mut dyn Sink,
        last: ClauseId,
    },
}

impl Target<'_> {
    fn add(&mut self, lemma: Lemma) -> Result<ClauseId> {
        match self {
            Self::Lrat { writer, .. } => writer.add(lemma),
            Self::Steps { sink, last } => {
                last.0 += 1;
                sink.take(Step::Add(Lemma { id: *last, ..lemma }), Place::NOWHERE).map(|()| *last)
            }
        }
    }

    fn delete(&mut self, ids: &[i64]) -> Result<()> {
        match self {
            Self::Lrat { writer, .. } => writer.delete(ids),
            Self::Steps { sink, .. } => sink.take(Step::Forget(ids), Place::NOWHERE),
        }
    }

    fn comment(&mut self, text: &[u8]) -> Result<()> {
        match self {
            Self::Lrat { comments: false, .. } => Ok(()),
            Self::Lrat { writer, .. } => writer.comment(text),
            Self::Steps { sink, .. } => sink.take(Step::Comment(text), Place::NOWHERE),
        }
    }
}

/// A lemma in the output's numbers.
#[derive(Default)]
struct Spelled {
    lits: Buf<i32>,
    witness: Buf<i32>,
    hints: Buf<i64>,
}

impl Spelled {
    fn lemma(&self) -> Lemma<'_> {
        Lemma { id: ClauseId::NONE, lits: &self.lits, witness: &self.witness, hints: &self.hints }
    }
}

struct Replay<'a, 'b> {
    trimmed: &'a Trimmed,
    target: Target<'b>,
    lift: Lift,
    /// By slot.
    ids: Buf<i64>,
    /// For the ids that several slots have: how many of these are not yet spent.
    sharers: IdMap<u32>,
    /// For the clean copy of an original that stays live: that original, which needs the same groups.
    copies: IdMap<i64>,
    spelled: Spelled,
}

impl<'a, 'b> Replay<'a, 'b> {
    fn new(trimmed: &'a Trimmed, mut target: Target<'b>, options: &Options) -> Self {
        let mut ids = Buf::new();
        ids.pad(trimmed.slots as usize + 1, 0);
        if let Target::Lrat { slots, .. } = &mut target {
            slots.pad(ids.len(), Token::default());
        }
        let (sharers, copies, spelled) = Default::default();
        Self { trimmed, target, lift: Lift::new(&options.assumptions), ids, sharers, copies, spelled }
    }

    fn name(&mut self, slot: u32, id: i64) {
        self.ids[slot as usize] = id;
        if let Target::Lrat { writer, slots, .. } = &mut self.target {
            slots[slot as usize] = Token::new(writer.encoding, id);
        }
    }

    /// Gives the originals their slots. cake_lpr does not propagate one that repeats a literal, so that is copied.
    fn introduce_originals(&mut self) -> Result<()> {
        let mut repeats = Repeats::default();
        for twins in self.trimmed.twins() {
            let original = [i64::from(twins[0][1]) + 1];
            let lits = self.trimmed.cnf.clause(twins[0][1] as usize);
            let (clean, mut id) = (repeats.clean(Lemma::new(ClauseId::NONE, lits, &original)), original[0]);
            if clean.lits.len() < lits.len() && !is_tautology(clean.lits) {
                id = self.target.add(clean)?.hint();
                if self.trimmed.keeps_originals {
                    self.copies.insert(id as u64, original[0]);
                } else {
                    self.target.delete(&original)?;
                }
            }
            if twins.len() > 1 {
                self.sharers.insert(id as u64, twins.len() as u32);
            }
            twins.iter().for_each(|&[slot, _]| self.name(slot, id));
        }
        Ok(())
    }

    fn run(mut self, monitor: &Monitor) -> Result<()> {
        self.introduce_originals()?;
        let (plain, mut goal) = (self.lift.is_idle() && self.sharers.len() == 0, None);
        let tick = |done, total| monitor.tick("writing", done, total);
        self.trimmed.records.replay(tick, |record| match (record.kind, &mut self.target) {
            (Kind::Comment, target) => target.comment(&record.lits.iter().map(|&byte| byte as u8).collect::<Buf<_>>()),
            // What was recorded for a later goal is void. The goal waits for the last comments.
            _ if goal.is_some() => Ok(()),
            (Kind::Rup, Target::Lrat { writer, lits, slots, .. }) if plain => {
                self.ids[record.slot as usize] = writer.add_tokens((lits, record.lits), (slots, record.hints))?.hint();
                writer.delete_tokens(slots, record.spent);
                slots[record.slot as usize] = writer.last_token();
                Ok(())
            }
            (Kind::Goal, _) => {
                self.spell(record);
                goal = Some(std::mem::take(&mut self.spelled));
                Ok(())
            }
            _ => self.lemma(record),
        })?;
        goal.map_or(Ok(()), |goal| self.target.add(goal.lemma()).map(drop))
    }

    fn spell(&mut self, record: Record) {
        let Spelled { lits, witness, hints } = &mut self.spelled;
        for (numbers, lits) in [(&mut *lits, record.lits), (witness, record.witness)] {
            numbers.clear();
            numbers.extend(lits.iter().map(|&lit| self.trimmed.variables.number(Lit(lit))));
        }
        self.lift.apply(lits);
        hints.clear();
        for (index, group) in record.hints.split(|&slot| slot == 0).enumerate() {
            let mut ids = group.iter().map(|&slot| self.ids[slot as usize]);
            match (index > 0).then(|| ids.next()).flatten() {
                None => hints.extend(ids),
                Some(candidate) => {
                    for candidate in [candidate].into_iter().chain(self.copies.get(candidate as u64)) {
                        hints.push(-candidate);
                        hints.extend(ids.clone());
                    }
                }
            }
        }
    }

    fn lemma(&mut self, record: Record) -> Result<()> {
        self.spell(record);
        let id = self.target.add(self.spelled.lemma())?;
        let (spent, cnf) = (&mut self.spelled.hints, &self.trimmed.cnf);
        spent.clear();
        for id in record.spent.iter().map(|&slot| self.ids[slot as usize]) {
            match self.sharers.remove(id as u64) {
                Some(left @ 2..) => _ = self.sharers.insert(id as u64, left - 1),
                _ if self.trimmed.keeps_originals && id as usize <= cnf.len() => {}
                _ => spent.push(id),
            }
        }
        self.target.delete(spent)?;
        self.name(record.slot, id.hint());
        Ok(())
    }
}

fn is_tautology(lits: &[i32]) -> bool {
    let mut variables = IdMap::default();
    !lits.iter().all(|lit| variables.insert(lit.unsigned_abs().into(), ()))
}
