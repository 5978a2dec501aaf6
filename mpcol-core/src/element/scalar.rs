//! Converts elements to and from the typed values of an array. A conversion that would change a
//! value is an error.

use std::borrow::Cow;
use std::fmt::{Display, LowerExp};
use std::str::FromStr;

use super::number::{Float, parse_float};
use super::{Element, TextReader};
use crate::error::Excerpt;
use crate::native::Scalar;
use crate::{Error, ErrorKind};

/// One value of an array.
#[derive(Clone, Debug)]
pub enum Datum<'a> {
    /// NULL.
    Null,
    /// A boolean.
    Bool(bool),
    /// An integer of any width.
    Integer(i64),
    /// A `real`.
    F32(f32),
    /// A `double precision`.
    F64(f64),
    /// The digits of an exact number.
    Decimal(Cow<'a, str>),
    /// The text of a JSON number, which may be the rounded text form of a float.
    Number(&'a str),
    /// A text.
    Text(Cow<'a, str>),
    /// An entry of a PostgreSQL array literal, which is the text form of a value of any type.
    Literal(Cow<'a, str>),
    /// A UUID.
    Uuid([u8; 16]),
    /// Days since 1970.
    Date(i64),
    /// Microseconds since midnight, or since 1970.
    Micros(i64),
}

/// Receives the parts of an element as array values, with one call for each part.
pub trait ScalarSink {
    /// Writes one value. `element` is the source of `datum`, for a sink that needs its text form.
    fn put<T: Element>(&mut self, datum: Datum<'_>, element: &T) -> Result<(), Error>;
}

/// Supplies array values as the parts of an element, with one call for each part.
pub trait ScalarSource<'a> {
    /// Reads the next value.
    fn next(&mut self) -> Result<Datum<'a>, Error>;

    /// Consumes the next value if it is NULL, and returns whether it was NULL.
    fn take_null(&mut self) -> bool;

    /// Consumes the next value and returns its big-endian bytes, if it has exactly the given type.
    /// This is the fast path. After `None`, the caller uses `next`.
    #[inline]
    fn take_exact<const N: usize>(&mut self, _scalar: Scalar) -> Option<[u8; N]> {
        None
    }
}

impl<'a> Datum<'a> {
    /// Returns the error for a value that cannot be converted exactly to the type called `name`.
    #[cold]
    pub(crate) fn does_not_fit(&self, name: &str) -> Error {
        let shown = match self {
            Self::Null => {
                let message = "the item is NULL; read the list as one of `Option`s";
                return Error::new(ErrorKind::WrongType, message);
            }
            Self::Bool(value) => value.to_string(),
            Self::Integer(value) => value.to_string(),
            Self::F32(value) => format!("{value:?}"),
            Self::F64(value) => format!("{value:?}"),
            Self::Number(text) => Excerpt(text).to_string(),
            Self::Decimal(text) | Self::Text(text) | Self::Literal(text) => {
                Excerpt(text).to_string()
            }
            Self::Uuid(_) | Self::Date(_) | Self::Micros(_) => "the value".into(),
        };
        Error::malformed(format_args!(
            "{shown} does not fit in {name} exactly; use a wider type, or the one that the column holds"
        ))
    }

    pub(crate) fn into_text(self, name: &str) -> Result<Cow<'a, str>, Error> {
        match self {
            Self::Text(text) | Self::Literal(text) => Ok(text),
            other => Err(other.does_not_fit(name)),
        }
    }

    /// Parses a text value as one part of an element, as the `delimited` codec would.
    pub(crate) fn parse<T: Element>(self) -> Result<T, Error> {
        T::read(&mut TextReader::standalone(&self.into_text("a text")?, Some('.'))?)
    }

    pub(crate) fn to_bool(&self) -> Result<bool, Error> {
        let word = match self {
            Self::Bool(value) => return Ok(*value),
            // SQLite and MySQL aggregate booleans as numbers.
            Self::Number(word) => word,
            Self::Literal(word) => &**word,
            _ => "",
        };
        match word {
            "t" | "true" | "1" => Ok(true),
            "f" | "false" | "0" => Ok(false),
            _ => Err(self.does_not_fit("bool")),
        }
    }

    #[inline(never)]
    pub(crate) fn to_integer<I: TryFrom<i64>>(&self) -> Result<I, Error> {
        let from_float =
            |float: f64| (float.fract() == 0.0).then(|| format!("{float:.0}").parse().ok());
        let from_digits = |text: &str| {
            let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
            whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
        };
        let integer: Option<i64> = match self {
            Self::Integer(integer) => Some(*integer),
            Self::F32(float) => from_float((*float).into()).flatten(),
            Self::F64(float) => from_float(*float).flatten(),
            Self::Number(text) => from_digits(text),
            Self::Decimal(text) | Self::Literal(text) => from_digits(text),
            _ => None,
        };
        let narrowed = integer.and_then(|integer| integer.try_into().ok());
        narrowed.ok_or_else(|| self.does_not_fit(std::any::type_name::<I>()))
    }

    #[inline(never)]
    pub(crate) fn to_float<F>(&self) -> Result<F, Error>
    where
        F: Float + FromStr + Display + LowerExp + Into<f64> + From<f32>,
    {
        let nearest = |text: &str| parse_float::<F>(text).ok();
        // The digits convert exactly if they are the float's shortest text form, or its full value
        // as an integer. Infinities and NaN are accepted too.
        let exact = |text: &str| {
            nearest(text).filter(|float| {
                significant_digits(&format!("{float:e}")) == significant_digits(text)
                    || format!("{float:.0}") == text
                    || !float.is_finite()
            })
        };
        let float = match self {
            Self::F32(float) => Some((*float).into()),
            Self::F64(wide) => nearest(&format!("{wide:e}"))
                .filter(|&float| Into::<f64>::into(float) == *wide || wide.is_nan()),
            Self::Integer(integer) => {
                let digits = integer.to_string();
                nearest(&digits).filter(|float| format!("{float:.0}") == digits)
            }
            Self::Decimal(text) => exact(text),
            // SQLite writes the infinities as these two numbers in JSON.
            Self::Number("9.0e+999") => Some(f32::INFINITY.into()),
            Self::Number("-9.0e+999") => Some(f32::NEG_INFINITY.into()),
            Self::Number(text) if text.contains(['.', 'e', 'E']) => nearest(text),
            Self::Number(text) => exact(text),
            Self::Literal(text) => nearest(text),
            Self::Text(text) => nearest(text).filter(|float| !float.is_finite()),
            _ => None,
        };
        float.ok_or_else(|| self.does_not_fit(F::NAME))
    }
}

/// Returns the significant digits of a number, such as `"105"` for `-0.01050e3`.
fn significant_digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(['.', '-', '+'], "").trim_matches('0').into()
}
