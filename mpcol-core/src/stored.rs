//! The three things a column can hold: bytes, text or an integer.

use std::borrow::Cow;

use crate::Error;
use crate::native::Layout;

/// What a codec stores: `Vec<u8>`, `String` or `i64`. No other type can implement it.
pub trait Stored: Sized + sealed::Sealed {
    /// The borrowed form that a codec reads: `[u8]`, `str` or `i64`.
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

/// Which of the three a value is.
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
    /// What to call it in a message.
    pub const fn noun(self) -> &'static str {
        match self {
            Self::Bytes => "binary data",
            Self::Text => "text",
            Self::Integer => "an integer",
        }
    }

    /// What `max_len` counts in it.
    pub const fn unit(self) -> &'static str {
        match self {
            Self::Text => "character",
            Self::Bytes | Self::Integer => "byte",
        }
    }
}

/// What a column holds, whatever a database calls that.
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
    /// A type that a simple query names by its number alone.
    Unnamed,
    /// Anything else.
    Other,
}

/// A value on its way to the database.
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

/// A value on its way from the database, borrowed from the row.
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
    /// A value of one of the database's own types.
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
    /// `None` for NULL, and for a native value.
    pub const fn kind(self) -> Option<Kind> {
        match self {
            Self::Null | Self::Native(..) => None,
            Self::Bytes(_) => Some(Kind::Bytes),
            Self::Text(_) => Some(Kind::Text),
            Self::Integer(_) => Some(Kind::Integer),
        }
    }

    /// A copy that outlives the row.
    pub fn to_value(self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Bytes(bytes) | Self::Native(_, bytes) => Value::Bytes(bytes.into()),
            Self::Text(text) => Value::Text(text.into()),
            Self::Integer(integer) => Value::Integer(integer),
        }
    }

    /// The bytes of a blob or a text, and none otherwise.
    pub const fn as_bytes(self) -> &'a [u8] {
        match self {
            Self::Bytes(bytes) | Self::Native(_, bytes) => bytes,
            Self::Text(text) => text.as_bytes(),
            Self::Null | Self::Integer(_) => &[],
        }
    }

    /// The same bytes as a value of another kind, for text that is kept in a blob.
    pub(crate) fn reinterpret_as(self, kind: Kind) -> Result<Self, Error> {
        match (self, kind) {
            (Self::Bytes(bytes), Kind::Text) => utf8(bytes).map(Self::Text),
            _ => Ok(self),
        }
    }
}

/// A value that a driver has read: [`Raw`], or bytes that it had to decode first.
#[derive(Clone, Debug)]
pub enum Fetched<'a> {
    /// Borrowed from the row.
    Borrowed(Raw<'a>),
    /// Decoded from the row.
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

    /// See [`Raw::as_bytes`].
    pub fn into_bytes(self) -> Cow<'a, [u8]> {
        match self {
            Self::Borrowed(raw) => Cow::Borrowed(raw.as_bytes()),
            Self::Owned(bytes) => Cow::Owned(bytes),
        }
    }
}

/// Reads bytes as text, or says where they stop being UTF-8.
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
