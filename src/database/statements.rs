//! The part of a dialect that quotes names, writes placeholders, and builds write statements.

use super::tables::LiveType;

/// The inputs for an upsert's conflict clause. All column names are quoted.
pub struct Upsert<'a> {
    pub keys: &'a [String],
    pub others: &'a [String],
    /// SQL conditions that are true if the existing row has exactly the new row's key.
    pub is_same_key: &'a [String],
}

/// The SQL for one key column, when a table is read in batches in the order of its key.
pub struct SqlSortKey {
    /// The expression to sort by and to compare.
    pub order: String,
    /// An expression that selects the value of `order` as a text, a blob or an integer. It is
    /// `None` if the model's own column already has that value.
    pub value: Option<String>,
    /// The SQL before and after a parameter with such a value, which makes it comparable to
    /// `order`.
    pub parameter_wrapper: [String; 2],
    /// An expression that selects the SQL type to cast the value back to, or NULL if no cast is
    /// needed. Only SQLite has it, because there each value has its own type.
    pub cast: Option<String>,
}

impl SqlSortKey {
    /// Returns the sort key for a column whose values are fetched and bound as they are.
    pub(crate) fn unconverted(column: String) -> Self {
        Self { order: column, value: None, parameter_wrapper: Default::default(), cast: None }
    }
}

/// How one `UPDATE` sets different values in many rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BatchUpdate {
    /// `UPDATE … FROM (VALUES …)`.
    Join,
    /// Like `Join`, plus a condition on the range of the keys. Without that condition the planner
    /// may read the whole table.
    JoinInRange,
    /// `SET c = CASE WHEN … END`. Unlike a join, a `CASE` compares each key under the collation of
    /// its column.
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

/// A database's SQL for names, parameters, locks and writes.
pub trait Statements {
    /// Returns sqlx's name for the database.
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

    /// Appends the placeholder of a parameter, such as `?` or `$1`. Numbers start at 1.
    fn push_placeholder(&self, statement: &mut String, _number: usize) {
        statement.push('?');
    }

    /// Returns SQL for a text parameter that is compared in the column's own SQL type, so that the
    /// column's index can be used.
    fn text_parameter(&self, parameter: &str) -> String {
        parameter.into()
    }

    /// Returns SQL that is true if `text` and `parameter` have identical bytes, under any
    /// collation. `text` is a column's exact text.
    fn bytes_equal(&self, text: &str, parameter: &str) -> String;

    /// Returns SQL that is true if a text column holds exactly the key in `parameter`. `text` is
    /// the column's exact text.
    fn key_equals(&self, _column: &str, text: &str, parameter: &str) -> String {
        self.bytes_equal(text, parameter)
    }

    /// Returns SQL that is true if a column holds exactly this value, which may be NULL.
    fn is_same_value(&self, column: &str, value: &str) -> String {
        format!("{} IS {value}", self.binary_collated(column))
    }

    /// Returns SQL that converts a value to a column's declared SQL type, on databases where a
    /// comparison does not convert it.
    fn cast_to_declared(&self, value: &str, _declared: &str) -> String {
        value.into()
    }

    /// Returns SQL that is true if two values of one column have identical bytes. The caller knows
    /// that the database treats them as equal, so a dialect may skip the test for non-text types.
    fn bytes_equal_if_text(&self, left: &str, right: &str) -> String {
        format!("{} = {}", self.binary_collated(left), self.binary_collated(right))
    }

    /// Returns SQL for a text column that is compared and sorted by its bytes, not by its
    /// collation.
    fn binary_collated(&self, column: &str) -> String;

    /// Returns the SQL to sort by a key column of this SQL type, and to continue after a given key.
    fn sort_key(&self, column: &str, declared: &str, live_type: LiveType) -> SqlSortKey;

    fn batch_update(&self) -> BatchUpdate;

    /// Returns whether the database can use an index for `(a, b) > (?, ?)`.
    fn indexes_row_comparisons(&self) -> bool {
        true
    }

    /// Returns the clause at the end of a `SELECT` that locks the selected rows for writing.
    fn for_update(&self) -> &'static str;

    /// Returns whether a locking `SELECT` omits the rows that the user may read but not update.
    fn lock_hides_rows(&self) -> bool {
        false
    }

    /// Returns the statement that replaces `BEGIN` and takes the write lock, on databases where a
    /// `SELECT` cannot lock rows.
    fn begin_locking(&self) -> Option<&'static str> {
        None
    }

    /// Returns a query whose result changes whenever another connection commits. The query returns
    /// no row if it cannot detect every commit.
    fn commit_counter(&self) -> Option<&'static str> {
        None
    }

    fn placeholder_transaction(&self) -> Option<PlaceholderTransaction> {
        None
    }

    /// Returns a statement that takes the write lock in a transaction that has already begun.
    fn write_lock(&self, _table: &str) -> Option<String> {
        None
    }

    /// Returns the start of an upsert into `table`, which is already quoted.
    fn upsert_into(&self, table: &str) -> String {
        format!("INSERT INTO {table} AS mpcol_old")
    }

    /// Rewrites an `INSERT` or `UPDATE` to override the table's own `ON CONFLICT` clauses. Returns
    /// `None` if the database's tables cannot have such clauses.
    fn with_or_abort(&self, _statement: &str) -> Option<String> {
        None
    }

    /// Returns whether a trigger or a conflict clause can skip a row without an error.
    fn may_skip_writes_silently(&self) -> bool {
        true
    }

    /// Rewrites an `INSERT` to fail as a whole unless it writes exactly `rows` rows. The database's
    /// error then contains [`SKIPPED_ROWS`].
    fn all_or_none(&self, _insert: &str, _rows: usize) -> Option<String> {
        None
    }

    /// Returns whether a statement that sqlx does not cache is prepared without a name on the
    /// server.
    fn has_unnamed_statement(&self) -> bool {
        false
    }

    /// Returns SQL for a column inside an upsert: first in the existing row, then in the new row.
    fn old_and_new(&self, column: &str) -> [String; 2] {
        [format!("mpcol_old.{column}"), format!("excluded.{column}")]
    }

    /// Returns the conflict clause of an upsert. If the existing row does not have exactly the new
    /// row's key, it is not changed and does not count as affected.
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

    /// Returns the SQLSTATE with which an upsert fails if the existing row has a different key.
    /// Returns `None` if the database skips the row instead.
    fn conflict_sqlstate(&self) -> Option<&'static str> {
        None
    }

    /// Returns whether one upsert statement may contain two rows with equal keys.
    fn upsert_allows_repeated_keys(&self) -> bool {
        true
    }

    /// Returns whether a `CHAR(n)` column returns its values without their trailing spaces.
    fn strips_spaces(&self) -> bool {
        false
    }

    /// Returns the SQL after the table's name in an `INSERT` that sets no column.
    fn default_values(&self) -> &'static str {
        "DEFAULT VALUES"
    }

    fn has_returning(&self) -> bool {
        true
    }

    /// Returns SQL that is true for the row that was just inserted. It is for databases where a
    /// trigger can change a new row only by updating it afterwards.
    fn is_last_inserted_row(&self) -> Option<&'static str> {
        None
    }

    /// Returns the name of the server setting that limits the size of a statement, if there is one.
    fn packet_setting(&self) -> Option<&'static str> {
        None
    }
}

pub(crate) const SKIPPED_ROWS: &str = "mpcol: a trigger skipped some rows";

/// Splits `schema.table` at its first dot. A name without a dot has no schema.
pub(crate) fn split_schema(table: &str) -> (Option<&str>, &str) {
    table.split_once('.').map_or((None, table), |(schema, table)| (Some(schema), table))
}
