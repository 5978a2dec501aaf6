//! The databases' own layouts, which reach a codec only from a driver.
#![no_main]

use mpcol::ColumnCodec;
use mpcol::codec::{ArrayCodec, VectorCodec, WkbCodec};
use mpcol_core::native::{Layout, Scalar::*};
use mpcol_core::stored::Raw;

fn read<T>(codec: impl ColumnCodec<T>, raw: Raw<'_>) {
    drop(codec.decode_other(raw));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let scalars = [Bool, I16, I64, F32, F64, Decimal, Text, Date, Time, Instant];
    let arrays = scalars.into_iter().flat_map(|each| [Layout::Array(each), Layout::Text(Some(each))]);
    for layout in arrays.chain([Layout::Vector, Layout::HalfVector, Layout::Text(None), Layout::MySqlGeometry]) {
        let raw = Raw::Native(layout, bytes);
        let array = ArrayCodec::default();
        read::<Vec<[Option<u8>; 2]>>(array, raw);
        read::<Vec<f64>>(array, raw);
        read::<Vec<rust_decimal::Decimal>>(array, raw);
        read::<Vec<chrono::NaiveDate>>(array, raw);
        read::<Vec<chrono::NaiveTime>>(array, raw);
        read::<Vec<chrono::DateTime<chrono::Utc>>>(array, raw);
        read::<Vec<half::f16>>(VectorCodec::default(), raw);
        read::<Vec<[f64; 2]>>(WkbCodec::default().srid(4326), raw);
    }
});
