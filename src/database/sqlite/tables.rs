//! SQLite's SQL types and catalog.

use super::Sqlite;
use crate::ColumnType;
use crate::database::statements::{Statements, split_schema};
use crate::database::tables::{LiveType, Quirk, Requirements, Tables, name_and_numbers};
use crate::sql::{Sql, sql};

/// Returns SQL that is true for the row of `pragma_table_xinfo` whose column is the rowid.
///
/// An `INTEGER` column that is the whole primary key is the rowid, unless the key has an index of
/// its own. It has one in a table `WITHOUT ROWID`, and if it is declared as `PRIMARY KEY DESC`.
fn is_row_id(table: &str) -> Sql {
    sql!(
        "(pk AND upper(type) = 'INTEGER' AND max(pk) OVER () = 1 \
         AND NOT EXISTS (SELECT 1 FROM pragma_index_list({arguments}) WHERE origin = 'pk'))",
        arguments = table_arguments(table),
    )
}

/// Returns the arguments for a pragma function: `name`, and the schema of `table` if it has one.
fn pragma_arguments(name: Sql, table: &str) -> Sql {
    match split_schema(table) {
        (Some(schema), _) => sql!("{name}, {schema}", name, schema = Sql::bound(schema)),
        (None, _) => name,
    }
}

/// Returns the arguments for a pragma function that describes `table`.
fn table_arguments(table: &str) -> Sql {
    pragma_arguments(Sql::bound(split_schema(table).1), table)
}

impl Tables for Sqlite {
    fn type_name(&self, required: &Requirements) -> String {
        match required.column_type {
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

    /// Without `AUTOINCREMENT`, SQLite reuses the key of the last row after that row is deleted.
    fn identity_in_key(&self) -> &'static str {
        " AUTOINCREMENT"
    }

    /// `length` stops counting at a NUL, so the condition also forbids NUL.
    fn text_check(&self, column: &str, max_len: usize) -> String {
        format!("length({column}) <= {max_len} AND instr({column}, char(0)) = 0")
    }

    fn columns(&self, table: &str) -> Sql {
        // The rowid is never NULL, even if its column is not declared `NOT NULL`.
        sql!(
            "SELECT name, type || '', NULL, iif(\"notnull\" OR {is_id}, '', 'nullable ') \
             || iif(upper(dflt_value) <> 'NULL' OR {is_id}, 'default ', '') \
             || CASE hidden WHEN 0 THEN '' WHEN 1 THEN 'invisible ' ELSE 'computed ' END \
             || iif({is_id}, 'serial ', '') \
             || COALESCE((SELECT iif(strict, 'strict', type) FROM pragma_table_list({name}) WHERE schema = {schema}), '') \
             FROM pragma_table_xinfo({arguments})",
            is_id = is_row_id(table),
            name = Sql::bound(split_schema(table).1),
            schema = Sql::bound(split_schema(table).0.unwrap_or("main")),
            arguments = table_arguments(table),
        )
    }

    fn checks(&self, table: &str) -> Sql {
        let (schema, table) = split_schema(table);
        sql!(
            "SELECT sql, NULL FROM {schema}.sqlite_master WHERE name = {table} COLLATE NOCASE AND type = 'table'",
            schema = Sql::trusted(self.quote(schema.unwrap_or("main"))),
            table = Sql::bound(table),
        )
    }

    /// The rowid has no entry in the list of indexes, so the second `SELECT` adds one.
    fn unique_indexes(&self, table: &str) -> Sql {
        sql!(
            "SELECT i.name, c.name, 'the collation ' || NULLIF(upper(c.coll), 'BINARY'), NULL \
             FROM pragma_index_list({arguments}) i, pragma_index_xinfo({index}) c \
             WHERE i.\"unique\" AND NOT i.partial AND c.key \
             UNION ALL SELECT '', name, NULL, NULL \
             FROM (SELECT name, {is_id} AS is_id FROM pragma_table_xinfo({arguments})) WHERE is_id",
            arguments = table_arguments(table),
            index = pragma_arguments(sql!("i.name"), table),
            is_id = is_row_id(table),
        )
    }

    fn write_rules(&self, table: &str) -> Sql {
        let (schema, table) = split_schema(table);
        sql!(
            "SELECT type, name, sql, sql FROM (SELECT * FROM {schema}.sqlite_master \
             UNION ALL SELECT * FROM temp.sqlite_master) WHERE tbl_name = {table} COLLATE NOCASE",
            schema = Sql::trusted(self.quote(schema.unwrap_or("main"))),
            table = Sql::bound(table),
        )
    }

    /// Follows SQLite's rules for type affinity, in their order. SQLite ignores declared lengths.
    fn parse_type(&self, declared: &str) -> LiveType {
        let has = |parts: &[&str]| parts.iter().any(|part| declared.contains(part));
        let numeric = match name_and_numbers(declared).0 {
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

    fn has_dynamic_typing(&self) -> bool {
        true
    }

    fn is_known_to_any(&self, declared: &str) -> bool {
        !["bool", "boolean", "date", "time", "datetime", "timestamp"].contains(&declared)
    }
}
