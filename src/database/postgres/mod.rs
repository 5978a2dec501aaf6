//! PostgreSQL's SQL.

#[cfg(feature = "postgres")]
pub(crate) mod driver;
mod expressions;
mod statements;
pub(crate) mod tables;

pub(crate) struct Postgres;
