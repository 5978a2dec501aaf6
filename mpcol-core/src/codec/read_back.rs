//! Decides whether a value survives a user's conversion, such as `Display` and `FromStr`.
//!
//! The caller converts the value and converts it back. `display`, `item = …`, `msgpack` and
//! `postcard` then all compare the result with the original here.

use super::ColumnCodec;
use crate::Error;

/// A type's `==`, or `None` if the type is not known to implement `PartialEq`.
pub type Equality<T> = Option<fn(&T, &T) -> bool>;

/// Provides a type's `==` if `HAS_EQ` is true. The derive sets `HAS_EQ` with a probe, so a codec
/// can use `PartialEq` without requiring it.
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

/// The result of comparing the stored forms of a value and of its read-back copy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StoredForms {
    /// The forms differ.
    Different,
    /// The forms are equal.
    Alike,
    /// The forms are equal, and the value may have fields that are left out on purpose.
    AlikeButForSkippedFields,
}

impl StoredForms {
    /// Returns `Alike` or `Different`.
    pub fn alike_if(is_alike: bool) -> Self {
        if is_alike { Self::Alike } else { Self::Different }
    }
}

/// Returns whether `read`, the result of reading `value` back, equals `value`.
///
/// `PartialEq` decides where it can. It cannot decide for a value that is not equal to itself, such
/// as a NaN, or for a value with skipped fields. The stored forms decide in those cases.
#[inline]
pub fn is_faithful<T>(
    value: &T,
    read: &T,
    equality: Equality<T>,
    compare_forms: impl FnOnce() -> StoredForms,
) -> bool {
    match equality {
        Some(equal) if equal(value, read) => true,
        Some(equal) if equal(value, value) => {
            compare_forms() == StoredForms::AlikeButForSkippedFields
        }
        _ => compare_forms() != StoredForms::Different,
    }
}

/// Encodes a value. Refuses it if its text cannot be decoded, or decodes to a value whose text is
/// different.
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
