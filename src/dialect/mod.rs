//! The SQL of each database: all that models and searches cannot say in one way for all.

mod mysql;
mod postgres;
mod sqlite;

use mpcol_core::pipeline::Align;

pub(crate) use self::{mysql::MySql, postgres::Postgres, sqlite::Sqlite};
use crate::ColumnType;
use crate::sql::{Sql, sql};

#[cfg_attr(not(feature = "any"), expect(dead_code))]
pub(crate) const ALL: [&dyn Dialect; 3] = [&Sqlite, &Postgres, &MySql];

/// One database's SQL. The provided methods are what most databases say.
pub trait Dialect: Statements + Tables + Expressions + Sync {}

impl<D: Statements + Tables + Expressions + Sync> Dialect for D {}

/// Names, parameters and writes.
pub trait Statements {
    /// sqlx's name for the database.
    fn name(&self) -> &'static str;

    fn quote_mark(&self) -> &'static str {
        "\""
    }

    fn quote(&self, name: &str) -> String {
        let mark = self.quote_mark();
        [mark, &name.replace(mark, &mark.repeat(2)), mark].concat()
    }

    fn quote_table(&self, table: &str) -> String {
        match split_schema(table) {
            (Some(schema), table) => format!("{}.{}", self.quote(schema), self.quote(table)),
            (None, table) => self.quote(table),
        }
    }

    /// Adds the mark of a parameter. The first has the number 1.
    fn push_placeholder(&self, statement: &mut String, _number: usize) {
        statement.push('?');
    }

    /// What follows the table in an `INSERT` of no columns.
    fn default_values(&self) -> &'static str {
        "DEFAULT VALUES"
    }

    fn has_returning(&self) -> bool {
        true
    }

    /// The setting that limits the size of a statement, if there is one.
    fn packet_setting(&self) -> Option<&'static str> {
        None
    }

    /// Whether a savepoint hides an earlier one of its name, and does not replace it.
    fn stacks_savepoints(&self) -> bool {
        true
    }
}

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

/// The pieces that searches are made of. A `text` is what [`text`](Self::text) gives.
pub trait Expressions {
    /// A column as text that functions treat exactly, whatever its collation.
    fn text(&self, column: &Sql) -> Sql;

    /// A character, in a spelling that no setting changes.
    fn character(&self, character: char) -> Sql;

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("({texts})", texts = Sql::join(texts, " || "))
    }

    /// Where `needle` first is in `text`, from 1, or else 0.
    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("instr({text}, {needle})", text, needle)
    }

    /// `exact`, which is slow, for the few texts that have `item` anywhere in them.
    fn if_anywhere(&self, text: &Sql, item: &str, exact: &Sql) -> Sql {
        sql!(
            "CASE WHEN {at} > 0 THEN {exact} ELSE 1 = 0 END",
            at = self.position(text, &Sql::bound(item)),
            exact
        )
    }

    fn trim(&self, text: &Sql, fill: &Sql, align: Align) -> Sql {
        match align {
            Align::Left => sql!("rtrim({text}, {fill})", text, fill),
            Align::Right => sql!("ltrim({text}, {fill})", text, fill),
        }
    }

    fn divide(&self, dividend: &Sql, divisor: usize) -> Sql {
        sql!("({dividend}) / {divisor}", dividend, divisor)
    }

    fn to_bigint(&self, number: &Sql) -> Sql {
        sql!("CAST({number} AS BIGINT)", number)
    }

    /// Whether a column or a text that is not NULL is exactly `value`. It can use an index.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql;

    /// The same for a column of JSON, which is declared `jsonb` or not.
    fn json_equals(&self, column: &Sql, json: &Sql, _is_jsonb: bool) -> Sql {
        self.text_equals(&self.text(column), json)
    }

    /// The length of a blob without the zeros at its end. What is left ends in `0x80`.
    fn length_to_marker(&self, column: &Sql) -> Sql;

    /// How often `sep` is in a text. With `is_quoted`, not counting those between quotes.
    fn count_separators(&self, text: &Sql, sep: char, is_quoted: bool) -> Sql;

    /// Whether a CSV record, with `sep` after each value, has a value that is spelt `item`.
    fn record_contains(&self, text: &Sql, sep: char, item: &str) -> Sql;

    fn json_length(&self, text: &Sql) -> Sql;

    /// Whether a JSON array has the string that is spelt `item`.
    fn json_contains_string(&self, text: &Sql, item: &str) -> Sql;

    /// A containment test that an index on a `jsonb` column can serve, if the database has one.
    fn jsonb_contains(&self, _column: &Sql, _item: &str) -> Option<Sql> {
        None
    }

    /// The statements that install `mpcol_part(parts, part_key)`, which returns `body`.
    fn part_function(&self, _body: &Sql) -> Option<Vec<Sql>> {
        None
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
    fn of(column_type: ColumnType) -> Self {
        Self { column_type: Some(column_type), ..Self::default() }
    }

    fn integer(bits: u8, signed: bool) -> Self {
        Self::of(ColumnType::Integer { bits, signed })
    }

    fn holding(self, capacity: Option<Capacity>) -> Self {
        Self { capacity, ..self }
    }

    fn with(self, quirk: Quirk) -> Self {
        Self { quirk: Some(quirk), ..self }
    }
}

fn split_schema(table: &str) -> (Option<&str>, &str) {
    table.split_once('.').map_or((None, table), |(schema, table)| (Some(schema), table))
}

/// A declared type in lower case: its first word, and the first number in its brackets.
fn name_and_length(declared: &str) -> (&str, Option<usize>) {
    let name = declared.split([' ', '(', '[']).next().unwrap_or_default();
    let length = declared
        .split_once('(')
        .and_then(|(_, rest)| rest.split([',', ')']).next()?.trim().parse().ok());
    (name, length)
}

/// How often a character is in a text, by how much shorter the text is without it.
fn occurrences(text: &Sql, character: &Sql) -> Sql {
    sql!("(length({text}) - length(replace({text}, {character}, '')))", text, character)
}

fn bound_or_null(text: Option<&str>) -> Sql {
    text.map_or_else(|| sql!("NULL"), Sql::bound)
}
