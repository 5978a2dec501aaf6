//! SQLite's names, parameters and writes.

use super::Sqlite;
use crate::database::statements::{BatchUpdate, SqlSortKey, Statements};
use crate::database::tables::LiveType;

impl Statements for Sqlite {
    fn name(&self) -> &'static str {
        "SQLite"
    }

    fn binary_collated(&self, column: &str) -> String {
        format!("{column} COLLATE BINARY")
    }

    /// A float is selected as its digits, and a text that is not UTF-8 is read as bytes. Both need
    /// a cast when they are bound again.
    fn sort_key(&self, column: &str, _: &str, _: LiveType) -> SqlSortKey {
        SqlSortKey {
            order: column.into(),
            value: Some(format!("iif(typeof({column}) = 'real', quote({column}), {column})")),
            parameter_wrapper: Default::default(),
            cast: Some(format!(
                "CASE typeof({column}) WHEN 'real' THEN 'REAL' WHEN 'text' THEN 'TEXT' END"
            )),
        }
    }

    /// The pragma does not see commits to an attached database.
    fn commit_counter(&self) -> Option<&'static str> {
        Some(
            "SELECT CAST(data_version AS TEXT) FROM pragma_data_version \
             WHERE NOT EXISTS (SELECT 1 FROM pragma_database_list WHERE seq > 1)",
        )
    }

    fn begin_locking(&self) -> Option<&'static str> {
        Some("BEGIN IMMEDIATE")
    }

    fn batch_update(&self) -> BatchUpdate {
        BatchUpdate::Join
    }

    fn for_update(&self) -> &'static str {
        ""
    }

    /// A transaction that has already read fails instead of waiting for the write lock. A
    /// transaction that starts with a write does wait, so this is a write that changes nothing.
    fn write_lock(&self, table: &str) -> Option<String> {
        Some(format!("DELETE FROM {table} WHERE 0"))
    }

    fn is_last_inserted_row(&self) -> Option<&'static str> {
        Some("_rowid_ = last_insert_rowid()")
    }

    fn with_or_abort(&self, statement: &str) -> Option<String> {
        Some(statement.replacen(' ', " OR ABORT ", 1))
    }

    fn bytes_equal(&self, text: &str, parameter: &str) -> String {
        format!("{text} = {parameter} COLLATE BINARY")
    }
}
