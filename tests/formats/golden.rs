//! Values as users have stored them. Cases are added here, and never changed or removed.
//!
//! Each comes from the format's definition or from the program that its comment names.

use std::collections::{BTreeSet, HashMap, HashSet};

use chrono::{DateTime, NaiveDate, Utc};
use half::f16;
use mpcol::{Column, Element, MultiPart};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::support::*;

/// The value is written as the stored form, and read from it.
macro_rules! golden {
    ($($test:ident: $inner:ty, [$($options:tt)*], $value:expr => $stored:expr;)*) => {$(
        #[test]
        fn $test() {
            newtype!(Golden($inner): $($options)*);
            let (value, stored) = (Golden($value), $stored);
            assert_eq!(value.to_stored().unwrap(), stored);
            assert_eq!(Golden::from_stored(&stored).unwrap(), value);
        }
    )*};
}

#[derive(Clone, Debug, PartialEq, Element)]
struct Mixed {
    id: u8,
    level: i16,
    gain: f32,
    at: f64,
    ok: bool,
    mark: char,
    count: u64,
}

fn leap_day() -> DateTime<Utc> {
    "2024-02-29T12:30:00.5Z".parse().unwrap()
}

const UUID: Uuid = Uuid::from_u128(0x0011_2233_4455_6677_8899_aabb_ccdd_eeff);

golden! {
    // numpy's `tobytes` and `frombuffer`, with a packed structured dtype.
    bytes_of_mixed_fields: Vec<Mixed>, [codec = "bytes"], vec![
        Mixed { id: 1, level: -2, gain: 0.5, at: 1e300, ok: true, mark: 'é', count: u64::MAX },
        Mixed { id: 255, level: 32767, gain: -0.0, at: f64::NEG_INFINITY, ok: false, mark: '🐻', count: 0 },
    ] => hex("01feff0000003f9c7500883ce4377e01e9000000ffffffffffffffff ffff7f00000080000000000000f0ff003bf401000000000000000000");
    bytes_of_halves: Vec<f16>, [codec = "bytes"], [1.0, -0.1, 65504.0].map(f16::from_f32).into() => hex("003c66aeff7b");
    // Python's `struct` and `datetime`.
    bytes_of_dates: Vec<NaiveDate>, [codec = "bytes"], vec![leap_day().date_naive()] => hex("464d0000");
    bytes_of_instants: Vec<DateTime<Utc>>, [codec = "bytes"], vec![leap_day()] => hex("c878e06500000000 0065cd1d");
    bytes_of_uuids: Vec<Uuid>, [codec = "bytes"], vec![UUID] => hex("00112233445566778899aabbccddeeff");
    bytes_of_enums: Vec<Color>, [codec = "bytes"], COLORS.into() => hex("010280");
    bytes_of_a_string: String, [codec = "bytes"], "é".into() => hex("c3a9");
    bytes_of_a_hash_set: HashSet<u16>, [codec = "bytes"], [1, 256, 2].into() => hex("0001 0100 0200");
    bytes_padded: Vec<u16>, [codec = "bytes", max_len = 8, pad], vec![1, 0] => hex("01000000 80000000");
    bytes_of_fixed_size_padded: [u16; 2], [codec = "bytes", max_len = 6, pad], [1, 0] => hex("01000000 0000");
    bytes_of_a_string_padded: String, [codec = "bytes", max_len = 4, pad], "é".into() => hex("c3a92020");

    delimited_texts: Vec<String>, [codec = "delimited"], texts(&["a b", "", "c;d", "e\"f", " g", "h\n", "i\\,"])
        => "a b;\"\";\"c;d\";\"e\"\"f\";\" g\";\"h\n\";i\\,";
    delimited_empty_list: Vec<String>, [codec = "delimited"], vec![] => "";
    delimited_floats: Vec<f64>, [codec = "delimited"], vec![1.0, -0.0, 0.00001, 1.5e-7, 1e16, f64::INFINITY, f64::NEG_INFINITY]
        => "1;-0;0.00001;1.5e-7;1e+16;Infinity;-Infinity";
    delimited_singles: Vec<f32>, [codec = "delimited"], vec![0.1, 16_777_216.0] => "0.1;16777216";
    // The digits are numpy's.
    delimited_halves: Vec<f16>, [codec = "delimited"], [0.1, 65504.0, 6e-8, 0.3333].map(f16::from_f32).into() => "0.1;65500;6e-8;0.3333";
    delimited_structs: Vec<Point>, [codec = "delimited", sep = '|'], vec![point(1.0, 2.5), point(3.0, 4.0)] => "1|2.5|3|4";
    delimited_options: Vec<Option<i32>>, [codec = "delimited"], vec![Some(1), None] => "1;";
    delimited_optional_texts: Vec<Option<String>>, [codec = "delimited"], vec![None, Some(String::new())] => ";\"\"";
    delimited_optional_structs: Vec<Option<Point>>, [codec = "delimited"], vec![None, Some(point(1.0, 2.0))] => ";;1;2";
    delimited_names: Vec<(Color, bool)>, [codec = "delimited"], vec![(Color::Red, true), (Color::Green, false)] => "Red;true;\"dark;green\";false";
    delimited_counted: Vec<Point>, [codec = "delimited", counted], vec![point(1.0, 2.0), point(3.0, 4.0)] => "2;1;2;3;4;";
    delimited_counted_empty: Vec<i32>, [codec = "delimited", counted], vec![] => "0;";
    delimited_counted_none: Vec<Option<i32>>, [codec = "delimited", counted], vec![None] => "1;;";
    delimited_commas: Vec<f64>, [codec = "delimited", decimal = ','], vec![1.234, 2.0] => "1,234;2";
    delimited_unquoted: Vec<String>, [codec = "delimited", quote = false], texts(&["\"a\"", "", " b"]) => "\"a\";; b";
    delimited_numbers_that_hold_the_separator: Vec<i32>, [codec = "delimited", sep = '-'], vec![1, -2] => "1-\"-2\"";
    delimited_hash_set: HashSet<i32>, [codec = "delimited"], [2, 10, -1].into() => "-1;10;2";
    delimited_ordered_set: BTreeSet<i32>, [codec = "delimited"], [2, 10, -1].into() => "-1;2;10";
    delimited_foreign_types: Vec<(Uuid, DateTime<Utc>, Decimal)>, [codec = "delimited"], vec![(UUID, leap_day(), Decimal::new(150, 2))]
        => "00112233-4455-6677-8899-aabbccddeeff;2024-02-29T12:30:00.500Z;1.50";
    delimited_padded: Vec<String>, [codec = "delimited", max_len = 5, pad], texts(&["é", "b"]) => "é;b  ";
    delimited_padded_left: Vec<i32>, [codec = "delimited", max_len = 5, pad = '0', align = "right"], vec![1, 20] => "01;20";

    json_struct: Vec<Point>, [codec = "json"], vec![point(1.0, -0.0)] => r#"[{"x":1.0,"y":-0.0}]"#;
    json_hash_map: HashMap<String, HashSet<u8>>, [codec = "json"], [("b".into(), [3, 1, 2].into()), ("a".into(), [].into())].into() => r#"{"a":[],"b":[1,2,3]}"#;

    multipart: MultiPart, [codec = "multipart"], [("fr", "<ours>"), ("en", "&lt;")].into_iter().collect() => "<fr>&lt;ours&gt;</fr><en>;tl&</en>";
    flags_of_an_enum: BTreeSet<Color>, [codec = "flags"], [Color::Red, Color::Blue].into() => 129;
    flags_of_bitflags: Access, [codec = "flags"], Access::WRITE | Access::ROOT => i64::MIN + 4;

    xml_texts: Vec<String>, [codec = "xml"], texts(&["a", "", "<&>\r"]) => "<ArrayOfString><string>a</string><string /><string>&lt;&amp;&gt;&#xD;</string></ArrayOfString>";
    xml_doubles: Vec<f64>, [codec = "xml"], vec![1.5, f64::NEG_INFINITY] => "<ArrayOfDouble><double>1.5</double><double>-INF</double></ArrayOfDouble>";
    xml_empty: Vec<i32>, [codec = "xml"], vec![] => "<ArrayOfInt />";
    xml_characters: Vec<char>, [codec = "xml"], vec!['a'] => "<ArrayOfChar><char>97</char></ArrayOfChar>";
    xml_nil: Vec<Option<i64>>, [codec = "xml"], vec![None]
        => r#"<ArrayOfLong xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><long xsi:nil="true" /></ArrayOfLong>"#;

    // MariaDB's `ST_AsBinary`.
    wkb_multipoint: Vec<Point>, [codec = "wkb"], vec![point(1.0, 2.0), point(3.0, 4.0)]
        => hex("010400000002000000 0101000000000000000000f03f0000000000000040 010100000000000000000008400000000000001040");
    wkb_linestring: Vec<Point>, [codec = "wkb", shape = "linestring"], vec![point(1.0, 2.0), point(3.0, 4.0)]
        => hex("010200000002000000 000000000000f03f0000000000000040 00000000000008400000000000001040");

    // The checksums are from Python's `zlib.crc32`.
    versioned: Vec<f64>, [codec = "bytes", version = 2], vec![1.0, 2.0] => hex("6d70bfff 02 25ff2e7b 000000000000f03f0000000000000040");
    versioned_and_padded: Vec<f64>, [codec = "bytes", version = 2, max_len = 27, pad], vec![1.0, 2.0]
        => hex("6d70bfff 02 25ff2e7b 000000000000f03f0000000000000040 8000");
    pco_of_few_items: Vec<f64>, [codec = "bytes", compress = "pco"], vec![1.0, 2.0] => hex("5000 02000000 000000000000f03f0000000000000040 e06c4696");
}

// A compressor may improve, so these are only read.

#[test]
fn gzip_from_the_gzip_program() {
    newtype!(Golden(Vec<String>): codec = "delimited", compress = "gzip");
    let stored = hex("1f8b08000000000002034bb44eb2564ab64e5102007fa57f6909000000");
    assert_eq!(Golden::from_stored(&stored).unwrap().0, ["a", "b", "c;d"]);
}

/// Put together by the manual's description, from Python's `pcodec` and `zlib`.
#[test]
fn pco_series_from_python() {
    newtype!(Golden(Vec<(f64, i32)>): codec = "bytes", compress = "pco");
    let expected: Vec<_> = (0..1000).map(|n| (f64::from(n) / 4.0, n % 7 - 3)).collect();
    assert_eq!(
        Golden::from_stored(&hex(include_str!("../fixtures/pco_series.hex").trim())).unwrap().0,
        expected
    );
}

golden! {
    // PostgreSQL's `to_json`, with floats as serde_json spells them.
    array_of_points: Vec<Point>, [codec = "array"], vec![point(1.5, 2.0), point(1e16, f64::INFINITY)] => r#"[[1.5,2.0],[1e+16,"Infinity"]]"#;
    array_of_names: Vec<Option<Color>>, [codec = "array"], vec![Some(Color::Green), None] => r#"["dark;green",null]"#;
    array_of_decimals: Vec<Decimal>, [codec = "array"], vec![Decimal::new(150, 2)] => r#"["1.50"]"#;
    array_of_instants: Vec<DateTime<Utc>>, [codec = "array"], vec![leap_day()] => r#"["2024-02-29T12:30:00.500Z"]"#;
    array_of_a_hash_set: HashSet<u8>, [codec = "array"], [9, 10].into() => "[10,9]";
    // sqlite-vec's `vec_f32('[1,2.5]')`.
    vector_of_singles: Vec<f32>, [codec = "vector"], vec![1.0, 2.5] => hex("0000803f 00002040");
    // PostGIS's `ST_AsEWKB` and `ST_AsBinary`.
    wkb_of_a_point_with_an_srid: Point, [codec = "wkb", shape = "point", srid = 4326], point(1.0, 2.0) => hex("0101000020 e6100000 000000000000f03f 0000000000000040");
    wkb_of_a_point: Point, [codec = "wkb", shape = "point"], point(1.0, 2.0) => hex("0101000000 000000000000f03f 0000000000000040");
}

golden! {
    // Python's `msgpack.packb`.
    msgpack_of_a_struct: Settings, [codec = "msgpack"], settings() => hex("83a46e616d65a2c3a9a66c6576656c7392cb3ff8000000000000cbc000000000000000a772657472696573cd012c");
    // postcard's wire format: lengths and integers as varints, floats little-endian.
    postcard_of_a_struct: Settings, [codec = "postcard"], settings() => hex("02c3a9 02 000000000000f83f 00000000000000c0 ac02");
    // The zstd program, given a file.
    zstd_of_json: Vec<String>, [codec = "json", compress = "zstd"], texts(&["a", "b"]) => hex("28b52ffd24094900005b2261222c2262225d039ae042");
    // Java's `ByteBuffer`.
    big_endian_floats: Vec<f32>, [codec = "bytes", big_endian], vec![1.0, -2.5] => hex("3f800000c0200000");
    big_endian_packed: mpcol::Packed<f32>, [codec = "bytes", big_endian], vec![1.0, -2.5].into() => hex("3f800000c0200000");
    big_endian_fields: Vec<(i16, f64, Uuid)>, [codec = "bytes", big_endian], vec![(-2, 0.1, UUID)] => hex("fffe3fb999999999999a00112233445566778899aabbccddeeff");
    // The formats' definitions.
    big_endian_hash_set: HashSet<u128>, [codec = "bytes", big_endian], [256, 1].into() => [1_u128, 256].map(u128::to_be_bytes).concat();
    display_of_an_address: std::net::IpAddr, [codec = "display"], [10, 0, 0, 1].into() => "10.0.0.1";
    delimited_with_a_long_sep: Vec<String>, [codec = "delimited", sep = "; "], texts(&["album", "a;b", "c; d"]) => r#"album; a;b; "c; d""#;
    delimited_with_a_sep_that_overlaps: Vec<String>, [codec = "delimited", sep = "::"], texts(&["a:b", ":c", "d:"]) => r#"a:b::":c"::"d:""#;
    delimited_with_a_part_sep: Vec<Point>, [codec = "delimited", sep = ' ', part_sep = ','], vec![point(48.0, 2.0), point(51.0, 7.0)] => "48,2 51,7";
    delimited_pairs: Vec<(String, Option<u8>)>, [codec = "delimited", sep = '&', part_sep = '=', counted], vec![("a=".into(), Some(1)), ("b".into(), None)] => r#"2&"a="=1&b=&"#;
    delimited_wrapped: Vec<String>, [codec = "delimited", sep = ',', wrap], texts(&["rust", "sql"]) => ",rust,sql,";
    delimited_wrapped_and_empty: Vec<String>, [codec = "delimited", sep = ',', wrap], vec![] => "";
    delimited_of_a_shared_slice: std::sync::Arc<[u8]>, [codec = "delimited", max_items = 2], [1, 2].into() => "1;2";
}
