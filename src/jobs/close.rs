//! From a writer to the verdict on its proof.
//!
//! A writer with the option `check` has a verdict already, and with the option `lrat` it has published that LRAT. If the
//! close asks for just that, the job returns it at once. This is the *shortcut*. Otherwise the proof is read back and
//! elaborated, like any file.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use super::bundle::Bundle;
use crate::base::{Buf, Error, Result, Status};
use crate::emit::{Ended, Opening, OwnFormula, Writer};
use crate::format::Wanted;
use crate::format::cnf_file::{self, Readers};
use crate::io::{Compression, Source, Target, paths};
use crate::options::{Dialect, Encoding, Format, LratForm, OptionInfo, Options, Reading, Rules, Settings};
use crate::proof::{Answer, Cnf, Report, Step};
use crate::verify::{Goal, Proof, Verdict, verify};

/// A close that names no LRAT means the file of the opening. That file keeps its form, unless the close sets another.
const FORM_OF_LRAT: &[&str] = &["lrat-format", "compress", "comments", "input-format"];

pub(crate) fn close_and_elaborate(
    writer: Writer,
    cnf: Option<&Source>,
    lrat: Option<&Target>,
    options: Option<&Options>,
) -> Result<Report> {
    let (opening, ended) = writer.finish()?;
    let (given, absent) = (options.unwrap_or(&opening.options), ended.absent.clone());
    // The writer has used the options `cnf` and `lrat` since its opening. If the close repeats one of those paths, it
    // means the file that it meant then, even after a `chdir`. All other paths are resolved now.
    let Settings { cnf: given_cnf, lrat_path, .. } = given.resolve(|_| true);
    let other_cnf = given_cnf.filter(|cnf| opening.settings.cnf.as_ref() != Some(cnf));
    let other_lrat = lrat_path.filter(|path| opening.settings.lrat_path.as_ref() != Some(path));
    let named_lrat = lrat.cloned().or(other_lrat.map(Target::Path));
    let keeps_form = named_lrat.is_none() && opening.lrat_path.is_some();
    let options = given.inheriting(&opening.options, if keeps_form { FORM_OF_LRAT } else { &[] });
    let is_excused = |option: &OptionInfo| option.name == "lrat" || options.agrees_with(&opening.options, option);
    Job::run_excusing("elab", &options, is_excused, |job| {
        job.conclude((&opening, ended), cnf.or(other_cnf.as_ref()), named_lrat).map_err(|error| absent.explain(error))
    })
}

/// The settings that decide the verdict and the outputs, apart from the [`shape_of_lrat`]. The shortcut needs these
/// settings to be equal at the opening and at the close. Only what is known not to matter is reset here, so a new option
/// rules the shortcut out until it is listed.
fn essentials(settings: &Settings) -> Settings {
    Settings {
        // The formulas are compared by their clauses, and not by their names.
        cnf: None,
        // The writer has checked every lemma, and its steps have not been read from a file.
        checks_unused_lemmas: false,
        reading: Reading::default(),
        // Only the option `lemmas` uses the proof-format at the close.
        proof_format: Format::default(),
        writes_proof: false,
        resources: Default::default(),
        lrat_form: LratForm::default(),
        compression: Compression::default(),
        ..settings.clone()
    }
}

/// All that decides which LRAT is written to `path` for a problem, apart from how far the LRAT is trimmed. Only text
/// has comments, and only the binary encoding has other step letters for lsr-check.
fn shape_of_lrat(settings: &Settings, path: &Path) -> impl PartialEq + use<> {
    let Settings { lrat_form, compression, writes_plain_lrat, reading, rules, .. } = *settings;
    let variant = if lrat_form.encoding == Encoding::Text { lrat_form.has_comments } else { reading.format.is_sr };
    let (level, has_units) =
        (compression.level(Some(path)).ok(), settings.has_assumptions_as_units && !settings.assumptions.is_empty());
    (lrat_form.encoding, variant, level, writes_plain_lrat, rules.ignores_deletions, has_units)
}

impl Job {
    fn conclude(
        &mut self,
        (opening, mut ended): (&Opening, Ended),
        named_cnf: Option<&Source>,
        named_lrat: Option<Target>,
    ) -> Result<Verdict> {
        let Opening { options, settings: writers, proof_path, lrat_path } = opening;
        let streamed_lrat = lrat_path.as_deref();
        self.report = std::mem::take(&mut ended.noticed);
        self.plan_assumptions(named_lrat.is_some() || streamed_lrat.is_some());
        let problem = self.problem(self.formula_asked_about(named_cnf, &mut ended.formula)?)?;
        if named_lrat.is_some() || streamed_lrat.is_some() {
            self.warn_if_untidy(&problem);
        }
        let checked_cnf = ended.formula.as_ref().and_then(OwnFormula::kept).map(|file| &file.cnf);
        let is_same_problem = problem.cnf.as_ref() == checked_cnf && problem.assumptions == writers.assumptions;
        let is_streamed = |named: &Target| {
            named
                .path()
                .zip(streamed_lrat)
                .is_some_and(|(one, other)| one == other || paths::is_same_output(one, other))
        };
        let other_lrat = named_lrat.filter(|named| !is_streamed(named));

        // A check that has passed under stricter rules has also passed under the rules of the close. To honour deletions
        // is the stricter rule too, but that rule also puts the deletions into the streamed LRAT.
        let (mut at_close, rules) = (self.settings.clone(), self.settings.rules);
        at_close.rules = Rules {
            strictness: rules.strictness.max(writers.rules.strictness),
            rup_only: rules.rup_only || writers.rules.rup_only,
            ignores_deletions: rules.ignores_deletions && (streamed_lrat.is_some() || writers.rules.ignores_deletions),
            ..rules
        };
        let mut at_opening = options.resolve(|option| option.applies_to("writer") && option.applies_to("elab"));
        at_opening.rules.rup_only = writers.rules.rup_only;
        let is_lrat_as_asked = is_same_problem
            && streamed_lrat.is_none_or(|path| shape_of_lrat(&at_close, path) == shape_of_lrat(&at_opening, path));
        // The writer's check cannot tell which axioms the refutation uses.
        let asks_for_more = other_lrat.is_some() || problem.trusts_axioms;
        let has_shortcut = is_lrat_as_asked && !asks_for_more && essentials(&at_close) == essentials(&at_opening);
        let has_streamed = ended.checked.as_ref().is_some_and(|(_, verdict)| verdict.is_some());
        if let Some((report, verdict)) = ended.checked.filter(|_| has_shortcut) {
            self.report.absorb(report);
            return verdict.ok_or_else(|| Error::no_refutation(&problem.assumptions)).map(Some);
        }

        // The file of the opening is written now if the stream has not given it, or has given another LRAT than the close
        // asks for. If that file stays as it is, no other output may replace it.
        let due_lrat = streamed_lrat.filter(|_| !has_streamed || (other_lrat.is_none() && !is_lrat_as_asked));
        if let Some(pipe) = due_lrat.filter(|path| other_lrat.is_none() && paths::is_stream(path)) {
            let cause =
                "the option `lrat` has streamed to this pipe already, so the close cannot write another LRAT there";
            return Err(Error::misuse(cause).in_file(&pipe.display().to_string()));
        }
        let (proof, own_cnf) = (proof_path.clone().map(Source::Path), ended.formula.map(|formula| formula.source()));
        let streamed_target = streamed_lrat.map(Target::from);
        let all_lrat: Vec<&Target> = other_lrat.iter().chain(&streamed_target).collect();
        self.protect_outputs(&[proof.as_ref(), named_cnf, own_cnf.as_ref()], &all_lrat)?;
        let due_target = due_lrat.filter(|path| !paths::is_stream(path)).map(Target::from);
        let lrat: Vec<&Target> = other_lrat.iter().chain(&due_target).collect();

        let no_proof = || Error::misuse("there is no proof to read back: it went to a pipe or nowhere, or is LIDRUP");
        let written = ended.proof.ok_or_else(no_proof)?;
        // Against a CNF any bytes prove what they prove. Without one, the bytes also say what the formula is.
        if problem.cnf.is_none() {
            written.expect_unchanged()?;
        }
        // The file is ours, so nothing about its format is left to a guess.
        let format = &mut self.settings.reading.format;
        format.dialect = Some(if writers.proof_format.is_frat() { Dialect::Frat } else { Dialect::Dpr });
        format.encoding = writers.proof_format.encoding.or(Some(Encoding::Binary));
        let (source, cnf) = (Source::from(written.bytes), problem.cnf.clone());
        let file = self.fitted_to(self.open(&source, Wanted::Proof)?, &problem, true)?;
        let mut outputs = self.create_outputs(&lrat)?;
        let goal = Goal { problem, proof: Proof::Written(Box::new(file), ended.kept_chains) };
        let error = match verify(goal, &self.settings, &self.monitor, &mut self.report) {
            Ok(verified) => return self.publish(verified, outputs),
            Err(error) => error,
        };
        let Some(bundle) = outputs.bundle.take().filter(|_| error.status() == Status::NoRefutation) else {
            return Err(error);
        };
        // Success means "unsatisfiable" to every caller, so the close fails even though the model gets its bundle.
        self.settings.rules.is_relaxed = writers.rules.is_relaxed;
        match self.publish_last_model(bundle, &source, cnf.as_deref())? {
            true => Err(error.note("the last answer is a model, which has been checked and written to the bundle")),
            false => Err(error),
        }
    }

    /// If the last query of `log` was answered with a model, publishes that model and returns true. The model must
    /// satisfy all of `cnf`, or without a CNF all originals that were logged before the answer. It must also satisfy
    /// the assumptions of its query and those of the close.
    fn publish_last_model(&self, bundle: Bundle, log: &Source, cnf: Option<&Cnf>) -> Result<bool> {
        let (mut logged, mut assumptions, mut model) = (Cnf::default(), Buf::new(), Buf::new());
        // How many clauses and XORs were logged before the model. It is `None` unless the last query has a model.
        let mut logged_before = None;
        let mut take = |step: Step, _| {
            if let Step::Query(lits) = step {
                assumptions.assign(lits);
                logged_before = None;
            } else if let Some(Answer::Satisfiable { model: lits }) = step.answer() {
                model.assign(lits);
                logged_before = Some((logged.len(), logged.xors().len()));
            } else if cnf.is_none() {
                logged.push_if_original(step);
            }
            Ok(())
        };
        self.open(log, Wanted::Proof)?.reader().feed(false, &self.monitor, &mut take)?;
        let Some((clauses, xors)) = logged_before else { return Ok(false) };
        assumptions.extend_from_slice(&self.settings.assumptions);
        self.publish_model(bundle, cnf.unwrap_or(&logged.part(0..clauses, 0..xors)), &assumptions, &model)
            .map(|()| true)
    }

    fn formula_asked_about(&self, named: Option<&Source>, own: &mut Option<OwnFormula>) -> Result<Option<Arc<Cnf>>> {
        let wants_hash = self.settings.bundle.is_some();
        let file = match (named, own) {
            (Some(named), Some(own)) if own.is_meant_by(named) => own.read_at_close(wants_hash, &self.monitor)?,
            (Some(named), _) => cnf_file::read_cnf(named, Readers::AlsoSolver, wants_hash, &self.monitor)?,
            (None, Some(own)) => own.read_at_close(wants_hash, &self.monitor)?,
            (None, None) => return Ok(None),
        };
        Ok(Some(file.cnf))
    }
}
