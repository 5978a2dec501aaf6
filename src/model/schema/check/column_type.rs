//! Checks that a live column's SQL type keeps all of a field's values.

use mpcol_core::pipeline::{Align, Options, Padding, Spec};
use mpcol_core::stored::{Content, Kind};

use super::column::ColumnComparison;
use super::live::ColumnFlag;
use crate::ColumnType;
use crate::database::driver::content_of_type_name;
use crate::database::tables::{Capacity, LiveNative, Quirk, Requirements};
use crate::model::schema::tokens::tokens;

/// The maximum number of digits in a `Decimal`, before the point and after it.
const DECIMAL_DIGITS: (isize, isize) = (29, 28);
/// The maximum number of decimal places of a second that PostgreSQL and MySQL keep.
const SECOND_DIGITS: usize = 6;

/// Returns the requirements for one item if the column is an array, and for the whole value
/// otherwise.
fn of_item(required: &Requirements) -> Requirements {
    match required.column_type {
        ColumnType::Array(&column_type) => Requirements { column_type, max_len: None, ..*required },
        _ => *required,
    }
}

impl ColumnComparison<'_> {
    /// Reports an SQL type that cannot hold the field's kind of value, or that changes it.
    pub(super) fn wrong_type(&self, required: &Requirements) -> Option<String> {
        let declared = &self.live.declared;
        let fix = &self.fix;
        let spec = self.spec;
        let is_text = matches!(required.column_type, ColumnType::Text | ColumnType::Json);
        let is_right = self.is_right_type(required.column_type);
        Some(match self.live.live_type.quirk {
            _ if self.table.is_unreadable_by_any(self.live)
                && self.any_reads_default_type(required)
                && is_right =>
            {
                format!("sqlx's `Any` driver cannot read the type {declared}; declare it {fix}")
            }
            Some(Quirk::Untyped) => return None,
            // MySQL converts JSON to a blob, but SQLite would keep it as text beside the blobs.
            None if self.live.live_type.column_type == Some(ColumnType::Binary)
                && spec.accepts_blob()
                && (!is_right || self.table.dialect.has_dynamic_typing()) =>
            {
                format!(
                    "the column has the wrong type, {declared}, for a field that is written as text; add \
                     `blob` to the field if the column holds that text as UTF-8, or else declare it {fix}"
                )
            }
            Some(Quirk::AcceptsWkb) if spec.content() == Content::Geometry => return None,
            Some(quirk @ (Quirk::Enum | Quirk::Set)) if self.stores_names(quirk) => {
                return self.missing_member();
            }
            Some(Quirk::NumericAffinity) if is_text => format!(
                "the type {declared} has numeric affinity, so SQLite turns a text like '007' or \
                 '1.50' into a number; declare it {fix}"
            ),
            Some(Quirk::RoundsFloats) if spec.content() == Content::Json => match spec.padding() {
                Some(_) => format!("MySQL's own JSON type keeps no padding; declare it {fix}"),
                None if (spec.shape.has_only_integers)() => return None,
                None => format!(
                    "MySQL's own JSON type may change the last digits of a float; declare it \
                     {fix}, or accept that with `sql_type = \"JSON\"`"
                ),
            },
            Some(Quirk::NormalizesJson)
                if spec.shape.name == "json"
                    && spec.content() == Content::Json
                    && required.column_type == ColumnType::Text
                    && !spec.options.pad =>
            {
                "the type jsonb normalizes JSON: it drops the sign of -0.0, and turns 1e16 into an \
                 integer; accept that by adding `jsonb` to the field"
                    .into()
            }
            _ if is_right => return None,
            _ => format!("the column has the wrong type, {declared}; {}", self.advice(required)),
        })
    }

    /// Returns how to fix a column of the wrong type. It advises changing the column's type only
    /// for numbers, because only a number keeps its meaning in another SQL type.
    pub(super) fn advice(&self, required: &Requirements) -> String {
        use ColumnType::{Binary, Decimal, Double, Float, Integer, Text};

        let live_type = self.live.live_type;
        let content = match (required.column_type, live_type.column_type) {
            _ if live_type.is_array => Content::Array,
            (Integer { .. }, Some(Integer { .. }))
            | (Double, Some(Float))
            | (Decimal, Some(Integer { .. })) => {
                return format!("declare it {}, or give the field the column's type", self.fix);
            }
            (_, Some(Text)) => Content::Plain(Kind::Text),
            (_, Some(Binary)) => Content::Plain(Kind::Bytes),
            (_, Some(Integer { .. })) => Content::Plain(Kind::Integer),
            _ if matches!(live_type.native, Some(LiveNative::Geometry { .. })) => Content::Geometry,
            _ => content_of_type_name(&self.live.declared),
        };
        match self.column.codec() {
            None if !matches!(required.column_type, ColumnType::Array(_)) => {
                "give the field the Rust type that sqlx uses for that SQL type".into()
            }
            _ => self.spec.advice_for(content),
        }
    }

    /// Returns whether sqlx's `Any` can read the type that `create_table` would declare. If it
    /// cannot, changing the column's type would not help.
    fn any_reads_default_type(&self, required: &Requirements) -> bool {
        let dialect = self.table.dialect;
        dialect.is_known_to_any(&dialect.type_name(required).to_lowercase())
    }

    /// Returns whether the field's stored text has the format of MySQL's `ENUM` or `SET`.
    fn stores_names(&self, quirk: Quirk) -> bool {
        let spec = self.spec;
        let shape = &self.spec.shape;
        let has_member_format = shape.members.is_some_and(|members| match quirk {
            Quirk::Set => members.has_commas,
            _ => shape.fixed_items == Some(1) && !self.names().is_empty(),
        });
        has_member_format && spec.stored() == Kind::Text && !spec.options.pad
    }

    fn names(&self) -> Vec<String> {
        let shape = &self.spec.shape;
        shape.members.map(|members| (members.names)(shape)).unwrap_or_default()
    }

    /// Reports a variant that the column's `ENUM` or `SET` does not list.
    fn missing_member(&self) -> Option<String> {
        let declared = &self.live.declared;
        let members = tokens(declared);
        let is_member =
            |name: &str| members.iter().any(|each| each.is_string() && each.text == name);
        let missing = self.names().into_iter().find(|name| !is_member(name))?;
        Some(format!("{declared} has no member {missing:?}; add it, or `rename` the variant"))
    }

    fn is_right_type(&self, wanted: ColumnType) -> bool {
        let dialect = self.table.dialect;
        let spec = self.spec;
        let live_type = self.live.live_type;
        let is_strict = self.live.has(ColumnFlag::Strict);
        let (wanted, is_array) = match wanted {
            ColumnType::Array(&item) => (item, true),
            wanted => (wanted, false),
        };
        let is_right = match (wanted, live_type.column_type) {
            (ColumnType::Named(name), live) => {
                live == dialect.parse_type(&name.to_lowercase()).column_type
            }
            (_, None) => false,
            (ColumnType::Text | ColumnType::Json, Some(ColumnType::Binary)) if is_strict => false,
            (_, Some(live)) if spec.shape.flag_mask.is_some() => {
                matches!(live, ColumnType::Integer { .. })
            }
            (_, Some(live)) if spec.content() == Content::Json => match live {
                ColumnType::Text => true,
                // With its padding, JSON is bound as text.
                ColumnType::Json => !spec.options.pad,
                _ => dialect.is_compatible(ColumnType::Json, live),
            },
            (_, Some(ColumnType::Text)) if spec.options.blob && spec.old.is_none() => false,
            // The old rows hold text, so the column must be able to keep the new blobs beside them.
            (ColumnType::Binary, Some(ColumnType::Text)) if spec.reads(Kind::Text) => {
                dialect.has_dynamic_typing() && !is_strict
            }
            (wanted, Some(live)) => dialect.is_compatible(wanted, live),
        };
        is_right && is_array == live_type.is_array
    }

    /// Reports an SQL type of the right kind that lacks the range, precision or length for some
    /// values.
    pub(super) fn too_narrow(&self, required: &Requirements) -> Option<String> {
        let declared = &self.live.declared;
        let fix = &self.fix;
        let live_type = self.live.live_type;
        let required = &of_item(required);
        let loss = match (required.column_type, live_type.capacity, live_type.quirk) {
            (ColumnType::Integer { bits, signed }, ..) if !self.holds_integers(bits, signed) => {
                "does not hold all of the field's values".into()
            }
            (_, _, Some(Quirk::Unsigned)) => "holds no negative number".into(),
            (_, _, Some(Quirk::UnixTime)) => "holds only the years from 1970 to 2038".into(),
            (wanted, Some(Capacity::Digits { whole, fraction }), _) => match wanted {
                ColumnType::Integer { .. } if fraction >= 0 && whole >= 19 => return None,
                ColumnType::Decimal
                    if fraction >= DECIMAL_DIGITS.1 && whole >= DECIMAL_DIGITS.0 =>
                {
                    return None;
                }
                ColumnType::Decimal if fraction >= DECIMAL_DIGITS.1 => {
                    format!("holds only {whole} digits before the point")
                }
                _ => format!("rounds to {fraction} decimal places"),
            },
            (_, Some(Capacity::SecondDigits(digits)), _) if digits < SECOND_DIGITS => {
                format!("rounds a second to {digits} decimal places")
            }
            (_, Some(capacity @ (Capacity::Bytes(length) | Capacity::Characters(length))), _) => {
                // A character takes up to four bytes.
                let is_in_bytes = self.stores_text(required) && capacity == Capacity::Bytes(length);
                let room = if is_in_bytes { length / 4 } else { length };
                // If a `CHECK` is narrower than the type, the `CHECK` is reported instead.
                let is_narrowest = self.live.bounds.length.max.is_none_or(|max| room < max)
                    && self.live.bounds.bytes.max.is_none_or(|max| length < max);
                return self.too_long(required, is_narrowest.then_some(room), declared);
            }
            _ => return None,
        };
        Some(format!(
            "the column is too narrow: {declared} {loss}; declare it {fix}, or accept that with \
             `sql_type = {declared:?}`"
        ))
    }

    fn stores_text(&self, required: &Requirements) -> bool {
        matches!(required.column_type, ColumnType::Text | ColumnType::Json)
    }

    fn holds_integers(&self, bits: u8, signed: bool) -> bool {
        let Some(ColumnType::Integer { bits: live, signed: is_signed }) =
            self.live.live_type.column_type
        else {
            return true;
        };
        match self.spec.shape.flag_mask {
            // Bit 63 is stored as the sign.
            Some(all) => {
                (live, is_signed) == (64, true)
                    || all().checked_ilog2() < Some(u32::from(live - u8::from(is_signed)).min(63))
            }
            _ => live > bits || (live == bits && (signed == is_signed || live == 64)),
        }
    }

    /// Reports that the field's values may exceed `room` characters or bytes. `cause` names the SQL
    /// type or the `CHECK` that sets this limit.
    pub(super) fn too_long(
        &self,
        required: &Requirements,
        room: Option<usize>,
        cause: &str,
    ) -> Option<String> {
        let room = room?;
        let fix = &self.fix;
        let unit = if self.stores_text(required) { "characters" } else { "bytes" };
        let is_normalized_json = required.column_type == ColumnType::Json
            && self.table.dialect.parse_type("jsonb").quirk == Some(Quirk::NormalizesJson);
        let allowed = match required.max_len {
            _ if is_normalized_json => "binds `jsonb`, which adds spaces".into(),
            Some(max_len) if max_len <= room => return None,
            Some(max_len) => format!("allows {max_len}"),
            None => "sets no limit".into(),
        };
        let or_limit = if self.accepts_max_len(room) && !is_normalized_json {
            format!(", or set `max_len = {room}`")
        } else if cause == self.live.declared {
            format!(", or accept that with `sql_type = {cause:?}`")
        } else {
            String::new()
        };
        Some(format!(
            "the column is too narrow: {cause} is sure to hold only {room} {unit}, but the model \
             {allowed}; widen it to {fix}{or_limit}"
        ))
    }

    /// Returns whether the field would compile with this `max_len`.
    fn accepts_max_len(&self, max_len: usize) -> bool {
        let spec = self.spec;
        let shortest =
            Spec { options: Options { pad: false, ..spec.options }, ..*spec }.min_stored_len();
        self.column.is_stored_by_mpcol
            && spec.shape.native.is_none()
            && shortest.max(spec.min_len_of(1)) <= max_len
    }

    /// Reports a fixed-length type, such as `CHAR(n)`, whose padding would change the field's
    /// values.
    pub(super) fn wrong_padding(&self, required: &Requirements) -> Option<String> {
        let live_type = self.live.live_type;
        let spec = self.spec;
        let (Some(quirk @ (Quirk::Pads | Quirk::PadsAndStrips)), Some(width)) =
            (live_type.quirk, live_type.length())
        else {
            return None;
        };
        let declared = &self.live.declared;
        let fix = &self.fix;
        let exact = self.column.fixed_len.or(spec.exact_len_of(spec.shape.fixed_items));
        let problem = match spec.padding() {
            None if exact == Some(width) && !live_type.is_array => return None,
            None if !self.accepts_max_len(width) || spec.shape.is_jsonb => {
                return Some(format!(
                    "{declared} is of fixed length, and pads values; declare it {fix}"
                ));
            }
            None => {
                "is of fixed length, so the database pads values or strips their spaces, and the \
                 field has no `pad`"
            }
            Some(Padding::Fill { fill: ' ', align: Align::Left })
                if self.stores_text(required)
                    && live_type.column_type == Some(ColumnType::Text) =>
            {
                return None;
            }
            Some(Padding::Zeros { .. } | Padding::Marked) => return None,
            // A blob's width is in bytes, and a text's in characters.
            Some(_)
                if spec.options.max_len < Some(width)
                    || live_type.column_type != Some(required.column_type) =>
            {
                "is of fixed length, and pads otherwise than the field does"
            }
            Some(_) if quirk == Quirk::PadsAndStrips && spec.shape.may_end_in_space => {
                return Some(format!(
                    "{declared} strips trailing spaces, which are not this field's padding; \
                     declare it {fix}"
                ));
            }
            Some(_) => return None,
        };
        if spec.options.pad && spec.options.max_len == Some(width) {
            return Some(format!("{declared} {problem}; declare it {fix}"));
        }
        Some(format!("{declared} {problem}; set `max_len = {width}, pad`, or declare it {fix}"))
    }
}
