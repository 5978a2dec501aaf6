//! Decides whether a value survives a conversion that a user wrote, such as `Display` and `FromStr`.
//!
//! The caller converts the value and converts it back. `display`, `item = …`, `msgpack` and
//! `postcard` then all judge the result here.

use super::ColumnCodec;
use crate::Error;

/// A type's `==`, or `None` if the type is not known to implement `PartialEq`.
pub type Equality<T> = Option<fn(&T, &T) -> bool>;

/// A type whose `PartialEq`, or lack of it, is a constant of the codec's type.
pub trait MaybeEq<const HAS_EQ: bool> {
    /// The type's `==`, if `HAS_EQ`.
    const EQUALITY: Equality<Self>;
}

impl<T: PartialEq> MaybeEq<true> for T {
    const EQUALITY: Equality<T> = Some(T::eq);
}

impl<T> MaybeEq<false> for T {
    const EQUALITY: Equality<T> = None;
}

/// What a comparison of the two values' stored forms shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stored {
    /// The forms differ.
    Differently,
    /// The forms are equal.
    Alike,
    /// The forms are equal, and the value may have fields that are left out on purpose.
    AlikeButForSkippedFields,
}

impl Stored {
    /// Returns `Alike` or `Differently`.
    pub fn alike_if(is_alike: bool) -> Self {
        if is_alike { Self::Alike } else { Self::Differently }
    }
}

/// Returns whether `read` is `value` again.
///
/// `PartialEq` decides where it can. It cannot for a value that is not equal to itself, such as a
/// NaN, or for a value with skipped fields. The stored forms decide then.
#[inline]
pub fn is_faithful<T>(
    value: &T,
    read: &T,
    equality: Equality<T>,
    stored: impl FnOnce() -> Stored,
) -> bool {
    match equality {
        Some(equal) if equal(value, read) => true,
        Some(equal) if equal(value, value) => stored() == Stored::AlikeButForSkippedFields,
        _ => stored() != Stored::Differently,
    }
}

/// Encodes a value, unless its text cannot be read, or is read as a value with another text.
pub(crate) fn encode_checked<T, C: ColumnCodec<T, Stored = String>>(
    codec: &C,
    value: &T,
) -> Result<String, Error> {
    let text = codec.encode(value)?;
    let read = codec.decode(&text).map_err(|error| {
        Error::lossy(format_args!("the value would not read back: {}", error.message()))
    })?;
    if codec.encode(&read)? != text {
        return Err(Error::lossy(
            "the value would not read back equal, because its type changes it when it is read; \
             build it with the conversion that reading uses",
        ));
    }
    Ok(text)
}
