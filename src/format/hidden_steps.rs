//! Deciding about bytes of binary FRAT that can be read both as a comment and as a step.
//!
//! A binary comment runs from a `c` to a zero byte, and may hold line feeds. A solver that prints its own lines into
//! the proof's stream ends them with a line feed. So the bytes `c hi\noA"\0` are either one comment, or the line `c hi`
//! followed by the original 65 with the literal 17, all of whose bytes happen to be printable. The parser reads such
//! bytes as a comment, and this module decides whether that comment *hides* a step.
//!
//! The rest of the file usually decides. A hidden addition is real if a later step cites, moves, deletes or finalizes
//! its clause, and a hidden original is also real if the CNF has that clause. A hidden deletion is real if a clause
//! with that id and exactly those literals is live. A query and its answer confirm each other in the same way. To
//! collect this evidence, the whole file is read once more when a reader meets the first comment that may hide a step.
//!
//! Invariant: no step is dropped silently. If the file does not decide, the user gets a warning. A comment that may
//! still hide an original keeps its bytes, and later models must satisfy its [`possible_originals`], so that the models
//! are right whichever way the bytes were meant. In all other comments this module replaces line feeds by spaces, so
//! that later code cannot find a step in them.

use super::cursor::{Comments, Cursor};
use super::form::Form;
use super::window::{Fault, Window, Windows};
use crate::base::{Buf, Cancel, IdMap, Result, Warnings, mix};
use crate::io::Input;
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Cnf, Lemma, Place, Step, XorKind, XorStep, sorted_set};

const BINARY_FRAT: Form = Form::new(Dialect::Frat, Encoding::Binary);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Decision {
    /// As a step, the bytes would contradict the rest of the file.
    Comment,
    Step,
    /// The file does not decide, and the bytes are read as a comment.
    #[default]
    PerhapsComment,
    /// The file does not decide, and the bytes are read as a step, which is then checked like any other step.
    PerhapsStep,
}

/// The decision for each comment of one file that may hide a step.
#[derive(Default)]
pub(super) struct HiddenSteps {
    /// Indexed by [`comment_id`]. The map is empty if the file cannot be read a second time, as with a long pipe.
    decisions: IdMap<Decision>,
}

/// Identifies a comment by its offset plus one, so that 0 can stand for no comment.
fn comment_id(comment: Place) -> u64 {
    comment.number() + 1
}

/// How many line feeds, counted from the end of a comment, are tried as the start of a hidden step. The step itself
/// contains a line feed only where it encodes a number such as the literal 5 or the id 10, so the step begins after one
/// of the last few line feeds.
const LAST_LINES_TRIED: usize = 8;

/// Returns each step that the end of a comment can be read as, alone in a batch and with its own place. The likeliest
/// step comes first: it begins right after the lines that look like a solver's output. The other steps begin after
/// later line feeds.
fn hidden_steps(text: &[u8], comment: Place) -> impl Iterator<Item = Batch> + use<> {
    let (mut bytes, mut starts) = (Buf::new(), Buf::new());
    if text.contains(&b'\n') {
        [b"c", text, b"\0"].into_iter().for_each(|part| bytes.extend_from_slice(part));
        starts = memchr::memrchr_iter(b'\n', &bytes).take(LAST_LINES_TRIED).map(|line_feed| line_feed + 1).collect();
        starts.reverse();
        let mut cursor = Cursor::<false>::new(&Window::at_start(&bytes, true), Comments::BetweenSteps);
        if cursor.skip_solver_lines().is_ok() {
            starts = [cursor.at].into_iter().chain(starts.iter().copied().filter(|&start| start > cursor.at)).collect();
        }
    }
    (0..starts.len()).filter_map(move |index| {
        let (start, mut batch) = (starts[index], Batch::default());
        BINARY_FRAT.parse(&mut Window::new(&bytes[start..], comment.number() + start as u64, true), &mut batch).ok()?;
        let has_step = batch.steps_without_comments().next().is_some();
        has_step.then_some(batch)
    })
}

/// Returns each original that the end of a comment can be read as, alone in a batch.
pub(crate) fn possible_originals(comment: &[u8]) -> impl Iterator<Item = Batch> + use<> {
    hidden_steps(comment, Place::NOWHERE).filter(|hidden| is_original(hidden.step(0)))
}

impl HiddenSteps {
    /// Reads all of `input`, and decides about each comment in it. A syntax error ends this pass but is not returned,
    /// since the job's own reader will report it.
    pub fn of_file(input: Input, cnf: Option<&Cnf>) -> Result<Self> {
        let (mut windows, mut batch, mut ledger) = (Windows::new(input), Batch::default(), Ledger::default());
        loop {
            batch.clear();
            let read = windows.advance(|window| BINARY_FRAT.parse(window, &mut batch));
            (0..batch.len()).for_each(|index| ledger.take(batch.step(index), batch.place(index)));
            match read {
                Ok(true) => {}
                Err(Fault::Other(error)) if !error.blames_input() => return Err(error),
                Ok(false) | Err(_) => return ledger.finish(cnf, windows.input.cancel()),
            }
        }
    }

    /// Whether any comment of the batch may hide a step.
    pub fn are_possible_in(batch: &Batch) -> bool {
        let hides_step = |text| hidden_steps(text, Place::NOWHERE).next().is_some();
        (0..batch.len()).any(|index| batch.step(index).comment().is_some_and(hides_step))
    }

    /// Replaces each comment of the batch that hides a step by that step. `is_log` says that the job expects queries.
    pub fn reveal(&self, batch: &mut Batch, is_log: bool, file: &str, warnings: &Warnings) {
        let mut revealed = Batch::default();
        (revealed.place_kind, revealed.progress) = (batch.place_kind, batch.progress);
        for index in 0..batch.len() {
            let (step, place) = (batch.step(index), batch.place(index));
            let Some(text) = step.comment() else {
                revealed.push(step, place.number());
                continue;
            };
            let mut readings = hidden_steps(text, place);
            let hidden = readings.next();
            let decision = hidden.as_ref().map_or(Decision::Comment, |it| self.decision(it.step(0), place, is_log));
            let holds_original = |reading: &Batch| is_original(reading.step(0));
            let may_hide_original = match decision {
                Decision::Step | Decision::PerhapsStep => false,
                Decision::PerhapsComment if hidden.as_ref().is_some_and(holds_original) => true,
                Decision::PerhapsComment | Decision::Comment => readings.any(|other| holds_original(&other)),
            };
            if may_hide_original || matches!(decision, Decision::PerhapsComment | Decision::PerhapsStep) {
                let taken = if decision == Decision::PerhapsStep { "the latter" } else { "a comment" };
                warnings.add_first_of_kind(
                    &format!("{file}: some bytes read both as a comment and as a solver's line followed by a step"),
                    &format!(", as at {place}, where they are taken for {taken}; give the proof a file of its own"),
                );
            }
            match (hidden, decision) {
                (Some(hidden), Decision::Step | Decision::PerhapsStep) => {
                    revealed.push(hidden.step(0), hidden.place(0).number());
                }
                _ if may_hide_original => revealed.push(Step::Comment(text), place.number()),
                _ => {
                    let one_line: Buf<u8> = text.iter().map(|&byte| if byte == b'\n' { b' ' } else { byte }).collect();
                    revealed.push(Step::Comment(&one_line), place.number());
                }
            }
        }
        *batch = revealed;
    }

    fn decision(&self, hidden: Step, comment: Place, is_log: bool) -> Decision {
        // An undecided query or answer in a log is read as a step. If a query and its answer were both taken for
        // comments, a wrong answer would go unchecked.
        let is_about_query =
            matches!(effect_of(hidden), Effect::Begins { subject: QUERY, .. } | Effect::Ends { subject: QUERY, .. });
        let undecided = if is_log && is_about_query { Decision::PerhapsStep } else { Decision::PerhapsComment };
        self.decisions.get(comment_id(comment)).unwrap_or(undecided)
    }
}

fn is_original(step: Step) -> bool {
    step.original().is_some() || step.xor().is_some_and(|xor| xor.kind == XorKind::Original)
}

/// The subject of a step is a number for the clause, XOR or query that the step is about. For a clause it is the id,
/// for an XOR it is the id with the highest bit set, and for the open query it is this constant.
const QUERY: u64 = 1 << 63;

/// What a step does to the set of live clauses, XORs and queries. `content` is a hash of a clause's set of literals,
/// which a deletion must match. `content` is 0 for XORs and queries, where only the subject must match.
enum Effect<'a> {
    Begins { subject: u64, content: u64 },
    Ends { subject: u64, content: u64, is_final: bool },
    Moves(&'a [[i64; 2]]),
    None,
}

fn content_of(lits: &[i32]) -> u64 {
    sorted_set(lits).iter().fold(1, |hash, &lit| mix(hash ^ u64::from(lit as u32)))
}

fn effect_of(step: Step) -> Effect {
    match step {
        Step::Original(id, lits) | Step::Add(Lemma { id, lits, .. }) => {
            Effect::Begins { subject: id.0, content: content_of(lits) }
        }
        Step::Delete(id, lits) => Effect::Ends { subject: id.0, content: content_of(lits), is_final: false },
        Step::Finalize(id, lits) => Effect::Ends { subject: id.0, content: content_of(lits), is_final: true },
        Step::Xor(XorStep { kind: XorKind::Delete | XorKind::Finalize, id, .. }) => {
            Effect::Ends { subject: QUERY | id.0, content: 0, is_final: false }
        }
        Step::Xor(xor) => Effect::Begins { subject: QUERY | xor.id.0, content: 0 },
        Step::Query(_) => Effect::Begins { subject: QUERY, content: 0 },
        Step::Answer(_) => Effect::Ends { subject: QUERY, content: 0, is_final: false },
        Step::Relocate(pairs) => Effect::Moves(pairs),
        Step::Comment(_) | Step::Tag(_) => Effect::None,
        Step::DeleteIds(_) | Step::Replace(_) | Step::Weaken(_) | Step::Restore(_) => {
            unreachable!("FRAT has no such step")
        }
    }
}

/// A clause, XOR or query that is live, or that only a hidden step has ended.
#[derive(Clone, Copy, Default)]
struct Life {
    content: u64,
    /// The ids of the comments whose hidden steps began and ended this life, or 0 where no hidden step did.
    hidden_beginning: u64,
    hidden_end: u64,
}

/// Tracks the live clauses, XORs and queries through a whole file, in order to confirm or rule out each hidden step.
#[derive(Default)]
struct Ledger {
    lives: IdMap<Life>,
    decisions: IdMap<Decision>,
    /// For each hidden original: its `content`, and the id of its comment.
    originals: Buf<(u64, u64)>,
    /// The ids of the comments whose hidden lemma looks like a real one: its variables are distinct, and all of them
    /// have occurred in earlier clauses.
    likely_lemmas: Buf<u64>,
    variables: IdMap<()>,
    has_final_steps: bool,
}

impl Ledger {
    fn take(&mut self, step: Step, place: Place) {
        if let Some(text) = step.comment() {
            return hidden_steps(text, place)
                .take(1)
                .for_each(|hidden| self.take_hidden(hidden.step(0), comment_id(place)));
        }
        let (xors, clauses) = step.cited();
        xors.iter().for_each(|hint| self.confirm_beginning(QUERY | hint.unsigned_abs()));
        clauses.iter().for_each(|hint| self.confirm_beginning(hint.unsigned_abs()));
        let lits = step.original().or(step.lemma().map(|lemma| lemma.lits)).unwrap_or_default();
        lits.iter().for_each(|lit| _ = self.variables.insert(lit.unsigned_abs().into(), ()));
        let (subject, content, begins) = match effect_of(step) {
            Effect::Begins { subject, content } => (subject, content, true),
            Effect::Ends { subject, content, is_final } => {
                self.has_final_steps |= is_final;
                (subject, content, false)
            }
            Effect::Moves(pairs) => return self.relocate(pairs),
            Effect::None => return,
        };
        match self.lives.get(subject) {
            // A visible step adds this subject while it is live, so a hidden step cannot have added it before.
            Some(life) if begins && life.hidden_end == 0 => self.decide(life.hidden_beginning, Decision::Comment),
            Some(life) if !begins && life.content == content => {
                self.decide(life.hidden_beginning, Decision::Step);
                self.decide(life.hidden_end, Decision::Comment);
            }
            Some(_) | None => {}
        }
        self.lives.remove(subject);
        if begins {
            self.lives.insert(subject, Life { content, ..Life::default() });
        }
    }

    fn take_hidden(&mut self, step: Step, comment: u64) {
        let (subject, content, begins) = match effect_of(step) {
            Effect::Begins { subject, content } => (subject, content, true),
            Effect::Ends { subject, content, .. } => (subject, content, false),
            Effect::Moves(pairs) => return self.take_hidden_relocation(pairs, comment),
            Effect::None => return,
        };
        match self.lives.get(subject) {
            Some(life) if begins && life.hidden_end == 0 && life.hidden_beginning == 0 => {
                self.decide(comment, Decision::Comment);
            }
            _ if begins => {
                self.lives.set(subject, Life { content, hidden_beginning: comment, hidden_end: 0 });
                self.decide(comment, Decision::PerhapsComment);
                if step.original().is_some() {
                    self.originals.push((content, comment));
                } else if step.lemma().is_some_and(|lemma| self.has_known_distinct_variables(lemma.lits)) {
                    self.likely_lemmas.push(comment);
                }
            }
            Some(life) if life.content == content => {
                self.decide(life.hidden_beginning, Decision::Step);
                self.decide(comment, if life.hidden_end == 0 { Decision::Step } else { Decision::PerhapsStep });
                self.lives.set(subject, Life { hidden_end: comment, ..life });
            }
            Some(_) | None => self.decide(comment, Decision::Comment),
        }
    }

    fn take_hidden_relocation(&mut self, pairs: &[[i64; 2]], comment: u64) {
        let is_live = |id: i64| self.lives.get(id as u64).is_some_and(|life| life.hidden_end == 0);
        let is_free = |id: i64| !is_live(id) || pairs.iter().any(|&[from, _]| from == id);
        if pairs.iter().all(|&[from, to]| is_live(from) && is_free(to)) {
            self.relocate(pairs);
            self.decide(comment, Decision::PerhapsStep);
        } else {
            self.decide(comment, Decision::Comment);
        }
    }

    fn decide(&mut self, comment: u64, decision: Decision) {
        if comment != 0 {
            self.decisions.set(comment, decision);
        }
    }

    fn confirm_beginning(&mut self, subject: u64) {
        self.decide(self.lives.get(subject).map_or(0, |life| life.hidden_beginning), Decision::Step);
    }

    fn relocate(&mut self, pairs: &[[i64; 2]]) {
        pairs.iter().for_each(|&[from, _]| self.confirm_beginning(from as u64));
        let moved: Buf<_> =
            pairs.iter().filter_map(|&[from, to]| Some((to, self.lives.remove(from as u64)?))).collect();
        moved.iter().for_each(|&(to, life)| self.lives.set(to as u64, life));
    }

    fn has_known_distinct_variables(&self, lits: &[i32]) -> bool {
        let mut seen = IdMap::default();
        let mut variables = lits.iter().map(|lit| u64::from(lit.unsigned_abs()));
        variables.all(|variable| self.variables.get(variable).is_some() && seen.insert(variable, ()))
    }

    fn finish(self, cnf: Option<&Cnf>, cancel: &Cancel) -> Result<HiddenSteps> {
        let mut decisions = self.decisions;
        let mut settle = |comment: u64, decision| {
            if decisions.get(comment) == Some(Decision::PerhapsComment) {
                decisions.set(comment, decision);
            }
        };
        // In a file with `f` steps, a real lemma would have been confirmed by its `d` or `f` step. In a file without
        // them a real lemma may never be mentioned again, so a likely lemma is read as a step.
        if !self.has_final_steps {
            self.likely_lemmas.iter().for_each(|&comment| settle(comment, Decision::PerhapsStep));
        }
        let mut in_cnf = IdMap::default();
        self.originals.iter().for_each(|&(content, _)| in_cnf.set(content, false));
        for clause in cnf.iter().filter(|_| !self.originals.is_empty()).flat_map(|cnf| cnf.clauses()) {
            cancel.check()?;
            let content = content_of(clause);
            in_cnf.get(content).inspect(|_| in_cnf.set(content, true));
        }
        let confirmed = self.originals.iter().filter(|original| in_cnf.get(original.0) == Some(true));
        confirmed.for_each(|original| settle(original.1, Decision::Step));
        Ok(HiddenSteps { decisions })
    }
}
