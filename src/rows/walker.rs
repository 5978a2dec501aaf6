//! Reads a table's rows one at a time, and counts each as current, outdated or faulty.

use std::hash::{DefaultHasher, Hash, Hasher};

use sqlx::AssertSqlSafe;

use super::RowReport;
use super::audit::{Auditor, OutdatedColumn, SnapshotFn};
use super::order::KeyOrder;
use crate::Driver;
use crate::model::Table;
use crate::model::schema::check::live::{ColumnFlag, LiveTable};
use crate::model::write::send::Reuse;
use crate::sql::Sql;

/// The maximum number of rows between two calls of the progress function.
pub(super) const BATCH_ROWS: usize = 1000;

/// The state of one `check_rows` or `rewrite_rows` call.
pub(super) struct Walker<DB: Driver> {
    pub auditor: Auditor<DB>,
    pub order: KeyOrder,
    pub report: RowReport,
    pub queries: QueryRunner,
    /// The quoted names of the columns that every `UPDATE` would set to the current time.
    pub on_update_columns: Vec<String>,
}

impl<DB: Driver> Walker<DB> {
    pub(super) fn new(table: Table, live: &LiveTable, snapshots: SnapshotFn<DB>) -> Self {
        let on_update_columns =
            live.columns.iter().filter(|column| column.has(ColumnFlag::Stamped));
        Self {
            auditor: Auditor::new(table, live, snapshots),
            order: KeyOrder::new(table, live),
            report: RowReport::default(),
            queries: QueryRunner::new(live),
            on_update_columns: on_update_columns
                .map(|column| live.dialect.quote(&column.name))
                .collect(),
        }
    }

    /// Adds a row to the report, and returns its outdated columns.
    pub(super) fn visit(&mut self, row: &DB::Row) -> Vec<OutdatedColumn> {
        let Self { auditor, order, report, .. } = self;
        let number = report.rows();
        let named = |what: String| format!("{}: {what}", order.name::<DB>(row, number));
        let changes = auditor.changes(row);
        match &changes {
            Ok(changes) if changes.is_empty() => report.add_current(),
            Ok(changes) => report
                .add_outdated(changes.iter().map(|change| named(auditor.describe(row, change)))),
            Err(fault) => report.add_faulty(|| named(fault.clone())),
        }
        changes.unwrap_or_default()
    }

    /// Adds every row of a query to the report.
    pub(super) async fn check(
        &mut self,
        connection: &mut DB::Connection,
        query: Sql,
        progress: &mut (dyn FnMut(&RowReport) + Send + '_),
    ) -> sqlx::Result<()> {
        let mut unreported = 0;
        self.queries
            .for_each_row::<DB>(connection, query, |row| {
                self.visit(&row);
                unreported = (unreported + 1) % BATCH_ROWS;
                if unreported == 0 {
                    progress(&self.report);
                }
            })
            .await?;
        if unreported > 0 {
            progress(&self.report);
        }
        Ok(())
    }
}

/// Runs a walk's queries.
///
/// A table is often altered between two walks, and a statement that sqlx has kept prepared would
/// still describe the old columns. Each query therefore ends in a hash of the columns' types.
#[derive(Clone, Copy)]
pub(super) struct QueryRunner {
    types: u64,
}

impl QueryRunner {
    fn new(live: &LiveTable) -> Self {
        let mut hasher = DefaultHasher::new();
        live.columns.iter().for_each(|column| (&column.name, &column.declared).hash(&mut hasher));
        Self { types: hasher.finish() }
    }

    pub(super) async fn for_each_row<DB: Driver>(
        self,
        connection: &mut DB::Connection,
        query: Sql,
        mut each: impl FnMut(DB::Row) + Send,
    ) -> sqlx::Result<()> {
        let (statement, arguments) = query.into_statement::<DB>(DB::dialect(connection)?)?;
        let statement = AssertSqlSafe(format!("{statement} /* {:x} */", self.types));
        let is_persistent = Reuse::Unlikely.is_persistent::<DB>(connection);
        let query = sqlx::query_with(statement, arguments).persistent(is_persistent);
        DB::for_each_row(connection, query, &mut each).await
    }
}
