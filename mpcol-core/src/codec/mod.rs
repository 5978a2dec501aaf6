//! The stored formats, one to a module, and the trait that they share.

pub mod array;
pub mod bytes;
pub mod delimited;
pub mod display;
pub mod flags;
pub mod item;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "msgpack")]
pub mod msgpack;
pub mod multipart;
#[cfg(feature = "postcard")]
pub mod postcard;
pub mod read_back;
#[cfg(any(feature = "json", feature = "msgpack", feature = "postcard"))]
mod serial;
mod shape;
pub mod vector;
pub mod verbatim;
#[cfg(feature = "wkb")]
pub mod wkb;
#[cfg(feature = "xml")]
pub mod xml;

use self::read_back::Equality;
pub use self::shape::{
    CodecOptions, Difference, Freshness, Members, Null, Recognition, Recognizer, Shape,
};
use crate::Error;
use crate::native::Target;
use crate::pipeline::Spec;
use crate::stored::{Raw, Stored, Value};

/// A way to store a `T` in one column.
///
/// The codec is a type of its own and the data is the trait's parameter, so one type can have many
/// formats and a foreign type needs no wrapper. Yours also implements `Default`, and is named with
/// `#[column(with = MyCodec)]`. It then gets limits, padding, compression and versions like any other.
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
    const SHAPE: Shape = Shape { audit: shape::audit_custom, ..Shape::named("custom") };

    /// The stored form where [`Shape::native`] may exist.
    #[doc(hidden)]
    #[inline]
    fn encode_for(&self, value: &T, _target: Target) -> Result<Value, Error> {
        self.encode(value).map(Stored::into_value)
    }

    /// The same as `encode_for`. A codec that reads its output back compares with `equality`.
    #[doc(hidden)]
    #[inline]
    fn encode_comparing(
        &self,
        value: &T,
        target: Target,
        _equality: Equality<T>,
    ) -> Result<Value, Error> {
        self.encode_for(value, target)
    }

    /// Reads what is not a `Stored`, if the shape lets that through.
    #[doc(hidden)]
    fn decode_other(&self, _raw: Raw<'_>) -> Option<Result<T, Error>> {
        None
    }

    /// Takes up the column's own [`CodecOptions`]. A reader need not keep more than `max_items`.
    #[doc(hidden)]
    fn configure(&mut self, _spec: &Spec) {}
}
