//! The messages that a traced run records, and the formats that decode them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::sim::NodeId;
use crate::sim::message::{Decoded, Format, FormatId};

/// One message in the trace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SentMessage {
    /// The round in which it was sent, from 1.
    pub round: u64,
    /// Its sender.
    pub from: NodeId,
    /// Its receiver.
    pub to: NodeId,
    /// Its size.
    pub bits: u32,
    /// Its sender's phase.
    pub phase: Cow<'static, str>,
    /// Whether the network lost it.
    #[serde(default)]
    pub is_lost: bool,
    /// In the asynchronous model, the round in which it reaches its receiver, unless it is lost.
    #[serde(default)]
    pub arrives: Option<u64>,
    pub(in crate::sim) words: Vec<u64>,
    #[serde(default)]
    pub(in crate::sim) format: Option<Arc<Format>>,
}

impl SentMessage {
    /// The bits as one hexadecimal number, with the first field at the low end.
    pub fn payload(&self) -> String {
        let digit = |place: usize| (self.words[place / 16] >> (place % 16 * 4)) as usize & 15;
        let places = (0..self.bits.div_ceil(4) as usize).rev();
        places.map(|place| char::from(b"0123456789abcdef"[digit(place)])).collect()
    }

    /// The payload, decoded by its type's declaration. A message of raw bits has none.
    pub fn message(&self) -> Option<Decoded<'_>> {
        self.format.as_ref()?.decode(&self.words, self.bits)
    }

    #[cfg(test)]
    pub(crate) fn to_send_again(&self) -> crate::sim::Message {
        let add_word = |message: crate::sim::Message, start: u32| {
            message.with(self.words[start as usize / 64], (self.bits - start).min(64))
        };
        (0..self.bits).step_by(64).fold(<_>::default(), add_word)
    }

    /// This message, with its bits packed afresh from the JSON of its decoded form.
    #[cfg(test)]
    pub(crate) fn encoded_again(&self) -> Option<Self> {
        let message = self.format.as_ref()?.encode(&serde_json::json!(self.message()?));
        let mut spill = Vec::new();
        let payload = message.to_payload(&mut spill);
        let words = crate::sim::message::payload::words_of(payload, &spill);
        Some(Self { bits: message.bits(), words, ..self.clone() })
    }
}

/// Keeps each format once, however many messages have it.
#[derive(Default)]
pub(in crate::sim) struct FormatTable {
    ids: HashMap<Arc<Format>, FormatId>,
    by_id: Vec<Arc<Format>>,
}

impl FormatTable {
    pub fn id_of(&mut self, format: Arc<Format>) -> FormatId {
        *self.ids.entry(format).or_insert_with_key(|format| {
            self.by_id.push(format.clone());
            FormatId::new(self.by_id.len() as u32).expect("the list is not empty")
        })
    }

    pub fn get(&self, id: FormatId) -> Option<Arc<Format>> {
        self.by_id.get(id.get() as usize - 1).cloned()
    }

    /// Replaces the private copy of a format that a message from a worker has with the shared one.
    pub fn share(&mut self, sent: &mut SentMessage) {
        if let Some(copy) = sent.format.take_if(|format| Arc::strong_count(format) == 1) {
            let id = self.id_of(copy);
            sent.format = self.get(id);
        }
    }
}
