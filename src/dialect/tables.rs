//! Declaring a table, and reading the declaration of a live one.

use crate::ColumnType;
use crate::sql::{Sql, sql};

/// Declaring a table, and reading the declaration of a live one.
pub trait Tables {
    fn type_name(&self, need: &Need) -> String;

    /// A column's type and clauses, as a key that the database numbers.
    fn identity(&self, type_name: &str) -> String;

    /// What follows that column in the `PRIMARY KEY` clause.
    fn identity_in_key(&self) -> &'static str {
        ""
    }

    fn table_options(&self) -> &'static str {
        ""
    }

    /// The most characters or bytes that each of so many key columns can have.
    fn key_capacity(&self, _keys: usize, _is_text: bool) -> Option<usize> {
        None
    }

    /// The condition that a quoted text column has at most so many characters.
    fn text_check(&self, column: &str, max_len: usize) -> String {
        format!("char_length({column}) <= {max_len}")
    }

    /// A query for the table's columns. Each row has these texts: the name, the declared type,
    /// `YES` if it may be NULL, `YES` if the database fills it in, its character set or NULL, and
    /// any `CHECK`s that may concern it.
    fn catalog(&self, table: &str) -> Sql;

    /// What a declared type holds.
    fn parse_type(&self, declared: &str) -> LiveType;

    /// Whether sqlx reads and writes a plain field of type `wanted` in a column of type `live`.
    fn is_compatible(&self, wanted: ColumnType, live: ColumnType) -> bool;

    /// Whether sqlx's `Any` fails on a type that could hold text.
    fn is_hidden_from_any(&self, _live: &LiveType) -> bool {
        false
    }

    /// Whether column names are the same in any letter case.
    fn ignores_case(&self) -> bool {
        true
    }
}

/// What a column has to hold.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub column_type: ColumnType,
    /// The most characters or bytes, if there is a most.
    pub longest: Option<usize>,
    /// Whether to prefer a type that an index can cover.
    pub is_indexable: bool,
    pub is_key: bool,
}

/// What a live column holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiveType {
    /// `None` for a type that mpcol does not know.
    pub column_type: Option<ColumnType>,
    pub is_array: bool,
    pub capacity: Option<Capacity>,
    pub quirk: Option<Quirk>,
}

/// The most that a column takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capacity {
    Characters(usize),
    Bytes(usize),
}

/// A way in which a type treats its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// It takes a value of any type as it is.
    Untyped,
    /// It pads values to its length.
    Pads,
    /// It pads values to its length, and strips their trailing spaces.
    PadsAndStrips,
    /// It turns text that looks like a number into one.
    NumericAffinity,
    /// It keeps JSON in a binary form, whose parser may round floats.
    RoundsFloats,
    /// It takes well-known binary.
    Geometry,
}

impl LiveType {
    pub(super) fn of(column_type: ColumnType) -> Self {
        Self { column_type: Some(column_type), ..Self::default() }
    }

    pub(super) fn integer(bits: u8, signed: bool) -> Self {
        Self::of(ColumnType::Integer { bits, signed })
    }

    pub(super) fn holding(self, capacity: Option<Capacity>) -> Self {
        Self { capacity, ..self }
    }

    pub(super) fn with(self, quirk: Quirk) -> Self {
        Self { quirk: Some(quirk), ..self }
    }
}

/// A declared type in lower case: its first word, and the first number in its brackets.
pub(super) fn name_and_length(declared: &str) -> (&str, Option<usize>) {
    let name = declared.split([' ', '(', '[']).next().unwrap_or_default();
    let length = declared
        .split_once('(')
        .and_then(|(_, rest)| rest.split([',', ')']).next()?.trim().parse().ok());
    (name, length)
}

pub(super) fn bound_or_null(text: Option<&str>) -> Sql {
    text.map_or_else(|| sql!("NULL"), Sql::bound)
}
