//! Each codec beside its peers, with no database.

use std::hint::black_box;
use std::io::{Read, Write};

use mpcol::{Column, Element, MultiPart};
use mpcol_benches::{MILLION, Point, heading, newtype, points, quick, random, signal, versus};

newtype!(Packed(Vec<Point>): codec = "bytes");
newtype!(Text(Vec<Point>): codec = "delimited");
newtype!(Json(Vec<Point>): codec = "json");
newtype!(Tags(Vec<String>): codec = "delimited");

fn main() {
    heading("A million random points");
    bytes();
    text();
    heading("Other values");
    small_values();
    other_items();
    compression();
    serde_formats();
    heading("Ten times the size");
    growth();
}

fn bytes() {
    let value = Packed(points(MILLION));
    let stored = value.to_stored().unwrap();
    let read = || Packed::from_stored(&stored).unwrap();
    // Each peer reads the very memory that mpcol does, so that the cache favours neither.
    versus!("`bytes` write", "a copy", 201, value.to_stored().unwrap(), value.0.clone());
    versus!("`bytes` read", "a copy", 201, read(), stored.clone());

    let postcard = postcard::to_stdvec(&value.0).unwrap();
    versus!(
        "`bytes` write",
        "postcard",
        31,
        value.to_stored().unwrap(),
        postcard::to_stdvec(&value.0).unwrap()
    );
    versus!(
        "`bytes` read",
        "postcard",
        31,
        read(),
        postcard::from_bytes::<Vec<Point>>(&postcard).unwrap()
    );

    let config = bincode::config::legacy();
    let encode = || bincode::serde::encode_to_vec(&value.0, config).unwrap();
    let bincode = encode();
    versus!("`bytes` write", "bincode", 31, value.to_stored().unwrap(), encode());
    versus!(
        "`bytes` read",
        "bincode",
        31,
        read(),
        bincode::serde::decode_from_slice::<Vec<Point>, _>(&bincode, config).unwrap()
    );
}

fn join(points: &[Point]) -> String {
    points
        .iter()
        .flat_map(|point| [point.x.to_string(), point.y.to_string()])
        .collect::<Vec<_>>()
        .join(";")
}

fn split(text: &str) -> Vec<Point> {
    let mut numbers = text.split(';').map(|number| number.parse().unwrap());
    std::iter::from_fn(|| Some(Point { x: numbers.next()?, y: numbers.next()? })).collect()
}

/// The least that a reader can do: no check, not even of the separator.
fn parse_alone(text: &str) -> Vec<Point> {
    let mut rest = text.as_bytes();
    let mut next = || {
        let (number, length) = fast_float2::parse_partial(rest).ok()?;
        rest = rest.get(length + 1..).unwrap_or_default();
        Some(number)
    };
    std::iter::from_fn(|| Some(Point { x: next()?, y: next()? })).collect()
}

fn text() {
    let (text, json) = (Text(points(MILLION)), Json(points(MILLION)));
    let (record, document) = (text.to_stored().unwrap(), json.to_stored().unwrap());
    versus!(
        "`delimited` write",
        "`to_string` and `join`",
        15,
        text.to_stored().unwrap(),
        join(&text.0)
    );
    versus!(
        "`delimited` read",
        "`split` and `parse`",
        41,
        Text::from_stored(&record).unwrap(),
        split(&record)
    );
    // Signs and varying lengths make the parser itself slower, and leave less of the peer's time to save.
    let unit =
        Text(random(MILLION, |rng| Point { x: rng.f64(), y: rng.f64() })).to_stored().unwrap();
    versus!(
        "`delimited` read, from 0 to 1",
        "`split` and `parse`",
        41,
        Text::from_stored(&unit).unwrap(),
        split(&unit)
    );
    versus!(
        "`delimited` read",
        "fast-float2 alone",
        41,
        Text::from_stored(&record).unwrap(),
        parse_alone(&record)
    );
    versus!(
        "`json` write",
        "serde_json",
        41,
        json.to_stored().unwrap(),
        serde_json::to_string(&json.0).unwrap()
    );
    versus!(
        "`json` read",
        "serde_json",
        41,
        Json::from_stored(&document).unwrap(),
        serde_json::from_str::<Vec<Point>>(&document).unwrap()
    );
}

fn small_values() {
    let (packed, text) = (Packed(points(10)), Text(points(10)));
    let (stored, record) = (packed.to_stored().unwrap(), text.to_stored().unwrap());
    quick!(
        "10 points, `bytes` write",
        "a copy",
        black_box(&packed).to_stored(),
        black_box(&stored).clone()
    );
    quick!(
        "10 points, `bytes` read",
        "a copy",
        Packed::from_stored(black_box(&stored)),
        black_box(&stored).clone()
    );
    quick!(
        "10 points, `delimited` write",
        "`to_string` and `join`",
        black_box(&text).to_stored(),
        join(black_box(&text.0))
    );
    quick!(
        "10 points, `delimited` read",
        "`split` and `parse`",
        Text::from_stored(black_box(&record)),
        split(black_box(&record))
    );

    newtype!(Embedding(Vec<f32>): codec = "bytes");
    let embedding = Embedding(random(768, fastrand::Rng::f32));
    let stored = embedding.to_stored().unwrap();
    quick!(
        "768 `f32`, `bytes` write",
        "a copy",
        black_box(&embedding).to_stored(),
        black_box(&stored).clone()
    );
    quick!(
        "768 `f32`, `bytes` read",
        "a copy",
        Embedding::from_stored(black_box(&stored)),
        black_box(&stored).clone()
    );
}

/// One in ten needs quotes.
fn tags(count: usize) -> Vec<String> {
    random(count, |rng| {
        if rng.u8(..10) == 0 {
            format!("a \"b\"; {}", rng.u16(..))
        } else {
            format!("tag-{}", rng.u32(..))
        }
    })
}

fn other_items() {
    #[derive(Clone, Element)]
    struct Reading(u8, i16, f32, f64);
    newtype!(Readings(Vec<Reading>): codec = "bytes");
    let readings =
        Readings(random(MILLION, |rng| Reading(rng.u8(..), rng.i16(..), rng.f32(), rng.f64())));
    let stored = readings.to_stored().unwrap();
    versus!(
        "a million 15-byte items, write",
        "a copy",
        101,
        readings.to_stored().unwrap(),
        readings.0.clone()
    );
    versus!(
        "a million 15-byte items, read",
        "a copy",
        101,
        Readings::from_stored(&stored).unwrap(),
        stored.clone()
    );

    let tags = Tags(tags(MILLION));
    let record = tags.to_stored().unwrap();
    let write = || {
        let mut writer = csv::WriterBuilder::new().delimiter(b';').from_writer(Vec::new());
        writer.write_record(&tags.0).unwrap();
        writer.into_inner().unwrap()
    };
    let read = || {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(b';')
            .has_headers(false)
            .from_reader(record.as_bytes());
        reader.records().next().unwrap().unwrap().iter().map(String::from).collect::<Vec<_>>()
    };
    versus!("a million strings, write", "csv", 15, tags.to_stored().unwrap(), write());
    versus!("a million strings, read", "csv", 15, Tags::from_stored(&record).unwrap(), read());
}

fn compression() {
    newtype!(Pco(Vec<Point>): codec = "bytes", compress = "pco");
    newtype!(Gzip(Vec<Point>): codec = "bytes", compress = "gzip");
    let (pco, gzip) = (Pco(signal(MILLION)), Gzip(signal(MILLION)));
    let (series, zipped) = (pco.to_stored().unwrap(), gzip.to_stored().unwrap());
    let shrink = |name: &str, stored: &[u8]| {
        format!("a signal, {name} ({:.1} times smaller)", 16e6 / stored.len() as f64)
    };

    let columns: [Vec<f64>; 2] =
        [pco.0.iter().map(|point| point.x).collect(), pco.0.iter().map(|point| point.y).collect()];
    let compress = || {
        columns
            .each_ref()
            .map(|column| pco::standalone::simple_compress(column, &Default::default()).unwrap())
    };
    let files = compress();
    let decompress =
        || files.each_ref().map(|file| pco::standalone::simple_decompress::<f64>(file).unwrap());
    versus!(
        &shrink("pco write", &series),
        "pco on two arrays",
        11,
        pco.to_stored().unwrap(),
        compress()
    );
    versus!(
        "a signal, pco read",
        "pco on two arrays",
        11,
        Pco::from_stored(&series).unwrap(),
        decompress()
    );

    let packed = Packed(signal(MILLION)).to_stored().unwrap();
    let deflate = || {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&packed).unwrap();
        encoder.finish().unwrap()
    };
    let inflate = || {
        let mut bytes = Vec::new();
        flate2::bufread::GzDecoder::new(zipped.as_slice()).read_to_end(&mut bytes).unwrap();
        bytes
    };
    versus!(
        &shrink("gzip write", &zipped),
        "flate2 on the bytes",
        3,
        gzip.to_stored().unwrap(),
        deflate()
    );
    versus!(
        "a signal, gzip read",
        "flate2 on the bytes",
        11,
        Gzip::from_stored(&zipped).unwrap(),
        inflate()
    );
}

fn serde_formats() {
    newtype!(Msgpack(Vec<Point>): codec = "msgpack");
    newtype!(Postcard(Vec<Point>): codec = "postcard");
    newtype!(Zstd(Vec<Point>): codec = "json", compress = "zstd");
    newtype!(Gzip(Vec<Point>): codec = "json", compress = "gzip");
    let sized =
        |work: &str, stored: &[u8]| format!("100,000 points, {work} ({} KB)", stored.len() / 1000);
    macro_rules! both_ways {
        ($name:literal, $type:ident, $beside:literal, $write:path, $read:path) => {
            let value = $type(points(MILLION / 10));
            let stored = value.to_stored().unwrap();
            versus!(
                &sized(concat!($name, " write"), &stored),
                $beside,
                21,
                value.to_stored().unwrap(),
                $write(&value.0).unwrap()
            );
            versus!(
                concat!("100,000 points, ", $name, " read"),
                $beside,
                21,
                $type::from_stored(&stored).unwrap().0,
                {
                    let read: Vec<Point> = $read(&stored).unwrap();
                    read
                }
            );
        };
    }
    both_ways!("`msgpack`", Msgpack, "rmp-serde", rmp_serde::to_vec_named, rmp_serde::from_slice);
    both_ways!("`postcard`", Postcard, "postcard", postcard::to_stdvec, postcard::from_bytes);

    let (zstd, gzip) = (Zstd(points(MILLION / 10)), Gzip(points(MILLION / 10)));
    let (frame, zipped) = (zstd.to_stored().unwrap(), gzip.to_stored().unwrap());
    let beside = format!("gzip ({} KB)", zipped.len() / 1000);
    versus!(
        &sized("`json` with zstd, write", &frame),
        &beside,
        5,
        zstd.to_stored().unwrap(),
        gzip.to_stored().unwrap()
    );
    versus!(
        "100,000 points, `json` with zstd, read",
        "gzip",
        11,
        Zstd::from_stored(&frame).unwrap(),
        Gzip::from_stored(&zipped).unwrap()
    );
}

/// Reads one value beside ten of a tenth of its size, all kept. Linear time gives a ratio near 1.
fn growth() {
    macro_rules! scale {
        ($work:literal, $name:ident, $count:expr, $items:expr) => {
            let [large, small] =
                [$count, $count / 10].map(|count| $name($items(count)).to_stored().unwrap());
            versus!(
                $work,
                "ten of a tenth",
                5,
                $name::from_stored(&large).unwrap(),
                [(); 10].map(|()| $name::from_stored(&small).unwrap())
            );
        };
    }
    newtype!(Parts(MultiPart): codec = "multipart");
    newtype!(Xml(Vec<String>): codec = "xml");
    newtype!(Wkb(Vec<Point>): codec = "wkb");
    let (large, small) = (Packed(points(10 * MILLION)), Packed(points(MILLION)));
    versus!(
        "10 million points, `bytes` write",
        "ten of a tenth",
        5,
        large.to_stored().unwrap(),
        [(); 10].map(|()| small.to_stored().unwrap())
    );
    versus!(
        "10 million points, `bytes` write",
        "a copy",
        11,
        large.to_stored().unwrap(),
        large.0.clone()
    );
    scale!("10 million points, `bytes` read", Packed, 10 * MILLION, points);
    scale!("10 million points, `delimited` read", Text, 10 * MILLION, points);
    scale!("10 million points, `wkb` read", Wkb, 10 * MILLION, points);
    scale!("one item of 10 million quotes, read", Tags, 10 * MILLION, |count| vec![
        "\"".repeat(count)
    ]);
    scale!("a million keys, `multipart` read", Parts, MILLION, |count: usize| (0..count)
        .map(|n| (n.to_string(), "<b>"))
        .collect());
    scale!("a million strings, `xml` read", Xml, MILLION, tags);
}
