//! What to do about a column that holds something else than its codec stores.
//!
//! The advice is how to read what is there. Altering the column's type would keep its bytes or its
//! spelling, and so change what they mean.

use super::Spec;
use crate::stored::{Content, Kind, Raw};
use crate::{Error, ErrorKind};

impl Content {
    /// How to read it.
    pub const fn advice(self) -> &'static str {
        match self {
            Self::Plain(Kind::Text) => {
                "read it with the text codec that wrote it, such as `json` or `delimited`, and \
                 name that form in `upgrade_from` to move on from it"
            }
            Self::Plain(Kind::Bytes) => {
                "read it with the binary codec that wrote it, such as `bytes`, or as a plain \
                 `Vec<u8>`"
            }
            Self::Plain(Kind::Integer) => "read it as a plain integer, or with `codec = \"flags\"`",
            Self::Json => "read it with `codec = \"json\"`",
            Self::Xml => "read it with `codec = \"xml\"`, and write it with a cast",
            Self::Array => "read it with `codec = \"array\"`, or as a plain `Vec`",
            Self::Vector => "read it with `codec = \"vector\"`",
            Self::Geometry => "read it with `codec = \"wkb\"` and its `srid`",
            Self::Unnamed | Self::Other => {
                "give the field a type that sqlx reads it as, with no codec"
            }
        }
    }
}

impl Spec {
    pub(super) fn wrong_kind(&self, raw: Raw<'_>) -> Error {
        self.wrong_type(raw.kind().map_or(Content::Other, Content::Plain), "NULL")
    }

    /// The error for a column of the type `name`, which does not hold what the codec stores.
    #[cold]
    pub fn wrong_type(&self, content: Content, name: &str) -> Error {
        // MariaDB calls a text with a binary collation a BLOB.
        let found = if let Content::Plain(kind) = content { kind.noun() } else { name };
        let message = format!(
            "the column has the wrong SQL type: it holds {found}, but the {} codec stores {}; {}",
            self.shape.name,
            self.stored().noun(),
            content.advice(),
        );
        self.place(Error::new(ErrorKind::WrongType, message))
    }
}
