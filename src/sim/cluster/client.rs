//! The server's side of a cluster run: handing out shards, and reading the workers' reports.

use std::thread;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::connection::{Connection, Failures, worker_error};
use super::frames::{self, Assignment, BUSY, HEARTBEAT, Hello, Portable, ToChild, ToServer};
use crate::graph::Topology;
use crate::secret::Secret;
use crate::sim::engine::{Engine, Finished, RoundPlan, RoundReport};
use crate::sim::network::ShardLayout;
use crate::sim::{Error, Interrupt, NodeId, Scale, Settings, Simulation};

/// The workers that a server may use.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cluster {
    pub addresses: Vec<String>,
    pub key: Option<Secret>,
}

/// How long stopped workers get to hand in their statistics.
const STOP_PATIENCE: Duration = Duration::from_millis(600);

impl Cluster {
    pub fn hello(&self, memory_bytes: u64) -> Hello {
        let key = self.key.as_ref().map_or("", Secret::reveal).to_owned();
        Hello { version: frames::VERSION.into(), key, memory_bytes }
    }

    /// Starts `program` on the workers, each of which reserves `memory_bytes` for it.
    pub fn start<P: Portable>(
        &self,
        (algorithm, program, inputs): (&str, &P, &[(NodeId, P::Input)]),
        (topology, settings): (&Topology, &Settings),
        memory_bytes: u64,
        interrupt: &Interrupt,
    ) -> Result<Simulation<P::Output>, Error> {
        let (workers, failures) = self.connect_all(&self.hello(memory_bytes), interrupt)?;
        let interrupt = interrupt.clone();
        let mut engine = ClusterEngine { workers, failures, interrupt, stopped_at: None };

        let mut peers = Vec::new();
        for (shard, address) in self.addresses.iter().enumerate() {
            let ToServer::Listening { port } = engine.next(shard)? else {
                return Err(engine.out_of_step(shard));
            };
            peers.push(format!("{}:{port}", address.rsplit_once(':').map_or("", |(host, _)| host)));
        }
        let (layout, scale, token) =
            (ShardLayout::new(topology, peers.len()), Scale::of(topology), rand::random());
        for (shard, worker) in engine.workers.iter().enumerate() {
            let range = layout.range(shard);
            let inputs = Vec::from_iter(inputs.iter().filter(|(node, _)| range.contains(node)));
            let assignment = Assignment {
                algorithm: algorithm.to_owned(),
                program: frames::encode(&(program, inputs))
                    .map_err(|error| worker_error(&worker.address, &error))?,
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
        Ok(Simulation::new(Box::new(engine), settings, settings.naming(scale.nodes), None))
    }

    /// Waits until every worker has room. It holds no worker while it waits, since two jobs could
    /// otherwise each hold what the other lacks.
    fn connect_all(
        &self,
        hello: &Hello,
        interrupt: &Interrupt,
    ) -> Result<(Vec<Connection>, Failures), Error> {
        loop {
            let failures = Failures::default();
            let open = |address: &String| Connection::open(address, hello, &failures, interrupt);
            match self.addresses.iter().map(open).collect() {
                Err(Error::Worker { cause, .. }) if cause == BUSY => {
                    thread::sleep(HEARTBEAT.mul_f64(1.0 + rand::random::<f64>()));
                    interrupt.check()?;
                }
                workers => return Ok((workers?, failures)),
            }
        }
    }
}

/// The [`Engine`] whose shards run on workers. They keep their own clocks, so it only reads their
/// reports.
struct ClusterEngine {
    workers: Vec<Connection>,
    failures: Failures,
    interrupt: Interrupt,
    /// When the workers were told to stop, after an interrupt.
    stopped_at: Option<Instant>,
}

impl ClusterEngine {
    /// Waits for the next frame from one shard's worker, unless the run is interrupted or any
    /// worker fails.
    fn next(&mut self, shard: usize) -> Result<ToServer, Error> {
        loop {
            if self.interrupt.is_paused() {
                self.order_all(|| ToChild::Pause);
                let _ = self.interrupt.check();
                self.order_all(|| ToChild::Resume);
            }
            if let Some(reason) = self.interrupt.reason_to_stop() {
                if self.stopped_at.is_none() {
                    self.order_all(|| ToChild::Stop);
                }
                if self.stopped_at.get_or_insert_with(Instant::now).elapsed() > STOP_PATIENCE {
                    return Err(reason.into());
                }
            }
            if let Ok(report) = self.workers[shard].reports.recv_timeout(HEARTBEAT / 2) {
                return Ok(report);
            }
            if let Some(error) = self.failures.blame() {
                return Err(error);
            }
        }
    }

    fn order_all(&self, order: fn() -> ToChild) {
        self.workers.iter().for_each(|worker| drop(worker.orders.send(order())));
    }

    fn out_of_step(&self, shard: usize) -> Error {
        let cause = "it is out of step with the server".to_owned();
        Error::Worker { address: self.workers[shard].address.clone(), cause }
    }
}

impl<O: DeserializeOwned> Engine<O> for ClusterEngine {
    fn run_round(&mut self, plan: RoundPlan) -> Result<RoundReport, Error> {
        let mut merged = RoundReport::default();
        for shard in 0..self.workers.len() {
            match self.next(shard)? {
                ToServer::Round(report) if report.round == plan.round => merged.merge(*report),
                _ => return Err(self.out_of_step(shard)),
            }
        }
        // Workers report any order to stop as a cancel. Only the server knows if it was the time limit.
        if merged.error == Some(Error::Cancelled) {
            merged.error = self.interrupt.reason_to_stop().map(Error::from).or(merged.error);
        }
        Ok(merged)
    }

    fn finish(mut self: Box<Self>) -> Result<Finished<O>, Error> {
        let (mut shards, mut bytes) = (Vec::new(), 0);
        for shard in 0..self.workers.len() {
            let ToServer::Finished { outcome, bytes_sent } = self.next(shard)? else {
                return Err(self.out_of_step(shard));
            };
            shards.push(frames::decode(&outcome).map_err(|_| self.out_of_step(shard))?);
            bytes += bytes_sent;
        }
        Ok(Finished { shards, cluster_bytes: Some(bytes) })
    }
}
