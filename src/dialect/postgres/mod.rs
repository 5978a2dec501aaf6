//! PostgreSQL's SQL.

mod expressions;
mod statements;
mod tables;

pub(crate) struct Postgres;
