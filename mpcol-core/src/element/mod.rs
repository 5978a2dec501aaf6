//! Elements, the Rust types that can be items of a list, and how each is written as text, as packed
//! bytes and as values of a native array.

#[cfg(feature = "chrono")]
mod calendar;
#[cfg(feature = "chrono")]
mod chrono;
mod compound;
pub mod converted;
#[cfg(feature = "rust_decimal")]
mod decimal;
pub mod fields;
#[cfg(feature = "half")]
mod half;
pub mod number;
mod packable;
mod primitive;
pub mod refusal;
pub mod scalar;
pub mod text;
#[cfg(feature = "time")]
pub(crate) mod time;
#[cfg(feature = "uuid")]
mod uuid;
pub mod variants;

use std::fmt::Display;
use std::str::FromStr;

pub use self::packable::{ByteOrder, Lane, PackSink, PackSource, Packable};
pub use self::text::{TextReader, TextShape, TextWriter};

use self::scalar::{Datum, ScalarSink, ScalarSource};
use self::text::Syntax;
use crate::Error;
use crate::codec::display::display_checked;
use crate::codec::read_back::Equality;
use crate::error::Excerpt;
use crate::native::Scalar;
use crate::stored::refuse_nul;

/// A type that can be an item of a stored list, such as the `Point` in `Vec<Point>`.
///
/// For your own struct or enum, use `#[derive(Element)]`. Do not implement the trait by hand.
///
/// These types are already elements:
///
/// - all integer types except `usize` and `isize`;
/// - `f32`, `f64`, `bool`, `char` and `String`;
/// - options, arrays and tuples of elements;
/// - `Uuid`, with the feature `uuid`;
/// - dates and times, with the feature `chrono` or `time`;
/// - `f16` and `bf16`, with the feature `half`;
/// - `Decimal`, with the feature `rust_decimal`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an element, so it cannot be an item of a list",
    label = "not an `mpcol::Element`",
    note = "a type of your own needs `#[derive(mpcol::Element)]`",
    note = "for another crate's type, add `item = \"display\"` if it has `Display` and `FromStr`, or \
            `item = AnElement` if it converts to an element and back, as `Box<str>` does to `String`",
    note = "a type with neither, such as `Duration`, needs `codec = \"json\"`",
    note = "UUIDs, dates, halves and decimals need mpcol's feature `uuid`, `chrono`, `time`, \
            `half` or `rust_decimal`"
)]
pub trait Element: Sized {
    #[doc(hidden)]
    const TEXT: TextShape;
    #[doc(hidden)]
    fn write(&self, writer: &mut TextWriter) -> Result<(), Error>;
    #[doc(hidden)]
    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error>;

    /// Borrows the item's text, if the element is a plain string. A list of such items has a fast
    /// path that joins them.
    #[doc(hidden)]
    const __AS_TEXT: Option<fn(&Self) -> &str> = None;

    /// Creates the item from its text, if the element is a plain string.
    #[doc(hidden)]
    const __FROM_TEXT: Option<fn(&str) -> Self> = None;

    /// The SQL type that all parts of the element have in a native array, if there is such a type.
    #[doc(hidden)]
    const __SCALAR: Option<Scalar> = Some(Scalar::Text);
    #[doc(hidden)]
    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        sink.put(Datum::Text(Syntax::standalone(None).format_item(self)?.into()), self)
    }
    #[doc(hidden)]
    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        source.next()?.parse()
    }
}

/// An element that SQL can search for. It has one part, and two values are equal exactly when their
/// texts are equal.
#[diagnostic::on_unimplemented(
    message = "SQL cannot search a list of `{Self}` exactly",
    label = "not a text, an integer or an enum",
    note = "equal floats can be written differently, and a struct spans several values; filter such \
            rows in Rust",
    note = "a fieldless enum needs `#[derive(mpcol::Element)]` to be searched for"
)]
pub trait SearchableItem: Element {}

#[diagnostic::do_not_recommend]
impl<T: SearchableItem> SearchableItem for Option<T> {}

/// Writes an `#[element(display)]` type, unless its text would not read back equal.
pub fn write_displayed<T: Display + Element>(
    writer: &mut TextWriter,
    value: &T,
    equality: Equality<T>,
) -> Result<(), Error> {
    let mut nul_check = Ok(());
    let checked = display_checked(value, equality, |text| {
        nul_check = refuse_nul(text);
        let read = TextReader::standalone(text, None).and_then(|mut reader| T::read(&mut reader));
        read.map_err(|error| error.message().to_owned())
    });
    writer.text(&nul_check.and(checked)?)
}

/// Reads an `#[element(display)]` type through its `FromStr`.
pub fn read_from_str<T: FromStr<Err = E>, E>(
    reader: &mut TextReader<'_>,
    name: &str,
    describe: fn(E) -> Box<dyn std::error::Error + Send + Sync>,
) -> Result<T, Error> {
    let text = reader.text()?;
    text.parse().map_err(|error| from_str_error(&text, name, describe(error).to_string()))
}

/// Returns the error for a text that a user's `FromStr` refused. `cause` often repeats the whole
/// text, so a long text is replaced by `…` there.
pub(crate) fn from_str_error(text: &str, name: &str, cause: String) -> Error {
    invalid_text(text, name, if text.len() > 32 { cause.replace(text, "…") } else { cause })
}

/// Returns the error for a text that is not a valid value of the type called `name`.
fn invalid_text(text: &str, name: &str, cause: impl Display) -> Error {
    Error::malformed(format_args!("{} is not a valid {name}: {cause}", Excerpt(text)))
}
