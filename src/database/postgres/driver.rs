//! The driver for PostgreSQL. It reads the results of both prepared and simple queries.

use mpcol_core::codec::array::binary::{self, oids};
use mpcol_core::native::{Layout, Native, Scalar, Target};
use mpcol_core::pipeline::Spec;
use mpcol_core::stored::{Content, Fetched, Kind, Raw, Value, utf8};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::postgres::types::Oid;
use sqlx::postgres::{
    PgArgumentBuffer, PgArguments, PgHasArrayType, PgTypeInfo, PgTypeKind, PgValueFormat,
};
use sqlx::{Arguments, Decode, Encode, PgConnection, Postgres, Type, TypeInfo, ValueRef};

use crate::database::driver::{self, Driver, ParamType, StaticDriver};
use crate::database::{Dialect, plain};

// The OIDs of the built-in types never change.
const BYTEA: Oid = Oid(17);
const NAME: Oid = Oid(19);
const INT8: Oid = Oid(20);
const INT2: Oid = Oid(21);
const INT4: Oid = Oid(23);
const TEXT: Oid = Oid(25);
const JSON: Oid = Oid(114);
const XML: Oid = Oid(142);
const JSON_ARRAY: Oid = Oid(199);
const UNKNOWN: Oid = Oid(705);
const BYTEA_ARRAY: Oid = Oid(1001);
const BPCHAR: Oid = Oid(1042);
const VARCHAR: Oid = Oid(1043);
const JSONB: Oid = Oid(3802);
const JSONB_ARRAY: Oid = Oid(3807);

/// In the binary protocol, a `jsonb` value is this byte followed by the JSON text.
const JSONB_VERSION: u8 = 1;

impl StaticDriver for Postgres {
    const DIALECT: &'static dyn Dialect = &super::Postgres;
}

/// Returns the kind of a type, or `None` if sqlx has not resolved the type. In a simple query sqlx
/// may know only a type's OID, and `kind()` would then panic.
fn resolved_kind(type_info: &PgTypeInfo) -> Option<&PgTypeKind> {
    (type_info.oid().is_some() && type_info.name() != "?").then(|| type_info.kind())
}

/// Returns the type of an array's items, if this is an array of a type that mpcol knows.
fn item_type(type_info: &PgTypeInfo) -> Option<Scalar> {
    match resolved_kind(type_info)? {
        PgTypeKind::Array(item) => scalar(item),
        PgTypeKind::Domain(base) => item_type(base),
        _ => None,
    }
}

fn scalar(type_info: &PgTypeInfo) -> Option<Scalar> {
    let found = Scalar::ALL.into_iter().find(|&each| type_info.oid() == Some(Oid(oids(each)[0])));
    found.or_else(|| match resolved_kind(type_info)? {
        PgTypeKind::Domain(base) => scalar(base),
        PgTypeKind::Enum(_) => Some(Scalar::Text),
        _ => (Postgres::classify(type_info)? == Content::Plain(Kind::Text)).then_some(Scalar::Text),
    })
}

/// Returns the OID of the array type for one of the most common built-in types.
#[inline]
fn array_of(item: Oid) -> Option<Oid> {
    match item {
        BYTEA => Some(BYTEA_ARRAY),
        JSON => Some(JSON_ARRAY),
        JSONB => Some(JSONB_ARRAY),
        _ => Scalar::ALL
            .map(oids)
            .into_iter()
            .find_map(|[own, array]| (own == item.0).then_some(Oid(array))),
    }
}

/// An array whose items are encoded already.
struct RawArray<'a> {
    oid: Oid,
    header: Vec<u8>,
    items: &'a [u8],
}

impl Type<Postgres> for RawArray<'_> {
    fn type_info() -> PgTypeInfo {
        Postgres::untyped()
    }
}

impl Encode<'_, Postgres> for RawArray<'_> {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        buffer.extend_from_slice(&self.header);
        buffer.extend_from_slice(self.items);
        Ok(IsNull::No)
    }

    fn produces(&self) -> Option<PgTypeInfo> {
        array_of(self.oid).map(PgTypeInfo::with_oid)
    }
}

impl Driver for Postgres {
    const TARGET: Target = Target::Postgres;
    const CACHES_PARAMETER_TYPES: bool = true;

    fn dialect(_: &PgConnection) -> sqlx::Result<&'static dyn Dialect> {
        Ok(Self::DIALECT)
    }

    fn type_of(param_type: ParamType) -> PgTypeInfo {
        match param_type {
            // Only a `json` parameter can be stored unchanged in text, `json` and `jsonb` columns.
            ParamType::Json => PgTypeInfo::with_oid(JSON),
            ParamType::Jsonb => PgTypeInfo::with_oid(JSONB),
            ParamType::UntypedText => Self::untyped(),
            ParamType::Native(Native::Array(scalar)) => PgTypeInfo::with_oid(Oid(oids(scalar)[1])),
            ParamType::Native(native) => {
                PgTypeInfo::with_name(super::tables::extension_type(native))
            }
            _ => plain::type_of::<Self>(param_type),
        }
    }

    /// For the type `unknown`, the server infers the type from the statement, and keeps that type
    /// for later values.
    fn untyped() -> PgTypeInfo {
        PgTypeInfo::with_oid(UNKNOWN)
    }

    #[inline]
    fn classify(type_info: &PgTypeInfo) -> Option<Content> {
        Some(match type_info.oid()? {
            BYTEA => Content::Plain(Kind::Bytes),
            TEXT | VARCHAR | BPCHAR | NAME | UNKNOWN => Content::Plain(Kind::Text),
            INT2 | INT4 | INT8 => Content::Plain(Kind::Integer),
            JSON | JSONB => Content::Json,
            XML => Content::Xml,
            _ if item_type(type_info).is_some() => Content::Array,
            _ if resolved_kind(type_info).is_none() => Content::Unresolved,
            _ => match (resolved_kind(type_info)?, type_info.name().rsplit('.').next()?) {
                (PgTypeKind::Domain(base), _) => Self::classify(base)?,
                (_, "citext") => Content::Plain(Kind::Text),
                (_, "vector" | "halfvec") => Content::Vector,
                (_, "geometry" | "geography") => Content::Geometry,
                _ => return None,
            },
        })
    }

    fn bind(
        value: Value,
        param_type: ParamType,
        buffer: &mut PgArgumentBuffer,
    ) -> Result<IsNull, BoxDynError> {
        if param_type == ParamType::Jsonb && value != Value::Null {
            buffer.push(JSONB_VERSION);
        }
        plain::bind::<Self>(value, param_type, buffer)
    }

    #[inline]
    fn fetch(value: Self::ValueRef<'_>, content: Content) -> Result<Fetched<'_>, BoxDynError> {
        match (content, value.format(), value.as_bytes()?) {
            // No JSON text begins with this byte.
            (Content::Json, PgValueFormat::Binary, [JSONB_VERSION, json @ ..]) => {
                Ok(Fetched::Borrowed(Raw::Text(utf8(json)?)))
            }
            (Content::Plain(Kind::Bytes), PgValueFormat::Text, _) => {
                Ok(Fetched::Owned(Decode::<Self>::decode(value)?))
            }
            (Content::Array | Content::Vector | Content::Unresolved, format, bytes)
            | (Content::Geometry, format @ PgValueFormat::Text, bytes) => {
                let type_info = value.type_info();
                let layout = match (format, item_type(&type_info)) {
                    (PgValueFormat::Text, item) => Layout::Text(item),
                    (_, Some(item)) => Layout::Array(item),
                    _ if type_info.name().ends_with("halfvec") => Layout::HalfVector,
                    _ => Layout::Vector,
                };
                Ok(Fetched::Borrowed(Raw::Native(layout, bytes)))
            }
            _ => plain::fetch::<Self>(value, content),
        }
    }

    fn measure<R>(
        buffer: &mut PgArgumentBuffer,
        encode: impl FnOnce(&mut PgArgumentBuffer) -> R,
    ) -> (R, usize) {
        let before = buffer.len();
        (encode(buffer), buffer.len() - before)
    }

    fn encoded_bytes(encode: impl FnOnce(&mut Self::ArgumentBuffer)) -> Vec<u8> {
        let mut buffer = PgArgumentBuffer::default();
        encode(&mut buffer);
        std::mem::take(&mut *buffer)
    }

    fn item_oid(type_info: &PgTypeInfo) -> Option<u32> {
        type_info.oid().filter(|oid| array_of(*oid).is_some()).map(|oid| oid.0)
    }

    #[inline]
    fn push_item(
        items: &mut Vec<u8>,
        encode: impl FnOnce(&mut PgArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) -> Result<(), BoxDynError> {
        let mut buffer = PgArgumentBuffer::default();
        let start = items.len() + 4;
        items.extend_from_slice(&(-1_i32).to_be_bytes());
        std::mem::swap(items, &mut buffer);
        let outcome = encode(&mut buffer);
        std::mem::swap(items, &mut buffer);
        if let IsNull::No = outcome? {
            let length = i32::try_from(items.len() - start)?;
            items[start - 4..start].copy_from_slice(&length.to_be_bytes());
        }
        Ok(())
    }

    fn bind_array(
        arguments: &mut PgArguments,
        oid: u32,
        count: usize,
        items: &[u8],
    ) -> Result<(), BoxDynError> {
        arguments.add(RawArray { oid: Oid(oid), header: binary::header(oid, count, 1), items })
    }

    fn normalizes_json(type_info: &PgTypeInfo) -> bool {
        type_info.oid() == Some(JSONB)
    }

    fn copy_arguments(arguments: &Self::Arguments) -> Self::Arguments {
        arguments.clone()
    }

    plain::executor!();
}

/// Implements sqlx's `PgHasArrayType::array_type_info` for a column type.
pub fn array_type_info(spec: &Spec) -> PgTypeInfo {
    match ParamType::of(spec, Target::Postgres) {
        ParamType::Bytes => Vec::<u8>::array_type_info(),
        ParamType::Text | ParamType::UntypedText => String::array_type_info(),
        ParamType::Json => PgTypeInfo::with_oid(JSON_ARRAY),
        ParamType::Jsonb => PgTypeInfo::with_oid(JSONB_ARRAY),
        ParamType::Integer => i64::array_type_info(),
        // PostgreSQL has no arrays of arrays. The server reports the error.
        param_type @ ParamType::Native(Native::Array(_)) => Postgres::type_of(param_type),
        ParamType::Native(native) => PgTypeInfo::array_of(super::tables::extension_type(native)),
    }
}

/// Implements sqlx's `PgHasArrayType::array_compatible` for a column type.
pub fn accepts_array(spec: &Spec, type_info: &PgTypeInfo) -> bool {
    matches!(resolved_kind(type_info), Some(PgTypeKind::Array(item)) if driver::accepts::<Postgres>(spec, item))
}

/// Implements `PgHasArrayType` for a column type with this spec.
#[doc(hidden)]
#[macro_export]
macro_rules! __pg_array {
    ([$($generics:tt)*] $type:ty, $spec:expr, where $($bounds:tt)*) => {
        #[automatically_derived]
        impl<$($generics)*> $crate::__private::column::sqlx::postgres::PgHasArrayType for $type
        where
            $($bounds)*
        {
            fn array_type_info() -> $crate::__private::column::sqlx::postgres::PgTypeInfo {
                $crate::__private::column::driver::array_type_info(&$spec)
            }

            fn array_compatible(__type: &$crate::__private::column::sqlx::postgres::PgTypeInfo) -> ::core::primitive::bool {
                $crate::__private::column::driver::accepts_array(&$spec, __type)
            }
        }
    };
}
