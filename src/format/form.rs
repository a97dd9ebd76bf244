//! The forms that a proof or a log can have, and the choice of the parser for each form.

use super::cursor::{Comments, Cursor, Parsed};
use super::window::{Fault, Window};
use super::{drat, frat, lidrup, lrat};
use crate::options::{Dialect, Encoding};
use crate::proof::{Batch, Place};

/// A dialect in one encoding, such as binary FRAT or text LRAT.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Form {
    pub dialect: Dialect,
    pub encoding: Encoding,
    /// Whether ids are written without a sign bit, as in the binary LRAT of CaDiCaL before 1.9 and the binary LIDRUP of
    /// CaDiCaL 2.
    pub has_unsigned_ids: bool,
}

impl Form {
    pub const fn new(dialect: Dialect, encoding: Encoding) -> Self {
        Self { dialect, encoding, has_unsigned_ids: false }
    }

    /// Refills `batch` with the whole steps at the start of the window, and moves the window past them.
    pub(super) fn parse(self, window: &mut Window, batch: &mut Batch) -> Result<(), Fault> {
        match self.encoding {
            Encoding::Text => self.parse_as::<true>(window, batch),
            Encoding::Binary => self.parse_as::<false>(window, batch),
        }
    }

    /// Refills `batch` with the whole steps at the start of `bytes`, and returns how many bytes those steps take.
    pub fn parse_whole_steps(self, bytes: &[u8], batch: &mut Batch) -> crate::base::Result<u64> {
        let mut window = Window::at_start(bytes, false);
        self.parse(&mut window, batch).map_err(Fault::into_error)?;
        Ok(window.offset)
    }

    fn parse_as<const TEXT: bool>(self, window: &mut Window, batch: &mut Batch) -> Result<(), Fault> {
        match (self.dialect, self.has_unsigned_ids) {
            (Dialect::Lrat, false) => fill::<TEXT>(window, Comments::BetweenSteps, batch, lrat::parse::<TEXT, true>),
            (Dialect::Lrat, true) => fill::<TEXT>(window, Comments::BetweenSteps, batch, lrat::parse::<TEXT, false>),
            (Dialect::Frat, _) => fill::<TEXT>(window, Comments::BetweenSteps, batch, frat::parse),
            (Dialect::Lidrup, false) => fill_log::<TEXT>(window, batch, lidrup::Ids::Signed),
            (Dialect::Lidrup, true) => fill_log::<TEXT>(window, batch, lidrup::Ids::Unsigned),
            (Dialect::Idrup, _) => fill_log::<TEXT>(window, batch, lidrup::Ids::None),
            (dialect @ (Dialect::Drat | Dialect::Dpr), _) => {
                fill::<TEXT>(window, Comments::Anywhere, batch, |cursor, batch, place| {
                    drat::parse(cursor, batch, place, dialect)
                })
            }
        }
    }
}

fn fill_log<const TEXT: bool>(window: &mut Window, batch: &mut Batch, ids: lidrup::Ids) -> Result<(), Fault> {
    fill::<TEXT>(window, Comments::BetweenSteps, batch, |cursor, batch, place| lidrup::parse(cursor, batch, place, ids))
}

#[inline(never)]
fn fill<const TEXT: bool>(
    window: &mut Window,
    comments: Comments,
    batch: &mut Batch,
    parse: impl Fn(&mut Cursor<TEXT>, &mut Batch, u64) -> Parsed<()>,
) -> Result<(), Fault> {
    batch.clear();
    batch.place_kind = if TEXT { Place::Line(0) } else { Place::Byte(0) };
    let outcome = window.steps(comments, |cursor, place| parse(cursor, batch, place));
    batch.drop_unfinished_step();
    outcome
}
