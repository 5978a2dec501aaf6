//! An encoded value that is ready to be bound.

use mpcol_core::native::Target;
use mpcol_core::pipeline::Spec;
use mpcol_core::stored::Value;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Encode, Type};

use crate::database::driver::ParamType;
use crate::{Driver, Error};

/// A value that has been validated and encoded, so binding it cannot fail.
/// [`Field::encode`](crate::Field::encode) returns it.
///
/// For an optional parameter, use [`Field::encode_option`](crate::Field::encode_option) instead of
/// an `Option<Encoded>`. A `None` cannot tell the database which SQL type the parameter has.
///
/// # Why not `Option<Encoded>`
///
/// PostgreSQL fixes a statement's parameter types at its first use on a connection. For an untyped
/// NULL it picks the column's type, and it then reads later values as that type. Most values
/// survive that, but these do not:
///
/// | a value bound after a `None::<Encoded>` | result on PostgreSQL |
/// |---|---|
/// | `json` without `jsonb`, for a `jsonb` column | an error |
/// | `flags`, for an `integer` column | an error |
/// | `json` with `jsonb`, for a text column | **an extra first byte 01, with no error** |
/// | any value, in `$1 IS NULL` | an error, unless the parameter has a cast |
/// | any value but a blob, through `Any`, whose NULL is a `bytea` | **a text column stores `\x…`, with no error** |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoded {
    value: Value,
    param_type: ParamType,
    /// The forms to bind instead on databases that have a native type for the value.
    natives: Vec<(Target, Self)>,
}

impl Encoded {
    /// Wraps a value that was encoded for this target.
    pub(crate) fn new(value: Value, spec: &Spec, target: Target) -> Self {
        Self::of(value, ParamType::of(spec, target))
    }

    pub(crate) fn of(value: Value, param_type: ParamType) -> Self {
        Self { value, param_type, natives: Vec::new() }
    }

    /// Encodes a value in every form that an enabled driver may need, because the database is not
    /// yet known.
    pub(crate) fn for_any_database(
        spec: &Spec,
        store: impl Fn(&Spec) -> Result<Value, Error>,
    ) -> Result<Self, Error> {
        let mut portable = Self::new(store(spec)?, spec, Target::Portable);
        let targets = [
            (Target::Postgres, cfg!(feature = "postgres")),
            (Target::MySql, cfg!(feature = "mysql")),
        ];
        for (target, is_enabled) in targets {
            if is_enabled && spec.native_in(target).is_some() {
                portable
                    .natives
                    .push((target, Self::new(store(&spec.for_target(target))?, spec, target)));
            }
        }
        Ok(portable)
    }

    fn form<DB: Driver>(&self) -> &Self {
        self.natives.iter().find(|(target, _)| *target == DB::TARGET).map_or(self, |(_, form)| form)
    }

    /// Returns the value with a parameter type that can be compared with a column. PostgreSQL has
    /// no `=` for `json`, so JSON is bound as text.
    pub(crate) fn comparable(self) -> Self {
        Self {
            param_type: if self.param_type == ParamType::Json {
                ParamType::Text
            } else {
                self.param_type
            },
            ..self
        }
    }

    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::of(Value::Text(text.into()), ParamType::Text)
    }

    pub(crate) fn integer(integer: i64) -> Self {
        Self::of(Value::Integer(integer), ParamType::Integer)
    }

    pub(crate) fn param_type(&self) -> ParamType {
        self.param_type
    }

    /// Returns the approximate number of bytes that the value adds to a statement.
    pub(crate) fn size(&self) -> usize {
        self.value.as_raw().as_bytes().len().max(size_of::<i64>())
    }
}

impl<DB: Driver> Type<DB> for Encoded {
    /// Returns the type that only `None::<Encoded>` is bound as. A value has its own type, which
    /// `Encode::produces` returns.
    fn type_info() -> DB::TypeInfo {
        DB::untyped()
    }
}

impl<DB: Driver> Encode<'_, DB> for Encoded {
    fn encode(self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        let native = self.natives.into_iter().find(|(target, _)| *target == DB::TARGET);
        let (value, param_type) =
            native.map_or((self.value, self.param_type), |(_, form)| (form.value, form.param_type));
        DB::bind(value, param_type, buffer)
    }

    fn encode_by_ref(&self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        let form = self.form::<DB>();
        DB::bind(form.value.clone(), form.param_type, buffer)
    }

    fn produces(&self) -> Option<DB::TypeInfo> {
        Some(DB::type_of(self.form::<DB>().param_type))
    }
}
