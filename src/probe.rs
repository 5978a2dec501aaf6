//! Lets generated code test at compile time whether a type implements a trait, without a bound that
//! could fail.
//!
//! An inherent constant hides a trait's constant of the same name, but only where its impl applies.
//! For example, `Probe::<T>::DEFAULT` is the inherent `Some(T::default)` if `T: Default`, and
//! otherwise the `None` of the trait [`Fallback`]. For a generic parameter, a probe sees only the
//! declared bounds.

use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::str::FromStr;

use mpcol_core::Violations;
use mpcol_core::codec::item::ItemConversion;
#[cfg(feature = "json")]
use mpcol_core::codec::json::plain_list;
use mpcol_core::codec::read_back::Equality;
use mpcol_core::fixed_width::{Cell, CellLayout};
use mpcol_core::list::{Countable, List};
use mpcol_core::pipeline::{Holds, ItemCounter, Pipeline, Spec};
use sqlx::error::BoxDynError;

use crate::model::generated::storage::Plain;
use crate::model::schema::inferred::TypeName;
use crate::model::write::convert::{WriteBack, WritesBack, converts_back_equal};
use crate::{Column, ColumnCodec, ColumnInfo, Element, FixedWidth, Model, SqlType};

/// Has a constant for each test of `T`, or of how `T` relates to `V`.
pub struct Probe<T, V = T>(PhantomData<(T, V)>);

/// The value of each of [`Probe`]'s constants for a type that fails the test.
#[expect(missing_docs, reason = "each is documented where it is overridden")]
pub trait Fallback<T, V> {
    const IS_OPTION: bool = false;
    const IS_ELEMENT: bool = false;
    const IS_BITFLAGS: bool = false;
    const IS_FIXED_WIDTH: bool = false;
    const IS_LIST: bool = false;
    const IS_COLUMN: bool = false;
    const IS_MODEL: bool = false;
    const HAS_FROM_STR: bool = false;
    const HAS_ITEM_CONVERSION: bool = false;
    const TYPE_NAME: Option<TypeName> = None;
    const HAS_OPTIONAL_ITEMS: bool = false;
    const HAS_EQ: bool = false;
    const EQUALITY: Equality<T> = None;
    const CONVERTS_BACK_EQUAL: fn(&T) -> bool = |_| true;
    const CAN_DISPLAY_PARSE_ERROR: bool = false;
    const CAN_DISPLAY_CONVERSION_ERRORS: bool = false;
    const COUNTER: Option<ItemCounter<T>> = None;
    const DEFAULT: Option<fn() -> T> = None;
    const INNER_DEFAULT: Option<fn() -> T> = None;
    const PLAIN: Plain<T> = Plain::UNKNOWN;
    const WRITE_BACK: Option<WriteBack<T, V>> = None;
    const SCHEMA: &'static [ColumnInfo] = &[];
    const VALIDATE: fn(&T, &mut Violations) = |_, _| {};
    const COLUMN_PIPELINE: Option<Pipeline<T>> = None;
    const COLUMN_SPEC: Option<Spec> = None;
    const COLUMN_NAMES: &'static [&'static str] = &[];
    const COMPARING_PIPELINE: Option<Pipeline<T>> = None;
    const READ_BACK_PIPELINE: Option<Pipeline<T>> = None;
    const JSON_PLAIN_LIST: Option<Pipeline<T>> = None;
    const ELEMENT_CELL: Option<Cell<T>> = None;
}

impl<T, V> Fallback<T, V> for Probe<T, V> {}

impl<T> Probe<Option<T>> {
    /// The type is an `Option`, even if it is written as an alias.
    pub const IS_OPTION: bool = true;
}

#[cfg(feature = "bitflags")]
impl<T: bitflags::Flags> Probe<T> {
    /// The type was made by `bitflags!`.
    pub const IS_BITFLAGS: bool = true;
}

impl<T: List> Probe<T> {
    /// The type is a list, or an element.
    pub const IS_LIST: bool = true;
}

impl<T: List<Item = Option<I>>, I> Probe<T> {
    /// The type is a list whose items are `Option`s.
    pub const HAS_OPTIONAL_ITEMS: bool = true;
}

impl<T: PartialEq> Probe<T> {
    /// The type implements `PartialEq`.
    pub const HAS_EQ: bool = true;
    /// Compares two values with the type's `==`.
    pub const EQUALITY: Equality<T> = Some(T::eq);
}

impl<T: PartialEq + TryFrom<V> + WritesBack<V>, V> Probe<T, V> {
    /// Returns whether a field's value is unchanged after a conversion to its `try_from` type and
    /// back.
    pub const CONVERTS_BACK_EQUAL: fn(&T) -> bool = converts_back_equal::<T, V>;
}

/// A probe that also depends on a codec. `C` is the codec, and `T` holds the `V` that it stores.
pub struct CodecProbe<T, V, C>(PhantomData<(T, V, C)>);

impl<T, V, C> Fallback<T, V> for CodecProbe<T, V, C> {}

impl<T: Holds<V>, V: PartialEq, C: ColumnCodec<V> + Default> CodecProbe<T, V, C> {
    /// A pipeline that decodes each value after encoding it, and compares the two with `==`.
    pub const COMPARING_PIPELINE: Option<Pipeline<T>> = Some(Pipeline::comparing::<V, C>());
}

impl<T, C: ColumnCodec<T, Stored = String> + Default> CodecProbe<T, T, C> {
    /// A pipeline that decodes each text after encoding it, to check that it can be read.
    pub const READ_BACK_PIPELINE: Option<Pipeline<T>> = Some(Pipeline::reading_back::<C>());
}

impl<T: FromStr<Err: Display>> Probe<T> {
    /// The type's `FromStr` error implements `Display`.
    pub const CAN_DISPLAY_PARSE_ERROR: bool = true;
}

impl<T: TryInto<V, Error: Display>, V: TryInto<T, Error: Display>> Probe<T, V> {
    /// The errors of the conversions from `T` to `V` and back both implement `Display`.
    pub const CAN_DISPLAY_CONVERSION_ERRORS: bool = true;
}

impl<T: FixedWidth> Probe<T> {
    /// The type is also a fixed-width record.
    pub const IS_FIXED_WIDTH: bool = true;
}

impl<T: Holds<V>, V: Countable> Probe<T, V> {
    /// Counts the items of the collection that the type holds.
    pub const COUNTER: Option<ItemCounter<T>> = Some(ItemCounter::of::<V>());
}

impl<T: Default> Probe<T> {
    /// Returns the type's default value.
    pub const DEFAULT: Option<fn() -> T> = Some(T::default);
}

impl<T: Holds<V>, V: Default> Probe<T, V> {
    /// Returns the default of the inner type `V`, wrapped in a `T`.
    pub const INNER_DEFAULT: Option<fn() -> T> = Some(|| T::from_inner(V::default()));
}

impl<T: SqlType> Probe<T> {
    /// Describes how the type is stored as a plain field, which is a field with no codec.
    pub const PLAIN: Plain<T> = Plain::KNOWN;
}

impl<T: WritesBack<V>, V> Probe<T, V> {
    /// Converts a field's value back to its `try_from` type.
    pub const WRITE_BACK: Option<WriteBack<T, V>> = Some(T::write_back);
}

impl<T: FromStr> Probe<T> {
    /// The type implements `FromStr`.
    pub const HAS_FROM_STR: bool = true;
}

impl<T, V: ItemConversion<T>> Probe<T, V> {
    /// The type has the conversions that the option `item = …` needs.
    pub const HAS_ITEM_CONVERSION: bool = true;
}

impl<T: sqlx::Type<DB>, DB: sqlx::Database> Probe<T, DB> {
    /// Returns sqlx's name for the type on this database.
    pub const TYPE_NAME: Option<TypeName> = Some(|| sqlx::TypeInfo::name(&T::type_info()).into());
}

impl<T: Model> Probe<T> {
    /// The type is a model.
    pub const IS_MODEL: bool = true;
    /// The columns of a flattened model.
    pub const SCHEMA: &'static [ColumnInfo] = T::SCHEMA;
    /// Validates a flattened model.
    pub const VALIDATE: fn(&T, &mut Violations) = T::collect_violations;
}

#[cfg(feature = "json")]
impl<T: Holds<Vec<N>>, N: plain_list::PlainItem> Probe<T, Vec<N>> {
    /// The fast path for JSON, if the type holds a `Vec` of numbers or strings.
    pub const JSON_PLAIN_LIST: Option<Pipeline<T>> =
        Some(Pipeline::new::<Vec<N>, plain_list::PlainListCodec>(
            "",
            None,
            mpcol_core::pipeline::Options::NONE,
        ));
}

impl<T: Column> Probe<T> {
    /// The type is a column type.
    pub const IS_COLUMN: bool = true;
    /// The pipeline of a column type.
    pub const COLUMN_PIPELINE: Option<Pipeline<T>> = Some(T::PIPELINE);
    /// The spec of a column type.
    pub const COLUMN_SPEC: Option<Spec> = Some(T::PIPELINE.spec);
}

#[cfg(feature = "macros")]
impl<T: crate::query::columns::CheckedModel> Probe<T> {
    /// The column names of a model that the checked macros can read.
    pub const COLUMN_NAMES: &'static [&'static str] = T::NAMES;
}

impl<T: Element> Probe<T> {
    /// The type is an element.
    pub const IS_ELEMENT: bool = true;
    /// The fixed-width cell of an element. The caller still has to set its layout.
    pub const ELEMENT_CELL: Option<Cell<T>> = Some(Cell::element(CellLayout::NONE));
}

/// Returns the cell of a fixed-width field that has no codec. The cell uses the pipeline if the
/// field has a column type, and otherwise formats the field as an element.
pub const fn plain_cell<T>(
    layout: CellLayout,
    column: Option<Pipeline<T>>,
    element: Option<Cell<T>>,
) -> Cell<T> {
    match (column, element) {
        (Some(pipeline), _) => Cell::with_codec(layout, pipeline),
        (None, Some(cell)) => cell.with_layout(layout),
        (None, None) => Cell::unsupported(layout),
    }
}

/// Replaces the read of a fixed-width field whose attribute has a compile error.
pub fn read_placeholder<T>() -> Result<T, crate::Error> {
    Pipeline::PLACEHOLDER.read(mpcol_core::stored::Raw::Null)
}

/// Fails to compile unless `T` is an [`Element`]. This is the only place that requires it of a
/// derived element's field, so the error appears once. The tuple makes the compiler report the
/// innermost reason.
pub const fn require_element<T>()
where
    (T,): Element,
{
}

/// Expands to a closure that boxes a user's error of any type. It uses the first of these that the
/// type has: `Into<BoxDynError>`, `Display`, `Debug`, or only the type's name.
///
/// Method lookup removes one `&` at a time from the receiver. Of the impls that apply, it therefore
/// chooses the impl with the most `&`s.
#[doc(hidden)]
#[macro_export]
macro_rules! __describe {
    () => {
        |__error| {
            #[allow(unused_imports)]
            use $crate::__private::probe::{
                DescribeAny as _, DescribeDebug as _, DescribeDisplay as _, DescribeError as _,
            };
            (&&&&$crate::__private::probe::ErrorType::of(&__error)).__describer()(__error)
        }
    };
}

/// Carries the type of an error, so that method lookup can choose how to describe the error.
pub struct ErrorType<E>(PhantomData<E>);

impl<E> ErrorType<E> {
    /// Infers the error's type from a value.
    pub const fn of(_: &E) -> Self {
        Self(PhantomData)
    }
}

macro_rules! describers {
    ($($name:ident for $receiver:ty where [$($bound:tt)*] $describe:expr;)*) => {$(
        /// One way to describe an error.
        pub trait $name<E> {
            /// Returns the function that boxes the error.
            fn __describer(&self) -> fn(E) -> BoxDynError;
        }

        impl<E: $($bound)*> $name<E> for $receiver {
            fn __describer(&self) -> fn(E) -> BoxDynError {
                $describe
            }
        }
    )*};
}

describers! {
    DescribeError for &&&ErrorType<E> where [Into<BoxDynError>] Into::into;
    DescribeDisplay for &&ErrorType<E> where [Display] |error| error.to_string().into();
    DescribeDebug for &ErrorType<E> where [Debug] |error| format!("{error:?}").into();
    DescribeAny for ErrorType<E> where [] |_| std::any::type_name::<E>().into();
}
