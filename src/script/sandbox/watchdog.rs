//! Gets a cancel or the time limit through to a script that never waits.
//!
//! Luau calls a hook at every call, return and turn of a loop. One that looked at the clock would
//! slow every script, so there is none until a thread on the side sees a reason to stop.
#![expect(unsafe_code, reason = "`benches/scripts.py` pays for it")]

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use mlua::{Lua, VmState, ffi};

use crate::script::fault::Fault;
use crate::sim::Interrupt;

const PAUSE: Duration = Duration::from_millis(10);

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
    unsafe fn install(&self) {
        // SAFETY: the field is as large and as aligned as a pointer, and alive by the caller's word.
        unsafe { AtomicPtr::from_ptr(self.place) }.store(self.function, Ordering::Relaxed);
    }
}

/// The hooks, by the address of their field. Each is here only while its [`WatchGuard`] keeps its
/// interpreter alive.
#[derive(Clone, Default)]
struct Hooks(Arc<Mutex<BTreeMap<usize, Hook>>>);

impl Hooks {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<usize, Hook>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn install_all(&self) {
        for hook in self.lock().values() {
            // SAFETY: its guard cannot be dropped while the list is locked.
            unsafe { hook.install() };
        }
    }
}

pub(crate) struct Watchdog {
    hooks: Hooks,
    /// Dropping it ends the thread.
    _keep_running: Sender<()>,
}

impl Watchdog {
    pub fn start(interrupt: Interrupt) -> Result<Self, Fault> {
        let (keep_running, ended) = mpsc::channel();
        let hooks = Hooks::default();
        let watched = hooks.clone();
        let watch = move || {
            while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                if interrupt.check().is_err() {
                    watched.install_all();
                }
            }
        };
        std::thread::Builder::new().spawn(watch).map_err(|error| Fault::new(error.to_string()))?;
        Ok(Self { hooks, _keep_running: keep_running })
    }

    /// Once the run must stop, every step of `lua` fails, so catching the error gains nothing.
    pub fn watch(&self, lua: &Lua) -> WatchGuard {
        let is_paused = Rc::new(Cell::new(false));
        let may_go_on = is_paused.clone();
        lua.set_interrupt(move |_| match may_go_on.get() {
            true => Ok(VmState::Continue),
            false => Err(mlua::Error::runtime("the run has been stopped")),
        });
        // SAFETY: the state is alive, its callbacks never move, and no other thread knows of them yet.
        // The field is a nullable function pointer, in which null is no hook.
        let hook = unsafe {
            let callbacks = ffi::lua_callbacks(lua.state());
            let place = (&raw mut (*callbacks).interrupt).cast::<*mut ()>();
            Hook { place, function: place.replace(std::ptr::null_mut()) }
        };
        let address = hook.place.addr();
        self.hooks.lock().insert(address, hook);
        WatchGuard { hooks: self.hooks.clone(), address, is_paused, _kept_alive: lua.clone() }
    }
}

/// An interpreter is watched for as long as this lasts.
pub(crate) struct WatchGuard {
    hooks: Hooks,
    address: usize,
    is_paused: Rc<Cell<bool>>,
    _kept_alive: Lua,
}

impl WatchGuard {
    /// Lets `work` run although the run has been stopped. It must be ours, and short.
    pub fn paused<T>(&self, work: impl FnOnce() -> T) -> T {
        self.is_paused.set(true);
        let outcome = work();
        self.is_paused.set(false);
        outcome
    }
}

impl Drop for WatchGuard {
    fn drop(&mut self) {
        self.hooks.lock().remove(&self.address);
    }
}
