//! A value that a user's own conversion would change is refused.

use std::fmt::{self, Display};
use std::str::FromStr;

use mpcol::{Column, Element, ErrorKind, Model};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::support::*;

/// Returns what writing the value under these options returns.
macro_rules! write_as {
    ([$($options:tt)*] $type:ty, $value:expr) => {{
        #[derive(Column)]
        #[column($($options)*)]
        struct Value($type);
        Value($value).to_stored()
    }};
}

/// Prints one decimal place.
#[derive(Clone, Debug, PartialEq, Element)]
#[element(display)]
struct Rounded(f64);

impl Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1}", self.0)
    }
}

impl FromStr for Rounded {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

#[test]
fn a_conversion_that_loses_is_refused() {
    let prices = |price: &str| vec![Decimal::ONE, price.parse().unwrap()];
    assert_eq!(
        write_as!([codec = "delimited", item = i64] Vec<Decimal>, prices("19.00")).unwrap(),
        "1;19"
    );
    let refused = write_as!([codec = "delimited", item = i64] Vec<Decimal>, prices("19.99"));
    assert_eq!(refused.as_ref().unwrap_err().kind(), ErrorKind::Lossy);
    assert_fails(refused, &["item 1", "i64", "read back"]);

    assert_eq!(write_as!([codec = "display"] Rounded, Rounded(1.5)).unwrap(), "1.5");
    assert_fails(write_as!([codec = "display"] Rounded, Rounded(1.26)), &["\"1.3\""]);
    assert_fails(
        write_as!([codec = "json", item = "display"] Vec<Rounded>, vec![Rounded(1.26)]),
        &["item 0"],
    );
    assert_fails(write_as!([codec = "delimited"] Vec<Rounded>, vec![Rounded(1.26)]), &["item 0"]);
    assert_fails(write_as!([codec = "array"] Vec<Rounded>, vec![Rounded(1.26)]), &["item 0"]);
    let time = chrono::DateTime::UNIX_EPOCH.naive_utc();
    assert_fails(write_as!([codec = "display"] chrono::NaiveDateTime, time), &["`FromStr`"]);
}

#[test]
fn a_nan_is_compared_as_it_is_stored() {
    assert_eq!(write_as!([codec = "display"] Rounded, Rounded(f64::NAN)).unwrap(), "NaN");
    assert_eq!(
        write_as!([codec = "postcard"] Vec<f32>, vec![f32::NAN]).unwrap(),
        hex("010000c07f")
    );
    let mixed = vec![Rounded(f64::NAN), Rounded(1.26)];
    assert_fails(
        write_as!([codec = "delimited", item = "display"] Vec<Rounded>, mixed),
        &["item 1"],
    );
}

#[test]
fn a_type_without_partial_eq_is_compared_as_it_is_stored() {
    #[derive(Clone)]
    struct Code(u8);
    impl From<Code> for u8 {
        fn from(code: Code) -> Self {
            code.0
        }
    }
    impl From<u8> for Code {
        fn from(number: u8) -> Self {
            Self(number.min(9))
        }
    }
    assert_eq!(write_as!([codec = "bytes", item = u8] Vec<Code>, vec![Code(9)]).unwrap(), [9]);
    assert_fails(write_as!([codec = "bytes", item = u8] Vec<Code>, vec![Code(10)]), &["read back"]);

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Number {
        Signed(i64),
        Unsigned(u64),
    }
    assert_eq!(write_as!([codec = "msgpack"] Number, Number::Signed(1)).unwrap(), [1]);
    assert_fails(write_as!([codec = "msgpack"] Number, Number::Unsigned(1)), &["another value"]);
}

#[test]
fn overlapping_variants_are_refused_and_skipped_fields_are_not() {
    #[derive(PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Name {
        Given(String),
        Family(String),
    }
    assert_fails(
        write_as!([codec = "msgpack"] Vec<Name>, vec![Name::Family("a".into())]),
        &["another value"],
    );

    #[derive(PartialEq, Serialize, Deserialize)]
    struct Cached {
        n: u8,
        #[serde(skip)]
        square: u8,
    }
    assert_eq!(
        write_as!([codec = "postcard"] Vec<Cached>, vec![Cached { n: 3, square: 9 }]).unwrap(),
        [1, 3]
    );
    assert_eq!(
        write_as!([codec = "msgpack"] Cached, Cached { n: 3, square: 9 }).unwrap(),
        hex("81a16e03")
    );
}

#[test]
fn a_try_from_field_that_does_not_convert_back_equal_is_refused() {
    #[derive(Model)]
    struct Order {
        #[sqlx(try_from = "i64")]
        price: Decimal,
    }
    let order = |price: &str| Order { price: price.parse().unwrap() };
    order("19").arguments::<sqlx::Sqlite>().unwrap();
    assert_fails(order("19.99").validate(), &["Order.price", "read back"]);
    assert_fails(order("19.99").arguments::<sqlx::Sqlite>(), &["Order.price", "read back"]);
}

/// Whether a lone item has brackets depends on whether its type is an `Element`, and a cargo
/// feature can change that.
#[test]
fn a_lone_item_is_read_with_and_without_brackets() {
    newtype!(Id(uuid::Uuid): codec = "json", item = "display");
    newtype!(Host(std::net::IpAddr): codec = "json", item = "display");
    newtype!(Packed(std::net::Ipv4Addr): codec = "msgpack", item = u32);
    newtype!(Wide(u8): codec = "msgpack", item = u32);
    let id = format!("\"{}\"", uuid::Uuid::max());
    assert_eq!(Id(uuid::Uuid::max()).to_stored().unwrap(), format!("[{id}]"));
    assert_eq!(Id::from_stored(&id).unwrap().0, uuid::Uuid::max());
    let host = Host::from_stored(" [ \"::1\" ] ").unwrap();
    assert_eq!(host.to_stored().unwrap(), "\"::1\"");
    assert_fails(Host::from_stored(r#"["::1","::2"]"#), &["does not fit"]);
    assert_eq!(Packed::from_stored(&[0x91, 7]).unwrap().to_stored().unwrap(), [7]);
    assert_eq!(Wide::from_stored(&[7]).unwrap().to_stored().unwrap(), [0x91, 7]);
}
