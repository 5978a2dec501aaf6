#![no_main]

use std::collections::{BTreeMap, BTreeSet};

use mpcol::Column;
use mpcol_core::stored::{Raw, Value};

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum Role {
    #[serde(alias = "r")]
    Read,
    #[serde(other)]
    Unknown,
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
struct Item {
    #[serde(default, alias = "m")]
    n: u8,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    r: Vec<Role>,
    c: Option<Vec<Item>>,
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
struct Open {
    a: Option<f32>,
    #[serde(flatten)]
    rest: BTreeMap<String, i64>,
}

#[derive(Debug, Column)]
#[column(codec = "json")]
struct Items(Vec<Item>);

/// A merge either fails, or returns JSON that reads as the changed value.
fn merge(json: &str) {
    let Ok(mut items) = Items::from_stored(json) else { return };
    let Ok(before) = items.to_stored() else { return };
    items.0.reverse();
    items.0.iter_mut().step_by(2).for_each(|item| item.n ^= 1);
    let Ok(after) = items.to_stored() else { return };
    let merged = Items::PIPELINE.spec.apply_change(Raw::Text(json), Raw::Text(&before), Value::Text(after.clone()));
    if let Ok(Value::Text(merged)) = merged {
        assert_eq!(Items::from_stored(&merged).unwrap().to_stored().unwrap(), after);
    }
}

libfuzzer_sys::fuzz_target!(|json: &str| {
    mpcol_fuzz::round_trips! { json;
        Vec<f64>: [codec = "json"],
        Vec<i64>: [codec = "json", max_items = 5],
        BTreeSet<String>: [codec = "json", or_default],
        Vec<Item>: [codec = "json"],
        Open: [codec = "json"],
    }
    merge(json);
});
