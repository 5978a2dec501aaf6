//! Infers a field's SQL type from its `sqlx::Type` impl, if the field's type does not implement
//! `SqlType`.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use mpcol_core::native::Target;

use crate::database::Dialect;
use crate::{ColumnInfo, ColumnType, Driver};

/// sqlx's drivers, in the order of [`SqlxType`]'s names. A driver whose feature is off is `()`.
#[expect(missing_docs, reason = "each is the driver of its name")]
pub mod drivers {
    macro_rules! drivers {
        ($($name:ident $feature:literal)*) => {$(
            #[cfg(feature = $feature)]
            pub type $name = sqlx::$name;
            #[cfg(not(feature = $feature))]
            pub type $name = ();
        )*};
    }

    drivers!(Sqlite "sqlite-unbundled" Postgres "postgres" MySql "mysql" Any "any");
}

/// Returns sqlx's name for a type on one driver.
pub type TypeName = fn() -> String;

/// What sqlx knows about a field's type.
pub struct SqlxType {
    names: [Option<TypeName>; 4],
    /// Whether the type has size 16 and alignment 1, as a newtype around a UUID does.
    is_uuid_sized: bool,
    /// Whether the type owns no heap memory, like an enum without fields. Its text is then assumed
    /// to be short.
    is_bounded: bool,
}

impl SqlxType {
    /// Describes `T`. `names` has one entry for each of the [`drivers`].
    pub const fn new<T>(names: [Option<TypeName>; 4]) -> Self {
        let is_bounded = !std::mem::needs_drop::<T>();
        Self { names, is_uuid_sized: size_of::<T>() == 16 && align_of::<T>() == 1, is_bounded }
    }

    fn name<DB: Driver>(&self) -> Option<String> {
        let [sqlite, postgres, mysql, any] = self.names;
        let name = match DB::TARGET {
            _ if DB::IS_ANY => any,
            Target::Portable => sqlite,
            Target::Postgres => postgres,
            Target::MySql => mysql,
        };
        name.map(|name| name())
    }
}

impl ColumnInfo {
    /// Returns the column with the SQL type that sqlx reports for its field, unless the column
    /// already has an SQL type.
    pub(super) fn with_inferred_type<DB: Driver>(&self, dialect: &dyn Dialect) -> Self {
        let is_unknown = self.column_type.is_none() && self.sql_type.is_none();
        let known = self.sqlx_type.filter(|_| is_unknown);
        let Some((sqlx_type, name)) = known.and_then(|known| Some((known, known.name::<DB>()?)))
        else {
            return Self { sqlx_type: None, ..*self };
        };
        let live_type = dialect.parse_type(&name.to_lowercase());
        let column_type = match (name.as_str(), live_type.column_type) {
            ("BLOB", _) | (_, Some(ColumnType::Binary)) if sqlx_type.is_uuid_sized => {
                ColumnType::Uuid
            }
            ("BLOB", _) => ColumnType::Binary,
            (_, Some(known)) if !live_type.is_array => known,
            _ => ColumnType::Named(interned(name)),
        };
        let fixed_len = (column_type == ColumnType::Uuid).then_some(16);
        Self { column_type: Some(column_type), fixed_len, ..*self }
    }

    /// Returns whether the field needs MySQL's `ENUM`, whose members sqlx does not report.
    pub(super) fn needs_members(&self) -> bool {
        self.sqlx_type.is_some() && self.column_type == Some(ColumnType::Named("ENUM"))
    }

    /// Returns whether the field seems to be an enum that sqlx stores by name. The names are not
    /// known.
    pub(super) fn is_inferred_enum(&self) -> bool {
        self.column_type == Some(ColumnType::Text)
            && self.sqlx_type.is_some_and(|sqlx_type| sqlx_type.is_bounded)
    }
}

/// Keeps one copy of each type's name for the life of the program.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}
