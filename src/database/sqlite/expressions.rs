//! SQLite's pieces of a search.

use super::Sqlite;
use crate::database::expressions::{
    Expressions, SplitOptions, ValueRows, json_array, quoted_or, unquoted,
};
use crate::sql::{Sql, sql};

/// Marks where a text is to be split. No text holds NUL, and in JSON the letter before it tells
/// its escape from a backslash and `u0000`.
const MARK: &str = "('x' || char(0))";

/// A table of the pieces of a text between its marks.
///
/// SQLite cannot split a text, and a recursive query would take quadratic time. But one `replace`
/// turns each mark in a JSON string into the gap between two strings of an array.
fn split(marked: &Sql) -> Sql {
    sql!(
        r#"(SELECT key + 1 AS place, atom AS field FROM json_each('[' || replace(NULLIF(json_quote({marked}), 'null'), 'x\u0000', '","') || ']'))"#,
        marked
    )
}

/// Puts a mark for each separator outside quotes, if quotes only enclose values, and is else NULL.
/// Every other piece between quotes is then outside them, and has a separator next to each.
fn mark_between_quotes(text: &Sql, record: SplitOptions) -> Sql {
    let sep = Sqlite.character(record.sep);
    let edged = sql!("(CASE place WHEN 1 THEN {sep} || field ELSE field END)", sep);
    sql!(
        "(SELECT CASE WHEN max(place) % 2 = 1 \
         AND min(CASE WHEN {is_inside} THEN 1 ELSE substr({bare}, 1, 1) = {sep} END) \
         AND COALESCE(min(CASE WHEN NOT {is_inside} AND substr({bare}, -1) <> {sep} THEN place END) = max(place), 1) \
         THEN group_concat(CASE WHEN {is_inside} THEN field ELSE replace(field, {sep}, {mark}) END, '\"') END \
         FROM {pieces})",
        is_inside = sql!("(place % 2 = 0 OR field = '')"),
        bare = if record.trim { Sqlite.strip_both(&edged, &record.spaces()) } else { edged },
        sep,
        mark = sql!(MARK),
        pieces = split(&sql!("replace({text}, '\"', {mark})", text, mark = sql!(MARK))),
    )
}

/// The same for any record, from the pieces between all its separators. It is several times slower.
///
/// Only a piece with a quote that is not doubled, a `lone` one, can open or close a value. It
/// opens one if it starts with that quote and the next such piece ends with its own, unless it
/// has just closed one. So a separator is inside quotes if an odd number of pieces that could
/// open have come since the last that could not.
fn mark_outside_quotes(pieces: &Sql, record: SplitOptions) -> Sql {
    let field = sql!("field");
    sql!(
        "(SELECT group_concat(field || CASE WHEN NOT is_inside THEN CASE WHEN is_last THEN '' ELSE {mark} END ELSE {sep} END, '') \
         FROM (SELECT field, is_last, \
         (COALESCE(min(CASE WHEN lone AND NOT (opens AND is_closed) THEN later END) OVER so_far, \
         max(later + lone) OVER so_far) - later) % 2 AS is_inside \
         FROM (SELECT place, field, lone, opens, count(*) OVER rest = 0 AS is_last, \
         total(lone) OVER rest AS later, \
         COALESCE(min(CASE WHEN lone THEN place * 2 + closes END) OVER rest % 2, 0) AS is_closed \
         FROM (SELECT place, field, instr(replace(field, '\"\"', ''), '\"') > 0 AS lone, \
         {bare} LIKE '\"%' AND instr(replace(substr({bare}, 2), '\"\"', ''), '\"') = 0 AS opens, \
         instr(replace({bare}, '\"\"', ''), '\"') = length(replace({bare}, '\"\"', '')) AS closes \
         FROM {pieces}) WINDOW rest AS (ORDER BY place DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)) \
         WINDOW so_far AS (ORDER BY place ROWS UNBOUNDED PRECEDING) ORDER BY place))",
        mark = sql!(MARK),
        sep = Sqlite.character(record.sep),
        bare = if record.trim { Sqlite.strip_both(&field, &record.spaces()) } else { field },
        pieces,
    )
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

    fn literal(&self, text: &str) -> Sql {
        quoted_or(text, || {
            let codes: Vec<_> = text.chars().map(|each| u32::from(each).to_string()).collect();
            format!("char({})", codes.join(", "))
        })
    }

    fn is_stray_empty_text(&self, column: &Sql) -> Option<Sql> {
        Some(sql!("{column} = ''", column))
    }

    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql {
        let values = Sql::join_all(values.iter().cloned(), ", ");
        sql!("{column} COLLATE BINARY IN ({values})", column, values)
    }

    /// Two values are the same if they have the same things at the same paths.
    fn json_equals(&self, _: &Sql, text: &Sql, json: &Sql, compare_digits: bool) -> Sql {
        sql!(
            if compare_digits {
                "CASE WHEN json_valid({text}) THEN json({text}) = {json} END"
            } else {
                "CASE WHEN json_valid({text}) THEN (SELECT count(*) = (SELECT count(*) FROM json_tree({json})) \
                 AND min(CASE WHEN ({node}) IN (SELECT {node} FROM json_tree({json})) THEN 1 ELSE 0 END) \
                 FROM json_tree({text})) END"
            },
            text,
            json,
            node = sql!("fullkey || ' ' || replace(type, 'real', 'integer'), COALESCE(atom, '')"),
        )
    }

    /// `rtrim` would take the blob for text. In hex the marker `80` loses its zero too.
    fn length_to_marker(&self, column: &Sql) -> Sql {
        sql!("(length(rtrim(hex({column}), '0')) + 1) / 2", column)
    }

    fn record_values(&self, text: &Sql, record: SplitOptions) -> ValueRows {
        let sep = self.character(record.sep);
        let mut marked = sql!("replace({text}, {sep}, {mark})", text, sep, mark = sql!(MARK));
        if record.quote {
            marked = sql!(
                r#"CASE WHEN instr({text}, '"') > 0 THEN COALESCE({quick}, {outside}) ELSE {marked} END"#,
                text,
                marked,
                quick = mark_between_quotes(text, record),
                outside = mark_outside_quotes(&split(&marked), record),
            );
        }
        unquoted(self, &sql!("{fields} AS mpcol_field", fields = split(&marked)), record)
    }

    fn json_values(&self, text: &Sql) -> ValueRows {
        ValueRows {
            from: sql!("json_each({text}) AS mpcol_item WHERE 1 = 1", text),
            value: sql!("COALESCE(CAST(mpcol_item.value AS TEXT), 'null')"),
            is_null: sql!("mpcol_item.type = 'null'"),
            position: sql!("(mpcol_item.key + 1)"),
        }
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("json_array_length({text})", text)
    }

    fn is_among(&self, text: &Sql, texts: &[String]) -> Sql {
        sql!("{text} IN (SELECT atom FROM json_each({texts}))", text, texts = json_array(texts))
    }
}
