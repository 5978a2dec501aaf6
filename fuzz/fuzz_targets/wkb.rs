#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mpcol_fuzz::round_trips! { bytes;
        Vec<[f64; 2]>: [codec = "wkb"],
        Vec<[f64; 2]>: [codec = "wkb", shape = "linestring"],
        Vec<[f64; 2]>: [codec = "wkb", srid = 4326],
        [[f64; 2]; 1]: [codec = "wkb", shape = "point", srid = 0],
        Vec<f32>: [codec = "vector"],
    }
});
