//! The stored formats, each in its own module, and the trait that they all implement.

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
mod serde_support;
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
/// The codec is a separate type, and the data is the trait's parameter. One type can therefore have
/// many formats, and a type from another crate needs no wrapper. Your codec must also implement
/// `Default`. Select it with `#[column(with = MyCodec)]`. Limits, padding, compression and versions
/// then work as they do for the built-in codecs.
///
/// `decode` must return a value equal to the value that was passed to `encode`. If that is
/// impossible for some value, `encode` must refuse it with [`Error::custom`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a codec for `{T}`",
    label = "cannot store `{T}`",
    note = "implement `mpcol::ColumnCodec<{T}>` for `{Self}`, or choose another codec"
)]
pub trait ColumnCodec<T> {
    /// What the column holds: `Vec<u8>`, `String` or `i64`.
    type Stored: Stored;

    /// Converts a value to its stored form.
    fn encode(&self, value: &T) -> Result<Self::Stored, Error>;

    /// Reads a value from its stored form: a `[u8]`, a `str` or an `i64`.
    fn decode(&self, stored: &<Self::Stored as Stored>::Ref) -> Result<T, Error>;

    /// What the codec declares about its output.
    #[doc(hidden)]
    const SHAPE: Shape = Shape { audit: shape::audit_custom, ..Shape::named("custom") };

    /// Encodes a value for one database, in the [`Shape::native`] type if that database has it.
    #[doc(hidden)]
    #[inline(always)]
    fn encode_for(&self, value: &T, _target: Target) -> Result<Value, Error> {
        self.encode(value).map(Stored::into_value)
    }

    /// Encodes like `encode_for`. A codec that reads its output back compares with `equality`.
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

    /// Decodes a fetched value that is not a `Self::Stored`, such as a native array. Returns `None`
    /// if the codec cannot read that kind of value.
    #[doc(hidden)]
    fn decode_other(&self, _raw: Raw<'_>) -> Option<Result<T, Error>> {
        None
    }

    /// Applies the column's options, such as its [`CodecOptions`]. After this call, `decode` need
    /// not keep more than `max_items` items.
    #[doc(hidden)]
    fn configure(&mut self, _spec: &Spec) {}
}
