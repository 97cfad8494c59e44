//! The one place where text files are read and decoded.

use super::FormatError;
use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A file of more bytes is refused if it is not UTF-8, since marking it takes a copy.
const LARGEST_LENIENT: usize = 16_000_000;
/// Stands for bytes that are not UTF-8.
pub(super) const UNREADABLE: char = char::REPLACEMENT_CHARACTER;
pub(super) const NOT_UTF_8: &str =
    "the text is not UTF-8 (an old code page?); save the file as UTF-8";

/// A text file, decoded, with no byte-order mark and no lone carriage return.
pub(super) struct Source {
    pub path: PathBuf,
    pub text: String,
    /// The first line with bytes that are not UTF-8.
    pub first_unreadable: Option<usize>,
}

impl Source {
    /// Reads a file of at most `megabytes` in UTF-8, UTF-16 or UTF-32.
    pub fn read(path: &Path, megabytes: u64) -> Result<Self, FormatError> {
        Self::read_leniently(path, megabytes)?.strict()
    }

    /// As [`read`](Self::read), but bytes of an old code page become [`UNREADABLE`]. The caller must
    /// refuse them wherever they have a meaning.
    pub fn read_leniently(path: &Path, megabytes: u64) -> Result<Self, FormatError> {
        let limit = megabytes * 1_000_000;
        let unreadable = |error| FormatError::new(path, format!("cannot be read: {error}"));
        let too_large =
            || FormatError::new(path, format!("the file is over the limit of {megabytes} MB"));
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        if size > limit {
            return Err(too_large());
        }
        // A pipe has no size, so the reading is limited as well.
        let mut bytes = Vec::with_capacity(size as usize + 1);
        if file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit {
            return Err(too_large());
        }
        let bytes = normalized(bytes).map_err(|cause| FormatError::new(path, cause))?;
        let (text, first_unreadable) = match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                let line = line_after(&bytes[..valid]);
                if bytes.len() > LARGEST_LENIENT {
                    return Err(FormatError::at(path, line, NOT_UTF_8));
                }
                (with_unreadable_marked(bytes), Some(line))
            }
        };
        if text.trim().is_empty() {
            return Err(FormatError::new(path, "the file is empty"));
        }
        Ok(Self { path: path.to_owned(), text, first_unreadable })
    }

    /// Refuses a file with any bytes of an old code page.
    pub fn strict(self) -> Result<Self, FormatError> {
        match self.first_unreadable {
            Some(line) => Err(self.error(line, NOT_UTF_8)),
            None => Ok(self),
        }
    }

    /// The lines that are not blank, trimmed, each with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
    }

    /// The number of the line that holds the byte at `offset`.
    pub fn line_at(&self, offset: usize) -> usize {
        line_after(&self.text.as_bytes()[..offset.min(self.text.len())])
    }

    pub fn error(&self, line: impl Into<Option<usize>>, message: impl Display) -> FormatError {
        FormatError::at(&self.path, line, message)
    }
}

/// The decoded text of a file of at most `megabytes`, for a reader outside this module.
#[cfg(feature = "ros")]
pub(crate) fn read_text(path: &Path, megabytes: u64) -> Result<String, FormatError> {
    Ok(Source::read(path, megabytes)?.text)
}

fn line_after(bytes: &[u8]) -> usize {
    1 + bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// `bytes` in UTF-8 if they are in another known encoding, with no mark and no lone carriage return.
fn normalized(bytes: Vec<u8>) -> Result<Vec<u8>, &'static str> {
    const BINARY: &str = "this is a binary file, and text was expected";
    // Without a byte-order mark, the zeros of a first character in ASCII give the encoding away.
    let wide = match bytes[..] {
        [0, 0, 0, 0, ..] | [0x89, b'P', b'N', b'G', ..] => return Err(BINARY),
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => Some(utf32(&bytes, u32::from_le_bytes)),
        [0, 0, ..] => Some(utf32(&bytes, u32::from_be_bytes)),
        [0xFF, 0xFE, ..] | [_, 0, ..] => Some(utf16(&bytes, u16::from_le_bytes)),
        [0xFE, 0xFF, ..] | [0, ..] => Some(utf16(&bytes, u16::from_be_bytes)),
        _ if declares_latin1(&bytes) => Some(Some(bytes.iter().copied().map(char::from).collect())),
        _ => None,
    };
    let mut bytes = match wide {
        Some(text) => text.ok_or("the text is not valid UTF-16 or UTF-32")?.into_bytes(),
        None => bytes,
    };
    let marks = bytes.chunks(3).take_while(|&chunk| chunk == "\u{feff}".as_bytes()).count();
    bytes.drain(..3 * marks);
    bytes.truncate(bytes.len() - usize::from(bytes.ends_with(b"\x1a")));
    if bytes.contains(&0) {
        return Err(BINARY);
    }
    if bytes.contains(&b'\r') {
        for index in 0..bytes.len() {
            if bytes[index] == b'\r' && !matches!(bytes.get(index + 1), Some(b'\n')) {
                bytes[index] = b'\n';
            }
        }
    }
    Ok(bytes)
}

/// `bytes` as text. From its first byte that is not UTF-8, a line is taken to be in an old code
/// page, and each run of bytes beyond ASCII becomes one [`UNREADABLE`].
fn with_unreadable_marked(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let valid = line.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        text.push_str(valid);
        for &byte in &line[valid.len()..] {
            if byte.is_ascii() {
                text.push(byte.into());
            } else if !text.ends_with(UNREADABLE) {
                text.push(UNREADABLE);
            }
        }
    }
    text
}

/// Whether this is XML that says it is in ISO 8859-1, and is not UTF-8 all the same.
fn declares_latin1(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(80)]).to_ascii_lowercase();
    head.starts_with("<?xml")
        && ["iso-8859-1\"", "iso-8859-1'"].iter().any(|name| head.contains(name))
        && str::from_utf8(bytes).is_err()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().copied().map(unit).map(char::from_u32).collect()
}
