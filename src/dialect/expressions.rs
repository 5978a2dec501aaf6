//! The pieces that searches are made of.

use mpcol_core::pipeline::Align;

use crate::sql::{Sql, sql};

/// The pieces that searches are made of. A `text` is what [`text`](Self::text) gives.
pub trait Expressions {
    /// A column as text that functions treat exactly, whatever its collation.
    fn text(&self, column: &Sql) -> Sql;

    /// A character, in a spelling that no setting changes.
    fn character(&self, character: char) -> Sql;

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("({texts})", texts = Sql::join(texts, " || "))
    }

    /// Where `needle` first is in `text`, from 1, or else 0.
    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("instr({text}, {needle})", text, needle)
    }

    /// `exact`, which is slow, for the few texts that have `item` anywhere in them.
    fn if_anywhere(&self, text: &Sql, item: &str, exact: &Sql) -> Sql {
        sql!(
            "CASE WHEN {at} > 0 THEN {exact} ELSE 1 = 0 END",
            at = self.position(text, &Sql::bound(item)),
            exact
        )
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

    /// The same for a column of JSON, which is declared `jsonb` or not.
    fn json_equals(&self, column: &Sql, json: &Sql, _is_jsonb: bool) -> Sql {
        self.text_equals(&self.text(column), json)
    }

    /// The length of a blob without the zeros at its end. What is left ends in `0x80`.
    fn length_to_marker(&self, column: &Sql) -> Sql;

    /// How often `sep` is in a text. With `is_quoted`, not counting those between quotes.
    fn count_separators(&self, text: &Sql, sep: char, is_quoted: bool) -> Sql;

    /// Whether a CSV record, with `sep` after each value, has a value that is spelt `item`.
    fn record_contains(&self, text: &Sql, sep: char, item: &str) -> Sql;

    fn json_length(&self, text: &Sql) -> Sql;

    /// Whether a JSON array has the string that is spelt `item`.
    fn json_contains_string(&self, text: &Sql, item: &str) -> Sql;

    /// A containment test that an index on a `jsonb` column can serve, if the database has one.
    fn jsonb_contains(&self, _column: &Sql, _item: &str) -> Option<Sql> {
        None
    }

    /// The statements that install `mpcol_part(parts, part_key)`, which returns `body`.
    fn part_function(&self, _body: &Sql) -> Option<Vec<Sql>> {
        None
    }
}

/// How often a character is in a text, by how much shorter the text is without it.
pub(super) fn occurrences(text: &Sql, character: &Sql) -> Sql {
    sql!("(length({text}) - length(replace({text}, {character}, '')))", text, character)
}
