//! A `sep` of several characters, `part_sep` and `wrap`.

use mpcol::codec::DelimitedCodec;
use mpcol::{Column, ColumnCodec};

use crate::support::*;

#[test]
fn a_missing_outer_separator_is_forgiven() {
    newtype!(Tags(Vec<String>): codec = "delimited", sep = ',', wrap);
    for text in [",a,b,", "a,b,", ",a,b", "a,b"] {
        assert_eq!(Tags::from_stored(text).unwrap().0, ["a", "b"]);
    }
    for text in ["", ",", ",,"] {
        assert_eq!(Tags::from_stored(text).unwrap().0, [""; 0]);
    }
    newtype!(Ids(Vec<u8>): codec = "delimited", sep = '|', wrap);
    assert_eq!(Ids::from_stored(" |1| 2| ").unwrap().0, [1, 2]);
}

#[test]
fn an_item_of_too_few_or_too_many_parts_is_an_error() {
    newtype!(Track(Vec<Point>): codec = "delimited", part_sep = ',');
    assert_fails(Track::from_stored("1,2;3;4,5"), &["item 1", "too few"]);
    assert_fails(Track::from_stored("1,2,3;4,5"), &["item 0", "too many"]);
    assert_fails(Track::from_stored("1,2;3"), &["item 1", "breaks off"]);
    assert_eq!(Track::from_stored("1, 2; 3,4;").unwrap().0, [point(1.0, 2.0), point(3.0, 4.0)]);
}

#[test]
fn a_comma_in_the_separator_is_no_decimal_mark() {
    newtype!(Levels(Vec<f64>): codec = "delimited", sep = ", ");
    newtype!(German(Vec<f64>): codec = "delimited", sep = ", ", decimal = ',');
    assert_fails(Levels::from_stored("1,5, 2"), &["item 0", "holds the separator"]);
    assert_eq!(German(vec![1.5, 2.0]).to_stored().unwrap(), "1,5, 2");
    assert_eq!(German::from_stored("1,5, 2").unwrap().0, [1.5, 2.0]);
}

#[test]
fn a_constant_may_be_the_separator() {
    const ARROW: &str = "→";
    const BAR: &str = " | ";
    newtype!(Short(Vec<u8>): codec = "delimited", sep = ARROW, max_len = 3);
    newtype!(Long(Vec<u8>): codec = "delimited", sep = BAR);
    assert_eq!(Short(vec![1, 2]).to_stored().unwrap(), "1→2");
    assert_eq!(Long(vec![1, 2]).to_stored().unwrap(), "1 | 2");
}

#[test]
fn skip_empty_refuses_a_separator_that_an_item_could_spell() {
    let codec = DelimitedCodec::default().long_sep("; ").part_sep(' ').skip_empty();
    assert_fails(
        codec.encode(&vec![(";".to_owned(), "x".to_owned())]),
        &["`skip_empty`", "`part_sep`"],
    );
}
