//! Telling what a file holds, from its content and never from its name.
//!
//! Some formats are recognised by their header line. For all other formats, the real parser of each form reads a
//! *sample*, which is the start of the file (see `trial.rs`), and the form that suits the sample best is taken. The
//! other forms that can read the sample are the *rivals* of the best form. The caller may choose a rival instead, by
//! checking the steps against a CNF.
//!
//! The sample grows in fixed sizes, so the result does not depend on how fast a pipe delivers its bytes. If a pipe
//! falls idle and only one form can read what has arrived, that form is taken without waiting for more.
//!
//! Choosing the wrong form cannot make a wrong proof pass: whatever steps the parser delivers are checked against the
//! CNF.

use std::cmp::Reverse;

use super::form::Form;
use super::solver_lines::{is_text, significant_lines};
use super::trial::Trial;
use crate::base::{Error, Result};
use crate::io::{Input, other_packing};
use crate::options::{Dialect, Encoding, Format};

/// The sample is doubled, up to this size, as long as it does not tell the forms apart. That happens if it holds only
/// comments or deletions, for example.
const LONGEST_SAMPLE: usize = 16 << 20;

/// Of two forms that suit a sample equally well, the earlier is taken.
const PROOFS: [Dialect; 3] = [Dialect::Lrat, Dialect::Dpr, Dialect::Frat];
const LOGS: [Dialect; 2] = [Dialect::Lidrup, Dialect::Idrup];

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    /// The file has a `p cnf` header. A CNF without a header is recognised as a text proof.
    Cnf,
    Icnf,
    /// A proof or a log. The file may still have a syntax error after its first step.
    Steps(Form),
    /// A format that no job takes. The name includes its article, as in "a VeriPB proof".
    Foreign(&'static str),
    /// No form can read even one step of the file. The file may be empty.
    Unknown,
}

impl Content {
    /// The name for messages, including its article.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cnf => "a CNF",
            Self::Icnf => "an ICNF file of incremental queries",
            Self::Steps(form) => match form.dialect {
                Dialect::Frat => "a FRAT proof",
                Dialect::Drat | Dialect::Dpr => "a DRAT proof",
                Dialect::Lrat => "an LRAT proof",
                Dialect::Lidrup => "a LIDRUP log",
                Dialect::Idrup => "an IDRUP log",
            },
            Self::Foreign(name) => name,
            Self::Unknown => "a file of unknown format",
        }
    }

    /// The error for a file with this content where the job expects `wanted`, which includes its article, as in "a
    /// CNF".
    pub fn misplaced(self, wanted: &str, file: &str) -> Error {
        let way_out = match self {
            Self::Foreign(format) => {
                let cause = format!("this is {format}, which is not supported; {wanted} belongs here");
                return Error::misuse(cause).in_file(file);
            }
            Self::Icnf => "`frat queries` takes the log first and then the ICNF; are the arguments swapped?",
            Self::Steps(form) if form.dialect.is_log() => {
                "`frat queries` takes such a log as its first argument; are the arguments swapped?"
            }
            Self::Cnf | Self::Steps(_) | Self::Unknown => "are the arguments swapped?",
        };
        Error::misuse(format!("this looks like {}, but {wanted} belongs here; {way_out}", self.name())).in_file(file)
    }
}

pub(super) struct Recognition {
    /// The content that the header line announces, if the file has a header.
    header: Option<Content>,
    /// The trials of the forms, with the best trial first. The list is never empty.
    pub trials: Vec<Trial>,
}

impl Recognition {
    /// Looks at the start of `input` without consuming it. Only forms that agree with `named` are tried.
    ///
    /// If the sample is a text with carriage returns but no line feed, `input` is set to turn carriage returns into
    /// line feeds.
    pub fn of(input: &mut Input, named: Format) -> Result<Self> {
        let mut size = Input::BLOCK;
        loop {
            input.fill(size)?;
            let sample = input.window();
            let is_full = input.ended || sample.len() >= size;
            let is_final = input.ended || sample.len() >= LONGEST_SAMPLE;
            if let Some(packing) = other_packing(sample) {
                let cause = format!(
                    "this is {packing} data; unpack it first, or compress the plain file with gzip, xz, bzip2 or zstd"
                );
                return Err(Error::misuse(cause).in_file(&input.name));
            }
            let encoding = named.encoding.or_else(|| is_text(sample).then_some(Encoding::Text));
            if encoding == Some(Encoding::Text) && !sample.contains(&b'\n') && sample.contains(&b'\r') {
                if is_final {
                    input.end_lines_at_carriage_returns()?;
                    continue;
                }
            } else {
                let found = Self::of_sample(sample, input.ended, Format { encoding, ..named });
                if is_final || found.is_certain() || (is_full && found.has_seen_enough()) {
                    return Ok(found);
                }
            }
            if is_full {
                size *= 2;
            }
        }
    }

    fn of_sample(sample: &[u8], is_last: bool, named: Format) -> Self {
        let header = header_of(sample, is_last).filter(|_| named.encoding != Some(Encoding::Binary));
        let dialect = match header {
            Some(Content::Steps(form)) => named.dialect.or(Some(form.dialect)),
            _ => named.dialect,
        };
        // In a text, the header of a CNF decides alone, and so the trials need no input.
        let is_decided = named.encoding == Some(Encoding::Text) && header == Some(Content::Cnf);
        let sample = if is_decided { &[] } else { sample };
        let try_all = |dialects: &[Dialect]| -> Vec<Trial> {
            forms_of(dialects, named.encoding).filter_map(|form| Trial::new(form, sample, is_last)).collect()
        };
        let mut trials = try_all(dialect.as_ref().map_or(&PROOFS, std::slice::from_ref));
        let is_proof = trials.iter().any(|trial| trial.can_read() && trial.is_established());
        // A line of a log may lack its letter, so the numbers of any proof would parse as a log. Therefore logs are
        // tried only if a line begins with `i`, `l` or `q`.
        let has_letter_of_log = || match named.encoding {
            Some(Encoding::Text) => significant_lines(sample).any(|line| b"ilq".contains(&line[0])),
            Some(Encoding::Binary) | None => {
                significant_lines(sample).next().is_some_and(|line| b"ilq".contains(&line[0]))
            }
        };
        if dialect.is_none() && !is_proof && has_letter_of_log() {
            trials.extend(try_all(&LOGS));
        }
        let has_established = trials.iter().any(Trial::is_established);
        trials.sort_by_key(|trial| {
            // XLRUP shares its `o x` and `i x` lines with text FRAT. A solver's FRAT may begin with any number of such
            // lines, so FRAT wins a tie.
            let is_text_frat = trial.form == Form::new(Dialect::Frat, Encoding::Text) && trial.steps > 0;
            Reverse((!has_established || trial.has_own_evidence(), trial.rank(), Reverse(trial.misfits), is_text_frat))
        });
        // A binary comment may hold a line that looks like a header.
        let is_binary_proof = trials[0].form.encoding == Encoding::Binary && trials[0].is_possible();
        Self { header: header.filter(|_| !is_binary_proof), trials }
    }

    pub fn best(&self) -> &Trial {
        &self.trials[0]
    }

    pub fn best_of(&self, dialect: Dialect) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.form.dialect == dialect)
    }

    /// The other dialects that the file could be meant in, each in its best form. A log is never the rival of a proof,
    /// nor a proof of a log.
    pub fn rivals(&self) -> impl Iterator<Item = &Trial> {
        let best = self.best();
        let dialects: &[Dialect] = if best.form.dialect.is_log() { &LOGS } else { &PROOFS };
        let others = dialects.iter().filter(|&&dialect| dialect != best.form.dialect);
        let possible = others.filter_map(|&dialect| self.best_of(dialect)).filter(|trial| trial.is_possible());
        possible.filter(|trial| !best.is_established() || trial.has_own_evidence())
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    pub fn content(&self) -> Content {
        self.header.unwrap_or(if self.best().steps > 0 { Content::Steps(self.best().form) } else { Content::Unknown })
    }

    /// Whether no further bytes could make another form the best.
    fn is_certain(&self) -> bool {
        let best = self.best();
        let is_alone = self.trials.iter().all(|trial| trial.has_fault() || trial.form == best.form);
        self.header.is_some() || (is_alone && best.is_regular())
    }

    /// Whether a larger sample is unlikely to change the result.
    fn has_seen_enough(&self) -> bool {
        let best = self.best();
        let is_unopposed = !self.trials.iter().any(Trial::is_open) && self.rivals().next().is_none();
        best.has_fault() || best.has_many_additions() || is_unopposed
    }
}

fn forms_of(dialects: &[Dialect], encoding: Option<Encoding>) -> impl Iterator<Item = Form> {
    let all = dialects.iter().flat_map(|&dialect| {
        let binary = Form::new(dialect, Encoding::Binary);
        let unsigned =
            matches!(dialect, Dialect::Lrat | Dialect::Lidrup).then_some(Form { has_unsigned_ids: true, ..binary });
        [Form::new(dialect, Encoding::Text), binary].into_iter().chain(unsigned)
    });
    all.filter(move |form| encoding.is_none_or(|named| named == form.encoding))
}

/// The content that the header announces, if the first line besides the solver's own output is a header. A line that
/// the end of the sample may have cut short is not considered.
fn header_of(sample: &[u8], is_last: bool) -> Option<Content> {
    let complete = if is_last { sample } else { &sample[..memchr::memrchr(b'\n', sample)?] };
    let log = |dialect| Content::Steps(Form::new(dialect, Encoding::Text));
    match significant_lines(complete).next()? {
        line if line.starts_with(b"pseudo-Boolean") => Some(Content::Foreign("a VeriPB proof")),
        [b'*', b' ', b'#', ..] => Some(Content::Foreign("an OPB formula")),
        [b'p', rest @ ..] => Some(match rest.trim_ascii_start().split(u8::is_ascii_whitespace).next()? {
            b"lidrup" => log(Dialect::Lidrup),
            b"idrup" => log(Dialect::Idrup),
            b"icnf" | b"inccnf" => Content::Icnf,
            b"wcnf" => Content::Foreign("a WCNF formula"),
            b"knf" | b"cnf+" => Content::Foreign("a formula with cardinality constraints"),
            _ => Content::Cnf,
        }),
        _ => None,
    }
}
