//! Raw fields: arrays of numbers, each sent with an array of their widths. Any step of a tree takes
//! them through [`Tree::given`].

use super::Tree;
use crate::sim::Node;

/// Adds field by field.
pub fn sum<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    std::array::from_fn(|field| a[field] + b[field])
}

/// Keeps the larger value, comparing the first fields first.
pub fn largest<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    a.max(b)
}

/// Keeps the smaller value, comparing the first fields first.
pub fn smallest<const N: usize>(a: [u64; N], b: [u64; N]) -> [u64; N] {
    a.min(b)
}

impl Tree {
    /// [`share`](Self::share) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).share`")]
    pub async fn broadcast<const N: usize>(
        &self,
        node: &mut Node,
        value: Option<[u64; N]>,
        widths: [u32; N],
    ) -> Option<[u64; N]> {
        self.given(widths).share(node, value).await
    }

    /// [`reduce_up`](Self::reduce_up) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).reduce_up`")]
    pub async fn convergecast<const N: usize>(
        &self,
        node: &mut Node,
        value: Option<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Option<[u64; N]> {
        self.given(widths).reduce_up(node, value, combine).await
    }

    /// [`reduce`](Self::reduce) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).reduce`")]
    pub async fn all_reduce<const N: usize>(
        &self,
        node: &mut Node,
        value: Option<[u64; N]>,
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Option<[u64; N]> {
        self.given(widths).reduce(node, value, combine).await
    }

    /// [`share_when_ready`](Self::share_when_ready) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).share_when_ready`")]
    pub async fn announce<const N: usize>(
        &self,
        node: &mut Node,
        value: [u64; N],
        widths: [u32; N],
    ) -> [u64; N] {
        self.given(widths).share_when_ready(node, value).await
    }

    /// [`meet`](Self::meet) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).meet`")]
    pub async fn join<const N: usize>(
        &self,
        node: &mut Node,
        value: [u64; N],
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> [u64; N] {
        self.given(widths).meet(node, value, combine).await
    }

    /// [`reduce_vector_up`](Self::reduce_vector_up) for raw fields, with zeros as the neutral item.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).reduce_vector_up`")]
    pub async fn convergecast_vector<const N: usize>(
        &self,
        node: &mut Node,
        (length, own): (usize, impl IntoIterator<Item = [u64; N]>),
        widths: [u32; N],
        combine: impl Fn([u64; N], [u64; N]) -> [u64; N],
    ) -> Vec<[u64; N]> {
        self.given(widths).reduce_vector_up(node, length, own, [0; N], combine).await
    }

    /// [`share_list`](Self::share_list) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).share_list`")]
    pub async fn broadcast_list<const N: usize>(
        &self,
        node: &mut Node,
        items: Vec<[u64; N]>,
        widths: [u32; N],
    ) -> Vec<[u64; N]> {
        self.given(widths).share_list(node, items).await
    }

    /// [`gather`](Self::gather) for raw fields.
    #[deprecated(since = "0.3.0", note = "use `tree.given(widths).gather`")]
    pub async fn upcast<const N: usize>(
        &self,
        node: &mut Node,
        items: Vec<[u64; N]>,
        widths: [u32; N],
    ) -> Vec<[u64; N]> {
        self.given(widths).gather(node, items).await
    }
}
