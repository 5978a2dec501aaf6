//! MySQL's SQL types and catalog.

use mpcol_core::native::Native;

use super::MySql;
use crate::ColumnType;
use crate::database::statements::split_schema;
use crate::database::tables::{
    Capacity, LiveNative, LiveType, Quirk, Requirements, Tables, name_and_numbers,
};
use crate::sql::{Sql, sql};

/// The maximum size of a key in InnoDB, in bytes.
const MAX_KEY_BYTES: usize = 3072;
/// The maximum size of a `utf8mb4` character, in bytes.
const MAX_CHARACTER_BYTES: usize = 4;
/// The maximum length for which a column outside the key becomes a `VARCHAR` or `VARBINARY`. These
/// types count against the size limit of a row.
const MAX_VARCHAR_LEN: usize = 255;
/// The prefixes of `TEXT` and `BLOB`, each with the maximum number of bytes that the type holds.
const SIZES: [(&str, usize); 3] = [("tiny", 0xFF), ("", 0xFFFF), ("medium", 0xFF_FFFF)];

/// Returns a text or binary SQL type with room for one more character or byte than the limit.
///
/// The server truncates a value to its type before a `CHECK` sees it: trailing spaces always, and
/// anything under a non-strict `sql_mode`. With the extra room, a truncated value is still too
/// long, and the `CHECK` refuses it. `unit` is the maximum size of one character in bytes.
fn string_type(
    required: &Requirements,
    varying_type: &str,
    large_type: &str,
    unit: usize,
) -> String {
    let Some(room) = required.max_len.and_then(|max_len| max_len.checked_add(1)) else {
        return format!("LONG{large_type}");
    };
    let fits_key = required.is_key && room.saturating_mul(unit) <= MAX_KEY_BYTES;
    if fits_key || (required.is_indexable && room <= MAX_VARCHAR_LEN + 1) {
        return format!("{varying_type}({room})");
    }
    let fitting = SIZES.iter().skip(1).find(|(_, bytes)| room.saturating_mul(unit) <= *bytes);
    format!("{}{large_type}", fitting.map_or("long", |(prefix, _)| prefix).to_uppercase())
}

fn schema_of(table: &str) -> Sql {
    split_schema(table).0.map_or_else(|| sql!("DATABASE()"), Sql::bound)
}

/// Returns SQL that is true if the catalog row with the alias `t` describes this table.
fn is_row_of_table(table: &str) -> Sql {
    let schema = schema_of(table);
    let name = Sql::bound(split_schema(table).1);
    sql!("t.table_schema = {schema} AND t.table_name = {name}", schema, name)
}

impl Tables for MySql {
    fn type_name(&self, required: &Requirements) -> String {
        if let Some(Native::Geometry(shape, srid)) = required.native {
            return format!(
                "{} /*M! REF_SYSTEM_ID={srid} */ /*!80003 SRID {srid} */",
                shape.to_uppercase()
            );
        }
        match required.column_type {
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
            // MySQL's `JSON` type normalizes values, and MariaDB's refuses deeply nested ones.
            ColumnType::Text | ColumnType::Json | ColumnType::Array(_) => {
                return string_type(required, "VARCHAR", "TEXT", MAX_CHARACTER_BYTES);
            }
            ColumnType::Binary => return string_type(required, "VARBINARY", "BLOB", 1),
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

    /// The database's default may be `latin1`, and is usually case-insensitive.
    fn table_options(&self) -> &'static str {
        " DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin"
    }

    fn key_capacity(&self, keys: usize, is_text: bool) -> Option<usize> {
        Some(
            (MAX_KEY_BYTES / keys.max(1) / if is_text { MAX_CHARACTER_BYTES } else { 1 })
                .saturating_sub(1),
        )
    }

    fn has_length_in_bytes(&self) -> bool {
        true
    }

    fn is_too_long_for_key(&self, types: &[LiveType]) -> bool {
        let bytes = types.iter().map(|live| match (live.column_type, live.capacity) {
            (_, Some(Capacity::Characters(length))) => length.saturating_mul(MAX_CHARACTER_BYTES),
            (Some(ColumnType::Binary), Some(Capacity::Bytes(length))) => length,
            // No `TEXT` or `BLOB` can be a key.
            (Some(ColumnType::Text | ColumnType::Binary), _) => usize::MAX,
            (Some(ColumnType::Decimal), _) => 32,
            _ => 8,
        });
        bytes.fold(0, usize::saturating_add) > MAX_KEY_BYTES
    }

    fn max_json_depth(&self) -> Option<usize> {
        Some(31)
    }

    fn allows_computed_not_null(&self) -> bool {
        false
    }

    /// MariaDB opens every table on the server to fill `geometry_columns`, so the query reads that
    /// view only for geometry columns.
    fn columns(&self, table: &str) -> Sql {
        sql!(
            "SELECT CAST(column_name AS CHAR), \
             CAST(CONCAT_WS(' srid ', column_type, NULLIF(/*!80003 srs_id */ /*M! \
             IF(data_type REGEXP '^(multi|geom)|^(point|linestring|polygon)$', (SELECT max(g.srid) \
             FROM information_schema.geometry_columns g WHERE g.g_table_schema = t.table_schema \
             AND g.g_table_name = t.table_name AND g.g_geometry_column = t.column_name), 0) */, 0)) AS CHAR), \
             CAST(character_set_name AS CHAR), \
             CAST(CONCAT_WS(' ', IF(is_nullable = 'YES', 'nullable', NULL), \
             IF(column_default <> 'NULL', 'default', NULL), IF(extra LIKE '%auto_increment%', 'numbered serial', NULL), \
             IF(extra LIKE '%on update%', 'stamped', NULL), \
             IF(extra LIKE '% GENERATED%' OR extra LIKE 'ROW %', 'computed', NULL), \
             IF(extra LIKE '%INVISIBLE%', 'invisible', NULL)) AS CHAR) \
             FROM information_schema.columns t WHERE {is_ours} ORDER BY ordinal_position",
            is_ours = is_row_of_table(table),
        )
    }

    fn checks(&self, table: &str) -> Sql {
        sql!(
            "SELECT CAST(k.check_clause AS CHAR), NULL FROM information_schema.table_constraints t \
             JOIN information_schema.check_constraints k ON k.constraint_name = t.constraint_name \
             /*M! AND k.table_name = t.table_name */ WHERE {is_ours} AND k.constraint_schema = {schema}",
            is_ours = is_row_of_table(table),
            schema = schema_of(table),
        )
    }

    /// With a join in place of the subquery, MariaDB would open every table on the server.
    fn unique_indexes(&self, table: &str) -> Sql {
        sql!(
            "SELECT CAST(t.index_name AS CHAR), CAST(t.column_name AS CHAR), CAST(CASE \
             WHEN t.sub_part IS NOT NULL THEN CONCAT('a prefix of ', t.sub_part) \
             ELSE (SELECT CONCAT('the collation ', c.collation_name) FROM information_schema.columns c \
             WHERE c.table_schema = {schema} AND c.table_name = {name} AND c.column_name = t.column_name \
             AND RIGHT(c.collation_name, 4) <> '_bin') END AS CHAR), NULL \
             FROM information_schema.statistics t WHERE {is_ours} AND t.non_unique = 0 ORDER BY t.seq_in_index",
            is_ours = is_row_of_table(table),
            schema = schema_of(table),
            name = Sql::bound(split_schema(table).1),
        )
    }

    /// The catalog does not list the tables that a view uses, so the query looks for their names in
    /// the view's definition.
    fn write_rules(&self, table: &str) -> Sql {
        sql!(
            "SELECT 'trigger', CAST(trigger_name AS CHAR), CAST(CONCAT(action_timing, ' ', event_manipulation) AS CHAR), \
             CAST(action_statement AS CHAR) FROM information_schema.triggers \
             WHERE event_object_schema = {schema} AND event_object_table = {name} \
             UNION ALL SELECT 'engine', CAST(t.engine AS CHAR), '', '' FROM information_schema.tables t \
             WHERE {is_ours} AND t.engine IN ({engines}) \
             UNION ALL SELECT 'complex view', '', '', '' FROM information_schema.views t \
             WHERE {is_ours} AND t.is_updatable = 'NO' \
             UNION ALL SELECT 'engine', (SELECT CAST(max(b.engine) AS CHAR) FROM information_schema.tables b \
             WHERE b.table_schema = {schema} AND b.engine IN ({engines}) \
             AND LOCATE(CAST(CONCAT('.`', b.table_name, '`') AS BINARY), CAST(t.view_definition AS BINARY))), '', '' \
             FROM information_schema.views t WHERE {is_ours}",
            is_ours = is_row_of_table(table),
            schema = schema_of(table),
            name = Sql::bound(split_schema(table).1),
            engines =
                sql!("SELECT engine FROM information_schema.engines WHERE transactions = 'NO'"),
        )
    }

    fn parse_type(&self, declared: &str) -> LiveType {
        let (name, length, scale) = name_and_numbers(declared);
        let integer = |bits| LiveType::integer(bits, !declared.contains("unsigned"));
        let fraction = |column_type, precision: Option<usize>| LiveType {
            capacity: precision.map(|precision| Capacity::digits(precision, scale)),
            quirk: declared.contains("unsigned").then_some(Quirk::Unsigned),
            ..LiveType::of(column_type)
        };
        let time = |column_type| {
            LiveType::of(column_type)
                .with_capacity(Some(Capacity::SecondDigits(length.unwrap_or(0))))
        };
        let text = LiveType::of(ColumnType::Text);
        let binary = LiveType::of(ColumnType::Binary);
        let sized = |live: LiveType, prefix: &str| {
            live.with_capacity(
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
            "float" => fraction(ColumnType::Float, scale.and(length)),
            "double" | "real" => fraction(ColumnType::Double, scale.and(length)),
            "decimal" | "numeric" => fraction(ColumnType::Decimal, length.or(Some(10))),
            "enum" => LiveType::default().with(Quirk::Enum),
            "set" => LiveType::default().with(Quirk::Set),
            "varchar" => text.with_capacity(length.map(Capacity::Characters)),
            "char" => text
                .with_capacity(Some(Capacity::Characters(length.unwrap_or(1))))
                .with(Quirk::PadsAndStrips),
            "varbinary" => binary.with_capacity(length.map(Capacity::Bytes)),
            "binary" => {
                binary.with_capacity(Some(Capacity::Bytes(length.unwrap_or(1)))).with(Quirk::Pads)
            }
            "json" => LiveType::of(ColumnType::Json).with(Quirk::RoundsFloats),
            "vector" => LiveType::native(LiveNative::Vector { is_half: false, dimensions: length }),
            "geometry" | "point" | "linestring" | "multipoint" | "polygon" | "multilinestring"
            | "multipolygon" | "geometrycollection" | "geomcollection" => {
                LiveType::native(LiveNative::geometry(
                    name,
                    declared.rsplit([' ', '=']).next().unwrap_or_default(),
                    false,
                ))
            }
            "date" => LiveType::of(ColumnType::Date),
            "time" => time(ColumnType::Time),
            "datetime" => time(ColumnType::DateTime),
            "timestamp" => time(ColumnType::Timestamp).with(Quirk::UnixTime),
            _ => match (name.strip_suffix("text"), name.strip_suffix("blob")) {
                (Some(prefix), _) => sized(text, prefix),
                (_, Some(prefix)) => sized(binary, prefix),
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

    fn is_known_to_any(&self, declared: &str) -> bool {
        let name = name_and_numbers(declared).0;
        ["smallint", "int", "bigint", "float", "double", "enum", "set"].contains(&name)
            || ["char", "binary", "text", "blob"].iter().any(|end| name.ends_with(end))
    }
}
