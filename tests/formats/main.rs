//! The stored formats, with no database.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod bytes;
mod compression;
mod conversions;
mod delimited;
mod extremes;
mod fast_paths;
mod fixed_width;
mod foreign_items;
mod foreign_values;
mod golden;
mod interop;
mod json;
mod json_shapes;
mod limits;
mod numbers;
mod other_writers;
mod own_impls;
mod own_types;
mod properties;
mod separators;
mod serde_blobs;
mod versions;
