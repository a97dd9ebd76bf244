//! Reading the value of an option. Each function returns nothing for a value that it refuses.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::str::FromStr;

use super::settings::{Dialect, Encoding, Format};
use super::typed::{SearchAhead, Strictness};
use crate::io::{Compression, DEFAULT_LEVEL};

pub(super) fn choice<T: Copy>(value: &OsStr, choices: &[(&str, T)]) -> Option<T> {
    choices.iter().find(|choice| value.eq_ignore_ascii_case(choice.0)).map(|choice| choice.1)
}

pub(super) fn flag(value: &OsStr) -> Option<bool> {
    let among = |words: [&str; 4]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
    among(["true", "1", "yes", "on"]).then_some(true).or(among(["false", "0", "no", "off"]).then_some(false))
}

pub(super) fn number(value: &OsStr) -> Option<usize> {
    value.to_str()?.parse().ok()
}

pub(super) fn path(value: &OsStr) -> Option<PathBuf> {
    (!value.is_empty()).then(|| value.into())
}

pub(super) fn format(value: &OsStr) -> Option<Format> {
    let mut format = Format::default();
    for word in value.to_str()?.split('-') {
        match word {
            "auto" => {}
            "frat" if format.dialect.is_none() => format.dialect = Some(Dialect::Frat),
            "drat" if format.dialect.is_none() => format.dialect = Some(Dialect::Drat),
            "dpr" if format.dialect.is_none() => format.dialect = Some(Dialect::Dpr),
            "lrat" if format.dialect.is_none() => format.dialect = Some(Dialect::Lrat),
            "dsr" if format.dialect.is_none() => (format.dialect, format.is_sr) = (Some(Dialect::Dpr), true),
            "lsr" if format.dialect.is_none() => (format.dialect, format.is_sr) = (Some(Dialect::Lrat), true),
            "lidrup" if format.dialect.is_none() => format.dialect = Some(Dialect::Lidrup),
            "idrup" if format.dialect.is_none() => format.dialect = Some(Dialect::Idrup),
            "text" if format.encoding.is_none() => format.encoding = Some(Encoding::Text),
            "binary" if format.encoding.is_none() => format.encoding = Some(Encoding::Binary),
            _ => return None,
        }
    }
    Some(format)
}

/// LIDRUP is written as text only, since that is what its checker reads, and IDRUP not at all.
/// LRAT has an option of its own.
pub(super) fn output_format(value: &OsStr) -> Option<Format> {
    match format(value)? {
        Format { dialect: Some(Dialect::Idrup | Dialect::Lrat), .. } | Format { is_sr: true, .. } => None,
        Format { dialect: Some(Dialect::Lidrup), encoding: Some(Encoding::Binary), .. } => None,
        lidrup @ Format { dialect: Some(Dialect::Lidrup), .. } => {
            Some(Format { encoding: Some(Encoding::Text), ..lidrup })
        }
        other => Some(other),
    }
}

pub(super) fn compression(value: &OsStr) -> Option<Compression> {
    if value.eq_ignore_ascii_case("auto") {
        return Some(Compression::Auto);
    }
    let numbered = number(value).filter(|&level| level <= 19).map(|level| level as u8);
    let named = choice(value, &[("none", 0), ("zstd", DEFAULT_LEVEL)]);
    let switched = flag(value).map(|is_on| if is_on { DEFAULT_LEVEL } else { 0 });
    numbered.or(named).or(switched).map(|level| if level == 0 { Compression::None } else { Compression::Level(level) })
}

pub(super) fn strictness(value: &OsStr) -> Option<Strictness> {
    let by_flag = flag(value).map(|on| if on { Strictness::RightHints } else { Strictness::Lenient });
    by_flag.or((value == "2").then_some(Strictness::NoSearch))
}

pub(super) fn search_ahead(value: &OsStr) -> Option<SearchAhead> {
    let by_flag = flag(value).map(|on| if on { SearchAhead::On } else { SearchAhead::Off });
    by_flag.or(choice(value, &[("auto", SearchAhead::Auto)]))
}

/// 0 stands for the cores that are available, of which at most eight are used.
pub(super) fn threads(value: &OsStr) -> Option<usize> {
    let available = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
    number(value).filter(|&count| count <= 256).map(|count| if count == 0 { available() } else { count })
}

pub(super) fn size(value: &OsStr) -> Option<u64> {
    let text = value.to_str()?.to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(1 << shift)
}

/// Numbers between spaces or commas.
fn numbers<Number: FromStr>(value: &OsStr) -> Option<Vec<Number>> {
    let words = value.to_str()?.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words.map(|word| word.parse().ok()).collect()
}

/// The numbers, sorted and without repeats.
pub(super) fn query_numbers(value: &OsStr) -> Option<Vec<u64>> {
    let sorted = BTreeSet::from_iter(numbers::<u64>(value)?);
    (!sorted.contains(&0)).then(|| sorted.into_iter().collect())
}

pub(crate) fn assumptions(value: &OsStr) -> Option<Vec<i32>> {
    let mut lits = numbers::<i32>(value)?;
    lits.pop_if(|last| *last == 0);
    let mut seen = BTreeSet::new();
    lits.retain(|&lit| seen.insert(lit));
    // This also refuses 0 and `i32::MIN`, which are their own negations.
    lits.iter().all(|lit| !seen.contains(&lit.wrapping_neg())).then_some(lits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_or_refused() {
        assert_eq!(size("64M".as_ref()), Some(64 << 20));
        assert_eq!(size("99999999999G".as_ref()), None);
        assert_eq!(assumptions("1, -2 1 0".as_ref()), Some(vec![1, -2]));
        for bad in ["1 -1", "1 0 2", "-2147483648", "2147483648", "x"] {
            assert_eq!(assumptions(bad.as_ref()), None, "{bad}");
        }
        assert!(format("text-binary".as_ref()).is_none());
    }
}
