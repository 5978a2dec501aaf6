//! What `#[derive(Model)]` builds its constants from.

pub(crate) mod declaration;
pub(crate) mod route;
pub(crate) mod rules;
