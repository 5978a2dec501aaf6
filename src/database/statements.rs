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
pub struct SortKey {
    /// What is ordered and compared.
    pub order: String,
    /// Gives that as a text, a blob or an integer.
    pub value: String,
    /// What stands before and after such a value, to compare it.
    pub around: [String; 2],
    /// Selects the SQL type to cast the value back to, or NULL, where each value has its own type.
    pub cast: Option<String>,
}

/// How one statement gives many rows values of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BatchUpdate {
    /// `UPDATE … FROM (VALUES …)`.
    Join,
    /// The same with the range of the keys, without which the planner may read the whole table.
    JoinInRange,
    /// `SET c = CASE WHEN … END`. Unlike a joined table, a `CASE` leaves each key in its column's collation.
    Case,
}

/// A read-only transaction that is begun before the real one, because sqlx's MySQL driver counts a
/// transaction only once the server has answered.
///
/// A future that is dropped before that answer leaves the connection in a transaction that nothing
/// will commit. If that transaction is read-only, later writes fail instead of being lost. The real
/// `BEGIN` then replaces it at a time when sqlx can roll back.
#[derive(Clone, Copy)]
pub struct PlaceholderTransaction {
    pub begin: &'static str,
    /// SQL that ends the transaction and begins the real one.
    pub replace: &'static str,
    /// The SQLSTATE of a write inside the transaction.
    pub write_error: &'static str,
    /// SQL that ends the transaction, and that fails in any other transaction.
    pub end: &'static str,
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
    fn text_parameter(&self, parameter: &str) -> String {
        parameter.into()
    }

    /// Whether a column's exact text is a bound one.
    fn same_bytes(&self, text: &str, parameter: &str) -> String;

    /// SQL that is true if a text column holds exactly the bound key.
    fn is_key(&self, _column: &str, text: &str, parameter: &str) -> String {
        self.same_bytes(text, parameter)
    }

    /// SQL that is true if a column holds exactly this value, which may be NULL.
    fn is_same_value(&self, column: &str, value: &str) -> String {
        format!("{} IS {value}", self.by_bytes(column))
    }

    /// SQL that converts a value to a column's declared type, where a comparison would not.
    fn as_declared(&self, value: &str, _declared: &str) -> String {
        value.into()
    }

    /// Whether two values of one column have the same bytes, or else are of a type that is no text.
    fn same_if_text(&self, one: &str, other: &str) -> String {
        format!("{} = {}", self.by_bytes(one), self.by_bytes(other))
    }

    /// A text column, in a form that is equal and ordered by its bytes.
    fn by_bytes(&self, column: &str) -> String;

    /// A column of this live type as a part of a walk's position.
    fn sort_key(&self, column: &str, declared: &str, live_type: LiveType) -> SortKey;

    fn batch_update(&self) -> BatchUpdate;

    /// Whether an index serves `(a, b) > (?, ?)`.
    fn compares_rows(&self) -> bool {
        true
    }

    /// What ends a `SELECT` whose rows stay locked for writing.
    fn for_update(&self) -> &'static str;

    /// Whether a locking `SELECT` leaves out the rows that the user may read but not update.
    fn lock_hides_rows(&self) -> bool {
        false
    }

    /// What replaces `BEGIN` to take that lock, where a `SELECT` cannot take it.
    fn begin_locking(&self) -> Option<&'static str> {
        None
    }

    /// A query whose row changes whenever another connection commits. It has no row if it cannot tell.
    fn commit_counter(&self) -> Option<&'static str> {
        None
    }

    fn placeholder_transaction(&self) -> Option<PlaceholderTransaction> {
        None
    }

    /// A statement that takes the lock in a transaction that has already begun.
    fn write_lock(&self, _table: &str) -> Option<String> {
        None
    }

    /// What begins an upsert into a quoted table.
    fn upsert_into(&self, table: &str) -> String {
        format!("INSERT INTO {table} AS mpcol_old")
    }

    /// A form of an `INSERT` or `UPDATE` that overrides the table's own conflict clauses, if tables
    /// can have such clauses.
    fn aborting(&self, _statement: &str) -> Option<String> {
        None
    }

    /// Whether a trigger or a conflict clause can skip a row without an error.
    fn can_skip_rows(&self) -> bool {
        true
    }

    /// A form of an `INSERT` that fails as a whole unless it writes this number of rows. The error
    /// quotes [`SKIPPED_ROWS`].
    fn all_or_none(&self, _insert: &str, _rows: usize) -> Option<String> {
        None
    }

    /// Whether a statement that is not kept prepared has no name on the server.
    fn has_unnamed_statement(&self) -> bool {
        false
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
    fn conflict_sqlstate(&self) -> Option<&'static str> {
        None
    }

    /// Whether one upsert may have a key twice.
    fn upsert_allows_repeated_keys(&self) -> bool {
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

    /// SQL that is true for the row that was just inserted, where a trigger can change a new row only
    /// by updating it afterwards.
    fn is_last_inserted_row(&self) -> Option<&'static str> {
        None
    }

    /// The setting that limits the size of a statement, if there is one.
    fn packet_setting(&self) -> Option<&'static str> {
        None
    }
}

pub(crate) const SKIPPED_ROWS: &str = "mpcol: a trigger skipped some rows";

pub(crate) fn split_schema(table: &str) -> (Option<&str>, &str) {
    table.split_once('.').map_or((None, table), |(schema, table)| (Some(schema), table))
}
