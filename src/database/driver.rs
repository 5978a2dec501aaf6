//! Moves stored values into and out of sqlx's drivers.

use std::pin::Pin;

use mpcol_core::native::{Native, Target};
use mpcol_core::pipeline::{Pipeline, Spec};
use mpcol_core::stored::{Content, Fetched, Kind, Raw, Value};
use sqlx::database::HasStatementCache;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::query::Query;
use sqlx::{Database, IntoArguments, TypeInfo, ValueRef};

use crate::database::Dialect;
use crate::{Error, ErrorKind};

pub(crate) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = sqlx::Result<T>> + Send + 'a>>;
pub(crate) type TextRow = Vec<Option<String>>;

/// One of sqlx's databases that mpcol works with: `Sqlite`, `Postgres`, `MySql` or `Any`.
///
/// Use this trait as a bound in generic code. Do not implement it or call its methods yourself.
#[diagnostic::on_unimplemented(
    message = "mpcol's feature for the database `{Self}` is off",
    label = "turn on `sqlite`, `postgres`, `mysql` or `any` on the mpcol dependency"
)]
pub trait Driver: Database<Arguments: IntoArguments<Self>> + HasStatementCache {
    /// Whether this driver is sqlx's `Any`, which can read only a few SQL types.
    #[doc(hidden)]
    const IS_ANY: bool = false;

    /// The database whose native types the driver can bind, or `Portable` for none.
    #[doc(hidden)]
    const TARGET: Target = Target::Portable;

    /// Whether a cached statement may keep the parameter types of its first use.
    #[doc(hidden)]
    const CACHES_PARAMETER_TYPES: bool = false;

    #[doc(hidden)]
    fn dialect(connection: &Self::Connection) -> sqlx::Result<&'static dyn Dialect>;
    /// Returns the SQL type as which a parameter is bound.
    #[doc(hidden)]
    fn type_of(param_type: ParamType) -> Self::TypeInfo;
    /// Returns the SQL type for a NULL whose column is not known.
    #[doc(hidden)]
    fn untyped() -> Self::TypeInfo {
        Self::type_of(ParamType::Bytes)
    }
    /// Returns the SQL type as which a plain field is bound. It differs from sqlx's choice,
    /// `type_info`, only where that type would lose some values.
    #[doc(hidden)]
    fn widened(type_info: Self::TypeInfo) -> Self::TypeInfo {
        type_info
    }
    /// Returns what a column of this SQL type contains, or `None` if no codec reads the type.
    #[doc(hidden)]
    fn classify(type_info: &Self::TypeInfo) -> Option<Content>;
    #[doc(hidden)]
    fn bind(
        value: Value,
        param_type: ParamType,
        buffer: &mut Self::ArgumentBuffer,
    ) -> Result<IsNull, BoxDynError>;
    /// Reads a value that is not NULL.
    #[doc(hidden)]
    fn fetch(value: Self::ValueRef<'_>, content: Content) -> Result<Fetched<'_>, BoxDynError>;
    /// Calls `encode`, and returns its result and the number of bytes that it added to the buffer.
    /// The number is 0 if the driver does not expose it.
    #[doc(hidden)]
    fn measure<R>(
        buffer: &mut Self::ArgumentBuffer,
        encode: impl FnOnce(&mut Self::ArgumentBuffer) -> R,
    ) -> (R, usize) {
        (encode(buffer), 0)
    }
    /// Returns bytes that represent what `encode` adds to a buffer. Equal values have equal bytes.
    #[doc(hidden)]
    fn encoded_bytes(encode: impl FnOnce(&mut Self::ArgumentBuffer)) -> Vec<u8>;
    #[doc(hidden)]
    fn copy_arguments(arguments: &Self::Arguments) -> Self::Arguments;
    /// Returns the OID of this SQL type, if [`bind_array`](Self::bind_array) can bind an array of
    /// it.
    #[doc(hidden)]
    fn item_oid(_type_info: &Self::TypeInfo) -> Option<u32> {
        None
    }
    /// Appends the value that `encode` writes to the encoded items of an array.
    #[doc(hidden)]
    fn push_item(
        _items: &mut Vec<u8>,
        _encode: impl FnOnce(&mut Self::ArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) -> Result<(), BoxDynError> {
        Ok(())
    }
    /// Binds `count` items, which [`push_item`](Self::push_item) has encoded, as one array.
    #[doc(hidden)]
    fn bind_array(
        _arguments: &mut Self::Arguments,
        _oid: u32,
        _count: usize,
        _items: &[u8],
    ) -> Result<(), BoxDynError> {
        Ok(())
    }
    /// Returns whether a column of this SQL type keeps the meaning of JSON but not its exact text.
    #[doc(hidden)]
    fn normalizes_json(_type_info: &Self::TypeInfo) -> bool {
        false
    }
    #[doc(hidden)]
    fn last_insert_id(_result: &Self::QueryResult) -> Option<i64> {
        None
    }

    // `&mut Self::Connection: Executor` cannot be a supertrait. Each driver therefore implements
    // the remaining methods, with the macro `executor!`.
    #[doc(hidden)]
    fn rows_affected(result: &Self::QueryResult) -> u64;
    #[doc(hidden)]
    fn value_at(row: &Self::Row, index: usize) -> sqlx::Result<Self::ValueRef<'_>>;
    /// Runs a query, and calls `each` with every row as it arrives.
    #[doc(hidden)]
    fn for_each_row<'c>(
        connection: &'c mut Self::Connection,
        query: Query<'static, Self, Self::Arguments>,
        each: &'c mut (dyn FnMut(Self::Row) + Send),
    ) -> BoxFuture<'c, ()>;
    #[doc(hidden)]
    fn execute<'c>(
        connection: &'c mut Self::Connection,
        query: Query<'static, Self, Self::Arguments>,
    ) -> BoxFuture<'c, Self::QueryResult>;
    #[doc(hidden)]
    fn execute_unprepared(
        connection: &mut Self::Connection,
        sql: sqlx::SqlStr,
    ) -> BoxFuture<'_, Self::QueryResult>;
    /// Runs a query, and reads every column as text. Without `arguments` it is not prepared.
    #[doc(hidden)]
    fn fetch_texts(
        connection: &mut Self::Connection,
        sql: String,
        arguments: Option<Self::Arguments>,
    ) -> BoxFuture<'_, Vec<TextRow>>;
}

/// A [`Driver`] whose SQL dialect is known without a connection: every driver except `Any`.
#[diagnostic::on_unimplemented(
    message = "the SQL of `{Self}` is not known until it connects",
    label = "name `Sqlite`, `Postgres` or `MySql` here, with mpcol's feature for it on"
)]
pub trait StaticDriver: Driver {
    #[doc(hidden)]
    const DIALECT: &'static dyn Dialect;
}

/// The type of a bound parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ParamType {
    Bytes,
    Text,
    /// Text that gets the SQL type of the column that it is compared with, such as `citext`.
    UntypedText,
    Json,
    Jsonb,
    Integer,
    Native(Native),
}

impl ParamType {
    pub(crate) const fn of(spec: &Spec, target: Target) -> Self {
        if let Some(native) = spec.native_in(target) {
            return Self::Native(native);
        }
        match spec.stored() {
            Kind::Bytes => Self::Bytes,
            Kind::Integer => Self::Integer,
            Kind::Text if spec.shape.is_jsonb => Self::Jsonb,
            // Padded JSON is bound as ordinary text.
            Kind::Text if matches!(spec.content(), Content::Json) && !spec.options.pad => {
                Self::Json
            }
            Kind::Text => Self::Text,
        }
    }
}

/// Returns whether the pipeline of `spec` can read a column with this content.
#[inline]
fn reads(spec: &Spec, content: Content) -> bool {
    // SQLite may hold the empty text that `or_default` reads in a column of any type.
    codec_reads(spec, content) || (content == Content::Plain(Kind::Text) && spec.options.or_default)
}

/// Returns whether the codec, or the one that it upgrades from, reads this content.
#[inline]
pub(crate) const fn codec_reads(spec: &Spec, content: Content) -> bool {
    let is_read = match (content, spec.shape.native, spec.shape.content) {
        (Content::Plain(kind), ..) => return spec.reads(kind),
        (Content::Unresolved, Some(_), _)
        | (Content::Array, Some(Native::Array(_)), _)
        | (Content::Array | Content::Vector, Some(Native::Vector | Native::HalfVector), _)
        | (Content::Json, _, Some(Content::Json))
        | (Content::Xml, _, Some(Content::Xml))
        | (Content::Array, _, Some(Content::Array))
        | (Content::Vector, _, Some(Content::Vector))
        | (Content::Geometry, _, Some(Content::Geometry)) => true,
        _ => false,
    };
    is_read || matches!(spec.old, Some(old) if codec_reads(old, content))
}

/// Implements sqlx's `Type::type_info` for a column type.
pub fn type_info<DB: Driver>(spec: &Spec) -> DB::TypeInfo {
    DB::type_of(ParamType::of(spec, DB::TARGET))
}

/// Implements sqlx's `Type::compatible` for a column type.
pub fn accepts<DB: Driver>(spec: &Spec, type_info: &DB::TypeInfo) -> bool {
    DB::classify(type_info).is_some_and(|content| reads(spec, content))
}

/// Implements sqlx's `Encode::encode_by_ref` for a column type.
pub fn encode<DB: Driver, T>(
    pipeline: &Pipeline<T>,
    value: &T,
    buffer: &mut DB::ArgumentBuffer,
) -> Result<IsNull, BoxDynError> {
    let param_type = ParamType::of(&pipeline.spec, DB::TARGET);
    let stored = match param_type {
        ParamType::Native(_) => {
            pipeline.with_spec(&pipeline.spec.for_target(DB::TARGET)).write(value)
        }
        _ => pipeline.write(value),
    };
    DB::bind(stored?, param_type, buffer)
}

/// Implements sqlx's `Decode::decode` for a column type.
pub fn decode<DB: Driver, T>(
    pipeline: &Pipeline<T>,
    value: DB::ValueRef<'_>,
) -> Result<T, BoxDynError> {
    let spec = &pipeline.spec;
    Ok(match fetch::<DB>(spec, value) {
        Ok(fetched) => pipeline.read(fetched.as_raw())?,
        Err(error) => spec
            .forgive(error)
            .and_then(|()| pipeline.with_spec(&spec.with_or_default()).read(Raw::Null))?,
    })
}

/// Reads a stored value from a row. This function checks the column's SQL type, because `query_as!`
/// skips sqlx's own check.
#[inline]
pub(crate) fn fetch<'r, DB: Driver>(
    spec: &Spec,
    value: DB::ValueRef<'r>,
) -> Result<Fetched<'r>, Error> {
    if value.is_null() {
        return Ok(Fetched::Borrowed(Raw::Null));
    }
    let type_info = value.type_info();
    match DB::classify(&type_info) {
        Some(content) if reads(spec, content) => {
            let malformed = |error| spec.locate(Error::new(ErrorKind::Malformed, error));
            DB::fetch(value, content).map_err(malformed)
        }
        content => {
            let content = content.unwrap_or_else(|| content_of_type_name(type_info.name()));
            Err(spec.wrong_type(content, type_info.name()))
        }
    }
}

/// Returns the content of an SQL type that is not a blob, a text or an integer, judging by its name
/// in any of the databases.
pub(crate) fn content_of_type_name(type_name: &str) -> Content {
    let lower = type_name.to_lowercase();
    let name = lower.split('(').next().and_then(|path| path.rsplit('.').next()).unwrap_or_default();
    match name {
        _ if lower.ends_with("[]") => Content::Array,
        "json" | "jsonb" => Content::Json,
        "xml" => Content::Xml,
        "vector" | "halfvec" => Content::Vector,
        "geometry" | "geography" => Content::Geometry,
        _ => Content::Other,
    }
}
