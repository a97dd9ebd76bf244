//! Holds the vector code equal to the scalar code, on right and on malformed lists, wherever a chunk or the input ends.

use proptest::collection::vec;
use proptest::prelude::*;

use super::cursor::{Comments, Cursor, Number, Parsed, Stop};
use super::encoder::Encoder;
use super::vectors;
use super::window::Window;
use crate::base::Buf;
use crate::io::Bytes;
use crate::io::os::has_vector_instructions;
use crate::options::Encoding;

/// Mostly numbers that are short enough to be usual, and some at the edges between two lengths.
fn number() -> impl Strategy<Value = i64> {
    let below = |bits: u32, random: u64| (random >> (64 - bits)).max(1) as i64;
    let magnitude = prop_oneof![
        40 => (1..24u32, any::<u64>()).prop_map(move |(bits, random)| below(bits, random)),
        1 => (24..64u32, any::<u64>()).prop_map(move |(bits, random)| below(bits, random)),
        2 => (1..34u32, -1..2i64).prop_map(|(bits, offset)| (1 << bits) + offset),
        2 => (1..10u32, -1..2i64).prop_map(|(digits, offset)| 10i64.pow(digits) + offset),
    ];
    (magnitude, any::<bool>()).prop_map(|(value, is_negative)| if is_negative { -value } else { value })
}

/// Writes the numbers without any of the encoder's code.
fn plainly_written(numbers: &[i64], is_text: bool) -> Vec<u8> {
    let varint = |number: i64| {
        let code = 2 * number.unsigned_abs() + u64::from(number < 0);
        let groups = std::iter::successors(Some(code), |rest| (*rest >= 128).then_some(rest >> 7));
        groups.map(|rest| if rest >= 128 { rest as u8 | 128 } else { rest as u8 }).collect()
    };
    numbers
        .iter()
        .flat_map(|&number| if is_text { format!("{number} ").into_bytes() } else { varint(number) })
        .collect()
}

/// What a way of reading makes of a list: its numbers and where it ends, or else the message.
fn outcome<const TEXT: bool, N: Number>(
    window: &Window,
    read: impl FnOnce(&mut Cursor<TEXT>, &mut Buf<N>) -> Parsed<()>,
) -> Result<(Vec<i64>, usize, u64), String> {
    let (mut cursor, mut numbers) = (Cursor::new(window, Comments::Anywhere), Buf::new());
    match read(&mut cursor, &mut numbers) {
        Ok(()) => Ok((numbers.iter().map(|&number| number.into()).collect(), cursor.at, cursor.line)),
        Err(Stop::Short) => Err("short".to_owned()),
        Err(Stop::Bad(error)) => Err(format!("{error} in line {}", cursor.line)),
    }
}

fn read_plainly<const TEXT: bool, N: Number>(cursor: &mut Cursor<TEXT>, into: &mut Buf<N>) -> Parsed<()> {
    loop {
        match cursor.signed::<N>()? {
            0 => return Ok(()),
            number => into.push(N::new(number)),
        }
    }
}

fn assert_all_paths_agree<const TEXT: bool>(bytes: &[u8], is_last: bool) {
    let mut window = Window::at_start(bytes, is_last);
    assert_eq!(
        outcome::<TEXT, i32>(&window, |cursor, into| cursor.list(into)),
        outcome::<TEXT, i32>(&window, read_plainly)
    );
    let expected = outcome::<TEXT, i64>(&window, read_plainly);
    assert_eq!(outcome::<TEXT, i64>(&window, |cursor, into| cursor.list(into)), expected);
    window.context.skips_hints = true;
    let skipped = outcome::<TEXT, i64>(&window, |cursor, into| cursor.hints(into));
    let without_values = |(numbers, end, line): (Vec<i64>, usize, u64)| (numbers.is_empty(), end, line);
    assert_eq!(skipped.map(without_values), expected.map(without_values));
}

proptest! {
    #![proptest_config(crate::seeded(600))]

    #[test]
    fn reading_agrees_with_the_plain_path(
        numbers in vec(number(), 0..40),
        is_text: bool,
        damage in vec((any::<usize>(), 0..20usize), 0..3),
        spare in 0..48usize,
    ) {
        let mut bytes = plainly_written(&[&numbers[..], &[0]].concat(), is_text);
        for (at, kind) in damage {
            let at = at % bytes.len();
            bytes[at] = b"\0\x01\x80\x81\xff\x7f0019 -+\n\r\tc/:\xb0"[kind];
        }
        bytes.extend(b"7 -1\x80".iter().cycle().take(spare));
        for end in 0..=bytes.len() {
            let check = if is_text { assert_all_paths_agree::<true> } else { assert_all_paths_agree::<false> };
            check(&bytes[..end], end % 2 == 0);
        }
    }

    #[test]
    fn writing_agrees_with_the_format(numbers in vec(prop_oneof![20 => number(), 1 => Just(0)], 0..40), is_text: bool) {
        let short: Vec<i32> = numbers.iter().filter_map(|&number| number.try_into().ok()).collect();
        let (encoding, mut bytes) = (if is_text { Encoding::Text } else { Encoding::Binary }, Bytes::default());
        Encoder::new(&mut bytes, encoding).signed(&numbers);
        Encoder::new(&mut bytes, encoding).signed(&short);
        let both: Vec<i64> = numbers.iter().copied().chain(short.into_iter().map(i64::from)).collect();
        prop_assert_eq!(&bytes[..], plainly_written(&both, is_text));
    }
}

/// The tests above would also pass if the vector code left all numbers to the scalar code.
#[test]
fn usual_numbers_are_not_left_to_the_scalar_code() {
    let numbers: Vec<i64> = (0..23).flat_map(|bits| [1 << bits, -(1 << bits)]).collect();
    let share = |all: usize| if has_vector_instructions() { all } else { 0 };
    let [text, binary] = [true, false].map(|is_text| plainly_written(&numbers, is_text));
    let ended = |bytes: &[u8]| [bytes, &[0; 40]].concat();
    assert_eq!(vectors::read::<true, i32>(&ended(&text), &mut Buf::new()), share(text.len()));
    assert_eq!(vectors::read::<false, i64>(&ended(&binary), &mut Buf::new()), share(binary.len()));
    assert_eq!(vectors::write::<true, i64>(&numbers, &mut Bytes::default()), share(numbers.len()));
    assert_eq!(vectors::write::<false, i64>(&numbers, &mut Bytes::default()), share(numbers.len()));
}
