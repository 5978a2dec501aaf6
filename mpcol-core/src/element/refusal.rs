//! Types that look like elements but are not, each with its own compile error.
//!
//! A trait can have only one message for a missing impl. Each of these types therefore gets an impl
//! that requires one of the traits below, which nothing implements. The compiler then reports the
//! message of the required trait instead.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::sync::Arc;

use super::Element;

/// Declares traits that nothing implements. They exist only for their compile error messages.
#[doc(hidden)]
#[macro_export]
macro_rules! reasons {
    ($($name:ident: $message:literal, $fix:literal;)*) => {$(
        #[doc = $message]
        #[diagnostic::on_unimplemented(message = $message, label = $fix)]
        pub trait $name {}
    )*};
}

reasons! {
    SizedInteger: "`{Self}` differs in size between machines, so it cannot be an item",
        "use a sized integer, such as `u64`, `i64` or `u32`";
    FixedSize: "`{Self}` has no fixed size, so it cannot be an item under `codec = \"bytes\"`",
        "use `codec = \"delimited\"` or `codec = \"json\"`";
    NotOptional: "`codec = \"bytes\"` has no way to store `None`, so `{Self}` cannot be an item",
        "use `codec = \"delimited\"` or `codec = \"json\"`";
    FixedLength: "`{Self}` varies in length, so it cannot be an item of another list",
        "use `codec = \"json\"`, or an array `[T; N]` as the item";
    HasRepr: "the enum `{Self}` needs a sized `repr` to be stored as bytes",
        "put `#[repr(u8)]` on the enum, or use `codec = \"delimited\"` to store its names";
}

/// Expands to placeholder contents for an impl that never runs, because its bounds never hold or
/// because the derive has reported a compile error.
#[doc(hidden)]
#[macro_export]
macro_rules! unreachable_impl {
    (Element) => {
        const TEXT: $crate::element::TextShape = $crate::element::TextShape::TEXT;

        fn write(
            &self,
            _: &mut $crate::element::TextWriter,
        ) -> ::core::result::Result<(), $crate::Error> {
            ::core::unreachable!()
        }

        fn read(
            _: &mut $crate::element::TextReader<'_>,
        ) -> ::core::result::Result<Self, $crate::Error> {
            ::core::unreachable!()
        }
    };
    (Variants) => {
        const NAME: &'static ::core::primitive::str = "";
        const VARIANTS: &'static [$crate::element::variants::Variant] = &[];

        fn index(&self) -> ::core::primitive::usize {
            0
        }

        fn from_index(_: ::core::primitive::usize) -> Self {
            ::core::unreachable!()
        }
    };
    (Packable) => {
        const SIZE: ::core::primitive::usize = 1;

        fn lanes(_: &mut ::std::vec::Vec<$crate::element::Lane>) {}

        fn pack(&self, _: &mut $crate::element::PackSink<'_>) {}

        fn unpack(_: &mut $crate::element::PackSource<'_>) -> Self {
            ::core::unreachable!()
        }
    };
}

// `for<'a>` keeps the compiler from rejecting the false bound here, where it is declared.
macro_rules! refuse {
    ($reason:ident as $trait:ident: $([$($generics:tt)*] $type:ty),*) => {$(
        #[doc(hidden)]
        impl<$($generics)*> super::$trait for $type where for<'a> $type: $reason {
            unreachable_impl!($trait);
        }
    )*};
}

refuse!(SizedInteger as Element: [] usize, [] isize);
refuse!(SizedInteger as Packable: [] usize, [] isize);
refuse!(FixedLength as Element:
    [T] Vec<T>, [T] Box<[T]>, [T] Arc<[T]>, [T] VecDeque<T>, [T] BTreeSet<T>, [T, S] HashSet<T, S>);
refuse!(FixedLength as Packable:
    [T] Vec<T>, [T] Box<[T]>, [T] Arc<[T]>, [T] VecDeque<T>, [T] BTreeSet<T>, [T, S] HashSet<T, S>);
refuse!(NotOptional as Packable: [T: Element] Option<T>);
refuse!(FixedSize as Packable: [] String);
#[cfg(feature = "rust_decimal")]
refuse!(FixedSize as Packable: [] rust_decimal::Decimal);
