//! SQL that is valid on both MariaDB and MySQL 8. What stands in `/*M! … */` is for MariaDB alone.

use mpcol_core::pipeline::Align;

use super::{Capacity, Expressions, LiveType, Need, Quirk, Statements, Tables};
use super::{bound_or_null, name_and_length, split_schema};
use crate::ColumnType;
use crate::sql::{Sql, sql};

pub(crate) struct MySql;

/// The bytes that InnoDB allows a key.
const KEY_BYTES: usize = 3072;
/// The most bytes in a character of `utf8mb4`.
const CHARACTER_BYTES: usize = 4;
/// The longest value that gets a `VARCHAR` or `VARBINARY`, which count against the row's size.
const SHORT: usize = 255;
/// The prefixes of `TEXT` and `BLOB`, with the bytes that each holds.
const SIZES: [(&str, usize); 3] = [("tiny", 0xFF), ("", 0xFFFF), ("medium", 0xFF_FFFF)];

impl Statements for MySql {
    fn name(&self) -> &'static str {
        "MySQL"
    }

    fn quote_mark(&self) -> &'static str {
        "`"
    }

    fn default_values(&self) -> &'static str {
        "() VALUES ()"
    }

    fn has_returning(&self) -> bool {
        false
    }

    fn packet_setting(&self) -> Option<&'static str> {
        Some("max_allowed_packet")
    }

    fn stacks_savepoints(&self) -> bool {
        false
    }
}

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
