//! SQLite's names, parameters and writes.

use super::Sqlite;
use crate::database::statements::{Statements, Term};
use crate::database::tables::LiveType;

impl Statements for Sqlite {
    fn name(&self) -> &'static str {
        "SQLite"
    }

    fn by_bytes(&self, column: &str) -> String {
        format!("{column} COLLATE BINARY")
    }

    /// The column's affinity makes a float of its text again.
    fn term(&self, column: &str, _: &str, _: LiveType) -> Term {
        let value = format!("iif(typeof({column}) = 'real', quote({column}), {column})");
        Term { order: column.into(), value, around: Default::default() }
    }

    fn for_update(&self) -> &'static str {
        ""
    }

    /// A transaction that has read does not wait for the lock, but fails. One that writes first does.
    fn write_lock(&self, table: &str) -> Option<String> {
        Some(format!("DELETE FROM {table} WHERE 0"))
    }

    /// The table may say `ON CONFLICT REPLACE`, which would delete a row that clashes.
    fn upsert_into(&self, table: &str) -> String {
        format!("INSERT OR ABORT INTO {table} AS mpcol_old")
    }

    fn aborting(&self, update: String) -> String {
        update.replacen("UPDATE", "UPDATE OR ABORT", 1)
    }

    fn same_bytes(&self, text: &str, parameter: &str) -> String {
        format!("{text} = {parameter} COLLATE BINARY")
    }
}
