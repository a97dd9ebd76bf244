//! Reading and writing DIMACS CNF.
//!
//! A verdict must be about the same formula that the solver has read from the file. So this parser follows the solvers
//! where they agree: for example, a comment runs to the line feed. It refuses input that solvers read in different
//! ways.

use super::cursor::{Comments, Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use super::window::{Fault, Windows};
use crate::base::{Buf, Error, Monitor, Result};
use crate::io::{Input, Output, Stream};
use crate::options::Encoding;
use crate::proof::{Cnf, Loss};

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
        let first = cursor.bytes[cursor.at];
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
    let line_of_count = cursor.line;
    let next = cursor.peek();
    let fault = match next.filter(|_| cursor.line == line_of_count) {
        None if next.is_none() && !cursor.last => return Err(Stop::Short),
        // In both of these cases a 0 would be left over after the header, and would be read as the empty clause.
        Some(_) if line_of_count != line => "its line has only one number",
        Some(b'0' | b'+') => "a 0 follows on its line",
        _ => return Ok(Header { variables, clauses, is_first }),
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
        let read =
            windows.advance(|window| match window.steps(Comments::BetweenNumbers, |cursor, _| parser.parse(cursor)) {
                Err(fault) if parser.trailer != Trailer::NotReached => {
                    after_trailer = Some(fault.into_error());
                    Ok(())
                }
                outcome => outcome,
            });
        if !read.map_err(Fault::into_error)? {
            break;
        }
        monitor.tick("reading", windows.input.progress(), windows.input.total())?;
    }
    windows.input.expect_same_line_ends_to_end()?;
    let (Parser { mut cnf, header, .. }, name) = (parser, &windows.input.name);
    let count = (cnf.len() + cnf.xors().len()) as u64;
    if let Some(Header { variables, clauses, .. }) = header {
        if variables < cnf.variables || clauses != count {
            let found = format!("{} {count}", cnf.variables);
            monitor.warn(format!("{name}: the header says `{variables} {clauses}`, but the file has `{found}`"));
        }
        cnf.variables = cnf.variables.max(variables);
    }
    let empty = || Error::malformed("the CNF is empty, without even a header").in_file(name);
    cnf.loss = match (after_trailer, header) {
        (Some(error), _) => Some(Loss { error: error.in_file(name), is_in_header_only: false }),
        (None, Some(header)) => Loss::of_count(name, header.clauses, count),
        (None, None) => (count == 0).then(|| Loss { error: empty(), is_in_header_only: false }),
    };
    Ok((cnf, header.is_some_and(|header| header.is_first)))
}

/// Writes the CNF with a header and one clause or XOR on each line. Returns the output, ready to be published.
pub(crate) fn write(output: Output, cnf: &Cnf) -> Result<Output> {
    write_with_units(output, cnf, &[])
}

/// Like [`write`], with a further unit clause for each of these literals.
pub(crate) fn write_with_units(output: Output, cnf: &Cnf, units: &[i32]) -> Result<Output> {
    let mut stream = Stream::new(output, false)?;
    let variables = units.iter().fold(cnf.variables, |most, lit| most.max(lit.unsigned_abs()));
    stream.bytes.put(format!("p cnf {variables} {}\n", cnf.len() + units.len() + cnf.xors().len()).as_bytes());
    let clauses = cnf.clauses().chain(units.chunks(1));
    for (start, lits) in clauses.map(|lits| ("", lits)).chain(cnf.xors().map(|lits| ("x ", lits))) {
        stream.bytes.put(start.as_bytes());
        let mut out = Encoder::new(&mut stream.bytes, Encoding::Text);
        out.signed(lits);
        out.end();
        stream.flush_if_full()?;
    }
    stream.finish()
}
