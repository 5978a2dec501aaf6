//! The steps between the codec and the driver, in both directions.

use std::borrow::Cow;

use super::{Options, Spec, version};
use crate::codec::Family;
use crate::stored::{Fetched, Kind, Raw, Value, refuse_nul};
use crate::{Error, ErrorKind};

const JSON_NULL: &str = "the column holds JSON `null`; use an `Option`, or add `or_default`";

/// Whether a read failed only because the column holds a JSON `null` that the type cannot.
pub fn is_json_null(error: &Error) -> bool {
    error.kind() == ErrorKind::WrongType && error.message() == JSON_NULL
}

impl Spec {
    /// Takes a codec's output through compression, the version header, `max_len` and padding.
    pub fn seal(&self, mut value: Value) -> Result<Value, Error> {
        if let Value::Text(text) = &value {
            // The other formats refuse it item by item, and need no second pass.
            if matches!(self.shape.family, Family::String | Family::Other) {
                refuse_nul(text)?;
            }
            self.check_not_taken_for_old(text)?;
        }
        if let Some(compression) = self.options.compress {
            let bytes = value.as_raw().as_bytes();
            self.expansion_limit().check(bytes.len())?;
            value = Value::Bytes((compression.compress)(bytes, &self.shape)?);
        }
        if let (Some(number), Value::Bytes(payload)) = (self.options.version, &mut value) {
            version::put_header(number, payload);
        }
        let Some(max_len) = self.options.max_len else { return Ok(value) };
        match self.padding() {
            Some(padding) => {
                let may_trim = self.options.trim && matches!(self.shape.family, Family::String);
                padding.apply(value, max_len, may_trim)
            }
            None => super::limits::check_len(value.as_raw(), max_len, 0).map(|()| value),
        }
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
    pub(super) fn means_default(&self, raw: Raw<'_>) -> bool {
        self.options.or_default && (raw == Raw::Text("") || self.is_json_null(raw))
    }

    fn is_json_null(&self, raw: Raw<'_>) -> bool {
        self.is_json() && matches!(raw, Raw::Text(text) if text.trim_ascii() == "null")
    }

    /// Gives a codec's error, or a plainer one if there is.
    pub(super) fn explain(&self, encoded: Raw<'_>, error: Error) -> Error {
        if self.is_json_null(encoded) { Error::new(ErrorKind::WrongType, JSON_NULL) } else { error }
    }

    /// The error for a NULL that the type cannot hold.
    pub fn unexpected_null(&self) -> Error {
        self.place(Error::new(
            ErrorKind::WrongType,
            "the column is NULL; use an `Option`, or add `or_default`",
        ))
    }

    pub(super) fn wrong_kind(&self, raw: Raw<'_>) -> Error {
        self.wrong_type(raw.kind().map_or("NULL", Kind::noun))
    }

    /// The error for a column that holds `found`, which is not what the codec stores.
    pub fn wrong_type(&self, found: &str) -> Error {
        let expected = self.stored();
        let types = match expected {
            Kind::Bytes => "BLOB or BYTEA",
            Kind::Text => "TEXT",
            Kind::Integer => "BIGINT",
        };
        let message = format!(
            "the column has the wrong SQL type: it holds {found}, but the {} codec stores {}; \
             declare it {types}, or read it as another type",
            self.shape.name,
            expected.noun(),
        );
        self.place(Error::new(ErrorKind::WrongType, message))
    }
}
