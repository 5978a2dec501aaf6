//! Finds a type that comes with an extension that the database lacks. mpcol never installs one.

use crate::database::postgres::tables::{extension_of, extension_type};
use crate::{ColumnInfo, Driver};

fn advice(type_name: &str) -> Option<String> {
    let extension = extension_of(type_name)?;
    Some(format!(
        "the database has no type {type_name}, as the extension {extension} is missing; run \
         `CREATE EXTENSION {extension}`, and have its schema in the `search_path`"
    ))
}

/// Each column whose type is missing, with what to do.
pub(super) async fn missing<DB: Driver>(
    connection: &mut DB::Connection,
    columns: &[ColumnInfo],
) -> sqlx::Result<Vec<(&'static str, String)>> {
    let (dialect, mut missing) = (DB::dialect(connection)?, Vec::new());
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

/// Names the extension in sqlx's error for a parameter of its type.
pub(crate) fn explain(error: sqlx::Error) -> sqlx::Error {
    match &error {
        sqlx::Error::TypeNotFound { type_name } => {
            advice(type_name).map_or(error, |advice| sqlx::Error::Configuration(advice.into()))
        }
        _ => error,
    }
}
