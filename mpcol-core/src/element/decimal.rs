//! `Decimal`: text with its scale, so that `1.50` stays `1.50`.

use rust_decimal::Decimal;

use super::number::{Fault, parse_float};
use super::{Element, TextShape};
use crate::codec::delimited::{Reader, Writer};
use crate::{Error, lone_item};

impl Element for Decimal {
    // `1.5` and `1.50` are equal.
    const TEXT: TextShape = TextShape { is_canonical: false, ..TextShape::FRACTION };

    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        writer.fraction(&self.to_string())
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        reader.fraction(parse, "Decimal")
    }
}

lone_item!([] Decimal);

/// Parses without rounding, which `Decimal`'s own reader of exponents does silently.
fn parse(text: &str) -> Result<Decimal, Fault> {
    if !parse_float::<f64>(text)?.is_finite() {
        return Err(Fault::Invalid);
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let scaled = || {
        let (value, exponent) = (Decimal::from_str_exact(digits).ok()?, exponent.parse().ok()?);
        let scale = i64::from(value.scale()).checked_sub(exponent)?;
        let (mantissa, scale) = match u32::try_from(scale) {
            Ok(scale) => (value.mantissa(), scale),
            Err(_) => {
                let factor = 10_i128.checked_pow(scale.unsigned_abs().try_into().ok()?)?;
                (value.mantissa().checked_mul(factor)?, 0)
            }
        };
        Decimal::try_from_i128_with_scale(mantissa, scale).ok()
    };
    scaled().ok_or(Fault::OutOfRange)
}
