//! Reading and writing DIMACS CNF.
//!
//! A verdict must be about the same formula that the solver has read from the file. So this parser follows the solvers
//! where they agree: for example, a comment runs to the line feed. It refuses input that solvers read in different
//! ways.

use super::cursor::{Comments, Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use super::tidiness::Tidiness;
use super::window::{Fault, Windows};
use crate::base::{Buf, Error, Monitor, Result};
use crate::io::{Input, Output, Stream};
use crate::options::Encoding;
use crate::proof::{Cnf, Loss, Place};

/// The counts of a `p cnf` line.
#[derive(Clone, Copy)]
pub(super) struct Header {
    variables: u32,
    pub clauses: u64,
    /// Whether the header comes before all clauses. Only such a header shows that the file is read from its start.
    is_first: bool,
}

#[derive(Default)]
struct Parser {
    cnf: Cnf,
    header: Option<Header>,
    clause: Buf<i32>,
    trailer: Trailer,
    tidiness: Tidiness,
}

/// SATLIB's files end in a line `%` and a line `0`. The formula ends at the `%`, whatever follows.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Trailer {
    #[default]
    NotReached,
    AfterPercent,
    AfterZero,
}

impl Parser {
    /// Reads one comment, header, clause or XOR.
    #[inline]
    fn parse(&mut self, cursor: &mut Cursor<true>) -> Parsed<()> {
        let (start, first_line) = (cursor.at, cursor.line);
        let first = cursor.bytes[start];
        match first {
            b'c' => _ = cursor.rest()?,
            b'%' => {
                cursor.rest()?;
                self.trailer = if self.trailer == Trailer::AfterZero { self.trailer } else { Trailer::AfterPercent };
            }
            b'0' if self.trailer == Trailer::AfterPercent && cursor.signed::<i32>()? == 0 => {
                self.trailer = Trailer::AfterZero;
            }
            _ if self.trailer != Trailer::NotReached => {
                return bad("the file goes on after the `%` that ends the formula");
            }
            b'p' if self.header.is_some() => return bad("a second header"),
            b'p' => self.header = Some(header(cursor, self.cnf.len() + self.cnf.xors().len() == 0)?),
            b'x' => {
                cursor.at += 1;
                self.clause.clear();
                cursor.list(&mut self.clause)?;
                self.cnf.push_xor(&self.clause);
            }
            b'b' if cursor.bytes.get(cursor.at + 1) == Some(&b' ') => {
                return bad("`b` lines, which are BNN constraints, are not supported");
            }
            _ => {
                self.clause.clear();
                cursor.list(&mut self.clause)?;
                self.cnf.push(&self.clause);
            }
        }
        self.tidiness.take_item(&cursor.bytes[start..cursor.at], first_line, cursor.line);
        Ok(())
    }
}

pub(super) fn header(cursor: &mut Cursor<true>, is_first: bool) -> Parsed<Header> {
    const EXPECTED: &str = "expected the header `p cnf VARIABLES CLAUSES`";
    cursor.at += 1;
    for letter in *b"cnf" {
        if !cursor.accept(letter)? {
            return bad(EXPECTED);
        }
    }
    let variables = cursor.unsigned("the number of variables", i32::MAX as u64)? as u32;
    let line = cursor.line;
    let clauses = cursor.unsigned("the number of clauses", i64::MAX as u64)?;
    let (end, line_of_count) = (cursor.at, cursor.line);
    let next = cursor.peek();
    let fault = match next.filter(|_| cursor.line == line_of_count) {
        None if next.is_none() && !cursor.last => return Err(Stop::Short),
        // In both of these cases a 0 would be left over after the header, and would be read as the empty clause.
        Some(_) if line_of_count != line => "its line has only one number",
        Some(b'0' | b'+') => "a 0 follows on its line",
        _ => {
            (cursor.at, cursor.line) = (end, line_of_count);
            return Ok(Header { variables, clauses, is_first });
        }
    };
    cursor.line = line;
    bad(format!("{EXPECTED}, but {fault}"))
}

/// Reads the formula, and warns if the counts in its header are wrong. Also returns whether the file begins with a
/// header.
pub(super) fn read(input: Input, monitor: &Monitor) -> Result<(Cnf, bool)> {
    let (mut windows, mut parser) = (Windows::new(input), Parser::default());
    let mut after_trailer = None;
    while after_trailer.is_none() {
        let read = windows.advance(|window| {
            let (bytes, first_line) = (window.bytes, window.line);
            let outcome = window.steps(Comments::BetweenNumbers, |cursor, _| parser.parse(cursor));
            parser.tidiness.take_bytes(&bytes[..bytes.len() - window.bytes.len()], first_line);
            match outcome {
                Err(fault) if parser.trailer != Trailer::NotReached => {
                    after_trailer = Some(fault.into_error());
                    Ok(())
                }
                outcome => outcome,
            }
        });
        if !read.map_err(Fault::into_error)? {
            break;
        }
        monitor.tick("reading", windows.input.progress(), windows.input.total())?;
    }
    windows.input.expect_same_line_ends_to_end()?;
    let (Parser { mut cnf, header, mut tidiness, .. }, name) = (parser, &windows.input.name);
    let count = (cnf.len() + cnf.xors().len()) as u64;
    if let Some(Header { variables, clauses, .. }) = header {
        if variables < cnf.variables || clauses != count {
            let found = format!("{} {count}", cnf.variables);
            monitor.warn(format!("{name}: the header says `{variables} {clauses}`, but the file has `{found}`"));
            tidiness.note("the counts of the header are wrong", Place::NOWHERE);
        }
        cnf.variables = cnf.variables.max(variables);
    }
    let begins_with_header = header.is_some_and(|header| header.is_first);
    if !begins_with_header {
        tidiness.note("there is no header before the clauses", Place::NOWHERE);
    } else if windows.input.has_lines_that_end_in_cr() {
        tidiness.note("the lines end in carriage returns", Place::NOWHERE);
    }
    cnf.untidiness = tidiness.finish(windows.line).map(|fault| fault.in_file(name));
    let empty = || Error::malformed("the CNF is empty, without even a header").in_file(name);
    cnf.loss = match (after_trailer, header) {
        (Some(error), _) => Some(Loss { error: error.in_file(name), is_in_header_only: false }),
        (None, Some(header)) => Loss::of_count(name, header.clauses, count),
        (None, None) => (count == 0).then(|| Loss { error: empty(), is_in_header_only: false }),
    };
    Ok((cnf, begins_with_header))
}

/// Writes the CNF with a header and one clause or XOR on each line. Returns the output, ready to be published.
pub(crate) fn write(output: Output, cnf: &Cnf) -> Result<Output> {
    write_with_units(output, cnf, &[])
}

/// Like [`write`], with a further unit clause for each of these literals.
pub(crate) fn write_with_units(output: Output, cnf: &Cnf, units: &[i32]) -> Result<Output> {
    write_lines(output, cnf, lines_of(cnf, units).chain(cnf.xors().map(Line::Xor)))
}

/// Like [`write_with_units`], without the XORs.
pub(crate) fn write_clauses(output: Output, cnf: &Cnf, units: &[i32]) -> Result<Output> {
    write_lines(output, cnf, lines_of(cnf, units))
}

/// Writes only the axioms of the formula, each after its note.
pub(crate) fn write_axioms(output: Output, cnf: &Cnf) -> Result<Output> {
    let lines_of_axiom =
        |index| cnf.note(index).map(Line::Comment).into_iter().chain([Line::Clause(cnf.clause(index))]);
    write_lines(output, cnf, cnf.axioms().flat_map(lines_of_axiom))
}

#[derive(Clone, Copy)]
enum Line<'a> {
    Clause(&'a [i32]),
    Xor(&'a [i32]),
    Comment(&'a [u8]),
}

fn lines_of<'a>(cnf: &'a Cnf, units: &'a [i32]) -> impl Iterator<Item = Line<'a>> + Clone {
    cnf.clauses().chain(units.chunks(1)).map(Line::Clause)
}

/// Writes a header and the `lines`. The header has at least the variables of `cnf`.
fn write_lines<'a>(output: Output, cnf: &Cnf, lines: impl Iterator<Item = Line<'a>> + Clone) -> Result<Output> {
    let (mut variables, mut count) = (cnf.variables, 0u64);
    for line in lines.clone() {
        if let Line::Clause(lits) | Line::Xor(lits) = line {
            variables = lits.iter().fold(variables, |most, lit| most.max(lit.unsigned_abs()));
            count += 1;
        }
    }
    let mut stream = Stream::new(output, false)?;
    stream.bytes.put(format!("p cnf {variables} {count}\n").as_bytes());
    for line in lines {
        let mut out = Encoder::new(&mut stream.bytes, Encoding::Text);
        match line {
            Line::Clause(lits) => out.signed(lits),
            Line::Xor(lits) => out.lettered(b'x', lits),
            Line::Comment(text) => out.comment(text, b"\n"),
        }
        if !matches!(line, Line::Comment(_)) {
            out.end();
        }
        stream.flush_if_full()?;
    }
    stream.finish()
}
