//! The types and functions from which `#[derive(Model)]` builds its constants.

pub(crate) mod declaration;
pub mod key;
pub(crate) mod rules;
pub(crate) mod storage;
