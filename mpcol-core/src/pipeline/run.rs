//! Runs a [`Pipeline`]: writes a Rust value as a stored value, and reads it back.

use super::steps::Form;
use super::{Pipeline, Upgrade};
use crate::Error;
use crate::stored::{Raw, Value};

impl<T> Pipeline<T> {
    #[inline(always)]
    fn count(&self, value: &T) -> Option<usize> {
        self.count?(value)
    }

    #[inline(always)]
    fn encode(&self, value: &T) -> Result<Value, Error> {
        (self.encode)(&self.spec, value)
    }

    #[inline]
    fn decode(&self, encoded: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
        self.spec.check_items_before_decoding(encoded)?;
        (self.decode)(&self.spec, encoded, slot)
    }

    /// Encodes a value and applies all steps, and returns what to send to the database.
    ///
    /// This function and its steps are inlined, so that the compiler can remove the steps that a
    /// column's constant options do not use.
    #[inline(always)]
    pub fn write(&self, value: &T) -> Result<Value, Error> {
        self.write_with_default(value, self.default)
    }

    /// Encodes an optional value as [`write`](Self::write) does. `None` becomes NULL.
    pub fn write_option(&self, value: Option<&T>) -> Result<Value, Error> {
        value.map_or(Ok(Value::Null), |value| self.write_with_default(value, None))
    }

    /// Implements `write` and `write_option`.
    ///
    /// With `or_default`, a null-like column reads as `default`, so any other value that encodes to
    /// a null-like value is refused. `write_option` passes no default, because its column reads as
    /// `None`.
    #[inline(always)]
    fn write_with_default(&self, value: &T, default: Option<fn() -> T>) -> Result<Value, Error> {
        let stored = match self.encode(value) {
            Ok(encoded)
                if self.spec.would_read_as_default(&encoded)
                    && !self.encodes_like_default(default, &encoded) =>
            {
                Err(Error::lossy(
                    "the value is stored as empty text or as a null, which `or_default` reads as \
                     the default; change the value, or remove `or_default`",
                ))
            }
            Ok(encoded) => self.spec.apply_steps(encoded),
            Err(error) => Err(error),
        };
        self.spec.validated(
            self.validator,
            value,
            self.spec.within_item_limits(self.count(value), stored),
        )
    }

    /// Returns whether the default value also encodes to `encoded`, ignoring spaces that `trim`
    /// drops.
    fn encodes_like_default(&self, default: Option<fn() -> T>, encoded: &Value) -> bool {
        let Some(default) = default else { return false };
        let encoded_default = self.encode(&default());
        encoded_default.is_ok_and(|default| {
            self.spec.trimmed(default.as_raw()) == self.spec.trimmed(encoded.as_raw())
        })
    }

    /// Decodes a stored value, and checks it against the item limits and the `validate` function.
    #[inline]
    pub fn read(&self, raw: Raw<'_>) -> Result<T, Error> {
        let mut slot = None;
        match self.read_into(raw, &mut slot) {
            Err(error) if !(error.is_null() && self.spec.options.or_default) => {
                return self.default_or_error(error);
            }
            _ => {}
        }
        slot.map_or_else(|| self.read_null_like(), Ok)
    }

    /// Returns the result of reading a null-like column: the default with `or_default`, and
    /// otherwise an error, unless `on_error` forgives it.
    fn read_null_like(&self) -> Result<T, Error> {
        match self.default {
            Some(default) if self.spec.options.or_default => Ok(default()),
            _ => self.default_or_error(self.spec.unexpected_null()),
        }
    }

    /// Returns the default if `on_error` forgives the error.
    #[cold]
    fn default_or_error(&self, error: Error) -> Result<T, Error> {
        let Some(default) = self.default else { return Err(error) };
        self.spec.forgive(error).map(|()| default())
    }

    /// Decodes a stored value as [`read`](Self::read) does, but returns `None` for NULL, for the
    /// format's own null, and wherever `read` would return the default.
    pub fn read_option(&self, raw: Raw<'_>) -> Result<Option<T>, Error> {
        let mut slot = None;
        match self.read_into(raw, &mut slot) {
            Err(error) if !error.is_null() => self.spec.forgive(error).map(|()| None),
            _ => Ok(slot),
        }
    }

    /// Decodes a stored value into `slot`. Leaves the slot empty if the column is NULL, or if it is
    /// null-like and has `or_default`.
    #[inline]
    fn read_into(&self, raw: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
        let spec = &self.spec;
        let read = if spec.has_no_read_steps() && raw.kind() == Some(spec.encoded) {
            self.decode(raw, slot).map_err(|error| spec.clarify_error(raw, error))
        } else {
            spec.read(raw, &mut |form, raw| match (form, self.upgrade) {
                (Form::Old, Some(upgrade)) => upgrade_into(upgrade, raw, slot),
                _ => self.decode(raw, slot),
            })
        };
        match slot {
            Some(value) => spec.validated(
                self.validator,
                value,
                spec.within_item_limits(self.count(value), read),
            ),
            None => spec.within_item_limits(None, read),
        }
    }
}

fn upgrade_into<T>(upgrade: Upgrade<T>, raw: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
    upgrade(raw).map(|value| *slot = Some(value))
}
