//! The small graphs that several algorithms' examples run on.

pub(super) const FOUR_BLOCKS: &str = r#""graph": {"generator": {"model": "planted-partition", "n": 120, "blocks": 4, "p": 0.3, "q": 0.015}}"#;
pub(super) const TWO_BLOCKS: &str = r#""graph": {"generator": {"model": "dynamic-planted-partition", "n": 300, "blocks": 2, "p": 0.02, "q": 0.00001}}"#;
pub(super) const DENSE_GRAPH: &str =
    r#""graph": {"generator": {"model": "gnp", "n": 60, "p": 0.4}}"#;
pub(super) const PLANTED_SET: &str = r#""graph": {"generator": {"model": "planted-clique", "n": 100, "size": 30, "density": 0.98, "p": 0.04}}"#;
