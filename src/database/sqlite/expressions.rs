//! The SQL expressions from which searches are built on SQLite.
//!
//! SQLite has no function that splits a text, so a record is split in three steps. In the examples
//! of this file the separator is `;`, and `|` shows a [`MARK`].
//!
//! ```text
//! the record                       a;"b;c";d
//! 1. mark the real separators      a|"b;c"|d               mark_between_quotes
//! 2. split at the marks            a    "b;c"    d         split
//! 3. remove the quotes             a    b;c      d         values_from_fields
//! ```
//!
//! If the record has no quote, step 1 is one `replace`. If a quote appears in an unusual position,
//! step 1 falls back to [`mark_outside_quotes`].

use super::Sqlite;
use crate::database::expressions::{
    Expressions, SplitOptions, ValueRows, json_array, literal_or, values_from_fields,
};
use crate::sql::{Sql, sql};

/// SQL for the two characters, `x` and NUL, that mark where a text will be split. No stored text
/// contains NUL. The `x` is needed once the text is a JSON string: a mark becomes `x\u0000`,
/// whereas a real backslash before `u0000` is doubled and therefore does not match.
const MARK: &str = "('x' || char(0))";

/// Returns a subquery with one row for each piece of text between the marks. Its columns are
/// `place`, which counts from 1, and `field`. A NULL text has no rows.
///
/// A recursive query would take quadratic time. Instead, the text becomes a JSON string, and one
/// `replace` turns that string into an array:
///
/// ```text
/// marked           a|"b;c"|d
/// json_quote       "ax\u0000\"b;c\"x\u0000d"
/// replace, [ ]     ["a","\"b;c\"","d"]
/// json_each        (1, a)   (2, "b;c")   (3, d)
/// ```
fn split(marked: &Sql) -> Sql {
    sql!(
        r#"(SELECT key + 1 AS place, atom AS field FROM json_each('[' || replace(NULLIF(json_quote({marked}), 'null'), 'x\u0000', '","') || ']'))"#,
        marked
    )
}

/// Returns SQL that replaces each separator outside quotes with a mark. This is the fast path: the
/// result is NULL unless quotes only enclose whole values.
///
/// The text is split at its quotes, so the pieces are alternately outside and inside quotes. Only
/// the pieces outside are marked, and then all are joined again:
///
/// ```text
/// text                 a;"b;c";d
/// split at quotes      (1, a;)   (2, b;c)   (3, ;d)
/// mark odd pieces      (1, a|)   (2, b;c)   (3, |d)
/// join with quotes     a|"b;c"|d
/// ```
///
/// An empty piece counts as inside, because a doubled quote produces one. The result is NULL if the
/// number of quotes is odd, or if a piece outside quotes has no separator next to a quote. For
/// example, `5";"b;c";d` results in NULL.
fn mark_between_quotes(text: &Sql, options: SplitOptions) -> Sql {
    let sep = Sqlite.character(options.sep);
    let with_leading_sep = sql!("(CASE place WHEN 1 THEN {sep} || field ELSE field END)", sep);
    sql!(
        "(SELECT CASE WHEN max(place) % 2 = 1 \
         AND min(CASE WHEN {is_inside} THEN 1 ELSE substr({bare}, 1, 1) = {sep} END) \
         AND COALESCE(min(CASE WHEN NOT {is_inside} AND substr({bare}, -1) <> {sep} THEN place END) = max(place), 1) \
         THEN group_concat(CASE WHEN {is_inside} THEN field ELSE replace(field, {sep}, {mark}) END, '\"') END \
         FROM {pieces})",
        is_inside = sql!("(place % 2 = 0 OR field = '')"),
        bare = if options.trim {
            Sqlite.strip_both(&with_leading_sep, &options.spaces())
        } else {
            with_leading_sep
        },
        sep,
        mark = sql!(MARK),
        pieces = split(&sql!("replace({text}, '\"', {mark})", text, mark = sql!(MARK))),
    )
}

/// Returns SQL that replaces each separator outside quotes with a mark, in any record. It is
/// several times slower than [`mark_between_quotes`]. `pieces` is the record split at every
/// separator, including the separators inside quotes.
///
/// Only a piece with a quote that is not doubled (`lone`) can open or close a quoted value. Such a
/// piece opens a value if it starts with that quote (`opens`) and the next `lone` piece ends with
/// its own (`is_closed`), unless the piece has just closed a value. A separator is therefore inside
/// quotes if an odd number of `lone` pieces that could open a value have come since the last `lone`
/// piece that could not. `later` counts the `lone` pieces that follow.
///
/// The record `5";"b;c";d` becomes `5"|"b;c"|d`:
///
/// ```text
/// field   lone   opens   closes   is_closed   later   is_inside   followed by
/// 5"      1      0       1        0           2       0           a mark
/// "b      1      1       0        1           1       1           the separator
/// c"      1      0       1        0           0       0           a mark
/// d       0      0       0        0           0       0           nothing
/// ```
fn mark_outside_quotes(pieces: &Sql, options: SplitOptions) -> Sql {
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
        sep = Sqlite.character(options.sep),
        bare = if options.trim { Sqlite.strip_both(&field, &options.spaces()) } else { field },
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
        literal_or(text, || {
            let codes: Vec<_> = text.chars().map(|each| u32::from(each).to_string()).collect();
            format!("char({})", codes.join(", "))
        })
    }

    fn holds_empty_text(&self, column: &Sql) -> Option<Sql> {
        Some(sql!("{column} = ''", column))
    }

    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql {
        let values = Sql::join_all(values.iter().cloned(), ", ");
        sql!("{column} COLLATE BINARY IN ({values})", column, values)
    }

    /// Two JSON documents are equal if they have equal types and scalars at all paths.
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

    /// `rtrim` would treat the blob as text, so this trims its hex form. The marker `80` then loses
    /// its zero too, which the `+ 1` makes up for.
    fn length_without_zeros(&self, column: &Sql) -> Sql {
        sql!("(length(rtrim(hex({column}), '0')) + 1) / 2", column)
    }

    fn record_values(&self, text: &Sql, options: SplitOptions) -> ValueRows {
        let sep = self.character(options.sep);
        let mut marked = sql!("replace({text}, {sep}, {mark})", text, sep, mark = sql!(MARK));
        if options.quote {
            marked = sql!(
                r#"CASE WHEN instr({text}, '"') > 0 THEN COALESCE({fast_path}, {outside}) ELSE {marked} END"#,
                text,
                marked,
                fast_path = mark_between_quotes(text, options),
                outside = mark_outside_quotes(&split(&marked), options),
            );
        }
        values_from_fields(self, &sql!("{fields} AS mpcol_field", fields = split(&marked)), options)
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

    fn is_in_list(&self, text: &Sql, texts: &[String]) -> Sql {
        sql!("{text} IN (SELECT atom FROM json_each({texts}))", text, texts = json_array(texts))
    }
}
