//! The kinds of message that a script declares, and the tag that tells them apart.

use mlua::Value;

use super::fault::Fault;
use super::values::as_number;
use super::widths::{
    Declaration, Field, LONGEST_FIELDS_BITS, LONGEST_NAME, Misfit, NamedWidths, SizeWatch, name_in,
    push_number,
};
use crate::sim::{Format, Kind, Message, Received, bits_for};

const MOST_KINDS: usize = 64;
/// Of a message that has no list.
pub(crate) const LONGEST_MESSAGE_BITS: u32 = LONGEST_FIELDS_BITS + bits_for(MOST_KINDS as u64);

pub(super) struct DeclaredKind {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Default)]
pub(super) struct Kinds {
    kinds: Vec<DeclaredKind>,
    /// This and `formats` are set by [`seal`](Self::seal), once all kinds are declared.
    tag_bits: u32,
    formats: Vec<Format>,
}

impl Kinds {
    /// A kind's index in the list is its tag.
    pub fn declared(&self) -> &[DeclaredKind] {
        &self.kinds
    }

    pub fn declare(
        &mut self,
        name: &Value,
        widths: &Value,
        named: NamedWidths,
    ) -> Result<(), Fault> {
        let name = name_in(name, "_- ").ok_or_else(|| {
            Fault::new(format!(
                "a kind's name has up to {LONGEST_NAME} letters, digits, spaces, `-` or `_`"
            ))
        })?;
        if self.kinds.iter().any(|kind| kind.name == name) {
            return Err(Fault::new(format!("the kind `{name}` is declared twice")));
        } else if self.kinds.len() == MOST_KINDS {
            return Err(Fault::new(format!("a script has at most {MOST_KINDS} kinds of message")));
        }
        let fields = match widths {
            Value::Nil => Vec::new(),
            Value::Table(widths) => Declaration::read(widths, named)?,
            _ => {
                return Err(Fault::new(
                    "`message` takes a name, and a table of its fields' widths",
                ));
            }
        };
        self.kinds.push(DeclaredKind { name, fields });
        Ok(())
    }

    pub fn seal(&mut self) {
        self.tag_bits = match &self.kinds[..] {
            [only] if !only.fields.is_empty() => 0,
            kinds => bits_for(kinds.len().saturating_sub(1) as u64),
        };
        let with_field = |kind: Kind, field: &Field| {
            kind.with_field(field.name.clone().into(), field.width.shape())
        };
        let format = |(tag, declared): (u64, &DeclaredKind)| {
            let kind =
                declared.fields.iter().fold(Kind::named(declared.name.clone(), tag), with_field);
            Format::new(&declared.name, self.tag_bits, vec![kind])
        };
        self.formats = (0..).zip(&self.kinds).map(format).collect();
    }

    /// `values` are those of the kind's fields, in order.
    #[inline]
    pub fn pack<'v>(
        &self,
        tag: &Value,
        values: impl Iterator<Item = &'v Value>,
        watch: SizeWatch,
    ) -> Result<Packed<'_>, Fault> {
        let Some(tag) = as_number(tag) else {
            return Err(Fault::new(
                "this is no message; make one with what `message(name, widths)` returns",
            ));
        };
        let DeclaredKind { name, fields } = &self.kinds[tag as usize];
        let mut message = Message::of(tag as u64, self.tag_bits);
        for (field, value) in fields.iter().zip(values) {
            field.width.pack(value, &mut message, watch).map_err(|misfit| match misfit {
                Misfit::Value { path, found, expected } => Fault::new(format!(
                    "the field `{}{path}` of a `{name}` is {found}, and must be {expected}",
                    field.name
                )),
                Misfit::Other(fault) => fault,
            })?;
        }
        Ok(Packed { message, kind: name, format: &self.formats[tag as usize] })
    }

    /// Adds the message's tag, its `sender` as the script knows it, and its fields to `numbers`, for the
    /// [`codec`](super::codec) to read.
    pub fn unpack(&self, mut message: Received, sender: f64, numbers: &mut Vec<u8>) {
        let tag = message.take(self.tag_bits);
        push_number(numbers, tag as f64);
        push_number(numbers, sender);
        for field in &self.kinds[tag as usize].fields {
            field.width.unpack(&mut message, numbers);
        }
    }
}

pub(super) struct Packed<'a> {
    pub message: Message,
    pub kind: &'a str,
    pub format: &'a Format,
}
