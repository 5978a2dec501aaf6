//! Counts or visits the items of a JSON array or object without keeping them.

use std::fmt::{self, Formatter};

use serde::Deserializer as _;
use serde::de::{Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::audit::without_byte_order_mark;
use super::decode_error;
use crate::Error;
use crate::stored::Raw;

/// Returns the number of items or entries before the first syntax error.
pub(crate) fn count_items(json: Raw<'_>) -> usize {
    let mut count = 0;
    let json = without_byte_order_mark(json.as_bytes());
    let _ = serde_json::Deserializer::from_slice(json).deserialize_any(CountingVisitor(&mut count));
    count
}

struct CountingVisitor<'a>(&'a mut usize);

impl<'de> Visitor<'de> for CountingVisitor<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(IgnoredAny) = items.next_element()? {
            *self.0 = self.0.saturating_add(1);
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some((IgnoredAny, IgnoredAny)) = entries.next_entry()? {
            *self.0 = self.0.saturating_add(1);
        }
        Ok(())
    }
}

/// Calls `visit` with the JSON of each item of an array.
pub(crate) fn each_item<'a>(
    json: &'a str,
    visit: &mut dyn FnMut(&'a RawValue) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut failure = None;
    let mut deserializer = serde_json::Deserializer::from_str(json);
    let parsed = deserializer.deserialize_seq(EachItem { visit, failure: &mut failure });
    failure.map_or_else(|| parsed.and_then(|()| deserializer.end()).map_err(decode_error), Err)
}

struct EachItem<'a, 'f> {
    visit: &'f mut dyn FnMut(&'a RawValue) -> Result<(), Error>,
    /// The error of `visit`, which serde's own error type cannot carry.
    failure: &'f mut Option<Error>,
}

impl<'de> Visitor<'de> for EachItem<'de, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            *self.failure = (self.visit)(item).err();
            if self.failure.is_some() {
                return Err(A::Error::custom("the item cannot be read"));
            }
        }
        Ok(())
    }
}
