//! Creates a model's table, and compares a live table with its model.

pub(crate) mod check;
pub(super) mod create;
pub(super) mod definition;
pub(crate) mod extensions;
pub(crate) mod inferred;
mod tokens;
pub(crate) mod write_rules;
