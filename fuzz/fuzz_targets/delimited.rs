#![no_main]

use chrono::{DateTime, FixedOffset, NaiveDateTime};

#[derive(Debug, mpcol::Element)]
enum Name {
    A,
    #[element(rename = "b;ß", alias = "c")]
    B,
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    mpcol_fuzz::round_trips! { text;
        Vec<String>: [codec = "delimited"],
        Vec<f64>: [codec = "delimited"],
        Vec<(f32, half::f16)>: [codec = "delimited", decimal = ',', sep = ' '],
        Vec<Option<(i8, Option<String>)>>: [codec = "delimited", counted, trim],
        Vec<(char, Name, bool)>: [codec = "delimited", sep = '→', skip_empty],
        Vec<Option<String>>: [codec = "delimited", quote = false, trim, max_len = 40, pad],
        Vec<(String, Option<f32>)>: [codec = "delimited", sep = ", ", part_sep = ' ', trim],
        Vec<(Option<String>, char)>: [codec = "delimited", sep = "aba", part_sep = 'b', wrap],
        Vec<String>: [codec = "delimited", sep = "  ", quote = false, skip_empty, counted],
        Vec<rust_decimal::Decimal>: [codec = "delimited", sep = '-'],
        Vec<(NaiveDateTime, Option<DateTime<FixedOffset>>)>: [codec = "delimited"],
    }
});
