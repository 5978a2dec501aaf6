//! A serializer that wraps serde_json's. While a value is written, it refuses what JSON would lose,
//! and fills in the [`PassState`].
//!
//! Under `tag`, `untagged` and `flatten`, serde reads through a buffer that supports only string
//! keys and 64-bit numbers. A serializer cannot see those attributes. Any other key or number
//! therefore marks the value as one that must be read back.

mod compound;

use std::any::type_name;
use std::marker::PhantomData;

use serde::ser::{self, Error as _, Serialize, SerializeMap as _, SerializeSeq as _, Serializer};

use self::compound::{GuardedCompound, GuardedMap};
use super::pass_state::{CollectionKind, PassState, PathSegment, RegionRecorder};
use super::presort::{self, SortKey};
use crate::stored::NUL_REFUSAL;

/// The deepest nesting that serde_json reads.
const MAX_LEVELS: u32 = 127;
/// The maximum number of options and newtypes around a value. They use stack space, but add no
/// level of nesting to the JSON.
const MAX_WRAPPERS: u32 = 1024;
/// The only `f32`, apart from its sign, whose shortest digits become a different `f32` when they
/// are parsed as an `f64` first. serde's buffer parses them that way.
const ROUNDS_TWICE: f32 = 7.038_531e-26;

type Name = &'static str;

/// Where a value appears in its parent. This is a type parameter and not a field, so that passing
/// it down costs nothing at run time.
pub(super) trait ValuePosition {
    /// Whether the value is directly inside a `Some`, where `null` would mean `None`.
    const IS_IN_SOME: bool = false;
    const IS_KEY: bool = false;
}

pub(super) struct Anywhere;
struct InSome;
struct InMapKey;

impl ValuePosition for Anywhere {}

impl ValuePosition for InSome {
    const IS_IN_SOME: bool = true;
}

impl ValuePosition for InMapKey {
    const IS_KEY: bool = true;
}

/// What each nested serializer receives. It has only two fields, so that it is passed in registers.
#[derive(Clone, Copy)]
struct GuardContext<'a> {
    state: &'a PassState,
    /// The low 16 bits count the levels of nesting around the value. The high 16 bits count the
    /// options and newtypes.
    depth: u32,
}

/// A value, or a serializer, with the checks attached.
pub(super) struct Guarded<'a, T, P> {
    inner: T,
    context: GuardContext<'a>,
    position: PhantomData<P>,
}

impl<'a, T> Guarded<'a, T, Anywhere> {
    pub(super) fn outermost(inner: T, state: &'a PassState) -> Self {
        GuardContext { state, depth: 0 }.guard(inner)
    }
}

impl<'a> GuardContext<'a> {
    #[inline]
    fn guard<T, P>(self, inner: T) -> Guarded<'a, T, P> {
        Guarded { inner, context: self, position: PhantomData }
    }

    #[inline]
    fn deeper<E: ser::Error>(self, levels: u32, wrappers: u32) -> Result<Self, E> {
        let depth = self.depth.wrapping_add(wrappers << 16 | levels);
        if depth & 0xFFFF > MAX_LEVELS || depth >> 16 > MAX_WRAPPERS {
            return Err(too_deep());
        }
        Ok(Self { depth, ..self })
    }

    #[inline]
    fn read_back_if(self, needs_read_back: bool) {
        if needs_read_back {
            self.state.needs_read_back.set(true);
        }
    }

    /// Writes a hashed collection in sorted order during the fast pass. If the collection cannot be
    /// presorted, an empty error ends the pass, and the recording pass takes over.
    #[inline]
    fn write_sorted<T, E: ser::Error>(
        self,
        items: impl Iterator<Item = T>,
        sort_key: impl Fn(&T) -> Option<SortKey>,
        write: impl FnMut(&T) -> Result<(), E>,
    ) -> Result<(), E> {
        let count =
            presort::write_sorted(items, sort_key, write).unwrap_or_else(|| Err(E::custom("")))?;
        self.state.has_unordered_items.set(self.state.has_unordered_items.get() | (count > 1));
        Ok(())
    }

    /// Adds a segment to the error path if `result` is an error.
    #[inline]
    fn with_path<T, E>(
        self,
        result: Result<T, E>,
        segment: impl FnOnce() -> PathSegment,
    ) -> Result<T, E> {
        if result.is_err() {
            self.state.path.borrow_mut().push(segment());
        }
        result
    }
}

#[cold]
fn too_deep<E: ser::Error>() -> E {
    E::custom(format_args!(
        "the value is nested more than {MAX_LEVELS} levels deep, which cannot be read back; \
         flatten it"
    ))
}

#[cold]
fn not_finite<E: ser::Error>(value: f64) -> E {
    E::custom(format_args!(
        "JSON cannot hold {value}, as it has no NaN or infinity; store `None` in its place"
    ))
}

fn refuse_in_some<P: ValuePosition, E: ser::Error>() -> Result<(), E> {
    if P::IS_IN_SOME {
        return Err(E::custom(
            "a `Some` that serializes as `null` would read back as `None`; use `None`, or an enum",
        ));
    }
    Ok(())
}

/// Returns `Hashed` if `I` is a `HashMap` or a `HashSet`, whose order differs between equal values.
/// A serializer can only tell this from the name of the type.
#[inline]
fn hashed_kind<I>() -> Option<CollectionKind> {
    let name = type_name::<I>();
    let path = name.split_at(name.bytes().position(|byte| byte == b'<').unwrap_or_default()).0;
    (path.ends_with("::HashMap") || path.ends_with("::HashSet")).then_some(CollectionKind::Hashed)
}

impl<T: Serialize + ?Sized, P: ValuePosition> Serialize for Guarded<'_, &T, P> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.inner.serialize(self.context.guard::<S, P>(serializer))
    }
}

macro_rules! scalars {
    ($needs_read_back:expr => $($method:ident($type:ty)),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<S::Ok, S::Error> {
            self.context.read_back_if($needs_read_back);
            self.inner.$method(value)
        }
    )*};
}

macro_rules! compound_methods {
    ($($method:ident($($argument:ident: $type:ty),*) -> $compound:ident, $levels:literal, $variant:expr;)*) => {$(
        type $compound = GuardedCompound<'a, S::$compound>;

        #[inline]
        fn $method(self, $($argument: $type),*) -> Result<Self::$compound, S::Error> {
            let context = self.context.deeper($levels, 0)?;
            Ok(GuardedCompound::new(self.inner.$method($($argument),*)?, context, $variant))
        }
    )*};
}

impl<'a, S: Serializer, P: ValuePosition> Serializer for Guarded<'a, S, P> {
    type Ok = S::Ok;
    type Error = S::Error;

    scalars! { P::IS_KEY =>
        serialize_bool(bool), serialize_i8(i8), serialize_i16(i16), serialize_i32(i32),
        serialize_i64(i64), serialize_u8(u8), serialize_u16(u16), serialize_u32(u32),
        serialize_u64(u64)
    }
    scalars! { true => serialize_i128(i128), serialize_u128(u128) }

    compound_methods! {
        serialize_seq(len: Option<usize>) -> SerializeSeq, 1, None;
        serialize_tuple(len: usize) -> SerializeTuple, 1, None;
        serialize_tuple_struct(name: Name, len: usize) -> SerializeTupleStruct, 1, None;
        serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeTupleVariant, 2, Some(variant);
        serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeStructVariant, 2, Some(variant);
    }

    type SerializeStruct = GuardedCompound<'a, S::SerializeStruct>;
    type SerializeMap = GuardedMap<'a, S::SerializeMap>;

    #[inline]
    fn serialize_struct(self, name: Name, len: usize) -> Result<Self::SerializeStruct, S::Error> {
        let context = self.context.deeper(1, 0)?;
        // serde_json's `RawValue` is a struct whose name begins with `$`. Its text is not checked.
        context.read_back_if(name.starts_with('$'));
        let inner = self.inner.serialize_struct(name, len)?;
        Ok(GuardedCompound::new(inner, context, None))
    }

    /// A map of unknown length is a struct with flattened fields. Real collections arrive through
    /// `collect_map`.
    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeMap, S::Error> {
        let context = self.context.deeper(1, 0)?;
        context.read_back_if(len.is_none());
        Ok(GuardedMap::new(self.inner.serialize_map(len)?, context, None))
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result<S::Ok, S::Error> {
        self.context.read_back_if(P::IS_KEY || value.abs() == ROUNDS_TWICE);
        if value.is_finite() {
            self.inner.serialize_f32(value)
        } else {
            Err(not_finite(value.into()))
        }
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<S::Ok, S::Error> {
        self.context.read_back_if(P::IS_KEY);
        if value.is_finite() { self.inner.serialize_f64(value) } else { Err(not_finite(value)) }
    }

    fn serialize_char(self, value: char) -> Result<S::Ok, S::Error> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<S::Ok, S::Error> {
        let state = self.context.state;
        state.has_text.set(true);
        if !state.is_fast_pass && value.as_bytes().contains(&0) {
            return Err(S::Error::custom(NUL_REFUSAL));
        }
        self.inner.serialize_str(value)
    }

    /// Bytes become an array of numbers, which some types that write bytes cannot read.
    fn serialize_bytes(self, value: &[u8]) -> Result<S::Ok, S::Error> {
        self.context.deeper::<S::Error>(1, 0)?.read_back_if(true);
        self.inner.serialize_bytes(value)
    }

    fn serialize_none(self) -> Result<S::Ok, S::Error> {
        refuse_in_some::<P, _>().and_then(|()| self.inner.serialize_none())
    }

    fn serialize_unit(self) -> Result<S::Ok, S::Error> {
        refuse_in_some::<P, _>().and_then(|()| self.inner.serialize_unit())
    }

    fn serialize_unit_struct(self, _: Name) -> Result<S::Ok, S::Error> {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_unit_variant(
        self,
        name: Name,
        index: u32,
        variant: Name,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_unit_variant(name, index, variant)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.context.read_back_if(P::IS_KEY);
        self.inner.serialize_some(&self.context.deeper(0, 1)?.guard::<_, InSome>(value))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.inner.serialize_newtype_struct(name, &self.context.deeper(0, 1)?.guard::<_, P>(value))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: Name,
        index: u32,
        variant: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        let value = self.context.deeper(1, 0)?.guard::<_, Anywhere>(value);
        let result = self.inner.serialize_newtype_variant(name, index, variant, &value);
        self.context.with_path(result, || PathSegment::Field(variant))
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<S::Ok, S::Error> {
        let context = self.context;
        let kind = hashed_kind::<I>();
        let mut seq = self.serialize_seq(None)?;
        if kind.is_some() && context.state.is_fast_pass {
            let write = |item: &I::Item| seq.serialize_element(item);
            context.write_sorted(items.into_iter(), SortKey::of_item, write)?;
        } else {
            let mut recorder = RegionRecorder::new(context.state, kind);
            for item in items {
                recorder.start_item();
                seq.serialize_element(&item)?;
            }
            recorder.close();
        }
        seq.end()
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<S::Ok, S::Error> {
        let context = self.context.deeper(1, 0)?;
        let mut kind = hashed_kind::<I>();
        let is_presorted = kind.take_if(|_| context.state.is_fast_pass).is_some();
        let mut map = GuardedMap::new(self.inner.serialize_map(None)?, context, kind);
        let mut write = |(key, value): &(K, V)| map.write_entry(key, value);
        if is_presorted {
            context.write_sorted(entries.into_iter(), |(key, _)| SortKey::of_key(key), write)?;
        } else {
            entries.into_iter().try_for_each(|entry| write(&entry))?;
        }
        map.end()
    }
}
