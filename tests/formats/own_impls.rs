//! `transparent`, `validate`, `blob` and `#[element(item)]`, with no database.

use std::net::IpAddr;
use std::num::NonZeroU16;

use mpcol::{Column, Element, ErrorKind, FixedWidth};
use serde::{Deserialize, Serialize};

use crate::support::texts;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Column)]
#[column(codec = "json", transparent = false, max_items = 2)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
struct Tags(Vec<String>);

impl TryFrom<Vec<String>> for Tags {
    type Error = &'static str;

    fn try_from(tags: Vec<String>) -> Result<Self, Self::Error> {
        if tags.iter().any(String::is_empty) { Err("a tag is empty") } else { Ok(Self(tags)) }
    }
}

impl From<Tags> for Vec<String> {
    fn from(tags: Tags) -> Self {
        tags.0
    }
}

#[derive(Debug, PartialEq, Column)]
#[column(codec = "display", transparent = false)]
struct Email(String);

impl std::str::FromStr for Email {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.contains('@') { Ok(Self(text.into())) } else { Err("no @") }
    }
}

impl std::fmt::Display for Email {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[test]
fn a_newtype_that_is_not_transparent_goes_through_its_own_impls() {
    assert_eq!(Tags(texts(&["a"])).to_stored().unwrap(), r#"["a"]"#);
    assert!(Tags::from_stored(r#"[""]"#).unwrap_err().to_string().contains("a tag is empty"));
    assert!(Tags(texts(&[""])).to_stored().is_err());
    assert_eq!(Tags::from_stored(r#"["a","b","c"]"#).unwrap_err().kind(), ErrorKind::TooManyItems);
    assert_eq!(Email::from_stored("a@b").unwrap(), Email("a@b".into()));
    assert!(Email::from_stored("ab").is_err() && Email("ab".into()).to_stored().is_err());
}

fn is_sorted(numbers: &[i32]) -> Result<(), &'static str> {
    if numbers.is_sorted() { Ok(()) } else { Err("out of order") }
}

#[test]
fn a_newtypes_rule_takes_the_newtype_its_value_or_a_slice() {
    newtype!(BySlice(Vec<i32>): codec = "delimited", validate = is_sorted);
    newtype!(ByValue(Vec<i32>): codec = "json", validate = by_value);
    newtype!(ByType(Vec<i32>): codec = "delimited", validate = Self::check, on_error = "default");
    #[expect(clippy::ptr_arg, reason = "this is the signature under test")]
    fn by_value(numbers: &Vec<i32>) -> Result<(), &'static str> {
        is_sorted(numbers)
    }
    impl ByType {
        fn check(&self) -> Result<(), impl std::fmt::Display> {
            is_sorted(&self.0)
        }
    }
    let errors = [
        BySlice(vec![2, 1]).validate(),
        ByValue::from_stored("[2,1]").map(drop),
        ByType(vec![2, 1]).validate(),
    ];
    assert_eq!(errors.map(|error| error.unwrap_err().kind()), [ErrorKind::Invalid; 3]);
    assert_eq!(ByType::from_stored("2;1").unwrap(), ByType(vec![]));
    assert_eq!(BySlice::from_stored("1;2").unwrap(), BySlice(vec![1, 2]));
}

#[test]
fn a_record_follows_its_fields_rules() {
    #[derive(Debug, PartialEq, FixedWidth)]
    struct Line {
        #[column(max_len = 2, validate = is_even)]
        count: Option<i32>,
        #[column(max_len = 3, codec = "delimited", validate = is_sorted)]
        numbers: Vec<i32>,
    }
    fn is_even(number: &i32) -> Result<(), &'static str> {
        if number % 2 == 0 { Ok(()) } else { Err("odd") }
    }
    assert_eq!(
        Line::from_fixed_width(" 21;2").unwrap(),
        Line { count: Some(2), numbers: vec![1, 2] }
    );
    for line in [" 31;2", " 22;1"] {
        assert_eq!(Line::from_fixed_width(line).unwrap_err().kind(), ErrorKind::Invalid);
    }
    assert!(Line { count: Some(1), numbers: vec![] }.to_fixed_width().is_err());
}

#[test]
fn blob_goes_with_padding_defaults_and_upgrades() {
    newtype!(Padded(Vec<String>): codec = "delimited", blob, max_len = 5, pad, or_default);
    newtype!(Old(Vec<i32>): codec = "delimited", blob);
    newtype!(New(Vec<i32>): codec = "json", blob, upgrade_from = Old);
    newtype!(Versioned(Vec<i32>): codec = "json", blob, version = 1);
    impl From<Old> for New {
        fn from(old: Old) -> Self {
            Self(old.0)
        }
    }
    assert_eq!(Padded(texts(&["é"])).to_stored().unwrap(), b"\xc3\xa9   ");
    assert_eq!(Padded::from_stored(b"\xc3\xa9   ").unwrap(), Padded(texts(&["é"])));
    assert_eq!(Padded::from_stored(b"     ").unwrap(), Padded(vec![]));
    assert_eq!(Old::from_stored(b"\xff").unwrap_err().kind(), ErrorKind::Malformed);
    assert_eq!(
        [&b"1;2"[..], b"[1,2]"].map(|stored| New::from_stored(stored).unwrap().0),
        [[1, 2]; 2]
    );
    assert_eq!(Versioned::from_stored(&Versioned(vec![1]).to_stored().unwrap()).unwrap().0, [1]);
}

#[test]
fn an_elements_field_can_be_another_crates_type() {
    #[derive(Clone, Debug, PartialEq, Element)]
    struct Peer {
        #[element(item = "display")]
        host: Option<IpAddr>,
        #[element(item = u16)]
        port: NonZeroU16,
    }
    #[derive(Clone, Debug, PartialEq, Element)]
    struct Packet<T> {
        #[element(item = u16)]
        port: NonZeroU16,
        #[element(item = u8)]
        size: u32,
        body: T,
    }
    newtype!(Peers(Vec<Peer>): codec = "delimited", part_sep = ',');
    newtype!(Packets(Vec<[Packet<u8>; 1]>): codec = "bytes");
    let port = NonZeroU16::new(258).unwrap();
    let peers = Peers(vec![Peer { host: "::1".parse().ok(), port }, Peer { host: None, port }]);
    assert_eq!(peers.to_stored().unwrap(), "::1,258;,258");
    assert_eq!(Peers::from_stored("::1,258;,258").unwrap(), peers);
    assert!(Peers::from_stored("::1,0").is_err() && Peers::from_stored("home,1").is_err());

    let packets = |size| Packets(vec![[Packet { port, size, body: 9 }]]);
    assert_eq!(packets(3).to_stored().unwrap(), [2, 1, 3, 9]);
    assert_eq!(Packets::from_stored(&[2, 1, 3, 9]).unwrap(), packets(3));
    assert_eq!(packets(256).to_stored().unwrap_err().kind(), ErrorKind::Lossy);
    assert_eq!(Packets::from_stored(&[0, 0, 3, 9]).unwrap_err().item(), Some(0));
}
