//! The `graph` of a checker: the whole graph, with the nodes under the ids that they had in the run.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use hashbrown::HashMap;
use mlua::{Function, Lua, Table, Value};

use crate::script::NodeInput;
use crate::script::fault::Fault;
use crate::script::values::{Access, as_whole, describe, from_json};
use crate::sim::{Interrupt, NodeId, Scale};

/// A graph as the nodes of one run know it. It is a trait, so that no code that runs nodes imports a graph.
pub(crate) trait CheckedGraph {
    fn scale(&self) -> Scale;

    /// If so, it has no fixed edges.
    fn is_endless(&self) -> bool;

    fn are_nodes_anonymous(&self) -> bool;

    /// An anonymous node goes by its place among the sorted labels.
    fn id(&self, node: NodeId) -> u64;

    fn label(&self, node: NodeId) -> Cow<'_, str>;

    /// In ascending order.
    fn neighbours(&self, node: NodeId) -> &[NodeId];

    /// Of the edges to those, if the run has weights.
    fn weights(&self, node: NodeId) -> Option<&[f64]>;

    /// An anonymous node's neighbours, in the order of its ports.
    fn ports(&self, node: NodeId) -> Option<&[NodeId]>;
}

pub(super) struct GraphView {
    pub graph: Box<dyn CheckedGraph>,
    nodes_by_id: HashMap<u64, NodeId>,
    pub inputs: RefCell<BTreeMap<NodeId, NodeInput>>,
    /// In ascending order.
    pub crashed: RefCell<Vec<NodeId>>,
    interrupt: Interrupt,
}

/// A method's first argument is a node, and some take a second.
type Method = fn(&GraphView, &Lua, NodeId, Value) -> Result<Value, Fault>;

const METHODS: [(&str, Method); 6] = [
    ("neighbours", GraphView::neighbours),
    ("weight", GraphView::weight),
    ("distances", GraphView::distances),
    ("input", GraphView::input),
    ("has_crashed", GraphView::has_crashed),
    ("label", GraphView::label),
];

impl GraphView {
    pub fn new(graph: Box<dyn CheckedGraph>, interrupt: Interrupt) -> Self {
        let nodes_by_id = (0..graph.scale().nodes).map(|node| (graph.id(node), node)).collect();
        let (inputs, crashed) = Default::default();
        Self { graph, nodes_by_id, inputs, crashed, interrupt }
    }

    pub fn id(&self, node: NodeId) -> f64 {
        self.graph.id(node) as f64
    }

    /// `source` starts the sentence of a fault, as in "`weight` was given".
    pub fn node(&self, id: &Value, source: &str) -> Result<NodeId, Fault> {
        let node = as_whole(id).and_then(|id| self.nodes_by_id.get(&id).copied());
        node.ok_or_else(|| Fault::new(format!("{source} {}, which is no node's id", describe(id))))
    }

    pub fn table(self: &Rc<Self>, lua: &Lua) -> mlua::Result<Table> {
        let Scale { nodes, edges } = self.graph.scale();
        let table = lua.create_table()?;
        table.set("n", nodes)?;
        table.set("ids", self.in_order_of_ids(lua, 0..nodes)?)?;
        table.set("is_anonymous", self.graph.are_nodes_anonymous())?;
        if !self.graph.is_endless() {
            table.set("m", edges)?;
            table.set(
                "max_degree",
                (0..nodes).map(|node| self.graph.neighbours(node).len()).max(),
            )?;
        }
        for (name, method) in METHODS {
            table.set(name, self.function(lua, name, method)?)?;
        }
        table.set_readonly(true);
        Ok(table)
    }

    fn function(
        self: &Rc<Self>,
        lua: &Lua,
        name: &'static str,
        method: Method,
    ) -> mlua::Result<Function> {
        let (view, source) = (self.clone(), format!("`{name}` was given"));
        lua.create_function(move |lua, (subject, id, argument): (Value, Value, Value)| {
            if !subject.is_table() {
                return Err(Fault::new(format!("call `{name}` with a colon, not a dot")).into());
            }
            Ok(method(&view, lua, view.node(&id, &source)?, argument)?)
        })
    }

    fn in_order_of_ids(
        &self,
        lua: &Lua,
        nodes: impl Iterator<Item = NodeId>,
    ) -> mlua::Result<Table> {
        let mut ids = Vec::from_iter(nodes.map(|node| self.id(node)));
        ids.sort_unstable_by(f64::total_cmp);
        lua.create_sequence_from(ids)
    }

    fn require_edges(&self) -> Result<(), Fault> {
        match self.graph.is_endless() {
            true => Err(Fault::new("an endless generator has no fixed edges")),
            false => Ok(()),
        }
    }

    fn neighbours(&self, lua: &Lua, node: NodeId, _: Value) -> Result<Value, Fault> {
        self.require_edges()?;
        let list = match self.graph.ports(node) {
            Some(by_port) => lua.create_sequence_from(by_port.iter().map(|&other| self.id(other))),
            None => self.in_order_of_ids(lua, self.graph.neighbours(node).iter().copied()),
        };
        Ok(Value::Table(list?))
    }

    /// `place` is among the node's neighbours in the graph's own order.
    fn weight_at(&self, node: NodeId, place: usize) -> f64 {
        self.graph.weights(node).map_or(1.0, |weights| weights[place])
    }

    fn weight_between(&self, node: NodeId, other: NodeId) -> Option<f64> {
        let place = self.graph.neighbours(node).binary_search(&other).ok()?;
        Some(self.weight_at(node, place))
    }

    fn weight(&self, _: &Lua, node: NodeId, other: Value) -> Result<Value, Fault> {
        self.require_edges()?;
        let other = self.node(&other, "`weight` was given")?;
        Ok(self.weight_between(node, other).map_or(Value::Nil, Value::Number))
    }

    /// Each edge from `node` as its other end and its weight: all of them, or those in its entry of `lists`.
    fn edges_from(&self, node: NodeId, lists: &Value) -> Result<Vec<(NodeId, f64)>, Fault> {
        const EXPECTED: &str =
            "after its id, `distances` takes a table with a list of neighbours for each id";
        let list = match lists {
            Value::Nil => {
                let all = self.graph.neighbours(node).iter().enumerate();
                return Ok(all
                    .map(|(place, &other)| (other, self.weight_at(node, place)))
                    .collect());
            }
            Value::Table(lists) => lists.raw_get::<Option<Table>>(self.id(node)),
            _ => return Err(Fault::new(EXPECTED)),
        };
        let Some(list) = list.map_err(|_| Fault::new(EXPECTED))? else { return Ok(Vec::new()) };
        let edge = |id: mlua::Result<Value>| {
            let other = self.node(&id?, "`distances` was given a list with")?;
            let weight = self.weight_between(node, other).ok_or_else(|| {
                let [from, to] = [node, other].map(|end| self.id(end));
                Fault::new(format!(
                    "`distances` was given an edge from {from} to {to}, and there is none"
                ))
            })?;
            Ok((other, weight))
        };
        list.sequence_values().map(edge).collect()
    }

    /// Dijkstra's algorithm. A node that is not reached has no entry.
    fn distances(&self, lua: &Lua, source: NodeId, lists: Value) -> Result<Value, Fault> {
        self.require_edges()?;
        let by_id = lua.create_table()?;
        let mut distances = vec![f64::INFINITY; self.nodes_by_id.len()];
        distances[source as usize] = 0.0;
        // The queue holds the bits of each distance, since floats that are not negative sort as their bits do.
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((bits, node))) = queue.pop() {
            let distance = f64::from_bits(bits);
            if distance > distances[node as usize] {
                continue;
            }
            self.interrupt
                .check_sometimes(node as usize)
                .map_err(|reason| Fault::new(reason.to_string()))?;
            by_id.raw_set(self.id(node), distance)?;
            for (other, weight) in self.edges_from(node, &lists)? {
                if distance + weight < distances[other as usize] {
                    distances[other as usize] = distance + weight;
                    queue.push(Reverse(((distance + weight).to_bits(), other)));
                }
            }
        }
        Ok(Value::Table(by_id))
    }

    fn input(&self, lua: &Lua, node: NodeId, _: Value) -> Result<Value, Fault> {
        let read = |input: &NodeInput| from_json(lua, &input.json, Access::Writable, input.keys);
        self.inputs.borrow().get(&node).map_or(Ok(Value::Nil), read)
    }

    fn has_crashed(&self, _: &Lua, node: NodeId, _: Value) -> Result<Value, Fault> {
        Ok(Value::Boolean(self.crashed.borrow().binary_search(&node).is_ok()))
    }

    fn label(&self, lua: &Lua, node: NodeId, _: Value) -> Result<Value, Fault> {
        Ok(Value::String(lua.create_string(&*self.graph.label(node))?))
    }
}
