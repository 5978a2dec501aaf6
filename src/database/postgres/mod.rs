//! PostgreSQL's SQL.

#[cfg(feature = "postgres")]
pub(crate) mod driver;
mod expressions;
mod statements;
mod tables;

pub(crate) struct Postgres;
