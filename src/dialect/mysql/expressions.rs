//! MySQL's pieces of a search.

use mpcol_core::pipeline::Align;

use super::MySql;
use crate::dialect::expressions::Expressions;
use crate::sql::{Sql, sql};

/// A pattern for a separator, and one for a run of other characters, which are no quotes if
/// `is_quoted`. Both suit PCRE and ICU, on characters and on bytes.
fn sep_and_others(sep: char, is_quoted: bool) -> (String, String) {
    let quote = if is_quoted { "\"" } else { "" };
    if sep.is_ascii() {
        let sep = format!(r"\x{:02X}", u32::from(sep));
        (sep.clone(), format!("[^{quote}{sep}]++"))
    } else {
        (format!(r"\Q{sep}\E"), format!(r"(?:(?!\Q{sep}\E)[^{quote}\x00])++"))
    }
}

/// MariaDB's `REGEXP_REPLACE` takes quadratic time on anything but bytes, which MySQL's refuses.
fn regexp_replace(text: &Sql, pattern: &str, replacement: &Sql) -> Sql {
    sql!(
        "REGEXP_REPLACE(/*M! CAST( */ {text} /*M! AS BINARY) */, {pattern}, {replacement})",
        text,
        pattern = Sql::bound(format!("(?s-i){pattern}")),
        replacement,
    )
}

/// Whether the first group of some match of `value` is exactly `item`. Each is put between NULs,
/// which no text holds. The item stays out of the pattern, whose size is limited.
fn has_match(text: &Sql, value: &str, item: &str) -> Sql {
    let nul = MySql.character('\0');
    let group =
        sql!("/*M! {backslash}, */ /*!80000 '$', */ '1'", backslash = MySql.character('\\'));
    sql!(
        "INSTR(CAST({marked} AS BINARY), CAST({item} AS BINARY)) > 0",
        marked = regexp_replace(text, value, &MySql.concat(&[&nul, &group, &nul])),
        item = Sql::bound(format!("\0{item}\0")),
    )
}

impl Expressions for MySql {
    fn text(&self, column: &Sql) -> Sql {
        sql!("(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin)", column)
    }

    fn character(&self, character: char) -> Sql {
        let hex: Vec<_> = character.to_string().bytes().map(|byte| format!("{byte:02X}")).collect();
        Sql::trusted(format!("_utf8mb4 x'{}'", hex.concat()))
    }

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("CONCAT({texts})", texts = Sql::join(texts, ", "))
    }

    fn trim(&self, text: &Sql, fill: &Sql, align: Align) -> Sql {
        match align {
            Align::Left => sql!("TRIM(TRAILING {fill} FROM {text})", text, fill),
            Align::Right => sql!("TRIM(LEADING {fill} FROM {text})", text, fill),
        }
    }

    fn divide(&self, dividend: &Sql, divisor: usize) -> Sql {
        sql!("({dividend}) DIV {divisor}", dividend, divisor)
    }

    fn to_bigint(&self, number: &Sql) -> Sql {
        sql!("CAST({number} AS SIGNED)", number)
    }

    /// The first comparison is for an index. Even `utf8mb4_bin` ignores trailing spaces, so the
    /// second is of lengths.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql {
        sql!(
            "{column} = {value} AND CHAR_LENGTH({column}) = CHAR_LENGTH({value})",
            column,
            value = self.text(value),
        )
    }

    fn length_to_marker(&self, column: &Sql) -> Sql {
        sql!("LENGTH(TRIM(TRAILING x'00' FROM {column}))", column)
    }

    /// Deletes all else and counts what is left, as MariaDB's `REPLACE` takes quadratic time. In
    /// bytes, one is left of each separator: its first.
    fn count_separators(&self, text: &Sql, sep: char, is_quoted: bool) -> Sql {
        let (_, others) = sep_and_others(sep, is_quoted);
        let pattern = if is_quoted { format!(r#""[^"]*+"|{others}"#) } else { others };
        sql!("CHAR_LENGTH({separators})", separators = regexp_replace(text, &pattern, &sql!("''")))
    }

    fn record_contains(&self, text: &Sql, sep: char, item: &str) -> Sql {
        let (sep, others) = sep_and_others(sep, true);
        has_match(text, &format!(r#"((?:"[^"]*+"|{others})*+){sep}"#), item)
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("JSON_LENGTH({text})", text)
    }

    /// By its spelling, as MariaDB's `JSON_CONTAINS` is not exact.
    fn json_contains_string(&self, text: &Sql, item: &str) -> Sql {
        let exact = has_match(text, r#"("(?:[^"\\]++|\\.)*+")"#, item);
        self.if_anywhere(text, item, &exact)
    }

    fn part_function(&self, body: &Sql) -> Option<Vec<Sql>> {
        Some(vec![
            sql!("DROP FUNCTION IF EXISTS mpcol_part"),
            sql!(
                "CREATE FUNCTION mpcol_part(parts LONGTEXT CHARACTER SET utf8mb4, part_key TEXT CHARACTER SET utf8mb4) \
                 RETURNS LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DETERMINISTIC NO SQL RETURN {body}",
                body,
            ),
        ])
    }
}
