//! The compact form in which a graph is stored. It is promised: a change needs a new [`VERSION`].
//!
//! All values are in postcard's encoding, whose integers are LEB128: the labels apart, and then the
//! version, the number of edges, and for each node the number of its higher neighbours and the gaps between them.
//! Weights are apart too: a little-endian `f64` for each edge, in the same order. So are a trace's
//! contacts: their list, and after it their weights and the scale of their times, which release 0.2.0 did not write.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::adjacency::EdgeRows;
use super::labels::Labels;
use super::{Contacts, Graph, MAX_SIZE, Weights};
use crate::interrupt::{Interrupt, Interrupted};

const VERSION: u32 = 1;

#[derive(Debug, thiserror::Error)]
pub(crate) enum UnpackError {
    #[error("the stored data is damaged")]
    Damaged,
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

pub(crate) fn pack(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    put(&mut bytes, value);
    bytes
}

pub(crate) fn unpack<T: DeserializeOwned>(mut bytes: &[u8]) -> Result<T, UnpackError> {
    take(&mut bytes)
}

fn put(bytes: &mut Vec<u8>, value: &impl Serialize) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("a Vec takes any length");
}

fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, UnpackError> {
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(|_| UnpackError::Damaged)?;
    *bytes = rest;
    Ok(value)
}

/// What [`put`] writes for a `u32`, without its overhead on each of millions of calls.
#[inline]
fn put_number(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

impl Contacts {
    pub(crate) fn pack(&self) -> Vec<u8> {
        pack(&(&self.list, &self.weights, self.scale))
    }

    pub(crate) fn unpack(mut bytes: &[u8]) -> Result<Self, UnpackError> {
        let list = take(&mut bytes)?;
        let (weights, scale) = if bytes.is_empty() { <_>::default() } else { take(&mut bytes)? };
        Ok(Self { list, weights, scale })
    }
}

impl Graph {
    pub(crate) fn pack_edges(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(3 * self.edges() as usize + 2 * self.nodes() as usize);
        put(&mut bytes, &(VERSION, self.edges()));
        for node in 0..self.nodes() {
            let higher = self.adjacency.above(node);
            put_number(&mut bytes, higher.len() as u32);
            higher.iter().fold(node, |previous, &neighbour| {
                put_number(&mut bytes, neighbour - previous);
                neighbour
            });
        }
        bytes
    }

    pub(crate) fn pack_weights(&self) -> Option<Vec<u8>> {
        self.is_weighted().then(|| self.edge_weights().flat_map(f64::to_le_bytes).collect())
    }

    pub(crate) fn with_packed_weights(self, packed: &[u8]) -> Result<Self, UnpackError> {
        let (words, rest) = packed.as_chunks();
        if words.len() as u64 != self.edges() || !rest.is_empty() {
            return Err(UnpackError::Damaged);
        }
        let weights =
            Weights::of_edges(&self.adjacency, words.iter().copied().map(f64::from_le_bytes));
        Ok(self.with_weights(weights))
    }

    pub(crate) fn unpack(
        labels: Labels,
        packed: Vec<u8>,
        interrupt: &Interrupt,
    ) -> Result<Self, UnpackError> {
        let bytes = &mut &packed[..];
        let (version, edges): (u32, u64) = take(bytes)?;
        if version != VERSION || edges > MAX_SIZE {
            return Err(UnpackError::Damaged);
        }
        let mut rows = EdgeRows::with_capacity(labels.len(), edges as usize);
        for node in 0..labels.len() {
            interrupt.check_sometimes(node as usize * 16)?;
            let mut neighbour = node;
            for _ in 0..take::<u32>(bytes)? {
                neighbour = neighbour.saturating_add(take(bytes)?);
                if neighbour >= labels.len() {
                    return Err(UnpackError::Damaged);
                }
                rows.push(node, neighbour);
            }
        }
        drop(packed);
        let adjacency = rows.finish(labels.len()).mirror(interrupt)?;
        Ok(Self::new(labels, adjacency))
    }
}
