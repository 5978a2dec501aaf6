//! What every kind of compression has, and the limit on what a compressed value may stand for.

use std::borrow::Cow;

use super::Spec;
use crate::codec::Shape;
use crate::{Error, ErrorKind};

const GIB: usize = 1 << 30;

type Decompress = for<'a> fn(&'a [u8], &Shape, ExpansionLimit) -> Result<Cow<'a, [u8]>, Error>;

/// `compress = "…"`. Each kind is a constant, in a module of its own.
#[derive(Clone, Copy, Debug)]
pub struct Compression {
    /// The length of an empty value.
    pub(super) least_len: usize,
    pub(super) compress: fn(&[u8], &Shape) -> Result<Vec<u8>, Error>,
    pub(super) decompress: Decompress,
}

/// The most bytes that a compressed value may stand for.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExpansionLimit {
    pub bytes: usize,
    /// The `max_items` that set it, if it is less than 1 GiB.
    max_items: Option<usize>,
}

impl Spec {
    pub(super) fn expansion_limit(&self) -> ExpansionLimit {
        let max_items = self.shape.fixed_items.or(self.options.max_items);
        let bytes = max_items.zip(self.shape.max_item_len).map(|(items, item)| {
            // Any frame, count or SRID takes less than an item.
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
    /// Refuses a value of `size` bytes or more, if that is over the limit.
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
