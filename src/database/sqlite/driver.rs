//! The driver for SQLite, where each value has its own type, whatever its column declares.

use mpcol_core::stored::{Content, Fetched, Kind, Value};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::sqlite::{SqliteArgumentsBuffer, SqliteTypeInfo};
use sqlx::{Sqlite, SqliteConnection, Type};

use crate::database::driver::{Driver, ParamType, StaticDriver};
use crate::database::{Dialect, plain};

impl StaticDriver for Sqlite {
    const DIALECT: &'static dyn Dialect = &super::Sqlite;
}

impl Driver for Sqlite {
    fn dialect(_: &SqliteConnection) -> sqlx::Result<&'static dyn Dialect> {
        Ok(Self::DIALECT)
    }

    fn type_of(param_type: ParamType) -> SqliteTypeInfo {
        plain::type_of::<Self>(param_type)
    }

    #[inline]
    fn classify(type_info: &SqliteTypeInfo) -> Option<Content> {
        // sqlx also reports a text as compatible with `[u8]`, so the test for text comes first.
        Some(Content::Plain(match type_info {
            _ if <str as Type<Self>>::compatible(type_info) => Kind::Text,
            _ if <[u8] as Type<Self>>::compatible(type_info) => Kind::Bytes,
            _ if <i64 as Type<Self>>::compatible(type_info) => Kind::Integer,
            _ => return None,
        }))
    }

    fn bind(
        value: Value,
        param_type: ParamType,
        buffer: &mut SqliteArgumentsBuffer,
    ) -> Result<IsNull, BoxDynError> {
        plain::bind::<Self>(value, param_type, buffer)
    }

    #[inline]
    fn fetch(value: Self::ValueRef<'_>, content: Content) -> Result<Fetched<'_>, BoxDynError> {
        plain::fetch::<Self>(value, content)
    }

    fn encoded_bytes(encode: impl FnOnce(&mut Self::ArgumentBuffer)) -> Vec<u8> {
        // sqlx exposes the buffer's contents only through `Debug`.
        let mut buffer = SqliteArgumentsBuffer::default();
        encode(&mut buffer);
        format!("{buffer:?}").into_bytes()
    }

    fn copy_arguments(arguments: &Self::Arguments) -> Self::Arguments {
        arguments.clone()
    }

    plain::executor!();
}
