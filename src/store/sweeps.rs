//! The `sweeps` and `trials` tables.

use std::io;

use sqlx::sqlite::SqliteRow;
use sqlx::{Row, SqliteConnection, SqlitePool};
use tokio::runtime::Handle;
use uuid::Uuid;

use super::jobs::{Idempotency, Insertion, MAX_INTERRUPTIONS};
use super::rows::{self, KeyHolder, holder_of_key};
use super::{NewGraph, Page, PageRequest, Result, Store, graphs};
use crate::report::Trial;
use crate::run::sweep::{EndedTrials, PlannedSweep, SweepGraph, SweepRecord, TRIALS_PER_BATCH};
use crate::run::{Failure, Status, now, to_json};

pub(crate) struct NewSweep {
    pub sweep: PlannedSweep,
    pub new_graphs: Vec<NewGraph>,
    /// Every stored graph that it uses, the new ones included.
    pub graph_ids: Vec<Uuid>,
    pub idempotency: Option<Idempotency>,
}

macro_rules! select_sweeps {
    ($condition:literal) => {
        concat!("SELECT seq, id, name, status, seed, done, total, version, created_at, finished_at FROM sweeps WHERE ", $condition)
    };
}

fn read(row: &SqliteRow) -> Result<SweepRecord> {
    let status = rows::named(row, "status")?;
    // Nothing else fails a sweep, so the cause is not stored.
    let interrupted = || {
        let detail = format!(
            "the server died {MAX_INTERRUPTIONS} times while it was running, and no trial ended in between"
        );
        Failure::new("interrupted", detail)
    };
    Ok(SweepRecord {
        id: rows::id(row, "id")?,
        name: row.try_get("name")?,
        status,
        error: (status == Status::Failed).then(interrupted),
        seed: row.try_get("seed")?,
        done: row.try_get("done")?,
        total: row.try_get("total")?,
        version: row.try_get("version")?,
        created_at: row.try_get("created_at")?,
        finished_at: row.try_get("finished_at")?,
    })
}

const HOLDER_OF_KEY: &str = "SELECT id, fingerprint FROM sweeps WHERE idempotency_key = ?";

async fn insert(db: &mut SqliteConnection, new: &NewSweep) -> Result<Insertion> {
    let idempotency = new.idempotency.as_ref();
    if let Some(Idempotency { key, .. }) = idempotency
        && let Some(holder) = holder_of_key(&mut *db, HOLDER_OF_KEY, key).await?
    {
        return Ok(Insertion::KeyTaken(holder));
    }
    for &id in
        new.graph_ids.iter().filter(|&&id| new.new_graphs.iter().all(|graph| graph.record.id != id))
    {
        if !graphs::exists(db, id).await? {
            return Ok(Insertion::GraphMissing(id));
        }
    }
    for graph in &new.new_graphs {
        graphs::insert_alone(db, graph).await?;
    }
    let PlannedSweep { record, request_json, rows_json } = &new.sweep;
    sqlx::query(
        "INSERT INTO sweeps (id, name, status, seed, total, version, created_at, settings,
                             request, idempotency_key, fingerprint)
         VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, ?, ?)",
    )
    .bind(record.id.to_string())
    .bind(&record.name)
    .bind(record.seed as i64)
    .bind(record.total)
    .bind(&record.version)
    .bind(&record.created_at)
    .bind(rows_json)
    .bind(request_json)
    .bind(idempotency.map(|idempotency| &idempotency.key))
    .bind(idempotency.map(|idempotency| &idempotency.fingerprint))
    .execute(&mut *db)
    .await?;
    for graph_id in &new.graph_ids {
        let link =
            sqlx::query("INSERT OR IGNORE INTO sweep_graphs (sweep_id, graph_id) VALUES (?, ?)");
        link.bind(record.id.to_string()).bind(graph_id.to_string()).execute(&mut *db).await?;
    }
    Ok(Insertion::Done)
}

/// A trial as it is written.
struct NewTrial {
    sweep: String,
    number: u32,
    outcome: String,
    ends_search: bool,
}

/// Returns whether that was the last.
///
/// A search's `total` is cut back to end with its first faulty trial. So it ends once all earlier ones have,
/// in whichever order they do. Later ones that were already running are stored, but do not count.
async fn insert_trial(db: &mut SqliteConnection, trial: &NewTrial) -> Result<bool> {
    let NewTrial { sweep: id, number, outcome, ends_search } = trial;
    if *ends_search {
        let cut = sqlx::query(
            "UPDATE sweeps SET total = ?2 + 1, done = (SELECT count(*) FROM trials WHERE sweep_id = ?1 AND number < ?2)
             WHERE id = ?1 AND ?2 < total AND status IN ('queued', 'running')",
        );
        cut.bind(id).bind(number).execute(&mut *db).await?;
    }
    let count = sqlx::query_scalar(
        "UPDATE sweeps SET done = done + (?2 < total), interruptions = 0,
             status = iif(done + (?2 < total) = total, 'succeeded', status),
             finished_at = iif(done + (?2 < total) = total, ?3, NULL)
         WHERE id = ?1 AND status IN ('queued', 'running') RETURNING done = total",
    );
    let Some(is_last) = count.bind(id).bind(number).bind(now()).fetch_all(&mut *db).await?.pop()
    else {
        return Ok(true);
    };
    let insert = sqlx::query("INSERT INTO trials (sweep_id, number, outcome) VALUES (?, ?, ?)");
    insert.bind(id).bind(number).bind(outcome).execute(db).await?;
    Ok(is_last)
}

/// A sweep's trials, read from a thread that may block.
pub(crate) struct StoredTrials {
    readers: SqlitePool,
    runtime: Handle,
    sweep: Uuid,
}

impl EndedTrials for StoredTrials {
    /// It is `NotFound` once the sweep has been deleted.
    fn batch(&self, first: u32) -> io::Result<Vec<(u32, Trial)>> {
        // A batch comes as one value, since each row would be a trip from SQLite's thread.
        let query = sqlx::query_scalar(
            "SELECT (SELECT '[' || coalesce(group_concat('[' || number || ',' || outcome || ']'), '') || ']'
                     FROM (SELECT number, outcome FROM trials WHERE sweep_id = ?1 AND number >= ?2
                           ORDER BY number LIMIT ?3))
             FROM sweeps WHERE id = ?1",
        );
        let query = query.bind(self.sweep.to_string()).bind(first).bind(TRIALS_PER_BATCH);
        let json: Option<String> =
            self.runtime.block_on(query.fetch_optional(&self.readers)).map_err(io::Error::other)?;
        let mut batch: Vec<(u32, Trial)> =
            serde_json::from_str(&json.ok_or(io::ErrorKind::NotFound)?)?;
        batch.sort_by_key(|&(number, _)| number);
        Ok(batch)
    }
}

impl Store {
    pub async fn sweep_with_key(&self, key: &str) -> Result<Option<KeyHolder>> {
        holder_of_key(&self.readers, HOLDER_OF_KEY, key).await
    }

    /// Stores a sweep together with its new graphs.
    pub async fn insert_sweep(&self, sweep: NewSweep) -> Result<Insertion> {
        self.writer.write(sweep, |db, sweep| Box::pin(insert(db, sweep))).await
    }

    pub async fn sweep(&self, id: Uuid) -> Result<Option<SweepRecord>> {
        let query = sqlx::query(select_sweeps!("id = ?")).bind(id.to_string());
        query.fetch_optional(&self.readers).await?.as_ref().map(read).transpose()
    }

    pub async fn sweeps(&self, page: PageRequest) -> Result<Page<SweepRecord>> {
        let query = sqlx::query(select_sweeps!("seq < ? ORDER BY seq DESC LIMIT ? + 1"));
        let rows = query.bind(page.before).bind(page.limit).fetch_all(&self.readers).await?;
        Page::of(&rows, page, read)
    }

    /// The JSON of its rows.
    pub async fn sweep_rows(&self, id: Uuid) -> Result<Option<String>> {
        let query = sqlx::query_scalar("SELECT settings FROM sweeps WHERE id = ?");
        Ok(query.bind(id.to_string()).fetch_optional(&self.readers).await?)
    }

    /// The JSON of its request, unless release 0.1.0 stored it.
    pub async fn sweep_request(&self, id: Uuid) -> Result<Option<String>> {
        let query = sqlx::query_scalar("SELECT request FROM sweeps WHERE id = ?");
        Ok(query.bind(id.to_string()).fetch_optional(&self.readers).await?.flatten())
    }

    /// The bytes of the longer of those two, or 0 if there is no such sweep.
    pub async fn sweep_text_length(&self, id: Uuid) -> Result<u64> {
        let query = sqlx::query_scalar(
            "SELECT max(octet_length(settings), coalesce(octet_length(request), 0)) FROM sweeps WHERE id = ?",
        );
        Ok(query.bind(id.to_string()).fetch_optional(&self.readers).await?.unwrap_or(0))
    }

    /// The stored graphs that it runs on, oldest first.
    pub async fn sweep_graphs(&self, id: Uuid) -> Result<Vec<SweepGraph>> {
        let query = sqlx::query(
            "SELECT id, name, warnings, truth_warnings FROM graphs JOIN sweep_graphs ON id = graph_id
             WHERE sweep_id = ? ORDER BY seq",
        );
        let read = |row: &SqliteRow| {
            let warnings = graphs::read_warnings(row)?;
            Ok(SweepGraph { id: rows::id(row, "id")?, name: row.try_get("name")?, warnings })
        };
        query.bind(id.to_string()).fetch_all(&self.readers).await?.iter().map(read).collect()
    }

    /// The bytes of the longest among its first trials, which cover all its rows.
    pub async fn longest_early_trial(&self, id: Uuid) -> Result<u64> {
        let query = sqlx::query_scalar(
            "SELECT coalesce(max(octet_length(outcome)), 0) FROM trials WHERE sweep_id = ? AND number < 1000",
        );
        Ok(query.bind(id.to_string()).fetch_one(&self.readers).await?)
    }

    /// Those of the trials that have ended, in order.
    pub async fn trial_numbers(&self, id: Uuid) -> Result<Vec<u32>> {
        let query =
            sqlx::query_scalar("SELECT number FROM trials WHERE sweep_id = ? ORDER BY number");
        Ok(query.bind(id.to_string()).fetch_all(&self.readers).await?)
    }

    pub fn trials(&self, sweep: Uuid) -> StoredTrials {
        StoredTrials { readers: self.readers.clone(), runtime: Handle::current(), sweep }
    }

    /// Returns whether the sweep has ended.
    pub async fn insert_trial(
        &self,
        id: Uuid,
        number: u32,
        trial: &Trial,
        ends_search: bool,
    ) -> Result<bool> {
        let trial =
            NewTrial { sweep: id.to_string(), number, outcome: to_json(trial), ends_search };
        self.writer.write(trial, |db, trial| Box::pin(insert_trial(db, trial))).await
    }

    /// Marks a sweep as running, or ends it. Does nothing to a sweep that has ended.
    pub async fn set_sweep_status(&self, id: Uuid, status: Status) -> Result<()> {
        let update = "UPDATE sweeps SET status = ?1, finished_at = iif(?1 = 'running', NULL, ?2)
                      WHERE id = ?3 AND status IN ('queued', 'running')";
        let values = [status.name().to_owned(), now(), id.to_string()];
        self.writer.execute_from_reserve(update, values).await.map(drop)
    }

    /// Returns whether there was such a sweep.
    pub async fn delete_sweep(&self, id: Uuid) -> Result<bool> {
        let delete = "DELETE FROM sweeps WHERE id = ?";
        Ok(self.writer.execute_from_reserve(delete, [id.to_string()]).await? > 0)
    }

    /// After a restart: the sweeps that have trials left, oldest first.
    pub async fn recover_sweeps(&self) -> Result<Vec<SweepRecord>> {
        let requeue = self.writer.write_from_reserve((), |db, ()| {
            Box::pin(async move {
                let update = sqlx::query(
                    "UPDATE sweeps SET interruptions = interruptions + 1,
                         status = iif(interruptions + 1 < ?1, 'queued', 'failed'),
                         finished_at = iif(interruptions + 1 < ?1, NULL, ?2)
                     WHERE status = 'running'",
                );
                update.bind(MAX_INTERRUPTIONS).bind(now()).execute(db).await?;
                Ok(())
            })
        });
        requeue.await?;
        let query = sqlx::query(select_sweeps!("status = 'queued' ORDER BY seq"));
        query.fetch_all(&self.readers).await?.iter().map(read).collect()
    }
}
