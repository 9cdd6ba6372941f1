//! The memory that jobs, uploads and downloads share.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use tokio::sync::watch;

use super::refusal::{Refusal, Result};
use crate::run::RunError;

/// A request this small never waits, so that large jobs cannot shut out everyday use.
const NEGLIGIBLE_BYTES: u64 = 16 << 20;
const PATIENCE: Duration = Duration::from_secs(30);

pub(super) struct Memory {
    pub limit: u64,
    reserved: Arc<watch::Sender<u64>>,
    spares: Mutex<Vec<Weak<dyn Evict>>>,
}

/// A value that is kept only to save making it again, and goes when anything else needs the room.
pub(super) struct Spare<T>(Mutex<Option<(T, Reservation)>>);

impl<T: Clone> Spare<T> {
    pub fn get(&self) -> Option<T> {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.as_ref().map(|(value, _)| value.clone())
    }
}

trait Evict: Send + Sync {
    fn evict(&self);
}

impl<T: Send> Evict for Spare<T> {
    fn evict(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// Gives its bytes back when it is dropped.
pub(crate) struct Reservation {
    bytes: u64,
    reserved: Arc<watch::Sender<u64>>,
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        Self { limit, reserved: Arc::new(watch::Sender::new(0)), spares: Mutex::default() }
    }

    pub fn reserved(&self) -> u64 {
        *self.reserved.borrow()
    }

    /// Signals whenever memory is given back.
    pub fn releases(&self) -> watch::Receiver<u64> {
        self.reserved.subscribe()
    }

    pub fn check_fits(&self, needed: u64) -> Result<()> {
        Ok(RunError::unless_fits(needed, self.limit)?)
    }

    pub fn try_reserve(&self, bytes: u64) -> Option<Reservation> {
        self.take_if_free(bytes).or_else(|| {
            let spares =
                std::mem::take(&mut *self.spares.lock().unwrap_or_else(PoisonError::into_inner));
            spares.iter().filter_map(Weak::upgrade).for_each(|spare| spare.evict());
            self.take_if_free(bytes)
        })
    }

    /// Keeps a value of `bytes`, if that much is free.
    pub fn keep<T: Send + 'static>(&self, value: T, bytes: u64) -> Option<Arc<Spare<T>>> {
        let mut spares = self.spares.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = Arc::new(Spare(Mutex::new(Some((value, self.take_if_free(bytes)?)))));
        spares.retain(|earlier| earlier.strong_count() > 0);
        spares.push(Arc::<Spare<T>>::downgrade(&spare));
        Some(spare)
    }

    fn take_if_free(&self, bytes: u64) -> Option<Reservation> {
        let mut fits = false;
        self.reserved.send_if_modified(|reserved| {
            fits = bytes <= self.limit - *reserved;
            if fits {
                *reserved += bytes;
            }
            false
        });
        fits.then(|| Reservation { bytes, reserved: self.reserved.clone() })
    }

    /// Waits a while for room, on behalf of a request.
    pub async fn reserve(&self, bytes: u64) -> Result<Reservation> {
        self.check_fits(bytes)?;
        let bytes = if bytes <= NEGLIGIBLE_BYTES { 0 } else { bytes };
        let mut releases = self.releases();
        let room = async {
            loop {
                match self.try_reserve(bytes) {
                    Some(reservation) => return reservation,
                    None => drop(releases.changed().await),
                }
            }
        };
        tokio::time::timeout(PATIENCE, room).await.map_err(|_| Refusal::MemoryBusy)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.reserved.send_modify(|reserved| *reserved -= self.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spare_value_is_counted_and_gives_way() {
        let memory = Memory::new(100);
        let spare = memory.keep("graph", 60).unwrap();
        assert!(memory.keep("another", 60).is_none());
        let small = memory.try_reserve(40);
        assert_eq!((small.is_some(), spare.get(), memory.reserved()), (true, Some("graph"), 100));
        let large = memory.try_reserve(50);
        assert_eq!((large.is_some(), spare.get(), memory.reserved()), (true, None, 90));
    }
}
