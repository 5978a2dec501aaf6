//! Turns a question into SQL.

use mpcol_core::codec::Family;
use mpcol_core::pipeline::{Padding, Spec};
use mpcol_core::stored::Value;

use super::ability::Needle;
use super::{Question, part};
use crate::dialect::Dialect;
use crate::sql::{Sql, sql};
use crate::{ColumnInfo, Encoded};

const TRUE: &str = "1 = 1";
const FALSE: &str = "1 = 0";

struct Column<'a> {
    dialect: &'a dyn Dialect,
    spec: &'a Spec,
    name: Sql,
    /// Whether NULL reads as an empty value, and not as `None`.
    null_is_empty: bool,
}

pub(super) fn expression(
    dialect: &dyn Dialect,
    info: &ColumnInfo,
    alias: Option<&str>,
    question: &Question,
) -> Sql {
    let table = alias.map_or_else(|| dialect.quote_table(info.table), |alias| dialect.quote(alias));
    let column = Column {
        dialect,
        spec: &info.spec,
        name: Sql::trusted(format!("{table}.{}", dialect.quote(info.name()))),
        null_is_empty: info.spec.options.or_default && !info.is_nullable(),
    };
    let answer = match question {
        Question::Equals(value) => column.equals(value.as_ref()),
        Question::Contains { items, needs_all } => column.contains(items, *needs_all),
        Question::Count => dialect.to_bigint(&column.count()),
        Question::Part { key, or_first } => part::by_key(dialect, &column.text(), key, *or_first),
    };
    sql!("({answer})", answer)
}

/// Joins conditions as a balanced tree, since SQLite limits an expression's depth to 1000.
fn combine(conditions: &[Sql], needs_all: bool) -> Sql {
    match conditions {
        [] => sql!(if needs_all { TRUE } else { FALSE }),
        [only] => sql!("({only})", only),
        _ => {
            let (left, right) = conditions.split_at(conditions.len() / 2);
            let (left, right) = (combine(left, needs_all), combine(right, needs_all));
            sql!(
                if needs_all { "({left} AND {right})" } else { "({left} OR {right})" },
                left,
                right
            )
        }
    }
}

impl Column<'_> {
    /// The column as exact text, without its padding.
    fn text(&self) -> Sql {
        let text = self.dialect.text(&self.name);
        match self.spec.padding() {
            Some(Padding::Fill { fill, align }) => {
                self.dialect.trim(&text, &self.dialect.character(fill), align)
            }
            _ => text,
        }
    }

    /// The column as a JSON array, or NULL for the other things that read as no value.
    fn json_array(&self) -> Sql {
        sql!("NULLIF(NULLIF({text}, ''), 'null')", text = self.text())
    }

    /// A condition that is false for NULL, and never NULL itself, so that `NOT` turns it round.
    fn unless_null(&self, condition: Sql) -> Sql {
        sql!("{name} IS NOT NULL AND {condition}", name = self.name, condition)
    }

    fn equals(&self, value: Option<&Value>) -> Sql {
        let (dialect, name) = (self.dialect, &self.name);
        self.unless_null(match value {
            None => return sql!(FALSE),
            Some(Value::Null) => return sql!("{name} IS NULL", name),
            Some(Value::Text(text)) => match Sql::bound(text) {
                text if self.spec.options.pad => dialect.text_equals(&self.text(), &text),
                json if self.spec.is_json() => {
                    dialect.json_equals(name, &json, self.spec.options.jsonb)
                }
                text => dialect.text_equals(name, &text),
            },
            Some(Value::Integer(integer)) => {
                sql!("{name} = {value}", name, value = Encoded::integer(*integer))
            }
            Some(Value::Bytes(bytes)) => {
                sql!("{name} = {value}", name, value = Encoded::bytes(bytes.clone()))
            }
        })
    }

    fn contains(&self, items: &[Option<Needle>], needs_all: bool) -> Sql {
        if items.is_empty() && self.null_is_empty {
            return combine(&[], needs_all);
        }
        let found = items.iter().map(|item| match item {
            None => sql!(FALSE),
            Some(Needle::Delimited(item)) => self.record_contains(item),
            Some(Needle::Json(item)) => self.json_contains(item),
            Some(Needle::Bits(bits)) => {
                sql!("(~{name} & {bits}) = 0", name = self.name, bits = Encoded::integer(*bits))
            }
        });
        self.unless_null(combine(&found.collect::<Vec<_>>(), needs_all))
    }

    fn record_contains(&self, item: &str) -> Sql {
        let (dialect, options, text) = (self.dialect, &self.spec.options, self.text());
        let sep = dialect.character(options.sep);
        // The values, each with a separator after it.
        let values = if options.counted {
            sql!("substr({text}, {end} + 1)", text, end = dialect.position(&text, &sep))
        } else {
            dialect.concat(&[&text, &sep])
        };
        if options.quote {
            return dialect.if_anywhere(
                &text,
                item,
                &dialect.record_contains(&values, options.sep, item),
            );
        }
        let needle = Sql::bound(format!("{0}{item}{0}", options.sep));
        let at = dialect.position(&dialect.concat(&[&sep, &values]), &needle);
        sql!("length({text}) > 0 AND {at} > 0", text, at)
    }

    fn json_contains(&self, item: &str) -> Sql {
        let dialect = self.dialect;
        if let Some(indexed) =
            dialect.jsonb_contains(&self.name, item).filter(|_| self.spec.options.jsonb)
        {
            return indexed;
        }
        let found = if item.starts_with('"') {
            dialect.json_contains_string(&self.json_array(), item)
        } else {
            // By its spelling, as SQLite and MariaDB compare large integers as floats.
            let commas = sql!(
                "replace(replace(replace({text}, '[', ','), ']', ','), ' ', '')",
                text = self.text()
            );
            sql!("{at} > 0", at = dialect.position(&commas, &Sql::bound(format!(",{item},"))))
        };
        sql!("COALESCE({found}, 1 = 0)", found)
    }

    fn count(&self) -> Sql {
        let count = match self.spec.shape.family {
            Family::Delimited { parts, .. } => self.record_count(parts),
            Family::Json(_) => self.dialect.json_length(&self.json_array()),
            _ => self.packed_count(),
        };
        if self.null_is_empty { sql!("COALESCE({count}, 0)", count) } else { count }
    }

    fn record_count(&self, parts: usize) -> Sql {
        let (dialect, options, text) = (self.dialect, &self.spec.options, self.text());
        let count = if options.counted {
            let end = dialect.position(&text, &dialect.character(options.sep));
            dialect.to_bigint(&sql!("substr({text}, 1, NULLIF({end}, 0) - 1)", text, end))
        } else {
            let separators = dialect.count_separators(&text, options.sep, options.quote);
            dialect.divide(&sql!("{separators} + 1", separators), parts)
        };
        sql!(
            "CASE WHEN length({text}) = 0 THEN 0 WHEN length({text}) > 0 THEN {count} END",
            text,
            count
        )
    }

    fn packed_count(&self) -> Sql {
        let name = &self.name;
        let length = match self.spec.padding() {
            Some(Padding::Zeros { size }) => sql!("{size}", size),
            Some(_) => sql!("{length} - 1", length = self.dialect.length_to_marker(name)),
            None => sql!("length({name})", name),
        };
        let items = sql!("{length} - {header}", length, header = self.spec.header_len());
        let count = self.dialect.divide(&items, self.spec.item_len());
        sql!("CASE WHEN {name} IS NOT NULL THEN {count} END", name, count)
    }
}
