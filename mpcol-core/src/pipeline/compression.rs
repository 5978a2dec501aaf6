//! The interface of all compression formats, and the limit on the size of a decompressed value.

use std::borrow::Cow;

use super::Spec;
use crate::codec::Shape;
use crate::{Error, ErrorKind};

const GIB: usize = 1 << 30;

type Decompress = for<'a> fn(&'a [u8], &Shape, ExpansionLimit) -> Result<Cow<'a, [u8]>, Error>;

/// A format for `compress = "…"`. Each format is a constant, defined in that format's module.
#[derive(Clone, Copy, Debug)]
pub struct Compression {
    /// The compressed length of an empty value.
    pub(super) min_len: usize,
    pub(super) compress: fn(&[u8], &Shape) -> Result<Vec<u8>, Error>,
    pub(super) decompress: Decompress,
}

/// The maximum size of a value after decompression.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExpansionLimit {
    pub bytes: usize,
    /// The number of items from which `bytes` was calculated, or `None` if `bytes` is 1 GiB.
    max_items: Option<usize>,
}

impl Spec {
    /// Returns the size of the largest value that the item limit allows, or 1 GiB if that size is
    /// larger or unknown.
    pub(super) fn expansion_limit(&self) -> ExpansionLimit {
        let max_items = self.shape.fixed_items.or(self.options.max_items);
        let bytes = max_items.zip(self.shape.max_item_len).map(|(items, item)| {
            // A frame, a count or an SRID is smaller than an item, so one extra item covers it.
            let frames = usize::from(
                self.shape.frame_len > 0 || self.shape.has_count_prefix || self.shape.is_wrapped,
            );
            items.saturating_add(frames).saturating_mul(item)
        });
        match bytes {
            Some(bytes) if bytes < GIB => ExpansionLimit { bytes, max_items },
            _ => ExpansionLimit { bytes: GIB, max_items: None },
        }
    }
}

impl ExpansionLimit {
    /// Returns an error if `size` is over the limit. `size` may be only a lower bound of the
    /// value's real size.
    pub(super) fn check(self, size: usize) -> Result<(), Error> {
        if size <= self.bytes {
            return Ok(());
        }
        let (limit, fix) = match self.max_items {
            Some(items) => {
                (format!("what max_items = {items} allows"), "shorten it, or raise the limit")
            }
            None => ("1 GiB".to_owned(), "split it over several rows"),
        };
        let message = format!(
            "uncompressed, the value has at least {size} bytes, but the limit is {} bytes \
             ({limit}); {fix}",
            self.bytes,
        );
        Err(Error::new(ErrorKind::TooLong, message).with_limit(self.bytes, size))
    }
}
