use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::atomic::{AtomicU32, Ordering};

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::codec::{json, msgpack};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
enum Role {
    #[serde(alias = "read")]
    Read,
    Write,
    #[serde(other)]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Item {
    #[serde(alias = "title")]
    name: String,
    #[serde(default)]
    n: u32,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    roles: Vec<Role>,
}

fn item(name: &str, n: u32) -> Item {
    Item { name: name.into(), n, roles: Vec::new() }
}

#[derive(Serialize, Deserialize)]
struct Job {
    title: String,
    role: Role,
    #[serde(default)]
    scores: Vec<f32>,
}

fn lost<T: Serialize + DeserializeOwned>(stored: &str) -> Option<String> {
    let rewritten = serde_json::to_vec(&serde_json::from_str::<T>(stored).unwrap()).unwrap();
    json::audit::rewriter::<T>().lost_part(stored.as_bytes(), &rewritten)
}

/// Returns the JSON that `modify` would write, or its error.
fn modified<T: Serialize + DeserializeOwned>(stored: &str, change: impl FnOnce(&mut T)) -> String {
    let mut value = serde_json::from_str(stored).unwrap();
    change(&mut value);
    let changed = serde_json::to_vec(&value).unwrap();
    match json::audit::rewriter::<T>().keep_unknown(stored.as_bytes(), &changed) {
        Ok(merged) => String::from_utf8(merged.unwrap_or(changed)).unwrap(),
        Err(error) => error.to_string(),
    }
}

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",")
}

#[test]
fn another_encoding_of_the_same_value_loses_nothing() {
    let aliases = format!("[{}]", repeated(3000, |n| format!(r#"{{"title":"t{n}"}}"#)));
    let cases = [
        lost::<Item>(r#"{ "n": 1, "name": "\u00e9" }"#),
        lost::<Item>(r#"{"title":"a","roles":[]}"#),
        lost::<Vec<Role>>(r#"["read","Unknown"]"#),
        lost::<BTreeSet<u8>>("[3,1,1,2]"),
        lost::<BTreeSet<Item>>(r#"[{"title":"b","n":2},{"name":"a","n":1}]"#),
        lost::<Vec<f32>>("[1,0.10000000149011612,1e2,16777217]"),
        lost::<Vec<Item>>(&aliases),
    ];
    assert_eq!(cases, [const { None }; 7]);
}

#[test]
fn what_the_type_ignores_is_lost() {
    let integers = repeated(200, |n| n.to_string());
    let known = repeated(500, |_| r#""read""#.into());
    let auditor = r#"the value "Auditor""#;
    let cases = [
        (lost::<Job>(r#"{"title":"Auditor","role":"Auditor"}"#), auditor),
        (
            lost::<Job>(&format!(r#"{{"role":"Auditor","title":"","scores":[{integers}]}}"#)),
            auditor,
        ),
        (lost::<Vec<Role>>(&format!(r#"[{known},"Auditor",{known}]"#)), auditor),
        (lost::<BTreeSet<Role>>(r#"["Unknown","Auditor"]"#), auditor),
        (lost::<BTreeMap<Role, u8>>(r#"{"Auditor":1}"#), r#"the key "Auditor""#),
        (lost::<BTreeMap<String, u8>>(r#"{"a":1,"a":2}"#), "a value"),
        (lost::<Item>(r#"{"name":"a","theirs":null}"#), r#"the key "theirs""#),
        (lost::<Item>(r#"{"name":"a","theirs":1e999}"#), r#"the key "theirs""#),
    ];
    for (found, expected) in cases {
        assert_eq!(found.as_deref(), Some(expected));
    }
}

#[test]
fn what_cannot_be_checked_counts_as_lost() {
    #[derive(Serialize, Deserialize)]
    struct Stamped {
        #[serde(default = "tick")]
        at: u32,
    }
    fn tick() -> u32 {
        static CLOCK: AtomicU32 = AtomicU32::new(0);
        CLOCK.fetch_add(1, Ordering::Relaxed)
    }
    assert!(lost::<Stamped>(r#"{"theirs":1}"#).unwrap().contains("two reads"));

    let padding = "x".repeat(100_000);
    let many = format!(r#"["{padding}",[{}]]"#, repeated(200, |_| r#""read""#.into()));
    assert!(lost::<(String, Vec<Role>)>(&many).unwrap().contains("than can be checked"));
}

#[test]
fn a_change_to_a_map_keeps_its_unknown_keys() {
    let rename = |item: &mut Item| item.name = "b".into();
    let cases = [
        (modified(r#"{"name":"a","x":1}"#, rename), r#"{"name":"b","x":1}"#),
        (
            modified(r#"{ "x": [1.50, 1e999], "name": "a" }"#, rename),
            r#"{"x":[1.50,1e999],"name":"b"}"#,
        ),
        (
            modified(r#"{"x":"a","title":"a"}"#, |item: &mut Item| item.n = 1),
            r#"{"x":"a","title":"a","n":1}"#,
        ),
        (modified(r#"{"title":"a","x":1}"#, rename), r#"{"title":"b","x":1}"#),
        (
            modified(r#"{"x":0,"name":"a"}"#, |item: &mut Item| item.n = 1),
            r#"{"x":0,"name":"a","n":1}"#,
        ),
        (
            modified(r#"{"name":"a","roles":["Own"],"x":1}"#, |item: &mut Item| item.roles.clear()),
            r#"{"name":"a","x":1}"#,
        ),
        // A value with no unknown parts is written exactly as an insert would write it.
        (modified(r#"{ "title": "a" }"#, rename), r#"{"name":"b","n":0}"#),
    ];
    for (written, expected) in cases {
        assert_eq!(written, expected);
    }
}

#[test]
fn a_list_item_keeps_its_stored_form() {
    type Change<T> = fn(&mut Vec<T>);
    let roles: [(Change<Role>, _); 5] = [
        (|roles| roles.push(Role::Write), r#"["Own","Read","Pay","Write"]"#),
        (|roles| drop(roles.drain(..1)), r#"["Read","Pay"]"#),
        (|roles| roles.sort(), r#"["Read","Pay","Own"]"#),
        (|roles| roles[0] = Role::Write, r#"["Write","Read","Pay"]"#),
        (|roles| roles.retain(|role| *role != Role::Unknown), r#"["Read"]"#),
    ];
    for (change, expected) in roles {
        let sorted = |json: &str| serde_json::from_str::<BTreeSet<String>>(json).unwrap();
        assert_eq!(sorted(&modified(r#"["Own","Read","Pay"]"#, change)), sorted(expected));
    }

    let stored = r#"[{"name":"a","n":1,"x":1},{"name":"b","n":2,"x":2}]"#;
    let items: [(Change<Item>, _); 6] = [
        (|items| items.reverse(), r#"[{"name":"b","n":2,"x":2},{"name":"a","n":1,"x":1}]"#),
        (|items| items[0] = item("c", 3), r#"[{"name":"c","n":3,"x":1},{"name":"b","n":2,"x":2}]"#),
        (
            |items| *items = vec![item("b", 2), item("c", 3)],
            r#"[{"name":"b","n":2,"x":2},{"name":"c","n":3}]"#,
        ),
        (|items| *items = vec![item("b", 5)], r#"[{"name":"b","n":5,"x":2}]"#),
        (
            |items| *items = vec![item("a", 2), item("b", 1)],
            r#"[{"name":"a","n":2,"x":1},{"name":"b","n":1,"x":2}]"#,
        ),
        (|items| *items = vec![item("c", 3)], r#"[{"name":"c","n":3}]"#),
    ];
    for (change, expected) in items {
        assert_eq!(modified(stored, change), expected);
    }

    let set = modified(r#"["Own","Write","Pay"]"#, |roles: &mut BTreeSet<Role>| {
        roles.extend([Role::Read])
    });
    assert_eq!(set, r#"["Read","Write","Own","Pay"]"#);
}

#[test]
fn a_change_that_cannot_be_merged_is_refused() {
    let stored = r#"[{"name":"a","n":1,"x":1},{"name":"b","n":2}]"#;
    let moved = modified(stored, |items: &mut Vec<Item>| *items = vec![item("b", 2), item("c", 1)]);
    assert!(moved.contains("not clear which list item"), "{moved}");

    let emptied = modified(r#"["Own","Pay"]"#, BTreeSet::<Role>::clear);
    assert!(emptied.contains("would not read back equal"), "{emptied}");
}

#[test]
fn msgpack_keeps_unknown_bytes_as_they_are() {
    #[derive(Serialize, Deserialize)]
    struct Access {
        roles: HashSet<Role>,
    }
    // The key `at` holds a timestamp, and the key `f` holds 1.5 as an `f32`.
    let unknown = b"\xa2at\xd6\xff\x65\xe0\x71\xc0\xa1f\xca\x3f\xc0\0\0";
    let stored = [b"\x83\xa5roles\x92\xa4Read\xa3Own", &unknown[..]].concat();
    let mut access: Access = rmp_serde::from_slice(&stored).unwrap();
    access.roles.insert(Role::Write);
    let changed = rmp_serde::to_vec_named(&access).unwrap();
    let merged = msgpack::rewriter::<Access>().keep_unknown(&stored, &changed).unwrap().unwrap();
    assert!(merged.ends_with(unknown));

    #[derive(Deserialize)]
    struct Names {
        roles: BTreeSet<String>,
    }
    let names = rmp_serde::from_slice::<Names>(&merged).unwrap().roles;
    assert_eq!(Vec::from_iter(names), ["Own", "Read", "Write"]);
}

/// Returns an item as another program stores it, and whether it has a part that [`Item`] ignores.
fn foreign_item(rng: &mut Rng, id: usize) -> (Value, bool) {
    let roles: Vec<_> =
        (0..rng.usize(..3)).map(|_| ["Read", "read", "Write", "Own"][rng.usize(..4)]).collect();
    let mut item = json!({ "name": format!("item {id}"), "n": 100 + id, "roles": roles });
    let has_key = rng.u8(..4) == 0;
    if has_key {
        item["theirs"] = json!([id, "Own", null]);
    }
    (item, has_key || roles.contains(&"Own"))
}

#[test]
fn a_loss_is_found_if_and_only_if_one_was_planted() {
    let rng = &mut Rng::with_seed(23);
    for _ in 0..400 {
        let count = rng.usize(..14);
        let may_lose = rng.bool();
        let items = (0..count).map(|id| foreign_item(rng, id));
        let (items, losses): (Vec<_>, Vec<_>) =
            items.filter(|(_, loses)| may_lose || !loses).unzip();
        let stored = serde_json::to_string_pretty(&items).unwrap();
        assert_eq!(lost::<Vec<Item>>(&stored).is_some(), losses.contains(&true), "{stored}");
    }
}

/// Makes each change both to the typed list and to the JSON itself, which is the expected result.
#[test]
fn a_merge_equals_the_same_change_made_to_the_json() {
    let rng = &mut Rng::with_seed(22);
    for _ in 0..400 {
        let mut expected: Vec<_> = (0..rng.usize(2..8)).map(|id| foreign_item(rng, id).0).collect();
        expected[0]["ours"] = json!(false);
        let stored = serde_json::to_string(&expected).unwrap();
        let one = rng.usize(..expected.len());
        let other = rng.usize(..expected.len());
        let written = modified(&stored, |items: &mut Vec<Item>| match rng.u8(..5) {
            0 => {
                items.swap(one, other);
                expected.swap(one, other);
            }
            1 => {
                items.remove(one);
                expected.remove(one);
                items.push(item("new", 7));
                expected.push(json!({ "name": "new", "n": 7 }));
                items.push(item("newer", 8));
                expected.push(json!({ "name": "newer", "n": 8 }));
            }
            2 => {
                items[one].roles.insert(0, Role::Write);
                expected[one]["roles"].as_array_mut().unwrap().insert(0, json!("Write"));
            }
            3 => {
                items[one].n = 1;
                expected[one]["n"] = json!(1);
                items.insert(other, item("new", 7));
                expected.insert(other, json!({ "name": "new", "n": 7 }));
            }
            _ => {
                for (item, json) in items.iter_mut().zip(&mut expected) {
                    item.name.push('!');
                    json["name"] = json!(item.name);
                }
            }
        });
        let canonical =
            |json: &str| serde_json::from_str::<Value>(&json.replace("read", "Read")).ok();
        assert_eq!(
            canonical(&written),
            canonical(&json!(expected).to_string()),
            "{stored}\n{written}"
        );
    }
}
