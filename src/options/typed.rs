//! The types that the typed setters of [`Options`](super::Options) take. Each value has a spelling that the table of
//! options reads, so a typed setter and [`set`](super::Options::set) cannot differ.

use std::ffi::OsString;
use std::num::NonZeroUsize;

use crate::io::Compression;

/// A value as the table of options spells it.
pub(super) trait Spelled {
    fn spelling(&self) -> OsString;
}

macro_rules! choices {
    ($($(#[$meta:meta])+ $name:ident { $($(#[$default:meta])? $variant:ident = $word:literal,)+ })+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])+
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $(#[$default])? $variant,)+
        }

        impl Spelled for $name {
            fn spelling(&self) -> OsString {
                match self { $(Self::$variant => $word.into(),)+ }
            }
        }

        #[cfg(test)]
        impl $name {
            pub(super) const ALL: &[Self] = &[$(Self::$variant),+];
        }
    )+};
}

choices! {
    /// What a writer or a conversion writes.
    ProofFormat {
        Frat = "binary", FratText = "text", Drat = "drat", DratText = "drat-text", Lidrup = "lidrup", None = "none",
    }
    /// What a proof is taken to be. Whatever a value leaves open is guessed from the content.
    InputFormat {
        Auto = "auto", Text = "text", Binary = "binary",
        Frat = "frat", FratText = "frat-text", FratBinary = "frat-binary",
        Drat = "drat", DratText = "drat-text", DratBinary = "drat-binary",
        Dpr = "dpr", DprText = "dpr-text", DprBinary = "dpr-binary",
        Lrat = "lrat", LratText = "lrat-text", LratBinary = "lrat-binary",
        Lidrup = "lidrup", LidrupText = "lidrup-text", LidrupBinary = "lidrup-binary",
        Idrup = "idrup", IdrupText = "idrup-text", IdrupBinary = "idrup-binary",
        Dsr = "dsr", DsrText = "dsr-text", DsrBinary = "dsr-binary",
        Lsr = "lsr", LsrText = "lsr-text", LsrBinary = "lsr-binary",
    }
    /// The encoding of the LRAT that is written.
    LratFormat { Text = "text", Binary = "binary", }
    /// When a writer checks its steps.
    #[derive(Default)]
    Check { #[default] Off = "off", Sync = "sync", Background = "background", }
    /// How much may be repaired. `Lenient` repairs all that can be repaired. `RightHints` refuses wrong hints and missing
    /// `f` steps, but searches for hints that are missing. `NoSearch` also refuses whatever needs a search.
    #[derive(Default, PartialOrd, Ord)]
    Strictness { #[default] Lenient = "0", RightHints = "1", NoSearch = "2", }
    /// Whether spare cores search for missing hints while the proof is still being written.
    #[derive(Default)]
    SearchAhead { #[default] Auto = "auto", On = "on", Off = "off", }
    /// Whether the deletions of a proof take effect.
    Deletions { Honour = "honour", Ignore = "ignore", }
}

impl Spelled for Compression {
    fn spelling(&self) -> OsString {
        match self {
            Self::Auto => "auto".into(),
            Self::None => "none".into(),
            Self::Zstd => "zstd".into(),
            Self::Level(level) => level.to_string().into(),
        }
    }
}

impl<Number: ToString> Spelled for &[Number] {
    fn spelling(&self) -> OsString {
        self.iter().map(Number::to_string).collect::<Vec<_>>().join(" ").into()
    }
}

macro_rules! spelled_as_displayed {
    ($($type:ty),+) => {$(
        impl Spelled for $type {
            fn spelling(&self) -> OsString {
                self.to_string().into()
            }
        }
    )+};
}

spelled_as_displayed!(bool, u64, usize, NonZeroUsize);
