//! How sure an answer is: how far several searches at its resolution agree with it.
//!
//! Searches that differ only in their order of visits all put a node with equal ties to two communities in
//! the same one, since the tiniest difference of volumes decides. So each search also sees the weights a
//! little changed.

use super::Fit;
use super::choice::Grounds;
use super::ladder::STANDARD_LEVELS;
use super::leiden::connected_pieces;
use super::partition::Partition;
use super::resolution::ResolutionSearch;
use super::weights::jittered;
use crate::solvers::Stopped;

/// A search sees each weight up to this share higher or lower.
const JITTER: f32 = 0.5;

pub(crate) struct Agreement {
    /// The mean adjusted Rand index of two searches.
    pub stability: f64,
    /// For each node, the mean Jaccard overlap of its community in the answer with that in each other search.
    pub confidences: Vec<f64>,
}

/// Runs `repeats` searches like that of `fit`. The answer is the one that is most like the others, once its
/// nodes have moved by the true weights. `adjust` gets the last word on each partition.
pub(super) fn compare(
    search: &ResolutionSearch,
    fit: &Fit,
    repeats: u32,
    adjust: impl Fn(&ResolutionSearch, Partition) -> Result<Partition, Stopped>,
) -> Result<(Partition, Agreement), Stopped> {
    let conclude = |search: &ResolutionSearch, partition: Partition| {
        adjust(search, connected_pieces(search.network, &partition))
    };
    let mut found = Vec::new();
    for _ in 0..repeats {
        let network = &jittered(search.network, JITTER, search.random);
        let search = &ResolutionSearch { network, ..*search };
        found.push(conclude(search, search_again(search, fit)?)?);
    }

    let workers = search.workers.for_steps(u64::from(search.network.nodes()) * u64::from(repeats));
    let likeness_of = |place: usize| {
        let others = found.iter().enumerate().filter(|&(other, _)| other != place);
        let indices = others.map(|(_, other)| adjusted_rand_index(&found[place], other));
        Ok(indices.sum::<f64>() / f64::from(repeats - 1))
    };
    let likenesses = workers.map(found.len(), likeness_of)?;
    let stability = likenesses.iter().sum::<f64>() / f64::from(repeats);
    let medoid = (0..found.len()).max_by(|&a, &b| likenesses[a].total_cmp(&likenesses[b]));

    let medoid = found.swap_remove(medoid.unwrap_or(0));
    let answer = match search.polished(medoid.clone(), fit.resolution)? {
        // Moves that empty a community would undo what `adjust` has done.
        moved if moved.count() < medoid.count() => medoid,
        moved => conclude(search, moved)?,
    };
    let confidences = confidences(&answer, &found);
    Ok((answer, Agreement { stability, confidences }))
}

fn search_again(search: &ResolutionSearch, fit: &Fit) -> Result<Partition, Stopped> {
    // These two answers are no one resolution's, so only single nodes can be put in doubt.
    if matches!(fit.grounds, Grounds::NoStructure | Grounds::Giant) {
        return search.polished(fit.shown.clone(), fit.resolution);
    }
    let [.., finest] = STANDARD_LEVELS;
    let fine = search.afresh(finest * fit.resolution)?;
    Ok(search.converged(search.joined(&fine, fit.resolution)?)?.partition)
}

/// For each node, the nodes that are with it in both partitions, itself included.
fn overlaps(first: &Partition, second: &Partition) -> Vec<u32> {
    let members = first.members();
    let mut counts = vec![0; second.count() as usize];
    let mut by_node = vec![0; first.labels().len()];
    for label in 0..first.count() {
        let cells = || members.of(label).iter().map(|&node| (node, second.of(node) as usize));
        cells().for_each(|(_, cell)| counts[cell] += 1);
        cells().for_each(|(node, cell)| by_node[node as usize] = counts[cell]);
        cells().for_each(|(_, cell)| counts[cell] = 0);
    }
    by_node
}

/// Hubert and Arabie's (1985). It counts ordered pairs of nodes.
fn adjusted_rand_index(first: &Partition, second: &Partition) -> f64 {
    if first == second {
        return 1.0;
    }
    let pairs_of = |size: u32| f64::from(size) * f64::from(size - 1);
    let together_in = |partition: &Partition| partition.sizes().into_iter().map(pairs_of).sum();
    let [in_first, in_second]: [f64; 2] = [first, second].map(together_in);
    let in_both: f64 = overlaps(first, second).into_iter().map(|count| f64::from(count - 1)).sum();
    let expected = in_first * in_second / pairs_of(first.labels().len() as u32);
    (in_both - expected) / ((in_first + in_second) / 2.0 - expected)
}

fn confidences(answer: &Partition, others: &[Partition]) -> Vec<f64> {
    let sizes = answer.sizes();
    let mut sums = vec![0.0; answer.labels().len()];
    for other in others {
        let other_sizes = other.sizes();
        for (node, both) in (0..).zip(overlaps(answer, other)) {
            let either =
                sizes[answer.of(node) as usize] + other_sizes[other.of(node) as usize] - both;
            sums[node as usize] += f64::from(both) / f64::from(either);
        }
    }
    sums.into_iter().map(|sum| sum / others.len() as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_and_the_overlaps_are_those_of_the_definitions() {
        let triples = Partition::new(vec![0, 0, 0, 1, 1, 1]);
        let pairs = Partition::new(vec![0, 0, 1, 1, 2, 2]);
        // scikit-learn's `adjusted_rand_score` gives the same.
        assert!((adjusted_rand_index(&triples, &pairs) - 0.242_424_242).abs() < 1e-8);
        let with_a_copy = confidences(&triples, &[pairs, triples.clone()]);
        assert_eq!(with_a_copy[1..3], [(2.0 / 3.0 + 1.0) / 2.0, (1.0 / 4.0 + 1.0) / 2.0]);
    }
}
