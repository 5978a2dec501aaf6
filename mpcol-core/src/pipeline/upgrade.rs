//! Tells a row in an earlier form from one in today's, and both from a damaged one.

use super::padding::without_zeros;
use super::{Padding, Spec, version};
use crate::codec::Family;
use crate::stored::{Kind, Raw};
use crate::{Error, ErrorKind};

impl Spec {
    /// Whether the value is for the type that `upgrade_from` names.
    #[inline]
    pub(super) fn is_old(&self, raw: Raw<'_>) -> Result<bool, Error> {
        match (self.options.version, raw) {
            (Some(current), Raw::Bytes(bytes)) => self.is_old_binary(current, bytes),
            _ if self.old.is_none() => Ok(false),
            (Some(_), _) => Ok(true),
            (None, _) => Ok(!begins_as_json(self.unpad(raw).unwrap_or(raw).as_bytes())),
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
    pub(super) fn as_old<'a>(&self, raw: Raw<'a>) -> Result<Raw<'a>, Error> {
        match self.old {
            Some(old) if !old.reads(Kind::Bytes) => raw.recast(old.stored()),
            _ => Ok(raw),
        }
    }

    /// Whether JSON that does not fit this type may be in the earlier form.
    pub(super) fn may_be_old_json(&self, encoded: Raw<'_>) -> bool {
        let (Family::Json(is_well_formed), Raw::Text(text)) = (self.shape.family, encoded) else {
            return false;
        };
        self.options.version.is_none()
            && self.old.is_some_and(Self::is_json)
            && is_well_formed(text)
    }

    /// Refuses JSON that a read would give to the earlier form.
    pub(super) fn check_not_taken_for_old(&self, text: &str) -> Result<(), Error> {
        if self.old.is_some() && self.options.version.is_none() && !begins_as_json(text.as_bytes())
        {
            return Err(Error::lossy(
                "with `upgrade_from`, JSON that is no array or object would read back as an old \
                 row; put the value in a struct or a list",
            ));
        }
        Ok(())
    }
}

fn begins_as_json(bytes: &[u8]) -> bool {
    matches!(bytes, [b'[' | b'{', ..])
}

/// How an unknown version is padded is unknown too, so each likely end of its payload is tried.
fn is_intact_under_any_padding(bytes: &[u8], unpadded: Option<&[u8]>) -> bool {
    let marked = Padding::Marked.strip(Raw::Bytes(bytes)).ok().map(Raw::as_bytes);
    let ends = [Some(bytes), unpadded, marked, Some(without_zeros(bytes))];
    ends.into_iter().flatten().any(|bytes| version::verified(bytes).is_some())
}
