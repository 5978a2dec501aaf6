//! SQLite's column types and catalog.

use super::Sqlite;
use crate::ColumnType;
use crate::dialect::statements::{Statements, split_schema};
use crate::dialect::tables::{LiveType, Need, Quirk, Tables, bound_or_null, name_and_length};
use crate::sql::{Sql, sql};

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
