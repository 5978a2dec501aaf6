//! `codec = "delimited"`.

use std::net::IpAddr;

use mpcol::codec::DelimitedCodec;
use mpcol::{Column, ColumnCodec, Element};

use crate::support::*;

newtype!(Tags(Vec<String>): codec = "delimited");
newtype!(Counted(Vec<Point>): codec = "delimited", counted);

#[test]
fn bare_items_keep_backslashes_quotes_spaces_and_a_byte_order_mark() {
    assert_eq!(
        Tags::from_stored("\u{feff}a\\;b\"c; d ;").unwrap().0,
        ["\u{feff}a\\", "b\"c", " d ", ""]
    );
}

#[test]
fn trim_and_skip_empty_act_on_bare_items_alone() {
    newtype!(Tidy(Vec<String>): codec = "delimited", sep = ',', trim, skip_empty);
    assert_eq!(Tidy::from_stored(", a ,, ,\" b\",\"\",").unwrap().0, ["a", " b", ""]);
    assert_eq!(Tidy::from_stored(" , ").unwrap().0, [""; 0]);
}

#[test]
fn under_trim_a_quote_after_white_space_opens_an_item() {
    newtype!(Tidy(Vec<String>): codec = "delimited", sep = ',', trim);
    let read = |text| Tidy::from_stored(text).unwrap().0;
    assert_eq!(read(r#"a, "b, c" , d"#), ["a", "b, c", "d"]);
    assert_eq!(read(r#"a, "b, c"#), ["a", "\"b", "c"]);
    assert_eq!(read(r#"a, "b" c, "d, "e, f""#), ["a", "\"b\" c", "\"d", "e, f"]);
    assert_eq!(Tags::from_stored(r#"a; "b""#).unwrap().0, ["a", " \"b\""]);
}

#[test]
fn what_would_not_read_back_is_refused() {
    newtype!(Options(Vec<Option<Option<i32>>>): codec = "delimited");
    newtype!(Skipping(Vec<Option<i32>>): codec = "delimited", skip_empty);
    newtype!(Joined(Vec<String>): codec = "delimited", quote = false);
    newtype!(Tidy(Vec<String>): codec = "delimited", quote = false, trim, skip_empty);
    assert_fails(Options(vec![None]).validate(), &["counted"]);
    assert_fails(Options(vec![None, Some(None)]).validate(), &["item 1", "`None`"]);
    assert_fails(Skipping(vec![Some(1), None]).validate(), &["item 1", "skip_empty"]);
    assert_fails(
        Joined(texts(&["a", "b;c"])).validate(),
        &["item 1", "separator", "quote = false"],
    );
    assert_fails(Joined(texts(&[""])).validate(), &["empty list"]);
    assert_fails(Tidy(texts(&["a "])).validate(), &["trim"]);
    assert_fails(Tidy(texts(&["a", ""])).validate(), &["skip_empty"]);
    assert_fails(Tags(texts(&["a", "b\0"])).validate(), &["Tags", "item 1", "NUL"]);
}

#[test]
fn text_that_breaks_off_is_an_error_with_its_position() {
    newtype!(Points(Vec<Point>): codec = "delimited");
    assert_fails(Tags::from_stored("a;\"b"), &["item 1, at byte 2", "closing quote"]);
    assert_fails(Tags::from_stored("\"a\"b"), &["item 0, at byte 0", "quote = false"]);
    assert_fails(Points::from_stored("1;2;3"), &["item 1, at byte 5", "breaks off"]);
    assert_fails(Counted::from_stored("1;1;23"), &["at byte 6", "breaks off"]);
}

#[test]
fn a_wrong_count_is_an_error() {
    assert_fails(
        Counted::from_stored("18446744073709551615;1;2;"),
        &["at byte 25", "18446744073709551615 items", "holds 1"],
    );
    assert_fails(Counted::from_stored("0;1;2;"), &["0 items", "holds 1"]);
    assert_fails(Counted::from_stored("-1;"), &["count"]);
}

#[test]
fn names_are_read_in_any_case_and_by_alias() {
    newtype!(Colors(Vec<Color>): codec = "delimited");
    newtype!(Bools(Vec<bool>): codec = "delimited");
    assert_eq!(
        Colors::from_stored("\u{feff} RED ;GRÜN;vert;blue;").unwrap().0,
        [Color::Red, Color::Green, Color::Green, Color::Blue]
    );
    assert_eq!(Bools::from_stored("True; FALSE;1").unwrap().0, [true, false, true]);
    assert_fails(
        Colors::from_stored("Red;Pink"),
        &["item 1, at byte 4", "\"Pink\"", "Red, dark;green, Blue", "alias"],
    );
}

#[test]
fn names_that_differ_only_in_case_are_never_guessed() {
    #[derive(Clone, Debug, PartialEq, Element)]
    enum Unit {
        Mb,
        #[element(rename = "mb")]
        Millibit,
    }
    newtype!(Units(Vec<Unit>): codec = "delimited");
    assert_eq!(Units::from_stored("mb;Mb").unwrap().0, [Unit::Millibit, Unit::Mb]);
    assert_fails(Units::from_stored("MB"), &["letter case"]);
}

#[test]
fn a_display_type_is_a_text_item() {
    #[derive(Clone, Debug, PartialEq, Element)]
    #[element(display)]
    struct Host(IpAddr);
    impl std::fmt::Display for Host {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.0.fmt(f)
        }
    }
    impl std::str::FromStr for Host {
        type Err = std::net::AddrParseError;

        fn from_str(text: &str) -> Result<Self, Self::Err> {
            text.parse().map(Self)
        }
    }
    newtype!(Hosts(Vec<Host>): codec = "delimited", sep = ':');
    let hosts = Hosts(vec![Host([127, 0, 0, 1].into()), Host("::1".parse().unwrap())]);
    assert_eq!(hosts.to_stored().unwrap(), "127.0.0.1:\"::1\"");
    assert_eq!(Hosts::from_stored("127.0.0.1:\"::1\"").unwrap(), hosts);
    assert_fails(Hosts::from_stored("x"), &["item 0", "Host", "invalid IP address"]);
}

#[test]
fn the_codec_works_without_the_derive() {
    let codec = DelimitedCodec::default().sep('\t').counted();
    assert_eq!(codec.encode(&[1, 2]).unwrap(), "2\t1\t2\t");
    assert_eq!(codec.decode("1\t7\t"), Ok(vec![7]));
    assert_fails(codec.sep('1').encode(&vec![1]), &["digit"]);
}

#[test]
fn an_error_quotes_at_most_32_characters() {
    newtype!(Numbers(Vec<i32>): codec = "delimited");
    let message = Numbers::from_stored(&"é".repeat(500)).unwrap_err().to_string();
    assert_eq!(message.matches('é').count(), 32);
}
