//! Finding the nodes with the k smallest keys, without moving any key.
//!
//! The k-th smallest key is found a digit at a time. The nodes whose keys still match it are counted by
//! their next digit, and the root names the digit at which the counts reach k.

use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{COUNT, Node, Scale, wire};

/// Longer digits take fewer trips over the tree, and more messages in each.
const DIGIT_BITS: u32 = 5;
const DIGITS: usize = 1 << DIGIT_BITS;

wire! {
    /// For each digit in turn, how many nodes still match and have that digit next.
    #[derive(Default)]
    struct Matching { nodes: u64 = COUNT }

    /// From the root: the k-th key's next digit, and whether all keys with it are among the smallest.
    #[derive(Default)]
    struct Digit { digit: u64 = DIGIT_BITS, is_last: bool }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Matching>(), scale.bits_of::<Digit>()])
}

/// Whether this node's key is one of the `count` smallest in the tree. Keys are distinct and have
/// `key_bits`, and `count` is from 1 to the size of the tree.
pub(super) async fn is_among_smallest(
    node: &mut Node,
    tree: &Tree,
    key: u64,
    key_bits: u32,
    count: u64,
) -> bool {
    // At the root: how many of the keys that still match are wanted.
    let mut wanted = count;
    let mut verdict = None;
    for position in (0..key_bits.div_ceil(DIGIT_BITS)).rev() {
        let own_digit = (key >> (position * DIGIT_BITS)) % DIGITS as u64;
        let own = verdict.is_none().then_some((own_digit as usize, Matching { nodes: 1 }));
        let add = |a: Matching, b: Matching| Matching { nodes: a.nodes + b.nodes };
        let totals = tree.given(()).reduce_sparse_up(node, DIGITS, own, <_>::default(), add).await;

        let named = next_digit(&totals, &mut wanted);
        drop(totals);
        let Digit { digit, is_last } = tree.share(node, named).await.unwrap_or_default();
        if own_digit != digit {
            verdict = verdict.or(Some(own_digit < digit));
        }
        if is_last {
            break;
        }
    }
    verdict.unwrap_or(true)
}

/// Takes the keys with a lower digit off `wanted`. Only the root has any totals.
fn next_digit(totals: &[Matching], wanted: &mut u64) -> Option<Digit> {
    for (digit, &Matching { nodes }) in (0..).zip(totals) {
        if nodes >= *wanted {
            return Some(Digit { digit, is_last: nodes == *wanted });
        }
        *wanted -= nodes;
    }
    None
}
