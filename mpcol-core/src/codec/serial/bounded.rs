//! A deserializer in front of another, which keeps the input from sizing the stack or memory.

use std::cell::Cell;
use std::fmt::{self, Formatter};

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// The deepest nesting of collections, structs, variants, options and newtypes.
pub(crate) const MAX_DEPTH: u16 = 256;
pub(super) const TOO_DEEP: &str =
    "it is nested more than 256 levels deep, which is not read; flatten it";
const TOO_MANY: &str = "it states more items than it has bytes for";
/// How many items may take no bytes at all, as `()` does under postcard.
const EMPTY_ITEMS: usize = 1 << 16;
/// The most items that a collection is told to make room for before they are read.
const RESERVED_ITEMS: usize = 1024;

pub(super) struct Budget {
    depth: Cell<u16>,
    items: Cell<usize>,
    /// postcard's errors keep no message.
    complaint: Cell<Option<&'static str>>,
}

impl Budget {
    pub(super) fn for_input(length: usize) -> Self {
        Self {
            depth: MAX_DEPTH.into(),
            items: length.saturating_add(EMPTY_ITEMS).into(),
            complaint: None.into(),
        }
    }

    pub(super) fn complaint(&self) -> Option<&'static str> {
        self.complaint.get()
    }

    #[cold]
    fn refuse<E: Error>(&self, complaint: &'static str) -> E {
        self.complaint.set(Some(complaint));
        E::custom(complaint)
    }

    #[inline]
    fn deeper<T, E: Error>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let depth = self.depth.get();
        self.depth.set(depth.checked_sub(1).ok_or_else(|| self.refuse(TOO_DEEP))?);
        let result = read();
        self.depth.set(depth);
        result
    }
}

/// Any of serde's parts of a read, with the budget attached.
pub(super) struct Bounded<'a, T> {
    inner: T,
    budget: &'a Budget,
    /// Whether the input, and not the type, says how many items there are.
    is_open: bool,
}

impl<'a, T> Bounded<'a, T> {
    #[inline]
    pub(super) fn new(inner: T, budget: &'a Budget) -> Self {
        Self { inner, budget, is_open: false }
    }

    #[inline]
    fn count<I, E: Error>(&self, item: Option<I>) -> Result<Option<I>, E> {
        if self.is_open && item.is_some() {
            let left = self.budget.items.get().checked_sub(1);
            self.budget.items.set(left.ok_or_else(|| self.budget.refuse(TOO_MANY))?);
        }
        Ok(item)
    }
}

macro_rules! requests {
    ($is_open:literal: $($method:ident($($argument:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($argument: $type,)* visitor: V) -> Result<V::Value, T::Error> {
            self.inner.$method($($argument,)* Bounded { inner: visitor, budget: self.budget, is_open: $is_open })
        }
    )*};
}

type Name = &'static str;

impl<'de, T: Deserializer<'de>> Deserializer<'de> for Bounded<'_, T> {
    type Error = T::Error;

    requests! { true: deserialize_any() deserialize_ignored_any() deserialize_seq() deserialize_map() }
    requests! { false:
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64() deserialize_unit()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_identifier() deserialize_tuple(len: usize)
        deserialize_unit_struct(name: Name) deserialize_newtype_struct(name: Name)
        deserialize_tuple_struct(name: Name, len: usize)
        deserialize_struct(name: Name, fields: &'static [Name])
        deserialize_enum(name: Name, variants: &'static [Name])
    }

    fn is_human_readable(&self) -> bool {
        self.inner.is_human_readable()
    }
}

macro_rules! visits {
    ($($method:ident($($value:ident: $type:ty)?))*) => {$(
        #[inline]
        fn $method<E: Error>(self $(, $value: $type)?) -> Result<T::Value, E> {
            self.inner.$method($($value)?)
        }
    )*};
    (deeper $($method:ident($access:ident))*) => {$(
        #[inline]
        fn $method<A: $access<'de>>(self, inner: A) -> Result<T::Value, A::Error> {
            let Self { budget, is_open, .. } = self;
            budget.deeper(|| self.inner.$method(Bounded { inner, budget, is_open }))
        }
    )*};
}

impl<'de, T: Visitor<'de>> Visitor<'de> for Bounded<'_, T> {
    type Value = T::Value;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.inner.expecting(formatter)
    }

    visits! {
        visit_bool(v: bool) visit_char(v: char) visit_f32(v: f32) visit_f64(v: f64) visit_none() visit_unit()
        visit_i8(v: i8) visit_i16(v: i16) visit_i32(v: i32) visit_i64(v: i64) visit_i128(v: i128)
        visit_u8(v: u8) visit_u16(v: u16) visit_u32(v: u32) visit_u64(v: u64) visit_u128(v: u128)
        visit_str(v: &str) visit_borrowed_str(v: &'de str) visit_string(v: String)
        visit_bytes(v: &[u8]) visit_borrowed_bytes(v: &'de [u8]) visit_byte_buf(v: Vec<u8>)
    }
    visits! { deeper
        visit_some(Deserializer) visit_newtype_struct(Deserializer)
        visit_seq(SeqAccess) visit_map(MapAccess) visit_enum(EnumAccess)
    }
}

impl<'de, T: DeserializeSeed<'de>> DeserializeSeed<'de> for Bounded<'_, T> {
    type Value = T::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T::Value, D::Error> {
        self.inner.deserialize(Bounded::new(deserializer, self.budget))
    }
}

impl<'de, T: SeqAccess<'de>> SeqAccess<'de> for Bounded<'_, T> {
    type Error = T::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, T::Error> {
        let item = self.inner.next_element_seed(Bounded::new(seed, self.budget))?;
        self.count(item)
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint().map(|stated| stated.min(RESERVED_ITEMS))
    }
}

impl<'de, T: MapAccess<'de>> MapAccess<'de> for Bounded<'_, T> {
    type Error = T::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, T::Error> {
        let key = self.inner.next_key_seed(Bounded::new(seed, self.budget))?;
        self.count(key)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, T::Error> {
        self.inner.next_value_seed(Bounded::new(seed, self.budget))
    }

    fn size_hint(&self) -> Option<usize> {
        self.inner.size_hint().map(|stated| stated.min(RESERVED_ITEMS))
    }
}

impl<'de, 'a, T: EnumAccess<'de>> EnumAccess<'de> for Bounded<'a, T> {
    type Error = T::Error;
    type Variant = Bounded<'a, T::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), T::Error> {
        let (name, variant) = self.inner.variant_seed(Bounded::new(seed, self.budget))?;
        Ok((name, Bounded::new(variant, self.budget)))
    }
}

impl<'de, T: VariantAccess<'de>> VariantAccess<'de> for Bounded<'_, T> {
    type Error = T::Error;

    fn unit_variant(self) -> Result<(), T::Error> {
        self.inner.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, T::Error> {
        self.inner.newtype_variant_seed(Bounded::new(seed, self.budget))
    }

    requests! { false: tuple_variant(len: usize) struct_variant(fields: &'static [Name]) }
}
