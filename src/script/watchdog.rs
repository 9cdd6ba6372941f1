//! Gets a cancel or the time limit through to a script that never waits.
//!
//! Luau calls a hook at every call, return and turn of a loop. One that looked at the clock would
//! slow every script, so there is none until a thread on the side sees a reason to stop.
#![expect(unsafe_code, reason = "`benches/scripts.py` pays for it")]

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use mlua::{Lua, ffi};

use super::fault::Fault;
use crate::sim::Interrupt;

const PAUSE: Duration = Duration::from_millis(10);

/// An interpreter's hook, and the place that it was taken from.
struct Trigger {
    place: *mut *mut (),
    hook: *mut (),
}

// SAFETY: Luau allows this one field of an interpreter to be set from any thread (`lua_Callbacks` in
// lua.h), and nothing else is done with the pointers.
unsafe impl Send for Trigger {}

impl Trigger {
    /// # Safety
    /// The interpreter must be alive.
    unsafe fn pull(&self) {
        // SAFETY: the field is as large and as aligned as a pointer, and alive by the caller's word.
        unsafe { AtomicPtr::from_ptr(self.place) }.store(self.hook, Ordering::Relaxed);
    }
}

/// By the address of their place. Each is here only while its [`Leash`] keeps its interpreter alive.
#[derive(Clone, Default)]
struct Triggers(Arc<Mutex<BTreeMap<usize, Trigger>>>);

impl Triggers {
    fn lock(&self) -> MutexGuard<'_, BTreeMap<usize, Trigger>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn pull_all(&self) {
        for trigger in self.lock().values() {
            // SAFETY: its leash cannot end while the list is locked.
            unsafe { trigger.pull() };
        }
    }
}

pub(super) struct Watchdog {
    triggers: Triggers,
    /// Dropping it ends the thread.
    _lifeline: Sender<()>,
}

impl Watchdog {
    pub fn start(interrupt: Interrupt) -> Result<Self, Fault> {
        let (lifeline, ended) = mpsc::channel();
        let triggers = Triggers::default();
        let watched = triggers.clone();
        let watch = move || {
            while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                if interrupt.check().is_err() {
                    watched.pull_all();
                }
            }
        };
        std::thread::Builder::new().spawn(watch).map_err(|error| Fault::new(error.to_string()))?;
        Ok(Self { triggers, _lifeline: lifeline })
    }

    /// Once the run must stop, every step of `lua` fails, so catching the error gains nothing.
    pub fn leash(&self, lua: &Lua) -> Leash {
        lua.set_interrupt(|_| Err(mlua::Error::runtime("the run has been stopped")));
        // SAFETY: the state is alive, its callbacks never move, and no other thread knows of them yet.
        // The field is a nullable function pointer, in which null is no hook.
        let trigger = unsafe {
            let callbacks = ffi::lua_callbacks(lua.state());
            let place = (&raw mut (*callbacks).interrupt).cast::<*mut ()>();
            Trigger { place, hook: place.replace(std::ptr::null_mut()) }
        };
        let address = trigger.place.addr();
        self.triggers.lock().insert(address, trigger);
        Leash { triggers: self.triggers.clone(), address, _kept_alive: lua.clone() }
    }
}

/// An interpreter is watched for as long as this lasts.
pub(super) struct Leash {
    triggers: Triggers,
    address: usize,
    _kept_alive: Lua,
}

impl Drop for Leash {
    fn drop(&mut self) {
        self.triggers.lock().remove(&self.address);
    }
}
