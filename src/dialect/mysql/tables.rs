//! MySQL's column types and catalog.

use super::MySql;
use crate::ColumnType;
use crate::dialect::statements::split_schema;
use crate::dialect::tables::{
    Capacity, LiveType, Need, Quirk, Tables, bound_or_null, name_and_length,
};
use crate::sql::{Sql, sql};

/// The bytes that InnoDB allows a key.
const KEY_BYTES: usize = 3072;
/// The most bytes in a character of `utf8mb4`.
const CHARACTER_BYTES: usize = 4;
/// The longest value that gets a `VARCHAR` or `VARBINARY`, which count against the row's size.
const SHORT: usize = 255;
/// The prefixes of `TEXT` and `BLOB`, with the bytes that each holds.
const SIZES: [(&str, usize); 3] = [("tiny", 0xFF), ("", 0xFFFF), ("medium", 0xFF_FFFF)];

/// A type with room for one more than the limit. The server cuts trailing spaces, and in a lax
/// `sql_mode` anything, before a `CHECK` sees the value; so the value must still be too long then.
fn string_type(need: &Need, short: &str, long: &str, unit: usize) -> String {
    let Some(room) = need.longest.and_then(|longest| longest.checked_add(1)) else {
        return format!("LONG{long}");
    };
    if need.is_key || (need.is_indexable && room <= SHORT + 1) {
        return format!("{short}({room})");
    }
    let fitting = SIZES.iter().skip(1).find(|(_, bytes)| room.saturating_mul(unit) <= *bytes);
    format!("{}{long}", fitting.map_or("long", |(prefix, _)| prefix).to_uppercase())
}

impl Tables for MySql {
    fn type_name(&self, need: &Need) -> String {
        match need.column_type {
            ColumnType::Bool => "BOOLEAN",
            ColumnType::Integer { bits, signed } => {
                let name = match bits {
                    8 => "TINYINT",
                    16 => "SMALLINT",
                    32 => "INT",
                    _ => "BIGINT",
                };
                return [name, if signed { "" } else { " UNSIGNED" }].concat();
            }
            ColumnType::Float => "FLOAT",
            ColumnType::Double => "DOUBLE",
            ColumnType::Decimal => "DECIMAL(57, 28)",
            // MySQL's own `JSON` respells values, and MariaDB's refuses deep ones.
            ColumnType::Text | ColumnType::Json | ColumnType::Array(_) => {
                return string_type(need, "VARCHAR", "TEXT", CHARACTER_BYTES);
            }
            ColumnType::Binary => return string_type(need, "VARBINARY", "BLOB", 1),
            ColumnType::Uuid => "BINARY(16)",
            ColumnType::Date => "DATE",
            ColumnType::Time => "TIME(6)",
            ColumnType::DateTime | ColumnType::Timestamp => "DATETIME(6)",
            ColumnType::Named(name) => name,
        }
        .into()
    }

    fn identity(&self, type_name: &str) -> String {
        format!("{type_name} NOT NULL AUTO_INCREMENT")
    }

    /// A database's own default may be `latin1`, and is blind to case.
    fn table_options(&self) -> &'static str {
        " DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin"
    }

    fn key_capacity(&self, keys: usize, is_text: bool) -> Option<usize> {
        Some(
            (KEY_BYTES / keys.max(1) / if is_text { CHARACTER_BYTES } else { 1 }).saturating_sub(1),
        )
    }

    fn catalog(&self, table: &str) -> Sql {
        let (schema, table) = split_schema(table);
        sql!(
            "SELECT CAST(column_name AS CHAR), CAST(column_type AS CHAR), CAST(is_nullable AS CHAR), \
             IF(extra <> '' OR NULLIF(column_default, 'NULL') IS NOT NULL, 'YES', 'NO'), \
             CAST(character_set_name AS CHAR), \
             (SELECT CAST(GROUP_CONCAT(k.check_clause) AS CHAR) FROM information_schema.table_constraints t \
             JOIN information_schema.check_constraints k ON k.constraint_schema = t.constraint_schema \
             AND k.constraint_name = t.constraint_name /*M! AND k.table_name = t.table_name */ \
             WHERE t.table_schema = {schema} AND t.table_name = {table} AND k.constraint_schema = {schema} \
             AND INSTR(k.check_clause, c.column_name) > 0) \
             FROM information_schema.columns c WHERE table_schema = {schema} AND table_name = {table}",
            schema = sql!("COALESCE({schema}, DATABASE())", schema = bound_or_null(schema)),
            table = Sql::bound(table),
        )
    }

    fn parse_type(&self, declared: &str) -> LiveType {
        let (name, length) = name_and_length(declared);
        let integer = |bits| LiveType::integer(bits, !declared.contains("unsigned"));
        let (text, binary) = (LiveType::of(ColumnType::Text), LiveType::of(ColumnType::Binary));
        let sized = |live: LiveType, prefix: &str| {
            live.holding(
                SIZES
                    .iter()
                    .find(|(each, _)| *each == prefix)
                    .map(|(_, bytes)| Capacity::Bytes(*bytes)),
            )
        };
        match name {
            "bool" | "boolean" | "tinyint" => integer(8),
            "smallint" => integer(16),
            "mediumint" => integer(24),
            "int" | "integer" => integer(32),
            "bigint" => integer(64),
            "bit" => {
                LiveType::integer(length.and_then(|bits| bits.try_into().ok()).unwrap_or(1), false)
            }
            "float" => LiveType::of(ColumnType::Float),
            "double" | "real" => LiveType::of(ColumnType::Double),
            "decimal" | "numeric" => LiveType::of(ColumnType::Decimal),
            "varchar" => text.holding(length.map(Capacity::Characters)),
            "char" => text
                .holding(Some(Capacity::Characters(length.unwrap_or(1))))
                .with(Quirk::PadsAndStrips),
            "varbinary" => binary.holding(length.map(Capacity::Bytes)),
            "binary" => {
                binary.holding(Some(Capacity::Bytes(length.unwrap_or(1)))).with(Quirk::Pads)
            }
            "json" => LiveType::of(ColumnType::Json).with(Quirk::RoundsFloats),
            "date" => LiveType::of(ColumnType::Date),
            "time" => LiveType::of(ColumnType::Time),
            "datetime" => LiveType::of(ColumnType::DateTime),
            "timestamp" => LiveType::of(ColumnType::Timestamp),
            _ => match (name.strip_suffix("text"), name.strip_suffix("blob")) {
                (Some(prefix), _) => sized(text, prefix),
                (_, Some(prefix)) => sized(binary, prefix),
                // Its geometry types take plain WKB, and misread it.
                _ => LiveType::default(),
            },
        }
    }

    fn is_compatible(&self, wanted: ColumnType, live: ColumnType) -> bool {
        use ColumnType::*;

        match (wanted, live) {
            (Integer { signed, .. }, Integer { signed: is_signed, .. }) => signed == is_signed,
            (Bool, Integer { .. }) | (Float, Double) | (Uuid, Binary) | (Timestamp, DateTime) => {
                true
            }
            (Json, Text | Binary) => true,
            _ => wanted == live,
        }
    }
}
