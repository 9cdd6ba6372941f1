//! Computing for a request without holding up the async threads.

use super::budget::Reservation;
use super::refusal::Result;
use crate::interrupt::Interrupt;

/// Runs heavy work off the async threads. If the caller goes away, the work is interrupted, and
/// `held` is kept until it has noticed.
pub(crate) async fn blocking<T: Send + 'static>(
    held: &Reservation,
    work: impl FnOnce(&Interrupt) -> Result<T> + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Interrupt);
    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let guard = CancelOnDrop(Interrupt::default());
    let interrupt = guard.0.clone();
    let held = held.clone();
    let work = move || {
        let _held = held;
        work(&interrupt)
    };
    tokio::task::spawn_blocking(work).await?
}

/// [`blocking`] for work that is mostly too short to be worth a trip to another thread.
pub(crate) async fn blocking_if<T: Send + 'static>(
    is_long: bool,
    held: &Reservation,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if is_long { blocking(held, |_| work()).await } else { work() }
}
