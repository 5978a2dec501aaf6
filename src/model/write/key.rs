//! Finds the row that has a key, as Rust compares keys and by way of the key's index.
//!
//! A row is bound before its database is known, so a key has the same parameters on all of them.

use mpcol_core::native::Target;
use mpcol_core::pipeline::{Align, Padding};
use mpcol_core::stored::{Kind, Value};

use super::Placeholders;
use super::column_set::ColumnSet;
use crate::database::Dialect;
use crate::database::driver::ParamType;
use crate::model::Table;
use crate::sql::Sql;
use crate::{ColumnInfo, ColumnType, Encoded};

/// No column of a fixed length pads further than this on MySQL.
const WIDEST: usize = 255;

/// What the index is asked for. Reading strips any amount of padding, so any may be stored.
#[derive(Clone, Copy)]
enum Lookup {
    /// The stored value.
    One,
    /// All from the bare value up to that with so much padding after it.
    Range(usize),
    /// The bare value, and so many amounts of padding from the full one down.
    Widths(usize),
}

impl Lookup {
    fn of(column: &ColumnInfo) -> Self {
        let (spec, width) = (&column.spec, column.max_len().unwrap_or_default());
        match spec.padding().filter(|_| column.is_stored_by_mpcol) {
            None => Self::One,
            // MySQL compares as if spaces followed, so a lower fill would sort before the bare text.
            Some(Padding::Fill { fill: ' '.., align: Align::Left })
                if spec.stored() == Kind::Text =>
            {
                Self::Range(width.max(WIDEST))
            }
            Some(Padding::Fill { .. }) => Self::Widths(width.min(WIDEST)),
            Some(Padding::Zeros { .. } | Padding::Marked) => Self::Range(width.max(WIDEST)),
        }
    }
}

/// Whether a collation has a say, so that what the index finds must be compared again.
pub(crate) fn is_collated(column: &ColumnInfo) -> bool {
    column.is_stored_by_mpcol
        && column.column_type == Some(ColumnType::Text)
        && column.spec.shape.native.is_none()
}

/// What [`condition`] binds for one column of the key.
pub(crate) fn parameters(column: &ColumnInfo, stored: Value, target: Target) -> Vec<Encoded> {
    let padding = column.spec.padding();
    let repadded = |fills| padding.map_or(stored.clone(), |padding| padding.refill(&stored, fills));
    let mut values = match Lookup::of(column) {
        Lookup::One => vec![stored.clone()],
        Lookup::Range(fills) => vec![repadded(0), repadded(fills)],
        Lookup::Widths(count) => {
            let full = padding.map_or(0, |padding| padding.fills_in(&stored));
            (0..count).map(|fewer| full.saturating_sub(fewer)).chain([0]).map(repadded).collect()
        }
    };
    values.extend(is_collated(column).then(|| repadded(0)));
    let encode = |(index, value)| match index {
        0 if is_untyped(column, target) => Encoded::of(value, ParamType::UntypedText),
        _ => Encoded::new(value, &column.spec, target).comparable(),
    };
    values.into_iter().enumerate().map(encode).collect()
}

/// Returns whether the key is sent with no type. PostgreSQL then gives it the column's type, and so
/// uses the index of a `citext` or `char(n)` column.
fn is_untyped(column: &ColumnInfo, target: Target) -> bool {
    target == Target::Postgres && is_collated(column) && matches!(Lookup::of(column), Lookup::One)
}

/// The condition that a row has the key whose [`parameters`] are bound next.
pub(crate) fn condition(table: Table, placeholders: &mut Placeholders<'_>) -> String {
    let columns =
        table.columns_in(ColumnSet::Key).map(|column| matches(table, column, placeholders));
    columns.collect::<Vec<_>>().join(" AND ")
}

fn matches(table: Table, column: &ColumnInfo, placeholders: &mut Placeholders<'_>) -> String {
    let dialect = placeholders.dialect;
    let name = table.qualified(dialect, column);
    let mut next = || match placeholders.next() {
        mark if is_collated(column) && !is_untyped(column, table.target) => {
            dialect.text_parameter(&mark)
        }
        mark => mark + &table.parameter_cast(dialect, column),
    };
    let indexed = match Lookup::of(column) {
        Lookup::One => format!("{name} = {}", next()),
        Lookup::Range(_) => format!("{name} BETWEEN {} AND {}", next(), next()),
        Lookup::Widths(count) => {
            format!("{name} IN ({})", (0..=count).map(|_| next()).collect::<Vec<_>>().join(", "))
        }
    };
    if !is_collated(column) {
        return indexed;
    }
    let text = as_read(dialect, column, name.clone());
    format!("{indexed} AND {}", dialect.is_key(&name, &text, &placeholders.next()))
}

/// A text key as a read gives it, without its padding.
pub(crate) fn as_read(dialect: &dyn Dialect, column: &ColumnInfo, name: String) -> String {
    let mut text = dialect.text(&Sql::trusted(name));
    if let Some(Padding::Fill { fill, align }) = column.spec.padding() {
        text = dialect.trim(&text, &dialect.character(fill), align);
    }
    text.into_text()
}

/// Whether a row's key may be stored otherwise than a write stores it.
pub(crate) fn is_padded(table: Table) -> bool {
    table.columns_in(ColumnSet::Key).any(|column| !matches!(Lookup::of(column), Lookup::One))
}
