#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    mpcol_fuzz::round_trips! { text;
        mpcol::MultiPart: [codec = "multipart"],
    }
});
