//! Turns a question into SQL, by handing it to the column's format.

use mpcol_core::stored::Value;

use super::ability::Needle;
use super::column::{Column, FALSE, NullLike, TRUE};
use super::{Question, multipart, plain};
use crate::Error;
use crate::sql::{Sql, sql};

/// How SQL answers for one stored format. [`ability`](super::ability) keeps a question from
/// reaching a format that does not answer it.
pub(super) trait Format {
    /// Why this column cannot be searched after all.
    fn why_unsupported(&self, _column: &Column<'_>) -> Option<&'static str> {
        None
    }

    /// Whether a column that is not NULL holds a value that is not.
    fn equals(&self, column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
        Ok(plain::equals(column, value))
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

fn format_of(column: &Column<'_>) -> &'static dyn Format {
    match column.spec.shape.name {
        "bytes" => &super::bytes::Bytes,
        "delimited" => &super::delimited::Delimited,
        "flags" => &super::flags::Flags,
        #[cfg(feature = "json")]
        "array" if column.native.is_some() => &super::array::Array,
        #[cfg(feature = "json")]
        "json" | "array" => &super::json::Json,
        _ => &plain::Plain,
    }
}

pub(super) fn expression(column: &Column<'_>, question: &Question) -> Result<Sql, Error> {
    format_of(column)
        .why_unsupported(column)
        .map_or(Ok(()), |reason| Err(Error::custom(reason)))?;
    let answer = match question {
        Question::Equals(None) => sql!(FALSE),
        Question::Equals(Some(value)) => equals(column, value)?,
        Question::Contains { items, needs_all } => contains(column, items, *needs_all),
        Question::Count => column.dialect.to_bigint(&format_of(column).count(column)),
        Question::Part { key, or_first } => multipart::part(column, key, *or_first),
    };
    Ok(sql!("({answer})", answer))
}

/// The blanks are alternatives of their own, so that an index can serve each.
fn equals(column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
    let mut stored = vec![match value {
        Value::Null if column.null_likes.iter().any(|(blank, _)| *blank == NullLike::Null) => {
            sql!(FALSE)
        }
        Value::Null => column.is(NullLike::Null),
        _ => {
            sql!(
                "{name} IS NOT NULL AND {same}",
                name = column.name,
                same = format_of(column).equals(column, value)?
            )
        }
    }];
    let mut alike = Vec::new();
    for (blank, meaning) in column.null_likes {
        if meaning == value {
            alike.push(column.is(*blank));
        } else {
            stored.push(sql!("NOT ({is})", is = column.is(*blank)));
        }
    }
    alike.push(sql!("({stored})", stored = Sql::join_all(stored, " AND ")));
    Ok(Sql::join_all(alike, " OR "))
}

fn contains(column: &Column<'_>, items: &[Option<Needle>], needs_all: bool) -> Sql {
    let needles: Vec<_> = items.iter().flatten().collect();
    match needles.as_slice() {
        _ if needs_all && needles.len() < items.len() => sql!(FALSE),
        [] if needs_all => column.is_some_and(&sql!(TRUE)),
        [] => sql!(FALSE),
        _ => format_of(column).contains(column, &needles, needs_all),
    }
}
