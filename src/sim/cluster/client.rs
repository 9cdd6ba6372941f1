//! The server's side of a cluster run: handing out shards, and reading the workers' reports.

use std::io::{self, BufReader};
use std::marker::PhantomData;
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;

use super::frames::{
    self, Assignment, BUSY, HEARTBEAT, Hello, Portable, SILENCE, SMALL_FRAME, ToChild, ToServer,
    Welcome,
};
use super::mesh;
use crate::graph::Topology;
use crate::interrupt::Interrupt;
use crate::secret::Secret;
use crate::sim::engine::Engine;
use crate::sim::engine::round::{RoundPlan, RoundReport};
use crate::sim::engine::shard::Remains;
use crate::sim::network::batch::Layout;
use crate::sim::{Error, NodeId, Scale, Settings, Simulation};

/// The workers that a server may use.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cluster {
    pub addresses: Vec<String>,
    pub key: Option<Secret>,
}

/// How long stopped workers get to hand in their statistics.
const STOP_PATIENCE: Duration = Duration::from_millis(600);
/// When one worker goes the others soon complain, and their complaints must not get the blame.
const BLAME_PATIENCE: Duration = Duration::from_millis(500);
/// The rounds by which a worker may run ahead of the server.
pub(crate) const BUFFERED_REPORTS: usize = 256;

impl Cluster {
    /// Starts `program` on the workers, each of which reserves `memory_bytes` for it.
    pub fn start<P: Portable>(
        &self,
        (algorithm, program, inputs): (&str, &P, &[(NodeId, P::Input)]),
        (topology, settings): (&Topology, &Settings),
        memory_bytes: u64,
        interrupt: &Interrupt,
    ) -> Result<Simulation<P::Output>, Error> {
        let key = self.key.as_ref().map_or("", Secret::reveal).to_owned();
        let hello = Hello { version: env!("CARGO_PKG_VERSION").into(), key, memory_bytes };
        let (workers, losses) = self.engage_all(&hello, interrupt)?;
        let interrupt = interrupt.clone();
        let mut engine =
            ClusterEngine { workers, losses, interrupt, stopped_at: None, output: PhantomData };

        let mut peers = Vec::new();
        for (shard, address) in self.addresses.iter().enumerate() {
            let ToServer::Listening { port } = engine.next(shard)? else {
                return Err(engine.confused(shard));
            };
            peers.push(format!("{}:{port}", address.rsplit_once(':').map_or("", |(host, _)| host)));
        }
        let (layout, scale, token) =
            (Layout::new(topology, peers.len()), Scale::of(topology), rand::random());
        for (shard, worker) in engine.workers.iter().enumerate() {
            let range = layout.range(shard);
            let inputs = Vec::from_iter(inputs.iter().filter(|(node, _)| range.contains(node)));
            let assignment = Assignment {
                algorithm: algorithm.to_owned(),
                program: frames::encode(&(program, inputs))
                    .map_err(|error| lost(&worker.address, &error))?,
                topology: topology.share(&range, &engine.interrupt)?,
                scale,
                layout: layout.clone(),
                settings: settings.clone(),
                shard,
                peers: peers.clone(),
                token,
            };
            let _ = worker.orders.send(ToChild::Assignment(Box::new(assignment)));
        }
        Ok(Simulation::on(Box::new(engine), settings))
    }

    /// Waits until every worker has room. It holds none while it waits, since two jobs could
    /// otherwise each hold what the other lacks.
    fn engage_all(
        &self,
        hello: &Hello,
        interrupt: &Interrupt,
    ) -> Result<(Vec<Remote>, Losses), Error> {
        loop {
            let losses = Losses::default();
            let open = |address: &String| Remote::open(address, hello, &losses, interrupt);
            match self.addresses.iter().map(open).collect() {
                Err(Error::Worker { cause, .. }) if cause == BUSY => {
                    thread::sleep(HEARTBEAT.mul_f64(1.0 + rand::random::<f64>()));
                    interrupt.check()?;
                }
                workers => return Ok((workers?, losses)),
            }
        }
    }
}

fn lost(address: &str, error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => {
            "it has stopped answering".to_owned()
        }
        io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset => "it went away".to_owned(),
        _ => error.to_string(),
    };
    Error::Worker { address: address.to_owned(), cause }
}

/// How the server learned of a worker's failure. Silence is the likelier to be the first cause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Silence,
    Complaint,
}

#[derive(Clone)]
struct Loss {
    sign: Sign,
    error: Error,
}

/// What has gone wrong so far.
#[derive(Clone, Default)]
struct Losses(Arc<Mutex<Vec<Loss>>>);

impl Losses {
    fn add(&self, sign: Sign, error: Error) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(Loss { sign, error });
    }

    fn worst(&self) -> Option<Loss> {
        let losses = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        losses.iter().min_by_key(|loss| loss.sign).cloned()
    }
}

/// The connection to one worker, with a thread for each direction.
struct Remote {
    address: String,
    orders: Sender<ToChild>,
    reports: Receiver<ToServer>,
    socket: Arc<TcpStream>,
}

impl Remote {
    fn open(
        address: &str,
        hello: &Hello,
        losses: &Losses,
        interrupt: &Interrupt,
    ) -> Result<Self, Error> {
        let socket = Arc::new(Self::greet(address, hello, interrupt)?);
        let ((orders, to_write), (to_report, reports)) =
            (mpsc::channel(), mpsc::sync_channel(BUFFERED_REPORTS));
        let (writing, reading, losses, name) =
            (socket.clone(), socket.clone(), losses.clone(), address.to_owned());
        thread::spawn(move || {
            let next = || {
                to_write.recv_timeout(HEARTBEAT).map_or_else(
                    |e| (e == RecvTimeoutError::Timeout).then_some(ToChild::Alive),
                    Some,
                )
            };
            std::iter::from_fn(next).try_for_each(|order| frames::write(&mut &*writing, &order))
        });
        thread::spawn(move || {
            let mut from = BufReader::new(&*reading);
            loop {
                match frames::read(&mut from, u64::MAX) {
                    Ok(ToServer::Alive) => {}
                    Ok(ToServer::Failed(cause)) => {
                        return losses.add(Sign::Complaint, Error::Worker { address: name, cause });
                    }
                    Ok(report) => drop(to_report.send(report)),
                    Err(error) => return losses.add(Sign::Silence, lost(&name, &error)),
                }
            }
        });
        Ok(Self { address: address.to_owned(), orders, reports, socket })
    }

    /// On a thread of its own, so that a worker that does not answer cannot hold up a cancel.
    fn greet(address: &str, hello: &Hello, interrupt: &Interrupt) -> Result<TcpStream, Error> {
        let (name, hello, (done, outcome)) =
            (address.to_owned(), frames::encode(hello), mpsc::channel());
        let greet = move || {
            let mut socket = mesh::connect(&name)?;
            socket.set_read_timeout(Some(SILENCE))?;
            frames::write_frame(&mut socket, &hello?)?;
            frames::read::<Welcome>(&mut socket, SMALL_FRAME)?
                .map_err(io::Error::other)
                .map(|()| socket)
        };
        thread::spawn(move || done.send(greet()));
        loop {
            match outcome.recv_timeout(HEARTBEAT) {
                Ok(socket) => return socket.map_err(|error| lost(address, &error)),
                Err(_) => interrupt.check()?,
            }
        }
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

struct ClusterEngine<O> {
    workers: Vec<Remote>,
    losses: Losses,
    interrupt: Interrupt,
    stopped_at: Option<Instant>,
    output: PhantomData<O>,
}

impl<O> ClusterEngine<O> {
    fn next(&mut self, shard: usize) -> Result<ToServer, Error> {
        loop {
            if let Err(reason) = self.interrupt.check() {
                if self.stopped_at.is_none() {
                    self.workers.iter().for_each(|worker| drop(worker.orders.send(ToChild::Stop)));
                }
                if self.stopped_at.get_or_insert_with(Instant::now).elapsed() > STOP_PATIENCE {
                    return Err(reason.into());
                }
            }
            if let Ok(report) = self.workers[shard].reports.recv_timeout(HEARTBEAT / 2) {
                return Ok(report);
            }
            if let Some(first) = self.losses.worst() {
                if first.sign == Sign::Complaint {
                    thread::sleep(BLAME_PATIENCE);
                }
                return Err(self.losses.worst().unwrap_or(first).error);
            }
        }
    }

    fn confused(&self, shard: usize) -> Error {
        lost(&self.workers[shard].address, &io::Error::other("it is out of step with the server"))
    }
}

impl<O: DeserializeOwned> Engine<O> for ClusterEngine<O> {
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error> {
        let mut merged = RoundReport::default();
        for shard in 0..self.workers.len() {
            match self.next(shard)? {
                ToServer::Round(report) if report.round == plan.round => merged.merge(*report),
                _ => return Err(self.confused(shard)),
            }
        }
        // Workers are only ever told to stop; it is here that the reason is known.
        if merged.error == Some(Error::Cancelled) {
            merged.error = self.interrupt.check().err().map(Error::from).or(merged.error);
        }
        Ok(merged)
    }

    fn finish(mut self: Box<Self>) -> Result<(Vec<Remains<O>>, Option<u64>), Error> {
        let (mut all, mut bytes) = (Vec::new(), 0);
        for shard in 0..self.workers.len() {
            let ToServer::Finished { remains, bytes_sent } = self.next(shard)? else {
                return Err(self.confused(shard));
            };
            all.push(frames::decode(&remains).map_err(|_| self.confused(shard))?);
            bytes += bytes_sent;
        }
        Ok((all, Some(bytes)))
    }
}
