//! Builds the `WHERE` condition and the parameters that find a row by its key. The condition uses
//! the key's index, and treats two keys as equal only if Rust does.
//!
//! A row is bound before its database is known, so a key has the same parameters on every database.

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

/// The maximum width to which MySQL pads a fixed-length column.
const MAX_PADDED_WIDTH: usize = 255;

/// How one key column is looked up in the index.
///
/// Reading strips any amount of padding, so the key `ab` may be stored as `ab`, `ab_` or `ab__`.
/// The lookup must find each of them.
#[derive(Clone, Copy)]
enum KeyLookup {
    /// `column = ?`, for a key without padding.
    Exact,
    /// `column BETWEEN ? AND ?`, from the unpadded value to the value with this much padding.
    Range(usize),
    /// `column IN (…)`, with this many amounts of padding from the full amount down, and then the
    /// unpadded value.
    EachWidth(usize),
}

impl KeyLookup {
    fn of(column: &ColumnInfo) -> Self {
        let spec = &column.spec;
        let width = column.max_len().unwrap_or_default();
        match spec.padding().filter(|_| column.is_stored_by_mpcol) {
            None => Self::Exact,
            // MySQL compares texts as if spaces followed them. A text padded with a character below
            // the space would sort before the unpadded text, outside the range.
            Some(Padding::Fill { fill: ' '.., align: Align::Left })
                if spec.stored() == Kind::Text =>
            {
                Self::Range(width.max(MAX_PADDED_WIDTH))
            }
            Some(Padding::Fill { .. }) => Self::EachWidth(width.min(MAX_PADDED_WIDTH)),
            Some(Padding::Zeros { .. } | Padding::Marked) => {
                Self::Range(width.max(MAX_PADDED_WIDTH))
            }
        }
    }
}

/// Returns whether the column is compared under a collation. A row that the index finds must then
/// be compared again, byte for byte.
pub(crate) fn is_collated(column: &ColumnInfo) -> bool {
    column.is_stored_by_mpcol
        && column.column_type == Some(ColumnType::Text)
        && column.spec.shape.native.is_none()
}

/// Returns the parameters that [`condition`] needs for one column of the key.
pub(crate) fn parameters(column: &ColumnInfo, stored: Value, target: Target) -> Vec<Encoded> {
    let padding = column.spec.padding();
    let repadded =
        |fills| padding.map_or(stored.clone(), |padding| padding.with_padding_len(&stored, fills));
    let mut values = match KeyLookup::of(column) {
        KeyLookup::Exact => vec![stored.clone()],
        KeyLookup::Range(fills) => vec![repadded(0), repadded(fills)],
        KeyLookup::EachWidth(count) => {
            let full = padding.map_or(0, |padding| padding.padding_len(&stored));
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

/// Returns whether the key is sent with no type. PostgreSQL then infers the column's type, and
/// uses the index of a `citext` or `char(n)` column.
fn is_untyped(column: &ColumnInfo, target: Target) -> bool {
    target == Target::Postgres
        && is_collated(column)
        && matches!(KeyLookup::of(column), KeyLookup::Exact)
}

/// Returns the SQL condition that finds a row by its key. The key's [`parameters`] must be bound
/// next.
pub(crate) fn condition(table: Table, placeholders: &mut Placeholders<'_>) -> String {
    let columns = table
        .columns_in(ColumnSet::Key)
        .map(|column| column_condition(table, column, placeholders));
    columns.collect::<Vec<_>>().join(" AND ")
}

fn column_condition(
    table: Table,
    column: &ColumnInfo,
    placeholders: &mut Placeholders<'_>,
) -> String {
    let dialect = placeholders.dialect;
    let name = table.qualified(dialect, column);
    let mut next = || match placeholders.next() {
        placeholder if is_collated(column) && !is_untyped(column, table.target) => {
            dialect.text_parameter(&placeholder)
        }
        placeholder => placeholder + &table.parameter_cast(dialect, column),
    };
    let indexed = match KeyLookup::of(column) {
        KeyLookup::Exact => format!("{name} = {}", next()),
        KeyLookup::Range(_) => format!("{name} BETWEEN {} AND {}", next(), next()),
        KeyLookup::EachWidth(count) => {
            format!("{name} IN ({})", (0..=count).map(|_| next()).collect::<Vec<_>>().join(", "))
        }
    };
    if !is_collated(column) {
        return indexed;
    }
    let text = without_padding(dialect, column, name.clone());
    format!("{indexed} AND {}", dialect.key_equals(&name, &text, &placeholders.next()))
}

/// Returns SQL for a text key without its padding, which is the text that a read returns.
pub(crate) fn without_padding(dialect: &dyn Dialect, column: &ColumnInfo, name: String) -> String {
    let mut text = dialect.text(&Sql::trusted(name));
    if let Some(Padding::Fill { fill, align }) = column.spec.padding() {
        text = dialect.trim(&text, &dialect.character(fill), align);
    }
    text.into_text()
}

/// Returns whether a key column is padded. One key can then be stored in several ways.
pub(crate) fn is_padded(table: Table) -> bool {
    table
        .columns_in(ColumnSet::Key)
        .any(|column| !matches!(KeyLookup::of(column), KeyLookup::Exact))
}
