//! ICNF: the clauses and queries that a user gave to an incremental solver, and optionally the solver's answers.
//!
//! A file with the header `p icnf` has the `i`, `q` and `s` lines of IDRUP, and a clause may lack its `i`. An `s` line
//! may be followed by an `m` line (a model), a `v` line (some values), a `u` line (the failed assumptions) or an `f`
//! line (assumptions, negated where they have not failed). A file with the older header `p inccnf` has clauses, and an
//! `a` line for each cube.

use super::cursor::{Comments, Cursor, Parsed, bad};
use super::dimacs;
use super::lidrup::status;
use super::recognition::{Content, Recognition};
use super::window::{Fault, Windows};
use crate::base::{Buf, Cancel, Result};
use crate::io::{Input, Source};
use crate::options::{Encoding, Format};
use crate::proof::{Loss, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IcnfKind {
    Clause,
    Query,
    Satisfiable,
    Unsatisfiable,
    Unknown,
    Model,
    Values,
    Core,
    Failed,
}

#[derive(Clone, Copy)]
pub(crate) struct IcnfLine<'a> {
    pub kind: IcnfKind,
    pub place: Place,
    pub lits: &'a [i32],
}

/// The lines of one window.
#[derive(Default)]
struct Lines {
    /// For each line: its kind, its line number, and the index in `lits` at which its literals end.
    heads: Buf<(IcnfKind, u64, usize)>,
    lits: Buf<i32>,
    /// Whether the header is `p inccnf` or `p cnf`. `None` until a header has been read.
    has_cubes_header: Option<bool>,
    /// The number of clauses that a `p cnf` header announces, and the number read in all windows so far.
    promised_clauses: u64,
    clauses: u64,
}

impl Lines {
    fn parse(&mut self, cursor: &mut Cursor<true>, line: u64) -> Parsed<()> {
        let letter = cursor.bytes[cursor.at];
        let kind = match letter {
            b'c' => return cursor.rest().map(drop),
            b'p' => {
                let start = cursor.at;
                let header = cursor.rest()?;
                let format = header[1..].trim_ascii().split(u8::is_ascii_whitespace).next();
                if self.has_cubes_header.is_some() {
                    return bad("this is a second `p` line");
                } else if format == Some(b"cnf") {
                    cursor.at = start;
                    self.promised_clauses = dimacs::header(cursor, true)?.clauses;
                }
                self.has_cubes_header = Some(matches!(format, Some(b"inccnf" | b"cnf")));
                return Ok(());
            }
            b'i' | b'-' | b'0'..=b'9' => IcnfKind::Clause,
            b'q' | b'a' => IcnfKind::Query,
            b'm' => IcnfKind::Model,
            b'v' => IcnfKind::Values,
            b'u' => IcnfKind::Core,
            b'f' => IcnfKind::Failed,
            b's' => {
                cursor.at += 1;
                let kind = status(cursor, [IcnfKind::Satisfiable, IcnfKind::Unsatisfiable, IcnfKind::Unknown])?;
                self.heads.push((kind, line, self.lits.len()));
                return Ok(());
            }
            _ => return cursor.unexpected("a line of an ICNF (i, q, s, m, v, u or f)"),
        };
        cursor.at += usize::from(letter.is_ascii_alphabetic());
        cursor.list(&mut self.lits)?;
        self.clauses += u64::from(kind == IcnfKind::Clause);
        self.heads.push((kind, line, self.lits.len()));
        Ok(())
    }
}

pub(crate) struct IcnfReader {
    windows: Windows,
    lines: Lines,
    next: usize,
}

impl IcnfReader {
    pub fn new(source: &Source, cancel: &Cancel) -> Result<Self> {
        let mut input = Input::new(source, cancel)?;
        let found = Recognition::of(&mut input, Format::default())?;
        // An ICNF without a header is recognised as a text log, so text without a header must be accepted.
        if let content @ Content::Steps(form) = found.content()
            && (form.encoding == Encoding::Binary || found.has_header())
        {
            return Err(content.misplaced("an ICNF", &input.name));
        }
        Ok(Self { windows: Windows::new(input), lines: Lines::default(), next: 0 })
    }

    pub fn name(&self) -> &str {
        &self.windows.input.name
    }

    /// Whether the header is `p inccnf` or `p cnf`. The queries of such a file are cubes, and a solver need not solve
    /// all of them.
    pub fn has_cubes(&self) -> bool {
        self.lines.has_cubes_header == Some(true)
    }

    /// The evidence that the file has lost clauses, if its header gives any. Call this after reading the whole file.
    pub fn loss(&self) -> Option<Loss> {
        Loss::of_count(self.name(), self.lines.promised_clauses, self.lines.clauses)
    }

    /// Returns the next line without consuming it. [`Self::advance`] consumes it.
    pub fn peek(&mut self) -> Result<Option<IcnfLine<'_>>> {
        while self.next == self.lines.heads.len() {
            self.next = 0;
            self.lines.heads.clear();
            self.lines.lits.clear();
            let lines = &mut self.lines;
            let read = self
                .windows
                .advance(|window| window.steps(Comments::BetweenNumbers, |cursor, line| lines.parse(cursor, line)));
            if !read.map_err(Fault::into_error)? {
                return Ok(None);
            }
        }
        let (kind, line, end) = self.lines.heads[self.next];
        let start = self.next.checked_sub(1).map_or(0, |before| self.lines.heads[before].2);
        Ok(Some(IcnfLine { kind, place: Place::Line(line), lits: &self.lines.lits[start..end] }))
    }

    pub fn advance(&mut self) {
        debug_assert!(self.next < self.lines.heads.len());
        self.next += 1;
    }
}

/// Returns the literals of the `a` lines, with a 0 after each cube. The header, the clauses and the comments are
/// skipped.
pub(crate) fn read_cubes(source: &Source, cancel: &Cancel) -> Result<Buf<i64>> {
    let mut input = Input::new(source, cancel)?;
    // Only the line ends need to be recognised. Cubes without a header would be taken for a proof.
    Recognition::of(&mut input, Format::default())?;
    let (mut windows, mut cubes, mut cube) = (Windows::new(input), Buf::new(), Buf::<i32>::new());
    let mut parse = |cursor: &mut Cursor<true>, line: u64| {
        if b"cp-0123456789%".contains(&cursor.bytes[cursor.at]) {
            return cursor.rest().map(drop);
        } else if !cursor.accept(b'a')? {
            return cursor.unexpected("`a`, literals and 0");
        }
        cube.clear();
        cursor.list(&mut cube)?;
        if cursor.line != line || cursor.line_goes_on()? {
            cursor.line = line;
            return bad("expected `a`, literals and 0, which ends the line");
        }
        cube.iter().chain([&0]).for_each(|&lit| cubes.push(lit.into()));
        Ok(())
    };
    while windows.advance(|window| window.steps(Comments::BetweenSteps, &mut parse)).map_err(Fault::into_error)? {}
    Ok(cubes)
}
