//! `codec = "delimited"`: the items as one CSV record.

mod read;
mod spelling;
mod write;

pub use read::Reader;
pub use spelling::{Spelling, value_of, values};
pub use write::Writer;

use super::{ColumnCodec, Family, Shape};
use crate::Error;
use crate::element::Element;
use crate::error::Figure;
use crate::list::{Items, List, sorted_forms};
use crate::pipeline::{Options, too_many_items};

/// More bytes than mpcol writes for any number, date or UUID, with its quotes and separator.
const WORD_AT_MOST: usize = 64;

/// `codec = "delimited"`: the items as one CSV record.
///
/// The methods set what the `#[column]` options of the same names do.
#[derive(Clone, Copy, Debug)]
pub struct DelimitedCodec {
    sep: char,
    quote: bool,
    trim: bool,
    skip_empty: bool,
    counted: bool,
    decimal: Option<char>,
    max_items: Option<usize>,
}

impl Default for DelimitedCodec {
    fn default() -> Self {
        Self::from_options(&Options::NONE)
    }
}

impl DelimitedCodec {
    /// Sets the separator, which is `;` by default.
    #[must_use]
    pub const fn sep(self, sep: char) -> Self {
        Self { sep, ..self }
    }

    /// With `false`, joins and splits with no quoting, and refuses items that would need it.
    #[must_use]
    pub const fn quote(self, quote: bool) -> Self {
        Self { quote, ..self }
    }

    /// Drops the white space around bare items when reading.
    #[must_use]
    pub const fn trim(self) -> Self {
        Self { trim: true, ..self }
    }

    /// Drops bare empty items when reading.
    #[must_use]
    pub const fn skip_empty(self) -> Self {
        Self { skip_empty: true, ..self }
    }

    /// Puts the number of items first, and ends each value with the separator.
    #[must_use]
    pub const fn counted(self) -> Self {
        Self { counted: true, ..self }
    }

    /// Sets the decimal mark, `.` or `,`.
    #[must_use]
    pub const fn decimal(self, mark: char) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    pub(crate) const fn from_options(options: &Options) -> Self {
        let &Options { sep, quote, trim, skip_empty, counted, decimal, max_items, .. } = options;
        Self { sep, quote, trim, skip_empty, counted, decimal, max_items }
    }

    /// The format of a value that stands alone, with nothing to keep it apart from.
    pub(crate) const fn lone(decimal: Option<char>) -> Self {
        Self::from_options(&Options { sep: '\0', quote: false, decimal, ..Options::NONE })
    }

    /// Why the separator and the decimal mark cannot work.
    #[inline]
    pub(crate) const fn objection(&self, has_fraction: bool) -> Option<&'static str> {
        Some(match (self.sep, self.decimal) {
            (_, Some(mark)) if mark != '.' && mark != ',' => "`decimal` must be '.' or ','",
            ('"', _) => "`sep` cannot be the quote, which encloses items; use ';' or ','",
            ('0'..='9', _) => "`sep` cannot be a digit, which numbers hold; use ';' or ','",
            ('\0', _) => "`sep` cannot be NUL, which PostgreSQL cannot store; use ';' or ','",
            (sep, Some(mark)) if sep == mark => "`sep` and `decimal` are the same; use `sep = ';'`",
            ('.', None) if has_fraction => "`sep` cannot be the decimal point; use ';' or ','",
            _ => return None,
        })
    }

    /// Whether no number holds the separator, so that numbers need neither quotes nor a search.
    #[inline]
    const fn numbers_are_bare(&self) -> bool {
        self.sep.is_ascii()
            && !self.sep.is_ascii_alphanumeric()
            && !matches!(self.sep, '+' | '-' | '.')
    }

    fn check<T: Element>(&self) -> Result<(), Error> {
        const { assert!(T::TEXT.parts > 0, "{}", NO_PARTS) };
        self.objection(T::TEXT.has_fraction).map_or(Ok(()), |reason| Err(Error::custom(reason)))
    }
}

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
        // A set may be under the limit once its repeats are gone.
        let keep = self.max_items.filter(|_| !L::IS_SET).unwrap_or(usize::MAX);
        L::from_items(decode(self, text, keep)?)
    }

    fn configure(&mut self, options: &Options) {
        *self = Self::from_options(options);
    }
}

const fn shape<T: Element>() -> Shape {
    let text = T::TEXT;
    Shape {
        objection: if text.parts == 0 { Some(NO_PARTS) } else { None },
        family: Family::Delimited {
            parts: text.parts,
            has_fraction: text.has_fraction,
            item: text,
            spelling: Spelling::of::<T>,
        },
        item: text.min_len.saturating_add(text.parts.saturating_sub(1)),
        gap: 1,
        item_at_most: if text.is_short { text.parts.checked_mul(WORD_AT_MOST) } else { None },
        is_canonical: text.is_canonical,
        ..Shape::named("delimited")
    }
}

/// Writes a list as a record.
pub fn encode<L: Items + ?Sized>(codec: &DelimitedCodec, list: &L) -> Result<String, Error>
where
    L::Item: Element,
{
    codec.check::<L::Item>()?;
    let count = list.items().len();
    let usual_part = if L::Item::TEXT.has_fraction { 20 } else { 8 };
    let capacity = count.saturating_mul(L::Item::TEXT.parts).saturating_mul(usual_part);
    let mut writer = Writer::new(*codec, capacity);
    if codec.counted {
        writer.integer(count)?;
    }
    if L::IS_UNORDERED {
        sorted_forms(list, |item| spell(codec, item))?.iter().for_each(|form| writer.bare(form));
    } else {
        for (index, item) in list.items().enumerate() {
            item.write(&mut writer).map_err(|error| error.at_item(index))?;
        }
    }
    if codec.counted {
        writer.bare("");
    }
    let text = writer.finish();
    if text.is_empty() && count > 0 {
        let error = "a list of one empty item would read back as the empty list; remove the \
                     item, or give a new column `counted`";
        return Err(Error::lossy(error).at_item(0));
    }
    Ok(text)
}

/// One item as it stands in a record.
pub(crate) fn spell<T: Element>(codec: &DelimitedCodec, item: &T) -> Result<String, Error> {
    let mut writer = Writer::new(*codec, 0);
    item.write(&mut writer)?;
    Ok(writer.finish())
}

/// Reads a record. Items beyond `keep` are only counted, for the error.
fn decode<T: Element>(codec: &DelimitedCodec, text: &str, keep: usize) -> Result<Vec<T>, Error> {
    let mut reader = Reader::record(*codec, text, T::TEXT)?;
    let promised = if codec.counted && reader.has_item() {
        Some(reader.integer::<usize>().map_err(|e| e.after("the count").at_byte(0))?)
    } else {
        None
    };

    let mut items = Vec::new();
    let mut count = 0_usize;
    while reader.has_item() {
        let item = T::read(&mut reader).map_err(|e| e.at_item(count).at_byte(reader.position()))?;
        if count < keep {
            items.push(item);
        }
        count = count.saturating_add(1);
    }

    match promised {
        Some(promised) if promised != count => Err(Error::malformed(format_args!(
            "the count says {}, but the text holds {count}; it was cut or edited",
            Figure(promised, "item"),
        ))
        .at_byte(text.len())),
        _ if count > keep => Err(too_many_items(count, keep)),
        _ => Ok(items),
    }
}
