//! Numbers, `bool`, `char` and `String` as elements.

use super::packable::{little_endian, packed_as};
use super::scalar::{Datum, ScalarSink, ScalarSource};
use super::text::{TextMatch, TextReader, TextWriter};
use super::variants::Variant;
use super::{Element, SearchableItem, TextShape, invalid_text};
use crate::native::Scalar;
use crate::stored::refuse_nul;
use crate::{Error, single_item_list};

macro_rules! numbers {
    ($shape:ident, $method:ident: $($number:ty $([$($scalar:tt)*])?),*) => {$(
        impl Element for $number {
            const TEXT: TextShape = TextShape::$shape;

            #[inline]
            fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
                writer.$method(*self)
            }

            #[inline]
            fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
                reader.$method()
            }

            scalar!($($($scalar)*)?);
        }
    )*};
}

/// Implements the array methods of `Element` for a number. The arguments are its [`Scalar`]
/// variant, the Rust type of that variant, its [`Datum`] variant, and the `Datum` method that
/// converts back. With no arguments, the type cannot be stored in an array.
macro_rules! scalar {
    () => {
        const __SCALAR: Option<Scalar> = None;
    };
    ($scalar:ident $wide:ident) => {
        scalar!($scalar $wide Integer to_integer);
    };
    ($scalar:ident $wide:ident $datum:ident $convert:ident) => {
        const __SCALAR: Option<Scalar> = Some(Scalar::$scalar);

        #[inline]
        fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
            sink.put(Datum::$datum((*self).into()), self)
        }

        #[inline]
        fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
            match source.take_exact(Scalar::$scalar).map($wide::from_be_bytes) {
                Some(wide) => wide.try_into().or_else(|_| Datum::$datum(wide.into()).$convert()),
                None => source.next()?.$convert(),
            }
        }
    };
}

numbers! { INTEGER, integer:
    i8 [I16 i16], u8 [I16 i16], i16 [I16 i16], u16 [I32 i32], i32 [I32 i32], u32 [I64 i64],
    i64 [I64 i64], u64, u128, i128
}
numbers!(FRACTION, float: f32 [F32 f32 F32 to_float], f64 [F64 f64 F64 to_float]);

little_endian! {
    u8: [U8]; u16: [U16]; u32: [U32]; u64: [U64]; u128: [U64, U64];
    i8: [I8]; i16: [I16]; i32: [I32]; i64: [I64]; i128: [U64, I64];
    f32: [F32]; f64: [F64] IS_ALL_F64;
}

macro_rules! searchable {
    ($($element:ty)*) => { $(impl SearchableItem for $element {})* };
}

searchable!(u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 bool char String);

const BOOLS: &[Variant] = &[
    Variant { name: "false", aliases: &["0"], discriminant: 0 },
    Variant { name: "true", aliases: &["1"], discriminant: 1 },
];

impl Element for bool {
    const TEXT: TextShape = TextShape::WORD.with_min_len("true".len());

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        writer.text(if *self { "true" } else { "false" })
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        reader.note_text_match(TextMatch::Names(BOOLS)).word(|word| match word {
            _ if word == "1" || word.eq_ignore_ascii_case("true") => Ok(true),
            _ if word == "0" || word.eq_ignore_ascii_case("false") => Ok(false),
            _ => Err(invalid_text(word, "bool", "write true or false")),
        })
    }

    const __SCALAR: Option<Scalar> = Some(Scalar::Bool);

    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        sink.put(Datum::Bool(*self), self)
    }

    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        source.next()?.to_bool()
    }
}

packed_as!(bool as u8, "a bool, which is 0 or 1", u8::from, |byte| (byte <= 1)
    .then_some(byte == 1));
single_item_list!([] bool);

impl Element for char {
    const TEXT: TextShape = TextShape { is_short: true, ..TextShape::TEXT };

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        writer.text(self.encode_utf8(&mut [0; 4]))
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        let text = reader.text()?;
        text.parse().map_err(|_| invalid_text(&text, "char", "it must be exactly one character"))
    }
}

packed_as!(char as u32, "a Unicode scalar value", u32::from, char::from_u32);
single_item_list!([] char);

impl Element for String {
    const TEXT: TextShape = TextShape::TEXT;
    const __AS_TEXT: Option<fn(&Self) -> &str> = Some(Self::as_str);
    const __FROM_TEXT: Option<fn(&str) -> Self> = Some(str::to_owned);

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        writer.text(self)
    }

    #[inline]
    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        Ok(reader.text()?.into_owned())
    }

    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        refuse_nul(self).and_then(|()| sink.put(Datum::Text(self.into()), self))
    }

    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        Ok(source.next()?.into_text("a text")?.into_owned())
    }
}
