//! Searches under `codec = "flags"`.

use std::collections::BTreeSet;

use mpcol_core::codec::Shape;
use mpcol_core::codec::flags::{FlagSet, bit_of, narrow_sign_bit};
use mpcol_core::stored::Value;

use super::ability::{Comparable, Contains, HasFormat, StandsFor};
use super::column::SearchColumn;
use super::format::{Needle, SearchFormat};
use crate::codec::FlagsCodec;
use crate::sql::{Sql, sql};
use crate::{ColumnCodec, Encoded, Error};

impl<const BITFLAGS: bool> HasFormat for FlagsCodec<BITFLAGS> {
    fn format(_: &SearchColumn<'_>) -> &'static dyn SearchFormat {
        &FlagsFormat
    }
}

impl<V, const BITFLAGS: bool> Comparable<V> for FlagsCodec<BITFLAGS> {}

impl<V: FlagSet, Q: StandsFor<V::Flag> + ?Sized> Contains<V, Q> for FlagsCodec<false> {
    fn needle(_: &Shape, item: &Q) -> Result<Needle, Error> {
        item.with_item(bit_of).map(Needle::Bits)
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        contains(column, needles, needs_all)
    }
}

impl<V, Q: StandsFor<V> + ?Sized> Contains<V, Q> for FlagsCodec<true>
where
    Self: ColumnCodec<V, Stored = i64>,
{
    fn needle(_: &Shape, item: &Q) -> Result<Needle, Error> {
        item.with_item(|flags| Self::default().encode(flags)).map(Needle::Bits)
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        contains(column, needles, needs_all)
    }
}

pub(super) struct FlagsFormat;

impl SearchFormat for FlagsFormat {
    /// Also matches a negative value: another program may store the highest flag as the sign bit of
    /// a narrower integer.
    fn equals(&self, column: &SearchColumn<'_>, value: &Value) -> Result<Sql, Error> {
        let bits = if let Value::Integer(bits) = value { *bits } else { 0 };
        let sign = column.spec.shape.flag_mask.and_then(|all| narrow_sign_bit(all()));
        let signed = sign.map_or(bits, |sign| bits - 2 * (bits & sign));
        let [bits, signed] = [bits, signed].map(Encoded::integer);
        Ok(sql!("{name} IN ({bits}, {signed})", name = column.name, bits, signed))
    }
}

fn contains(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
    let masks = needles.iter().filter_map(|needle| match needle {
        Needle::Bits(bits) => Some(*bits),
        _ => None,
    });
    // One combined mask tests all single flags. In `contains_any`, a `bitflags` value with
    // several bits needs its own test, because all of its bits must be set.
    let (combined, separate): (BTreeSet<i64>, _) =
        masks.partition(|bits| needs_all || bits.count_ones() == 1);
    let test =
        |template, bits| sql!(template, flags = column.value(), bits = Encoded::integer(bits));
    let has_all = "(~{flags} & {bits}) = 0";
    let has_any = "({flags} & {bits}) <> 0";
    let combined = combined.into_iter().fold(0, |all, bits| all | bits);
    let mut tests = vec![test(if needs_all { has_all } else { has_any }, combined)];
    tests.extend(separate.into_iter().map(|bits| test(has_all, bits)));
    column.is_some_and(&any_of(&tests))
}

/// Joins conditions with `OR` as a balanced tree, because SQLite limits an expression's depth to
/// 1000.
fn any_of(tests: &[Sql]) -> Sql {
    match tests.split_at(tests.len() / 2) {
        ([], only) => sql!("({only})", only = Sql::join_all(only.to_vec(), "")),
        (left, right) => sql!("({left} OR {right})", left = any_of(left), right = any_of(right)),
    }
}
