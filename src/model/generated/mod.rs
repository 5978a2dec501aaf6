//! What `#[derive(Model)]` builds its constants from.

pub(crate) mod declaration;
pub mod key;
pub(crate) mod route;
pub(crate) mod rules;
