#![doc = include_str!("../README.md")]
// This crate handles bytes that another program may have written, and no input may cause a panic.
#![cfg_attr(
    not(test),
    warn(
        clippy::arithmetic_side_effects,
        clippy::as_conversions,
        clippy::expect_used,
        clippy::indexing_slicing,
        clippy::string_slice,
        clippy::unwrap_used
    )
)]

pub mod codec;
pub mod element;
mod error;
pub mod fixed_width;
pub mod list;
mod multi_part;
pub mod native;
pub mod pipeline;
pub mod stored;

pub use error::{Error, ErrorKind, Violations};
pub use multi_part::MultiPart;
