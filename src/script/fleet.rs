//! A shard's interpreters, and which node lives in which.
//!
//! A garbage collection visits every coroutine of its interpreter. With all of a large shard in one,
//! it would miss the cache at each. So each takes a run of nodes that is small enough to stay there.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use super::bytecode::compile_own;
use super::compile::compile;
use super::fault::Fault;
use super::heap::Heap;
use super::machine::{Design, Machine, Slot};
use super::watchdog::Watchdog;
use super::{Script, codec};
use crate::sim::Node;

/// The first interpreter itself takes a part of this.
const LEAST_HEAP_BYTES: u64 = 1 << 20;
/// Each interpreter has its own library and `args`, and enough nodes to bring those down to this a node.
const OVERHEAD_BYTES_PER_NODE: usize = 200;

pub(super) struct Fleet {
    design: Design,
    codec: Vec<u8>,
    nodes_per_machine: usize,
    /// The one that takes the next node. The others last as long as any of their nodes.
    newest: RefCell<Rc<Machine>>,
    /// The one that had the last turn.
    awake: RefCell<Weak<Machine>>,
}

/// Where a node lives.
pub(super) struct Berth {
    pub machine: Rc<Machine>,
    pub slot: Slot,
}

impl Fleet {
    /// `node` is any of the shard's.
    pub fn new(script: &Script, node: &Node) -> Result<Self, Fault> {
        let heap_bytes = LEAST_HEAP_BYTES + script.heap_bytes / node.shard_count() as u64;
        let design = Design {
            bytecode: compile(&script.source)?,
            args: script.args.clone(),
            host: Rc::default(),
            heap: Rc::new(Heap::new(usize::try_from(heap_bytes).unwrap_or(usize::MAX))),
            watchdog: Watchdog::start(node.interrupt().clone())?,
        };
        let first = Rc::new(Machine::new(&design, node)?);
        first.memory.wake()?;
        first.declare_kinds()?;
        let codec = compile_own(&codec::source(design.host.kinds.borrow().declared()))?;
        first.seal(&codec)?;
        Ok(Self {
            design,
            codec,
            nodes_per_machine: first.memory.bytes() / OVERHEAD_BYTES_PER_NODE,
            awake: RefCell::new(Rc::downgrade(&first)),
            newest: RefCell::new(first),
        })
    }

    /// Finds room for a node that is about to start.
    pub fn admit(&self, node: &Node) -> Result<Berth, Fault> {
        let mut newest = self.newest.borrow_mut();
        if newest.slots_taken() as usize > self.nodes_per_machine {
            let machine = Machine::new(&self.design, node)?;
            machine.seal(&self.codec)?;
            *newest = Rc::new(machine);
        }
        Ok(Berth { slot: newest.new_slot(), machine: newest.clone() })
    }

    /// Must come before each turn in `machine`.
    pub fn turn_to(&self, machine: &Rc<Machine>) -> Result<(), Fault> {
        let mut awake = self.awake.borrow_mut();
        if std::ptr::eq(awake.as_ptr(), Rc::as_ptr(machine)) {
            machine.memory.pace();
            return Ok(());
        }
        if let Some(last) = awake.upgrade() {
            last.memory.rest()?;
        }
        *awake = Rc::downgrade(machine);
        Ok(machine.memory.wake()?)
    }
}
