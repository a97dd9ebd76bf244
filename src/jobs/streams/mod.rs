//! The jobs, on readers, writers and clauses in memory.
//!
//! ```
//! use frat::streams::{self, Input, Output};
//!
//! let (formula, options) = ([[1, 2], [1, -2], [-1, 2], [-1, -2]], frat::Options::new());
//! let mut lrat = Vec::new();
//! let drat = Input::reader("1 0\n0\n".as_bytes());
//! streams::elaborate(drat, Some(Input::clauses(formula)), Some(Output::writer(&mut lrat)), &options)?;
//! streams::check(Input::clauses(formula), Input::reader(&lrat[..]), &options)?;
//! # Ok::<(), frat::Error>(())
//! ```
//!
//! Each function is the job of the same name in the crate's root. Elaboration reads a proof from its end, so a stream
//! is first copied to a temporary file without a name, as the options `tmpdir` and `in-memory` say. A writer gets its
//! bytes only after the job has succeeded. Messages call a stream by its role, such as `<proof>`.

mod staging;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use staging::{Staging, write_dimacs};

use crate::{Options, Report, Result, Writer};

/// Writes the bytes of an input.
type Producer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

enum Origin<'a> {
    Path(PathBuf),
    Stream(Producer<'a>),
}

enum Target<'a> {
    Path(PathBuf),
    Stream(Box<dyn Write + 'a>),
}

/// What a job reads.
pub struct Input<'a>(Origin<'a>);

/// Where a job writes.
pub struct Output<'a>(Target<'a>);

impl<'a> Input<'a> {
    /// A file, a pipe or `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(Origin::Path(path.as_ref().into()))
    }

    /// All that `reader` has left. It may be compressed, like a file.
    pub fn reader(mut reader: impl Read + 'a) -> Self {
        Self(Origin::Stream(Box::new(move |into| io::copy(&mut reader, into).map(drop))))
    }

    /// A formula, as clauses of DIMACS literals without the closing 0. Their ids in LRAT are 1, 2 and so on.
    pub fn clauses(clauses: impl IntoIterator<Item: AsRef<[i32]>, IntoIter: Clone> + 'a) -> Self {
        Self(Origin::Stream(Box::new(move |into| write_dimacs(clauses.into_iter(), into))))
    }
}

impl<'a> Output<'a> {
    /// A file, a pipe or `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(Target::Path(path.as_ref().into()))
    }

    /// Any writer, such as `&mut Vec<u8>`. It is flushed at the end.
    pub fn writer(writer: impl Write + 'a) -> Self {
        Self(Target::Stream(Box::new(writer)))
    }
}

/// [`elaborate`](crate::elaborate), on streams.
pub fn elaborate(proof: Input, cnf: Option<Input>, lrat: Option<Output>, options: &Options) -> Result<Report> {
    Staging::run(options, |files| {
        let (proof, cnf) = (files.input(proof, "proof")?, files.optional_input(cnf, "formula")?);
        crate::elaborate(&proof, cnf.as_deref(), files.optional_output(lrat, "lrat")?.as_deref(), options)
    })
}

/// [`Writer::close_and_elaborate`], on streams. These `options` apply, and not those of the writer.
pub fn close_and_elaborate(
    proof: Writer,
    cnf: Option<Input>,
    lrat: Option<Output>,
    options: &Options,
) -> Result<Report> {
    Staging::run(options, |files| {
        let (cnf, lrat) = (files.optional_input(cnf, "formula")?, files.optional_output(lrat, "lrat")?);
        proof.close_and_elaborate(cnf.as_deref(), lrat.as_deref(), Some(options))
    })
}

/// [`check`](crate::check), on streams.
pub fn check(cnf: Input, lrat: Input, options: &Options) -> Result<Report> {
    Staging::run(options, |files| crate::check(&files.input(cnf, "formula")?, &files.input(lrat, "lrat")?, options))
}

/// [`check_model`](crate::check_model), on streams.
pub fn check_model(cnf: Input, solution: Input, options: &Options) -> Result<Report> {
    Staging::run(options, |files| {
        crate::check_model(&files.input(cnf, "formula")?, &files.input(solution, "solution")?, options)
    })
}

/// [`check_queries`](crate::check_queries), on streams.
pub fn check_queries(log: Input, icnf: Option<Input>, options: &Options) -> Result<Report> {
    Staging::run(options, |files| {
        crate::check_queries(&files.input(log, "log")?, files.optional_input(icnf, "icnf")?.as_deref(), options)
    })
}

/// [`lint`](crate::lint), on streams.
pub fn lint(proof: Input, cnf: Option<Input>, options: &Options) -> Result<Report> {
    Staging::run(options, |files| {
        crate::lint(&files.input(proof, "proof")?, files.optional_input(cnf, "formula")?.as_deref(), options)
    })
}

/// [`stat`](crate::stat), on a stream.
pub fn stat(proof: Input, options: &Options) -> Result<Report> {
    Staging::run(options, |files| crate::stat(&files.input(proof, "proof")?, options))
}

/// Defines the jobs that read some inputs and write one output.
macro_rules! conversions {
    ($($job:ident($($input:ident),+);)+) => {$(
        #[doc = concat!("[`", stringify!($job), "`](crate::", stringify!($job), "), on streams.")]
        pub fn $job($($input: Input,)+ output: Output, options: &Options) -> Result<Report> {
            Staging::run(options, |files| {
                crate::$job($(&files.input($input, stringify!($input))?,)+ &files.output(output, "output")?, options)
            })
        }
    )+};
}

conversions! {
    cat(proof);
    from_drat(formula, proof);
    from_pr(formula, proof);
    refrat(proof);
    strip(proof);
    to_cnf(proof);
}
