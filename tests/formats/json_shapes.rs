//! `json` writes nothing that serde's attributes keep from reading back.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use mpcol::{Column, ErrorKind};
use serde::{Deserialize, Serialize};

use crate::support::*;

macro_rules! serde_types {
    ($($item:item)*) => { $(#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)] $item)* };
}

/// What `json` stores for the value, having checked that it reads back equal.
macro_rules! stored {
    ($type:ty, $value:expr) => {{
        newtype!(Checked($type): codec = "json");
        let value = Checked($value);
        value.to_stored().inspect(|json| assert_eq!(Checked::from_stored(json).unwrap(), value))
    }};
}

serde_types! {
    #[serde(tag = "type")]
    enum Event {
        Scores { by_user: HashMap<u32, i32> },
        Named { by_name: HashMap<String, i32> },
        Wide { id: u128 },
        Map(HashMap<String, i32>),
        Ordered(BTreeMap<String, i32>),
    }

    #[serde(untagged)]
    enum Loose { Flags(BTreeMap<bool, u8>) }

    #[serde(tag = "t", content = "c")]
    enum Adjacent { Scores(BTreeMap<u32, i32>) }

    struct Flat<K: Ord> { id: u8, #[serde(flatten)] rest: BTreeMap<K, u8> }

    struct Undefaulted { #[serde(skip_serializing_if = "Vec::is_empty")] tags: Vec<u8> }

    struct Defaulted { #[serde(skip_serializing_if = "Vec::is_empty", default)] tags: Vec<u8> }

    struct Changed { #[serde(skip_serializing_if = "Vec::is_empty", default = "one")] tags: Vec<u8> }
}

fn one() -> Vec<u8> {
    vec![1]
}

#[test]
fn what_serde_buffers_and_cannot_read_is_refused() {
    let scores = stored!(Event, Event::Scores { by_user: [(7, 1)].into() });
    assert_eq!(scores.as_ref().unwrap_err().kind(), ErrorKind::Lossy);
    assert_fails(scores, &["invalid type: string \"7\"", "`tag`"]);
    assert_fails(stored!(Vec<Event>, vec![Event::Wide { id: 1 }]), &["u128"]);
    assert_fails(stored!(Loose, Loose::Flags([(true, 1)].into())), &["untagged"]);
    assert_fails(stored!(Flat<u8>, Flat { id: 1, rest: [(2, 3)].into() }), &["`flatten`"]);
}

#[test]
fn a_key_that_is_a_tag_or_a_field_is_refused() {
    assert_fails(stored!(Event, Event::Map([("type".into(), 1)].into())), &["duplicate"]);
    let flat = Flat { id: 1, rest: [("id".into(), 2)].into() };
    assert_fails(stored!(Flat<String>, flat), &["duplicate"]);
}

#[test]
fn a_skipped_field_must_come_back_as_it_was() {
    assert_fails(stored!(Undefaulted, Undefaulted { tags: vec![] }), &["missing field `tags`"]);
    assert_fails(stored!(Changed, Changed { tags: vec![] }), &["read back changed"]);
    assert_eq!(stored!(Undefaulted, Undefaulted { tags: one() }).unwrap(), r#"{"tags":[1]}"#);
    assert_eq!(stored!(Defaulted, Defaulted { tags: vec![] }).unwrap(), "{}");
}

#[test]
fn risky_shapes_that_read_back_are_stored() {
    assert_eq!(stored!(BTreeMap<u32, u128>, [(7, 1)].into()).unwrap(), r#"{"7":1}"#);
    let adjacent = stored!(Adjacent, Adjacent::Scores([(7, 1)].into()));
    assert_eq!(adjacent.unwrap(), r#"{"t":"Scores","c":{"7":1}}"#);
    let empty = stored!(Event, Event::Scores { by_user: HashMap::new() });
    assert_eq!(empty.unwrap(), r#"{"type":"Scores","by_user":{}}"#);
}

#[test]
fn equal_maps_in_a_tagged_variant_are_stored_alike() {
    let entries = || [("c", 3), ("a", 1), ("b", 2)].map(|(key, value)| (key.to_owned(), value));
    for _ in 0..50 {
        let named = stored!(Event, Event::Named { by_name: entries().into() });
        assert_eq!(named.unwrap(), r#"{"type":"Named","by_name":{"a":1,"b":2,"c":3}}"#);
        let bare = stored!(Event, Event::Map(entries().into()));
        assert_eq!(bare.unwrap(), r#"{"type":"Map","a":1,"b":2,"c":3}"#);
    }
    // `!` sorts before the quote that ends `a`, and a `BTreeMap` keeps its own order.
    let ordered = stored!(Event, Event::Ordered([("a".into(), 1), ("a!".into(), 2)].into()));
    assert_eq!(ordered.unwrap(), r#"{"type":"Ordered","a":1,"a!":2}"#);
}

#[test]
fn a_deep_tree_of_sets_gives_the_depth_error() {
    #[derive(Serialize, Deserialize)]
    struct Tree(HashSet<Child>);
    #[derive(Serialize, Deserialize)]
    struct Child(Tree);
    impl PartialEq for Child {
        fn eq(&self, _: &Self) -> bool {
            true
        }
    }
    impl Eq for Child {}
    impl std::hash::Hash for Child {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }
    #[derive(Column)]
    #[column(codec = "json")]
    struct Deep(Tree);

    let deep = Deep((0..5000).fold(Tree([].into()), |tree, _| Tree([Child(tree)].into())));
    assert_fails(deep.validate(), &["127 levels"]);
    // Dropping it would recurse as deeply.
    std::mem::forget(deep);
}

#[test]
fn a_refusal_names_its_path() {
    type Nested = BTreeMap<String, Vec<Point>>;
    let nested = [("track".into(), vec![point(0.0, 0.0), point(1.0, f64::NAN)])].into();
    assert_fails(stored!(Nested, nested), &[r#"at $["track"][1].y"#, "NaN"]);
}

#[test]
fn what_is_no_json_is_named() {
    newtype!(Ids(BTreeSet<u8>): codec = "json");
    assert_fails(Ids::from_stored(""), &["empty", "`or_default`"]);
}
