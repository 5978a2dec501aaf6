//! `#[element(item = …)]`: a field of another crate's type, which is stored as an element.

use std::marker::PhantomData;

use super::scalar::{ScalarSink, ScalarSource};
use super::text::{TextReader, TextWriter};
use super::{Element, Lane, PackSink, PackSource, Packable, TextShape};
use crate::Error;
use crate::codec::item::ItemConversion;
use crate::native::Scalar;

/// Applies the conversion `V` to the value inside an `Option`.
pub struct InsideOption<V>(PhantomData<V>);

impl<T, V: ItemConversion<T>> ItemConversion<Option<T>> for InsideOption<V> {
    type Element = Option<V::Element>;

    fn to_element(item: &Option<T>) -> Result<Self::Element, Error> {
        item.as_ref().map(V::to_element).transpose()
    }

    fn to_item(element: Self::Element) -> Result<Option<T>, Error> {
        element.map(V::to_item).transpose()
    }
}

/// Selects a field's conversion, or a placeholder if the conversion does not exist. As with
/// [`FieldOrFallback`](super::fields::FieldOrFallback), the placeholder prevents repeated compile
/// errors.
pub trait ConversionOrFallback<F, const CONVERTS: bool> {
    /// The type that is stored for the field.
    type Part;

    /// Converts the field to the stored type.
    fn to_part(field: &F) -> Result<Self::Part, Error>;
    /// Converts the stored type back to the field.
    fn to_field(part: Self::Part) -> Result<F, Error>;
}

impl<F, V: ItemConversion<F>> ConversionOrFallback<F, true> for V {
    type Part = V::Element;

    fn to_part(field: &F) -> Result<V::Element, Error> {
        V::to_element(field)
    }

    fn to_field(part: V::Element) -> Result<F, Error> {
        V::to_item(part)
    }
}

impl<F, V> ConversionOrFallback<F, false> for V {
    type Part = u8;

    fn to_part(_: &F) -> Result<u8, Error> {
        Ok(0)
    }

    fn to_field(_: u8) -> Result<F, Error> {
        Err(Error::custom("the derive has reported a compile error"))
    }
}

/// Compiles only if `V` can convert an `F`. No other code has this bound, so a missing conversion
/// is reported once.
pub const fn require_conversion<F, V: ItemConversion<F>>() {}

/// Provides the members of [`Element`] and [`Packable`] for a field of type `F`, by forwarding to
/// the element that `V` converts the field to.
pub struct ConvertedField<F, V, const CONVERTS: bool>(PhantomData<(F, V)>);

#[expect(missing_docs, reason = "each is the trait's item of its name")]
impl<F, V: ConversionOrFallback<F, CONVERTS, Part: Element>, const CONVERTS: bool>
    ConvertedField<F, V, CONVERTS>
{
    pub const TEXT: TextShape = V::Part::TEXT;
    pub const SCALAR: Option<Scalar> = V::Part::__SCALAR;

    pub fn write(field: &F, writer: &mut TextWriter) -> Result<(), Error> {
        V::to_part(field)?.write(writer)
    }

    pub fn read(reader: &mut TextReader<'_>) -> Result<F, Error> {
        V::Part::read(reader).and_then(V::to_field)
    }

    pub fn put(field: &F, sink: &mut impl ScalarSink) -> Result<(), Error> {
        V::to_part(field)?.__write_scalars(sink)
    }

    pub fn take<'a>(source: &mut impl ScalarSource<'a>) -> Result<F, Error> {
        V::Part::__read_scalars(source).and_then(V::to_field)
    }
}

#[expect(missing_docs, reason = "each is the trait's item of its name")]
impl<F, V: ConversionOrFallback<F, CONVERTS, Part: Packable>, const CONVERTS: bool>
    ConvertedField<F, V, CONVERTS>
{
    pub const SIZE: usize = V::Part::SIZE;
    pub const HAS_INVALID_BITS: bool = true;
    pub const HAS_CONVERSION: bool = true;
    pub const IS_ALL_F64: bool = false;

    pub fn lanes(lanes: &mut Vec<Lane>) {
        V::Part::lanes(lanes);
    }

    pub fn check_conversion(field: &F) -> Result<(), Error> {
        V::to_part(field)?.check_conversion()
    }

    pub fn pack(field: &F, sink: &mut PackSink<'_>) {
        if let Ok(part) = V::to_part(field) {
            part.pack(sink);
        }
    }

    pub fn unpack(source: &mut PackSource<'_>) -> F {
        V::to_field(V::Part::unpack(source))
            .unwrap_or_else(|_| unreachable!("`check` has converted the same bytes"))
    }

    pub fn check(source: &mut PackSource<'_>) -> Result<(), Error> {
        V::Part::check(&mut source.clone())?;
        V::to_field(V::Part::unpack(source)).map(drop)
    }
}
