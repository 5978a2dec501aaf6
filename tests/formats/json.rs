//! `codec = "json"`.

use std::collections::BTreeMap;

use mpcol::Column;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::*;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Tree {
    Leaf(f32),
    Pair(f64, Option<()>),
    Named { inner: BTreeMap<String, Option<Option<char>>> },
}

newtype!(Trees(Vec<Tree>): codec = "json");
newtype!(Anything(Value): codec = "json");

fn named(key: &str, value: Option<Option<char>>) -> Trees {
    Trees(vec![Tree::Named { inner: [(key.into(), value)].into() }])
}

#[test]
fn nan_and_infinities_are_refused_wherever_they_sit() {
    assert_fails(
        Trees(vec![Tree::Leaf(1.0), Tree::Leaf(f32::NAN)]).validate(),
        &["Trees", "item 1", "NaN"],
    );
    assert_fails(Trees(vec![Tree::Pair(f64::NEG_INFINITY, None)]).validate(), &["item 0", "-inf"]);
}

#[test]
fn a_some_that_is_null_is_refused() {
    assert_fails(Trees(vec![Tree::Pair(1.0, Some(()))]).validate(), &["`Some`", "`null`"]);
    assert_fails(named("a", Some(None)).validate(), &["`Some`", "`null`"]);
    assert_eq!(named("a", None).to_stored().unwrap(), r#"[{"Named":{"inner":{"a":null}}}]"#);
}

#[test]
fn nul_is_refused_but_its_escape_is_text() {
    assert_fails(named("\0", None).validate(), &["NUL"]);
    assert_fails(named("a", Some(Some('\0'))).validate(), &["NUL"]);
    assert_eq!(Anything(json!("\\u0000")).to_stored().unwrap(), r#""\\u0000""#);
}

#[test]
fn the_deepest_value_that_is_written_reads_back() {
    let nested = |depth| {
        Anything((0..depth).fold(json!(1), |inner, level| {
            if level % 2 == 0 { json!([inner]) } else { json!({ "a": inner }) }
        }))
    };
    assert_eq!(Anything::from_stored(&nested(127).to_stored().unwrap()).unwrap(), nested(127));
    assert_fails(nested(128).validate(), &["127 levels"]);
    assert_fails(Anything::from_stored(&"[".repeat(100_000)), &["recursion"]);
}

#[test]
fn an_error_gives_the_position_and_little_of_the_data() {
    assert_fails(Trees::from_stored("[{"), &["not JSON", "line 1 column 2"]);
    assert_fails(Trees::from_stored("null"), &["`null`", "Option"]);
    for text in [
        json!("z".repeat(500)),
        json!(["z".repeat(500)]),
        json!([format!("`, expected {}", "z".repeat(500))]),
    ] {
        let message = Trees::from_stored(&text.to_string()).unwrap_err().to_string();
        assert!(message.matches('z').count() <= 32, "{message}");
        assert_says(message, &["does not fit", "expected"]);
    }
}

#[test]
fn an_enum_or_a_bare_parameter_is_a_column() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Column)]
    #[column(codec = "json")]
    enum Shape<T> {
        Dot,
        Circle { radius: T },
    }
    #[derive(Debug, PartialEq, Column)]
    #[column(codec = "json", max_items = 1)]
    struct Few<T>(T);
    assert_eq!(Shape::Circle { radius: 1 }.to_stored().unwrap(), r#"{"Circle":{"radius":1}}"#);
    assert_eq!(Shape::from_stored(r#""Dot""#), Ok(Shape::<u8>::Dot));
    assert_fails(Few(vec![1, 2]).validate(), &["Few", "max_items"]);
}
