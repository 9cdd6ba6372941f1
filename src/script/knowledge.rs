//! What a script's nodes are told, and what their model or their job keeps from them.

use mlua::{Lua, Table, Value};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::values::as_whole;
use crate::sim::{Naming, Node, NodeId};

/// Something that a job can take from its nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Withheld {
    Random,
    Elect,
    N,
    M,
    MaxDegree,
}

/// The part of that which the simulator's settings do not hold.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    /// `None` on an endless generator.
    pub max_degree: Option<u32>,
    pub without: Vec<Withheld>,
}

const BY_THE_JOB: &str = "the job's `without` takes it away";
const NO_CLOCK: &str =
    "with `delay`, nodes have no clock, and wait only by `node:next_message()` with no round";

impl Knowledge {
    /// For each member of `node` or `network` that a script may not use, the reason. Where a name has
    /// several, the first is given. `node` is any of the run's.
    fn refusals(&self, node: &Node) -> Vec<(&'static str, &'static str)> {
        let settings = node.settings();
        let lacks = |what| self.without.contains(&what);
        let is_anonymous = node.identifier().is_none();
        let cases: [(bool, &[&str], &str); 12] = [
            (lacks(Withheld::Random), &["random"], BY_THE_JOB),
            (lacks(Withheld::Elect), &["elect"], BY_THE_JOB),
            (lacks(Withheld::N), &["n"], BY_THE_JOB),
            (lacks(Withheld::M), &["m"], BY_THE_JOB),
            (lacks(Withheld::MaxDegree), &["max_degree"], BY_THE_JOB),
            (lacks(Withheld::Random), &["elect"], "it draws its root, and `without` has `random`"),
            (
                lacks(Withheld::N),
                &["id_bits"],
                r#"it would tell the size of n, which `without` takes away; give the field the width "id""#,
            ),
            (settings.delay.is_some(), &["round", "next_round", "sleep_until", "elect"], NO_CLOCK),
            (is_anonymous, &["elect"], "it needs ids, and the nodes are anonymous"),
            (settings.is_broadcast_only, &["send", "elect"], "the network is `broadcast_only`"),
            (!node.is_graph_static(), &["elect"], "a tree needs edges that last, and these change"),
            (self.max_degree.is_none(), &["max_degree"], "an endless generator has none"),
        ];
        let mut refusals = Vec::new();
        for (_, names, reason) in cases.into_iter().filter(|(applies, ..)| *applies) {
            refusals.extend(names.iter().map(|&name| (name, reason)));
        }
        refusals
    }

    /// What `runtime.luau` knows as `model`. It has no constant that is refused.
    pub(super) fn for_runtime(&self, lua: &Lua, node: &Node) -> mlua::Result<Table> {
        let constants = lua.create_table_from([
            ("n", Some(node.scale().nodes.into())),
            ("m", Some(node.scale().edges)),
            ("id_bits", node.identifier_bits().map(u64::from)),
            ("max_degree", self.max_degree.map(u64::from)),
        ])?;
        let refusals = lua.create_table()?;
        for (name, reason) in self.refusals(node).into_iter().rev() {
            refusals.set(name, format!("`{name}` is not available: {reason}"))?;
            constants.set(name, Value::Nil)?;
        }
        let model = lua.create_table_from([("constants", constants), ("refusals", refusals)])?;
        model.set("is_dynamic", !node.is_graph_static())?;
        Ok(model)
    }
}

/// The fault of a deadline in the asynchronous model.
pub(super) fn no_deadline() -> String {
    format!("a deadline is not available: {NO_CLOCK}")
}

/// The number by which a script knows the node with this handle: its id, or else its port from 1.
#[inline]
pub(super) fn name_of(node: &Node, handle: NodeId) -> f64 {
    match node.naming() {
        Naming::Indices => handle.into(),
        Naming::Ranks(ids) => ids.id_at_rank(handle) as f64,
        Naming::Ports(_) => f64::from(handle) + 1.0,
    }
}

/// The inverse of [`name_of`]. The handle need not be any node's.
#[inline]
pub(super) fn handle_of(node: &Node, name: &Value) -> Option<NodeId> {
    let name = as_whole(name)?;
    match node.naming() {
        Naming::Ranks(ids) if !ids.are_dense => ids.rank_of_id(name),
        Naming::Indices | Naming::Ranks(_) => name.try_into().ok(),
        Naming::Ports(_) => name.checked_sub(1)?.try_into().ok(),
    }
}
