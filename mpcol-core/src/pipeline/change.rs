//! Replaces a stored value by a changed one, without losing what the read ignored.

use super::steps::Form;
use super::{ColumnBehavior, Spec};
use crate::Error;
use crate::codec::Freshness;
use crate::stored::{Kind, Raw, Value};

impl Spec {
    /// Returns the value to store after a change.
    ///
    /// `stored` is what the column holds. `before` and `after` are the results of writing the Rust
    /// value before and after the change. The result is `after`, plus any data in `stored` that the
    /// Rust type ignores, such as an unknown JSON key. If the codec cannot keep such data, the
    /// change is refused.
    pub fn apply_change(
        &self,
        stored: Raw<'_>,
        before: Raw<'_>,
        after: Value,
    ) -> Result<Value, Error> {
        let merged = self.merge_unknown(stored, before, after.as_raw());
        Ok(merged.map_err(|error| self.locate(error))?.unwrap_or(after))
    }

    /// Merges the ignored data of `stored` into `after`. Returns `None` if there is nothing to
    /// merge.
    fn merge_unknown(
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
        let changed = self.undo_steps(after)?;
        let mut merged = None;
        self.read(stored, &mut |form, stored| {
            // An old row is not merged, because the user's conversion decides which data to keep.
            if let Form::Current = form {
                merged = Some(keep_unknown(stored.as_bytes(), changed.as_raw().as_bytes()));
            }
            Ok(())
        })?;
        let Some(merged) = merged.transpose()?.flatten() else { return Ok(None) };
        let merged = match self.encoded {
            Kind::Text => Value::Text(String::from_utf8(merged).map_err(Error::malformed)?),
            _ => Value::Bytes(merged),
        };
        self.apply_steps(merged)
            .map(Some)
            .map_err(|error| error.with_prefix("with the parts that its type does not know"))
    }
}
