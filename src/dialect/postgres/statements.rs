//! PostgreSQL's names, parameters and writes.

use std::fmt::Write;

use super::Postgres;
use crate::dialect::statements::Statements;

impl Statements for Postgres {
    fn name(&self) -> &'static str {
        "PostgreSQL"
    }

    fn push_placeholder(&self, statement: &mut String, number: usize) {
        // Writing to a `String` cannot fail.
        let _ = write!(statement, "${number}");
    }
}
