//! One Luau interpreter, and how a node takes a turn in it. `runtime.luau` is its other half.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use mlua::{
    BString, Buffer, Function, IntoLuaMulti, Lua, LuaOptions, MultiValue, StdLib, Table, Value,
};

use super::NodeInput;
use super::bytecode::{compile_own, load};
use super::fault::{CHUNK_NAME, Fault};
use super::host::Host;
use super::knowledge::{Knowledge, name_of};
use super::requests::{REQUESTS, Reply, Request};
use super::sandbox::heap::{Heap, HeapShare, collect_in_step_with_allocation};
use super::sandbox::library;
use super::sandbox::watchdog::{WatchGuard, Watchdog};
use super::values::{Access, Keys, describe, from_json};
use crate::protocols::toolkit::Tree;
use crate::sim::{Node, NodeId};

static RUNTIME: LazyLock<Vec<u8>> = LazyLock::new(|| {
    compile_own(include_str!("runtime.luau")).expect("every script test loads it")
});

/// A node's number in its interpreter.
#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

/// What all the interpreters of a shard are made from.
pub(super) struct Template {
    pub bytecode: Vec<u8>,
    /// As JSON.
    pub args: Arc<String>,
    pub knowledge: Knowledge,
    pub host: Rc<Host>,
    pub heap: Rc<Heap>,
    pub watchdog: Watchdog,
}

pub(super) struct Interpreter {
    lua: Lua,
    pub memory: HeapShare,
    watched: WatchGuard,
    host: Rc<Host>,
    runtime: Table,
    /// The runtime's functions that most turns go through.
    start: Function,
    deliver: Function,
    locate: Function,
    top_level: Function,
    /// The metatable of each node's globals, which leads to the library.
    globals_metatable: Table,
    /// The node in each slot, from slot 1. They ascend, since nodes start in order. The
    /// slot in which the top level first ran has none, and comes before all.
    slots: RefCell<Vec<Option<NodeId>>>,
    /// An inbox reaches Luau as numbers, which are collected in `numbers` and then copied to `buffer`.
    numbers: RefCell<Vec<u8>>,
    buffer: RefCell<Buffer>,
}

impl Interpreter {
    /// `node` is any of the shard's. No node can start until the interpreter is [sealed](Self::seal).
    pub fn new(template: &Template, node: &Node) -> Result<Self, Fault> {
        collect_in_step_with_allocation();
        let lua = Lua::new_with(StdLib::ALL_SAFE, LuaOptions::new())?;
        let host = template.host.clone();
        let requests = lua.create_table_from(REQUESTS.into_iter().zip(0..))?;
        let functions = host.functions(&lua, node)?;
        let model = template.knowledge.for_runtime(&lua, node)?;
        let runtime: Table =
            load(&lua, "runtime", &RUNTIME)?.call((functions, model, requests, CHUNK_NAME))?;

        let (catcher, printer) = (host.clone(), host.clone());
        let catch = lua.create_function(move |lua, error| catcher.catch(lua, error))?;
        let log = lua.create_function(move |_, text: BString| {
            printer.print(&text);
            Ok(())
        })?;
        library::install(&lua, catch, log)?;
        let globals = lua.globals();
        globals.set("message", runtime.get::<Function>("message")?)?;
        let network: Table = runtime.get("network")?;
        network.set_readonly(true);
        globals.set("network", network)?;
        globals.set("args", from_json(&lua, &template.args, Access::ReadOnly, Keys::Text)?)?;
        lua.sandbox(true)?;

        Ok(Self {
            // Luau resolves globals as it loads, so this must come after the library is cut.
            top_level: load(&lua, CHUNK_NAME, &template.bytecode)?,
            globals_metatable: lua.create_table_from([("__index", globals)])?,
            start: runtime.get("start")?,
            deliver: runtime.get("deliver")?,
            locate: runtime.get("locate")?,
            buffer: RefCell::new(runtime.get("numbers")?),
            numbers: RefCell::default(),
            slots: RefCell::default(),
            watched: template.watchdog.watch(&lua),
            memory: HeapShare::of(template.heap.clone(), &lua),
            runtime,
            host,
            lua,
        })
    }

    /// Runs the script's top level, which tells the host its kinds of message.
    pub fn declare_kinds(&self) -> Result<(), Fault> {
        let slot = self.new_slot(None);
        let (top_level, globals) = self.fresh_top_level()?;
        let outcome =
            self.call_runtime(&self.runtime.get("declare")?, (slot.0, top_level, globals));
        outcome.map_err(|fault| self.locate(fault, slot))?;
        self.host.kinds.borrow_mut().seal();
        Ok(())
    }

    /// Loads the bytecode of the [`codec`](super::codec) for those kinds.
    pub fn seal(&self, codec: &[u8]) -> Result<(), Fault> {
        let functions: MultiValue = load(&self.lua, "codec", codec)?.call(())?;
        Ok(self.runtime.get::<Function>("seal")?.call(functions)?)
    }

    pub fn slots_taken(&self) -> usize {
        self.slots.borrow().len()
    }

    pub fn new_slot(&self, node: Option<NodeId>) -> Slot {
        self.slots.borrow_mut().push(node);
        Slot(self.slots_taken() as u32)
    }

    pub fn slot_of(&self, node: NodeId) -> Option<Slot> {
        let place = self.slots.borrow().binary_search(&Some(node)).ok()?;
        Some(Slot(place as u32 + 1))
    }

    /// Makes a node's own copy of the script, with globals that no other node shares.
    fn fresh_top_level(&self) -> mlua::Result<(Function, Table)> {
        let globals = self.lua.create_table()?;
        globals.set_metatable(Some(self.globals_metatable.clone()))?;
        globals.set_safeenv(true);
        let top_level = self.top_level.deep_clone()?;
        top_level.set_environment(globals.clone())?;
        Ok((top_level, globals))
    }

    pub fn start(
        &self,
        node: &mut Node,
        slot: Slot,
        input: Option<NodeInput>,
    ) -> Result<Request, Fault> {
        let (top_level, globals) = self.fresh_top_level()?;
        let read = |NodeInput { json, keys }| from_json(&self.lua, &json, Access::Writable, keys);
        let input = input.map(read).transpose()?;
        let id = node.identifier().map(|id| id as f64);
        let forward = node.forward().map(|port| name_of(node, node.neighbours()[port]));
        let arguments = (slot.0, top_level, globals, id, input, forward);
        self.take_turn(node, &self.start, arguments)
    }

    pub fn resume(&self, node: &mut Node, slot: Slot, reply: Reply) -> Result<Request, Fault> {
        let round = node.round() as f64;
        let value = match reply {
            Reply::Inbox => {
                let count = self.unpack_inbox(node);
                self.copy_numbers_to_luau()?;
                return self.take_turn(node, &self.deliver, (slot.0, round, count));
            }
            Reply::NoMail => Value::Table(self.lua.create_table()?),
            Reply::Tree(tree) => Value::Table(self.table_of(tree, node)?),
            Reply::Number(number) => number.map_or(Value::Nil, Value::Number),
            Reply::Flag(flag) => Value::Boolean(flag),
        };
        self.take_turn(node, &self.runtime.get("answer")?, (slot.0, round, value))
    }

    /// Returns the number of messages.
    fn unpack_inbox(&self, node: &Node) -> u32 {
        let (kinds, mut numbers) = (self.host.kinds.borrow(), self.numbers.borrow_mut());
        let mut count = 0;
        for message in &node.inbox() {
            kinds.unpack(message, name_of(node, message.sender()), &mut numbers);
            count += 1;
        }
        count
    }

    fn copy_numbers_to_luau(&self) -> mlua::Result<()> {
        let (mut numbers, mut buffer) = (self.numbers.borrow_mut(), self.buffer.borrow_mut());
        if buffer.len() < numbers.len() {
            *buffer = self.lua.create_buffer_with_capacity(numbers.len().next_power_of_two())?;
            self.runtime.set("numbers", &*buffer)?;
        }
        buffer.write_bytes(0, &numbers);
        numbers.clear();
        Ok(())
    }

    fn table_of(&self, tree: &Tree, node: &Node) -> mlua::Result<Table> {
        let table = self.lua.create_table_from([
            ("root", Some(name_of(node, tree.root()))),
            ("parent", tree.parent().map(|parent| name_of(node, parent))),
            ("depth", Some(tree.depth().into())),
            ("height", Some(tree.height().into())),
            ("size", Some(tree.size().into())),
        ])?;
        let children = tree.children().iter().map(|child| name_of(node, child.neighbour));
        table.set("children", self.lua.create_sequence_from(children)?)?;
        Ok(table)
    }

    fn take_turn(
        &self,
        node: &mut Node,
        entry: &Function,
        arguments: impl IntoLuaMulti,
    ) -> Result<Request, Fault> {
        self.host.node.replace(Some(node.lend()));
        let outcome = self.call_runtime(entry, arguments);
        if let Some(lent) = self.host.node.take() {
            node.take_back(lent);
        }
        let (request, argument) = outcome?;
        Request::read(request, &argument, node)
    }

    fn call_runtime(
        &self,
        entry: &Function,
        arguments: impl IntoLuaMulti,
    ) -> Result<(&'static str, Value), Fault> {
        let outcome = entry.call::<(usize, Value)>(arguments);
        if let Some(fault) = self.host.fatal.get() {
            return Err(fault.clone());
        }
        let (request, argument) = outcome?;
        match (REQUESTS[request], argument) {
            ("fail", Value::Error(error)) => Err((*error).into()),
            ("fail", Value::String(text)) => Err(Fault::from_text(&text.to_string_lossy())),
            ("fail", other) => Err(Fault::new(format!("the script raised {}", describe(&other)))),
            request => Ok(request),
        }
    }

    /// Gives a fault the node's [last line](Self::last_line_of), if it has none.
    pub fn locate(&self, fault: Fault, slot: Slot) -> Fault {
        Fault { line: fault.line.or_else(|| self.last_line_of(slot)), ..fault }
    }

    /// The line at which a node stands when its run ends, however that was. This lifts the memory limit,
    /// so no script may run in the interpreter afterwards.
    pub fn last_line_of(&self, slot: Slot) -> Option<u32> {
        let _ = self.lua.set_memory_limit(0);
        self.watched.exempt(|| self.line_of(slot)).ok().flatten()
    }

    /// The line of the script at which a node waits.
    pub fn line_of(&self, slot: Slot) -> Result<Option<u32>, Fault> {
        Ok(self.locate.call(slot.0)?)
    }
}
