//! Builds the SQL that pages through a table in the order of its key (keyset pagination).
//!
//! Each query continues after the last row of the previous one. For a key of two dates `(a, b)`,
//! the query on PostgreSQL is, without its quotes and table prefixes:
//!
//! ```sql
//! SELECT a, b, tags, a::text AS mpcol_key_0, b::text AS mpcol_key_1 FROM post
//! WHERE a IS NOT NULL AND b IS NOT NULL AND (a, b) > (CAST($1 AS date), CAST($2 AS date))
//! ORDER BY a, b
//! ```
//!
//! The caller adds a `LIMIT`. MySQL would not use an index for `(a, b) > (?, ?)`, so there the
//! condition is `(a > ? OR a = ? AND b > ?)`.
//!
//! The `mpcol_key_*` columns are the row's [`Position`]. They hold the key as the database stores
//! it, so paging also works past a row that the model cannot decode. A key that needs no conversion,
//! such as an integer, is taken from the model's own column instead.

use mpcol_core::stored::{Content, Kind, Raw, Value};
use sqlx::ValueRef;

use super::report::excerpt;
use crate::database::Dialect;
use crate::database::driver::ParamType;
use crate::database::statements::SqlSortKey;
use crate::model::Table;
use crate::model::schema::check::live::{IndexColumn, LiveColumn, LiveTable};
use crate::model::write::column_set::ColumnSet;
use crate::model::write::key;
use crate::sql::{Sql, ToSql, sql};
use crate::{ColumnInfo, ColumnType, Driver, Encoded};

/// A row's place in the order: its value for each key column.
pub(super) type Position = Vec<KeyPart>;

/// The value of one key column, as it was fetched.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct KeyPart {
    value: Value,
    /// The SQL type that the value has in the table, if it was fetched as another type.
    pub cast: Option<&'static str>,
}

impl KeyPart {
    /// Returns whether the value is NULL or could not be fetched.
    pub(super) fn is_unknown(&self) -> bool {
        self.value == Value::Null
    }

    /// Returns the SQL that goes before and after the value's placeholder. On SQLite, the `+`
    /// removes the cast's affinity.
    fn parameter_wrapper(&self, sort_key: &SqlSortKey) -> [String; 2] {
        self.cast.map_or_else(
            || sort_key.parameter_wrapper.clone(),
            |cast| ["+CAST(".into(), format!(" AS {cast})")],
        )
    }
}

/// An order of a table's rows, in which two rows are tied only if they have the same key.
pub(super) struct KeyOrder {
    dialect: &'static dyn Dialect,
    table: Table,
    sort_keys: Vec<(&'static ColumnInfo, SqlSortKey)>,
    /// Whether a unique index covers only columns of the key.
    is_unique: bool,
}

impl KeyOrder {
    pub(super) fn new(table: Table, live: &LiveTable) -> Self {
        let dialect = live.dialect;
        let mut keys = Vec::from_iter(table.columns_in(ColumnSet::Key));
        let is_same_column = |column: &IndexColumn, key: &ColumnInfo| {
            column.name.as_ref().is_some_and(|name| live.is_same_name(name, key.name))
        };
        let index = live.unique_indexes.iter().find(|index| {
            index.iter().all(|column| keys.iter().any(|key| is_same_column(column, key)))
        });
        keys.sort_by_key(|key| {
            index
                .and_then(|index| index.iter().position(|column| is_same_column(column, key)))
                .unwrap_or(usize::MAX)
        });

        let sort_key = |key: &'static ColumnInfo| {
            let name = table.qualified(dialect, key);
            let live_column = live.column(key.name);
            if live_column.is_some_and(LiveColumn::holds_only_i64) {
                return (key, SqlSortKey::unconverted(name));
            }
            let (declared, live_type) = live_column
                .map_or(("text", Default::default()), |column| {
                    (&*column.declared, column.live_type)
                });
            let sort_key = dialect.sort_key(&name, declared, live_type);
            // Without a unique index, the table may hold two keys that the collation treats as
            // equal. They are ordered by their bytes instead.
            if index.is_none() && live_type.column_type == Some(ColumnType::Text) {
                let order = dialect.binary_collated(&name);
                return (
                    key,
                    SqlSortKey {
                        value: Some(order.clone()),
                        order,
                        parameter_wrapper: Default::default(),
                        ..sort_key
                    },
                );
            }
            (key, sort_key)
        };
        Self {
            dialect,
            table,
            sort_keys: keys.into_iter().map(sort_key).collect(),
            is_unique: index.is_some(),
        }
    }

    /// Returns the SQL for each sort key, joined by `separator`.
    fn join_sort_keys(&self, to_sql_text: impl Fn(&SqlSortKey) -> String, separator: &str) -> Sql {
        Sql::trusted(
            self.sort_keys
                .iter()
                .map(|(_, sort_key)| to_sql_text(sort_key))
                .collect::<Vec<_>>()
                .join(separator),
        )
    }

    /// Returns a query for the model's columns, followed by the row's position.
    pub(super) fn select(&self) -> Sql {
        let positions = self
            .sort_keys
            .iter()
            .flat_map(|(_, sort_key)| sort_key.value.iter().chain(&sort_key.cast))
            .enumerate()
            .map(|(index, expression)| format!(", {expression} AS mpcol_key_{index}"));
        let columns = self.table.select_list(self.dialect);
        let table = self.dialect.quote_table(self.table.name);
        Sql::trusted(format!("SELECT {columns}{} FROM {table}", positions.collect::<String>()))
    }

    /// Returns a query for the rows after the position `after`, up to and including `up_to`, in
    /// order.
    pub(super) fn select_between(&self, after: Option<&Position>, up_to: Option<&Position>) -> Sql {
        let mut conditions = vec![
            self.join_sort_keys(|sort_key| format!("{} IS NOT NULL", sort_key.order), " AND "),
        ];
        conditions.extend(after.map(|position| self.compare(position, ">", ">")));
        conditions.extend(up_to.map(|position| self.compare(position, "<", "<=")));
        sql!(
            "{select} WHERE {conditions} ORDER BY {order}",
            select = self.select(),
            conditions = Sql::join_all(conditions, " AND "),
            order = self.join_sort_keys(|sort_key| sort_key.order.clone(), ", "),
        )
    }

    /// Returns a query for the rows with a NULL in their key, which have no position.
    pub(super) fn select_null_keys(&self) -> Sql {
        sql!(
            "{select} WHERE {is_null}",
            select = self.select(),
            is_null = self.join_sort_keys(|sort_key| format!("{} IS NULL", sort_key.order), " OR ")
        )
    }

    /// Returns the condition that compares a row's key with `position`. `last` is the operator for
    /// the last key column, such as `<=`, and `strictly` is the operator for earlier columns, such
    /// as `<`.
    fn compare(&self, position: &Position, strictly: &'static str, last: &'static str) -> Sql {
        let pairs = self.sort_keys.iter().zip(position).map(|((_, sort_key), part)| {
            let [before, after] = part.parameter_wrapper(sort_key).map(Sql::trusted);
            let value = to_parameter(&part.value).to_sql();
            (Sql::trusted(&sort_key.order), sql!("{before}{value}{after}", before, value, after))
        });
        if self.dialect.indexes_row_comparisons() {
            let (sort_keys, values): (Vec<_>, Vec<_>) = pairs.unzip();
            let [sort_keys, values] = [sort_keys, values].map(|list| Sql::join_all(list, ", "));
            return sql!("({sort_keys}) {last} ({values})", sort_keys, last = sql!(last), values);
        }
        let from_the_last = pairs.rev().fold(None, |rest, (sort_key, value)| {
            Some(match rest {
                None => sql!("{sort_key} {last} {value}", sort_key, last = sql!(last), value),
                Some::<Sql>(rest) => sql!(
                    "({sort_key} {strictly} {value} OR {sort_key} = {value} AND {rest})",
                    sort_key,
                    strictly = sql!(strictly),
                    value,
                    rest
                ),
            })
        });
        from_the_last.unwrap_or_default()
    }

    /// Returns `column operator value` for each key column. `values` are SQL expressions, which get
    /// the casts that `position` needs.
    pub(super) fn comparisons(
        &self,
        position: &Position,
        operator: &str,
        values: impl Iterator<Item = String>,
    ) -> Vec<String> {
        let compare = |(((_, sort_key), part), value): ((&(_, SqlSortKey), &KeyPart), String)| {
            let [before, after] = part.parameter_wrapper(sort_key);
            format!("{} {operator} {before}{value}{after}", sort_key.order)
        };
        self.sort_keys.iter().zip(position).zip(values).map(compare).collect()
    }

    pub(super) fn parameters(
        &self,
        position: &Position,
    ) -> impl Iterator<Item = (&ColumnInfo, Encoded)> {
        self.sort_keys
            .iter()
            .zip(position)
            .map(|((column, _), part)| (*column, to_parameter(&part.value)))
    }

    /// Returns a query that has a row if two rows have the same key. Returns `None` if a unique
    /// index makes that impossible.
    pub(super) fn find_duplicate_keys(&self) -> Option<Sql> {
        let as_compared = |(column, sort_key): &(&ColumnInfo, SqlSortKey)| match self
            .table
            .qualified(self.dialect, column)
        {
            name if key::is_collated(column) => {
                self.dialect.binary_collated(&key::without_padding(self.dialect, column, name))
            }
            _ => sort_key.order.clone(),
        };
        (!self.is_unique || key::is_padded(self.table)).then(|| {
            sql!(
                "SELECT '' FROM {table} WHERE {has_key} GROUP BY {keys} HAVING count(*) > 1 LIMIT 1",
                table = Sql::trusted(self.dialect.quote_table(self.table.name)),
                has_key = self.join_sort_keys(|sort_key| format!("{} IS NOT NULL", sort_key.order), " AND "),
                keys = Sql::trusted(self.sort_keys.iter().map(as_compared).collect::<Vec<_>>().join(", ")),
            )
        })
    }

    /// Returns the position of a row that one of these queries selected.
    pub(super) fn position<DB: Driver>(&self, row: &DB::Row) -> Position {
        let read = |index: Option<usize>, content: Option<Content>| {
            let value = DB::value_at(row, index?).ok().filter(|value| !value.is_null())?;
            let content = content.or_else(|| DB::classify(&value.type_info()))?;
            Some(DB::fetch(value, content).ok()?.as_raw().to_value())
        };
        let mut added_columns = self.table.columns.len()..;
        let part = |(key, sort_key): &(&ColumnInfo, SqlSortKey)| {
            let index = match sort_key.value {
                Some(_) => added_columns.next(),
                None => self.table.columns.iter().position(|column| column.name == key.name),
            };
            let cast = sort_key.cast.as_ref().and_then(|_| read(added_columns.next(), None));
            match (read(index, None), cast) {
                (Some(value), Some(Value::Text(cast))) if cast == "REAL" => {
                    KeyPart { value, cast: Some("REAL") }
                }
                (None, Some(_)) => {
                    let bytes = read(index, Some(Content::Plain(Kind::Bytes)));
                    KeyPart { value: bytes.unwrap_or(Value::Null), cast: Some("TEXT") }
                }
                (value, _) => KeyPart { value: value.unwrap_or(Value::Null), cast: None },
            }
        };
        self.sort_keys.iter().map(part).collect()
    }

    /// Returns the row's name for a report, such as `id = 7`, or `row 7` if the model has no key.
    pub(super) fn name<DB: Driver>(&self, row: &DB::Row, number: u64) -> String {
        let named =
            self.sort_keys.iter().zip(self.position::<DB>(row)).map(|((column, _), part)| {
                let shown = match (column.column_type, part.value.as_raw()) {
                    (Some(ColumnType::Integer { .. }), Raw::Text(digits)) => digits.into(),
                    (Some(ColumnType::Text), Raw::Bytes(bytes)) => {
                        excerpt(Raw::Text(&String::from_utf8_lossy(bytes)))
                    }
                    (_, raw) => excerpt(raw),
                };
                format!("{} = {shown}", column.name)
            });
        if self.sort_keys.is_empty() {
            format!("row {number}")
        } else {
            named.collect::<Vec<_>>().join(", ")
        }
    }
}

fn to_parameter(value: &Value) -> Encoded {
    let param_type = match value {
        Value::Bytes(_) => ParamType::Bytes,
        Value::Integer(_) => ParamType::Integer,
        Value::Text(_) | Value::Null => ParamType::Text,
    };
    Encoded::of(value.clone(), param_type)
}
