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
///
/// # What is reported
///
/// - **Names:** a missing table or column; a column that is invisible, or whose name has another
///   letter case; a name that PostgreSQL truncates to 63 bytes.
/// - **The key:** no unique index on exactly its columns; an index that treats different keys as
///   equal, through its collation or a prefix; a `DEFERRABLE` key, on which upserts fail; on MySQL,
///   a `generated` key that is not `AUTO_INCREMENT`.
/// - **Writes:** [an engine, a view, a rule or a trigger](crate::guide::databases#triggers-rules-and-row-security)
///   that prevents a write from knowing what it stored.
/// - **SQL types:** the wrong type; a type that sqlx's `Any` cannot read, if you use `Any`; numeric
///   affinity for text on SQLite; `jsonb` for a field without the `jsonb` option; MySQL's `JSON`,
///   which rounds floats in 8.4, for a field that has floats or a type from outside `std`.
/// - **Capacity:** a type or a `CHECK` that allows less length or fewer items than the model does;
///   a precision or scale that rounds; a character set that lacks part of Unicode.
/// - **Arrays, vectors and geometries:** a narrower item type; another dimension, shape or SRID; a
///   missing extension.
/// - **Padding:** a fixed-length column for a field without a suitable `pad`.
/// - **NULL and defaults:** a nullable column for a field that cannot hold NULL, and the reverse; a
///   `generated` field that nothing fills in; a written field whose column is computed or
///   auto-incremented; a `NOT NULL` column that has no default and no field.
///
/// # What is not reported
///
/// - The type that `sql_type` names, and
///   [what the types of `create_table` lose](crate::guide::databases#what-those-types-lose).
/// - Your own rules: other `CHECK`s and unique indexes, foreign keys, row security, other triggers.
/// - A MySQL `SET` for a `delimited` list with `sep = ','`. It stores each member once and in its
///   own order, so it suits a set. Every name of an enum must be a member of a `SET` or an `ENUM`.
/// - MariaDB's `JSON`, which refuses more than 31 levels of nesting. It is reported only for a type
///   that accepts any JSON, such as `serde_json::Value`.
/// - A column's SQL type, if neither mpcol nor sqlx knows which type its field needs.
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
