//! Tells what a value is that did not read as JSON of the type.

use serde::de::IgnoredAny;

use crate::Error;
use crate::codec::Recognition;
use crate::stored::Raw;

fn parse(bytes: &[u8]) -> Result<(), serde_json::Error> {
    serde_json::from_slice::<IgnoredAny>(bytes).map(drop)
}

/// Only an array or an object can be told from other text.
pub(super) fn begins(bytes: &[u8]) -> bool {
    let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    matches!(unmarked.trim_ascii_start(), [b'[' | b'{', ..])
}

pub(super) fn judge(bytes: &[u8]) -> Recognition {
    // mpcol writes nothing before the bracket, so such a text was never a row of its own.
    let [bracket @ (b'[' | b'{'), inside @ ..] = bytes else { return Recognition::Foreign };
    if str::from_utf8(bytes).is_ok() && parse(bytes).is_ok() {
        return Recognition::Whole;
    }
    let goes_on = match (bracket, inside.trim_ascii_start()) {
        (_, [] | [b'"', ..]) | (b'{', [b'}', ..]) | (b'[', [b']' | b'[' | b'{', ..]) => true,
        (b'[', rest) => {
            let mut words = rest.split(|byte| byte.is_ascii_whitespace() || b",]".contains(byte));
            let word = words.next().unwrap_or_default();
            parse(word).err().is_none_or(|error| error.is_eof() && word.len() == rest.len())
        }
        _ => false,
    };
    if goes_on { Recognition::Broken } else { Recognition::Foreign }
}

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

/// Whether a header of SQLite's JSONB spans just this blob: a type in the low half of its first
/// byte, and in the high half a size, or the number of bytes that the size takes.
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
