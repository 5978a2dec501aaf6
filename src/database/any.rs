//! sqlx's `Any`, which chooses its database when it connects.

use mpcol_core::stored::{Content, Fetched, Kind, Value};
use sqlx::any::{AnyQueryResult, AnyTypeInfo, AnyTypeInfoKind};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Any, AnyConnection};

use super::driver::{Driver, ParamType};
use super::{Dialect, mysql, plain, postgres, sqlite, sqlx_internals};

const DIALECTS: [&dyn Dialect; 3] = [&sqlite::Sqlite, &postgres::Postgres, &mysql::MySql];

impl Driver for Any {
    const IS_ANY: bool = true;
    const CACHES_PARAMETER_TYPES: bool = true;

    fn dialect(connection: &AnyConnection) -> sqlx::Result<&'static dyn Dialect> {
        let name = connection.backend_name();
        let known = DIALECTS.into_iter().find(|dialect| dialect.name() == name);
        known.ok_or_else(|| {
            sqlx::Error::Configuration(format!("mpcol does not know the SQL of {name}").into())
        })
    }

    fn type_of(param_type: ParamType) -> AnyTypeInfo {
        plain::type_of::<Self>(param_type)
    }

    fn classify(type_info: &AnyTypeInfo) -> Option<Content> {
        Some(Content::Plain(match type_info.kind() {
            AnyTypeInfoKind::Text => Kind::Text,
            AnyTypeInfoKind::Blob => Kind::Bytes,
            kind if kind.is_integer() => Kind::Integer,
            _ => return None,
        }))
    }

    fn bind(
        value: Value,
        param_type: ParamType,
        buffer: &mut Self::ArgumentBuffer,
    ) -> Result<IsNull, BoxDynError> {
        plain::bind::<Self>(value, param_type, buffer)
    }

    fn fetch(value: Self::ValueRef<'_>, content: Content) -> Result<Fetched<'_>, BoxDynError> {
        plain::fetch::<Self>(value, content)
    }

    fn measure<R>(
        buffer: &mut Self::ArgumentBuffer,
        encode: impl FnOnce(&mut Self::ArgumentBuffer) -> R,
    ) -> (R, usize) {
        let result = encode(buffer);
        (result, sqlx_internals::any::size_of_last(buffer))
    }

    fn last_insert_id(result: &AnyQueryResult) -> Option<i64> {
        result.last_insert_id()
    }

    fn encoded_bytes(encode: impl FnOnce(&mut Self::ArgumentBuffer)) -> Vec<u8> {
        sqlx_internals::any::encoded_by(encode)
    }

    fn copy_arguments(arguments: &Self::Arguments) -> Self::Arguments {
        sqlx_internals::any::copy(arguments)
    }

    plain::executor!();
}
