//! Compile-time checked queries whose rows are read through a model.
//!
//! `#[derive(Model)]` declares a second struct with a field for each column. The macros pass that
//! struct to sqlx's own macro, so the compiler checks the query against it. The struct is never
//! built: mpcol takes the SQL and the arguments out of sqlx's query, and the model reads the rows.

pub mod columns;
pub mod overrides;
pub mod run;

/// Checks a query at compile time as `sqlx::query_as!` does, and reads its rows through a
/// [`Model`](crate::Model), so that every field attribute applies.
///
/// This macro accepts the same arguments as sqlx's macro, and returns a
/// [`CheckedQuery`](crate::CheckedQuery). It needs the cargo feature `macros`. See
/// [Checked queries](crate::guide::checked_queries).
#[macro_export]
macro_rules! query_as {
    ($model:path, $query:expr $(, $($arguments:tt)*)?) => {
        $crate::__private::query::expand!($crate, query_as, $model, $query $(, $($arguments)*)?)
    };
}

/// Works like [`query_as!`], with the SQL in a file. The path is relative to the crate's folder.
#[macro_export]
macro_rules! query_file_as {
    ($model:path, $path:literal $(, $($arguments:tt)*)?) => {
        $crate::__private::query::expand!($crate, query_file_as, $model, $path $(, $($arguments)*)?)
    };
}
