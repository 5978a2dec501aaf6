//! Everything that differs between the databases. Each database has a folder with four files:
//! `driver.rs` is its sqlx binding, and `statements.rs`, `tables.rs` and `expressions.rs` are its
//! dialect. Each file implements the trait from the file of that name in this folder.
//!
//! Only `driver.rs` is behind the database's cargo feature, because sqlx's `Any` needs all three
//! dialects.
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
/// One database's SQL. A method's default is the SQL that most of the databases accept.
pub trait Dialect: Statements + Tables + Expressions + Sync {}

impl<D: Statements + Tables + Expressions + Sync> Dialect for D {}
