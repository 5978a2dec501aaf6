//! Decides whether a stored value is in the current form, is in an old form, or is damaged.
//!
//! An old form is the format of a type that `upgrade_from` names. A binary column tells the forms
//! apart by the version header. With `version = 2, upgrade_from = V1`, where `V1` has
//! `version = 1`:
//!
//! | the stored value has | result |
//! |---|---|
//! | a header with version 2 | The current type reads it. |
//! | a header with version 1, or no header | It is passed to `V1`, whose result is converted. |
//! | a header with version 3 and a correct checksum | It is an `UnknownVersion` error. |
//! | a header with version 3 and a wrong checksum | It is a `Damaged` error. |
//!
//! JSON needs no header, because it can be recognized by its content. With
//! `codec = "json", upgrade_from = Old`, where `Old` is a `delimited` list of strings:
//!
//! | stored text | result |
//! |---|---|
//! | `["a","b"]` | The current type reads it. |
//! | `a;b` | `Old` reads it, because it does not begin with a bracket. |
//! | `[draft];b` | `Old` reads it, because only the bracket looks like JSON. |
//! | `["a","b` | It is an error. `Old` would mistake this truncated JSON for one item. |

use super::padding::trim_trailing_zeros;
use super::steps::{DecodeFn, Form};
use super::{Padding, Spec, version};
use crate::codec::{Recognition, Recognizer};
use crate::stored::{Kind, Raw};
use crate::{Error, ErrorKind};

impl Spec {
    /// Finds out which form a stored value is in, and passes the value to `decode` with that form.
    pub(super) fn read_any_form(&self, raw: Raw<'_>, decode: DecodeFn<'_>) -> Result<(), Error> {
        let is_old = match (self.options.version, raw, self.old.zip(self.shape.recognizer)) {
            (Some(current), Raw::Bytes(bytes), _) => self.is_old_binary(current, bytes)?,
            (Some(_), ..) => self.old.is_some(),
            (None, _, Some((old, recognizer))) => {
                return self.read_unversioned(raw, old, recognizer, decode);
            }
            (None, ..) => false,
        };
        if is_old {
            decode(Form::Old, self.reinterpret_for_old(raw)?)
        } else {
            self.read_current(raw, decode)
        }
    }

    /// Reads a value of a column that has an old form but no version header.
    ///
    /// The form that the content suggests is tried first. The other form is tried next, unless the
    /// value is clearly a faulty value of the current form. If both fail, the error has both
    /// messages.
    fn read_unversioned(
        &self,
        raw: Raw<'_>,
        old: &Self,
        recognizer: Recognizer,
        decode: DecodeFn<'_>,
    ) -> Result<(), Error> {
        let bytes = self.unpad(raw).unwrap_or(raw).as_bytes();
        let mut current_error = None;
        if (recognizer.has_prefix)(bytes) {
            let Err(error) = self.read_current(raw, decode) else { return Ok(()) };
            let may_be_old = match (recognizer.classify)(bytes) {
                // Well-formed JSON can be an old row only if the old form is JSON too.
                Recognition::WellFormed => old.shape.recognizer.is_some(),
                // A blob of an old binary form can begin with a bracket by chance.
                Recognition::Damaged => {
                    raw.kind() == Some(Kind::Bytes)
                        && self.old_forms().any(|old| old.stored() == Kind::Bytes)
                }
                Recognition::OtherFormat => true,
            };
            if !may_be_old || error.kind() == ErrorKind::TooManyItems {
                return Err(error);
            }
            current_error = Some(error);
        }
        let old_error = match self.reinterpret_for_old(raw).and_then(|raw| decode(Form::Old, raw)) {
            Err(old_error) if !old_error.is_null() => old_error,
            read => return read,
        };
        match current_error.map_or_else(|| self.read_current(raw, decode), Err) {
            Err(current_error) if !current_error.is_null() => Err(Error::new(
                old_error.kind(),
                format_args!("{}; nor is it an old row ({old_error})", current_error.message()),
            )),
            read => read,
        }
    }

    /// Returns whether a blob is in an old form, judging by its version header. Fails if the header
    /// shows that the blob is damaged, or that no known form wrote it.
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
            version::number(bytes).ok_or_else(|| Error::damaged("its header is truncated"))?;
        if found == current {
            return unpadded
                .map(|_| false)
                .map_err(|_| Error::damaged("its padding has no marker"));
        }
        if self.old_forms().any(|old| old.options.version == Some(found)) {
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

    /// Returns the specs of the chain of `upgrade_from` types, newest first.
    fn old_forms(&self) -> impl Iterator<Item = &'static Self> {
        std::iter::successors(self.old, |spec| spec.old)
    }

    /// Converts a blob to text if the old form reads only text. A text column that was altered to a
    /// binary SQL type holds its old rows as UTF-8 bytes.
    fn reinterpret_for_old<'a>(&self, raw: Raw<'a>) -> Result<Raw<'a>, Error> {
        match self.old {
            Some(old) if !old.reads(Kind::Bytes) => raw.reinterpret_as(old.stored()),
            _ => Ok(raw),
        }
    }

    /// Refuses to write a text that a read would mistake for an old row, such as the JSON `12`.
    pub(super) fn check_not_mistaken_for_old(&self, text: &str) -> Result<(), Error> {
        let is_recognized = |recognizer: Recognizer| (recognizer.has_prefix)(text.as_bytes());
        if self.options.version.is_none() && !self.shape.recognizer.is_some_and(is_recognized) {
            return Err(Error::lossy(
                "with `upgrade_from`, JSON that is not an array or object would read back as an old \
                 row; put the value in a struct or a list",
            ));
        }
        Ok(())
    }
}

/// Returns whether the checksum of a value with an unknown version matches. The padding of that
/// version is unknown too, so each likely end of the payload is tried.
fn is_intact_under_any_padding(bytes: &[u8], unpadded: Option<&[u8]>) -> bool {
    let marked = Padding::Marked.strip(Raw::Bytes(bytes)).ok().map(Raw::as_bytes);
    let ends = [Some(bytes), unpadded, marked, Some(trim_trailing_zeros(bytes))];
    ends.into_iter().flatten().any(|bytes| version::verified(bytes).is_some())
}
