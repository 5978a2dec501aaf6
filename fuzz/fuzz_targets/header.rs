#![no_main]

use mpcol::Column;

#[derive(Column)]
#[column(codec = "bytes")]
struct First(Vec<u8>);

#[derive(Column)]
#[column(codec = "bytes", version = 1, max_len = 32, pad, upgrade_from = First)]
struct Second(Vec<u8>);

#[derive(Debug, Column)]
#[column(codec = "bytes", version = 2, compress = "gzip", max_items = 999, upgrade_from = Second)]
struct Third(Vec<u8>);

impl From<First> for Second {
    fn from(old: First) -> Self {
        Self(old.0)
    }
}

impl From<Second> for Third {
    fn from(old: Second) -> Self {
        Self(old.0)
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mpcol_fuzz::round_trip::<Third>(bytes);

    // The same with a true checksum, which the fuzzer cannot find, and some padding.
    let [version, zeros, payload @ ..] = bytes else { return };
    let start = [0x6D, 0x70, 0xBF, 0xFF, version % 4];
    let checksum = crc32fast::hash(&[&start, payload].concat()).to_le_bytes();
    let padding = [[0x80, 0, 0].as_slice(), &[0, 0], &[]][usize::from(zeros % 3)];
    mpcol_fuzz::round_trip::<Third>(&[&start[..], &checksum, payload, padding].concat());
});
