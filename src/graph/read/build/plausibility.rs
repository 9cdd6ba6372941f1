//! Signs in a finished graph that its file was misread. Each gets a warning that says what was seen.

use crate::graph::labels::Labels;
use crate::graph::read::{Notes, ReadingOptions, counted, excerpt};
use crate::graph::{Graph, NodeId};

/// Fewer rows than this can look odd by chance.
const LEAST_COUNT: u64 = 3;
const NEARLY_ALL: f64 = 0.8;

pub(super) fn question_self_loops(self_loops: u64, pairs: usize, notes: &mut Notes) {
    if self_loops >= LEAST_COUNT && self_loops as f64 >= NEARLY_ALL * pairs as f64 {
        notes.is_misread = true;
        notes.warn(format!(
            "{self_loops} of the {pairs} edges join a node to itself, and were dropped. The two ends may be one \
             column twice, or an id and its copy."
        ));
    }
}

/// Looks in a matrix for a row of totals under a name that is not known as one.
pub(super) fn question_totals(graph: &Graph, notes: &mut Notes) {
    if !graph.is_weighted() {
        return;
    }
    let weights = |node: NodeId| graph.weights(node).unwrap_or_default();
    let strengths =
        Vec::from_iter((0..graph.nodes()).map(|node| weights(node).iter().sum::<f64>()));
    let is_sum_of_others = |&node: &NodeId| {
        let is_half = |(&other, weight): (&NodeId, &f64)| {
            (2.0 * weight - strengths[other as usize]).abs() <= 1e-6 * weight
        };
        // Along a path of equal weights, each edge is half of a node's too.
        let adds_several = || graph.neighbours(node).iter().any(|&other| graph.degree(other) > 2);
        graph.degree(node) >= 2
            && graph.neighbours(node).iter().zip(weights(node)).all(is_half)
            && adds_several()
    };
    if let Some(node) = (0..graph.nodes()).rev().find(is_sum_of_others) {
        notes.warn(format!(
            "The row or column {} is the sum of the others, and was read as a node. If it holds totals, remove \
             it or call it `Total`.",
            excerpt(&graph.label(node))
        ));
    }
}

/// Looks for long ids that a spreadsheet has shortened to `1.23457E+17`, so that several may now be one.
pub(super) fn question_rounded_ids(labels: &Labels, notes: &mut Notes) {
    let Labels::Text(list) = labels else { return };
    let is_rounded = |label: &&str| {
        matches!(
            label.as_bytes(),
            [b'1'..=b'9', b'.' | b',', .., b'E', b'+', b'1'..=b'9', b'0'..=b'9']
        )
    };
    if let Some(label) = (0..list.len()).map(|node| list.get(node)).find(is_rounded) {
        notes.warn(format!(
            "Labels such as {} look like long ids that a spreadsheet has rounded, so several may have become \
             one node. Export the ids as text.",
            excerpt(label)
        ));
    }
}

/// Looks in an edge list for cells such as `Ann;Bo`, which list several nodes.
pub(super) fn question_listed_labels(labels: &Labels, notes: &mut Notes) {
    let Labels::Text(list) = labels else { return };
    for mark in [';', '|', ','] {
        let is_list = |label: &&str| {
            let parts = || label.split(mark).map(str::trim);
            let is_node = |part: &str| labels.find(part).is_some();
            // One name can have a comma, as `Lee, Ann` does.
            let has_nodes =
                || if mark == ',' { parts().all(is_node) } else { parts().any(is_node) };
            let has_addresses = || parts().all(|part| part.contains('@'));
            let is_printed_list = mark == ',' && label.starts_with("['") && label.ends_with("']");
            is_printed_list || label.contains(mark) && (has_nodes() || has_addresses())
        };
        let mut lists = (0..list.len()).map(|node| list.get(node)).filter(is_list);
        let Some(first) = lists.next() else { continue };
        let start =
            counted(1 + lists.count() as u64, "# label[ seems|s seem] to list several nodes");
        let split = ReadingOptions { split: Some(mark.into()), ..<_>::default() };
        let sentence =
            format!("{start}, such as {}. Each such label was read as one node.", excerpt(first));
        return notes.doubt(sentence, [split.described("an edge to each node that is listed")]);
    }
}
