//! Compares one live column with its field.

use mpcol_core::pipeline::Spec;
use mpcol_core::stored::{Content, Kind};

use super::bounds::{Bounds, Range};
use super::live::{ColumnFlag, LiveColumn, LiveTable};
use crate::database::tables::Requirements;
use crate::model::Table;
use crate::model::schema::create;
use crate::model::schema::definition::Definition;
use crate::{ColumnInfo, ColumnType};

/// The character sets that hold every character.
const UNICODE: [&str; 7] = ["utf8mb4", "utf16", "utf16le", "utf32", "gb18030", "binary", "UTF8"];

pub(super) struct Comparison<'a> {
    pub table: &'a LiveTable,
    pub live: &'a LiveColumn,
    pub column: &'a ColumnInfo,
    pub spec: &'a Spec,
    /// The type that `create_table` would declare.
    pub fix: String,
    /// What the model itself says of the column. That is the user's choice, whatever it loses.
    chosen: Option<Definition<'a>>,
}

impl<'a> Comparison<'a> {
    pub(super) fn findings(
        column: &'a ColumnInfo,
        model: Table,
        table: &'a LiveTable,
    ) -> Vec<String> {
        let dialect = table.dialect;
        let required =
            create::requirements(dialect, column, model.columns, (table.is_any, table.target));
        let named = column.sql_type.or(match column.column_type {
            Some(ColumnType::Named(name)) => Some(name),
            _ => None,
        });
        let right_type = named.map(String::from).or_else(|| Some(dialect.type_name(&required?)));
        let fix = right_type.unwrap_or_else(|| "the field's type".into());
        let Some(live) = table.column(column.name) else {
            return vec![format!(
                "the column is missing; add it as {fix}, or `rename` or `skip` the field"
            )];
        };
        let chosen = named.map(Definition::new);
        let this = Self { table, live, column, spec: &column.spec, fix, chosen };
        let constraints =
            this.filling().or_else(|| this.nullability()).filter(|_| !table.is_virtual());
        let of_column = [this.character_set(), this.unread(), constraints];
        required
            .map(|required| this.of_values(&required))
            .into_iter()
            .flatten()
            .chain(of_column)
            .flatten()
            .collect()
    }

    fn chooses(&self, words: &[&str]) -> bool {
        self.chosen.as_ref().is_some_and(|chosen| chosen.says(words))
    }

    fn of_values(&self, required: &Requirements) -> [Option<String>; 3] {
        let live_type = self.chosen.as_ref().map(|chosen| chosen.live_type(self.table.dialect));
        // MariaDB shows its `JSON` as a text with a `CHECK`.
        if live_type == Some(self.live.live_type)
            || (self.live.bounds.is_json && self.chooses(&["json"]))
        {
            return [self.refused_by_check(required), None, None];
        }
        // The names of an enum are not known, so any text column may hold them.
        if self.column.is_inferred_enum()
            && self.live.live_type.column_type == Some(ColumnType::Text)
        {
            return [None, None, None];
        }
        match self.wrong_native_type(required).unwrap_or_else(|| self.wrong_type(required)) {
            Some(finding) => [Some(finding), None, None],
            None => [
                self.too_narrow(required).or_else(|| self.refused_by_check(required)),
                self.fixed_length(required),
                self.needs_json(),
            ],
        }
    }

    fn refused_by_check(&self, required: &Requirements) -> Option<String> {
        let (bounds, mut own) = (self.live.bounds, Bounds::default());
        let chosen = self.chosen.as_ref().map_or("", |chosen| chosen.sql);
        own.add(self.table.dialect, chosen, self.column.name);
        // A server may show a function under another name.
        let own = [own.length, own.bytes, own.items];
        let imposed = |Range { least, most }| Range {
            least: if own.iter().any(|own| own.least == least) { 0 } else { least },
            most: most.filter(|_| own.iter().all(|own| own.most != most)),
        };
        let (length, bytes) = (imposed(bounds.length), imposed(bounds.bytes));
        match required.column_type {
            ColumnType::Text | ColumnType::Json => {
                // A character takes up to four bytes.
                let most = length.most.into_iter().chain(bytes.most.map(|most| most / 4)).min();
                let least = self.too_short(length.least.max(bytes.least), Kind::Text);
                self.too_long(required, most, "its CHECK").or(least)
            }
            ColumnType::Binary | ColumnType::Uuid if bounds.has_no_nul => Some(
                "its CHECK is for text, and refuses a blob with a zero byte; drop it, as the \
                 manual's page on changing a format shows"
                    .into(),
            ),
            ColumnType::Binary | ColumnType::Uuid => {
                let most = length.most.into_iter().chain(bytes.most).min();
                let least = || self.too_short(length.least.max(bytes.least), Kind::Bytes);
                self.too_long(required, most, "its CHECK").or_else(least)
            }
            ColumnType::Array(_) => self.refused_items(imposed(bounds.items), required.parts),
            // SQLite keeps dates and times as text.
            time => {
                let longest = match time {
                    ColumnType::Date => "2001-12-31",
                    ColumnType::Time => "23:59:00.123456789",
                    ColumnType::DateTime => "2001-12-31 23:59:00.123456789",
                    ColumnType::Timestamp => "2001-12-31T23:59:00.123456789+00:00",
                    _ => return None,
                };
                let text = Requirements {
                    column_type: ColumnType::Text,
                    longest: Some(longest.len()),
                    ..*required
                };
                self.too_long(&text, length.most, "its CHECK")
            }
        }
    }

    fn too_short(&self, least: usize, kind: Kind) -> Option<String> {
        let shortest = self.column.fixed_len.unwrap_or_else(|| self.spec.shortest());
        let or = if self.spec.is_countable { ", or raise `min_items`" } else { "" };
        (shortest < least).then(|| {
            format!(
                "its CHECK asks for at least {least} {}s, but the model allows {shortest}; drop \
                 the CHECK{or}",
                kind.unit(),
            )
        })
    }

    fn refused_items(&self, values: Range, parts: usize) -> Option<String> {
        let allowed = Range {
            least: values.least.div_ceil(parts),
            most: values.most.map(|most| most / parts),
        };
        let (options, fixed) = (&self.spec.options, self.spec.shape.fixed_items);
        let (option, side, limit) = match (allowed.most, fixed.or(options.max_items)) {
            (Some(most), own) if own.is_none_or(|own| own > most) => ("max_items", "most", most),
            _ if fixed.or(options.min_items).unwrap_or(0) < allowed.least => {
                ("min_items", "least", allowed.least)
            }
            _ => return None,
        };
        Some(format!(
            "its CHECK asks for at {side} {limit} items, but the model does not; drop the CHECK, \
             or set `{option} = {limit}`"
        ))
    }

    fn needs_json(&self) -> Option<String> {
        let is_json = self.column.column_type == Some(ColumnType::Json)
            || (self.spec.content() == Content::Json
                && self.spec.options.fill.is_none_or(|fill| fill == ' '));
        match self.table.dialect.json_levels() {
            _ if !self.live.bounds.is_json => None,
            _ if !is_json && self.spec.shape.name == "json" => Some(format!(
                "its CHECK takes only JSON, and the field's options make it something else; declare it {}",
                self.fix,
            )),
            _ if !is_json => Some(
                "its CHECK takes only JSON, which the field is not; give the field `codec = \"json\"`"
                    .into(),
            ),
            Some(levels) if (self.spec.shape.nests)(levels + 1) => Some(format!(
                "its CHECK refuses JSON of more than {levels} levels, which the field can hold; \
                 declare it {}, or accept that with `sql_type = \"JSON\"`",
                self.fix,
            )),
            _ => None,
        }
    }

    fn character_set(&self) -> Option<String> {
        let charset = self.live.charset.as_deref().filter(|charset| !UNICODE.contains(charset))?;
        let is_text =
            matches!(self.live.live_type.column_type, Some(ColumnType::Text | ColumnType::Json));
        let fix = if charset.starts_with(char::is_uppercase) {
            "restore the database into one with ENCODING 'UTF8'"
        } else {
            "convert the column to CHARACTER SET utf8mb4"
        };
        (is_text && !self.chooses(&["charset", "set"]))
            .then(|| format!("the character set {charset} cannot hold all of Unicode; {fix}"))
    }

    /// What keeps a row of `SELECT *` from having the field's name.
    fn unread(&self) -> Option<String> {
        let name = &self.live.name;
        if name != self.column.name {
            return Some(format!(
                "the table spells the name {name}, and sqlx finds a column by its exact name; add \
                 `rename = {name:?}`"
            ));
        }
        (self.live.has(ColumnFlag::Invisible) && !self.chooses(&["invisible"])).then(|| {
            "the column is invisible to `SELECT *`; make it visible, or `skip` the field".into()
        })
    }

    fn filling(&self) -> Option<String> {
        let (column, live) = (self.column, self.live);
        let is_id =
            column.primary_key && matches!(column.column_type, Some(ColumnType::Integer { .. }));
        if column.generated && is_id && live.is_filled_in() && !live.has(ColumnFlag::Serial) {
            return (!self.table.dialect.has_returning() && self.chosen.is_none()).then(|| {
                "the key is not AUTO_INCREMENT, so `insert_returning_id` inserts a row and cannot \
                 return its key; make it AUTO_INCREMENT, or accept that with `sql_type`"
                    .into()
            });
        }
        if column.generated {
            return (!live.is_filled_in() && (column.primary_key || !column.nullable)).then(|| {
                format!(
                    "the field is `generated`, but the column has no default and is not numbered; \
                     give it a DEFAULT, or make it the primary key as {}",
                    self.table.dialect.identity(&self.fix),
                )
            });
        }
        let problem = if live.has(ColumnFlag::Computed) {
            "computed, so it takes no value"
        } else if live.has(ColumnFlag::Numbered) {
            "numbered by the database (AUTO_INCREMENT or an identity), which may replace or refuse \
             a value"
        } else {
            return None;
        };
        (!self.chooses(&["as", "auto_increment", "serial"])).then(|| {
            format!("the column is {problem}, but the field is written; mark it `generated`")
        })
    }

    fn nullability(&self) -> Option<String> {
        let (column, live) = (self.column, self.live);
        let is_computed = live.has(ColumnFlag::Computed) && !self.table.dialect.computes_not_null();
        let message = match (column.nullable, live.has(ColumnFlag::Nullable)) {
            (true, false)
                if !column.generated && !column.primary_key && !self.chooses(&["not"]) =>
            {
                "the column is NOT NULL, but the field is an `Option`; allow NULL, or take the \
                 `Option` off"
            }
            (false, true)
                if !self.spec.options.or_default
                    && !self.spec.defaults_on_error()
                    && !column.is_generic_unknown
                    && !is_computed =>
            {
                "the column is nullable, but the field cannot hold NULL; add NOT NULL, an \
                 `Option` or `or_default`"
            }
            _ => return None,
        };
        Some(message.into())
    }
}
