//! `codec = "flags"`: a set of options as the bits of one integer.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use super::item::{ConvertedList, ItemHolder, LIST};
use super::{ColumnCodec, Freshness, Shape};
use crate::Error;
use crate::element::variants::{Variant, Variants, index_of_discriminant, variant};
use crate::list::List;

/// `codec = "flags"`: a set of options as the bits of one integer.
///
/// `FlagsCodec` stores a `BTreeSet` or `HashSet` of an enum whose discriminants are powers of two.
/// `FlagsCodec<true>` stores a `bitflags` type.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FlagsCodec<const BITFLAGS: bool = false>;

/// Stored flags are always current. They can differ from mpcol's output only by the sign of a
/// narrower integer (see [`narrow_sign_bit`]), and a column of that width needs the sign.
const SHAPE: Shape = Shape { audit: |_, _| Freshness::Current, ..Shape::named("flags") };

/// A set of an enum.
#[diagnostic::on_unimplemented(
    message = "`codec = \"flags\"` stores a set of an enum or a `bitflags` type, and `{Self}` is \
               neither",
    label = "use a `BTreeSet` or a `HashSet`, since bits keep no order and no repeats",
    note = "a `bitflags` type needs mpcol's feature `bitflags`"
)]
pub trait FlagSet: List<Item = Self::Flag> {
    /// The enum.
    type Flag: Variants;
}

impl<E: Variants + Ord> FlagSet for BTreeSet<E> {
    type Flag = E;
}

impl<E: Variants + Eq + Hash, S: BuildHasher + Default> FlagSet for HashSet<E, S> {
    type Flag = E;
}

#[diagnostic::do_not_recommend]
impl<L: ItemHolder<LIST>, E: Variants> FlagSet for ConvertedList<L, E, LIST> {
    type Flag = E;
}

impl<S: FlagSet> ColumnCodec<S> for FlagsCodec<false> {
    type Stored = i64;
    const SHAPE: Shape = Shape {
        flag_mask: Some(|| mask(S::Flag::VARIANTS)),
        why_unsupported: if S::IS_SET {
            why_unsupported(S::Flag::VARIANTS)
        } else {
            Some(NOT_A_SET)
        },
        ..SHAPE
    };

    fn encode(&self, set: &S) -> Result<i64, Error> {
        set.items().try_fold(0, |bits, flag| Ok(bits | bit_of(flag)?))
    }

    fn decode(&self, bits: &i64) -> Result<S, Error> {
        let bits = without_sign_extension(*bits, mask(S::Flag::VARIANTS));
        let mut set = Vec::new();
        for position in 0..u64::BITS {
            let bit = 1_u64 << position;
            if bits.cast_unsigned() & bit != 0 {
                let index = index_of_discriminant::<S::Flag>(bit);
                set.push(S::Flag::from_index(
                    index.ok_or_else(|| unknown_flag(bit, S::Flag::NAME))?,
                ));
            }
        }
        S::from_items(set)
    }
}

const NOT_A_SET: &str = "bits keep no order and no repeats; use a `BTreeSet` or a `HashSet`";
const NOT_POWERS_OF_TWO: &str = "`codec = \"flags\"` needs every discriminant of the enum to be a \
    power of two, up to 1 << 63; write `A = 1, B = 2, C = 4`";

const fn why_unsupported(mut variants: &[Variant]) -> Option<&'static str> {
    while let [variant, rest @ ..] = variants {
        if variant.discriminant.count_ones() != 1
            || variant.discriminant.trailing_zeros() >= u64::BITS
        {
            return Some(NOT_POWERS_OF_TWO);
        }
        variants = rest;
    }
    None
}

fn mask(variants: &[Variant]) -> u64 {
    variants
        .iter()
        .flat_map(|variant| u64::try_from(variant.discriminant))
        .fold(0, |all, bit| all | bit)
}

/// Returns the highest flag in `all` if it is the sign bit of an `i8`, `i16` or `i32`. Other
/// programs store a `u32` in a signed 32-bit column, where a value with bit 31 set is negative.
pub fn narrow_sign_bit(all: u64) -> Option<i64> {
    all.checked_ilog2().filter(|highest| [7, 15, 31].contains(highest)).map(|highest| 1 << highest)
}

/// Undoes the sign extension of a narrower integer. If the highest flag is bit 7, -128 becomes 128.
fn without_sign_extension(bits: i64, all: u64) -> i64 {
    match narrow_sign_bit(all) {
        Some(sign) if (sign.wrapping_neg()..0).contains(&bits) => bits.wrapping_add(sign << 1),
        _ => bits,
    }
}

/// Returns the bit that represents a variant.
pub fn bit_of<E: Variants>(flag: &E) -> Result<i64, Error> {
    let bit = u64::try_from(variant(flag).discriminant).ok().filter(|bit| bit.is_power_of_two());
    bit.map(u64::cast_signed).ok_or_else(|| Error::lossy(NOT_POWERS_OF_TWO))
}

/// Returns an error that names the lowest of the unknown bits.
fn unknown_flag(bits: u64, type_name: &str) -> Error {
    let position = bits.trailing_zeros();
    let value = 1_u64.checked_shl(position).unwrap_or_default();
    Error::malformed(format_args!(
        "bit {position} ({value}) is not a flag of `{type_name}`; add the flag"
    ))
}

#[cfg(feature = "bitflags")]
impl<B> ColumnCodec<B> for FlagsCodec<true>
where
    B: bitflags::Flags<Bits: TryFrom<i128> + TryInto<i128>>,
{
    type Stored = i64;
    const SHAPE: Shape = Shape { flag_mask: Some(all_bits::<B>), ..SHAPE };

    fn encode(&self, flags: &B) -> Result<i64, Error> {
        let bits = column_bits(flags).ok_or_else(|| {
            Error::lossy("a flag above bit 63 does not fit in an integer column; renumber it")
        })?;
        from_known_bits::<B>(bits).map(|_| bits).map_err(|error| Error::lossy(error.message()))
    }

    fn decode(&self, bits: &i64) -> Result<B, Error> {
        from_known_bits(without_sign_extension(*bits, all_bits::<B>()))
    }
}

/// Returns the bits as a column holds them, with bit 63 as the sign. Returns `None` if they do not
/// fit.
#[cfg(feature = "bitflags")]
fn column_bits<B: bitflags::Flags<Bits: TryInto<i128>>>(flags: &B) -> Option<i64> {
    let bits = flags.bits().try_into().ok()?;
    i64::try_from(bits).or_else(|_| u64::try_from(bits).map(u64::cast_signed)).ok()
}

#[cfg(feature = "bitflags")]
fn all_bits<B: bitflags::Flags<Bits: TryInto<i128>>>() -> u64 {
    column_bits(&B::all()).map_or(u64::MAX, i64::cast_unsigned)
}

#[cfg(feature = "bitflags")]
fn from_known_bits<B: bitflags::Flags<Bits: TryFrom<i128> + TryInto<i128>>>(
    bits: i64,
) -> Result<B, Error> {
    let typed =
        B::Bits::try_from(bits.into()).or_else(|_| B::Bits::try_from(bits.cast_unsigned().into()));
    typed.ok().and_then(B::from_bits).ok_or_else(|| {
        unknown_flag(bits.cast_unsigned() & !all_bits::<B>(), super::display::short_name::<B>())
    })
}
