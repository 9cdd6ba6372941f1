//! The process that runs one shard of one job. It talks to the server over its standard streams.
//! It is a process of its own, since timely panics when a peer dies.

use std::convert::Infallible;
use std::io::{self, BufWriter, Stdout, Write};
use std::net::{IpAddr, TcpListener};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use super::allocator;
use super::child_process::{become_expendable, cap_own_memory};
use super::script_children::script_cap;
use crate::catalogue;
use crate::interrupt::Interrupt;
use crate::lock::lock;
use crate::sim::cluster::AssignedShard;
use crate::sim::cluster::frames::{self, Assignment, HEARTBEAT, SILENCE, ToChild, ToServer};

/// The standard output, which the supervisor relays to the server.
#[derive(Clone)]
struct ServerOutput(Arc<Mutex<BufWriter<Stdout>>>);

impl ServerOutput {
    fn send(&self, message: &ToServer) {
        let mut out = lock(&self.0);
        let written = frames::write(&mut *out, message);
        if written.and_then(|()| if message.may_wait() { Ok(()) } else { out.flush() }).is_err() {
            std::process::exit(1);
        }
    }

    fn fail(&self, cause: impl ToString) -> ! {
        self.send(&ToServer::Failed(cause.to_string()));
        std::process::exit(1)
    }
}

/// Waits for an assignment, and runs it. The process exits by itself when the server hangs up or falls
/// silent, and on any panic.
pub(crate) fn run_shard_process(
    address: IpAddr,
    runs_scripts: bool,
    memory_bytes: u64,
) -> io::Result<Infallible> {
    become_expendable();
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
    let assignment = *assignments.recv().map_err(io::Error::other)?;

    if assignment.algorithm == catalogue::SCRIPT {
        if !runs_scripts {
            to_server.fail("it runs no scripts; start it with `--scripts on`");
        }
        // The threads that talk to each other worker have stacks too.
        let threads = assignment.workers();
        cap_own_memory(allocator::writable_bytes() + script_cap(memory_bytes, threads));
    }
    let entry = catalogue::find(&assignment.algorithm).map_err(io::Error::other)?;
    let send_to_server = &|message: &ToServer| to_server.send(message);
    let Err(error) =
        (entry.run_shard)(AssignedShard { assignment, listener, interrupt, send_to_server });
    to_server.fail(error)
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
                ToChild::Pause => interrupt.pause(),
                ToChild::Resume => interrupt.resume(),
            }
        }
    });
    thread::spawn(move || {
        while signs_of_life.recv_timeout(SILENCE).is_ok() {}
        std::process::exit(0)
    });
    assignments
}
