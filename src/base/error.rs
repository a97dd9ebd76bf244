//! Statuses, and the one error type.
//!
//! An error is made where its cause is known, and gains its place and its file on the way up.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

/// The advice that is added to an error when a proof and its formula disagree.
pub(crate) const WRONG_CNF: &str = "is this the CNF that was solved?";

/// The advice that is added when the option `rup-only` refuses a RAT step on a variable that the formula lacks.
pub(crate) const NEW_VARIABLE: &str =
    "that variable is new, as in bounded variable addition, which Kissat turns off with `--factor=false`";

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of a failure. The numbers are those of the C ABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A lemma does not follow, an original is not in the CNF, or `strict` refuses a step.
    InvalidProof = 1,
    /// The proof has no empty clause.
    NoRefutation = 2,
    /// Bad syntax, truncation, a bad checksum, or wrong bookkeeping of ids.
    Malformed = 3,
    /// A read or write failed.
    Io = 4,
    /// A bad argument or option.
    Misuse = 5,
    /// A number, size or amount of memory is past its limit.
    Limit = 6,
    /// The caller asked to stop.
    Cancelled = 7,
    /// A bug in this library.
    Internal = 8,
}

impl Status {
    /// Its name in the C ABI, without `FRAT_`.
    pub fn name(self) -> &'static str {
        ["INVALID_PROOF", "NO_REFUTATION", "MALFORMED", "IO", "MISUSE", "LIMIT", "CANCELLED", "INTERNAL"]
            [self as usize - 1]
    }
}

/// A failure. It displays as `file: place: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    status: Status,
    cause: String,
    file: Option<String>,
    /// The unit and the number of the place, such as `("line", 7)`. `proof/place.rs` converts from and to a `Place`.
    position: Option<(&'static str, u64)>,
    clause: Option<u64>,
    /// Whether memory or threads ran out. The work was then given up midway, so the error says nothing about the input.
    is_exhaustion: bool,
    attachment: Option<Arc<dyn Attachment>>,
}

/// The report that a failed job attaches to its error. This trait hides the type `Report`, because `Report` lists
/// errors in turn, and `base` must not depend on `proof`.
pub(crate) trait Attachment: Any + fmt::Debug + Send + Sync + RefUnwindSafe {}

impl Error {
    #[cold]
    pub(crate) fn new(status: Status, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self(Box::new(Details {
            status,
            cause,
            file: None,
            position: None,
            clause: None,
            is_exhaustion: false,
            attachment: None,
        }))
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::new(Status::InvalidProof, cause)
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(Status::Malformed, cause)
    }

    pub(crate) fn misuse(cause: impl Into<String>) -> Self {
        Self::new(Status::Misuse, cause)
    }

    pub(crate) fn limit(cause: impl Into<String>) -> Self {
        Self::new(Status::Limit, cause)
    }

    pub(crate) fn exhausted(cause: impl Into<String>) -> Self {
        let mut error = Self::limit(cause);
        error.0.is_exhaustion = true;
        error
    }

    pub(crate) fn is_exhaustion(&self) -> bool {
        self.0.is_exhaustion
    }

    pub(crate) fn no_refutation(assumptions: &[i32]) -> Self {
        let wanted = if assumptions.is_empty() { "empty clause" } else { "clause made of negated assumptions" };
        Self::new(Status::NoRefutation, format!("the proof derives no {wanted}"))
    }

    /// Wraps an I/O error as "cannot `action`: ...". If the I/O error only carries an `Error` of this crate through a
    /// `Read` implementation, that `Error` is returned instead.
    pub(crate) fn io(action: &str, file: &str, error: io::Error) -> Self {
        let wrap = |error| Self::new(Status::Io, format!("cannot {action}: {error}"));
        error.downcast::<Self>().unwrap_or_else(wrap).in_file(file)
    }

    /// Names the file at fault, unless the error names a file already. A cancellation or a bug is not about any file.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        if !matches!(self.0.status, Status::Cancelled | Status::Internal) {
            self.0.file.get_or_insert_with(|| file.to_owned());
        }
        self
    }

    /// Names the place, unless the error has a place already. An error that names a file gets no place either, since
    /// the caller's place may be in another file.
    pub(crate) fn at_position(mut self, unit: &'static str, number: u64) -> Self {
        if self.0.file.is_none() && self.0.status != Status::Cancelled {
            self.0.position.get_or_insert((unit, number));
        }
        self
    }

    pub(crate) fn position(&self) -> Option<(&'static str, u64)> {
        self.0.position
    }

    /// The same failure without its file and its place, so that the caller can name another file and place.
    pub(crate) fn unplaced(mut self) -> Self {
        (self.0.file, self.0.position) = (None, None);
        self
    }

    /// Names the clause at fault by its id. The id 0 stands for no clause.
    pub(crate) fn about(mut self, clause: impl Into<u64>) -> Self {
        self.0.clause = Some(clause.into()).filter(|&id| id != 0);
        self
    }

    /// Puts the number of the query before the cause, if the status is `InvalidProof`. Other errors stay as they are.
    pub(crate) fn in_query(mut self, number: u64) -> Self {
        if self.0.status == Status::InvalidProof {
            self.0.cause = format!("query {number}: {}", self.0.cause);
        }
        self
    }

    pub(crate) fn note(mut self, more: impl fmt::Display) -> Self {
        self.0.cause = format!("{}; {more}", self.0.cause);
        self
    }

    pub(crate) fn attach(mut self, attachment: impl Attachment) -> Self {
        self.0.attachment = Some(Arc::new(attachment));
        self
    }

    pub(crate) fn attachment(&self) -> Option<&dyn Any> {
        self.0.attachment.as_deref().map(|attachment| attachment as &dyn Any)
    }

    /// Whether the input is to blame, and not the machine or the caller.
    pub(crate) fn blames_input(&self) -> bool {
        matches!(self.0.status, Status::InvalidProof | Status::NoRefutation | Status::Malformed)
            || self.0.status == Status::Limit && !self.0.is_exhaustion
    }

    /// The kind of failure.
    pub fn status(&self) -> Status {
        self.0.status
    }

    /// The file at fault, as the caller named it.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The id of the clause at fault.
    pub fn clause(&self) -> Option<u64> {
        self.0.clause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(f, "{}: ", printable(file))?;
        }
        if let Some((unit, number)) = self.0.position {
            write!(f, "{unit} {number}: ")?;
        }
        f.write_str(&printable(&self.0.cause))
    }
}

impl std::error::Error for Error {}

/// The text with its control characters escaped. A file's name or content that is quoted in a message can then neither
/// fake a line of output, such as `s VERIFIED`, nor send commands to a terminal.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Shows a list of numbers in a message, shortened if it is long.
pub(crate) fn list<T: fmt::Display>(numbers: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 24;
    let mut numbers = numbers.into_iter();
    let mut words: Vec<String> = numbers.by_ref().take(SHOWN).map(|number| number.to_string()).collect();
    match numbers.count() {
        0 => {}
        more => words.push(format!("and {more} more")),
    }
    format!("({})", words.join(" "))
}
