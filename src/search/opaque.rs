//! Columns that SQL cannot search. Each reason has its own compile error.

use std::marker::PhantomData;

use mpcol_core::codec::Shape;

use super::ability::{Comparable, Contains, CountsItems, HasFormat, HasParts};
use super::column::{FALSE, SearchColumn};
use super::format::{Needle, SearchFormat};
use super::plain::WholeValueFormat;
use crate::Error;
use crate::sql::{Sql, sql};

/// The placeholder for the codec of a column that SQL cannot search. `R` is the reason.
pub struct Opaque<R>(PhantomData<R>);

/// A bound that every reason except [`Undeclared`] fails, each with its own error message. See
/// [`mpcol_core::element::refusal`] for the technique.
pub trait Transparent {}

/// The reason: the column has `compress`.
pub struct Compressed;
/// The reason: the column has `blob`.
pub struct Blob;
/// The reason: the column has `upgrade_from`.
pub struct Upgrading;
/// The reason: the column has `with`.
pub struct Custom;
/// The reason: the column has `srid`.
pub struct Spatial;
/// The reason: the column has `part_sep`, or a `sep` of several characters.
pub struct Separated;
/// The column's attribute already has a compile error, so a search must not add a second one.
pub struct Undeclared;

mpcol_core::reasons! {
    Uncompressed: "SQL cannot search a compressed column",
        "remove `compress`, or keep what you search for in a column of its own";
    NotBlob: "SQL cannot search a column with `blob`",
        "remove `blob` and use a text column, or filter the rows in Rust";
    NoUpgrade: "SQL cannot search a column with `upgrade_from`, since its rows are in several forms",
        "rewrite the old rows, then remove `upgrade_from`";
    NoGeometry: "mpcol does not search a geometry",
        "use the database's own functions, such as `ST_Equals`, with `encode`";
    SingleCharSeparator: "SQL cannot search a list with `part_sep`, or a `sep` of several characters, exactly",
        "filter such rows in Rust; `sep = ';', trim` also reads `a; b`, and can be searched";
    BuiltIn: "SQL cannot search a column in a codec of your own, whose format it does not know",
        "use a built-in codec, or write the SQL yourself";
}

impl Transparent for Compressed where for<'a> Self: Uncompressed {}
impl Transparent for Blob where for<'a> Self: NotBlob {}
impl Transparent for Upgrading where for<'a> Self: NoUpgrade {}
impl Transparent for Custom where for<'a> Self: BuiltIn {}
impl Transparent for Spatial where for<'a> Self: NoGeometry {}
impl Transparent for Separated where for<'a> Self: SingleCharSeparator {}
impl Transparent for Undeclared {}

impl<R> HasFormat for Opaque<R> {
    fn format(_: &SearchColumn<'_>) -> &'static dyn SearchFormat {
        &WholeValueFormat
    }
}

impl<V, R: Transparent> Comparable<V> for Opaque<R> {}
impl<R: Transparent> HasParts for Opaque<R> {}

// The methods below never run, because a program that searches an `Opaque` does not compile.
impl<V, R: Transparent> CountsItems<V> for Opaque<R> {
    fn count_sql(_: &SearchColumn<'_>) -> Sql {
        sql!("NULL")
    }
}

impl<V, Q: ?Sized, R: Transparent> Contains<V, Q> for Opaque<R> {
    fn needle(_: &Shape, _: &Q) -> Result<Needle, Error> {
        Err(Error::custom("this column cannot be searched"))
    }

    fn contains_sql(_: &SearchColumn<'_>, _: &[&Needle], _: bool) -> Sql {
        sql!(FALSE)
    }
}
