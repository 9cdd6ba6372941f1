//! The graph, coloured by its answer. A picture is made in these steps:
//!
//! 1. [`selection`] picks the nodes and edges that there is room for.
//! 2. [`scene`] colours them by the answer. For a large partition, [`overview`] has a dot for each
//!    community instead.
//! 3. [`placement`] gives each dot its place, which [`forces`] finds.
//! 4. [`mod@picture`] draws them with their [`dot_labels`], or [`layout`] hands them to a client as data.

mod dot_labels;
mod forces;
mod layout;
mod overview;
mod picture;
mod placement;
mod scene;
mod selection;

use plotters::style::RGBColor;

pub(crate) use self::layout::{Layout, LayoutRequest};
pub(crate) use self::picture::picture;
pub(crate) use self::selection::Capacity;
use crate::graph::NodeId;

/// A node, or a whole community.
struct Dot {
    /// For a community, this is its best-connected member.
    node: NodeId,
    label: String,
    colour: RGBColor,
    /// Dots of one group are drawn nearer to each other.
    group: Option<u32>,
    /// Its area, relative to a node's.
    area: f64,
}

/// What a picture shows, but not yet where.
#[derive(Default)]
struct Scene {
    dots: Vec<Dot>,
    /// Pairs of places in `dots`.
    edges: Vec<[usize; 2]>,
    /// Edges that are part of the answer.
    marked: Vec<[usize; 2]>,
    /// The dots are in the order of a cycle, and stand on a circle.
    is_ring: bool,
    dots_are_communities: bool,
    caption: String,
    legend: Vec<(RGBColor, String)>,
}
