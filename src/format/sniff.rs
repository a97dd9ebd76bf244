//! Telling formats apart by their first bytes.
//!
//! The guess depends on the content alone, and never on how fast a pipe delivers it. It has two stages:
//!
//! 1. The encoding. After the solver's own lines, a binary proof begins with the letter of a step and
//!    has a zero byte, or has bytes that no text has.
//! 2. The format. In binary the zero bytes cut the file into segments, and the first segment that begins
//!    with neither `a` nor `d` tells FRAT from LRAT. In text the first line that is no deletion tells.
//!
//! A wrong guess never gives a wrong verdict against a CNF, since the steps are checked as they were read.
//! Where LRAT and DRAT cannot be told apart the guess says so, and `files.rs` decides.

use super::drat::{DSR_ADDITION, DSR_DELETION};
use super::frat::starts_step;
use super::lrat::{LSR_ADDITION, LSR_DELETION};
use super::solver_lines::{Start, binary_start, is_solver_line};
use crate::error::{Error, Result};
use crate::io::{Input, other_packing};
use crate::memory::Buf;
use crate::settings::{Dialect, Encoding};

/// What a file looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    /// It has a `p cnf` header.
    Cnf,
    Frat,
    /// Or DPR or DSR, or a CNF without its header, or nothing at all.
    Drat,
    /// Or LPR, LSR or XLRUP.
    Lrat,
    /// It reads as LRAT and as DRAT, as `1 0 0` does.
    LratOrDrat,
    /// LIDRUP or IDRUP, with the dialect if a header names it.
    Log(Option<Dialect>),
    /// A format that no job takes, with its article.
    Foreign(&'static str),
}

impl Content {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cnf => "a CNF",
            Self::Frat => "a FRAT proof",
            Self::Drat | Self::LratOrDrat => "a DRAT proof",
            Self::Lrat => "an LRAT proof",
            Self::Log(Some(Dialect::Lidrup)) => "a LIDRUP log",
            Self::Log(Some(_)) => "an IDRUP log",
            Self::Log(None) => "a LIDRUP or IDRUP log",
            Self::Foreign(name) => name,
        }
    }
}

/// How far a comment, or the first line feed, is waited for.
const LONGEST_SAMPLE: usize = 16 << 20;

/// Looks at the start of `input` without consuming it. `known` overrides the guess of the encoding.
/// A text without a line feed has its carriage returns turned into line feeds.
pub(super) fn sniff(input: &mut Input, known: Option<Encoding>) -> Result<(Content, Encoding)> {
    let mut size = Input::BLOCK;
    loop {
        input.fill(size)?;
        let sample = input.window();
        let is_whole = input.ended || sample.len() >= size;
        let is_final = input.ended || sample.len() >= LONGEST_SAMPLE;
        if let Some(packing) = other_packing(sample) {
            let cause = format!(
                "this is {packing} data; unpack it first, or compress the plain file with gzip, xz, bzip2 or zstd"
            );
            return Err(Error::misuse(cause).in_file(&input.name));
        }
        let steps = after_solver_lines(sample, input.ended);
        if known.map_or_else(|| is_binary(steps), |known| known == Encoding::Binary) {
            if is_final || (is_whole && !steps.is_empty()) || steps.starts_with(b"o") {
                // Trimmed LRAT begins by deleting the unused originals, which may fill the sample.
                if is_final || !binary_segments(steps).all(is_deletion_of_ids) {
                    return Ok((binary_content(steps), Encoding::Binary));
                }
            }
        } else if !sample.contains(&b'\n') && sample.contains(&b'\r') {
            if is_final {
                input.end_lines_at_carriage_returns()?;
                continue;
            }
        } else {
            let lines = || significant_lines(sample, input.ended || is_final && !sample.contains(&b'\n'));
            let first = lines().find(|line| !is_in_frat_and_xlrup(line));
            if is_final || first.is_some_and(|line| is_whole || is_telling(line)) {
                return Ok((text_content(lines), Encoding::Text));
            }
        }
        if is_whole {
            size *= 2;
        }
    }
}

fn after_solver_lines(mut sample: &[u8], is_last: bool) -> &[u8] {
    loop {
        match binary_start(sample, is_last) {
            Start::SolverLine(len) => sample = &sample[len..],
            Start::Step => return sample,
            Start::Undecided => return &[],
        }
    }
}

/// The lines that are neither blank nor the solver's own. The last counts only if it `is_complete`.
fn significant_lines(sample: &[u8], is_complete: bool) -> impl Iterator<Item = &[u8]> {
    let sample = sample.strip_prefix(b"\xef\xbb\xbf").unwrap_or(sample);
    let end = if is_complete { sample.len() } else { memchr::memrchr(b'\n', sample).unwrap_or(0) };
    let lines = sample[..end].split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !is_solver_line(line))
}

fn is_text(byte: &u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// Whether a first line settles the format, so that an idle pipe need not be waited for.
fn is_telling(line: &[u8]) -> bool {
    let is_step = line.ends_with(b" 0") || line == b"0";
    line.iter().all(is_text) && !line.starts_with(b"d") && (is_step || line.starts_with(b"p "))
}

/// Every binary step ends in a zero byte. If the first is longer than the sample or cut short,
/// it has bytes that no text has right after a letter.
fn is_binary(steps: &[u8]) -> bool {
    match steps {
        [first, rest @ ..] if starts_step(*first) || matches!(first, b'q' | DSR_ADDITION..=LSR_DELETION) => {
            let first_line = rest.split(|&byte| byte == b'\n').next().unwrap_or(rest);
            // A crash can leave text padded with zeros, but not in its first line.
            let is_padded_text = first_line.ends_with(b" 0") && first_line.iter().all(is_text);
            (rest.contains(&0) && !is_padded_text) || (*first != b'c' && !rest.iter().take(8).all(is_text))
        }
        _ => false,
    }
}

fn binary_content(steps: &[u8]) -> Content {
    match steps.first() {
        Some(b'i' | b'q') => return Content::Log(None),
        Some(&(DSR_ADDITION | DSR_DELETION)) => return Content::Drat,
        Some(&(LSR_ADDITION | LSR_DELETION)) => return Content::Lrat,
        Some(_) | None => {}
    }
    let segments = || binary_segments(steps);
    let first_other = segments().find_map(|segment| segment.first().filter(|letter| !b"ad".contains(letter)));
    let is_frat_letter = |letter: &u8| starts_step(*letter) || *letter == b'l';
    let is_lrat = count_lrat_lemmas(segments()).is_some_and(|[even, odd]| even > 0 && odd == 0);
    match first_other {
        // One lemma whose first hint is 50, which is the byte `d`.
        None if is_lrat && segments().filter(|segment| segment.starts_with(b"a")).count() == 1 => Content::LratOrDrat,
        // An empty list of hints, which no step of DRAT looks like.
        None if is_lrat && segments().any(<[u8]>::is_empty) => Content::Lrat,
        None if steps.len() > 1000 && segments().all(is_deletion_of_ids) => Content::LratOrDrat,
        None => Content::Drat,
        // The first hint of an LRAT lemma may happen to be a letter of FRAT.
        Some(letter) if is_frat_letter(letter) && !is_lrat && !has_unsigned_lrat_ids(steps) => Content::Frat,
        Some(b'l')
            if segments().filter(|segment| segment.starts_with(b"l")).count() > 1
                && segments().all(|segment| segment.first().is_some_and(is_frat_letter)) =>
        {
            Content::Frat
        }
        Some(_) if is_lrat || has_unsigned_lrat_ids(steps) => Content::Lrat,

        // It is damaged, and its reader will say where.
        Some(_) => Content::Drat,
    }
}

/// The runs of bytes that end in a zero byte, without it. A last one that is cut short still shows its letter.
fn binary_segments(steps: &[u8]) -> impl Iterator<Item = &[u8]> {
    let segments = steps.split_inclusive(|&byte| byte == 0).map(|segment| after_solver_lines(segment, true));
    segments.filter(|segment| !segment.is_empty()).map(|segment| segment.strip_suffix(b"\0").unwrap_or(segment))
}

/// Whether it is a `d` and positive numbers. The sign is the lowest bit of a number's first byte.
fn is_deletion_of_ids(segment: &[u8]) -> bool {
    segment.starts_with(b"d") && segment.windows(2).all(|pair| pair[0] >= 0x80 || pair[1] % 2 == 0)
}

/// If each `a` has a second segment for its hints: how many have an id whose code is even, and odd.
fn count_lrat_lemmas<'a>(mut segments: impl Iterator<Item = &'a [u8]>) -> Option<[usize; 2]> {
    let mut lemmas = [0; 2];
    while let Some(segment) = segments.next() {
        match segment {
            [b'a', id, ..] => lemmas[usize::from(id % 2)] += usize::from(segments.next().is_some()),
            [b'a'] | [b'd', ..] => {}
            _ => return None,
        }
    }
    Some(lemmas)
}

/// Whether it is binary LRAT of the old form. With a sign, the code of every id is even.
pub(super) fn has_unsigned_lrat_ids(sample: &[u8]) -> bool {
    let is_hint_list = |segment: &[u8]| !segment.first().is_some_and(|&first| starts_step(first) || first == b'l');
    let has_odd_id = count_lrat_lemmas(binary_segments(sample)).is_some_and(|[_, odd]| odd > 0);
    has_odd_id && binary_segments(sample).any(is_hint_list)
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn is_in_frat_and_xlrup(line: &[u8]) -> bool {
    let mut words = words(line);
    matches!((words.next(), words.next()), (Some(b"o" | b"i"), Some(b"x")))
}

fn text_content<'a, Lines: Iterator<Item = &'a [u8]>>(lines: impl Fn() -> Lines) -> Content {
    // A deletion looks the same in FRAT and in DRAT.
    let Some(first) = lines().find(|line| line[0] != b'd') else { return Content::Drat };
    let is_only_in_xlrup = |line: &[u8]| line.starts_with(b"i cx ") || matches!(line[0], b'x' | b'1'..=b'9');
    match first {
        _ if first.starts_with(b"pseudo-Boolean") => Content::Foreign("a VeriPB proof"),
        [b'p', rest @ ..] => match words(rest).next().unwrap_or_default() {
            b"lidrup" => Content::Log(Some(Dialect::Lidrup)),
            b"idrup" => Content::Log(Some(Dialect::Idrup)),
            b"icnf" | b"inccnf" => Content::Foreign("an ICNF file of incremental queries"),
            b"wcnf" => Content::Foreign("a WCNF formula"),
            b"knf" | b"cnf+" => Content::Foreign("a formula with cardinality constraints"),
            _ => Content::Cnf,
        },
        _ if is_in_frat_and_xlrup(first) || first.starts_with(b"i cx ") => {
            let telling = lines().find(|line| !is_in_frat_and_xlrup(line));
            if telling.is_some_and(is_only_in_xlrup) { Content::Lrat } else { Content::Frat }
        }
        [b'i' | b'l' | b'q', b' ', ..] => Content::Log(None),
        [b'*', b' ', b'#', ..] => Content::Foreign("an OPB formula"),
        [letter, ..] if starts_step(*letter) && *letter != b'x' => Content::Frat,
        _ => {
            let is_xor_step = |line: &&[u8]| matches!(line[0], b'o' | b'x' | b'i');
            let content = numbered_content(lines().filter(|line| !is_xor_step(line)));
            if content == Content::LratOrDrat && lines().any(|line| is_xor_step(&line)) {
                Content::Lrat
            } else {
                content
            }
        }
    }
}

/// Tells LRAT from DRAT, whose lemmas may share a line and so have two zeros in it too.
fn numbered_content<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Content {
    let number = |word: &[u8]| std::str::from_utf8(word).ok()?.parse::<i64>().ok();
    let (mut largest_id, mut largest_hint, mut lemmas, mut hint_count) = (0, 0, 0, 0);
    for line in lines {
        let mut words = words(line);
        let Some(id @ 0..) = words.next().and_then(number) else { return Content::Drat };
        let rest: Buf<_> = words.collect();
        if rest.first() == Some(&&b"d"[..]) {
            return Content::Lrat;
        }
        let mut lists = rest.split(|word| word == b"0");
        match (lists.nth(1), lists.next(), lists.next()) {
            (Some(hints), Some([]), None) if id > 0 => {
                hint_count += hints.len();
                let hints = hints.iter().filter_map(|hint| number(hint));
                largest_hint = hints.fold(largest_hint, |largest, hint| largest.max(hint.unsigned_abs()));
                largest_id = largest_id.max(id.unsigned_abs());
                lemmas += 1;
            }
            // The file may be cut or damaged further on.
            _ if lemmas >= 3 => break,
            _ if lemmas > 0 => return Content::LratOrDrat,
            _ => return Content::Drat,
        }
    }
    match lemmas {
        0 => Content::Drat,
        _ if hint_count > 1 && (1..largest_id).contains(&largest_hint) => Content::Lrat,
        _ => Content::LratOrDrat,
    }
}
