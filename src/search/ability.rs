//! The traits that tell the compiler which searches SQL can compute exactly under which codec.

use mpcol_core::codec::Shape;

use super::column::SearchColumn;
use super::format::{Needle, SearchFormat};
use crate::Error;
use crate::model::generated::storage::{Plain, WithCodec};
use crate::sql::Sql;

/// A field's storage or type, which stores a `V` with a known codec.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` with no codec cannot be searched",
    label = "give the field a `codec`, or compare the column in your own SQL, with `push_bind`"
)]
pub trait Searchable<V> {
    /// The codec, or an [`Opaque`](super::opaque::Opaque) if SQL cannot search the stored value.
    type Codec;
}

impl<V, C> Searchable<V> for WithCodec<V, C> {
    type Codec = C;
}

impl<V, T: Searchable<V>> Searchable<V> for Plain<T> {
    type Codec = T::Codec;
}

impl<V, T: Searchable<V>> Searchable<V> for Option<T> {
    type Codec = T::Codec;
}

/// A codec that names the [`SearchFormat`] in which its columns are searched. The trait of each
/// search requires this trait, so a codec cannot allow a search without naming its format.
pub trait HasFormat {
    /// Returns the format of this column, which can depend on the database.
    fn format(column: &SearchColumn<'_>) -> &'static dyn SearchFormat;
}

/// Implements [`HasFormat`] for a codec that has one format on every database.
macro_rules! has_format {
    ($codec:ty => $format:expr) => {
        impl $crate::search::ability::HasFormat for $codec {
            fn format(
                _: &$crate::search::column::SearchColumn<'_>,
            ) -> &'static dyn $crate::search::format::SearchFormat {
                &$format
            }
        }
    };
}
pub(super) use has_format;

/// A codec under which `equals` is exact.
#[diagnostic::on_unimplemented(message = "SQL cannot answer `equals` exactly for this column")]
pub trait Comparable<V>: HasFormat {
    /// Whether equal values are always stored identically. If not, `equals` fails to build.
    const IS_CANONICAL: bool = true;
}

/// Allows `equals` under this codec, for the types whose equal values are stored identically.
macro_rules! comparable {
    ($codec:ty) => {
        impl<V> $crate::search::ability::Comparable<V> for $codec
        where
            Self: $crate::ColumnCodec<V>,
        {
            const IS_CANONICAL: bool = <Self as $crate::ColumnCodec<V>>::SHAPE.is_canonical;
        }
    };
}
pub(super) use comparable;

/// A codec whose items SQL can count.
#[diagnostic::on_unimplemented(
    message = "SQL cannot count the items of this column",
    label = "`count` is for lists under `bytes`, `delimited`, `json` and `array`"
)]
pub trait CountsItems<V>: HasFormat {
    /// Returns SQL for the number of items, which is NULL for `None`.
    fn count_sql(column: &SearchColumn<'_>) -> Sql;
}

/// A codec that stores texts under keys, which SQL can select.
#[diagnostic::on_unimplemented(
    message = "this column has no parts for SQL to pick from",
    label = "`part` and `part_or_first` are for `codec = \"multipart\"`"
)]
pub trait HasParts: HasFormat {}

/// A type that you can pass for an `Item` in a search or as a key: the item itself, a `str` for a
/// `String`, or the value inside an `Option`.
#[diagnostic::on_unimplemented(
    message = "this column's items are `{Item}`, not `{Self}`",
    label = "give a `&{Item}`"
)]
pub trait StandsFor<Item> {
    #[doc(hidden)]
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

#[diagnostic::do_not_recommend]
impl<T: Clone> StandsFor<Option<T>> for T {
    fn with_item<R>(&self, work: impl FnOnce(&Option<T>) -> R) -> R {
        work(&Some(self.clone()))
    }
}

impl StandsFor<Option<String>> for str {
    fn with_item<R>(&self, work: impl FnOnce(&Option<String>) -> R) -> R {
        work(&Some(self.into()))
    }
}

impl StandsFor<Option<String>> for &str {
    fn with_item<R>(&self, work: impl FnOnce(&Option<String>) -> R) -> R {
        work(&Some((*self).into()))
    }
}

/// A codec under which SQL can test whether a stored `V` contains an item, given as a `Q`.
#[diagnostic::on_unimplemented(
    message = "SQL cannot look for an item in this column exactly",
    label = "`contains` is for lists under `delimited`, `json` and `array`, and for `flags`"
)]
pub trait Contains<V, Q: ?Sized>: HasFormat {
    /// Encodes the item in the form that SQL looks for.
    fn needle(shape: &Shape, item: &Q) -> Result<Needle, Error>;

    /// Returns SQL that is true if the column contains any or all of `needles`, which is not empty.
    /// The result is false for `None` and is never NULL, so that `NOT` inverts it.
    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql;
}
