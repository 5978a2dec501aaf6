//! A value that has passed every check.

use mpcol_core::pipeline::Spec;
use mpcol_core::stored::Value;
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Encode, Type};

use crate::Driver;
use crate::database::driver::Wire;

/// A value in its stored form, whose binding cannot fail. [`Field::encode`](crate::Field::encode)
/// gives it.
///
/// `None::<Encoded>` does not know its column. For an optional parameter, use
/// [`Field::encode_option`](crate::Field::encode_option).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoded {
    value: Value,
    wire: Wire,
}

impl Encoded {
    pub(crate) fn new(value: Value, spec: &Spec) -> Self {
        Self { value, wire: Wire::of(spec) }
    }

    /// The same, to compare a column with. PostgreSQL has no `=` for `json`.
    pub(crate) fn comparable(self) -> Self {
        Self { wire: if self.wire == Wire::Json { Wire::Text } else { self.wire }, ..self }
    }

    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self { value: Value::Text(text.into()), wire: Wire::Text }
    }

    pub(crate) fn integer(integer: i64) -> Self {
        Self { value: Value::Integer(integer), wire: Wire::Integer }
    }

    pub(crate) fn bytes(bytes: Vec<u8>) -> Self {
        Self { value: Value::Bytes(bytes), wire: Wire::Bytes }
    }

    pub(crate) fn wire(&self) -> Wire {
        self.wire
    }

    /// About how many bytes it takes in a statement.
    pub(crate) fn size(&self) -> usize {
        self.value.as_raw().as_bytes().len().max(size_of::<i64>())
    }
}

impl<DB: Driver> Type<DB> for Encoded {
    /// Only `None::<Encoded>` is bound as this: `Encode::produces` gives a value's own type.
    fn type_info() -> DB::TypeInfo {
        DB::untyped()
    }
}

impl<DB: Driver> Encode<'_, DB> for Encoded {
    fn encode(self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        DB::bind(self.value, self.wire, buffer)
    }

    fn encode_by_ref(&self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        DB::bind(self.value.clone(), self.wire, buffer)
    }

    fn produces(&self) -> Option<DB::TypeInfo> {
        Some(DB::type_of(self.wire))
    }
}
