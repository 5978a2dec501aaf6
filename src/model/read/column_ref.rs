//! Finds a model's columns in a row: by name for `FromRow`, and by position for a checked query.

use std::fmt::{self, Debug};

use mpcol_core::stored::{Content, Kind, Raw};
use sqlx::{ColumnIndex, Decode, Row, Type, ValueRef};

use super::FieldIndex;
use crate::Driver;

/// A model that can be read from a row. `FromRow` calls it with no layout.
pub trait ReadRow<'r, R: Row>: Sized {
    /// Reads every field.
    fn read_row(row: &'r R, layout: Option<&RowLayout<R>>) -> sqlx::Result<Self>;
}

/// The position of each of a model's columns in the result of a checked query.
pub struct RowLayout<R> {
    columns: Box<[SelectedColumn]>,
    read_widened: fn(&R, usize) -> Option<Number>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct SelectedColumn {
    position: Option<usize>,
    /// Whether the query overrides the column's type, which turns sqlx's check of it off.
    is_typed: bool,
}

impl<R> RowLayout<R> {
    pub(crate) fn new(
        names: &[&str],
        selected: &[&str],
        typed: &[&str],
        read_widened: fn(&R, usize) -> Option<Number>,
    ) -> Self {
        // A column's name arrives with its override, as in `id!: i64`.
        let find = |name: &&str| SelectedColumn {
            position: selected
                .iter()
                .position(|full| full.split(['!', '?', ':']).next() == Some(name)),
            is_typed: typed.contains(name),
        };
        Self { columns: names.iter().map(find).collect(), read_widened }
    }
}

/// An index for one column of a row: its name, and its position if that is known.
#[derive(Clone, Copy)]
pub struct ColumnRef<'a> {
    name: &'a str,
    selected: SelectedColumn,
}

/// Returns the reference to the column `name`, which is at `index` in its model.
#[inline]
pub fn column_ref<'a, R>(
    layout: Option<&RowLayout<R>>,
    index: usize,
    name: &'a str,
) -> ColumnRef<'a> {
    let selected = layout.and_then(|layout| layout.columns.get(index));
    ColumnRef { name, selected: selected.copied().unwrap_or_default() }
}

/// Shows only the name, because sqlx's errors print the index with `Debug`.
impl Debug for ColumnRef<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(formatter)
    }
}

impl<'a, R> ColumnIndex<R> for ColumnRef<'a>
where
    &'a str: ColumnIndex<R>,
{
    #[inline]
    fn index(&self, row: &R) -> sqlx::Result<usize> {
        self.selected.position.map_or_else(|| self.name.index(row), Ok)
    }
}

impl FieldIndex for ColumnRef<'_> {
    #[inline]
    fn is_typed(&self) -> bool {
        self.selected.is_typed
    }
}

/// A number from a column whose type is narrower than its field's.
#[derive(Clone, Copy)]
pub enum Number {
    /// An integer of any width.
    Integer(i64),
    /// A 32-bit float.
    Float(f32),
}

/// Reads a column that holds an integer or a 32-bit float. Returns `None` for NULL and for other
/// types.
pub(crate) fn read_widened<DB: Driver>(row: &DB::Row, position: usize) -> Option<Number>
where
    f32: for<'r> Decode<'r, DB> + Type<DB>,
{
    let value = DB::value_at(row, position).ok().filter(|value| !value.is_null())?;
    let content = DB::classify(&value.type_info());
    if let Some(content @ Content::Plain(Kind::Integer)) = content {
        let fetched = DB::fetch(value, content).ok()?;
        let Raw::Integer(integer) = fetched.as_raw() else { return None };
        return Some(Number::Integer(integer));
    }
    let is_float = f32::compatible(&value.type_info());
    is_float.then(|| f32::decode(value).ok().map(Number::Float))?
}

/// A number type to which a narrower number converts without loss.
pub trait Widens: Sized {
    /// Converts the number, if this type holds it exactly.
    fn widen(number: Number) -> Option<Self>;
}

macro_rules! widen_integers {
    ($($integer:ty)*) => {$(
        impl Widens for $integer {
            fn widen(number: Number) -> Option<Self> {
                let Number::Integer(integer) = number else { return None };
                integer.try_into().ok()
            }
        }
    )*};
}

widen_integers!(i16 i32 i64);

impl Widens for f32 {
    fn widen(number: Number) -> Option<Self> {
        i16::widen(number).map(Self::from)
    }
}

impl Widens for f64 {
    fn widen(number: Number) -> Option<Self> {
        match number {
            Number::Float(float) => Some(float.into()),
            Number::Integer(_) => i32::widen(number).map(Self::from),
        }
    }
}

/// Reads a number. In a checked query its column may be narrower, as sqlx's macro allows.
#[inline]
pub fn read_number<'r, 'a, T, R: Row>(
    row: &'r R,
    column_ref: ColumnRef<'a>,
    layout: Option<&RowLayout<R>>,
) -> sqlx::Result<T>
where
    T: Widens + Decode<'r, R::Database> + Type<R::Database>,
    &'a str: ColumnIndex<R>,
{
    if let (Some(layout), SelectedColumn { position: Some(position), is_typed: false }) =
        (layout, column_ref.selected)
    {
        let value = row.try_get_raw(column_ref)?;
        if T::compatible(&value.type_info()) {
            return T::decode(value).map_err(|error| super::column_error(column_ref, error));
        }
        if let Some(number) = (layout.read_widened)(row, position).and_then(T::widen) {
            return Ok(number);
        }
    }
    super::read_plain(row, column_ref)
}
