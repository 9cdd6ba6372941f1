//! The process that runs one shard of one job. It talks to the server over its standard streams.

use std::io::{self, BufWriter, Stdout, Write};
use std::net::{IpAddr, TcpListener};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use super::exchange::Link;
use super::frames::{self, Assignment, HEARTBEAT, Portable, SILENCE, ToChild, ToServer};
use super::mesh::Mesh;
use crate::interrupt::Interrupt;
use crate::sim::engine::round::Clock;
use crate::sim::engine::shard::{Blueprint, Shard};
use crate::sim::network::batch::Batch;
use crate::sim::{NodeId, Program};

#[derive(Clone)]
struct Uplink(Arc<Mutex<BufWriter<Stdout>>>);

impl Uplink {
    /// Reports wait in the buffer for the next heartbeat, so a quiet round costs no system call.
    fn send(&self, message: &ToServer) {
        let mut out = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let may_wait = matches!(message, ToServer::Round(_));
        if frames::write(&mut *out, message)
            .and_then(|()| if may_wait { Ok(()) } else { out.flush() })
            .is_err()
        {
            std::process::exit(1);
        }
    }

    fn fail(&self, cause: impl ToString) -> ! {
        self.send(&ToServer::Failed(cause.to_string()));
        std::process::exit(1)
    }
}

/// A child process that has been given its shard.
pub(crate) struct Session {
    assignment: Box<Assignment>,
    listener: TcpListener,
    uplink: Uplink,
    interrupt: Interrupt,
}

impl Session {
    /// Waits for an assignment. From here on the process exits by itself when the server hangs up
    /// or falls silent, and on any panic.
    pub fn open(address: IpAddr) -> io::Result<Self> {
        let uplink = Uplink(Arc::new(Mutex::new(BufWriter::with_capacity(64 << 10, io::stdout()))));
        let (on_panic, for_heartbeat, interrupt) =
            (uplink.clone(), uplink.clone(), Interrupt::default());
        std::panic::set_hook(Box::new(move |panic| {
            on_panic.fail(panic.payload_as_str().unwrap_or("it panicked"))
        }));
        thread::spawn(move || {
            loop {
                thread::sleep(HEARTBEAT);
                for_heartbeat.send(&ToServer::Alive);
            }
        });
        let assignments = follow_server(interrupt.clone());
        let listener = TcpListener::bind((address, 0))?;
        uplink.send(&ToServer::Listening { port: listener.local_addr()?.port() });
        Ok(Self {
            assignment: assignments.recv().map_err(io::Error::other)?,
            listener,
            uplink,
            interrupt,
        })
    }

    pub fn algorithm(&self) -> &str {
        &self.assignment.algorithm
    }

    pub fn refuse(self, cause: &str) -> ! {
        self.uplink.fail(cause)
    }
}

fn follow_server(interrupt: Interrupt) -> mpsc::Receiver<Box<Assignment>> {
    /// Signals each time that anything arrives, since one frame can take long.
    struct Watched(io::Stdin, mpsc::Sender<()>);
    impl io::Read for Watched {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0.read(into).inspect(|_| _ = self.1.send(()))
        }
    }
    let ((signs, signs_of_life), (assignment, assignments)) = (mpsc::channel(), mpsc::channel());
    thread::spawn(move || {
        let mut server = Watched(io::stdin(), signs);
        while let Ok(message) = frames::read(&mut server, u64::MAX) {
            match message {
                ToChild::Alive => {}
                ToChild::Assignment(given) => drop(assignment.send(given)),
                ToChild::Stop => interrupt.cancel(),
            }
        }
    });
    thread::spawn(move || {
        while signs_of_life.recv_timeout(SILENCE).is_ok() {}
        std::process::exit(0)
    });
    assignments
}

/// Runs the session's shard of `P`, and then waits for the server to hang up.
pub(crate) fn serve<P: Portable>(session: Session) -> ! {
    let Session { assignment, listener, uplink, interrupt } = session;
    let run = || {
        let mesh = Mesh::join(&listener, &assignment)?;
        let Assignment { program, topology, scale, layout, settings, shard, .. } = *assignment;
        let (program, inputs): (P, Vec<(NodeId, <P as Program>::Input)>) =
            frames::decode(&program)?;
        let (mut link, clock) = (Link::over(mesh, layout.bin_bits), Clock::new(&settings));
        let inputs = inputs.into_iter().collect();
        let blueprint = Blueprint {
            program: Arc::new(program),
            inputs,
            topology,
            scale,
            layout,
            settings,
            interrupt,
        };
        let mut shard = Shard::new(&blueprint, shard);
        run_rounds(&mut shard, &mut link, clock, &uplink);
        let remains = frames::encode(&shard.finish())?;
        uplink.send(&ToServer::Finished {
            remains,
            bytes_sent: link.mesh.bytes_sent.load(Ordering::Relaxed),
        });
        // Peers may still need this worker's last progress updates.
        loop {
            link.mesh.worker.step_or_park(None);
        }
    };
    let Err::<std::convert::Infallible, io::Error>(error) = run();
    uplink.fail(error)
}

fn run_rounds<O: 'static>(
    shard: &mut Shard<O>,
    link: &mut Link,
    mut clock: Clock,
    uplink: &Uplink,
) {
    let mut batches = vec![Batch::default(); link.mesh.worker.peers()];
    loop {
        let report = shard.run_round(clock.plan(), &mut batches);
        let summary = report.summary();
        uplink.send(&ToServer::Round(Box::new(report)));
        let mut merged = link.exchange(&summary, &mut batches);
        merged.close_roll_call();
        if clock.advance(&merged) != Ok(true) {
            return;
        }
    }
}
