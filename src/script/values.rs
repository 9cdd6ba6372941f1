//! Between Luau's values and JSON.

use std::collections::BTreeMap;

use mlua::{Lua, Table, Value};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::fault::Fault;
use crate::sim::Scale;

const DEEPEST_VALUE: usize = 16;
/// Whole numbers up to this are exact.
pub(super) const LARGEST_WHOLE: f64 = 9_007_199_254_740_991.0;
/// Room for a list of ids.
pub(crate) const VALUE_BYTES_PER_NEIGHBOUR: u64 = 12;

/// The JSON that each node may return, beside its room for each neighbour.
pub(crate) fn value_bytes_per_node(scale: Scale) -> u64 {
    const SHARED_BYTES: u64 = 4 << 20;
    (SHARED_BYTES / u64::from(scale.nodes.max(1))).clamp(128, 64 << 10)
}

/// The JSON of the value, or of the input, of a node with this degree.
pub(super) fn most_value_bytes(scale: Scale, degree: usize) -> u64 {
    value_bytes_per_node(scale) + VALUE_BYTES_PER_NEIGHBOUR * degree as u64
}

pub(super) fn as_number(value: &Value) -> Option<f64> {
    match *value {
        Value::Integer(number) => Some(number as f64),
        Value::Number(number) => Some(number),
        _ => None,
    }
}

/// Returns `None` unless `number` is whole, and from 0 to 2^64 − 1.
pub(super) fn exactly_whole(number: f64) -> Option<u64> {
    let whole = number as u64;
    // The cast saturates, and its largest value rounds back up to 2^64.
    (whole as f64 == number && whole != u64::MAX).then_some(whole)
}

/// Returns `None` unless `value` is a whole number from 0 to 2^53, up to which Luau can count.
pub(super) fn as_whole(value: &Value) -> Option<u64> {
    as_number(value).filter(|&number| number <= LARGEST_WHOLE + 1.0).and_then(exactly_whole)
}

/// Describes a value in an error's message, without its address.
pub(super) fn describe(value: &Value) -> String {
    const LONGEST_QUOTE: usize = 40;
    match (value, as_number(value)) {
        (_, Some(number)) => number.to_string(),
        (Value::Nil, _) => "nil".into(),
        (Value::Boolean(flag), _) => flag.to_string(),
        (Value::String(text), _) if text.as_bytes().len() <= LONGEST_QUOTE => {
            format!("{:?}", text.to_string_lossy())
        }
        (Value::String(text), _) => format!("a string of {} bytes", text.as_bytes().len()),
        _ => format!("a {}", value.type_name()),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    ReadOnly,
    Writable,
}

/// What becomes of an object's key that spells a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Keys {
    /// It stays a string, as the client wrote it.
    Text,
    /// It is a number again, since the JSON was made from a table, which was most likely keyed by ids.
    Numbers,
}

pub(super) fn from_json(lua: &Lua, text: &str, access: Access, keys: Keys) -> Result<Value, Fault> {
    let json = serde_json::from_str(text).map_err(|error| Fault::new(error.to_string()))?;
    Ok(convert(lua, &json, access, keys)?)
}

fn convert(lua: &Lua, json: &Json, access: Access, keys: Keys) -> mlua::Result<Value> {
    let table = match json {
        Json::Null => return Ok(Value::Nil),
        Json::Bool(flag) => return Ok(Value::Boolean(*flag)),
        Json::Number(number) => return Ok(Value::Number(number.as_f64().unwrap_or(f64::NAN))),
        Json::String(text) => return lua.create_string(text).map(Value::String),
        Json::Array(items) => {
            let table = lua.create_table_with_capacity(items.len(), 0)?;
            for (place, item) in (1..).zip(items) {
                table.raw_seti(place, convert(lua, item, access, keys)?)?;
            }
            table
        }
        Json::Object(fields) => {
            let table = lua.create_table_with_capacity(0, fields.len())?;
            for (name, field) in fields {
                let value = convert(lua, field, access, keys)?;
                let is_meant = |number: &i64| keys == Keys::Numbers && number.to_string() == *name;
                match name.parse().ok().filter(is_meant) {
                    Some(number) => table.raw_set(number as f64, value)?,
                    None => table.raw_set(name.as_str(), value)?,
                }
            }
            table
        }
    };
    table.set_readonly(access == Access::ReadOnly);
    Ok(Value::Table(table))
}

/// Infinities and NaN become null. `source` starts the sentence of a fault, as in "`run` returned".
pub(super) fn to_json(
    value: &Value,
    most_bytes: u64,
    source: &'static str,
) -> Result<Box<str>, Fault> {
    let mut writer = JsonWriter { source, most_bytes, least_bytes: 0 };
    let text = writer.convert(value, 0)?.to_string();
    writer.least_bytes = 0;
    writer.count(text.len())?;
    Ok(text.into())
}

struct JsonWriter {
    source: &'static str,
    most_bytes: u64,
    /// A lower bound on the length so far. It stops the work early on a table that holds another many
    /// times over.
    least_bytes: u64,
}

impl JsonWriter {
    fn count(&mut self, bytes: usize) -> Result<(), Fault> {
        self.least_bytes += bytes as u64;
        if self.least_bytes <= self.most_bytes {
            return Ok(());
        }
        let most = self.most_bytes;
        Err(self.fault(format!("more than this node's limit of {most} bytes of JSON")))
    }

    fn fault(&self, what: String) -> Fault {
        Fault::new(format!("{} {what}", self.source))
    }

    fn convert(&mut self, value: &Value, depth: usize) -> Result<Json, Fault> {
        self.count(1)?;
        Ok(match (value, as_number(value)) {
            (_, Some(number)) if number.fract() == 0.0 && number.abs() <= LARGEST_WHOLE => {
                (number as i64).into()
            }
            (_, Some(number)) => number.into(),
            (Value::Nil, _) => Json::Null,
            (&Value::Boolean(flag), _) => flag.into(),
            (Value::String(text), _) => {
                self.count(text.as_bytes().len())?;
                text.to_string_lossy().into()
            }
            (Value::Table(table), _) if depth < DEEPEST_VALUE => {
                self.convert_table(table, depth + 1)?
            }
            (Value::Table(_), _) => {
                return Err(self
                    .fault(format!("a table that holds itself, or is over {DEEPEST_VALUE} deep")));
            }
            _ => {
                return Err(self.fault(format!("{}, which JSON cannot hold", describe(value))));
            }
        })
    }

    /// A table becomes a list if its keys are 1, 2, 3 and so on, and otherwise an object with sorted
    /// keys.
    fn convert_table(&mut self, table: &Table, depth: usize) -> Result<Json, Fault> {
        let mut entries = Vec::new();
        for entry in table.pairs::<Value, Value>() {
            let (key, value) = entry?;
            entries.push((self.convert(&key, depth)?, self.convert(&value, depth)?));
        }
        entries.sort_by_key(|(key, _)| (key.as_u64(), key.is_string()));
        if (1u64..).zip(&entries).all(|(place, (key, _))| *key == place) {
            return Ok(entries.into_iter().map(|(_, value)| value).collect());
        }
        let name = |key: Json| key.as_str().map_or_else(|| key.to_string(), String::from);
        let count = entries.len();
        let named = BTreeMap::from_iter(entries.into_iter().map(|(key, value)| (name(key), value)));
        if named.len() < count {
            return Err(self.fault("a table with two keys that are the same in JSON".into()));
        }
        Ok(Json::Object(named.into_iter().collect()))
    }
}
