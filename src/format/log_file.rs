//! Opening the log of an incremental solver: FRAT with queries, LIDRUP or IDRUP.
//!
//! CaDiCaL writes no header, and `i 1 2 0` is a step of both LIDRUP and IDRUP. So the start of the file
//! is parsed in each way, and the one that gets furthest is taken. A short log without lemmas may read in both.

use super::files::misplaced;
use super::reader::{Reader, Syntax};
use super::sniff::{Content, sniff};
use super::window::Window;
use crate::batch::Batch;
use crate::error::{Error, Result};
use crate::id_map::IdMap;
use crate::io::{Input, Scratch, Source};
use crate::monitor::Cancel;
use crate::settings::{Dialect, Encoding, Reading, Temporary};

const LIDRUP: Syntax = Syntax::Proof(Dialect::Lidrup);
const IDRUP: Syntax = Syntax::Proof(Dialect::Idrup);

pub(crate) struct LogFile {
    pub reader: Reader,
    /// It is `Frat`, `Lidrup` or `Idrup`.
    pub dialect: Dialect,
    /// The log again, if it was taken for LIDRUP though all of it reads as IDRUP just as well.
    pub as_idrup: Option<Source>,
}

impl LogFile {
    pub fn new(source: Source, reading: Reading, cancel: &Cancel) -> Result<Self> {
        let mut input = Input::new(source, cancel)?;
        let (content, encoding) = sniff(&mut input, reading.format.encoding)?;
        if input.ended && input.window().is_empty() {
            return Err(Error::malformed("the file is empty, but a log of queries belongs here").in_file(&input.name));
        }
        let named = match (content, reading.format.dialect) {
            (Content::Cnf | Content::Foreign(_), _) | (_, Some(Dialect::Drat | Dialect::Dpr | Dialect::Lrat)) => {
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
                (with_ids, without) if with_ids.reach == without.reach && with_ids.has_distinct_ids => {
                    (Dialect::Lidrup, input.ended)
                }
                _ => (Dialect::Idrup, false),
            },
        };
        let mut as_idrup = None;
        if is_ambiguous {
            let mut copy = Scratch::new(&Temporary::InMemory)?;
            copy.append(input.window())?;
            copy.name.clone_from(&input.name);
            as_idrup = Some(copy.into());
        }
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
    has_distinct_ids: bool,
}

impl Trial {
    fn new(input: &Input, syntax: Syntax, encoding: Encoding) -> Self {
        let mut window = Window { bytes: input.window(), offset: 0, line: 1, last: input.ended };
        let mut batch = Batch::default();
        // A fault only ends the trial. It is reported when the file is read.
        let _ = syntax.parse(encoding, &mut window, &mut batch);
        let steps = (0..batch.len()).map(|index| batch.step(index));
        let mut original_ids = steps.filter(|step| step.original().is_some()).filter_map(|step| step.clause_id());
        let mut seen = IdMap::default();
        Self { reach: window.offset, has_distinct_ids: original_ids.all(|id| seen.insert(id.0, ())) }
    }
}
