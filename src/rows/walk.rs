//! Reads a whole table, a row at a time.

use std::fmt::{self, Debug};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::pin::Pin;
use std::task::{Context, Poll};

use sqlx::{Acquire, AssertSqlSafe};

use super::audit::{Auditor, Change, SnapshotFn};
use super::order::Order;
use super::{RowReport, rewrite};
use crate::Driver;
use crate::database::driver::BoxFuture;
use crate::model::Table;
use crate::model::schema::check::live::{ColumnFlag, LiveTable};
use crate::model::write::send::Reuse;
use crate::sql::Sql;

/// The most rows between two calls of the progress function.
pub(super) const BATCH_ROWS: usize = 1000;

type Progress<'f> = Box<dyn FnMut(&RowReport) + Send + 'f>;
type Start<'f> = Box<dyn FnOnce(Progress<'f>) -> BoxFuture<'f, RowReport> + Send + 'f>;

/// The future of [`check_rows`](super::Rows::check_rows) and [`rewrite_rows`](super::Rows::rewrite_rows).
#[must_use = "a walk does nothing until it is awaited"]
pub struct Walk<'f> {
    waiting: Option<(Start<'f>, Progress<'f>)>,
    running: BoxFuture<'f, RowReport>,
}

impl<'f> Walk<'f> {
    pub(super) fn new<'c: 'f, A>(
        db: A,
        table: Table,
        snapshots: SnapshotFn<A::Database>,
        rewrites: bool,
    ) -> Self
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
    {
        let start: Start<'f> = Box::new(move |mut progress| {
            Box::pin(async move {
                let mut connection = db.acquire().await?;
                let live = LiveTable::read::<A::Database>(&mut connection, table.name).await?;
                let mut walker = Walker::<A::Database>::new(table, &live, snapshots);
                if rewrites {
                    rewrite::execute(&mut walker, &mut connection, &mut progress).await?;
                } else {
                    walker.check(&mut connection, walker.order.select(), &mut progress).await?;
                }
                Ok(walker.report)
            })
        });
        Self { waiting: Some((start, Box::new(|_| {}))), running: Box::pin(std::future::pending()) }
    }

    /// Calls `progress` after each batch, with the report so far. It goes before `.await`.
    pub fn on_progress(mut self, progress: impl FnMut(&RowReport) + Send + 'f) -> Self {
        if let Some((_, slot)) = &mut self.waiting {
            *slot = Box::new(progress);
        }
        self
    }
}

impl Future for Walk<'_> {
    type Output = sqlx::Result<RowReport>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        if let Some((start, progress)) = self.waiting.take() {
            self.running = start(progress);
        }
        self.running.as_mut().poll(context)
    }
}

impl Debug for Walk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Walk").finish_non_exhaustive()
    }
}

pub(super) struct Walker<DB: Driver> {
    pub auditor: Auditor<DB>,
    pub order: Order,
    pub report: RowReport,
    pub queries: Queries,
    /// The quoted names of the columns that every `UPDATE` would set to the current time.
    pub stamped: Vec<String>,
}

impl<DB: Driver> Walker<DB> {
    fn new(table: Table, live: &LiveTable, snapshots: SnapshotFn<DB>) -> Self {
        let stamped = live.columns.iter().filter(|column| column.has(ColumnFlag::Stamped));
        Self {
            auditor: Auditor::new(table, live, snapshots),
            order: Order::new(table, live),
            report: RowReport::default(),
            queries: Queries::on(live),
            stamped: stamped.map(|column| live.dialect.quote(&column.name)).collect(),
        }
    }

    /// Notes a row in the report, and gives its outdated columns.
    pub(super) fn visit(&mut self, row: &DB::Row) -> Vec<Change> {
        let Self { auditor, order, report, .. } = self;
        let number = report.rows();
        let named = |what: String| format!("{}: {what}", order.name::<DB>(row, number));
        let changes = auditor.changes(row);
        match &changes {
            Ok(changes) if changes.is_empty() => report.note_current(),
            Ok(changes) => report
                .note_outdated(changes.iter().map(|change| named(auditor.describe(row, change)))),
            Err(fault) => report.note_faulty(|| named(fault.clone())),
        }
        changes.unwrap_or_default()
    }

    /// Notes all rows of a query.
    pub(super) async fn check(
        &mut self,
        connection: &mut DB::Connection,
        query: Sql,
        progress: &mut (dyn FnMut(&RowReport) + Send + '_),
    ) -> sqlx::Result<()> {
        let mut unreported = 0;
        self.queries
            .each_row::<DB>(connection, query, |row| {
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
pub(super) struct Queries {
    types: u64,
}

impl Queries {
    fn on(live: &LiveTable) -> Self {
        let mut hasher = DefaultHasher::new();
        live.columns.iter().for_each(|column| (&column.name, &column.declared).hash(&mut hasher));
        Self { types: hasher.finish() }
    }

    pub(super) async fn each_row<DB: Driver>(
        self,
        connection: &mut DB::Connection,
        query: Sql,
        mut each: impl FnMut(DB::Row) + Send,
    ) -> sqlx::Result<()> {
        let (statement, arguments) = query.into_statement::<DB>(DB::dialect(connection)?)?;
        let statement = AssertSqlSafe(format!("{statement} /* {:x} */", self.types));
        let is_persistent = Reuse::Unlikely.is_persistent::<DB>(connection);
        let query = sqlx::query_with(statement, arguments).persistent(is_persistent);
        DB::each_row(connection, query, &mut each).await
    }
}
