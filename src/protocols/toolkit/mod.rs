//! Building blocks for node programs: election, trees, and moving values over them.
//!
//! Everything here works on any subset of a node's edges, and so on disconnected graphs: each
//! connected piece gets a tree of its own, and ignores messages from outside it.
//!
//! Steps compose by `.await`, because they run in lockstep: all the nodes of a piece enter a step
//! in the same round, and leave it in the same round without having sent in it. The exceptions,
//! [`Tree::gather`], [`Tree::share_when_ready`] and [`Tree::meet`], say so.
//!
//! Values are types declared with [`wire!`](crate::sim::wire), and one value must fit in a message.
//! An array of raw fields is a value too, if [`Tree::given`] has their widths.
//!
//! - `links.rs`: [`Links`], the edges that a step may use.
//! - `tree.rs`: [`Tree`], one node's part of a spanning tree.
//! - `election.rs`: electing a root, and building its tree, by the messages of `election_messages.rs`.
//! - `reduce.rs`: broadcast, convergecast and barriers, for one value.
//! - `pipeline.rs`: broadcast and convergecast for vectors.
//! - `gather.rs`: the upcast of every node's items to the root.
//! - `carrier.rs`: [`Carrier`], for values whose widths depend on a parameter.
//! - `arrays.rs`: combining raw fields, and the deprecated names of the steps for them.
//!
//! ```
//! use roundwise::graph::Graph;
//! use roundwise::protocols::toolkit::{Links, Tree};
//! use roundwise::sim::{Builder, ID, Node, Program, wire};
//!
//! wire! {
//!     #[derive(PartialOrd, Ord)]
//!     struct Largest { degree: u32 = ID }
//! }
//!
//! struct LargestDegree;
//!
//! impl Program for LargestDegree {
//!     type Input = ();
//!     type Output = Option<u32>;
//!
//!     async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
//!         let tree = Tree::elect(node, &Links::all()).await;
//!         let own = Largest { degree: node.degree() as u32 };
//!         Some(tree.reduce(node, Some(own), Ord::max).await?.degree)
//!     }
//! }
//!
//! let star = Graph::from_edges(4, [(0, 1), (0, 2), (0, 3)]);
//! assert_eq!(Builder::new(&star, LargestDegree).run().outputs, Ok(vec![Some(3); 4]));
//! ```

mod arrays;
mod carrier;
mod election;
mod election_messages;
mod gather;
mod links;
mod pipeline;
mod reduce;
#[cfg(test)]
mod tests;
mod tree;

pub use self::arrays::{largest, smallest, sum};
pub use self::carrier::Carrier;
pub(crate) use self::carrier::items_per_message;
pub(crate) use self::gather::Keyed;
pub use self::links::Links;
pub use self::tree::Tree;
pub(crate) use self::tree::{Children, next_from};
pub(crate) use crate::sim::Link;

/// What [`Tree::meet`] and [`Tree::gather`] add to each message.
pub(crate) const MARKER_BITS: u32 = 1;

/// The bandwidth that a protocol needs, from the sizes of all its messages.
pub(crate) fn longest<const N: usize>(sizes: [u32; N]) -> u32 {
    sizes.into_iter().max().unwrap_or(1)
}
