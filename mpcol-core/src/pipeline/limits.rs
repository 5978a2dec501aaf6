//! Checks `min_items`, `max_items` and `max_len` at run time.

use super::Spec;
use crate::error::Quantity;
use crate::list::{max_stored_items, too_many_items};
use crate::stored::{Kind, Raw};
use crate::{Error, ErrorKind, Violations};

/// Decoding an input of up to this many bytes needs little memory, so its items are counted only
/// after decoding.
const SMALL_INPUT: usize = 64 << 10;

impl Spec {
    /// Refuses a large input that has too many items, before decoding allocates memory for them.
    #[inline]
    pub(super) fn check_items_before_decoding(&self, encoded: Raw<'_>) -> Result<(), Error> {
        if encoded.as_bytes().len() > SMALL_INPUT
            && let (Some(max), Some(count_items)) = (self.options.max_items, self.shape.count_items)
            // postcard stores no length for a fixed-size array, so there is no count to read.
            && self.shape.fixed_items.is_none()
            && let allowed = max_stored_items(max, self.drops_repeats)
            && encoded.as_bytes().len() > allowed
            && let count = count_items(encoded)
            && count > allowed
        {
            return Err(too_many_items(count, max));
        }
        Ok(())
    }

    /// Checks `count` against the item limits, and adds any violation to `result`. Also adds the
    /// names of the type and the field to the error.
    #[inline(always)]
    pub fn within_item_limits<T>(
        &self,
        count: Option<usize>,
        result: Result<T, Error>,
    ) -> Result<T, Error> {
        match (count.map_or(Ok(()), |count| self.check_items(count)), result) {
            (Ok(()), Ok(value)) => Ok(value),
            (Err(error), Ok(_)) | (Ok(()), Err(error)) => Err(self.locate(error)),
            (Err(first), Err(second)) => Err(self.locate(combine_errors(first, second))),
        }
    }

    #[inline]
    fn check_items(&self, count: usize) -> Result<(), Error> {
        match (self.options.min_items, self.options.max_items) {
            (Some(min), _) if count < min => Err(too_few_items(count, min)),
            (_, Some(max)) if count > max => Err(too_many_items(count, max)),
            _ => Ok(()),
        }
    }
}

/// Combines two errors into one error that holds both.
#[cold]
pub(super) fn combine_errors(first: Error, second: Error) -> Error {
    let mut violations = Violations::default();
    violations.record::<()>(Err(first.clone()));
    violations.record::<()>(Err(second));
    violations.finish().err().unwrap_or(first)
}

#[cold]
fn too_few_items(count: usize, min: usize) -> Error {
    let count = Quantity(count, "item");
    Error::new(
        ErrorKind::TooFewItems,
        format_args!(
            "the value has {count}, but min_items is {min}; add items, or lower the limit"
        ),
    )
    .with_limit(min, count.0)
}

/// Returns the length that `max_len` limits: code points for a text, and otherwise bytes.
pub(crate) fn len(raw: Raw<'_>) -> usize {
    match raw {
        Raw::Text(text) => text.chars().count(),
        _ => raw.as_bytes().len(),
    }
}

/// Refuses a value that exceeds `max_len` after a padding marker of `marker_len` bytes is added.
pub(crate) fn check_len(raw: Raw<'_>, max_len: usize, marker_len: usize) -> Result<(), Error> {
    // A text never has more code points than bytes, so most texts fit without being counted.
    let fits = |length: usize| length.saturating_add(marker_len) <= max_len;
    if fits(raw.as_bytes().len()) || fits(len(raw)) {
        return Ok(());
    }
    let unit = raw.kind().map_or("byte", Kind::unit);
    Err(Error::new(
        ErrorKind::TooLong,
        format_args!(
            "the value needs {}{}, but max_len is {}; shorten it, or raise the limit",
            Quantity(len(raw).saturating_add(marker_len), unit),
            if marker_len > 0 { " with the padding marker" } else { "" },
            Quantity(max_len, unit),
        ),
    )
    .with_limit(max_len, len(raw).saturating_add(marker_len)))
}
