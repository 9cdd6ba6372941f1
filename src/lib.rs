//! Distributed graph algorithms in a simulator of the CONGEST model, with exact costs.
//!
//! - [`graph`] reads, generates and builds graphs.
//! - [`sim`] runs a program on every node, and counts rounds, messages and bits.
//! - [`protocols`] has ready programs, and a toolkit for writing your own.
//!
//! The HTTP service is behind the default feature `server`; these three do not need it.
#![deny(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "server"),
    allow(dead_code, unused_imports, reason = "the lower layers have items for the server alone")
)]

mod framing;
pub mod graph;
mod interrupt;
mod invalid;
mod lock;
mod plural;
mod prefetch;
pub mod protocols;
mod random;
pub mod sim;
mod solvers;

#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod catalogue;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "server")]
mod report;
#[cfg(feature = "server")]
mod run;
#[cfg(feature = "scripts")]
mod script;
#[cfg(feature = "server")]
mod secret;
#[cfg(feature = "server")]
mod service;
#[cfg(feature = "server")]
mod store;

#[cfg(test)]
mod testing;

#[cfg(doctest)]
#[doc = include_str!("../docs/adding-an-algorithm.md")]
struct GuideExamples;
