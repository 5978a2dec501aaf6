//! `codec = "vector"`: pgvector's `vector` or `halfvec`, and little-endian floats elsewhere.

use super::{ColumnCodec, Freshness, Shape, array, bytes};
use crate::Error;
use crate::element::{Packable, TextReader};
use crate::error::{Excerpt, Quantity};
use crate::list::List;
use crate::native::{Layout, Native, Target};
use crate::stored::{Raw, Value, utf8};

/// The maximum number of dimensions in pgvector.
const MAX_DIMENSIONS: usize = 16_000;
const WRONG_DIMENSIONS: &str =
    "a vector has from 1 to 16,000 items; use `codec = \"bytes\"` for others";

/// `codec = "vector"`: pgvector's `vector` or `halfvec`, and little-endian floats elsewhere.
///
/// If you call `encode` and `decode` directly, they use the little-endian floats.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct VectorCodec;

/// One number of a vector.
#[diagnostic::on_unimplemented(
    message = "`codec = \"vector\"` stores a list of `f32` or `f16`, and `{Self}` is neither",
    label = "use `f32`, or `codec = \"array\"` or `codec = \"bytes\"`"
)]
pub trait Component: Packable + Copy {
    /// pgvector's type for a list of this number type.
    const NATIVE: Native;

    /// Returns a word whose top bit is set if the number is infinite or NaN. The exponent of such a
    /// number is all ones, so adding one to the exponent carries into the top bit.
    fn non_finite_bit(self) -> u32;
    /// Converts `f32`s to this type. Fails if a number cannot be represented exactly.
    fn from_f32s(floats: Vec<f32>) -> Result<Vec<Self>, Error>;
}

impl Component for f32 {
    const NATIVE: Native = Native::Vector;

    #[inline]
    fn non_finite_bit(self) -> u32 {
        (self.to_bits() & 0x7F80_0000).wrapping_add(0x0080_0000)
    }

    fn from_f32s(floats: Vec<f32>) -> Result<Vec<Self>, Error> {
        Ok(floats)
    }
}

#[cfg(feature = "half")]
impl Component for half::f16 {
    const NATIVE: Native = Native::HalfVector;

    #[inline]
    fn non_finite_bit(self) -> u32 {
        u32::from((self.to_bits() & 0x7C00).wrapping_add(0x0400)) << 16
    }

    fn from_f32s(floats: Vec<f32>) -> Result<Vec<Self>, Error> {
        let narrow = |(index, float)| match Self::from_f32(float) {
            half if half.to_f32() == float || float.is_nan() => Ok(half),
            _ => Err(crate::element::scalar::Datum::F32(float).does_not_fit("f16").at_item(index)),
        };
        floats.into_iter().enumerate().map(narrow).collect()
    }
}

impl<L: List> ColumnCodec<L> for VectorCodec
where
    L::Item: Component,
{
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape {
        name: "vector",
        native: Some(L::Item::NATIVE),
        why_unsupported: if let None | Some(1..=MAX_DIMENSIONS) = L::LEN {
            None
        } else {
            Some(WRONG_DIMENSIONS)
        },
        fixed_items: L::LEN,
        reads_text_and_blobs: true,
        lanes: None,
        audit: |_, difference| Freshness::current_if(matches!(difference.stored, Raw::Native(..))),
        ..bytes::shape::<L::Item>()
    };

    fn encode(&self, list: &L) -> Result<Vec<u8>, Error> {
        dimensions(list).and_then(|_| bytes::encode(list))
    }

    fn decode(&self, blob: &[u8]) -> Result<L, Error> {
        bytes::check::<L::Item>(blob)?;
        into_finite_list(bytes::unpack_to_vec(blob))
    }

    /// pgvector's form is the number of items as a `u16`, two zeros and the items, all big-endian.
    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        if target != Target::Postgres {
            return self.encode(list).map(Value::Bytes);
        }
        let count = dimensions(list)?;
        let mut out = vec![0; usize::from(count).saturating_mul(L::Item::SIZE).saturating_add(4)];
        let (header, body) = out.split_at_mut(4);
        header.copy_from_slice([count.to_be_bytes(), [0; 2]].as_flattened());
        for (item, slot) in list.items().zip(body.chunks_exact_mut(L::Item::SIZE)) {
            bytes::pack_big_endian(item, slot);
        }
        Ok(Value::Bytes(out))
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        let items = match raw {
            Raw::Native(layout, bytes) => read_f32s(layout, bytes).and_then(L::Item::from_f32s),
            _ => utf8(raw.as_bytes()).and_then(parse),
        };
        Some(items.and_then(into_finite_list))
    }
}

/// Returns the number of items, or an error if pgvector would refuse the list.
#[inline]
fn dimensions<L: List<Item: Component>>(list: &L) -> Result<u16, Error> {
    check_finite(|| list.items().copied())
        .map_err(|index| Error::lossy(NOT_FINITE).at_item(index))?;
    let count = Some(list.items().len()).filter(|count| (1..=MAX_DIMENSIONS).contains(count));
    count.and_then(|count| count.try_into().ok()).ok_or_else(|| Error::lossy(WRONG_DIMENSIONS))
}

const NOT_FINITE: &str =
    "a vector holds no NaN or infinity; correct the item, or use `codec = \"bytes\"`";

/// Fails with the index of the first NaN or infinity. The first pass has no early exit, so that the
/// compiler can vectorize it.
#[inline]
fn check_finite<I: Iterator<Item: Component>>(items: impl Fn() -> I) -> Result<(), usize> {
    if items().fold(0, |all, item| all | item.non_finite_bit()) >> 31 == 0 {
        return Ok(());
    }
    Err(items().take_while(|item| item.non_finite_bit() >> 31 == 0).count())
}

fn into_finite_list<L: List<Item: Component>>(items: Vec<L::Item>) -> Result<L, Error> {
    check_finite(|| items.iter().copied())
        .map_err(|index| Error::malformed(NOT_FINITE).at_item(index))?;
    L::from_items(items)
}

fn read_f32s(layout: Layout, bytes: &[u8]) -> Result<Vec<f32>, Error> {
    match layout {
        Layout::Vector => Ok(body(bytes)?.iter().map(|float| f32::from_be_bytes(*float)).collect()),
        Layout::HalfVector => {
            Ok(body(bytes)?.iter().map(|half| f16_bits_to_f32(u16::from_be_bytes(*half))).collect())
        }
        Layout::Text(None) if bytes.starts_with(b"[") => parse(utf8(bytes)?),
        _ => array::read_native(layout, bytes),
    }
}

/// Checks the header of a binary `vector` or `halfvec`, and returns the bytes of each item.
fn body<const N: usize>(vector: &[u8]) -> Result<&[[u8; N]], Error> {
    let ([high, low, ..], body) = vector.split_first_chunk::<4>().unwrap_or((&[0xFF; 4], &[]));
    let count = usize::from(u16::from_be_bytes([*high, *low]));
    let (items, left) = body.as_chunks();
    if count != items.len() || !left.is_empty() {
        let stated = Quantity(count, "item");
        let found = Quantity(body.len(), "byte");
        let message =
            format!("the vector's header says {stated}, but {found} follow; the value is damaged");
        return Err(Error::malformed(message).at_item(count.min(items.len())));
    }
    Ok(items)
}

/// Converts the bits of an `f16` to an `f32`, so that reading a `halfvec` does not need the feature
/// `half`. An infinity becomes NaN, and both are refused later.
fn f16_bits_to_f32(half: u16) -> f32 {
    let sign = u32::from(half & 0x8000) << 16;
    let rest = u32::from(half & 0x7FFF) << 13;
    // The factor moves the exponent from the bias 15 to 127.
    let scaled = f32::from_bits(sign | rest) * f32::from_bits(0x7780_0000);
    if half & 0x7C00 == 0x7C00 { f32::NAN } else { scaled }
}

/// Reads `[1,2.5]`.
fn parse<T: Component>(text: &str) -> Result<Vec<T>, Error> {
    let inside = text.trim_ascii().strip_prefix('[').and_then(|open| open.strip_suffix(']'));
    let inside = inside.ok_or_else(|| {
        Error::malformed(format_args!(
            "{} is not a vector like `[1,2.5]`; it was truncated, or is in another format",
            Excerpt(text)
        ))
    })?;
    let numbers = inside.split(',').filter(|_| !inside.trim_ascii().is_empty()).enumerate();
    let read = |number| T::read(&mut TextReader::standalone(number, Some('.'))?);
    numbers.map(|(index, number)| read(number).map_err(|error| error.at_item(index))).collect()
}
