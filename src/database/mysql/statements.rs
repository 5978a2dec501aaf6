//! MySQL's names, parameters and writes.

use super::MySql;
use crate::ColumnType;
use crate::database::statements::{
    BatchUpdate, PlaceholderTransaction, SqlSortKey, Statements, Upsert,
};
use crate::database::tables::{LiveType, Quirk};

impl Statements for MySql {
    fn name(&self) -> &'static str {
        "MySQL"
    }

    fn quote_mark(&self) -> &'static str {
        "`"
    }

    fn bytes_equal(&self, text: &str, parameter: &str) -> String {
        format!("CAST({text} AS BINARY) = CAST(CONVERT({parameter} USING utf8mb4) AS BINARY)")
    }

    fn binary_collated(&self, column: &str) -> String {
        format!("CAST({column} AS BINARY)")
    }

    fn sort_key(&self, column: &str, _: &str, live_type: LiveType) -> SqlSortKey {
        let (order, value) = match (live_type.quirk, live_type.column_type) {
            // `ENUM` and `SET` are sorted by their members' numbers but compared by their names.
            // `CONCAT` makes both use the names.
            (Some(Quirk::Enum | Quirk::Set), _) => {
                (format!("CONCAT({column})"), format!("CONCAT({column})"))
            }
            (_, Some(ColumnType::Text | ColumnType::Binary)) => {
                return SqlSortKey::unconverted(column.into());
            }
            // A `FLOAT` is printed with too few digits, so `+ 0e0` converts it to a `DOUBLE`.
            (_, Some(ColumnType::Float)) => {
                (column.into(), format!("CAST({column} + 0e0 AS CHAR)"))
            }
            _ => (column.into(), format!("CAST({column} AS CHAR)")),
        };
        SqlSortKey { order, value: Some(value), parameter_wrapper: Default::default(), cast: None }
    }

    fn indexes_row_comparisons(&self) -> bool {
        false
    }

    fn batch_update(&self) -> BatchUpdate {
        BatchUpdate::Case
    }

    fn for_update(&self) -> &'static str {
        " FOR UPDATE"
    }

    fn upsert_into(&self, table: &str) -> String {
        format!("INSERT INTO {table}")
    }

    fn old_and_new(&self, column: &str) -> [String; 2] {
        [column.into(), format!("VALUES({column})")]
    }

    /// `ON DUPLICATE KEY` runs for a conflict on any unique index, and has no `WHERE`. If the
    /// existing row has a different key, the first assignment evaluates a scalar subquery with two
    /// rows, which makes the statement fail.
    fn on_conflict(&self, Upsert { keys, others, is_same_key }: Upsert<'_>) -> String {
        let is_equal = keys.iter().map(|key| format!("{key} = VALUES({key})"));
        let is_own = is_equal.chain(is_same_key.iter().cloned()).collect::<Vec<_>>().join(" AND ");
        let guard = keys.iter().take(1).map(|key| {
            format!("{key} = IF(IF({is_own}, 1, (SELECT 1 UNION ALL SELECT 2)), {key}, {key})")
        });
        let assignments: Vec<_> =
            guard.chain(others.iter().map(|name| format!("{name} = VALUES({name})"))).collect();
        format!("ON DUPLICATE KEY UPDATE {}", assignments.join(", "))
    }

    fn conflict_sqlstate(&self) -> Option<&'static str> {
        Some("21000")
    }

    fn strips_spaces(&self) -> bool {
        true
    }

    fn default_values(&self) -> &'static str {
        "() VALUES ()"
    }

    fn has_returning(&self) -> bool {
        false
    }

    fn packet_setting(&self) -> Option<&'static str> {
        Some("max_allowed_packet")
    }

    fn may_skip_writes_silently(&self) -> bool {
        false
    }

    fn placeholder_transaction(&self) -> Option<PlaceholderTransaction> {
        Some(PlaceholderTransaction {
            begin: "START TRANSACTION READ ONLY; SAVEPOINT mpcol_placeholder",
            // On MySQL, a `BEGIN` alone would inherit the read-only mode.
            replace: "ROLLBACK; BEGIN",
            write_error: "25006",
            end: "RELEASE SAVEPOINT mpcol_placeholder; ROLLBACK",
        })
    }
}
