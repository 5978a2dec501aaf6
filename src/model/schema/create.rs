//! Builds and runs `CREATE TABLE` from a model's types and limits.

use mpcol_core::native::{Native, Target};
use sqlx::{Acquire, AssertSqlSafe, SqlSafeStr};

use super::definition::ColumnDefinition;
use super::extensions;
use crate::database::Dialect;
use crate::database::tables::{LiveType, Requirements};
use crate::model::generated::rules::identity;
use crate::{ColumnInfo, ColumnType, Driver};

/// The maximum number of columns that get a type such as `VARCHAR(n)`, which counts against MySQL's
/// limits on the size of a row.
const INDEXABLE_COLUMNS: usize = 16;
/// If a key is too long for an index, this many characters or bytes of each key column are indexed.
const KEY_PREFIX: usize = 64;

pub(crate) async fn execute<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: &'static str,
    columns: Vec<ColumnInfo>,
) -> sqlx::Result<()> {
    let mut connection = db.acquire().await?;
    if let Some((column, advice)) =
        extensions::missing::<A::Database>(&mut connection, &columns).await?.pop()
    {
        return Err(sqlx::Error::Configuration(format!("{table}.{column}: {advice}").into()));
    }
    let dialect = A::Database::dialect(&connection)?;
    let needs_members =
        |column: &&ColumnInfo| column.with_inferred_type::<A::Database>(dialect).needs_members();
    if let Some(column) = columns.iter().find(needs_members) {
        let advice = "sqlx does not report the members of an enum; list them in `sql_type = \"ENUM(…)\"`, \
                      or derive `mpcol::Element` and add `codec = \"delimited\"`";
        return Err(sqlx::Error::Configuration(
            format!("{table}.{}: {advice}", column.name).into(),
        ));
    }
    let statement = statement::<A::Database>(dialect, table, &columns);
    A::Database::execute_unprepared(&mut connection, AssertSqlSafe(statement).into_sql_str())
        .await
        .map(drop)
}

/// Returns what the column must be able to hold, or `None` if its SQL type is not known.
pub(super) fn requirements(
    dialect: &dyn Dialect,
    column: &ColumnInfo,
    columns: &[ColumnInfo],
    (is_any, target): (bool, Target),
) -> Option<Requirements> {
    let spec = &column.spec;
    if let Some(native) = spec.native_in(target) {
        let limits = spec.options.min_items.filter(|min| Some(*min) == spec.options.max_items);
        let column_type = match native {
            Native::Array(scalar) => ColumnType::Array(ColumnType::of_scalar(scalar)),
            _ => ColumnType::Named(""),
        };
        return Some(Requirements {
            native: Some(native),
            items: spec.shape.fixed_items.or(limits),
            parts: spec.shape.item_text.parts,
            ..Requirements::of(column_type)
        });
    }
    let column_type = match column.column_type? {
        ColumnType::Json if is_any => ColumnType::Text,
        other => other,
    };
    let mut max_len = column.spec.max_stored_len().or(column.fixed_len);
    if column.primary_key && max_len.is_none() {
        let keys = columns.iter().filter(|column| column.primary_key).count();
        max_len = dialect.key_capacity(keys, column_type != ColumnType::Binary);
    }
    Some(Requirements { max_len, is_key: column.primary_key, ..Requirements::of(column_type) })
}

/// Returns the `CREATE TABLE` statement.
pub(crate) fn statement<DB: Driver>(
    dialect: &dyn Dialect,
    table: &str,
    columns: &[ColumnInfo],
) -> String {
    let columns: &Vec<_> =
        &columns.iter().map(|column| column.with_inferred_type::<DB>(dialect)).collect();
    let identity = identity(columns);
    let mut lines = Vec::new();
    let mut keys = Vec::new();
    let mut checks = Vec::new();
    let mut bounded_columns = 0;
    let mut declares_primary_key = false;
    for (index, column) in columns.iter().enumerate() {
        let name = dialect.quote(column.name);
        let required =
            requirements(dialect, column, columns, (DB::IS_ANY, DB::TARGET)).map(|required| {
                bounded_columns += usize::from(required.max_len.is_some());
                Requirements { is_indexable: bounded_columns <= INDEXABLE_COLUMNS, ..required }
            });
        let default_type =
            required.map(|required| dialect.type_name(&required)).unwrap_or_default();
        let definition = ColumnDefinition::new(column.sql_type.unwrap_or(&default_type));
        let live_type = definition.live_type(dialect);
        declares_primary_key |= definition.has_keyword(&["primary"]);

        // An `sql_type` with more than an integer type's name must itself say how the value is
        // generated.
        let is_numbered =
            identity == Some(index) && (column.sql_type.is_none() || definition.is_bare_integer());
        if is_numbered {
            lines.push(format!("{name} {}", dialect.identity(definition.sql)));
            keys.push((format!("{name}{}", dialect.identity_in_key()), live_type));
            continue;
        }
        let may_be_null =
            (column.nullable || column.spec.options.or_default) && !column.primary_key;
        if may_be_null || (definition.is_computed() && !dialect.allows_computed_not_null()) {
            lines.push(format!("{name} {}", definition.sql));
        } else {
            lines.push(format!("{name} {}", definition.not_null()));
        }
        if let Some(required) = required.filter(|required| is_measurable(required, live_type)) {
            checks.extend(check_conditions(dialect, &name, column, &required));
        }
        if column.primary_key {
            keys.push((name, live_type));
        }
    }
    if !keys.is_empty() && !declares_primary_key {
        lines.extend(key_clauses(dialect, keys));
    }
    // On MariaDB, a `CHECK` on the column itself would replace that of a `JSON` type.
    lines.extend(checks.iter().map(|condition| format!("CHECK ({condition})")));
    format!(
        "CREATE TABLE IF NOT EXISTS {} (\n    {}\n){}",
        dialect.quote_table(table),
        lines.join(",\n    "),
        dialect.table_options()
    )
}

/// Returns the table constraints that declare the key.
fn key_clauses(dialect: &dyn Dialect, keys: Vec<(String, LiveType)>) -> Vec<String> {
    let (names, types): (Vec<_>, Vec<_>) = keys.into_iter().unzip();
    if !dialect.is_too_long_for_key(&types) {
        return vec![format!("PRIMARY KEY ({})", names.join(", "))];
    }
    // MariaDB enforces `UNIQUE` on a longer key through a hash, but does not use that hash for
    // lookups. A second index, on prefixes, serves them.
    let prefixes = names.iter().zip(types).map(|(name, live_type)| match live_type.length() {
        Some(length) if length > KEY_PREFIX => format!("{name}({KEY_PREFIX})"),
        _ => name.clone(),
    });
    let prefixes: Vec<_> = prefixes.collect();
    vec![format!("UNIQUE ({})", names.join(", ")), format!("KEY ({})", prefixes.join(", "))]
}

/// Returns whether the database measures a value of the declared type as `max_len` does. For
/// example, it does not for `jsonb`, which normalizes its text.
fn is_measurable(required: &Requirements, declared: LiveType) -> bool {
    match required.column_type {
        ColumnType::Array(_) => declared.is_array,
        ColumnType::Json => declared.column_type == Some(ColumnType::Text),
        wanted => declared.column_type == Some(wanted),
    }
}

/// Returns the `CHECK` conditions for the field's limits. With them, the database also refuses such
/// values from other programs.
fn check_conditions(
    dialect: &dyn Dialect,
    name: &str,
    column: &ColumnInfo,
    required: &Requirements,
) -> Vec<String> {
    let spec = &column.spec;
    let (max_check, min_check) = match required.column_type {
        ColumnType::Text | ColumnType::Json => {
            (required.max_len.map(|max_len| dialect.text_check(name, max_len)), None)
        }
        ColumnType::Binary => {
            // Rows in the `upgrade_from` format may be shorter.
            let is_packed = spec.shape.lanes.is_some() && spec.old.is_none();
            let min_len = spec.exact_len_of(spec.options.min_items).filter(|_| is_packed);
            (
                required.max_len.map(|max_len| format!("length({name}) <= {max_len}")),
                min_len.map(|min_len| format!("length({name}) >= {min_len}")),
            )
        }
        ColumnType::Array(_) => (
            spec.options.max_items.map(|max| {
                format!("cardinality({name}) <= {}", max.saturating_mul(required.parts))
            }),
            spec.options.min_items.map(|min| {
                format!("cardinality({name}) >= {}", min.saturating_mul(required.parts))
            }),
        ),
        _ => (None, None),
    };
    max_check.into_iter().chain(min_check).collect()
}
