//! Gets a pause, a cancel or the time limit through to a script that never waits.
//!
//! Luau calls a hook at every call, return and turn of a loop. One that looked at the clock would
//! slow every script, so there is none until a thread on the side sees a need for it.
#![expect(unsafe_code, reason = "`benches/scripts.py` pays for it")]

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use mlua::{Lua, VmState, ffi};

use crate::script::fault::{CHUNK_NAME, Fault};
use crate::sim::Interrupt;

const BETWEEN_LOOKS: Duration = Duration::from_millis(10);
/// During a pause there is nothing to look for but the end of the run.
const BETWEEN_PAUSED_LOOKS: Duration = Duration::from_millis(500);

/// An interpreter's interrupt function, and the field that it was taken out of until it is needed.
struct Hook {
    place: *mut *mut (),
    function: *mut (),
}

// SAFETY: Luau allows this one field of an interpreter to be set from any thread (`lua_Callbacks` in
// lua.h), and nothing else is done with the pointers.
unsafe impl Send for Hook {}

impl Hook {
    /// # Safety
    /// The interpreter must be alive.
    unsafe fn set_installed(&self, is_installed: bool) {
        let function = if is_installed { self.function } else { std::ptr::null_mut() };
        // SAFETY: the field is as large and as aligned as a pointer, and alive by the caller's word.
        // Luau reads it once before each call, so it may also be cleared at any time.
        unsafe { AtomicPtr::from_ptr(self.place) }.store(function, Ordering::Relaxed);
    }
}

#[derive(Default)]
struct Hooks {
    /// By the address of their field. Each is here only while its [`WatchGuard`] keeps its interpreter
    /// alive.
    by_address: BTreeMap<usize, Hook>,
    are_installed: bool,
}

impl Hooks {
    fn set_installed(&mut self, are_installed: bool) {
        self.are_installed = are_installed;
        for hook in self.by_address.values() {
            // SAFETY: its guard cannot be dropped while the list is borrowed.
            unsafe { hook.set_installed(are_installed) };
        }
    }
}

#[derive(Clone, Default)]
struct SharedHooks(Arc<Mutex<Hooks>>);

impl SharedHooks {
    fn lock(&self) -> MutexGuard<'_, Hooks> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the hooks installed for as long as the script must wait or stop.
    fn follow(&self, interrupt: &Interrupt) {
        let are_needed = || interrupt.is_paused() || interrupt.reason_to_stop().is_some();
        if are_needed() {
            self.lock().set_installed(true);
            interrupt.wait_while_paused(BETWEEN_PAUSED_LOOKS);
        }
        let mut hooks = self.lock();
        if hooks.are_installed && !are_needed() {
            hooks.set_installed(false);
        }
    }
}

pub(crate) struct Watchdog {
    hooks: SharedHooks,
    interrupt: Interrupt,
    /// Dropping it ends the thread.
    _keep_running: Sender<()>,
}

impl Watchdog {
    pub fn start(interrupt: Interrupt) -> Result<Self, Fault> {
        let (keep_running, ended) = mpsc::channel();
        let hooks = SharedHooks::default();
        let (watched, followed) = (hooks.clone(), interrupt.clone());
        let watch = move || {
            while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                watched.follow(&followed);
            }
        };
        std::thread::Builder::new().spawn(watch).map_err(|error| Fault::new(error.to_string()))?;
        Ok(Self { hooks, interrupt, _keep_running: keep_running })
    }

    /// Once the run must stop, every step of `lua` fails, so catching the error gains nothing.
    pub fn watch(&self, lua: &Lua) -> WatchGuard {
        let is_exempt = Rc::new(Cell::new(false));
        let (may_go_on, interrupt) = (is_exempt.clone(), self.interrupt.clone());
        lua.set_interrupt(move |lua| match may_go_on.get() || interrupt.check().is_ok() {
            true => Ok(VmState::Continue),
            false => Err(stopped_in(lua)),
        });
        // SAFETY: the state is alive, its callbacks never move, and no other thread knows of them yet.
        // The field is a nullable function pointer, in which null is no hook.
        let hook = unsafe {
            let callbacks = ffi::lua_callbacks(lua.state());
            let place = (&raw mut (*callbacks).interrupt).cast::<*mut ()>();
            Hook { place, function: place.replace(std::ptr::null_mut()) }
        };
        let address = hook.place.addr();
        self.hooks.lock().by_address.insert(address, hook);
        WatchGuard { hooks: self.hooks.clone(), address, is_exempt, _kept_alive: lua.clone() }
    }
}

/// The error of a run that has been stopped, with the line of the script that was running.
fn stopped_in(lua: &Lua) -> mlua::Error {
    let own_line = |frame: &mlua::debug::Debug| {
        frame.current_line().filter(|_| frame.source().short_src.as_deref() == Some(CHUNK_NAME))
    };
    let line = (0..).map_while(|level| lua.inspect_stack(level, own_line)).flatten().next();
    let place = line.map_or(String::new(), |line| format!("{CHUNK_NAME}:{line}: "));
    mlua::Error::runtime(format!("{place}the run has been stopped"))
}

/// An interpreter is watched for as long as this lasts.
pub(crate) struct WatchGuard {
    hooks: SharedHooks,
    address: usize,
    is_exempt: Rc<Cell<bool>>,
    _kept_alive: Lua,
}

impl WatchGuard {
    /// Lets `work` run although the run has been stopped. It must be ours, and short.
    pub fn exempt<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_exempt.set(true);
        let outcome = work();
        self.is_exempt.set(false);
        outcome
    }
}

impl Drop for WatchGuard {
    fn drop(&mut self) {
        self.hooks.lock().by_address.remove(&self.address);
    }
}
