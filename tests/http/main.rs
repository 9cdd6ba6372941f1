//! Tests against the real server and a real SQLite file.

mod contract;
mod dynamic;
mod graphs;
mod jobs;
mod layers;
mod shared_data;
#[path = "../support/mod.rs"]
mod support;
