//! The SQL of each database: all that models and searches cannot say in one way for all.

pub(crate) mod expressions;
mod mysql;
mod postgres;
mod sqlite;
pub(crate) mod statements;
pub(crate) mod tables;

use self::{expressions::Expressions, statements::Statements, tables::Tables};
pub(crate) use self::{mysql::MySql, postgres::Postgres, sqlite::Sqlite};

#[cfg_attr(not(feature = "any"), expect(dead_code))]
pub(crate) const ALL: [&dyn Dialect; 3] = [&Sqlite, &Postgres, &MySql];

/// One database's SQL. The provided methods are what most databases say.
pub trait Dialect: Statements + Tables + Expressions + Sync {}

impl<D: Statements + Tables + Expressions + Sync> Dialect for D {}
