//! Detects that a column needs a PostgreSQL extension that is not installed. mpcol never installs
//! an extension.

use crate::database::postgres::tables::{extension_of, extension_type};
use crate::{ColumnInfo, Driver};

fn advice(type_name: &str) -> Option<String> {
    let extension = extension_of(type_name)?;
    Some(format!(
        "the database has no type {type_name}, as the extension {extension} is missing; run \
         `CREATE EXTENSION {extension}`, and have its schema in the `search_path`"
    ))
}

/// Returns the name of each column whose SQL type is missing, with advice on how to add the type.
pub(super) async fn missing<DB: Driver>(
    connection: &mut DB::Connection,
    columns: &[ColumnInfo],
) -> sqlx::Result<Vec<(&'static str, String)>> {
    let dialect = DB::dialect(connection)?;
    let mut missing = Vec::new();
    for column in columns {
        let type_name = column.spec.native_in(DB::TARGET).map_or("", extension_type);
        let Some((advice, query)) = advice(type_name).zip(dialect.find_type(type_name)) else {
            continue;
        };
        if query.fetch::<DB, 1>(connection).await?.is_empty() {
            missing.push((column.name, advice));
        }
    }
    Ok(missing)
}

/// Replaces sqlx's "type not found" error with advice, if the type belongs to a known extension.
pub(crate) fn explain(error: sqlx::Error) -> sqlx::Error {
    match &error {
        sqlx::Error::TypeNotFound { type_name } => {
            advice(type_name).map_or(error, |advice| sqlx::Error::Configuration(advice.into()))
        }
        _ => error,
    }
}
