//! Where the nodes of one period's communities are in the next period.

use std::collections::BTreeMap;

use crate::solvers::communities::totals::naming_cost;

/// Two partitions set against each other, over the nodes that both have.
#[derive(Default)]
pub(super) struct Transition {
    /// The number of nodes by their old label and their new one.
    flows: BTreeMap<[u32; 2], u32>,
    old_sizes: BTreeMap<u32, u32>,
    new_sizes: BTreeMap<u32, u32>,
}

impl Transition {
    /// A node with the label 0 is not in that period.
    pub fn between(before: &[u32], after: &[u32]) -> Self {
        let mut transition = Self::default();
        for (&old, &new) in before.iter().zip(after).filter(|&(&old, &new)| old > 0 && new > 0) {
            *transition.flows.entry([old, new]).or_default() += 1;
            *transition.old_sizes.entry(old).or_default() += 1;
            *transition.new_sizes.entry(new).or_default() += 1;
        }
        transition
    }

    /// Whether the nodes are divided differently.
    pub fn is_change(&self) -> bool {
        self.flows.len() > self.old_sizes.len() || self.flows.len() > self.new_sizes.len()
    }

    /// The nats that it takes to name one partition to someone who knows the other, as the mean of the two ways.
    /// That is half their variation of information (Meilă, 2007).
    pub fn cost(&self) -> f64 {
        fn cost_of<Label>(sizes: &BTreeMap<Label, u32>) -> f64 {
            let nodes = f64::from(sizes.values().sum::<u32>());
            sizes.values().map(|&size| naming_cost(size.into(), nodes)).sum()
        }
        cost_of(&self.flows) - (cost_of(&self.old_sizes) + cost_of(&self.new_sizes)) / 2.0
    }

    /// Whether any flow is most of its old community but not of its new one, or the other way round.
    pub fn has_merge_or_split(&self) -> bool {
        let mut majorities = self.flows.keys().filter_map(|&labels| self.majorities(labels));
        majorities.any(|[of_old, of_new]| of_old != of_new)
    }

    /// Whether a node with these labels has left most of its old community, and is new to most of its new one.
    pub fn is_move(&self, old: u32, new: u32) -> bool {
        self.majorities([old, new]) == Some([false, false])
    }

    /// Whether a flow is most of its old community, and most of its new one.
    fn majorities(&self, [old, new]: [u32; 2]) -> Option<[bool; 2]> {
        let flow = self.flows.get(&[old, new])?;
        Some([self.old_sizes[&old], self.new_sizes[&new]].map(|size| 2 * flow > size))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEFORE: [u32; 7] = [1, 1, 1, 2, 2, 2, 0];

    #[test]
    fn new_names_and_absent_nodes_are_no_change() {
        let renamed = Transition::between(&BEFORE, &[2, 2, 0, 1, 1, 1, 3]);
        assert!(!renamed.is_change());
        assert_eq!(renamed.cost(), 0.0);
    }

    #[test]
    fn a_move_is_told_from_a_merge() {
        let moved = Transition::between(&BEFORE, &[1, 1, 2, 2, 2, 2, 2]);
        assert!(moved.is_change() && !moved.has_merge_or_split());
        assert_eq!(
            [(1, 1), (1, 2), (0, 2)].map(|(a, b)| moved.is_move(a, b)),
            [false, true, false]
        );

        let merged = Transition::between(&BEFORE, &[1; 7]);
        assert!(merged.is_change() && merged.has_merge_or_split());
        // One way takes a bit for each of six nodes, and the other nothing.
        assert!((merged.cost() - 3.0 * std::f64::consts::LN_2).abs() < 1e-12);
    }
}
