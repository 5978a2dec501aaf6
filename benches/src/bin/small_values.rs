//! Writes of small values, whose cost is per call, and the serde codecs beside their crates.

use std::hint::black_box;

use mpcol::Column;
use mpcol_benches::{Point, heading, newtype, points, quick, random, versus};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Settings {
    theme: String,
    size: u32,
    ratio: f64,
    is_public: bool,
}

newtype!(JsonTags(Vec<String>): codec = "json");
newtype!(JsonSettings(Settings): codec = "json");
newtype!(Tags(Vec<String>): codec = "delimited");
newtype!(Samples(Vec<f64>): codec = "bytes", max_len = 80);
newtype!(PostcardPoints(Vec<Point>): codec = "postcard");
newtype!(PostcardSettings(Vec<Settings>): codec = "postcard");
newtype!(MsgpackPoints(Vec<Point>): codec = "msgpack");

fn by_postcard<T: PartialEq + Serialize + DeserializeOwned>(value: &T) -> Vec<u8> {
    let bytes = postcard::to_stdvec(value).unwrap();
    assert!(postcard::from_bytes::<T>(&bytes).unwrap() == *value);
    bytes
}

fn by_rmp_serde<T: PartialEq + Serialize + DeserializeOwned>(value: &T) -> Vec<u8> {
    let bytes = rmp_serde::to_vec_named(value).unwrap();
    assert!(rmp_serde::from_slice::<T>(&bytes).unwrap() == *value);
    bytes
}

fn main() {
    heading("Small values");
    let words: Vec<String> =
        random(10, |rng| (0..rng.usize(3..9)).map(|_| rng.lowercase()).collect());
    let settings = Settings { theme: "dark".into(), size: 14, ratio: 1.25, is_public: true };
    let (json_tags, tags) = (JsonTags(words.clone()), Tags(words));
    let (json_settings, samples) =
        (JsonSettings(settings.clone()), Samples(random(10, fastrand::Rng::f64)));
    let bytes = samples.to_stored().unwrap();
    quick!(
        "`json`, ten tags, write",
        "serde_json",
        black_box(&json_tags).to_stored(),
        serde_json::to_string(black_box(&tags.0))
    );
    quick!(
        "`json`, a struct of four fields, write",
        "serde_json",
        black_box(&json_settings).to_stored(),
        serde_json::to_string(black_box(&settings))
    );
    quick!(
        "`delimited`, ten tags, write",
        "`join`",
        black_box(&tags).to_stored(),
        black_box(&tags.0).join(";")
    );
    quick!(
        "`bytes`, ten `f64` under `max_len`, write",
        "cloning 80 bytes",
        black_box(&samples).to_stored(),
        black_box(&bytes).clone()
    );

    let (postcard, msgpack) = (PostcardPoints(points(100_000)), MsgpackPoints(points(100_000)));
    let structs = PostcardSettings(vec![settings; 20_000]);
    let checked = "the crate's write, read and `==`";
    versus!(
        "`postcard`, 100,000 points, write",
        checked,
        41,
        postcard.to_stored().unwrap(),
        by_postcard(&postcard.0)
    );
    versus!(
        "`postcard`, 20,000 structs, write",
        checked,
        41,
        structs.to_stored().unwrap(),
        by_postcard(&structs.0)
    );
    versus!(
        "`msgpack`, 100,000 points, write",
        checked,
        41,
        msgpack.to_stored().unwrap(),
        by_rmp_serde(&msgpack.0)
    );
}
