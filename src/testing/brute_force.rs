//! Trying everything on tiny inputs, to hold a check against.

use std::fmt::Debug;

/// Every list that takes one item from each of `options`.
pub fn choices<T: Clone>(options: &[Vec<T>]) -> Vec<Vec<T>> {
    let Some((last, earlier)) = options.split_last() else { return vec![Vec::new()] };
    let ending_with_each = |start: Vec<T>| {
        last.iter().map(move |item| [&start[..], std::slice::from_ref(item)].concat())
    };
    choices(earlier).into_iter().flat_map(ending_with_each).collect()
}

/// Every order of `nodes`.
pub fn orders(nodes: &[u32]) -> Vec<Vec<u32>> {
    let has_all = |order: &Vec<u32>| nodes.iter().all(|node| order.contains(node));
    choices(&vec![nodes.to_vec(); nodes.len()]).into_iter().filter(has_all).collect()
}

/// `answer` itself, and then with each of its values changed to each of `replacements`.
pub fn near_misses<T: Clone>(answer: &[T], replacements: &[T]) -> Vec<Vec<T>> {
    let mut all = vec![answer.to_vec()];
    for place in 0..answer.len() {
        for replacement in replacements {
            let mut changed = answer.to_vec();
            changed[place] = replacement.clone();
            all.push(changed);
        }
    }
    all
}

/// The fewest edges between any two nodes, by Floyd and Warshall's method.
pub fn hops(nodes: u32, has_edge: impl Fn(u32, u32) -> bool) -> Vec<Vec<Option<u32>>> {
    let direct = |a, b| if a == b { Some(0) } else { has_edge(a, b).then_some(1) };
    let mut hops =
        Vec::from_iter((0..nodes).map(|a| Vec::from_iter((0..nodes).map(|b| direct(a, b)))));
    for middle in 0..nodes as usize {
        let onwards = hops[middle].clone();
        for row in &mut hops {
            let Some(to_middle) = row[middle] else { continue };
            for (known, rest) in row.iter_mut().zip(&onwards) {
                *known = known.iter().copied().chain(rest.map(|rest| to_middle + rest)).min();
            }
        }
    }
    hops
}

/// Counts a check's verdicts, so that a test cannot pass without having seen it fail.
#[derive(Default)]
pub struct Tally {
    accepted: u32,
    rejected: u32,
}

impl Tally {
    #[track_caller]
    pub fn compare(&mut self, verdict: bool, truth: bool, case: impl Debug) {
        assert_eq!(verdict, truth, "{case:?}");
        self.accepted += u32::from(verdict);
        self.rejected += u32::from(!verdict);
    }

    #[track_caller]
    pub fn require_both_verdicts(&self) {
        assert!(self.accepted > 0 && self.rejected > 0, "{} and {}", self.accepted, self.rejected);
    }
}
