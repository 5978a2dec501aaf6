//! Turns a question into SQL, by handing it to the column's format.

use mpcol_core::codec::Family;
use mpcol_core::stored::Value;

use super::ability::Needle;
use super::column::{Blank, Column, FALSE, TRUE, bound, is_integer};
#[cfg(feature = "json")]
use super::json;
use super::{Question, bytes, delimited, flags, multipart};
use crate::Error;
use crate::sql::{Sql, sql};

pub(super) fn expression(column: &Column<'_>, question: &Question) -> Result<Sql, Error> {
    let answer = match question {
        Question::Equals(None) => sql!(FALSE),
        Question::Equals(Some(value)) => equals(column, value)?,
        Question::Contains { items, needs_all } => contains(column, items, *needs_all),
        Question::Count => column.dialect.to_bigint(&count(column)),
        Question::Part { key, or_first } => multipart::part(column, key, *or_first),
    };
    Ok(sql!("({answer})", answer))
}

/// The blanks are alternatives of their own, so that an index can serve each.
fn equals(column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
    let mut stored = vec![match value {
        Value::Null if column.blanks.iter().any(|(blank, _)| *blank == Blank::Null) => sql!(FALSE),
        Value::Null => column.is(Blank::Null),
        _ => {
            sql!("{name} IS NOT NULL AND {same}", name = column.name, same = holds(column, value)?)
        }
    }];
    let mut alike = Vec::new();
    for (blank, meaning) in column.blanks {
        if meaning == value {
            alike.push(column.is(*blank));
        } else {
            stored.push(sql!("NOT ({is})", is = column.is(*blank)));
        }
    }
    alike.push(sql!("({stored})", stored = Sql::join_all(stored, " AND ")));
    Ok(Sql::join_all(alike, " OR "))
}

/// Whether a column that is not NULL holds a value that is not.
fn holds(column: &Column<'_>, value: &Value) -> Result<Sql, Error> {
    let (dialect, name, bound) = (column.dialect, &column.name, bound(value));
    if let (Family::Flags(all), Value::Integer(bits)) = (column.spec.shape.family, value) {
        return Ok(flags::equals(column, *bits, all()));
    }
    let Value::Text(text) = value else { return Ok(sql!("{name} = {bound}", name, bound)) };
    Ok(match column.spec.shape.family {
        _ if is_integer(column.info) => sql!("{name} = CAST({bound} AS DECIMAL(20))", name, bound),
        Family::Delimited { item, spelling, .. } => {
            delimited::List { column, item, spelling: spelling() }.equals(text)?
        }
        #[cfg(feature = "json")]
        Family::Json => json::equals(column, text),
        _ if column.spec.options.pad => dialect.text_equals(&column.stored_text(), &bound),
        _ => dialect.text_equals(name, &bound),
    })
}

/// It is false for `None`, and never NULL, so that `NOT` turns it round.
fn contains(column: &Column<'_>, items: &[Option<Needle>], needs_all: bool) -> Sql {
    let needles: Vec<_> = items.iter().flatten().collect();
    if if needs_all { needles.len() < items.len() } else { needles.is_empty() } {
        return sql!(FALSE);
    }
    let found = match column.spec.shape.family {
        _ if needles.is_empty() => sql!(TRUE),
        Family::Delimited { item, spelling, .. } => {
            delimited::List { column, item, spelling: spelling() }.contains(&needles, needs_all)
        }
        #[cfg(feature = "json")]
        Family::Json => return json::contains(column, &needles, needs_all),
        _ => flags::contains(column, &needles, needs_all),
    };
    sql!("{is_some} AND {found}", is_some = column.is_some(), found)
}

fn count(column: &Column<'_>) -> Sql {
    let count = match column.spec.shape.family {
        Family::Delimited { item, spelling, .. } => {
            delimited::List { column, item, spelling: spelling() }.count()
        }
        #[cfg(feature = "json")]
        Family::Json => return json::count(column),
        _ => bytes::count(column),
    };
    sql!("CASE WHEN {is_some} THEN {count} END", is_some = column.is_some(), count)
}
