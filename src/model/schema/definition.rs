//! Parses an `sql_type`, which is the name of a type and any clauses after it, such as
//! `TEXT COLLATE NOCASE DEFAULT ''`.

use super::tokens::{Token, tokens};
use crate::database::Dialect;
use crate::database::tables::LiveType;

/// The first keywords of the clauses that MariaDB accepts only after `NOT NULL`.
const CLAUSES_AFTER_NOT_NULL: [&str; 3] = ["references", "check", "constraint"];
/// The first keywords of all other clauses.
const OTHER_CLAUSES: [&str; 11] = [
    "not",
    "null",
    "default",
    "primary",
    "unique",
    "collate",
    "generated",
    "as",
    "auto_increment",
    "comment",
    "on",
];

pub(crate) struct ColumnDefinition<'a> {
    pub sql: &'a str,
    /// The tokens that are outside all parentheses.
    tokens: Vec<Token>,
}

impl<'a> ColumnDefinition<'a> {
    pub(crate) fn new(sql: &'a str) -> Self {
        Self { sql, tokens: tokens(sql).into_iter().filter(|token| token.depth == 0).collect() }
    }

    /// Returns whether one of these keywords appears outside parentheses.
    pub(super) fn has_keyword(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| token.is(words))
    }

    fn split_at_first(&self, words: &[&str]) -> (&'a str, &'a str) {
        let first = self.tokens.iter().find(|token| token.is(words));
        let (before, after) = self.sql.split_at(first.map_or(self.sql.len(), |token| token.offset));
        (before.trim(), after)
    }

    /// Returns the type without the clauses that follow it.
    pub(crate) fn type_name(&self) -> &'a str {
        self.split_at_first(&[&CLAUSES_AFTER_NOT_NULL[..], &OTHER_CLAUSES].concat()).0
    }

    pub(crate) fn live_type(&self, dialect: &dyn Dialect) -> LiveType {
        dialect.parse_type(&self.type_name().to_lowercase())
    }

    /// Returns whether the column's value is computed by an expression. `GENERATED … AS IDENTITY`
    /// also has `AS`, but is not computed.
    pub(super) fn is_computed(&self) -> bool {
        self.has_keyword(&["as"]) && !self.has_keyword(&["identity"])
    }

    /// Returns whether the definition is only the name of an integer type.
    pub(super) fn is_bare_integer(&self) -> bool {
        let sizes = ["tinyint", "smallint", "mediumint", "bigint", "int2", "int4", "int8"];
        self.tokens
            .iter()
            .all(|token| token.is(&sizes) || token.is(&["int", "integer", "unsigned"]))
    }

    /// Returns the definition with `NOT NULL` inserted where every database accepts it.
    pub(super) fn not_null(&self) -> String {
        let (before, last) = self.split_at_first(&CLAUSES_AFTER_NOT_NULL);
        format!("{before} NOT NULL {last}").trim_end().into()
    }
}
