//! Options, arrays and tuples of elements, and the impls that a derived struct shares with tuples.

use super::{Element, Lane, Packable, Sink, Source, TextShape};
use crate::codec::delimited::{Reader, Writer};
use crate::{Error, lone_item};

impl<T: Element> Element for Option<T> {
    const TEXT: TextShape = TextShape { is_optional: true, ..T::TEXT.at_least(0) };

    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        match self {
            Some(value) => writer.some(|writer| value.write(writer)),
            None => writer.none(T::TEXT.parts),
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        if reader.take_none(T::TEXT) { Ok(None) } else { T::read(reader).map(Some) }
    }
}

impl<T: Element, const N: usize> Element for [T; N] {
    const TEXT: TextShape = TextShape {
        parts: T::TEXT.parts.saturating_mul(N),
        ..T::TEXT.at_least(T::TEXT.min_len.saturating_mul(N))
    };

    fn write(&self, writer: &mut Writer) -> Result<(), Error> {
        self.iter().try_for_each(|each| each.write(writer))
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Error> {
        // Stable Rust cannot build an array from results, and a `Vec` would cost each item an
        // allocation.
        let mut slots = [const { None }; N];
        for slot in &mut slots {
            *slot = Some(T::read(reader)?);
        }
        Ok(slots.map(|slot| slot.unwrap_or_else(|| unreachable!("the loop filled every slot"))))
    }
}

impl<T: Packable, const N: usize> Packable for [T; N] {
    const SIZE: usize = T::SIZE.saturating_mul(N);
    const HAS_INVALID_BITS: bool = T::HAS_INVALID_BITS;
    const IS_ALL_F64: bool = T::IS_ALL_F64;

    fn lanes(lanes: &mut Vec<Lane>) {
        (0..N).for_each(|_| T::lanes(lanes));
    }

    #[inline]
    fn pack(&self, sink: &mut Sink<'_>) {
        self.iter().for_each(|each| each.pack(sink));
    }

    #[inline]
    fn unpack(source: &mut Source<'_>) -> Self {
        std::array::from_fn(|_| T::unpack(source))
    }

    #[inline]
    fn check(source: &mut Source<'_>) -> Result<(), Error> {
        (0..N).try_for_each(|_| T::check(source))
    }
}

/// A field as part of an element: itself, or a stand-in if it is no element. The derive reports
/// such a field once, and the stand-in keeps every use of its struct from reporting it again.
pub trait Vetted<const IS_ELEMENT: bool> {
    /// The field's type, or the stand-in.
    type Part;

    /// The field as its part.
    fn part(&self) -> &Self::Part;
    /// The part as the field.
    fn from_part(part: Self::Part) -> Self;
}

impl<T> Vetted<true> for T {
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

impl<T> Vetted<false> for T {
    type Part = u8;

    fn part(&self) -> &u8 {
        &0
    }

    fn from_part(_: u8) -> T {
        unreachable!("the derive has reported a compile error")
    }
}

/// The items of an `Element` or `Packable` impl for a type whose fields follow one another.
#[doc(hidden)]
#[macro_export]
macro_rules! field_by_field {
    (Element $($member:tt: $field:ty, $ok:tt);* => $build:tt) => {
        const TEXT: $crate::element::TextShape =
            $crate::element::TextShape::EMPTY$(.then(<$crate::field_by_field!(part $field, $ok) as $crate::element::Element>::TEXT))*;

        #[inline]
        fn write(
            &self,
            __writer: &mut $crate::codec::delimited::Writer,
        ) -> ::core::result::Result<(), $crate::Error> {
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Element>::write($crate::element::Vetted::<$ok>::part(&self.$member), __writer)?;)*
            ::core::result::Result::Ok(())
        }

        #[inline]
        fn read(
            __reader: &mut $crate::codec::delimited::Reader<'_>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            ::core::result::Result::Ok($crate::field_by_field!(
                $build $($member: $crate::element::Vetted::<$ok>::from_part(
                    <$crate::field_by_field!(part $field, $ok) as $crate::element::Element>::read(__reader)?
                )),*
            ))
        }
    };
    (Packable $($member:tt: $field:ty, $ok:tt);* => $build:tt) => {
        const SIZE: ::core::primitive::usize =
            0_usize$(.saturating_add(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::SIZE))*;
        const HAS_INVALID_BITS: ::core::primitive::bool =
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::HAS_INVALID_BITS)||*;
        const IS_ALL_F64: ::core::primitive::bool =
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::IS_ALL_F64)&&*;

        fn lanes(__lanes: &mut ::std::vec::Vec<$crate::element::Lane>) {
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::lanes(__lanes);)*
        }

        #[inline]
        fn pack(&self, __sink: &mut $crate::element::Sink<'_>) {
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::pack($crate::element::Vetted::<$ok>::part(&self.$member), __sink);)*
        }

        #[inline]
        fn unpack(__source: &mut $crate::element::Source<'_>) -> Self {
            $crate::field_by_field!(
                $build $($member: $crate::element::Vetted::<$ok>::from_part(
                    <$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::unpack(__source)
                )),*
            )
        }

        #[inline]
        fn check(
            __source: &mut $crate::element::Source<'_>,
        ) -> ::core::result::Result<(), $crate::Error> {
            $(<$crate::field_by_field!(part $field, $ok) as $crate::element::Packable>::check(__source)?;)*
            ::core::result::Result::Ok(())
        }
    };
    (part $field:ty, $ok:tt) => { <$field as $crate::element::Vetted<$ok>>::Part };
    (struct $($member:tt: $value:expr),*) => { Self { $($member: $value),* } };
    (tuple $($member:tt: $value:expr),*) => { ($($value,)*) };
}

macro_rules! tuples {
    ([$($index:tt $name:ident)*]) => {};
    ([$($index:tt $name:ident)*] $next_index:tt $next:ident $($rest:tt)*) => {
        impl<$($name: Element,)* $next: Element> Element for ($($name,)* $next,) {
            field_by_field!(Element $($index: $name, true;)* $next_index: $next, true => tuple);
        }

        impl<$($name: Packable,)* $next: Packable> Packable for ($($name,)* $next,) {
            field_by_field!(Packable $($index: $name, true;)* $next_index: $next, true => tuple);
        }

        lone_item!([<$($name,)* $next>] ($($name,)* $next,));
        tuples!([$($index $name)* $next_index $next] $($rest)*);
    };
}

tuples!([] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
