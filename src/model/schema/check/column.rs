//! Compares one live column with its field.

use mpcol_core::pipeline::Spec;
use mpcol_core::stored::{Content, Kind};

use super::bounds::{CheckBounds, LengthRange};
use super::live::{ColumnFlag, LiveColumn, LiveTable};
use crate::database::tables::Requirements;
use crate::model::Table;
use crate::model::schema::create;
use crate::model::schema::definition::ColumnDefinition;
use crate::{ColumnInfo, ColumnType};

/// The character sets that hold every character.
const UNICODE: [&str; 7] = ["utf8mb4", "utf16", "utf16le", "utf32", "gb18030", "binary", "UTF8"];

/// A field and its live column. Each check returns the message of a mismatch, or `None`.
pub(super) struct ColumnComparison<'a> {
    pub table: &'a LiveTable,
    pub live: &'a LiveColumn,
    pub column: &'a ColumnInfo,
    pub spec: &'a Spec,
    /// The type that `create_table` would declare.
    pub fix: String,
    /// The SQL type that the model names explicitly, usually with `sql_type`. The user chose it, so
    /// what it loses is not reported.
    explicit_type: Option<ColumnDefinition<'a>>,
}

impl<'a> ColumnComparison<'a> {
    pub(super) fn mismatches(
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
        let explicit_type = named.map(ColumnDefinition::new);
        let this = Self { table, live, column, spec: &column.spec, fix, explicit_type };
        let constraints = this
            .generated_mismatch()
            .or_else(|| this.nullability())
            .filter(|_| !table.is_virtual());
        let of_column = [this.character_set(), this.missing_from_select(), constraints];
        required
            .map(|required| this.value_mismatches(&required))
            .into_iter()
            .flatten()
            .chain(of_column)
            .flatten()
            .collect()
    }

    /// Returns whether the explicit SQL type has one of these keywords.
    fn explicit_type_has(&self, words: &[&str]) -> bool {
        self.explicit_type.as_ref().is_some_and(|explicit_type| explicit_type.has_keyword(words))
    }

    /// Checks that the column's SQL type and `CHECK`s accept and keep every value of the field.
    fn value_mismatches(&self, required: &Requirements) -> [Option<String>; 3] {
        let live_type = self
            .explicit_type
            .as_ref()
            .map(|explicit_type| explicit_type.live_type(self.table.dialect));
        // MariaDB shows its `JSON` as a text with a `CHECK`.
        if live_type == Some(self.live.live_type)
            || (self.live.bounds.is_json && self.explicit_type_has(&["json"]))
        {
            return [self.refused_by_check(required), None, None];
        }
        // The enum's variant names are not known, so any text column is assumed to hold them.
        if self.column.is_inferred_enum()
            && self.live.live_type.column_type == Some(ColumnType::Text)
        {
            return [None, None, None];
        }
        match self.wrong_native_type(required).unwrap_or_else(|| self.wrong_type(required)) {
            Some(mismatch) => [Some(mismatch), None, None],
            None => [
                self.too_narrow(required).or_else(|| self.refused_by_check(required)),
                self.wrong_padding(required),
                self.refused_by_json_check(),
            ],
        }
    }

    /// Reports a `CHECK` that refuses values that the model allows. A limit that the field's own
    /// `sql_type` declares is not reported.
    fn refused_by_check(&self, required: &Requirements) -> Option<String> {
        let bounds = self.live.bounds;
        let mut modeled = CheckBounds::default();
        let explicit_type =
            self.explicit_type.as_ref().map_or("", |explicit_type| explicit_type.sql);
        modeled.add(self.table.dialect, explicit_type, self.column.name);
        // Limits are compared by value only, because the catalog may show a function under another
        // name.
        let modeled = [modeled.length, modeled.bytes, modeled.items];
        let imposed = |LengthRange { min, max }| LengthRange {
            min: if modeled.iter().any(|modeled| modeled.min == min) { 0 } else { min },
            max: max.filter(|_| modeled.iter().all(|modeled| modeled.max != max)),
        };
        let length = imposed(bounds.length);
        let bytes = imposed(bounds.bytes);
        match required.column_type {
            ColumnType::Text | ColumnType::Json => {
                // A character takes up to four bytes.
                let max = length.max.into_iter().chain(bytes.max.map(|max| max / 4)).min();
                let min = self.too_short(length.min.max(bytes.min), Kind::Text);
                self.too_long(required, max, "its CHECK").or(min)
            }
            ColumnType::Binary | ColumnType::Uuid if bounds.has_no_nul => Some(
                "its CHECK is for text, and refuses a blob with a zero byte; drop it, as the \
                 manual's page on changing a format shows"
                    .into(),
            ),
            ColumnType::Binary | ColumnType::Uuid => {
                let max = length.max.into_iter().chain(bytes.max).min();
                let min = || self.too_short(length.min.max(bytes.min), Kind::Bytes);
                self.too_long(required, max, "its CHECK").or_else(min)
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
                    max_len: Some(longest.len()),
                    ..*required
                };
                self.too_long(&text, length.max, "its CHECK")
            }
        }
    }

    /// Reports a `CHECK` whose minimum length is more than the field's shortest value.
    fn too_short(&self, min: usize, kind: Kind) -> Option<String> {
        let shortest = self.column.fixed_len.unwrap_or_else(|| self.spec.min_stored_len());
        let or = if self.spec.is_countable { ", or raise `min_items`" } else { "" };
        (shortest < min).then(|| {
            format!(
                "its CHECK asks for at least {min} {}s, but the model allows {shortest}; drop \
                 the CHECK{or}",
                kind.unit(),
            )
        })
    }

    /// Reports a `CHECK` on an array's length that is stricter than the model. The `CHECK` counts
    /// array values, and each item has `parts` of them.
    fn refused_items(&self, values: LengthRange, parts: usize) -> Option<String> {
        let allowed =
            LengthRange { min: values.min.div_ceil(parts), max: values.max.map(|max| max / parts) };
        let options = &self.spec.options;
        let fixed = self.spec.shape.fixed_items;
        let (option, side, limit) = match (allowed.max, fixed.or(options.max_items)) {
            (Some(max), modeled) if modeled.is_none_or(|modeled| modeled > max) => {
                ("max_items", "most", max)
            }
            _ if fixed.or(options.min_items).unwrap_or(0) < allowed.min => {
                ("min_items", "least", allowed.min)
            }
            _ => return None,
        };
        Some(format!(
            "its CHECK asks for at {side} {limit} items, but the model does not; drop the CHECK, \
             or set `{option} = {limit}`"
        ))
    }

    /// Reports a `json_valid` `CHECK` that would refuse some values of the field.
    fn refused_by_json_check(&self) -> Option<String> {
        let is_json = self.column.column_type == Some(ColumnType::Json)
            || (self.spec.content() == Content::Json
                && self.spec.options.fill.is_none_or(|fill| fill == ' '));
        match self.table.dialect.max_json_depth() {
            _ if !self.live.bounds.is_json => None,
            _ if !is_json && self.spec.shape.name == "json" => Some(format!(
                "its CHECK accepts only JSON, and the field's options make it something else; declare it {}",
                self.fix,
            )),
            _ if !is_json => Some(
                "its CHECK accepts only JSON, which the field is not; give the field `codec = \"json\"`"
                    .into(),
            ),
            Some(levels) if (self.spec.shape.accepts_nesting)(levels + 1) => Some(format!(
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
        (is_text && !self.explicit_type_has(&["charset", "set"]))
            .then(|| format!("the character set {charset} cannot hold all of Unicode; {fix}"))
    }

    /// Reports a column that sqlx would not find under the field's name in a row of `SELECT *`.
    fn missing_from_select(&self) -> Option<String> {
        let name = &self.live.name;
        if name != self.column.name {
            return Some(format!(
                "the table names the column {name}, and sqlx finds a column by its exact name; add \
                 `rename = {name:?}`"
            ));
        }
        (self.live.has(ColumnFlag::Invisible) && !self.explicit_type_has(&["invisible"])).then(
            || "the column is invisible to `SELECT *`; make it visible, or `skip` the field".into(),
        )
    }

    /// Reports that the model and the table disagree about whether the database generates the
    /// value.
    fn generated_mismatch(&self) -> Option<String> {
        let column = self.column;
        let live = self.live;
        let is_id =
            column.primary_key && matches!(column.column_type, Some(ColumnType::Integer { .. }));
        if column.generated && is_id && live.is_filled_in() && !live.has(ColumnFlag::Serial) {
            return (!self.table.dialect.has_returning() && self.explicit_type.is_none()).then(|| {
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
            "computed, so it accepts no value"
        } else if live.has(ColumnFlag::Numbered) {
            "numbered by the database (AUTO_INCREMENT or an identity), which may replace or refuse \
             a value"
        } else {
            return None;
        };
        (!self.explicit_type_has(&["as", "auto_increment", "serial"])).then(|| {
            format!("the column is {problem}, but the field is written; mark it `generated`")
        })
    }

    fn nullability(&self) -> Option<String> {
        let column = self.column;
        let live = self.live;
        let is_computed =
            live.has(ColumnFlag::Computed) && !self.table.dialect.allows_computed_not_null();
        let message = match (column.nullable, live.has(ColumnFlag::Nullable)) {
            (true, false)
                if !column.generated
                    && !column.primary_key
                    && !self.explicit_type_has(&["not"]) =>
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
