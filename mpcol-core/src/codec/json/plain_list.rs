//! Writes lists of numbers and strings, and reads lists of numbers, without serde. Any unusual
//! value is left to serde.

use super::{JsonCodec, Serde};
use crate::Error;
use crate::codec::ColumnCodec;
use crate::element::number::{Float, leading_integer};

/// A faster [`JsonCodec`] for a `Vec` of numbers or strings. The results are identical.
#[derive(Default)]
pub struct PlainListCodec;

/// A primitive number or a `String`.
pub trait PlainItem: Serde {
    /// The typical length of an item and its comma, which is used to reserve space.
    const USUAL_LEN: usize;

    /// Writes the item as serde_json does. Returns `None` for NaN, an infinity, or a text with NUL.
    fn write(&self, json: &mut String) -> Option<()>;
    /// Parses the number at the start of `bytes`, and returns it with its length in bytes.
    fn read(bytes: &[u8]) -> Option<(Self, usize)>;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl PlainItem for $integer {
            const USUAL_LEN: usize = 8;

            #[inline]
            fn write(&self, json: &mut String) -> Option<()> {
                json.push_str(itoa::Buffer::new().format(*self));
                Some(())
            }

            #[inline]
            fn read(bytes: &[u8]) -> Option<(Self, usize)> {
                leading_integer(bytes)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 i8 i16 i32 i64);

macro_rules! floats {
    ($($float:ty: $usual_len:literal),*) => {$(
        impl PlainItem for $float {
            const USUAL_LEN: usize = $usual_len;

            #[inline]
            fn write(&self, json: &mut String) -> Option<()> {
                self.is_finite().then(|| json.push_str(zmij::Buffer::new().format_finite(*self)))
            }

            #[inline]
            fn read(bytes: &[u8]) -> Option<(Self, usize)> {
                fast_float2::parse_partial(bytes).ok().filter(|(float, _)| Float::is_finite(float))
            }
        }
    )*};
}

floats!(f32: 12, f64: 20);

impl PlainItem for String {
    const USUAL_LEN: usize = 12;

    #[inline]
    fn write(&self, json: &mut String) -> Option<()> {
        if self.bytes().any(|byte| (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
            let escaped = serde_json::to_string(self).ok().filter(|_| !self.contains('\0'));
            return escaped.map(|escaped| json.push_str(&escaped));
        }
        json.push('"');
        json.push_str(self);
        json.push('"');
        Some(())
    }

    fn read(_: &[u8]) -> Option<(Self, usize)> {
        None
    }
}

impl<N: PlainItem> ColumnCodec<Vec<N>> for PlainListCodec {
    type Stored = String;

    fn encode(&self, items: &Vec<N>) -> Result<String, Error> {
        write(items).map_or_else(|| JsonCodec::NEW.encode(items), Ok)
    }

    fn decode(&self, json: &str) -> Result<Vec<N>, Error> {
        read(json.as_bytes()).map_or_else(|| JsonCodec::NEW.decode(json), Ok)
    }
}

fn write<N: PlainItem>(items: &[N]) -> Option<String> {
    let mut json =
        String::with_capacity(items.len().saturating_mul(N::USUAL_LEN).saturating_add(2));
    json.push('[');
    for item in items {
        item.write(&mut json)?;
        json.push(',');
    }
    json.pop().filter(|last| *last == ',')?;
    json.push(']');
    Some(json)
}

fn read<N: PlainItem>(json: &[u8]) -> Option<Vec<N>> {
    let mut rest = json.strip_prefix(b"[").filter(|after_bracket| {
        !after_bracket.starts_with(b"\"") && has_only_json_numbers(after_bracket)
    })?;
    let mut numbers = Vec::with_capacity(
        memchr::memchr_iter(b',', rest).count().saturating_add(1).min(rest.len() / 2),
    );
    loop {
        let (number, length) = N::read(rest)?;
        numbers.push(number);
        rest = match rest.get(length..)? {
            // `jsonb` and Python put a space after the comma.
            [b',', b' ', rest @ ..] | [b',', rest @ ..] => rest,
            b"]" => return Some(numbers),
            _ => return None,
        };
    }
}

/// Returns whether a list is free of the number forms that the fast parsers accept but JSON
/// forbids: `+1`, `01`, `.5` and `1.`. One pass without branches is faster than checking each
/// number.
fn has_only_json_numbers(after_bracket: &[u8]) -> bool {
    let is_digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let is_forbidden = |before: u8, byte: u8, after: u8| {
        let is_first = !is_digit(before) & (before != b'.');
        ((byte == b'.') & !(is_digit(before) & is_digit(after)))
            | ((byte == b'0') & is_first & is_digit(after))
            | ((byte == b'+') & (before | 0x20 != b'e'))
    };
    let [first, second, ..] = *after_bracket else { return false };
    let triples =
        after_bracket.iter().zip(after_bracket.split_at(1).1).zip(after_bracket.split_at(2).1);
    !triples.fold(is_forbidden(b'[', first, second), |any, ((&before, &byte), &after)| {
        any | is_forbidden(before, byte, after)
    })
}
