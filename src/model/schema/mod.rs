//! A model's table: making it, and comparing a live one with the model.

pub(super) mod check;
pub(super) mod create;
mod definition;
pub(super) mod extensions;
mod tokens;
