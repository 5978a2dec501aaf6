//! The guard's serializers for arrays, structs and maps.

use std::any::type_name;

use serde::ser::{self, Serialize};

use super::{Anywhere, GuardContext, InMapKey, Name};
use crate::codec::json::pass_state::{CollectionKind, PathSegment, RegionRecorder};

/// Serializes a map, or a struct that serde writes as a map because it has flattened fields.
pub(in crate::codec::json) struct GuardedMap<'a, C> {
    inner: C,
    context: GuardContext<'a>,
    recorder: RegionRecorder<'a>,
}

impl<'a, C: ser::SerializeMap> GuardedMap<'a, C> {
    #[inline]
    pub(super) fn new(inner: C, context: GuardContext<'a>, kind: Option<CollectionKind>) -> Self {
        Self { inner, context, recorder: RegionRecorder::new(context.state, kind) }
    }

    /// Writes one entry. If the value is refused, the key is added to the error path.
    #[inline]
    pub(super) fn write_entry<K, V>(&mut self, key: &K, value: &V) -> Result<(), C::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        ser::SerializeMap::serialize_key(self, key)?;
        let result = ser::SerializeMap::serialize_value(self, value);
        self.context
            .with_path(result, || PathSegment::Key(serde_json::to_string(key).unwrap_or_default()))
    }
}

impl<C: ser::SerializeMap> ser::SerializeMap for GuardedMap<'_, C> {
    type Ok = C::Ok;
    type Error = C::Error;

    /// Detects the entries of a map that `tag` or `flatten` hides. serde's derive passes the name
    /// of a tag or a field as a `str`. Keys of any other type beside those come from a hidden map.
    fn serialize_entry<K, V>(&mut self, key: &K, value: &V) -> Result<(), C::Error>
    where
        K: Serialize + ?Sized,
        V: Serialize + ?Sized,
    {
        let is_name = type_name::<K>() == "str";
        self.context.read_back_if(is_name);
        if is_name {
            self.recorder.close();
            self.recorder.kind = None;
        } else if self.context.state.needs_read_back.get() {
            self.recorder.kind = Some(CollectionKind::HiddenMap);
        }
        self.write_entry(key, value)
    }

    #[inline]
    fn serialize_key<K: Serialize + ?Sized>(&mut self, key: &K) -> Result<(), C::Error> {
        self.recorder.start_item();
        self.inner.serialize_key(&self.context.guard::<_, InMapKey>(key))
    }

    #[inline]
    fn serialize_value<V: Serialize + ?Sized>(&mut self, value: &V) -> Result<(), C::Error> {
        self.inner.serialize_value(&self.context.guard::<_, Anywhere>(value))
    }

    #[inline]
    fn end(mut self) -> Result<C::Ok, C::Error> {
        self.recorder.close();
        self.inner.end()
    }
}

/// Serializes an array or a struct.
pub(in crate::codec::json) struct GuardedCompound<'a, C> {
    inner: C,
    context: GuardContext<'a>,
    variant: Option<Name>,
    index: usize,
    /// The name of the first field. It may be serde's `tag`, and a later field with the same name
    /// may then keep the value from reading back.
    first_field: Name,
}

impl<'a, C> GuardedCompound<'a, C> {
    #[inline]
    pub(super) fn new(inner: C, context: GuardContext<'a>, variant: Option<Name>) -> Self {
        Self { inner, context, variant, index: 0, first_field: "" }
    }

    /// Updates the state after an item or a field was written. `key` is the name of a field.
    #[inline(always)]
    fn after_item<E>(&mut self, result: Result<(), E>, key: Option<Name>) -> Result<(), E> {
        if result.is_err() {
            self.context.state.add_to_error_path(
                key.map_or(PathSegment::Index(self.index), PathSegment::Field),
                self.variant,
            );
        }
        match key {
            Some(key) if self.index == 0 => self.first_field = key,
            // Comparing the first bytes usually avoids a call to compare the whole names.
            Some(key) => self.context.read_back_if(
                key.bytes().next() == self.first_field.bytes().next() && key == self.first_field,
            ),
            None => {}
        }
        self.index = self.index.wrapping_add(1);
        result
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($($key:ident)?);)*) => {$(
        impl<C: ser::$trait> ser::$trait for GuardedCompound<'_, C> {
            type Ok = C::Ok;
            type Error = C::Error;

            #[inline(always)]
            fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), C::Error> {
                let result = self.inner.$method($($key,)? &self.context.guard::<_, Anywhere>(value));
                self.after_item(result, None$(.or(Some($key)))?)
            }

            $(
                /// A skipped field is missing when the value is read, which the type may not
                /// accept.
                fn skip_field(&mut self, $key: Name) -> Result<(), C::Error> {
                    self.context.read_back_if(true);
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
