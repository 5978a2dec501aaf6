//! The `array` codec, and its form for databases without arrays: a JSON array that has one value,
//! or one inner array, for each item.

use serde_json::value::RawValue;

use super::binary::ArrayWriter;
use super::{OnItem, ParsedItem, collect_items, literal, read_native, too_many_dimensions};
use crate::Error;
use crate::codec::json::count::each_item;
use crate::codec::{ColumnCodec, Difference, Freshness, Shape, json};
use crate::element::Element;
use crate::element::scalar::{Datum, ScalarSink};
use crate::element::text::{Syntax, TextMatch};
use crate::list::{List, encode_and_sort};
use crate::native::{Layout, Native, Scalar, Target};
use crate::stored::{Raw, Value, utf8};

/// The maximum number of values in a PostgreSQL array.
const MAX_VALUES: usize = (1 << 27) - 1;

const NO_SQL_TYPE: &str = "`codec = \"array\"` has no PostgreSQL type for `u64`, 128-bit integers, \
    half floats, a time with an offset, a struct of mixed or no fields, or an `Option` of several \
    values; convert each item with `item = …`, or use \"bytes\" or \"json\"";

/// `codec = "array"`: PostgreSQL's own array, and a JSON array elsewhere.
///
/// If you call `encode` and `decode` directly, they use the JSON form.
///
/// It needs the cargo feature `json`, which is on by default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ArrayCodec;

const fn scalar<T: Element>() -> Option<Scalar> {
    if T::TEXT.parts == 0 { None } else { T::__SCALAR }
}

/// Returns the scalar type of the list's values, or an error if the list cannot be an array.
fn checked_scalar<L: List<Item: Element>>(list: &L) -> Result<Scalar, Error> {
    if list.items().len().saturating_mul(L::Item::TEXT.parts) > MAX_VALUES {
        return Err(Error::lossy("an array holds fewer than 2^27 values; use `codec = \"bytes\"`"));
    }
    scalar::<L::Item>().ok_or_else(|| Error::custom(NO_SQL_TYPE))
}

impl<L: List> ColumnCodec<L> for ArrayCodec
where
    L::Item: Element,
{
    type Stored = String;
    const SHAPE: Shape = Shape {
        name: "array",
        native: match scalar::<L::Item>() {
            Some(scalar) => Some(Native::Array(scalar)),
            None => None,
        },
        why_unsupported: if scalar::<L::Item>().is_none() { Some(NO_SQL_TYPE) } else { None },
        fixed_items: L::LEN,
        is_canonical: L::Item::TEXT.is_canonical,
        is_set: || L::IS_SET,
        has_only_integers: || {
            !matches!(scalar::<L::Item>(), Some(Scalar::F32 | Scalar::F64 | Scalar::Decimal))
        },
        item_text: L::Item::TEXT,
        text_match: TextMatch::of::<L::Item>,
        audit,
        recognizer: None,
        count_items: Some(count_items),
        ..json::SHAPE
    };

    fn encode(&self, list: &L) -> Result<String, Error> {
        checked_scalar(list)?;
        if L::IS_UNORDERED {
            return Ok(format!("[{}]", encode_and_sort(list, item_to_json)?.join(",")));
        }
        let mut json = JsonWriter(String::from('['));
        for (index, item) in list.items().enumerate() {
            json.item(item).map_err(|error| error.at_item(index))?;
        }
        json.close();
        Ok(json.into_text())
    }

    fn decode(&self, text: &str) -> Result<L, Error> {
        scalar::<L::Item>().ok_or_else(|| Error::custom(NO_SQL_TYPE))?;
        L::from_items(collect_items(|on_item| match literal::without_bounds(text) {
            Some(_) => literal::parse(text, None, L::Item::TEXT.parts, on_item),
            None => parse(text, L::Item::TEXT.parts, on_item),
        })?)
    }

    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        if target != Target::Postgres {
            return self.encode(list).map(Value::Text);
        }
        let mut array =
            ArrayWriter::new(checked_scalar(list)?, list.items().len(), L::Item::TEXT.parts);
        if L::IS_UNORDERED {
            let forms = encode_and_sort(list, |item| {
                Ok((item_to_json(item)?, ArrayWriter::values_of(item)?))
            })?;
            let values = forms.into_iter().flat_map(|(_, values)| values);
            return Ok(Value::Bytes(array.finish().into_iter().chain(values).collect()));
        }
        for (index, item) in list.items().enumerate() {
            item.__write_scalars(&mut array).map_err(|error| error.at_item(index))?;
        }
        Ok(Value::Bytes(array.finish()))
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        Some(match raw {
            Raw::Native(layout, bytes) => read_native(layout, bytes).and_then(L::from_items),
            _ => utf8(raw.as_bytes()).and_then(|text| self.decode(text)),
        })
    }
}

fn audit(
    shape: &Shape,
    Difference { stored, rewritten, is_normalized_json }: Difference<'_>,
) -> Freshness {
    Freshness::current_if(match stored {
        // The server may rewrite the first 12 bytes of the header, any `numeric`, and any value
        // that it converts to the column's SQL type.
        Raw::Native(Layout::Array(stored_type), bytes)
            if shape.native == Some(Native::Array(stored_type)) =>
        {
            stored_type == Scalar::Decimal || bytes.get(12..) == rewritten.as_bytes().get(12..)
        }
        Raw::Native(..) => true,
        _ => is_normalized_json,
    })
}

/// Returns one item as JSON.
pub fn item_to_json<T: Element>(item: &T) -> Result<String, Error> {
    let mut json = JsonWriter(String::new());
    json.item(item).map(|()| json.into_text())
}

/// Writes JSON. It puts a comma after each value, and removes the last comma of an array.
struct JsonWriter(String);

impl JsonWriter {
    fn item<T: Element>(&mut self, item: &T) -> Result<(), Error> {
        if T::TEXT.parts == 1 {
            return item.__write_scalars(self);
        }
        self.0.push('[');
        item.__write_scalars(self).map(|()| self.close())
    }

    fn close(&mut self) {
        self.0.truncate(self.0.trim_end_matches(',').len());
        self.0.push_str("],");
    }

    fn into_text(mut self) -> String {
        self.0.pop();
        self.0
    }

    fn string(&mut self, text: &str) -> Result<(), Error> {
        if text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
            self.0.push_str(&serde_json::to_string(text).map_err(Error::lossy)?);
        } else {
            self.0.extend(["\"", text, "\""]);
        }
        Ok(())
    }
}

impl ScalarSink for JsonWriter {
    #[inline]
    fn put<T: Element>(&mut self, datum: Datum<'_>, element: &T) -> Result<(), Error> {
        match datum {
            Datum::Null => self.0.push_str("null"),
            Datum::Bool(value) => self.0.push_str(if value { "true" } else { "false" }),
            Datum::Integer(value) => self.0.push_str(itoa::Buffer::new().format(value)),
            Datum::F32(value) if value.is_finite() => {
                self.0.push_str(zmij::Buffer::new().format_finite(value))
            }
            Datum::F64(value) if value.is_finite() => {
                self.0.push_str(zmij::Buffer::new().format_finite(value))
            }
            Datum::Text(text) | Datum::Decimal(text) => self.string(&text)?,
            _ => self.string(&Syntax::standalone(None).format_item(element)?)?,
        }
        self.0.push(',');
        Ok(())
    }
}

fn parse<'a>(text: &'a str, parts: usize, on_item: OnItem<'a, '_>) -> Result<(), Error> {
    let mut item = ParsedItem::with_parts(parts);
    each_item(text.strip_prefix('\u{feff}').unwrap_or(text), &mut |entry| {
        item.begin(entry.get().starts_with('['));
        if item.is_nested {
            each_item(entry.get(), &mut |value| datum(value).map(|value| item.push(value)))?;
        } else {
            item.push(datum(entry)?);
        }
        on_item(&mut item)
    })
}

/// Counts the items of a binary array, an array literal or a JSON array, up to the first syntax
/// error.
fn count_items(raw: Raw<'_>) -> usize {
    if let Raw::Native(Layout::Array(_), bytes) = raw {
        let length =
            bytes.get(12..).and_then(<[u8]>::first_chunk).map(|length| u32::from_be_bytes(*length));
        return length.and_then(|length| length.try_into().ok()).unwrap_or(0);
    }
    let Some(literal) = utf8(raw.as_bytes()).ok().and_then(literal::without_bounds) else {
        return json::count::count_items(raw);
    };
    let mut count = 0_usize;
    let _ = literal::parse(literal, None, 0, &mut |_| {
        count = count.saturating_add(1);
        Ok(())
    });
    count
}

fn datum(json: &RawValue) -> Result<Datum<'_>, Error> {
    Ok(match json.get().as_bytes() {
        [b'n', ..] => Datum::Null,
        [first @ (b't' | b'f'), ..] => Datum::Bool(*first == b't'),
        [b'"', ..] => Datum::Text(
            serde_json::from_str::<String>(json.get()).map_err(json::decode_error)?.into(),
        ),
        [b'[', ..] => return Err(too_many_dimensions()),
        [b'{', ..] => {
            return Err(Error::malformed("the item is an object; read it with `codec = \"json\"`"));
        }
        _ => Datum::Number(json.get()),
    })
}
