//! Brings a value up to exactly `max_len`, in a way that can be undone.

use std::iter::repeat_n;

use super::limits::{check_len, len};
use super::{Align, Options};
use crate::Error;
use crate::stored::{Raw, Value, utf8};

/// Stands between a binary value and the zeros after it (ISO/IEC 7816-4).
const MARKER: u8 = 0x80;

/// How a value is brought up to `max_len`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    /// Text, with a character repeated at the other end.
    Fill {
        /// The character.
        fill: char,
        /// The end at which the text stands.
        align: Align,
    },
    /// Bytes of a fixed size, then zeros.
    Zeros {
        /// The size.
        size: usize,
    },
    /// Bytes of any length, then `0x80`, then zeros.
    Marked,
}

impl Padding {
    pub(crate) const fn text(options: &Options) -> Self {
        Self::Fill {
            fill: if let Some(fill) = options.fill { fill } else { ' ' },
            align: if let Some(align) = options.align { align } else { Align::Left },
        }
    }

    /// The number of bytes that even the longest value gets.
    pub const fn marker_len(self) -> usize {
        if matches!(self, Self::Marked) { 1 } else { 0 }
    }

    /// Pads a value. With `may_trim`, spaces at its padded end count as padding.
    pub(crate) fn apply(self, value: Value, width: usize, may_trim: bool) -> Result<Value, Error> {
        match (self, value) {
            (Self::Fill { fill, align }, value) => {
                let stripped = self.strip(value.as_raw())?;
                if stripped != value.as_raw() && !(may_trim && fill == ' ') {
                    return Err(fill_at_end(fill, align));
                }
                check_len(stripped, width, 0)?;
                let text = utf8(stripped.as_bytes())?;
                let fills: String = repeat_n(fill, width.saturating_sub(len(stripped))).collect();
                let padded =
                    if align == Align::Left { [text, &fills] } else { [&fills, text] }.concat();
                Ok(if let Value::Text(_) = value {
                    Value::Text(padded)
                } else {
                    Value::Bytes(padded.into())
                })
            }
            (_, Value::Bytes(mut bytes)) => {
                check_len(Raw::Bytes(&bytes), width, self.marker_len())?;
                bytes.extend(repeat_n(MARKER, self.marker_len()));
                bytes.resize(width, 0);
                Ok(Value::Bytes(bytes))
            }
            (_, other) => Ok(other),
        }
    }

    /// The number of fills, or of zeros, that a padded value has.
    pub fn fills_in(self, padded: &Value) -> usize {
        let bare = self.strip(padded.as_raw()).unwrap_or(padded.as_raw());
        len(padded.as_raw()).saturating_sub(len(bare)).saturating_sub(self.marker_len())
    }

    /// A padded value with another number of them, which reads the same.
    pub fn refill(self, padded: &Value, fills: usize) -> Value {
        let Ok(bare @ (Raw::Text(_) | Raw::Bytes(_))) = self.strip(padded.as_raw()) else {
            return padded.clone();
        };
        let width = len(bare).saturating_add(self.marker_len()).saturating_add(fills);
        self.apply(bare.to_value(), width, false).unwrap_or_else(|_| padded.clone())
    }

    /// Strips the padding, however much of it the database added or removed.
    pub(crate) fn strip(self, raw: Raw<'_>) -> Result<Raw<'_>, Error> {
        match (self, raw) {
            (Self::Fill { fill, align: Align::Left }, Raw::Text(text)) => {
                Ok(Raw::Text(text.trim_end_matches(fill)))
            }
            (Self::Fill { fill, .. }, Raw::Text(text)) => {
                Ok(Raw::Text(text.trim_start_matches(fill)))
            }
            (Self::Fill { .. }, Raw::Bytes(bytes)) => {
                Ok(Raw::Bytes(self.strip(Raw::Text(utf8(bytes)?))?.as_bytes()))
            }
            (Self::Zeros { size }, Raw::Bytes(bytes)) => match bytes.split_at_checked(size) {
                Some((value, zeros)) if without_zeros(zeros).is_empty() => Ok(Raw::Bytes(value)),
                // The codec reports what is wrong with its length.
                _ => Ok(raw),
            },
            (Self::Marked, Raw::Bytes(bytes)) => match without_zeros(bytes) {
                [value @ .., MARKER] => Ok(Raw::Bytes(value)),
                _ => Err(Error::malformed(
                    "the padding has no 0x80 marker; the value was cut, or written without `pad`",
                )),
            },
            _ => Ok(raw),
        }
    }
}

pub(super) fn without_zeros(mut bytes: &[u8]) -> &[u8] {
    while let [rest @ .., 0] = bytes {
        bytes = rest;
    }
    bytes
}

fn fill_at_end(fill: char, align: Align) -> Error {
    let end = if align == Align::Left { "ends" } else { "begins" };
    Error::lossy(format_args!(
        "the text {end} with {fill:?}, which reading would strip as padding; remove it, or pad \
         with another character",
    ))
}
