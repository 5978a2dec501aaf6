//! Tags, ids and JSON, beside the best code that a user would write by hand.

use std::collections::{HashMap, HashSet};
use std::hint::black_box;

use mpcol::{Column, MultiPart};
use mpcol_benches::{MILLION, heading, newtype, quick, random, versus};
use serde::{Deserialize, Serialize};

newtype!(Floats(Vec<f64>): codec = "json");
newtype!(Ids(Vec<i64>): codec = "delimited");
newtype!(Words(Vec<String>): codec = "delimited");

fn main() {
    heading("Everyday values");
    json();
    lists(MILLION);
    growth();
}

fn json() {
    let floats = Floats(random(MILLION, |rng| rng.f64() * 2000.0 - 1000.0));
    let text = floats.to_stored().unwrap();
    versus!(
        "`json`, a million floats, write",
        "serde_json",
        31,
        floats.to_stored().unwrap(),
        serde_json::to_string(&floats.0).unwrap()
    );
    versus!(
        "`json`, a million floats, read",
        "serde_json",
        31,
        Floats::from_stored(&text).unwrap(),
        serde_json::from_str::<Vec<f64>>(&text).unwrap()
    );

    #[derive(Serialize, Deserialize)]
    struct Item {
        id: u32,
        name: String,
        scores: HashMap<String, i32>,
    }
    newtype!(Items(Vec<Item>): codec = "json");
    let items = Items(random(50_000, |rng| Item {
        id: rng.u32(..),
        name: format!("item {}", rng.u16(..)),
        scores: ["north", "east", "south", "west"]
            .map(|key| (key.into(), rng.i32(..1000).max(-1000)))
            .into(),
    }));
    versus!(
        "`json`, 50,000 structs with a 4-entry `HashMap`, write",
        "serde_json",
        41,
        items.to_stored().unwrap(),
        serde_json::to_string(&items.0).unwrap()
    );
}

fn split(text: &str) -> Vec<i64> {
    text.split(';').map(|id| id.parse().unwrap()).collect()
}

fn lists(count: usize) {
    let ids = |count| Ids(random(count, |rng| rng.i64(1_000_000..10_000_000)));
    let words =
        |count| Words(random(count, |rng| (0..rng.usize(3..9)).map(|_| rng.lowercase()).collect()));
    let (record, many) = (ids(count).to_stored().unwrap(), words(count / 2));
    versus!(
        "`delimited`, a million 7-digit integers, read",
        "`split` and `parse`",
        41,
        Ids::from_stored(&record).unwrap(),
        split(&record)
    );
    versus!(
        "`delimited`, 500,000 short words, write",
        "`join`",
        61,
        many.to_stored().unwrap(),
        many.0.join(";")
    );

    let (ids, tags) = (ids(10), words(10));
    let (id_record, tag_record) = (ids.to_stored().unwrap(), tags.to_stored().unwrap());
    let join = |ids: &[i64]| ids.iter().map(i64::to_string).collect::<Vec<_>>().join(";");
    quick!(
        "10 ids, write",
        "`to_string` and `join`",
        black_box(&ids).to_stored(),
        join(black_box(&ids.0))
    );
    quick!(
        "10 ids, read",
        "`split` and `parse`",
        Ids::from_stored(black_box(&id_record)),
        split(black_box(&id_record))
    );
    quick!("10 tags, write", "`join`", black_box(&tags).to_stored(), black_box(&tags.0).join(";"));
    quick!(
        "10 tags, read",
        "`split`",
        Words::from_stored(black_box(&tag_record)),
        black_box(&tag_record).split(';').map(String::from).collect::<Vec<_>>()
    );
}

/// Linear time gives a ratio near 1.
fn growth() {
    let insert = |count: usize| {
        let mut parts = MultiPart::new();
        (0..count).for_each(|n| drop(parts.insert(n.to_string(), "text")));
        parts
    };
    versus!(
        "`MultiPart::insert` of 100,000 keys",
        "ten of a tenth",
        11,
        insert(100_000),
        [10_000; 10].map(insert)
    );

    #[derive(PartialEq, Eq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Node {
        Leaf(String),
        Set(HashSet<Node>),
    }
    impl std::hash::Hash for Node {
        fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
            matches!(self, Self::Leaf(_)).hash(state);
        }
    }
    newtype!(Tree(Node): codec = "json");
    let leaf = || Node::Leaf("x".repeat(1000));
    let tree = |depth| {
        Tree(
            (0..depth)
                .fold(leaf(), |inner, _| Node::Set([inner, Node::Leaf("y".repeat(1000))].into())),
        )
    };
    let (deep, shallow) = (tree(60), [6; 10].map(tree));
    versus!(
        "`json`, sets nested 60 deep, write",
        "ten of a tenth",
        101,
        deep.to_stored().unwrap(),
        shallow.each_ref().map(|tree| tree.to_stored().unwrap())
    );
}
