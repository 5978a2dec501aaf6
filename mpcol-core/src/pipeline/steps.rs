//! The steps between the codec and the driver, in both directions.

use std::borrow::Cow;

use super::{Options, Padding, Spec, version};
use crate::codec::Null;
use crate::stored::{Fetched, Kind, Raw, Value, refuse_nul};
use crate::{Error, ErrorKind};

/// Which type a value is read as.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Present,
    /// The one that `upgrade_from` names.
    Old,
}

/// Reads a value, and keeps it.
pub(super) type DecodeFn<'a> = &'a mut dyn FnMut(Form, Raw<'_>) -> Result<(), Error>;

impl Spec {
    /// Takes a codec's output through compression, the version header, `max_len` and padding.
    #[inline(always)]
    pub fn apply_steps(&self, value: Value) -> Result<Value, Error> {
        if let Value::Text(text) = &value {
            if self.shape.may_hold_nul {
                refuse_nul(text)?;
            }
            if self.old.is_some() {
                self.check_not_taken_for_old(text)?;
            }
        }
        // Most values need none of the steps, and the call would cost more than a short value does.
        match self.options {
            Options { compress: None, version: None, blob: false, pad: false, max_len, .. }
                if max_len.is_none_or(|max_len| value.as_raw().as_bytes().len() <= max_len) =>
            {
                Ok(value)
            }
            _ => self.wrap(value),
        }
    }

    fn wrap(&self, mut value: Value) -> Result<Value, Error> {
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

    /// Whether spaces at the padded end of a value count as padding.
    fn may_trim(&self) -> bool {
        self.options.trim && self.shape.is_bare_string
    }

    /// A codec's output without the spaces that `trim` lets go.
    pub(super) fn trimmed<'a>(&self, encoded: Raw<'a>) -> Raw<'a> {
        match self.padding() {
            Some(padding @ Padding::Fill { fill: ' ', .. }) if self.may_trim() => {
                padding.strip(encoded).unwrap_or(encoded)
            }
            _ => encoded,
        }
    }

    /// Whether `or_default` would read this output of the codec as the default.
    #[inline]
    pub(super) fn comes_out_blank(&self, encoded: &Value) -> bool {
        self.options.or_default && self.means_default(self.trimmed(encoded.as_raw()))
    }

    /// Takes a stored value to the reader, unless it is NULL, or blank under `or_default`.
    pub(super) fn read(&self, raw: Raw<'_>, reader: DecodeFn<'_>) -> Result<(), Error> {
        if raw == Raw::Null || (raw.kind() == Some(Kind::Text) && self.means_default(raw)) {
            return Ok(());
        }
        if let Raw::Native(..) = raw {
            // No step comes before such a value's codec, and none of those codecs upgrades.
            return reader(if self.old.is_some() { Form::Old } else { Form::Present }, raw);
        }
        self.read_any_form(raw, reader)
    }

    pub(super) fn read_present(&self, raw: Raw<'_>, reader: DecodeFn<'_>) -> Result<(), Error> {
        let opened = self.open(raw).map_err(|error| match error.kind() {
            ErrorKind::Malformed => self.unexpected_compression(raw).unwrap_or(error),
            _ => error,
        })?;
        let explain = |error| self.explain(opened.as_raw(), error);
        let encoded = opened.as_raw().reinterpret_as(self.encoded).map_err(explain)?;
        if self.means_default(encoded) {
            return Ok(());
        }
        reader(Form::Present, encoded).map_err(explain)
    }

    /// Whether a read has no step before the codec, as with most columns.
    #[inline]
    pub(super) fn is_codec_alone(&self) -> bool {
        let Options { pad, or_default, compress, version, .. } = &self.options;
        !pad && !or_default && compress.is_none() && version.is_none() && self.old.is_none()
    }

    /// Takes a stored value back to what the codec gave.
    #[inline]
    pub(super) fn open<'a>(&self, raw: Raw<'a>) -> Result<Fetched<'a>, Error> {
        if !raw.kind().is_some_and(|kind| self.reads_as_it_is(kind)) {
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

    /// Whether `or_default` reads this as the default.
    #[inline]
    fn means_default(&self, raw: Raw<'_>) -> bool {
        self.options.or_default && (raw == Raw::Text("") || self.null_in(raw).is_some())
    }

    /// The format's own null, if that is what this is.
    fn null_in(&self, raw: Raw<'_>) -> Option<Null> {
        let is = |null: &Null| matches!(raw.reinterpret_as(Kind::Text), Ok(Raw::Text(text)) if (null.is)(text));
        self.shape.null.filter(is)
    }

    /// Gives a codec's error, or a plainer one if there is.
    #[cold]
    pub(super) fn explain(&self, encoded: Raw<'_>, error: Error) -> Error {
        let null = self.null_in(encoded).map(|null| Error::null(null.name));
        let is_malformed = error.kind() == ErrorKind::Malformed;
        null.or_else(|| self.unexpected_compression(encoded).filter(|_| is_malformed))
            .or_else(|| (self.shape.diagnose)(encoded))
            .unwrap_or(error)
    }

    /// The error for a NULL that the type cannot hold.
    pub fn unexpected_null(&self) -> Error {
        self.locate(Error::null_because("the column is NULL"))
    }
}
