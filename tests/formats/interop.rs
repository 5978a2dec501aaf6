//! Columns that other programs made. See `fixtures/README.md` for where the cases come from.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use mpcol::{Column, MultiPart};
use serde::Deserialize;

use crate::support::*;

newtype!(Parts(MultiPart): codec = "multipart");
newtype!(Xml(Vec<String>): codec = "xml");
newtype!(Cloud(Vec<Point>): codec = "wkb");
newtype!(Line(Vec<[f64; 2]>): codec = "wkb", shape = "linestring");

#[test]
fn doubles_are_read_as_dotnet_joins_and_packs_them() {
    #[derive(Deserialize)]
    struct Case {
        decimal: char,
        text: String,
        bytes: String,
    }
    newtype!(Packed(Vec<f64>): codec = "bytes");
    newtype!(Guessed(Vec<f64>): codec = "delimited");
    newtype!(Commas(Vec<f64>): codec = "delimited", decimal = ',');
    let comparable = |floats: Vec<f64>| {
        floats.iter().map(|x| (!x.is_nan()).then_some(x.to_bits())).collect::<Vec<_>>()
    };

    for case in cases::<Case>(include_str!("../fixtures/doubles.jsonl")) {
        let packed = Packed::from_stored(&hex(&case.bytes)).unwrap();
        assert_eq!(packed.to_stored().unwrap(), hex(&case.bytes));
        let expected = comparable(packed.0);
        if case.decimal == ',' {
            assert_eq!(comparable(Commas::from_stored(&case.text).unwrap().0), expected);
        }
        match Guessed::from_stored(&case.text) {
            Ok(read) => assert_eq!(comparable(read.0), expected),
            Err(error) => {
                assert_eq!(case.decimal, ',');
                assert_says(error, &["ambiguous", "decimal"]);
            }
        }
    }
}

#[test]
fn records_agree_with_pythons_csv() {
    #[derive(Deserialize)]
    struct Case {
        items: Vec<String>,
        minimal: String,
        all: String,
        stored: String,
    }
    newtype!(Record(Vec<String>): codec = "delimited");
    for case in cases::<Case>(include_str!("../fixtures/python_csv.jsonl")) {
        let record = Record(case.items);
        assert_eq!(Record::from_stored(&case.minimal).unwrap(), record);
        assert_eq!(Record::from_stored(&case.all).unwrap(), record);
        assert_eq!(record.to_stored().unwrap(), case.stored);
    }
}

#[test]
fn multipart_is_the_dotnet_packages_text_unless_that_loses_data() {
    #[derive(Deserialize)]
    struct Case {
        written: Vec<(String, String)>,
        stored: String,
        read: Vec<(String, String)>,
    }
    newtype!(Pairs(Vec<(String, String)>): codec = "multipart");
    for case in cases::<Case>(include_str!("../fixtures/multipart.jsonl")) {
        assert_eq!(Pairs::from_stored(&case.stored).unwrap().0, case.read);
        let written = Pairs(case.written.clone()).to_stored();
        if case.read == case.written {
            assert_eq!(written.unwrap(), case.stored);
        } else {
            assert_fails(written, &["would not read back"]);
        }
    }
}

#[test]
fn multipart_reads_the_older_spelling() {
    let parts = Parts::from_stored(r"en::a\:\:b::fr::::de::c:d\e::").unwrap().0;
    assert_eq!(parts.iter().collect::<Vec<_>>(), [("en", "a::b"), ("fr", ""), ("de", r"c:d\e")]);
    assert_eq!(
        (parts.get("EN"), parts.get_or_first("EN"), parts.get_or_first("fr")),
        (None, Some("a::b"), Some(""))
    );
    assert_eq!(MultiPart::new().get_or_first("en"), None);
}

#[test]
fn multipart_stores_maps_in_the_order_of_their_keys() {
    newtype!(Hashed(HashMap<String, String>): codec = "multipart");
    newtype!(Sorted(BTreeMap<String, String>): codec = "multipart");
    let stored = "<c>3</c><a>1</a><b>2</b>";
    assert_eq!(
        Hashed::from_stored(stored).unwrap().to_stored().unwrap(),
        "<a>1</a><b>2</b><c>3</c>"
    );
    assert_eq!(
        Sorted::from_stored(stored).unwrap().to_stored().unwrap(),
        "<a>1</a><b>2</b><c>3</c>"
    );
}

#[test]
fn multipart_keeps_its_order_through_edits() {
    let mut parts: MultiPart = [("a", "1"), ("b", "2"), ("c", "3")].into_iter().collect();
    assert_eq!(
        (parts.insert("b", "4"), parts.insert("d", "5"), parts.remove("a")),
        (Some("2".into()), None, Some("1".into()))
    );
    assert_eq!(Parts(parts).to_stored().unwrap(), "<b>4</b><c>3</c><d>5</d>");
}

#[test]
fn multipart_refuses_bad_keys() {
    for key in ["", "a<", "a>", "/a"] {
        assert_fails(
            Parts([("ok", ""), (key, "x")].into_iter().collect()).validate(),
            &["item 1", "cannot be a key"],
        );
    }
    assert_fails(
        Parts([("a", "1"), ("a", "2")].into_iter().collect()).validate(),
        &["item 1", "repeated"],
    );
}

#[test]
fn broken_multipart_is_an_error_with_its_position() {
    assert_fails(Parts::from_stored("<a>1</a><b>2"), &["item 1, at byte 8", "breaks off"]);
    assert_fails(Parts::from_stored("<a>1</b>"), &["item 0, at byte 0", "closing tag"]);
    assert_fails(Parts::from_stored("<a>1</a>x"), &["at byte 8", "tag"]);
    assert_fails(Parts::from_stored("<a>1</a><a>2</a>"), &["item 1, at byte 8", "repeated"]);
    assert_fails(Parts::from_stored("a::1::b::2"), &["item 1, at byte 6", "breaks off"]);
}

#[test]
fn xml_is_read_as_dotnet_writes_it() {
    #[derive(Deserialize)]
    struct Case {
        items: Vec<String>,
        stored: String,
    }
    for case in cases::<Case>(include_str!("../fixtures/xml_lists.jsonl")) {
        assert_eq!(Xml::from_stored(&case.stored).unwrap().0, case.items);
    }
    let fancy = "\u{feff}<!-- c --><ArrayOfString>\r\n<string> <![CDATA[<a>]]>&#233;\r\n</string></ArrayOfString>\n";
    assert_eq!(Xml::from_stored(fancy).unwrap().0, [" <a>é\n"]);
}

#[test]
fn bad_xml_is_an_error() {
    let read = |body: &str| Xml::from_stored(&format!("<ArrayOfString>{body}"));
    assert_fails(Xml::from_stored("<!DOCTYPE a [<!ENTITY b 'c'>]><ArrayOfString/>"), &["DTD"]);
    assert_fails(Xml::from_stored("<ArrayOfInt/>"), &["ArrayOfInt", "ArrayOfString"]);
    assert_fails(Xml::from_stored(""), &["ArrayOfString"]);
    assert_fails(read("<string>a</string>"), &["at byte 33", "breaks off"]);
    assert_fails(read("<string/><string>a"), &["item 1", "breaks off"]);
    assert_fails(read("<string>&b;</string></ArrayOfString>"), &["entity"]);
    assert_fails(read("<string><b/></string></ArrayOfString>"), &["holds a tag"]);
    assert_fails(read("<string xsi:nil='true'/></ArrayOfString>"), &["nil", "Option"]);
    assert_fails(read("</ArrayOfString><a/>"), &["more follows"]);
    assert!(
        !read(&format!("</{}>", "x".repeat(99))).unwrap_err().to_string().contains(&"x".repeat(33))
    );
    assert_fails(Xml(texts(&["a", "\u{1}"])).validate(), &["item 1", "U+0001"]);
}

#[test]
fn wkb_is_read_in_both_byte_orders_and_with_an_srid() {
    let line = vec![[1.0, 2.0]];
    assert_eq!(
        Line::from_stored(&hex("00 00000002 00000001 3ff0000000000000 4000000000000000"))
            .unwrap()
            .0,
        line
    );
    assert_eq!(
        Line::from_stored(&hex("01 02000020 e6100000 01000000 000000000000f03f 0000000000000040"))
            .unwrap()
            .0,
        line
    );
    let mixed = hex("01 04000000 01000000 00 00000001 3ff0000000000000 4000000000000000");
    assert_eq!(Cloud::from_stored(&mixed).unwrap().0, [point(1.0, 2.0)]);
}

#[test]
fn bad_wkb_is_an_error() {
    assert_fails(
        Line::from_stored(&hex("01 02000000 ffffffff 00")),
        &["at byte 9", "4294967295 points", "1 byte"],
    );
    assert_fails(Line::from_stored(&hex("01 02000000 00000000 00")), &["left over"]);
    assert_fails(Line::from_stored(&hex("01 ea030000 00000000")), &["two-dimensional"]);
    assert_fails(Cloud::from_stored(&hex("01 02000000 00000000")), &["linestring"]);
    assert_fails(Cloud::from_stored(&hex("e6100000 01 04000000 00000000")), &["ST_AsBinary"]);
    let whole = Cloud(vec![point(1.0, 2.0); 2]).to_stored().unwrap();
    assert!((0..whole.len()).all(|length| Cloud::from_stored(&whole[..length]).is_err()));
}

#[test]
fn an_unknown_flag_is_an_error() {
    newtype!(Colors(BTreeSet<Color>): codec = "flags");
    newtype!(Rights(Access): codec = "flags");
    assert_fails(Colors::from_stored(&9), &["Colors", "bit 3 (8)", "Color"]);
    assert_fails(Colors::from_stored(&i64::MIN), &["bit 63"]);
    assert_fails(Rights::from_stored(&3), &["bit 1 (2)", "Access"]);
    assert_fails(Rights(Access::from_bits_retain(2)).validate(), &["bit 1"]);
}
