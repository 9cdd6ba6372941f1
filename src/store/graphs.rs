//! The `graphs` table.

use sqlx::sqlite::SqliteRow;
use sqlx::{Row, SqliteConnection};
use uuid::Uuid;

use super::blobs::{self, BlobKind};
use super::rows;
use super::statement_batch::StatementBatch;
use super::{Page, PageRequest, Result, Store};
use crate::graph::read::Notes;
use crate::graph::{Shape, packed};
use crate::run::{
    AttributeList, GraphRecord, PackedGraph, ReadGraph, Source, all_warnings, to_json,
};

pub(crate) struct NewGraph {
    pub record: GraphRecord,
    pub packed: PackedGraph,
    attributes: Option<Vec<u8>>,
}

impl NewGraph {
    /// A generated graph is stored as its spec alone.
    pub fn generated(record: GraphRecord) -> Self {
        Self { record, packed: PackedGraph::default(), attributes: None }
    }

    pub fn of_file(ReadGraph { record, loaded, attributes }: ReadGraph) -> Self {
        let attributes = (!record.attributes.names.is_empty()).then(|| packed::pack(&attributes));
        Self { record, packed: PackedGraph::of(&loaded), attributes }
    }

    fn blobs(&self) -> impl Iterator<Item = (BlobKind, &Vec<u8>)> {
        let PackedGraph { labels, edges, weights, contacts, truth } = &self.packed;
        let parts = [
            (BlobKind::Labels, labels),
            (BlobKind::Edges, edges),
            (BlobKind::Weights, weights),
            (BlobKind::Contacts, contacts),
            (BlobKind::Truth, truth),
            (BlobKind::Attributes, &self.attributes),
        ];
        parts.into_iter().filter_map(|(kind, part)| Some((kind, part.as_ref()?)))
    }

    pub fn packed_bytes(&self) -> u64 {
        self.blobs().map(|(_, bytes)| bytes.capacity() as u64).sum()
    }
}

pub(crate) enum Deletion {
    /// With the ids of what used it and went with it.
    Done(Vec<Uuid>),
    Missing,
    UsedBy(usize),
}

pub(super) fn read(row: &SqliteRow) -> Result<GraphRecord> {
    Ok(GraphRecord {
        id: rows::id(row, "id")?,
        name: row.try_get("name")?,
        nodes: row.try_get("nodes")?,
        source: rows::json(row, "source")?,
        shape: rows::json(row, "shape")?,
        contacts: rows::json(row, "contacts")?,
        dynamic: row.try_get("dynamic")?,
        weighted: row.try_get("weighted")?,
        label_bytes: row.try_get("label_bytes")?,
        has_truth: row.try_get("has_truth")?,
        notes: rows::json(row, "notes")?,
        warnings: rows::json(row, "warnings")?,
        truth_notes: rows::json(row, "truth_notes")?,
        truth_warnings: rows::json(row, "truth_warnings")?,
        reading: rows::json(row, "reading")?,
        attributes: rows::json::<Option<_>>(row, "attributes")?.unwrap_or_default(),
        created_at: row.try_get("created_at")?,
    })
}

/// From a row with a graph's `warnings` and `truth_warnings`.
pub(super) fn read_warnings(row: &SqliteRow) -> Result<Vec<String>> {
    let of_file: Vec<String> = rows::json(row, "warnings")?;
    let of_truth: Vec<String> = rows::json(row, "truth_warnings")?;
    Ok(all_warnings(&of_file, &of_truth))
}

pub(super) async fn insert(batch: &mut StatementBatch<'_>, graph: &NewGraph) -> Result<()> {
    let record = &graph.record;
    batch
        .add(
            "INSERT INTO graphs (id, name, nodes, source, shape, contacts, dynamic, label_bytes,
                             has_truth, notes, truth_notes, created_at, weighted, warnings,
                             truth_warnings, reading, attributes)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        )
        .bind(record.id.to_string())?
        .bind(&record.name)?
        .bind(record.nodes)?
        .bind(to_json(&record.source))?
        .bind(record.shape.as_ref().map(to_json))?
        .bind(record.contacts.as_ref().map(to_json))?
        .bind(record.dynamic)?
        .bind(record.label_bytes as i64)?
        .bind(record.has_truth)?
        .bind(to_json(&record.notes))?
        .bind(to_json(&record.truth_notes))?
        .bind(&record.created_at)?
        .bind(record.weighted)?
        .bind(to_json(&record.warnings))?
        .bind(to_json(&record.truth_warnings))?
        .bind(record.reading.as_ref().map(to_json))?
        .bind(to_json(&record.attributes))?;
    for (kind, bytes) in Vec::from_iter(graph.blobs()) {
        blobs::insert(batch, record.id, kind, bytes).await?;
    }
    Ok(())
}

pub(super) async fn insert_alone(db: &mut SqliteConnection, graph: &NewGraph) -> Result<()> {
    let mut batch = StatementBatch::new(db);
    insert(&mut batch, graph).await?;
    batch.send().await
}

pub(super) fn set_shape(batch: &mut StatementBatch<'_>, id: Uuid, shape: &Shape) -> Result<()> {
    let update = batch.add("UPDATE graphs SET shape = ? WHERE id = ?");
    update.bind(to_json(shape))?.bind(id.to_string())?;
    Ok(())
}

pub(super) async fn exists(db: &mut SqliteConnection, id: Uuid) -> Result<bool> {
    let query = sqlx::query("SELECT 1 FROM graphs WHERE id = ?").bind(id.to_string());
    Ok(query.fetch_optional(db).await?.is_some())
}

impl Store {
    pub async fn insert_graph(&self, graph: NewGraph) -> Result<()> {
        self.writer.write(graph, |db, graph| Box::pin(insert_alone(db, graph))).await
    }

    pub async fn graph(&self, id: Uuid) -> Result<Option<GraphRecord>> {
        let query = sqlx::query("SELECT * FROM graphs WHERE id = ?").bind(id.to_string());
        query.fetch_optional(&self.readers).await?.as_ref().map(read).transpose()
    }

    /// `None` if the graph has been deleted since its record was read.
    pub async fn packed_graph(&self, record: &GraphRecord) -> Result<Option<PackedGraph>> {
        let part = async |is_stored: bool, kind| {
            if is_stored { self.blob(record.id, kind).await } else { Ok(None) }
        };
        let is_file = matches!(record.source, Source::File { .. });
        let packed = PackedGraph {
            labels: part(is_file, BlobKind::Labels).await?,
            weights: part(record.weighted, BlobKind::Weights).await?,
            contacts: part(record.contacts.is_some(), BlobKind::Contacts).await?,
            truth: part(record.has_truth, BlobKind::Truth).await?,
            // The edges come last: if they are still there, no earlier part was missed for a deletion.
            edges: part(is_file, BlobKind::Edges).await?,
        };
        Ok((!is_file || packed.edges.is_some()).then_some(packed))
    }

    pub async fn graphs(&self, page: PageRequest) -> Result<Page<GraphRecord>> {
        let query = sqlx::query("SELECT * FROM graphs WHERE seq < ? ORDER BY seq DESC LIMIT ? + 1");
        let rows = query.bind(page.before).bind(page.limit).fetch_all(&self.readers).await?;
        Page::of(&rows, page, read)
    }

    pub async fn set_shape(&self, id: Uuid, shape: Shape) -> Result<()> {
        let change = self.writer.write((id, shape), |db, (id, shape)| {
            Box::pin(async move {
                let mut batch = StatementBatch::new(db);
                set_shape(&mut batch, *id, shape)?;
                batch.send().await
            })
        });
        change.await
    }

    /// Returns whether the graph is still there.
    pub async fn set_truth(&self, id: Uuid, packed: Vec<u8>, notes: &Notes) -> Result<bool> {
        let update =
            "UPDATE graphs SET has_truth = 1, truth_notes = ?, truth_warnings = ? WHERE id = ?";
        let values = vec![to_json(&notes.routine), to_json(&notes.warnings)];
        self.replace_part(id, (BlobKind::Truth, packed), update, values).await
    }

    /// Returns whether the graph is still there.
    pub async fn set_attributes(
        &self,
        id: Uuid,
        packed: Vec<u8>,
        list: &AttributeList,
    ) -> Result<bool> {
        let update = "UPDATE graphs SET attributes = ? WHERE id = ?";
        self.replace_part(id, (BlobKind::Attributes, packed), update, vec![to_json(list)]).await
    }

    /// `update` takes `values`, and then the id.
    async fn replace_part(
        &self,
        id: Uuid,
        blob: (BlobKind, Vec<u8>),
        update: &'static str,
        values: Vec<String>,
    ) -> Result<bool> {
        let change = self.writer.write(
            (id, blob, update, values),
            |db, (id, (kind, bytes), update, values)| {
                Box::pin(async move {
                    let update =
                        values.iter().fold(sqlx::query(*update), |query, value| query.bind(value));
                    if update.bind(id.to_string()).execute(&mut *db).await?.rows_affected() == 0 {
                        return Ok(false);
                    }
                    blobs::delete(db, *id, *kind).await?;
                    let mut batch = StatementBatch::new(db);
                    blobs::insert(&mut batch, *id, *kind, bytes).await?;
                    batch.send().await.map(|()| true)
                })
            },
        );
        change.await
    }

    pub async fn delete_graph(&self, id: Uuid, cascade: bool) -> Result<Deletion> {
        let change = self.writer.write_from_reserve((id.to_string(), cascade), |db, (id, cascade)| {
            Box::pin(async move {
                let users = sqlx::query(
                    "SELECT id FROM jobs WHERE graph_id = ?1
                     UNION ALL SELECT sweep_id FROM sweep_graphs WHERE graph_id = ?1");
                let users = users.bind(id).fetch_all(&mut *db).await?;
                if !cascade && !users.is_empty() {
                    return Ok(Deletion::UsedBy(users.len()));
                }
                let sweeps = "DELETE FROM sweeps WHERE id IN (SELECT sweep_id FROM sweep_graphs WHERE graph_id = ?)";
                sqlx::query(sweeps).bind(id).execute(&mut *db).await?;
                let deleted =
                    sqlx::query("DELETE FROM graphs WHERE id = ?").bind(id).execute(db).await?;
                let users = users.iter().map(|row| rows::id(row, "id")).collect::<Result<_>>()?;
                Ok(if deleted.rows_affected() == 0 {
                    Deletion::Missing
                } else {
                    Deletion::Done(users)
                })
            })
        });
        change.await
    }

    /// Gives the space of deleted rows back to the system.
    pub async fn shrink(&self) {
        self.writer.shrink().await;
    }
}
