//! The guard's arrays, structs and maps, while they are written.

use std::any::type_name;

use serde::ser::{self, Serialize};

use super::{Anywhere, Context, Key, Name};
use crate::codec::json::notes::{Disorder, Recorder, Step};

/// An object with keys that are not known beforehand, while it is written.
pub(in crate::codec::json) struct Map<'a, C> {
    inner: C,
    context: Context<'a>,
    run: Recorder<'a>,
}

impl<'a, C: ser::SerializeMap> Map<'a, C> {
    #[inline]
    pub(super) fn new(inner: C, context: Context<'a>, disorder: Option<Disorder>) -> Self {
        Self { inner, context, run: Recorder::new(context.notes, disorder) }
    }

    #[inline]
    pub(super) fn entry<K, V>(&mut self, key: &K, value: &V) -> Result<(), C::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        ser::SerializeMap::serialize_key(self, key)?;
        let result = ser::SerializeMap::serialize_value(self, value);
        self.context.at(result, || Step::Key(serde_json::to_string(key).unwrap_or_default()))
    }
}

impl<C: ser::SerializeMap> ser::SerializeMap for Map<'_, C> {
    type Ok = C::Ok;
    type Error = C::Error;

    /// A derive gives a tag's or a field's name as a `str`. The other entries beside those are from
    /// a collection whose type is not shown.
    fn serialize_entry<K, V>(&mut self, key: &K, value: &V) -> Result<(), C::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        let is_name = type_name::<K>() == "str";
        self.context.risky_if(is_name);
        if is_name {
            self.run.close();
            self.run.disorder = None;
        } else if self.context.notes.is_risky.get() {
            self.run.disorder = Some(Disorder::Unseen);
        }
        self.entry(key, value)
    }

    #[inline]
    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<(), C::Error> {
        self.run.mark();
        self.inner.serialize_key(&self.context.guard::<_, Key>(key))
    }

    #[inline]
    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<(), C::Error> {
        self.inner.serialize_value(&self.context.guard::<_, Anywhere>(value))
    }

    #[inline]
    fn end(mut self) -> Result<C::Ok, C::Error> {
        self.run.close();
        self.inner.end()
    }
}

/// An array or a struct, while it is written.
pub(in crate::codec::json) struct Compound<'a, C> {
    inner: C,
    context: Context<'a>,
    variant: Option<Name>,
    index: usize,
    /// The name of the first field, which may be a tag that another repeats.
    first: Name,
}

impl<'a, C> Compound<'a, C> {
    #[inline]
    pub(super) fn new(inner: C, context: Context<'a>, variant: Option<Name>) -> Self {
        Self { inner, context, variant, index: 0, first: "" }
    }

    #[inline(always)]
    fn written<E>(&mut self, result: Result<(), E>, key: Option<Name>) -> Result<(), E> {
        if result.is_err() {
            self.context
                .notes
                .refused(key.map_or(Step::Index(self.index), Step::Field), self.variant);
        }
        match key {
            Some(key) if self.index == 0 => self.first = key,
            // The first bytes settle it with no call.
            Some(key) => self
                .context
                .risky_if(key.bytes().next() == self.first.bytes().next() && key == self.first),
            None => {}
        }
        self.index = self.index.wrapping_add(1);
        result
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($($key:ident)?);)*) => {$(
        impl<C: ser::$trait> ser::$trait for Compound<'_, C> {
            type Ok = C::Ok;
            type Error = C::Error;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                let result = self.inner.$method($($key,)? &self.context.guard::<_, Anywhere>(value));
                self.written(result, None$(.or(Some($key)))?)
            }

            $(
                /// The field is missing on reading too, which it may not be made for.
                fn skip_field(&mut self, $key: Name) -> Result<(), C::Error> {
                    self.context.risky_if(true);
                    self.inner.skip_field($key)
                }
            )?

            #[inline]
            fn end(self) -> Result<C::Ok, C::Error> {
                self.inner.end()
            }
        }
    )*};
}

compounds! {
    SerializeSeq::serialize_element();
    SerializeTuple::serialize_element();
    SerializeTupleStruct::serialize_field();
    SerializeTupleVariant::serialize_field();
    SerializeStruct::serialize_field(key);
    SerializeStructVariant::serialize_field(key);
}
