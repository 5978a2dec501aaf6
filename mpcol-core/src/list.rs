//! The collections that a list codec stores.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use crate::error::Quantity;
use crate::{Error, ErrorKind, MultiPart};

/// A value that can be written as a sequence of items. A single element is a sequence of one item.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a list nor an element, so this codec cannot store it",
    label = "not a list",
    note = "lists are `Vec`, `Box<[T]>`, `Arc<[T]>`, `[T; N]`, `VecDeque`, `BTreeSet` and `HashSet`; a struct \
            of your own needs `#[derive(mpcol::Element)]`",
    note = "`codec = \"json\"` stores anything that serde can"
)]
pub trait Items {
    /// The type of the items.
    type Item;

    /// The number of items, if the type fixes it.
    const LEN: Option<usize> = None;
    /// Whether the collection is a set, which holds a repeated item only once.
    const IS_SET: bool = false;
    /// Whether equal values may iterate in different orders, so that a codec must sort them.
    const IS_UNORDERED: bool = false;

    /// Returns an iterator over the items.
    fn items(&self) -> impl ExactSizeIterator<Item = &Self::Item>;
}

/// [`Items`] that can also be read back.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a list nor an element, so this codec cannot store it",
    label = "not a list",
    note = "lists are `Vec`, `Box<[T]>`, `Arc<[T]>`, `[T; N]`, `VecDeque`, `BTreeSet` and `HashSet`; a struct \
            of your own needs `#[derive(mpcol::Element)]`",
    note = "`codec = \"json\"` stores anything that serde can; an `Option` must be written out on a \
            model's field, not hidden in an alias"
)]
pub trait List: Items + Sized {
    /// Builds the list. Fails if the type has a fixed length and `items` has a different length.
    fn from_items(items: Vec<Self::Item>) -> Result<Self, Error>;
}

/// A collection whose items `min_items` and `max_items` count.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list or a map, so it has no items to count",
    label = "has no items"
)]
pub trait Countable {
    /// The number of items, if the type fixes it.
    const FIXED: Option<usize> = None;

    /// Whether a read drops repeated items, as a set or a map does.
    const DROPS_REPEATS: bool = false;

    /// Returns the number of items, or `None` if the value is an `Option` that is `None`.
    fn count(&self) -> Option<usize>;
}

impl<C: Countable> Countable for Option<C> {
    const FIXED: Option<usize> = C::FIXED;
    const DROPS_REPEATS: bool = C::DROPS_REPEATS;

    fn count(&self) -> Option<usize> {
        self.as_ref()?.count()
    }
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty $(where [$($bound:tt)*])? { $($flag:ident)* } $build:expr;)*) => {$(
        impl<$($generics)*> Items for $list {
            type Item = T;
            $(const $flag: bool = true;)*

            fn items(&self) -> impl ExactSizeIterator<Item = &T> {
                self.iter()
            }
        }

        impl<$($generics)*> List for $list $(where $($bound)*)? {
            fn from_items(items: Vec<T>) -> Result<Self, Error> {
                Ok($build(items))
            }
        }
    )*};
}

lists! {
    [T] Vec<T> {} std::convert::identity;
    [T] Box<[T]> {} Vec::into_boxed_slice;
    [T] Arc<[T]> {} Arc::from;
    [T] VecDeque<T> {} VecDeque::from;
    [T] BTreeSet<T> where [T: Ord] { IS_SET } BTreeSet::from_iter;
    [T, S] HashSet<T, S> where [T: Eq + Hash, S: BuildHasher + Default]
        { IS_SET IS_UNORDERED } HashSet::from_iter;
}

impl<T> Items for [T] {
    type Item = T;

    fn items(&self) -> impl ExactSizeIterator<Item = &T> {
        self.iter()
    }
}

impl<T, const N: usize> Items for [T; N] {
    type Item = T;
    const LEN: Option<usize> = Some(N);

    fn items(&self) -> impl ExactSizeIterator<Item = &T> {
        self.iter()
    }
}

impl<T, const N: usize> List for [T; N] {
    fn from_items(items: Vec<T>) -> Result<Self, Error> {
        // Converting through a `Box` puts a large array on the stack only once.
        match Box::<Self>::try_from(items) {
            Ok(array) => Ok(*array),
            Err(items) => Err(Error::malformed(format_args!(
                "the value has {}, but its type holds exactly {N}; read it into a `Vec`",
                Quantity(items.len(), "item"),
            ))),
        }
    }
}

impl<L: Items + ?Sized> Items for &L {
    type Item = L::Item;
    const LEN: Option<usize> = L::LEN;
    const IS_SET: bool = L::IS_SET;
    const IS_UNORDERED: bool = L::IS_UNORDERED;

    fn items(&self) -> impl ExactSizeIterator<Item = &L::Item> {
        L::items(self)
    }
}

/// Implements `Items` and `List` for an element, so that a single element can be a column's whole
/// value.
#[doc(hidden)]
#[macro_export]
macro_rules! single_item_list {
    ([$($generics:tt)*] $element:ty $(where $($bounds:tt)*)?) => {
        #[automatically_derived]
        impl $($generics)* $crate::list::Items for $element $(where $($bounds)*)? {
            type Item = Self;
            const LEN: ::core::option::Option<::core::primitive::usize> =
                ::core::option::Option::Some(1);

            fn items(&self) -> impl ::core::iter::ExactSizeIterator<Item = &Self> {
                ::core::iter::once(self)
            }
        }

        #[automatically_derived]
        impl $($generics)* $crate::list::List for $element $(where $($bounds)*)? {
            fn from_items(
                __items: ::std::vec::Vec<Self>,
            ) -> ::core::result::Result<Self, $crate::Error> {
                $crate::list::only(__items)
            }
        }
    };
}

/// Returns the only item. Fails unless there is exactly one item.
pub fn only<T>(items: Vec<T>) -> Result<T, Error> {
    <[T; 1]>::from_items(items).map(|[item]| item)
}

macro_rules! countable {
    (drops_repeats $drops_repeats:literal: $([$($generics:tt)*] $collection:ty),*) => {$(
        impl<$($generics)*> Countable for $collection {
            const DROPS_REPEATS: bool = $drops_repeats;

            fn count(&self) -> Option<usize> {
                Some(self.len())
            }
        }
    )*};
}

countable!(drops_repeats false: [T] Vec<T>, [T] Box<[T]>, [T] Arc<[T]>, [T] VecDeque<T>);
countable!(drops_repeats true:
    [T] BTreeSet<T>, [T, S] HashSet<T, S>, [K, V] BTreeMap<K, V>, [K, V, S] HashMap<K, V, S>, [] MultiPart
);

impl<T, const N: usize> Countable for [T; N] {
    const FIXED: Option<usize> = Some(N);

    fn count(&self) -> Option<usize> {
        Some(N)
    }
}

/// Encodes each item separately and sorts the results. A `HashSet` is stored in this order, so that
/// equal sets are stored identically.
pub(crate) fn encode_and_sort<L: Items + ?Sized, F: Ord>(
    list: &L,
    mut encode: impl FnMut(&L::Item) -> Result<F, Error>,
) -> Result<Vec<F>, Error> {
    let encoded =
        list.items().enumerate().map(|(index, item)| encode(item).map_err(|e| e.at_item(index)));
    let mut encoded = encoded.collect::<Result<Vec<F>, Error>>()?;
    encoded.sort_unstable();
    Ok(encoded)
}

/// Returns the maximum number of items to decode from a stored value under `max_items`.
///
/// A stored set may contain repeated items, and be within the limit once they are removed. A
/// collection that drops repeats may therefore have about a million extra items.
pub(crate) const fn max_stored_items(max_items: usize, drops_repeats: bool) -> usize {
    max_items.saturating_add(if drops_repeats { 1 << 20 } else { 0 })
}

#[cold]
pub(crate) fn too_many_items(count: usize, max: usize) -> Error {
    let count = Quantity(count, "item");
    Error::new(
        ErrorKind::TooManyItems,
        format_args!(
            "the value has {count}, but max_items is {max}; remove items, or raise the limit"
        ),
    )
    .with_limit(max, count.0)
}
