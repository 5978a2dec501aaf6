//! What every target checks: no panic, and what decodes, encodes and decodes to the same.

use std::borrow::Borrow;
use std::fmt::Debug;

use mpcol::{Column, ErrorKind, Stored};

/// Values are compared by `Debug`, so that a NaN equals itself.
pub fn round_trip<C>(stored: &<C::Stored as Stored>::Ref)
where
    C: Column<Stored: Borrow<<C::Stored as Stored>::Ref>> + Debug,
{
    let Ok(value) = C::from_stored(stored) else { return };
    match value.to_stored() {
        Ok(again) => assert_eq!(
            format!("{:?}", C::from_stored(again.borrow()).unwrap()),
            format!("{value:?}")
        ),
        // Reading takes some values that writing refuses, such as a text with NUL or an old long row.
        Err(error) => {
            assert!(matches!(error.kind(), ErrorKind::Lossy | ErrorKind::TooLong), "{error}")
        }
    }
}

/// Checks the input as each of these columns.
#[macro_export]
macro_rules! round_trips {
    ($stored:expr; $($inner:ty: [$($options:tt)*],)*) => {$({
        #[derive(Debug, mpcol::Column)]
        #[column($($options)*)]
        struct Fuzzed($inner);
        $crate::round_trip::<Fuzzed>($stored);
    })*};
}
