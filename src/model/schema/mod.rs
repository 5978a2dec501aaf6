//! A model's table: making it, and comparing a live one with the model.

pub(crate) mod check;
pub(super) mod create;
pub(super) mod definition;
pub(crate) mod extensions;
pub(crate) mod inferred;
mod tokens;
pub(crate) mod write_rules;
