//! Compares a live table with its model. If there is no mismatch, every valid row can be stored,
//! read back equal, and found by its key.

mod bounds;
mod column;
mod column_type;
mod key;
pub(crate) mod live;
mod native;
mod writes;

use std::fmt::{self, Display};

use sqlx::Acquire;

use self::column::ColumnComparison;
use self::live::{ColumnFlag, LiveTable};
use super::extensions;
use super::write_rules::WriteRules;
use crate::database::Dialect;
use crate::database::statements::split_schema;
use crate::model::Table;
use crate::{ColumnInfo, Driver};

/// A difference between a model and its table that could lose or misread data.
/// [`check_table`](crate::Model::check_table) returns these.
///
/// Print it with `Display` to see the problem and how to fix it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    table: &'static str,
    column: Option<&'static str>,
    message: String,
}

impl Mismatch {
    /// Returns the name of the model's column that has the problem. Returns `None` if the problem
    /// is with the whole table, or with a column that the model does not have.
    pub fn column(&self) -> Option<&'static str> {
        self.column
    }
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.column {
            Some(column) => write!(f, "{}.{column}: {}", self.table, self.message),
            None => write!(f, "{}: {}", self.table, self.message),
        }
    }
}

impl std::error::Error for Mismatch {}

pub(crate) async fn execute<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
) -> sqlx::Result<Vec<Mismatch>> {
    let mut connection = db.acquire().await?;
    let live = LiveTable::read::<A::Database>(&mut connection, table.name).await?;
    let missing = extensions::missing::<A::Database>(&mut connection, table.columns).await?;
    let missing = missing.into_iter().map(|(column, message)| Mismatch {
        table: table.name,
        column: Some(column),
        message,
    });
    let rules = WriteRules::read::<A::Database>(&mut connection, table.name).await?;
    let inferred = |column: &ColumnInfo| column.with_inferred_type::<A::Database>(live.dialect);
    let columns: Vec<_> = table.columns.iter().map(inferred).collect();
    Ok(missing.chain(compare(table, &columns, &live, &rules)).collect())
}

fn compare(
    table: Table,
    columns: &[ColumnInfo],
    live: &LiveTable,
    rules: &WriteRules,
) -> Vec<Mismatch> {
    let mismatch = |column, message| Mismatch { table: table.name, column, message };
    if live.columns.is_empty() {
        let fix = "call `create_table`, or set `#[model(table = \"…\")]`";
        return vec![mismatch(None, format!("the table is missing; {fix}"))];
    }
    let (schema, name) = split_schema(table.name);
    let of_table = (schema.into_iter().chain([name]))
        .filter_map(|name| name_too_long(live.dialect, name))
        .chain(extra_column_mismatches(table, live))
        .chain(writes::mismatches(table, rules));
    let of_columns = columns.iter().flat_map(|column| {
        let mismatches = match name_too_long(live.dialect, column.name) {
            Some(mismatch) => vec![mismatch],
            None => ColumnComparison::mismatches(column, table, live),
        };
        mismatches.into_iter().map(|message| mismatch(Some(column.name), message))
    });
    // A view cannot have an index, and is reported as a separate mismatch.
    let of_key = key::mismatch(table, live)
        .filter(|_| !rules.is_complex_view)
        .map(|(column, message)| mismatch(Some(column), message));
    of_table.map(|message| mismatch(None, message)).chain(of_columns).chain(of_key).collect()
}

/// Reports a name that is so long that the database truncates it.
fn name_too_long(dialect: &dyn Dialect, name: &str) -> Option<String> {
    let max = dialect.max_name_len().filter(|max| name.len() > *max)?;
    Some(format!(
        "{} truncates a name to {max} bytes, and {name} has {}; choose a shorter one",
        dialect.name(),
        name.len(),
    ))
}

/// Reports problems with the table's columns that are not in the model.
fn extra_column_mismatches(table: Table, live: &LiveTable) -> impl Iterator<Item = String> {
    let others = live.columns.iter().filter(move |other| {
        !table.columns.iter().any(|column| live.is_same_name(&other.name, column.name))
            && !table.columns.iter().any(|column| live.is_truncated_from(&other.name, column.name))
    });
    others.filter_map(|other| {
        let name = &other.name;
        let declared = &other.declared;
        if !other.has(ColumnFlag::Nullable) && !other.is_filled_in() {
            return Some(format!(
                "the column {name} is NOT NULL with no default, and the model lacks it, so every \
                 insert fails; add a field for it, or give it a DEFAULT"
            ));
        }
        (live.is_unreadable_by_any(other) && !other.has(ColumnFlag::Invisible)).then(|| {
            format!(
                "sqlx's `Any` driver cannot read the column {name}, of type {declared}, so \
                 `SELECT *` fails; name the columns in your queries, or use the database's own driver"
            )
        })
    })
}
