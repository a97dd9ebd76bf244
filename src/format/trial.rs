//! Reading the start of a file in one form, to learn how well that form suits the file.
//!
//! The strongest evidence is whether the form's parser can read the bytes at all. But some bytes parse in several
//! forms: `5 1 0 1 2 0` is one lemma of LRAT or two lemmas of DRAT, and binary DRAT often parses as FRAT. So a trial
//! also asks whether the steps are *regular*, which means that they look as a solver would write them: each step is on
//! a line of its own, and the ids name clauses that exist.
//!
//! So a trial measures three things: how far the parser got, the layout of the steps on the lines, and the use of ids.
//! From these, `recognition.rs` answers three questions:
//!
//! - Which form is taken? The form with the best [`Trial::rank`].
//! - Which other forms are its rivals? Each form for which [`Trial::is_possible`] holds. But if the best form has read
//!   many regular steps ([`Trial::is_established`]), a rival also needs [`Trial::has_own_evidence`].
//! - Is a larger sample needed? Not if the best form has read enough clauses ([`Trial::has_many_additions`]).

use super::form::Form;
use super::solver_lines::significant_lines;
use super::window::{Fault, Window};
use crate::base::{Buf, IdMap};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Justification, Lemma, Step};

/// The ids in a sample are tracked until this many clauses have been added, which is enough to judge them.
const ADDITIONS_FOLLOWED: usize = 256;
/// A form that has read this many added clauses has seen enough of the file.
const MANY_ADDITIONS: usize = 32;

/// Where a parser stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    /// The parser has read the whole sample. If the file goes on, the last step of the sample may be unfinished.
    Whole,
    /// The file ends inside a step.
    Cut,
    Fault,
}

/// How the steps are laid out on the lines. This is measured only for text DRAT and LRAT. In every other form a letter
/// begins a step, so any steps count as `OneStepPerLine`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layout {
    /// Many steps share a line with another step, or span several lines.
    Irregular,
    /// There is no whole step yet.
    Unknown,
    OneStepPerLine,
}

pub(super) struct Trial {
    pub form: Form,
    end: End,
    /// The offset of the byte at which the parser stopped.
    pub reach: u64,
    /// The number of whole steps that the parser has read, not counting comments.
    pub steps: usize,
    /// The number of steps that add a clause, counted up to [`ADDITIONS_FOLLOWED`].
    additions: usize,
    layout: Layout,
    /// Whether most steps use their ids as a solver that writes this form would.
    fits_ids: bool,
    /// The number of steps that a solver would not write. Of two forms with the same rank, the form with fewer wins.
    pub misfits: usize,
}

impl Trial {
    /// Parses `sample` in `form`. `is_last` says that the file ends with the sample. Returns `None` for a form with
    /// unsigned ids if the ids show that they are signed.
    pub fn new(form: Form, sample: &[u8], is_last: bool) -> Option<Self> {
        let (mut window, mut batch) = (Window::at_start(sample, is_last), Batch::default());
        let mut end = match form.parse(&mut window, &mut batch) {
            Ok(()) => End::Whole,
            Err(Fault::Cut(_)) => End::Cut,
            Err(Fault::Other(_)) => End::Fault,
        };
        let is_text = form.encoding == Encoding::Text;
        if !is_text && !form.dialect.has_ids() && begins_with_line_of_text(&batch) {
            batch.clear();
            end = End::Fault;
        }
        let steps = batch.steps_without_comments().count();
        if is_text && steps == 0 && sample.contains(&0) {
            // Without this rule, a binary file that begins with a comment would parse as one long comment of text.
            end = End::Fault;
        }
        let has_letters = !is_text || !matches!(form.dialect, Dialect::Drat | Dialect::Dpr | Dialect::Lrat);
        let layout = match steps {
            0 => Layout::Unknown,
            _ if has_letters || has_one_step_a_line(&batch, sample, window.offset as usize) => Layout::OneStepPerLine,
            _ => Layout::Irregular,
        };
        let ids = IdUse::of(form, &batch);
        // A signed id n is encoded as 2n, so signed ids also parse as unsigned ids, which are then all even. The
        // unsigned ids that CaDiCaL really writes count up, so they ascend and some of them are odd.
        if form.has_unsigned_ids && !(ids.has_odd_id && ids.ascend) {
            return None;
        }
        let (additions, fits_ids) = (ids.additions, ids.fit(is_last));
        Some(Self { form, end, reach: window.reach, steps, additions, layout, fits_ids, misfits: ids.misfits })
    }

    pub fn has_fault(&self) -> bool {
        self.end == End::Fault
    }

    /// Whether the parser has read the sample, except perhaps for a truncated last step. A truncated first step does
    /// not count, since almost any bytes without a 0 parse as the start of a step.
    pub fn can_read(&self) -> bool {
        self.end == End::Whole || (self.end == End::Cut && self.steps > 0)
    }

    /// Whether the steps look as a solver would write them, in both their layout and their ids.
    pub fn is_regular(&self) -> bool {
        self.layout == Layout::OneStepPerLine && self.fits_ids
    }

    /// Whether the file could be meant in this form, even if another form suits it better.
    pub fn is_possible(&self) -> bool {
        self.end == End::Whole && self.steps > 0 && self.fits_ids
    }

    /// Whether the form has read too many regular steps for a coincidence, even if a syntax error follows them. One
    /// step on each line is strong evidence, so text needs fewer steps than binary does.
    pub fn is_established(&self) -> bool {
        self.is_regular() && self.steps >= if self.form.encoding == Encoding::Text { 3 } else { MANY_ADDITIONS }
    }

    /// Whether this form remains plausible when another form is established. It does if its steps are regular. In a
    /// dialect with ids it is enough that the ids fit, so LRAT whose lemmas span several lines remains plausible. DRAT
    /// has no ids, so only its layout can speak for it.
    pub fn has_own_evidence(&self) -> bool {
        self.is_regular() || (self.fits_ids && self.form.dialect.has_ids())
    }

    /// Whether the sample ends before the first step does, so that the trial has shown nothing yet.
    pub fn is_open(&self) -> bool {
        self.end == End::Whole && self.steps == 0
    }

    pub fn has_many_additions(&self) -> bool {
        self.additions >= MANY_ADDITIONS
    }

    /// The trial with the largest rank suits the file best.
    pub fn rank(&self) -> impl Ord + use<> {
        let progress = if self.end == End::Whole { (usize::MAX, 0) } else { (self.steps, self.reach) };
        (self.can_read(), self.is_regular(), progress, self.layout, self.fits_ids)
    }
}

/// Whether the first step of binary DRAT is really text. If a text proof begins with `d` or `t` and goes on in binary,
/// all of its text parses as the start of one binary step. The literals of that step then spell a whole line: a space
/// after the letter, and later a space, a 0 and a line end.
fn begins_with_line_of_text(batch: &Batch) -> bool {
    const SPACE: i32 = 16;
    let is_end_of_line = |lits: &[i32]| matches!(lits, [SPACE, 24, 5 | -6]);
    matches!(batch.clauses().next(), Some([SPACE, rest @ ..]) if rest.windows(3).any(is_end_of_line))
}

/// Whether the steps of `batch`, which were parsed from the first `len` bytes of `text`, each have a line of their own.
/// One line in eight may break this rule, because Kissat's comments can interrupt its steps.
fn has_one_step_a_line(batch: &Batch, text: &[u8], len: usize) -> bool {
    let mut first_lines: Buf<u64> = batch.steps_without_comments().map(|(_, place)| place.number()).collect();
    let (read, unread) = text.split_at(len);
    let last_line = read.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let next_shares_line = unread.first().is_some_and(u8::is_ascii_digit) && !last_line.trim_ascii().is_empty();
    let (steps, lines) = (first_lines.len() + usize::from(next_shares_line), significant_lines(read).count());
    first_lines.sort_and_dedup();
    8 * first_lines.len() >= 7 * steps.max(lines)
}

/// How the steps of a sample use their ids.
#[derive(Default)]
struct IdUse {
    form: Form,
    /// For each id that a step has added: whether it is still live.
    is_live: IdMap<bool>,
    /// The least id that a step has added. In LRAT, the clauses of the CNF have smaller ids.
    least: u64,
    last: u64,
    ascend: bool,
    has_odd_id: bool,
    has_original: bool,
    has_xor: bool,
    has_answer: bool,
    steps: usize,
    additions: usize,
    /// The number of steps that a solver would not write in this form.
    misfits: usize,
}

impl IdUse {
    fn of(form: Form, batch: &Batch) -> Self {
        let mut ids = Self { form, least: u64::MAX, ascend: true, ..Self::default() };
        for (step, _) in batch.steps_without_comments() {
            if ids.additions < ADDITIONS_FOLLOWED {
                ids.misfits += usize::from(!ids.take(step));
                ids.steps += 1;
            }
        }
        ids
    }

    /// Whether the ids as a whole are plausible for the form. `is_last` says that the file has no further steps.
    fn fit(&self, is_last: bool) -> bool {
        let mostly_fit = 4 * self.misfits <= self.steps;
        match self.form.dialect {
            Dialect::Frat | Dialect::Drat | Dialect::Dpr => mostly_fit,
            // Trimmed LRAT begins by deleting the unused originals. So a sample with only deletions is plausible, but a
            // whole file with only deletions is not.
            Dialect::Lrat => mostly_fit && (self.additions > 0 || self.has_xor || (self.steps > 0 && !is_last)),
            // IDRUP also parses as LIDRUP, with the first literal of each clause as its id. Such ids soon repeat, so a
            // single misfit rules the form out.
            Dialect::Lidrup | Dialect::Idrup => self.misfits == 0 && (self.has_original || self.has_answer),
        }
    }

    /// Records the step, and returns whether it is plausible after the earlier steps.
    fn take(&mut self, step: Step) -> bool {
        match step {
            Step::Original(id, lits) => {
                self.has_original = true;
                self.add(id.0) && !self.is_text_read_as_binary(lits)
            }
            Step::Add(lemma) | Step::Replace(lemma) => self.is_likely_lemma(&lemma) & self.add(lemma.id.0),
            Step::Delete(id, _) | Step::Finalize(id, _) => self.remove(id.0),
            Step::DeleteIds(ids) => ids.iter().fold(true, |fits, &id| self.remove(id as u64) & fits),
            Step::Relocate(pairs) => {
                pairs.iter().for_each(|&[from, _]| _ = self.remove(from as u64));
                pairs.iter().for_each(|&[_, to]| self.is_live.set(to as u64, true));
                true
            }
            Step::Xor(_) => {
                self.has_xor = true;
                true
            }
            // When binary IDRUP is parsed as LIDRUP, the step after an answer is taken for the hints of that answer.
            // Such hints are unlikely to name live clauses.
            Step::Answer(_) => {
                self.has_answer = true;
                let is_live = |hint: &i64| self.is_live.get(hint.unsigned_abs()) == Some(true);
                self.form.dialect != Dialect::Lidrup
                    || self.form.encoding == Encoding::Text
                    || step.cited().1.iter().all(is_live)
            }
            Step::Comment(_) | Step::Tag(_) | Step::Query(_) | Step::Weaken(_) | Step::Restore(_) => true,
        }
    }

    /// Records that a clause is added, and returns whether its id was free.
    fn add(&mut self, id: u64) -> bool {
        self.additions += 1;
        if !self.form.dialect.has_ids() {
            return true;
        }
        let was_free = self.is_live.get(id) != Some(true);
        self.is_live.set(id, true);
        (self.ascend, self.has_odd_id) = (self.ascend && id > self.last, self.has_odd_id || id % 2 == 1);
        (self.least, self.last) = (self.least.min(id), id);
        was_free
    }

    /// Records that a clause is deleted, and returns whether that is plausible. FRAT and LIDRUP must have added the id
    /// before. LRAT need not have, since it does not list the clauses of the CNF.
    fn remove(&mut self, id: u64) -> bool {
        let was_live = self.is_live.get(id) == Some(true);
        if was_live {
            self.is_live.set(id, false);
        }
        was_live || !matches!(self.form.dialect, Dialect::Frat | Dialect::Lidrup)
    }

    fn is_likely_lemma(&self, lemma: &Lemma) -> bool {
        let is_known = |hint: &i64| {
            let id = hint.unsigned_abs();
            id < self.least.min(lemma.id.0) || *hint == -lemma.id.hint() || self.is_live.get(id).is_some()
        };
        let is_likely = match (self.form.dialect, self.form.encoding) {
            // An original of LIDRUP begins with `i`, and so parses as a FRAT lemma that follows from XORs. If there is
            // no XOR yet, such a lemma is plausible only if it is a tautology.
            _ if lemma.justification == Justification::Xors => {
                self.has_xor || lemma.lits.first().is_some_and(|first| lemma.lits.contains(&-first))
            }
            // The empty clause has no pivot and so cannot be RAT. Its first hint must therefore be positive.
            (Dialect::Lrat, _) => {
                let has_chain = lemma.hints.first().is_some_and(|&hint| hint > 0);
                lemma.hints.iter().all(is_known) && (has_chain || !lemma.lits.is_empty())
            }
            (Dialect::Frat, Encoding::Binary) => self.has_original || self.has_xor,
            _ => true,
        };
        is_likely && !self.is_text_read_as_binary(lemma.lits)
    }

    /// A crash can leave text padded with zero bytes. Such text parses as one binary step, in which each space (0x20)
    /// is the literal 16.
    fn is_text_read_as_binary(&self, lits: &[i32]) -> bool {
        self.form.encoding == Encoding::Binary && lits.iter().filter(|&&lit| lit == 16).count() > 2
    }
}
