//! What goes in comes out equal or is refused, and no stored value causes a panic.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Debug;

use chrono::{DateTime, FixedOffset, NaiveTime, Timelike};
use fastrand::Rng;
use mpcol::codec::{
    ArrayCodec, BytesCodec, DelimitedCodec, FlagsCodec, JsonCodec, MultiPartCodec, WkbCodec,
    XmlCodec,
};
use mpcol::{Column, ColumnCodec, MultiPart, Stored};

use crate::support::*;

const ROUNDS: u64 = 1500;

/// Checks that each value that is written reads back with the same `key`, and gives their number.
#[track_caller]
fn written<T: Debug, C, K: PartialEq + Debug>(
    codec: &C,
    mut value: impl FnMut(&mut Rng) -> T,
    key: impl Fn(&T) -> K,
) -> u64
where
    C: ColumnCodec<T, Stored: std::borrow::Borrow<<C::Stored as Stored>::Ref>>,
{
    let mut count = 0;
    for seed in 0..ROUNDS {
        let value = value(&mut Rng::with_seed(seed));
        if let Ok(stored) = codec.encode(&value) {
            let back = codec
                .decode(std::borrow::Borrow::borrow(&stored))
                .unwrap_or_else(|error| panic!("{value:?}: {error}"));
            assert_eq!(key(&back), key(&value), "seed {seed}");
            count += 1;
        }
    }
    count
}

fn floats(rng: &mut Rng) -> Vec<f64> {
    list(rng, any_f64)
}

/// Text keeps a NaN, but not its bits.
fn text_bits<L: AsRef<[f64]>>(floats: &L) -> Vec<Option<u64>> {
    floats.as_ref().iter().map(|float| (!float.is_nan()).then_some(float.to_bits())).collect()
}

fn strings(rng: &mut Rng) -> Vec<String> {
    list(rng, awkward_text)
}

#[test]
fn binary_codecs_keep_every_bit_of_a_float() {
    assert_eq!(written(&BytesCodec::default(), floats, |floats| bits(floats)), ROUNDS);
    let points = |rng: &mut Rng| list::<_, Vec<_>>(rng, |rng| [any_f64(rng), any_f64(rng)]);
    for codec in [WkbCodec::default(), WkbCodec::default().linestring()] {
        assert_eq!(written(&codec, points, |points| bits(points.as_flattened())), ROUNDS);
    }
}

#[test]
fn text_codecs_keep_every_float() {
    let plain = DelimitedCodec::default();
    for codec in [
        plain,
        plain.decimal(','),
        plain.sep(','),
        plain.sep('e'),
        plain.sep('-').counted(),
        plain.sep(' ').trim(),
        plain.sep('→'),
    ] {
        assert_eq!(written(&codec, floats, text_bits), ROUNDS, "{codec:?}");
    }
    assert_eq!(written(&XmlCodec::default(), floats, text_bits), ROUNDS);

    let finite =
        |rng: &mut Rng| floats(rng).into_iter().filter(|float| float.is_finite()).collect();
    assert_eq!(written(&JsonCodec::default(), finite, |floats: &Vec<f64>| bits(floats)), ROUNDS);
    let singles = |rng: &mut Rng| {
        (0..40).map(|_| f32::from_bits(rng.u32(..))).filter(|float| float.is_finite()).collect()
    };
    let single_bits =
        |floats: &Vec<f32>| floats.iter().map(|float| float.to_bits()).collect::<Vec<_>>();
    assert_eq!(written(&JsonCodec::default(), singles, single_bits), ROUNDS);
    assert_eq!(written(&plain, singles, single_bits), ROUNDS);
}

#[test]
fn arrays_keep_every_float_and_text() {
    assert_eq!(written(&ArrayCodec::default(), floats, text_bits), ROUNDS);
    let pairs = |rng: &mut Rng| {
        list::<_, Vec<_>>(rng, |rng| (awkward_text(rng), rng.bool().then(|| awkward_text(rng))))
    };
    assert_eq!(written(&ArrayCodec::default(), pairs, Clone::clone), ROUNDS);
}

#[test]
fn text_codecs_keep_awkward_texts() {
    assert_eq!(written(&JsonCodec::default(), strings, Clone::clone), ROUNDS);
    assert_eq!(written(&XmlCodec::default(), strings, Clone::clone), ROUNDS);
    let parts =
        |rng: &mut Rng| list::<_, MultiPart>(rng, |rng| (awkward_text(rng), awkward_text(rng)));
    assert!(written(&MultiPartCodec::default(), parts, Clone::clone) > ROUNDS / 3);
}

#[test]
fn delimited_keeps_or_refuses_under_every_mix_of_options() {
    let maybe = |rng: &mut Rng| rng.bool().then(|| awkward_text(rng));
    for (sep, mix) in [';', ' ', '→'].into_iter().flat_map(|sep| (0..16).map(move |mix| (sep, mix)))
    {
        let steps: [fn(DelimitedCodec) -> DelimitedCodec; 4] = [
            |codec| codec.quote(false),
            DelimitedCodec::trim,
            DelimitedCodec::skip_empty,
            DelimitedCodec::counted,
        ];
        let chosen = steps.iter().enumerate().filter(|(bit, _)| mix >> bit & 1 == 1);
        let codec = chosen.fold(DelimitedCodec::default().sep(sep), |codec, (_, step)| step(codec));

        let least = if mix & 1 == 0 { ROUNDS } else { ROUNDS / 4 };
        assert!(written(&codec, strings, Clone::clone) >= least, "{codec:?}");
        assert!(
            written(&codec, |rng| list::<_, HashSet<_>>(rng, awkward_text), Clone::clone) >= least
        );
        assert!(written(&codec, |rng| list::<_, Vec<_>>(rng, maybe), Clone::clone) > ROUNDS / 6);
        let pairs = |rng: &mut Rng| {
            list::<_, Vec<_>>(rng, |rng| (rng.bool().then(|| rng.i8(..)), maybe(rng)))
        };
        assert!(written(&codec, pairs, Clone::clone) > ROUNDS / 8);
    }
}

#[test]
fn delimited_keeps_or_refuses_with_separators_that_overlap() {
    let text = |rng: &mut Rng| {
        (0..rng.usize(..4))
            .map(|_| rng.choice(['a', 'b', ' ', ',', '"']).unwrap())
            .collect::<String>()
    };
    let maybe = |rng: &mut Rng| rng.bool().then(|| text(rng));
    for sep in ["aa", "aba", ", ", " , ", "  ", "b"] {
        for (part_sep, mix) in [None, Some('a'), Some(' ')]
            .into_iter()
            .flat_map(|each| (0..12).map(move |mix| (each, mix)))
        {
            let plain = DelimitedCodec::default().long_sep(sep).quote(mix & 1 == 0);
            let codec = part_sep.map_or(plain, |sep| plain.part_sep(sep));
            let codec = if mix & 2 == 0 { codec } else { codec.trim() };
            let codec = [codec, codec.wrap(), codec.counted()][mix / 4];
            let pairs = |rng: &mut Rng| list::<_, Vec<_>>(rng, |rng| (text(rng), maybe(rng)));
            let least = if mix & 1 == 0 { ROUNDS } else { ROUNDS / 8 };
            assert!(written(&codec, pairs, Clone::clone) >= least, "{codec:?}");
        }
    }
}

#[test]
fn other_programs_binary_formats_keep_every_bit() {
    assert_eq!(written(&BytesCodec::default().big_endian(), floats, |floats| bits(floats)), ROUNDS);
    assert_eq!(
        written(&mpcol::codec::MsgpackCodec::default(), floats, |floats| bits(floats)),
        ROUNDS
    );
    assert_eq!(
        written(&mpcol::codec::PostcardCodec::default(), floats, |floats| bits(floats)),
        ROUNDS
    );
}

#[test]
fn flags_keep_any_set() {
    let colors = |rng: &mut Rng| list::<_, BTreeSet<_>>(rng, |rng| COLORS[rng.usize(..3)]);
    assert_eq!(written(&FlagsCodec::<false>::default(), colors, Clone::clone), ROUNDS);
    assert_eq!(
        written(
            &FlagsCodec::<true>::default(),
            |rng| Access::from_bits_truncate(rng.u64(..)),
            Clone::clone
        ),
        ROUNDS
    );
}

#[test]
fn dates_keep_leap_seconds_and_offsets() {
    let times = |rng: &mut Rng| {
        list::<_, Vec<(DateTime<FixedOffset>, NaiveTime)>>(rng, |rng| {
            let time = DateTime::from_timestamp(rng.i64(-1 << 42..1 << 42), 0).unwrap();
            let time = time.with_nanosecond(rng.u32(..1_050_000_000)).unwrap();
            (
                time.with_timezone(&FixedOffset::east_opt(rng.i32(-800..800) * 60).unwrap()),
                time.time(),
            )
        })
    };
    assert_eq!(written(&BytesCodec::default(), times, |times| format!("{times:?}")), ROUNDS);
    assert!(written(&DelimitedCodec::default(), times, |times| format!("{times:?}")) > ROUNDS / 2);
}

#[test]
fn padding_and_compression_keep_every_bit() {
    newtype!(Padded(Vec<f64>): codec = "bytes", max_len = 64, pad, version = 1);
    newtype!(Pco(Vec<f64>): codec = "bytes", compress = "pco");
    newtype!(Text(Vec<String>): codec = "delimited", max_len = 80, pad);
    newtype!(Gzip(Vec<String>): codec = "json", compress = "gzip", max_len = 200, pad);
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (few, strings) = (floats(rng), strings(rng));
        assert_eq!(
            bits(&Padded::from_stored(&Padded(few.clone()).to_stored().unwrap()).unwrap().0),
            bits(&few)
        );
        assert_eq!(
            Text::from_stored(&Text(strings.clone()).to_stored().unwrap()).unwrap().0,
            strings
        );
        assert_eq!(
            Gzip::from_stored(&Gzip(strings.clone()).to_stored().unwrap()).unwrap().0,
            strings
        );

        // A regular series, so that pco looks for a pattern, with some odd values in it.
        let many: Vec<f64> = (0..400)
            .map(|n| if rng.u8(..20) == 0 { any_f64(rng) } else { f64::from(n) / 10.0 })
            .collect();
        let stored = Pco(many.clone()).to_stored().unwrap();
        assert!(stored.len() < many.len() * 8);
        assert_eq!(bits(&Pco::from_stored(&stored).unwrap().0), bits(&many));
    }
}

#[test]
fn no_text_causes_a_panic() {
    let mut accepted = 0;
    for seed in 0..ROUNDS * 4 {
        let text = strings(&mut Rng::with_seed(seed)).concat();
        let plain = DelimitedCodec::default();
        let results = [
            plain.decode(&text).map(drop::<Vec<(Option<f64>, char)>>),
            plain.sep('→').counted().trim().decode(&text).map(drop::<Vec<String>>),
            MultiPartCodec::default().decode(&text).map(drop::<MultiPart>),
            XmlCodec::default()
                .decode(&format!("<ArrayOfString><string>{text}</string></ArrayOfString>"))
                .map(drop::<Vec<String>>),
        ];
        accepted += results.iter().flatten().count() as u64;
    }
    assert!((ROUNDS..ROUNDS * 12).contains(&accepted), "both outcomes are met: {accepted}");
}
