//! A table as the database's catalog describes it.

use mpcol_core::native::Target;

use super::bounds::CheckBounds;
use crate::database::Dialect;
use crate::database::tables::{LiveType, Quirk};
use crate::{ColumnType, Driver};

pub(crate) struct LiveTable {
    pub dialect: &'static dyn Dialect,
    pub is_any: bool,
    pub target: Target,
    pub columns: Vec<LiveColumn>,
    pub unique_indexes: Vec<Vec<IndexColumn>>,
}

pub(crate) struct LiveColumn {
    pub name: String,
    /// The SQL type, as the catalog writes it.
    pub declared: String,
    pub live_type: LiveType,
    pub charset: Option<String>,
    pub bounds: CheckBounds,
    /// The column's [`ColumnFlag`]s, as words with spaces between them.
    flags: String,
}

/// A property of a live column. Each variant is one of the words that
/// [`Tables::columns`](crate::database::tables::Tables::columns) selects and explains.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ColumnFlag {
    Nullable,
    Default,
    Numbered,
    Serial,
    Computed,
    Stamped,
    Invisible,
    Strict,
    Virtual,
}

pub(crate) struct IndexColumn {
    /// The column's name, or `None` if the index is on an expression.
    pub name: Option<String>,
    /// The reason why the index treats some different texts as equal, such as a collation or a
    /// prefix.
    pub equates_texts_by: Option<String>,
    pub is_deferrable: bool,
}

impl LiveTable {
    pub(crate) async fn read<DB: Driver>(
        connection: &mut DB::Connection,
        table: &str,
    ) -> sqlx::Result<Self> {
        let dialect = DB::dialect(connection)?;
        let columns = dialect.columns(table).fetch::<DB, 4>(connection).await?;
        let checks = dialect.checks(table).fetch::<DB, 2>(connection).await?;
        let mut indexed = dialect.unique_indexes(table).fetch::<DB, 4>(connection).await?;

        indexed.sort_by(|one, other| one[0].cmp(&other[0]));
        let unique_indexes = indexed.chunk_by(|one, other| one[0] == other[0]).map(|index| {
            let columns = index.iter().cloned();
            columns
                .map(|[_, name, equates_texts_by, deferrable]| IndexColumn {
                    name,
                    equates_texts_by,
                    is_deferrable: deferrable.is_some(),
                })
                .collect()
        });
        Ok(Self {
            dialect,
            is_any: DB::IS_ANY,
            target: DB::TARGET,
            columns: columns
                .into_iter()
                .map(|row| LiveColumn::new(dialect, row, &checks))
                .collect(),
            unique_indexes: unique_indexes.collect(),
        })
    }

    /// Returns whether this is one of SQLite's virtual tables, which cannot have indexes or
    /// constraints.
    pub(crate) fn is_virtual(&self) -> bool {
        self.columns.iter().any(|column| column.has(ColumnFlag::Virtual))
    }

    /// Returns the column that this name refers to in a statement.
    pub(crate) fn column(&self, name: &str) -> Option<&LiveColumn> {
        self.columns.iter().find(|column| self.is_same_name(&column.name, name))
    }

    /// Returns whether the database treats the two names as the same column.
    pub(crate) fn is_same_name(&self, one: &str, other: &str) -> bool {
        one == other || (self.dialect.ignores_case() && one.to_lowercase() == other.to_lowercase())
    }

    /// Returns whether the database truncates the name `long` to `short`.
    pub(crate) fn is_truncated_from(&self, short: &str, long: &str) -> bool {
        let max = self.dialect.max_name_len();
        max.is_some_and(|max| short == &long[..long.floor_char_boundary(max)])
    }

    /// Returns whether the driver is sqlx's `Any`, and cannot read the column's SQL type.
    pub(crate) fn is_unreadable_by_any(&self, column: &LiveColumn) -> bool {
        self.is_any && !self.dialect.is_known_to_any(&column.declared.to_lowercase())
    }
}

impl LiveColumn {
    fn new(
        dialect: &dyn Dialect,
        row: [Option<String>; 4],
        checks: &[[Option<String>; 2]],
    ) -> Self {
        let [name, declared, charset, flags] = row;
        let [name, declared, flags] = [name, declared, flags].map(Option::unwrap_or_default);
        let mut bounds = CheckBounds::default();
        for [sql, value_of] in checks {
            match (sql, value_of) {
                (Some(sql), None) => bounds.add(dialect, sql, &name),
                (Some(sql), Some(column)) if *column == name => bounds.add(dialect, sql, "VALUE"),
                _ => {}
            }
        }
        let live_type = dialect.parse_type(&declared.to_lowercase());
        let mut column = Self { name, declared, live_type, charset, bounds, flags };
        // Outside a strict table, `ANY` has numeric affinity in SQLite, like any unknown type.
        if column.declared.eq_ignore_ascii_case("any") && !column.has(ColumnFlag::Strict) {
            column.live_type.quirk = Some(Quirk::NumericAffinity);
        }
        column
    }

    pub(crate) fn has(&self, wanted: ColumnFlag) -> bool {
        self.flags.split(' ').any(|word| word.eq_ignore_ascii_case(&format!("{wanted:?}")))
    }

    /// Returns whether every value of the column is fetched as an `i64`. On SQLite, only the rowid
    /// refuses values of other types. An integer of 8 bits may be a boolean or a character.
    pub(crate) fn holds_only_i64(&self) -> bool {
        let LiveType { column_type, is_array, quirk, .. } = self.live_type;
        matches!(column_type, Some(ColumnType::Integer { bits: 16.., signed: true }))
            && !is_array
            && (quirk.is_none() || self.has(ColumnFlag::Serial))
    }

    /// Returns whether the database supplies a value when an `INSERT` omits the column.
    pub(crate) fn is_filled_in(&self) -> bool {
        [ColumnFlag::Default, ColumnFlag::Numbered, ColumnFlag::Computed]
            .into_iter()
            .any(|each| self.has(each))
    }
}
