#![no_main]

use std::collections::BTreeMap;

#[derive(Debug, serde::Serialize, serde::Deserialize)]
enum Tree {
    Leaf(Option<f32>, i128),
    List(Vec<Tree>),
    Named { children: BTreeMap<String, Tree> },
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mpcol_fuzz::round_trips! { bytes;
        Tree: [codec = "msgpack"],
        Tree: [codec = "postcard"],
        Vec<(char, i16)>: [codec = "bytes", big_endian],
        Vec<u16>: [codec = "bytes", compress = "zstd", max_items = 1000],
    }
});
