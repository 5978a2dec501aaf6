//! What `array`, `vector` and `srid` refuse, which is the same on every database.

use chrono::{NaiveDate, NaiveTime};
use mpcol::codec::{ArrayCodec, VectorCodec};
use mpcol::{Column, ColumnCodec};
use mpcol_core::native::{Layout, Scalar};
use mpcol_core::stored::Raw;

use crate::support::*;

#[test]
fn an_array_refuses_what_postgres_would_change() {
    newtype!(Times(Vec<NaiveTime>): codec = "array");
    newtype!(Days(Vec<NaiveDate>): codec = "array");
    newtype!(Texts(Vec<String>): codec = "array");
    for time in ["12:00:00.0000001", "23:59:60"] {
        assert_fails(
            Times(vec![NaiveTime::MIN, time.parse().unwrap()]).validate(),
            &["item 1", "microsecond"],
        );
    }
    assert_fails(Days(vec!["-4713-11-23".parse().unwrap()]).validate(), &["item 0", "4714 BC"]);
    assert_fails(Texts(texts(&["a", "\0"])).validate(), &["item 1", "NUL"]);
}

#[test]
fn a_faulty_array_names_its_item() {
    newtype!(Track(Vec<Point>): codec = "array");
    newtype!(Bytes(Vec<u8>): codec = "array");
    for (text, expected) in [
        ("[1,null]", "NULL"),
        ("[1,256]", "u8"),
        ("[1,1.5]", "u8"),
        (r#"[1,"2"]"#, "u8"),
        ("[1,[2]]", "second dimension"),
        ("{1,NULL}", "NULL"),
        ("{1,,2}", "no array"),
        ("{1", "no array"),
        ("{1} x", "no array"),
    ] {
        assert_fails(Bytes::from_stored(text), &["item 1", expected]);
    }
    assert_fails(Track::from_stored("[[1,2],[3]]"), &["item 1", "second dimension of 1"]);
    assert_fails(Track::from_stored(&"{".repeat(100_000)), &["two dimensions"]);
    assert_fails(Bytes::from_stored("null"), &["`Option`"]);
}

/// No server sends these, so they go to the codec directly.
#[test]
fn a_count_that_the_bytes_do_not_bear_out_names_its_item() {
    let array = |digits| {
        let bytes = hex(&format!("00000001 00000000 00000017 {digits} 00000001 00000004 00000007"));
        let raw = Raw::Native(Layout::Array(Scalar::I32), &bytes);
        ColumnCodec::<Vec<i32>>::decode_other(&ArrayCodec::default(), raw).unwrap()
    };
    assert_eq!(array("00000001").unwrap(), [7]);
    assert_fails(array("7fffffff"), &["item 1", "breaks off"]);
    assert_fails(array("00000000"), &["item 0", "8 bytes follow"]);

    let vector = |digits| {
        let bytes = hex(&format!("{digits} 0000 3f800000 40200000"));
        let raw = Raw::Native(Layout::Vector, &bytes);
        ColumnCodec::<Vec<f32>>::decode_other(&VectorCodec::default(), raw).unwrap()
    };
    assert_eq!(vector("0002").unwrap(), [1.0, 2.5]);
    assert_fails(vector("ffff"), &["item 2", "65535 items"]);
}

#[test]
fn a_vector_is_finite_and_of_a_size_that_pgvector_holds() {
    newtype!(Vector(Vec<f32>): codec = "vector");
    assert_fails(Vector(vec![1.0, f32::NAN]).validate(), &["item 1", "NaN"]);
    assert_fails(Vector::from_stored(&hex("0000803f 0000807f")), &["item 1", "infinity"]);
    for length in [0, 16_001] {
        assert_fails(Vector(vec![0.0; length]).validate(), &["1 to 16,000"]);
    }
}

#[test]
fn a_geometry_is_one_that_the_servers_take() {
    newtype!(Line(Vec<Point>): codec = "wkb", shape = "linestring", srid = 4326);
    let origin = Point::default();
    assert_fails(Line(vec![]).validate(), &["needs a point"]);
    assert_fails(Line(vec![origin]).validate(), &["two points"]);
    assert_fails(Line(vec![origin, point(0.0, f64::NAN)]).validate(), &["item 1", "NaN"]);
}
