//! Classifies and explains a stored value that could not be read as the JSON of its Rust type.

use serde::de::IgnoredAny;

use crate::Error;
use crate::codec::Recognition;
use crate::stored::Raw;

fn parse(bytes: &[u8]) -> Result<(), serde_json::Error> {
    serde_json::from_slice::<IgnoredAny>(bytes).map(drop)
}

/// Returns whether the text begins like an array or an object. Other JSON, such as `12`, cannot be
/// told apart from other formats.
pub(super) fn begins_with_bracket(bytes: &[u8]) -> bool {
    let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    matches!(unmarked.trim_ascii_start(), [b'[' | b'{', ..])
}

/// Decides whether a text that begins with a bracket is valid JSON, damaged JSON such as `["a`, or
/// another format such as `[draft] state`.
pub(super) fn classify(bytes: &[u8]) -> Recognition {
    // mpcol writes nothing before the bracket, so a text with a prefix was not written as JSON.
    let [bracket @ (b'[' | b'{'), inside @ ..] = bytes else { return Recognition::OtherFormat };
    if str::from_utf8(bytes).is_ok() && parse(bytes).is_ok() {
        return Recognition::WellFormed;
    }
    let continues_as_json = match (bracket, inside.trim_ascii_start()) {
        (_, [] | [b'"', ..]) | (b'{', [b'}', ..]) | (b'[', [b']' | b'[' | b'{', ..]) => true,
        (b'[', rest) => {
            let mut words = rest.split(|byte| byte.is_ascii_whitespace() || b",]".contains(byte));
            let word = words.next().unwrap_or_default();
            parse(word).err().is_none_or(|error| error.is_eof() && word.len() == rest.len())
        }
        _ => false,
    };
    if continues_as_json { Recognition::Damaged } else { Recognition::OtherFormat }
}

/// Returns a clearer error than serde_json's for an empty text and for SQLite's binary JSONB.
pub(super) fn diagnose(raw: Raw<'_>) -> Option<Error> {
    Some(Error::malformed(match raw {
        _ if raw.as_bytes().is_empty() => {
            "the text is empty, which is not JSON; add `or_default` to read it as the default, or \
             as `None`"
        }
        Raw::Bytes(blob) if is_sqlite_jsonb(blob) && parse(blob).is_err() => {
            "the blob is not JSON text, but seems to be SQLite's binary JSONB; select it as \
             `json(column)`"
        }
        _ => return None,
    }))
}

/// Returns whether the blob begins with a header of SQLite's JSONB that states exactly the blob's
/// size. The low four bits of the first byte are a type. The high four bits are either the size, or
/// a code for the number of size bytes that follow.
fn is_sqlite_jsonb(blob: &[u8]) -> bool {
    let [header, rest @ ..] = blob else { return false };
    let stated = match header >> 4 {
        size @ ..12 => Some((u64::from(size), rest)),
        wide => rest.split_at_checked(1 << (wide & 3)).map(|(size, payload)| {
            (size.iter().fold(0, |size, byte| size << 8 | u64::from(*byte)), payload)
        }),
    };
    header & 0xF <= 12 && stated.is_some_and(|(size, payload)| payload.len().try_into() == Ok(size))
}
