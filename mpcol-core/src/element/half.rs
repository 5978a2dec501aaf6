//! `f16` and `bf16` as elements.

use std::cmp::Ordering;
use std::io::Write;

use half::{bf16, f16};

use super::number::{NumberError, parse_float};
use super::packable::little_endian;
use super::text::{TextReader, TextWriter};
use super::{Element, TextShape};
use crate::Error;
use crate::native::Scalar;

little_endian! { f16: [U16]; bf16: [U16]; }

/// The conversions that `f16` and `bf16` both have.
trait Half: Copy {
    fn from_f32(value: f32) -> Self;
    fn to_f64(self) -> f64;
}

macro_rules! halves {
    ($($half:ident)*) => {$(
        impl Half for $half {
            fn from_f32(value: f32) -> Self {
                $half::from_f32(value)
            }

            fn to_f64(self) -> f64 {
                $half::to_f64(self)
            }
        }

        impl Element for $half {
            const TEXT: TextShape = TextShape::FRACTION;
            const __SCALAR: Option<Scalar> = None;

            fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
                writer.float(shortest(*self))
            }

            fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
                reader.fraction(parse, stringify!($half))
            }
        }
    )*};
}

halves!(f16 bf16);

/// Returns the half-precision float that is nearest to `value`.
///
/// On some processors `from_f64` rounds twice, first to `f32`. The first rounding can land exactly
/// between two halves, and the second can then pick the wrong half. This function instead truncates
/// to `f32`, and sets the last bit if that was inexact. Such an `f32` is never a tie.
#[expect(clippy::as_conversions, reason = "the only way to narrow a float")]
fn nearest<H: Half>(value: f64) -> H {
    let narrow = value as f32;
    let toward_zero = match f64::from(narrow).abs().partial_cmp(&value.abs()) {
        Some(Ordering::Greater) => narrow.to_bits().saturating_sub(1),
        Some(Ordering::Less) => narrow.to_bits(),
        Some(Ordering::Equal) | None => return H::from_f32(narrow),
    };
    H::from_f32(f32::from_bits(toward_zero | 1))
}

fn parse<H: Half>(text: &str) -> Result<H, NumberError> {
    let wide = parse_float::<f64>(text)?;
    let half = nearest::<H>(wide);
    if wide.is_finite() && !half.to_f64().is_finite() {
        Err(NumberError::OutOfRange)
    } else {
        Ok(half)
    }
}

/// Returns the number with the fewest decimal digits that rounds to `half`.
fn shortest<H: Half>(half: H) -> f64 {
    let exact = half.to_f64();
    let rounded = |value: f64, decimals: usize| {
        let mut buffer = [0; 16];
        write!(buffer.as_mut_slice(), "{value:.decimals$e}").ok()?;
        fast_float2::parse_partial::<f64, _>(buffer).ok().map(|(value, _)| value)
    };
    // At a power of two, the range of numbers that round to `half` extends further up than down.
    // The shortest decimal may then be the second nearest, so slightly larger values are tried too.
    let above = [1.0, 1.0 + 0.5 / 1024.0, 1.0 + 0.5 / 128.0].map(|factor| exact * factor);
    (0..5)
        .flat_map(|decimals| above.map(|value| rounded(value, decimals)))
        .flatten()
        .find(|&short| nearest::<H>(short).to_f64() == exact)
        .unwrap_or(exact)
}
