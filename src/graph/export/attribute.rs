//! Values on the nodes: those of an answer, and those that the graph came with.

use std::borrow::Cow;

use crate::graph::labels::TextList;
use crate::graph::{Attributes, Labels, NodeId};

/// One value for some of the nodes.
pub(crate) struct Attribute {
    pub name: String,
    pub values: Values,
}

pub(crate) enum Values {
    Integers(Vec<Option<u32>>),
    Reals(Vec<f64>),
    /// Other nodes, written as their labels.
    Nodes(Vec<Option<NodeId>>),
    /// As a file spelled them.
    Texts(TextList),
}

impl Attribute {
    pub(super) fn of<'a>(&'a self, node: NodeId, labels: &'a Labels) -> Option<Cow<'a, str>> {
        let index = node as usize;
        match &self.values {
            Values::Integers(values) => Some(values[index]?.to_string().into()),
            Values::Reals(values) => Some(values[index].to_string().into()),
            Values::Nodes(values) => Some(labels.get(values[index]?)),
            Values::Texts(values) => {
                Some(values.get(index)).filter(|text| !text.is_empty()).map(Cow::from)
            }
        }
    }

    /// Its type, by the name that GraphML and GEXF have in common where they do.
    pub(super) fn kind(&self) -> &'static str {
        match &self.values {
            Values::Integers(_) => "int",
            Values::Reals(_) => "double",
            Values::Nodes(_) => "string",
            Values::Texts(values) => kind_of(values),
        }
    }
}

/// Gives a number's type only where reading the values as numbers loses nothing. The code `007`
/// would lose its zeros.
fn kind_of(values: &TextList) -> &'static str {
    let all = |is_so: fn(&str) -> bool| {
        (0..values.len()).map(|place| values.get(place)).filter(|text| !text.is_empty()).all(is_so)
    };
    fn is_whole(text: &str) -> bool {
        text.parse::<i64>().is_ok_and(|number| number.to_string() == text)
    }
    let is_real = |text: &str| {
        text.len() < 16 && is_whole(text)
            || text.contains(['.', 'e', 'E']) && text.parse::<f64>().is_ok_and(f64::is_finite)
    };
    if all(is_whole) {
        "long"
    } else if all(is_real) {
        "double"
    } else if all(|text| text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false")) {
        "boolean"
    } else {
        "string"
    }
}

/// Lists the attributes of `answer`, and then the graph's own. One of those that is named like one
/// of the answer's, or like the column of the labels in a table, gets `_` after its name.
pub(crate) fn beside_the_graphs(mut answer: Vec<Attribute>, own: Attributes) -> Vec<Attribute> {
    let has_answer = !answer.is_empty();
    for attribute in own.into_list() {
        let mut name = attribute.name;
        while answer.iter().any(|other| other.name == name) || has_answer && name == "node" {
            name.push('_');
        }
        answer.push(Attribute { name, values: Values::Texts(attribute.values) });
    }
    answer
}
