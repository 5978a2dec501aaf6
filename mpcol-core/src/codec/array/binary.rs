//! PostgreSQL's binary array format.
//!
//! All numbers are big-endian. The header holds the number of dimensions, a flag for NULLs, the OID
//! of the values' type, and each dimension's length and lower bound. Then each value follows,
//! preceded by its length.

use std::fmt::Write;

use super::{check_dimensions, too_many_dimensions};
use crate::Error;
use crate::element::scalar::{Datum, ScalarSink, ScalarSource};
use crate::element::{Element, TextShape};
use crate::error::Quantity;
use crate::native::Scalar;
use crate::stored::utf8;

const NULL: [u8; 4] = (-1_i32).to_be_bytes();
/// The days from 1970 to 2000. PostgreSQL counts dates and timestamps from the year 2000.
const EPOCH_DAYS: i64 = 10_957;
const EPOCH_MICROS: i64 = EPOCH_DAYS * 86_400_000_000;
/// The sign word of a negative `numeric`. Greater sign words mean NaN or an infinity.
const NEGATIVE: u16 = 0x4000;

/// Returns the OID of a scalar type, and the OID of an array of that type. Built-in OIDs never
/// change.
pub const fn oids(scalar: Scalar) -> [u32; 2] {
    match scalar {
        Scalar::Bool => [16, 1000],
        Scalar::I16 => [21, 1005],
        Scalar::I32 => [23, 1007],
        Scalar::I64 => [20, 1016],
        Scalar::F32 => [700, 1021],
        Scalar::F64 => [701, 1022],
        Scalar::Decimal => [1700, 1231],
        Scalar::Text => [25, 1009],
        Scalar::Uuid => [2950, 2951],
        Scalar::Date => [1082, 1182],
        Scalar::Time => [1083, 1183],
        Scalar::DateTime => [1114, 1115],
        Scalar::Instant => [1184, 1185],
    }
}

/// Returns the header of an array of `items` items. Each item has `parts` values of the type `oid`.
pub fn header(oid: u32, items: usize, parts: usize) -> Vec<u8> {
    let lengths = [items, parts].map(|length| u32::try_from(length).unwrap_or(u32::MAX));
    let dimensions = if items == 0 { 0 } else { lengths[1].min(2) };
    let bounds = lengths.into_iter().zip(0..dimensions).flat_map(|(length, _)| [length, 1]);
    // The server finds out for itself whether there is a NULL.
    [dimensions, 0, oid].into_iter().chain(bounds).flat_map(u32::to_be_bytes).collect()
}

/// Writes a binary array.
#[derive(Debug)]
pub struct ArrayWriter {
    bytes: Vec<u8>,
    scalar: Scalar,
}

impl ArrayWriter {
    /// Begins an array of `items` items, each of which has `parts` values.
    pub fn new(scalar: Scalar, items: usize, parts: usize) -> Self {
        let [oid, _] = oids(scalar);
        let mut bytes = header(oid, items, parts);
        bytes.reserve(items.saturating_mul(parts).saturating_mul(12));
        Self { bytes, scalar }
    }

    /// Returns one item's values as they appear in an array, without a header.
    pub fn values_of<T: Element>(item: &T) -> Result<Vec<u8>, Error> {
        let mut array = Self { bytes: Vec::new(), scalar: T::__SCALAR.unwrap_or(Scalar::Text) };
        item.__write_scalars(&mut array).map(|()| array.bytes)
    }

    /// Returns the bytes that have been written so far.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }

    #[inline(always)]
    fn push(&mut self, value: &[u8]) -> Result<(), Error> {
        let length = i32::try_from(value.len()).map_err(Error::lossy)?;
        self.bytes.extend_from_slice(&length.to_be_bytes());
        self.bytes.extend_from_slice(value);
        Ok(())
    }
}

impl ScalarSink for ArrayWriter {
    #[inline(always)]
    fn put<T: Element>(&mut self, datum: Datum<'_>, _: &T) -> Result<(), Error> {
        let low_bytes = |number: i64| {
            let [.., a, b, c, d] = number.to_be_bytes();
            [a, b, c, d]
        };
        match (datum, self.scalar) {
            (Datum::Null, _) => self.bytes.extend_from_slice(&NULL),
            (Datum::Bool(value), _) => self.push(&[value.into()])?,
            (Datum::Integer(value), Scalar::I16) => self.push(&low_bytes(value)[2..])?,
            (Datum::Integer(value), Scalar::I32) => self.push(&low_bytes(value))?,
            (Datum::Integer(value), _) | (Datum::Micros(value), Scalar::Time) => {
                self.push(&value.to_be_bytes())?
            }
            (Datum::F32(value), _) => self.push(&value.to_be_bytes())?,
            (Datum::F64(value), _) => self.push(&value.to_be_bytes())?,
            (Datum::Decimal(digits), _) => self.push(&to_numeric(&digits))?,
            (Datum::Number(digits), _) => self.push(&to_numeric(digits))?,
            (Datum::Text(text) | Datum::Literal(text), _) => self.push(text.as_bytes())?,
            (Datum::Uuid(bytes), _) => self.push(&bytes)?,
            (Datum::Date(days), _) => self.push(&low_bytes(days.saturating_sub(EPOCH_DAYS)))?,
            (Datum::Micros(micros), _) => {
                self.push(&micros.saturating_sub(EPOCH_MICROS).to_be_bytes())?
            }
        }
        Ok(())
    }
}

/// Encodes decimal digits as a binary `numeric`. Its digits are in groups of four. The header holds
/// the number of groups, the first group's power of 10,000, the sign, and the number of decimal
/// places.
fn to_numeric(number: &str) -> Vec<u8> {
    let (sign, unsigned) = number.strip_prefix('-').map_or((0, number), |rest| (NEGATIVE, rest));
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let [before, after] = [whole, fraction].map(|digits| digits.len().next_multiple_of(4));
    let digits = format!("{whole:0>before$}{fraction:0<after$}");
    let groups = digits.as_bytes().chunks(4).map(|group| utf8(group).ok()?.parse().ok());
    let word = |length: usize| u16::try_from(length).unwrap_or_default();
    let header = [word(groups.len()), word(before / 4).wrapping_sub(1), sign, word(fraction.len())];
    header.into_iter().chain(groups.flatten()).flat_map(u16::to_be_bytes).collect()
}

fn from_numeric(bytes: &[u8]) -> Option<String> {
    let (words, []) = bytes.as_chunks() else { return None };
    let (&header, groups) = words.split_first_chunk()?;
    let [count, weight, sign, scale] = header.map(u16::from_be_bytes);
    let mut text = String::from(match sign {
        _ if usize::from(count) != groups.len() => return None,
        0 => "0",
        NEGATIVE => "-0",
        0xD000 => return Some("Infinity".into()),
        0xF000 => return Some("-Infinity".into()),
        _ => return Some("NaN".into()),
    });
    let weight = i32::from(weight.cast_signed());
    let group = |power: i32| {
        let group = groups.get(usize::try_from(weight.checked_sub(power)?).ok()?)?;
        Some(u16::from_be_bytes(*group))
    };
    let write = |text: &mut String, power| write!(text, "{:04}", group(power).unwrap_or(0)).ok();
    (0..=weight).rev().try_for_each(|power| write(&mut text, power))?;
    if scale > 0 {
        text.push('.');
        let end = text.len().saturating_add(scale.into());
        (1..=i32::from(scale.div_ceil(4)))
            .try_for_each(|place| write(&mut text, place.wrapping_neg()))?;
        text.truncate(end);
    }
    Some(text)
}

pub(super) fn read<T: Element>(bytes: &[u8], scalar: Scalar) -> Result<Vec<T>, Error> {
    let mut source = BinaryArrayReader { rest: bytes, scalar };
    let count = source.header(T::TEXT).map_err(|error| error.at_item(0))?;
    // Each value needs at least four bytes for its length, which limits the allocation.
    let max_count =
        source.rest.len().checked_div(T::TEXT.parts.saturating_mul(4)).unwrap_or_default();
    let mut items = Vec::with_capacity(count.min(max_count));
    for index in 0..count {
        items.push(T::__read_scalars(&mut source).map_err(|error| error.at_item(index))?);
    }
    match source.rest.len() {
        0 => Ok(items),
        left => Err(Error::malformed(format_args!(
            "{} follow the last item that the array's header counts; the value is damaged",
            Quantity(left, "byte"),
        ))
        .at_item(count)),
    }
}

/// Reads the header and the values of a binary array.
struct BinaryArrayReader<'a> {
    rest: &'a [u8],
    scalar: Scalar,
}

#[cold]
fn truncated() -> Error {
    Error::malformed(
        "the array breaks off short of the count in its header; the value was truncated",
    )
}

impl BinaryArrayReader<'_> {
    fn word(&mut self) -> Result<usize, Error> {
        let (word, rest) = self.rest.split_first_chunk().ok_or_else(truncated)?;
        self.rest = rest;
        Ok(u32::from_be_bytes(*word).try_into().unwrap_or(usize::MAX))
    }

    /// Reads and checks the header, and returns the number of items.
    fn header(&mut self, item: TextShape) -> Result<usize, Error> {
        let [dimensions, _has_null, _oid] = [self.word()?, self.word()?, self.word()?];
        let mut length = || self.word().and_then(|length| self.word().map(|_lower_bound| length));
        let (count, inner_len) = match dimensions {
            0 => return Ok(0),
            1 => (length()?, None),
            2 => (length()?, Some(length()?)),
            _ => return Err(too_many_dimensions()),
        };
        check_dimensions(inner_len, item).map(|()| count)
    }
}

impl<'a> ScalarSource<'a> for BinaryArrayReader<'a> {
    #[inline]
    fn next(&mut self) -> Result<Datum<'a>, Error> {
        if self.take_null() {
            return Ok(Datum::Null);
        }
        let length = self.word()?;
        let (value, rest) = self.rest.split_at_checked(length).ok_or_else(truncated)?;
        self.rest = rest;
        datum(value, self.scalar).ok_or_else(|| {
            Error::malformed("the item's bytes are not of the array's type; the value is damaged")
        })
    }

    #[inline]
    fn take_null(&mut self) -> bool {
        self.rest.strip_prefix(&NULL).map(|rest| self.rest = rest).is_some()
    }

    #[inline(always)]
    fn take_exact<const N: usize>(&mut self, scalar: Scalar) -> Option<[u8; N]> {
        let after_length = self.rest.strip_prefix(&u32::try_from(N).ok()?.to_be_bytes())?;
        let (value, rest) = after_length.split_first_chunk().filter(|_| scalar == self.scalar)?;
        self.rest = rest;
        Some(*value)
    }
}

fn datum(bytes: &[u8], scalar: Scalar) -> Option<Datum<'_>> {
    let int = || bytes.try_into().ok().map(|bytes| i64::from(i32::from_be_bytes(bytes)));
    let long = || bytes.try_into().ok().map(i64::from_be_bytes);
    Some(match scalar {
        Scalar::Bool => Datum::Bool(<[u8; 1]>::try_from(bytes).ok()? != [0]),
        Scalar::I16 => Datum::Integer(i16::from_be_bytes(bytes.try_into().ok()?).into()),
        Scalar::I32 => Datum::Integer(int()?),
        Scalar::I64 => Datum::Integer(long()?),
        Scalar::F32 => Datum::F32(f32::from_be_bytes(bytes.try_into().ok()?)),
        Scalar::F64 => Datum::F64(f64::from_be_bytes(bytes.try_into().ok()?)),
        Scalar::Decimal => Datum::Decimal(from_numeric(bytes)?.into()),
        Scalar::Text => Datum::Text(utf8(bytes).ok()?.into()),
        Scalar::Uuid => Datum::Uuid(bytes.try_into().ok()?),
        Scalar::Date => Datum::Date(int()?.saturating_add(EPOCH_DAYS)),
        Scalar::Time => Datum::Micros(long()?),
        Scalar::DateTime | Scalar::Instant => Datum::Micros(long()?.saturating_add(EPOCH_MICROS)),
    })
}
