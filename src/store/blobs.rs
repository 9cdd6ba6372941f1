//! The large values of graphs and jobs, stored in chunks.

use futures_util::TryStreamExt;
use sqlx::{Row, SqliteConnection};
use uuid::Uuid;

use super::{Result, Store};

const CHUNK_BYTES: usize = 1 << 20;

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
        }
    }
}

pub(crate) type Blob = (BlobKind, Vec<u8>);

pub(super) async fn insert(db: &mut SqliteConnection, owner: Uuid, blobs: &[Blob]) -> Result<()> {
    for (kind, bytes) in blobs {
        for (position, chunk) in (0i64..).zip(bytes.chunks(CHUNK_BYTES)) {
            sqlx::query("INSERT INTO chunks (owner, kind, position, bytes) VALUES (?, ?, ?, ?)")
                .bind(owner.to_string())
                .bind(kind.name())
                .bind(position)
                .bind(chunk)
                .execute(&mut *db)
                .await?;
        }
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
}
