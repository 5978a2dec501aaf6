//! SQL that is valid on both MariaDB and MySQL 8. Only MariaDB runs the SQL inside `/*M! … */`, and
//! only MySQL runs the SQL inside `/*!80000 … */`. Neither kind of comment may contain a parameter,
//! because the other server would not see it.

#[cfg(feature = "mysql")]
mod driver;
mod expressions;
mod statements;
mod tables;

pub(crate) struct MySql;
