//! Tells a row in an earlier form from one in today's, and both from a damaged one.

use super::padding::without_zeros;
use super::steps::{DecodeFn, Form};
use super::{Padding, Spec, version};
use crate::codec::{Recognition, Recognizer};
use crate::stored::{Kind, Raw};
use crate::{Error, ErrorKind};

impl Spec {
    /// Reads a value as the type whose form it is in.
    pub(super) fn read_any_form(&self, raw: Raw<'_>, reader: DecodeFn<'_>) -> Result<(), Error> {
        let is_old = match (self.options.version, raw, self.old.zip(self.shape.recognizer)) {
            (Some(current), Raw::Bytes(bytes), _) => self.is_old_binary(current, bytes)?,
            (Some(_), ..) => self.old.is_some(),
            (None, _, Some((old, recognizer))) => {
                return self.read_by_sight(raw, old, recognizer, reader);
            }
            (None, ..) => false,
        };
        if is_old { reader(Form::Old, self.as_old(raw)?) } else { self.read_present(raw, reader) }
    }

    /// Reads a value in a format that needs no version, or one from before that.
    fn read_by_sight(
        &self,
        raw: Raw<'_>,
        old: &Self,
        recognizer: Recognizer,
        reader: DecodeFn<'_>,
    ) -> Result<(), Error> {
        let bytes = self.unpad(raw).unwrap_or(raw).as_bytes();
        let mut complaint = None;
        if (recognizer.begins)(bytes) {
            let Err(error) = self.read_present(raw, reader) else { return Ok(()) };
            let may_be_old = match (recognizer.judge)(bytes) {
                Recognition::Whole => old.shape.recognizer.is_some(),
                // A blob begins with a bracket by chance.
                Recognition::Broken => {
                    raw.kind() == Some(Kind::Bytes)
                        && self.earlier_forms().any(|old| old.stored() == Kind::Bytes)
                }
                Recognition::Foreign => true,
            };
            if !may_be_old || error.kind() == ErrorKind::TooManyItems {
                return Err(error);
            }
            complaint = Some(error);
        }
        let failure = match self.as_old(raw).and_then(|raw| reader(Form::Old, raw)) {
            Err(failure) if !failure.is_null() => failure,
            read => return read,
        };
        match complaint.map_or_else(|| self.read_present(raw, reader), Err) {
            Err(complaint) if !complaint.is_null() => Err(Error::new(
                failure.kind(),
                format_args!("{}; nor is it an old row ({failure})", complaint.message()),
            )),
            read => read,
        }
    }

    fn is_old_binary(&self, current: u8, bytes: &[u8]) -> Result<bool, Error> {
        let unpadded = self.unpad(Raw::Bytes(bytes)).map(Raw::as_bytes);
        if !version::has_magic(bytes) {
            return match self.old {
                _ if unpadded.is_ok_and(|bytes| version::verified(bytes).is_some()) => {
                    Err(Error::damaged("its checksum matches, but its magic number does not"))
                }
                Some(_) => Ok(true),
                None => Err(Error::malformed(format_args!(
                    "the value has no version header, but this type is version {current}; name \
                     the type that wrote it in `upgrade_from`"
                ))),
            };
        }
        let found =
            version::number(bytes).ok_or_else(|| Error::damaged("its header breaks off"))?;
        if found == current {
            return unpadded
                .map(|_| false)
                .map_err(|_| Error::damaged("its padding has no marker"));
        }
        if self.earlier_forms().any(|old| old.options.version == Some(found)) {
            return Ok(true);
        }
        let versions = format!("version {found}, but this type is version {current}");
        if !is_intact_under_any_padding(bytes, unpadded.ok()) {
            return Err(Error::damaged(format_args!(
                "its checksum does not match, and it claims {versions}"
            )));
        }
        let fix = if found > current {
            "a later program wrote it, so update this one"
        } else {
            "name the type that wrote it in `upgrade_from`"
        };
        Err(Error::new(ErrorKind::UnknownVersion, format_args!("the value is {versions}; {fix}")))
    }

    fn earlier_forms(&self) -> impl Iterator<Item = &'static Self> {
        std::iter::successors(self.old, |spec| spec.old)
    }

    /// The value as the earlier form expects it. A text column that was altered to a binary one
    /// holds its old rows as UTF-8.
    fn as_old<'a>(&self, raw: Raw<'a>) -> Result<Raw<'a>, Error> {
        match self.old {
            Some(old) if !old.reads(Kind::Bytes) => raw.reinterpret_as(old.stored()),
            _ => Ok(raw),
        }
    }

    /// Refuses a value that a read would give to the earlier form.
    pub(super) fn check_not_taken_for_old(&self, text: &str) -> Result<(), Error> {
        let is_told = |recognizer: Recognizer| (recognizer.begins)(text.as_bytes());
        if self.options.version.is_none() && !self.shape.recognizer.is_some_and(is_told) {
            return Err(Error::lossy(
                "with `upgrade_from`, JSON that is no array or object would read back as an old \
                 row; put the value in a struct or a list",
            ));
        }
        Ok(())
    }
}

/// How an unknown version is padded is unknown too, so each likely end of its payload is tried.
fn is_intact_under_any_padding(bytes: &[u8], unpadded: Option<&[u8]>) -> bool {
    let marked = Padding::Marked.strip(Raw::Bytes(bytes)).ok().map(Raw::as_bytes);
    let ends = [Some(bytes), unpadded, marked, Some(without_zeros(bytes))];
    ends.into_iter().flatten().any(|bytes| version::verified(bytes).is_some())
}
