//! Reading the start of a file in one form, to learn how well that form suits the file.
//!
//! The strongest evidence is whether the form's parser can read the bytes at all. But some bytes parse in several
//! forms: `5 1 0 1 2 0` is one lemma of LRAT or two of DRAT, and all binary DRAT parses as FRAT. So a trial also asks
//! whether the steps look like a producer's work: each on a line of its own, and with ids that name clauses which exist.
//!
//! A trial measures only these three things: how far the parser got, the lines, and the ids. They answer three questions:
//!
//! - Which form is taken? The one with the best [`Trial::rank`].
//! - Which other forms is the user told of? Each that [`Trial::is_possible`]. But once a form [`Trial::is_established`]
//!   by many regular steps, it is not enough for another form to parse: that form needs [`Trial::has_own_evidence`].
//! - Is a larger sample needed? Not once the best form [`Trial::has_many_additions`].

use super::form::Form;
use super::solver_lines::significant_lines;
use super::window::{Fault, Window};
use crate::base::{Buf, IdMap};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Justification, Lemma, Step};

/// The ids of a sample are followed until this many clauses have been added. More would not change the picture.
const ADDITIONS_FOLLOWED: usize = 256;
/// A form that has read this many added clauses has seen enough of the file.
const MANY_ADDITIONS: usize = 32;

/// Where a parser stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    /// It read the whole sample. If the file goes on, the last step may be unfinished.
    Whole,
    /// The file ends inside a step.
    Cut,
    Fault,
}

/// How the steps lie on the lines. Only text DRAT and LRAT are asked, since in every other form a letter begins a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lines {
    /// Many steps share a line, or take several.
    Irregular,
    /// There is no whole step yet.
    Unknown,
    OneForEachStep,
}

pub(super) struct Trial {
    pub form: Form,
    end: End,
    /// The offset of the byte at which the parser stopped.
    pub reach: u64,
    /// The whole steps that it read, without comments.
    pub steps: usize,
    /// Those of them that add a clause, counted up to [`ADDITIONS_FOLLOWED`].
    additions: usize,
    lines: Lines,
    /// Whether most steps use their ids as a producer of this form would.
    fits_ids: bool,
    /// How many steps do not. It decides between two forms of the same rank.
    pub misfits: usize,
}

impl Trial {
    /// `is_last` says that the file ends with the sample. There is no trial if the form cannot be meant.
    pub fn new(form: Form, sample: &[u8], is_last: bool) -> Option<Self> {
        let (mut window, mut batch) = (Window::at_start(sample, is_last), Batch::default());
        let mut end = match form.parse(&mut window, &mut batch) {
            Ok(()) => End::Whole,
            Err(Fault::Cut(_)) => End::Cut,
            Err(Fault::Other(_)) => End::Fault,
        };
        let (is_text, steps) = (form.encoding == Encoding::Text, batch.steps_without_comments().count());
        if is_text && steps == 0 && sample.contains(&0) {
            // A binary file that begins with a comment would pass for one long comment of text.
            end = End::Fault;
        }
        let has_letters = !is_text || !matches!(form.dialect, Dialect::Drat | Dialect::Dpr | Dialect::Lrat);
        let lines = match steps {
            0 => Lines::Unknown,
            _ if has_letters || has_one_step_a_line(&batch, sample, window.offset as usize) => Lines::OneForEachStep,
            _ => Lines::Irregular,
        };
        let ids = Ids::of(form, &batch);
        // Any signed ids also read as unsigned ones, which are all even. CaDiCaL's own ids count up, and so are not.
        if form.has_unsigned_ids && !(ids.has_odd_id && ids.ascend) {
            return None;
        }
        let (additions, fits_ids) = (ids.additions, ids.fit(is_last));
        Some(Self { form, end, reach: window.reach, steps, additions, lines, fits_ids, misfits: ids.misfits })
    }

    pub fn has_fault(&self) -> bool {
        self.end == End::Fault
    }

    /// Whether the parser read the sample, apart from a last step that is cut. A first step that never ends shows
    /// nothing, since any bytes without a 0 are that.
    pub fn can_read(&self) -> bool {
        self.end == End::Whole || (self.end == End::Cut && self.steps > 0)
    }

    /// Whether the steps look like a producer's work.
    pub fn is_regular(&self) -> bool {
        self.lines == Lines::OneForEachStep && self.fits_ids
    }

    /// Whether the file could be meant in this form, even if another form suits it better.
    pub fn is_possible(&self) -> bool {
        self.end == End::Whole && self.steps > 0 && self.fits_ids
    }

    /// Whether so many steps are regular that this is no chance, even if a fault follows them. Lines are strong
    /// evidence, so text needs fewer steps than binary does.
    pub fn is_established(&self) -> bool {
        self.is_regular() && self.steps >= if self.form.encoding == Encoding::Text { 3 } else { MANY_ADDITIONS }
    }

    /// Whether the form still counts beside one that is established. Ids that fit are no chance either, so LRAT with
    /// lemmas over several lines counts. DRAT has only its lines to show.
    pub fn has_own_evidence(&self) -> bool {
        self.is_regular() || (self.fits_ids && self.form.dialect.has_ids())
    }

    /// Whether the first step is longer than the sample, so that the trial has shown nothing yet.
    pub fn is_open(&self) -> bool {
        self.end == End::Whole && self.steps == 0
    }

    pub fn has_many_additions(&self) -> bool {
        self.additions >= MANY_ADDITIONS
    }

    /// The trial with the largest rank suits the file best.
    pub fn rank(&self) -> impl Ord + use<> {
        let progress = if self.end == End::Whole { (usize::MAX, 0) } else { (self.steps, self.reach) };
        (self.can_read(), self.is_regular(), progress, self.lines, self.fits_ids)
    }
}

/// The steps of the batch were read from the first `len` bytes of `text`. One line in eight may differ, as when Kissat's
/// comments fall into its steps.
fn has_one_step_a_line(batch: &Batch, text: &[u8], len: usize) -> bool {
    let mut first_lines: Buf<u64> = batch.steps_without_comments().map(|(_, place)| place.number()).collect();
    let (read, unread) = text.split_at(len);
    let last_line = read.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let next_shares_line = unread.first().is_some_and(u8::is_ascii_digit) && !last_line.trim_ascii().is_empty();
    let (steps, lines) = (first_lines.len() + usize::from(next_shares_line), significant_lines(read).count());
    first_lines.sort_and_dedup();
    8 * first_lines.len() >= 7 * steps.max(lines)
}

/// What the ids of a sample show.
struct Ids {
    form: Form,
    /// For each id that a step has added: whether it is still live.
    is_live: IdMap<bool>,
    /// The least of those ids. In LRAT the clauses of the CNF have ids below it.
    least: u64,
    last: u64,
    ascend: bool,
    has_odd_id: bool,
    has_original: bool,
    has_xor: bool,
    has_answer: bool,
    steps: usize,
    additions: usize,
    /// The steps that no producer of the form would write.
    misfits: usize,
}

impl Ids {
    fn of(form: Form, batch: &Batch) -> Self {
        let mut ids = Self {
            form,
            is_live: IdMap::default(),
            least: u64::MAX,
            last: 0,
            ascend: true,
            has_odd_id: false,
            has_original: false,
            has_xor: false,
            has_answer: false,
            steps: 0,
            additions: 0,
            misfits: 0,
        };
        for (step, _) in batch.steps_without_comments() {
            if ids.additions < ADDITIONS_FOLLOWED {
                ids.misfits += usize::from(!ids.take(step));
                ids.steps += 1;
            }
        }
        ids
    }

    /// `is_last` says that the file has no further steps.
    fn fit(&self, is_last: bool) -> bool {
        let mostly_fit = 4 * self.misfits <= self.steps;
        match self.form.dialect {
            Dialect::Frat | Dialect::Drat | Dialect::Dpr => mostly_fit,
            // Trimmed LRAT begins by deleting the unused originals, but it does not end with that.
            Dialect::Lrat => mostly_fit && (self.additions > 0 || self.has_xor || (self.steps > 0 && !is_last)),
            // IDRUP reads as LIDRUP with the first literal for an id. An id that is used twice gives that away.
            Dialect::Lidrup | Dialect::Idrup => self.misfits == 0 && (self.has_original || self.has_answer),
        }
    }

    /// Returns whether the step fits those before it.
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
            // In binary IDRUP, the step after an answer reads as the hints of that answer.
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

    /// Returns whether the id was free.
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

    /// Returns whether the id may be deleted. In LRAT any id may.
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
            // The originals of LIDRUP parse as such steps of FRAT. Without any XOR, only a tautology follows.
            _ if lemma.justification == Justification::Xors => {
                self.has_xor || lemma.lits.first().is_some_and(|first| lemma.lits.contains(&-first))
            }
            // The empty clause has no pivot, and so needs hints that are no groups.
            (Dialect::Lrat, _) => {
                let has_chain = lemma.hints.first().is_some_and(|&hint| hint > 0);
                lemma.hints.iter().all(is_known) && (has_chain || !lemma.lits.is_empty())
            }
            (Dialect::Frat, Encoding::Binary) => self.has_original || self.has_xor,
            _ => true,
        };
        is_likely && !self.is_text_read_as_binary(lemma.lits)
    }

    /// Text that a crash has padded with zero bytes parses as one binary step, in which each space is the literal 16.
    fn is_text_read_as_binary(&self, lits: &[i32]) -> bool {
        self.form.encoding == Encoding::Binary && lits.iter().filter(|&&lit| lit == 16).count() > 2
    }
}
