//! The trait through which each stored format writes the SQL for a search.

#[cfg(feature = "json")]
use mpcol_core::element::text::TextMatch;
use mpcol_core::stored::Value;

use super::column::{Column, FALSE, is_integer};
use crate::Error;
use crate::sql::{Sql, sql};

/// How SQL answers for one stored format. [`ability`](super::ability) keeps a question from
/// reaching a format that does not answer it.
pub trait Format {
    /// Why this column cannot be searched after all.
    fn why_unsupported(&self, _column: &Column<'_>) -> Option<&'static str> {
        None
    }

    /// Whether a column that is not NULL holds a value that is not.
    fn equals(&self, column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
        let (dialect, name, bound) = (column.dialect, &column.name, column.bound(value));
        Ok(match value {
            Value::Text(_) if is_integer(column.info) => {
                sql!("{name} = CAST({bound} AS DECIMAL(20))", name, bound)
            }
            Value::Text(_) if column.spec.options.pad => {
                dialect.text_equals(&column.stored_text(), &bound)
            }
            Value::Text(_) => dialect.text_equals(name, &bound),
            _ => sql!("{name} = {bound}", name, bound),
        })
    }

    /// Whether it has any or all of at least one item. It is false for `None`, and never NULL, so
    /// that `NOT` turns it round.
    fn contains(&self, _column: &Column<'_>, _needles: &[&Needle], _needs_all: bool) -> Sql {
        sql!(FALSE)
    }

    /// The number of items, or NULL for `None`.
    fn count(&self, _column: &Column<'_>) -> Sql {
        sql!("NULL")
    }
}

/// An item in the form that SQL looks for.
#[derive(Clone, Debug)]
pub enum Needle {
    /// Its text in a record, with no quotes around it. An item that is `None` has none.
    Delimited(Option<String>),
    /// As it stands in a JSON array, and which other spellings it has.
    #[cfg(feature = "json")]
    Json(String, TextMatch),
    /// As it stands in a JSON array, with its other spellings, and in one of PostgreSQL's.
    #[cfg(feature = "json")]
    Scalar(String, TextMatch, Vec<u8>),
    /// The bits that must be set.
    Bits(i64),
}
