#![no_main]

use std::sync::LazyLock;

use mpcol::Column;

#[derive(Debug, Column)]
#[column(codec = "bytes", compress = "pco", max_items = 2000)]
struct Series(Vec<(f64, i16, bool)>);

/// Containers in which pco chose different modes, without their checksums.
static VALID: LazyLock<[Vec<u8>; 3]> = LazyLock::new(|| {
    let items: [fn(i16) -> (f64, i16, bool); 3] = [
        |n| (f64::from(n) * 0.1, n * 7, true),
        |n| (f64::from(f32::from(n % 9).sqrt()), n % 13 * 100, n % 3 == 0),
        |n| (f64::from(n % 40).sin(), n.wrapping_mul(n), false),
    ];
    items.map(|item| {
        let stored = Series((0..300).map(item).collect()).to_stored().unwrap();
        stored[..stored.len() - 4].to_vec()
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    mpcol_fuzz::round_trip::<Series>(bytes);

    // The input as edits to a valid container, whose checksum is then made true again.
    let [choice, edits @ ..] = bytes else { return };
    let mut container = VALID[usize::from(choice % 3)].clone();
    for &[low, high, byte] in edits.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % container.len();
        container[at] = byte;
    }
    container.extend(crc32fast::hash(&container).to_le_bytes());
    mpcol_fuzz::round_trip::<Series>(&container);
});
