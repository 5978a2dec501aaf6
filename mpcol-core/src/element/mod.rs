//! The items of a list: how each is spelt as text, and how it is packed as bytes.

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

pub use self::packable::{Lane, Order, Packable, Sink, Source};
pub use self::text::{TextReader, TextShape, TextWriter};

use self::scalar::{Datum, ScalarSink, ScalarSource};
use self::text::Syntax;
use crate::Error;
use crate::codec::display::display_checked;
use crate::codec::read_back::Equality;
use crate::error::Excerpt;
use crate::native::Scalar;
use crate::stored::refuse_nul;

/// One item of a list. Derive it; the trait's items are not for implementing by hand.
///
/// Built in are the sized integers, `f32`, `f64`, `bool`, `char`, `String`, and options, arrays and
/// tuples of elements. Features add `Uuid`, the dates of chrono and time, `f16`, `bf16` and `Decimal`.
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

    /// Its text, if it is written as just that, so that a list of it can be joined.
    #[doc(hidden)]
    const __AS_TEXT: Option<fn(&Self) -> &str> = None;

    /// Makes the item from that text.
    #[doc(hidden)]
    const __FROM_TEXT: Option<fn(&str) -> Self> = None;

    /// The type that all of its parts have in an array, if there is one.
    #[doc(hidden)]
    const __SCALAR: Option<Scalar> = Some(Scalar::Text);
    #[doc(hidden)]
    fn __put(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        sink.put(Datum::Text(Syntax::standalone(None).format_item(self)?.into()), self)
    }
    #[doc(hidden)]
    fn __take<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        source.next()?.parse()
    }
}

/// An element of one part that is equal to another exactly when it is spelt alike.
#[diagnostic::on_unimplemented(
    message = "SQL cannot search a list of `{Self}` exactly",
    label = "not a text, an integer or an enum",
    note = "equal floats can be spelt differently, and a struct spans several values; filter such \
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
    let mut has_no_nul = Ok(());
    let checked = display_checked(value, equality, |text| {
        has_no_nul = refuse_nul(text);
        let read = TextReader::standalone(text, None).and_then(|mut reader| T::read(&mut reader));
        read.map_err(|error| error.message().to_owned())
    });
    writer.text(&has_no_nul.and(checked)?)
}

/// Reads an `#[element(display)]` type.
pub fn read_from_str<T: FromStr<Err = E>, E>(
    reader: &mut TextReader<'_>,
    name: &str,
    describe: fn(E) -> Box<dyn std::error::Error + Send + Sync>,
) -> Result<T, Error> {
    let text = reader.text()?;
    text.parse().map_err(|error| unparsed(&text, name, describe(error).to_string()))
}

/// The error for a text that a user's `FromStr` refused, whose message often repeats all of it.
pub(crate) fn unparsed(text: &str, name: &str, cause: String) -> Error {
    not_a(text, name, if text.len() > 32 { cause.replace(text, "…") } else { cause })
}

fn not_a(text: &str, name: &str, cause: impl Display) -> Error {
    Error::malformed(format_args!("{} is not a valid {name}: {cause}", Excerpt(text)))
}
