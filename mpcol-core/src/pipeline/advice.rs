//! Advice in error messages, for a column that does not hold what its codec stores.
//!
//! The advice says how to read the existing data. It does not suggest altering the SQL type,
//! because that would keep the bytes and change their meaning. It never suggests the codec that is
//! already in use, or an option that the codec refuses.

use super::Spec;
use crate::codec::verbatim::Verbatim;
use crate::stored::{Content, Kind, Raw};
use crate::{Error, ErrorKind};

const USE_SQLX: &str = "give the field a type that sqlx reads it as, with no codec";

impl Spec {
    /// Returns advice on how to read a column that holds `content`.
    pub fn advice_for(&self, content: Content) -> String {
        let codec = self.shape.name;
        match (content, codec) {
            (Content::Plain(Kind::Text) | Content::Json | Content::Xml, _)
                if self.options.blob && !self.is_wrapped() =>
            {
                "that type holds text, so remove the blob option"
            }
            (Content::Plain(Kind::Bytes), _) if self.accepts_blob() => {
                "add `blob` if it holds this text as UTF-8, or else read it as a plain `Vec<u8>`"
            }
            (Content::Plain(Kind::Text), _) => {
                let examples = ["`json`", "`delimited`"].into_iter().filter(|name| name.trim_matches('`') != codec);
                let examples = examples.collect::<Vec<_>>().join(" or ");
                let can_upgrade =
                    self.shape.native.is_none() && self.stored() == Kind::Bytes && self.old.is_none();
                let upgrade = if can_upgrade { ", and name that form in `upgrade_from` to migrate from it" } else { "" };
                return format!("read it with the text codec that wrote it, such as {examples}{upgrade}");
            }
            (Content::Plain(Kind::Bytes), "bytes") => "read it as a plain `Vec<u8>`",
            (Content::Plain(Kind::Bytes), _) => {
                "read it with the binary codec that wrote it, such as `bytes`, or as a plain `Vec<u8>`"
            }
            (Content::Plain(Kind::Integer), "flags") => "read it as a plain integer",
            (Content::Plain(Kind::Integer), _) => "read it as a plain integer, or with `codec = \"flags\"`",
            (Content::Json, "json") | (Content::Xml, "xml") | (Content::Geometry, "wkb")
                if self.is_wrapped() =>
            {
                "that type holds no compressed or versioned value, so remove those options"
            }
            (Content::Json, "json") => "that type keeps no padding, so remove that option",
            (Content::Json, _) => "read it with `codec = \"json\"`",
            (Content::Xml, "xml") => "write it in your own SQL, with the cast `$1::xml`",
            (Content::Xml, _) => "read it with `codec = \"xml\"`, and write it with a cast",
            (Content::Array, "array") => {
                "select it as `column::text::text[]` and read its items as text, or give the \
                 field a type that sqlx reads it as, with no codec"
            }
            (Content::Array, _) => "read it with `codec = \"array\"`, or as a plain `Vec`",
            (Content::Vector, "vector") => USE_SQLX,
            (Content::Vector, _) => "read it with `codec = \"vector\"`",
            (Content::Geometry, "wkb") if self.shape.native.is_some() => USE_SQLX,
            (Content::Geometry, "wkb") => "add its `srid`, which may be 0",
            (Content::Geometry, _) => "read it with `codec = \"wkb\"` and its `srid`",
            (Content::Unresolved | Content::Other, _) => USE_SQLX,
        }
        .into()
    }

    /// Returns whether the column is stored as text, and would compile with `blob`.
    pub fn accepts_blob(&self) -> bool {
        self.stored() == Kind::Text
            && self.shape.native.is_none()
            && !self.shape.is_jsonb
            && self.shape.name != Verbatim::NAME
    }

    pub(super) fn wrong_kind(&self, raw: Raw<'_>) -> Error {
        self.wrong_type(raw.kind().map_or(Content::Other, Content::Plain), "another type")
    }

    /// Returns the error for a column whose SQL type does not hold what the codec stores. `name` is
    /// the name of that SQL type.
    #[cold]
    pub fn wrong_type(&self, content: Content, name: &str) -> Error {
        // For plain content the SQL type's name can mislead: MariaDB reports a text with a binary
        // collation as a BLOB.
        let found = if let Content::Plain(kind) = content { kind.noun() } else { name };
        let message = format!(
            "the column has the wrong SQL type: it holds {found}, but the {} codec stores {}; {}",
            self.shape.name,
            self.stored().noun(),
            self.advice_for(content),
        );
        self.locate(Error::new(ErrorKind::WrongType, message))
    }

    /// Returns the error for a blob that looks compressed although the column has no `compress`.
    pub(super) fn unexpected_compression(&self, raw: Raw<'_>) -> Option<Error> {
        let Raw::Bytes(bytes) = raw else { return None };
        let format = compression_of(bytes).filter(|_| self.options.compress.is_none())?;
        let fix = match (self.shape.native, self.shape.name) {
            (None, _) if self.shape.is_jsonb => {
                format!("replace the jsonb option with `compress = \"{format}\"`")
            }
            (None, _) if self.options.pad => {
                format!("replace the padding with `compress = \"{format}\"`")
            }
            (None, _) => format!("add `compress = \"{format}\"`"),
            (_, "array") => format!("read it with `codec = \"json\", compress = \"{format}\"`"),
            (_, _) => "read it as a plain `Vec<u8>`".into(),
        };
        Some(Error::malformed(format_args!(
            "the value seems to be compressed with {format}; {fix}"
        )))
    }
}

/// Returns the name of the compression format whose header begins `bytes`, if any.
pub(super) fn compression_of(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x1F, 0x8B, 0x08, ..] => Some("gzip"),
        [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => Some("zlib"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("zstd"),
        _ => None,
    }
}

/// Returns the error for a value that lacks the header of the compression format `expected`.
#[cfg(any(feature = "gzip", feature = "zstd"))]
pub(super) fn not_compressed_with(expected: &str, bytes: &[u8]) -> Error {
    Error::malformed(match compression_of(bytes) {
        Some(found) => {
            format!("the value is not {expected} but {found}; write `compress = \"{found}\"`")
        }
        None => format!(
            "the value is not {expected}; to read rows from before compression, describe them in \
             a type for `upgrade_from`"
        ),
    })
}

/// Returns the error for an intact value that was compressed with a dictionary.
#[cfg(any(feature = "gzip", feature = "zstd"))]
pub(super) fn needs_dictionary(format: &str) -> Error {
    Error::malformed(format_args!(
        "the value was compressed by {format} with a dictionary, which mpcol does not support; \
         decompress it in a codec of your own"
    ))
}
