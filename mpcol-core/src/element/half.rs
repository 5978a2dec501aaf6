//! `f16` and `bf16`.

use std::cmp::Ordering;
use std::io::Write;

use half::{bf16, f16};

use super::number::{Fault, parse_float};
use super::packable::little_endian;
use super::text::{TextReader, TextWriter};
use super::{Element, TextShape};
use crate::Error;
use crate::native::Scalar;

little_endian! { f16: [U16]; bf16: [U16]; }

/// What the two types share.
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

/// Rounds once. `from_f64` rounds twice on some processors, by way of `f32`, and so may land on the
/// wrong side of a tie. An inexact `f32` whose last bit is odd cannot.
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

fn parse<H: Half>(text: &str) -> Result<H, Fault> {
    let wide = parse_float::<f64>(text)?;
    let half = nearest::<H>(wide);
    if wide.is_finite() && !half.to_f64().is_finite() { Err(Fault::OutOfRange) } else { Ok(half) }
}

/// The number with the fewest digits that rounds to this half.
fn shortest<H: Half>(half: H) -> f64 {
    let exact = half.to_f64();
    let rounded = |value: f64, decimals: usize| {
        let mut buffer = [0; 16];
        write!(buffer.as_mut_slice(), "{value:.decimals$e}").ok()?;
        fast_float2::parse_partial::<f64, _>(buffer).ok().map(|(value, _)| value)
    };
    // At a power of two the numbers that round to it reach further up than down, so the shortest
    // may be the second nearest.
    let above = [1.0, 1.0 + 0.5 / 1024.0, 1.0 + 0.5 / 128.0].map(|factor| exact * factor);
    (0..5)
        .flat_map(|decimals| above.map(|value| rounded(value, decimals)))
        .flatten()
        .find(|&short| nearest::<H>(short).to_f64() == exact)
        .unwrap_or(exact)
}
