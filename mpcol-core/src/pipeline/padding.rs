//! Pads a value to exactly `max_len`, in a way that a read can undo.

use std::iter::repeat_n;

use super::limits::{check_len, len};
use super::{Align, Options};
use crate::Error;
use crate::stored::{Raw, Value, utf8};

/// The byte between a binary value and the zeros that pad it (ISO/IEC 7816-4).
const MARKER: u8 = 0x80;

/// How a value is padded to `max_len`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    /// A text is padded by repeating a character before or after it.
    Fill {
        /// The padding character.
        fill: char,
        /// The side at which the text is placed.
        align: Align,
    },
    /// A binary value of a fixed size is followed by zeros.
    Zeros {
        /// The size of the value in bytes, without the padding.
        size: usize,
    },
    /// A binary value of any length is followed by `0x80`, and then by zeros.
    Marked,
}

impl Padding {
    pub(crate) const fn text(options: &Options) -> Self {
        Self::Fill {
            fill: if let Some(fill) = options.fill { fill } else { ' ' },
            align: if let Some(align) = options.align { align } else { Align::Left },
        }
    }

    /// Returns the length of the marker, which is added even to a value that needs no other
    /// padding.
    pub const fn marker_len(self) -> usize {
        if matches!(self, Self::Marked) { 1 } else { 0 }
    }

    /// Pads a value to `width`.
    ///
    /// A text that already has the padding character at its padded end is refused, because a read
    /// would strip that character. With `may_trim`, spaces there count as padding instead.
    pub(crate) fn apply(self, value: Value, width: usize, may_trim: bool) -> Result<Value, Error> {
        match (self, value) {
            (Self::Fill { fill, align }, value) => {
                let stripped = self.strip(value.as_raw())?;
                if stripped != value.as_raw() && !(may_trim && fill == ' ') {
                    return Err(fill_at_end_error(fill, align));
                }
                check_len(stripped, width, 0)?;
                let text = utf8(stripped.as_bytes())?;
                let filler: String = repeat_n(fill, width.saturating_sub(len(stripped))).collect();
                let padded =
                    if align == Align::Left { [text, &filler] } else { [&filler, text] }.concat();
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

    /// Returns the number of padding characters or zeros in a padded value.
    pub fn padding_len(self, padded: &Value) -> usize {
        let unpadded = self.strip(padded.as_raw()).unwrap_or(padded.as_raw());
        len(padded.as_raw()).saturating_sub(len(unpadded)).saturating_sub(self.marker_len())
    }

    /// Returns the value with exactly `count` padding characters or zeros. The result decodes to
    /// the same Rust value as `padded`.
    pub fn with_padding_len(self, padded: &Value, count: usize) -> Value {
        let Ok(unpadded @ (Raw::Text(_) | Raw::Bytes(_))) = self.strip(padded.as_raw()) else {
            return padded.clone();
        };
        let width = len(unpadded).saturating_add(self.marker_len()).saturating_add(count);
        self.apply(unpadded.to_value(), width, false).unwrap_or_else(|_| padded.clone())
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
                Some((value, zeros)) if trim_trailing_zeros(zeros).is_empty() => {
                    Ok(Raw::Bytes(value))
                }
                // The value is too short, or is followed by other bytes than zeros. The codec will
                // report the wrong length.
                _ => Ok(raw),
            },
            (Self::Marked, Raw::Bytes(bytes)) => match trim_trailing_zeros(bytes) {
                [value @ .., MARKER] => Ok(Raw::Bytes(value)),
                _ => Err(Error::malformed(
                    "the padding has no 0x80 marker; the value was truncated, or written without `pad`",
                )),
            },
            _ => Ok(raw),
        }
    }
}

/// Returns the bytes without their trailing zeros.
pub(super) fn trim_trailing_zeros(mut bytes: &[u8]) -> &[u8] {
    while let [rest @ .., 0] = bytes {
        bytes = rest;
    }
    bytes
}

fn fill_at_end_error(fill: char, align: Align) -> Error {
    let end = if align == Align::Left { "ends" } else { "begins" };
    Error::lossy(format_args!(
        "the text {end} with {fill:?}, which reading would strip as padding; remove it, or pad \
         with another character",
    ))
}
