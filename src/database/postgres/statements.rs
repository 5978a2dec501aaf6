//! PostgreSQL's names, parameters and writes.

use std::fmt::Write;

use super::Postgres;
use crate::database::statements::Statements;

impl Statements for Postgres {
    fn name(&self) -> &'static str {
        "PostgreSQL"
    }

    /// Beside `text`, a `char(n)` column would be converted itself.
    fn as_columns_text(&self, parameter: &str) -> String {
        format!("{parameter}::varchar")
    }

    fn same_bytes(&self, text: &str, parameter: &str) -> String {
        format!("{text} = {parameter}")
    }

    fn push_placeholder(&self, statement: &mut String, number: usize) {
        // Writing to a `String` cannot fail.
        let _ = write!(statement, "${number}");
    }
}
