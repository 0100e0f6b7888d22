//! Source text as people save and type it. The commands, the compiler and the VM share these rules.

use crate::{Dialect, file};

/// A file starts as UTF-16 or UTF-32 text does, and then breaks that encoding's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the file starts like {encoding} text, but is damaged or binary; save it as UTF-8")]
pub struct EncodingError {
    encoding: &'static str,
}

/// Turns the contents of a file into source text or bytecode: as [`without_byte_order_mark`] does,
/// and a first line that starts with `#` becomes empty.
pub fn decode(bytes: Vec<u8>) -> Result<Vec<u8>, EncodingError> {
    let mut text = without_byte_order_mark(bytes)?;
    if text.starts_with(b"#") {
        let line_end = text.iter().position(|byte| b"\r\n".contains(byte));
        let rest = &text[line_end.unwrap_or(text.len())..];
        let next_line = rest.strip_prefix(b"\r\n").or(rest.get(1..));
        let kept = next_line.filter(|next| file::is_bytecode(next)).unwrap_or(rest).len();
        text.drain(..text.len() - kept);
    }
    Ok(text)
}

/// Drops a byte order mark, and turns the UTF-16 or UTF-32 that it announces into UTF-8. Other
/// bytes stay as they are, UTF-8 or not.
pub fn without_byte_order_mark(bytes: Vec<u8>) -> Result<Vec<u8>, EncodingError> {
    let mut text = match &*bytes {
        [0xff, 0xfe, 0, 0, ..] => from_utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => from_utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] => from_utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] => from_utf16(&bytes, u16::from_be_bytes)?,
        _ => bytes,
    };
    let mut rest = &*text;
    while let Some(after) = rest.strip_prefix("\u{feff}".as_bytes()) {
        rest = after;
    }
    text.drain(..text.len() - rest.len());
    Ok(text)
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    let text = text.ok().filter(|_| rest.is_empty());
    text.map(String::into_bytes).ok_or(EncodingError { encoding: "UTF-16" })
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Vec<u8>, EncodingError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    let text = text.filter(|_| rest.is_empty());
    text.map(String::into_bytes).ok_or(EncodingError { encoding: "UTF-32" })
}

/// Whether a path ends in a dot and `extension`, in any letter case.
pub fn has_extension(path: &[u8], extension: &str) -> bool {
    let dot = path.iter().rposition(|&byte| byte == b'.');
    dot.is_some_and(|dot| path[dot + 1..].eq_ignore_ascii_case(extension.as_bytes()))
}

/// The dialect that a file's name stands for.
pub fn dialect_of(path: &[u8]) -> Dialect {
    if has_extension(path, "lua") { Dialect::Lua } else { Dialect::Lang }
}

/// Whether a file's name says that it holds assembly.
pub fn is_assembly(path: &[u8]) -> bool {
    has_extension(path, "lasm")
}

/// The most bytes of one text that a message shows.
pub const LONGEST_EXCERPT: usize = 16 * 1024;

/// A text for a message: whole, or else its two ends. Bytes that are not UTF-8 become U+FFFD.
pub fn excerpt(text: &[u8]) -> String {
    if text.len() <= LONGEST_EXCERPT {
        return String::from_utf8_lossy(text).into_owned();
    }
    let character_at = |at: usize| (at - 3..=at).rfind(|&at| text[at] & 0xc0 != 0x80).unwrap_or(at);
    let [start, end] = [LONGEST_EXCERPT / 2, text.len() - LONGEST_EXCERPT / 4].map(character_at);
    let [before, after] = [&text[..start], &text[end..]].map(String::from_utf8_lossy);
    format!("{before} ... ({} bytes left out) ... {after}", end - start)
}

/// The candidate that differs from `name` by the fewest slips of the finger, if they are few.
pub fn nearest<'name>(
    name: &str,
    candidates: impl IntoIterator<Item = &'name str>,
) -> Option<&'name str> {
    /// Comparing names takes quadratic time.
    const LONGEST: usize = 64;
    let allowed = (name.len() / 3).min(3);
    candidates
        .into_iter()
        .filter(|other| other.len().abs_diff(name.len()) <= allowed && other.len() <= LONGEST)
        .map(|other| match other.eq_ignore_ascii_case(name) {
            true => (0, other),
            false => (strsim::osa_distance(name, other), other),
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, other)| other)
}
