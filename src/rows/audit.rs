//! Tells whether a row is current, outdated or faulty.

use mpcol_core::codec::Standing;
use mpcol_core::pipeline::Habits;
use mpcol_core::stored::{Fetched, Value};
use sqlx::ValueRef;

use super::report::excerpt;
use super::{ReadsBack, forgiven};
use crate::database::tables::Quirk;
use crate::database::{Dialect, driver};
use crate::model::Table;
use crate::model::schema::check::live::LiveTable;
use crate::model::write::bind::{Binder, Image, Pass};
use crate::{ColumnInfo, Driver, Error, ErrorKind};

/// Reads a row as its model, and gives what writing that would send for each column. A value that
/// `on_error` forgives is an error here.
pub(super) type Images<DB> =
    fn(&<DB as sqlx::Database>::Row) -> sqlx::Result<Vec<Result<Image, Error>>>;

pub(super) fn images<DB: Driver, M: ReadsBack<DB>>(
    row: &DB::Row,
) -> sqlx::Result<Vec<Result<Image, Error>>> {
    let model = M::from_row(row)?;
    match forgiven::faults::<DB, M>(&model, row).into_iter().next() {
        Some((_, fault)) => {
            Err(sqlx::Error::ColumnDecode { index: String::new(), source: fault.into() })
        }
        None => Ok(Binder::<DB>::images(&model, Pass::Every)),
    }
}

/// A column that would be stored otherwise.
pub(super) struct Change {
    /// Its place in the model.
    pub index: usize,
    pub value: Value,
}

impl Change {
    /// Returns the number of bytes in the new value.
    pub(super) fn size(&self) -> usize {
        self.value.as_raw().as_bytes().len()
    }
}

/// A model without its Rust type, for rows that were selected in the order of its columns.
pub(super) struct Auditor<DB: Driver> {
    pub dialect: &'static dyn Dialect,
    pub table: Table,
    images: Images<DB>,
    /// Whether each column is one of MySQL's `SET`s.
    sets: Vec<bool>,
}

impl<DB: Driver> Auditor<DB> {
    pub(super) fn new(table: Table, live: &LiveTable, images: Images<DB>) -> Self {
        let is_set = |column: &ColumnInfo| {
            live.column(column.name).is_some_and(|live| live.holds.quirk == Some(Quirk::SomeOf))
        };
        Self {
            dialect: live.dialect,
            table,
            images,
            sets: table.columns.iter().map(is_set).collect(),
        }
    }

    /// The row's outdated columns, or why it is faulty.
    pub(super) fn changes(&self, row: &DB::Row) -> Result<Vec<Change>, String> {
        let images = (self.images)(row).map_err(unreadable)?;
        let mut changes = Vec::new();
        for (index, (column, image)) in self.table.columns.iter().zip(images).enumerate() {
            let value = match image {
                _ if column.generated => continue,
                Ok(Image::Stored(value)) if column.codec().is_some() && !column.primary_key => {
                    value
                }
                Ok(_) => continue,
                Err(refusal) => return Err(refusal.to_string()),
            };
            let change = Change { index, value };
            match self.standing(row, &change)? {
                Standing::Current => {}
                Standing::Outdated => changes.push(change),
                Standing::Drops(what) => {
                    let message = format!(
                        "writing the value back would drop {what}; let the type keep that, or drop it with `upgrade_from`"
                    );
                    return Err(column
                        .spec
                        .place(Error::new(ErrorKind::Lossy, message))
                        .to_string());
                }
            }
        }
        Ok(changes)
    }

    /// How the column stands to the change's value.
    pub(super) fn standing(&self, row: &DB::Row, change: &Change) -> Result<Standing, String> {
        let (column, stored, respells) = self.stored(row, change.index)?;
        let habits = Habits {
            strips: self.dialect.strips_spaces(),
            respells,
            sorts: self.sets[change.index],
        };
        Ok(column.spec.standing(stored.as_raw(), change.value.as_raw(), habits))
    }

    /// The change, for a report.
    pub(super) fn describe(&self, row: &DB::Row, change: &Change) -> String {
        let describe = |(column, stored, _): (&ColumnInfo, Fetched<'_>, _)| {
            let (owner, field) = (column.spec.owner, column.spec.field.unwrap_or(column.name));
            format!(
                "{owner}.{field}: {} becomes {}",
                excerpt(stored.as_raw()),
                excerpt(change.value.as_raw())
            )
        };
        self.stored(row, change.index).map_or_else(|fault| fault, describe)
    }

    /// A column, what it holds, and whether the database respells that.
    fn stored<'r>(
        &self,
        row: &'r DB::Row,
        index: usize,
    ) -> Result<(&ColumnInfo, Fetched<'r>, bool), String> {
        let (column, value) =
            (&self.table.columns[index], DB::value_at(row, index).map_err(unreadable)?);
        let respells = DB::respells(&value.type_info());
        let stored = driver::fetch::<DB>(&column.spec, value).map_err(|error| error.to_string())?;
        Ok((column, stored, respells))
    }
}

/// mpcol's own errors name their field already.
fn unreadable(error: sqlx::Error) -> String {
    match error {
        sqlx::Error::ColumnDecode { source, .. } if source.is::<Error>() => source.to_string(),
        error => error.to_string(),
    }
}
