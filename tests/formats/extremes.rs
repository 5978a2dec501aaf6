//! Extreme values neither panic nor are stored in a form that cannot be read.

use mpcol::{Column, FixedWidth, Model};
use rust_decimal::Decimal;

use crate::support::*;

#[test]
fn a_decimal_past_the_greatest_scale_reads_back_equal() {
    newtype!(Prices(Vec<Decimal>): codec = "delimited");
    for (value, scale) in [(Decimal::new(5, 2), 30), (Decimal::new(1, 5), 32), (Decimal::ZERO, 40)]
    {
        let mut rescaled = value;
        rescaled.rescale(scale);
        let stored = Prices(vec![rescaled]).to_stored().unwrap();
        assert_eq!(Prices::from_stored(&stored).unwrap().0, [value]);
    }
}

#[test]
fn a_number_takes_any_width() {
    #[derive(Debug, PartialEq, FixedWidth)]
    struct Wide(#[column(max_len = 70000, pad = '0')] i32);
    let line = Wide(-7).to_fixed_width().unwrap();
    assert_eq!(line, format!("-{}7", "0".repeat(69_998)));
    assert_eq!(Wide::from_fixed_width(&line).unwrap(), Wide(-7));
}

#[test]
fn a_large_array_fits_on_a_small_stack() {
    newtype!(Packed([f64; 16384]): codec = "bytes");
    newtype!(Nested(Vec<[f64; 16384]>): codec = "bytes", version = 1);
    newtype!(Text([f64; 16384]): codec = "delimited");
    let cases: [fn() -> f64; 3] = [
        || Packed::from_stored(&Packed([1.5; _]).to_stored().unwrap()).unwrap().0[16383],
        || Nested::from_stored(&Nested(vec![[1.5; _]]).to_stored().unwrap()).unwrap().0[0][16383],
        || Text::from_stored(&Text([1.5; _]).to_stored().unwrap()).unwrap().0[16383],
    ];
    for case in cases {
        let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(case).unwrap();
        assert_eq!(thread.join().unwrap(), 1.5);
    }
}

#[test]
fn a_some_that_is_trimmed_to_nothing_is_refused() {
    #[derive(Model)]
    struct Row {
        #[column(max_len = 4, pad, trim, or_default)]
        note: Option<String>,
    }
    assert_fails(Row { note: Some(" ".into()) }.validate(), &["Row.note", "`or_default`"]);
    assert_eq!(Row { note: Some("a ".into()) }.validate(), Ok(()));
}
