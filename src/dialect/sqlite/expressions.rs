//! SQLite's pieces of a search.

use super::Sqlite;
use crate::dialect::expressions::{Expressions, occurrences};
use crate::sql::{Sql, sql};

/// A table of the pieces of a text between its quotes. Those with an even `key` are outside them.
///
/// SQLite cannot split a text, and a recursive query would take quadratic time. But `json_quote`
/// spells each quote `\"`, which one `replace` turns into the gap between two strings of an array.
/// The character `end` keeps a last backslash from meeting the string's own closing quote.
fn pieces(text: &Sql, end: char) -> Sql {
    sql!(
        r#"json_each('[' || replace(json_quote({text} || {end}), '\"', '","') || ']') AS mpcol_piece"#,
        text,
        end = Sqlite.character(end),
    )
}

/// A character to put after a text that is not its separator.
fn other_than(sep: char) -> char {
    if sep == '.' { ' ' } else { '.' }
}

impl Expressions for Sqlite {
    fn text(&self, column: &Sql) -> Sql {
        sql!("CAST({column} AS TEXT)", column)
    }

    fn character(&self, character: char) -> Sql {
        Sql::trusted(format!("char({})", u32::from(character)))
    }

    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql {
        sql!("{column} = {value} COLLATE BINARY", column, value)
    }

    /// `rtrim` would take the blob for text. In hex the marker `80` loses its zero too.
    fn length_to_marker(&self, column: &Sql) -> Sql {
        sql!("(length(rtrim(hex({column}), '0')) + 1) / 2", column)
    }

    fn count_separators(&self, text: &Sql, sep: char, is_quoted: bool) -> Sql {
        if !is_quoted {
            return occurrences(text, &self.character(sep));
        }
        sql!(
            "(SELECT sum({count}) FROM {pieces} WHERE mpcol_piece.key % 2 = 0)",
            count = occurrences(&sql!("mpcol_piece.atom"), &self.character(sep)),
            pieces = pieces(text, other_than(sep)),
        )
    }

    /// Puts the record together again with NUL, which no text holds, for each true separator.
    fn record_contains(&self, text: &Sql, sep: char, item: &str) -> Sql {
        sql!(
            "instr(char(0) || (SELECT group_concat(\
             CASE mpcol_piece.key % 2 WHEN 0 THEN replace(mpcol_piece.atom, {sep}, char(0)) ELSE mpcol_piece.atom END, '\"') \
             FROM {pieces}), char(0) || {item} || char(0)) > 0",
            sep = self.character(sep),
            pieces = pieces(text, other_than(sep)),
            item = Sql::bound(item),
        )
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("json_array_length({text})", text)
    }

    fn json_contains_string(&self, text: &Sql, item: &str) -> Sql {
        sql!(
            "EXISTS (SELECT 1 FROM json_each({text}) AS mpcol_item \
             WHERE mpcol_item.type = 'text' AND mpcol_item.atom = json_extract({item}, '$'))",
            text,
            item = Sql::bound(item),
        )
    }
}
