//! `#[derive(FixedWidth)]`.

use std::io::{self, Read};

use chrono::{NaiveDate, NaiveDateTime};
use mpcol::{ErrorKind, FixedWidth, Model};

use crate::support::*;

#[derive(Clone, Debug, PartialEq, FixedWidth, Model)]
#[fixed_width(prefix = "R03")]
struct Order {
    #[column(primary_key, max_len = 4, pad = '0')]
    id: i64,
    #[column(max_len = 5)]
    name: String,
    #[column(max_len = 5, decimal = ',')]
    price: Option<f64>,
    #[column(max_len = 12, format = "%Y%m%d%H%M")]
    placed: NaiveDateTime,
    #[column(codec = "delimited", max_len = 6)]
    tags: Vec<String>,
    #[column(skip)]
    cached: u8,
}

fn order() -> Order {
    let placed = "2024-02-29T12:30:00".parse().unwrap();
    Order {
        id: -7,
        name: "Zoë🐻".into(),
        price: Some(1.5),
        placed,
        tags: texts(&["a", "b"]),
        cached: 0,
    }
}

const LINE: &str = "R03-007Zoë🐻   1,5202402291230a;b   ";

fn read(file: &[u8]) -> Vec<Result<Order, mpcol::Error>> {
    Order::read_fixed_width(file).collect()
}

#[test]
fn text_goes_left_and_numbers_right() {
    assert_eq!(order().to_fixed_width().unwrap(), LINE);
    assert_eq!(Order::from_fixed_width(LINE).unwrap(), order());
    let blank = Order { id: 0, name: String::new(), price: None, tags: vec![], ..order() };
    assert_eq!(blank.to_fixed_width().unwrap(), "R030000          202402291230      ");
    assert_eq!(Order::from_fixed_width("R030000          202402291230").unwrap(), blank);
}

#[test]
fn other_types_and_alignments_are_laid_out() {
    newtype!(Codes(Vec<u8>): codec = "delimited", max_len = 4);
    #[derive(Debug, PartialEq, FixedWidth)]
    struct Misc(
        #[column(max_len = 4)] Color,
        #[column(max_len = 5)] bool,
        #[column(max_len = 3, align = "right", pad = '*')] String,
        #[column(max_len = 6, format = "%Y%m")] Option<NaiveDate>,
        Codes,
        #[column(max_len = 2, or_default)] u8,
        #[column(max_len = 2, trim)] String,
    );
    let row = |last: &str| {
        Misc(
            Color::Red,
            true,
            "a ".into(),
            NaiveDate::from_ymd_opt(2024, 2, 1),
            Codes(vec![1, 2]),
            0,
            last.into(),
        )
    };
    assert_eq!(row("z   ").to_fixed_width().unwrap(), "Red true *a 2024021;2  0z ");
    assert_eq!(Misc::from_fixed_width("Red true *a 2024021;2   z").unwrap(), row("z"));
}

#[test]
fn what_would_not_read_back_is_refused() {
    #[derive(Debug, FixedWidth)]
    struct Note(#[column(max_len = 3)] Option<String>);
    let placed = "2024-02-29T12:30:01".parse().unwrap();
    let error =
        Order { id: 12345, name: "a\nb".into(), placed, tags: texts(&["toolong"]), ..order() }
            .to_fixed_width()
            .unwrap_err();
    assert_says(
        &error,
        &[
            "Order.id: the value needs 5 characters",
            "Order.name",
            "line break",
            "Order.placed",
            "finer",
            "Order.tags",
        ],
    );
    assert_fails(
        Order { name: "a ".into(), ..order() }.to_fixed_width(),
        &["Order.name", "ends with ' '"],
    );
    assert_fails(Note(Some(String::new())).to_fixed_width(), &["`Some`", "blank"]);
    assert_fails(Note(None).to_fixed_width(), &["wholly blank"]);
    assert_fails(Note(Some("\u{feff}".into())).to_fixed_width(), &["byte-order mark"]);
    assert_fails(
        Order::write_fixed_width(Vec::new(), &[order(), Order { id: 12345, ..order() }]),
        &["line 2: Order.id"],
    );
}

#[test]
fn files_are_read_as_editors_save_them() {
    let mut written = Vec::new();
    Order::write_fixed_width(&mut written, [order(), order()].iter()).unwrap();
    assert_eq!(written, format!("{LINE}\n{LINE}\n").as_bytes());

    let short = LINE.trim_end();
    for text in [
        format!("{LINE}\r\n{LINE}"),
        format!("{short}\r{short}\r"),
        format!("\n{LINE}    \n  \t\n\n{LINE}\r\n\u{1a}"),
    ] {
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for file in [
            text.into_bytes(),
            marked.clone().into_bytes(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ] {
            assert_eq!(read(&file), [Ok(order()), Ok(order())]);
        }
    }
    assert_eq!(read(b""), []);
}

#[test]
fn a_faulty_line_gives_its_number_and_reading_goes_on() {
    let lines = [
        &LINE.replace("1,5", "1x5"),
        "",
        &LINE.replace("R03", "R04"),
        &format!("{LINE}x"),
        "R03-0",
        LINE,
    ];
    let mut file = lines.join("\r\n").into_bytes();
    file.extend(b"\nR030001Zo\xeb");
    let mut rows = read(&file).into_iter();
    assert_fails(rows.next().unwrap(), &["line 1: Order.price", "\"1x5\""]);
    assert_fails(rows.next().unwrap(), &["line 3", "prefix"]);
    assert_fails(rows.next().unwrap(), &["line 4", "36 characters", "35"]);
    assert_fails(rows.next().unwrap(), &["line 5: Order.id", "cut"]);
    assert_eq!(rows.next(), Some(Ok(order())));
    assert_fails(rows.next().unwrap(), &["line 7", "not UTF-8"]);
    assert_eq!(rows.next(), None);
}

#[test]
fn broken_utf16_is_an_error() {
    assert_fails(read(b"R\x000\x003\x00").remove(0), &["line 1", "UTF-16"]);
    assert_fails(read(b"\xff\xfeR\x00\x00\xd8").remove(0), &["line 1", "not valid UTF-16"]);
    assert_fails(read(b"\xff\xfeR\x000").remove(0), &["line 1", "not valid UTF-16"]);
}

#[test]
fn an_endless_line_is_refused_without_being_read() {
    let mut endless = io::repeat(b'x').take(u64::MAX);
    let rows: Vec<_> = Order::read_fixed_width(&mut endless).collect();
    assert_eq!(
        rows.iter().map(|row| row.as_ref().unwrap_err().kind()).collect::<Vec<_>>(),
        [ErrorKind::TooLong]
    );
    assert!(u64::MAX - endless.limit() < 20_000);
}

#[test]
fn an_error_of_the_writer_is_not_lost() {
    let error = Order::write_fixed_width([0; 4].as_mut_slice(), [order()]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::WriteZero));
}
