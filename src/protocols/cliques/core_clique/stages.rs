//! The nodes search in stages, and between them learn the size to beat and who is still at work.

use super::neighbourhood::Neighbourhood;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{COUNT, Node, Scale, wire};

/// The elementary steps that a component may take at effort 1: some seconds' worth.
const WORK: f64 = 1.5e9;
/// Each stage's share. The early ones are short, since a larger size to beat saves everyone work.
const SHARES: [f64; 8] = [0.001, 0.004, 0.015, 0.06, 0.17, 0.25, 0.25, 0.25];
/// However many nodes share a stage, each gets this many steps for each cell of its matrix.
const LEAST_WORK_PER_CELL: f64 = 4.0;
/// A node's claim is the square of a number of this many bits.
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

/// Returns the sizes for the whole component.
pub(super) async fn search(
    node: &mut Node,
    tree: &Tree,
    around: &mut Neighbourhood,
    effort: f64,
) -> Sizes {
    node.phase("search");
    let mut sizes = compare(node, tree, around).await;
    for share in SHARES {
        if sizes.found == sizes.bound {
            break;
        }
        let claim = claim(around, sizes);
        let add = |a: Claim, b: Claim| Claim { weight: a.weight + b.weight };
        let Some(total) = tree.reduce(node, claim, add).await else { break };

        if let (Some(own), Some(search)) = (claim, &mut around.search) {
            let fair = WORK * share * own.weight as f64 / total.weight as f64;
            let least = LEAST_WORK_PER_CELL * around.ports.len().pow(2) as f64;
            let work = effort * fair.max(least);
            Box::pin(search.go_on(node, sizes.found - 1, work as u64)).await;
        }
        sizes = compare(node, tree, around).await;
    }
    sizes
}

async fn compare(node: &mut Node, tree: &Tree, around: &Neighbourhood) -> Sizes {
    let own = Sizes { found: around.best_size(), bound: around.bound() };
    node.show("clique", own.found);
    let larger =
        |a: Sizes, b: Sizes| Sizes { found: a.found.max(b.found), bound: a.bound.max(b.bound) };
    tree.reduce(node, Some(own), larger).await.unwrap_or(own)
}

/// The further a node's bound is above the best clique, the more it may find, and has to rule out.
fn claim(around: &Neighbourhood, sizes: Sizes) -> Option<Claim> {
    let excess = around.bound().saturating_sub(sizes.found).min((1 << EXCESS_BITS) - 1);
    let is_at_work = excess > 0 && around.search.is_some();
    is_at_work.then(|| Claim { weight: u64::from(excess).pow(2) })
}
