//! Searches under `codec = "array"` on PostgreSQL. On other databases the column is searched as
//! JSON.
//!
//! Array operators and functions are qualified with `pg_catalog`. The built-in ones accept any
//! array, so an unqualified name could resolve to an extension such as intarray, or be ambiguous.

use mpcol_core::codec::Shape;
use mpcol_core::codec::array::{binary, json};
use mpcol_core::element::SearchableItem;
use mpcol_core::list::{Countable, Items};
use mpcol_core::native::{Native, Scalar};
use mpcol_core::stored::Value;

use super::ability::{Contains, CountsItems, HasFormat, StandsFor, comparable};
use super::column::SearchColumn;
use super::format::{Needle, SearchFormat};
use super::json::JsonFormat;
use crate::codec::ArrayCodec;
use crate::database::tables::Requirements;
use crate::sql::{Sql, sql};
use crate::{ColumnType, Encoded, Error};

/// The maximum number of items that are passed to `@>` or `&&`. These operators can use an index,
/// but their cost is the product of the two arrays' lengths.
const MAX_INDEXED_ITEMS: usize = 32;

impl HasFormat for ArrayCodec {
    fn format(column: &SearchColumn<'_>) -> &'static dyn SearchFormat {
        if column.native.is_some() { &ArrayFormat } else { &JsonFormat }
    }
}

comparable!(ArrayCodec);

impl<V: Countable> CountsItems<V> for ArrayCodec {
    fn count_sql(column: &SearchColumn<'_>) -> Sql {
        if column.native.is_some() { count(column) } else { super::json::count(column) }
    }
}

impl<V: Items<Item: SearchableItem>, Q: StandsFor<V::Item> + ?Sized> Contains<V, Q> for ArrayCodec {
    fn needle(shape: &Shape, item: &Q) -> Result<Needle, Error> {
        item.with_item(|item| {
            Ok(Needle::Scalar(
                json::item_to_json(item)?,
                (shape.text_match)(),
                binary::ArrayWriter::values_of(item)?,
            ))
        })
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        if column.native.is_some() {
            contains(column, needles, needs_all)
        } else {
            super::json::contains(column, needles, needs_all)
        }
    }
}

/// A NULL in an array's binary form, which is the length -1.
const NULL_VALUE: &[u8] = &[0xFF; 4];

pub(super) struct ArrayFormat;

fn scalar(column: &SearchColumn<'_>) -> Scalar {
    if let Some(Native::Array(scalar)) = column.native { scalar } else { Scalar::Text }
}

/// Casts an array to the SQL type that the codec uses. If the column already has that type, the
/// cast does nothing and the column's index can still be used.
fn cast(column: &SearchColumn<'_>, array: &Sql) -> Sql {
    let required = Requirements::of(ColumnType::Array(ColumnType::of_scalar(scalar(column))));
    sql!("{array}::{sql_type}", array, sql_type = Sql::trusted(column.dialect.type_name(&required)))
}

/// Works like [`cast`], and also sets a collation that compares texts exactly.
fn cast_exact(column: &SearchColumn<'_>, array: &Sql) -> Sql {
    let is_text = scalar(column) == Scalar::Text;
    sql!(if is_text { "({array} COLLATE \"C\")" } else { "({array})" }, array = cast(column, array))
}

/// Normalizes an array as a read does: indexes start at 1, and a set is sorted and has no repeats.
fn normalized(column: &SearchColumn<'_>, array: &Sql) -> Sql {
    let shape = &column.spec.shape;
    sql!(
        if (shape.is_set)() && shape.item_text.parts == 1 {
            "ARRAY(SELECT DISTINCT pg_catalog.unnest({array}) ORDER BY 1)"
        } else {
            "(({array})[:])"
        },
        array = cast_exact(column, array)
    )
}

impl SearchFormat for ArrayFormat {
    /// Compares the arrays as text, in which `-0` differs from `0`.
    fn equals(&self, column: &SearchColumn<'_>, value: &Value) -> Result<Sql, Error> {
        let [stored, wanted] = [&column.name, &column.bound(value)]
            .map(|array| column.dialect.text(&normalized(column, array)));
        Ok(sql!("{stored} = (SELECT {wanted})", stored, wanted))
    }
}

fn contains(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
    let values = needles.iter().filter_map(|needle| match needle {
        Needle::Scalar(.., value) => Some(value.as_slice()),
        _ => None,
    });
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.dedup();
    let found = |array: &Sql| contains_values(column, array, &values, needs_all);
    let mut cases = vec![sql!(
        "{name} IS NOT NULL AND {found}",
        name = column.name,
        found = found(&column.name)
    )];
    cases.extend(column.null_likes.iter().map(|(null_like, default)| {
        sql!("{is} AND {found}", is = column.is(*null_like), found = found(&column.bound(default)))
    }));
    Sql::join_all(cases, " OR ")
}

fn count(column: &SearchColumn<'_>) -> Sql {
    let array = normalized(column, &column.value());
    column.if_some(&sql!("COALESCE(pg_catalog.array_length({array}, 1), 0)", array))
}

/// Returns SQL that is true if `array` contains any or all of `values`, which are in binary form.
fn contains_values(
    column: &SearchColumn<'_>,
    array: &Sql,
    values: &[&[u8]],
    needs_all: bool,
) -> Sql {
    // PostgreSQL's operators never find a NULL.
    if values.contains(&NULL_VALUE) {
        let others: Vec<_> = values.iter().copied().filter(|value| *value != NULL_VALUE).collect();
        let has_null = sql!(
            "EXISTS (SELECT FROM pg_catalog.unnest({array}) AS mpcol_item WHERE mpcol_item IS NULL)",
            array
        );
        let has_others = (!others.is_empty())
            .then(|| sql!("({found})", found = contains_values(column, array, &others, needs_all)));
        let tests = [has_null].into_iter().chain(has_others);
        return sql!(
            "({tests})",
            tests = Sql::join_all(tests, if needs_all { " AND " } else { " OR " })
        );
    }
    let bound = |values: &[&[u8]]| {
        let header = binary::header(binary::oids(scalar(column))[0], values.len(), 1);
        column.bound(&Value::Bytes([header, values.concat()].concat()))
    };
    let is_few = values.len() <= MAX_INDEXED_ITEMS;
    let by_operator = |array: Sql| {
        let first = bound(&values[..values.len().min(MAX_INDEXED_ITEMS)]);
        sql!(
            if needs_all {
                "{array} OPERATOR(pg_catalog.@>) {first}"
            } else {
                "{array} OPERATOR(pg_catalog.&&) {first}"
            },
            array,
            first
        )
    };
    let mut tests = Vec::from_iter((is_few || needs_all).then(|| by_operator(cast(column, array))));
    if is_few {
        tests.extend(
            (scalar(column) == Scalar::Text).then(|| by_operator(cast_exact(column, array))),
        );
    } else {
        // `IS TRUE` stops the subquery from becoming a join, which would be built for each row.
        tests.push(sql!(
            "(SELECT count(DISTINCT mpcol_item) FROM pg_catalog.unnest({array}) AS mpcol_item \
             WHERE (mpcol_item IN (SELECT pg_catalog.unnest({all}))) IS TRUE) >= {minimum}",
            array = cast_exact(column, array),
            all = bound(values),
            minimum = Encoded::integer(if needs_all { values.len() as i64 } else { 1 }),
        ));
    }
    Sql::join_all(tests, " AND ")
}
