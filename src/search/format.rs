//! The trait through which each stored format writes the SQL for `equals`.

#[cfg(feature = "json")]
use mpcol_core::element::text::TextMatch;
use mpcol_core::stored::Value;

use super::column::{SearchColumn, is_integer};
use crate::Error;
use crate::sql::{Sql, sql};

/// Writes the SQL for `equals` in one stored format, and refuses columns that SQL cannot search.
///
/// Not every codec allows `contains` and `count`, so their SQL comes from the codec's impls of
/// [`Contains`](super::ability::Contains) and [`CountsItems`](super::ability::CountsItems).
pub trait SearchFormat {
    /// Returns the reason why this column cannot be searched, for cases that the compiler cannot
    /// see.
    fn why_unsupported(&self, _column: &SearchColumn<'_>) -> Option<&'static str> {
        None
    }

    /// Returns SQL for `column = value`. The caller has handled NULL on both sides. The default
    /// compares the whole stored value.
    fn equals(&self, column: &SearchColumn<'_>, value: &Value) -> Result<Sql, Error> {
        let dialect = column.dialect;
        let name = &column.name;
        let bound = column.bound(value);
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
}

/// An item to search for, encoded in the form that SQL looks for.
#[derive(Clone, Debug)]
pub enum Needle {
    /// The item's text in a delimited record, without quotes. It is `None` if the item is `None`.
    Delimited(Option<String>),
    /// The item's JSON, and the rule for which other texts are read as this item.
    #[cfg(feature = "json")]
    Json(String, TextMatch),
    /// For `codec = "array"`: the two fields of `Json`, and the item's bytes in a PostgreSQL array.
    #[cfg(feature = "json")]
    Scalar(String, TextMatch, Vec<u8>),
    /// The bits that must be set.
    Bits(i64),
}
