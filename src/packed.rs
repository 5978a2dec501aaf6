//! A `bytes` column that stays packed in memory.

use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::ops::Range;

use mpcol_core::codec::{Shape, bytes};
use mpcol_core::list::Countable;
use mpcol_core::pipeline::{ItemCounter, Options, Pipeline, Spec};
use mpcol_core::stored::{Kind, Raw};
use sqlx::Decode;
use sqlx::error::BoxDynError;

use crate::codec::BytesCodec;
use crate::database::driver;
use crate::search::ability::Searchable;
use crate::{Column, ColumnCodec, Driver, Error, ErrorKind, Packable};

/// A list that stays in the format of the `bytes` codec while it is in memory. Items are decoded
/// only when you access them, and reading or replacing any item takes constant time.
///
/// It implements [`Column`], so a field of this type needs no attribute. To set limits such as
/// `max_items`, add them with `codec = "bytes"`. Two lists are equal if their bytes are equal.
///
/// ```
/// let mut samples: mpcol::Packed<f32> = [1.0, 2.0].into_iter().collect();
/// samples.set(1, 2.5)?;
/// assert_eq!((samples.get(1), samples.get(2)), (Some(2.5), None));
/// # Ok::<(), mpcol::Error>(())
/// ```
pub struct Packed<T> {
    bytes: Vec<u8>,
    item: PhantomData<fn() -> T>,
}

/// A view of a `bytes` column that borrows from the row:
/// `row.try_get::<PackedRef<f32>, _>("samples")`.
///
/// Use it only for columns with no padding, compression, version or `big_endian`. It copies
/// nothing, except in PostgreSQL's simple (unprepared) queries, where bytes arrive as hex.
pub struct PackedRef<'r, T> {
    bytes: Cow<'r, [u8]>,
    item: PhantomData<fn() -> T>,
}

/// Returns the range of bytes that holds the item at `index`.
fn byte_range<T: Packable>(index: usize) -> Option<Range<usize>> {
    let start = index.checked_mul(T::SIZE)?;
    Some(start..start.checked_add(T::SIZE)?)
}

macro_rules! readers {
    ($($packed:ty),*) => {$(
        impl<T: Packable> $packed {
            /// Returns the number of items.
            pub fn len(&self) -> usize {
                self.iter().len()
            }

            /// Returns whether the list has no items.
            pub fn is_empty(&self) -> bool {
                self.bytes.is_empty()
            }

            /// Returns the item at `index`, or `None` if the index is out of bounds.
            pub fn get(&self, index: usize) -> Option<T> {
                self.bytes.get(byte_range::<T>(index)?).map(bytes::unpack)
            }

            /// Returns an iterator that decodes the items one at a time.
            pub fn iter(&self) -> impl ExactSizeIterator<Item = T> + DoubleEndedIterator {
                bytes::unpack_all(&self.bytes)
            }

            /// Returns the encoded bytes of all items.
            pub fn as_bytes(&self) -> &[u8] {
                &self.bytes
            }
        }

        impl<T> Clone for $packed {
            fn clone(&self) -> Self {
                Self { bytes: self.bytes.clone(), item: PhantomData }
            }
        }

        impl<T> PartialEq for $packed {
            fn eq(&self, other: &Self) -> bool {
                self.bytes == other.bytes
            }
        }

        impl<T> Eq for $packed {}

        impl<T: Packable + Debug> Debug for $packed {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.iter()).finish()
            }
        }
    )*};
}

readers!(Packed<T>, PackedRef<'_, T>);

impl<T> Packed<T> {
    /// Creates an empty list.
    pub const fn new() -> Self {
        Self::from_valid_bytes(Vec::new())
    }

    const fn from_valid_bytes(bytes: Vec<u8>) -> Self {
        Self { bytes, item: PhantomData }
    }
}

const FALLIBLE_ITEM_MESSAGE: &str = "this element has a field with `item`, whose conversion may fail, and \
                             `Packed` could not report that here; use a `Vec`";

impl<T: Packable> Packed<T> {
    /// Replaces the item at `index`. Returns an error if the index is out of bounds, or if the item
    /// cannot be converted to its stored form.
    pub fn set(&mut self, index: usize, item: T) -> Result<(), Error> {
        let Some(byte_range) =
            byte_range::<T>(index).and_then(|byte_range| self.bytes.get_mut(byte_range))
        else {
            let message = format!(
                "there is no such item, as the list has {}; use `push` to add one",
                self.len()
            );
            return Err(Error::new(ErrorKind::TooFewItems, message)
                .at_item(index)
                .in_field("Packed", None));
        };
        item.check_conversion().map_err(|error| error.at_item(index).in_field("Packed", None))?;
        bytes::pack(&item, byte_range);
        Ok(())
    }

    /// Adds an item at the end.
    pub fn push(&mut self, item: T) {
        const { assert!(!T::HAS_CONVERSION, "{}", FALLIBLE_ITEM_MESSAGE) };
        let start = self.bytes.len();
        self.bytes.resize(start + T::SIZE, 0);
        bytes::pack(&item, &mut self.bytes[start..]);
    }
}

impl<T> Default for Packed<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Packable> Extend<T> for Packed<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        self.bytes.reserve(items.size_hint().0.saturating_mul(T::SIZE));
        items.for_each(|item| self.push(item));
    }
}

impl<T: Packable> FromIterator<T> for Packed<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut packed = Self::new();
        packed.extend(items);
        packed
    }
}

impl<T: Packable> From<&[T]> for Packed<T> {
    fn from(items: &[T]) -> Self {
        const { assert!(!T::HAS_CONVERSION, "{}", FALLIBLE_ITEM_MESSAGE) };
        Self::from_valid_bytes(bytes::pack_all(items.iter()))
    }
}

impl<T: Packable> From<Vec<T>> for Packed<T> {
    fn from(items: Vec<T>) -> Self {
        items.as_slice().into()
    }
}

impl<T> From<PackedRef<'_, T>> for Packed<T> {
    fn from(borrowed: PackedRef<'_, T>) -> Self {
        Self::from_valid_bytes(borrowed.bytes.into_owned())
    }
}

impl<T: Packable> Countable for Packed<T> {
    fn count(&self) -> Option<usize> {
        Some(self.len())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Packable> ColumnCodec<Packed<T>> for BytesCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = bytes::shape::<T>();

    fn encode(&self, packed: &Packed<T>) -> Result<Vec<u8>, Error> {
        if !self.is_little_endian() {
            return self.encode(&Vec::from_iter(packed.iter()));
        }
        bytes::refuse_numpy_header::<T>(packed.bytes.clone())
    }

    fn decode(&self, stored: &[u8]) -> Result<Packed<T>, Error> {
        if !self.is_little_endian() {
            return ColumnCodec::<Vec<T>>::decode(self, stored).map(Packed::from);
        }
        bytes::check::<T>(stored).map(|()| Packed::from_valid_bytes(stored.to_vec()))
    }

    fn configure(&mut self, spec: &Spec) {
        *self = spec.shape.codec();
    }
}

impl<T: Packable> Column for Packed<T> {
    type Stored = Vec<u8>;
    const PIPELINE: Pipeline<Self> =
        Pipeline::new::<Self, BytesCodec>("Packed", None, Options::NONE)
            .with_counter(Some(ItemCounter::of::<Self>()))
            .with_default(Some(Self::new));
}

impl<T> Searchable<Self> for Packed<T> {
    type Codec = BytesCodec;
}

crate::__sqlx_impls!([] [T] Packed<T> where T: Packable);

impl<'r, T: Packable> PackedRef<'r, T> {
    const SPEC: Spec = Spec { owner: "PackedRef", ..Spec::new(bytes::shape::<T>(), Kind::Bytes) };

    /// Borrows stored bytes. Returns an error unless they are a whole number of valid items.
    pub fn new(stored: &'r [u8]) -> Result<Self, Error> {
        Self::checked(stored.into())
    }

    fn checked(bytes: Cow<'r, [u8]>) -> Result<Self, Error> {
        bytes::check::<T>(&bytes).map_err(|error| Self::SPEC.locate(error))?;
        Ok(Self { bytes, item: PhantomData })
    }
}

crate::__sqlx_type!([] [T] PackedRef<'_, T>, Self::SPEC, where T: Packable);

impl<'r, DB: Driver, T: Packable> Decode<'r, DB> for PackedRef<'r, T> {
    fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
        let fetched = driver::fetch::<DB>(&Self::SPEC, value)?;
        if fetched.as_raw() == Raw::Null {
            return Err(Self::SPEC.unexpected_null().into());
        }
        Ok(Self::checked(fetched.into_bytes())?)
    }
}
