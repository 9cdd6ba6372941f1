//! The process that runs one shard of one job. It talks to the server over its standard streams.

use std::convert::Infallible;
use std::io::{self, BufWriter, Stdout, Write};
use std::net::{IpAddr, TcpListener};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use super::exchange::BatchExchange;
use super::frames::{self, Assignment, HEARTBEAT, Portable, SILENCE, ToChild, ToServer};
use super::mesh::Mesh;
use crate::sim::engine::{Clock, RunSetup, Shard};
use crate::sim::network::Batch;
use crate::sim::{Interrupt, NodeId};

/// The standard output, which the supervisor relays to the server.
#[derive(Clone)]
struct ServerOutput(Arc<Mutex<BufWriter<Stdout>>>);

impl ServerOutput {
    /// Reports wait in the buffer for the next heartbeat, so a quiet round costs no system call.
    fn send(&self, message: &ToServer) {
        let mut out = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let may_wait = matches!(message, ToServer::Round(_));
        let written = frames::write(&mut *out, message);
        if written.and_then(|()| if may_wait { Ok(()) } else { out.flush() }).is_err() {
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
    to_server: ServerOutput,
    interrupt: Interrupt,
}

impl Session {
    /// Waits for an assignment. From here on the process exits by itself when the server hangs up
    /// or falls silent, and on any panic.
    pub fn open(address: IpAddr) -> io::Result<Self> {
        let stdout = BufWriter::with_capacity(64 << 10, io::stdout());
        let to_server = ServerOutput(Arc::new(Mutex::new(stdout)));
        let (on_panic, for_heartbeat) = (to_server.clone(), to_server.clone());
        std::panic::set_hook(Box::new(move |panic| {
            on_panic.fail(panic.payload_as_str().unwrap_or("it panicked"))
        }));
        thread::spawn(move || {
            loop {
                thread::sleep(HEARTBEAT);
                for_heartbeat.send(&ToServer::Alive);
            }
        });
        let interrupt = Interrupt::default();
        let assignments = follow_server(interrupt.clone());
        let listener = TcpListener::bind((address, 0))?;
        to_server.send(&ToServer::Listening { port: listener.local_addr()?.port() });
        let assignment = assignments.recv().map_err(io::Error::other)?;
        Ok(Self { assignment, listener, to_server, interrupt })
    }

    pub fn algorithm(&self) -> &str {
        &self.assignment.algorithm
    }

    pub fn refuse(self, cause: &str) -> ! {
        self.to_server.fail(cause)
    }
}

/// Reads the server's orders on a thread, and ends the process when they stop coming.
fn follow_server(interrupt: Interrupt) -> mpsc::Receiver<Box<Assignment>> {
    /// Signals each time that any bytes arrive, so that a large frame is not taken for silence.
    struct Watched(io::Stdin, mpsc::Sender<()>);
    impl io::Read for Watched {
        fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
            self.0.read(into).inspect(|_| _ = self.1.send(()))
        }
    }
    let (signs, signs_of_life) = mpsc::channel();
    let (assignment, assignments) = mpsc::channel();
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
    let to_server = session.to_server.clone();
    let Err(error) = run_shard::<P>(session);
    to_server.fail(error)
}

fn run_shard<P: Portable>(session: Session) -> io::Result<Infallible> {
    let Session { assignment, listener, to_server, interrupt } = session;
    let mesh = Mesh::join(&listener, &assignment)?;
    let Assignment { program, topology, scale, layout, settings, shard, .. } = *assignment;
    let (program, inputs): (P, Vec<(NodeId, P::Input)>) = frames::decode(&program)?;
    let mut exchange = BatchExchange::over(mesh, layout.bin_bits);
    let clock = Clock::new(&settings);
    let (program, inputs) = (Arc::new(program), inputs.into_iter().collect());
    let setup = RunSetup { program, inputs, topology, scale, layout, settings, interrupt };
    let mut shard = Shard::new(&setup, shard);
    run_rounds(&mut shard, &mut exchange, clock, &to_server);
    let outcome = frames::encode(&shard.finish())?;
    let bytes_sent = exchange.mesh.bytes_sent.load(Ordering::Relaxed);
    to_server.send(&ToServer::Finished { outcome, bytes_sent });
    // Peers may still need this worker's last progress updates.
    loop {
        exchange.mesh.worker.step_or_park(None);
    }
}

fn run_rounds<O: 'static>(
    shard: &mut Shard<O>,
    exchange: &mut BatchExchange,
    mut clock: Clock,
    to_server: &ServerOutput,
) {
    let mut batches = vec![Batch::default(); exchange.mesh.worker.peers()];
    loop {
        let report = shard.run_round(clock.plan(), &mut batches);
        let summary = report.summary();
        to_server.send(&ToServer::Round(Box::new(report)));
        let mut merged = exchange.swap(&summary, &mut batches);
        merged.check_lockstep();
        if clock.advance(&merged).is_break() {
            return;
        }
    }
}
