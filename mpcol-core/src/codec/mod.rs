//! The stored formats, one to a module, and the trait that they share.

pub mod bytes;
pub mod delimited;
pub mod flags;
#[cfg(feature = "json")]
pub mod json;
pub mod multipart;
pub mod verbatim;
#[cfg(feature = "wkb")]
pub mod wkb;
#[cfg(feature = "xml")]
pub mod xml;

use crate::Error;
use crate::element::{Lane, TextShape};
use crate::pipeline::Options;
use crate::stored::{Raw, Stored};

/// A way to store a `T` in one column.
///
/// The codec is a type of its own and the data is the trait's parameter, so one type can have many
/// formats and a foreign type needs no wrapper. Yours also implements `Default`, and is named with
/// `#[column(with = MyCodec)]`. It then gets limits, padding, gzip and versions like any other.
///
/// `decode` must give back a value equal to the one that `encode` was given. `encode` refuses, with
/// [`Error::custom`], any value for which it would not.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a codec for `{T}`",
    label = "cannot store `{T}`",
    note = "implement `mpcol::ColumnCodec<{T}>` for `{Self}`, or choose another codec"
)]
pub trait ColumnCodec<T> {
    /// What the column holds: `Vec<u8>`, `String` or `i64`.
    type Stored: Stored;

    /// Turns a value into its stored form.
    fn encode(&self, value: &T) -> Result<Self::Stored, Error>;

    /// Reads a stored form: a `[u8]`, a `str` or an `i64`.
    fn decode(&self, stored: &<Self::Stored as Stored>::Ref) -> Result<T, Error>;

    #[doc(hidden)]
    const SHAPE: Shape = Shape::named("custom");

    /// Takes up the codec's own options from a `#[column]` attribute.
    #[doc(hidden)]
    fn configure(&mut self, _options: &Options) {}
}

/// What is known of a codec's output before there is a value. The compile-time checks, padding,
/// compression and SQL all work from it.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The codec's name in `#[column(codec = "…")]`.
    pub name: &'static str,
    /// What sets the format apart for the steps after the codec.
    pub family: Family,
    /// Why the codec cannot store this type after all.
    pub objection: Option<&'static str>,
    /// The number of items, if the type fixes it.
    pub fixed_items: Option<usize>,
    /// The least length of a value's frame.
    pub frame: usize,
    /// The least length of an item.
    pub item: usize,
    /// The length of what stands between two items.
    pub gap: usize,
    /// The most bytes that an item and its gap take, if there is a most.
    pub item_at_most: Option<usize>,
    /// Whether `frame` and `item` are exact, and not only the least.
    pub is_exact: bool,
    /// Whether equal values are always stored alike.
    pub is_canonical: bool,
    /// Tells whether a read drops repeated items, and their order.
    pub is_set: fn() -> bool,
    /// Tells whether the type is known to take JSON of so many levels.
    pub nests: fn(usize) -> bool,
    /// The format's own way to say that there is no value.
    pub null: Option<Null>,
    /// A plainer error than the codec's own for a value that it did not read, if there is one.
    pub diagnose: fn(Raw<'_>) -> Option<Error>,
    /// What tells the format from any other, so that it upgrades with no `version`.
    pub recognizer: Option<Recognizer>,
}

/// A text that stands for no value, as NULL does.
#[derive(Clone, Copy, Debug)]
pub struct Null {
    /// What to call it in a message.
    pub name: &'static str,
    /// Tells whether a text is it.
    pub is: fn(&str) -> bool,
}

/// Tells a format's values from those of other formats.
#[derive(Clone, Copy, Debug)]
pub struct Recognizer {
    /// Whether the bytes begin as a value does that can be told.
    pub begins: fn(&[u8]) -> bool,
    /// What such bytes are, if they did not read as the type.
    pub judge: fn(&[u8]) -> Verdict,
}

/// What a [`Recognizer`] makes of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is well-formed.
    Whole,
    /// It is in the format up to a point, so it was cut or edited.
    Broken,
    /// It only begins alike.
    Foreign,
}

/// The formats that some step after the codec treats in a way of their own.
#[derive(Clone, Copy, Debug)]
pub enum Family {
    /// Items back to back. The function lists the numbers that make up an item.
    Packed(fn(&mut Vec<Lane>)),
    /// A string as it is, in text or in UTF-8 bytes.
    String,
    /// One CSV record, with so many parts to an item.
    Delimited {
        /// The number of parts in an item.
        parts: usize,
        /// Whether any part is written with a decimal mark.
        has_fraction: bool,
        /// All else that is known of an item's text.
        item: TextShape,
        /// Tells which texts are read as the same part.
        spelling: fn() -> delimited::Spelling,
    },
    /// JSON.
    Json,
    /// XML.
    Xml,
    /// Bits. The function gives all that are flags.
    Flags(fn() -> u64),
    /// Well-known binary.
    Geometry,
    /// Anything else.
    Other,
}

impl Shape {
    /// A format of which only the name is known.
    pub const fn named(name: &'static str) -> Self {
        Self {
            name,
            family: Family::Other,
            objection: None,
            fixed_items: None,
            frame: 0,
            item: 0,
            gap: 0,
            item_at_most: None,
            is_exact: false,
            is_canonical: true,
            is_set: || false,
            nests: |_| false,
            null: None,
            diagnose: |_| None,
            recognizer: None,
        }
    }
}
