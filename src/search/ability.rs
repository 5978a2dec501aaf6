//! Which questions SQL can answer exactly for which columns, as traits that the compiler checks.

use std::marker::PhantomData;

#[cfg(feature = "json")]
use mpcol_core::codec::delimited::Spelling;
use mpcol_core::codec::delimited::value_of;
use mpcol_core::codec::flags::{FlagSet, bit_of};
use mpcol_core::codec::verbatim::Verbatim;
use mpcol_core::element::Atom;
use mpcol_core::list::{Countable, Items};
use mpcol_core::pipeline::Options;

use crate::codec::{self, BytesCodec, DelimitedCodec, FlagsCodec, MultiPartCodec};
use crate::model::route::{Coded, Plain};
use crate::{ColumnCodec, Error};

/// A column that stores a `V`.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` with no codec cannot be searched",
    label = "give the field a `codec`, or compare the column in your own SQL, with `push_bind`"
)]
pub trait Searchable<V> {
    /// Its codec, or an [`Opaque`] if SQL cannot see into it.
    type Codec;
}

impl<V, C> Searchable<V> for Coded<V, C> {
    type Codec = C;
}

impl<V, T: Searchable<V>> Searchable<V> for Plain<T> {
    type Codec = T::Codec;
}

impl<V, T: Searchable<V>> Searchable<V> for Option<T> {
    type Codec = T::Codec;
}

macro_rules! plain {
    ($($type:ty),*) => {$(
        impl Searchable<Self> for $type {
            type Codec = Verbatim;
        }
    )*};
}

plain!(String, Box<str>, Vec<u8>, i16, i32, i64, u8, u16, u32, u64);

/// An item in the form that SQL looks for.
#[derive(Clone, Debug)]
pub enum Needle {
    /// Its text in a record, with no quotes around it.
    Delimited(String),
    /// As it stands in a JSON array, and which other spellings it has.
    #[cfg(feature = "json")]
    Json(String, Spelling),
    /// The bits that must be set.
    Bits(i64),
}

/// A codec under which `equals` is exact.
#[diagnostic::on_unimplemented(message = "SQL cannot answer `equals` exactly for this column")]
pub trait Comparable<V> {
    const IS_CANONICAL: bool = true;
}

impl<V> Comparable<V> for Verbatim {}
impl<V> Comparable<V> for MultiPartCodec {}
impl<V, const BITFLAGS: bool> Comparable<V> for FlagsCodec<BITFLAGS> {}

macro_rules! comparable {
    ($($(#[$feature:meta])? $codec:ident,)*) => {$(
        $(#[$feature])?
        impl<V> Comparable<V> for codec::$codec where Self: ColumnCodec<V> {
            const IS_CANONICAL: bool = <Self as ColumnCodec<V>>::SHAPE.is_canonical;
        }
    )*};
}

comparable! {
    BytesCodec,
    DelimitedCodec,
    #[cfg(feature = "json")] JsonCodec,
    #[cfg(feature = "wkb")] WkbCodec,
    #[cfg(feature = "xml")] XmlCodec,
}

/// A codec whose items SQL can count.
#[diagnostic::on_unimplemented(
    message = "SQL cannot count the items of this column",
    label = "`count` is for lists under `bytes`, `delimited` and `json`"
)]
pub trait Counts<V> {}

impl<V: Countable> Counts<V> for BytesCodec {}
impl<V: Countable> Counts<V> for DelimitedCodec {}
#[cfg(feature = "json")]
impl<V: Countable + Items> Counts<V> for codec::JsonCodec {}

/// A codec that has keys.
#[diagnostic::on_unimplemented(
    message = "this column has no parts for SQL to pick from",
    label = "`part` and `part_or_first` are for `codec = \"multipart\"`"
)]
pub trait HasParts {}

impl HasParts for MultiPartCodec {}

/// What can stand for an `Item` in a search.
#[diagnostic::on_unimplemented(
    message = "this column's items are `{Item}`, not `{Self}`",
    label = "give a `&{Item}`"
)]
pub trait StandsFor<Item> {
    fn with_item<R>(&self, work: impl FnOnce(&Item) -> R) -> R;
}

impl<T> StandsFor<T> for T {
    fn with_item<R>(&self, work: impl FnOnce(&T) -> R) -> R {
        work(self)
    }
}

impl StandsFor<String> for str {
    fn with_item<R>(&self, work: impl FnOnce(&String) -> R) -> R {
        work(&self.to_owned())
    }
}

impl StandsFor<String> for &str {
    fn with_item<R>(&self, work: impl FnOnce(&String) -> R) -> R {
        str::with_item(self, work)
    }
}

/// A codec in whose `V` SQL can find a `Q`.
#[diagnostic::on_unimplemented(
    message = "SQL cannot look for an item in this column exactly",
    label = "`contains` is for lists under `delimited` and `json`, and for `flags`"
)]
pub trait Lists<V, Q: ?Sized> {
    fn needle(options: &Options, item: &Q) -> Result<Needle, Error>;
}

impl<V: Items<Item: Atom>, Q: StandsFor<V::Item> + ?Sized> Lists<V, Q> for DelimitedCodec {
    fn needle(options: &Options, item: &Q) -> Result<Needle, Error> {
        item.with_item(|item| value_of(options, item)).map(Needle::Delimited)
    }
}

#[cfg(feature = "json")]
impl<V, Q> Lists<V, Q> for codec::JsonCodec
where
    V: Countable + Items<Item: Atom + serde::Serialize>,
    Q: StandsFor<V::Item> + ?Sized,
{
    fn needle(_: &Options, item: &Q) -> Result<Needle, Error> {
        let json = item.with_item(mpcol_core::codec::json::encode)?;
        if json.starts_with(['[', '{']) {
            return Err(Error::custom(
                "serde makes this item an array or an object, which SQL cannot find exactly",
            ));
        }
        Ok(Needle::Json(json, Spelling::of::<V::Item>()))
    }
}

impl<V: FlagSet, Q: StandsFor<V::Flag> + ?Sized> Lists<V, Q> for FlagsCodec<false> {
    fn needle(_: &Options, item: &Q) -> Result<Needle, Error> {
        item.with_item(bit_of).map(Needle::Bits)
    }
}

impl<V, Q: StandsFor<V> + ?Sized> Lists<V, Q> for FlagsCodec<true>
where
    Self: ColumnCodec<V, Stored = i64>,
{
    fn needle(_: &Options, item: &Q) -> Result<Needle, Error> {
        item.with_item(|flags| Self::default().encode(flags)).map(Needle::Bits)
    }
}

/// Stands in for the codec of a column that SQL cannot see into, for the reason `R`.
pub struct Opaque<R>(PhantomData<R>);

/// Holds for no reason, each with an error of its own. See [`mpcol_core::element::refusal`].
pub trait Transparent {}

/// The reason: the column has `compress`.
pub struct Compressed;
/// The reason: the column has `upgrade_from`.
pub struct Upgrading;
/// The reason: the column has `with`.
pub struct Custom;
/// The column's attribute has a compile error already.
pub struct Undeclared;

mpcol_core::reasons! {
    Uncompressed: "SQL cannot search a compressed column",
        "remove `compress`, or keep what you search for in a column of its own";
    OneForm: "SQL cannot search a column with `upgrade_from`, since its rows are in several forms",
        "rewrite the old rows, then remove `upgrade_from`";
    BuiltIn: "SQL cannot search a column in a codec of your own, whose format it does not know",
        "use a built-in codec, or write the SQL yourself";
}

impl Transparent for Compressed where for<'a> Self: Uncompressed {}
impl Transparent for Upgrading where for<'a> Self: OneForm {}
impl Transparent for Custom where for<'a> Self: BuiltIn {}
impl Transparent for Undeclared {}

impl<V, R: Transparent> Comparable<V> for Opaque<R> {}
impl<V, R: Transparent> Counts<V> for Opaque<R> {}
impl<R: Transparent> HasParts for Opaque<R> {}

impl<V, Q: ?Sized, R: Transparent> Lists<V, Q> for Opaque<R> {
    fn needle(_: &Options, _: &Q) -> Result<Needle, Error> {
        Err(Error::custom("this column cannot be searched"))
    }
}
