//! SQLite's names, parameters and writes.

use super::Sqlite;
use crate::database::statements::Statements;

impl Statements for Sqlite {
    fn name(&self) -> &'static str {
        "SQLite"
    }

    fn same_bytes(&self, text: &str, parameter: &str) -> String {
        format!("{text} = {parameter} COLLATE BINARY")
    }
}
