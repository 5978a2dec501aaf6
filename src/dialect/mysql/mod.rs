//! SQL that is valid on both MariaDB and MySQL 8. What stands in `/*M! … */` is for MariaDB alone.

mod expressions;
mod statements;
mod tables;

pub(crate) struct MySql;
