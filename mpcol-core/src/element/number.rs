//! Parses numbers as other programs and locales write them, such as `1,5` with a decimal comma.
//!
//! A number with digit grouping, such as `1,234.5`, is recognized only to return a clear error.

use std::num::{IntErrorKind, ParseIntError};
use std::str::FromStr;

use crate::Error;
use crate::error::Excerpt;

/// The characters that locales put between groups of digits, besides the point and the comma.
const GROUP_MARKS: [char; 7] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’', '_'];
const MINUS_SIGN: char = '\u{2212}';

/// A primitive integer.
pub trait Integer: FromStr<Err = ParseIntError> + TryFrom<i64> {}

impl<I: FromStr<Err = ParseIntError> + TryFrom<i64>> Integer for I {}

/// Parses the integer at the start of `bytes`, and returns it with its length in bytes.
///
/// This is the fast path. It accepts an optional `-` and 1 to 18 digits, which cannot overflow an
/// `i64`. It returns `None` for anything else, for `-0`, and for a value that does not fit in `I`.
#[inline(always)]
pub(crate) fn leading_integer<I: Integer>(bytes: &[u8]) -> Option<(I, usize)> {
    let sign = usize::from(bytes.first() == Some(&b'-'));
    let mut value = 0_i64;
    let mut length = sign;
    while let Some(digit @ 0..=9) = bytes.get(length).map(|byte| byte.wrapping_sub(b'0')) {
        value = value.wrapping_mul(10).wrapping_add(digit.into());
        length = length.wrapping_add(1);
    }
    let is_simple = matches!(length.wrapping_sub(sign), 1..=18) && (sign == 0 || value != 0);
    let value = Some(if sign == 0 { value } else { value.wrapping_neg() }).filter(|_| is_simple)?;
    Some((value.try_into().ok()?, length))
}

/// `f32` or `f64`.
pub trait Float: fast_float2::FastFloat {
    /// The type's name.
    const NAME: &'static str;

    /// Returns whether the value is neither infinite nor NaN.
    fn is_finite(&self) -> bool;
}

macro_rules! floats {
    ($($float:ident)*) => {$(
        impl Float for $float {
            const NAME: &'static str = stringify!($float);

            #[inline]
            fn is_finite(&self) -> bool {
                $float::is_finite(*self)
            }
        }
    )*};
}

floats!(f32 f64);

/// Why a text is not a number.
#[derive(Clone, Copy, Debug)]
pub enum NumberError {
    /// The text is not a number in any supported notation.
    Invalid,
    /// The number does not fit in the type.
    OutOfRange,
    /// The digits are grouped, as in `1 234`.
    Grouped,
    /// The comma could be a decimal mark or a thousands separator, as in `1,234`.
    Ambiguous,
    /// The number contains a comma, but the list uses the comma as a separator.
    CommaSeparates,
}

impl NumberError {
    /// Returns the error for `text`, which could not be read as the type called `name`.
    #[cold]
    pub(crate) fn into_error(self, text: &str, name: &str, is_in_list: bool) -> Error {
        let quoted = Excerpt(text);
        Error::malformed(match self {
            Self::Invalid if !is_in_list => {
                format!("{quoted} is not a valid {name}; correct the value, or check the type")
            }
            Self::Grouped if !is_in_list => format!(
                "{quoted} has digit grouping (thousands separators), which is not read; remove it"
            ),
            Self::Invalid if text.is_empty() => format!(
                "the value is empty, which is not a valid {name}; use an `Option`, or \
                 `skip_empty` in a list"
            ),
            Self::Invalid => format!("{quoted} is not a valid {name}; check `sep` and the type"),
            Self::OutOfRange => format!("{quoted} does not fit in {name}; use a wider type"),
            Self::Grouped => format!(
                "{quoted} has digit grouping (thousands separators), which is not read; remove \
                 it, or check `sep` and `decimal`"
            ),
            Self::Ambiguous => format!(
                "{quoted} is ambiguous: its comma may be a decimal mark or group thousands; add \
                 `decimal = ','` if it is a decimal mark"
            ),
            Self::CommaSeparates => format!(
                "{quoted} holds the separator, so its comma is not read as a decimal mark; write \
                 a decimal point"
            ),
        })
    }
}

/// What commas and points mean under a column's options.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecimalSyntax {
    pub decimal: Option<char>,
    /// Whether the comma is a separator, and so cannot be a decimal mark.
    pub comma_separates: bool,
}

pub(crate) fn parse_integer<I: Integer>(
    text: &str,
    scratch: &mut String,
) -> Result<I, NumberError> {
    let ascii = match text.strip_prefix(MINUS_SIGN) {
        Some(digits) => {
            scratch.clear();
            scratch.extend(["-", digits]);
            scratch
        }
        None => text,
    };
    ascii.parse().map_err(|error: ParseIntError| {
        let is_negative = ascii.strip_prefix('-').is_some_and(is_digits);
        match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => NumberError::OutOfRange,
            _ if is_negative => NumberError::OutOfRange,
            _ if is_grouped(ascii)
                || may_be_thousands_mark(ascii, ',')
                || may_be_thousands_mark(ascii, '.') =>
            {
                NumberError::Grouped
            }
            _ => NumberError::Invalid,
        }
    })
}

/// Rewrites a number for Rust's parsers: a decimal comma becomes `.`, the Unicode minus sign
/// becomes `-`, and `∞` becomes `inf`. Fails if the digits are grouped, or might be.
pub(crate) fn normalize<'a>(
    text: &str,
    decimal_syntax: DecimalSyntax,
    scratch: &'a mut String,
) -> Result<&'a str, NumberError> {
    scratch.clear();
    for character in text.chars() {
        match character {
            MINUS_SIGN => scratch.push('-'),
            '∞' => scratch.push_str("inf"),
            ',' => scratch.push('.'),
            other => scratch.push(other),
        }
    }
    match decimal_syntax.decimal {
        _ if is_grouped(text) => Err(NumberError::Grouped),
        Some(',') if may_be_thousands_mark(text, '.') => Err(NumberError::Grouped),
        Some('.') if may_be_thousands_mark(text, ',') => Err(NumberError::Grouped),
        None if may_be_thousands_mark(text, ',') && !decimal_syntax.comma_separates => {
            Err(NumberError::Ambiguous)
        }
        None if may_be_thousands_mark(text, ',') => Err(NumberError::Grouped),
        _ if decimal_syntax.comma_separates && text.contains(',') => {
            Err(NumberError::CommaSeparates)
        }
        _ => Ok(scratch),
    }
}

pub(crate) fn parse_float<F: Float>(text: &str) -> Result<F, NumberError> {
    let value: F = fast_float2::parse(text).map_err(|_| NumberError::Invalid)?;
    if value.is_finite() || !has_digit(text) { Ok(value) } else { Err(NumberError::OutOfRange) }
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_sign(text: &str) -> &str {
    text.strip_prefix(['+', '-', MINUS_SIGN]).unwrap_or(text)
}

/// Returns whether the text is digits with marks that cannot be a single decimal mark, as in
/// `1 234` and `1,234.5`.
fn is_grouped(text: &str) -> bool {
    let is_mark =
        |character| character == '.' || character == ',' || GROUP_MARKS.contains(&character);
    let text = without_sign(text);
    (text.contains(GROUP_MARKS) || text.matches(is_mark).nth(1).is_some())
        && text.split(is_mark).all(is_digits)
}

/// Returns whether the text has one `mark` that could be a thousands separator. This is true for
/// `1,234`, but not for `0,125` or `1234,567`.
fn may_be_thousands_mark(text: &str, mark: char) -> bool {
    without_sign(text).split_once(mark).is_some_and(|(whole, fraction)| {
        fraction.len() == 3
            && whole.len() <= 3
            && !whole.starts_with('0')
            && is_digits(whole)
            && is_digits(fraction)
    })
}
