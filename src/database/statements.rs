//! Names, parameters and writes.

use super::tables::LiveType;

/// The parts of an upsert that follow its rows. All names are quoted.
pub struct Upsert<'a> {
    pub keys: &'a [String],
    pub others: &'a [String],
    /// The conditions under which the row that was found has just the new one's key.
    pub is_same_key: &'a [String],
}

/// A key column as a walk goes by it.
pub struct Term {
    /// What is ordered and compared.
    pub order: String,
    /// Gives that as a text, a blob or an integer.
    pub value: String,
    /// What stands before and after such a value, to compare it.
    pub around: [String; 2],
}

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

    /// A bound text, in a form that is compared as the column's own type is, so that its index serves.
    fn as_columns_text(&self, parameter: &str) -> String {
        parameter.into()
    }

    /// Whether a column's exact text is a bound one.
    fn same_bytes(&self, text: &str, parameter: &str) -> String;

    /// Whether two values of one column have the same bytes, or else are of a type that is no text.
    fn same_if_text(&self, one: &str, other: &str) -> String {
        format!("{} = {}", self.by_bytes(one), self.by_bytes(other))
    }

    /// A text column, in a form that is equal and ordered by its bytes.
    fn by_bytes(&self, column: &str) -> String;

    /// A column of this live type as a part of a walk's position.
    fn term(&self, column: &str, declared: &str, holds: LiveType) -> Term;

    /// Whether an index serves `(a, b) > (?, ?)`.
    fn compares_rows(&self) -> bool {
        true
    }

    /// What ends a `SELECT` whose rows stay locked for writing.
    fn for_update(&self) -> &'static str;

    /// A statement that takes that lock beforehand, where a `SELECT` cannot.
    fn write_lock(&self, _table: &str) -> Option<String> {
        None
    }

    /// What begins an upsert into a quoted table.
    fn upsert_into(&self, table: &str) -> String {
        format!("INSERT INTO {table} AS mpcol_old")
    }

    /// An `UPDATE` that fails on a clash, even if the table says to delete the other row.
    fn aborting(&self, update: String) -> String {
        update
    }

    /// A column of the row that an upsert found, and of the one that it brings.
    fn old_and_new(&self, column: &str) -> [String; 2] {
        [format!("mpcol_old.{column}"), format!("excluded.{column}")]
    }

    /// What ends an upsert. A row that is not of the same key is left alone, and not counted.
    fn on_conflict(&self, Upsert { keys, others, is_same_key }: Upsert<'_>) -> String {
        let mut assignments: Vec<_> =
            others.iter().map(|name| format!("{name} = excluded.{name}")).collect();
        if let ([], [key, ..]) = (others, keys) {
            assignments.push(format!("{key} = mpcol_old.{key}"));
        }
        let guard = if is_same_key.is_empty() { "" } else { " WHERE " };
        format!(
            "ON CONFLICT ({}) DO UPDATE SET {}{guard}{}",
            keys.join(", "),
            assignments.join(", "),
            is_same_key.join(" AND ")
        )
    }

    /// The SQLSTATE with which an upsert fails on such a row instead, if it does.
    fn clash_code(&self) -> Option<&'static str> {
        None
    }

    /// Whether one upsert may have a key twice.
    fn upserts_twice(&self) -> bool {
        true
    }

    /// Whether a column of a fixed length gives its values without their trailing spaces.
    fn strips_spaces(&self) -> bool {
        false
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

pub(crate) fn split_schema(table: &str) -> (Option<&str>, &str) {
    table.split_once('.').map_or((None, table), |(schema, table)| (Some(schema), table))
}
