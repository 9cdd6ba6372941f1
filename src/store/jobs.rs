//! The `jobs` table, which is also the durable queue.

use sqlx::sqlite::SqliteRow;
use sqlx::{QueryBuilder, Row, Sqlite, SqliteConnection};
use uuid::Uuid;

use super::blobs::{self, BlobKind};
use super::outputs::Ending;
use super::rows::{self, KeyHolder, holder_of_key};
use super::statement_batch::StatementBatch;
use super::writer::Statements;
use super::{NewGraph, Page, PageRequest, Result, Store, graphs};
use crate::run::{Failure, GraphRecord, Job, Report, Status, now, to_json};

#[derive(Clone)]
pub(crate) struct Idempotency {
    pub key: String,
    pub fingerprint: String,
}

pub(crate) struct NewJob {
    pub job: Job,
    pub request: String,
    pub graph: Option<NewGraph>,
    pub idempotency: Option<Idempotency>,
}

pub(crate) enum Insertion {
    Done,
    /// A graph that it needs has been deleted meanwhile.
    GraphMissing(Uuid),
    KeyTaken(KeyHolder),
}

#[derive(Clone, Default)]
pub(crate) struct JobFilter {
    pub status: Option<Status>,
    pub algorithm: Option<String>,
    pub graph_id: Option<Uuid>,
}

impl JobFilter {
    /// Adds the conditions of a page, with one job more, to a query that ends in `WHERE`.
    fn push_page(&self, page: PageRequest, query: &mut QueryBuilder<Sqlite>) {
        query.push("seq < ").push_bind(page.before);
        let conditions = [
            (" AND status = ", self.status.map(|status| status.name().to_owned())),
            (" AND algorithm = ", self.algorithm.clone()),
            (" AND graph_id = ", self.graph_id.map(|id| id.to_string())),
        ];
        for (condition, value) in conditions {
            if let Some(value) = value {
                query.push(condition).push_bind(value);
            }
        }
        query.push(" ORDER BY seq DESC LIMIT ").push_bind(page.limit + 1);
    }
}

macro_rules! select_jobs {
    ($condition:literal) => {
        concat!(
            "SELECT seq, id, status, algorithm, graph_id, seed, resolved, version, memory_bytes,
                    created_at, started_at, finished_at, report,
                    (SELECT name FROM graphs WHERE graphs.id = graph_id) AS graph_name,
                    (SELECT warnings FROM graphs WHERE graphs.id = graph_id) AS warnings,
                    (SELECT truth_warnings FROM graphs WHERE graphs.id = graph_id) AS truth_warnings
             FROM jobs WHERE ",
            $condition
        )
    };
}

fn read(row: &SqliteRow) -> Result<Job> {
    Ok(Job {
        id: rows::id(row, "id")?,
        status: rows::named(row, "status")?,
        algorithm: row.try_get("algorithm")?,
        graph_id: rows::id(row, "graph_id")?,
        graph_name: row.try_get("graph_name")?,
        warnings: graphs::read_warnings(row)?,
        seed: row.try_get("seed")?,
        resolved: rows::json(row, "resolved")?,
        version: row.try_get("version")?,
        memory_bytes: row.try_get("memory_bytes")?,
        waiting: None,
        created_at: row.try_get("created_at")?,
        started_at: row.try_get("started_at")?,
        finished_at: row.try_get("finished_at")?,
        report: rows::json::<Option<Report>>(row, "report")?.unwrap_or_default(),
    })
}

/// SQLite copies a whole row for each change to it. So a longer request is stored as a blob, and its column
/// is left empty.
const LONGEST_REQUEST_IN_ROW: usize = 128 << 10;

const HOLDER_OF_KEY: &str = "SELECT id, fingerprint FROM jobs WHERE idempotency_key = ?";

async fn insert(db: &mut SqliteConnection, new: &NewJob) -> Result<Insertion> {
    let (job, idempotency) = (&new.job, new.idempotency.as_ref());
    if let Some(idempotency) = idempotency
        && let Some(holder) = holder_of_key(&mut *db, HOLDER_OF_KEY, &idempotency.key).await?
    {
        return Ok(Insertion::KeyTaken(holder));
    }
    if new.graph.is_none() && !graphs::exists(db, job.graph_id).await? {
        return Ok(Insertion::GraphMissing(job.graph_id));
    }
    let mut batch = StatementBatch::new(db);
    if let Some(graph) = &new.graph {
        graphs::insert(&mut batch, graph).await?;
    }
    let is_long = new.request.len() > LONGEST_REQUEST_IN_ROW;
    if is_long {
        blobs::insert(&mut batch, job.id, BlobKind::Request, new.request.as_bytes()).await?;
    }
    batch
        .add(
            "INSERT INTO jobs (id, graph_id, status, algorithm, seed, version, memory_bytes,
                           idempotency_key, fingerprint, created_at, resolved, request)
         VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        )
        .bind(job.id.to_string())?
        .bind(job.graph_id.to_string())?
        .bind(&job.algorithm)?
        .bind(job.seed as i64)?
        .bind(&job.version)?
        .bind(job.memory_bytes as i64)?
        .bind(idempotency.map(|idempotency| &idempotency.key))?
        .bind(idempotency.map(|idempotency| &idempotency.fingerprint))?
        .bind(&job.created_at)?
        .bind(to_json(&job.resolved))?
        .bind(if is_long { "" } else { &new.request })?;
    batch.send().await?;
    Ok(Insertion::Done)
}

async fn end(db: &mut SqliteConnection, (id, ending): &(Uuid, Ending)) -> Result<()> {
    let update = sqlx::query(
        "UPDATE jobs SET status = ?1, finished_at = ?2, report = ?3,
                         resolved = coalesce(?4, resolved),
                         started_at = coalesce(?5, started_at),
                         version = iif(?5 IS NULL, version, ?6)
         WHERE id = ?7 AND status IN ('queued', 'running') RETURNING graph_id",
    )
    .bind(ending.status.name())
    .bind(now())
    .bind(to_json(&ending.report))
    .bind(ending.resolved.as_ref().map(to_json))
    .bind(&ending.started_at)
    .bind(env!("CARGO_PKG_VERSION"))
    .bind(id.to_string());
    let Some(updated) = update.fetch_all(&mut *db).await?.pop() else { return Ok(()) };
    let mut batch = StatementBatch::new(db);
    for (kind, data) in &ending.recordings {
        blobs::insert_spooled(&mut batch, *id, *kind, data).await?;
    }
    for (kind, bytes) in &ending.blobs {
        blobs::insert(&mut batch, *id, *kind, bytes).await?;
    }
    if let Some(shape) = &ending.shape {
        graphs::set_shape(&mut batch, rows::id(&updated, "graph_id")?, shape)?;
    }
    batch.send().await
}

async fn delete(db: &mut SqliteConnection, (id, also_graph): &(String, bool)) -> Result<bool> {
    let job = sqlx::query_scalar("DELETE FROM jobs WHERE id = ? RETURNING graph_id").bind(id);
    let Some::<String>(graph_id) = job.fetch_all(&mut *db).await?.pop() else { return Ok(false) };
    let graph = sqlx::query(
        "DELETE FROM graphs WHERE id = ?1
         AND NOT EXISTS (SELECT 1 FROM jobs WHERE graph_id = ?1)
         AND NOT EXISTS (SELECT 1 FROM sweep_graphs WHERE graph_id = ?1)",
    );
    if *also_graph {
        graph.bind(graph_id).execute(db).await?;
    }
    Ok(true)
}

/// A job that keeps taking the server down with it must not be retried for ever.
pub(super) const MAX_INTERRUPTIONS: u32 = 3;

async fn requeue_interrupted(db: &mut SqliteConnection, _: &()) -> Result<()> {
    let detail = format!("the server died {MAX_INTERRUPTIONS} times while this job was running");
    let report = Report::of_failure(Failure::new("interrupted", detail));
    sqlx::query(
        "UPDATE jobs SET status = 'failed', finished_at = ?, report = ?
         WHERE status = 'running' AND interruptions + 1 >= ?",
    )
    .bind(now())
    .bind(to_json(&report))
    .bind(MAX_INTERRUPTIONS)
    .execute(&mut *db)
    .await?;
    let requeue =
        "UPDATE jobs SET status = 'queued', started_at = NULL, interruptions = interruptions + 1
                   WHERE status = 'running'";
    sqlx::query(requeue).execute(db).await?;
    Ok(())
}

impl Store {
    /// Stores a job together with its graph, if that is new.
    pub async fn insert_job(&self, job: NewJob) -> Result<Insertion> {
        self.writer.write(job, |db, job| Box::pin(insert(db, job))).await
    }

    pub async fn job(&self, id: Uuid) -> Result<Option<Job>> {
        let query = sqlx::query(select_jobs!("id = ?")).bind(id.to_string());
        query.fetch_optional(&self.readers).await?.as_ref().map(read).transpose()
    }

    pub async fn job_with_key(&self, key: &str) -> Result<Option<KeyHolder>> {
        holder_of_key(&self.readers, HOLDER_OF_KEY, key).await
    }

    /// The JSON of a job's request, which leaves out its graph, and that graph.
    pub async fn job_request(&self, id: Uuid) -> Result<Option<(Vec<u8>, GraphRecord)>> {
        let query = sqlx::query(
            "SELECT request, graphs.* FROM jobs JOIN graphs ON graphs.id = graph_id
             WHERE jobs.id = ?",
        );
        let found = query.bind(id.to_string()).fetch_optional(&self.readers).await?;
        let Some(row) = found else { return Ok(None) };
        let mut request: Vec<u8> = row.try_get("request")?;
        if request.is_empty() {
            let Some(long) = self.blob(id, BlobKind::Request).await? else { return Ok(None) };
            request = long;
        }
        Ok(Some((request, graphs::read(&row)?)))
    }

    /// The bytes of a job's request, or 0 if there is no such job.
    pub async fn job_request_length(&self, id: Uuid) -> Result<u64> {
        let query = sqlx::query_scalar("SELECT octet_length(request) FROM jobs WHERE id = ?");
        let in_row: Option<u64> = query.bind(id.to_string()).fetch_optional(&self.readers).await?;
        Ok(in_row.unwrap_or(0) + self.blob_length(id, BlobKind::Request).await?)
    }

    pub async fn jobs(&self, filter: &JobFilter, page: PageRequest) -> Result<Page<Job>> {
        let mut query = QueryBuilder::new(select_jobs!(""));
        filter.push_page(page, &mut query);
        Page::of(&query.build().fetch_all(&self.readers).await?, page, read)
    }

    /// The bytes of the longest job on that page, found without reading any.
    pub async fn longest_job(&self, filter: &JobFilter, page: PageRequest) -> Result<u64> {
        let mut query = QueryBuilder::new(
            "SELECT coalesce(max(bytes), 0) FROM (
                 SELECT octet_length(resolved) + coalesce(octet_length(report), 0) AS bytes FROM jobs WHERE ",
        );
        filter.push_page(page, &mut query);
        Ok(query.push(")").build_query_scalar().fetch_one(&self.readers).await?)
    }

    pub fn set_running(
        &self,
        id: Uuid,
        started_at: String,
    ) -> impl Future<Output = Result<u64>> + use<> {
        let update = "UPDATE jobs SET status = 'running', started_at = ?, version = ?
                      WHERE id = ? AND status = 'queued'";
        let version = env!("CARGO_PKG_VERSION").to_owned();
        self.writer.execute_from_reserve(update, [started_at, version, id.to_string()])
    }

    /// For the jobs and sweeps that were running when the server was told to stop.
    pub async fn requeue_running(&self) -> Result<()> {
        let update =
            "UPDATE jobs SET status = 'queued', started_at = NULL WHERE status = 'running';
                      UPDATE sweeps SET status = 'queued' WHERE status = 'running'";
        self.writer.execute_from_reserve(update, []).await.map(drop)
    }

    /// Does nothing to a job that has already ended or been deleted.
    pub async fn end_job(&self, id: Uuid, ending: Ending) -> Result<()> {
        let statements: Statements<_, _> = |db, data| Box::pin(end(db, data));
        if ending.blobs.is_empty() {
            self.writer.write_from_reserve((id, ending), statements).await
        } else {
            self.writer.write((id, ending), statements).await
        }
    }

    /// Returns whether there was such a job. Even with `also_graph`, its graph stays if anything else uses it.
    pub async fn delete_job(&self, id: Uuid, also_graph: bool) -> Result<bool> {
        let data = (id.to_string(), also_graph);
        self.writer.write_from_reserve(data, |db, data| Box::pin(delete(db, data))).await
    }

    /// After a restart: each job that has yet to run, oldest first, with its memory estimate.
    pub async fn recover_queue(&self) -> Result<Vec<(Uuid, u64)>> {
        self.writer
            .write_from_reserve((), |db, data| Box::pin(requeue_interrupted(db, data)))
            .await?;
        let query =
            sqlx::query("SELECT id, memory_bytes FROM jobs WHERE status = 'queued' ORDER BY seq");
        let read = |row: &SqliteRow| Ok((rows::id(row, "id")?, row.try_get("memory_bytes")?));
        query.fetch_all(&self.readers).await?.iter().map(read).collect()
    }
}
