//! Building blocks for node programs: election, trees, and moving values over them.
//!
//! Everything here works on any subset of a node's edges, and so on disconnected graphs: each
//! connected piece gets a tree of its own, and ignores messages from outside it.
//!
//! Steps compose by `.await`, because they run in lockstep: all the nodes of a piece enter a step
//! in the same round, and leave it in the same round without having sent in it. The exceptions,
//! [`Tree::upcast`], [`Tree::announce`] and [`Tree::join`], say so.
//!
//! Values are arrays of unsigned fields, sent with an array of their widths in bits. One value
//! must fit in a message.
//!
//! ```
//! use roundwise::graph::Graph;
//! use roundwise::protocols::toolkit::{Links, Tree, largest};
//! use roundwise::sim::{Builder, Node, Program};
//!
//! struct LargestDegree;
//!
//! impl Program for LargestDegree {
//!     type Input = ();
//!     type Output = Option<[u64; 1]>;
//!
//!     async fn run(&self, node: &mut Node, _: ()) -> Self::Output {
//!         let tree = Tree::elect(node, &Links::all()).await;
//!         tree.all_reduce(node, Some([node.degree() as u64]), [node.id_bits()], largest).await
//!     }
//! }
//!
//! let star = Graph::from_edges(4, [(0, 1), (0, 2), (0, 3)]);
//! assert_eq!(Builder::new(&star, LargestDegree).run().outputs, Ok(vec![Some([3]); 4]));
//! ```

mod election;
mod links;
mod pipeline;
mod reduce;
#[cfg(test)]
mod tests;
mod tree;
mod upcast;

pub(crate) use self::links::Link;
pub use self::links::Links;
pub use self::reduce::{largest, smallest, sum};
pub use self::tree::Tree;

use crate::sim::Node;

/// How many items of these widths fit in a message, beside `reserved` other bits; at least one.
pub(crate) fn items_per_message<const N: usize>(
    node: &Node,
    widths: [u32; N],
    reserved: u32,
) -> usize {
    let room = node.bandwidth_bits().saturating_sub(reserved);
    (room / widths.iter().sum::<u32>().max(1)).max(1) as usize
}
