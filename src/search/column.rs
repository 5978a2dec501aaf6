//! The column that is searched, and SQL for the steps of a read that come before the codec:
//! removing padding, and replacing null-like values.

use mpcol_core::native::{Native, Target};
use mpcol_core::pipeline::{Align, Padding, Spec};
use mpcol_core::stored::{Content, Kind, Raw, Value};

use crate::database::Dialect;
use crate::database::driver::ParamType;
use crate::sql::{Sql, ToSql, sql};
use crate::{ColumnInfo, ColumnType, Encoded};

pub(super) const TRUE: &str = "1 = 1";
pub(super) const FALSE: &str = "1 = 0";
pub(super) const JSON_SPACES: &str = " \t\n\r";

/// A stored value that can mean "no value": NULL, an empty text, or JSON `null`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NullLike {
    Null,
    Empty,
    JsonNull,
}

impl NullLike {
    /// Returns the null-like values that can have a special meaning in this column.
    pub(super) fn all_for(info: &ColumnInfo, target: Target) -> impl Iterator<Item = Self> {
        let is_portable = info.spec.native_in(target).is_none();
        let is_json = is_portable && info.spec.content() == Content::Json;
        let may_be_empty = is_portable && info.spec.options.or_default && !is_integer(info);
        [Some(Self::Null), may_be_empty.then_some(Self::Empty), is_json.then_some(Self::JsonNull)]
            .into_iter()
            .flatten()
    }

    pub(super) fn raw(self) -> Raw<'static> {
        match self {
            Self::Null => Raw::Null,
            Self::Empty => Raw::Text(""),
            Self::JsonNull => Raw::Text("null"),
        }
    }
}

/// Returns whether the field is an integer with no codec, which sqlx reads.
pub(super) fn is_integer(info: &ColumnInfo) -> bool {
    info.codec().is_none() && matches!(info.column_type, Some(ColumnType::Integer { .. }))
}

/// A column that is searched on one particular database.
pub struct SearchColumn<'a> {
    pub dialect: &'a dyn Dialect,
    pub info: &'a ColumnInfo,
    pub spec: &'a Spec,
    pub native: Option<Native>,
    /// The quoted name, qualified with the table or its alias.
    pub name: Sql,
    /// The null-like values that are read as a different value, each with that value's stored form.
    pub null_likes: &'a [(NullLike, Value)],
}

impl<'a> SearchColumn<'a> {
    pub(super) fn new(
        dialect: &'a dyn Dialect,
        target: Target,
        info: &'a ColumnInfo,
        alias: Option<&str>,
        null_likes: &'a [(NullLike, Value)],
    ) -> Self {
        let table =
            alias.map_or_else(|| dialect.quote_table(info.table), |alias| dialect.quote(alias));
        let name = Sql::trusted(format!("{table}.{}", dialect.quote(info.name())));
        Self {
            dialect,
            info,
            spec: &info.spec,
            native: info.spec.native_in(target),
            name,
            null_likes,
        }
    }

    /// Binds a stored value as a parameter.
    pub(super) fn bound(&self, value: &Value) -> Sql {
        let param_type = match value {
            Value::Null => return sql!("NULL"),
            Value::Text(_) => ParamType::Text,
            Value::Integer(_) => ParamType::Integer,
            Value::Bytes(_) => self.native.map_or(ParamType::Bytes, ParamType::Native),
        };
        Encoded::of(value.clone(), param_type).to_sql()
    }

    fn holds_json(&self) -> bool {
        self.spec.content() == Content::Json
    }

    /// Returns SQL for the column as exact text, without its padding.
    pub(super) fn stored_text(&self) -> Sql {
        let dialect = self.dialect;
        let name = &self.name;
        let text = if self.holds_json() { dialect.json_text(name) } else { dialect.text(name) };
        match self.spec.padding() {
            Some(Padding::Fill { fill, align }) => {
                dialect.trim(&text, &dialect.character(fill), align)
            }
            _ => text,
        }
    }

    /// Works like [`stored_text`](Self::stored_text), but replaces each null-like value with the
    /// value that it is read as.
    pub(super) fn text(&self) -> Sql {
        if self.null_likes.is_empty() {
            return self.stored_text();
        }
        self.dialect
            .text(&self.replace_null_likes(self.stored_text(), |text| self.dialect.text(&text)))
    }

    /// Returns SQL for the column in its own SQL type, with each null-like value replaced by the
    /// value that it is read as.
    pub(super) fn value(&self) -> Sql {
        self.replace_null_likes(self.name.clone(), |value| value)
    }

    fn replace_null_likes(&self, stored: Sql, convert: impl Fn(Sql) -> Sql) -> Sql {
        if self.null_likes.is_empty() {
            return stored;
        }
        let cases = self.null_likes.iter().map(|(null_like, value)| {
            sql!(
                "WHEN {is} THEN {value}",
                is = self.is(*null_like),
                value = convert(self.bound(value))
            )
        });
        sql!("(CASE {cases} ELSE {stored} END)", cases = Sql::join_all(cases, " "), stored)
    }

    /// Returns SQL that is true if the column holds this null-like value. The result is never NULL.
    pub(super) fn is(&self, null_like: NullLike) -> Sql {
        let dialect = self.dialect;
        let name = &self.name;
        let condition = match null_like {
            NullLike::Null => return sql!("{name} IS NULL", name),
            NullLike::Empty if self.spec.stored() != Kind::Text => {
                dialect.holds_empty_text(name).unwrap_or_else(|| sql!(FALSE))
            }
            NullLike::Empty if self.spec.options.pad || self.holds_json() => {
                sql!("length({text}) = 0", text = self.stored_text())
            }
            NullLike::Empty => dialect.text_equals(name, &sql!("''")),
            NullLike::JsonNull => sql!(
                "substr({json}, 1, 4) = 'null'",
                json = dialect.strip(&self.stored_text(), JSON_SPACES, Align::Right)
            ),
        };
        sql!("({name} IS NOT NULL AND {condition})", name, condition)
    }

    /// Returns SQL that is false if the column is read as `None`, and `condition` otherwise.
    pub(super) fn is_some_and(&self, condition: &Sql) -> Sql {
        sql!("{is_some} AND {condition}", is_some = self.is_some(), condition)
    }

    /// Returns SQL that is NULL if the column is read as `None`, and `value` otherwise.
    pub(super) fn if_some(&self, value: &Sql) -> Sql {
        sql!("CASE WHEN {is_some} THEN {value} END", is_some = self.is_some(), value)
    }

    /// Returns SQL that is true unless the column is read as `None`. The result is never NULL.
    fn is_some(&self) -> Sql {
        let value = if self.native.is_none()
            && self.spec.stored() == Kind::Text
            && !self.null_likes.is_empty()
        {
            self.text()
        } else {
            self.value()
        };
        sql!("{value} IS NOT NULL", value)
    }
}
