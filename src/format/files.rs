//! Opening a file as what it should be, and refusing to write over one that matters.

use std::path::Path;
use std::sync::Arc;

use super::{Content, Reader, Syntax, dimacs, sniff};
use crate::cnf::Cnf;
use crate::error::{Error, Result};
use crate::io::{Input, Output, Scratch, Source, Stored, same_file};
use crate::monitor::Monitor;
use crate::options::{Dialect, Encoding, Options};
use crate::report::Report;

fn misplaced(found: Content, wanted: &str, name: &str) -> Error {
    let cause = format!("this looks like {}, but {wanted} belongs here; are the arguments swapped?", found.name());
    Error::misuse(cause).in_file(name)
}

/// A proof, opened and recognised but not yet read.
pub(crate) struct ProofFile {
    input: Input,
    /// The file, if it can be read again.
    pub seekable: Option<Arc<Scratch>>,
    pub dialect: Dialect,
    pub encoding: Encoding,
    looks_like_lrat: bool,
}

impl ProofFile {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        Self::new(Source::open(path)?, options)
    }

    pub fn new(source: Source, options: &Options) -> Result<Self> {
        let seekable = source.seekable();
        let mut input = Input::new(source, &options.cancel)?;
        let (content, encoding) = sniff(&mut input, options.input_format.encoding)?;
        let guess = match content {
            Content::Cnf => return Err(misplaced(content, "a proof", &input.name)),
            Content::Frat => Dialect::Frat,
            Content::Drat | Content::Lrat => Dialect::Dpr,
        };
        let dialect = options.input_format.dialect.unwrap_or(guess);
        Ok(Self { input, seekable, dialect, encoding, looks_like_lrat: content == Content::Lrat })
    }

    pub fn name(&self) -> String {
        self.input.name.clone()
    }

    pub fn is_frat(&self) -> bool {
        self.dialect == Dialect::Frat
    }

    /// For a job that has no CNF, without which DRAT means nothing. An empty file is FRAT too.
    pub fn expect_frat(&mut self, otherwise: &str) -> Result<()> {
        if !self.is_frat() && !self.input.window().trim_ascii().is_empty() {
            let error = Error::misuse(format!("this is not FRAT, and looks like DRAT; {otherwise}"));
            return Err(self.advice()(error).in_file(&self.input.name));
        }
        self.dialect = Dialect::Frat;
        Ok(())
    }

    /// Returns a function that adds to a failure what the look of the file suggests.
    pub fn advice(&self) -> impl Fn(Error) -> Error + use<> {
        let applies = self.looks_like_lrat && !self.is_frat();
        move |error| {
            if applies && error.blames_input() {
                error.note("if the file is LRAT, `frat check` is the job for it")
            } else {
                error
            }
        }
    }

    pub fn reader(self) -> Reader {
        Reader::new(self.input, Syntax::Proof(self.dialect), self.encoding)
    }

    pub fn store(self, options: &Options, monitor: &Monitor) -> Result<Stored> {
        Stored::new(self.input, self.seekable, options, monitor)
    }
}

pub(crate) fn open_lrat(source: Source, options: &Options) -> Result<Reader> {
    let mut input = Input::new(source, &options.cancel)?;
    match sniff(&mut input, options.input_format.encoding)? {
        (Content::Cnf, _) => Err(misplaced(Content::Cnf, "an LRAT proof", &input.name)),
        (_, Encoding::Binary) if input.window().starts_with(b"o") => Err(not_lrat(&input.name)),
        (Content::Frat, Encoding::Text) => Err(not_lrat(&input.name)),
        (Content::Drat, encoding) => {
            Ok(Reader::new(input, Syntax::Lrat, encoding)
                .advising("if the file is DRAT, `frat elab` is the job for it"))
        }
        (_, encoding) => Ok(Reader::new(input, Syntax::Lrat, encoding)),
    }
}

fn not_lrat(name: &str) -> Error {
    Error::misuse("this looks like FRAT, not LRAT; `frat elab` checks it and can write LRAT").in_file(name)
}

pub(crate) fn read_cnf(path: &Path, threaded: bool, monitor: &Monitor, report: &mut Report) -> Result<Arc<Cnf>> {
    let mut input = Input::new(Source::open(path)?, &monitor.cancel)?;
    let look = sniff(&mut input, None)?;
    if let (content @ Content::Frat, _) | (content, Encoding::Binary) = look {
        return Err(misplaced(content, "a CNF", &input.name));
    }
    let (cnf, warning) = dimacs::read(input, threaded, monitor).map_err(|error| match look.0 {
        Content::Cnf => error,
        _ if error.blames_input() => error.note("a CNF belongs here, and this file has no `p cnf` header"),
        _ => error,
    })?;
    report.warnings.extend(warning);
    Ok(Arc::new(cnf))
}

pub(crate) fn create(path: &Path, options: &Options) -> Result<Output> {
    Output::create(path, Output::level(path, options)?)
}

/// An output that is itself a CNF, which `compress` does not apply to.
pub(crate) fn create_cnf(path: &Path) -> Result<Output> {
    create(path, &Options::new())
}

/// Refuses outputs that name an input, each other or an existing CNF, and a second use of `-`.
/// `core` is an output too, but may replace an earlier CNF.
pub(crate) fn protect(inputs: &[Option<&Path>], outputs: &[Option<&Path>], core: Option<&Path>) -> Result<()> {
    let is_dash = |path: &&Path| *path == Path::new("-");
    let inputs: Vec<&Path> = inputs.iter().flatten().copied().collect();
    let (dashes, files): (Vec<&Path>, Vec<&Path>) = outputs.iter().flatten().copied().chain(core).partition(is_dash);
    if dashes.len() > 1 || inputs.iter().copied().filter(is_dash).count() > 1 {
        return Err(Error::misuse("only one input and one output can be `-`"));
    }
    for (index, &output) in files.iter().enumerate() {
        let cause = if inputs.iter().any(|input| same_file(output, input)) {
            "this output is also an input, and is left as it is"
        } else if files[..index].iter().any(|other| same_file(output, other)) {
            "two outputs name this file"
        } else if Some(output) != core && is_cnf(output) {
            "this output is an existing CNF, and is left as it is; are the arguments swapped?"
        } else {
            continue;
        };
        return Err(Error::misuse(cause).in_file(&output.display().to_string()));
    }
    Ok(())
}

fn is_cnf(path: &Path) -> bool {
    let content = || sniff(&mut Input::new(Source::open(path)?, &Default::default())?, None);
    path.is_file() && matches!(content(), Ok((Content::Cnf, _)))
}
