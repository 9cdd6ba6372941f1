//! Running tasks in another process, one after another, over a pair of pipes or a socket.
//!
//! The near end sends a task, and then repeats what the task should do: go on, pause or stop. The far
//! end answers each of these with the task's progress, so each end also learns that the other lives.
//! No signal can pass while a long task is arriving, so the far end then speaks unasked.
//! The far end sends the task's recording as it is made, and at last its outcome.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::allocator;
use crate::framing;
use crate::interrupt::Interrupt;
use crate::lock::lock;
use crate::run::job::Progress;
use crate::run::task::{Caller, RecordingPart, Task, TaskOutcome};
use crate::sim::cluster::{Cluster, frames};

/// How soon the near end passes on a pause or a cancel.
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);
const BETWEEN_SIGNALS: Duration = Duration::from_millis(50);
const BETWEEN_PAUSED_SIGNALS: Duration = Duration::from_millis(500);
const BETWEEN_RECEIPTS: Duration = Duration::from_secs(1);
/// A far end that gets no task for this long is idle.
const IDLE_AFTER: Duration = Duration::from_millis(20);
/// How long a cancelled task gets to hand in its statistics.
const STATISTICS_PATIENCE: Duration = Duration::from_secs(2);
/// The copies that were made of a task of this size are worth handing back to the system.
const LARGE_TASK_BYTES: usize = 1 << 20;
/// A cancel is looked for after each piece of a task that is sent.
const PIECE_BYTES: usize = 256 << 10;

#[derive(Serialize, Deserialize)]
pub(super) struct TaskAssignment {
    pub task: Task,
    pub threads: usize,
    /// The workers, for a child that leads a run on them.
    pub cluster: Option<Cluster>,
}

/// What became of a [`TaskAssignment`].
#[derive(Serialize, Deserialize)]
pub(super) struct Completion {
    /// `None` if the far end has no memory for it now.
    pub outcome: Option<TaskOutcome>,
    /// How far a child's heap has grown, which counts against the cap of its next task.
    pub heap_growth: u64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Signal {
    GoOn,
    Pause,
    Stop,
}

#[derive(Serialize, Deserialize)]
enum Order {
    Run(Box<TaskAssignment>),
    Signal(Signal),
}

#[derive(Serialize, Deserialize)]
enum Reply {
    /// `None` if there is nothing new.
    Progress(Option<Progress>),
    Recorded(RecordingPart, ByteBuf),
    Completed(Box<Completion>),
}

fn send(out: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    frames::write(out, message)?;
    out.flush()
}

/// The near end.
pub(super) struct Link {
    orders: BufWriter<Box<dyn Write + Send>>,
    replies: Receiver<io::Result<Reply>>,
}

impl Link {
    /// It reads `from` on a thread, until that stream ends.
    pub fn new(
        from: impl Read + Send + 'static,
        to: impl Write + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, replies) = mpsc::sync_channel(4);
        let mut from = BufReader::new(from);
        thread::Builder::new().spawn(move || {
            loop {
                let reply = frames::read(&mut from, u64::MAX);
                let is_last = reply.is_err();
                if sender.send(reply).is_err() || is_last {
                    return;
                }
            }
        })?;
        Ok(Self { orders: BufWriter::new(Box::new(to)), replies })
    }

    /// Blocks until the task has ended. After an error the link is of no more use.
    pub fn run(&mut self, assignment: TaskAssignment, caller: &Caller) -> io::Result<Completion> {
        self.send_task(assignment, &caller.interrupt)?;
        (caller.on_progress)(&Progress::loading());
        let (mut signal, mut signalled_at) = (Signal::GoOn, Instant::now());
        // Signals are not piled up before a far end that reads none.
        let mut has_replied = true;
        loop {
            if signal == Signal::Pause && has_replied {
                caller.interrupt.wait_while_paused(BETWEEN_PAUSED_SIGNALS);
            }
            let wanted = Signal::of(&caller.interrupt);
            let is_due = has_replied && signalled_at.elapsed() >= BETWEEN_SIGNALS;
            if wanted != signal || (is_due && signal != Signal::Stop) {
                send(&mut self.orders, &Order::Signal(wanted))?;
                (signal, signalled_at, has_replied) = (wanted, Instant::now(), false);
            }
            if signal == Signal::Stop && signalled_at.elapsed() > STATISTICS_PATIENCE {
                return Err(io::ErrorKind::TimedOut.into());
            }
            let reply = match self.replies.recv_timeout(BETWEEN_LOOKS) {
                Ok(reply) => reply?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            };
            match reply {
                Reply::Progress(progress) => {
                    has_replied = true;
                    progress.iter().for_each(caller.on_progress);
                }
                Reply::Recorded(part, bytes) => (caller.on_recorded)(part, &bytes),
                Reply::Completed(completion) => return Ok(*completion),
            }
        }
    }

    /// This process keeps no copy, since the task's memory is reserved only once.
    fn send_task(&mut self, assignment: TaskAssignment, interrupt: &Interrupt) -> io::Result<()> {
        let frame = frames::encode(&Order::Run(Box::new(assignment)))?;
        framing::write_length(&mut self.orders, &frame)?;
        for (number, piece) in frame.chunks(PIECE_BYTES).enumerate() {
            if number > 0 && interrupt.reason_to_stop().is_some() {
                return Err(io::ErrorKind::Interrupted.into());
            }
            self.orders.write_all(piece)?;
        }
        self.orders.flush()?;
        if frame.len() > LARGE_TASK_BYTES {
            drop(frame);
            allocator::trim();
        }
        Ok(())
    }
}

impl Signal {
    fn of(interrupt: &Interrupt) -> Self {
        match interrupt.reason_to_stop() {
            Some(_) => Self::Stop,
            None if interrupt.is_paused() => Self::Pause,
            None => Self::GoOn,
        }
    }

    fn apply(self, interrupt: &Interrupt) {
        match self {
            Self::GoOn => interrupt.resume(),
            Self::Pause => interrupt.pause(),
            Self::Stop => interrupt.cancel(),
        }
    }
}

/// The far end.
struct FarEnd<W: Write> {
    replies: Mutex<BufWriter<W>>,
    /// The progress that has not been sent yet.
    progress: Mutex<Option<Progress>>,
}

/// Serves a [`Link`], and gives each of its tasks to `run`. `on_idle` is called after a task that no other
/// follows at once. When the near end has gone, the task that runs is cancelled, and `on_hang_up` is
/// called before it has noticed.
pub(super) fn serve(
    from: impl Read,
    to: impl Write + Send,
    run: impl Fn(TaskAssignment, Caller) -> Completion + Send,
    on_idle: impl Fn() + Send,
    on_hang_up: impl FnOnce(),
) -> io::Result<()> {
    let far_end = &FarEnd { replies: Mutex::new(BufWriter::new(to)), progress: Mutex::default() };
    let (assign, assigned) = mpsc::channel::<(Box<TaskAssignment>, Interrupt)>();
    thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, move || {
            let mut next = assigned.recv();
            while let Ok((assignment, interrupt)) = next {
                far_end.carry_out(|caller| run(*assignment, caller), interrupt);
                next = assigned.recv_timeout(IDLE_AFTER).or_else(|_| {
                    on_idle();
                    assigned.recv()
                });
            }
        })?;
        let mut from = BufReader::new(Acknowledged { from, far_end, answered_at: Instant::now() });
        let mut interrupt = Interrupt::default();
        while let Ok(order) = frames::read(&mut from, u64::MAX) {
            match order {
                Order::Run(assignment) => {
                    interrupt = Interrupt::default();
                    drop(assign.send((assignment, interrupt.clone())));
                }
                Order::Signal(signal) => {
                    signal.apply(&interrupt);
                    far_end.reply(|| Reply::Progress(lock(&far_end.progress).take()));
                }
            }
        }
        interrupt.cancel();
        drop(assign);
        on_hang_up();
        Ok(())
    })
}

/// The far end's input, which tells the near end from time to time that its bytes are arriving.
struct Acknowledged<'a, R, W: Write> {
    from: R,
    far_end: &'a FarEnd<W>,
    answered_at: Instant,
}

impl<R: Read, W: Write> Read for Acknowledged<'_, R, W> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.from.read(into)?;
        if self.answered_at.elapsed() >= BETWEEN_RECEIPTS {
            self.far_end.reply(|| Reply::Progress(None));
            self.answered_at = Instant::now();
        }
        Ok(count)
    }
}

impl<W: Write> FarEnd<W> {
    fn carry_out(&self, run: impl FnOnce(Caller) -> Completion, interrupt: Interrupt) {
        let completion = run(Caller {
            interrupt,
            on_progress: &|progress| *lock(&self.progress) = Some(progress.clone()),
            on_recorded: &|part, bytes| self.reply(|| Reply::Recorded(part, ByteBuf::from(bytes))),
        });
        lock(&self.progress).take();
        self.reply(|| Reply::Completed(Box::new(completion)));
    }

    /// The reply is made under the lock, so that no progress of a task can follow its completion.
    fn reply(&self, make: impl FnOnce() -> Reply) {
        let mut replies = lock(&self.replies);
        // If the near end has gone, reading its next order shows that.
        let _ = send(&mut *replies, &make());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The start of a frame, and more of it only after a while.
    struct SlowFrame(u32);

    impl Read for SlowFrame {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0 += 1;
            match self.0 {
                1 => (&1000_u64.to_le_bytes()[..]).read(into),
                2 => {
                    thread::sleep(BETWEEN_RECEIPTS);
                    (&[0; 10][..]).read(into)
                }
                _ => Ok(0),
            }
        }
    }

    #[test]
    fn the_far_end_is_not_silent_while_a_task_is_slow_to_arrive() {
        let mut replies = Vec::new();
        serve(SlowFrame(0), &mut replies, |_, _| unreachable!("no task is whole"), || (), || ())
            .unwrap();
        assert!(matches!(frames::read(&mut &replies[..], 99), Ok(Reply::Progress(None))));
    }
}
