//! The SQL expressions from which searches are built on PostgreSQL.

use super::Postgres;
use crate::database::expressions::{
    Expressions, SplitOptions, ValueRows, json_string, literal_or, values_from_fields,
};
use crate::sql::{Sql, sql};

/// Writes each character as a `\U` escape, which is valid in an `E` string and in a regular
/// expression.
fn escaped(text: &str) -> String {
    text.chars().map(|each| format!(r"\U{:08X}", u32::from(each))).collect()
}

/// Returns SQL that is true if a column has this SQL type, or a domain over it. `COALESCE` turns a
/// domain into its base type.
fn has_type(column: &Sql, name: &'static str) -> Sql {
    sql!("pg_typeof(COALESCE({column}, NULL)) = '{name}'::regtype", column, name = sql!(name))
}

impl Expressions for Postgres {
    fn text(&self, column: &Sql) -> Sql {
        sql!("({column}::text COLLATE \"C\")", column)
    }

    fn character(&self, character: char) -> Sql {
        Sql::trusted(format!("chr({})", u32::from(character)))
    }

    fn literal(&self, text: &str) -> Sql {
        literal_or(text, || format!("E'{}'", escaped(text)))
    }

    fn json_text(&self, column: &Sql) -> Sql {
        self.text(&sql!(
            "(CASE WHEN {is_blob} THEN convert_from({column}::text::bytea, 'UTF8') ELSE {column}::text END)",
            column,
            is_blob = has_type(column, "bytea"),
        ))
    }

    fn strip_both(&self, text: &Sql, characters: &str) -> Sql {
        sql!("btrim({text}, {characters})", text, characters = self.literal(characters))
    }

    fn position(&self, text: &Sql, needle: &Sql) -> Sql {
        sql!("strpos({text}, {needle})", text, needle)
    }

    /// The first comparison can use an index. The second is exact under a case-insensitive
    /// collation.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql {
        sql!("{column} = {value} AND {text} = {value}", column, value, text = self.text(column))
    }

    /// The last comparison is always true. It lowers the planner's estimate, since most of the
    /// values appear in no row, so that the plan is the one for a single value.
    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql {
        let values = Sql::join_all(values.iter().cloned(), ", ");
        sql!(
            "{column} IN ({values}) AND {text} IN ({values}) AND {column} >= (SELECT '')",
            column,
            values,
            text = self.text(column)
        )
    }

    /// `jsonb` normalizes its values, so a `jsonb` column has no original digits to compare.
    fn json_equals(&self, column: &Sql, text: &Sql, json: &Sql, compare_digits: bool) -> Sql {
        let same = sql!("{text}::jsonb = (SELECT {json}::jsonb)", text, json);
        if !compare_digits {
            return same;
        }
        sql!(
            "CASE WHEN {is_jsonb} THEN {same} ELSE regexp_replace({text}, {spaces}, {string}, 'g') = {json} END",
            is_jsonb = has_type(column, "jsonb"),
            same,
            text,
            json,
            spaces = Sql::bound(r#"("(?:[^"\\]|\\.)*")|\s+"#),
            string = self.literal(r"\1"),
        )
    }

    fn length_without_zeros(&self, column: &Sql) -> Sql {
        sql!("length(rtrim({column}, decode('00', 'hex')))", column)
    }

    /// A regular expression finds its longest match, so a field is read as unquoted only if it
    /// cannot be read as quoted.
    fn record_values(&self, text: &Sql, options: SplitOptions) -> ValueRows {
        let sep = self.character(options.sep);
        let mut fields = sql!("(string_to_array({sep} || {text}, {sep}))[2:]", text, sep);
        if options.quote {
            let end = escaped(&options.sep.to_string());
            let spaces = if options.trim {
                format!("[{}]*", escaped(&options.spaces()))
            } else {
                String::new()
            };
            fields = sql!(
                r#"CASE WHEN strpos({text}, '"') = 0 THEN {fields} ELSE ARRAY(SELECT left(mpcol_match[1], -1) FROM regexp_matches({text} || {sep}, {field}, 'g') AS mpcol_match) END"#,
                text,
                fields,
                sep,
                field = Sql::bound(format!(r#"(?:{spaces}"(?:[^"]|"")*"{spaces}|[^{end}]*){end}"#)),
            );
        }
        let table = sql!(
            "pg_catalog.unnest({fields}) WITH ORDINALITY AS mpcol_field (field, place)",
            fields
        );
        values_from_fields(self, &table, options)
    }

    /// The items go through an array, for which the planner expects a tenth as many rows. With the
    /// higher estimate, compiling the query would take longer than running it.
    fn json_values(&self, text: &Sql) -> ValueRows {
        ValueRows {
            from: sql!(
                "pg_catalog.unnest(ARRAY(SELECT json_array_elements_text({text}::json))) \
                 WITH ORDINALITY AS mpcol_item (field, place) WHERE 1 = 1",
                text
            ),
            value: sql!("(COALESCE(mpcol_item.field, 'null') COLLATE \"C\")"),
            is_null: sql!("mpcol_item.field IS NULL"),
            position: sql!("mpcol_item.place"),
        }
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("json_array_length({text}::json)", text)
    }

    /// The texts become the keys of a `jsonb` object, which are sorted, so the lookup is fast under
    /// any plan. The subquery makes the server parse the object only once.
    fn is_in_list(&self, text: &Sql, texts: &[String]) -> Sql {
        let entries: Vec<_> = texts.iter().map(|text| json_string(text) + ":0").collect();
        let object = Sql::bound(format!("{{{}}}", entries.join(",")));
        sql!("jsonb_exists((SELECT {object}::jsonb), {text})", object, text)
    }

    /// Without an index, the planner tests the cheapest condition first. `to_tsvector` never runs,
    /// but it makes this condition look expensive, so that it is tested last.
    fn jsonb_contains(&self, column: &Sql, items: &[&str], needs_all: bool) -> Option<Sql> {
        let array = Sql::bound(format!("[{}]", items.join(",")));
        Some(sql!(
            if needs_all || items.len() == 1 {
                "{column}::jsonb @> {array}::jsonb"
            } else {
                "{column}::jsonb @> ANY (COALESCE(\
                 ARRAY(SELECT jsonb_build_array(jsonb_array_elements({array}::jsonb))), \
                 ARRAY[to_jsonb(to_tsvector('') || to_tsvector('') || to_tsvector(''))]))"
            },
            column,
            array
        ))
    }

    fn part_function(&self, body: &Sql) -> Option<Vec<Sql>> {
        Some(vec![sql!(
            "CREATE OR REPLACE FUNCTION mpcol_part(parts text, part_key text) RETURNS text \
             LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$ SELECT {body} $$",
            body,
        )])
    }
}
