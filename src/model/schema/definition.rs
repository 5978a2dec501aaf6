//! An `sql_type`: the name of a type, and the clauses that may follow it.

use super::tokens::{Token, tokens};
use crate::database::Dialect;
use crate::database::tables::LiveType;

/// The clauses that MariaDB takes only after `NOT NULL`.
const LAST: [&str; 3] = ["references", "check", "constraint"];
const OTHERS: [&str; 11] = [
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

pub(crate) struct Definition<'a> {
    pub sql: &'a str,
    /// Those outside any brackets.
    tokens: Vec<Token>,
}

impl<'a> Definition<'a> {
    pub(crate) fn new(sql: &'a str) -> Self {
        Self { sql, tokens: tokens(sql).into_iter().filter(|token| token.depth == 0).collect() }
    }

    pub(super) fn says(&self, words: &[&str]) -> bool {
        self.tokens.iter().any(|token| token.is(words))
    }

    fn split_at_first(&self, words: &[&str]) -> (&'a str, &'a str) {
        let first = self.tokens.iter().find(|token| token.is(words));
        let (before, after) = self.sql.split_at(first.map_or(self.sql.len(), |token| token.offset));
        (before.trim(), after)
    }

    /// Returns the type without the clauses that follow it.
    pub(crate) fn type_name(&self) -> &'a str {
        self.split_at_first(&[&LAST[..], &OTHERS].concat()).0
    }

    pub(crate) fn live_type(&self, dialect: &dyn Dialect) -> LiveType {
        dialect.parse_type(&self.type_name().to_lowercase())
    }

    /// Whether the column's value comes from an expression. An identity has `AS` too.
    pub(super) fn is_computed(&self) -> bool {
        self.says(&["as"]) && !self.says(&["identity"])
    }

    /// Whether it is an integer's name and no more.
    pub(super) fn is_bare_integer(&self) -> bool {
        let sizes = ["tinyint", "smallint", "mediumint", "bigint", "int2", "int4", "int8"];
        self.tokens
            .iter()
            .all(|token| token.is(&sizes) || token.is(&["int", "integer", "unsigned"]))
    }

    pub(super) fn not_null(&self) -> String {
        let (before, last) = self.split_at_first(&LAST);
        format!("{before} NOT NULL {last}").trim_end().into()
    }
}
