//! `codec = "msgpack"`, `codec = "postcard"` and `compress = "zstd"`.

use std::collections::HashMap;

use mpcol::{Column, ErrorKind};
use serde::{Deserialize, Serialize};

use crate::support::*;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Chain {
    End,
    Link(Box<Chain>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Sparse {
    #[serde(skip_serializing_if = "Option::is_none", default)]
    first: Option<u8>,
    rest: Vec<u8>,
}

macro_rules! stored {
    ($codec:tt, $type:ty, $value:expr) => {{
        newtype!(Value($type): codec = $codec);
        let value = Value($value);
        value.to_stored().inspect(|blob| assert_eq!(Value::from_stored(blob).unwrap(), value))
    }};
}

macro_rules! read {
    ($codec:tt, $type:ty, $bytes:expr) => {{
        newtype!(Value($type): codec = $codec);
        Value::from_stored(&$bytes).map(|value| value.0)
    }};
}

#[test]
fn the_crates_themselves_agree() {
    type Map = HashMap<u32, (Chain, Option<f32>, i128)>;
    let map: Map =
        (0..50).map(|key| (key, (Chain::Link(Chain::End.into()), Some(0.1), -1))).collect();
    assert_eq!(
        rmp_serde::from_slice::<Map>(&stored!("msgpack", Map, map.clone()).unwrap()).unwrap(),
        map
    );
    assert_eq!(
        postcard::from_bytes::<Map>(&stored!("postcard", Map, map.clone()).unwrap()).unwrap(),
        map
    );
    // Python's `msgpack.packb` of a list, which is the form without names.
    let nameless = hex("93a2c3a992cb3ff8000000000000cbc000000000000000cd012c");
    assert_eq!(read!("msgpack", Settings, nameless).unwrap(), settings());
}

#[test]
fn what_would_not_read_back_is_refused() {
    let sparse = || Sparse { first: None, rest: vec![0, 0] };
    assert_fails(
        stored!("postcard", Sparse, sparse()),
        &["would not read back", "skip_serializing_if"],
    );
    assert_fails(
        stored!("postcard", serde_json::Value, serde_json::json!([1])),
        &["serde_json::Value"],
    );
    assert_fails(stored!("msgpack", Vec<Option<Option<u8>>>, vec![Some(None)]), &["another value"]);
    assert_eq!(stored!("msgpack", Sparse, sparse()).unwrap(), hex("81a472657374920000"));
    assert_eq!(stored!("postcard", Vec<Option<Option<u8>>>, vec![Some(None)]).unwrap(), [1, 1, 0]);
}

#[test]
fn bytes_left_over_are_an_error() {
    assert_fails(read!("msgpack", u8, [1, 2]), &["1 byte left over"]);
    assert_fails(read!("postcard", u8, [1, 2]), &["1 byte left over"]);
}

#[test]
fn no_stored_depth_overflows_the_stack() {
    let chain = |links| (0..links).fold(Chain::End, |chain, _| Chain::Link(chain.into()));
    assert!(
        stored!("msgpack", Chain, chain(255)).is_ok()
            && stored!("postcard", Chain, chain(255)).is_ok()
    );
    assert_fails(stored!("postcard", Chain, chain(2000)), &["256 levels"]);
    assert_fails(read!("postcard", Chain, vec![1; 1 << 20]), &["256 levels"]);
    assert_fails(read!("msgpack", Chain, b"\x81\xa4Link".repeat(1 << 17)), &["256 levels"]);
    assert_fails(read!("msgpack", serde_json::Value, vec![0x91; 1 << 20]), &["256 levels"]);
    assert_fails(
        read!("msgpack", Sparse, [hex("81a178"), vec![0x91; 1 << 20]].concat()),
        &["256 levels"],
    );
}

#[test]
fn no_stored_length_is_believed() {
    let huge = hex("ffffffffffffffff7f");
    assert_fails(read!("postcard", Vec<u64>, huge), &["not postcard"]);
    assert_fails(read!("postcard", Vec<()>, huge), &["more items than"]);
    assert_fails(read!("msgpack", Vec<u64>, hex("ddffffffff")), &["not MessagePack"]);
    assert_fails(read!("msgpack", String, hex("dbffffffff")), &["not MessagePack"]);
}

newtype!(Tags(Vec<String>): codec = "json", compress = "zstd");

#[test]
fn zstd_reads_frames_with_no_size_or_checksum() {
    // The zstd program, given a pipe: at level 3, and with `--ultra -22 --no-check`.
    for frame in
        ["28b52ffd04584900005b2261222c2262225d039ae042", "28b52ffd00884900005b2261222c2262225d"]
    {
        assert_eq!(Tags::from_stored(&hex(frame)).unwrap().0, ["a", "b"]);
    }
    assert_fails(Tags::from_stored(b"[]"), &["not zstd", "upgrade_from"]);
}

#[test]
fn damage_to_a_zstd_frame_changes_no_value() {
    let tags = Tags(texts(&["a"; 40]));
    let stored = tags.to_stored().unwrap();
    for damaged in with_each_bit_flipped(&stored) {
        assert!(Tags::from_stored(&damaged).ok().is_none_or(|read| read == tags), "{damaged:x?}");
    }
    for length in 4..stored.len() {
        assert_eq!(Tags::from_stored(&stored[..length]).unwrap_err().kind(), ErrorKind::Damaged);
    }
}

#[test]
fn zstd_stops_at_the_limit() {
    newtype!(Zeros(Vec<u64>): codec = "bytes", compress = "zstd");
    newtype!(Few(Vec<u64>): codec = "bytes", compress = "zstd", max_items = 1 << 20);
    let frame = Zeros(vec![0; 1 << 20]).to_stored().unwrap();
    assert_eq!(Zeros::from_stored(&frame.repeat(2)).unwrap().0.len(), 2 << 20);
    assert_eq!(
        Few::from_stored(&frame.repeat(1000)).err().map(|error| error.kind()),
        Some(ErrorKind::TooLong)
    );
}
