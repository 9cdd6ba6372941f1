//! A shard's Luau interpreter, and one turn of a node in it. `runtime.luau` is its other half.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use mlua::chunk::ChunkMode;
use mlua::{
    Buffer, Function, IntoLuaMulti, Lua, LuaOptions, MultiValue, StdLib, Table, Value, VmState,
};

use super::compile::compile;
use super::fault::{CHUNK_NAME, Fault};
use super::host::Host;
use super::tree::{Combination, Step, Total, out_of_step};
use super::values::{
    Access, LARGEST_WHOLE, VALUE_BYTES_PER_NEIGHBOUR, as_number, as_whole, describe, from_json,
    to_json, value_bytes_per_node,
};
use super::{Script, codec, library, pacing};
use crate::protocols::toolkit::Tree;
use crate::sim::Node;

/// The interpreter itself takes a part of this.
const LEAST_HEAP_BYTES: u64 = 1 << 20;

/// What a coroutine can ask for, by its place here.
const REQUESTS: [&str; 10] = [
    "finish",
    "fail",
    "next_round",
    "next_message",
    "sleep_until",
    "elect",
    "sum",
    "min",
    "max",
    "any",
];

/// A node's number in its machine.
#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

/// How a node ends its turn.
pub(super) enum Request {
    /// With its value, as JSON.
    Return(Box<str>),
    SleepUntil(u64),
    NextMessageOr(u64),
    Elect,
    Step(Step),
}

/// What it gets when it goes on.
pub(super) enum Reply<'a> {
    Inbox,
    NoMail,
    Tree(&'a Tree),
    Total(Total),
}

impl From<Total> for Reply<'_> {
    fn from(total: Total) -> Self {
        Self::Total(total)
    }
}

pub(super) struct Machine {
    lua: Lua,
    host: Rc<Host>,
    runtime: Table,
    /// The runtime's function that most turns start with.
    deliver: Function,
    top_level: Function,
    /// The metatable of each node's globals, which leads to the library.
    heritage: Table,
    slots: Cell<u32>,
    have_all_started: Cell<bool>,
    /// Numbers on their way to Luau: as they are collected, and where it reads them.
    numbers: RefCell<Vec<u8>>,
    buffer: RefCell<Buffer>,
}

impl Machine {
    /// `node` is any of the shard's.
    pub fn new(script: &Script, node: &Node) -> Result<Self, Fault> {
        let machine = Self::load(script, node)?;
        machine.confine(script, node)?;
        let slot = machine.new_slot();
        machine.declare_kinds(slot).map_err(|fault| machine.locate(fault, slot))?;
        Ok(machine)
    }

    fn load(script: &Script, node: &Node) -> Result<Self, Fault> {
        let lua = Lua::new_with(StdLib::ALL_SAFE, LuaOptions::new())?;
        let host = Rc::new(Host::default());
        let requests = lua.create_table_from(REQUESTS.into_iter().zip(0..))?;
        let runtime = lua.load(include_str!("runtime.luau")).set_name("=runtime");
        let runtime: Table = runtime.call((host.functions(&lua, node.scale())?, requests))?;

        let catcher = host.clone();
        library::install(&lua, lua.create_function(move |lua, error| catcher.catch(lua, error))?)?;
        let globals = lua.globals();
        globals.set("message", runtime.get::<Function>("message")?)?;
        globals.set("args", from_json(&lua, &script.args, Access::ReadOnly)?)?;
        lua.sandbox(true)?;

        // Luau resolves globals as it loads, so this must come after the library is cut.
        let bytecode = lua.load(compile(&script.source)?).set_mode(ChunkMode::Binary);
        Ok(Self {
            top_level: bytecode.set_name(format!("={CHUNK_NAME}")).into_function()?,
            heritage: lua.create_table_from([("__index", globals)])?,
            deliver: runtime.get("deliver")?,
            buffer: RefCell::new(lua.create_buffer_with_capacity(0)?),
            numbers: RefCell::default(),
            slots: Cell::new(0),
            have_all_started: Cell::new(false),
            runtime,
            host,
            lua,
        })
    }

    fn confine(&self, script: &Script, node: &Node) -> Result<(), Fault> {
        let heap_bytes = LEAST_HEAP_BYTES + script.heap_bytes / node.shard_count() as u64;
        self.lua.set_memory_limit(usize::try_from(heap_bytes).unwrap_or(usize::MAX))?;
        pacing::be_usual(&self.lua);

        // It runs at every call, return and turn of a loop, so catching its error gains nothing.
        let (host, interrupt) = (self.host.clone(), node.interrupt().clone());
        self.lua.set_interrupt(move |_| {
            match host.fatal.get().is_none() && interrupt.check().is_ok() {
                true => Ok(VmState::Continue),
                false => Err(mlua::Error::runtime("the run has been stopped")),
            }
        });
        Ok(())
    }

    fn declare_kinds(&self, slot: Slot) -> Result<(), Fault> {
        let (top_level, globals) = self.fresh_top_level()?;
        self.proceed(&self.runtime.get("declare")?, (slot.0, top_level, globals))?;
        self.host.kinds.borrow_mut().seal();
        let codec =
            self.lua.load(codec::source(self.host.kinds.borrow().declared())).set_name("=codec");
        let functions: MultiValue = codec.call(())?;
        Ok(self.runtime.get::<Function>("seal")?.call(functions)?)
    }

    pub fn new_slot(&self) -> Slot {
        self.slots.update(|slots| slots + 1);
        Slot(self.slots.get())
    }

    /// A copy of the script that shares no global, and once it runs no local, with any other.
    fn fresh_top_level(&self) -> mlua::Result<(Function, Table)> {
        let globals = self.lua.create_table()?;
        globals.set_metatable(Some(self.heritage.clone()))?;
        globals.set_safeenv(true);
        let top_level = self.top_level.deep_clone()?;
        top_level.set_environment(globals.clone())?;
        Ok((top_level, globals))
    }

    pub fn start(
        &self,
        node: &mut Node,
        slot: Slot,
        input: Option<Box<str>>,
    ) -> Result<Request, Fault> {
        pacing::note_start(&self.lua, node, slot.0);
        let (top_level, globals) = self.fresh_top_level()?;
        let input = input.map(|json| from_json(&self.lua, &json, Access::Writable)).transpose()?;
        let arguments = (slot.0, top_level, globals, node.id(), input);
        self.take_turn(node, &self.runtime.get("start")?, arguments)
    }

    pub fn resume(&self, node: &mut Node, slot: Slot, reply: Reply) -> Result<Request, Fault> {
        if node.round() > 1 && !self.have_all_started.replace(true) {
            pacing::be_usual(&self.lua);
        }
        let round = node.round() as f64;
        let value = match reply {
            Reply::Inbox => {
                let count = self.unpack_inbox(node)?;
                return self.take_turn(
                    node,
                    &self.deliver,
                    (slot.0, round, self.hand_over_numbers()?, count),
                );
            }
            Reply::NoMail => Value::Table(self.lua.create_table()?),
            Reply::Tree(tree) => Value::Table(self.table_of(tree)?),
            Reply::Total(Total::Number(number)) => number.map_or(Value::Nil, Value::Number),
            Reply::Total(Total::Flag(flag)) => Value::Boolean(flag),
        };
        self.take_turn(node, &self.runtime.get("answer")?, (slot.0, round, value))
    }

    /// Returns the number of messages.
    fn unpack_inbox(&self, node: &Node) -> Result<u32, Fault> {
        let (kinds, mut numbers) = (self.host.kinds.borrow(), self.numbers.borrow_mut());
        let mut count = 0;
        for message in &node.inbox() {
            if message.stamp() != 0 {
                return Err(out_of_step(message.sender()));
            }
            kinds.unpack(message, &mut numbers);
            count += 1;
        }
        Ok(count)
    }

    fn hand_over_numbers(&self) -> mlua::Result<Buffer> {
        let (mut numbers, mut buffer) = (self.numbers.borrow_mut(), self.buffer.borrow_mut());
        if buffer.len() < numbers.len() {
            *buffer = self.lua.create_buffer_with_capacity(numbers.len().next_power_of_two())?;
        }
        buffer.write_bytes(0, &numbers);
        numbers.clear();
        Ok(buffer.clone())
    }

    fn table_of(&self, tree: &Tree) -> mlua::Result<Table> {
        let table = self.lua.create_table_from([
            ("root", Some(tree.root())),
            ("parent", tree.parent()),
            ("depth", Some(tree.depth())),
            ("height", Some(tree.height())),
            ("size", Some(tree.size())),
        ])?;
        let children = tree.children().iter().map(|child| child.neighbour);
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
        let outcome = self.proceed(entry, arguments);
        if let Some(lent) = self.host.node.take() {
            node.take_back(lent);
        }
        let (request, argument) = outcome?;
        Request::read(request, &argument, node)
    }

    fn proceed(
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

    /// Gives a fault the line at which the node stands, if it has none. The machine is done for after this.
    pub fn locate(&self, fault: Fault, slot: Slot) -> Fault {
        self.lua.remove_interrupt();
        let _ = self.lua.set_memory_limit(0);
        let find = || self.runtime.get::<Function>("locate")?.call((slot.0, CHUNK_NAME));
        Fault { line: fault.line.or_else(|| find().ok().flatten()), ..fault }
    }
}

impl Request {
    fn read(request: &str, argument: &Value, node: &Node) -> Result<Self, Fault> {
        let wrong = |what: &str| {
            Fault::new(format!("`{request}` takes {what}, not {}", describe(argument)))
        };
        let round = || match as_whole(argument).filter(|&round| round as f64 <= LARGEST_WHOLE) {
            Some(round) => Ok(round),
            None => Err(wrong("a round, which is a whole number below 2^53")),
        };
        let combine = |combination| match as_number(argument) {
            None if !argument.is_nil() => Err(wrong("a number, or nil")),
            number => Ok(Self::Step(Step::Combine(combination, number))),
        };
        match request {
            "next_round" => Ok(Self::SleepUntil(node.round() + 1)),
            "sleep_until" => round().map(Self::SleepUntil),
            "next_message" if argument.is_nil() || as_number(argument) == Some(f64::INFINITY) => {
                Ok(Self::NextMessageOr(u64::MAX))
            }
            "next_message" => round().map(Self::NextMessageOr),
            "elect" => Ok(Self::Elect),
            "sum" => combine(Combination::Sum),
            "min" => combine(Combination::Min),
            "max" => combine(Combination::Max),
            "any" => {
                Ok(Self::Step(Step::Any(!matches!(argument, Value::Nil | Value::Boolean(false)))))
            }
            _ => {
                let for_neighbours = VALUE_BYTES_PER_NEIGHBOUR * node.degree() as u64;
                to_json(argument, value_bytes_per_node(node.scale()) + for_neighbours)
                    .map(Self::Return)
            }
        }
    }
}
