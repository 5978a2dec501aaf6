//! `on_error`: lets a read continue after a bad value, and reports the value to `tracing`.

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

/// Logs a warning for each bad value that `on_error` forgives in one column.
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

    /// Returns the reporter for skipped items, if the column has `on_error = "skip"`.
    #[inline]
    pub(crate) fn skip_reporter(&self) -> Option<Reporter> {
        matches!(self.options.on_error, Some(OnError::Skip)).then(|| self.reporter())
    }

    /// Returns whether the column has `on_error = "default"`.
    pub const fn defaults_on_error(&self) -> bool {
        matches!(self.options.on_error, Some(OnError::Default))
    }

    /// Logs the error and returns `Ok` if `on_error = "default"` covers it. The caller then uses
    /// the default value. Any other error is returned.
    #[cold]
    pub fn forgive(&self, error: Error) -> Result<(), Error> {
        // A NULL or a NULL item is a problem of one value. Any other `WrongType` error means that
        // the whole column has the wrong SQL type, which is never forgiven.
        let is_column_error =
            error.kind() == ErrorKind::WrongType && !error.is_null() && error.item().is_none();
        if is_column_error || !self.defaults_on_error() {
            return Err(error);
        }
        self.reporter().warn(error, "the value is read as the default");
        Ok(())
    }

    /// Returns a copy of the spec with `or_default`, so that reading a NULL returns the default.
    #[must_use]
    pub const fn with_or_default(&self) -> Self {
        Self { options: Options { or_default: true, ..self.options }, ..*self }
    }

    /// Returns a copy of the spec without `on_error`.
    #[must_use]
    pub const fn without_on_error(&self) -> Self {
        Self { options: Options { on_error: None, ..self.options }, ..*self }
    }
}
