//! Each short cut gives what the general way does: the same bytes, values and errors.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::{self, Debug, Display};
use std::str::FromStr;

use fastrand::Rng;
use mpcol::codec::{DelimitedCodec, JsonCodec};
use mpcol::{Column, ColumnCodec, Element, Error, MultiPart};

use crate::support::*;

fn seeds() -> impl Iterator<Item = Rng> {
    (0..3000).map(Rng::with_seed)
}

/// A value by `Debug`, which tells the zeros apart, or an error without its place.
fn outcome<T: Debug>(result: Result<T, Error>, place: &str) -> Result<String, String> {
    result
        .map(|value| format!("{value:?}"))
        .map_err(|error| error.to_string().replacen(place, "", 1))
}

/// Mostly a number, and often one at the edge of a type or of a syntax.
fn numeral(rng: &mut Rng) -> String {
    const ODD: [&str; 30] = [
        "+1",
        "01",
        "-01",
        "00",
        ".5",
        "-.5",
        "1.",
        "1.e3",
        "-0",
        "-0.0",
        "0",
        "1e",
        "1e+",
        "1E+05",
        "1e-07",
        "1e999",
        "1e39",
        "1e-999",
        "-",
        "",
        " 1",
        "1 ",
        "nan",
        "inf",
        "-infinity",
        "null",
        "\"1\"",
        "[1]",
        "0x10",
        "1_0",
    ];
    match rng.u8(..12) {
        0 => ODD[rng.usize(..ODD.len())].into(),
        1 => format!("{:?}", any_f64(rng)),
        2 => format!("{}.{}", rng.i16(..), rng.u128(..)),
        3 => ((1_i128 << rng.choice([7, 8, 15, 16, 31, 32, 63, 64]).unwrap())
            * rng.choice([1, -1]).unwrap()
            + rng.i128(-1..2))
        .to_string(),
        4 => (rng.i128(..) >> rng.u8(..128)).to_string(),
        _ => rng.u8(..128).to_string(),
    }
}

#[test]
fn json_lists_of_numbers_are_as_serde_has_them() {
    macro_rules! check {
        ($($number:ty: $random:expr),*) => {$({
            newtype!(Fast(Vec<$number>): codec = "json");
            let (general, mut read) = (JsonCodec::default(), 0);
            for mut rng in seeds() {
                let numbers: Vec<$number> = list(&mut rng, $random);
                let written = outcome(Fast(numbers.clone()).to_stored(), "Fast: ");
                assert_eq!(written, outcome(general.encode(&numbers), ""));

                let comma = rng.choice([",", ",", ", ", " ,", ",  "]).unwrap();
                let [open, close] = rng.choice([["[", "]"]; 12].into_iter().chain([[" [", "]\n"], ["[", ""], ["[", ",]"], ["[", "]]"]]).collect::<Vec<_>>()).unwrap();
                let json = [open, &list::<_, Vec<_>>(&mut rng, numeral).join(comma), close].concat();
                let expected = outcome::<Vec<$number>>(general.decode(&json), "");
                read += usize::from(expected.is_ok());
                assert_eq!(outcome(Fast::from_stored(&json).map(|fast| fast.0), "Fast: "), expected, "{json}");
            }
            assert!((500..2900).contains(&read), "{read}");
        })*};
    }
    check!(
        f64: any_f64, f32: |rng| f32::from_bits(rng.u32(..)), u8: |rng| rng.u8(..), i16: |rng| rng.i16(..),
        i32: |rng| rng.i32(..), u32: |rng| rng.u32(..), i64: |rng| rng.i64(..), u64: |rng| rng.u64(..)
    );
}

#[test]
fn delimited_integers_are_as_std_parses_them() {
    macro_rules! check {
        ($($integer:ty)*) => {$(
            for mut rng in seeds() {
                let numerals: Vec<_> = (0..rng.usize(1..5)).map(|_| numeral(&mut rng)).collect();
                let read = |record: &str| DelimitedCodec::default().decode(record).ok();
                let fast: Option<Vec<$integer>> = read(&numerals.join(";"));
                // A quoted part takes the general way.
                if numerals.iter().all(|numeral| !numeral.is_empty() && !numeral.contains(['"', ' '])) {
                    assert_eq!(fast, read(&format!("\"{}\"", numerals.join("\";\""))), "{numerals:?}");
                }
                if let Ok(parsed) = numerals.iter().map(|numeral| numeral.parse()).collect() {
                    assert_eq!(fast, Some(parsed));
                }
            }
        )*};
    }
    check!(u8 i8 u16 i32 u32 i64 u64 i128);
}

/// A text that is written by itself, and not joined to others first.
#[derive(Debug, PartialEq, Element)]
#[element(display)]
struct Alone(String);

impl Display for Alone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl FromStr for Alone {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(text.into()))
    }
}

#[test]
fn joined_words_are_as_if_written_one_by_one() {
    let plain = DelimitedCodec::default();
    let codecs = [
        plain,
        plain.sep(','),
        plain.sep(' '),
        plain.sep('→'),
        plain.sep('a'),
        plain.quote(false),
        plain.sep(',').wrap(),
        plain.trim(),
    ];
    for mut rng in seeds() {
        let rarity = rng.u8(1..120);
        let words: Vec<String> = (0..rng.usize(..100))
            .map(|_| match rng.u8(..rarity) {
                0 if rng.u8(..20) == 0 => "b\0b".into(),
                0 if rng.bool() => format!("b{}b", awkward_text(&mut rng)),
                0 => awkward_text(&mut rng),
                _ => (0..rng.usize(1..9)).map(|_| rng.char('b'..='z')).collect(),
            })
            .collect();
        let alone: Vec<_> = words.iter().cloned().map(Alone).collect();
        let codec = rng.choice(codecs).unwrap();
        assert_eq!(outcome(codec.encode(&words), ""), outcome(codec.encode(&alone), ""));
    }
}

#[test]
fn hashed_maps_and_sets_are_written_as_sorted_ones_are() {
    let codec = JsonCodec::default();
    for mut rng in seeds() {
        let word =
            |rng: &mut Rng| (0..rng.usize(8..12)).map(|_| rng.char('a'..='b')).collect::<String>();
        let entries: Vec<(String, Vec<String>)> =
            (0..rng.usize(..40)).map(|_| (word(&mut rng), list(&mut rng, word))).collect();
        let hashed: HashMap<_, HashSet<_>> =
            entries.iter().cloned().map(|(key, set)| (key, set.into_iter().collect())).collect();
        let sorted: BTreeMap<_, BTreeSet<_>> =
            entries.into_iter().map(|(key, set)| (key, set.into_iter().collect())).collect();
        assert_eq!(codec.encode(&hashed).unwrap(), serde_json::to_string(&sorted).unwrap());
    }
}

/// A key or an item, of each kind that a hashed collection is ordered by before it is written.
#[derive(Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Head {
    Text(String),
    Integer(i64),
}

#[test]
fn hashed_collections_are_in_the_order_of_their_json() {
    let head = |rng: &mut Rng, prefix: &str| match rng.u8(..4) {
        0 => Head::Integer(rng.i64(..) >> rng.u8(..64)),
        _ => {
            let letters = ['a', 'b', ' ', '!', '"', '#', '\\', ']', '[', '\n', '\u{1}', 'é'];
            let rest = (0..rng.usize(..4)).map(|_| rng.choice(letters).unwrap());
            Head::Text(prefix.chars().chain(rest).collect())
        }
    };
    let in_order = |mut parts: Vec<String>| {
        parts.sort();
        parts.join(",")
    };
    for mut rng in seeds() {
        let prefix = "x".repeat(rng.choice([0, 0, 0, 6, 13, 14, 15, 16]).unwrap());
        let set: HashSet<_> = (0..rng.usize(..14)).map(|_| head(&mut rng, &prefix)).collect();
        let map: HashMap<_, _> = set.iter().cloned().map(|key| (key, rng.u8(..))).collect();

        let items = set.iter().map(|item| serde_json::to_string(item).unwrap());
        let entries = map.iter().map(|entry| {
            let object = serde_json::to_string(&HashMap::from([entry])).unwrap();
            object[1..object.len() - 1].to_owned()
        });
        let expected =
            format!("[[{}],{{{}}}]", in_order(items.collect()), in_order(entries.collect()));
        assert_eq!(JsonCodec::default().encode(&(set, map)).unwrap(), expected);
    }
}

#[test]
fn json_finds_nul_and_passes_a_text_that_only_spells_its_escape() {
    let codec = JsonCodec::default();
    let texts = |text: &str| vec![String::from("a"), text.into()];
    assert_eq!(codec.encode(&texts(r"\u0000")).unwrap(), r#"["a","\\u0000"]"#);
    for text in ["\0", "\\\0", "b\0b"] {
        let error = codec.encode(&texts(text)).unwrap_err();
        assert!(error.item() == Some(1) && error.message().contains("NUL"), "{error}");
    }
    // The first of two faults is the one that is named.
    let error = codec.encode(&(String::from("\0"), f64::NAN)).unwrap_err();
    assert!(error.message().contains("NUL"), "{error}");
}

#[test]
fn a_large_multipart_is_still_a_list_of_pairs() {
    for mut rng in seeds().take(100) {
        let mut pairs: Vec<_> =
            (0..rng.usize(..80)).map(|n| (rng.u8(..90).to_string(), n.to_string())).collect();
        let mut parts: MultiPart = pairs.iter().cloned().collect();
        for step in 0..400 {
            let (key, text) = (rng.u8(..90).to_string(), step.to_string());
            let place = pairs.iter().position(|(each, _)| *each == key);
            assert_eq!(parts.get(&key), place.map(|place| &*pairs[place].1));
            if rng.u16(..400) < step {
                assert_eq!(parts.remove(&key), place.map(|place| pairs.remove(place).1));
            } else {
                let old = place.map(|place| std::mem::replace(&mut pairs[place].1, text.clone()));
                assert_eq!(parts.insert(&key, &text), old);
                pairs.extend(old.is_none().then_some((key, text)));
            }
        }
        assert_eq!(parts, pairs.into_iter().collect());
    }
}

/// It is an element through its field, and so takes no short way.
#[derive(Clone, Debug, PartialEq, mpcol::Element)]
struct Word(String);

#[test]
fn strings_are_written_as_json_and_split_as_any_other_list_is() {
    newtype!(Json(Vec<String>): codec = "json");
    newtype!(GeneralJson(std::collections::VecDeque<String>): codec = "json");
    newtype!(Tags(Vec<String>): codec = "delimited", max_items = 4);
    newtype!(GeneralTags(Vec<Word>): codec = "delimited", max_items = 4);
    let rng = &mut Rng::with_seed(26);
    let plain = |error: mpcol::Error| (error.kind(), error.item(), error.message().to_owned());
    for _ in 0..5000 {
        let text =
            |rng: &mut Rng| awkward_text(rng) + ["", "", "", "", "\0", "\u{1f}"][rng.usize(..6)];
        let texts: Vec<_> = (0..rng.usize(..6)).map(|_| text(rng)).collect();
        let general = GeneralJson(texts.clone().into()).to_stored().map_err(plain);
        assert_eq!(Json(texts.clone()).to_stored().map_err(plain), general);

        let record = texts.join(";");
        let general = GeneralTags::from_stored(&record)
            .map(|words| words.0.into_iter().map(|word| word.0).collect());
        assert_eq!(
            Tags::from_stored(&record).map(|tags| tags.0).map_err(plain),
            general.map_err(plain),
            "{record:?}"
        );
    }
}
