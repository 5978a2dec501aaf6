//! The part of a dialect from which searches are built.

use mpcol_core::pipeline::Align;

use crate::sql::{Sql, sql};

/// Every character for which `char::is_whitespace` is true.
pub const SPACES: &str = "\t\n\x0B\x0C\r \u{85}\u{A0}\u{1680}\u{2000}\u{2001}\u{2002}\u{2003}\
    \u{2004}\u{2005}\u{2006}\u{2007}\u{2008}\u{2009}\u{200A}\u{2028}\u{2029}\u{202F}\u{205F}\u{3000}";

/// How a text is split into values. The first four fields are options of `codec = "delimited"`.
#[derive(Clone, Copy)]
pub struct SplitOptions {
    pub sep: char,
    pub quote: bool,
    pub trim: bool,
    pub skip_empty: bool,
    /// Whether the caller uses [`ValueRows::position`]. With `skip_empty`, numbering costs a sort.
    pub is_numbered: bool,
}

impl SplitOptions {
    /// Returns options that split at every `sep`, without quoting, trimming or skipping.
    pub const fn plain(sep: char) -> Self {
        Self { sep, quote: false, trim: false, skip_empty: false, is_numbered: true }
    }

    /// Returns all white space characters except the separator.
    pub fn spaces(&self) -> String {
        SPACES.replace(self.sep, "")
    }
}

/// The SQL for a subquery that has one row for each value in a text.
#[derive(Clone)]
pub struct ValueRows {
    /// The SQL after `FROM`. It ends in a `WHERE` condition, so the caller can append `AND …`.
    pub from: Sql,
    /// The value as text, with no quotes or escapes.
    pub value: Sql,
    /// A condition that is true if the value means `None`: an empty field without quotes in a
    /// record, or `null` in JSON.
    pub is_null: Sql,
    /// The value's position in the list, counted from 1.
    pub position: Sql,
}

/// A database's SQL expressions for texts, lists and JSON. An argument named `text` must be exact
/// text, as [`text`](Self::text) returns it.
pub trait Expressions {
    /// Returns SQL for a column as exact text, which functions handle without regard to the
    /// column's collation.
    fn text(&self, column: &Sql) -> Sql;

    /// Returns SQL for one character. No server setting changes its meaning.
    fn character(&self, character: char) -> Sql;

    /// Returns an SQL literal for a text that mpcol chose. No server setting changes its meaning.
    fn literal(&self, text: &str) -> Sql;

    /// Returns SQL for a JSON column as exact text, for any SQL type from which JSON can be read.
    fn json_text(&self, column: &Sql) -> Sql {
        self.text(column)
    }

    /// Returns SQL that is true if a blob or integer column holds an empty text. Returns `None` if
    /// the database cannot store a text there.
    fn holds_empty_text(&self, _column: &Sql) -> Option<Sql> {
        None
    }

    /// Returns SQL for the number of characters in a text.
    fn length(&self, text: &Sql) -> Sql {
        sql!("length({text})", text)
    }

    /// Returns SQL that replaces every `from` with `to`, in linear time.
    fn replace(&self, text: &Sql, from: &str, to: &str) -> Sql {
        sql!(
            "replace({text}, {from}, {to})",
            text,
            from = self.literal(from),
            to = self.literal(to)
        )
    }

    /// Returns SQL that removes any of these characters from one end of a text. As with padding,
    /// `Align::Left` removes them from the end, and `Align::Right` from the start.
    fn strip(&self, text: &Sql, characters: &str, align: Align) -> Sql {
        self.trim(text, &self.literal(characters), align)
    }

    /// Returns SQL that removes any of these characters from both ends of a text.
    fn strip_both(&self, text: &Sql, characters: &str) -> Sql {
        sql!("trim({text}, {characters})", text, characters = self.literal(characters))
    }

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("({texts})", texts = Sql::join(texts, " || "))
    }

    /// Returns SQL for the position of the first `needle` in `text`, counted from 1, or 0 if there
    /// is none.
    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("instr({text}, {needle})", text, needle)
    }

    /// Returns SQL that removes the padding character `fill` from a text with this alignment.
    fn trim(&self, text: &Sql, fill: &Sql, align: Align) -> Sql {
        match align {
            Align::Left => sql!("rtrim({text}, {fill})", text, fill),
            Align::Right => sql!("ltrim({text}, {fill})", text, fill),
        }
    }

    /// Returns SQL for an integer division.
    fn divide(&self, dividend: &Sql, divisor: usize) -> Sql {
        sql!("({dividend}) / {divisor}", dividend, divisor)
    }

    fn to_bigint(&self, number: &Sql) -> Sql {
        sql!("CAST({number} AS BIGINT)", number)
    }

    /// Returns SQL that is true if a column or a text is exactly `value`. The condition can use an
    /// index. The caller has handled NULL.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql;

    /// Works like [`text_equals`](Self::text_equals), but is true for any one of `values`.
    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql;

    /// Returns SQL that is true if `text`, the JSON in `column`, has the same meaning as `json`.
    /// With `compare_digits`, the numbers must also have identical text, because the database would
    /// treat some different numbers as equal.
    fn json_equals(&self, column: &Sql, text: &Sql, json: &Sql, compare_digits: bool) -> Sql;

    /// Returns SQL for the length of a padded blob without its trailing zeros. The last remaining
    /// byte is the marker `0x80`.
    fn length_without_zeros(&self, column: &Sql) -> Sql;

    /// Splits a delimited record into one row for each value. An empty text has one value, and NULL
    /// has none.
    fn record_values(&self, text: &Sql, options: SplitOptions) -> ValueRows;

    /// Splits a JSON array into one row for each item. The value of a string is its text, and the
    /// value of any other item is its JSON.
    fn json_values(&self, text: &Sql) -> ValueRows;

    /// Returns SQL that is true if a subquery has a row. `from` is the SQL after `FROM`.
    fn exists(&self, from: &Sql) -> Sql {
        sql!("EXISTS (SELECT 1 FROM {from})", from)
    }

    fn json_length(&self, text: &Sql) -> Sql;

    /// Returns SQL that is true if `text` is one of `texts`. The list is bound as one parameter,
    /// and the database indexes it once for each statement.
    fn is_in_list(&self, text: &Sql, texts: &[String]) -> Sql;

    /// Returns the expression on which `DISTINCT` must work to tell texts apart exactly.
    fn distinct_key(&self, text: &Sql) -> Sql {
        text.clone()
    }

    /// Returns SQL that is true if a `jsonb` array contains any or all of these JSON items, or
    /// `None` if the database has no `jsonb`. The condition can use an index. Without an index its
    /// cost is the product of the two arrays' lengths, so the caller puts it last.
    fn jsonb_contains(&self, _column: &Sql, _items: &[&str], _needs_all: bool) -> Option<Sql> {
        None
    }

    /// Returns the statements that create the SQL function `mpcol_part(parts, part_key)` with this
    /// body, or `None` if the database has no stored functions.
    fn part_function(&self, _body: &Sql) -> Option<Vec<Sql>> {
        None
    }
}

/// Encodes a text as a JSON string.
pub(super) fn json_string(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            ..' ' => json.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => json.push(character),
        }
    }
    json + "\""
}

/// Binds texts as one parameter, which is a JSON array.
pub(super) fn json_array(texts: &[String]) -> Sql {
    let strings: Vec<_> = texts.iter().map(|text| json_string(text)).collect();
    Sql::bound(format!("[{}]", strings.join(",")))
}

/// Turns the raw fields of a record into its values: it trims them, skips empty ones and removes
/// quotes, as the options say. `fields` is a table named `mpcol_field` with the columns `place` and
/// `field`. This works only on databases where a derived table can refer to the outer query.
pub(super) fn values_from_fields(
    dialect: &dyn Expressions,
    fields: &Sql,
    options: SplitOptions,
) -> ValueRows {
    let field = sql!("mpcol_field.field");
    let field = if options.trim { dialect.strip_both(&field, &options.spaces()) } else { field };
    let (kept, place) = match options {
        SplitOptions { skip_empty: false, .. } => (sql!("1 = 1"), sql!("mpcol_field.place")),
        SplitOptions { is_numbered: false, .. } => (sql!("{field} <> ''", field), sql!("0")),
        _ => (sql!("{field} <> ''", field), sql!("row_number() OVER (ORDER BY mpcol_field.place)")),
    };
    let from = sql!(
        "(SELECT {place} AS place, {field} AS field FROM {fields} WHERE {kept}{fence}) AS mpcol_item WHERE 1 = 1",
        place,
        field,
        fields,
        kept,
        // The `LIMIT` stops the planner from inlining the subquery and trimming at each use of the
        // field.
        fence = sql!(if options.trim { " LIMIT 9223372036854775807 OFFSET 0" } else { "" }),
    );
    let field = sql!("mpcol_item.field");
    let inside = sql!("substr({field}, 2, length({field}) - 2)", field);
    let value = sql!(
        if options.quote {
            r#"CASE WHEN {field} LIKE '"%"' AND replace({inside}, '""', '') NOT LIKE '%"%' THEN replace({inside}, '""', '"') ELSE {field} END"#
        } else {
            "{field}"
        },
        field,
        inside
    );
    ValueRows {
        from,
        value,
        is_null: sql!("{field} = ''", field),
        position: sql!("mpcol_item.place"),
    }
}

/// Returns a quoted SQL literal if the text is printable ASCII without `'` or `\`, so that no
/// server setting changes its meaning. Otherwise it returns the SQL from `by_codes`.
pub(super) fn literal_or(text: &str, by_codes: impl FnOnce() -> String) -> Sql {
    let is_plain = |each: char| matches!(each, ' '..='~') && !matches!(each, '\'' | '\\');
    Sql::trusted(if text.chars().all(is_plain) { format!("'{text}'") } else { by_codes() })
}
