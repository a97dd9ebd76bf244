//! DIMACS CNF, as people save it and as solvers read it.
//!
//! A verdict is about the formula that a solver finds in the file. So a comment runs to the line
//! feed, as it does for solvers, and what they would read in different ways is refused.

use super::cursor::{Comments, Cursor, Parsed, Stop, bad};
use super::encoder::Encoder;
use super::window::{Fault, Windows};
use crate::cnf::Cnf;
use crate::error::Result;
use crate::io::{Input, Output, Stream};
use crate::memory::Buf;
use crate::monitor::Monitor;
use crate::settings::Encoding;

/// The counts of a `p cnf` line.
#[derive(Clone, Copy)]
pub(super) struct Header {
    variables: u32,
    clauses: u64,
    /// Whether no clause came before it. Only then does it show that the file is read from its start.
    is_first: bool,
}

#[derive(Default)]
struct Parser {
    cnf: Cnf,
    header: Option<Header>,
    clause: Buf<i32>,
    /// Whether the `%` of SATLIB has come, after which nothing counts.
    has_trailer: bool,
}

impl Parser {
    /// Reads one comment, header, clause or XOR.
    #[inline]
    fn parse(&mut self, cursor: &mut Cursor<true>) -> Parsed<()> {
        match cursor.bytes[cursor.at] {
            b'c' => _ = cursor.rest()?,
            b'%' => (self.has_trailer, cursor.at) = (true, cursor.bytes.len()),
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

fn header(cursor: &mut Cursor<true>, is_first: bool) -> Parsed<Header> {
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
        // In both cases a 0 would be left over, and be taken for the empty clause.
        Some(_) if line_of_count != line => "its line has only one number",
        Some(b'0' | b'+') => "a 0 follows on its line",
        _ => return Ok(Header { variables, clauses, is_first }),
    };
    cursor.line = line;
    bad(format!("{EXPECTED}, but {fault}"))
}

/// Reads the formula, and warns of wrong counts in its header. Also returns whether it begins with one.
pub(super) fn read(input: Input, monitor: &Monitor) -> Result<(Cnf, bool)> {
    let (mut windows, mut parser) = (Windows::new(input), Parser::default());
    while !parser.has_trailer {
        let has_more =
            windows.advance(|window| window.steps(Comments::BetweenNumbers, |cursor, _| parser.parse(cursor)));
        if !has_more.map_err(Fault::into_error)? {
            break;
        }
        monitor.tick("reading", windows.input.progress(), windows.input.total())?;
    }
    windows.input.expect_same_line_ends_to_end()?;
    let Parser { mut cnf, header, .. } = parser;
    if let Some(Header { variables, clauses, .. }) = header {
        let count = cnf.len() + cnf.xors().len();
        if variables < cnf.variables || clauses != count as u64 {
            let (name, found) = (&windows.input.name, format!("{} {count}", cnf.variables));
            monitor.warn(format!("{name}: the header says `{variables} {clauses}`, but the file has `{found}`"));
        }
        cnf.variables = cnf.variables.max(variables);
    }
    Ok((cnf, header.is_some_and(|header| header.is_first)))
}

/// Writes tidy DIMACS, and returns the output ready to be published.
pub(crate) fn write(output: Output, cnf: &Cnf) -> Result<Output> {
    let mut stream = Stream::new(output, false)?;
    stream.bytes.put(format!("p cnf {} {}\n", cnf.variables, cnf.len() + cnf.xors().len()).as_bytes());
    for (start, lits) in cnf.clauses().map(|lits| ("", lits)).chain(cnf.xors().map(|lits| ("x ", lits))) {
        stream.bytes.put(start.as_bytes());
        let mut out = Encoder::new(&mut stream.bytes, Encoding::Text);
        out.signed(lits);
        out.end();
        stream.flush_if_full()?;
    }
    stream.finish()
}
