//! PostgreSQL's names, parameters and writes.

use std::fmt::Write;

use super::Postgres;
use crate::database::statements::{BatchUpdate, SKIPPED_ROWS, SqlSortKey, Statements};
use crate::database::tables::LiveType;

impl Statements for Postgres {
    fn name(&self) -> &'static str {
        "PostgreSQL"
    }

    /// With a `text` parameter, PostgreSQL would convert a `char(n)` column and not use its index.
    fn text_parameter(&self, parameter: &str) -> String {
        format!("{parameter}::varchar")
    }

    fn binary_collated(&self, column: &str) -> String {
        format!("({column}::text COLLATE \"C\")")
    }

    /// Equal values of a non-text type can have different text forms, such as 1.0 and 1.00.
    fn bytes_equal_if_text(&self, left: &str, right: &str) -> String {
        let kind =
            format!("SELECT typcategory FROM pg_catalog.pg_type WHERE oid = pg_typeof({left})");
        format!(
            "({} = {} OR ({kind}) <> 'S')",
            self.binary_collated(left),
            self.binary_collated(right)
        )
    }

    /// Every SQL type can parse its own text form. `declared` comes from the catalog, which has
    /// already quoted it.
    fn sort_key(&self, column: &str, declared: &str, _: LiveType) -> SqlSortKey {
        SqlSortKey {
            order: column.into(),
            value: Some(format!("{column}::text")),
            parameter_wrapper: ["CAST(".into(), format!(" AS {declared})")],
            cast: None,
        }
    }

    /// Unlike `FOR UPDATE`, this lets other transactions insert rows that refer to the locked rows.
    fn for_update(&self) -> &'static str {
        " FOR NO KEY UPDATE"
    }

    fn batch_update(&self) -> BatchUpdate {
        BatchUpdate::JoinInRange
    }

    fn lock_hides_rows(&self) -> bool {
        true
    }

    fn has_unnamed_statement(&self) -> bool {
        true
    }

    /// A `char(n)` column is read with its padding. A cast to `text` strips the padding and
    /// `concat` keeps it, so the key may match either form.
    fn key_equals(&self, column: &str, text: &str, parameter: &str) -> String {
        format!("{parameter} IN ({text}, concat({column}) COLLATE \"C\")")
    }

    /// Some types, such as `json`, have no `=`, but every type has a text form.
    fn is_same_value(&self, column: &str, value: &str) -> String {
        format!(
            "{} IS NOT DISTINCT FROM {}",
            self.binary_collated(column),
            self.binary_collated(value)
        )
    }

    fn cast_to_declared(&self, value: &str, declared: &str) -> String {
        format!("CAST({value} AS {declared})")
    }

    fn all_or_none(&self, insert: &str, rows: usize) -> Option<String> {
        Some(format!(
            "WITH mpcol_written AS ({insert} RETURNING 1) SELECT CAST(CASE count(*) WHEN {rows} \
             THEN '0' ELSE '{SKIPPED_ROWS}' END AS integer) FROM mpcol_written"
        ))
    }

    fn upsert_allows_repeated_keys(&self) -> bool {
        false
    }

    fn bytes_equal(&self, text: &str, parameter: &str) -> String {
        format!("{text} = {parameter}")
    }

    fn push_placeholder(&self, statement: &mut String, number: usize) {
        // Writing to a `String` cannot fail.
        let _ = write!(statement, "${number}");
    }
}
