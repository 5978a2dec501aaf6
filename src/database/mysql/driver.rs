//! The driver for MySQL and MariaDB.

use mpcol_core::native::{Layout, Target};
use mpcol_core::stored::{Content, Fetched, Kind, Raw, Value};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::mysql::{MySqlQueryResult, MySqlTypeInfo};
use sqlx::{Decode, MySql, MySqlConnection, Type, TypeInfo, ValueRef};

use crate::database::driver::{Driver, ParamType, StaticDriver};
use crate::database::{Dialect, plain};

impl StaticDriver for MySql {
    const DIALECT: &'static dyn Dialect = &super::MySql;
}

fn is_unsigned(type_info: &MySqlTypeInfo) -> bool {
    <u64 as Type<MySql>>::compatible(type_info)
}

impl Driver for MySql {
    const TARGET: Target = Target::MySql;

    fn dialect(_: &MySqlConnection) -> sqlx::Result<&'static dyn Dialect> {
        Ok(Self::DIALECT)
    }

    fn type_of(param_type: ParamType) -> MySqlTypeInfo {
        plain::type_of::<Self>(param_type)
    }

    /// MariaDB turns a `TIMESTAMP` parameter before 1970 or after 2038 into NULL, so this binds a
    /// `DATETIME` instead.
    #[cfg(any(feature = "chrono", feature = "time"))]
    fn widened(type_info: MySqlTypeInfo) -> MySqlTypeInfo {
        #[cfg(feature = "chrono")]
        use chrono::NaiveDateTime as DateTime;
        #[cfg(not(feature = "chrono"))]
        use time::PrimitiveDateTime as DateTime;

        match type_info.name() {
            "TIMESTAMP" => <DateTime as Type<Self>>::type_info(),
            _ => type_info,
        }
    }

    #[inline]
    fn classify(type_info: &MySqlTypeInfo) -> Option<Content> {
        // sqlx also reports a text as compatible with `[u8]`, so the test for text comes first.
        Some(match type_info {
            _ if <str as Type<Self>>::compatible(type_info) => Content::Plain(Kind::Text),
            _ if <[u8] as Type<Self>>::compatible(type_info) => Content::Plain(Kind::Bytes),
            _ if <i64 as Type<Self>>::compatible(type_info) || is_unsigned(type_info) => {
                Content::Plain(Kind::Integer)
            }
            _ if type_info.name() == "JSON" => Content::Json,
            _ if type_info.name() == "GEOMETRY" => Content::Geometry,
            _ => return None,
        })
    }

    fn bind(
        value: Value,
        param_type: ParamType,
        buffer: &mut Vec<u8>,
    ) -> Result<IsNull, BoxDynError> {
        plain::bind::<Self>(value, param_type, buffer)
    }

    #[inline]
    fn fetch(value: Self::ValueRef<'_>, content: Content) -> Result<Fetched<'_>, BoxDynError> {
        if content == Content::Geometry {
            return Ok(Fetched::Borrowed(Raw::Native(
                Layout::MySqlGeometry,
                Decode::<Self>::decode(value)?,
            )));
        }
        if is_unsigned(&value.type_info()) {
            let bits = <u64 as Decode<Self>>::decode(value)?;
            return Ok(Fetched::Borrowed(Raw::Integer(bits.cast_signed())));
        }
        plain::fetch::<Self>(value, content)
    }

    fn measure<R>(buffer: &mut Vec<u8>, encode: impl FnOnce(&mut Vec<u8>) -> R) -> (R, usize) {
        let before = buffer.len();
        (encode(buffer), buffer.len() - before)
    }

    fn last_insert_id(result: &MySqlQueryResult) -> Option<i64> {
        result.last_insert_id().try_into().ok()
    }

    fn encoded_bytes(encode: impl FnOnce(&mut Self::ArgumentBuffer)) -> Vec<u8> {
        let mut buffer = Vec::new();
        encode(&mut buffer);
        buffer
    }

    fn normalizes_json(type_info: &MySqlTypeInfo) -> bool {
        type_info.name() == "JSON"
    }

    fn copy_arguments(arguments: &Self::Arguments) -> Self::Arguments {
        arguments.clone()
    }

    plain::executor!();
}
