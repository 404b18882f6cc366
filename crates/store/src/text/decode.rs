//! The one place where the bytes of a text file become characters.

use std::io::Read;
use std::path::Path;

use crate::FileError;

/// Reads and [`decode`]s a file.
pub fn read_file(path: &Path) -> Result<String, FileError> {
    let bytes = std::fs::read(path).map_err(|error| FileError::new(path, format!("cannot read this file: {error}")))?;
    decode(bytes).map_err(|cause| FileError::new(path, cause))
}

/// The text of a file that is read line by line, however its lines end.
pub fn read_lines(path: &Path) -> Result<String, FileError> {
    Ok(with_newlines(&read_file(path)?))
}

/// `text` with `\n` at the end of each line that had `\r\n` or `\r`.
pub fn with_newlines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Decodes UTF-8, or UTF-16 or UTF-32 with a byte-order mark, undoing gzip first. A legacy code
/// page cannot be told from another, so it is refused.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let mut plain = Vec::new();
        (flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_end(&mut plain))
            .map_err(|error| format!("its gzip data is damaged: {error}"))?;
        bytes = plain;
    }
    let text = match &bytes[..] {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest.to_vec())?,
        _ => utf8(bytes)?,
    };
    match text.find('\0') {
        Some(at) => Err(format!(
            "line {}: a NUL byte; if the file is UTF-16, save it with a byte-order mark or as UTF-8",
            line_at(&text.as_bytes()[..at])
        )),
        None => Ok(text),
    }
}

fn line_at(before: &[u8]) -> usize {
    1 + before.iter().filter(|&&byte| byte == b'\n').count()
}

fn utf8(bytes: Vec<u8>) -> Result<String, String> {
    String::from_utf8(bytes).map_err(|error| {
        let (before, after) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        format!("line {}: byte {:#04x} is not UTF-8; save the file as UTF-8", line_at(before), after[0])
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    let chars = char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(Result::ok);
    collect(chars.chain(rest.first().map(|_| None)), "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().map(|&four| char::from_u32(unit(four))).chain(rest.first().map(|_| None)), "UTF-32")
}

fn collect(chars: impl Iterator<Item = Option<char>>, encoding: &str) -> Result<String, String> {
    let mut text = String::new();
    for c in chars {
        text.push(c.ok_or_else(|| format!("line {}: the {encoding} text is damaged", line_at(text.as_bytes())))?);
    }
    Ok(text)
}
