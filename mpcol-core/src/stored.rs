//! The three kinds of value that a codec can store: bytes, text or an integer.

use std::borrow::Cow;

use crate::Error;
use crate::native::Layout;

/// A type that a codec can write to a column.
///
/// | type | the column holds | the codec reads |
/// |---|---|---|
/// | `Vec<u8>` | binary data | `&[u8]` |
/// | `String` | text | `&str` |
/// | `i64` | an integer | `&i64` |
///
/// Choose one of the three as the `Stored` type of your own codec. You cannot implement this trait
/// for other types.
pub trait Stored: Sized + sealed::Sealed {
    /// The borrowed type that the codec's `decode` method receives: `[u8]`, `str` or `i64`.
    type Ref: ?Sized;

    #[doc(hidden)]
    const KIND: Kind;
    #[doc(hidden)]
    fn into_value(self) -> Value;
    #[doc(hidden)]
    fn from_value(value: Value) -> Option<Self>;
    #[doc(hidden)]
    fn to_raw(stored: &Self::Ref) -> Raw<'_>;
    #[doc(hidden)]
    fn from_raw<'a>(raw: &'a Raw<'_>) -> Option<&'a Self::Ref>;
}

mod sealed {
    pub trait Sealed {}
}

/// The kind of a stored value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A blob.
    Bytes,
    /// Unicode text.
    Text,
    /// A signed 64-bit integer.
    Integer,
}

impl Kind {
    /// Returns the name of this kind in error messages.
    pub const fn noun(self) -> &'static str {
        match self {
            Self::Bytes => "binary data",
            Self::Text => "text",
            Self::Integer => "an integer",
        }
    }

    /// Returns the unit in which `max_len` measures a value of this kind.
    pub const fn unit(self) -> &'static str {
        match self {
            Self::Text => "character",
            Self::Bytes | Self::Integer => "byte",
        }
    }
}

/// What a column holds, independent of each database's name for the SQL type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// A blob, a text or an integer.
    Plain(Kind),
    /// JSON.
    Json,
    /// XML.
    Xml,
    /// A native array.
    Array,
    /// A vector of floats.
    Vector,
    /// A geometry.
    Geometry,
    /// An SQL type of which only the OID is known, as in the result of a PostgreSQL simple query.
    Unresolved,
    /// Anything else.
    Other,
}

/// An owned value that is ready to be sent to the database.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// SQL NULL.
    Null,
    /// A blob.
    Bytes(Vec<u8>),
    /// Text.
    Text(String),
    /// An integer.
    Integer(i64),
}

/// A stored value, borrowed from a row or from a [`Value`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Raw<'a> {
    /// SQL NULL.
    Null,
    /// A blob.
    Bytes(&'a [u8]),
    /// Text.
    Text(&'a str),
    /// An integer.
    Integer(i64),
    /// A value of a native type, with the layout of its bytes.
    Native(Layout, &'a [u8]),
}

impl Value {
    /// Borrows the value.
    pub fn as_raw(&self) -> Raw<'_> {
        match self {
            Self::Null => Raw::Null,
            Self::Bytes(bytes) => Raw::Bytes(bytes),
            Self::Text(text) => Raw::Text(text),
            Self::Integer(integer) => Raw::Integer(*integer),
        }
    }
}

impl<'a> Raw<'a> {
    /// Returns the kind of the value, or `None` for NULL and for a value of a native type.
    pub const fn kind(self) -> Option<Kind> {
        match self {
            Self::Null | Self::Native(..) => None,
            Self::Bytes(_) => Some(Kind::Bytes),
            Self::Text(_) => Some(Kind::Text),
            Self::Integer(_) => Some(Kind::Integer),
        }
    }

    /// Returns an owned copy. A value of a native type becomes a blob.
    pub fn to_value(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Bytes(bytes) | Self::Native(_, bytes) => Value::Bytes(bytes.into()),
            Self::Text(text) => Value::Text(text.into()),
            Self::Integer(integer) => Value::Integer(integer),
        }
    }

    /// Returns the bytes of the value. The slice is empty for NULL and for an integer.
    pub const fn as_bytes(self) -> &'a [u8] {
        match self {
            Self::Bytes(bytes) | Self::Native(_, bytes) => bytes,
            Self::Text(text) => text.as_bytes(),
            Self::Null | Self::Integer(_) => &[],
        }
    }

    /// Converts a blob to text if `kind` is `Text`, which fails if the blob is not UTF-8. In all
    /// other cases the value is returned unchanged.
    pub(crate) fn reinterpret_as(self, kind: Kind) -> Result<Self, Error> {
        match (self, kind) {
            (Self::Bytes(bytes), Kind::Text) => utf8(bytes).map(Self::Text),
            _ => Ok(self),
        }
    }
}

/// A stored value that is either borrowed, or owned because it had to be decoded or decompressed.
#[derive(Clone, Debug)]
pub enum Fetched<'a> {
    /// The value is borrowed from the row.
    Borrowed(Raw<'a>),
    /// The bytes were decoded or decompressed from the row.
    Owned(Vec<u8>),
}

impl<'a> Fetched<'a> {
    /// Borrows the value.
    pub fn as_raw(&self) -> Raw<'_> {
        match self {
            Self::Borrowed(raw) => *raw,
            Self::Owned(bytes) => Raw::Bytes(bytes),
        }
    }

    /// Returns the bytes of the value, as [`Raw::as_bytes`] does.
    pub fn into_bytes(self) -> Cow<'a, [u8]> {
        match self {
            Self::Borrowed(raw) => Cow::Borrowed(raw.as_bytes()),
            Self::Owned(bytes) => Cow::Owned(bytes),
        }
    }
}

/// Converts bytes to text. The error has the offset of the first byte that is not valid UTF-8.
pub fn utf8(bytes: &[u8]) -> Result<&str, Error> {
    std::str::from_utf8(bytes).map_err(|error| {
        Error::malformed("the text is not UTF-8; convert it from its code page first")
            .at_byte(error.valid_up_to())
    })
}

pub(crate) fn refuse_nul(text: &str) -> Result<(), Error> {
    match memchr::memchr(0, text.as_bytes()) {
        None => Ok(()),
        Some(_) => Err(Error::lossy(NUL_REFUSAL)),
    }
}

pub(crate) const NUL_REFUSAL: &str =
    "the text holds a NUL character (U+0000), which PostgreSQL cannot store; remove it";

macro_rules! stored {
    ($owned:ty, $borrowed:ty, $variant:ident, |$stored:ident| $raw:expr) => {
        impl sealed::Sealed for $owned {}

        impl Stored for $owned {
            type Ref = $borrowed;
            const KIND: Kind = Kind::$variant;

            #[inline]
            fn into_value(self) -> Value {
                Value::$variant(self)
            }

            #[inline]
            fn from_value(value: Value) -> Option<Self> {
                if let Value::$variant(stored) = value { Some(stored) } else { None }
            }

            fn to_raw($stored: &$borrowed) -> Raw<'_> {
                Raw::$variant($raw)
            }

            fn from_raw<'a>(raw: &'a Raw<'_>) -> Option<&'a $borrowed> {
                if let Raw::$variant(stored) = raw { Some(stored) } else { None }
            }
        }
    };
}

stored!(Vec<u8>, [u8], Bytes, |bytes| bytes);
stored!(String, str, Text, |text| text);
stored!(i64, i64, Integer, |integer| *integer);
