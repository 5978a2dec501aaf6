//! Values that other programs wrote are read rightly or refused, and never misread.

use std::collections::BTreeSet;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use mpcol::{Column, Element, FixedWidth, PackedRef};

use crate::support::*;

/// What `np.save` writes for three `f32`, by numpy's description of its format 1.0.
fn numpy_file() -> Vec<u8> {
    let header = "{'descr': '<f4', 'fortran_order': False, 'shape': (3,), }";
    let floats = [1.0_f32, 2.0, 3.0].map(f32::to_le_bytes);
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), floats.as_flattened()]
        .concat()
}

#[test]
fn a_numpy_file_is_named_unless_it_is_read_as_bytes() {
    newtype!(Floats(Vec<f32>): codec = "bytes");
    newtype!(Bytes(Vec<u8>): codec = "bytes");
    let file = numpy_file();
    assert_eq!(file.len(), 35 * 4);
    assert_fails(Floats::from_stored(&file), &["np.save", "tobytes()"]);
    assert_fails(PackedRef::<f32>::new(&file), &["np.save"]);
    assert_eq!(Bytes::from_stored(&file).unwrap().to_stored().unwrap(), file);
    let alike = file.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
    assert_fails(Floats(alike).validate(), &["numpy"]);
}

#[test]
fn a_nil_xml_list_is_no_empty_one() {
    const NIL: &str =
        r#"<ArrayOfInt xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true" />"#;
    newtype!(Strict(Vec<i32>): codec = "xml");
    newtype!(Lenient(Vec<i32>): codec = "xml", or_default);
    assert_fails(Strict::from_stored(NIL), &["nil", "`Option`", "`or_default`"]);
    assert_eq!(Lenient::from_stored(NIL).unwrap().0, [0; 0]);
    let error = Strict::from_stored("<ArrayOfInt><int/></ArrayOfInt>").unwrap_err().to_string();
    assert!(error.contains("xsi:nil") && !error.contains("skip_empty"), "{error}");
}

#[test]
fn the_highest_flag_may_be_a_narrower_integers_sign() {
    bitflags::bitflags! {
        #[derive(Clone, Copy, Debug, PartialEq)]
        struct Bits: u32 { const LOW = 1; const HIGH = 1 << 31; }
    }
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Element)]
    #[repr(u32)]
    enum Bit {
        Low = 1,
        High = 1 << 31,
    }
    newtype!(Mask(Bits): codec = "flags");
    newtype!(Set(BTreeSet<Bit>): codec = "flags");
    assert_eq!(Mask::from_stored(&-2_147_483_648).unwrap().0, Bits::HIGH);
    assert_eq!(Set::from_stored(&-2_147_483_647).unwrap().0, [Bit::Low, Bit::High].into());
    assert_eq!(Mask(Bits::HIGH).to_stored().unwrap(), 2_147_483_648);
    assert_fails(Mask::from_stored(&-2), &["bit 1"]);
    assert_fails(Mask::from_stored(&(-1 << 32)), &["bit 32"]);
}

/// Reads a line that is one field with these options.
macro_rules! field {
    ($type:ty, [$($options:tt)*], $line:expr) => {{
        #[derive(Debug, FixedWidth)]
        struct Line(#[column($($options)*)] $type);
        Line::from_fixed_width($line).map(|line| line.0.to_string())
    }};
}

#[test]
fn no_cut_line_is_another_date() {
    let whole = "20241225";
    assert_eq!(field!(NaiveDate, [max_len = 8, format = "%Y%m%d"], whole).unwrap(), "2024-12-25");
    for length in 1..whole.len() {
        let cut = field!(NaiveDate, [max_len = 8, format = "%Y%m%d"], &whole[..length]);
        assert_fails(cut, &["not a date"]);
    }
    assert_fails(field!(NaiveDate, [max_len = 10, format = "%d.%m.%Y"], "25.12.202"), &["cut"]);
    assert_fails(field!(NaiveDate, [max_len = 10], "2024-12-2"), &["cut"]);
    assert_fails(field!(NaiveTime, [max_len = 12], "12:30:45.12"), &["cut"]);
    assert_fails(field!(NaiveDateTime, [max_len = 19], "2024-12-25T10:30:4"), &["cut"]);
    let short = field!(NaiveDate, [max_len = 10, format = "%d.%m.%Y"], "5.3.2024");
    assert_eq!(short.unwrap(), "2024-03-05");
}

#[test]
fn no_fill_changes_a_date() {
    let zeros = |line| field!(NaiveDate, [max_len = 10, format = "%Y%m%d", pad = '0'], line);
    assert_eq!(zeros("2024122500").unwrap(), "2024-12-25");
    assert!(zeros("2024122000").ok().is_none_or(|date| date == "2024-12-20"));
    let right = |line| {
        field!(NaiveDate, [max_len = 10, format = "%d%m%Y", pad = '0', align = "right"], line)
    };
    assert!(right("0001122024").ok().is_none_or(|date| date == "2024-12-01"));
}

#[test]
fn a_short_year_is_not_read() {
    newtype!(Days(Vec<NaiveDate>): codec = "delimited");
    newtype!(Times(Vec<NaiveDateTime>): codec = "delimited");
    assert_fails(Days::from_stored("05-03-24"), &["2001-12-31"]);
    assert_fails(Times::from_stored("05-03-24 10:00:00"), &["2001-12-31"]);
    assert_fails(field!(NaiveDate, [max_len = 10], "05-03-24  "), &["2001-12-31"]);
    assert_fails(field!(NaiveDate, [max_len = 10, format = "%Y-%m-%d"], "05-03-24"), &["4 digits"]);
    assert_eq!(Days::from_stored("0005-03-24").unwrap().0[0].to_string(), "0005-03-24");
}
