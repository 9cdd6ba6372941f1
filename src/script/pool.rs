//! A shard's interpreters, and which node lives in which.
//!
//! A garbage collection visits every coroutine of its interpreter. With all of a large shard in one
//! interpreter, it would miss the cache at each. So an interpreter takes only as many nodes as fit
//! there.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::bytecode::compile_own;
use super::compile::compile;
use super::fault::Fault;
use super::host::Host;
use super::interpreter::{Interpreter, Slot, Template};
use super::sandbox::heap::Heap;
use super::sandbox::watchdog::Watchdog;
use super::sending::Sender;
use super::{Script, codec};
use crate::sim::{Node, NodeFigures, NodeId};

/// Every shard gets this much beside its part of the limit, since even an empty interpreter takes
/// memory.
const LEAST_HEAP_BYTES: u64 = 1 << 20;
/// Each interpreter has its own copy of the library and `args`. It takes enough nodes that the copy
/// costs each node only this much.
const OVERHEAD_BYTES_PER_NODE: usize = 200;

pub(super) struct Pool {
    template: Template,
    codec: Vec<u8>,
    nodes_per_interpreter: usize,
    /// The interpreter that takes the next node. The others last as long as any of their nodes.
    newest: RefCell<Rc<Interpreter>>,
    all: RefCell<Vec<Weak<Interpreter>>>,
    /// The interpreter in which the last turn ran.
    active: RefCell<Weak<Interpreter>>,
}

/// Where a node lives.
pub(super) struct Placement {
    pub interpreter: Rc<Interpreter>,
    pub slot: Slot,
}

impl Pool {
    /// `node` is any of the shard's.
    pub fn new(script: &Script, node: &Node) -> Result<Self, Fault> {
        let heap_bytes = LEAST_HEAP_BYTES + script.heap_bytes / node.shard_count() as u64;
        let template = Template {
            bytecode: compile(&script.source)?,
            args: script.args.clone(),
            knowledge: script.knowledge.clone(),
            host: Rc::new(Host::new(Sender::new(node, heap_bytes), &script.knowledge)),
            heap: Rc::new(Heap::new(usize::try_from(heap_bytes).unwrap_or(usize::MAX))),
            watchdog: Watchdog::start(node.interrupt().clone())?,
        };
        let first = Rc::new(Interpreter::new(&template, node)?);
        first.memory.activate()?;
        first.declare_kinds()?;
        let codec = compile_own(&codec::source(template.host.kinds.borrow().declared()))?;
        first.seal(&codec)?;
        Ok(Self {
            template,
            codec,
            nodes_per_interpreter: first.memory.bytes() / OVERHEAD_BYTES_PER_NODE,
            active: RefCell::new(Rc::downgrade(&first)),
            all: RefCell::new(vec![Rc::downgrade(&first)]),
            newest: RefCell::new(first),
        })
    }

    /// Finds room for a node that is about to start.
    pub fn place(&self, node: &Node) -> Result<Placement, Fault> {
        let mut newest = self.newest.borrow_mut();
        if newest.slots_taken() > self.nodes_per_interpreter {
            let interpreter = Interpreter::new(&self.template, node)?;
            interpreter.seal(&self.codec)?;
            *newest = Rc::new(interpreter);
            self.all.borrow_mut().push(Rc::downgrade(&newest));
        }
        Ok(Placement { slot: newest.new_slot(Some(node.index())), interpreter: newest.clone() })
    }

    /// The line at which a node waits, once the run has ended.
    pub fn last_line_of(&self, node: NodeId) -> Option<u32> {
        let all = self.all.borrow();
        let mut alive = all.iter().filter_map(Weak::upgrade);
        alive.find_map(|interpreter| interpreter.last_line_of(interpreter.slot_of(node)?))
    }

    pub fn take_figures(&self) -> NodeFigures {
        self.template.host.measures.take().into_figures()
    }

    /// Gives `interpreter` all the free memory. It must be called before each turn in it.
    pub fn switch_to(&self, interpreter: &Rc<Interpreter>) -> Result<(), Fault> {
        let mut active = self.active.borrow_mut();
        if std::ptr::eq(active.as_ptr(), Rc::as_ptr(interpreter)) {
            interpreter.memory.tune_collector();
            return Ok(());
        }
        if let Some(last) = active.upgrade() {
            last.memory.suspend()?;
        }
        *active = Rc::downgrade(interpreter);
        Ok(interpreter.memory.activate()?)
    }
}
