//! The communities of a graph that one node holds: Leiden on a ladder of resolutions, and the
//! choice of a rung. `docs/communities.md` has the rules and their reasons.

mod criteria;
mod giant;
mod leiden;
mod network;
mod null_model;
mod partition;
mod resolution;
mod search;
mod totals;
mod weight_sums;

pub(crate) use self::criteria::{Judge, has_giant, is_rigid, is_stable, is_tight};
pub(crate) use self::network::{Edge, Network};
pub(crate) use self::null_model::{Chance, can_be_tested};
use self::partition::Partition;
use self::resolution::Climber;
pub(crate) use self::resolution::Rung;
pub(crate) use self::search::{Search, Stopped};
pub(crate) use self::totals::{Census, naming_cost};

/// The rungs that are always reported, as multiples of the resolution asked for.
pub(crate) const STANDARD_RUNGS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
const FINEST_STANDARD: f64 = STANDARD_RUNGS[STANDARD_RUNGS.len() - 1];

/// Greedy search ends at a different local best each time, and on a small graph it is cheap to
/// repeat: there are as many restarts as have this many edges together.
const EDGES_IN_RESTARTS: u64 = 12_000;
const MAX_RESTARTS: u64 = 10;

#[derive(Clone, Copy)]
pub(crate) struct Task {
    /// The resolution to show; without one it is chosen.
    pub resolution: Option<f64>,
    /// The edges of the whole graph, of which the network is a component.
    pub whole_edges: u64,
}

pub(crate) struct Fit {
    /// One for each of [`STANDARD_RUNGS`].
    pub standard: Vec<Rung>,
    /// At resolution 0 if the graph has no more structure than a random one.
    pub shown: Rung,
}

/// `network` must be connected, and have an edge.
pub(crate) fn fit(network: &Network, task: Task, search: &Search) -> Result<Fit, Stopped> {
    // Other components' weights are unknown here, and are taken to be like this one's.
    let share_of_edges = network.edge_count() as f64 / task.whole_edges as f64;
    let climber =
        Climber { network, whole_volume: network.total_volume() / share_of_edges, search };
    let usual = task.resolution.unwrap_or(1.0);
    let mut rungs = descend(&climber, task)?;
    let usual_place = rungs.partition_point(|rung| rung.resolution > usual);
    let shown = match task.resolution {
        Some(_) => rungs[usual_place].clone(),
        None => choose(&climber, &mut rungs, usual_place)?,
    };
    let standard = rungs.into_iter().rev().take(STANDARD_RUNGS.len());
    Ok(Fit {
        standard: standard.map(|rung| climber.finished(rung)).collect(),
        shown: climber.finished(shown),
    })
}

/// The power of two at which a clique of nodes with the mean degree is about to fall apart.
fn finest_of_interest(network: &Network, whole_edges: u64) -> f64 {
    let mean_degree = 2.0 * network.edge_count() as f64 / f64::from(network.nodes());
    let resolution = (whole_edges as f64 / (mean_degree * mean_degree)).max(FINEST_STANDARD);
    (resolution.ceil() as u64).next_power_of_two() as f64
}

/// Finest first. Small communities are easy to find and grow into the large ones, so coming from
/// above also finds a better partition at the usual resolution than starting there does.
fn descend(climber: &Climber, task: Task) -> Result<Vec<Rung>, Stopped> {
    let restarts = (EDGES_IN_RESTARTS / task.whole_edges).min(MAX_RESTARTS) as u32;
    let (usual, top) = match task.resolution {
        Some(resolution) => (resolution, FINEST_STANDARD * resolution),
        None => (1.0, finest_of_interest(climber.network, task.whole_edges)),
    };

    let alone = Partition::singletons(climber.network.nodes());
    let mut rungs: Vec<Rung> = Vec::new();
    let mut resolution = top;
    while resolution >= STANDARD_RUNGS[0] * usual {
        let above = rungs.last();
        let rung = match above.filter(|above| above.partition.count() == 1) {
            Some(whole) => Rung { resolution, ..whole.clone() },
            None => climber.step(above.map_or(&alone, |above| &above.partition), resolution)?,
        };
        rungs.push(if resolution == usual { climber.perfected(rung, restarts)? } else { rung });
        resolution /= 2.0;
    }
    Ok(rungs)
}

fn choose(climber: &Climber, rungs: &mut [Rung], usual: usize) -> Result<Rung, Stopped> {
    let network = climber.network;
    for coarser in &rungs[usual + 1..] {
        if let Some(rung) = giant::kept_whole(climber, coarser, &rungs[usual], strong_split)? {
            return Ok(rung);
        }
    }

    let judge = Judge::of(network);
    let place = judge.choose(&Vec::from_iter(rungs.iter().map(|rung| rung.census)), usual);
    if place != usual {
        rungs[place] = climber.settled(rungs[place].clone())?;
        let chosen = rungs[place].clone();
        return if place < usual { climber.fitted(chosen) } else { Ok(chosen) };
    }

    let is_noise = rungs[usual].partition.count() > 1
        && rungs[usual].census.evidence(effective_edges(network)) <= 0.0
        && can_be_tested(judge.nodes, judge.edges)
        && null_model::is_like_rewired_copies(network, climber.search)?;
    if is_noise {
        return Ok(climber.rung(0.0, Partition::whole(network.nodes())));
    }
    Ok(rungs[usual].clone())
}

fn strong_split(network: &Network, search: &Search) -> Result<Option<Partition>, Stopped> {
    let task = Task { resolution: None, whole_edges: network.edge_count() };
    let Rung { partition, census, .. } = fit(network, task, search)?.shown;
    Ok((!Judge::of(network).is_weak(&census)).then_some(partition))
}

/// Kish's effective sample size: uneven weights say less than as many equal ones.
fn effective_edges(network: &Network) -> f64 {
    let squares: f64 = network.edges().map(|edge| f64::from(edge.weight).powi(2)).sum();
    (network.total_volume() / 2.0).powi(2) / squares
}
