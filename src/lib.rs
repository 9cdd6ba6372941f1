//! Distributed graph algorithms in a simulator of the CONGEST model, with exact costs.
//!
//! - [`graph`] reads, generates and builds graphs.
//! - [`sim`] runs a program on every node, and counts rounds, messages and bits.
//! - [`protocols`] has ready programs, and a toolkit for writing your own.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod api;
#[doc(hidden)]
pub mod cli;
pub mod graph;
mod interrupt;
mod invalid;
mod jobs;
mod prefetch;
pub mod protocols;
mod random;
mod report;
mod secret;
pub mod sim;
mod store;
#[cfg(test)]
mod testing;

#[cfg(doctest)]
#[doc = include_str!("../docs/adding-an-algorithm.md")]
struct GuideExamples;
