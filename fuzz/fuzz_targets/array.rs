#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    mpcol_fuzz::round_trips! { text;
        Vec<Option<String>>: [codec = "array"],
        Vec<(f32, Option<f32>)>: [codec = "array"],
        Vec<u16>: [codec = "array"],
        Vec<rust_decimal::Decimal>: [codec = "array"],
        Vec<chrono::DateTime<chrono::Utc>>: [codec = "array"],
    }
});
