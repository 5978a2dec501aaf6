//! Each test is written once and runs on SQLite, PostgreSQL, and either MariaDB or MySQL.
//!
//! The tests that need a server are `#[ignore]`d. `scripts/test` starts the servers and runs them.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;
#[macro_use]
mod harness;

mod advice;
mod arrays;
mod bulk;
mod bulk_postgres;
mod check_table;
mod check_table_rule;
mod create_table;
mod from_row;
mod geometry;
mod indexes;
mod keys;
mod models;
mod modify;
mod mysql;
mod parameters;
mod postgres;
mod search;
mod upgrades;
mod upsert;
mod values;
mod vectors;
mod walks;
