//! Turns a search into SQL. This file handles the cases that all formats share, and leaves the rest
//! to the column's codec and format.

use mpcol_core::stored::Value;

use super::column::{FALSE, NullLike, SearchColumn, TRUE};
use super::format::{Needle, SearchFormat};
use super::multipart;
use crate::Error;
use crate::sql::{Sql, sql};

/// A codec's [`contains_sql`](super::ability::Contains::contains_sql).
type ContainsSql = fn(&SearchColumn<'_>, &[&Needle], bool) -> Sql;

/// A codec's [`count_sql`](super::ability::CountsItems::count_sql).
type CountSql = fn(&SearchColumn<'_>) -> Sql;

/// What a search computes. A value or an item is `None` if writing it would be refused, so that no
/// row can contain it.
#[derive(Clone, Debug)]
pub(super) enum Operation {
    Equals(Option<Value>),
    Contains { items: Vec<Option<Needle>>, needs_all: bool, to_sql: ContainsSql },
    Count { to_sql: CountSql },
    Part { key: String, or_first: bool },
}

/// Returns the SQL of a search, in parentheses.
pub(super) fn expression(
    format: &dyn SearchFormat,
    column: &SearchColumn<'_>,
    operation: &Operation,
) -> Result<Sql, Error> {
    format.why_unsupported(column).map_or(Ok(()), |reason| Err(Error::custom(reason)))?;
    let expression = match operation {
        Operation::Equals(None) => sql!(FALSE),
        Operation::Equals(Some(value)) => equals(format, column, value)?,
        Operation::Contains { items, needs_all, to_sql } => {
            contains(*to_sql, column, items, *needs_all)
        }
        Operation::Count { to_sql } => column.dialect.to_bigint(&to_sql(column)),
        Operation::Part { key, or_first } => multipart::part(column, key, *or_first),
    };
    Ok(sql!("({expression})", expression))
}

/// Returns SQL for `equals`. Each null-like value that is read as `value` is a separate `OR`
/// branch, so that every branch can use an index.
fn equals(
    format: &dyn SearchFormat,
    column: &SearchColumn<'_>,
    value: &Value,
) -> Result<Sql, Error> {
    let mut stored = vec![match value {
        Value::Null
            if column.null_likes.iter().any(|(null_like, _)| *null_like == NullLike::Null) =>
        {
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
    let mut branches = Vec::new();
    for (null_like, read_as) in column.null_likes {
        if read_as == value {
            branches.push(column.is(*null_like));
        } else {
            stored.push(sql!("NOT ({is})", is = column.is(*null_like)));
        }
    }
    branches.push(sql!("({stored})", stored = Sql::join_all(stored, " AND ")));
    Ok(Sql::join_all(branches, " OR "))
}

fn contains(
    to_sql: ContainsSql,
    column: &SearchColumn<'_>,
    items: &[Option<Needle>],
    needs_all: bool,
) -> Sql {
    let needles: Vec<_> = items.iter().flatten().collect();
    match needles.as_slice() {
        _ if needs_all && needles.len() < items.len() => sql!(FALSE),
        [] if needs_all => column.is_some_and(&sql!(TRUE)),
        [] => sql!(FALSE),
        _ => to_sql(column, &needles, needs_all),
    }
}
