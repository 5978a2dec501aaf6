//! Options, arrays and tuples of elements.

use super::fields::ElementField;
use super::scalar::{Datum, ScalarSink, ScalarSource};
use super::text::{TextReader, TextWriter};
use super::{Element, Lane, PackSink, PackSource, Packable, TextShape};
use crate::list::List;
use crate::native::Scalar;
use crate::{Error, field_by_field, single_item_list};

impl<T: Element> Element for Option<T> {
    const TEXT: TextShape = TextShape { is_optional: true, ..T::TEXT.with_min_len(0) };

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        match self {
            Some(value) => writer.some(|writer| value.write(writer)),
            None => writer.none(T::TEXT.parts),
        }
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        if reader.take_none(T::TEXT) { Ok(None) } else { T::read(reader).map(Some) }
    }

    const __SCALAR: Option<Scalar> =
        if T::TEXT.parts > 1 || T::TEXT.is_optional { None } else { T::__SCALAR };

    #[inline]
    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        match self {
            Some(value) => value.__write_scalars(sink),
            None => sink.put(Datum::Null, self),
        }
    }

    #[inline]
    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        if source.take_null() { Ok(None) } else { T::__read_scalars(source).map(Some) }
    }
}

impl<T: Element, const N: usize> Element for [T; N] {
    const TEXT: TextShape = TextShape {
        parts: T::TEXT.parts.saturating_mul(N),
        is_compound: true,
        ..T::TEXT.with_min_len(T::TEXT.min_len.saturating_mul(N))
    };

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        self.iter().try_for_each(|each| each.write(writer))
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        try_array(|| T::read(reader))
    }

    const __SCALAR: Option<Scalar> = T::__SCALAR;

    #[inline]
    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        self.iter().try_for_each(|each| each.__write_scalars(sink))
    }

    #[inline]
    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        try_array(|| T::__read_scalars(source))
    }
}

/// Builds an array by calling `next` for each entry, and stops at the first error.
///
/// Stable Rust has no `array::try_from_fn`. Only a large array is collected through a `Vec`,
/// because that would cost an allocation for each small item.
#[inline]
fn try_array<T, const N: usize>(
    mut next: impl FnMut() -> Result<T, Error>,
) -> Result<[T; N], Error> {
    if const { size_of::<[T; N]>() > 4096 } {
        return List::from_items((0..N).map(|_| next()).collect::<Result<_, _>>()?);
    }
    let mut slots = [const { None }; N];
    for slot in &mut slots {
        *slot = Some(next()?);
    }
    Ok(slots.map(|slot| slot.unwrap_or_else(|| unreachable!("the loop filled every slot"))))
}

impl<T: Packable, const N: usize> Packable for [T; N] {
    const SIZE: usize = T::SIZE.saturating_mul(N);
    const HAS_INVALID_BITS: bool = T::HAS_INVALID_BITS;
    const HAS_CONVERSION: bool = T::HAS_CONVERSION;
    const IS_ALL_F64: bool = T::IS_ALL_F64;

    fn check_conversion(&self) -> Result<(), Error> {
        self.iter().try_for_each(T::check_conversion)
    }

    fn lanes(lanes: &mut Vec<Lane>) {
        (0..N).for_each(|_| T::lanes(lanes));
    }

    #[inline]
    fn pack(&self, sink: &mut PackSink<'_>) {
        self.iter().for_each(|each| each.pack(sink));
    }

    #[inline]
    fn unpack(source: &mut PackSource<'_>) -> Self {
        std::array::from_fn(|_| T::unpack(source))
    }

    #[inline]
    fn check(source: &mut PackSource<'_>) -> Result<(), Error> {
        (0..N).try_for_each(|_| T::check(source))
    }
}

/// Implements the element traits for tuples of every length, from one field to all listed fields.
macro_rules! tuples {
    (each $($index:tt $name:ident)*) => {
        impl<$($name: Element),*> Element for ($($name,)*) {
            field_by_field!(Element $($index: ElementField<$name, true>),* => tuple);
        }

        impl<$($name: Packable),*> Packable for ($($name,)*) {
            field_by_field!(Packable $($index: ElementField<$name, true>),* => tuple);
        }

        single_item_list!([<$($name),*>] ($($name,)*));
    };
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $index:tt $name:ident $($rest:tt)*) => {
        tuples!(each $($done)* $index $name);
        tuples!([$($done)* $index $name] $($rest)*);
    };
}

tuples!([] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
