//! Writes lists of numbers and strings, and reads lists of numbers, without serde. Any unusual value
//! is left to serde.

use super::{JsonCodec, Serde};
use crate::Error;
use crate::codec::ColumnCodec;
use crate::element::number::{Float, leading_integer};

/// Gives the same results as [`JsonCodec`] for a `Vec` of numbers or strings, in less time.
#[derive(Default)]
pub struct PlainListCodec;

/// A primitive number or a `String`.
pub trait PlainItem: Serde {
    /// About how many bytes it takes, with its comma.
    const USUAL_LEN: usize;

    /// Writes it as serde_json does, if JSON can hold it.
    fn write(&self, json: &mut String) -> Option<()>;
    /// The number with which the bytes begin, and its length.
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
    let mut rest =
        json.strip_prefix(b"[").filter(|open| !open.starts_with(b"\"") && is_strict(open))?;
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

/// Whether a list has none of the spellings that the parsers take and JSON does not: `+1`, `01`,
/// `.5` and `1.`. One pass with no branch costs less than a look at each number would.
fn is_strict(open: &[u8]) -> bool {
    let is_digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    let is_lax = |before: u8, byte: u8, after: u8| {
        let is_first = !is_digit(before) & (before != b'.');
        ((byte == b'.') & !(is_digit(before) & is_digit(after)))
            | ((byte == b'0') & is_first & is_digit(after))
            | ((byte == b'+') & (before | 0x20 != b'e'))
    };
    let [first, second, ..] = *open else { return false };
    let triples = open.iter().zip(open.split_at(1).1).zip(open.split_at(2).1);
    !triples.fold(is_lax(b'[', first, second), |any, ((&before, &byte), &after)| {
        any | is_lax(before, byte, after)
    })
}
