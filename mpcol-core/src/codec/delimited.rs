//! `codec = "delimited"`: the items as one CSV record.

use super::{CodecOptions, ColumnCodec, Members, Shape};
use crate::Error;
use crate::element::text::{Sep, SepOption, Syntax, TextMatch};
use crate::element::{Element, TextReader, TextShape, TextWriter};
use crate::error::Quantity;
use crate::list::{Items, List, encode_and_sort, max_stored_items, too_many_items};
use crate::pipeline::{Reporter, Spec};

/// An upper bound for the bytes of any number, date or UUID, with its quotes and separator.
const MAX_WORD_LEN: usize = 64;
/// In a record of up to this many bytes, the items are counted first, so that the list is allocated
/// only once.
const SHORT_RECORD: usize = 255;

/// `codec = "delimited"`: the items as one CSV record.
///
/// Each method has the effect of the `#[column]` option with the same name.
#[derive(Clone, Copy, Debug)]
pub struct DelimitedCodec {
    #[doc(hidden)]
    pub syntax: Syntax,
    max_items: Option<usize>,
    skip_reporter: Option<Reporter>,
}

impl Default for DelimitedCodec {
    fn default() -> Self {
        Self::NEW
    }
}

impl DelimitedCodec {
    /// Sets the separator, which is `;` by default.
    #[must_use]
    pub const fn sep(self, sep: char) -> Self {
        self.any_sep(Sep::Char(sep))
    }

    /// Sets a separator of several characters.
    #[must_use]
    pub const fn long_sep(self, sep: &'static str) -> Self {
        self.any_sep(SepOption(sep).get())
    }

    #[doc(hidden)]
    pub const fn any_sep(self, sep: Sep) -> Self {
        Self { syntax: Syntax { sep, ..self.syntax }, ..self }
    }

    /// Sets a different separator between the parts of one item, such as the `,` in `1,2;3,4`.
    #[must_use]
    pub const fn part_sep(self, sep: char) -> Self {
        Self { syntax: Syntax { part_sep: Some(sep), ..self.syntax }, ..self }
    }

    /// Also puts the separator before the first item and after the last, as in `;a;b;`.
    #[must_use]
    pub const fn wrap(self) -> Self {
        Self { syntax: Syntax { wrap: true, ..self.syntax }, ..self }
    }

    /// Sets whether items may be quoted. With `false`, an item that would need quotes is refused.
    #[must_use]
    pub const fn quote(self, quote: bool) -> Self {
        Self { syntax: Syntax { quote, ..self.syntax }, ..self }
    }

    /// Drops the white space around unquoted items when reading.
    #[must_use]
    pub const fn trim(self) -> Self {
        Self { syntax: Syntax { trim: true, ..self.syntax }, ..self }
    }

    /// Drops unquoted empty items when reading.
    #[must_use]
    pub const fn skip_empty(self) -> Self {
        Self { syntax: Syntax { skip_empty: true, ..self.syntax }, ..self }
    }

    /// Puts the number of items first, and ends each value with the separator, as in `2;a;b;`.
    #[must_use]
    pub const fn counted(self) -> Self {
        Self { syntax: Syntax { counted: true, ..self.syntax }, ..self }
    }

    /// Sets the decimal mark, `.` or `,`.
    #[must_use]
    pub const fn decimal(self, mark: char) -> Self {
        Self { syntax: Syntax { decimal: Some(mark), ..self.syntax }, ..self }
    }

    #[doc(hidden)]
    pub const NEW: Self = Self { syntax: Syntax::DEFAULT, max_items: None, skip_reporter: None };

    #[doc(hidden)]
    pub const fn adjust_shape(&self, shape: Shape) -> Shape {
        let Syntax { sep, part_sep, wrap, quote, counted, .. } = self.syntax;
        let text = shape.item_text;
        // Without quotes, an empty text has no characters at all.
        let min_text_len = if quote || text.is_short { text.min_len } else { 0 };
        let (sep_chars, sep_bytes) = sep.lengths();
        let part_seps_len = text.parts.saturating_sub(1).saturating_mul(if part_sep.is_some() {
            1
        } else {
            sep_chars
        });
        let max_part_len = MAX_WORD_LEN.saturating_add(sep_bytes.saturating_sub(4));
        Shape {
            separator_len: sep_chars,
            is_wrapped: wrap,
            max_item_len: if text.is_short { text.parts.checked_mul(max_part_len) } else { None },
            why_options_invalid: self.why_options_invalid(text.has_fraction),
            item_len: min_text_len.saturating_add(part_seps_len),
            has_count_prefix: counted,
            may_end_in_space: !quote
                || matches!(sep.last(), Some(' '))
                || matches!(part_sep, Some(' ')),
            last_character: if counted || wrap { sep.last() } else { None },
            members: match text.parts {
                1 if !counted && !wrap => {
                    Some(Members { has_commas: matches!(sep, Sep::Char(',')), names })
                }
                _ => None,
            },
            ..shape
        }
    }

    /// Returns why the options conflict with each other or with the items, if they do.
    #[inline(always)]
    const fn why_options_invalid(&self, has_fraction: bool) -> Option<&'static str> {
        let Syntax { sep, part_sep, decimal, wrap, counted, skip_empty, .. } = self.syntax;
        Some(match (sep, part_sep, decimal) {
            (.., Some(mark)) if mark != '.' && mark != ',' => "`decimal` must be '.' or ','",
            _ if sep.contains(b'"') => {
                "`sep` cannot be the quote, which encloses items; use ';' or ','"
            }
            _ if sep.contains(0) => {
                "`sep` cannot be NUL, which PostgreSQL cannot store; use ';' or ','"
            }
            (Sep::Char('0'..='9'), ..) => {
                "`sep` cannot be a digit, which numbers hold; use ';' or ','"
            }
            (Sep::Text(sep), ..) if sep.is_empty() => "`sep` cannot be empty; use ';' or ','",
            (Sep::Char(sep), _, Some(mark)) if sep == mark => {
                "`sep` and `decimal` are the same; use `sep = ';'`"
            }
            (Sep::Char('.'), _, None) if has_fraction => {
                "`sep` cannot be the decimal point; use ';' or ','"
            }
            (_, Some('"' | '\0' | '0'..='9'), _) => {
                "`part_sep` cannot be the quote, NUL or a digit; use ',' or ':'"
            }
            (Sep::Char(sep), Some(part), _) if sep == part => {
                "`part_sep` and `sep` are the same; remove `part_sep`"
            }
            (Sep::Text(_), Some(part), _) if skip_empty && sep.may_contain(part) => {
                "under `skip_empty`, `sep` cannot have `part_sep` in it; use another `part_sep`"
            }
            (_, Some(part), Some(mark)) if part == mark => {
                "`part_sep` and `decimal` are the same; use `part_sep = ':'`"
            }
            (_, Some('.'), None) if has_fraction => {
                "`part_sep` cannot be the decimal point; use ',' or ':'"
            }
            _ if wrap && counted => {
                "a `counted` value begins with its count, so it cannot have `wrap`; remove one of the two"
            }
            _ => return None,
        })
    }

    #[inline(always)]
    fn check<T: Element>(&self) -> Result<(), Error> {
        const { assert!(T::TEXT.parts > 0, "{}", NO_PARTS) };
        self.why_options_invalid(T::TEXT.has_fraction)
            .map_or(Ok(()), |reason| Err(Error::custom(reason)))
    }
}

impl CodecOptions for DelimitedCodec {}

const NO_PARTS: &str = "an item with no parts cannot be counted; give the element a field";

impl<L: List> ColumnCodec<L> for DelimitedCodec
where
    L::Item: Element,
{
    type Stored = String;
    const SHAPE: Shape = Shape { fixed_items: L::LEN, is_set: || L::IS_SET, ..shape::<L::Item>() };

    fn encode(&self, list: &L) -> Result<String, Error> {
        encode(self, list)
    }

    fn decode(&self, text: &str) -> Result<L, Error> {
        self.check::<L::Item>()?;
        if let Some(items) = split_short(self.syntax, text) {
            return L::from_items(items);
        }
        L::from_items(decode(self, text, L::IS_SET)?)
    }

    #[inline]
    fn configure(&mut self, spec: &Spec) {
        *self = Self {
            max_items: spec.options.max_items,
            skip_reporter: spec.skip_reporter(),
            ..spec.shape.codec()
        };
    }
}

const fn shape<T: Element>() -> Shape {
    let text = T::TEXT;
    DelimitedCodec::NEW.adjust_shape(Shape {
        why_unsupported: if text.parts == 0 { Some(NO_PARTS) } else { None },
        may_hold_nul: false,
        is_canonical: text.is_canonical,
        item_text: text,
        text_match: TextMatch::of::<T>,
        ..Shape::named("delimited")
    })
}

/// Returns the stored text of each variant, if the items are an enum.
fn names(shape: &Shape) -> Vec<String> {
    let TextMatch::Names(variants) = (shape.text_match)() else { return Vec::new() };
    let syntax = shape.codec::<DelimitedCodec>().syntax;
    variants.iter().flat_map(|each| syntax.format_item(&each.name.to_owned())).collect()
}

/// Writes a list as a record.
pub fn encode<L: Items + ?Sized>(codec: &DelimitedCodec, list: &L) -> Result<String, Error>
where
    L::Item: Element,
{
    codec.check::<L::Item>()?;
    let syntax = codec.syntax;
    let count = list.items().len();
    let typical_part_len = if L::Item::TEXT.has_fraction { 20 } else { 8 };
    let capacity = match L::Item::__AS_TEXT {
        Some(as_text) => list
            .items()
            .fold(count, |all, item| all.saturating_add(as_text(item).len()))
            .saturating_add(2),
        None => count.saturating_mul(L::Item::TEXT.parts).saturating_mul(typical_part_len),
    };
    let mut writer = TextWriter::new(syntax, capacity);
    let is_wrapped = syntax.wrap && count > 0;
    if is_wrapped {
        writer.wrap();
    } else if syntax.counted {
        writer.integer(count)?;
        writer.end_item();
    }
    if L::IS_UNORDERED {
        for form in encode_and_sort(list, |item| syntax.format_item(item))? {
            writer.bare(&form);
            writer.end_item();
        }
    } else {
        let joined = L::Item::__AS_TEXT.map_or(0, |as_text| writer.join(list.items().map(as_text)));
        for (index, item) in list.items().enumerate().skip(joined) {
            item.write(&mut writer).map_err(|error| error.at_item(index))?;
            writer.end_item();
        }
    }
    if count > 0 && writer.is_empty() {
        let error = "a list of one empty item would read back as the empty list; remove the \
                     item, or give a new column `counted`";
        return Err(Error::lossy(error).at_item(0));
    }
    if is_wrapped || syntax.counted {
        writer.wrap();
    }
    Ok(writer.finish())
}

/// Returns the values in a record that mpcol wrote, without the count that `counted` adds. An
/// unquoted empty value is `None`.
pub fn values(syntax: Syntax, text: &str) -> Result<Vec<Option<String>>, Error> {
    let mut reader = TextReader::record(syntax, text, TextShape::TEXT)?;
    let values = std::iter::from_fn(|| reader.begin_item(1).then(|| Element::read(&mut reader)));
    values.skip(syntax.counted.into()).collect()
}

/// The fast path for a short list of unquoted texts, such as most lists of tags. Returns `None` for
/// any other record. The pipeline checks the number of items afterwards.
#[inline(always)]
fn split_short<T: Element>(syntax: Syntax, text: &str) -> Option<Vec<T>> {
    let (from_text, sep) = T::__FROM_TEXT.zip(syntax.ascii_separator())?;
    let is_plain = !(syntax.trim || syntax.skip_empty || syntax.wrap || syntax.counted);
    if !is_plain || text.is_empty() || text.len() > SHORT_RECORD {
        return None;
    }
    let separators =
        text.bytes().fold(0_u8, |count, byte| count.wrapping_add((byte == sep).into()));
    let mut items = Vec::with_capacity(usize::from(separators).saturating_add(1));
    let mut start = 0;
    for (index, byte) in text.bytes().enumerate() {
        if byte == sep {
            items.push(from_text(text.get(start..index)?));
            start = index.wrapping_add(1);
        } else if byte == b'"' {
            return None;
        }
    }
    items.push(from_text(text.get(start..)?));
    Some(items)
}

/// Reads a record. Items beyond the limit are only counted, for the error.
fn decode<T: Element>(codec: &DelimitedCodec, text: &str, is_set: bool) -> Result<Vec<T>, Error> {
    let syntax = codec.syntax;
    let max_items = codec.max_items.unwrap_or(usize::MAX);
    let max_kept = max_stored_items(max_items, is_set);
    let mut reader = TextReader::record(syntax, text, T::TEXT)?;
    let stated_count = if syntax.counted && reader.begin_item(1) {
        Some(reader.integer::<usize>().map_err(|e| e.with_prefix("the count").at_byte(0))?)
    } else {
        None
    };

    // Most lists are short, and growing the `Vec` step by step would be much of their cost.
    let is_short = text.len() <= SHORT_RECORD && size_of::<T>() <= 64;
    let mut items = Vec::with_capacity(if is_short {
        reader.max_parts_left().checked_div(T::TEXT.parts).unwrap_or(0)
    } else {
        0
    });
    let mut count = 0_usize;
    let mut skipped = 0_usize;
    while reader.begin_item(T::TEXT.parts) {
        let unread = reader.unread();
        match T::read(&mut reader) {
            Ok(item) if items.len() < max_kept => items.push(item),
            Ok(_) => {}
            Err(error) => {
                let error = error.at_item(count).at_byte(reader.position());
                let Some(skip_reporter) = codec.skip_reporter else { return Err(error) };
                skip_reporter.skipped(error);
                reader.skip_part(unread);
                skipped = skipped.saturating_add(1);
            }
        }
        count = count.saturating_add(1);
    }

    let kept = count.saturating_sub(skipped);
    match stated_count {
        Some(stated_count) if stated_count != count => Err(Error::malformed(format_args!(
            "the count says {}, but the text holds {count}; it was truncated or edited",
            Quantity(stated_count, "item"),
        ))
        .at_byte(text.len())),
        _ if kept > max_kept => Err(too_many_items(kept, max_items)),
        _ => Ok(items),
    }
}
