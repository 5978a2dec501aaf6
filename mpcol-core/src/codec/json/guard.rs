//! A serializer in front of serde_json's that stops what it would lose, in the same pass.

use std::cell::Cell;

use serde::ser::{self, Error as _, Serialize, Serializer};

use crate::stored::NUL_REFUSAL;

/// The deepest nesting that serde_json reads.
const MAX_DEPTH: usize = 127;

/// Where a value is. It is a type, and not data, so that passing it to each field costs nothing.
pub(super) trait Place: Copy {
    /// Whether the value is directly inside a `Some`, where `null` would mean `None`.
    const IS_IN_SOME: bool = false;

    /// Notes the index at which a list in this place failed.
    fn failed_at(self, _index: usize) {}
}

#[derive(Clone, Copy)]
struct Nested;

#[derive(Clone, Copy)]
struct InSome;

impl Place for Nested {}

impl Place for InSome {
    const IS_IN_SOME: bool = true;
}

/// The outermost value.
impl Place for &Cell<Option<usize>> {
    fn failed_at(self, index: usize) {
        self.set(Some(index));
    }
}

/// A value, or a serializer, with the checks attached.
pub(super) struct Guarded<T, P> {
    inner: T,
    depth: usize,
    place: P,
}

/// An array or an object that is being written.
pub(super) struct Compound<C, P> {
    inner: C,
    depth: usize,
    place: P,
    index: usize,
}

impl<T, P: Place> Guarded<T, P> {
    #[inline]
    pub(super) fn new(inner: T, depth: usize, place: P) -> Self {
        Self { inner, depth, place }
    }
}

impl<S: Serializer, P: Place> Guarded<S, P> {
    #[inline]
    fn deeper(&self, levels: usize) -> Result<usize, S::Error> {
        let depth = self.depth.saturating_add(levels);
        if depth > MAX_DEPTH { Err(too_deep()) } else { Ok(depth) }
    }

    fn null() -> Result<(), S::Error> {
        if P::IS_IN_SOME {
            return Err(S::Error::custom(
                "a `Some` that serializes as `null` would read back as `None`; use `None`, or an \
                 enum",
            ));
        }
        Ok(())
    }
}

#[cold]
fn too_deep<E: ser::Error>() -> E {
    E::custom(format_args!(
        "the value is nested more than {MAX_DEPTH} levels deep, which cannot be read back; \
         flatten it"
    ))
}

#[cold]
fn not_finite<E: ser::Error>(value: f64) -> E {
    E::custom(format_args!(
        "JSON cannot hold {value}, as it has no NaN or infinity; use an `Option`, or `codec = \
         \"bytes\"` or `\"delimited\"`"
    ))
}

/// Whether an iterable is a `HashMap` or a `HashSet`, whose order differs between equal values.
/// serde gives a serializer nothing but the type to tell by.
fn is_hashed<I>() -> bool {
    let path = std::any::type_name::<I>().split('<').next().unwrap_or_default();
    path.ends_with("::HashMap") || path.ends_with("::HashSet")
}

/// A key or an item that cannot be spelt sorts first, and fails when its turn comes.
fn spelling(value: impl Serialize) -> Option<String> {
    serde_json::to_string(&value).ok()
}

impl<T: Serialize + ?Sized, P: Place> Serialize for Guarded<&T, P> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.inner.serialize(Guarded::new(serializer, self.depth, self.place))
    }
}

macro_rules! pass_on {
    ($($method:ident($($argument:ident: $type:ty),*);)*) => {$(
        #[inline]
        fn $method(self, $($argument: $type),*) -> Result<S::Ok, S::Error> {
            self.inner.$method($($argument),*)
        }
    )*};
}

macro_rules! open {
    ($($method:ident($($argument:ident: $type:ty),*) -> $compound:ident, $levels:literal;)*) => {$(
        type $compound = Compound<S::$compound, P>;

        #[inline]
        fn $method(self, $($argument: $type),*) -> Result<Self::$compound, S::Error> {
            let (depth, place) = (self.deeper($levels)?, self.place);
            Ok(Compound { inner: self.inner.$method($($argument),*)?, depth, place, index: 0 })
        }
    )*};
}

type Name = &'static str;

impl<S: Serializer, P: Place> Serializer for Guarded<S, P> {
    type Ok = S::Ok;
    type Error = S::Error;

    pass_on! {
        serialize_bool(value: bool);
        serialize_i8(value: i8); serialize_i16(value: i16); serialize_i32(value: i32);
        serialize_i64(value: i64); serialize_i128(value: i128);
        serialize_u8(value: u8); serialize_u16(value: u16); serialize_u32(value: u32);
        serialize_u64(value: u64); serialize_u128(value: u128);
        serialize_unit_variant(name: Name, index: u32, variant: Name);
    }

    open! {
        serialize_seq(len: Option<usize>) -> SerializeSeq, 1;
        serialize_tuple(len: usize) -> SerializeTuple, 1;
        serialize_tuple_struct(name: Name, len: usize) -> SerializeTupleStruct, 1;
        serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeTupleVariant, 2;
        serialize_map(len: Option<usize>) -> SerializeMap, 1;
        serialize_struct(name: Name, len: usize) -> SerializeStruct, 1;
        serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeStructVariant, 2;
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result<S::Ok, S::Error> {
        if value.is_finite() {
            self.inner.serialize_f32(value)
        } else {
            Err(not_finite(value.into()))
        }
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<S::Ok, S::Error> {
        if value.is_finite() { self.inner.serialize_f64(value) } else { Err(not_finite(value)) }
    }

    fn serialize_char(self, value: char) -> Result<S::Ok, S::Error> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<S::Ok, S::Error> {
        if value.as_bytes().contains(&0) {
            return Err(S::Error::custom(NUL_REFUSAL));
        }
        self.inner.serialize_str(value)
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<S::Ok, S::Error> {
        self.deeper(1)?;
        self.inner.serialize_bytes(value)
    }

    fn serialize_none(self) -> Result<S::Ok, S::Error> {
        Self::null()?;
        self.inner.serialize_none()
    }

    fn serialize_unit(self) -> Result<S::Ok, S::Error> {
        Self::null()?;
        self.inner.serialize_unit()
    }

    fn serialize_unit_struct(self, _: Name) -> Result<S::Ok, S::Error> {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.inner.serialize_some(&Guarded::new(value, self.depth, InSome))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_newtype_struct(name, &Guarded::new(value, self.depth, self.place))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let value = Guarded::new(value, self.deeper(1)?, Nested);
        self.inner.serialize_newtype_variant(name, index, variant, &value)
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<S::Ok, S::Error> {
        fn write<S: Serializer>(
            serializer: S,
            items: impl IntoIterator<Item: Serialize>,
        ) -> Result<S::Ok, S::Error> {
            let mut seq = serializer.serialize_seq(None)?;
            items
                .into_iter()
                .try_for_each(|item| ser::SerializeSeq::serialize_element(&mut seq, &item))?;
            ser::SerializeSeq::end(seq)
        }

        if !is_hashed::<I>() {
            return write(self, items);
        }
        let mut items = Vec::from_iter(items);
        items.sort_by_cached_key(|item| spelling(item));
        write(self, items)
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<S::Ok, S::Error> {
        let mut entries = Vec::from_iter(entries);
        if is_hashed::<I>() {
            entries.sort_by_cached_key(|(key, _)| spelling(key));
        }
        let mut map = self.serialize_map(None)?;
        entries.iter().try_for_each(|(key, value)| {
            ser::SerializeMap::serialize_entry(&mut map, key, value)
        })?;
        ser::SerializeMap::end(map)
    }
}

impl<C, P: Place> Compound<C, P> {
    /// Moves on to the next item, and notes this one's index if it failed.
    #[inline]
    fn counted<E>(&mut self, result: Result<(), E>) -> Result<(), E> {
        if result.is_err() {
            self.place.failed_at(self.index);
        }
        self.index = self.index.wrapping_add(1);
        result
    }
}

macro_rules! compounds {
    ($($trait:ident { $($method:ident($($key:ident)?) $(then $after:ident)?;)* })*) => {$(
        impl<C: ser::$trait, P: Place> ser::$trait for Compound<C, P> {
            type Ok = C::Ok;
            type Error = C::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                    let result = self.inner.$method($($key,)? &Guarded::new(value, self.depth, Nested));
                    $(let result = self.$after(result);)?
                    result
                }
            )*

            #[inline]
            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
            }
        }
    )*};
}

compounds! {
    SerializeSeq { serialize_element() then counted; }
    SerializeTuple { serialize_element() then counted; }
    SerializeTupleStruct { serialize_field(); }
    SerializeTupleVariant { serialize_field(); }
    SerializeMap { serialize_key(); serialize_value(); }
    SerializeStruct { serialize_field(key); }
    SerializeStructVariant { serialize_field(key); }
}
