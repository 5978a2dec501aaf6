//! The steps between the codec and the driver, in both directions.

use std::borrow::Cow;

use super::{Options, Padding, Spec, version};
use crate::codec::Null;
use crate::stored::{Fetched, Kind, Raw, Value, refuse_nul};
use crate::{Error, ErrorKind};

/// Selects the type that decodes a stored value.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// The column's own type.
    Current,
    /// The type that `upgrade_from` names.
    Old,
}

/// A callback that decodes a value in the given form. The callback keeps the result itself, so its
/// callers do not depend on the value's type.
pub(super) type DecodeFn<'a> = &'a mut dyn FnMut(Form, Raw<'_>) -> Result<(), Error>;

impl Spec {
    /// Applies compression, the version header, `max_len` and padding to a codec's output.
    #[inline(always)]
    pub fn apply_steps(&self, value: Value) -> Result<Value, Error> {
        if let Value::Text(text) = &value {
            if self.shape.may_hold_nul {
                refuse_nul(text)?;
            }
            if self.old.is_some() {
                self.check_not_mistaken_for_old(text)?;
            }
        }
        // Most values need none of the steps. For a short value, calling `apply_steps_slow` would
        // cost more than encoding the value. Returning its result directly, without `?`, would make
        // the compiler copy the value through memory in both branches.
        Ok(match self.options {
            Options { compress: None, version: None, blob: false, pad: false, max_len, .. }
                if max_len.is_none_or(|max_len| value.as_raw().as_bytes().len() <= max_len) =>
            {
                value
            }
            _ => self.apply_steps_slow(value)?,
        })
    }

    fn apply_steps_slow(&self, mut value: Value) -> Result<Value, Error> {
        if let Some(compression) = self.options.compress {
            let bytes = value.as_raw().as_bytes();
            self.expansion_limit().check(bytes.len())?;
            value = Value::Bytes((compression.compress)(bytes, &self.shape)?);
        }
        if let (true, Value::Text(text)) = (self.options.blob, &mut value) {
            value = Value::Bytes(std::mem::take(text).into_bytes());
        }
        if let (Some(number), Value::Bytes(payload)) = (self.options.version, &mut value) {
            version::put_header(number, payload);
        }
        let Some(max_len) = self.options.max_len else { return Ok(value) };
        let fitted = match self.padding() {
            Some(padding) => padding.apply(value, max_len, self.may_trim()),
            None => super::limits::check_len(value.as_raw(), max_len, 0).map(|()| value),
        };
        fitted.map_err(|error| match error.kind() {
            ErrorKind::TooLong if self.is_countable && self.shape.fixed_items.is_none() => {
                let unit = self.stored().unit();
                error.with_note(format_args!("max_len counts {unit}s; max_items counts items"))
            }
            _ => error,
        })
    }

    /// Returns whether spaces at the padded end of a value count as padding.
    fn may_trim(&self) -> bool {
        self.options.trim && self.shape.is_bare_string
    }

    /// Returns a codec's output without the spaces that `trim` treats as padding.
    pub(super) fn trimmed<'a>(&self, encoded: Raw<'a>) -> Raw<'a> {
        match self.padding() {
            Some(padding @ Padding::Fill { fill: ' ', .. }) if self.may_trim() => {
                padding.strip(encoded).unwrap_or(encoded)
            }
            _ => encoded,
        }
    }

    /// Returns whether `or_default` would read this output of the codec as the default.
    #[inline]
    pub(super) fn would_read_as_default(&self, encoded: &Value) -> bool {
        self.options.or_default && self.reads_as_default(self.trimmed(encoded.as_raw()))
    }

    /// Undoes the steps on a stored value, and passes the result to `decode`. Does not call
    /// `decode` if the value is NULL, or if it is null-like and the column has `or_default`.
    pub(super) fn read(&self, raw: Raw<'_>, decode: DecodeFn<'_>) -> Result<(), Error> {
        if raw == Raw::Null || (raw.kind() == Some(Kind::Text) && self.reads_as_default(raw)) {
            return Ok(());
        }
        if let Raw::Native(..) = raw {
            // A value of a native type has no steps to undo. A codec with a native type cannot have
            // `upgrade_from`, so if this column has an old form, the value is in the old form.
            return decode(if self.old.is_some() { Form::Old } else { Form::Current }, raw);
        }
        self.read_any_form(raw, decode)
    }

    /// Reads a value that is in the current form, and not in the form of the `upgrade_from` type.
    pub(super) fn read_current(&self, raw: Raw<'_>, decode: DecodeFn<'_>) -> Result<(), Error> {
        let unwrapped = self.undo_steps(raw).map_err(|error| match error.kind() {
            ErrorKind::Malformed => self.unexpected_compression(raw).unwrap_or(error),
            _ => error,
        })?;
        let clarify_error = |error| self.clarify_error(unwrapped.as_raw(), error);
        let encoded = unwrapped.as_raw().reinterpret_as(self.encoded).map_err(clarify_error)?;
        if self.reads_as_default(encoded) {
            return Ok(());
        }
        decode(Form::Current, encoded).map_err(clarify_error)
    }

    /// Returns whether a read can pass the stored value directly to the codec, as most columns can.
    #[inline]
    pub(super) fn has_no_read_steps(&self) -> bool {
        let Options { pad, or_default, compress, version, .. } = &self.options;
        !pad && !or_default && compress.is_none() && version.is_none() && self.old.is_none()
    }

    /// Removes the padding, the version header and the compression, and returns the codec's output.
    #[inline]
    pub(super) fn undo_steps<'a>(&self, raw: Raw<'a>) -> Result<Fetched<'a>, Error> {
        if !raw.kind().is_some_and(|kind| self.current_form_reads(kind)) {
            return Err(self.wrong_kind(raw));
        }
        let raw = self.unpad(raw)?;
        let Raw::Bytes(mut bytes) = raw else { return Ok(Fetched::Borrowed(raw)) };
        if self.options.version.is_some() {
            bytes = version::payload(bytes)?;
        }
        let Some(compression) = self.options.compress else {
            return Ok(Fetched::Borrowed(Raw::Bytes(bytes)));
        };
        Ok(match (compression.decompress)(bytes, &self.shape, self.expansion_limit())? {
            Cow::Borrowed(bytes) => Fetched::Borrowed(Raw::Bytes(bytes)),
            Cow::Owned(bytes) => Fetched::Owned(bytes),
        })
    }

    #[inline]
    pub(super) fn unpad<'a>(&self, raw: Raw<'a>) -> Result<Raw<'a>, Error> {
        self.padding().map_or(Ok(raw), |padding| padding.strip(raw))
    }

    /// Returns whether the column has `or_default` and `raw` is an empty text or the format's null.
    #[inline]
    fn reads_as_default(&self, raw: Raw<'_>) -> bool {
        self.options.or_default && (raw == Raw::Text("") || self.null_in(raw).is_some())
    }

    /// Returns the format's null, such as JSON `null`, if `raw` is that null.
    fn null_in(&self, raw: Raw<'_>) -> Option<Null> {
        let is_match = |null: &Null| matches!(raw.reinterpret_as(Kind::Text), Ok(Raw::Text(text)) if (null.matches)(text));
        self.shape.null.filter(is_match)
    }

    /// Replaces a codec's error by a clearer error, if the stored value has a recognizable problem.
    /// For example, the value may be the format's null, or be compressed.
    #[cold]
    pub(super) fn clarify_error(&self, encoded: Raw<'_>, error: Error) -> Error {
        let null = self.null_in(encoded).map(|null| Error::null(null.name));
        let is_malformed = error.kind() == ErrorKind::Malformed;
        null.or_else(|| self.unexpected_compression(encoded).filter(|_| is_malformed))
            .or_else(|| (self.shape.diagnose)(encoded))
            .unwrap_or(error)
    }

    /// Returns the error for a NULL that the Rust type cannot represent.
    pub fn unexpected_null(&self) -> Error {
        self.locate(Error::null_because("the column is NULL"))
    }
}
