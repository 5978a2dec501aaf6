//! A serializer in front of serde_json's. In the same pass it stops what that would lose, and takes
//! [`Notes`].
//!
//! Under `tag`, `untagged` and `flatten`, serde reads by way of a buffer that has only text keys and
//! 64-bit numbers. A serializer is not told of those attributes, so any such key or number is risky.

mod compound;

use std::any::type_name;
use std::marker::PhantomData;

use serde::ser::{self, Error as _, Serialize, SerializeMap as _, SerializeSeq as _, Serializer};

use self::compound::{Compound, Map};
use super::heads::{self, Head};
use super::notes::{Disorder, Notes, Recorder, Step};
use crate::stored::NUL_REFUSAL;

/// The deepest nesting that serde_json reads.
const MAX_LEVELS: u32 = 127;
/// The most options and newtypes around a value, which take stack but no level.
const MAX_WRAPPERS: u32 = 1024;
/// The one `f32` whose shortest digits give another by way of an `f64`, as in serde's buffer.
const ROUNDS_TWICE: f32 = 7.038_531e-26;

type Name = &'static str;

/// Where a value is. It is a type, and not data, so that passing it to each field costs nothing.
pub(super) trait Position {
    /// Whether the value is directly inside a `Some`, where `null` would mean `None`.
    const IS_IN_SOME: bool = false;
    const IS_KEY: bool = false;
}

pub(super) struct Anywhere;
struct InSome;
struct Key;

impl Position for Anywhere {}

impl Position for InSome {
    const IS_IN_SOME: bool = true;
}

impl Position for Key {
    const IS_KEY: bool = true;
}

/// It has two fields, so that it is passed in registers.
#[derive(Clone, Copy)]
struct Context<'a> {
    notes: &'a Notes,
    /// The levels around the value in its low half, and the wrappers in its high one.
    depth: u32,
}

/// A value, or a serializer, with the checks attached.
pub(super) struct Guarded<'a, T, P> {
    inner: T,
    context: Context<'a>,
    place: PhantomData<P>,
}

impl<'a, T> Guarded<'a, T, Anywhere> {
    pub(super) fn outermost(inner: T, notes: &'a Notes) -> Self {
        Context { notes, depth: 0 }.guard(inner)
    }
}

impl<'a> Context<'a> {
    #[inline]
    fn guard<T, P>(self, inner: T) -> Guarded<'a, T, P> {
        Guarded { inner, context: self, place: PhantomData }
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
    fn risky_if(self, is_risky: bool) {
        if is_risky {
            self.notes.is_risky.set(true);
        }
    }

    /// Writes a hashed collection in a pass that cannot sort it afterwards, or else ends the pass.
    #[inline]
    fn in_order<T, E: ser::Error>(
        self,
        items: impl Iterator<Item = T>,
        head: impl Fn(&T) -> Option<Head>,
        write: impl FnMut(&T) -> Result<(), E>,
    ) -> Result<(), E> {
        let count = heads::in_order(items, head, write).unwrap_or_else(|| Err(E::custom("")))?;
        self.notes.has_runs.set(self.notes.has_runs.get() | (count > 1));
        Ok(())
    }

    /// Adds a step to the path of a value that was refused.
    #[inline]
    fn at<T, E>(self, result: Result<T, E>, step: impl FnOnce() -> Step) -> Result<T, E> {
        if result.is_err() {
            self.notes.path.borrow_mut().push(step());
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

fn refuse_in_some<P: Position, E: ser::Error>() -> Result<(), E> {
    if P::IS_IN_SOME {
        return Err(E::custom(
            "a `Some` that serializes as `null` would read back as `None`; use `None`, or an enum",
        ));
    }
    Ok(())
}

/// Whether an iterable is a `HashMap` or a `HashSet`, whose order differs between equal values.
/// serde gives a serializer nothing but the type to tell by.
#[inline]
fn disorder_of<I>() -> Option<Disorder> {
    let name = type_name::<I>();
    let path = name.split_at(name.bytes().position(|byte| byte == b'<').unwrap_or_default()).0;
    (path.ends_with("::HashMap") || path.ends_with("::HashSet")).then_some(Disorder::Hashed)
}

impl<T: Serialize + ?Sized, P: Position> Serialize for Guarded<'_, &T, P> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.inner.serialize(self.context.guard::<S, P>(serializer))
    }
}

macro_rules! scalars {
    ($is_risky:expr => $($method:ident($type:ty)),*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<S::Ok, S::Error> {
            self.context.risky_if($is_risky);
            self.inner.$method(value)
        }
    )*};
}

macro_rules! open {
    ($($method:ident($($argument:ident: $type:ty),*) -> $compound:ident, $levels:literal, $variant:expr;)*) => {$(
        type $compound = Compound<'a, S::$compound>;

        #[inline]
        fn $method(self, $($argument: $type),*) -> Result<Self::$compound, S::Error> {
            let context = self.context.deeper($levels, 0)?;
            Ok(Compound::new(self.inner.$method($($argument),*)?, context, $variant))
        }
    )*};
}

impl<'a, S: Serializer, P: Position> Serializer for Guarded<'a, S, P> {
    type Ok = S::Ok;
    type Error = S::Error;

    scalars! { P::IS_KEY =>
        serialize_bool(bool), serialize_i8(i8), serialize_i16(i16), serialize_i32(i32),
        serialize_i64(i64), serialize_u8(u8), serialize_u16(u16), serialize_u32(u32),
        serialize_u64(u64)
    }
    scalars! { true => serialize_i128(i128), serialize_u128(u128) }

    open! {
        serialize_seq(len: Option<usize>) -> SerializeSeq, 1, None;
        serialize_tuple(len: usize) -> SerializeTuple, 1, None;
        serialize_tuple_struct(name: Name, len: usize) -> SerializeTupleStruct, 1, None;
        serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeTupleVariant, 2, Some(variant);
        serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize) -> SerializeStructVariant, 2, Some(variant);
    }

    type SerializeStruct = Compound<'a, S::SerializeStruct>;
    type SerializeMap = Map<'a, S::SerializeMap>;

    #[inline]
    fn serialize_struct(self, name: Name, len: usize) -> Result<Self::SerializeStruct, S::Error> {
        let context = self.context.deeper(1, 0)?;
        // serde_json's `RawValue` passes under such a name, unchecked.
        context.risky_if(name.starts_with('$'));
        let inner = self.inner.serialize_struct(name, len)?;
        Ok(Compound::new(inner, context, None))
    }

    /// Collections come by way of `collect_map`. A map of no known length has flattened fields.
    fn serialize_map(self, len: Option<usize>) -> Result<Self::SerializeMap, S::Error> {
        let context = self.context.deeper(1, 0)?;
        context.risky_if(len.is_none());
        Ok(Map::new(self.inner.serialize_map(len)?, context, None))
    }

    #[inline]
    fn serialize_f32(self, value: f32) -> Result<S::Ok, S::Error> {
        self.context.risky_if(P::IS_KEY || value.abs() == ROUNDS_TWICE);
        if value.is_finite() {
            self.inner.serialize_f32(value)
        } else {
            Err(not_finite(value.into()))
        }
    }

    #[inline]
    fn serialize_f64(self, value: f64) -> Result<S::Ok, S::Error> {
        self.context.risky_if(P::IS_KEY);
        if value.is_finite() { self.inner.serialize_f64(value) } else { Err(not_finite(value)) }
    }

    fn serialize_char(self, value: char) -> Result<S::Ok, S::Error> {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    #[inline]
    fn serialize_str(self, value: &str) -> Result<S::Ok, S::Error> {
        let notes = self.context.notes;
        notes.has_text.set(true);
        if !notes.is_fast_pass && value.as_bytes().contains(&0) {
            return Err(S::Error::custom(NUL_REFUSAL));
        }
        self.inner.serialize_str(value)
    }

    /// They become an array of numbers, which not every reader of bytes takes.
    fn serialize_bytes(self, value: &[u8]) -> Result<S::Ok, S::Error> {
        self.context.deeper::<S::Error>(1, 0)?.risky_if(true);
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
    fn serialize_unit_variant(self, name: Name, at: u32, variant: Name) -> Result<S::Ok, S::Error> {
        self.inner.serialize_unit_variant(name, at, variant)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        self.context.risky_if(P::IS_KEY);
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
        self.context.at(result, || Step::Field(variant))
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<S::Ok, S::Error> {
        let (context, disorder) = (self.context, disorder_of::<I>());
        let mut seq = self.serialize_seq(None)?;
        if disorder.is_some() && context.notes.is_fast_pass {
            let write = |item: &I::Item| seq.serialize_element(item);
            context.in_order(items.into_iter(), Head::of_item, write)?;
        } else {
            let mut run = Recorder::new(context.notes, disorder);
            for item in items {
                run.mark();
                seq.serialize_element(&item)?;
            }
            run.close();
        }
        seq.end()
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Result<S::Ok, S::Error> {
        let (context, mut disorder) = (self.context.deeper(1, 0)?, disorder_of::<I>());
        let goes_by_heads = disorder.take_if(|_| context.notes.is_fast_pass).is_some();
        let mut map = Map::new(self.inner.serialize_map(None)?, context, disorder);
        let mut write = |(key, value): &(K, V)| map.entry(key, value);
        if goes_by_heads {
            context.in_order(entries.into_iter(), |(key, _)| Head::of_key(key), write)?;
        } else {
            entries.into_iter().try_for_each(|entry| write(&entry))?;
        }
        map.end()
    }
}
