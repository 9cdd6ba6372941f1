//! The kinds of message that a script declares: their fields, and their bits.

use mlua::{Table, Value};

use super::fault::Fault;
use super::values::{as_number, describe, exactly_whole};
use crate::sim::{Field as _, Format, Kind, Message, Real, Received, Scale, bits_for};

const MOST_KINDS: usize = 64;
const MOST_FIELDS: usize = 32;
const LONGEST_NAME: usize = 40;
pub(crate) const LONGEST_MESSAGE_BITS: u32 =
    MOST_FIELDS as u32 * u64::BITS + bits_for(MOST_KINDS as u64);

#[derive(Clone, Copy)]
pub(super) enum Width {
    Bits(u32),
    Flag,
    Real,
}

impl Width {
    fn declared(value: &Value, scale: Scale) -> Option<Self> {
        if let Some(bits) = as_number(value) {
            return (bits.fract() == 0.0 && (1.0..=64.0).contains(&bits))
                .then_some(Self::Bits(bits as u32));
        }
        match &*value.as_string()?.as_bytes() {
            b"id" => Some(Self::Bits(scale.id_bits())),
            b"count" => Some(Self::Bits(scale.count_bits())),
            b"bool" => Some(Self::Flag),
            b"real" => Some(Self::Real),
            _ => None,
        }
    }

    fn bits(self) -> u32 {
        match self {
            Self::Bits(bits) => bits,
            Self::Flag => bool::BITS,
            Self::Real => Real::BITS,
        }
    }

    /// Returns the bits of `value`; or, if it does not fit, a description of the values that do.
    fn encode(self, value: &Value) -> Result<u64, String> {
        match (self, value, as_number(value)) {
            (Self::Flag, &Value::Boolean(flag), _) => Ok(flag.into()),
            (Self::Flag, ..) => Err("true or false".into()),
            (Self::Real, _, number) => number.map(f64::to_bits).ok_or_else(|| "a number".into()),
            (Self::Bits(bits), _, number) => {
                let largest = u64::MAX >> (u64::BITS - bits);
                let range = || format!("a whole number from 0 to {largest}, in its {bits} bits");
                number.and_then(exactly_whole).filter(|&whole| whole <= largest).ok_or_else(range)
            }
        }
    }
}

pub(super) struct Field {
    pub name: String,
    pub width: Width,
}

pub(super) struct DeclaredKind {
    pub name: String,
    /// They are sorted by name, since a Luau table has no order.
    pub fields: Vec<Field>,
}

#[derive(Default)]
pub(super) struct Kinds {
    kinds: Vec<DeclaredKind>,
    /// This and `formats` are set by [`seal`](Self::seal), once all kinds are declared.
    tag_bits: u32,
    formats: Vec<Format>,
}

/// Names go into generated code, so they are held to plain characters.
fn name_in(value: &Value, also_allowed: &str) -> Option<String> {
    let name = value.as_string()?.to_str().ok()?.to_owned();
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || also_allowed.contains(letter);
    ((1..=LONGEST_NAME).contains(&name.len()) && name.chars().all(is_allowed)).then_some(name)
}

impl Field {
    fn declared(name: &Value, width: &Value, scale: Scale) -> Result<Self, Fault> {
        let Some(name) = name_in(name, "_").filter(|name| name != "kind" && name != "from") else {
            return Err(Fault::new(format!(
                "a field's name has up to {LONGEST_NAME} letters, digits or `_`, and is neither `kind` nor `from`, \
                 so it cannot be {}",
                describe(name)
            )));
        };
        let Some(width) = Width::declared(width, scale) else {
            return Err(Fault::new(format!(
                r#"the width of `{name}` must be 1 to 64 bits, "id", "count", "bool" or "real", not {}"#,
                describe(width)
            )));
        };
        Ok(Self { name, width })
    }
}

impl Kinds {
    /// A kind's index in the list is its tag.
    pub fn declared(&self) -> &[DeclaredKind] {
        &self.kinds
    }

    pub fn declare(&mut self, name: &Value, widths: &Value, scale: Scale) -> Result<(), Fault> {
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
        let mut fields = match widths {
            Value::Nil => Vec::new(),
            Value::Table(widths) => fields_in(widths, scale)?,
            _ => {
                return Err(Fault::new(
                    "`message` takes a name, and a table of its fields' widths",
                ));
            }
        };
        fields.sort_by(|a, b| a.name.cmp(&b.name));
        self.kinds.push(DeclaredKind { name, fields });
        Ok(())
    }

    pub fn seal(&mut self) {
        self.tag_bits = match &self.kinds[..] {
            [only] if !only.fields.is_empty() => 0,
            kinds => bits_for(kinds.len().saturating_sub(1) as u64),
        };
        let with_field = |kind: Kind, Field { name, width }: &Field| match width {
            Width::Bits(_) => kind.field_named::<u64>(name.clone().into(), width.bits()),
            Width::Flag => kind.field_named::<bool>(name.clone().into(), width.bits()),
            Width::Real => kind.field_named::<Real>(name.clone().into(), width.bits()),
        };
        let format = |(tag, declared): (u64, &DeclaredKind)| {
            let kind =
                declared.fields.iter().fold(Kind::named(declared.name.clone(), tag), with_field);
            Format::new(&declared.name, self.tag_bits, vec![kind])
        };
        self.formats = (0..).zip(&self.kinds).map(format).collect();
    }

    /// `values` are those of the kind's fields, in order.
    pub fn pack<'v>(
        &self,
        tag: &Value,
        values: impl Iterator<Item = &'v Value>,
    ) -> Result<Packed<'_>, Fault> {
        let Some(tag) = as_number(tag) else {
            return Err(Fault::new(
                "this is no message; make one with what `message(name, widths)` returns",
            ));
        };
        let DeclaredKind { name, fields } = &self.kinds[tag as usize];
        let mut message = Message::of(tag as u64, self.tag_bits);
        for (field, value) in fields.iter().zip(values) {
            let bits = field.width.encode(value).map_err(|held| {
                let (field, value) = (&field.name, describe(value));
                Fault::new(format!(
                    "the field `{field}` of a `{name}` is {value}, and must be {held}"
                ))
            })?;
            message.put(bits, field.width.bits());
        }
        Ok(Packed { message, kind: name, format: &self.formats[tag as usize] })
    }

    /// Adds the message's tag, sender and fields to `numbers`, for the [`codec`](super::codec) to read.
    pub fn unpack(&self, mut message: Received, numbers: &mut Vec<u8>) {
        let mut push = |number: f64| numbers.extend_from_slice(&number.to_le_bytes());
        let tag = message.take(self.tag_bits);
        push(tag as f64);
        push(message.sender().into());
        for Field { width, .. } in &self.kinds[tag as usize].fields {
            let bits = message.take(width.bits());
            push(if matches!(width, Width::Real) { f64::from_bits(bits) } else { bits as f64 });
        }
    }
}

pub(super) struct Packed<'a> {
    pub message: Message,
    pub kind: &'a str,
    pub format: &'a Format,
}

fn fields_in(widths: &Table, scale: Scale) -> Result<Vec<Field>, Fault> {
    let mut fields = Vec::new();
    for entry in widths.pairs::<Value, Value>() {
        let (name, width) = entry?;
        if fields.len() == MOST_FIELDS {
            return Err(Fault::new(format!("a message has at most {MOST_FIELDS} fields")));
        }
        fields.push(Field::declared(&name, &width, scale)?);
    }
    Ok(fields)
}
