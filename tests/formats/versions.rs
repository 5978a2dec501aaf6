//! `version` and `upgrade_from`.

use mpcol::{Column, ErrorKind};

use crate::support::*;

// Any bytes are a valid first form, so a damaged row that reached it would be read.
newtype!(First(Vec<u8>): codec = "bytes");
newtype!(Second(Vec<u16>): codec = "bytes", version = 2, max_len = 24, pad, upgrade_from = First);
newtype!(Third(Vec<u32>): codec = "bytes", version = 3, upgrade_from = Second);
newtype!(Fourth(Vec<i8>): codec = "bytes", compress = "pco", version = 4, upgrade_from = Third);

impl From<First> for Second {
    fn from(old: First) -> Self {
        Self(old.0.into_iter().map(Into::into).collect())
    }
}

impl From<Second> for Third {
    fn from(old: Second) -> Self {
        Self(old.0.into_iter().map(Into::into).collect())
    }
}

impl TryFrom<Third> for Fourth {
    type Error = std::num::TryFromIntError;

    fn try_from(old: Third) -> Result<Self, Self::Error> {
        old.0.into_iter().map(TryInto::try_into).collect::<Result<_, _>>().map(Self)
    }
}

fn versioned() -> [Vec<u8>; 3] {
    [Second(vec![1, 0]).to_stored(), Third(vec![1, 0]).to_stored(), Fourth(vec![1, 0]).to_stored()]
        .map(Result::unwrap)
}

#[test]
fn every_form_in_a_chain_is_read() {
    for stored in versioned().into_iter().chain([vec![1, 0]]) {
        assert_eq!(Fourth::from_stored(&stored).unwrap().0, [1, 0]);
    }
    assert_eq!(Fourth::from_stored(&[]).unwrap().0, [0; 0]);
}

#[test]
fn a_failed_conversion_is_an_error() {
    assert_fails(Fourth::from_stored(&[200]), &["Fourth", "`Third` row", "out of range"]);
}

#[test]
fn a_flipped_bit_is_never_an_old_row() {
    for stored in versioned() {
        for damaged in with_each_bit_flipped(&stored) {
            assert_eq!(
                Fourth::from_stored(&damaged).unwrap_err().kind(),
                ErrorKind::Damaged,
                "{damaged:x?}"
            );
        }
    }
}

#[test]
fn a_cut_value_is_never_an_old_row() {
    let stored = Third(vec![1, 2]).to_stored().unwrap();
    for length in 4..stored.len() {
        assert_fails(Fourth::from_stored(&stored[..length]), &["damaged"]);
    }
}

#[test]
fn an_unknown_version_is_an_error_that_names_both() {
    newtype!(Alone(Vec<u8>): codec = "bytes", version = 1);
    let [second, _, fourth] = versioned();
    assert_fails(Second::from_stored(&fourth), &["is version 4", "is version 2", "later"]);
    assert_fails(Alone::from_stored(&second), &["is version 2", "is version 1", "later"]);
    assert_fails(
        Third::from_stored(&Alone(vec![1]).to_stored().unwrap()),
        &["is version 1", "is version 3", "upgrade_from"],
    );
    assert_fails(Alone::from_stored(&[1, 2]), &["no version header", "upgrade_from"]);
}

newtype!(Joined(Vec<String>): codec = "delimited", sep = ',', quote = false);
newtype!(Listed(Vec<String>): codec = "json", upgrade_from = Joined);
newtype!(Weighted(Vec<(String, u8)>): codec = "json", max_items = 2, upgrade_from = Listed);

impl From<Joined> for Listed {
    fn from(old: Joined) -> Self {
        Self(old.0)
    }
}

impl From<Listed> for Weighted {
    fn from(old: Listed) -> Self {
        Self(old.0.into_iter().map(|tag| (tag, 1)).collect())
    }
}

#[test]
fn text_that_is_not_json_is_old() {
    for (stored, expected) in [
        ("a,b", &["a", "b"][..]),
        ("", &[]),
        ("12", &["12"]),
        ("null", &["null"]),
        (r#"["a,b"]"#, &["a,b"]),
    ] {
        assert_eq!(Listed::from_stored(stored).unwrap().0, expected);
    }
    for stored in ["a", r#"["a"]"#, r#"[["a",1]]"#] {
        assert_eq!(Weighted::from_stored(stored).unwrap().0, [("a".into(), 1)]);
    }
    assert_fails(Weighted::from_stored("a,b,c"), &["max_items"]);
}

#[test]
fn broken_json_is_never_an_old_row() {
    assert_fails(Listed::from_stored(r#"["a","#), &["not JSON"]);
    assert_fails(Listed::from_stored("[1]"), &["does not fit"]);
    assert_fails(Weighted::from_stored(r#"["a","#), &["Weighted"]);
}

#[test]
fn json_that_would_be_taken_for_an_old_row_is_refused() {
    newtype!(Scalar(String): codec = "json", upgrade_from = Joined);
    impl From<Joined> for Scalar {
        fn from(old: Joined) -> Self {
            Self(old.0.concat())
        }
    }
    assert_fails(Scalar("a".into()).validate(), &["old row"]);
}

#[test]
fn text_that_only_begins_with_a_bracket_is_old() {
    for (stored, expected) in [
        ("[WIP] x,y", &["[WIP] x", "y"][..]),
        ("{a,b}", &["{a", "b}"]),
        ("[new],[old]", &["[new]", "[old]"]),
        (r#" ["a","b"]"#, &["a", "b"]),
        ("\u{feff}\n[\"a\"] ", &["a"]),
    ] {
        assert_eq!(Listed::from_stored(stored).unwrap().0, expected);
    }
    for broken in ["[", r#"["a" x"#, r#"["a"] x"#, "[tru", r#"{"a":"#] {
        assert_fails(Listed::from_stored(broken), &["Listed", "JSON"]);
    }
}

#[test]
fn when_neither_type_fits_the_error_has_the_new_ones_complaint() {
    assert_fails(Weighted::from_stored(r#"[["a",300]]"#), &["300", "expected u8"]);
}
