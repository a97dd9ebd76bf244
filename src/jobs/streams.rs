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

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use crate::base::{Cancel, Error};
use crate::io::{Scratch, Source, Target, Temporary, os};
use crate::{Options, Report, Result, Writer};

/// Writes the bytes of an input.
type Producer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

enum PathOr<Stream> {
    Path(PathBuf),
    Stream(Stream),
}

/// What a job reads.
pub struct Input<'a>(PathOr<Producer<'a>>);

/// Where a job writes.
pub struct Output<'a>(PathOr<Box<dyn Write + 'a>>);

impl<'a> Input<'a> {
    /// A file, a pipe or `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(PathOr::Path(path.as_ref().into()))
    }

    /// All that `reader` has left. It may be compressed, like a file.
    pub fn reader(mut reader: impl Read + 'a) -> Self {
        Self(PathOr::Stream(Box::new(move |into| io::copy(&mut reader, into).map(drop))))
    }

    /// A formula, as clauses of DIMACS literals without the closing 0. Their ids in LRAT are 1, 2 and so on.
    pub fn clauses(clauses: impl IntoIterator<Item: AsRef<[i32]>, IntoIter: Clone> + 'a) -> Self {
        Self(PathOr::Stream(Box::new(move |into| write_dimacs(clauses.into_iter(), into))))
    }
}

impl<'a> Output<'a> {
    /// A file, a pipe or `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(PathOr::Path(path.as_ref().into()))
    }

    /// Any writer, such as `&mut Vec<u8>`. It is flushed at the end.
    pub fn writer(writer: impl Write + 'a) -> Self {
        Self(PathOr::Stream(Box::new(writer)))
    }
}

/// [`elaborate`](crate::elaborate), on streams.
pub fn elaborate(proof: Input, cnf: Option<Input>, lrat: Option<Output>, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| {
        let (proof, cnf) = (spool.source(proof, "proof")?, spool.optional_source(cnf, "formula")?);
        super::elaborate((&proof, cnf.as_ref()), &[], spool.optional_target(lrat, "lrat")?.as_ref(), options)
    })
}

/// [`Writer::close_and_elaborate`], on streams. These `options` apply, and not those of the writer.
pub fn close_and_elaborate(
    proof: Writer,
    cnf: Option<Input>,
    lrat: Option<Output>,
    options: &Options,
) -> Result<Report> {
    Spool::run(options, |spool| {
        let (cnf, lrat) = (spool.optional_source(cnf, "formula")?, spool.optional_target(lrat, "lrat")?);
        super::close_and_elaborate(proof, cnf.as_ref(), lrat.as_ref(), Some(options))
    })
}

/// [`check`](crate::check), on streams.
pub fn check(cnf: Input, lrat: Input, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| super::check(&spool.source(cnf, "formula")?, &spool.source(lrat, "lrat")?, options))
}

/// [`check_model`](crate::check_model), on streams.
pub fn check_model(cnf: Input, solution: Input, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| {
        super::check_model(&spool.source(cnf, "formula")?, &spool.source(solution, "solution")?, options)
    })
}

/// [`check_queries`](crate::check_queries), on streams.
pub fn check_queries(log: Input, icnf: Option<Input>, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| {
        super::check_queries(&spool.source(log, "log")?, spool.optional_source(icnf, "icnf")?.as_ref(), options)
    })
}

/// [`lint`](crate::lint), on streams.
pub fn lint(proof: Input, cnf: Option<Input>, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| {
        super::lint(&spool.source(proof, "proof")?, spool.optional_source(cnf, "formula")?.as_ref(), options)
    })
}

/// [`stat`](crate::stat), on a stream.
pub fn stat(proof: Input, options: &Options) -> Result<Report> {
    Spool::run(options, |spool| super::stat(&spool.source(proof, "proof")?, options))
}

/// Defines the jobs that read some inputs and write one output.
macro_rules! conversions {
    ($($job:ident($($input:ident),+);)+) => {$(
        #[doc = concat!("[`", stringify!($job), "`](crate::", stringify!($job), "), on streams.")]
        pub fn $job($($input: Input,)+ output: Output, options: &Options) -> Result<Report> {
            Spool::run(options, |spool| {
                super::$job($(&spool.source($input, stringify!($input))?,)+ &spool.target(output, "output")?, options)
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

/// The temporary files that hold the bytes of one job's streams.
struct Spool<'a> {
    temporary: Temporary,
    cancel: Cancel,
    /// The file that the job writes, its name for messages, and the writer that gets its bytes afterwards.
    output: Option<(File, String, Box<dyn Write + 'a>)>,
}

/// Writes to a temporary file without raising signals, until the job is cancelled. Its failures are our own errors inside
/// an `io::Error`, which [`Error::io`] takes out again.
struct Filling<'a>(&'a File, &'a str, &'a Cancel);

impl Write for Filling<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self(file, name, cancel) = self;
        cancel.check().map_err(io::Error::other)?;
        os::write(file, bytes).map_err(|error| io::Error::other(Error::io("store", name, error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Spool<'a> {
    /// Runs `job`, and hands the writer its bytes if the job succeeds.
    fn run(options: &Options, job: impl FnOnce(&mut Self) -> Result<Report>) -> Result<Report> {
        let temporary = options.resolve(|_| true).resources.temporary;
        let mut spool = Self { temporary, cancel: options.monitor().cancel, output: None };
        let report = job(&mut spool)?;
        if let Some((mut file, name, mut writer)) = spool.output {
            let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut writer)).and_then(|_| writer.flush());
            copied.map_err(|error| Error::io("write", &name, error))?;
        }
        Ok(report)
    }

    fn create(&self, role: &str) -> Result<(File, String)> {
        let created = match &self.temporary {
            Temporary::InFolder(folder) => tempfile::tempfile_in(folder),
            Temporary::InMemory => os::memory_file().map_or_else(tempfile::tempfile, Ok),
            Temporary::Automatic => tempfile::tempfile(),
        };
        let name = format!("<{role}>");
        Ok((created.map_err(|error| Error::io("create a temporary file for", &name, error))?, name))
    }

    fn source(&self, input: Input, role: &str) -> Result<Source> {
        let produce = match input.0 {
            PathOr::Path(path) => return Ok(Source::Path(path)),
            PathOr::Stream(produce) => produce,
        };
        let (file, name) = self.create(role)?;
        let mut into = BufWriter::with_capacity(128 << 10, Filling(&file, &name, &self.cancel));
        produce(&mut into).and_then(|()| into.flush()).map_err(|error| Error::io("read", &name, error))?;
        drop(into);
        Scratch::of_whole_file(file, name).map(Source::from)
    }

    fn target(&mut self, output: Output<'a>, role: &str) -> Result<Target> {
        let writer = match output.0 {
            PathOr::Path(path) => return Ok(Target::Path(path)),
            PathOr::Stream(writer) => writer,
        };
        let (file, name) = self.create(role)?;
        let target = Target::Descriptor { descriptor: file.as_raw_fd(), name: name.clone() };
        self.output = Some((file, name, writer));
        Ok(target)
    }

    fn optional_source(&self, input: Option<Input>, role: &str) -> Result<Option<Source>> {
        input.map(|input| self.source(input, role)).transpose()
    }

    fn optional_target(&mut self, output: Option<Output<'a>>, role: &str) -> Result<Option<Target>> {
        output.map(|output| self.target(output, role)).transpose()
    }
}

/// A 0 among the literals would split its clause in two, and so is refused.
fn write_dimacs(clauses: impl Iterator<Item: AsRef<[i32]>> + Clone, into: &mut dyn Write) -> io::Result<()> {
    let (mut variables, mut count) = (0, 0u64);
    for clause in clauses.clone() {
        variables = clause.as_ref().iter().map(|lit| lit.unsigned_abs()).fold(variables, u32::max);
        count += 1;
    }
    writeln!(into, "p cnf {} {count}", variables.min(i32::MAX as u32))?;
    for (number, clause) in (1u64..).zip(clauses) {
        for &lit in clause.as_ref() {
            if lit == 0 || lit == i32::MIN {
                return Err(io::Error::other(Error::misuse(format!("clause {number} has the literal {lit}"))));
            }
            write!(into, "{lit} ")?;
        }
        into.write_all(b"0\n")?;
    }
    Ok(())
}
