//! Recognising compressed data or UTF-16 by the first bytes of a file, and decoding it.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

use crate::base::Budget;

pub(super) type Decoder = Box<dyn Read + Send>;

/// The compression or text encoding that has to be undone to get the content of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    Gzip,
    Xz,
    Lzma,
    Bzip2,
    Zstd,
    Utf16 { is_big_endian: bool },
}

impl Packing {
    fn of(magic: &[u8]) -> Option<Self> {
        Some(match magic {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            // LZMA has no magic number. These are the properties byte that every preset writes, and the low byte of the
            // dictionary size.
            [0x5d, 0, ..] => Self::Lzma,
            [b'B', b'Z', b'h', ..] => Self::Bzip2,
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [0xff, 0xfe, ..] => Self::Utf16 { is_big_endian: false },
            [0xfe, 0xff, ..] => Self::Utf16 { is_big_endian: true },
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Lzma => "lzma",
            Self::Bzip2 => "bzip2",
            Self::Zstd => "zstd",
            Self::Utf16 { .. } => "UTF-16",
        }
    }
}

/// If the bytes that [`decode`] delivers are still compressed or archived, returns the name of that format for an error
/// message.
pub(crate) fn other_packing(start: &[u8]) -> Option<&'static str> {
    Some(match start {
        [0x04, 0x22, 0x4d, 0x18, ..] | [0x02, 0x21, 0x4c, 0x18, ..] => "lz4",
        [b'7', b'z', 0xbc, 0xaf, ..] => "7z",
        [b'P', b'K', 3, 4, ..] => "zip",
        [b'L', b'Z', b'I', b'P', ..] => "lzip",
        [0x89, b'L', b'Z', b'O', ..] => "lzop",
        [b'R', b'a', b'r', b'!', ..] => "rar",
        [0x1f, 0x9d, ..] => "compress (.Z)",
        _ if start.get(257..262) == Some(b"ustar")
            && start[99] == 0
            && start[100..106].iter().all(u8::is_ascii_digit) =>
        {
            "tar"
        }
        // A format that `decode` knows can only be left if the file was compressed twice.
        _ => Packing::of(start)?.name(),
    })
}

/// Puts the right decoder around `raw`.
pub(super) fn decode(mut raw: impl Read + Send + 'static) -> io::Result<(Decoder, Option<Packing>)> {
    let mut magic = Vec::new();
    raw.by_ref().take(6).read_to_end(&mut magic)?;
    let packing = Packing::of(&magic);
    let whole = Cursor::new(magic).chain(raw);
    let decoder: Decoder = match packing {
        None => Box::new(whole),
        Some(Packing::Gzip) => Box::new(GzipMembers(Some(GzDecoder::new(BufReader::with_capacity(32 << 10, whole))))),
        Some(Packing::Xz) => Box::new(liblzma::read::XzDecoder::new_multi_decoder(whole)),
        Some(Packing::Lzma) => {
            Box::new(liblzma::read::XzDecoder::new_stream(whole, liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?))
        }
        Some(Packing::Bzip2) => Box::new(bzip2::read::MultiBzDecoder::new(whole)),
        Some(Packing::Zstd) => {
            let mut decoder = zstd::Decoder::new(whole)?;
            decoder.window_log_max(largest_zstd_window())?;
            Box::new(decoder)
        }
        Some(Packing::Utf16 { is_big_endian }) => {
            let mut text = Utf16 { pairs: BufReader::new(whole), is_big_endian };
            // Skip the byte order mark.
            text.read_exact(&mut [0])?;
            Box::new(text)
        }
    };
    Ok((decoder, packing))
}

/// The base-2 logarithm of the largest zstd window that the decoder accepts. Files from `zstd --long` need more than
/// zstd's default. A memory limit lowers the result, but never below that default.
fn largest_zstd_window() -> u32 {
    const DEFAULT: u32 = 27;
    const LARGEST: u32 = if usize::BITS == 32 { 30 } else { 31 };
    Budget::current().limit().map_or(LARGEST, |limit| limit.ilog2().clamp(DEFAULT, LARGEST))
}

/// Whether a decoder has failed for lack of memory, and not because the data is damaged. zstd reports this only in the
/// text of its error.
pub(super) fn lacked_memory(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::OutOfMemory || error.to_string().contains("memory")
}

/// Reads the members of a gzip file one after another. Like gzip, it skips zero bytes after a member, since tapes and
/// archivers pad the last block with them.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            match member.read(into)? {
                0 if !into.is_empty() => {}
                count => return Ok(count),
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zero bytes, and returns whether any other byte follows.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffered = bytes.fill_buf()?;
        match buffered.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!buffered.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

/// Converts UTF-16, which Windows shells write when they redirect output, to ASCII. Any other character becomes `?`,
/// which does no harm because only comments can hold such characters.
struct Utf16<R> {
    pairs: BufReader<R>,
    is_big_endian: bool,
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        for (count, byte) in into.iter_mut().enumerate() {
            if self.pairs.fill_buf()?.is_empty() {
                return Ok(count);
            }
            let mut pair = [0; 2];
            self.pairs.read_exact(&mut pair)?;
            let code = if self.is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
            *byte = u8::try_from(code).ok().filter(u8::is_ascii).unwrap_or(b'?');
        }
        Ok(into.len())
    }
}
