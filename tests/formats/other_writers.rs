//! Ordinary values from other programs are read, or refused with the right reason.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::{DateTime, NaiveDate, Utc};
use mpcol::{Column, ErrorKind, FixedWidth};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::support::*;

macro_rules! read_as {
    ([$($options:tt)*] $type:ty, $stored:expr) => {{
        newtype!(Value($type): $($options)*);
        Value::from_stored(&$stored).map(|value| value.0)
    }};
}

#[test]
fn a_decimal_drops_trailing_zeros_until_it_fits() {
    for number in ["12.5", "-79228162514264337593543950335.0", "0.0"] {
        let padded = format!("{number}{}", "0".repeat(29));
        let expected = [number.trim_end_matches(".0").parse::<Decimal>().unwrap()];
        assert_eq!(read_as!([codec = "delimited"] Vec<Decimal>, padded).unwrap(), expected);
        assert_eq!(
            read_as!([codec = "array"] Vec<Decimal>, format!("{{{padded}}}")).unwrap(),
            expected
        );
        let xml = format!("<ArrayOfDecimal><decimal>{padded}</decimal></ArrayOfDecimal>");
        assert_eq!(read_as!([codec = "xml"] Vec<Decimal>, xml).unwrap(), expected);
    }
    assert_eq!(read_as!([codec = "delimited"] Decimal, "1.50").unwrap().to_string(), "1.50");
    assert!(read_as!([codec = "delimited"] Decimal, "12.5000000000000000000000000001").is_err());
}

#[test]
fn msgpack_refuses_what_it_would_misread() {
    assert_fails(
        read_as!([codec = "msgpack"] Vec<f32>, hex("91cb7e37e43c8800759c")),
        &["too large"],
    );
    assert_fails(read_as!([codec = "msgpack"] Vec<f32>, hex("c4040000803f")), &["byte string"]);
    assert_fails(read_as!([codec = "msgpack"] Point, hex("c4020102")), &["byte string"]);
    assert_fails(read_as!([codec = "msgpack"] u8, hex("cb3ff8000000000000")), &["1.5"]);
    assert_eq!(read_as!([codec = "msgpack"] Vec<u8>, hex("c4020102")).unwrap(), [1, 2]);
    assert_eq!(
        read_as!([codec = "msgpack"] f32, hex("cb7ff0000000000000")).unwrap(),
        f32::INFINITY
    );
}

#[test]
fn msgpack_reads_the_forms_of_other_languages() {
    let times = [
        ("d6ff65e071c0", "2024-02-29T12:00:00Z"),
        ("d7ff7735940065e071c0", "2024-02-29T12:00:00.5Z"),
        ("c70cff00000001ffffffffffffffff", "1969-12-31T23:59:59.000000001Z"),
    ];
    for (stored, time) in times {
        assert_eq!(
            read_as!([codec = "msgpack"] DateTime<Utc>, hex(stored)).unwrap(),
            time.parse::<DateTime<Utc>>().unwrap()
        );
    }
    let noon = read_as!([codec = "msgpack"] std::time::SystemTime, hex(times[0].0)).unwrap();
    assert_eq!(noon, std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_709_208_000));
    let noon = read_as!([codec = "msgpack"] time::OffsetDateTime, hex(times[0].0)).unwrap();
    assert_eq!(noon.unix_timestamp(), 1_709_208_000);
    assert_fails(
        read_as!([codec = "msgpack"] DateTime<Utc>, hex("d60565e071c0")),
        &["not a timestamp"],
    );

    let id = uuid::Uuid::from_u128(0x0123_4567_89ab_cdef << 40);
    let text = rmp_serde::to_vec(&id.to_string()).unwrap();
    assert_eq!(read_as!([codec = "msgpack"] uuid::Uuid, text).unwrap(), id);
    assert_eq!(
        read_as!([codec = "msgpack"](u8, i64), hex("92ca40400000cbc000000000000000")).unwrap(),
        (3, -2)
    );

    assert_eq!(read_as!([codec = "msgpack", or_default] Vec<u8>, [0xc0]).unwrap(), [0; 0]);
    assert_fails(read_as!([codec = "msgpack"] Vec<u8>, [0xc0]), &["nil", "`Option`"]);
    assert!(read_as!([codec = "msgpack"] serde_json::Value, [0xc0]).unwrap().is_null());
}

#[test]
fn postgresqls_own_text_is_read() {
    let times = read_as!([codec = "delimited"] Vec<DateTime<Utc>>, "2024-01-01 00:00:00+00;2024-01-01 05:00:00.5+05");
    assert_eq!(
        Vec::from_iter(times.unwrap().iter().map(DateTime::timestamp_millis)),
        [1_704_067_200_000, 1_704_067_200_500]
    );
    assert_eq!(read_as!([codec = "array"] Vec<[i32; 1]>, "{{1},{2}}").unwrap(), [[1], [2]]);
    assert_fails(read_as!([codec = "array"] Vec<i32>, "{{1},{2}}"), &["second dimension"]);
}

#[test]
fn a_point_may_be_an_array_and_its_latitude_is_checked() {
    newtype!(Place([f64; 2]): codec = "wkb", shape = "point", max_len = 21);
    let stored = hex("01 01000000 000000000000f03f 0000000000000040");
    assert_eq!(Place([1.0, 2.0]).to_stored().unwrap(), stored);
    assert_eq!(Place::from_stored(&stored).unwrap().0, [1.0, 2.0]);

    newtype!(OnEarth(Vec<Point>): codec = "wkb", srid = 4326);
    newtype!(InMetres(Vec<Point>): codec = "wkb", srid = 3857);
    OnEarth(vec![point(-122.0, 37.0), point(180.0, -90.0)]).validate().unwrap();
    assert_fails(
        OnEarth(vec![point(0.0, 0.0), point(37.0, -122.0)]).validate(),
        &["item 1", "longitude first"],
    );
    assert_fails(OnEarth(vec![point(181.0, 0.0)]).validate(), &["item 0"]);
    InMetres(vec![point(37.0, -122.0)]).validate().unwrap();
}

#[test]
fn a_date_keeps_its_own_zeros_beside_the_fill() {
    #[derive(Debug, PartialEq, FixedWidth)]
    struct Line(
        #[column(max_len = 8, pad = '0', format = "%Y%m%d")] NaiveDate,
        #[column(max_len = 10, pad = '0', align = "right", format = "%d%m%Y")] NaiveDate,
        #[column(max_len = 12, pad = '0')] NaiveDate,
    );
    let day = |text: &str| text.parse().unwrap();
    let line = Line(day("2024-01-20"), day("2020-03-05"), day("2024-10-10"));
    assert_eq!(Line::from_fixed_width("2024012000050320202024-10-1000").unwrap(), line);
    assert_eq!(line.to_fixed_width().unwrap(), "2024012000050320202024-10-1000");
}

#[test]
fn a_read_stops_at_max_items() {
    static READS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(from = "u8")]
    struct Counted(u8);
    impl From<u8> for Counted {
        fn from(number: u8) -> Self {
            READS.fetch_add(1, Ordering::Relaxed);
            Self(number)
        }
    }
    let ones = vec![1_u8; 100_000];
    let json = serde_json::to_string(&ones).unwrap();
    let errors = [
        read_as!([codec = "json", max_items = 10] Vec<Counted>, json).err(),
        read_as!([codec = "msgpack", max_items = 10] Vec<Counted>, [hex("dd000186a0"), ones.clone()].concat()).err(),
        read_as!([codec = "postcard", max_items = 10] Vec<Counted>, postcard::to_stdvec(&ones).unwrap()).err(),
        // These have a mistake in the first item, so the limit shows that no item was converted.
        read_as!([codec = "array", max_items = 10] Vec<u8>, format!("{{x{}}}", ",1".repeat(99_999))).err(),
        read_as!([codec = "xml", max_items = 10] Vec<i32>, format!("<ArrayOfInt>{}</ArrayOfInt>", "<int/>".repeat(100_000))).err(),
    ];
    for error in errors.map(Option::unwrap) {
        assert_eq!(error.kind(), ErrorKind::TooManyItems, "{error}");
        assert_says(error, &["100000 items", "max_items is 10"]);
    }
    assert_eq!(READS.load(Ordering::Relaxed), 0);
    assert_eq!(read_as!([codec = "json", max_items = 1] BTreeSet<u8>, json).unwrap(), [1].into());
}

#[test]
fn a_flattened_map_is_read_back_a_few_times_at_most() {
    static READS: AtomicUsize = AtomicUsize::new(0);
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Open<M> {
        #[serde(default = "count", skip)]
        read: (),
        #[serde(flatten)]
        rest: M,
    }
    fn count() {
        READS.fetch_add(1, Ordering::Relaxed);
    }
    newtype!(Sorted(Open<BTreeMap<String, u8>>): codec = "json");
    newtype!(Hashed(Open<HashMap<String, u8>>): codec = "json");
    let entries = || [("name".to_owned(), 1), ("name 2".to_owned(), 2)];
    assert_eq!(
        Sorted(Open { read: (), rest: entries().into() }).to_stored().unwrap(),
        r#"{"name":1,"name 2":2}"#
    );
    assert!(READS.load(Ordering::Relaxed) <= 3);
    for _ in 0..200 {
        assert_eq!(
            Hashed(Open { read: (), rest: entries().into() }).to_stored().unwrap(),
            r#"{"name 2":2,"name":1}"#
        );
    }
}

#[test]
fn an_error_names_the_real_cause() {
    // A frame header that names the dictionary 7, and one raw block.
    let with_dictionary = hex("28b52ffd210702110000 5b5d");
    assert_fails(
        read_as!([codec = "json", compress = "zstd"] Vec<u8>, with_dictionary),
        &["dictionary"],
    );
    // Python's `zlib.compress(b"[1]")`.
    let zlib = hex("789c8b368c050001d300ea");
    assert_eq!(read_as!([codec = "json", compress = "zlib"] Vec<u8>, zlib).unwrap(), [1]);
    assert_fails(
        read_as!([codec = "json", compress = "gzip"] Vec<u8>, zlib),
        &["`compress = \"zlib\"`"],
    );
    assert_fails(read_as!([codec = "msgpack"] Vec<u8>, zlib), &["add `compress = \"zlib\"`"]);

    let polygon =
        read_as!([codec = "wkb"] Vec<Point>, hex("010300000000000000")).unwrap_err().to_string();
    assert!(polygon.contains("Polygon") && !polygon.contains("Z"), "{polygon}");

    newtype!(Price(Decimal): codec = "postcard");
    let refused = Price(Decimal::ONE).validate().unwrap_err().to_string();
    assert!(
        refused.contains("`rust_decimal::Decimal`") && !refused.contains("flatten"),
        "{refused}"
    );
}
