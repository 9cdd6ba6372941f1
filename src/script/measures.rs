//! The figures that a script's nodes and its checker add up, and the rules for their names.

use std::collections::BTreeMap;

use mlua::Value;

use super::fault::Fault;
use super::values::{as_number, describe};
use crate::sim::{NodeFigures, NodeId};

pub(crate) const MOST_MEASURES: usize = 32;
const LONGEST_NAME_BYTES: usize = 64;
/// A sweep squares figures and adds them up, which must not overflow.
const LARGEST_FIGURE: f64 = 1e100;

/// A sweep joins names with dots, as in `size.sum`, so a name has none of its own.
pub(super) fn measure_name(name: &Value) -> Result<String, Fault> {
    let is_fit = |text: &String| {
        (1..=LONGEST_NAME_BYTES).contains(&text.len())
            && !text.contains(|letter: char| letter == '.' || letter.is_control())
    };
    name.as_string().map(|text| text.to_string_lossy()).filter(is_fit).ok_or_else(|| {
        Fault::new(format!(
            "a measure's name must be a string of 1 to {LONGEST_NAME_BYTES} bytes without a dot, not {}",
            describe(name)
        ))
    })
}

/// The figure with `amount` added. One that has not been given yet starts from 0.
pub(super) fn with_added(figure: Option<&f64>, amount: &Value) -> Result<f64, Fault> {
    let sum = as_number(amount).map(|amount| figure.unwrap_or(&0.0) + amount);
    sum.filter(|sum| sum.abs() <= LARGEST_FIGURE).ok_or_else(|| {
        let amount = describe(amount);
        Fault::new(format!("`measure` takes numbers that add up to within ±1e100, not {amount}"))
    })
}

/// The figures of a shard's nodes, by name.
#[derive(Default)]
pub(super) struct NodeMeasures(BTreeMap<String, BTreeMap<NodeId, f64>>);

impl NodeMeasures {
    pub fn add(&mut self, name: String, node: NodeId, amount: &Value) -> Result<(), Fault> {
        let figure = with_added(self.0.get(&name).and_then(|figures| figures.get(&node)), amount)?;
        self.0.entry(name).or_default().insert(node, figure);
        Ok(())
    }

    pub fn into_figures(self) -> NodeFigures {
        self.0.into_iter().map(|(name, by_node)| (name, by_node.into_values().collect())).collect()
    }
}
