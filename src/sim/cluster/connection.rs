//! The server's connection to one worker, and finding the worker to blame when a run fails.

use std::io::{self, BufReader};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::frames::{self, HEARTBEAT, Hello, SILENCE, SMALL_FRAME, ToChild, ToServer, Welcome};
use super::mesh;
use crate::lock::lock;
use crate::sim::{Error, Interrupt};

/// The rounds by which a worker may be ahead of the server.
pub(crate) const BUFFERED_REPORTS: usize = 256;
/// When one worker dies, the others soon report that they have lost it. After such a report the server
/// waits this long to notice the dead one, so that it blames the right worker.
const BLAME_PATIENCE: Duration = Duration::from_millis(500);

/// The connection to one worker, with a thread for each direction.
pub(super) struct Connection {
    pub address: String,
    pub orders: Sender<ToChild>,
    pub reports: Receiver<ToServer>,
    socket: Arc<TcpStream>,
}

impl Connection {
    /// Connects to a worker that accepts `hello`. If it fails later, that is added to `failures`.
    pub fn open(
        address: &str,
        hello: &Hello,
        failures: &Failures,
        interrupt: &Interrupt,
    ) -> Result<Self, Error> {
        let socket = Arc::new(greet_aside(address, hello, interrupt)?);
        let (orders, to_write) = mpsc::channel();
        let (to_report, reports) = mpsc::sync_channel(BUFFERED_REPORTS);
        let (writing, reading) = (socket.clone(), socket.clone());
        let (failures, name) = (failures.clone(), address.to_owned());
        thread::spawn(move || {
            let next = || match to_write.recv_timeout(HEARTBEAT) {
                Err(RecvTimeoutError::Timeout) => Some(ToChild::Alive),
                order => order.ok(),
            };
            std::iter::from_fn(next).try_for_each(|order| frames::write(&mut &*writing, &order))
        });
        thread::spawn(move || {
            let mut from = BufReader::new(&*reading);
            let failure = loop {
                match frames::read(&mut from, u64::MAX) {
                    Ok(ToServer::Alive) => {}
                    Ok(ToServer::Failed(cause)) => {
                        break Failure::Reported(Error::Worker { address: name, cause });
                    }
                    Ok(report) => drop(to_report.send(report)),
                    Err(error) => break Failure::Disconnected(worker_error(&name, &error)),
                }
            };
            failures.add(failure);
        });
        Ok(Self { address: address.to_owned(), orders, reports, socket })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

/// Connects to a worker, and says hello. A refusal is an error with the worker's words.
pub(crate) fn greet(address: &str, hello: &Hello) -> io::Result<TcpStream> {
    let mut socket = mesh::connect(address)?;
    socket.set_read_timeout(Some(SILENCE))?;
    frames::write(&mut socket, hello)?;
    frames::read::<Welcome>(&mut socket, SMALL_FRAME)?.map_err(io::Error::other)?;
    Ok(socket)
}

/// [`greet`] on a thread of its own, so that a worker that does not answer cannot hold up a cancel.
fn greet_aside(address: &str, hello: &Hello, interrupt: &Interrupt) -> Result<TcpStream, Error> {
    let (name, hello) = (address.to_owned(), hello.clone());
    let (done, outcome) = mpsc::channel();
    thread::spawn(move || done.send(greet(&name, &hello)));
    loop {
        match outcome.recv_timeout(HEARTBEAT) {
            Ok(socket) => return socket.map_err(|error| worker_error(address, &error)),
            Err(_) => interrupt.check()?,
        }
    }
}

pub(crate) fn worker_error(address: &str, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => {
            "it has stopped answering".to_owned()
        }
        io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset => "it went away".to_owned(),
        _ => error.to_string(),
    };
    Error::Worker { address: address.to_owned(), cause }
}

#[derive(Clone)]
enum Failure {
    /// The worker's connection broke or fell silent.
    Disconnected(Error),
    /// The worker said why it gave up, which may be that another had failed.
    Reported(Error),
}

/// The failure of one run's workers that is the likeliest cause of the others: the first disconnection,
/// or else the first report.
#[derive(Clone, Default)]
pub(super) struct Failures(Arc<Mutex<Option<Failure>>>);

impl Failures {
    /// The error to fail the run with, if any worker has failed.
    pub fn blame(&self) -> Option<Error> {
        let likeliest = || lock(&self.0).clone();
        if let Failure::Reported(_) = likeliest()? {
            thread::sleep(BLAME_PATIENCE);
        }
        likeliest().map(|(Failure::Disconnected(error) | Failure::Reported(error))| error)
    }

    fn add(&self, failure: Failure) {
        let mut likeliest = lock(&self.0);
        if let (None, _) | (Some(Failure::Reported(_)), Failure::Disconnected(_)) =
            (&*likeliest, &failure)
        {
            *likeliest = Some(failure);
        }
    }
}
