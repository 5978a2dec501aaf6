//! SQL that is valid on both MariaDB and MySQL 8. What stands in `/*M! … */` is for MariaDB alone,
//! and in `/*!80000 … */` for MySQL, so neither may hold a parameter.

#[cfg(feature = "mysql")]
mod driver;
mod expressions;
mod statements;
mod tables;

pub(crate) struct MySql;
