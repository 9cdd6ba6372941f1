//! The algorithms on offer. The API, its OpenAPI document and the web form all follow from here.

// What the algorithms stand on.
mod algorithm;
mod context;
#[path = "algorithms/cycles/mod.rs"]
mod cycles;
#[path = "algorithms/effort.rs"]
mod effort;
#[path = "algorithms/examples.rs"]
mod examples;
#[path = "algorithms/partitions/fitting.rs"]
mod fitting;
mod guarantees;
mod launch;
#[path = "prepared.rs"]
mod recipe;
mod schema;
#[path = "algorithms/script_examples.rs"]
mod script_examples;
#[path = "algorithms/cliques/mod.rs"]
mod sets;
#[path = "algorithms/partitions/steps.rs"]
mod steps;

// One file for each.
#[path = "algorithms/bfs.rs"]
mod bfs;
#[path = "algorithms/partitions/cdrw.rs"]
mod cdrw;
#[path = "algorithms/partitions/communities.rs"]
mod communities;
#[path = "algorithms/cliques/core_clique.rs"]
mod core_clique;
#[path = "algorithms/cycles/dhc.rs"]
mod dhc;
#[path = "algorithms/cliques/dist_near_clique.rs"]
mod dist_near_clique;
#[path = "algorithms/cycles/dra.rs"]
mod dra;
#[path = "algorithms/partitions/dynamic_lpa.rs"]
mod dynamic_lpa;
#[path = "algorithms/partitions/gather_fit.rs"]
mod gather_fit;
#[path = "algorithms/cycles/hamiltonian_cycle.rs"]
mod hamiltonian_cycle;
#[path = "algorithms/cycles/insertion.rs"]
mod insertion;
#[path = "algorithms/partitions/memory_lpa.rs"]
mod memory_lpa;
#[path = "algorithms/cliques/near_clique.rs"]
mod near_clique;
#[path = "algorithms/partitions/partition_fit.rs"]
mod partition_fit;
#[path = "algorithms/cliques/peel_grow.rs"]
mod peel_grow;
#[path = "algorithms/random_walk.rs"]
mod random_walk;
#[cfg(feature = "scripts")]
#[path = "algorithms/script.rs"]
mod script;
#[path = "algorithms/cliques/shingles.rs"]
mod shingles;
#[path = "algorithms/cycles/upcast.rs"]
mod upcast;
#[path = "algorithms/cycles/verify_cycle.rs"]
mod verify_cycle;

use self::algorithm::{Entry, entry};
pub(crate) use self::context::{Context, Timeline};
#[cfg(test)]
pub(crate) use self::launch::launch;
pub(crate) use self::launch::{Simulated, Stage, Venue, Watchers};
pub(crate) use self::recipe::Recipe;
pub(crate) use self::schema::{generator_schema, name_schema, params_schema};
pub(crate) use self::script_examples::SCRIPT_EXAMPLES;
use crate::invalid::Invalid;

/// The algorithm that runs a user's own code.
pub(crate) const SCRIPT: &str = "script";

pub(crate) static ALGORITHMS: &[Entry] = &[
    entry::<communities::Params>(),
    entry::<hamiltonian_cycle::Params>(),
    entry::<near_clique::Params>(),
    entry::<gather_fit::Params>(),
    entry::<partition_fit::Params>(),
    entry::<cdrw::Params>(),
    entry::<memory_lpa::Params>(),
    entry::<dynamic_lpa::Params>(),
    entry::<dra::Params>(),
    entry::<dhc::Dhc1Params>(),
    entry::<dhc::Dhc2Params>(),
    entry::<upcast::Params>(),
    entry::<insertion::Params>(),
    entry::<verify_cycle::Params>(),
    entry::<core_clique::Params>(),
    entry::<peel_grow::Params>(),
    entry::<dist_near_clique::Params>(),
    entry::<shingles::Params>(),
    entry::<bfs::Params>(),
    entry::<random_walk::Params>(),
    #[cfg(feature = "scripts")]
    entry::<script::Params>(),
];

pub(crate) fn find(name: &str) -> Result<&'static Entry, Invalid> {
    let names = ALGORITHMS.iter().map(|entry| entry.name);
    ALGORITHMS
        .iter()
        .find(|entry| entry.name == name)
        .ok_or_else(|| Invalid::unknown("algorithm", name, names))
}
