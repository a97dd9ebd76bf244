//! From a writer to the verdict on its proof.
//!
//! A writer with the option `check` has a verdict already, and with the option `lrat` it has published that LRAT. If the
//! close asks for just that, the job returns it at once. This is the *shortcut*. Otherwise the proof is read back and
//! elaborated, like any file.

use std::sync::Arc;

use super::Job;
use crate::base::{Error, Result};
use crate::emit::{Ended, Opening, OwnFormula, Writer};
use crate::format::Wanted;
use crate::format::cnf_file::{self, Readers};
use crate::io::{Compression, Source, Target, paths};
use crate::options::{Dialect, Encoding, Format, LratForm, OptionInfo, Options, Reading, Rules, Settings};
use crate::proof::{Cnf, Problem, Report};
use crate::verify::Verdict;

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

/// The settings that decide the verdict and the outputs. The shortcut needs these to be equal at the opening and at the
/// close. Only what is known not to matter is reset here, so a new option rules the shortcut out until it is listed.
fn essentials(settings: &Settings, wants_lrat: bool) -> Settings {
    let format = Format { is_sr: wants_lrat && settings.reading.format.is_sr, ..Format::default() };
    Settings {
        // The formulas are compared by their clauses, and not by their names.
        cnf: None,
        // The writer has checked every lemma, and its steps have not been read from a file.
        checks_unused_lemmas: false,
        reading: Reading { format, salvage: false },
        // Only the option `lemmas` uses the proof-format at the close.
        proof_format: Format::default(),
        writes_proof: false,
        resources: Default::default(),
        lrat_form: if wants_lrat { settings.lrat_form } else { LratForm::default() },
        compression: if wants_lrat { settings.compression } else { Compression::default() },
        ..settings.clone()
    }
}

/// All that decides which LRAT is written for a problem, apart from how far it is trimmed.
fn shape_of_lrat(settings: &Settings) -> impl PartialEq + use<> {
    let Settings { lrat_form, compression, writes_plain_lrat, reading, rules, .. } = *settings;
    (lrat_form, compression, writes_plain_lrat, reading.format.is_sr, rules.ignores_deletions)
}

impl Job {
    fn conclude(
        &mut self,
        (opening, mut ended): (&Opening, Ended),
        named_cnf: Option<&Source>,
        named_lrat: Option<Target>,
    ) -> Result<Verdict> {
        let Opening { options, settings: own, proof_path, lrat_path: streamed_lrat } = opening;
        self.report = std::mem::take(&mut ended.noticed);
        let problem =
            Problem::new(self.formula_asked_about(named_cnf, &mut ended.formula)?, &self.settings.assumptions);
        let checked_cnf = ended.formula.as_ref().and_then(OwnFormula::kept).map(|file| &file.cnf);
        let is_same_problem = problem.cnf.as_ref() == checked_cnf && problem.assumptions == own.assumptions;
        let is_streamed = |named: &Target| {
            named
                .path()
                .zip(streamed_lrat.as_deref())
                .is_some_and(|(named, own)| named == own || paths::is_same_output(named, own))
        };
        let other_lrat = named_lrat.filter(|named| !is_streamed(named));

        // A check that has passed under stricter rules has also passed under the rules of the close.
        let (mut asked, wants_lrat) = (self.settings.clone(), streamed_lrat.is_some());
        asked.rules = Rules {
            strictness: asked.rules.strictness.max(own.rules.strictness),
            rup_only: asked.rules.rup_only || own.rules.rup_only,
            ignores_deletions: asked.rules.ignores_deletions && (wants_lrat || own.rules.ignores_deletions),
            ..asked.rules
        };
        let mut done = options.resolve(|option| option.applies_to("writer") && option.applies_to("elab"));
        done.rules.rup_only = own.rules.rup_only;
        let is_done =
            is_same_problem && other_lrat.is_none() && essentials(&asked, wants_lrat) == essentials(&done, wants_lrat);
        let has_streamed = ended.checked.as_ref().is_some_and(|(_, verdict)| verdict.is_some());
        if let Some((report, verdict)) = ended.checked.filter(|_| is_done) {
            self.report.absorb(report);
            return verdict.ok_or_else(|| Error::no_refutation(&problem.assumptions)).map(Some);
        }

        // The file of the opening is written now if the stream has not given it, or has given another LRAT than the close
        // asks for.
        let is_as_asked = is_same_problem && shape_of_lrat(&asked) == shape_of_lrat(&done);
        let own_lrat = streamed_lrat.clone().filter(|_| !has_streamed || (other_lrat.is_none() && !is_as_asked));
        if let Some(stream) = own_lrat.as_deref().filter(|path| other_lrat.is_none() && paths::is_stream(path)) {
            let cause =
                "the option `lrat` has streamed to this pipe already, so the close cannot write another LRAT there";
            return Err(Error::misuse(cause).in_file(&stream.display().to_string()));
        }
        let own_lrat = own_lrat.filter(|path| !paths::is_stream(path)).map(Target::Path);
        let lrat: Vec<&Target> = other_lrat.iter().chain(&own_lrat).collect();
        let (proof_path, own_cnf) =
            (proof_path.clone().map(Source::Path), ended.formula.map(|formula| formula.source()));
        self.protect_outputs(&[proof_path.as_ref(), named_cnf, own_cnf.as_ref()], &lrat)?;

        let no_proof = || Error::misuse("there is no proof to read back: it went to a pipe or nowhere, or is LIDRUP");
        let written = ended.proof.ok_or_else(no_proof)?;
        // Against a CNF any bytes prove what they prove. Without one, the bytes also say what the formula is.
        if problem.cnf.is_none() {
            written.expect_unchanged()?;
        }
        // The file is ours, so nothing about its format is left to a guess.
        let format = &mut self.settings.reading.format;
        format.dialect = Some(if own.proof_format.is_frat() { Dialect::Frat } else { Dialect::Dpr });
        format.encoding = own.proof_format.encoding.or(Some(Encoding::Binary));
        let file = self.fitted_to(self.open(&written.bytes.into(), Wanted::Proof)?, &problem)?;
        let outputs = self.create_outputs(&lrat)?;
        let verified = self.verify((file, problem))?;
        self.publish(verified, outputs)
    }

    fn formula_asked_about(&self, named: Option<&Source>, own: &mut Option<OwnFormula>) -> Result<Option<Arc<Cnf>>> {
        let file = match (named, own) {
            (Some(named), Some(own)) if own.is_meant_by(named) => own.read(false, &self.monitor)?,
            (Some(named), _) => cnf_file::read_cnf(named, Readers::AlsoSolver, &self.monitor)?,
            (None, Some(own)) => own.read(false, &self.monitor)?,
            (None, None) => return Ok(None),
        };
        Ok(Some(file.cnf))
    }
}
