//! A checker: a second script, which sees the whole graph. It may make the nodes' inputs before a run, and
//! judge their values after it. It has an interpreter of its own, so no node can reach it.
//!
//! `graph.rs` has the `graph` that its two functions are given.

mod graph;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use mlua::{BString, FromLuaMulti, Function, IntoLuaMulti, Lua, LuaOptions, StdLib, Table, Value};

pub(crate) use self::graph::CheckedGraph;
use self::graph::GraphView;
use super::bytecode::load;
use super::compile::compile;
use super::fault::{CHUNK_NAME, Fault, NO_MEMORY};
use super::host::draw;
use super::measures::{MOST_MEASURES, measure_name, with_added};
use super::sandbox::heap::{Heap, HeapShare, collect_in_step_with_allocation};
use super::sandbox::library;
use super::sandbox::watchdog::{WatchGuard, Watchdog};
use super::values::{Access, Keys, describe, from_json, most_value_bytes, to_json};
use super::{NodeInput, Script};
use crate::sim::{Interrupt, NodeId, Random};

const MOST_PRINTED_LINES: usize = 20;
const MOST_WITNESSES: usize = 100;
const LONGEST_REASON_CHARS: usize = 500;

pub(crate) struct Checker {
    lua: Lua,
    view: Rc<GraphView>,
    /// The `graph` of its functions.
    graph: Table,
    measures: Rc<RefCell<BTreeMap<String, f64>>>,
    printed: Rc<RefCell<Vec<String>>>,
    _memory: HeapShare,
    _watched: WatchGuard,
    _watchdog: Watchdog,
}

/// Why `check` returned false.
pub(crate) struct Objection {
    pub reason: String,
    pub witnesses: Vec<NodeId>,
}

impl Checker {
    /// Runs the top level of `source`. It reads the `args` of the `protocol`, and has as much memory.
    pub fn start(
        source: &str,
        protocol: &Script,
        graph: Box<dyn CheckedGraph>,
        interrupt: &Interrupt,
    ) -> Result<Self, Fault> {
        collect_in_step_with_allocation();
        let lua = Lua::new_with(StdLib::ALL_SAFE, LuaOptions::new())?;
        let (measures, printed) = (Rc::default(), Rc::default());
        library::install(&lua, lua.create_function(catch)?, printing(&lua, Rc::clone(&printed))?)?;
        lua.globals().set("measure", measuring(&lua, Rc::clone(&measures))?)?;
        lua.globals()
            .set("args", from_json(&lua, &protocol.args, Access::ReadOnly, Keys::Text)?)?;
        lua.sandbox(true)?;

        let heap = Heap::new(usize::try_from(protocol.heap_bytes).unwrap_or(usize::MAX));
        let memory = HeapShare::of(Rc::new(heap), &lua);
        memory.activate()?;
        let watchdog = Watchdog::start(interrupt.clone())?;
        let view = Rc::new(GraphView::new(graph, interrupt.clone()));
        let checker = Self {
            graph: view.table(&lua)?,
            _watched: watchdog.watch(&lua),
            _watchdog: watchdog,
            _memory: memory,
            lua,
            view,
            measures,
            printed,
        };
        call::<()>(&load(&checker.lua, CHUNK_NAME, &compile(source)?)?, ())?;
        if checker.function("inputs").or(checker.function("check")).is_none() {
            return Err(Fault::new(
                "it must define a global `function check(graph, values, stats)`, or \
                 `function inputs(graph, random)`, or both",
            ));
        }
        Ok(checker)
    }

    fn function(&self, name: &str) -> Option<Function> {
        self.lua.globals().get(name).ok()
    }

    pub fn has_check(&self) -> bool {
        self.function("check").is_some()
    }

    /// The inputs that it makes, in the order of their nodes.
    pub fn draw_inputs(&self, random: Random) -> Result<Vec<(NodeId, NodeInput)>, Fault> {
        let Some(inputs) = self.function("inputs") else { return Ok(Vec::new()) };
        let random = self.lua.create_function(move |_, bound: Value| Ok(draw(&random, &bound)?))?;
        let at_its_start = |fault| Fault { line: first_line_of(&inputs), ..fault };
        let by_id = call(&inputs, (&self.graph, random))?;
        self.read_inputs(by_id).map_err(at_its_start)
    }

    fn read_inputs(&self, by_id: Value) -> Result<Vec<(NodeId, NodeInput)>, Fault> {
        let Value::Table(by_id) = by_id else {
            let returned = describe(&by_id);
            return Err(Fault::new(format!("`inputs` must return a table by id, not {returned}")));
        };
        let graph = &self.view.graph;
        let mut inputs = Vec::new();
        for entry in by_id.pairs::<Value, Value>() {
            let (id, input) = entry?;
            let node = self.view.node(&id, "`inputs` returned the key")?;
            let most_bytes = most_value_bytes(graph.scale(), graph.neighbours(node).len());
            let json = to_json(&input, most_bytes, "`inputs` returned")?;
            inputs.push((node, NodeInput { json, keys: Keys::Numbers }));
        }
        inputs.sort_unstable_by_key(|&(node, _)| node);
        Ok(inputs)
    }

    /// Gives `graph:input` the inputs that the nodes really get.
    pub fn set_inputs(&self, inputs: BTreeMap<NodeId, NodeInput>) {
        self.view.inputs.replace(inputs);
    }

    /// `values` has each node's JSON, if it has a value, and `crashed` ascends.
    pub fn check<'a>(
        &self,
        values: impl Iterator<Item = Option<&'a str>>,
        crashed: &[NodeId],
        stats: &serde_json::Value,
    ) -> Result<Option<Objection>, Fault> {
        let Some(check) = self.function("check") else { return Ok(None) };
        self.view.crashed.replace(crashed.to_vec());
        let by_id = self.lua.create_table()?;
        for (node, json) in (0..).zip(values) {
            let value =
                from_json(&self.lua, json.unwrap_or("null"), Access::Writable, Keys::Numbers)?;
            by_id.raw_set(self.view.id(node), value)?;
        }
        let stats = from_json(&self.lua, &stats.to_string(), Access::ReadOnly, Keys::Text)?;

        let at_its_start = |fault| Fault { line: first_line_of(&check), ..fault };
        match call::<(Value, Value, Value)>(&check, (&self.graph, by_id, stats))? {
            (Value::Boolean(true), ..) => Ok(None),
            (Value::Boolean(false), reason, witnesses) => {
                self.read_objection(reason, witnesses).map(Some).map_err(at_its_start)
            }
            (other, ..) => Err(at_its_start(Fault::new(format!(
                "`check` must return true, or false and a reason, not {}",
                describe(&other)
            )))),
        }
    }

    fn read_objection(&self, reason: Value, witnesses: Value) -> Result<Objection, Fault> {
        let reason = match reason {
            Value::Nil => "the checker returned false".into(),
            Value::String(text) => {
                text.to_string_lossy().chars().take(LONGEST_REASON_CHARS).collect()
            }
            other => {
                let cause =
                    format!("`check` returned {} as its reason, and no string", describe(&other));
                return Err(Fault::new(cause));
            }
        };
        let ids = match witnesses {
            Value::Nil => Vec::new(),
            Value::Table(ids) => {
                ids.sequence_values().take(MOST_WITNESSES).collect::<Result<_, _>>()?
            }
            id => vec![id],
        };
        let witnesses = ids.iter().map(|id| self.view.node(id, "`check` returned the witness"));
        Ok(Objection { reason, witnesses: witnesses.collect::<Result<_, _>>()? })
    }

    pub fn measures(&self) -> BTreeMap<String, f64> {
        self.measures.borrow().clone()
    }

    /// The first lines that it has printed since the last call.
    pub fn take_printed(&self) -> Vec<String> {
        self.printed.take()
    }
}

fn first_line_of(function: &Function) -> Option<u32> {
    function.info().line_defined?.try_into().ok()
}

/// An error from the library or from Rust has no line, but its traceback has.
fn call<R: FromLuaMulti>(function: &Function, arguments: impl IntoLuaMulti) -> Result<R, Fault> {
    function.call(arguments).map_err(|error| {
        let traceback = error.to_string();
        let line_in = |frame: &str| {
            let place = frame.trim_start().strip_prefix(CHUNK_NAME)?.strip_prefix(':')?;
            place.split(':').next()?.parse().ok()
        };
        let fault = Fault::from(error);
        Fault { line: fault.line.or_else(|| traceback.lines().find_map(line_in)), ..fault }
    })
}

/// The value that `pcall` returns for an error. A lack of memory goes on, since it depends on the garbage.
fn catch(lua: &Lua, error: Value) -> mlua::Result<Value> {
    let fault = match error {
        Value::String(text) if text == NO_MEMORY => Fault::of_memory(),
        Value::Error(error) => Fault::from(*error),
        own => return Ok(own),
    };
    if fault.is_of_memory() {
        return Err(fault.into());
    }
    lua.create_string(fault.cause).map(Value::String)
}

fn printing(lua: &Lua, printed: Rc<RefCell<Vec<String>>>) -> mlua::Result<Function> {
    lua.create_function(move |_, text: BString| {
        let mut printed = printed.borrow_mut();
        if printed.len() < MOST_PRINTED_LINES {
            printed.push(text.to_string());
        }
        Ok(())
    })
}

fn measuring(lua: &Lua, measures: Rc<RefCell<BTreeMap<String, f64>>>) -> mlua::Result<Function> {
    lua.create_function(move |_, (name, amount): (Value, Value)| {
        let (name, mut measures) = (measure_name(&name)?, measures.borrow_mut());
        if measures.len() == MOST_MEASURES && !measures.contains_key(&name) {
            return Err(
                Fault::new(format!("a checker has at most {MOST_MEASURES} measures")).into()
            );
        }
        let figure = with_added(measures.get(&name), &amount)?;
        measures.insert(name, figure);
        Ok(())
    })
}
