//! Wrappers that pick a codec for a single query, the way `sqlx::types::Json` does.

use std::ops::{Deref, DerefMut};

#[cfg(feature = "json")]
use mpcol_core::codec::json;
use mpcol_core::codec::{Shape, bytes, delimited};
use mpcol_core::list::Items;
use mpcol_core::pipeline::{Options, Pipeline, Spec};
use mpcol_core::stored::Kind;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Decode, Encode};

use crate::codec::{BytesCodec, DelimitedCodec};
use crate::database::driver::{self, ParamType};
use crate::{ColumnCodec, Driver, Element, Packable, Stored};

macro_rules! wrapper {
    (
        $(#[$doc:meta])*
        $name:ident: $codec:ty, $shape:expr, $kind:ident,
        where [$($writable:tt)*] $encode:expr,
        where [$($readable:tt)*]
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name<T>(pub T);

        impl<T> $name<T> {
            const SPEC: Spec = Spec { owner: stringify!($name), ..Spec::new($shape, Kind::$kind) };

            /// Returns the wrapped value.
            pub fn into_inner(self) -> T {
                self.0
            }
        }

        impl<T> From<T> for $name<T> {
            fn from(value: T) -> Self {
                Self(value)
            }
        }

        /// Lets sqlx's `query_as!` convert a wrapper into a `Vec` field.
        impl<T> From<$name<Self>> for Vec<T> {
            fn from(wrapper: $name<Self>) -> Self {
                wrapper.0
            }
        }

        impl<T> Deref for $name<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.0
            }
        }

        impl<T> DerefMut for $name<T> {
            fn deref_mut(&mut self) -> &mut T {
                &mut self.0
            }
        }

        crate::__sqlx_type!([] [T] $name<T>, Self::SPEC, where);

        impl<DB: Driver, T: $($writable)*> Encode<'_, DB> for $name<T> {
            fn encode_by_ref(&self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
                let stored = $encode(&self.0).map_err(|error| Self::SPEC.locate(error))?;
                DB::bind(stored.into_value(), ParamType::of(&Self::SPEC, DB::TARGET), buffer)
            }
        }

        impl<'r, DB: Driver, T> Decode<'r, DB> for $name<T>
        where
            $($readable)*
        {
            fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
                let pipeline = const { Pipeline::new::<T, $codec>(Self::SPEC.owner, None, Options::NONE) };
                driver::decode::<DB, T>(&pipeline, value).map(Self)
            }
        }
    };
}

wrapper! {
    /// Binds or reads a list in the format of `codec = "bytes"`, without a derive.
    ///
    /// Bind `Bytes(&list)`, and read a column as `Bytes<Vec<T>>`.
    Bytes: BytesCodec, Shape::named("bytes"), Bytes,
    where [Items<Item: Packable>] bytes::encode,
    where [BytesCodec: ColumnCodec<T>]
}

wrapper! {
    /// Binds or reads a list in the format of `codec = "delimited"`, without a derive.
    ///
    /// Bind `Delimited(&list)`, and read a column as `Delimited<Vec<T>>`.
    Delimited: DelimitedCodec, Shape::named("delimited"), Text,
    where [Items<Item: Element>] |list| delimited::encode(&DelimitedCodec::default(), list),
    where [DelimitedCodec: ColumnCodec<T>]
}

#[cfg(feature = "json")]
wrapper! {
    /// Binds or reads a value in the format of `codec = "json"`, without a derive.
    ///
    /// Bind `Json(&value)`, and read a column as `Json<T>`.
    ///
    /// It needs the cargo feature `json`, which is on by default.
    Json: json::ReadOnly, json::SHAPE, Text,
    where [serde::Serialize] json::encode,
    where [T: serde::de::DeserializeOwned]
}

#[cfg(feature = "json")]
wrapper! {
    /// Works like [`Json`], but is bound as `jsonb` on PostgreSQL. Expressions such as
    /// `COALESCE($1, column)` and `column @> $1` need that type.
    ///
    /// It needs the cargo feature `json`, which is on by default.
    Jsonb: json::ReadOnly, Shape { is_jsonb: true, ..json::SHAPE }, Text,
    where [serde::Serialize] json::encode,
    where [T: serde::de::DeserializeOwned]
}
