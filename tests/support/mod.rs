//! Sample types, awkward values and assertions for the test suites.
#![allow(dead_code, reason = "each suite uses a part")]

use std::fmt::{Debug, Display};

use fastrand::Rng;
use mpcol::Element;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Element, Serialize, Deserialize)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Element, Serialize, Deserialize,
)]
#[repr(u8)]
pub enum Color {
    Red = 1,
    #[element(rename = "dark;green", alias = "vert", alias = "grün")]
    Green = 2,
    Blue = 128,
}

pub const COLORS: [Color; 3] = [Color::Red, Color::Green, Color::Blue];

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Access: u64 {
        const READ = 1;
        const WRITE = 4;
        const ROOT = 1 << 63;
    }
}

/// Declares a column type around one value.
macro_rules! newtype {
    ($name:ident($inner:ty): $($options:tt)*) => {
        #[derive(Clone, Debug, PartialEq, mpcol::Column)]
        #[column($($options)*)]
        struct $name($inner);
    };
}

/// What breaks a naive join, a `LIKE`, a regular expression or a collation.
const AWKWARD: [&str; 44] = [
    "a", "A", "b", "á", "ß", "s", "1", "2", ";", ",", "|", "\"", "\"\"", "\";\"", "'", " ", "\t",
    "\n", "\r", "\\", "\\\"", "%", "_", ".", "*", "(", "[", "]", "^", "$", "?", "<", ">", "&lt;",
    "&", "/", "::", "é", "→", "↑", "😀", "😺", "\u{a0}", "\u{feff}",
];

pub fn awkward_text(rng: &mut Rng) -> String {
    (0..rng.usize(..4)).map(|_| AWKWARD[rng.usize(..AWKWARD.len())]).collect()
}

/// Any bit pattern, with the rare ones made common.
pub fn any_f64(rng: &mut Rng) -> f64 {
    const EDGES: [f64; 9] =
        [0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, f64::MAX, 5e-324, 1e16, 1e-5, 1.234];
    match rng.u8(..8) {
        0 => EDGES[rng.usize(..EDGES.len())],
        1 => f64::from_bits(rng.u64(..) | 0x7ff0_0000_0000_0001),
        2 => f64::from(rng.i32(..)) / 1000.0,
        _ => f64::from_bits(rng.u64(..)),
    }
}

pub fn list<T, L: FromIterator<T>>(rng: &mut Rng, mut item: impl FnMut(&mut Rng) -> T) -> L {
    (0..rng.usize(..6)).map(|_| item(rng)).collect()
}

pub fn texts(items: &[&str]) -> Vec<String> {
    items.iter().map(|&item| item.into()).collect()
}

pub fn bits(floats: &[f64]) -> Vec<u64> {
    floats.iter().map(|float| float.to_bits()).collect()
}

pub fn hex(digits: &str) -> Vec<u8> {
    let digits = digits.replace(' ', "");
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

/// The cases in a file of one JSON object a line.
pub fn cases<T: serde::de::DeserializeOwned>(lines: &str) -> Vec<T> {
    let cases: Vec<T> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

#[track_caller]
pub fn assert_says(message: impl Display, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in: {message}");
    }
}

#[track_caller]
pub fn assert_fails<T: Debug, E: Display>(result: Result<T, E>, parts: &[&str]) {
    match result {
        Ok(value) => panic!("expected an error with {parts:?}, got {value:?}"),
        Err(error) => assert_says(error, parts),
    }
}

pub fn with_each_bit_flipped(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len() * 8).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub name: String,
    pub levels: Vec<f64>,
    pub retries: u32,
}

pub fn settings() -> Settings {
    Settings { name: "é".into(), levels: vec![1.5, -2.0], retries: 300 }
}
