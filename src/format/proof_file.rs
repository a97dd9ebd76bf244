//! Opening a proof or a log, and choosing the form in which to read it. If the file holds something that the job does
//! not take, the error says what the file seems to be.

use std::path::Path;
use std::sync::Arc;

use super::backward::{StoredProof, unpack};
use super::decoding::{Decoding, Findings};
use super::doubts::{Doubts, is_trace_check};
use super::form::Form;
use super::palrup::{Merged, advise_folder};
use super::reader::Reader;
use super::recognition::{Content, Recognition};
use super::solver_lines::is_text;
use super::window::Window;
use crate::base::{Error, Monitor, Result};
use crate::io::{Follower, Input, Scratch, Source, Temporary, paths};
use crate::options::{Dialect, Encoding, Format, Reading, Settings};
use crate::proof::{Batch, Cnf, Problem};

/// What a job takes in one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// FRAT, DRAT or LRAT, each with its extensions.
    Proof,
    Lrat,
    /// FRAT with queries, LIDRUP or IDRUP.
    Log,
}

impl Wanted {
    fn name(self) -> &'static str {
        match self {
            Self::Proof => "a proof",
            Self::Lrat => "an LRAT proof",
            Self::Log => "a log of queries",
        }
    }

    fn takes(self, dialect: Dialect) -> bool {
        match self {
            Self::Proof => !dialect.is_log(),
            Self::Lrat => dialect == Dialect::Lrat,
            Self::Log => dialect.is_log() || dialect == Dialect::Frat,
        }
    }

    /// The error for a file that holds something else.
    fn refuse(self, found: Content, file: &str) -> Error {
        match found {
            Content::Steps(form) if self == Self::Lrat && !form.dialect.is_log() => {
                Error::misuse(not_lrat(form)).in_file(file)
            }
            Content::Cnf | Content::Icnf | Content::Steps(_) | Content::Foreign(_) | Content::Unknown => {
                found.misplaced(self.name(), file)
            }
        }
    }
}

/// The result of checking the first steps of a file against the CNF, when the file is read in one form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    Fails,
    /// The lemmas follow, but not by their hints. This is weak evidence: in a tiny formula, even the lemmas that come
    /// from reading the file in the wrong form may follow.
    HoldsWithRepairs,
    Holds,
}

/// A proof or a log, opened and recognised but not yet read.
pub(crate) struct ProofFile {
    input: Input,
    decoding: Decoding,
    /// The other forms that can read the start of the file. [`Self::settle`] chooses a form and empties this list.
    rivals: Vec<Form>,
    /// Whether a rival has the same rank as the chosen form, so that the sample gives no reason to prefer either.
    has_equal_rival: bool,
    /// False only if the sample parses and holds nothing but comments and blanks.
    has_steps: bool,
    /// Whether the sample reads as LRAT such as a solver writes, even if another form is chosen.
    resembles_lrat: bool,
    doubts: Doubts,
}

impl ProofFile {
    /// A folder is a PalRUP proof. Its fragments are merged here, and the result is read as binary LRAT.
    pub fn new(source: &Source, wanted: Wanted, settings: &Settings, monitor: &Monitor) -> Result<Self> {
        let is_folder = |path: &&Path| wanted != Wanted::Log && !paths::is_dash(path) && path.is_dir();
        let Some(folder) = source.path().filter(is_folder) else {
            let file = Self::of_file(source, wanted, settings.reading, monitor);
            return file.map_err(|error| advise_folder(error, source.path()));
        };
        let merged = Merged::new(folder, &settings.resources, monitor)?;
        let form = Form::new(Dialect::Lrat, Encoding::Binary);
        Ok(Self {
            input: Input::new(&merged.lrat(), &monitor.cancel)?,
            decoding: Decoding::new(form, monitor.warnings.clone()),
            rivals: Vec::new(),
            has_equal_rival: false,
            has_steps: true,
            resembles_lrat: true,
            doubts: Doubts { fragments: Some(Arc::new(merged)), ..Doubts::default() },
        })
    }

    fn of_file(source: &Source, wanted: Wanted, reading: Reading, monitor: &Monitor) -> Result<Self> {
        let mut input = Input::new(source, &monitor.cancel)?;
        // A job that takes only LRAT ignores the option `input-format` where that names another dialect.
        let dialect = reading.format.dialect.filter(|&named| wanted != Wanted::Lrat || named == Dialect::Lrat);
        let found = Recognition::of(&mut input, Format { dialect, ..reading.format })?;
        let mut doubts = Doubts::default();
        let form = choose(&found, wanted, dialect.is_some(), &input, &mut doubts)?;
        let is_empty = input.ended && input.window().trim_ascii().is_empty();
        if is_empty && wanted == Wanted::Log {
            return Err(Error::malformed("the file is empty, but a log of queries belongs here").in_file(&input.name));
        } else if is_empty {
            doubts.note = Some("the file is empty; was the solver told to write a proof?".to_owned());
        }
        let rivals = || found.rivals().filter(|rival| form == found.best().form && wanted.takes(rival.form.dialect));
        let is_text_drat = form.encoding == Encoding::Text && matches!(form.dialect, Dialect::Drat | Dialect::Dpr);
        let decoding = Decoding {
            may_turn_binary: is_text_drat && reading.format.encoding.is_none(),
            salvage: reading.salvage,
            is_log: wanted == Wanted::Log,
            ..Decoding::new(form, monitor.warnings.clone())
        };
        if reading.format.is_sr {
            decoding.findings.set_sr();
        }
        Ok(Self {
            rivals: rivals().map(|rival| rival.form).collect(),
            has_equal_rival: rivals().any(|rival| rival.rank() == found.best().rank()),
            has_steps: found.best().steps > 0 || found.best().has_fault() || !found.best().can_read(),
            resembles_lrat: rivals().any(|rival| rival.is_regular() && rival.form.dialect == Dialect::Lrat)
                || form.dialect == Dialect::Lrat,
            input,
            decoding,
            doubts,
        })
    }

    /// Chooses between the best form and its rivals. For each form, `fit` checks the steps of the sample against the
    /// CNF. It gets the dialect, the steps, and whether these are all the steps of the file. The form with the best
    /// [`Fit`] is chosen, and the earlier form wins a tie.
    ///
    /// If every form fails, or if there is no CNF, the form that suits the sample best is kept. The user is told of the
    /// rival if the job fails, and without a CNF also by a warning.
    pub fn settle(
        &mut self,
        cnf: Option<&Arc<Cnf>>,
        monitor: &Monitor,
        mut fit: impl FnMut(Dialect, &Batch, bool) -> Result<Fit>,
    ) -> Result<()> {
        // Only FRAT needs the CNF later, to find hidden steps. For other formats no reference is kept, so that the job
        // can free the CNF.
        self.decoding.cnf = cnf.filter(|_| self.is_frat()).cloned();
        if let Some(fragments) = &mut self.doubts.fragments {
            let fragments = Arc::get_mut(fragments).expect("a proof is settled before it is read or copied");
            fragments.account_for_missing_lemmas(cnf.map(|cnf| cnf.len()), monitor)?;
            self.input = Input::new(&fragments.lrat(), &monitor.cancel)?;
        }
        let (best, rivals) = (self.decoding.form, std::mem::take(&mut self.rivals));
        if best == Form::new(Dialect::Lrat, Encoding::Text) && is_trace_check(self.input.window(), cnf.map(Arc::as_ref))
        {
            let cause = "this looks like TraceCheck, which no job reads; have the solver write LRAT, FRAT or DRAT";
            self.doubts.instead = Some(Error::misuse(cause).in_file(&self.input.name));
        }
        let Some(&rival) = rivals.first() else { return Ok(()) };
        let (mut form, mut best_fit) = (best, Fit::Fails);
        for tried in [best].into_iter().chain(rivals).filter(|_| cnf.is_some()) {
            let (mut window, mut batch) = (Window::at_start(self.input.window(), self.input.ended), Batch::default());
            if best_fit < Fit::Holds && tried.parse(&mut window, &mut batch).is_ok() {
                let found = fit(tried.dialect, &batch, self.input.ended)?;
                (form, best_fit) = if found > best_fit { (tried, found) } else { (form, best_fit) };
            }
        }
        if best_fit > Fit::Fails {
            self.doubts.note = Some(taken_as(form, if form == best { rival } else { best }));
            self.decoding.may_turn_binary &= form == best;
            self.decoding.form = form;
            return Ok(());
        }
        if self.has_equal_rival && cnf.is_some() {
            self.doubts.doubt = Some(reads_as_both(best, rival));
        } else {
            self.doubts.note = Some(taken_as(best, rival));
        }
        if cnf.is_none() {
            monitor.warn(format!("{}: {}", self.input.name, taken_as(best, rival)));
        }
        Ok(())
    }

    /// The dialect of the first rival, if there is one. For example, the start of a log may parse both as LIDRUP and as
    /// IDRUP.
    pub fn rival_dialect(&self) -> Option<Dialect> {
        self.rivals.first().map(|rival| rival.dialect)
    }

    /// Opens the file again, to be read in the [`Self::rival_dialect`]. Returns `None` if there is no rival, or if the
    /// file comes from a pipe and is longer than the sample.
    pub fn in_rival_dialect(&self) -> Result<Option<Self>> {
        self.rivals.first().zip(self.input.again()).map(|(&form, source)| self.reopened(&source, form)).transpose()
    }

    /// Whether the file was so short that recognising it has read all of it.
    pub fn is_short(&self) -> bool {
        self.input.ended
    }

    fn reopened(&self, source: &Source, form: Form) -> Result<Self> {
        let mut input = Input::new(source, self.input.cancel())?;
        // The form is known already. Recognition is repeated because it also tells `input` whether carriage returns end
        // the lines.
        Recognition::of(
            &mut input,
            Format { dialect: Some(form.dialect), encoding: Some(form.encoding), is_sr: false },
        )?;
        let (decoding, doubts) = (Decoding { form, ..self.decoding.clone() }, self.doubts.clone());
        Ok(Self { input, decoding, rivals: Vec::new(), has_equal_rival: false, doubts, ..*self })
    }

    /// Opens the same proof a second time. Returns `None` if the proof comes from a pipe.
    pub fn again(&self) -> Result<Option<Self>> {
        let source = self.input.seekable().cloned().map(Source::Stored);
        source.map(|source| self.reopened(&source, self.decoding.form)).transpose()
    }

    /// Returns two independent copies of this opened file. A proof from a pipe is first copied to temporary storage.
    pub fn twice(mut self, temporary: &Temporary, monitor: &Monitor) -> Result<[Self; 2]> {
        if let Some(again) = self.again()? {
            return Ok([self, again]);
        }
        let mut copy = unpack(&mut self.input, &self.decoding, Scratch::new(temporary)?, monitor)?;
        copy.name = self.name();
        let (source, form) = (Source::from(copy), self.decoding.form);
        Ok([self.reopened(&source, form)?, self.reopened(&source, form)?])
    }

    pub fn name(&self) -> String {
        self.input.name.clone()
    }

    pub fn form(&self) -> Form {
        self.decoding.form
    }

    pub fn dialect(&self) -> Dialect {
        self.decoding.form.dialect
    }

    pub fn is_frat(&self) -> bool {
        self.dialect() == Dialect::Frat
    }

    /// Whether the file is LRAT, or may be LRAT that [`Self::settle`] could not confirm.
    pub fn may_be_lrat(&self) -> bool {
        self.resembles_lrat || self.dialect() == Dialect::Lrat
    }

    pub fn is_pipe(&self) -> bool {
        self.input.seekable().is_none()
    }

    /// What the readers of this file will find besides its steps.
    pub fn findings(&self) -> Arc<Findings> {
        Arc::clone(&self.decoding.findings)
    }

    /// Chooses FRAT if the file can be read as FRAT, and otherwise fails with a message that ends in `otherwise`. This
    /// is for a job that has no CNF, since DRAT and LRAT do not hold their formula. A file without any step counts as
    /// FRAT.
    pub fn expect_frat(&mut self, otherwise: &str) -> Result<()> {
        let rival = self.rivals.iter().find(|rival| rival.dialect == Dialect::Frat);
        if let Some(&frat) = rival {
            self.decoding.form = frat;
        } else if !self.has_steps {
            self.decoding.form = Form::new(Dialect::Frat, self.decoding.form.encoding);
        } else if !self.is_frat() {
            let found = if self.doubts.fragments.is_some() { "PalRUP" } else { self.dialect().name() };
            let cause = format!("this is not FRAT, and looks like {found}; {otherwise}");
            return Err(Error::misuse(cause).in_file(&self.input.name));
        }
        (self.decoding.may_turn_binary, self.rivals) = (false, Vec::new());
        Ok(())
    }

    /// Returns a function that improves the error of a failed job with what is known about the format of this file. See
    /// `doubts.rs`.
    pub fn doubts(&self) -> impl Fn(Error) -> Error + use<> {
        let (doubts, findings) = (self.doubts.clone(), self.findings());
        move |error| doubts.add_to(error, &findings)
    }

    /// Like [`Self::doubts`], but the function only corrects the file and the place of a fault.
    pub fn locator(&self) -> impl Fn(Error) -> Error + use<> {
        let doubts = self.doubts.clone();
        move |error| doubts.locate(error)
    }

    /// Fails at once if opening the proof has shown that a part of its refutation is missing. Under assumptions,
    /// another clause than the empty clause may still be a conclusion.
    pub fn expect_possible_refutation(&self, problem: &Problem) -> Result<()> {
        let fragments = self.doubts.fragments.as_ref().filter(|_| problem.assumptions.is_empty());
        fragments.map_or(Ok(()), |fragments| fragments.expect_founded_conclusion())
    }

    pub fn reader(self) -> Reader {
        Reader::new(self.input, self.decoding)
    }

    /// Makes the proof readable from its end. `follower` may read its bytes meanwhile.
    pub fn store(self, follower: Option<Follower>, temporary: &Temporary, monitor: &Monitor) -> Result<StoredProof> {
        debug_assert!(self.is_frat() || self.dialect() == Dialect::Lrat);
        StoredProof::new(self.input, self.decoding, follower, temporary, monitor)
    }
}

/// The form in which the job is to read the file. `is_named` says that the user has given its dialect.
fn choose(found: &Recognition, wanted: Wanted, is_named: bool, input: &Input, doubts: &mut Doubts) -> Result<Form> {
    let best = found.best();
    match found.content() {
        Content::Steps(form) if wanted.takes(form.dialect) && wanted.takes(best.form.dialect) => Ok(best.form),
        // Valid LRAT can look like DRAT, so a file that looks like DRAT is still read as LRAT. The resemblance is
        // mentioned only if the job then fails.
        content @ Content::Steps(form) if wanted == Wanted::Lrat && !form.dialect.is_log() => {
            let lrat = found.best_of(Dialect::Lrat).filter(|lrat| lrat.can_read() || form.dialect != Dialect::Frat);
            let lrat = lrat.ok_or_else(|| wanted.refuse(content, &input.name))?;
            if best.is_regular() && best.can_read() && !(lrat.is_regular() && lrat.can_read()) {
                doubts.doubt = Some(not_lrat(form));
            }
            Ok(lrat.form)
        }
        Content::Steps(_) if is_named => Err(wanted.refuse(Content::Steps(best.form), &input.name)),
        Content::Unknown if best.has_fault() && best.reach == 0 && !is_named && !is_text(input.window()) => {
            let cause = format!("this is binary data in no format that we read, but {} belongs here", wanted.name());
            Err(Error::malformed(cause).in_file(&input.name))
        }
        // No form can read the first step. Choose the best form that the job takes, so that its parser reports what is
        // wrong with that step.
        Content::Unknown => {
            let taken = found.trials.iter().find(|trial| wanted.takes(trial.form.dialect));
            taken.map(|trial| trial.form).ok_or_else(|| wanted.refuse(Content::Steps(best.form), &input.name))
        }
        content @ (Content::Cnf | Content::Icnf | Content::Steps(_) | Content::Foreign(_)) => {
            Err(wanted.refuse(content, &input.name))
        }
    }
}

fn not_lrat(found: Form) -> String {
    format!("this looks like {}, not LRAT; `frat elab` is the job for it, and can write LRAT", found.dialect.name())
}

fn reads_as_both(one: Form, other: Form) -> String {
    let (one, other) = (one.dialect.name(), other.dialect.name());
    format!(
        "the file reads both as {one} and as {other}, and is no right proof as either; the option `input-format` says which is meant"
    )
}

fn taken_as(taken: Form, other: Form) -> String {
    let option = if other.dialect == Dialect::Dpr { "dpr".to_owned() } else { other.dialect.name().to_lowercase() };
    let (taken, other) = (taken.dialect.name(), other.dialect.name());
    format!("the file is taken for {taken}, but also reads as {other}; `input-format={option}` would read it so")
}
