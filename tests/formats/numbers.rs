//! Numbers as other programs and cultures spell them.

use half::{bf16, f16};
use mpcol::codec::DelimitedCodec;
use mpcol::{ColumnCodec, Element, Error};
use rust_decimal::Decimal;

use crate::support::*;

fn read<T: Element>(text: &str) -> Result<Vec<T>, Error> {
    DelimitedCodec::default().decode(text)
}

#[test]
fn floats_are_read_in_many_spellings() {
    let read = read::<f64>("\u{feff}+1; .5 ;1E+21;∞;-∞;inf;\u{2212}2;-INFINITY;1,5;0,125;1234,567;1,234e2;1.234;5.;1e-999;").unwrap();
    let (inf, neg) = (f64::INFINITY, f64::NEG_INFINITY);
    assert_eq!(
        read,
        [1.0, 0.5, 1e21, inf, neg, inf, -2.0, neg, 1.5, 0.125, 1234.567, 123.4, 1.234, 5.0, 0.0]
    );
}

#[test]
fn integers_are_read_in_many_spellings() {
    assert_eq!(read::<i8>(" +1 ;\u{2212}128;007;\"3\";\r\n").unwrap(), [1, -128, 7, 3]);
    assert_eq!(read::<i8>(" ").unwrap(), [0; 0]);
    assert_eq!(read::<Option<i8>>("1; ;").unwrap(), [Some(1), None, None]);
}

#[test]
fn a_number_that_does_not_fit_is_an_error() {
    assert_fails(read::<u8>("1;256"), &["item 1", "\"256\"", "does not fit in u8"]);
    assert_fails(read::<u8>("-1"), &["does not fit in u8"]);
    assert_fails(read::<f32>("1e39"), &["does not fit in f32"]);
    assert_fails(read::<f64>("-1e309"), &["does not fit in f64"]);
    assert_fails(read::<f16>("65520"), &["does not fit in f16"]);
    assert_fails(read::<Decimal>("1e-29"), &["does not fit in Decimal"]);
    assert_fails(
        read::<Decimal>("0.12345678901234567890123456789012"),
        &["does not fit in Decimal"],
    );
    assert_fails(read::<i32>("1.5"), &["not a valid i32"]);
    assert_fails(read::<i32>("1;;2"), &["item 1", "empty", "skip_empty"]);
}

#[test]
fn a_comma_before_three_digits_is_never_guessed() {
    assert_fails(read::<f64>("1;-1,234"), &["item 1", "ambiguous", "decimal = ','"]);
    let commas = DelimitedCodec::default().decimal(',');
    assert_eq!(commas.decode("1,234;2.5"), Ok(vec![1.234, 2.5]));
    assert_fails(ColumnCodec::<Vec<f64>>::decode(&commas, "1.234"), &["grouping"]);
    assert_fails(ColumnCodec::<Vec<f64>>::decode(&commas.decimal('.'), "1,234"), &["grouping"]);
    assert_fails(
        ColumnCodec::<Vec<f64>>::decode(&DelimitedCodec::default().sep(','), "\"1,5\""),
        &["separator"],
    );
}

#[test]
fn digit_grouping_is_an_error_that_says_so() {
    for text in ["1,234.5", "1.234,5", "1,234,567", "1 234", "1\u{202f}234,5", "1'234", "1_000"] {
        assert_fails(read::<f64>(text), &["grouping"]);
    }
    for text in ["1,234", "1.234", "-1 234"] {
        assert_fails(read::<i64>(text), &["grouping"]);
    }
}

#[test]
fn decimals_keep_their_scale() {
    let read = read::<Decimal>("1,50;1.5E+3;-25e-3").unwrap();
    assert_eq!(read.iter().map(Decimal::to_string).collect::<Vec<_>>(), ["1.50", "1500", "-0.025"]);
}

#[test]
fn every_half_reads_back() {
    let codec = DelimitedCodec::default();
    let halves: Vec<_> =
        (0..=u16::MAX).map(|bits| (f16::from_bits(bits), bf16::from_bits(bits))).collect();
    let back: Vec<(f16, bf16)> = codec.decode(&codec.encode(&halves).unwrap()).unwrap();
    let key = |(a, b): &(f16, bf16)| {
        ((!a.is_nan()).then_some(a.to_bits()), (!b.is_nan()).then_some(b.to_bits()))
    };
    assert!(halves.iter().map(key).eq(back.iter().map(key)));
}

#[test]
fn a_half_is_rounded_once() {
    // 1 + 2^-11 is the tie between 0x3c00 and 0x3c01. An `f32` cannot tell these three apart.
    let read = read::<f16>("1.00048828125;1.00048828126;1.00048828124").unwrap();
    assert_eq!(
        read.iter().map(|half| half.to_bits()).collect::<Vec<_>>(),
        [0x3c00, 0x3c01, 0x3c00]
    );
}
