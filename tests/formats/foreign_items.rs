//! Types from other crates: `item = …`, `codec = "display"`, `time` and `bitflags!`.

use std::collections::{BTreeSet, HashSet};
use std::net::{IpAddr, Ipv4Addr};
use std::num::NonZeroU8;

use mpcol::{Column, Element, FixedWidth};
use time::macros::{date, datetime, time};
use url::Url;

use crate::support::*;

/// Checks that the value is stored so, and read from that.
macro_rules! stores {
    ([$($options:tt)*] $type:ty, $value:expr => $stored:expr) => {{
        newtype!(Value($type): $($options)*);
        let (value, stored) = (Value($value), $stored);
        assert_eq!(value.to_stored().unwrap(), stored);
        assert_eq!(Value::from_stored(&stored).unwrap(), value);
    }};
}

fn url() -> Url {
    "https://example.com/a;b".parse().unwrap()
}

#[test]
fn an_item_goes_through_display() {
    stores!([codec = "delimited", item = "display"] Vec<Url>, vec![url()] => r#""https://example.com/a;b""#);
    stores!([codec = "json", item = "display"] [Url; 1], [url()] => r#"["https://example.com/a;b"]"#);
    stores!([codec = "array", item = "display"] Vec<Option<Url>>, vec![None, Some(url())] => r#"[null,"https://example.com/a;b"]"#);
    let addresses = || (1..4).map(|last| IpAddr::from([10, 0, 0, last])).collect();
    stores!([codec = "delimited", item = "display"] HashSet<IpAddr>, addresses() => "10.0.0.1;10.0.0.2;10.0.0.3");
    stores!([codec = "json", item = "display"] HashSet<IpAddr>, addresses() => r#"["10.0.0.1","10.0.0.2","10.0.0.3"]"#);

    newtype!(Links(Vec<Url>): codec = "delimited", item = "display", max_items = 2);
    assert_fails(Links::from_stored("a:b;c"), &["item 1", "Url", "relative URL without a base"]);
    assert_fails(Links(vec![url(); 3]).validate(), &["max_items"]);
}

#[test]
fn an_item_is_converted_to_an_element() {
    let home = Ipv4Addr::LOCALHOST;
    stores!([codec = "bytes", item = [f32; 2]] Vec<(f32, f32)>, vec![(1.0, 2.5)] => hex("0000803f 00002040"));
    stores!([codec = "bytes", item = u32, big_endian] Ipv4Addr, home => hex("7f000001"));
    stores!([codec = "postcard", item = u8] [NonZeroU8; 2], [NonZeroU8::MIN; 2] => hex("0101"));
    stores!([codec = "wkb", shape = "point", item = [f64; 2]] (f64, f64), (0.0, 0.0) => [hex("0101000000"), vec![0; 16]].concat());

    newtype!(Counts(Vec<u64>): codec = "array", item = i64);
    assert_fails(Counts(vec![1, u64::MAX]).validate(), &["item 1", "i64", "out of range"]);
    assert_fails(Counts::from_stored("[1,-1]"), &["item 1", "u64"]);
}

#[test]
fn an_error_with_no_display_will_do() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct Red;
    impl std::fmt::Display for Red {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("red")
        }
    }
    impl std::str::FromStr for Red {
        type Err = ();
        fn from_str(text: &str) -> Result<Self, ()> {
            if text == "red" { Ok(Self) } else { Err(()) }
        }
    }
    impl From<Red> for Color {
        fn from(_: Red) -> Self {
            Self::Red
        }
    }
    impl TryFrom<Color> for Red {
        type Error = ();
        fn try_from(color: Color) -> Result<Self, ()> {
            if color == Color::Red { Ok(Self) } else { Err(()) }
        }
    }
    stores!([codec = "display", max_len = 4, pad] Red, Red => "red ");
    stores!([codec = "delimited", item = "display"] Vec<Red>, vec![Red, Red] => "red;red");
    stores!([codec = "flags", item = Color] BTreeSet<Red>, [Red].into() => 1);
    newtype!(Whole(Red): codec = "display");
    assert_fails(Whole::from_stored("blue"), &["\"blue\" is not a valid Red"]);
}

#[test]
fn variants_are_renamed_as_serde_does() {
    macro_rules! alike {
        ($($case:tt)*) => {$({
            #[derive(Clone, Debug, PartialEq, Element, serde::Serialize)]
            #[element(rename_all = $case)]
            #[serde(rename_all = $case)]
            enum Name { HTTPServer, TwoWords, V2 }
            let names = vec![Name::HTTPServer, Name::TwoWords, Name::V2];
            stores!([codec = "array"] Vec<Name>, names.clone() => serde_json::to_string(&names).unwrap());
        })*};
    }
    alike!("lowercase" "UPPERCASE" "PascalCase" "camelCase" "snake_case" "SCREAMING_SNAKE_CASE" "kebab-case" "SCREAMING-KEBAB-CASE");
}

#[test]
fn a_bitflags_type_is_a_column() {
    bitflags::bitflags! {
        #[derive(Debug, PartialEq, Column)]
        #[column(codec = "flags")]
        struct Mode: u8 { const READ = 1; const WRITE = 4; }
    }
    assert_eq!(Mode::all().to_stored().unwrap(), 5);
    assert_eq!(Mode::from_stored(&4).unwrap(), Mode::WRITE);
}

#[test]
fn the_time_crate_is_stored_as_chrono_is() {
    macro_rules! alike {
        ($($own:ty, $value:expr => $chrono:ty, $text:literal;)*) => {$({
            newtype!(Packed($chrono): codec = "bytes");
            stores!([codec = "delimited"] $own, $value => $text);
            stores!([codec = "bytes"] $own, $value => Packed($text.parse().unwrap()).to_stored().unwrap());
        })*};
    }
    alike! {
        time::Date, date!(1969-12-31) => chrono::NaiveDate, "1969-12-31";
        time::Time, time!(23:59:00.5) => chrono::NaiveTime, "23:59:00.500";
        time::PrimitiveDateTime, datetime!(-0043-03-15 12:00) => chrono::NaiveDateTime, "-0043-03-15T12:00:00";
        time::UtcDateTime, datetime!(2024-02-29 12:30 UTC).to_utc() => chrono::DateTime<chrono::Utc>, "2024-02-29T12:30:00Z";
        time::OffsetDateTime, datetime!(9999-12-31 23:30 -1) => chrono::DateTime<chrono::FixedOffset>, "9999-12-31T23:30:00-01:00";
    }
    stores!([codec = "array"] Vec<time::OffsetDateTime>, vec![datetime!(2024-02-29 12:30 +1)] => r#"["2024-02-29T11:30:00Z"]"#);
    newtype!(Clock(time::Time): codec = "delimited");
    assert_fails(Clock::from_stored("23:59:60"), &["leap second"]);
    newtype!(Instants(Vec<time::OffsetDateTime>): codec = "array");
    assert_fails(Instants(vec![datetime!(9999-12-31 23:30 -1)]).validate(), &["item 0", "UTC"]);

    #[derive(Debug, PartialEq, FixedWidth)]
    struct Line(#[column(max_len = 8, format = "%Y%m%d")] time::Date);
    assert_eq!(Line::from_fixed_width("20240229").unwrap(), Line(date!(2024 - 02 - 29)));
}
