//! The algorithms on offer. The API, its OpenAPI document and the web form all follow from here.

// What the algorithms stand on.
mod algorithm;
mod context;
mod cycles;
mod effort;
mod examples;
mod fitting;
mod guarantees;
mod launch;
mod recipe;
mod schema;
mod script_examples;
mod sets;
mod steps;

// One file for each.
mod bfs;
mod cdrw;
mod communities;
mod core_clique;
mod dhc;
mod dist_near_clique;
mod dra;
mod dynamic_lpa;
mod gather_fit;
mod hamiltonian_cycle;
mod insertion;
mod memory_lpa;
mod near_clique;
mod partition_fit;
mod peel_grow;
mod random_walk;
#[cfg(feature = "scripts")]
mod script;
mod shingles;
mod upcast;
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
