//! The widths that a script can give its messages' fields, and turning their values into bits and back.

use mlua::{Table, Value};

use super::fault::Fault;
use super::values::{as_number, describe, exactly_whole};
use crate::sim::{Field as _, Message, Real, Received, Shape, put_length, take_length};

/// Of one kind of message, with those of its lists' items.
const MOST_FIELDS: usize = 32;
const DEEPEST_LIST: usize = 4;
pub(super) const LONGEST_NAME: usize = 40;
/// The longest that a message's fields are together, unless one is a list.
pub(super) const LONGEST_FIELDS_BITS: u32 = MOST_FIELDS as u32 * u64::BITS;

pub(super) enum Width {
    Bits(u32),
    Flag,
    Real,
    List(Box<Width>),
    /// An item of a list that has fields of its own.
    Record(Vec<Field>),
}

pub(super) struct Field {
    pub name: String,
    pub width: Width,
}

/// Names go into generated code, so they are held to plain characters.
pub(super) fn name_in(value: &Value, also_allowed: &str) -> Option<String> {
    let name = value.as_string()?.to_str().ok()?.to_owned();
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || also_allowed.contains(letter);
    ((1..=LONGEST_NAME).contains(&name.len()) && name.chars().all(is_allowed)).then_some(name)
}

/// What the widths that have a name come to in one run.
#[derive(Clone, Copy)]
pub(super) struct NamedWidths {
    /// `None` if the nodes are anonymous.
    pub id: Option<u32>,
    pub count: u32,
}

/// Reads the widths of one kind of message.
pub(super) struct Declaration {
    named: NamedWidths,
    field_count: usize,
}

impl Declaration {
    /// The fields are sorted by name, since a Luau table has no order.
    pub fn read(widths: &Table, named: NamedWidths) -> Result<Vec<Field>, Fault> {
        Self { named, field_count: 0 }.fields(widths, 0)
    }

    /// `depth` counts the lists that these fields lie in.
    fn fields(&mut self, widths: &Table, depth: usize) -> Result<Vec<Field>, Fault> {
        let mut fields = Vec::new();
        for entry in widths.pairs::<Value, Value>() {
            let (name, width) = entry?;
            if self.field_count == MOST_FIELDS {
                return Err(Fault::new(format!("a message has at most {MOST_FIELDS} fields")));
            }
            self.field_count += 1;
            let is_free = |name: &String| depth > 0 || (name != "kind" && name != "from");
            let Some(name) = name_in(&name, "_").filter(is_free) else {
                return Err(Fault::new(format!(
                    "a field's name has up to {LONGEST_NAME} letters, digits or `_`, and is neither `kind` nor `from`, \
                     so it cannot be {}",
                    describe(&name)
                )));
            };
            fields.push(Field { width: self.width(&name, &width, depth)?, name });
        }
        fields.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(fields)
    }

    fn width(&mut self, name: &str, value: &Value, depth: usize) -> Result<Width, Fault> {
        let word = value.as_string().map(|word| word.to_string_lossy());
        let bits = as_number(value).and_then(exactly_whole);
        match (word.as_deref(), bits, items_of(value)?) {
            (_, Some(bits @ 1..=64), _) => Ok(Width::Bits(bits as u32)),
            (Some("id"), ..) => self.named.id.map(Width::Bits).ok_or_else(|| {
                Fault::new(format!(
                    r#"the width of `{name}` cannot be "id": the nodes are anonymous"#
                ))
            }),
            (Some("count"), ..) => Ok(Width::Bits(self.named.count)),
            (Some("bool"), ..) => Ok(Width::Flag),
            (Some("real"), ..) => Ok(Width::Real),
            (.., Some(items)) => Ok(Width::List(Box::new(self.item(name, &items, depth + 1)?))),
            _ => Err(Fault::new(format!(
                r#"the width of `{name}` must be 1 to 64 bits, "id", "count", "bool", "real" or `{{ list = … }}`, not {}"#,
                describe(value)
            ))),
        }
    }

    fn item(&mut self, name: &str, value: &Value, depth: usize) -> Result<Width, Fault> {
        if depth > DEEPEST_LIST {
            return Err(Fault::new(format!("the lists in `{name}` are over {DEEPEST_LIST} deep")));
        }
        match value {
            Value::Table(widths) if items_of(value)?.is_none() => {
                match self.fields(widths, depth)? {
                    none if none.is_empty() => Err(Fault::new(format!(
                        "the items of the list `{name}` need a width or fields"
                    ))),
                    fields => Ok(Width::Record(fields)),
                }
            }
            _ => self.width(name, value, depth),
        }
    }
}

/// What follows `list =`, if `width` is a table with nothing else.
fn items_of(width: &Value) -> Result<Option<Value>, Fault> {
    let Value::Table(table) = width else { return Ok(None) };
    let items: Value = table.raw_get("list")?;
    Ok((!items.is_nil() && count_entries(table, 2) == 1).then_some(items))
}

fn count_entries(table: &Table, most: usize) -> usize {
    table.pairs::<Value, Value>().take(most).count()
}

/// Why a value cannot be packed.
pub(super) enum Misfit {
    /// The part of it at `path`, such as `[2].to`, is `found` and should be `expected`.
    Value {
        path: String,
        found: String,
        expected: String,
    },
    Other(Fault),
}

impl Misfit {
    #[cold]
    fn of(value: &Value, expected: impl Into<String>) -> Self {
        Self::Value { path: String::new(), found: describe(value), expected: expected.into() }
    }

    fn inside(mut self, step: String) -> Self {
        if let Self::Value { path, .. } = &mut self {
            path.insert_str(0, &step);
        }
        self
    }
}

impl From<mlua::Error> for Misfit {
    fn from(error: mlua::Error) -> Self {
        Self::Other(error.into())
    }
}

/// It is shown a message's size now and then while a list is packed, and may stop that.
pub(super) type SizeWatch<'a> = &'a dyn Fn(u32) -> Result<(), Fault>;

impl Width {
    pub fn shape(&self) -> Shape {
        match self {
            Self::Bits(bits) => Shape::Number(*bits),
            Self::Flag => Shape::Flag(bool::BITS),
            Self::Real => Shape::Real,
            Self::List(item) => Shape::CountedList(Box::new(item.shape())),
            Self::Record(fields) => Shape::Record(
                fields.iter().map(|field| (field.name.clone(), field.width.shape())).collect(),
            ),
        }
    }

    #[inline]
    pub fn pack(
        &self,
        value: &Value,
        message: &mut Message,
        watch: SizeWatch,
    ) -> Result<(), Misfit> {
        match (self, value, as_number(value)) {
            (&Self::Bits(bits), _, number) => {
                let largest = u64::MAX >> (u64::BITS - bits);
                let range = || format!("a whole number from 0 to {largest}, in its {bits} bits");
                let whole = number.and_then(exactly_whole).filter(|&whole| whole <= largest);
                message.put(whole.ok_or_else(|| Misfit::of(value, range()))?, bits);
            }
            (Self::Flag, &Value::Boolean(flag), _) => message.put(flag.into(), bool::BITS),
            (Self::Flag, ..) => return Err(Misfit::of(value, "true or false")),
            (Self::Real, _, Some(number)) => message.put(number.to_bits(), Real::BITS),
            (Self::Real, ..) => return Err(Misfit::of(value, "a number")),
            (Self::List(item), Value::Table(list), _) => pack_list(item, list, message, watch)?,
            (Self::List(_), ..) => return Err(Misfit::of(value, "a list")),
            (Self::Record(fields), Value::Table(record), _) => {
                pack_record(fields, record, message, watch)?
            }
            (Self::Record(fields), ..) => return Err(Misfit::of(value, table_of(fields))),
        }
        Ok(())
    }

    /// Appends the value to `numbers`, for the [`codec`](super::codec) to read. A list starts with its length.
    #[inline]
    pub fn unpack(&self, message: &mut Received, numbers: &mut Vec<u8>) {
        match self {
            Self::Bits(bits) => push_number(numbers, message.take(*bits) as f64),
            Self::Flag => push_number(numbers, message.take(bool::BITS) as f64),
            Self::Real => push_number(numbers, f64::from_bits(message.take(Real::BITS))),
            Self::List(item) => unpack_list(item, message, numbers),
            Self::Record(fields) => unpack_record(fields, message, numbers),
        }
    }
}

#[inline]
pub(super) fn push_number(numbers: &mut Vec<u8>, number: f64) {
    numbers.extend_from_slice(&number.to_le_bytes());
}

fn table_of(fields: &[Field]) -> String {
    let names = Vec::from_iter(fields.iter().map(|field| format!("`{}`", field.name)));
    format!("a table with just the fields {}", names.join(", "))
}

#[inline(never)]
fn pack_list(
    item: &Width,
    list: &Table,
    message: &mut Message,
    watch: SizeWatch,
) -> Result<(), Misfit> {
    const ITEMS_BETWEEN_LOOKS: usize = 1024;
    // Counting, unlike `#`, gives one answer for a table with holes.
    let length = count_entries(list, usize::MAX);
    put_length(message, length as u64);
    for place in 1..=length {
        if place % ITEMS_BETWEEN_LOOKS == 1 {
            watch(message.bits()).map_err(Misfit::Other)?;
        }
        let value: Value = list.raw_get(place)?;
        if value.is_nil() {
            let found = format!("a table with no item {place}");
            let expected = "a list, whose keys are 1, 2, 3 and so on".into();
            return Err(Misfit::Value { path: String::new(), found, expected });
        }
        item.pack(&value, message, watch).map_err(|misfit| misfit.inside(format!("[{place}]")))?;
    }
    Ok(())
}

#[inline(never)]
fn pack_record(
    fields: &[Field],
    record: &Table,
    message: &mut Message,
    watch: SizeWatch,
) -> Result<(), Misfit> {
    for Field { name, width } in fields {
        let value = record.raw_get(name.as_str())?;
        width.pack(&value, message, watch).map_err(|misfit| misfit.inside(format!(".{name}")))?;
    }
    if count_entries(record, fields.len() + 1) > fields.len() {
        let found = "a table with further fields".into();
        return Err(Misfit::Value { path: String::new(), found, expected: table_of(fields) });
    }
    Ok(())
}

#[inline(never)]
fn unpack_list(item: &Width, message: &mut Received, numbers: &mut Vec<u8>) {
    let length = take_length(|bits| Some(message.take(bits))).expect("its sender packed a length");
    push_number(numbers, length as f64);
    (0..length).for_each(|_| item.unpack(message, numbers));
}

#[inline(never)]
fn unpack_record(fields: &[Field], message: &mut Received, numbers: &mut Vec<u8>) {
    fields.iter().for_each(|field| field.width.unpack(message, numbers));
}
