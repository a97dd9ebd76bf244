//! Where a step stands in a file, or among the calls on a writer.

use std::fmt;

use crate::base::Error;

/// Where a step stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of a text file, counted from 1.
    Line(u64),
    /// A byte offset in a binary file, counted from 0, after decompression.
    Byte(u64),
    /// The number of a step among those given to a writer, counted from 1.
    Step(u64),
}

const UNITS: [&str; 3] = ["line", "byte", "step"];

impl Place {
    /// The place of a step that the proof does not spell out, such as an original of a DRAT proof.
    pub(crate) const NOWHERE: Self = Self::Step(0);

    pub(crate) fn number(self) -> u64 {
        let (Self::Line(number) | Self::Byte(number) | Self::Step(number)) = self;
        number
    }

    /// The place as the end of a sentence, such as ` at line 3`. It is empty for [`Self::NOWHERE`].
    pub(crate) fn at(self) -> String {
        if self == Self::NOWHERE { String::new() } else { format!(" at {self}") }
    }

    /// The index of the place's unit in [`UNITS`].
    #[inline]
    fn unit(self) -> usize {
        match self {
            Self::Line(_) => 0,
            Self::Byte(_) => 1,
            Self::Step(_) => 2,
        }
    }

    /// The place in eight bytes, with its unit in the two low bits.
    #[inline]
    pub(crate) fn pack(self) -> u64 {
        self.number() << 2 | self.unit() as u64
    }

    #[inline]
    pub(crate) fn unpack(packed: u64) -> Self {
        match packed & 3 {
            0 => Self::Line(packed >> 2),
            1 => Self::Byte(packed >> 2),
            _ => Self::Step(packed >> 2),
        }
    }

    /// A place with the same unit as this place, and with the given `number`.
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
        write!(f, "{} {}", UNITS[self.unit()], self.number())
    }
}

impl Error {
    /// Names the place, unless the error has a place or belongs to a file already.
    pub(crate) fn at(self, place: Place) -> Self {
        if place == Place::NOWHERE { self } else { self.at_position(UNITS[place.unit()], place.number()) }
    }

    /// The place of the step at fault.
    pub fn place(&self) -> Option<Place> {
        let (unit, number) = self.position()?;
        Some(Place::unpack(UNITS.iter().position(|&known| known == unit)? as u64).with(number))
    }
}
