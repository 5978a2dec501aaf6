//! A table as the database's catalog describes it.

use mpcol_core::native::Target;

use super::bounds::Bounds;
use crate::Driver;
use crate::database::Dialect;
use crate::database::tables::{LiveType, Quirk};

pub(crate) struct LiveTable {
    pub dialect: &'static dyn Dialect,
    pub is_any: bool,
    pub target: Target,
    pub columns: Vec<LiveColumn>,
    pub unique_indexes: Vec<Vec<IndexColumn>>,
}

pub(crate) struct LiveColumn {
    pub name: String,
    pub declared: String,
    pub live_type: LiveType,
    pub charset: Option<String>,
    pub bounds: Bounds,
    traits: String,
}

/// The words of [`Tables::columns`](crate::database::tables::Tables::columns).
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
    /// `None` for an expression.
    pub name: Option<String>,
    /// What makes the index take different texts for the same.
    pub blindness: Option<String>,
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
                .map(|[_, name, blindness, deferrable]| IndexColumn {
                    name,
                    blindness,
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

    /// Returns whether this is one of SQLite's virtual tables, which take no index and no constraint.
    pub(crate) fn is_virtual(&self) -> bool {
        self.columns.iter().any(|column| column.has(ColumnFlag::Virtual))
    }

    /// The column that a statement reaches by this name.
    pub(crate) fn column(&self, name: &str) -> Option<&LiveColumn> {
        self.columns.iter().find(|column| self.is_same_name(&column.name, name))
    }

    /// Whether the database takes these for the name of one column.
    pub(crate) fn is_same_name(&self, one: &str, other: &str) -> bool {
        one == other || (self.dialect.ignores_case() && one.to_lowercase() == other.to_lowercase())
    }

    /// Whether the database made the first name of the second, which is too long.
    pub(crate) fn is_cut_from(&self, short: &str, long: &str) -> bool {
        let most = self.dialect.cuts_names_at();
        most.is_some_and(|most| short == &long[..long.floor_char_boundary(most)])
    }

    pub(crate) fn is_hidden_from_any(&self, column: &LiveColumn) -> bool {
        self.is_any && !self.dialect.is_known_to_any(&column.declared.to_lowercase())
    }
}

impl LiveColumn {
    fn new(
        dialect: &dyn Dialect,
        row: [Option<String>; 4],
        checks: &[[Option<String>; 2]],
    ) -> Self {
        let [name, declared, charset, traits] = row;
        let [name, declared, traits] = [name, declared, traits].map(Option::unwrap_or_default);
        let mut bounds = Bounds::default();
        for [sql, value_of] in checks {
            match (sql, value_of) {
                (Some(sql), None) => bounds.add(dialect, sql, &name),
                (Some(sql), Some(column)) if *column == name => bounds.add(dialect, sql, "VALUE"),
                _ => {}
            }
        }
        let live_type = dialect.parse_type(&declared.to_lowercase());
        let mut column = Self { name, declared, live_type, charset, bounds, traits };
        // To SQLite, `ANY` is a type like any unknown one, unless the table is strict.
        if column.declared.eq_ignore_ascii_case("any") && !column.has(ColumnFlag::Strict) {
            column.live_type.quirk = Some(Quirk::NumericAffinity);
        }
        column
    }

    pub(crate) fn has(&self, wanted: ColumnFlag) -> bool {
        self.traits.split(' ').any(|word| word.eq_ignore_ascii_case(&format!("{wanted:?}")))
    }

    pub(crate) fn is_filled_in(&self) -> bool {
        [ColumnFlag::Default, ColumnFlag::Numbered, ColumnFlag::Computed]
            .into_iter()
            .any(|each| self.has(each))
    }
}
