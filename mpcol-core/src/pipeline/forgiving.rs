//! `on_error`: reads that go on after a bad value, and report it to `tracing`.

use super::{Options, Spec};
use crate::{Error, ErrorKind};

/// What a read does with a stored value that it cannot read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnError {
    /// `on_error = "default"`.
    Default,
    /// `on_error = "skip"`.
    Skip,
}

/// Reports the values that one column forgives.
#[derive(Clone, Copy, Debug)]
pub struct Reporter {
    owner: &'static str,
    field: Option<&'static str>,
    is_quiet: bool,
}

impl Reporter {
    /// Reports an item that was left out of its list.
    pub(crate) fn skipped(self, cause: Error) {
        self.warn(cause, "the item is left out");
    }

    #[cold]
    fn warn(self, cause: Error, outcome: &str) {
        let Self { owner, field, is_quiet } = self;
        if !is_quiet {
            let cause = cause.in_field(owner, field);
            tracing::warn!(target: "mpcol", r#type = owner, field, %cause, "{outcome}: {cause}");
        }
    }
}

impl Spec {
    fn reporter(&self) -> Reporter {
        Reporter { owner: self.owner, field: self.field, is_quiet: self.is_quiet }
    }

    /// Returns where to report bad items, if they are to be skipped.
    #[inline]
    pub(crate) fn skip_reporter(&self) -> Option<Reporter> {
        matches!(self.options.on_error, Some(OnError::Skip)).then(|| self.reporter())
    }

    /// Returns whether the column has `on_error = "default"`.
    pub const fn defaults_on_error(&self) -> bool {
        matches!(self.options.on_error, Some(OnError::Default))
    }

    /// Reports the error and returns `Ok`, if the value is to be read as the default.
    #[cold]
    pub fn forgive(&self, error: Error) -> Result<(), Error> {
        // A NULL, or a NULL item, is a fault of the value. Any other wrong type is the column's.
        let is_of_column =
            error.kind() == ErrorKind::WrongType && !error.is_null() && error.item().is_none();
        if is_of_column || !self.defaults_on_error() {
            return Err(error);
        }
        self.reporter().warn(error, "the value is read as the default");
        Ok(())
    }

    /// Returns the same column with `or_default`, so that reading a NULL gives its default.
    #[must_use]
    pub const fn with_or_default(&self) -> Self {
        Self { options: Options { or_default: true, ..self.options }, ..*self }
    }

    /// Returns the same column without `on_error`.
    #[must_use]
    pub const fn without_on_error(&self) -> Self {
        Self { options: Options { on_error: None, ..self.options }, ..*self }
    }
}
