//! The [`Column`] trait, and the macros that implement sqlx's traits for a column type.

use mpcol_core::pipeline::Pipeline;
use mpcol_core::stored::{Kind, Raw};
use sqlx::error::BoxDynError;

use crate::{Error, Stored};

/// A type whose whole value is stored in one column. Implement it with `#[derive(mpcol::Column)]`.
///
/// The derive also implements sqlx's `Type`, `Encode` and `Decode`, so you can bind and read the
/// type like any other. The methods of this trait do not need a database.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a column type",
    label = "put `#[derive(mpcol::Column)]` and a `#[column(codec = \"…\")]` on it"
)]
pub trait Column: Sized {
    /// The type of the stored value: `Vec<u8>`, `String` or `i64`.
    type Stored: Stored;

    #[doc(hidden)]
    const PIPELINE: Pipeline<Self>;

    /// Checks whether this value can be written. The error says why it would be refused.
    fn validate(&self) -> Result<(), Error> {
        Self::PIPELINE.write(self).map(drop)
    }

    /// Encodes the value exactly as it is stored in the column, including any compression, version
    /// header and padding.
    fn to_stored(&self) -> Result<Self::Stored, Error> {
        Stored::from_value(Self::PIPELINE.write(self)?)
            .ok_or_else(|| Error::custom("`Column::Stored` is not what the codec stores"))
    }

    /// Decodes a stored value, which is a `[u8]`, a `str` or an `i64`.
    fn from_stored(stored: &<Self::Stored as Stored>::Ref) -> Result<Self, Error> {
        Self::PIPELINE.read(Self::Stored::to_raw(stored))
    }
}

/// Selects a [`Stored`] type by a constant. A derived `Column::Stored` is defined through this
/// type, so that it names neither a private codec nor a bound that may fail.
pub struct KindOf<const KIND: u8>;

/// Maps a [`KindOf`] to the type that it selects.
pub trait KindToType {
    /// The selected type.
    type Stored: Stored;
}

impl KindToType for KindOf<{ Kind::Bytes as u8 }> {
    type Stored = Vec<u8>;
}

impl KindToType for KindOf<{ Kind::Text as u8 }> {
    type Stored = String;
}

impl KindToType for KindOf<{ Kind::Integer as u8 }> {
    type Stored = i64;
}

/// Returns the parameter of [`KindOf`] for the type that a pipeline stores.
pub const fn kind_of<T>(pipeline: &Pipeline<T>) -> u8 {
    pipeline.spec.stored() as u8
}

/// A type that can be converted from `Old`, as `upgrade_from = Old` requires.
#[diagnostic::on_unimplemented(
    message = "`upgrade_from` needs a conversion from `{Old}` to `{Self}`",
    label = "implement `From<{Old}>` or `TryFrom<{Old}>` for `{Self}`"
)]
pub trait UpgradesFrom<Old>: Sized {
    /// The error of a failed conversion.
    type Error;

    /// Converts an old value.
    fn upgrade(old: Old) -> Result<Self, Self::Error>;
}

#[diagnostic::do_not_recommend]
impl<Old, New: TryFrom<Old>> UpgradesFrom<Old> for New {
    type Error = New::Error;

    fn upgrade(old: Old) -> Result<Self, New::Error> {
        old.try_into()
    }
}

/// Decodes a stored value as the `upgrade_from` type, and converts it to the new type.
pub fn upgrade<Old, New: UpgradesFrom<Old, Error = E>, E>(
    old: &Pipeline<Old>,
    raw: Raw<'_>,
    describe: impl FnOnce(E) -> BoxDynError,
) -> Result<New, Error> {
    // The old type's `on_error` is ignored. Otherwise a bad row would read as the default, and
    // `rewrite_rows` would overwrite it.
    New::upgrade(old.with_spec(&old.spec.without_on_error()).read(raw)?).map_err(|error| {
        Error::custom(format_args!(
            "this `{}` row cannot be upgraded: {}",
            old.spec.owner,
            describe(error)
        ))
    })
}

/// Implements sqlx's traits for a [`Column`] type, on every driver.
#[doc(hidden)]
#[macro_export]
macro_rules! __sqlx_impls {
    ([$($lifetimes:tt)*] [$($generics:tt)*] $type:ty where $($bounds:tt)*) => {
        $crate::__sqlx_type!(
            [$($lifetimes)*] [$($generics)*] $type,
            <Self as $crate::Column>::PIPELINE.spec,
            where $($bounds)*
        );

        #[automatically_derived]
        impl<$($lifetimes)* __DB: $crate::Driver, $($generics)*> $crate::__private::column::sqlx::Encode<'_, __DB>
            for $type
        where
            $($bounds)*
        {
            fn encode_by_ref(
                &self,
                __buffer: &mut __DB::ArgumentBuffer,
            ) -> ::core::result::Result<
                $crate::__private::column::sqlx::encode::IsNull,
                $crate::__private::column::sqlx::error::BoxDynError,
            > {
                $crate::__private::column::driver::encode::<__DB, Self>(&<Self as $crate::Column>::PIPELINE, self, __buffer)
            }
        }

        #[automatically_derived]
        impl<'__r, $($lifetimes)* __DB: $crate::Driver, $($generics)*>
            $crate::__private::column::sqlx::Decode<'__r, __DB> for $type
        where
            $($bounds)*
        {
            fn decode(
                __value: __DB::ValueRef<'__r>,
            ) -> ::core::result::Result<Self, $crate::__private::column::sqlx::error::BoxDynError> {
                $crate::__private::column::driver::decode::<__DB, Self>(&<Self as $crate::Column>::PIPELINE, __value)
            }
        }
    };
}

/// Implements sqlx's `Type`, and `PgHasArrayType` if PostgreSQL is on, for a column of this spec.
#[doc(hidden)]
#[macro_export]
macro_rules! __sqlx_type {
    ([$($lifetimes:tt)*] [$($generics:tt)*] $type:ty, $spec:expr, where $($bounds:tt)*) => {
        #[automatically_derived]
        impl<$($lifetimes)* __DB: $crate::Driver, $($generics)*> $crate::__private::column::sqlx::Type<__DB> for $type
        where
            $($bounds)*
        {
            fn type_info() -> __DB::TypeInfo {
                $crate::__private::column::driver::type_info::<__DB>(&$spec)
            }

            fn compatible(__type: &__DB::TypeInfo) -> ::core::primitive::bool {
                $crate::__private::column::driver::accepts::<__DB>(&$spec, __type)
            }
        }

        $crate::__pg_array!([$($lifetimes)* $($generics)*] $type, $spec, where $($bounds)*);
    };
}

#[cfg(not(feature = "postgres"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __pg_array {
    ($($ignored:tt)*) => {};
}
