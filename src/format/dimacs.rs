//! DIMACS CNF, as people save it.

use super::cursor::{Cursor, Parsed, bad};
use super::encoder::Encoder;
use super::reader::{Reader, Syntax};
use crate::batch::{Batch, Kind};
use crate::cnf::Cnf;
use crate::error::{Error, Result};
use crate::io::{Input, Output, Stream};
use crate::monitor::Monitor;
use crate::options::Encoding;
use crate::step::Step;

/// A clause becomes an original. The header becomes a `Forget` of its two counts, and the `%` of
/// SATLIB, after which nothing counts, a tag.
#[inline]
pub(super) fn parse<const TEXT: bool>(cursor: &mut Cursor<TEXT>, batch: &mut Batch, place: u64) -> Parsed<()> {
    match cursor.bytes[cursor.at] {
        b'c' => drop(cursor.rest()?),
        b'%' => {
            cursor.at = cursor.bytes.len();
            batch.seal(Kind::Tag, 0, 0, place);
        }
        b'p' => {
            cursor.at += 1;
            for letter in *b"cnf" {
                if !cursor.accept(letter)? {
                    return bad("expected the header `p cnf VARIABLES CLAUSES`");
                }
            }
            let variables = cursor.unsigned("the number of variables", i32::MAX as u64)?;
            let clauses = cursor.unsigned("the number of clauses", i64::MAX as u64)?;
            batch.numbers.extend_from_slice(&[variables as i64, clauses as i64]);
            batch.seal(Kind::Forget, 0, 0, place);
        }
        _ => {
            cursor.list(&mut batch.lits)?;
            batch.seal(Kind::Original, 0, 0, place);
        }
    }
    Ok(())
}

/// Reads the formula, and says what is wrong with its header.
pub(crate) fn read(input: Input, threaded: bool, monitor: &Monitor) -> Result<(Cnf, Option<String>)> {
    let (name, mut cnf, mut header) = (input.name.clone(), Cnf::default(), None);
    Reader::new(input, Syntax::Dimacs, Encoding::Text).batches(threaded, (monitor, "reading"), |batch| {
        for index in 0..batch.len() {
            match batch.step(index) {
                Step::Original(_, lits) => cnf.push(lits),
                Step::Forget(&[variables, clauses]) if header.is_none() => header = Some((variables, clauses)),
                Step::Forget(_) => return Err(Error::malformed("a second header").at(batch.place(index))),
                _ => return Ok(false),
            }
        }
        Ok(true)
    })?;
    let found = (i64::from(cnf.variables), cnf.len() as i64);
    let warning = match header {
        None => Some(format!("{name}: there is no `p cnf` header")),
        Some((variables, clauses)) => (variables < found.0 || clauses != found.1).then(|| {
            format!("{name}: the header says `{variables} {clauses}`, but the file has `{} {}`", found.0, found.1)
        }),
    };
    cnf.variables = cnf.variables.max(header.map_or(0, |header| header.0 as u32));
    Ok((cnf, warning))
}

/// Writes tidy DIMACS, and returns the output ready to be published.
pub(crate) fn write<'a>(
    output: Output,
    variables: u32,
    clauses: impl Iterator<Item = &'a [i32]> + Clone,
) -> Result<Output> {
    let mut stream = Stream::new(output, false)?;
    stream.bytes.put(format!("p cnf {variables} {}\n", clauses.clone().count()).as_bytes());
    for clause in clauses {
        let mut out = Encoder::new(&mut stream.bytes, Encoding::Text);
        out.signed(clause);
        out.end();
        stream.pump()?;
    }
    stream.finish()
}
