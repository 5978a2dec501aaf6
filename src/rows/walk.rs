//! The future that `check_rows` and `rewrite_rows` return.

use std::fmt::{self, Debug};
use std::pin::Pin;
use std::task::{Context, Poll};

use sqlx::Acquire;

use super::audit::SnapshotFn;
use super::walker::Walker;
use super::{RowReport, rewrite};
use crate::Driver;
use crate::database::driver::BoxFuture;
use crate::model::Table;
use crate::model::schema::check::live::LiveTable;

type ProgressFn<'f> = Box<dyn FnMut(&RowReport) + Send + 'f>;
type StartFn<'f> = Box<dyn FnOnce(ProgressFn<'f>) -> BoxFuture<'f, RowReport> + Send + 'f>;

/// The future that [`check_rows`](super::Rows::check_rows) and
/// [`rewrite_rows`](super::Rows::rewrite_rows) return. Await it to get a [`RowReport`].
#[must_use = "a walk does nothing until it is awaited"]
pub struct Walk<'f> {
    waiting: Option<(StartFn<'f>, ProgressFn<'f>)>,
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
        let start: StartFn<'f> = Box::new(move |mut progress| {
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

    /// Sets a function that is called after each batch, with the report so far. Call this method
    /// before `.await`.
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
