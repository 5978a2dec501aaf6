//! The stored formats, with no database.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod bytes;
mod compression;
mod delimited;
mod fixed_width;
mod golden;
mod interop;
mod json;
mod limits;
mod numbers;
mod properties;
mod versions;
