//! The pieces that searches are made of.

use mpcol_core::pipeline::Align;

use crate::sql::{Sql, sql};

/// Every character that `char::is_whitespace` holds for.
pub const SPACES: &str = "\t\n\x0B\x0C\r \u{85}\u{A0}\u{1680}\u{2000}\u{2001}\u{2002}\u{2003}\
    \u{2004}\u{2005}\u{2006}\u{2007}\u{2008}\u{2009}\u{200A}\u{2028}\u{2029}\u{202F}\u{205F}\u{3000}";

/// How a text is split into values. The fields are the `delimited` options of the same names.
#[derive(Clone, Copy)]
pub struct SplitOptions {
    pub sep: char,
    pub quote: bool,
    pub trim: bool,
    pub skip_empty: bool,
    /// Whether [`ValueRows::place`] is used. It costs a sort where values are skipped.
    pub is_numbered: bool,
}

impl SplitOptions {
    /// A split at every `sep`, and no more.
    pub const fn plain(sep: char) -> Self {
        Self { sep, quote: false, trim: false, skip_empty: false, is_numbered: true }
    }

    /// The white space that is not the separator.
    pub fn spaces(&self) -> String {
        SPACES.replace(self.sep, "")
    }
}

/// The values in a text, as a table for a subquery.
#[derive(Clone)]
pub struct ValueRows {
    /// What follows `FROM`, up to a `WHERE` condition that `AND` can add to.
    pub from: Sql,
    /// The value as text, with no quotes or escapes.
    pub value: Sql,
    /// Whether the value is bare and empty.
    pub is_null: Sql,
    /// Its place, from 1.
    pub position: Sql,
}

/// The pieces that searches are made of. A `text` is what [`text`](Self::text) gives.
pub trait Expressions {
    /// A column as text that functions treat exactly, whatever its collation.
    fn text(&self, column: &Sql) -> Sql;

    /// A character, in a spelling that no setting changes.
    fn character(&self, character: char) -> Sql;

    /// A text that mpcol chose, in a spelling that no setting changes.
    fn literal(&self, text: &str) -> Sql;

    /// A column of any type that JSON is read from, as text.
    fn json_text(&self, column: &Sql) -> Sql {
        self.text(column)
    }

    /// Whether a column of blobs or integers holds the empty text instead.
    fn is_stray_empty_text(&self, _column: &Sql) -> Option<Sql> {
        None
    }

    /// The number of characters.
    fn length(&self, text: &Sql) -> Sql {
        sql!("length({text})", text)
    }

    /// Replaces in linear time.
    fn replace(&self, text: &Sql, from: &str, to: &str) -> Sql {
        sql!(
            "replace({text}, {from}, {to})",
            text,
            from = self.literal(from),
            to = self.literal(to)
        )
    }

    /// Drops any of these characters from the end that `align` leaves for padding.
    fn strip(&self, text: &Sql, characters: &str, align: Align) -> Sql {
        self.trim(text, &self.literal(characters), align)
    }

    /// Drops any of these characters from both ends.
    fn strip_both(&self, text: &Sql, characters: &str) -> Sql {
        sql!("trim({text}, {characters})", text, characters = self.literal(characters))
    }

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("({texts})", texts = Sql::join(texts, " || "))
    }

    /// Where `needle` first is in `text`, from 1, or else 0.
    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("instr({text}, {needle})", text, needle)
    }

    fn trim(&self, text: &Sql, fill: &Sql, align: Align) -> Sql {
        match align {
            Align::Left => sql!("rtrim({text}, {fill})", text, fill),
            Align::Right => sql!("ltrim({text}, {fill})", text, fill),
        }
    }

    fn divide(&self, dividend: &Sql, divisor: usize) -> Sql {
        sql!("({dividend}) / {divisor}", dividend, divisor)
    }

    fn to_bigint(&self, number: &Sql) -> Sql {
        sql!("CAST({number} AS BIGINT)", number)
    }

    /// Whether a column or a text that is not NULL is exactly `value`. It can use an index.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql;

    /// The same for any of several values.
    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql;

    /// Whether `text`, which is the JSON in `column`, means the same as `json`. With `compare_digits`,
    /// numbers must also be spelt alike, as the database would take some for equal that are not.
    fn json_equals(&self, column: &Sql, text: &Sql, json: &Sql, compare_digits: bool) -> Sql;

    /// The length of a blob without the zeros at its end. What is left ends in `0x80`.
    fn length_to_marker(&self, column: &Sql) -> Sql;

    /// The values of a record. The empty text has one, and NULL has none.
    fn record_values(&self, text: &Sql, record: SplitOptions) -> ValueRows;

    /// The items of a JSON array. A string is its text, and anything else its JSON.
    fn json_values(&self, text: &Sql) -> ValueRows;

    /// Whether there is a row, given what follows `FROM`.
    fn exists(&self, from: &Sql) -> Sql {
        sql!("EXISTS (SELECT 1 FROM {from})", from)
    }

    fn json_length(&self, text: &Sql) -> Sql;

    /// Whether a text is one of `texts`. They are bound as one value, and indexed once a statement.
    fn is_among(&self, text: &Sql, texts: &[String]) -> Sql;

    /// What `DISTINCT` tells texts apart by.
    fn fingerprint(&self, text: &Sql) -> Sql {
        text.clone()
    }

    /// Whether a `jsonb` array has any or all of these JSON items, in a form that an index can
    /// serve, if the database has one. It takes the product of their sizes, and so comes last.
    fn jsonb_contains(&self, _column: &Sql, _items: &[&str], _needs_all: bool) -> Option<Sql> {
        None
    }

    /// The statements that install `mpcol_part(parts, part_key)`, which returns `body`.
    fn part_function(&self, _body: &Sql) -> Option<Vec<Sql>> {
        None
    }
}

/// A text as a JSON string.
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

/// Texts as one bound JSON array.
pub(super) fn json_array(texts: &[String]) -> Sql {
    let strings: Vec<_> = texts.iter().map(|text| json_string(text)).collect();
    Sql::bound(format!("[{}]", strings.join(",")))
}

/// The values in a table of a record's fields as they are written, with the columns `place` and
/// `field`. It is for databases whose derived tables can see the outer query.
pub(super) fn unquoted(dialect: &dyn Expressions, fields: &Sql, record: SplitOptions) -> ValueRows {
    let field = sql!("mpcol_field.field");
    let field = if record.trim { dialect.strip_both(&field, &record.spaces()) } else { field };
    let (kept, place) = match record {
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
        // Keeps the planner from trimming again at each use of the field.
        fence = sql!(if record.trim { " LIMIT 9223372036854775807 OFFSET 0" } else { "" }),
    );
    let field = sql!("mpcol_item.field");
    let inside = sql!("substr({field}, 2, length({field}) - 2)", field);
    let value = sql!(
        if record.quote {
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

/// A text in quotes if no setting changes its meaning there, and else as its characters' codes.
pub(super) fn quoted_or(text: &str, by_codes: impl FnOnce() -> String) -> Sql {
    let is_plain = |each: char| matches!(each, ' '..='~') && !matches!(each, '\'' | '\\');
    Sql::trusted(if text.chars().all(is_plain) { format!("'{text}'") } else { by_codes() })
}
