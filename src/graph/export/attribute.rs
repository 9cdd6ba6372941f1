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
    Reals(Vec<Option<f64>>),
    /// Other nodes, written as their labels.
    Nodes(Vec<Option<NodeId>>),
    /// As a file spelled them.
    Texts(TextList),
    /// The same for every node.
    Constant(String),
}

impl Attribute {
    pub(super) fn of<'a>(&'a self, node: NodeId, labels: &'a Labels) -> Option<Cow<'a, str>> {
        let index = node as usize;
        match &self.values {
            Values::Integers(values) => Some(values[index]?.to_string().into()),
            Values::Reals(values) => Some(values[index]?.to_string().into()),
            Values::Nodes(values) => Some(labels.get(values[index]?)),
            Values::Constant(text) => Some(text.into()),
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
            Values::Nodes(_) | Values::Constant(_) => "string",
            Values::Texts(values) => kind_of(values),
        }
    }
}

/// Gives a type only where reading the values as that loses nothing. `007` and `1.10` would lose a zero.
fn kind_of(values: &TextList) -> &'static str {
    let all = |is_so: fn(&str) -> bool| {
        (0..values.len()).map(|place| values.get(place)).filter(|text| !text.is_empty()).all(is_so)
    };
    if all(is_whole) {
        "long"
    // A column with both `2` and `2.0` would not keep them apart.
    } else if all(is_float) || all(|text| is_whole(text) || is_float(text) && !text.ends_with(".0"))
    {
        "double"
    } else if all(|text| matches!(text, "true" | "false"))
        || all(|text| matches!(text, "True" | "False"))
    {
        "boolean"
    } else {
        "string"
    }
}

/// igraph holds whole numbers as floats, so longer ones stay text.
fn is_whole(text: &str) -> bool {
    let is_exact = |number: i64| number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
    text.parse().is_ok_and(|number| is_exact(number) && number.to_string() == text)
}

/// Whether `text` is how a program would print its float: as `2.0`, `0.25` or `1.5e-07`.
fn is_float(text: &str) -> bool {
    let Some(number) = text.parse().ok().filter(|number: &f64| number.is_finite()) else {
        return false;
    };
    let shortest = format!("{number:?}");
    let without_padding = text.replace("e-0", "e-").replace("e+", "e");
    without_padding == shortest || text.contains('.') && text == number.to_string()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_is_typed_only_if_that_loses_nothing() {
        let columns = [
            ("7 -3", "long"),
            ("7 2.5 1e-05", "double"),
            ("7.0 0.00001", "double"),
            ("true false", "boolean"),
            ("True", "boolean"),
        ];
        let texts =
            ["1.10", "007.5", "007", "7 7.0", "1E5", "TRUE", "9007199254740993", "+1", "nan"];
        for (column, kind) in columns.into_iter().chain(texts.map(|text| (text, "string"))) {
            let mut values = TextList::default();
            column.split(' ').for_each(|text| values.push(text));
            assert_eq!(kind_of(&values), kind, "{column}");
        }
    }
}
