use std::collections::BTreeMap;

use super::*;
use crate::sim::Interrupt;

const NODES: u32 = 200;

/// A node's group.
type Groups = fn(u32) -> u32;

const FOUR: Groups = |node| node % 4;
const A_TENTH_MOVED: Groups = |node| if node < NODES / 10 { (node + 1) % 4 } else { node % 4 };
const MERGED: Groups = |node| (node % 4).max(1);
const SPLIT: Groups = |node| if node % 8 == 0 { 4 } else { node % 4 };
const RESHUFFLED: Groups = |node| node / 50;
const ONE: Groups = |_| 0;

/// Each step is a tick, and has its groups. `weigh` gets whether a meeting is inside one.
fn history(
    steps: &[Groups],
    steps_per_slice: usize,
    chances: [f64; 2],
    weigh: fn(bool) -> f32,
) -> History {
    let random = Random::for_search(7, 0);
    let mut pairs = BTreeMap::<[u32; 2], Vec<(usize, f32)>>::new();
    for (step, group_of) in steps.iter().enumerate() {
        let tick = step / steps_per_slice * TICKS_PER_SLICE + step % steps_per_slice;
        for pair @ [a, b] in (0..NODES).flat_map(|a| (0..a).map(move |b| [a, b])) {
            let is_inside = group_of(a) == group_of(b);
            if random.chance(chances[usize::from(!is_inside)]) {
                pairs.entry(pair).or_default().push((tick, weigh(is_inside)));
            }
        }
    }
    let mut ticks = vec![Vec::new(); steps.len() * TICKS_PER_SLICE];
    for (pair, meetings) in (0..).zip(pairs.values()) {
        meetings.iter().for_each(|&(tick, weight)| ticks[tick].push(PairMeeting { pair, weight }));
    }
    History { nodes: NODES, pairs: pairs.into_keys().collect(), ticks }
}

fn plain(steps: &[Groups]) -> History {
    history(steps, 1, [0.1, 0.005], |_| 1.0)
}

/// Each period's first tick and its partition.
fn periods(history: &History) -> Vec<(usize, Partition)> {
    let workers = Workers { threads: 2, interrupt: &Interrupt::default() };
    let found = history.find_periods(None, Pooling::BySlices, &Random::for_search(1, 0), workers);
    found
        .unwrap()
        .into_iter()
        .map(|period| (period.start.into(), Partition::new(period.labels)))
        .collect()
}

fn from_slice(slice: usize, groups: Groups) -> (usize, Partition) {
    (slice * TICKS_PER_SLICE, Partition::new((0..NODES).map(groups).collect()))
}

#[test]
fn each_kind_of_change_is_dated() {
    for after in [A_TENTH_MOVED, MERGED, SPLIT, RESHUFFLED, ONE] {
        let found = periods(&plain(&[&[FOUR; 7][..], &[after; 9]].concat()));
        assert_eq!(found, [from_slice(0, FOUR), from_slice(7, after)]);
    }
}

#[test]
fn groups_that_come_back_after_a_short_while_make_three_periods() {
    let found = periods(&plain(&[&[FOUR; 9][..], &[RESHUFFLED; 2], &[FOUR; 9]].concat()));
    assert_eq!(found, [from_slice(0, FOUR), from_slice(9, RESHUFFLED), from_slice(11, FOUR)]);
}

#[test]
fn a_change_inside_a_slice_is_dated_to_its_tick() {
    for after in [A_TENTH_MOVED, RESHUFFLED] {
        let found =
            periods(&history(&[&[FOUR; 18][..], &[after; 22]].concat(), 4, [0.1, 0.005], |_| 1.0));
        assert_eq!(
            Vec::from_iter(found.iter().map(|period| period.0)),
            [0, 4 * TICKS_PER_SLICE + 2]
        );
    }
}

#[test]
fn a_change_may_show_in_the_weights_alone() {
    let weigh = |is_inside| if is_inside { 9e-3 } else { 1e-3 };
    let found = periods(&history(&[[FOUR; 5], [RESHUFFLED; 5]].concat(), 1, [0.1, 0.1], weigh));
    assert_eq!(found, [from_slice(0, FOUR), from_slice(5, RESHUFFLED)]);
}

#[test]
fn neither_steady_groups_nor_noise_is_a_change() {
    for groups in [FOUR, ONE] {
        assert_eq!(periods(&plain(&[groups; 12])), []);
    }
}

#[test]
fn a_busy_history_shows_its_change_in_how_often_pairs_meet() {
    let steps = [[FOUR; 80], [RESHUFFLED; 80]].concat();
    let found = periods(&history(&steps, TICKS_PER_SLICE, [0.8, 0.45], |_| 1.0));
    assert_eq!(found, [from_slice(0, FOUR), from_slice(5, RESHUFFLED)]);
}

#[test]
fn nodes_that_divide_their_time_between_two_groups_make_no_change() {
    let mut steady = history(&[FOUR; 30], 1, [0.1, 0.001], |_| 1.0);
    let random = Random::for_search(8, 0);
    for torn in NODES..NODES + 12 {
        for other in (0..NODES).filter(|&other| FOUR(other) < 2) {
            let pair = steady.pairs.len() as u32;
            steady.pairs.push([torn, other]);
            let slices =
                steady.ticks.iter_mut().step_by(TICKS_PER_SLICE).filter(|_| random.chance(0.05));
            slices.for_each(|meetings| meetings.push(PairMeeting { pair, weight: 1.0 }));
        }
        steady.nodes += 1;
    }
    assert_eq!(periods(&steady), []);
}
