//! The pieces that every JSON format is made of: labels, and single edges.

use std::collections::BTreeMap;

use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::graph::read::build::Collector;
use crate::graph::read::table::{Fields, named_pairs};
use crate::graph::read::{Result, excerpt, invalid};

/// A node's label: a string, or a number taken digit for digit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Label(pub String);

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let label = scalar(&raw).filter(|_| !matches!(raw.get(), "true" | "false"));
        let wrong = || format!("a label must be a string or a number, not {}", excerpt(raw.get()));
        label.map(Self).ok_or_else(|| de::Error::custom(wrong()))
    }
}

impl utoipa::PartialSchema for Label {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        use utoipa::openapi::schema::{ObjectBuilder, SchemaType, Type};
        let kinds = SchemaType::from_iter([Type::String, Type::Number]);
        ObjectBuilder::new().schema_type(kinds).description(Some("A node's label.")).into()
    }
}

impl utoipa::ToSchema for Label {}

pub(crate) fn scalar(raw: &RawValue) -> Option<String> {
    match raw.get().as_bytes().first()? {
        b'"' => serde_json::from_str(raw.get()).ok(),
        b'{' | b'[' | b'n' => None,
        _ => Some(raw.get().to_owned()),
    }
}

/// A node's id. networkx writes a tuple as a list, and that is labelled as Python prints it: `(0, 'a')`.
pub(super) fn node_id(raw: &RawValue) -> Option<String> {
    if !raw.get().starts_with('[') {
        return scalar(raw);
    }
    let part = |raw: &RawValue| match node_id(raw)? {
        text if raw.get().starts_with('"') => Some(format!("'{text}'")),
        other => Some(other),
    };
    let parts: Vec<&RawValue> = serde_json::from_str(raw.get()).ok()?;
    match &parts.into_iter().map(part).collect::<Option<Vec<_>>>()?[..] {
        [only] => Some(format!("({only},)")),
        parts => Some(format!("({})", parts.join(", "))),
    }
}

pub(super) type Object<'a> = BTreeMap<String, &'a RawValue>;

/// Parses an object, together with what Cytoscape nests under `data` and graphology under
/// `attributes`.
pub(super) fn flat_object(text: &str) -> Option<Object<'_>> {
    let mut object: Object = serde_json::from_str(text).ok()?;
    for key in ["data", "attributes"] {
        if let Some(inner) =
            object.get(key).and_then(|inner| serde_json::from_str::<Object>(inner.get()).ok())
        {
            // The rest of a Cytoscape element is about its drawing.
            if inner.contains_key("id") || inner.contains_key("source") {
                return Some(inner);
            }
            object.remove(key);
            object = inner.into_iter().chain(object).collect();
        }
    }
    Some(object)
}

pub(super) struct Link<'a> {
    source: Label,
    target: Label,
    attributes: Object<'a>,
}

impl<'a> Link<'a> {
    /// An edge is an object; or a list of the two ends, and perhaps a weight or an object of
    /// attributes.
    pub fn parse(text: &'a str) -> Result<Self> {
        let link = if text.starts_with('{') { Self::of_object(text) } else { Self::of_list(text) };
        let wrong = "is neither a pair of labels nor an object with `source` and `target`";
        link.ok_or_else(|| invalid(format!("{} {wrong}", excerpt(text))))
    }

    fn of_object(text: &'a str) -> Option<Self> {
        let mut attributes = flat_object(text)?;
        let by_other_names = || {
            let keys: Fields = attributes.keys().map(String::as_str).collect();
            let (ends, _) = *named_pairs(&keys).first()?;
            Some(ends.map(|place| keys.get(place).to_owned()))
        };
        let usual = Some(["source", "target"])
            .filter(|keys| keys.iter().all(|&key| attributes.contains_key(key)));
        let keys = usual.map(|keys| keys.map(str::to_owned)).or_else(by_other_names)?;
        let [source, target] = keys.map(|key| {
            let end =
                attributes.remove(&key).filter(|end| !matches!(end.get(), "true" | "false"))?;
            node_id(end).map(Label)
        });
        Some(Self { source: source?, target: target?, attributes })
    }

    fn of_list(text: &'a str) -> Option<Self> {
        if let Ok((source, target)) = serde_json::from_str(text) {
            return Some(Self { source, target, attributes: Object::new() });
        }
        let (source, target, third): (_, _, &RawValue) = serde_json::from_str(text).ok()?;
        let is_weight = third.get() == "null" || third.get().parse::<f64>().is_ok();
        let attributes = match is_weight {
            true => Object::from([("weight".to_owned(), third)]),
            false => serde_json::from_str(third.get()).ok()?,
        };
        Some(Self { source, target, attributes })
    }

    pub fn add_to(self, graph: &mut Collector) -> Result<()> {
        graph.edge(&self.source.0, &self.target.0)?;
        let values =
            self.attributes.iter().filter_map(|(name, value)| Some((name, scalar(value)?)));
        for (name, value) in values {
            graph.describe([(name.as_str(), value.as_str())]);
        }
        Ok(())
    }
}
