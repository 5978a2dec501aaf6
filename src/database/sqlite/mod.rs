//! SQLite's SQL. It needs nothing that sqlx's bundled build lacks, such as `REGEXP`.

#[cfg(feature = "sqlite-unbundled")]
mod driver;
mod expressions;
mod statements;
mod tables;

pub(crate) struct Sqlite;
