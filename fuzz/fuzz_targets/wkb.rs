#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mpcol_fuzz::round_trips! { bytes;
        Vec<[f64; 2]>: [codec = "wkb"],
        Vec<[f64; 2]>: [codec = "wkb", shape = "linestring"],
    }
});
