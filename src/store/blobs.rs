//! The large values of graphs and jobs, stored in chunks.

use std::io::{self, Cursor, Read, Seek};

use futures_util::TryStreamExt;
use sqlx::{Row, SqliteConnection, SqlitePool};
use tempfile::SpooledData;
use tokio::runtime::Handle;
use uuid::Uuid;

use super::statement_batch::StatementBatch;
use super::{Result, Store};

const CHUNK_BYTES: usize = 1 << 20;
/// A batch copies its values, so a chunk longer than this is sent at once.
const BUNDLED_BYTES: usize = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub(crate) enum BlobKind {
    Labels,
    Edges,
    Weights,
    Attributes,
    Contacts,
    Truth,
    Answer,
    Rounds,
    Trace,
    States,
    Activity,
    Log,
    /// Only a long one; any other is in its job's row.
    Request,
}

impl BlobKind {
    fn name(self) -> &'static str {
        match self {
            Self::Labels => "labels",
            Self::Edges => "edges",
            Self::Weights => "weights",
            Self::Attributes => "attributes",
            Self::Contacts => "contacts",
            Self::Truth => "truth",
            Self::Answer => "answer",
            Self::Rounds => "rounds",
            Self::Trace => "trace",
            Self::States => "states",
            Self::Activity => "activity",
            Self::Log => "log",
            Self::Request => "request",
        }
    }
}

pub(super) async fn insert(
    batch: &mut StatementBatch<'_>,
    owner: Uuid,
    kind: BlobKind,
    bytes: &[u8],
) -> Result<()> {
    for (position, chunk) in (0i64..).zip(bytes.chunks(CHUNK_BYTES)) {
        insert_chunk(batch, owner, kind, position, chunk).await?;
    }
    Ok(())
}

/// [`insert`] for a value that may be too long to hold in memory.
pub(super) async fn insert_spooled(
    batch: &mut StatementBatch<'_>,
    owner: Uuid,
    kind: BlobKind,
    data: &SpooledData,
) -> Result<()> {
    let mut file = match data {
        SpooledData::InMemory(bytes) => {
            return insert_chunk(batch, owner, kind, 0, bytes.get_ref()).await;
        }
        SpooledData::OnDisk(file) => file,
    };
    file.rewind()?;
    let mut chunk = Vec::new();
    for position in 0.. {
        chunk.clear();
        if file.take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? == 0 {
            break;
        }
        insert_chunk(batch, owner, kind, position, &chunk).await?;
    }
    Ok(())
}

async fn insert_chunk(
    batch: &mut StatementBatch<'_>,
    owner: Uuid,
    kind: BlobKind,
    position: i64,
    chunk: &[u8],
) -> Result<()> {
    batch
        .add("INSERT INTO chunks (owner, kind, position, bytes) VALUES (?, ?, ?, ?)")
        .bind(owner.to_string())?
        .bind(kind.name())?
        .bind(position)?
        .bind(chunk)?;
    if chunk.len() > BUNDLED_BYTES {
        batch.send().await?;
    }
    Ok(())
}

pub(super) async fn delete(db: &mut SqliteConnection, owner: Uuid, kind: BlobKind) -> Result<()> {
    let statement = sqlx::query("DELETE FROM chunks WHERE owner = ? AND kind = ?");
    statement.bind(owner.to_string()).bind(kind.name()).execute(db).await?;
    Ok(())
}

impl Store {
    pub async fn blob(&self, owner: Uuid, kind: BlobKind) -> Result<Option<Vec<u8>>> {
        let query =
            sqlx::query("SELECT bytes FROM chunks WHERE owner = ? AND kind = ? ORDER BY position");
        let mut chunks = query.bind(owner.to_string()).bind(kind.name()).fetch(&self.readers);
        let mut bytes: Option<Vec<u8>> = None;
        while let Some(chunk) = chunks.try_next().await? {
            bytes.get_or_insert_default().extend_from_slice(chunk.try_get("bytes")?);
        }
        Ok(bytes)
    }

    pub async fn blob_length(&self, owner: Uuid, kind: BlobKind) -> Result<u64> {
        let query = sqlx::query_scalar(
            "SELECT coalesce(sum(length(bytes)), 0) FROM chunks WHERE owner = ? AND kind = ?",
        );
        Ok(query.bind(owner.to_string()).bind(kind.name()).fetch_one(&self.readers).await?)
    }

    pub async fn blob_reader(&self, owner: Uuid, kind: BlobKind) -> Result<Option<BlobReader>> {
        let query = sqlx::query_scalar("SELECT count(*) FROM chunks WHERE owner = ? AND kind = ?");
        let count =
            query.bind(owner.to_string()).bind(kind.name()).fetch_one(&self.readers).await?;
        Ok((count > 0).then(|| BlobReader {
            readers: self.readers.clone(),
            runtime: Handle::current(),
            owner,
            kind,
            positions: 0..count,
            chunk: Cursor::default(),
        }))
    }
}

/// Reads a value a chunk at a time, off the async threads, and holds no transaction in between.
pub(crate) struct BlobReader {
    readers: SqlitePool,
    runtime: Handle,
    owner: Uuid,
    kind: BlobKind,
    positions: std::ops::Range<i64>,
    chunk: Cursor<Vec<u8>>,
}

impl BlobReader {
    /// A chunk, and the database's copy of it.
    pub const BYTES: u64 = 2 * CHUNK_BYTES as u64;
}

impl Read for BlobReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64
            && let Some(position) = self.positions.next()
        {
            self.chunk = Cursor::default();
            let query = sqlx::query_scalar(
                "SELECT bytes FROM chunks WHERE owner = ? AND kind = ? AND position = ?",
            );
            let query = query.bind(self.owner.to_string()).bind(self.kind.name()).bind(position);
            let chunk = self.runtime.block_on(query.fetch_one(&self.readers));
            self.chunk = Cursor::new(chunk.map_err(io::Error::other)?);
        }
        self.chunk.read(into)
    }
}
