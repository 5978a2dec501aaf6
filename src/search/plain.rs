//! Searches in a column that is compared whole, as it is stored.

use mpcol_core::codec::verbatim::Verbatim;
use mpcol_core::stored::Value;

use super::ability::{Comparable, Searchable};
use super::column::{Column, is_integer};
use super::render::Format;
use crate::sql::{Sql, sql};

macro_rules! plain {
    ($($type:ty),*) => {$(
        impl Searchable<Self> for $type {
            type Codec = Verbatim;
        }
    )*};
}

plain!(String, Box<str>, Vec<u8>, i16, i32, i64, u8, u16, u32, u64);

impl<V> Comparable<V> for Verbatim {}
impl<V, const SHOWS_CAUSE: bool> Comparable<V> for crate::codec::DisplayCodec<SHOWS_CAUSE> {}
#[cfg(feature = "wkb")]
super::ability::comparable!(crate::codec::WkbCodec);
#[cfg(feature = "xml")]
super::ability::comparable!(crate::codec::XmlCodec);

pub(super) struct Plain;

impl Format for Plain {}

pub(super) fn equals(column: &Column<'_>, value: &Value) -> Sql {
    let (dialect, name, bound) = (column.dialect, &column.name, column.bound(value));
    match value {
        Value::Text(_) if is_integer(column.info) => {
            sql!("{name} = CAST({bound} AS DECIMAL(20))", name, bound)
        }
        Value::Text(_) if column.spec.options.pad => {
            dialect.text_equals(&column.stored_text(), &bound)
        }
        Value::Text(_) => dialect.text_equals(name, &bound),
        _ => sql!("{name} = {bound}", name, bound),
    }
}
