//! Telling formats apart by their first bytes.

use super::frat::starts_step;
use crate::error::Result;
use crate::io::Input;
use crate::options::Encoding;

/// What a file looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// It has a `p` header.
    Cnf,
    Frat,
    /// Or DPR, or a CNF without its header, or nothing at all.
    Drat,
    /// This guess is less sure than the others: it serves messages, never decisions.
    Lrat,
}

impl Content {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cnf => "a CNF",
            Self::Frat => "a FRAT proof",
            Self::Drat => "a DRAT proof",
            Self::Lrat => "an LRAT proof",
        }
    }
}

/// Looks at the start of `input` without consuming it. `known` overrides the guess of the encoding.
pub(crate) fn sniff(input: &mut Input, known: Option<Encoding>) -> Result<(Content, Encoding)> {
    let mut size = Input::BLOCK;
    loop {
        input.fill(size)?;
        let sample = input.window();
        if known.map_or_else(|| is_binary(sample), |known| known == Encoding::Binary) {
            return Ok((binary_content(sample), Encoding::Binary));
        }
        if input.ended || lines(sample).next().is_some() {
            return Ok((text_content(sample), Encoding::Text));
        }
        size *= 2;
    }
}

/// The lines that are neither blank nor comments.
fn lines(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    let sample = sample.strip_prefix(b"\xef\xbb\xbf").unwrap_or(sample);
    let lines = sample.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    lines.filter(|line| !matches!(line.first(), None | Some(b'c')))
}

/// Every binary step ends in a zero byte. If the first is longer than the sample or cut short,
/// it has bytes that no text has right after a letter.
fn is_binary(sample: &[u8]) -> bool {
    match sample {
        [first, rest @ ..] if starts_step(*first) => {
            let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
            let first_line = rest.split(|&byte| byte == b'\n').next().unwrap_or(rest);
            // A crash can leave text padded with zeros, but not in its first line.
            let padded = first_line.ends_with(b" 0") && first_line.iter().all(is_text);
            (rest.contains(&0) && !padded) || (*first != b'c' && !rest.iter().take(8).all(is_text))
        }
        _ => false,
    }
}

fn binary_content(sample: &[u8]) -> Content {
    let mut letters = sample.split(|&byte| byte == 0).filter_map(|segment| segment.first());
    match letters.find(|letter| !b"ad".contains(letter)) {
        None => Content::Drat,
        Some(b'l') => Content::Frat,
        Some(&letter) if starts_step(letter) => Content::Frat,
        Some(_) => Content::Lrat,
    }
}

fn text_content(sample: &[u8]) -> Content {
    let Some(line) = lines(sample).find(|line| line[0] != b'd') else { return Content::Drat };
    let words = || line.split(u8::is_ascii_whitespace);
    match line[0] {
        b'p' => Content::Cnf,
        letter if starts_step(letter) => Content::Frat,
        b'1'..=b'9' if words().any(|word| word == b"d") || words().filter(|word| word == b"0").count() == 2 => {
            Content::Lrat
        }
        _ => Content::Drat,
    }
}
