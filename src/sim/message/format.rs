//! A declaration as data, with its widths worked out: what a trace decodes payloads by.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::decoded::{Content, Decoded, Fields};
use super::field::{Field, Real};

/// The kinds of one declared type.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Format {
    name: String,
    tag_bits: u32,
    kinds: Vec<Kind>,
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Kind {
    name: String,
    tag: u64,
    slots: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Slot {
    name: Cow<'static, str>,
    shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Shape {
    Number(u32),
    Flag(u32),
    /// As many items as leave room for the slots that follow.
    List(Format),
    Real,
}

impl Shape {
    fn fixed_bits(&self) -> u32 {
        match *self {
            Self::Number(bits) | Self::Flag(bits) => bits,
            Self::Real => Real::BITS,
            Self::List(_) => 0,
        }
    }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::with_capacity(name.len() + 2);
    for letter in name.chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.extend(letter.to_lowercase());
    }
    snake
}

impl Kind {
    pub fn new(name: &str, tag: u64) -> Self {
        Self { name: snake_case(name), tag, slots: Vec::new() }
    }

    /// With its name exactly as given.
    #[cfg(feature = "scripts")]
    pub(crate) fn named(name: String, tag: u64) -> Self {
        Self { name, tag, slots: Vec::new() }
    }

    #[must_use]
    pub fn field<F: Field>(self, name: &'static str, bits: u32) -> Self {
        self.field_named::<F>(name.into(), bits)
    }

    pub(crate) fn field_named<F: Field>(mut self, name: Cow<'static, str>, bits: u32) -> Self {
        let shape = match (F::IS_FLAG, F::IS_REAL) {
            (true, _) => Shape::Flag(bits),
            (_, true) => Shape::Real,
            _ => Shape::Number(bits),
        };
        self.slots.push(Slot { name, shape });
        self
    }
}

impl Format {
    pub fn new(name: &str, tag_bits: u32, kinds: Vec<Kind>) -> Self {
        Self { name: snake_case(name), tag_bits, kinds }
    }

    /// A message of several of these, in a field called `items`.
    pub(in crate::sim) fn listed(self) -> Self {
        let name = self.name.clone();
        let items = Slot { name: "items".into(), shape: Shape::List(self) };
        let kind = Kind { name: name.clone(), tag: 0, slots: vec![items] };
        Self { name, tag_bits: 0, kinds: vec![kind] }
    }

    /// Each of these kinds, and then the fields of `rest`, which must have no tag.
    pub(in crate::sim) fn followed_by(mut self, rest: &Self) -> Self {
        debug_assert_eq!(rest.tag_bits, 0);
        for kind in &mut self.kinds {
            kind.slots.extend(rest.kinds.iter().flat_map(|only| only.slots.iter().cloned()));
        }
        self
    }

    /// `None` unless the payload is exactly one message of this format.
    pub(in crate::sim) fn decode(&self, words: &[u64], bits: u32) -> Option<Decoded<'_>> {
        let mut payload = Payload { words, next: 0, end: bits };
        let decoded = self.take(&mut payload)?;
        (payload.remaining() == 0).then_some(decoded)
    }

    fn take(&self, payload: &mut Payload) -> Option<Decoded<'_>> {
        let tag = payload.take(self.tag_bits)?;
        let kind = self.kinds.iter().find(|kind| kind.tag == tag)?;

        let mut fields = Vec::with_capacity(kind.slots.len());
        for (index, slot) in kind.slots.iter().enumerate() {
            let content = match &slot.shape {
                Shape::Number(bits) => Content::Number(payload.take(*bits)?),
                Shape::Flag(bits) => Content::Flag(payload.take(*bits)? != 0),
                Shape::Real => Content::Real(Real::from_bits(payload.take(Real::BITS)?)),
                Shape::List(item) => {
                    let later = kind.slots[index..].iter().map(|slot| slot.shape.fixed_bits());
                    Content::List(item.take_list(payload, later.sum())?)
                }
            };
            fields.push((&*slot.name, content));
        }
        Some(Decoded { kind: &kind.name, fields: Fields(fields) })
    }

    fn take_list(&self, payload: &mut Payload, bits_to_leave: u32) -> Option<Vec<Fields<'_>>> {
        let mut items = Vec::new();
        while payload.remaining() > bits_to_leave {
            let before = payload.remaining();
            let Decoded { kind, mut fields } = self.take(payload)?;
            if payload.remaining() == before {
                return None;
            }
            if self.kinds.len() > 1 {
                fields.0.insert(0, ("kind", Content::Kind(kind)));
            }
            items.push(fields);
        }
        Some(items)
    }
}

struct Payload<'a> {
    words: &'a [u64],
    next: u32,
    end: u32,
}

impl Payload<'_> {
    fn remaining(&self) -> u32 {
        self.end - self.next
    }

    fn take(&mut self, bits: u32) -> Option<u64> {
        if bits > self.remaining() {
            return None;
        }
        let value = crate::sim::message::bits::field_at(self.words, self.next, bits);
        self.next += bits;
        Some(value)
    }
}

#[cfg(test)]
impl Format {
    /// Packs a message again from the JSON that a trace shows of it.
    pub(in crate::sim) fn encode(&self, decoded: &serde_json::Value) -> crate::sim::Message {
        let mut message = crate::sim::Message::default();
        self.put(&mut message, &decoded["kind"], &decoded["fields"]);
        message
    }

    fn put(
        &self,
        message: &mut crate::sim::Message,
        kind: &serde_json::Value,
        fields: &serde_json::Value,
    ) {
        let is_meant = |known: &&Kind| kind.is_null() || *kind == known.name;
        let kind = self.kinds.iter().find(is_meant).unwrap();
        message.put(kind.tag, self.tag_bits);
        for Slot { name, shape } in &kind.slots {
            let value = &fields[&**name];
            match shape {
                Shape::Number(bits) => message.put(value.as_u64().unwrap(), *bits),
                Shape::Flag(bits) => message.put(value.as_bool().unwrap().into(), *bits),
                Shape::Real => message.put(value.as_f64().unwrap().to_bits(), Real::BITS),
                Shape::List(format) => {
                    for item in value.as_array().unwrap() {
                        format.put(message, &item["kind"], item);
                    }
                }
            }
        }
    }
}
