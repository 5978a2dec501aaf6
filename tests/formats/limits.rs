//! Limits, padding, `or_default` and codecs of the user's own.

use std::collections::{BTreeMap, BTreeSet};

use mpcol::{Column, ColumnCodec, Error, ErrorKind, Model};

use crate::support::*;

#[test]
fn max_len_counts_bytes_or_code_points_and_only_on_write() {
    newtype!(Samples(Vec<f64>): codec = "bytes", max_len = 80);
    newtype!(Faces(Vec<String>): codec = "delimited", max_len = 3);
    assert_eq!(Samples(vec![0.0; 10]).validate(), Ok(()));
    assert_fails(Samples(vec![0.0; 11]).validate(), &["Samples", "88 bytes", "80 bytes"]);
    assert_eq!(Samples::from_stored(&[0; 88]).unwrap().0.len(), 11);
    assert_eq!(Faces(texts(&["😀😀😀"])).validate(), Ok(()));
    assert_fails(Faces(texts(&["e\u{301}e\u{301}"])).validate(), &["4 characters", "3 characters"]);
}

#[test]
fn item_limits_hold_on_write_and_on_read() {
    newtype!(Few(Vec<u8>): codec = "delimited", min_items = 1, max_items = 2);
    newtype!(Set(BTreeSet<u8>): codec = "delimited", max_items = 2);
    newtype!(Map(BTreeMap<u8, u8>): codec = "json", max_items = 1);
    assert_fails(Few(vec![]).validate(), &["0 items", "min_items is 1"]);
    assert_fails(Few(vec![1; 3]).validate(), &["3 items", "max_items is 2"]);
    assert_fails(Few::from_stored(""), &["Few", "min_items"]);
    assert_fails(Few::from_stored("1;2;3;4"), &["Few", "4 items", "max_items"]);
    assert_eq!(Set::from_stored("1;1;2;2").unwrap().0, [1, 2].into());
    assert_fails(Map::from_stored(r#"{"1":1,"2":2}"#), &["2 items"]);
}

#[test]
fn eighty_padded_bytes_hold_nine_floats() {
    newtype!(Padded(Vec<f64>): codec = "bytes", max_len = 80, pad);
    let mut stored = Padded(vec![0.0; 9]).to_stored().unwrap();
    assert_eq!(stored.len(), 80);
    assert_fails(Padded(vec![0.0; 10]).validate(), &["81 bytes", "marker"]);
    for length in [73, 200] {
        stored.resize(length, 0);
        assert_eq!(Padded::from_stored(&stored).unwrap().0, [0.0; 9]);
    }
    assert_fails(Padded::from_stored(&[0; 80]), &["marker"]);
}

#[test]
fn a_value_that_padding_would_change_is_refused() {
    newtype!(Zeros(Vec<i32>): codec = "delimited", max_len = 5, pad = '0');
    newtype!(Leading(Vec<i32>): codec = "delimited", max_len = 5, pad = '0', align = "right");
    newtype!(Spaces(String): codec = "bytes", max_len = 5, pad);
    newtype!(Trimmed(String): codec = "bytes", max_len = 3, pad, trim);
    assert_fails(Zeros(vec![10]).validate(), &["ends with '0'", "padding"]);
    assert_fails(Leading(vec![0]).validate(), &["begins with '0'"]);
    assert_fails(Spaces("a ".into()).validate(), &["ends with ' '"]);
    assert_eq!(Trimmed("a    ".into()).to_stored().unwrap(), b"a  ");
    assert_eq!(Zeros::from_stored("1000000000").unwrap().0, [1]);
}

#[test]
fn or_default_reads_blanks_and_refuses_other_values_that_look_blank() {
    newtype!(Plain(Vec<i32>): codec = "json", or_default);
    newtype!(Fancy(Vec<i32>): codec = "delimited", or_default);
    impl Default for Fancy {
        fn default() -> Self {
            Self(vec![7])
        }
    }
    assert_eq!(
        (Plain::from_stored(""), Plain::from_stored("null")),
        (Ok(Plain(vec![])), Ok(Plain(vec![])))
    );
    assert_eq!(Fancy::from_stored("").unwrap().0, [7]);
    assert_fails(Fancy(vec![]).validate(), &["or_default"]);
}

#[derive(Default)]
struct Shout;

impl ColumnCodec<String> for Shout {
    type Stored = String;

    fn encode(&self, value: &String) -> Result<String, Error> {
        if value.contains('!') {
            Err(Error::custom("already shouting"))
        } else {
            Ok(format!("{value}!"))
        }
    }

    fn decode(&self, stored: &str) -> Result<String, Error> {
        stored.strip_suffix('!').map(Into::into).ok_or_else(|| Error::custom("too quiet"))
    }
}

#[test]
fn a_users_codec_gets_every_later_step() {
    newtype!(Padded(String): with = Shout, max_len = 4, pad);
    newtype!(Zipped(String): with = Shout, compress = "gzip", version = 1, upgrade_from = Padded);
    assert_eq!(Padded("a".into()).to_stored().unwrap(), "a!  ");
    assert_fails(Padded("four".into()).validate(), &["5 characters"]);
    assert_fails(Padded("\0".into()).validate(), &["NUL"]);
    assert_fails(Padded::from_stored("a"), &["Padded: too quiet"]);
    impl From<Padded> for Zipped {
        fn from(old: Padded) -> Self {
            Self(old.0)
        }
    }
    assert_eq!(Zipped::from_stored(&Zipped("a".into()).to_stored().unwrap()).unwrap().0, "a");
    assert_eq!(Zipped::from_stored(b"b!  ").unwrap().0, "b");
}

newtype!(Samples(Vec<f64>): codec = "bytes", max_len = 80);

#[derive(Model)]
struct Form {
    #[column(primary_key, max_len = 2, rename = "title")]
    name: String,
    #[column(codec = "delimited", max_len = 3, max_items = 2)]
    tags: Option<Vec<u8>>,
    samples: Samples,
    #[column(max_len = 16)]
    few: Option<Samples>,
    #[column(min_items = 1)]
    array: Vec<i32>,
}

#[test]
fn validate_gives_every_violation() {
    let form = Form {
        name: "abc".into(),
        tags: Some(vec![1; 3]),
        samples: Samples(vec![0.0; 11]),
        few: Some(Samples(vec![0.0; 3])),
        array: vec![],
    };
    let error = form.validate().unwrap_err();
    let found: Vec<_> = error.iter().map(|each| (each.field().unwrap(), each.kind())).collect();
    let long = ErrorKind::TooLong;
    assert_eq!(
        found,
        [
            ("name", long),
            ("tags", ErrorKind::TooManyItems),
            ("tags", long),
            ("samples", long),
            ("few", long),
            ("array", ErrorKind::TooFewItems)
        ]
    );
    assert_says(
        &error,
        &["Form.name: the value needs 3 characters", "Form.few: the value needs 24 bytes"],
    );
    assert_eq!(error.into_iter().count(), 6);
}

#[test]
fn limits_are_constants_and_serialize() {
    const LIMITS: [Option<usize>; 4] = [
        Form::COLUMNS.tags.max_items(),
        Form::COLUMNS.tags.min_items(),
        Form::COLUMNS.samples.max_len(),
        Form::COLUMNS.few.max_len(),
    ];
    assert_eq!(
        (LIMITS, Form::COLUMNS.name.name(), Form::TABLE),
        ([Some(2), None, Some(80), Some(16)], "title", "form")
    );
    let expected = serde_json::json!([
        { "name": "title", "codec": null, "max_len": 2, "min_items": null, "max_items": null, "nullable": false, "primary_key": true, "generated": false },
        { "name": "tags", "codec": "delimited", "max_len": 3, "min_items": null, "max_items": 2, "nullable": true, "primary_key": false, "generated": false },
    ]);
    assert_eq!(serde_json::to_value(&Form::SCHEMA[..2]).unwrap(), expected);
}
