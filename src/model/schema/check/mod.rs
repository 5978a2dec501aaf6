//! Compares a live table with its model. No finding means that every valid row is stored, read back
//! equal and found by its key.

mod bounds;
mod column;
mod column_type;
mod key;
pub(crate) mod live;
mod native;
mod writes;

use std::fmt::{self, Display};

use sqlx::Acquire;

use self::column::Comparison;
use self::live::{ColumnFlag, LiveTable};
use super::extensions;
use super::write_rules::WriteRules;
use crate::database::Dialect;
use crate::database::statements::split_schema;
use crate::model::Table;
use crate::{ColumnInfo, Driver};

/// A way in which a live table could lose or misread a model's data. `Display` states the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    table: &'static str,
    column: Option<&'static str>,
    message: String,
}

impl Mismatch {
    /// The column's name, unless the finding is about the table, or a column that the model lacks.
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
        .filter_map(|name| cut_name(live.dialect, name))
        .chain(unmodelled(table, live))
        .chain(writes::findings(table, rules));
    let of_columns = columns.iter().flat_map(|column| {
        let findings = match cut_name(live.dialect, column.name) {
            Some(finding) => vec![finding],
            None => Comparison::findings(column, table, live),
        };
        findings.into_iter().map(|message| mismatch(Some(column.name), message))
    });
    // A view takes no index, and has a finding of its own.
    let of_key = key::finding(table, live)
        .filter(|_| !rules.is_complex_view)
        .map(|(column, message)| mismatch(Some(column), message));
    of_table.map(|message| mismatch(None, message)).chain(of_columns).chain(of_key).collect()
}

fn cut_name(dialect: &dyn Dialect, name: &str) -> Option<String> {
    let most = dialect.cuts_names_at().filter(|most| name.len() > *most)?;
    Some(format!(
        "{} cuts a name at {most} bytes, and {name} has {}; choose a shorter one",
        dialect.name(),
        name.len(),
    ))
}

/// What is wrong with the columns that no field stands for.
fn unmodelled(table: Table, live: &LiveTable) -> impl Iterator<Item = String> {
    let others = live.columns.iter().filter(move |other| {
        !table.columns.iter().any(|column| live.is_same_name(&other.name, column.name))
            && !table.columns.iter().any(|column| live.is_cut_from(&other.name, column.name))
    });
    others.filter_map(|other| {
        let (name, declared) = (&other.name, &other.declared);
        if !other.has(ColumnFlag::Nullable) && !other.is_filled_in() {
            return Some(format!(
                "the column {name} is NOT NULL with no default, and the model lacks it, so every \
                 insert fails; add a field for it, or give it a DEFAULT"
            ));
        }
        (live.is_hidden_from_any(other) && !other.has(ColumnFlag::Invisible)).then(|| {
            format!(
                "sqlx's `Any` driver cannot read the column {name}, of type {declared}, so \
                 `SELECT *` fails; name the columns in your queries, or use the database's own driver"
            )
        })
    })
}
