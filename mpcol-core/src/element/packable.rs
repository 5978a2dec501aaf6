//! Elements of a fixed size, and the cursors that they are written to and read from.

use super::Element;
use crate::Error;

/// An [`Element`] that always has the same size in bytes, so that `codec = "bytes"` can store it.
///
/// For example, `u32` and `(f64, f64)` are packable. `String` and `Option<u32>` are not.
///
/// `#[derive(Element)]` also implements this trait for a struct whose fields are all packable, and
/// for an enum with an integer `repr`, such as `#[repr(u8)]`. Use the trait as a bound in generic
/// code. Do not implement it by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an element, so it cannot be an item of a list",
    label = "not an `mpcol::Element`",
    note = "a type of your own needs `#[derive(mpcol::Element)]`",
    note = "for another crate's type, add `item = \"display\"` if it has `Display` and `FromStr`, or \
            `item = AnElement` if it converts to an element and back, as `Box<str>` does to `String`",
    note = "a type with neither, such as `Duration`, needs `codec = \"json\"`",
    note = "UUIDs, dates and halves need mpcol's feature `uuid`, `chrono`, `time` or `half`"
)]
pub trait Packable: Element {
    /// The number of bytes in one item.
    const SIZE: usize;

    /// Whether some byte patterns are not valid values, so that `check` must run before `unpack`.
    #[doc(hidden)]
    const HAS_INVALID_BITS: bool = false;
    #[doc(hidden)]
    const IS_ALL_F64: bool = false;
    #[doc(hidden)]
    fn lanes(lanes: &mut Vec<Lane>);
    /// Whether a field has `#[element(item = …)]`, so that `check_conversion` must run before
    /// `pack`.
    #[doc(hidden)]
    const HAS_CONVERSION: bool = false;
    #[doc(hidden)]
    fn check_conversion(&self) -> Result<(), Error> {
        Ok(())
    }
    #[doc(hidden)]
    fn pack(&self, sink: &mut PackSink<'_>);
    /// Reads one item from bytes that passed `check`. It cannot fail, so that the loop that unpacks
    /// a list needs no branch.
    #[doc(hidden)]
    fn unpack(source: &mut PackSource<'_>) -> Self;
    #[doc(hidden)]
    fn check(source: &mut PackSource<'_>) -> Result<(), Error> {
        Self::unpack(source);
        Ok(())
    }
}

/// The type of one of the numbers that make up a packed item. The pco container stores these
/// discriminants, so they must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is the primitive type of its name")]
#[repr(u8)]
pub enum Lane {
    U8 = 0x01,
    U16 = 0x02,
    U32 = 0x04,
    U64 = 0x08,
    I8 = 0x11,
    I16 = 0x12,
    I32 = 0x14,
    I64 = 0x18,
    F32 = 0x24,
    F64 = 0x28,
}

/// The byte order of packed numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ByteOrder {
    /// The least significant byte comes first.
    #[default]
    Little,
    /// The most significant byte comes first.
    Big,
}

impl ByteOrder {
    /// Converts little-endian bytes to this order, or back.
    #[inline]
    fn reorder<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self == Self::Big {
            bytes.reverse();
        }
        bytes
    }
}

/// The buffer that one item is packed into. Its length is a constant wherever it is used, so the
/// compiler removes the bounds checks.
#[derive(Debug)]
pub struct PackSink<'a>(&'a mut [u8], ByteOrder);

impl<'a> PackSink<'a> {
    #[inline]
    pub(crate) fn new(slot: &'a mut [u8], order: ByteOrder) -> Self {
        Self(slot, order)
    }

    /// Writes a number, given as little-endian bytes, in the column's byte order.
    #[inline]
    pub(crate) fn put_number<const N: usize>(&mut self, bytes: [u8; N]) {
        self.put(self.1.reorder(bytes));
    }

    #[inline]
    pub(crate) fn put<const N: usize>(&mut self, bytes: [u8; N]) {
        if let Some((slot, rest)) = std::mem::take(&mut self.0).split_first_chunk_mut() {
            *slot = bytes;
            self.0 = rest;
        }
    }
}

/// The unread bytes of one packed item.
#[derive(Clone, Debug)]
pub struct PackSource<'a>(&'a [u8], ByteOrder);

impl<'a> PackSource<'a> {
    #[inline]
    pub(crate) fn new(slot: &'a [u8], order: ByteOrder) -> Self {
        Self(slot, order)
    }

    /// Reads a number in the column's byte order, and returns it as little-endian bytes.
    #[inline]
    pub(crate) fn take_number<const N: usize>(&mut self) -> [u8; N] {
        self.1.reorder(self.take())
    }

    #[inline]
    pub(crate) fn take<const N: usize>(&mut self) -> [u8; N] {
        let (bytes, rest) = self.0.split_first_chunk().unwrap_or((&[0; N], &[]));
        self.0 = rest;
        *bytes
    }
}

/// Implements `Packable` for `$element` by converting it to and from `$repr`, where only some
/// values of `$repr` are valid. `$expected` describes the valid values in the error. `$fallback` is
/// what `unpack` returns for an invalid value, which `check` has already refused.
macro_rules! packed_as {
    ($element:ty as $repr:ty, $expected:literal, $into:expr, $from:expr) => {
        packed_as!($element as $repr, $expected, $into, $from, or Self::default());
    };
    ($element:ty as $repr:ty, $expected:literal, $into:expr, $from:expr, or $fallback:expr) => {
        impl $crate::element::Packable for $element {
            const SIZE: usize = <$repr>::SIZE;
            const HAS_INVALID_BITS: bool = true;

            fn lanes(lanes: &mut Vec<$crate::element::Lane>) {
                <$repr>::lanes(lanes);
            }

            #[inline]
            fn pack(&self, sink: &mut $crate::element::PackSink<'_>) {
                let into: fn(Self) -> $repr = $into;
                into(*self).pack(sink);
            }

            #[inline]
            fn unpack(source: &mut $crate::element::PackSource<'_>) -> Self {
                let from: fn($repr) -> Option<Self> = $from;
                from(<$repr>::unpack(source)).unwrap_or_else(|| $fallback)
            }

            #[inline]
            fn check(source: &mut $crate::element::PackSource<'_>) -> Result<(), $crate::Error> {
                let from: fn($repr) -> Option<Self> = $from;
                let repr = <$repr>::unpack(source);
                from(repr).map(drop).ok_or_else(|| {
                    $crate::Error::malformed(format_args!(
                        "{repr:?} is not {}; the column holds another type",
                        $expected,
                    ))
                })
            }
        }
    };
}
pub(super) use packed_as;

/// Implements `Packable` for types that have `to_le_bytes` and `from_le_bytes`.
macro_rules! little_endian {
    ($($number:ty: [$($lane:ident),*] $($flag:ident)?;)*) => {$(
        impl $crate::element::Packable for $number {
            const SIZE: usize = size_of::<Self>();
            $(const $flag: bool = true;)?

            fn lanes(lanes: &mut Vec<$crate::element::Lane>) {
                lanes.extend([$($crate::element::Lane::$lane),*]);
            }

            #[inline]
            fn pack(&self, sink: &mut $crate::element::PackSink<'_>) {
                sink.put_number(self.to_le_bytes());
            }

            #[inline]
            fn unpack(source: &mut $crate::element::PackSource<'_>) -> Self {
                Self::from_le_bytes(source.take_number())
            }
        }

        $crate::single_item_list!([] $number);
    )*};
}
pub(super) use little_endian;
