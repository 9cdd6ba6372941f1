//! Tests against the real server and a real SQLite file.

mod access;
mod budget;
mod checkers;
#[cfg(target_os = "linux")]
mod children;
mod cluster;
mod cluster_sweeps;
mod command_line;
mod communities;
mod connections;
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
mod fits;
mod graphs;
#[cfg(target_os = "linux")]
mod hard_caps;
mod jobs;
mod layers;
mod manual;
mod models;
mod mounted;
mod overload;
mod parts;
mod periods;
mod pinned;
mod plots;
mod proofs;
mod questions;
mod readings;
mod scripts;
mod searches;
mod shared_data;
mod stored_data;
#[path = "../support/mod.rs"]
mod support;
mod sweeps;
mod turns;
mod waiting;
mod weights;
