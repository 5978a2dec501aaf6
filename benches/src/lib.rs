//! The data and the stopwatch that the benchmarks share.

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use mpcol::{Element, Model};
use serde::{Deserialize, Serialize};

pub const MILLION: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Element, Serialize, Deserialize)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// Declares a column type around one value.
#[macro_export]
macro_rules! newtype {
    ($name:ident($inner:ty): $($options:tt)*) => {
        #[derive(mpcol::Column)]
        #[column($($options)*)]
        struct $name($inner);
    };
}

pub fn random<T>(count: usize, mut item: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| item(&mut rng)).collect()
}

pub fn points(count: usize) -> Vec<Point> {
    random(count, |rng| Point { x: rng.f64() * 2000.0 - 1000.0, y: rng.f64() * 2000.0 - 1000.0 })
}

/// Evenly spaced x, and a 12-bit y with a few steps of noise.
pub fn signal(count: usize) -> Vec<Point> {
    let mut n = 0.0_f64;
    random(count, |rng| {
        n += 1.0;
        Point {
            x: n * 0.001,
            y: (2048.0 + 1500.0 * (n / 500.0).sin()).round() + f64::from(rng.i8(-4..=4)),
        }
    })
}

#[derive(Model)]
#[model(table = "mpcol_bench")]
pub struct Small {
    #[column(primary_key)]
    pub id: i64,
    #[column(max_len = 20)]
    pub name: String,
    #[column(codec = "bytes")]
    pub samples: Vec<f64>,
    #[column(codec = "delimited")]
    pub tags: Vec<String>,
}

/// The stored text of a [`Tagged`] row.
#[derive(Model)]
#[model(table = "mpcol_bench")]
pub struct Text {
    #[column(primary_key)]
    pub id: i64,
    pub tags: String,
}

#[derive(Model)]
#[model(table = "mpcol_bench")]
pub struct Tagged {
    #[column(primary_key)]
    pub id: i64,
    #[column(codec = "delimited")]
    pub tags: Vec<String>,
}

pub fn small_rows() -> Vec<Small> {
    let mut ids = 0..;
    random(100_000, |rng| Small {
        id: ids.next().unwrap(),
        name: format!("row {}", rng.u32(..)),
        samples: (0..4).map(|_| rng.f64()).collect(),
        tags: (0..3).map(|_| format!("tag{}", rng.u8(..))).collect(),
    })
}

/// The URL of a server that `scripts/bench` has started.
pub fn url(variable: &str) -> String {
    std::env::var(variable).expect("run scripts/bench")
}

/// Whether the program's argument, if it has one, is a part of this label.
pub fn is_wanted(label: &str) -> bool {
    std::env::args().nth(1).is_none_or(|wanted| label.contains(&wanted))
}

/// The time of one call, without that of dropping its result.
pub fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed
}

/// The mean time of many quick calls.
pub fn time_each<T>(calls: u32, mut work: impl FnMut() -> T) -> Duration {
    time(|| (0..calls).for_each(|_| drop(black_box(work())))) / calls
}

pub fn heading(title: &str) {
    println!("\n### {title}\n\n| work | beside | mpcol | peer | ratio |\n|---|---|---|---|---|");
}

/// Runs the two in turn, each going first in half of the rounds, and prints the medians of their
/// times and of their ratios. The first round only warms up.
pub fn compare(
    [work, beside]: [&str; 2],
    rounds: usize,
    mut ours: impl FnMut() -> Duration,
    mut peer: impl FnMut() -> Duration,
) {
    if !is_wanted(work) {
        return;
    }
    let mut round = |number: usize| {
        if number.is_multiple_of(2) {
            (ours(), peer())
        } else {
            let first = peer();
            (ours(), first)
        }
    };
    round(0);
    let times: Vec<_> = (0..rounds).map(round).collect();
    let median = |figure: fn(&(Duration, Duration)) -> f64| {
        let mut figures: Vec<_> = times.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures[figures.len() / 2]
    };
    let ours = Duration::from_secs_f64(median(|pair| pair.0.as_secs_f64()));
    let peer = Duration::from_secs_f64(median(|pair| pair.1.as_secs_f64()));
    let ratio = median(|pair| pair.0.div_duration_f64(pair.1));
    println!("| {work} | {beside} | {ours:.1?} | {peer:.1?} | {ratio:.2} |");
}

/// Compares two expressions.
#[macro_export]
macro_rules! versus {
    ($work:expr, $beside:expr, $rounds:expr, $ours:expr, $peer:expr) => {
        $crate::compare(
            [$work, $beside],
            $rounds,
            || $crate::time(|| $ours),
            || $crate::time(|| $peer),
        )
    };
}

/// Compares two expressions that take less time than the clock can tell.
#[macro_export]
macro_rules! quick {
    ($work:expr, $beside:expr, $ours:expr, $peer:expr) => {
        $crate::compare(
            [$work, $beside],
            31,
            || $crate::time_each(10_000, || $ours),
            || $crate::time_each(10_000, || $peer),
        )
    };
}
