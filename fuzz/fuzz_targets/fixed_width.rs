#![no_main]

use mpcol::FixedWidth;

#[derive(Debug, FixedWidth)]
struct Record(
    #[column(max_len = 2)] String,
    #[column(max_len = 3, pad = '0')] Option<f32>,
    #[column(max_len = 2, pad = '*', align = "right")] Option<String>,
    #[column(max_len = 3, codec = "delimited")] Vec<String>,
    #[column(max_len = 6, format = "%y%m%H")] Option<chrono::NaiveDateTime>,
    #[column(max_len = 2, or_default)] i8,
);

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for record in Record::read_fixed_width(file).flatten() {
        let mut again = Vec::new();
        if Record::write_fixed_width(&mut again, [&record]).is_ok() {
            let read: Vec<_> =
                Record::read_fixed_width(again.as_slice()).map(Result::unwrap).collect();
            assert_eq!(format!("{read:?}"), format!("{:?}", [record]));
        }
    }
});
