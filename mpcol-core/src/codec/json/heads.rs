//! Orders a hashed collection before it is written, where the start of each key or item settles the
//! order that sorting its JSON would give.

use std::fmt::Error as Unknown;

use serde::ser::{Impossible, Serialize, Serializer};

/// Up to so many, comparing each with all, with no branch, is quicker than sorting.
const FEW: usize = 8;

/// The first 16 bytes of a text's or an integer's JSON, with zeros after a shorter one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Head(u128);

impl Head {
    #[inline]
    pub(super) fn of_key(key: &impl Serialize) -> Option<Self> {
        key.serialize(PrefixSerializer { is_key: true, wrappers: 4 }).ok()
    }

    #[inline]
    pub(super) fn of_item(item: &impl Serialize) -> Option<Self> {
        item.serialize(PrefixSerializer { is_key: false, wrappers: 4 }).ok()
    }

    /// It ends with the backslash of the first escape, as the rest of that is serde_json's to spell.
    #[inline]
    fn of_text(text: &str) -> Self {
        let (mut head, mut last) = ([0; 16], b'"');
        let [first, rest @ ..] = &mut head;
        *first = b'"';
        let mut slots = rest.iter_mut();
        for (byte, slot) in text.bytes().zip(&mut slots) {
            *slot = byte;
            if matches!(byte, ..b' ' | b'"' | b'\\') {
                (*slot, last) = (b'\\', 0);
                break;
            }
        }
        *slots.next().unwrap_or(&mut 0) = last;
        Self(u128::from_be_bytes(head))
    }

    #[inline]
    fn of_digits(digits: &str) -> Self {
        let mut head = [0; 16];
        head.iter_mut().zip(digits.bytes()).for_each(|(slot, digit)| *slot = digit);
        Self(u128::from_be_bytes(head))
    }
}

/// Writes the items in the order of their heads, and gives their number. It is `None`, and writes
/// nothing, if one has no head or two have the same.
#[inline]
pub(super) fn in_order<T, E>(
    items: impl Iterator<Item = T>,
    head: impl Fn(&T) -> Option<Head>,
    mut write: impl FnMut(&T) -> Result<(), E>,
) -> Option<Result<usize, E>> {
    if items.size_hint().1.is_none_or(|most| most > FEW) {
        let mut all = Vec::with_capacity(items.size_hint().0);
        for item in items {
            all.push((head(&item)?, item));
        }
        all.sort_unstable_by_key(|(head, _)| *head);
        let are_distinct = all.is_sorted_by(|(one, _), (other, _)| one < other);
        let written = || all.iter().try_for_each(|(_, item)| write(item)).map(|()| all.len());
        return are_distinct.then(written);
    }
    let (mut heads, mut slots, mut count) =
        ([Head::default(); FEW], [const { None }; FEW], 0_usize);
    for item in items {
        *heads.get_mut(count)? = head(&item)?;
        *slots.get_mut(count)? = Some(item);
        count = count.wrapping_add(1);
    }
    let (heads, mut sorted) = (heads.get(..count)?, [None; FEW]);
    for (own, item) in heads.iter().zip(&slots) {
        let rank = heads.iter().filter(|other| *other < own).count();
        if std::mem::replace(sorted.get_mut(rank)?, item.as_ref()).is_some() {
            return None;
        }
    }
    Some(sorted.into_iter().map_while(|item| item).try_for_each(write).map(|()| count))
}

/// A serializer that gives a head, and looks into no collection.
struct PrefixSerializer {
    is_key: bool,
    /// How many more newtypes it looks into.
    wrappers: u8,
}

type Name = &'static str;

macro_rules! integers {
    ($($method:ident($type:ty))*) => {$(
        #[inline]
        fn $method(self, integer: $type) -> Result<Head, Unknown> {
            let of = if self.is_key { Head::of_text } else { Head::of_digits };
            Ok(of(itoa::Buffer::new().format(integer)))
        }
    )*};
}

macro_rules! unknown {
    ($($method:ident $(<$value:ident>)? ($($type:ty),*) $(-> $compound:ident)?;)*) => {$(
        $(type $compound = Impossible<Head, Unknown>;)?

        fn $method$(<$value: Serialize + ?Sized>)?(
            self,
            $(_: $type),*
        ) -> Result<unknown!(@ $($compound)?), Unknown> {
            Err(Unknown)
        }
    )*};
    (@) => { Head };
    (@ $compound:ident) => { Self::$compound };
}

impl Serializer for PrefixSerializer {
    type Ok = Head;
    type Error = Unknown;

    #[inline]
    fn serialize_str(self, text: &str) -> Result<Head, Unknown> {
        Ok(Head::of_text(text))
    }

    #[inline]
    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<Head, Unknown> {
        self.serialize_str(variant)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        inner: &T,
    ) -> Result<Head, Unknown> {
        inner.serialize(Self { wrappers: self.wrappers.checked_sub(1).ok_or(Unknown)?, ..self })
    }

    integers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
    }

    unknown! {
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
