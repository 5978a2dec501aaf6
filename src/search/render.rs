//! Turns a search into SQL. This file handles the cases that all formats share, and leaves the rest
//! to the column's format.

use mpcol_core::stored::Value;

use super::column::{Column, FALSE, NullLike, TRUE};
use super::format::{Format, Needle};
use super::multipart;
use crate::Error;
use crate::sql::{Sql, sql};

/// What a search computes. A value or an item is `None` if writing it would be refused, so that no
/// row can contain it.
#[derive(Clone, Debug)]
pub(super) enum Question {
    Equals(Option<Value>),
    Contains { items: Vec<Option<Needle>>, needs_all: bool },
    Count,
    Part { key: String, or_first: bool },
}

/// Returns the SQL of a search, in parentheses.
pub(super) fn expression(
    format: &dyn Format,
    column: &Column<'_>,
    question: &Question,
) -> Result<Sql, Error> {
    format.why_unsupported(column).map_or(Ok(()), |reason| Err(Error::custom(reason)))?;
    let answer = match question {
        Question::Equals(None) => sql!(FALSE),
        Question::Equals(Some(value)) => equals(format, column, value)?,
        Question::Contains { items, needs_all } => contains(format, column, items, *needs_all),
        Question::Count => column.dialect.to_bigint(&format.count(column)),
        Question::Part { key, or_first } => multipart::part(column, key, *or_first),
    };
    Ok(sql!("({answer})", answer))
}

/// Returns SQL for `equals`. Each null-like value that is read as `value` is a separate `OR`
/// branch, so that every branch can use an index.
fn equals(format: &dyn Format, column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
    let mut stored = vec![match value {
        Value::Null if column.null_likes.iter().any(|(blank, _)| *blank == NullLike::Null) => {
            sql!(FALSE)
        }
        Value::Null => column.is(NullLike::Null),
        _ => {
            sql!(
                "{name} IS NOT NULL AND {same}",
                name = column.name,
                same = format.equals(column, value)?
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

fn contains(
    format: &dyn Format,
    column: &Column<'_>,
    items: &[Option<Needle>],
    needs_all: bool,
) -> Sql {
    let needles: Vec<_> = items.iter().flatten().collect();
    match needles.as_slice() {
        _ if needs_all && needles.len() < items.len() => sql!(FALSE),
        [] if needs_all => column.is_some_and(&sql!(TRUE)),
        [] => sql!(FALSE),
        _ => format.contains(column, &needles, needs_all),
    }
}
