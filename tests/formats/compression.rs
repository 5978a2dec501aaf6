//! `compress = "pco"` and `compress = "gzip"`.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use mpcol::{Column, ErrorKind};

use crate::support::*;

newtype!(Signal(Vec<Point>): codec = "bytes", compress = "pco");
newtype!(Zipped(Vec<u32>): codec = "bytes", compress = "gzip");

fn signal(length: u32) -> Signal {
    let mut rng = Rng::with_seed(1);
    let level = |n: u32| (2048.0 + 1500.0 * (f64::from(n) / 500.0).sin()).round();
    Signal(
        (0..length)
            .map(|n| point(f64::from(n) * 0.001, level(n) + f64::from(rng.i8(-4..=4))))
            .collect(),
    )
}

#[test]
fn a_sampled_signal_shrinks_twenty_times() {
    let signal = signal(1_000_000);
    let stored = signal.to_stored().unwrap();
    assert!(stored.len() * 20 <= 16_000_000, "{} bytes", stored.len());
    assert!(Signal::from_stored(&stored).unwrap() == signal);
}

#[test]
fn noise_grows_only_by_the_header() {
    newtype!(Noise(Vec<u64>): codec = "bytes", compress = "pco");
    let mut rng = Rng::with_seed(2);
    for length in [0, 1, 10_000] {
        let noise = Noise((0..length).map(|_| rng.u64(..)).collect());
        let stored = noise.to_stored().unwrap();
        assert_eq!(stored.len(), length * 8 + 10);
        assert_eq!(Noise::from_stored(&stored).unwrap(), noise);
    }
}

#[test]
fn pco_takes_any_element() {
    type Item = (bool, char, Color, i128, [i16; 2], half::f16, uuid::Uuid, f32, i8);
    newtype!(Mixed(Vec<Item>): codec = "bytes", compress = "pco");
    newtype!(Text(String): codec = "bytes", compress = "pco");
    let item = |n: i16| {
        (
            n % 2 == 0,
            'é',
            Color::Blue,
            -i128::from(n) << 70,
            [n, -n],
            half::f16::ONE,
            uuid::Uuid::max(),
            f32::from(n),
            -1,
        )
    };
    let (mixed, text) = (Mixed((0..3000).map(item).collect()), Text("ab".repeat(999)));
    let stored = mixed.to_stored().unwrap();
    assert!(stored.len() < 3000);
    assert!(Mixed::from_stored(&stored).unwrap() == mixed);
    assert_eq!(Text::from_stored(&text.to_stored().unwrap()).unwrap(), text);
}

fn gzip_program(argument: &str, input: &[u8]) -> Vec<u8> {
    let mut child = Command::new("gzip")
        .arg(argument)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    output.stdout
}

#[test]
#[cfg_attr(not(unix), ignore = "needs the gzip program")]
fn gzip_agrees_with_the_gzip_program() {
    let (numbers, packed): (Vec<u32>, Vec<u8>) =
        ((0..5000).collect(), (0..5000_u32).flat_map(u32::to_le_bytes).collect());
    assert_eq!(gzip_program("-d", &Zipped(numbers.clone()).to_stored().unwrap()), packed);
    let two_members =
        [gzip_program("-1", &packed[..99]), gzip_program("-9", &packed[99..])].concat();
    assert_eq!(Zipped::from_stored(&two_members).unwrap().0, numbers);
}

#[test]
fn a_cut_or_damaged_value_is_an_error() {
    let pco = signal(300).to_stored().unwrap();
    let zipped = Zipped((0..99).collect());
    let gzip = zipped.to_stored().unwrap();
    assert!((0..pco.len()).all(|length| Signal::from_stored(&pco[..length]).is_err()));
    assert!((0..gzip.len()).all(|length| Zipped::from_stored(&gzip[..length]).is_err()));
    assert!(with_each_bit_flipped(&pco).all(|damaged| Signal::from_stored(&damaged).is_err()));
    // The time and the name of the system in gzip's header are under no checksum, and mean nothing.
    assert!(
        with_each_bit_flipped(&gzip)
            .flat_map(|damaged| Zipped::from_stored(&damaged))
            .all(|read| read == zipped)
    );
}

#[test]
fn series_of_another_type_are_an_error() {
    newtype!(Other(Vec<(f64, i64)>): codec = "bytes", compress = "pco");
    assert_fails(Other::from_stored(&signal(300).to_stored().unwrap()), &["another type"]);
}

/// A container whose checksum is right for a false count.
fn with_count(count: u32) -> Vec<u8> {
    let mut stored = signal(300).to_stored().unwrap();
    stored.truncate(stored.len() - 4);
    stored[2..6].copy_from_slice(&count.to_le_bytes());
    stored.extend(crc32fast::hash(&stored).to_le_bytes());
    stored
}

#[test]
fn a_false_count_is_an_error() {
    assert_fails(Signal::from_stored(&with_count(u32::MAX)), &["1 GiB"]);
    for count in [0, 299, 301, 60_000_000] {
        assert_fails(Signal::from_stored(&with_count(count)), &["count"]);
    }
}

#[test]
fn decompression_stops_at_what_max_items_allows() {
    newtype!(FewZipped(Vec<u32>): codec = "bytes", compress = "gzip", max_items = 100);
    newtype!(FewPoints(Vec<Point>): codec = "bytes", compress = "pco", max_items = 100);
    newtype!(FewNumbers(Vec<u32>): codec = "delimited", compress = "gzip", max_items = 100);
    // Members may follow one another, so this is four gigabytes.
    let bomb = Zipped(vec![0; 1 << 20]).to_stored().unwrap().repeat(1024);
    assert_fails(FewZipped::from_stored(&bomb), &["FewZipped", "400 bytes", "max_items = 100"]);
    assert_fails(FewNumbers::from_stored(&bomb), &["max_items = 100"]);
    assert_fails(
        FewPoints::from_stored(&signal(101).to_stored().unwrap()),
        &["1600 bytes", "max_items"],
    );
    assert_eq!(
        FewZipped::from_stored(&Zipped(vec![0; 100]).to_stored().unwrap()).unwrap().0,
        [0; 100]
    );
    assert_eq!(FewZipped(vec![0; 101]).validate().unwrap_err().kind(), ErrorKind::TooManyItems);
}

#[test]
fn a_write_of_over_a_gibibyte_is_refused() {
    #[derive(Default)]
    struct Zeros;
    impl mpcol::ColumnCodec<usize> for Zeros {
        type Stored = Vec<u8>;

        // The system gives zeroed pages no memory until they are touched.
        fn encode(&self, length: &usize) -> Result<Vec<u8>, mpcol::Error> {
            Ok(vec![0; *length])
        }

        fn decode(&self, stored: &[u8]) -> Result<usize, mpcol::Error> {
            Ok(stored.len())
        }
    }
    newtype!(Huge(usize): with = Zeros, compress = "gzip");
    assert_fails(Huge((1 << 30) + 1).validate(), &["1073741825 bytes", "1 GiB"]);
}

#[test]
fn max_len_applies_to_the_compressed_value() {
    newtype!(Small(Vec<u32>): codec = "bytes", compress = "gzip", max_len = 60);
    assert_eq!(Small(vec![0; 1000]).validate(), Ok(()));
    assert_fails(Small((0..1000).collect()).validate(), &["max_len is 60 bytes"]);
}
