//! Where a step stands in a file, or among the calls on a writer.

use std::fmt;

/// Where a step stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// In a text file, from 1.
    Line(u64),
    /// In a binary file, from 0, after decompression.
    Byte(u64),
    /// Among the steps given to a writer, from 1.
    Step(u64),
}

impl Place {
    /// The place of a step that the proof does not spell out, such as an original of a DRAT proof.
    pub(crate) const NOWHERE: Self = Self::Step(0);

    pub(crate) fn number(self) -> u64 {
        let (Self::Line(number) | Self::Byte(number) | Self::Step(number)) = self;
        number
    }

    /// For a message: such as ` at line 3`, or nothing for [`Self::NOWHERE`].
    pub(crate) fn at(self) -> String {
        if self == Self::NOWHERE { String::new() } else { format!(" at {self}") }
    }

    /// The place in eight bytes, with its kind in the two low bits.
    #[inline]
    pub(crate) fn pack(self) -> u64 {
        let kind = match self {
            Self::Line(_) => 0,
            Self::Byte(_) => 1,
            Self::Step(_) => 2,
        };
        self.number() << 2 | kind
    }

    #[inline]
    pub(crate) fn unpack(packed: u64) -> Self {
        match packed & 3 {
            0 => Self::Line(packed >> 2),
            1 => Self::Byte(packed >> 2),
            _ => Self::Step(packed >> 2),
        }
    }

    /// The line, byte or step with this number, whichever this place is.
    pub(crate) fn with(self, number: u64) -> Self {
        match self {
            Self::Line(_) => Self::Line(number),
            Self::Byte(_) => Self::Byte(number),
            Self::Step(_) => Self::Step(number),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
            Self::Step(step) => write!(f, "step {step}"),
        }
    }
}
