//! Searches under `codec = "json"`.

use mpcol_core::codec::Shape;
use mpcol_core::codec::json::{as_text, as_texts};
use mpcol_core::element::SearchableItem;
use mpcol_core::element::text::TextMatch;
use mpcol_core::list::{self, Countable};
use mpcol_core::pipeline::Align;
use mpcol_core::stored::Value;

use super::ability::{Contains, CountsItems, StandsFor, comparable, has_format};
use super::column::{JSON_SPACES, SearchColumn};
use super::format::{Needle, SearchFormat};
use super::items::{ItemRows, key};
use crate::Error;
use crate::codec::JsonCodec;
use crate::database::expressions::SplitOptions;
use crate::sql::{Sql, sql};

/// The maximum number of items that `contains_all` looks up in an index.
const MAX_INDEXED_ITEMS: usize = 16;

has_format!(JsonCodec => JsonFormat);
comparable!(JsonCodec);

impl<V: Countable + list::Items> CountsItems<V> for JsonCodec {
    fn count_sql(column: &SearchColumn<'_>) -> Sql {
        count(column)
    }
}

impl<V, Q> Contains<V, Q> for JsonCodec
where
    V: Countable + list::Items<Item: SearchableItem + serde::Serialize>,
    Q: StandsFor<V::Item> + ?Sized,
{
    fn needle(_: &Shape, item: &Q) -> Result<Needle, Error> {
        let json = item.with_item(mpcol_core::codec::json::encode)?;
        if json.starts_with(['[', '{']) {
            return Err(Error::custom(
                "serde makes this item an array or an object, which SQL cannot find exactly",
            ));
        }
        Ok(Needle::Json(json, TextMatch::of::<V::Item>()))
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        contains(column, needles, needs_all)
    }
}

pub(super) struct JsonFormat;

impl SearchFormat for JsonFormat {
    fn equals(&self, column: &SearchColumn<'_>, value: &Value) -> Result<Sql, Error> {
        Ok(equals(column, if let Value::Text(json) = value { json } else { "null" }))
    }
}

/// Returns SQL for the JSON without leading white space, or NULL if its first character is not one
/// of `starts`. The database's parser therefore never sees an empty text, on which it would fail.
fn starting_with(column: &SearchColumn<'_>, starts: &str) -> Sql {
    let dialect = column.dialect;
    let json = dialect.strip(&column.text(), &format!("\u{feff}{JSON_SPACES}"), Align::Right);
    let starts = starts.chars().map(|start| dialect.literal(&start.to_string()));
    sql!(
        "(CASE WHEN substr({json}, 1, 1) IN ({starts}) THEN {json} END)",
        json,
        starts = Sql::join_all(starts, ", ")
    )
}

fn array(column: &SearchColumn<'_>) -> Sql {
    starting_with(column, "[")
}

/// Returns the array's items as the database's JSON parser reads them.
fn strings<'a>(column: &SearchColumn<'a>, text_match: TextMatch) -> ItemRows<'a> {
    ItemRows::new(column.dialect, column.dialect.json_values(&array(column)), text_match)
}

/// Returns the items of an array of numbers or booleans, by splitting its text at the commas. The
/// JSON parsers of SQLite and MariaDB would read large integers as floats.
fn scalars<'a>(column: &SearchColumn<'a>, is_numbered: bool) -> ItemRows<'a> {
    let dialect = column.dialect;
    let inside = dialect.strip_both(&column.text(), &format!("\u{feff}[]{JSON_SPACES}"));
    let options =
        SplitOptions { trim: true, skip_empty: true, is_numbered, ..SplitOptions::plain(',') };
    ItemRows::new(dialect, dialect.record_values(&inside, options), TextMatch::Exact)
}

/// Returns SQL that is true if the array contains no string and no other array, so that it can be
/// split at its commas.
fn is_flat(column: &SearchColumn<'_>) -> Sql {
    let inside = sql!("substr({array}, 2)", array = array(column));
    let lacks = |mark| {
        sql!("{at} = 0", at = column.dialect.position(&inside, &column.dialect.literal(mark)))
    };
    Sql::join_all(["\"", "["].map(lacks), " AND ")
}

pub(super) fn count(column: &SearchColumn<'_>) -> Sql {
    if !(column.spec.shape.is_set)() {
        return column.dialect.json_length(&array(column));
    }
    sql!(
        "CASE WHEN {is_flat} THEN {scalars} WHEN {array} IS NOT NULL THEN {others} END",
        is_flat = is_flat(column),
        array = array(column),
        scalars = scalars(column, false).count(true),
        others = strings(column, TextMatch::Exact).count(true),
    )
}

pub(super) fn contains(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
    let mut items = Vec::new();
    let mut texts = Vec::new();
    let mut others = Vec::new();
    let mut text_match = TextMatch::Exact;
    let mut nulls = Vec::new();
    for needle in needles {
        let (Needle::Json(json, item_match) | Needle::Scalar(json, item_match, _)) = needle else {
            continue;
        };
        // Under `json`, serde has its own names for variants, but it reads a UUID as mpcol does.
        let is_name = matches!(needle, Needle::Scalar(_, TextMatch::Names(_), _));
        if (is_name || matches!(item_match, TextMatch::Uuid)) && !column.spec.shape.is_jsonb {
            text_match = *item_match;
        }
        items.push(json.as_str());
        match as_text(json) {
            Some(text) => texts.push(key(&text, text_match)),
            None if json == "null" => nulls = vec![json.clone()],
            None => others.push(json.clone()),
        }
    }
    // JSON `null` and the string "null" have equal values in the rows, so `is_null` separates them.
    let filter_rows = |condition: &'static str, mut items: ItemRows<'_>| {
        let rows = &mut items.rows;
        rows.from = sql!(
            "{from} AND {not}({is_null})",
            from = rows.from,
            not = sql!(condition),
            is_null = rows.is_null
        );
        items.rows
    };
    let dialect = column.dialect;
    let groups = [
        (ItemRows { dialect, rows: filter_rows("NOT ", strings(column, text_match)) }, texts),
        (ItemRows { dialect, rows: filter_rows("", strings(column, TextMatch::Exact)) }, nulls),
        (scalars(column, false), others),
    ];
    let tests = groups.into_iter().filter(|(_, keys)| !keys.is_empty());
    let tests = tests.map(|(items, keys)| items.contains(keys, needs_all));
    let found = Sql::join_all(tests, if needs_all { " AND " } else { " OR " });
    match index_condition(column, &items, needs_all) {
        Some(index_condition)
            if items.len() == 1 || (needs_all && items.len() <= MAX_INDEXED_ITEMS) =>
        {
            index_condition
        }
        Some(index_condition) => sql!("({found}) AND {index_condition}", found, index_condition),
        None => found,
    }
}

/// Returns a condition that can use an index on a `jsonb` column, or `None` for any other column.
/// With `needs_all`, it tests only the first [`MAX_INDEXED_ITEMS`] items.
fn index_condition(column: &SearchColumn<'_>, items: &[&str], needs_all: bool) -> Option<Sql> {
    let items = if needs_all { &items[..items.len().min(MAX_INDEXED_ITEMS)] } else { items };
    let contains = |json: &Sql| column.dialect.jsonb_contains(json, items, needs_all);
    let found = contains(&column.name).filter(|_| column.spec.shape.is_jsonb)?;
    let mut cases = vec![sql!("{name} IS NOT NULL AND {found}", name = column.name, found)];
    for (null_like, read_as) in column.null_likes {
        if let Value::Text(json) = read_as
            && items.iter().any(|item| json.contains(item))
        {
            cases.push(sql!(
                "{is} AND {found}",
                is = column.is(*null_like),
                found = contains(&Sql::bound(json))?
            ));
        }
    }
    Some(sql!("({cases})", cases = Sql::join_all(cases, " OR ")))
}

fn equals(column: &SearchColumn<'_>, json: &str) -> Sql {
    let is_set = (column.spec.shape.is_set)();
    let inside = json.strip_prefix('[').and_then(|open| open.strip_suffix(']'));
    let same = match (inside, as_texts(json)) {
        (Some(""), _) => sql!("{length} = 0", length = column.dialect.json_length(&array(column))),
        (Some(_), Some(texts)) if is_set || !texts.iter().any(|text| may_be_other_json(text)) => {
            strings(column, TextMatch::Exact).equals(texts, is_set)
        }
        (Some(inside), _) if inside.split(',').all(|item| item.parse::<i128>().is_ok()) => sql!(
            "{is_flat} AND {same}",
            is_flat = is_flat(column),
            same =
                scalars(column, true).equals(inside.split(',').map(String::from).collect(), is_set),
        ),
        _ => {
            let starts = if json.starts_with(['[', '{', '"', 't', 'f', 'n']) {
                &json[..1]
            } else {
                "-0123456789"
            };
            let text = starting_with(column, starts);
            let compare_digits = has_ambiguous_number(json);
            let tests = text_forms(json).into_iter().map(|json| {
                column.dialect.json_equals(&column.name, &text, &Sql::bound(json), compare_digits)
            });
            Sql::join_all(tests, " OR ")
        }
    };
    sql!("COALESCE({same}, 1 = 0)", same)
}

/// Returns the JSON unchanged, and with every non-ASCII character escaped, as other programs write
/// it. MariaDB compares strings without decoding their escapes, and SQLite does so for keys.
fn text_forms(json: &str) -> Vec<String> {
    let escaped = |escape: fn(u16) -> String| {
        let escape_unit = |unit| match u8::try_from(unit) {
            Ok(ascii @ ..0x80) => char::from(ascii).into(),
            _ => escape(unit),
        };
        json.encode_utf16().map(escape_unit).collect()
    };
    let mut all = vec![
        json.to_owned(),
        escaped(|unit| format!("\\u{unit:04x}")),
        escaped(|unit| format!("\\u{unit:04X}")),
    ];
    all.dedup();
    all
}

/// Returns whether a string could be confused with an item that is not a string, as `"1"` with `1`.
fn may_be_other_json(text: &str) -> bool {
    matches!(text, "null" | "true" | "false")
        || text.starts_with(['[', '{'])
        || text.parse::<f64>().is_ok()
}

/// Returns whether the JSON has a number that a database may confuse with a different number: a
/// float zero, which has a sign, or an integer that does not fit in an `i64`.
fn has_ambiguous_number(json: &str) -> bool {
    json.split(['[', ']', '{', '}', ',', ':']).any(|token| {
        let digits = token.trim_start_matches('-');
        let is_integer = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        digits == "0.0" || (is_integer && token.parse::<i64>().is_err())
    })
}
