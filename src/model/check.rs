//! Compares a live table with its model.

use std::fmt::{self, Display};

use mpcol_core::codec::Family;
use mpcol_core::pipeline::{Align, Padding, Spec};
use mpcol_core::stored::Kind;
use sqlx::Acquire;

use super::{Table, create};
use crate::dialect::Dialect;
use crate::dialect::tables::{Capacity, LiveType, Need, Quirk};
use crate::driver::TextRow;
use crate::{ColumnInfo, ColumnType, Driver};

/// A way in which a live table could lose or misread a model's data. `Display` states the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    table: &'static str,
    column: Option<&'static str>,
    message: String,
}

impl Mismatch {
    /// The column's name, unless the whole table is missing.
    pub fn column(&self) -> Option<&'static str> {
        self.column
    }
}

impl Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.column {
            Some(column) => write!(f, "{}.{column}: {}", self.table, self.message),
            None => write!(f, "{}: {}", self.table, self.message),
        }
    }
}

impl std::error::Error for Mismatch {}

pub(super) async fn execute<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
) -> sqlx::Result<Vec<Mismatch>> {
    let mut connection = db.acquire().await?;
    let dialect = A::Database::dialect(&connection)?;
    let (statement, arguments) =
        dialect.catalog(table.name).into_statement::<A::Database>(dialect)?;
    let rows = A::Database::fetch_texts(&mut connection, statement, Some(arguments)).await?;
    Ok(compare(dialect, table, rows, A::Database::IS_ANY))
}

/// A row of [`Tables::catalog`](crate::dialect::tables::Tables::catalog).
struct LiveColumn {
    name: String,
    declared: String,
    nullable: bool,
    is_filled_in: bool,
    charset: Option<String>,
    checks: String,
}

impl LiveColumn {
    fn new(row: TextRow) -> Self {
        let mut row = row.into_iter();
        let mut next = || row.next().flatten();
        Self {
            name: next().unwrap_or_default(),
            declared: next().unwrap_or_default(),
            nullable: next().as_deref() == Some("YES"),
            is_filled_in: next().as_deref() == Some("YES"),
            charset: next(),
            checks: next().unwrap_or_default(),
        }
    }

    /// The limit in a `CHECK (length(name) <= n)`, as `create_table` writes and each database
    /// respells it.
    fn checked_length(&self) -> Option<usize> {
        let bare = |text: &str| {
            text.to_lowercase().replace("::text", "").replace([' ', '"', '`', '(', ')'], "")
        };
        let (checks, start) = (bare(&self.checks), format!("length{}<=", bare(&self.name)));
        let limit =
            |after: &str| after.split(|each: char| !each.is_ascii_digit()).next()?.parse().ok();
        checks.split(&start).skip(1).filter_map(limit).min()
    }
}

fn compare(dialect: &dyn Dialect, table: Table, rows: Vec<TextRow>, is_any: bool) -> Vec<Mismatch> {
    let mismatch = |column, message| Mismatch { table: table.name, column, message };
    if rows.is_empty() {
        return vec![mismatch(
            None,
            "the table is missing; call `create_table`, or set `#[model(table = \"…\")]`".into(),
        )];
    }
    let live_columns: Vec<_> = rows.into_iter().map(LiveColumn::new).collect();
    let findings = table.columns.iter().flat_map(|column| {
        let need = create::need(dialect, column, table.columns, is_any);
        let right_type =
            column.sql_type.map(String::from).or_else(|| Some(dialect.type_name(&need?)));
        let fix = right_type.unwrap_or_else(|| "the field's type".into());
        let is_named = |live: &&LiveColumn| {
            live.name == column.name
                || (dialect.ignores_case() && live.name.eq_ignore_ascii_case(column.name))
        };
        let messages = match live_columns.iter().find(is_named) {
            None => vec![format!(
                "the column is missing; add it as {fix}, or `rename` or `skip` the field"
            )],
            Some(live) => {
                let holds = dialect.parse_type(&live.declared.to_lowercase());
                Comparison { dialect, column, spec: &column.spec, live, holds, fix, is_any }
                    .findings(need)
            }
        };
        messages.into_iter().map(move |message| mismatch(Some(column.name), message))
    });
    findings.collect()
}

struct Comparison<'a> {
    dialect: &'a dyn Dialect,
    column: &'a ColumnInfo,
    spec: &'a Spec,
    live: &'a LiveColumn,
    holds: LiveType,
    /// The type that `create_table` would declare.
    fix: String,
    is_any: bool,
}

impl Comparison<'_> {
    fn findings(&self, need: Option<Need>) -> Vec<String> {
        // A type that the model names itself is the user's choice.
        let is_chosen = self
            .column
            .sql_type
            .is_some_and(|name| self.dialect.parse_type(&name.to_lowercase()) == self.holds);
        let of_type =
            need.map_or([None, None], |need| match self.wrong_type(&need).filter(|_| !is_chosen) {
                Some(finding) => [Some(finding), None],
                None if is_chosen => [None, None],
                None => [self.too_narrow(&need), self.fixed_length()],
            });
        of_type.into_iter().chain([self.character_set(), self.nullability()]).flatten().collect()
    }

    fn wrong_type(&self, need: &Need) -> Option<String> {
        let (declared, fix) = (&self.live.declared, &self.fix);
        let is_text = matches!(need.column_type, ColumnType::Text | ColumnType::Json);
        Some(match self.holds.quirk {
            Some(Quirk::Untyped) => return None,
            Some(Quirk::Geometry) if matches!(self.spec.shape.family, Family::Geometry) => {
                return None;
            }
            Some(Quirk::NumericAffinity) if is_text => format!(
                "the type {declared} has numeric affinity, so SQLite turns a text like '007' or \
                 '1.50' into a number; declare it {fix}"
            ),
            Some(Quirk::RoundsFloats) if self.spec.is_json() => format!(
                "MySQL's own JSON type may change the last digits of a float; declare it {fix}"
            ),
            _ if self.is_any && self.dialect.is_hidden_from_any(&self.holds) => {
                format!("sqlx's `Any` driver cannot read the type {declared}; declare it {fix}")
            }
            _ if self.is_right_type(need.column_type) => return None,
            _ => format!("the column has the wrong type, {declared}; declare it {fix}"),
        })
    }

    fn is_right_type(&self, wanted: ColumnType) -> bool {
        let (wanted, is_array) = match wanted {
            ColumnType::Array(&item) => (item, true),
            wanted => (wanted, false),
        };
        let is_right = match (self.spec.shape.family, wanted, self.holds.column_type) {
            (_, ColumnType::Named(name), live) => {
                live == self.dialect.parse_type(&name.to_lowercase()).column_type
            }
            (Family::Flags(_), _, live) => matches!(live, Some(ColumnType::Integer { .. })),
            (_, _, None) => false,
            (_, _, Some(live)) if self.spec.is_json() && self.spec.stored() == Kind::Text => {
                live == ColumnType::Text || self.dialect.is_compatible(ColumnType::Json, live)
            }
            (_, wanted, Some(live)) => self.dialect.is_compatible(wanted, live),
        };
        is_right && is_array == self.holds.is_array
    }

    fn too_narrow(&self, need: &Need) -> Option<String> {
        let (declared, fix) = (&self.live.declared, &self.fix);
        if let (
            ColumnType::Integer { bits, signed },
            Some(ColumnType::Integer { bits: live, signed: is_signed }),
        ) = (need.column_type, self.holds.column_type)
        {
            let fits = match self.spec.shape.family {
                // Bit 63 is stored as the sign.
                Family::Flags(all) => {
                    (live, is_signed) == (64, true)
                        || all().checked_ilog2()
                            < Some(u32::from(live - u8::from(is_signed)).min(63))
                }
                _ => live > bits || (live == bits && (signed == is_signed || live == 64)),
            };
            return (!fits).then(|| {
                format!(
                    "the column is too narrow: {declared} does not hold all of the field's \
                     values; declare it {fix}"
                )
            });
        }
        let is_text = match need.column_type {
            ColumnType::Text | ColumnType::Json => true,
            ColumnType::Binary => false,
            _ => return None,
        };
        let by_type = self.holds.capacity.map(|capacity| match capacity {
            // A character takes up to four bytes.
            Capacity::Bytes(bytes) if is_text => bytes / 4,
            Capacity::Bytes(length) | Capacity::Characters(length) => length,
        });
        let (room, cause) = match (by_type, self.live.checked_length()) {
            (Some(room), checked) if checked.is_none_or(|checked| room < checked) => {
                (room, declared.as_str())
            }
            (_, checked) => (checked?, "its CHECK"),
        };
        let unit = if is_text { "characters" } else { "bytes" };
        let allowed = match need.longest {
            Some(longest) if longest <= room => return None,
            Some(longest) => format!("allows {longest}"),
            None => "sets no limit".into(),
        };
        Some(format!(
            "the column is too narrow: {cause} is sure to hold only {room} {unit}, but the model \
             {allowed}; widen it to {fix}, or set `max_len = {room}`"
        ))
    }

    fn fixed_length(&self) -> Option<String> {
        let (
            Some(quirk @ (Quirk::Pads | Quirk::PadsAndStrips)),
            Some(Capacity::Bytes(width) | Capacity::Characters(width)),
        ) = (self.holds.quirk, self.holds.capacity)
        else {
            return None;
        };
        let (declared, fix, spec) = (&self.live.declared, &self.fix, self.spec);
        if !matches!(
            self.column.column_type,
            Some(ColumnType::Text | ColumnType::Json | ColumnType::Binary)
        ) {
            return None;
        }
        let problem = match spec.padding() {
            None if spec.exact_len_of(spec.shape.fixed_items) == Some(width) => return None,
            None => {
                "is of fixed length, so the database pads values or strips their spaces, and the \
                 field has no `pad`"
            }
            Some(Padding::Fill { fill: ' ', align: Align::Left })
                if spec.stored() == Kind::Text =>
            {
                return None;
            }
            Some(Padding::Zeros { .. } | Padding::Marked) => return None,
            Some(_) if spec.options.max_len < Some(width) => {
                "is of fixed length, and pads otherwise than the field does"
            }
            Some(_)
                if quirk == Quirk::PadsAndStrips && matches!(spec.shape.family, Family::String) =>
            {
                return Some(format!(
                    "{declared} strips trailing spaces, which are not this field's padding; \
                     declare it {fix}"
                ));
            }
            Some(_) => return None,
        };
        Some(format!("{declared} {problem}; set `max_len = {width}, pad`, or declare it {fix}"))
    }

    fn character_set(&self) -> Option<String> {
        let charset = self.live.charset.as_deref()?;
        let holds_unicode =
            ["utf8mb4", "utf16", "utf16le", "utf32", "gb18030", "binary"].contains(&charset);
        (!holds_unicode && self.holds.column_type == Some(ColumnType::Text)).then(|| {
            format!(
                "the character set {charset} cannot hold all of Unicode; convert the column to \
                 CHARACTER SET utf8mb4"
            )
        })
    }

    fn nullability(&self) -> Option<String> {
        let column = self.column;
        if column.generated && !self.live.is_filled_in && (column.primary_key || !column.nullable) {
            let key = self.dialect.identity(&self.fix);
            return Some(format!(
                "the field is `generated`, but the column has no default and is not numbered; give it a DEFAULT, \
                 or make it the primary key as {key}"
            ));
        }
        match (column.nullable, self.live.nullable) {
            (true, false) if !column.generated && !column.primary_key => Some(
                "the column is NOT NULL, but the field is an `Option`; allow NULL, or take the \
                 `Option` off"
                    .into(),
            ),
            (false, true) if !self.spec.options.or_default && !column.is_unseen => Some(
                "the column is nullable, but the field cannot hold NULL; add NOT NULL, an \
                 `Option` or `or_default`"
                    .into(),
            ),
            _ => None,
        }
    }
}
