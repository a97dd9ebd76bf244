//! Telling how a job ended: for people, or as JSON.

use std::process::ExitCode;

use frat::{Answer, Error, Place, Profile, Report, Status, Stretch};
use serde_json::{Map, Value, json};

use crate::streams::Stream;

pub fn exit_status(error: &Error) -> u8 {
    match error.status() {
        Status::InvalidProof | Status::NoRefutation => 1,
        Status::Malformed | Status::Misuse | Status::Limit => 2,
        Status::Io => 3,
        Status::Cancelled => 130,
        _ => 4,
    }
}

pub struct Outcome<'a> {
    pub job: &'a str,
    pub result: frat::Result<Report>,
    /// The checked answer, if the job is `solve` and has succeeded.
    pub answer: Option<Answer>,
    pub seconds: f64,
    pub without_cnf: bool,
    /// The option `assumptions`, as it was given.
    pub assumptions: Option<String>,
}

impl Outcome<'_> {
    fn report(&self) -> &Report {
        self.result.as_ref().unwrap_or_else(Error::report)
    }

    /// Whether a refutation was verified that uses axioms.
    fn is_conditional(&self) -> bool {
        self.result.as_ref().is_ok_and(|report| report.core_axioms > 0)
    }

    pub fn tell(&self, quiet: bool, json: bool, stream: Stream) -> ExitCode {
        self.complain(!quiet);
        let text = match &self.answer {
            _ if json => format!("{}\n", self.json()),
            // Whoever runs this in place of a solver may look only at the start of the output.
            Some(answer) => answer_lines(answer) + &self.summary(quiet),
            None => self.summary(quiet) + self.verdict(),
        };
        if !stream.print(&text) && self.result.is_ok() {
            Stream::Stderr.print("frat: error: cannot write to standard output\n");
            return ExitCode::from(3);
        }
        ExitCode::from(
            self.result
                .as_ref()
                .map_or_else(exit_status, |_| self.answer.as_ref().map_or(0, |it| as_solvers_say(it).1)),
        )
    }

    pub fn complain(&self, with_warnings: bool) {
        let warnings =
            self.report().warnings.iter().filter(|_| with_warnings).map(|text| format!("frat: warning: {text}\n"));
        let alone = self.result.as_ref().err().filter(|_| self.report().faults.is_empty());
        let errors = self.report().faults.iter().chain(alone).map(|error| format!("frat: error: {error}\n"));
        Stream::Stderr.print(&warnings.chain(errors).collect::<String>());
    }

    pub fn verdict(&self) -> &'static str {
        match (self.job, self.report().verified) {
            ("elab" | "check" | "merge" | "lint", 1) => "s VERIFIED\n",
            ("elab" | "check" | "lint", _) if self.is_conditional() => "s CONDITIONALLY VERIFIED\n",
            ("queries", _) if self.result.is_ok() => "s QUERIES VERIFIED\n",
            ("model", _) if self.result.is_ok() => "s MODEL VERIFIED\n",
            ("solve" | "elab" | "check" | "merge" | "queries" | "model", _) => "s NOT VERIFIED\n",
            _ => "",
        }
    }

    pub fn summary(&self, quiet: bool) -> String {
        let (report, mut lines) = (self.report(), Vec::new());
        if self.job == "stat" && self.result.is_ok() {
            let counts = report.counts().skip(1).take_while(|count| count.0 != "core_clauses");
            let counts = counts
                .chain(report.counts().skip_while(|count| count.0 != "queries").take(4).filter(|_| report.queries > 0));
            let counts = counts.map(|(name, count)| format!("{:16}{count:>12}\n", name.replace('_', " ")));
            return counts
                .chain(shape(report).into_iter().chain(ranking(report, false)).map(|line| line + "\n"))
                .collect();
        }
        let Report {
            steps,
            originals,
            lemmas,
            core_clauses,
            core_lemmas,
            hints_used,
            hints_repaired,
            hints_missing,
            ..
        } = report;
        let checked = format!("hints: {hints_used} used, {hints_repaired} repaired, {hints_missing} missing");
        let checked = match report.hints_found_ahead {
            0 => checked,
            found => format!("{checked}, {found} found ahead"),
        };
        let checked = format!("{checked}; {} RAT and {} PR steps", report.rat_lemmas, report.pr_lemmas);
        let checked = match (report.sr_lemmas, report.xor_originals + report.xor_lemmas) {
            (0, 0) => checked,
            (sr, xors) => format!("{checked}; {sr} SR steps and {xors} XORs"),
        };
        let is_refuted = report.verified == 1 || self.is_conditional();
        match self.job {
            _ if quiet => return String::new(),
            "lint" if self.result.is_ok() || !report.faults.is_empty() => {
                let refutation =
                    if !is_refuted && report.faults.is_empty() { "; the proof is no refutation" } else { "" };
                lines.extend([format!("{steps} steps, {} faults{refutation}", report.faults.len()), checked]);
                lines.extend((*hints_repaired > 0).then(|| "-s says what is wrong with the repaired hints".to_owned()));
            }
            _ if self.result.is_err() => return String::new(),
            "cat" | "to-cnf" => return String::new(),
            "solve" if report.verified == 0 => lines.push(match self.answer {
                Some(Answer::Satisfiable(_)) => format!("the model satisfies all {originals} clauses"),
                Some(Answer::TimedOut) => "the solver has run out of time".to_owned(),
                _ => "the solver has given up".to_owned(),
            }),
            "solve" | "elab" | "refrat" | "merge" => {
                lines.extend([
                    format!(
                        "core: {core_clauses} of {originals} clauses, and {core_lemmas} lemmas; the proof has {lemmas}"
                    ),
                    checked,
                ]);
                lines.extend(ranking(report, is_refuted));
            }
            "queries" => {
                let Report { queries, sat_answers, unsat_answers, unknown_answers, .. } = report;
                let answers =
                    format!("{sat_answers} satisfiable, {unsat_answers} unsatisfiable, {unknown_answers} unknown");
                lines.extend([format!("{queries} queries: {answers}; {originals} clauses, {lemmas} lemmas"), checked]);
            }
            "model" => lines.push(format!("{originals} clauses")),
            "check" => lines.push(format!("{originals} clauses, {lemmas} lemmas")),
            _ => lines.push(format!("{steps} steps read, {lemmas} of them lemmas")),
        }
        if self.without_cnf && report.verified == 1 {
            lines.push(
                "no CNF was given: the formula is the proof's `o` steps, numbered as `frat to-cnf` prints them"
                    .to_owned(),
            );
        }
        let subject = match report.core_axioms {
            0 => "the formula is unsatisfiable".to_owned(),
            count => format!("with {count} of the axioms, which are taken on trust, the formula is unsatisfiable"),
        };
        match self.assumptions.as_ref().filter(|_| is_refuted) {
            Some(assumptions) => lines.push(format!("{subject} under the assumptions {assumptions}")),
            None => lines.extend(self.is_conditional().then_some(subject)),
        }
        lines.push(format!("{:.2} seconds", self.seconds));
        lines.iter().map(|line| format!("c {line}\n")).collect()
    }

    fn json(&self) -> Value {
        let report = self.report();
        let mut object: Map<_, _> = report.counts().map(|(name, count)| (name.to_owned(), count.into())).collect();
        let rows = report.ranking.iter();
        let rows =
            rows.map(|row| json!({"tag": row.tag, "lemmas": row.lemmas, "unhinted": row.unhinted, "work": row.work}));
        let others = [
            ("status", self.result.as_ref().map_or_else(|error| error.status().name(), |_| "OK").into()),
            ("verified", (report.verified == 1).into()),
            ("error", self.result.as_ref().err().map_or(Value::Null, describe)),
            ("faults", report.faults.iter().map(describe).collect()),
            ("warnings", report.warnings.clone().into()),
            ("ranking", rows.collect()),
            ("core_ids", report.core_ids.clone().into()),
            ("without_cnf", self.without_cnf.into()),
            ("seconds", self.seconds.into()),
        ];
        object.extend(others.map(|(name, value)| (name.to_owned(), value)));
        if self.job == "solve" {
            let model = if let Some(Answer::Satisfiable(model)) = &self.answer { Some(&model[..]) } else { None };
            object.insert("answer".to_owned(), self.answer.as_ref().map(|answer| as_solvers_say(answer).0).into());
            object.insert("model".to_owned(), model.into());
        }
        object.extend(report.profile.as_ref().map(|profile| ("profile".to_owned(), profile_as_json(profile))));
        object.into()
    }
}

fn profile_as_json(profile: &Profile) -> Value {
    let Profile { timeline, widths, hints, core_widths, core_hints, original_uses, variable_uses, .. } = profile;
    let stretch = |it: &Stretch| json!({"lemmas": it.lemmas, "core_lemmas": it.core_lemmas, "live": it.live});
    json!({
        "timeline": timeline.iter().map(stretch).collect::<Value>(),
        "widths": widths,
        "hints": hints,
        "core_widths": core_widths,
        "core_hints": core_hints,
        "original_uses": original_uses,
        "variable_uses": variable_uses,
    })
}

/// The word of the `s` line and the exit status with which solvers give this answer.
fn as_solvers_say(answer: &Answer) -> (&'static str, u8) {
    match answer {
        Answer::Satisfiable(_) => ("SATISFIABLE", 10),
        Answer::Unsatisfiable => ("UNSATISFIABLE", 20),
        _ => ("UNKNOWN", 0),
    }
}

/// The `s` line, and the `v` lines of a model.
fn answer_lines(answer: &Answer) -> String {
    let mut text = format!("s {}\n", as_solvers_say(answer).0);
    if let Answer::Satisfiable(model) = answer {
        for lits in [model, &[0][..]].concat().chunks(10) {
            text.extend(["v".to_owned()].into_iter().chain(lits.iter().map(|lit| format!(" {lit}"))));
            text.push('\n');
        }
    }
    text
}

/// A line with the keys that the JSON of a job has.
pub fn usage_error_as_json(message: &str) -> String {
    let nothing = Outcome {
        job: "",
        result: Ok(Report::default()),
        answer: None,
        seconds: 0.0,
        without_cnf: false,
        assumptions: None,
    };
    let (mut object, status) = (nothing.json(), Status::Misuse.name());
    object["status"] = status.into();
    object["error"] =
        json!({"status": status, "message": message, "file": null, "line": null, "byte": null, "clause": null});
    format!("{object}\n")
}

fn describe(error: &Error) -> Value {
    let (line, byte) = match error.place() {
        Some(Place::Line(line)) => (Some(line), None),
        Some(Place::Byte(byte)) => (None, Some(byte)),
        _ => (None, None),
    };
    let (status, message) = (error.status().name(), error.to_string());
    json!({"status": status, "message": message, "file": error.file(), "line": line, "byte": byte, "clause": error.clause()})
}

/// The sizes of the lemmas, and of the core if that is known.
fn shape(report: &Report) -> Vec<String> {
    let line = |name: &str, count: u64, remark: String| format!("{name:16}{count:>12}{remark}");
    let mean = |sum: u64, count: u64| format!("  at most, and {:.1} on average", sum as f64 / count.max(1) as f64);
    let share = |part: u64, all: u64| match all {
        0 => String::new(),
        _ => format!("  {:.1}% of {all}", 100.0 * part as f64 / all as f64),
    };
    let mut lines = vec![
        line("width", report.max_width, mean(report.lemma_lits, report.lemmas)),
        line("hints per lemma", report.max_hints, mean(report.hints, report.lemmas)),
    ];
    if report.xor_originals + report.xor_lemmas > 0 {
        lines.push(line("xor originals", report.xor_originals, format!("  {} of them in the core", report.core_xors)));
        lines.push(line("xor lemmas", report.xor_lemmas, String::new()));
    }
    if report.core_lemmas == 0 {
        lines.push("no core: that needs a refutation, and for DRAT its CNF".to_owned());
    } else {
        lines.extend([
            line("core clauses", report.core_clauses, share(report.core_clauses, report.originals)),
            // The core also has the units that the search derived.
            line("core lemmas", report.core_lemmas, share(report.core_lemmas, report.lemmas.max(report.core_lemmas))),
            line(
                "core hints",
                report.core_hints,
                format!("  {:.1} per lemma", report.core_hints as f64 / report.core_lemmas as f64),
            ),
            line("core width", report.core_width, String::new()),
            line("core depth", report.core_depth, String::new()),
        ]);
        lines.extend((report.core_axioms > 0).then(|| line("core axioms", report.core_axioms, String::new())));
    }
    lines
}

/// The costliest tags, as a table. Search work is known only after elaboration.
fn ranking(report: &Report, is_elaborated: bool) -> Vec<String> {
    let work = |text: String| if is_elaborated { format!("{text:>14}") } else { String::new() };
    let header = format!("{}{:>12}{:>12}  tag", work("search work".into()), "unhinted", "lemmas");
    let rows = report.ranking.iter().take(30);
    let rows =
        rows.map(|row| format!("{}{:>12}{:>12}  {}", work(row.work.to_string()), row.unhinted, row.lemmas, row.tag));
    (!report.ranking.is_empty()).then_some(header).into_iter().chain(rows).collect()
}
