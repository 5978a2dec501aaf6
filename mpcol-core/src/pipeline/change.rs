//! Replaces a stored value by a changed one, without losing what the read ignored.

use super::steps::Form;
use super::{ColumnBehavior, Spec};
use crate::Error;
use crate::codec::Freshness;
use crate::stored::{Kind, Raw, Value};

impl Spec {
    /// Returns what to store after a change: `after`, with any parts of `stored` that the Rust type
    /// does not know. `before` is what a write would have stored for the unchanged value.
    pub fn apply_change(
        &self,
        stored: Raw<'_>,
        before: Raw<'_>,
        after: Value,
    ) -> Result<Value, Error> {
        let merged = self.merged(stored, before, after.as_raw());
        Ok(merged.map_err(|error| self.locate(error))?.unwrap_or(after))
    }

    fn merged(
        &self,
        stored: Raw<'_>,
        before: Raw<'_>,
        after: Raw<'_>,
    ) -> Result<Option<Value>, Error> {
        let Some(keep_unknown) = self.shape.keep_unknown else {
            return match self.freshness(stored, before, ColumnBehavior::default()) {
                Freshness::WouldLose(part) => Err(Error::lossy(format_args!(
                    "changing the stored value would drop {part}; to drop it, overwrite the row \
                     with `update`"
                ))),
                Freshness::Current | Freshness::Outdated => Ok(None),
            };
        };
        if after == Raw::Null || stored == before {
            return Ok(None);
        }
        let changed = self.open(after)?;
        let mut merged = None;
        self.read(stored, &mut |form, stored| {
            // What the conversion from an earlier form drops is the user's choice.
            if let Form::Present = form {
                merged = Some(keep_unknown(stored.as_bytes(), changed.as_raw().as_bytes()));
            }
            Ok(())
        })?;
        let Some(merged) = merged.transpose()?.flatten() else { return Ok(None) };
        let merged = match self.encoded {
            Kind::Text => Value::Text(String::from_utf8(merged).map_err(Error::malformed)?),
            _ => Value::Bytes(merged),
        };
        let sealed = self.apply_steps(merged);
        sealed
            .map(Some)
            .map_err(|error| error.with_prefix("with the parts that its type does not know"))
    }
}
