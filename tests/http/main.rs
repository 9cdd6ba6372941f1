//! Tests against the real server and a real SQLite file.

mod access;
mod budget;
mod cluster;
mod command_line;
mod communities;
mod contract;
mod counts;
mod debugging;
mod deleting;
mod deployment;
mod disclosure;
mod doubtful_trials;
mod durability;
mod dynamic;
mod exploring;
mod graphs;
mod jobs;
mod layers;
mod manual;
mod mounted;
mod overload;
mod pinned;
mod plots;
mod proofs;
mod readings;
mod scripts;
mod shared_data;
mod stored_data;
#[path = "../support/mod.rs"]
mod support;
mod sweeps;
mod waiting;
mod weights;
