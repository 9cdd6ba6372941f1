//! One memory limit for all the interpreters of a shard, and when each collects its garbage.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Once;

use mlua::Lua;
use mlua::state::{GcIncParams, GcMode};

/// Luau collects when the heap is this percentage of what its last collection left. The lazy goal holds
/// far from the limit, and the eager one near it.
const LAZY_GOAL: i32 = 250;
const EAGER_GOAL: i32 = 160;
/// The collector then works this percentage as fast as the nodes allocate.
const SPEED: i32 = 400;
/// An interpreter is far from the limit while it could grow to this many times its size.
const AMPLE_GROWTH: usize = 16;
/// An interpreter is collected on being suspended if it exceeds this percentage of what was last alive.
const SUSPENDED_GOAL: usize = 120;

/// Without this flag, each step of Luau's collector does a fixed amount of work, however much was
/// allocated since the last. A loop that copies a long list then fills any heap with garbage.
///
/// The flag holds for the whole process, so it is set once, before there is any interpreter.
pub(crate) fn collect_in_step_with_allocation() {
    static FLAG: Once = Once::new();
    FLAG.call_once(|| {
        Lua::set_fflag("LuauBackedgeHeapCheck", true).expect("the pinned Luau has this flag");
    });
}

pub(crate) struct Heap {
    limit: usize,
    /// The sum of what the interpreters have booked.
    booked: Cell<usize>,
}

impl Heap {
    pub fn new(limit: usize) -> Self {
        Self { limit, booked: Cell::new(0) }
    }
}

/// One interpreter's part of a [`Heap`]. Only one runs at a time, and may take all that is free.
pub(crate) struct HeapShare {
    heap: Rc<Heap>,
    lua: Lua,
    /// Its size when it last ran.
    booked: Cell<usize>,
    /// Its size after it was last collected on being suspended.
    alive: Cell<usize>,
    limit: Cell<usize>,
    goal: Cell<i32>,
}

impl HeapShare {
    pub fn of(heap: Rc<Heap>, lua: &Lua) -> Self {
        Self {
            heap,
            lua: lua.clone(),
            booked: Cell::new(0),
            alive: Cell::new(lua.used_memory()),
            limit: Cell::new(0),
            goal: Cell::new(0),
        }
    }

    pub fn bytes(&self) -> usize {
        self.lua.used_memory()
    }

    /// Lets the interpreter take all that the others leave. It is called before a turn that follows one
    /// in another interpreter.
    pub fn activate(&self) -> mlua::Result<()> {
        let of_others = self.heap.booked.get() - self.booked.get();
        // To mlua, 0 is no limit.
        self.limit.set(self.heap.limit.saturating_sub(of_others).max(1));
        self.lua.set_memory_limit(self.limit.get())?;
        self.tune_collector();
        Ok(())
    }

    /// Makes the collector lazy or eager, by how near the interpreter is to its limit.
    pub fn tune_collector(&self) {
        let is_far = self.bytes() < self.limit.get() / AMPLE_GROWTH;
        let goal = if is_far { LAZY_GOAL } else { EAGER_GOAL };
        if self.goal.replace(goal) != goal {
            let pace = GcIncParams::default().goal(goal).step_multiplier(SPEED);
            self.lua.gc_set_mode(GcMode::Incremental(pace));
        }
    }

    /// Books the interpreter's memory before another one runs. Its nodes are still in the cache, so
    /// this is the cheapest time to collect, and the next interpreter reuses memory that is cached too.
    pub fn suspend(&self) -> mlua::Result<()> {
        if self.bytes() > self.alive.get() / 100 * SUSPENDED_GOAL {
            self.lua.gc_collect()?;
            self.alive.set(self.bytes());
        }
        self.book(self.bytes());
        Ok(())
    }

    fn book(&self, bytes: usize) {
        let before = self.booked.replace(bytes);
        self.heap.booked.update(|total| total - before + bytes);
    }
}

impl Drop for HeapShare {
    fn drop(&mut self) {
        self.book(0);
    }
}
