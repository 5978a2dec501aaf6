//! The types that make the compiler compare each column of a query with its field in the model.
//!
//! sqlx's macro chooses a Rust type for each column, such as `String` or `Option<Vec<u8>>`, and
//! converts that type to the type of a struct's field with `into`. The types here implement `From`
//! for exactly the types that the model's field can read. They hold no data, and no conversion is
//! ever called.
//!
//! # Example
//!
//! ```text
//! #[derive(Model)]
//! struct Post {
//!     id: i64,
//!     #[column(codec = "delimited")]
//!     tags: Vec<String>,
//! }
//! ```
//!
//! The derive declares a second struct, `ColumnsOfPost`, which sqlx's macro fills. In a query with
//! no type override, its fields have these types. `id` and `tags` are marker types, which put the
//! column's name into error messages.
//!
//! ```text
//! id: InferredColumn<id, SqlxField<i64, ()>>,
//! tags: InferredColumn<tags, CodecField<TextOnly>>,
//! ```
//!
//! For `SELECT id, tags FROM post`, the result depends on how the table declares `tags`:
//!
//! ```text
//! SQL type        sqlx's type       result
//! TEXT NOT NULL   String            compiles, because `TextOnly` has the bit `TEXT`
//! TEXT            Option<String>    fails, because `TextOnly` lacks the bit `NULL`
//! BLOB NOT NULL   Vec<u8>           fails, because `TextOnly` lacks the bit `BYTES`
//! ```
//!
//! The message of a failure is declared on [`ReadsColumn`].

#![expect(missing_docs, reason = "the traits' items are described on the traits")]

use std::fmt::Debug;
use std::marker::PhantomData;

use mpcol_core::pipeline::Spec;
use mpcol_core::stored::{Content, Kind};
use sqlx::error::BoxDynError;
use sqlx::{Database, Decode, Type};

use super::overrides::{OverrideMode, Overrides};
use crate::database::driver;
use crate::sql_type::ArrayItem;

/// A model that the checked macros can read. `Columns` has a field for each of its `NAMES`.
pub trait CheckedModel {
    const NAMES: &'static [&'static str];
    type Columns<O: Overrides>;
}

/// The struct that sqlx's macro fills for the model `M`, under the overrides `O`. `IS_SUPPORTED` is
/// the result of [`require_supported`].
pub type ColumnsOf<M, O, const IS_SUPPORTED: bool> =
    <Bool<IS_SUPPORTED> as ColumnsLookup<M>>::Columns<O>;

/// Maps a [`ColumnsOf`] struct back to its model.
pub trait ColumnsOfModel {
    type Model;
}

/// Looks up the columns struct of `M`, after [`require_supported`] has succeeded.
pub trait ColumnsLookup<M> {
    type Columns<O: Overrides>;
}

impl<M: CheckedModel> ColumnsLookup<M> for Bool<true> {
    type Columns<O: Overrides> = M::Columns<O>;
}

/// Fails at compile time if the checked macros cannot read a type, in which case `columns` is
/// empty. The compiler reports a failed constant once, whereas it would report a missing impl of
/// [`CheckedModel`] at each use.
#[track_caller]
pub const fn require_supported(columns: &[&str]) -> bool {
    assert!(
        !columns.is_empty(),
        "mpcol's checked macros cannot read this type; use the function `sqlx::query_as` for it. \
         They need a `Model` that is not generic, is not a tuple struct, has no `flatten` fields, \
         and whose columns' names are Rust identifiers"
    );
    true
}

/// The type of one field of a [`ColumnsOf`] struct.
///
/// `O` is the query's overrides, `P` the column's position, and `Name` its marker type. `T` is the
/// type that sqlx decodes for the model's field, without its `Option`. `R` is a [`Reads`].
pub type FieldType<O, P, Name, T, R> =
    <<O as Overrides>::At<P> as OverrideMode>::FieldType<Name, <R as ReadFlags>::FieldKind<T>>;

/// A `bool` as a type.
pub enum Bool<const VALUE: bool> {}

/// An `if` for types: selects `Then` for `Bool<true>`, and `Else` for `Bool<false>`.
pub trait Condition {
    type If<Then, Else>;
    type IfKind<Then: FieldKind, Else: FieldKind>: FieldKind;
}

impl Condition for Bool<true> {
    type If<Then, Else> = Then;
    type IfKind<Then: FieldKind, Else: FieldKind> = Then;
}

impl Condition for Bool<false> {
    type If<Then, Else> = Else;
    type IfKind<Then: FieldKind, Else: FieldKind> = Else;
}

const NULL: u8 = 1;
const BYTES: u8 = 2;
const TEXT: u8 = 4;
const INTEGER: u8 = 8;
const JSON: u8 = 16;
const ARRAY: u8 = 32;

/// The kinds of column that a field can read, as a set of the bits `NULL`, `BYTES` and so on. A
/// field that sqlx decodes has no bit other than `NULL`.
pub enum Reads<const BITS: u8> {}

pub type Required = Reads<0>;
pub type Nullable = Reads<NULL>;
pub type BytesOnly = Reads<BYTES>;
pub type BytesOrNull = Reads<{ BYTES | NULL }>;
pub type TextOnly = Reads<TEXT>;
pub type TextOrNull = Reads<{ TEXT | NULL }>;

/// Returns the [`Reads`] bits of a field. `spec` describes the field's codec, and is `None` for a
/// field that sqlx decodes.
pub const fn bits_of(spec: Option<Spec>, is_nullable: bool) -> u8 {
    let mut bits = if is_nullable { NULL } else { 0 };
    let Some(spec) = spec else { return bits };
    if spec.options.or_default || spec.defaults_on_error() {
        bits |= NULL;
    }
    let mut contents: &[_] = &[
        (Content::Plain(Kind::Bytes), BYTES),
        (Content::Plain(Kind::Text), TEXT),
        (Content::Plain(Kind::Integer), INTEGER),
        (Content::Json, JSON),
        (Content::Array, ARRAY),
    ];
    while let [(content, bit), rest @ ..] = contents {
        if driver::codec_reads(&spec, *content) {
            bits |= *bit;
        }
        contents = rest;
    }
    bits
}

/// Returns the [`Reads`] bits of a `#[sqlx(json)]` field.
pub const fn bits_of_sqlx_json(is_nullable: bool) -> u8 {
    bits_of(None, is_nullable) | BYTES | TEXT | JSON
}

/// The bits of [`Reads`], each as a [`Bool`]. `FieldKind` is [`CodecField`] if any bit other
/// than `NULL` is set, and otherwise [`SqlxField`].
pub trait ReadFlags {
    type Null: Condition;
    type Bytes;
    type Text;
    type Integer;
    type Json;
    type Array;
    type FieldKind<T>: FieldKind;
}

macro_rules! impl_read_flags {
    ($($bits:literal)*) => {$(
        impl ReadFlags for Reads<$bits> {
            type Null = Bool<{ has_any($bits, NULL) }>;
            type Bytes = Bool<{ has_any($bits, BYTES) }>;
            type Text = Bool<{ has_any($bits, TEXT) }>;
            type Integer = Bool<{ has_any($bits, INTEGER) }>;
            type Json = Bool<{ has_any($bits, JSON) }>;
            type Array = Bool<{ has_any($bits, ARRAY) }>;
            type FieldKind<T> =
                <Bool<{ has_any($bits, !NULL) }> as Condition>::IfKind<CodecField<Self>, SqlxField<T, Self::Null>>;
        }
    )*};
}

const fn has_any(bits: u8, wanted: u8) -> bool {
    bits & wanted != 0
}

impl_read_flags! {
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
    32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63
}

/// A Rust type that sqlx chooses for a column. `IsRead<R>` is `Bool<true>` if a field with the
/// bits `R` can read such a column.
pub trait InferredType {
    type IsRead<R: ReadFlags>;
}

macro_rules! inferred_types {
    ($($content:ident: $($type:ty),*;)*) => {$($(
        impl InferredType for $type {
            type IsRead<R: ReadFlags> = R::$content;
        }
    )*)*};
}

inferred_types! {
    Bytes: Vec<u8>;
    Text: String;
    Integer: i8, i16, i32, i64, u8, u16, u32, u64;
}

#[cfg(feature = "json")]
inferred_types!(Json: sqlx::types::JsonValue;);

impl<T: ArrayItem> InferredType for Vec<T> {
    type IsRead<R: ReadFlags> = R::Array;
}

/// `sqlx.toml` may map a column to a column type. The SQL type is then unknown here, and is checked
/// when the row is read.
impl<T: crate::Column> InferredType for T {
    type IsRead<R: ReadFlags> = Bool<true>;
}

impl<T: InferredType> InferredType for Option<T> {
    type IsRead<R: ReadFlags> = <R::Null as Condition>::If<T::IsRead<R>, Bool<false>>;
}

/// How a model's field is read: by a codec or by sqlx. Each associated type is the field's type in
/// the [`ColumnsOf`] struct under one [`OverrideMode`].
pub trait FieldKind {
    type Inferred<Name>;
    type Typed<Name, T>;
    type Wildcard<Name>;
}

/// A field that a codec reads.
pub struct CodecField<R>(PhantomData<R>);
/// A field that sqlx decodes as a `T`.
pub struct SqlxField<T, Null>(PhantomData<(T, Null)>);

/// An override hides the column's SQL type, so a field with a codec accepts an override of any
/// type. The SQL type is checked when the row is read.
impl<R: ReadFlags> FieldKind for CodecField<R> {
    type Inferred<Name> = InferredColumn<Name, Self>;
    type Typed<Name, T> = <R::Null as Condition>::If<OrNull<Name, T>, NotNull<Name, T>>;
    type Wildcard<Name> = <R::Null as Condition>::If<Option<NotNull<Name>>, NotNull<Name>>;
}

/// An override must name the field's own type, because the model then decodes that type without
/// checking the SQL type.
impl<T, Null: Condition> FieldKind for SqlxField<T, Null> {
    type Inferred<Name> = InferredColumn<Name, SqlxField<Null::If<Option<T>, T>, ()>>;
    type Typed<Name, Override> = Null::If<OrNull<Name, T>, NotNull<Name, T>>;
    type Wildcard<Name> = Null::If<Option<T>, T>;
}

/// A field that can read the column `Name`, for which sqlx chose the Rust type `T`.
#[diagnostic::on_unimplemented(
    message = "the query gives the column `{Name}` as `{T}`, which the model's field cannot read",
    label = "in this query",
    note = "if the column is nullable, make the field an `Option`, add `or_default`, or end the \
            column's alias with `!`",
    note = "if its SQL type differs, change the field's type or codec, or cast the column",
    note = "if the field has a type that sqlx reads but does not choose, such as a newtype, select \
            the column `AS \"{Name}: _\"`"
)]
pub trait ReadsColumn<Name, T> {}

#[diagnostic::do_not_recommend]
impl<Name, T, R: ReadFlags> ReadsColumn<Name, T> for CodecField<R> where
    T: InferredType<IsRead<R>: IsTrue>
{
}

#[diagnostic::do_not_recommend]
impl<Name, T: Into<Decoded>, Decoded> ReadsColumn<Name, T> for SqlxField<Decoded, ()> {}

/// Implemented only for `Bool<true>`, so that a bound can require a true condition.
pub trait IsTrue {}
impl IsTrue for Bool<true> {}

/// The column `Name`, with no override.
pub struct InferredColumn<Name, K>(PhantomData<fn() -> (Name, K)>);

/// `InferredColumn` does not implement `Debug`, so the bound `T: Debug` keeps this impl from
/// overlapping with the standard `From<T> for T`.
impl<Name, K: ReadsColumn<Name, T>, T: Debug> From<T> for InferredColumn<Name, K> {
    fn from(_: T) -> Self {
        Self(PhantomData)
    }
}

/// The column `Name` under a type override. The override must name `T`, and must not be nullable.
pub struct NotNull<Name, T = ()>(PhantomData<fn() -> (Name, T)>);
/// The column `Name` under a type override. The override must name `T`, and may be nullable.
pub struct OrNull<Name, T>(PhantomData<fn() -> (Name, T)>);

impl<Name, T> From<T> for NotNull<Name, T> {
    fn from(_: T) -> Self {
        Self(PhantomData)
    }
}

impl<Name, T> From<T> for OrNull<Name, T> {
    fn from(_: T) -> Self {
        Self(PhantomData)
    }
}

impl<Name, T> From<Option<T>> for OrNull<Name, T> {
    fn from(_: Option<T>) -> Self {
        Self(PhantomData)
    }
}

// Under `AS "name: _"`, sqlx decodes the field's type directly, so `NotNull` needs `Type` and
// `Decode`. Neither impl is ever called.
impl<Name, DB: Database> Type<DB> for NotNull<Name>
where
    str: Type<DB>,
{
    fn type_info() -> DB::TypeInfo {
        str::type_info()
    }
}

impl<Name, DB: Database> Decode<'_, DB> for NotNull<Name> {
    fn decode(_: DB::ValueRef<'_>) -> Result<Self, BoxDynError> {
        Ok(Self(PhantomData))
    }
}
