//! Searches under `codec = "flags"`.

use std::collections::BTreeSet;

use mpcol_core::codec::flags::narrow_sign;

use super::ability::Needle;
use super::column::Column;
use crate::Encoded;
use crate::sql::{Sql, sql};

/// The highest flag may also be stored as the sign of a narrower integer.
pub(super) fn equals(column: &Column<'_>, bits: i64, all: u64) -> Sql {
    let signed = narrow_sign(all).map_or(bits, |sign| bits - 2 * (bits & sign));
    let [bits, signed] = [bits, signed].map(Encoded::integer);
    sql!("{name} IN ({bits}, {signed})", name = column.name, bits, signed)
}

pub(super) fn contains(column: &Column<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
    let masks = needles.iter().filter_map(|needle| match needle {
        Needle::Bits(bits) => Some(*bits),
        _ => None,
    });
    // One mask answers for all single flags. A `bitflags` value of several needs each of its own.
    let (joined, apart): (BTreeSet<i64>, _) =
        masks.partition(|bits| needs_all || bits.count_ones() == 1);
    let test =
        |template, bits| sql!(template, flags = column.value(), bits = Encoded::integer(bits));
    let (has_all, has_any) = ("(~{flags} & {bits}) = 0", "({flags} & {bits}) <> 0");
    let joined = joined.into_iter().fold(0, |all, bits| all | bits);
    let mut tests = vec![test(if needs_all { has_all } else { has_any }, joined)];
    tests.extend(apart.into_iter().map(|bits| test(has_all, bits)));
    any_of(&tests)
}

/// A balanced tree, since SQLite limits an expression's depth to 1000.
fn any_of(tests: &[Sql]) -> Sql {
    match tests.split_at(tests.len() / 2) {
        ([], only) => sql!("({only})", only = Sql::join_all(only.to_vec(), "")),
        (left, right) => sql!("({left} OR {right})", left = any_of(left), right = any_of(right)),
    }
}
