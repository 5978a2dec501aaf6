//! `Decimal` as an element. Its text keeps the scale, so `1.50` stays `1.50`.

use rust_decimal::Decimal;

use super::number::{NumberError, parse_float};
use super::scalar::{Datum, ScalarSink, ScalarSource};
use super::text::{Syntax, TextReader, TextWriter};
use super::{Element, TextShape};
use crate::native::Scalar;
use crate::{Error, single_item_list};

impl Element for Decimal {
    // `1.5` and `1.50` are equal, but are stored differently.
    const TEXT: TextShape = TextShape { is_canonical: false, ..TextShape::FRACTION };

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        // `rescale` can exceed the maximum scale. `Display` may then panic, and reading fails.
        let value = exact_decimal(self.mantissa(), self.scale()).ok_or_else(|| {
            Error::lossy("the `Decimal` has more than 28 decimal places; round it")
        })?;
        writer.fraction(&if self.scale() > Decimal::MAX_SCALE { value } else { *self }.to_string())
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        reader.fraction(parse, "Decimal")
    }

    const __SCALAR: Option<Scalar> = Some(Scalar::Decimal);

    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        sink.put(Datum::Decimal(Syntax::standalone(None).format_item(self)?.into()), self)
    }

    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        let datum = source.next()?;
        let parsed = match &datum {
            Datum::Integer(integer) => Ok((*integer).into()),
            Datum::F32(float) => parse(&float.to_string()),
            Datum::F64(float) => parse(&float.to_string()),
            Datum::Number(digits) => parse(digits),
            Datum::Decimal(digits) | Datum::Text(digits) | Datum::Literal(digits) => parse(digits),
            _ => Err(NumberError::Invalid),
        };
        parsed.map_err(|_| datum.does_not_fit("Decimal"))
    }
}

single_item_list!([] Decimal);

/// Builds a `Decimal`, dropping the decimal places beyond the maximum scale. Returns `None` if a
/// dropped digit is not zero, or if the number is too large.
fn exact_decimal(mantissa: i128, scale: u32) -> Option<Decimal> {
    let factor = 10_i128.checked_pow(scale.saturating_sub(Decimal::MAX_SCALE));
    let kept = match factor {
        _ if mantissa == 0 => 0,
        Some(factor) if mantissa.checked_rem(factor)? == 0 => mantissa.checked_div(factor)?,
        _ => return None,
    };
    Decimal::try_from_i128_with_scale(kept, scale.min(Decimal::MAX_SCALE)).ok()
}

/// Parses a number without rounding. `Decimal`'s own parser silently rounds a number with an
/// exponent.
fn parse(text: &str) -> Result<Decimal, NumberError> {
    if !parse_float::<f64>(text)?.is_finite() {
        return Err(NumberError::Invalid);
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let scaled = || {
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = [whole, fraction].concat();
        let scale = i64::try_from(fraction.len()).ok()?.checked_sub(exponent.parse().ok()?)?;
        let Ok(scale) = u32::try_from(scale) else {
            let factor = 10_i128.checked_pow(scale.unsigned_abs().try_into().ok()?)?;
            return exact_decimal(digits.parse::<i128>().ok()?.checked_mul(factor)?, 0);
        };
        with_fewest_zeros_dropped(&digits, scale)
    };
    scaled().ok_or(NumberError::OutOfRange)
}

/// Drops zeros from the end of the fraction until the number fits in a `Decimal`. For example, a
/// `numeric(65,30)` column returns 12.5 with thirty decimal places.
fn with_fewest_zeros_dropped(mut digits: &str, mut scale: u32) -> Option<Decimal> {
    loop {
        let may_fit = scale <= Decimal::MAX_SCALE || !digits.ends_with("00");
        let decimal = may_fit.then(|| exact_decimal(digits.parse().ok()?, scale)).flatten();
        if decimal.is_some() {
            return decimal;
        }
        digits = digits.strip_suffix('0')?;
        scale = scale.checked_sub(1)?;
    }
}
