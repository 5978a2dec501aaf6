//! All that differs between the databases, each in a folder with these same files.
//!
//! Only a `driver` needs its cargo feature, since sqlx's `Any` speaks the SQL of all three.
#![cfg_attr(
    not(any(
        feature = "any",
        all(feature = "mysql", feature = "postgres", feature = "sqlite-unbundled")
    )),
    allow(dead_code, reason = "no driver speaks the SQL of one of the databases")
)]

#[cfg(feature = "any")]
mod any;
pub(crate) mod driver;
mod execute;
pub(crate) mod expressions;
mod mysql;
#[cfg(any(feature = "any", feature = "mysql", feature = "postgres", feature = "sqlite-unbundled"))]
mod plain;
pub(crate) mod postgres;
mod sqlite;
pub(crate) mod sqlx_internals;
pub(crate) mod statements;
pub(crate) mod tables;

use self::{expressions::Expressions, statements::Statements, tables::Tables};
/// One database's SQL. The provided methods are what most databases say.
pub trait Dialect: Statements + Tables + Expressions + Sync {}

impl<D: Statements + Tables + Expressions + Sync> Dialect for D {}
