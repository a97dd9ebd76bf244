//! Opening a file as what it should be, or refusing it by the name of what it is.

use std::path::Path;
use std::sync::Arc;

use super::backward::{StoredProof, unpack};
use super::dimacs;
use super::reader::{Reader, Syntax};
use super::sniff::{Content, has_unsigned_lrat_ids, sniff};
use super::window::Window;
use crate::batch::Batch;

use crate::cnf::Cnf;
use crate::error::{Error, Result};
use crate::io::{Input, Past, Source};
use crate::monitor::{Cancel, Monitor};
use crate::settings::{Dialect, Encoding, Format, Reading, Temporary};

pub(super) fn misplaced(found: Content, wanted: &str, name: &str) -> Error {
    let cause = if let Content::Foreign(format) = found {
        format!("this is {format}, which is not supported; {wanted} belongs here")
    } else if let Content::Log(_) = found {
        format!("this is {}, but {wanted} belongs here; `frat queries` is the job for it", found.name())
    } else {
        format!("this looks like {}, but {wanted} belongs here; are the arguments swapped?", found.name())
    };
    Error::misuse(cause).in_file(name)
}

/// A FRAT, DRAT or LRAT proof, opened and recognised but not yet read.
pub(crate) struct ProofFile {
    input: Input,
    pub dialect: Dialect,
    encoding: Encoding,
    salvage: bool,
    /// Whether it reads as LRAT and as DRAT, so that [`Self::settle`] has to choose.
    is_ambiguous: bool,
}

impl ProofFile {
    pub fn new(source: Source, reading: Reading, cancel: &Cancel) -> Result<Self> {
        let mut input = Input::new(source, cancel)?;
        let (content, encoding) = sniff(&mut input, reading.format.encoding)?;
        let dialect = match (content, reading.format.dialect) {
            (Content::Log(None), Some(Dialect::Frat)) => Dialect::Frat,
            (Content::Cnf | Content::Log(_) | Content::Foreign(_), _) => {
                return Err(misplaced(content, "a proof", &input.name));
            }
            (_, given @ Some(Dialect::Lidrup | Dialect::Idrup)) => {
                return Err(misplaced(Content::Log(given), "a proof", &input.name));
            }
            (_, Some(given)) => given,
            (Content::Frat, None) => Dialect::Frat,
            (Content::Drat | Content::LratOrDrat, None) => Dialect::Dpr,
            (Content::Lrat, None) => Dialect::Lrat,
        };
        let is_ambiguous = content == Content::LratOrDrat && reading.format.dialect.is_none();
        Ok(Self { input, dialect, encoding, salvage: reading.salvage, is_ambiguous })
    }

    /// Chooses between LRAT and DRAT, if the content allows both.
    pub fn settle(&mut self, cnf: Option<&Cnf>) {
        if self.is_ambiguous {
            self.dialect = if self.is_likely_lrat(cnf) { Dialect::Lrat } else { Dialect::Dpr };
        }
    }

    /// LRAT's first id is past the clauses of the CNF, and its first hints are among those. DRAT has a literal there.
    fn is_likely_lrat(&self, cnf: Option<&Cnf>) -> bool {
        let mut window = Window { bytes: self.input.window(), offset: 0, line: 1, last: self.input.ended };
        let mut batch = Batch::default();
        let parses = Syntax::Proof(Dialect::Lrat).parse(self.encoding, &mut window, &mut batch).is_ok();
        let mut lemmas = (0..batch.len()).filter_map(|index| batch.step(index).lemma());
        let Some(first) = lemmas.next() else { return !self.input.ended };
        let has_more = lemmas.next().is_some();
        let cites_up_to = |last: u64| first.hints.iter().all(|hint| hint.unsigned_abs() <= last);
        match cnf.map(|cnf| (cnf.len() as u64, u64::from(cnf.variables))) {
            Some((clauses, _)) if first.id.0 <= clauses => false,
            Some((clauses, variables)) => {
                first.id.0 > variables || (cites_up_to(clauses) && (has_more || first.hints.len() > 1))
            }
            None => {
                // DRAT mostly has one clause on a line, so a second 0 there ends a list of hints.
                let has_two_zeros =
                    |line: &[u8]| line.split(u8::is_ascii_whitespace).filter(|word| word == b"0").count() == 2;
                let is_one_line = self.input.window().split(|&byte| byte == b'\n').any(has_two_zeros);
                let has_chain = first.hints.len() > usize::from(!is_one_line) && cites_up_to(first.id.0 - 1);
                parses && self.encoding == Encoding::Text && (has_more || has_chain)
            }
        }
    }

    pub fn name(&self) -> String {
        self.input.name.clone()
    }

    /// The file, if it can be read again.
    pub fn again(&self) -> Option<Source> {
        self.input.seekable().cloned().map(Source::Seekable)
    }

    pub fn is_frat(&self) -> bool {
        self.dialect == Dialect::Frat
    }

    /// For a job that has no CNF, without which DRAT and LRAT mean nothing. An empty file is FRAT too.
    pub fn expect_frat(&mut self, otherwise: &str) -> Result<()> {
        if !self.is_frat() && !self.input.window().trim_ascii().is_empty() {
            let format = if self.dialect == Dialect::Lrat { "LRAT" } else { "DRAT" };
            let error = Error::misuse(format!("this is not FRAT, and looks like {format}; {otherwise}"));
            return Err(error.in_file(&self.input.name));
        }
        self.dialect = Dialect::Frat;
        Ok(())
    }

    /// Returns a function that adds to a failure what the look of the file suggests.
    pub fn advice(&self) -> impl Fn(Error) -> Error + use<> {
        let (taken, other) = if self.dialect == Dialect::Lrat { ("LRAT", "dpr") } else { ("DRAT", "lrat") };
        let advice =
            self.is_ambiguous.then(|| format!("the file was read as {taken}, but `input-format={other}` may be meant"));
        move |error| match &advice {
            Some(advice) if error.blames_input() => error.note(advice),
            Some(_) | None => error,
        }
    }

    pub fn reader(self) -> Reader {
        let syntax = syntax_of(&self.input, self.dialect, self.encoding);
        Reader::new(self.input, syntax, self.encoding, self.salvage)
    }

    pub fn store(self, temporary: &Temporary, monitor: &Monitor) -> Result<StoredProof> {
        debug_assert!(self.is_frat() || self.dialect == Dialect::Lrat);
        let syntax = syntax_of(&self.input, self.dialect, self.encoding);
        StoredProof::new(self.input, (syntax, self.encoding), self.salvage, temporary, monitor)
    }

    /// Two openings of this proof. One from a pipe is first copied to temporary storage.
    pub fn twice(self, temporary: &Temporary, monitor: &Monitor) -> Result<[Self; 2]> {
        let source = match self.again() {
            Some(source) => source,
            None => {
                let (name, syntax) = (self.name(), syntax_of(&self.input, self.dialect, self.encoding));
                let mut copy = unpack(self.input, (syntax, self.encoding), self.salvage, temporary, monitor)?;
                copy.name = name;
                copy.into()
            }
        };
        let format = Format { dialect: Some(self.dialect), encoding: Some(self.encoding) };
        let open = || Self::new(source.clone(), Reading { format, salvage: self.salvage }, &monitor.cancel);
        Ok([open()?, open()?])
    }
}

fn syntax_of(sniffed: &Input, dialect: Dialect, encoding: Encoding) -> Syntax {
    let is_old = (dialect, encoding) == (Dialect::Lrat, Encoding::Binary) && has_unsigned_lrat_ids(sniffed.window());
    // A transfer in text mode puts a carriage return before each line feed, and that byte reads as an odd id.
    let count = |bytes: &[u8]| memchr::memmem::find_iter(sniffed.window(), bytes).count();
    let has_expanded_line_ends = || count(b"\r\n") > 0 && count(b"\r\n") == count(b"\n");
    if is_old && !has_expanded_line_ends() { Syntax::LratWithUnsignedIds } else { Syntax::Proof(dialect) }
}

pub(crate) fn open_lrat(source: Source, reading: Reading, cancel: &Cancel) -> Result<Reader> {
    let mut input = Input::new(source, cancel)?;
    let (content, encoding) = sniff(&mut input, reading.format.encoding)?;
    let is_frat = content == Content::Frat && (encoding == Encoding::Text || input.window().starts_with(b"o"));
    if is_frat {
        let cause = "this looks like FRAT, not LRAT; `frat elab` checks it and can write LRAT";
        return Err(Error::misuse(cause).in_file(&input.name));
    } else if let Content::Cnf | Content::Log(_) | Content::Foreign(_) = content {
        return Err(misplaced(content, "an LRAT proof", &input.name));
    }
    let syntax = syntax_of(&input, Dialect::Lrat, encoding);
    let reader = Reader::new(input, syntax, encoding, reading.salvage);
    Ok(if content == Content::Drat {
        reader.advising("if the file is DRAT, `frat elab` is the job for it")
    } else {
        reader
    })
}

/// A formula, as it was when its file was read.
#[derive(Clone)]
pub(crate) struct CnfFile {
    pub cnf: Arc<Cnf>,
    /// Whether reading has used it up, as it does a pipe.
    pub is_spent: bool,
}

/// Who else may have read the CNF's file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Readers {
    OnlyWe,
    /// We are in the solver's process, and share its standard input.
    AlsoSolver,
}

/// What is left in a pipe that somebody has read from is not the formula: its first clause may be a
/// part of one. Only a header shows that nothing is missing at the start.
pub(crate) fn read_cnf(path: &Path, readers: Readers, monitor: &Monitor) -> Result<CnfFile> {
    let source = Source::open(path)?;
    let past = source.past();
    let mut input = Input::new(source, &monitor.cancel)?;
    let (content, encoding) = sniff(&mut input, None)?;
    if matches!(content, Content::Frat | Content::Log(_) | Content::Foreign(_)) || encoding == Encoding::Binary {
        return Err(misplaced(content, "a CNF", &input.name));
    }
    let name = input.name.clone();
    let is_spent = input.seekable().is_none() && (past != Past::Unread || path == Path::new("-"));
    let (cnf, has_header) = dimacs::read(input, monitor).map_err(|error| {
        let may_be_other_format = content != Content::Cnf && error.blames_input();
        if may_be_other_format { error.note("a CNF belongs here, and this file has no `p cnf` header") } else { error }
    })?;
    if !has_header {
        let may_be_rest = match past {
            Past::Unread => false,
            Past::PartlyRead => true,
            Past::Unknown => readers == Readers::AlsoSolver || cnf.len() == 0,
        };
        if may_be_rest {
            let found = if cnf.len() == 0 { "is empty" } else { "does not begin with a `p cnf` header" };
            let cause = format!(
                "the CNF {found}, and comes from a pipe or descriptor that the solver may have read already; name a regular file"
            );
            return Err(Error::misuse(cause).in_file(&name));
        }
        monitor.warn(format!("{name}: there is no `p cnf` header before the clauses"));
    }
    Ok(CnfFile { cnf: Arc::new(cnf), is_spent })
}
