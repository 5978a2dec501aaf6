//! `codec = "flags"`: a set of options as the bits of one integer.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use super::item::{Converted, ItemHolder, LIST};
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

/// The only other spelling of the bits is with a narrower integer's sign, which such a column needs.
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
impl<L: ItemHolder<LIST>, E: Variants> FlagSet for Converted<L, E, LIST> {
    type Flag = E;
}

impl<S: FlagSet> ColumnCodec<S> for FlagsCodec<false> {
    type Stored = i64;
    const SHAPE: Shape = Shape {
        bits: Some(|| mask(S::Flag::VARIANTS)),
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
        let (bits, mut set) = (unsigned(*bits, mask(S::Flag::VARIANTS)), Vec::new());
        for position in 0..u64::BITS {
            let bit = 1_u64 << position;
            if bits.cast_unsigned() & bit != 0 {
                let index = index_of_discriminant::<S::Flag>(bit);
                set.push(S::Flag::from_index(index.ok_or_else(|| unknown(bit, S::Flag::NAME))?));
            }
        }
        S::from_items(set)
    }
}

const NOT_A_SET: &str = "bits keep no order and no repeats; use a `BTreeSet` or a `HashSet`";
const NOT_POWERS: &str = "`codec = \"flags\"` needs every discriminant of the enum to be a power \
                          of two, up to 1 << 63; write `A = 1, B = 2, C = 4`";

const fn why_unsupported(mut variants: &[Variant]) -> Option<&'static str> {
    while let [variant, rest @ ..] = variants {
        if variant.discriminant.count_ones() != 1
            || variant.discriminant.trailing_zeros() >= u64::BITS
        {
            return Some(NOT_POWERS);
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

/// The sign bit of a narrower integer, if that is the highest of `all` flags. Other programs keep
/// a `u32` in a signed column of that width.
pub fn narrow_sign(all: u64) -> Option<i64> {
    all.checked_ilog2().filter(|highest| [7, 15, 31].contains(highest)).map(|highest| 1 << highest)
}

/// The bits without those that only extend such a sign.
fn unsigned(bits: i64, all: u64) -> i64 {
    match narrow_sign(all) {
        Some(sign) if (sign.wrapping_neg()..0).contains(&bits) => bits.wrapping_add(sign << 1),
        _ => bits,
    }
}

/// The bit that stands for a variant.
pub fn bit_of<E: Variants>(flag: &E) -> Result<i64, Error> {
    let bit = u64::try_from(variant(flag).discriminant).ok().filter(|bit| bit.is_power_of_two());
    bit.map(u64::cast_signed).ok_or_else(|| Error::lossy(NOT_POWERS))
}

/// Names the lowest of the unknown bits.
fn unknown(bits: u64, owner: &str) -> Error {
    let position = bits.trailing_zeros();
    let value = 1_u64.checked_shl(position).unwrap_or_default();
    Error::malformed(format_args!(
        "bit {position} ({value}) is not a flag of `{owner}`; add the flag"
    ))
}

#[cfg(feature = "bitflags")]
impl<B> ColumnCodec<B> for FlagsCodec<true>
where
    B: bitflags::Flags<Bits: TryFrom<i128> + TryInto<i128>>,
{
    type Stored = i64;
    const SHAPE: Shape = Shape { bits: Some(all_bits::<B>), ..SHAPE };

    fn encode(&self, flags: &B) -> Result<i64, Error> {
        let bits = column_bits(flags).ok_or_else(|| {
            Error::lossy("a flag above bit 63 does not fit in an integer column; renumber it")
        })?;
        known::<B>(bits).map(|_| bits).map_err(|error| Error::lossy(error.message()))
    }

    fn decode(&self, bits: &i64) -> Result<B, Error> {
        known(unsigned(*bits, all_bits::<B>()))
    }
}

/// The bits as a column holds them: bit 63 is its sign.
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
fn known<B: bitflags::Flags<Bits: TryFrom<i128> + TryInto<i128>>>(bits: i64) -> Result<B, Error> {
    let typed =
        B::Bits::try_from(bits.into()).or_else(|_| B::Bits::try_from(bits.cast_unsigned().into()));
    typed.ok().and_then(B::from_bits).ok_or_else(|| {
        unknown(bits.cast_unsigned() & !all_bits::<B>(), super::display::short_name::<B>())
    })
}
