//! How a value holds the items that `item = …` converts, and the list of the converted items.

use std::marker::PhantomData;

use super::ItemConversion;
use crate::Error;
use crate::list::{Countable, Items, List, only};
use crate::pipeline::Reporter;

/// The value is one item.
pub const SINGLE: u8 = 0;
/// The value is a list of items.
pub const LIST: u8 = 1;
/// The value is a list of `Option`s of items.
pub const OPTIONS: u8 = 2;

/// Returns [`SINGLE`], [`LIST`] or `OPTIONS` for a value.
pub const fn form(is_list: bool, has_options: bool) -> u8 {
    match (is_list, has_options) {
        (false, _) => SINGLE,
        (true, false) => LIST,
        (true, true) => OPTIONS,
    }
}

/// A value that holds its items in the way that `FORM` names.
#[expect(missing_docs, reason = "the constants are those of `Items`")]
pub trait ItemHolder<const FORM: u8>: Sized {
    /// The type that is converted, such as `T` for a `Vec<Option<T>>`.
    type Item;
    /// One entry of the converted list: `Option<E>` for `OPTIONS`, and otherwise `E`.
    type Slot<E>;

    const LEN: Option<usize>;
    const IS_SET: bool;
    const IS_UNORDERED: bool;

    /// Converts each item.
    fn to_slots<V: ItemConversion<Self::Item>>(&self)
    -> Result<Vec<Self::Slot<V::Element>>, Error>;
    /// Converts each element back. With a `skip_reporter`, an element that fails is left out.
    fn from_slots<V: ItemConversion<Self::Item>>(
        slots: Vec<Self::Slot<V::Element>>,
        skip_reporter: Option<Reporter>,
    ) -> Result<Self, Error>;
}

fn convert_each<A, B>(
    items: impl ExactSizeIterator<Item = A>,
    skip_reporter: Option<Reporter>,
    convert: impl Fn(A) -> Result<B, Error>,
) -> Result<Vec<B>, Error> {
    let mut converted = Vec::with_capacity(items.len());
    for (index, item) in items.enumerate() {
        match (convert(item).map_err(|error| error.at_item(index)), skip_reporter) {
            (Err(error), Some(skip_reporter)) => skip_reporter.skipped(error),
            (item, _) => converted.push(item?),
        }
    }
    Ok(converted)
}

impl<T> ItemHolder<SINGLE> for T {
    type Item = T;
    type Slot<E> = E;

    const LEN: Option<usize> = Some(1);
    const IS_SET: bool = false;
    const IS_UNORDERED: bool = false;

    fn to_slots<V: ItemConversion<T>>(&self) -> Result<Vec<V::Element>, Error> {
        Ok(vec![V::to_element(self)?])
    }

    fn from_slots<V: ItemConversion<T>>(
        slots: Vec<V::Element>,
        _: Option<Reporter>,
    ) -> Result<T, Error> {
        V::to_item(only(slots)?)
    }
}

impl<L: List> ItemHolder<LIST> for L {
    type Item = L::Item;
    type Slot<E> = E;

    const LEN: Option<usize> = <L as Items>::LEN;
    const IS_SET: bool = <L as Items>::IS_SET;
    const IS_UNORDERED: bool = <L as Items>::IS_UNORDERED;

    fn to_slots<V: ItemConversion<L::Item>>(&self) -> Result<Vec<V::Element>, Error> {
        convert_each(self.items(), None, V::to_element)
    }

    fn from_slots<V: ItemConversion<L::Item>>(
        slots: Vec<V::Element>,
        skip_reporter: Option<Reporter>,
    ) -> Result<L, Error> {
        L::from_items(convert_each(slots.into_iter(), skip_reporter, V::to_item)?)
    }
}

impl<T, L: List<Item = Option<T>>> ItemHolder<OPTIONS> for L {
    type Item = T;
    type Slot<E> = Option<E>;

    const LEN: Option<usize> = <L as Items>::LEN;
    const IS_SET: bool = <L as Items>::IS_SET;
    const IS_UNORDERED: bool = <L as Items>::IS_UNORDERED;

    fn to_slots<V: ItemConversion<T>>(&self) -> Result<Vec<Option<V::Element>>, Error> {
        convert_each(self.items(), None, |item| item.as_ref().map(V::to_element).transpose())
    }

    fn from_slots<V: ItemConversion<T>>(
        slots: Vec<Option<V::Element>>,
        skip_reporter: Option<Reporter>,
    ) -> Result<L, Error> {
        L::from_items(convert_each(slots.into_iter(), skip_reporter, |slot| {
            slot.map(V::to_item).transpose()
        })?)
    }
}

/// The converted items of an `L`. A codec treats this list like an `L` that holds the elements.
pub struct ConvertedList<L, E, const FORM: u8> {
    pub(super) slots: Vec<E>,
    origin: PhantomData<fn() -> L>,
}

impl<L, E, const FORM: u8> ConvertedList<L, E, FORM> {
    pub(super) fn new(slots: Vec<E>) -> Self {
        Self { slots, origin: PhantomData }
    }
}

impl<L: ItemHolder<FORM>, E, const FORM: u8> Items for ConvertedList<L, E, FORM> {
    type Item = E;
    const LEN: Option<usize> = L::LEN;
    const IS_SET: bool = L::IS_SET;
    const IS_UNORDERED: bool = L::IS_UNORDERED;

    fn items(&self) -> impl ExactSizeIterator<Item = &E> {
        self.slots.iter()
    }
}

impl<L: ItemHolder<FORM>, E, const FORM: u8> List for ConvertedList<L, E, FORM> {
    fn from_items(slots: Vec<E>) -> Result<Self, Error> {
        Ok(Self::new(slots))
    }
}

impl<L: Countable, E, const FORM: u8> Countable for ConvertedList<L, E, FORM> {
    fn count(&self) -> Option<usize> {
        Some(self.slots.len())
    }
}

#[cfg(any(feature = "json", feature = "msgpack", feature = "postcard"))]
mod through_serde {
    use std::fmt::{self, Formatter};

    use serde::de::{SeqAccess, Visitor};
    use serde::ser::SerializeTuple;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{ConvertedList, ItemHolder, SINGLE};
    use crate::element::Element;
    use crate::element::text::Syntax;

    /// Serializes as serde would serialize an `L`. For example, an array is a tuple to serde.
    impl<L: ItemHolder<FORM>, E: Element + Serialize, const FORM: u8> Serialize
        for ConvertedList<L, E, FORM>
    {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            match (self.slots.as_slice(), L::LEN) {
                ([only], _) if FORM == SINGLE => only.serialize(serializer),
                (slots, Some(length)) => {
                    let mut tuple = serializer.serialize_tuple(length)?;
                    slots.iter().try_for_each(|slot| tuple.serialize_element(slot))?;
                    tuple.end()
                }
                (slots, None) if L::IS_UNORDERED => {
                    let mut sorted: Vec<_> = slots.iter().collect();
                    sorted.sort_by_cached_key(|slot| {
                        Syntax::standalone(None).format_item(*slot).ok()
                    });
                    serializer.collect_seq(sorted)
                }
                (slots, None) => serializer.collect_seq(slots),
            }
        }
    }

    impl<'de, L: ItemHolder<FORM>, E: Deserialize<'de>, const FORM: u8> Deserialize<'de>
        for ConvertedList<L, E, FORM>
    {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            match L::LEN {
                _ if FORM == SINGLE => Ok(Self::new(vec![E::deserialize(deserializer)?])),
                Some(length) => deserializer.deserialize_tuple(length, Self::new(Vec::new())),
                None => Vec::deserialize(deserializer).map(Self::new),
            }
        }
    }

    impl<'de, L, E: Deserialize<'de>, const FORM: u8> Visitor<'de> for ConvertedList<L, E, FORM> {
        type Value = Self;

        fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
            formatter.write_str("an array")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
            while let Some(slot) = items.next_element()? {
                self.slots.push(slot);
            }
            Ok(self)
        }
    }
}
