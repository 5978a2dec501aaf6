//! Hashes everything that a value passes to a serializer, ignoring the order of items in
//! collections.
//!
//! Comparing encoded bytes would be wrong in two ways. A `HashMap` in a new order would count as
//! changed, and a `Some(None)` that reads back as `None` would count as unchanged.

use std::cell::Cell;
use std::fmt::{self, Display};

use serde::ser::{self, Serialize, Serializer};

use super::bounded::{MAX_DEPTH, TOO_DEEP};
use crate::Error;
use crate::codec::read_back::StoredForms;

/// Refuses a value that is nested too deeply to be read. It computes no hash.
pub(super) fn check_depth<T: Serialize>(value: &T) -> Result<(), Error> {
    let has_fields = &Cell::new(false);
    value
        .serialize(Fingerprinter::<false> { hash: 0, levels_left: MAX_DEPTH, has_fields })
        .map(drop)
        .map_err(Error::lossy)
}

/// Compares two values by their fingerprints.
pub(super) fn compare<T: Serialize>(one: &T, other: &T) -> StoredForms {
    let has_fields = &Cell::new(false);
    let hash = |value: &T| {
        value.serialize(Fingerprinter::<true> { hash: 0, levels_left: MAX_DEPTH, has_fields }).ok()
    };
    match hash(one).zip(hash(other)) {
        // A serializer is not told of `#[serde(skip)]`, so any struct may have such a field.
        Some((one, other)) if one == other && has_fields.get() => {
            StoredForms::AlikeButForSkippedFields
        }
        hashes => StoredForms::alike_if(hashes.is_some_and(|(one, other)| one == other)),
    }
}

#[derive(Debug)]
struct FingerprintError(String);

impl Display for FingerprintError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the value cannot be written: {}", self.0)
    }
}

impl std::error::Error for FingerprintError {}

impl ser::Error for FingerprintError {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

/// A serializer that computes a fingerprint. If `HASHES` is false, it only checks the depth.
#[derive(Clone, Copy)]
struct Fingerprinter<'a, const HASHES: bool> {
    hash: u64,
    /// How many more levels of nesting are allowed.
    levels_left: u16,
    /// Whether the value has a struct or a variant with fields.
    has_fields: &'a Cell<bool>,
}

type HashResult = Result<u64, FingerprintError>;

impl<const HASHES: bool> Fingerprinter<'_, HASHES> {
    /// Mixes a word into the hash with one step of SplitMix64.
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
    fn record_fields(self, has_fields: bool) -> Self {
        if HASHES && has_fields {
            self.has_fields.set(true);
        }
        self
    }

    #[inline]
    fn deeper(self, word: u32) -> Result<Self, FingerprintError> {
        let levels_left =
            self.levels_left.checked_sub(1).ok_or_else(|| FingerprintError(TOO_DEEP.into()))?;
        Ok(Self { levels_left, ..self }.with(word.into()))
    }
}

/// Hashes a list or a map. It adds up the hashes of the items, so their order does not matter.
struct UnorderedSum<'a, const HASHES: bool> {
    outer: Fingerprinter<'a, HASHES>,
    /// The starting state for the next value: `outer`, with the entry's key mixed in for a map.
    next: Fingerprinter<'a, HASHES>,
    sum: u64,
}

impl<'a, const HASHES: bool> UnorderedSum<'a, HASHES> {
    fn new(outer: Fingerprinter<'a, HASHES>) -> Self {
        Self { outer, next: outer, sum: 0 }
    }
}

macro_rules! scalars {
    ($($method:ident($value:ident: $type:ty) $bytes:expr;)*) => {$(
        #[inline]
        fn $method(self, $value: $type) -> HashResult {
            // The method's name tells `1_u64` from `1_i64`, and a string from its bytes.
            Ok(self.with_bytes(stringify!($method).as_bytes()).with_bytes(&$bytes[..]).hash)
        }
    )*};
    ($($method:ident($type:ty))*) => { scalars!($($method(number: $type) number.to_le_bytes();)*); };
}

macro_rules! compounds {
    ($($method:ident($($type:ty),* $(; $index:ident)?) $trait:ident $add:ident $($key:ident)?;)*) => {
        macro_rules! compound_methods { () => {$(
            type $trait = Self;

            #[inline]
            fn $method(self, $(_: $type,)* $($index: u32, _: Name,)? _: usize) -> Result<Self, FingerprintError> {
                self.record_fields(stringify!($method) != "serialize_tuple").deeper(0 $(| $index)?)
            }
        )*}; }

        $(impl<const HASHES: bool> ser::$trait for Fingerprinter<'_, HASHES> {
            type Ok = u64;
            type Error = FingerprintError;

            #[inline]
            fn $add<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), FingerprintError> {
                self.hash = value.serialize((*self)$(.with_bytes($key.as_bytes()))?)?;
                Ok(())
            }

            fn end(self) -> HashResult {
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

impl<'a, const HASHES: bool> Serializer for Fingerprinter<'a, HASHES> {
    type Ok = u64;
    type Error = FingerprintError;
    type SerializeSeq = UnorderedSum<'a, HASHES>;
    type SerializeMap = UnorderedSum<'a, HASHES>;

    compound_methods!();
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

    fn serialize_none(self) -> HashResult {
        Ok(self.with(0).hash)
    }

    fn serialize_unit(self) -> HashResult {
        Ok(self.with(2).hash)
    }

    fn serialize_unit_variant(self, _: Name, index: u32, _: Name) -> HashResult {
        Ok(self.with(index.into()).hash)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> HashResult {
        value.serialize(self.deeper(1)?)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> HashResult {
        value.serialize(self.deeper(0)?)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        index: u32,
        _: Name,
        value: &T,
    ) -> HashResult {
        value.serialize(self.deeper(index)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<UnorderedSum<'a, HASHES>, FingerprintError> {
        self.deeper(0).map(UnorderedSum::new)
    }

    /// A map of unknown length is a struct with flattened fields.
    fn serialize_map(
        self,
        length: Option<usize>,
    ) -> Result<UnorderedSum<'a, HASHES>, FingerprintError> {
        self.record_fields(length.is_none()).deeper(1).map(UnorderedSum::new)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<const HASHES: bool> ser::SerializeSeq for UnorderedSum<'_, HASHES> {
    type Ok = u64;
    type Error = FingerprintError;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(
        &mut self,
        value: &T,
    ) -> Result<(), FingerprintError> {
        self.sum = self.sum.wrapping_add(value.serialize(self.next)?);
        Ok(())
    }

    fn end(self) -> HashResult {
        Ok(self.outer.with(self.sum).hash)
    }
}

impl<const HASHES: bool> ser::SerializeMap for UnorderedSum<'_, HASHES> {
    type Ok = u64;
    type Error = FingerprintError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), FingerprintError> {
        self.next.hash = key.serialize(self.outer)?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(
        &mut self,
        value: &T,
    ) -> Result<(), FingerprintError> {
        ser::SerializeSeq::serialize_element(self, value)
    }

    fn end(self) -> HashResult {
        ser::SerializeSeq::end(self)
    }
}
