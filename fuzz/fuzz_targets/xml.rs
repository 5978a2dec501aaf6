#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    mpcol_fuzz::round_trips! { text;
        Vec<String>: [codec = "xml"],
    }
    // The tags are too long for the fuzzer to find soon.
    let text = text.replace('(', "<string").replace(')', "</string>");
    mpcol_fuzz::round_trips! { &format!("<ArrayOfString>{text}</ArrayOfString>");
        Vec<Option<String>>: [codec = "xml"],
    }
    mpcol_fuzz::round_trips! { &format!("<ArrayOfDouble><double>{text}</double></ArrayOfDouble>");
        Vec<f64>: [codec = "xml"],
    }
});
