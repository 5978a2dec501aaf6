//! What `#[derive(Model)]` builds its constants from.

pub(crate) mod declaration;
pub mod key;
pub(crate) mod rules;
pub(crate) mod storage;
