//! PostgreSQL's pieces of a search.

use super::Postgres;
use crate::dialect::expressions::{Expressions, occurrences};
use crate::sql::{Sql, sql};

impl Expressions for Postgres {
    fn text(&self, column: &Sql) -> Sql {
        sql!("({column}::text COLLATE \"C\")", column)
    }

    fn character(&self, character: char) -> Sql {
        Sql::trusted(format!("chr({})", u32::from(character)))
    }

    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("strpos({text}, {needle})", text, needle)
    }

    /// The first comparison is for an index, and the second for a collation that is case-blind.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql {
        sql!("{column} = {value} AND {text} = {value}", column, value, text = self.text(column))
    }

    /// `jsonb` respells its values, so they are compared as `jsonb`. `json` has no `=` at all.
    fn json_equals(&self, column: &Sql, json: &Sql, is_jsonb: bool) -> Sql {
        if is_jsonb {
            return sql!("{column}::jsonb = {json}::jsonb", column, json);
        }
        sql!(
            "CASE pg_typeof({column}) WHEN 'jsonb'::regtype THEN {text}::jsonb = {json}::jsonb ELSE {text} = {json} END",
            column,
            json,
            text = self.text(column),
        )
    }

    fn length_to_marker(&self, column: &Sql) -> Sql {
        sql!("length(rtrim({column}, decode('00', 'hex')))", column)
    }

    fn count_separators(&self, text: &Sql, sep: char, is_quoted: bool) -> Sql {
        let bare = if is_quoted {
            &sql!(r#"regexp_replace({text}, '"[^"]*"', '', 'g')"#, text)
        } else {
            text
        };
        occurrences(bare, &self.character(sep))
    }

    fn record_contains(&self, text: &Sql, sep: char, item: &str) -> Sql {
        let escaped = format!(r"\U{:08X}", u32::from(sep));
        sql!(
            "EXISTS (SELECT FROM regexp_matches({text}, {value}, 'g') AS mpcol_match WHERE mpcol_match[1] = {item})",
            text,
            value = Sql::bound(format!(r#"(?:"[^"]*"|[^"{escaped}])*{escaped}"#)),
            item = Sql::bound(format!("{item}{sep}")),
        )
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("json_array_length({text}::json)", text)
    }

    fn json_contains_string(&self, text: &Sql, item: &str) -> Sql {
        sql!("{text}::jsonb @> {items}::jsonb", text, items = Sql::bound(format!("[{item}]")))
    }

    fn jsonb_contains(&self, column: &Sql, item: &str) -> Option<Sql> {
        Some(self.json_contains_string(column, item))
    }

    fn part_function(&self, body: &Sql) -> Option<Vec<Sql>> {
        Some(vec![sql!(
            "CREATE OR REPLACE FUNCTION mpcol_part(parts text, part_key text) RETURNS text \
             LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$ SELECT {body} $$",
            body,
        )])
    }
}
