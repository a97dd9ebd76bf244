//! Opening the log of an incremental solver: FRAT with queries, LIDRUP or IDRUP.
//!
//! CaDiCaL writes no header, and `i 1 2 0` is a step of both LIDRUP and IDRUP. So the start of the file
//! is parsed in each way, and the one that gets furthest is taken.

use super::files::misplaced;
use super::reader::{Reader, Syntax};
use super::sniff::{Content, sniff};
use super::window::Window;
use crate::batch::Batch;
use crate::error::Result;
use crate::io::{Input, Source};
use crate::monitor::Cancel;
use crate::settings::{Dialect, Encoding, Reading};

const LIDRUP: Syntax = Syntax::Proof(Dialect::Lidrup);
const IDRUP: Syntax = Syntax::Proof(Dialect::Idrup);

pub(crate) struct LogFile {
    pub reader: Reader,
    /// It is `Frat`, `Lidrup` or `Idrup`.
    pub dialect: Dialect,
    /// The file again, if it was taken for LIDRUP though its start reads as IDRUP just as well.
    pub as_idrup: Option<Source>,
}

impl LogFile {
    pub fn new(source: Source, reading: Reading, cancel: &Cancel) -> Result<Self> {
        let mut input = Input::new(source, cancel)?;
        let (content, encoding) = sniff(&mut input, reading.format.encoding)?;
        let named = match (content, reading.format.dialect) {
            (Content::Cnf | Content::Foreign(_), _) | (_, Some(Dialect::Drat | Dialect::Dpr)) => {
                return Err(misplaced(content, "a log of queries", &input.name));
            }
            (_, given @ Some(_)) | (Content::Log(given), None) => given,
            (Content::Frat, None) => Some(Dialect::Frat),
            // LIDRUP may leave out the letter of its originals.
            (Content::Drat | Content::Lrat | Content::LratOrDrat, None) if has_query_line(input.window()) => None,
            (Content::Drat | Content::Lrat | Content::LratOrDrat, None) => {
                return Err(misplaced(content, "a log of queries", &input.name));
            }
        };
        while named.is_none() && !input.ended && input.window().len() < Input::BLOCK {
            input.fill(Input::BLOCK)?;
        }
        let lidrup = if encoding == Encoding::Binary && has_odd_first_id(input.window()) {
            Syntax::LidrupWithUnsignedIds
        } else {
            LIDRUP
        };
        let (dialect, is_ambiguous) = match named {
            Some(dialect) => (dialect, false),
            None => match (Trial::new(&input, lidrup, encoding), Trial::new(&input, IDRUP, encoding)) {
                (with_ids, without) if with_ids.reach > without.reach => (Dialect::Lidrup, false),
                (with_ids, without) if with_ids.reach == without.reach && with_ids.has_ascending_ids => {
                    (Dialect::Lidrup, true)
                }
                _ => (Dialect::Idrup, false),
            },
        };
        let as_idrup = input.seekable().filter(|_| is_ambiguous).cloned().map(Source::Seekable);
        let syntax = if dialect == Dialect::Lidrup { lidrup } else { Syntax::Proof(dialect) };
        Ok(Self { reader: Reader::new(input, syntax, encoding, reading.salvage), dialect, as_idrup })
    }
}

fn has_query_line(sample: &[u8]) -> bool {
    sample.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"q "))
}

/// With a sign, the code of every id is even. CaDiCaL's first id is 1.
fn has_odd_first_id(sample: &[u8]) -> bool {
    let after_letter =
        |step: &[u8]| step.iter().position(|&byte| byte == b'i').and_then(|at| step.get(at + 1).copied());
    let mut steps =
        sample.split(|&byte| byte == 0).filter(|step| step.starts_with(b"i") || step.starts_with(b"sUNKNOWNi"));
    steps.next().and_then(after_letter).is_some_and(|code| code % 2 == 1)
}

/// What parsing the start of a file in one syntax shows.
struct Trial {
    /// How many bytes parse.
    reach: u64,
    has_ascending_ids: bool,
}

impl Trial {
    fn new(input: &Input, syntax: Syntax, encoding: Encoding) -> Self {
        let mut window = Window { bytes: input.window(), offset: 0, line: 1, last: input.ended };
        let mut batch = Batch::default();
        // A fault only ends the trial. It is reported when the file is read.
        let _ = syntax.parse(encoding, &mut window, &mut batch);
        let steps = (0..batch.len()).map(|index| batch.step(index));
        let original_ids = steps.filter(|step| step.original().is_some()).filter_map(|step| step.clause_id());
        Self { reach: window.offset, has_ascending_ids: original_ids.is_sorted_by(|one, next| one < next) }
    }
}
