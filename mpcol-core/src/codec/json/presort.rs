//! Sorts a hashed collection before it is written, so that the fast pass need not sort the text.
//!
//! The order must equal the order that sorting the JSON text would produce. This works if the first
//! 16 bytes of JSON tell all keys or items apart. Otherwise the recording pass takes over.

use std::fmt::Error as NoSortKey;

use serde::ser::{Impossible, Serialize, Serializer};

/// For up to this many items, comparing every pair without branches is faster than sorting.
const FEW_ITEMS: usize = 8;

/// The first 16 bytes of the JSON of a string or an integer. Shorter JSON is padded with zeros.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SortKey(u128);

impl SortKey {
    #[inline]
    pub(super) fn of_key(key: &impl Serialize) -> Option<Self> {
        key.serialize(SortKeySerializer { is_key: true, newtypes_left: 4 }).ok()
    }

    #[inline]
    pub(super) fn of_item(item: &impl Serialize) -> Option<Self> {
        item.serialize(SortKeySerializer { is_key: false, newtypes_left: 4 }).ok()
    }

    /// Returns the sort key of a string. The key stops at the backslash of the first escape,
    /// because serde_json decides how the rest of an escape is written.
    #[inline]
    fn of_text(text: &str) -> Self {
        let mut prefix = [0; 16];
        let mut last = b'"';
        let [first, rest @ ..] = &mut prefix;
        *first = b'"';
        let mut slots = rest.iter_mut();
        for (byte, slot) in text.bytes().zip(&mut slots) {
            *slot = byte;
            if matches!(byte, ..b' ' | b'"' | b'\\') {
                *slot = b'\\';
                last = 0;
                break;
            }
        }
        *slots.next().unwrap_or(&mut 0) = last;
        Self(u128::from_be_bytes(prefix))
    }

    #[inline]
    fn of_digits(digits: &str) -> Self {
        let mut prefix = [0; 16];
        prefix.iter_mut().zip(digits.bytes()).for_each(|(slot, digit)| *slot = digit);
        Self(u128::from_be_bytes(prefix))
    }
}

/// Writes the items in the order of their sort keys, and returns their number. Returns `None` and
/// writes nothing if an item has no sort key, or if two sort keys are equal.
#[inline]
pub(super) fn write_sorted<T, E>(
    items: impl Iterator<Item = T>,
    sort_key: impl Fn(&T) -> Option<SortKey>,
    mut write: impl FnMut(&T) -> Result<(), E>,
) -> Option<Result<usize, E>> {
    if items.size_hint().1.is_none_or(|max| max > FEW_ITEMS) {
        let mut all = Vec::with_capacity(items.size_hint().0);
        for item in items {
            all.push((sort_key(&item)?, item));
        }
        all.sort_unstable_by_key(|(sort_key, _)| *sort_key);
        let are_distinct = all.is_sorted_by(|(one, _), (other, _)| one < other);
        let written = || all.iter().try_for_each(|(_, item)| write(item)).map(|()| all.len());
        return are_distinct.then(written);
    }
    let mut sort_keys = [SortKey::default(); FEW_ITEMS];
    let mut slots = [const { None }; FEW_ITEMS];
    let mut count = 0_usize;
    for item in items {
        *sort_keys.get_mut(count)? = sort_key(&item)?;
        *slots.get_mut(count)? = Some(item);
        count = count.wrapping_add(1);
    }
    let sort_keys = sort_keys.get(..count)?;
    let mut sorted = [None; FEW_ITEMS];
    for (key, item) in sort_keys.iter().zip(&slots) {
        let rank = sort_keys.iter().filter(|other| *other < key).count();
        if std::mem::replace(sorted.get_mut(rank)?, item.as_ref()).is_some() {
            return None;
        }
    }
    Some(sorted.into_iter().map_while(|item| item).try_for_each(write).map(|()| count))
}

/// A serializer that returns the [`SortKey`] of a string, an integer or a unit variant. It fails
/// for any other value.
struct SortKeySerializer {
    /// Whether the value is a map key. JSON puts quotes around an integer key.
    is_key: bool,
    /// How many more newtype structs it may unwrap.
    newtypes_left: u8,
}

type Name = &'static str;

macro_rules! integers {
    ($($method:ident($type:ty))*) => {$(
        #[inline]
        fn $method(self, integer: $type) -> Result<SortKey, NoSortKey> {
            let of = if self.is_key { SortKey::of_text } else { SortKey::of_digits };
            Ok(of(itoa::Buffer::new().format(integer)))
        }
    )*};
}

macro_rules! no_sort_key {
    ($($method:ident $(<$value:ident>)? ($($type:ty),*) $(-> $compound:ident)?;)*) => {$(
        $(type $compound = Impossible<SortKey, NoSortKey>;)?

        fn $method$(<$value: Serialize + ?Sized>)?(
            self,
            $(_: $type),*
        ) -> Result<no_sort_key!(@ $($compound)?), NoSortKey> {
            Err(NoSortKey)
        }
    )*};
    (@) => { SortKey };
    (@ $compound:ident) => { Self::$compound };
}

impl Serializer for SortKeySerializer {
    type Ok = SortKey;
    type Error = NoSortKey;

    #[inline]
    fn serialize_str(self, text: &str) -> Result<SortKey, NoSortKey> {
        Ok(SortKey::of_text(text))
    }

    #[inline]
    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<SortKey, NoSortKey> {
        self.serialize_str(variant)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        inner: &T,
    ) -> Result<SortKey, NoSortKey> {
        inner.serialize(Self {
            newtypes_left: self.newtypes_left.checked_sub(1).ok_or(NoSortKey)?,
            ..self
        })
    }

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
    }

    no_sort_key! {
        serialize_bool(bool);
        serialize_char(char);
        serialize_f32(f32);
        serialize_f64(f64);
        serialize_bytes(&[u8]);
        serialize_none();
        serialize_some<T>(&T);
        serialize_unit();
        serialize_unit_struct(Name);
        serialize_newtype_variant<T>(Name, u32, Name, &T);
        serialize_seq(Option<usize>) -> SerializeSeq;
        serialize_tuple(usize) -> SerializeTuple;
        serialize_tuple_struct(Name, usize) -> SerializeTupleStruct;
        serialize_tuple_variant(Name, u32, Name, usize) -> SerializeTupleVariant;
        serialize_map(Option<usize>) -> SerializeMap;
        serialize_struct(Name, usize) -> SerializeStruct;
        serialize_struct_variant(Name, u32, Name, usize) -> SerializeStructVariant;
    }
}
