//! The memory that jobs, uploads and downloads share.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use super::refusal::{Refusal, Result};

/// A request this small never waits, so that large jobs cannot shut out everyday use.
const NEGLIGIBLE_BYTES: u64 = 16 << 20;
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Memory {
    pub limit: u64,
    reserved: Arc<watch::Sender<u64>>,
}

/// Gives its bytes back when it is dropped.
pub(crate) struct Reservation {
    bytes: u64,
    reserved: Arc<watch::Sender<u64>>,
}

impl Memory {
    pub fn new(limit: u64) -> Self {
        Self { limit, reserved: Arc::new(watch::Sender::new(0)) }
    }

    pub fn reserved(&self) -> u64 {
        *self.reserved.borrow()
    }

    /// Signals whenever memory is given back.
    pub fn releases(&self) -> watch::Receiver<u64> {
        self.reserved.subscribe()
    }

    pub fn check_fits(&self, needed: u64) -> Result<()> {
        if needed <= self.limit {
            Ok(())
        } else {
            Err(Refusal::NeverFits { needed, limit: self.limit })
        }
    }

    pub fn try_reserve(&self, bytes: u64) -> Option<Reservation> {
        let mut fits = false;
        self.reserved.send_if_modified(|reserved| {
            fits = bytes <= self.limit - *reserved;
            *reserved += if fits { bytes } else { 0 };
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
