//! Waiting for another thread's part of a round.
//!
//! Waking a parked thread takes longer than a quiet round, so a wait starts by spinning. But where
//! jobs share the cores, the spinning thread may be keeping the awaited one from running. So a
//! receiver whose spins keep failing spins less and less often.

use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

const LONGEST_SPIN: Duration = Duration::from_micros(100);
/// Where spinning keeps failing, it is still tried once in this many waits.
const MOST_SKIPS: u32 = 255;

pub(super) struct SpinReceiver<T> {
    channel: Receiver<T>,
    /// How many of the next waits park at once.
    skips_left: u32,
    /// What `skips_left` becomes when a spin fails. Each failure doubles it, and a success halves it.
    penalty: u32,
}

impl<T> SpinReceiver<T> {
    pub fn new(channel: Receiver<T>) -> Self {
        Self { channel, skips_left: 0, penalty: 0 }
    }

    /// The next value, or `None` once the sender has gone.
    pub fn receive(&mut self) -> Option<T> {
        if self.skips_left > 0 {
            self.skips_left -= 1;
            return self.channel.recv().ok();
        }
        let start = Instant::now();
        while start.elapsed() < LONGEST_SPIN {
            match self.channel.try_recv() {
                Err(TryRecvError::Empty) => std::hint::spin_loop(),
                arrived => {
                    self.penalty /= 2;
                    return arrived.ok();
                }
            }
        }
        self.skips_left = self.penalty;
        self.penalty = (2 * self.penalty + 1).min(MOST_SKIPS);
        self.channel.recv().ok()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn everything_arrives_in_order_whether_it_spins_or_parks() {
        let (sender, channel) = mpsc::channel();
        let mut receiver = SpinReceiver::new(channel);
        std::thread::spawn(move || {
            for number in 0..200 {
                std::thread::sleep(LONGEST_SPIN * (number / 20 % 2 * 3));
                sender.send(number).unwrap();
            }
        });
        assert!(std::iter::from_fn(|| receiver.receive()).eq(0..200));
    }
}
