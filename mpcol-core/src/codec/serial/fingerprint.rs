//! A hash of all that a value shows to serde, which no order of a collection's items changes.
//!
//! Comparing bytes would take a `HashMap` for changed, and `Some(None)` for the `None` that it becomes.

use std::cell::Cell;
use std::fmt::{self, Display};

use serde::ser::{self, Serialize, Serializer};

use super::bounded::{MAX_DEPTH, TOO_DEEP};
use crate::Error;
use crate::codec::read_back::Stored;

/// Refuses a value that is nested too deeply to be read. It computes no hash.
pub(super) fn check_depth<T: Serialize>(value: &T) -> Result<(), Error> {
    let has_fields = &Cell::new(false);
    value
        .serialize(Hasher::<false> { hash: 0, depth: MAX_DEPTH, has_fields })
        .map(drop)
        .map_err(Error::lossy)
}

/// Compares what two values show to serde.
pub(super) fn compare<T: Serialize>(one: &T, other: &T) -> Stored {
    let has_fields = &Cell::new(false);
    let hash =
        |value: &T| value.serialize(Hasher::<true> { hash: 0, depth: MAX_DEPTH, has_fields }).ok();
    match hash(one).zip(hash(other)) {
        // A serializer is not told of `#[serde(skip)]`, so any struct may have such a field.
        Some((one, other)) if one == other && has_fields.get() => Stored::AlikeButForSkippedFields,
        hashes => Stored::alike_if(hashes.is_some_and(|(one, other)| one == other)),
    }
}

#[derive(Debug)]
struct Failure(String);

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the value cannot be written: {}", self.0)
    }
}

impl std::error::Error for Failure {}

impl ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

#[derive(Clone, Copy)]
struct Hasher<'a, const HASHES: bool> {
    hash: u64,
    /// How many more levels there may be.
    depth: u16,
    /// Whether the value has a struct or a variant with fields.
    has_fields: &'a Cell<bool>,
}

type Hashed = Result<u64, Failure>;

impl<const HASHES: bool> Hasher<'_, HASHES> {
    /// One step of SplitMix64.
    #[inline]
    fn with(self, word: u64) -> Self {
        if !HASHES {
            return self;
        }
        let hash = (self.hash ^ word).wrapping_add(0x9E37_79B9_7F4A_7C15);
        let hash = (hash ^ hash >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let hash = (hash ^ hash >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        Self { hash: hash ^ hash >> 31, ..self }
    }

    #[inline]
    fn with_bytes(self, bytes: &[u8]) -> Self {
        if !HASHES {
            return self;
        }
        let (words, rest) = bytes.as_chunks();
        let last = rest.iter().fold(1, |word, byte| word << 8 | u64::from(*byte));
        words.iter().fold(self, |hasher, word| hasher.with(u64::from_le_bytes(*word))).with(last)
    }

    #[inline]
    fn note_fields(self, has_fields: bool) -> Self {
        if HASHES && has_fields {
            self.has_fields.set(true);
        }
        self
    }

    #[inline]
    fn deeper(self, word: u32) -> Result<Self, Failure> {
        let depth = self.depth.checked_sub(1).ok_or_else(|| Failure(TOO_DEEP.into()))?;
        Ok(Self { depth, ..self }.with(word.into()))
    }
}

/// A collection, whose items' hashes are added up.
struct Sum<'a, const HASHES: bool> {
    outer: Hasher<'a, HASHES>,
    /// What the next value starts from: `outer`, with its key.
    next: Hasher<'a, HASHES>,
    sum: u64,
}

impl<'a, const HASHES: bool> Sum<'a, HASHES> {
    fn new(outer: Hasher<'a, HASHES>) -> Self {
        Self { outer, next: outer, sum: 0 }
    }
}

macro_rules! scalars {
    ($($method:ident($value:ident: $type:ty) $bytes:expr;)*) => {$(
        #[inline]
        fn $method(self, $value: $type) -> Hashed {
            // The method's name tells `1_u64` from `1_i64`, and a string from its bytes.
            Ok(self.with_bytes(stringify!($method).as_bytes()).with_bytes(&$bytes[..]).hash)
        }
    )*};
    ($($method:ident($type:ty))*) => { scalars!($($method(number: $type) number.to_le_bytes();)*); };
}

macro_rules! compounds {
    ($($method:ident($($type:ty),* $(; $index:ident)?) $trait:ident $add:ident $($key:ident)?;)*) => {
        macro_rules! openers { () => {$(
            type $trait = Self;

            #[inline]
            fn $method(self, $(_: $type,)* $($index: u32, _: Name,)? _: usize) -> Result<Self, Failure> {
                self.note_fields(stringify!($method) != "serialize_tuple").deeper(0 $(| $index)?)
            }
        )*}; }

        $(impl<const HASHES: bool> ser::$trait for Hasher<'_, HASHES> {
            type Ok = u64;
            type Error = Failure;

            #[inline]
            fn $add<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), Failure> {
                self.hash = value.serialize((*self)$(.with_bytes($key.as_bytes()))?)?;
                Ok(())
            }

            fn end(self) -> Hashed {
                Ok(self.hash)
            }
        })*
    };
}

type Name = &'static str;

compounds! {
    serialize_tuple() SerializeTuple serialize_element;
    serialize_tuple_struct(Name) SerializeTupleStruct serialize_field;
    serialize_tuple_variant(Name; index) SerializeTupleVariant serialize_field;
    serialize_struct(Name) SerializeStruct serialize_field key;
    serialize_struct_variant(Name; index) SerializeStructVariant serialize_field key;
}

impl<'a, const HASHES: bool> Serializer for Hasher<'a, HASHES> {
    type Ok = u64;
    type Error = Failure;
    type SerializeSeq = Sum<'a, HASHES>;
    type SerializeMap = Sum<'a, HASHES>;

    openers!();
    scalars! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_f32(f32) serialize_f64(f64)
    }
    scalars! {
        serialize_bool(value: bool) [u8::from(value)];
        serialize_char(value: char) u32::from(value).to_le_bytes();
        serialize_str(text: &str) text.as_bytes();
        serialize_bytes(bytes: &[u8]) bytes;
        serialize_unit_struct(name: Name) name.as_bytes();
    }

    fn serialize_none(self) -> Hashed {
        Ok(self.with(0).hash)
    }

    fn serialize_unit(self) -> Hashed {
        Ok(self.with(2).hash)
    }

    fn serialize_unit_variant(self, _: Name, index: u32, _: Name) -> Hashed {
        Ok(self.with(index.into()).hash)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Hashed {
        value.serialize(self.deeper(1)?)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Hashed {
        value.serialize(self.deeper(0)?)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        index: u32,
        _: Name,
        value: &T,
    ) -> Hashed {
        value.serialize(self.deeper(index)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Sum<'a, HASHES>, Failure> {
        self.deeper(0).map(Sum::new)
    }

    /// A map of unknown length is a struct with flattened fields.
    fn serialize_map(self, length: Option<usize>) -> Result<Sum<'a, HASHES>, Failure> {
        self.note_fields(length.is_none()).deeper(1).map(Sum::new)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<const HASHES: bool> ser::SerializeSeq for Sum<'_, HASHES> {
    type Ok = u64;
    type Error = Failure;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        self.sum = self.sum.wrapping_add(value.serialize(self.next)?);
        Ok(())
    }

    fn end(self) -> Hashed {
        Ok(self.outer.with(self.sum).hash)
    }
}

impl<const HASHES: bool> ser::SerializeMap for Sum<'_, HASHES> {
    type Ok = u64;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        self.next.hash = key.serialize(self.outer)?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        ser::SerializeSeq::serialize_element(self, value)
    }

    fn end(self) -> Hashed {
        ser::SerializeSeq::end(self)
    }
}
