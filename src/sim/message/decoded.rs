//! A message as a trace shows it.

use serde::{Serialize, Serializer};

use super::field::Real;

/// A traced message's kind and fields, by the names in its declaration.
///
/// It serialises as `{"kind": "echo", "fields": {"height": 3, "size": 17}}`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Decoded<'a> {
    pub(super) kind: &'a str,
    pub(super) fields: Fields<'a>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fields<'a>(pub Vec<(&'a str, Content<'a>)>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub(super) enum Content<'a> {
    Number(u64),
    Flag(bool),
    Real(Real),
    /// The kind of a list's item, where its items have several.
    Kind(&'a str),
    List(Vec<Content<'a>>),
    Record(Fields<'a>),
}

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, content)| (name, content)))
    }
}

impl Decoded<'_> {
    /// The name of its struct or enum variant, in `snake_case`.
    pub fn kind(&self) -> &str {
        self.kind
    }

    /// The fields that hold a real number.
    pub(crate) fn reals(&self) -> impl Iterator<Item = (&str, f64)> {
        self.fields.0.iter().filter_map(|(name, content)| match content {
            Content::Real(real) => Some((*name, real.get())),
            _ => None,
        })
    }

    /// The whole number in a field; a flag is 0 or 1.
    pub fn field(&self, name: &str) -> Option<u64> {
        let (_, content) = self.fields.0.iter().find(|(known, _)| *known == name)?;
        match *content {
            Content::Number(number) => Some(number),
            Content::Flag(flag) => Some(flag.into()),
            Content::Real(_) | Content::Kind(_) | Content::List(_) | Content::Record(_) => None,
        }
    }
}
