//! Watches from outside for the first step in which the nodes' labels match the truth.

use crate::graph::{NodeId, Truth};

pub(crate) struct ExactnessWatch<'a> {
    truth: &'a Truth,
    labels: Vec<Option<u64>>,
    pub first_exact_step: Option<u64>,
}

impl<'a> ExactnessWatch<'a> {
    pub fn new(truth: &'a Truth, nodes: u32) -> Self {
        Self { truth, labels: vec![None; nodes as usize], first_exact_step: None }
    }

    /// Labels that are published in a round come from the messages of the step before.
    pub fn observe(&mut self, round: u64, published: &[(NodeId, u64)]) {
        if self.first_exact_step.is_none() && !published.is_empty() {
            published.iter().for_each(|&(node, label)| self.labels[node as usize] = Some(label));
            self.first_exact_step = self.is_exact().then_some(round - 1);
        }
    }

    /// Whether all members of each true community have one label, which no other community has.
    fn is_exact(&self) -> bool {
        // The truth numbers its communities in the order of their first members, so each is first met
        // when it is the next in this list.
        let mut label_of = Vec::new();
        for (node, &label) in (0..).zip(&self.labels) {
            let Some(known) = self.truth.of(node) else { continue };
            if known as usize == label_of.len() {
                label_of.push(label);
            }
            if label.is_none() || label_of[known as usize] != label {
                return false;
            }
        }
        label_of.sort_unstable();
        label_of.is_sorted_by(|a, b| a < b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_means_one_label_for_each_community() {
        let truth = Truth::new(vec![Some(4), Some(4), Some(1)]);
        let mut watch = ExactnessWatch::new(&truth, 3);
        for (round, published) in (1..).zip([
            &[(0, 7), (2, 8)][..],
            &[(1, 7), (2, 7)],
            &[(1, 9), (2, 8)],
            &[(0, 9)],
            &[(0, 1)],
        ]) {
            watch.observe(round, published);
        }
        assert_eq!(watch.first_exact_step, Some(3));
    }
}
