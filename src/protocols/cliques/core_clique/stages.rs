//! The nodes search in stages, and between them learn the size to beat and who is still at work.

use super::neighbourhood::Neighbourhood;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{COUNT, Node, Scale, wire};
use crate::solvers::{self, clique::WORK};

/// Each stage's share. The early ones are short, since a larger size to beat saves everyone work.
const SHARES: [f64; 8] = [0.001, 0.004, 0.015, 0.06, 0.17, 0.25, 0.25, 0.25];
/// However many nodes share a stage, each gets this many steps for each cell of its matrix.
const LEAST_WORK_PER_CELL: f64 = 4.0;
/// The bits of a node's excess, which is by how much its bound is above the largest clique found.
const EXCESS_BITS: u32 = 8;

wire! {
    /// The largest clique found, and the largest that has not been ruled out.
    pub(super) struct Sizes { pub found: u32 = COUNT, pub bound: u32 = COUNT }

    /// The work of a stage is shared out in proportion to these.
    struct Claim { weight: u64 = COUNT + 2 * EXCESS_BITS }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Sizes>(), scale.bits_of::<Claim>()])
}

/// Searches until the largest clique is proved or the budget is spent, and returns the component's
/// sizes.
pub(super) async fn search(
    node: &mut Node,
    tree: &Tree,
    neighbourhood: &mut Neighbourhood,
    effort: f64,
) -> Sizes {
    node.phase("search");
    let mut sizes = compare(node, tree, neighbourhood).await;
    for share in SHARES {
        if sizes.found == sizes.bound {
            break;
        }
        let claim = claim(neighbourhood, sizes);
        let add = |a: Claim, b: Claim| Claim { weight: a.weight + b.weight };
        let Some(total) = tree.reduce(node, claim, add).await else { break };

        if let (Some(own), Some(search)) = (claim, &mut neighbourhood.search) {
            let fair = WORK * share * own.weight as f64 / total.weight as f64;
            let least = LEAST_WORK_PER_CELL * neighbourhood.ports.len().pow(2) as f64;
            let work = effort * fair.max(least);
            solvers::run(node, |meter| search.resume(sizes.found - 1, work as u64, meter)).await;
        }
        sizes = compare(node, tree, neighbourhood).await;
    }
    sizes
}

async fn compare(node: &mut Node, tree: &Tree, neighbourhood: &Neighbourhood) -> Sizes {
    let own = Sizes { found: neighbourhood.best_size(), bound: neighbourhood.bound() };
    node.show("clique", own.found);
    let larger =
        |a: Sizes, b: Sizes| Sizes { found: a.found.max(b.found), bound: a.bound.max(b.bound) };
    tree.reduce(node, Some(own), larger).await.unwrap_or(own)
}

/// This node's claim on the next stage's work. The larger its excess, the more it may find, and the
/// more it has to rule out.
fn claim(neighbourhood: &Neighbourhood, sizes: Sizes) -> Option<Claim> {
    let excess = neighbourhood.bound().saturating_sub(sizes.found).min((1 << EXCESS_BITS) - 1);
    let is_at_work = excess > 0 && neighbourhood.search.is_some();
    is_at_work.then(|| Claim { weight: u64::from(excess).pow(2) })
}
