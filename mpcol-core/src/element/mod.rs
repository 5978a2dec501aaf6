//! The items of a list: how each is spelt as text, and how it is packed as bytes.

#[cfg(feature = "chrono")]
mod chrono;
mod compound;
#[cfg(feature = "rust_decimal")]
mod decimal;
pub mod fields;
#[cfg(feature = "half")]
mod half;
pub mod number;
mod packable;
mod primitive;
pub mod refusal;
#[cfg(feature = "uuid")]
mod uuid;
pub mod variants;

use std::fmt::Display;
use std::str::FromStr;

pub use packable::{Lane, Packable, Sink, Source};

use crate::Error;
use crate::codec::delimited::{Reader, Writer};
use crate::error::Excerpt;

/// One item of a list. Derive it; the trait's items are not for implementing by hand.
///
/// Built in are the sized integers, `f32`, `f64`, `bool`, `char`, `String`, and options, arrays and
/// tuples of elements. Features add `Uuid`, chrono's dates, `f16`, `bf16` and `Decimal`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an element, so it cannot be an item of a list",
    label = "not an `mpcol::Element`",
    note = "a type of your own needs `#[derive(mpcol::Element)]`; store a list of another crate's \
            with `codec = \"json\"`",
    note = "UUIDs, dates, halves and decimals need mpcol's feature `uuid`, `chrono`, `half` or \
            `rust_decimal`"
)]
pub trait Element: Sized {
    #[doc(hidden)]
    const TEXT: TextShape;
    #[doc(hidden)]
    fn write(&self, writer: &mut Writer) -> Result<(), Error>;
    #[doc(hidden)]
    fn read(reader: &mut Reader<'_>) -> Result<Self, Error>;
}

/// An element of one part that is equal to another exactly when it is spelt alike.
#[diagnostic::on_unimplemented(
    message = "SQL cannot search a list of `{Self}` exactly",
    label = "not a text, an integer or an enum",
    note = "equal floats can be spelt differently, and a struct spans several values; filter such \
            rows in Rust",
    note = "a fieldless enum needs `#[derive(mpcol::Element)]` to be searched for"
)]
pub trait Atom: Element {}

/// What is known of an element's text before there is a value.
#[derive(Clone, Copy, Debug)]
pub struct TextShape {
    /// How many separated values it takes.
    pub parts: usize,
    /// The least number of characters in all of them.
    pub min_len: usize,
    /// Whether the first part is a word: a number, a name, or the like, with no white space of its own.
    pub starts_with_word: bool,
    /// Whether every part is a word.
    pub is_words: bool,
    /// Whether every part is a number.
    pub is_numbers: bool,
    /// Whether no part is longer than a few dozen bytes.
    pub is_short: bool,
    /// Whether some part may be `None`.
    pub is_optional: bool,
    /// Whether some part is written with a decimal mark.
    pub has_fraction: bool,
    /// Whether it is one date or time in ISO 8601, whose start may read as another.
    pub is_date: bool,
    /// Whether equal values are always stored alike.
    pub is_canonical: bool,
}

impl TextShape {
    /// No parts at all: what [`then`](Self::then) starts from.
    pub const EMPTY: Self = Self { parts: 0, ..Self::INTEGER.at_least(0) };
    /// Any text.
    pub const TEXT: Self =
        Self { starts_with_word: false, is_words: false, is_short: false, ..Self::WORD };
    pub(crate) const WORD: Self = Self { is_numbers: false, ..Self::INTEGER };
    pub(crate) const FRACTION: Self = Self { has_fraction: true, ..Self::INTEGER };
    pub(crate) const INTEGER: Self = Self {
        parts: 1,
        min_len: 1,
        starts_with_word: true,
        is_words: true,
        is_numbers: true,
        is_short: true,
        is_optional: false,
        has_fraction: false,
        is_date: false,
        is_canonical: true,
    };

    pub(crate) const fn at_least(self, min_len: usize) -> Self {
        Self { min_len, ..self }
    }

    /// These parts, followed by those of `next`.
    #[must_use]
    pub const fn then(self, next: Self) -> Self {
        Self {
            parts: self.parts.saturating_add(next.parts),
            min_len: self.min_len.saturating_add(next.min_len),
            starts_with_word: if self.parts == 0 { next } else { self }.starts_with_word,
            is_words: self.is_words && next.is_words,
            is_numbers: self.is_numbers && next.is_numbers,
            is_short: self.is_short && next.is_short,
            is_optional: self.is_optional || next.is_optional,
            has_fraction: self.has_fraction || next.has_fraction,
            is_date: self.parts == 0 && next.is_date,
            is_canonical: self.is_canonical && next.is_canonical,
        }
    }
}

/// Reads an `#[element(display)]` type.
pub fn read_from_str<T: FromStr<Err = E>, E>(
    reader: &mut Reader<'_>,
    name: &str,
    describe: fn(E) -> Box<dyn std::error::Error + Send + Sync>,
) -> Result<T, Error> {
    let text = reader.text()?;
    text.parse().map_err(|error| {
        // A parser's message often repeats its whole input.
        let cause = describe(error).to_string();
        not_a(&text, name, if text.len() > 32 { cause.replace(&*text, "…") } else { cause })
    })
}

fn not_a(text: &str, name: &str, cause: impl Display) -> Error {
    Error::malformed(format_args!("{} is not a valid {name}: {cause}", Excerpt(text)))
}
