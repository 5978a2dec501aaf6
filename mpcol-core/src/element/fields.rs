//! Elements that are stored field by field: derived structs, and tuples.

use std::marker::PhantomData;

use super::scalar::{ScalarSink, ScalarSource};
use super::text::{TextReader, TextWriter};
use super::{Element, Lane, PackSink, PackSource, Packable, TextShape};
use crate::Error;
use crate::native::Scalar;

/// Selects the type that is stored for a field: the field's own type if it is an element, and
/// otherwise a placeholder.
///
/// The derive reports a field that is not an element once. The placeholder prevents the same error
/// at every use of the struct.
pub trait FieldOrFallback<const IS_ELEMENT: bool> {
    /// The field's type, or the placeholder.
    type Part;

    /// Borrows the field as the stored type.
    fn part(&self) -> &Self::Part;
    /// Converts the stored type back to the field.
    fn from_part(part: Self::Part) -> Self;
}

impl<T> FieldOrFallback<true> for T {
    type Part = T;

    #[inline]
    fn part(&self) -> &T {
        self
    }

    #[inline]
    fn from_part(part: T) -> T {
        part
    }
}

impl<T> FieldOrFallback<false> for T {
    type Part = u8;

    fn part(&self) -> &u8 {
        &0
    }

    fn from_part(_: u8) -> T {
        unreachable!("the derive has reported a compile error")
    }
}

/// Provides the members of [`Element`] and [`Packable`] for a field of type `F`, by forwarding to
/// the type that [`FieldOrFallback`] selects.
pub struct ElementField<F, const IS_ELEMENT: bool>(PhantomData<F>);

#[expect(missing_docs, reason = "each is the trait's item of its name")]
impl<F: FieldOrFallback<IS_ELEMENT, Part: Element>, const IS_ELEMENT: bool>
    ElementField<F, IS_ELEMENT>
{
    pub const TEXT: TextShape = F::Part::TEXT;

    #[inline]
    pub fn write(field: &F, writer: &mut TextWriter) -> Result<(), Error> {
        field.part().write(writer)
    }

    #[inline]
    pub fn read(reader: &mut TextReader<'_>) -> Result<F, Error> {
        F::Part::read(reader).map(F::from_part)
    }

    pub const SCALAR: Option<Scalar> = F::Part::__SCALAR;

    #[inline]
    pub fn put(field: &F, sink: &mut impl ScalarSink) -> Result<(), Error> {
        field.part().__write_scalars(sink)
    }

    #[inline]
    pub fn take<'a>(source: &mut impl ScalarSource<'a>) -> Result<F, Error> {
        F::Part::__read_scalars(source).map(F::from_part)
    }
}

#[expect(missing_docs, reason = "each is the trait's item of its name")]
impl<F: FieldOrFallback<IS_ELEMENT, Part: Packable>, const IS_ELEMENT: bool>
    ElementField<F, IS_ELEMENT>
{
    pub const SIZE: usize = F::Part::SIZE;
    pub const HAS_INVALID_BITS: bool = F::Part::HAS_INVALID_BITS;
    pub const IS_ALL_F64: bool = F::Part::IS_ALL_F64;
    pub const HAS_CONVERSION: bool = F::Part::HAS_CONVERSION;

    pub fn check_conversion(field: &F) -> Result<(), Error> {
        field.part().check_conversion()
    }

    pub fn lanes(lanes: &mut Vec<Lane>) {
        F::Part::lanes(lanes);
    }

    #[inline]
    pub fn pack(field: &F, sink: &mut PackSink<'_>) {
        field.part().pack(sink);
    }

    #[inline]
    pub fn unpack(source: &mut PackSource<'_>) -> F {
        F::from_part(F::Part::unpack(source))
    }

    #[inline]
    pub fn check(source: &mut PackSource<'_>) -> Result<(), Error> {
        F::Part::check(source)
    }
}

/// Expands to the contents of an `Element` or `Packable` impl that handles each field in turn.
///
/// The arguments pair each field's name or index with its [`ElementField`]. `$build` is `struct`,
/// `packed` or `tuple`, and selects how the value is constructed.
#[doc(hidden)]
#[macro_export]
macro_rules! field_by_field {
    (Element $($member:tt: $field:ty),* => $build:tt) => {
        const TEXT: $crate::element::TextShape =
            $crate::element::TextShape::EMPTY$(.then(<$field>::TEXT))*;

        #[inline]
        fn write(
            &self,
            __writer: &mut $crate::element::TextWriter,
        ) -> ::core::result::Result<(), $crate::Error> {
            $(<$field>::write(&$crate::field_by_field!(get $build self.$member), __writer)?;)*
            ::core::result::Result::Ok(())
        }

        #[inline]
        fn read(
            __reader: &mut $crate::element::TextReader<'_>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            ::core::result::Result::Ok(
                $crate::field_by_field!($build $($member: <$field>::read(__reader)?),*)
            )
        }

        const __SCALAR: ::core::option::Option<$crate::native::Scalar> =
            $crate::native::Scalar::common(&[$(<$field>::SCALAR),*]);

        #[inline]
        fn __write_scalars(
            &self,
            __sink: &mut impl $crate::element::scalar::ScalarSink,
        ) -> ::core::result::Result<(), $crate::Error> {
            $(<$field>::put(&$crate::field_by_field!(get $build self.$member), __sink)?;)*
            ::core::result::Result::Ok(())
        }

        #[inline]
        fn __read_scalars<'__s>(
            __source: &mut impl $crate::element::scalar::ScalarSource<'__s>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            ::core::result::Result::Ok(
                $crate::field_by_field!($build $($member: <$field>::take(__source)?),*)
            )
        }
    };
    (Packable $($member:tt: $field:ty),* => $build:tt) => {
        const SIZE: ::core::primitive::usize = 0_usize$(.saturating_add(<$field>::SIZE))*;
        const HAS_INVALID_BITS: ::core::primitive::bool = $(<$field>::HAS_INVALID_BITS)||*;
        const IS_ALL_F64: ::core::primitive::bool = $(<$field>::IS_ALL_F64)&&*;
        const HAS_CONVERSION: ::core::primitive::bool = $(<$field>::HAS_CONVERSION)||*;

        fn check_conversion(&self) -> ::core::result::Result<(), $crate::Error> {
            $(<$field>::check_conversion(&$crate::field_by_field!(get $build self.$member))?;)*
            ::core::result::Result::Ok(())
        }

        fn lanes(__lanes: &mut ::std::vec::Vec<$crate::element::Lane>) {
            $(<$field>::lanes(__lanes);)*
        }

        #[inline]
        fn pack(&self, __sink: &mut $crate::element::PackSink<'_>) {
            $(<$field>::pack(&$crate::field_by_field!(get $build self.$member), __sink);)*
        }

        #[inline]
        fn unpack(__source: &mut $crate::element::PackSource<'_>) -> Self {
            $crate::field_by_field!($build $($member: <$field>::unpack(__source)),*)
        }

        #[inline]
        fn check(
            __source: &mut $crate::element::PackSource<'_>,
        ) -> ::core::result::Result<(), $crate::Error> {
            $(<$field>::check(__source)?;)*
            ::core::result::Result::Ok(())
        }
    };
    // A field of a `repr(packed)` struct may be unaligned, so it is copied before it is borrowed.
    (get packed $field:expr) => { { $field } };
    (get $build:tt $field:expr) => { $field };
    (packed $($member:tt: $value:expr),*) => { Self { $($member: $value),* } };
    (struct $($member:tt: $value:expr),*) => { Self { $($member: $value),* } };
    (tuple $($member:tt: $value:expr),*) => { ($($value,)*) };
}
