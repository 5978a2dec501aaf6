//! SQLite's SQL. It needs nothing that sqlx's bundled build lacks, such as `REGEXP`.

use super::{Expressions, LiveType, Need, Quirk, Statements, Tables};
use super::{bound_or_null, name_and_length, occurrences, split_schema};
use crate::ColumnType;
use crate::sql::{Sql, sql};

pub(crate) struct Sqlite;

impl Statements for Sqlite {
    fn name(&self) -> &'static str {
        "SQLite"
    }
}

impl Tables for Sqlite {
    fn type_name(&self, need: &Need) -> String {
        match need.column_type {
            ColumnType::Bool => "BOOLEAN",
            ColumnType::Integer { .. } => "INTEGER",
            ColumnType::Float | ColumnType::Double => "REAL",
            // `JSON` and `DECIMAL` would have numeric affinity.
            ColumnType::Text | ColumnType::Json | ColumnType::Decimal | ColumnType::Array(_) => {
                "TEXT"
            }
            ColumnType::Binary | ColumnType::Uuid => "BLOB",
            ColumnType::Date => "DATE",
            ColumnType::Time => "TIME",
            ColumnType::DateTime | ColumnType::Timestamp => "DATETIME",
            ColumnType::Named(name) => name,
        }
        .into()
    }

    fn identity(&self, _: &str) -> String {
        "INTEGER NOT NULL".into()
    }

    /// Without it, the key of a deleted last row is given out again.
    fn identity_in_key(&self) -> &'static str {
        " AUTOINCREMENT"
    }

    /// `length` stops at a NUL.
    fn text_check(&self, column: &str, max_len: usize) -> String {
        format!("length({column}) <= {max_len} AND instr({column}, char(0)) = 0")
    }

    fn catalog(&self, table: &str) -> Sql {
        let (schema, table) = split_schema(table);
        // A lone `INTEGER PRIMARY KEY` is the row's id, which is never NULL.
        sql!(
            "SELECT name, type || '', iif(\"notnull\" OR {is_id}, 'NO', 'YES'), \
             iif(dflt_value IS NOT NULL OR hidden OR {is_id}, 'YES', 'NO'), NULL, \
             (SELECT sql FROM {catalog} WHERE name = {table} COLLATE NOCASE AND type = 'table') \
             FROM pragma_table_xinfo({table}{schema})",
            is_id = sql!("(pk AND upper(type) = 'INTEGER' AND max(pk) OVER () = 1)"),
            catalog =
                Sql::trusted(format!("{}.sqlite_master", self.quote(schema.unwrap_or("main")))),
            table = Sql::bound(table),
            schema = schema
                .map_or_else(Sql::default, |_| sql!(", {schema}", schema = bound_or_null(schema))),
        )
    }

    /// The rules of affinity, in their order. Declared lengths mean nothing.
    fn parse_type(&self, declared: &str) -> LiveType {
        let has = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
        let numeric = match name_and_length(declared).0 {
            _ if has(&["int"]) => LiveType::integer(64, true),
            _ if has(&["char", "clob", "text"]) => return LiveType::of(ColumnType::Text),
            _ if has(&["blob"]) => return LiveType::of(ColumnType::Binary),
            "" | "any" => return LiveType::default().with(Quirk::Untyped),
            _ if has(&["real", "floa", "doub"]) => LiveType::of(ColumnType::Double),
            _ if has(&["binary", "bytea"]) => LiveType::of(ColumnType::Binary),
            "bool" | "boolean" => LiveType::of(ColumnType::Bool),
            "date" | "time" | "datetime" | "timestamp" => LiveType::of(ColumnType::DateTime),
            "numeric" | "decimal" => LiveType::integer(64, true),
            "uuid" => LiveType::of(ColumnType::Uuid),
            _ => LiveType::default(),
        };
        numeric.with(Quirk::NumericAffinity)
    }

    fn is_compatible(&self, wanted: ColumnType, live: ColumnType) -> bool {
        use ColumnType::*;

        match wanted {
            Bool | Integer { .. } => matches!(live, Bool | Integer { .. }),
            Float => live == Double,
            Uuid => matches!(live, Uuid | Binary),
            Date | Time | DateTime | Timestamp => matches!(live, DateTime | Text),
            Json => matches!(live, Text | Binary),
            _ => wanted == live,
        }
    }
}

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
