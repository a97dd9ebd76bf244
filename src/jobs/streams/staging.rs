//! Temporary files that stand in for streams while a job runs.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;

use super::{Input, Origin, Output, Target};
use crate::base::{Cancel, Error, Result};
use crate::io::os;
use crate::options::{Options, Temporary};
use crate::proof::Report;

struct StandIn<'a> {
    file: File,
    /// What messages call it.
    name: String,
    /// Who gets the file's bytes, if it is an output.
    writer: Option<Box<dyn Write + 'a>>,
}

impl StandIn<'_> {
    /// Puts its name in place of its path. `/dev/fd/3` is left alone as the start of `/dev/fd/31`.
    fn name_in(&self, message: &str) -> String {
        let path = os::descriptor_path(&self.file).display().to_string();
        let mut parts = message.split(&path);
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |text, rest| {
            let is_other_path = rest.starts_with(|next: char| next.is_ascii_digit());
            text + if is_other_path { &path } else { &self.name } + rest
        })
    }
}

pub(super) struct Staging<'a> {
    temporary: Temporary,
    cancel: Cancel,
    stand_ins: Vec<StandIn<'a>>,
}

/// Writes to a stand-in without raising signals, until the job is cancelled. Its failures are our own errors inside an
/// `io::Error`, which [`Error::io`] takes out again.
struct Filling<'a> {
    stand_in: &'a StandIn<'a>,
    cancel: &'a Cancel,
}

impl Write for Filling<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let StandIn { file, name, .. } = self.stand_in;
        self.cancel.check().map_err(io::Error::other)?;
        os::write(file, bytes).map_err(|error| io::Error::other(Error::io("store", name, error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<'a> Staging<'a> {
    /// Runs `job`, and if it succeeds hands each writer its bytes.
    pub fn run(options: &Options, job: impl FnOnce(&mut Self) -> Result<Report>) -> Result<Report> {
        let temporary = options.job_settings().temporary;
        let mut staging = Self { temporary, cancel: options.monitor().cancel.clone(), stand_ins: Vec::new() };
        let outcome = job(&mut staging);
        let rename = |text: &str| staging.stand_ins.iter().fold(text.to_owned(), |text, each| each.name_in(&text));
        let report = outcome.map_err(|error| error.with_files_renamed(&rename))?.with_files_renamed(&rename);
        for StandIn { mut file, name, writer } in staging.stand_ins {
            if let Some(mut writer) = writer {
                let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut writer)).and_then(|_| writer.flush());
                copied.map_err(|error| Error::io("write", &name, error))?;
            }
        }
        Ok(report)
    }

    fn add(&mut self, role: &str, writer: Option<Box<dyn Write + 'a>>) -> Result<&StandIn<'a>> {
        let created = match &self.temporary {
            Temporary::InFolder(folder) => tempfile::tempfile_in(folder),
            Temporary::InMemory => os::memory_file().map_or_else(tempfile::tempfile, Ok),
            Temporary::Automatic => tempfile::tempfile(),
        };
        let name = format!("<{role}>");
        let file = created.map_err(|error| Error::io("create a temporary file for", &name, error))?;
        self.stand_ins.push(StandIn { file, name, writer });
        Ok(&self.stand_ins[self.stand_ins.len() - 1])
    }

    pub fn input(&mut self, input: Input, role: &str) -> Result<PathBuf> {
        let produce = match input.0 {
            Origin::Path(path) => return Ok(path),
            Origin::Stream(produce) => produce,
        };
        let cancel = self.cancel.clone();
        let stand_in = self.add(role, None)?;
        let (mut file, mut into) =
            (&stand_in.file, BufWriter::with_capacity(128 << 10, Filling { stand_in, cancel: &cancel }));
        let filled = produce(&mut into).and_then(|()| into.flush()).and_then(|()| file.rewind());
        filled.map_err(|error| Error::io("read", &stand_in.name, error))?;
        Ok(os::descriptor_path(file))
    }

    pub fn output(&mut self, output: Output<'a>, role: &str) -> Result<PathBuf> {
        match output.0 {
            Target::Path(path) => Ok(path),
            Target::Stream(writer) => Ok(os::descriptor_path(&self.add(role, Some(writer))?.file)),
        }
    }

    pub fn optional_input(&mut self, input: Option<Input>, role: &str) -> Result<Option<PathBuf>> {
        input.map(|input| self.input(input, role)).transpose()
    }

    pub fn optional_output(&mut self, output: Option<Output<'a>>, role: &str) -> Result<Option<PathBuf>> {
        output.map(|output| self.output(output, role)).transpose()
    }
}

/// A 0 among the literals would split its clause in two, and so is refused.
pub(super) fn write_dimacs(clauses: impl Iterator<Item: AsRef<[i32]>> + Clone, into: &mut dyn Write) -> io::Result<()> {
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
