//! Writes the new values of many rows in few statements.

use std::collections::BTreeMap;

use super::ambiguous_key;
use super::audit::OutdatedColumn;
use super::order::{KeyOrder, Position};
use super::walker::BATCH_ROWS;
use crate::database::Dialect;
use crate::database::statements::BatchUpdate;
use crate::model::Table;
use crate::model::write::Placeholders;
use crate::model::write::bind::Binder;
use crate::model::write::send::{PacketLimit, Reuse, send_without_replacing};
use crate::{ColumnInfo, Driver, Encoded};

/// The maximum size of the new values in a statement that has more than one row.
const STATEMENT_BYTES: usize = 128 << 10;
/// The maximum number of parameters in a statement, which is within the limit of every database.
const STATEMENT_PARAMETERS: usize = 30_000;
/// The maximum number of rows in a `CASE`. The database tests the branches one by one, so more rows
/// would cost more time than the saved round trips. A full batch divides evenly, so all of its
/// statements have the same text and are prepared once.
const CASE_ROWS: usize = BATCH_ROWS / 8;

/// A row's position, and the new values of its outdated columns.
pub(super) type OutdatedRow = (Position, Vec<OutdatedColumn>);

/// Updates the rows of one table by their positions.
pub(super) struct Updater<'a> {
    pub dialect: &'static dyn Dialect,
    pub table: Table,
    pub order: &'a KeyOrder,
    /// The quoted names of the columns that an `UPDATE` would set to the current time.
    pub on_update_columns: &'a [String],
}

impl Updater<'_> {
    /// Writes the new values. `rows` must be in the order of their positions.
    pub(super) async fn write<DB: Driver>(
        &self,
        connection: &mut DB::Connection,
        rows: &[OutdatedRow],
    ) -> sqlx::Result<()> {
        for group in groups(rows) {
            let mut rest = group.as_slice();
            while !rest.is_empty() {
                let (rows, after) = rest.split_at(self.rows_in_statement(rest));
                rest = after;
                let mut statement = StatementArguments::<DB>::new(self.dialect);
                let text = match self.dialect.batch_update() {
                    BatchUpdate::Case => self.with_case(rows, &mut statement),
                    form => self.with_join(rows, form, &mut statement),
                };
                let bound = statement.bound;
                // Statements of any other length would only push useful ones out of sqlx's cache.
                let is_usual = matches!(rows.len(), 1 | CASE_ROWS | BATCH_ROWS);
                let reuse = if is_usual { Reuse::Likely } else { Reuse::Unlikely };
                PacketLimit::check_row::<DB>(connection, bound.size).await?;
                let result =
                    send_without_replacing(connection, self.table, &text, bound, reuse).await?;
                if DB::rows_affected(&result) > rows.len() as u64 {
                    return Err(ambiguous_key(self.table));
                }
            }
        }
        Ok(())
    }

    /// Returns how many of these rows go into the next statement, which is at least one.
    fn rows_in_statement(&self, rows: &[&OutdatedRow]) -> usize {
        let (position, changes) = rows[0];
        let max_rows = match self.dialect.batch_update() {
            BatchUpdate::Case => CASE_ROWS,
            _ => usize::MAX,
        };
        let max_rows =
            max_rows.min(STATEMENT_PARAMETERS / ((changes.len() + 1) * (position.len() + 1)));
        let mut bytes = 0;
        let fits = |(_, changes): &&&OutdatedRow| {
            bytes += changes.iter().map(OutdatedColumn::size).sum::<usize>();
            bytes <= STATEMENT_BYTES
        };
        rows.iter().take(max_rows).take_while(fits).count().max(1)
    }

    /// Returns
    /// `UPDATE t SET c = new.column1 FROM (VALUES (?, ?), …) AS new WHERE id = new.column2`.
    fn with_join<DB: Driver>(
        &self,
        rows: &[&OutdatedRow],
        form: BatchUpdate,
        statement: &mut StatementArguments<'_, DB>,
    ) -> String {
        let mut values = String::new();
        for (position, changes) in rows {
            values.push_str(if values.is_empty() { "(" } else { "),(" });
            let new = changes.iter().map(|change| self.encoded::<DB>(change));
            for (column, value) in new.chain(self.order.parameters(position)) {
                values.push_str(&statement.bind(column, value));
                values.push(',');
            }
            values.pop();
        }
        let (first, changes) = rows[0];
        let mut names = (1..).map(|number| format!("mpcol_new.column{number}"));
        let assignments =
            changes.iter().zip(&mut names).map(|(change, name)| self.assign(change, &name));
        let assignments = assignments.collect();
        let mut conditions = self.order.comparisons(first, "=", names);
        if form == BatchUpdate::JoinInRange {
            let (last, _) = rows[rows.len() - 1];
            for (operator, end) in [(">=", first), ("<=", last)] {
                let first_column = self.order.parameters(end).take(1);
                let bound = first_column.map(|(column, value)| statement.bind(column, value));
                conditions.extend(self.order.comparisons(end, operator, bound));
            }
        }
        let conditions = conditions.join(" AND ");
        format!(
            "{} FROM (VALUES {values})) AS mpcol_new WHERE {conditions}",
            self.update_set(assignments)
        )
    }

    /// Returns `UPDATE t SET c = CASE WHEN id = ? THEN ? … END WHERE id = ? OR …`.
    fn with_case<DB: Driver>(
        &self,
        rows: &[&OutdatedRow],
        statement: &mut StatementArguments<'_, DB>,
    ) -> String {
        let is_at = |position: &Position, statement: &mut StatementArguments<'_, DB>| {
            let key = self
                .order
                .parameters(position)
                .map(|(column, value)| statement.bind(column, value));
            self.order.comparisons(position, "=", key).join(" AND ")
        };
        let mut assignments = Vec::new();
        for (index, change) in rows[0].1.iter().enumerate() {
            let mut branches = String::new();
            for (position, changes) in rows {
                let condition = is_at(position, statement);
                let (column, value) = self.encoded::<DB>(&changes[index]);
                branches += &format!(" WHEN {condition} THEN {}", statement.bind(column, value));
            }
            assignments.push(self.assign(change, &format!("CASE{branches} END")));
        }
        let conditions: Vec<_> =
            rows.iter().map(|(position, _)| is_at(position, statement)).collect();
        format!("{} WHERE {}", self.update_set(assignments), conditions.join(" OR "))
    }

    fn encoded<DB: Driver>(&self, change: &OutdatedColumn) -> (&ColumnInfo, Encoded) {
        let column = &self.table.columns[change.index];
        (column, Encoded::new(change.value.clone(), &column.spec, DB::TARGET))
    }

    fn assign(&self, change: &OutdatedColumn, value: &str) -> String {
        let column = &self.table.columns[change.index];
        let cast = self.table.parameter_cast(self.dialect, column);
        format!("{} = {value}{cast}", self.dialect.quote(column.name))
    }

    /// Returns `UPDATE t SET …`. Each `ON UPDATE CURRENT_TIMESTAMP` column is assigned to itself,
    /// so that it keeps its value.
    fn update_set(&self, mut assignments: Vec<String>) -> String {
        assignments
            .extend(self.on_update_columns.iter().map(|column| format!("{column} = {column}")));
        format!(
            "UPDATE {} SET {}",
            self.dialect.quote_table(self.table.name),
            assignments.join(", ")
        )
    }
}

/// Groups the rows that one statement can write: those with the same outdated columns, and with
/// keys that need the same casts. Each group keeps the rows' order.
fn groups(rows: &[OutdatedRow]) -> Vec<Vec<&OutdatedRow>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for row @ (position, changes) in rows {
        let columns: Vec<_> = changes.iter().map(|change| change.index).collect();
        let casts: Vec<_> = position.iter().map(|part| part.cast).collect();
        groups.entry((columns, casts)).or_default().push(row);
    }
    groups.into_values().collect()
}

/// The arguments of a statement whose text is being built.
struct StatementArguments<'a, DB: Driver> {
    placeholders: Placeholders<'a>,
    bound: Binder<DB>,
}

impl<'a, DB: Driver> StatementArguments<'a, DB> {
    fn new(dialect: &'a dyn Dialect) -> Self {
        Self { placeholders: Placeholders::new(dialect), bound: Binder::new() }
    }

    /// Binds a value, and returns its placeholder.
    fn bind(&mut self, column: &ColumnInfo, value: Encoded) -> String {
        self.bound.add(column, value);
        self.placeholders.next()
    }
}
