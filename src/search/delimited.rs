//! Searches under `codec = "delimited"`.

use mpcol_core::codec::Shape;
use mpcol_core::codec::delimited::values;
use mpcol_core::element::text::{Sep, Syntax, TextMatch};
use mpcol_core::element::{SearchableItem, TextShape};
use mpcol_core::list::{self, Countable};
use mpcol_core::pipeline::Align;
use mpcol_core::stored::Value;

use super::ability::{Contains, CountsItems, StandsFor, comparable, has_format};
use super::column::SearchColumn;
use super::format::{Needle, SearchFormat};
use super::items::{ItemRows, key};
use crate::Error;
use crate::codec::DelimitedCodec;
use crate::database::expressions::SplitOptions;
use crate::sql::{Sql, sql};

/// The maximum number of ways to quote one list that `equals` looks up in an index.
const MAX_TEXT_FORMS: usize = 64;

has_format!(DelimitedCodec => DelimitedFormat);
comparable!(DelimitedCodec);

impl<V: Countable> CountsItems<V> for DelimitedCodec {
    fn count_sql(column: &SearchColumn<'_>) -> Sql {
        column.if_some(&DelimitedColumn::of(column).count())
    }
}

impl<V: list::Items<Item: SearchableItem>, Q: StandsFor<V::Item> + ?Sized> Contains<V, Q>
    for DelimitedCodec
{
    fn needle(shape: &Shape, item: &Q) -> Result<Needle, Error> {
        let standalone = Syntax::standalone(shape.codec::<Self>().syntax.decimal);
        if !shape.item_text.is_optional {
            return item
                .with_item(|item| standalone.format_item(item))
                .map(Some)
                .map(Needle::Delimited);
        }
        // Only quoting distinguishes `None` from an empty text.
        let quoting = DelimitedCodec::NEW.syntax;
        let record = item.with_item(|item| quoting.format_item(item))?;
        Ok(Needle::Delimited(values(quoting, &record)?.pop().flatten()))
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        column.is_some_and(&DelimitedColumn::of(column).contains(needles, needs_all))
    }
}

pub(super) struct DelimitedFormat;

impl SearchFormat for DelimitedFormat {
    /// The derive refuses a long separator at compile time, but cannot see one that is a constant.
    fn why_unsupported(&self, column: &SearchColumn<'_>) -> Option<&'static str> {
        matches!(DelimitedColumn::of(column).syntax.sep, Sep::Text(_)).then_some(
            "SQL cannot search a list with a `sep` of several characters exactly; use one character, with `trim`",
        )
    }

    fn equals(&self, column: &SearchColumn<'_>, value: &Value) -> Result<Sql, Error> {
        DelimitedColumn::of(column).equals(if let Value::Text(text) = value { text } else { "" })
    }
}

/// A delimited column, with the options of its codec.
struct DelimitedColumn<'a> {
    column: &'a SearchColumn<'a>,
    syntax: Syntax,
    sep: char,
    item: TextShape,
    text_match: TextMatch,
}

impl<'a> DelimitedColumn<'a> {
    fn of(column: &'a SearchColumn<'a>) -> Self {
        let shape = &column.spec.shape;
        let syntax = shape.codec::<DelimitedCodec>().syntax;
        // `why_unsupported` has already refused a separator of several characters.
        let sep = if let Sep::Char(sep) = syntax.sep { sep } else { '\0' };
        Self { column, syntax, sep, item: shape.item_text, text_match: (shape.text_match)() }
    }

    /// Splits the column into one row for each value. Words, such as numbers and enum names, are
    /// always trimmed, and an empty word is skipped unless the item is optional.
    ///
    /// For optional items, the key of `None` is empty and every other key starts with a dot.
    fn items(&self, is_numbered: bool) -> ItemRows<'a> {
        let dialect = self.column.dialect;
        let syntax = &self.syntax;
        let item = self.item;
        let options = SplitOptions {
            sep: self.sep,
            quote: syntax.quote,
            trim: syntax.trim || item.is_words,
            skip_empty: syntax.skip_empty || (item.is_words && !item.is_optional),
            is_numbered,
        };
        let rows = dialect.record_values(&self.values(options), options);
        let mut items = ItemRows::new(dialect, rows, self.text_match);
        if item.is_optional {
            items.rows.value = sql!(
                "CASE WHEN {is_none} THEN '' ELSE {some} END",
                is_none = items.rows.is_null,
                some = dialect.concat(&[&sql!("'.'"), &items.rows.value]),
            );
        }
        items
    }

    /// Returns SQL for the record without its count or its outer separators, so that separators
    /// appear only between values. The result is NULL if there are no values.
    fn values(&self, options: SplitOptions) -> Sql {
        let dialect = self.column.dialect;
        let mut text = self.column.text();
        if self.syntax.counted {
            let closed = dialect.strip(&text, &options.spaces(), Align::Left);
            return sql!(
                "(CASE WHEN {length} > {start} THEN substr({text}, {start} + 1, {length} - {start} - 1) END)",
                text,
                length = dialect.length(&closed),
                start = dialect.position(&text, &dialect.character(options.sep)),
            );
        }
        if self.item.starts_with_word {
            text = dialect.trim(&text, &dialect.character('\u{feff}'), Align::Right);
        }
        if options.skip_empty {
            return text;
        }
        if self.syntax.wrap {
            text = self.unwrapped(if options.trim {
                dialect.strip_both(&text, &options.spaces())
            } else {
                text
            });
        }
        let rest = if options.trim {
            &dialect.strip(&text, &options.spaces(), Align::Right)
        } else {
            &text
        };
        sql!("(CASE WHEN length({rest}) > 0 THEN {text} END)", rest, text)
    }

    /// Returns SQL for the text without the separator that `wrap` allows at each end.
    fn unwrapped(&self, text: Sql) -> Sql {
        let dialect = self.column.dialect;
        let sep = dialect.character(self.sep);
        let length = dialect.length(&text);
        let first = sql!("(CASE WHEN substr({text}, 1, 1) = {sep} THEN 1 ELSE 0 END)", text, sep);
        let last = sql!(
            "(CASE WHEN {length} > 1 AND substr({text}, {length}) = {sep} THEN 1 ELSE 0 END)",
            text,
            length,
            sep
        );
        sql!("substr({text}, 1 + {first}, {length} - {first} - {last})", text, first, last, length)
    }

    /// Returns whether repeated values count once. That is false for a set of items with several
    /// parts, because different items can have equal parts.
    fn is_set(&self) -> bool {
        (self.column.spec.shape.is_set)() && self.item.parts == 1
    }

    fn count(&self) -> Sql {
        self.column.dialect.divide(&self.items(false).count(self.is_set()), self.item.parts)
    }

    fn key(&self, value: Option<&str>) -> String {
        let some = if self.item.is_optional { "." } else { "" };
        value.map(|value| some.to_owned() + &key(value, self.text_match)).unwrap_or_default()
    }

    fn contains(&self, needles: &[&Needle], needs_all: bool) -> Sql {
        let texts = needles.iter().filter_map(|needle| match needle {
            Needle::Delimited(text) => Some(text.as_deref()),
            _ => None,
        });
        let texts: Vec<_> = texts.collect();
        let keys = texts.iter().map(|text| self.key(*text)).collect();
        let exact = self.items(false).contains(keys, needs_all);
        // Fast path: a row is not split unless it has a substring that is in every text form of the
        // item.
        let substring = match (self.text_match, texts.first().copied().flatten()) {
            _ if !needs_all && texts.len() > 1 => None,
            (TextMatch::Exact | TextMatch::Word, Some(text)) => text.split('"').next(),
            (TextMatch::Integer, Some(text)) => Some(text.trim_start_matches('-')),
            _ => None,
        };
        let Some(substring) = substring.filter(|substring| !substring.is_empty()) else {
            return exact;
        };
        let at = self.column.dialect.position(&self.column.text(), &Sql::bound(substring));
        sql!("CASE WHEN {at} > 0 THEN {exact} ELSE 1 = 0 END", at, exact)
    }

    fn equals(&self, text: &str) -> Result<Sql, Error> {
        let SearchColumn { dialect, spec, name, .. } = self.column;
        let values = values(self.syntax, text)?;
        if self.syntax.trim || self.syntax.skip_empty || self.syntax.wrap || spec.options.pad {
            let keys = values.iter().map(|value| self.key(value.as_deref())).collect();
            return Ok(self.items(true).equals(keys, self.is_set()));
        }
        let text_forms: Vec<_> =
            self.text_forms(text, &values).into_iter().map(Sql::bound).collect();
        Ok(dialect.text_in(name, &text_forms))
    }

    /// Returns texts that are all read as this list, for a lookup in an index: mpcol's own text,
    /// and each combination of quoted and unquoted values. A long list has too many combinations,
    /// so it gets only two: quotes where they are needed, and quotes everywhere.
    fn text_forms(&self, canonical: &str, values: &[Option<String>]) -> Vec<String> {
        let syntax = &self.syntax;
        let item = self.item;
        let sep = self.sep.to_string();
        let choices = |value: &Option<String>| {
            let Some(value) = value else { return [String::new(), String::new()] };
            let quoted = format!("\"{}\"", value.replace('"', "\"\""));
            let is_none = value.is_empty() && (item.is_optional || item.parts > 1);
            let needs_quotes = is_none || value.starts_with('"') || value.contains(self.sep);
            match syntax.quote {
                true => [if needs_quotes { quoted.clone() } else { value.clone() }, quoted],
                false => [value.clone(), value.clone()],
            }
        };
        let choices: Vec<_> = values.iter().map(choices).collect();
        let is_short = values.len() <= MAX_TEXT_FORMS.ilog2() as usize && canonical.len() <= 1024;
        let mut texts = vec![canonical.to_owned()];
        for pick in 0..if is_short { 1 << values.len() } else { 2 } {
            let picked = choices.iter().enumerate().map(|(at, choice)| {
                choice[if is_short { (pick >> at) & 1 } else { pick }].as_str()
            });
            let text = picked.collect::<Vec<_>>().join(&sep);
            match syntax.counted {
                true if !values.is_empty() => {
                    texts.push(format!("{}{sep}{text}{sep}", values.len() / item.parts));
                }
                false if text.is_empty() && !values.is_empty() => {}
                _ => texts.push(text),
            }
        }
        texts.sort_unstable();
        texts.dedup();
        texts
    }
}
