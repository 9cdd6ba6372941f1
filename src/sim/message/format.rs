//! A declaration as data, with its widths worked out. A trace decodes a message's bits by it.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::decoded::{Content, Decoded, Fields};
use super::field::{Field, Real};
use super::length::take_length;
use super::payload::field_at;

/// The layout of one declared type: a tag, and the fields of each kind that the tag can name.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Format {
    name: String,
    tag_bits: u32,
    kinds: Vec<Kind>,
}

/// A declared struct, or one variant of a declared enum.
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

/// What one field holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Shape {
    Number(u32),
    Flag(u32),
    /// As many items as leave room for the slots that follow.
    List(Format),
    Real,
    /// A [length](super::length), and that many items.
    CountedList(Box<Shape>),
    /// An item that has fields of its own.
    Record(Vec<(String, Shape)>),
}

impl Shape {
    fn fixed_bits(&self) -> u32 {
        match *self {
            Self::Number(bits) | Self::Flag(bits) => bits,
            Self::Real => Real::BITS,
            Self::List(_) | Self::CountedList(_) | Self::Record(_) => 0,
        }
    }

    /// A [`List`](Self::List) ends where only `later_bits` are left.
    fn take(&self, reader: &mut BitReader, later_bits: u32) -> Option<Content<'_>> {
        Some(match self {
            Self::Number(bits) => Content::Number(reader.take(*bits)?),
            Self::Flag(bits) => Content::Flag(reader.take(*bits)? != 0),
            Self::Real => Content::Real(Real::from_bits(reader.take(Real::BITS)?)),
            Self::List(item) => Content::List(item.take_list(reader, later_bits)?),
            Self::CountedList(item) => {
                let length = take_length(|bits| reader.take(bits))?;
                Content::List((0..length).map(|_| item.take(reader, 0)).collect::<Option<_>>()?)
            }
            Self::Record(fields) => {
                let taken =
                    fields.iter().map(|(name, shape)| Some((&**name, shape.take(reader, 0)?)));
                Content::Record(Fields(taken.collect::<Option<_>>()?))
            }
        })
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

    /// A kind whose name is kept as given, and not put in `snake_case`.
    #[cfg(feature = "scripts")]
    pub(crate) fn named(name: String, tag: u64) -> Self {
        Self { name, tag, slots: Vec::new() }
    }

    #[must_use]
    pub fn field<F: Field>(self, name: &'static str, bits: u32) -> Self {
        let shape = match (F::IS_FLAG, F::IS_REAL) {
            (true, _) => Shape::Flag(bits),
            (_, true) => Shape::Real,
            _ => Shape::Number(bits),
        };
        self.with_field(name.into(), shape)
    }

    pub(crate) fn with_field(mut self, name: Cow<'static, str>, shape: Shape) -> Self {
        self.slots.push(Slot { name, shape });
        self
    }
}

impl Format {
    pub fn new(name: &str, tag_bits: u32, kinds: Vec<Kind>) -> Self {
        Self { name: snake_case(name), tag_bits, kinds }
    }

    /// The format of a list of such messages, which is decoded as one field called `items`.
    pub(in crate::sim) fn listed(self) -> Self {
        let name = self.name.clone();
        let items = Slot { name: "items".into(), shape: Shape::List(self) };
        let kind = Kind { name: name.clone(), tag: 0, slots: vec![items] };
        Self { name, tag_bits: 0, kinds: vec![kind] }
    }

    /// The format of such a message with the fields of `rest` after it. There is none if `rest` has
    /// a tag, since a decoded message has only one kind.
    pub(in crate::sim) fn followed_by(mut self, rest: &Self) -> Option<Self> {
        for kind in &mut self.kinds {
            kind.slots.extend(rest.kinds.iter().flat_map(|only| only.slots.iter().cloned()));
        }
        (rest.tag_bits == 0).then_some(self)
    }

    /// Decodes the first `bits` of `words`. It gives `None` unless they are exactly one message of
    /// this format.
    pub(in crate::sim) fn decode(&self, words: &[u64], bits: u32) -> Option<Decoded<'_>> {
        let mut reader = BitReader { words, next: 0, end: bits };
        let decoded = self.take(&mut reader)?;
        (reader.remaining() == 0).then_some(decoded)
    }

    fn take(&self, reader: &mut BitReader) -> Option<Decoded<'_>> {
        let tag = reader.take(self.tag_bits)?;
        let kind = self.kinds.iter().find(|kind| kind.tag == tag)?;

        let mut fields = Vec::with_capacity(kind.slots.len());
        for (index, slot) in kind.slots.iter().enumerate() {
            let later = kind.slots[index + 1..].iter().map(|slot| slot.shape.fixed_bits());
            fields.push((&*slot.name, slot.shape.take(reader, later.sum())?));
        }
        Some(Decoded { kind: &kind.name, fields: Fields(fields) })
    }

    fn take_list(&self, reader: &mut BitReader, bits_to_leave: u32) -> Option<Vec<Content<'_>>> {
        let mut items = Vec::new();
        while reader.remaining() > bits_to_leave {
            let before = reader.remaining();
            let Decoded { kind, mut fields } = self.take(reader)?;
            if reader.remaining() == before {
                return None;
            }
            if self.kinds.len() > 1 {
                fields.0.insert(0, ("kind", Content::Kind(kind)));
            }
            items.push(Content::Record(fields));
        }
        Some(items)
    }
}

struct BitReader<'a> {
    words: &'a [u64],
    next: u32,
    end: u32,
}

impl BitReader<'_> {
    fn remaining(&self) -> u32 {
        self.end - self.next
    }

    fn take(&mut self, bits: u32) -> Option<u64> {
        if bits > self.remaining() {
            return None;
        }
        let value = field_at(self.words, self.next, bits);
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
            shape.put(message, &fields[&**name]);
        }
    }
}

#[cfg(test)]
impl Shape {
    fn put(&self, message: &mut crate::sim::Message, value: &serde_json::Value) {
        let items = || value.as_array().unwrap().iter();
        match self {
            Self::Number(bits) => message.put(value.as_u64().unwrap(), *bits),
            Self::Flag(bits) => message.put(value.as_bool().unwrap().into(), *bits),
            Self::Real => message.put(value.as_f64().unwrap().to_bits(), Real::BITS),
            Self::List(format) => items().for_each(|item| format.put(message, &item["kind"], item)),
            Self::CountedList(shape) => {
                super::put_length(message, items().len() as u64);
                items().for_each(|item| shape.put(message, item));
            }
            Self::Record(fields) => {
                fields.iter().for_each(|(name, shape)| shape.put(message, &value[name]));
            }
        }
    }
}
