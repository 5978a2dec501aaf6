//! A deserializer that wraps another one, and limits how much stack and memory the input can
//! demand.

use std::any::type_name;
use std::cell::Cell;
use std::fmt::{self, Formatter};
use std::marker::PhantomData;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// The deepest nesting of collections, structs, variants, options and newtypes.
pub(crate) const MAX_DEPTH: u16 = 256;
pub(super) const TOO_DEEP: &str =
    "it is nested more than 256 levels deep, which is not read; flatten it";
const TOO_MANY: &str = "it states more items than it has bytes for";
/// How many items may exceed the input's length in bytes. An item can need no bytes at all, as `()`
/// does under postcard.
const MAX_EMPTY_ITEMS: usize = 1 << 16;
/// The maximum size hint, which limits how many items a collection reserves before it reads them.
const MAX_SIZE_HINT: usize = 1024;

/// A binary serde format. Each method handles a stored value whose kind differs from the kind that
/// the Rust type asked for, such as a float for an integer. By default the value is not converted.
pub(crate) trait BinaryFormat {
    const NAME: &str;
    /// Whether each value says what kind it is, so that `deserialize_any` works.
    const STORES_KINDS: bool;

    fn float_for_f32<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        float: f64,
    ) -> Result<V::Value, E> {
        visitor.visit_f64(float)
    }

    fn float_for_integer<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        float: f64,
    ) -> Result<V::Value, E> {
        visitor.visit_f64(float)
    }

    fn text_for_bytes<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        text: &str,
    ) -> Result<V::Value, E> {
        visitor.visit_str(text)
    }

    fn bytes_for_list<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        bytes: &[u8],
    ) -> Result<V::Value, E> {
        visitor.visit_bytes(bytes)
    }

    fn extension_for_date<'de, V: Visitor<'de>, D: Deserializer<'de>>(
        visitor: V,
        extension: D,
    ) -> Result<V::Value, D::Error> {
        visitor.visit_newtype_struct(extension)
    }
}

// The kind of value that a type asked for.
const ANY: u8 = 0;
const F32: u8 = 1;
const INTEGER: u8 = 2;
const TEXT: u8 = 3;
const BYTES: u8 = 4;
const LIST: u8 = 5;

/// The limits that remain during one read, and the reason why the read failed.
pub(super) struct Budget<F> {
    levels_left: Cell<u16>,
    items_left: Cell<usize>,
    /// The message of the limit that was exceeded. It is kept here because postcard's errors drop
    /// it.
    problem: Cell<Option<&'static str>>,
    /// The type that called `deserialize_any`, if the format does not support that.
    asked_for_any: Cell<Option<&'static str>>,
    format: PhantomData<F>,
}

impl<F> Budget<F> {
    pub(super) fn for_input(length: usize) -> Self {
        Self {
            levels_left: MAX_DEPTH.into(),
            items_left: length.saturating_add(MAX_EMPTY_ITEMS).into(),
            problem: None.into(),
            asked_for_any: None.into(),
            format: PhantomData,
        }
    }

    pub(super) fn problem(&self) -> Option<&'static str> {
        self.problem.get()
    }

    pub(super) fn asked_for_any(&self) -> Option<&'static str> {
        self.asked_for_any.get()
    }

    #[cold]
    fn refuse<E: Error>(&self, problem: &'static str) -> E {
        self.problem.set(Some(problem));
        E::custom(problem)
    }

    #[inline]
    fn deeper<T, E: Error>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let levels_left = self.levels_left.get();
        self.levels_left.set(levels_left.checked_sub(1).ok_or_else(|| self.refuse(TOO_DEEP))?);
        let result = read();
        self.levels_left.set(levels_left);
        result
    }
}

/// A serde deserializer, visitor, seed or accessor with the budget attached. For a visitor,
/// `WANTED` is the kind of value that the Rust type asked for.
pub(super) struct Bounded<'a, T, F, const WANTED: u8 = ANY> {
    inner: T,
    budget: &'a Budget<F>,
    /// Whether the input, and not the type, says how many items there are.
    is_variable_len: bool,
}

impl<'a, T, F: BinaryFormat> Bounded<'a, T, F> {
    #[inline]
    pub(super) fn new(inner: T, budget: &'a Budget<F>) -> Self {
        Self { inner, budget, is_variable_len: false }
    }

    /// Charges an item to the budget, if the input decides the number of items.
    #[inline]
    fn charge_item<I, E: Error>(&self, item: Option<I>) -> Result<Option<I>, E> {
        if self.is_variable_len && item.is_some() {
            let left = self.budget.items_left.get().checked_sub(1);
            self.budget.items_left.set(left.ok_or_else(|| self.budget.refuse(TOO_MANY))?);
        }
        Ok(item)
    }
}

macro_rules! deserialize_methods {
    ($is_variable_len:literal $wanted:ident: $($method:ident($($argument:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* visitor: V) -> Result<V::Value, T::Error> {
            let visitor = Bounded::<V, F, $wanted> { inner: visitor, budget: self.budget, is_variable_len: $is_variable_len };
            // rmp-serde's own method would read a byte string as a list of any number type.
            if F::STORES_KINDS && $wanted == LIST {
                return self.inner.deserialize_any(visitor);
            }
            self.inner.$method($($argument,)* visitor)
        }
    )*};
}

type Name = &'static str;

impl<'de, T: Deserializer<'de>, F: BinaryFormat> Deserializer<'de> for Bounded<'_, T, F> {
    type Error = T::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, T::Error> {
        if !F::STORES_KINDS {
            self.budget.asked_for_any.set(Some(type_name::<V::Value>()));
        }
        self.inner.deserialize_any(Bounded::<V, F> {
            inner: visitor,
            budget: self.budget,
            is_variable_len: true,
        })
    }

    deserialize_methods! { true ANY: deserialize_ignored_any() deserialize_map() }
    deserialize_methods! { true LIST: deserialize_seq() }
    deserialize_methods! { false LIST:
        deserialize_tuple(len: usize) deserialize_tuple_struct(name: Name, len: usize)
        deserialize_struct(name: Name, fields: &'static [Name])
    }
    deserialize_methods! { false INTEGER:
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64()
    }
    deserialize_methods! { false F32: deserialize_f32() }
    deserialize_methods! { false TEXT: deserialize_str() deserialize_string() }
    deserialize_methods! { false BYTES: deserialize_bytes() deserialize_byte_buf() }
    deserialize_methods! { false ANY:
        deserialize_bool() deserialize_char() deserialize_f64() deserialize_unit()
        deserialize_i128() deserialize_u128() deserialize_option() deserialize_identifier()
        deserialize_unit_struct(name: Name) deserialize_newtype_struct(name: Name)
        deserialize_enum(name: Name, variants: &'static [Name])
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

macro_rules! visit_methods {
    ($($method:ident($($value:ident: $type:ty)?))*) => {$(
        #[inline]
        fn $method<E: Error>(self $(, $value: $type)?) -> Result<T::Value, E> {
            self.inner.$method($($value)?)
        }
    )*};
    (deeper $($method:ident($access:ident))*) => {$(
        #[inline]
        fn $method<A: $access<'de>>(self, inner: A) -> Result<T::Value, A::Error> {
            let Self { budget, is_variable_len, .. } = self;
            budget.deeper(|| self.inner.$method(Bounded::<A, F> { inner, budget, is_variable_len }))
        }
    )*};
}

impl<'de, T: Visitor<'de>, F: BinaryFormat, const WANTED: u8> Visitor<'de>
    for Bounded<'_, T, F, WANTED>
{
    type Value = T::Value;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.inner.expecting(formatter)
    }

    visit_methods! {
        visit_bool(v: bool) visit_char(v: char) visit_none() visit_unit()
        visit_i8(v: i8) visit_i16(v: i16) visit_i32(v: i32) visit_i64(v: i64) visit_i128(v: i128)
        visit_u8(v: u8) visit_u16(v: u16) visit_u32(v: u32) visit_u64(v: u64) visit_u128(v: u128)
        visit_string(v: String) visit_byte_buf(v: Vec<u8>)
    }
    visit_methods! { deeper
        visit_some(Deserializer) visit_seq(SeqAccess) visit_map(MapAccess) visit_enum(EnumAccess)
    }

    #[inline]
    fn visit_f32<E: Error>(self, float: f32) -> Result<T::Value, E> {
        match WANTED {
            INTEGER => F::float_for_integer(self.inner, float.into()),
            _ => self.inner.visit_f32(float),
        }
    }

    #[inline]
    fn visit_f64<E: Error>(self, float: f64) -> Result<T::Value, E> {
        match WANTED {
            INTEGER => F::float_for_integer(self.inner, float),
            F32 => F::float_for_f32(self.inner, float),
            _ => self.inner.visit_f64(float),
        }
    }

    #[inline]
    fn visit_str<E: Error>(self, text: &str) -> Result<T::Value, E> {
        if WANTED == BYTES {
            F::text_for_bytes(self.inner, text)
        } else {
            self.inner.visit_str(text)
        }
    }

    #[inline]
    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<T::Value, E> {
        if WANTED == BYTES { self.visit_str(text) } else { self.inner.visit_borrowed_str(text) }
    }

    #[inline]
    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<T::Value, E> {
        if WANTED == LIST {
            F::bytes_for_list(self.inner, bytes)
        } else {
            self.inner.visit_bytes(bytes)
        }
    }

    #[inline]
    fn visit_borrowed_bytes<E: Error>(self, bytes: &'de [u8]) -> Result<T::Value, E> {
        if WANTED == LIST {
            self.visit_bytes(bytes)
        } else {
            self.inner.visit_borrowed_bytes(bytes)
        }
    }

    /// rmp-serde presents an extension type as a newtype, whatever the Rust type asked for.
    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<T::Value, D::Error> {
        if WANTED == TEXT || WANTED == LIST {
            return F::extension_for_date(self.inner, inner);
        }
        self.budget.deeper(|| self.inner.visit_newtype_struct(Bounded::new(inner, self.budget)))
    }
}

impl<'de, T: DeserializeSeed<'de>, F: BinaryFormat> DeserializeSeed<'de> for Bounded<'_, T, F> {
    type Value = T::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T::Value, D::Error> {
        self.inner.deserialize(Bounded::new(deserializer, self.budget))
    }
}

impl<'de, T: SeqAccess<'de>, F: BinaryFormat> SeqAccess<'de> for Bounded<'_, T, F> {
    type Error = T::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, T::Error> {
        let item = self.inner.next_element_seed(Bounded::new(seed, self.budget))?;
        self.charge_item(item)
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint().map(|stated| stated.min(MAX_SIZE_HINT))
    }
}

impl<'de, T: MapAccess<'de>, F: BinaryFormat> MapAccess<'de> for Bounded<'_, T, F> {
    type Error = T::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, T::Error> {
        let key = self.inner.next_key_seed(Bounded::new(seed, self.budget))?;
        self.charge_item(key)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, T::Error> {
        self.inner.next_value_seed(Bounded::new(seed, self.budget))
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint().map(|stated| stated.min(MAX_SIZE_HINT))
    }
}

impl<'de, 'a, T: EnumAccess<'de>, F: BinaryFormat> EnumAccess<'de> for Bounded<'a, T, F> {
    type Error = T::Error;
    type Variant = Bounded<'a, T::Variant, F>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), T::Error> {
        let (name, variant) = self.inner.variant_seed(Bounded::new(seed, self.budget))?;
        Ok((name, Bounded::new(variant, self.budget)))
    }
}

impl<'de, T: VariantAccess<'de>, F: BinaryFormat> VariantAccess<'de> for Bounded<'_, T, F> {
    type Error = T::Error;

    fn unit_variant(self) -> Result<(), T::Error> {
        self.inner.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, T::Error> {
        self.inner.newtype_variant_seed(Bounded::new(seed, self.budget))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, T::Error> {
        self.inner.tuple_variant(len, Bounded::new(visitor, self.budget))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [Name],
        visitor: V,
    ) -> Result<V::Value, T::Error> {
        self.inner.struct_variant(fields, Bounded::new(visitor, self.budget))
    }
}
