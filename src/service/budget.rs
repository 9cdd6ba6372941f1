//! The budget of memory that jobs, sweeps, uploads and downloads all draw on.
//!
//! Work is *light* if it needs at most [`Budget::light_limit`], and otherwise *heavy*. Heavy work may not
//! use the limit's *headroom*, so that everyday requests are still answered beside the largest job.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use tokio::sync::watch;

use super::refusal::{Refusal, Result};
use crate::lock::lock;
use crate::run::RunError;

/// How long a request waits for memory.
pub(crate) const PATIENCE: Duration = Duration::from_secs(30);
/// The headroom is an eighth of the limit, but no more than this.
const MOST_HEADROOM: u64 = 256 << 20;

pub(crate) struct Budget {
    pub limit: u64,
    headroom: u64,
    pool: watch::Sender<Pool>,
    cache: Mutex<Vec<Weak<dyn Evict>>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Pool {
    reserved: u64,
    /// The part of it that heavy work holds.
    heavy: u64,
    /// The requests that wait for more, and what they hold meanwhile.
    waiters: usize,
    held_by_waiters: u64,
}

/// What one job or request holds. Clones share it, and the last to go gives it back.
#[derive(Clone)]
pub(crate) struct Reservation(Arc<Account>);

struct Account {
    budget: Arc<Budget>,
    bytes: AtomicU64,
}

/// A value that is kept only to save making it again, and goes when anything else needs the room.
pub(super) struct Cached<T>(Mutex<Option<(T, Reservation)>>);

impl<T: Clone> Cached<T> {
    pub fn get(&self) -> Option<T> {
        let kept = lock(&self.0);
        kept.as_ref().map(|(value, _)| value.clone())
    }
}

trait Evict: Send + Sync {
    fn evict(&self);
    fn bytes(&self) -> u64;
}

impl<T: Send> Evict for Cached<T> {
    fn evict(&self) {
        lock(&self.0).take();
    }

    fn bytes(&self) -> u64 {
        lock(&self.0).as_ref().map_or(0, |(_, reservation)| reservation.bytes())
    }
}

impl Budget {
    pub fn new(limit: u64) -> Arc<Self> {
        let headroom = (limit / 8).min(MOST_HEADROOM);
        Arc::new(Self { limit, headroom, pool: <_>::default(), cache: Mutex::default() })
    }

    pub fn reserved(&self) -> u64 {
        self.pool.borrow().reserved
    }

    /// The part of what is reserved that is only cached, and goes when anything needs the room.
    pub fn cached(&self) -> u64 {
        self.cache().iter().filter_map(Weak::upgrade).map(|cached| cached.bytes()).sum()
    }

    /// Signals whenever memory is given back, or a request stops waiting for it.
    pub(super) fn releases(&self) -> watch::Receiver<Pool> {
        self.pool.subscribe()
    }

    pub fn is_awaited(&self) -> bool {
        self.pool.borrow().waiters > 0
    }

    pub fn check_fits(&self, needed: u64) -> Result<()> {
        Ok(RunError::unless_fits(needed, self.limit)?)
    }

    /// The most that work can hold, and still find room beside any heavy work.
    pub fn light_limit(&self) -> u64 {
        self.headroom / 3
    }

    /// Whether work of `bytes` could be reserved now.
    pub(super) fn has_room(&self, bytes: u64) -> bool {
        self.has_room_without(bytes, []) || {
            self.evict_cache();
            self.has_room_without(bytes, [])
        }
    }

    /// The same, if work of these sizes had ended.
    pub(super) fn has_room_without(
        &self,
        bytes: u64,
        ended: impl IntoIterator<Item = u64>,
    ) -> bool {
        let pool =
            ended.into_iter().fold(*self.pool.borrow(), |pool, held| self.resized(pool, held, 0));
        self.allows(self.resized(pool, 0, bytes), bytes)
    }

    /// Whether work of these sizes could all be held at once, with nothing else.
    pub(super) fn fit_together(&self, sizes: impl IntoIterator<Item = u64>) -> bool {
        self.allows(
            sizes.into_iter().fold(Pool::default(), |pool, bytes| self.resized(pool, 0, bytes)),
            0,
        )
    }

    /// The pool once a reservation has gone from `before` to `after` bytes.
    fn resized(&self, pool: Pool, before: u64, after: u64) -> Pool {
        Pool {
            reserved: pool.reserved.saturating_sub(self.charge(before)) + self.charge(after),
            heavy: pool.heavy.saturating_sub(self.heavy_part(before)) + self.heavy_part(after),
            ..pool
        }
    }

    /// Whether a reservation may grow to `bytes`, if that leaves this pool.
    fn allows(&self, pool: Pool, bytes: u64) -> bool {
        // Light work leaves as much as it takes, so that there is always room for lighter.
        let margin = if bytes <= self.light_limit() { bytes } else { 0 };
        pool.reserved + margin <= self.limit && pool.heavy <= self.capacity()
    }

    /// The most that all heavy work may hold together.
    fn capacity(&self) -> u64 {
        self.limit - self.headroom
    }

    /// Work that needs nearly the whole limit gets the whole capacity, and so runs alone.
    fn charge(&self, bytes: u64) -> u64 {
        bytes.min(self.capacity())
    }

    fn heavy_part(&self, bytes: u64) -> u64 {
        if bytes > self.light_limit() { self.charge(bytes) } else { 0 }
    }

    /// A reservation that holds nothing yet, for a request to grow as it goes.
    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation(Arc::new(Account { budget: self.clone(), bytes: AtomicU64::new(0) }))
    }

    pub fn try_reserve(self: &Arc<Self>, bytes: u64) -> Option<Reservation> {
        let reservation = self.reservation();
        reservation.try_resize(bytes).then_some(reservation)
    }

    /// Keeps a value of `bytes`, if that much is free.
    pub(super) fn cache_value<T: Send + 'static>(
        self: &Arc<Self>,
        value: T,
        bytes: u64,
    ) -> Option<Arc<Cached<T>>> {
        let mut cache = self.cache();
        let reservation = Some(self.reservation()).filter(|new| new.0.resize_if_free(bytes))?;
        let cached = Arc::new(Cached(Mutex::new(Some((value, reservation)))));
        cache.retain(|earlier| earlier.strong_count() > 0);
        cache.push(Arc::<Cached<T>>::downgrade(&cached));
        Some(cached)
    }

    fn evict_cache(&self) {
        let cache = std::mem::take(&mut *self.cache());
        cache.iter().filter_map(Weak::upgrade).for_each(|cached| cached.evict());
    }

    fn cache(&self) -> MutexGuard<'_, Vec<Weak<dyn Evict>>> {
        lock(&self.cache)
    }
}

impl Account {
    fn resize_if_free(&self, bytes: u64) -> bool {
        let budget = &*self.budget;
        let mut fits = false;
        budget.pool.send_if_modified(|pool| {
            let before = self.bytes.load(Ordering::Relaxed);
            let resized = budget.resized(*pool, before, bytes);
            fits = bytes <= before || budget.allows(resized, bytes);
            if fits {
                *pool = resized;
                self.bytes.store(bytes, Ordering::Relaxed);
            }
            bytes < before
        });
        fits
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.resize_if_free(0);
    }
}

impl Reservation {
    pub(super) fn budget(&self) -> &Arc<Budget> {
        &self.0.budget
    }

    /// How much more it could ever hold.
    pub(super) fn room(&self) -> u64 {
        self.0.budget.limit - self.bytes()
    }

    pub fn bytes(&self) -> u64 {
        self.0.bytes.load(Ordering::Relaxed)
    }

    /// Waits a while for `bytes` more. What could not fit beside its own holding is refused at once.
    pub async fn grow(&self, bytes: u64) -> Result<()> {
        let budget = &self.0.budget;
        let total = self.bytes().saturating_add(bytes);
        budget.check_fits(total)?;
        if self.try_resize(total) {
            return Ok(());
        }
        let mut releases = budget.releases();
        let _waiter = Waiter::enter(budget, self.bytes(), total).ok_or(Refusal::MemoryBusy)?;
        let room = async {
            while !self.try_resize(total) {
                let _ = releases.changed().await;
            }
        };
        tokio::time::timeout(PATIENCE, room).await.map_err(|_| Refusal::MemoryBusy)
    }

    /// Takes up to `bytes` more without waiting, but never all that is free.
    pub fn grow_if_free(&self, bytes: u64) {
        let budget = &self.0.budget;
        let free = budget.capacity().saturating_sub(budget.reserved());
        self.0.resize_if_free(self.bytes() + bytes.min(free / 4 * 3));
    }

    pub fn shrink_to(&self, bytes: u64) {
        self.0.resize_if_free(bytes.min(self.bytes()));
    }

    fn try_resize(&self, bytes: u64) -> bool {
        self.0.resize_if_free(bytes) || {
            self.0.budget.evict_cache();
            self.0.resize_if_free(bytes)
        }
    }
}

/// A request that waits for budget.
struct Waiter<'a> {
    budget: &'a Budget,
    held: u64,
}

impl<'a> Waiter<'a> {
    /// `None` if waiting could deadlock: other waiters hold the room that this request needs, while it
    /// holds room that they may need.
    fn enter(budget: &'a Budget, held: u64, total: u64) -> Option<Self> {
        let held = budget.heavy_part(held);
        let mut can_end = false;
        budget.pool.send_if_modified(|pool| {
            can_end = held == 0 || pool.held_by_waiters + budget.charge(total) <= budget.capacity();
            if can_end {
                pool.waiters += 1;
                pool.held_by_waiters += held;
            }
            false
        });
        can_end.then(|| Self { budget, held })
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        self.budget.pool.send_modify(|pool| {
            pool.waiters -= 1;
            pool.held_by_waiters -= self.held;
        });
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_cached_value_is_counted_and_gives_way() {
        let budget = Budget::new(120);
        let cached = budget.cache_value("graph", 60).unwrap();
        assert!(budget.cache_value("another", 60).is_none());
        let small = budget.try_reserve(40);
        assert_eq!((small.is_some(), cached.get(), budget.reserved()), (true, Some("graph"), 100));
        let large = budget.try_reserve(50);
        assert_eq!((large.is_some(), cached.get(), budget.reserved()), (true, None, 90));
    }

    #[test]
    fn light_work_finds_room_beside_the_heaviest_and_is_counted_too() {
        let budget = Budget::new(2400);
        let heaviest = budget.try_reserve(2400);
        assert!(heaviest.is_some() && budget.try_reserve(101).is_none());
        let light = Vec::from_iter(std::iter::from_fn(|| budget.try_reserve(100)));
        assert_eq!((light.len(), budget.reserved()), (2, 2300));
        assert!(budget.try_reserve(50).is_some());
    }

    #[tokio::test]
    async fn nobody_waits_for_what_cannot_come() {
        let budget = Budget::new(800);
        let [first, second] = [300, 300].map(|bytes| budget.try_reserve(bytes).unwrap());
        let beyond_the_limit = first.grow(501).now_or_never();
        assert!(matches!(beyond_the_limit, Some(Err(Refusal::Run(RunError::NeverFits { .. })))));

        let mut waiting = Box::pin(first.grow(500));
        assert!((&mut waiting).now_or_never().is_none());
        assert!(matches!(second.grow(300).now_or_never(), Some(Err(Refusal::MemoryBusy))));
        drop(second);
        assert!(waiting.await.is_ok() && !budget.is_awaited());
    }
}
