//! What is added to a stored graph's nodes: a truth, and attributes.

use std::io::{Seek, SeekFrom};
use std::sync::Arc;

use tokio::sync::Mutex;
use uuid::Uuid;

use super::Graphs;
use super::uploads::{Uploads, first_guess};
use crate::graph::read::{self, Limits, Options};
use crate::graph::{Attributes, Labels, packed};
use crate::invalid::Invalid;
use crate::run::{AttributeList, GraphRecord, Spool, UploadedFiles};
use crate::service::budget::Reservation;
use crate::service::refusal::{Refusal, Result};
use crate::store::{BlobKind, Store};

pub(crate) struct NodeTables {
    store: Arc<Store>,
    graphs: Arc<Graphs>,
    uploads: Uploads,
    /// Two tables at once would each add to what was there before, and one would be lost.
    changing_attributes: Mutex<()>,
}

/// What reading a table of nodes starts from.
struct Input {
    file: Spool,
    options: Options,
    packed_labels: Option<Vec<u8>>,
    packed_attributes: Option<Vec<u8>>,
    nodes: u32,
}

impl Input {
    fn labels(&self) -> Result<Labels> {
        let numbers = Labels::Consecutive { first: 0, count: self.nodes };
        Ok(self.packed_labels.as_deref().map(packed::unpack).transpose()?.unwrap_or(numbers))
    }

    fn attributes(&self) -> Result<Attributes> {
        Ok(self.packed_attributes.as_deref().map(packed::unpack).transpose()?.unwrap_or_default())
    }
}

impl NodeTables {
    pub fn new(store: &Arc<Store>, graphs: &Arc<Graphs>, uploads: Uploads) -> Self {
        let changing_attributes = Mutex::default();
        Self { store: store.clone(), graphs: graphs.clone(), uploads, changing_attributes }
    }

    /// Takes the truth from the file; or, if that is empty and `column` is given, from that attribute.
    pub async fn put_truth(
        &self,
        id: Uuid,
        files: UploadedFiles,
        held: &Reservation,
    ) -> Result<GraphRecord> {
        let record = self.graphs.get_measured(id, held).await?;
        let read = |input: &mut Input, limits: &Limits| {
            let is_empty = input.file.seek(SeekFrom::End(0)).is_ok_and(|size| size == 0);
            let labels = input.labels()?;
            let (truth, notes) = match input.options.column.as_deref().filter(|_| is_empty) {
                Some(name) => read::truth_of_attribute(&input.attributes()?, name, &input.options)?,
                None => read::read_truth(&mut input.file, &labels, &input.options, limits)?,
            };
            Ok((packed::pack(&truth), notes))
        };
        let (truth, notes) = self.read_node_table(&record, files, held, read).await?;
        if !self.store.set_truth(id, truth, &notes).await? {
            return Err(Refusal::Missing("graph", id));
        }
        Ok(GraphRecord {
            has_truth: true,
            truth_notes: notes.routine,
            truth_warnings: notes.warnings,
            ..record
        })
    }

    /// Adds the table's columns, in place of any attributes with their names.
    pub async fn put_attributes(
        &self,
        id: Uuid,
        files: UploadedFiles,
        held: &Reservation,
    ) -> Result<GraphRecord> {
        let _alone = self.changing_attributes.lock().await;
        let record = self.graphs.get_measured(id, held).await?;
        let read = |input: &mut Input, limits: &Limits| {
            let labels = input.labels()?;
            let (newer, notes) =
                read::read_attributes(&mut input.file, &labels, &input.options, limits)?;
            let attributes = input.attributes()?.updated(newer, &labels);
            let list = AttributeList::of(&attributes, notes.routine);
            if list.names.len() > Attributes::LIMIT {
                let detail = format!("a graph keeps at most {} attributes", Attributes::LIMIT);
                return Err(Invalid::whole(detail).into());
            }
            Ok((packed::pack(&attributes), list))
        };
        let (packed, attributes) = self.read_node_table(&record, files, held, read).await?;
        if !self.store.set_attributes(id, packed, &attributes).await? {
            return Err(Refusal::Missing("graph", id));
        }
        Ok(GraphRecord { attributes, ..record })
    }

    async fn read_node_table<T: Send + 'static>(
        &self,
        record: &GraphRecord,
        files: UploadedFiles,
        held: &Reservation,
        read: fn(&mut Input, &Limits) -> Result<T>,
    ) -> Result<T> {
        let stored_bytes =
            2 * record.label_bytes + 3 * record.attributes.bytes + 24 * u64::from(record.nodes);
        held.grow(stored_bytes).await?;
        let UploadedFiles { mut file, options, .. } = files;
        let guess = first_guess(&mut file);
        let input = Input {
            file,
            options,
            packed_labels: self.store.blob(record.id, BlobKind::Labels).await?,
            packed_attributes: self.store.blob(record.id, BlobKind::Attributes).await?,
            nodes: record.nodes,
        };
        self.uploads.read_within_memory(input, guess, held, read).await
    }
}
