//! A worker's part of a run: one shard, round by round, in step with the other workers.

use std::convert::Infallible;
use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::exchange::BatchExchange;
use super::frames::{self, Assignment, Portable, ToServer};
use super::mesh::Mesh;
use crate::sim::engine::{Clock, RunSetup, Shard};
use crate::sim::network::Batch;
use crate::sim::{Interrupt, Naming, NodeId};

pub(crate) struct AssignedShard<'a> {
    pub assignment: Assignment,
    /// Where the other workers connect.
    pub listener: TcpListener,
    pub interrupt: Interrupt,
    pub send_to_server: &'a dyn Fn(&ToServer),
}

/// Runs a shard of `P`, and then serves the other workers until the process is ended.
pub(crate) fn run_shard<P: Portable>(assigned: AssignedShard) -> io::Result<Infallible> {
    let AssignedShard { assignment, listener, interrupt, send_to_server } = assigned;
    let mesh = Mesh::join(&listener, &assignment)?;
    let Assignment { program, topology, scale, layout, settings, shard, .. } = assignment;
    let (program, inputs): (P, Vec<(NodeId, P::Input)>) = frames::decode(&program)?;
    let mut exchange = BatchExchange::over(mesh, layout.bin_bits);
    let clock = Clock::new(&settings);
    let (program, inputs) = (Arc::new(program), inputs.into_iter().collect());
    let naming = settings.naming(scale.nodes);
    let setup = RunSetup {
        program,
        inputs,
        topology,
        scale,
        layout,
        settings,
        naming,
        interrupt,
        threads: 1,
    };
    let mut shard = Shard::new(&setup, shard);
    run_rounds(&mut shard, &mut exchange, clock, &setup.naming, send_to_server);
    let outcome = frames::encode(&shard.finish())?;
    let bytes_sent = exchange.mesh.bytes_sent.load(Ordering::Relaxed);
    send_to_server(&ToServer::Finished { outcome, bytes_sent });
    // Peers may still need this worker's last progress updates.
    loop {
        exchange.mesh.worker.step_or_park(None);
    }
}

fn run_rounds<O: 'static>(
    shard: &mut Shard<O>,
    exchange: &mut BatchExchange,
    mut clock: Clock,
    naming: &Naming,
    send_to_server: &dyn Fn(&ToServer),
) {
    let mut batches = vec![Batch::default(); exchange.mesh.worker.peers()];
    loop {
        let report = shard.run_round(clock.plan(), &mut batches);
        let summary = report.summary();
        send_to_server(&ToServer::Round(Box::new(report)));
        let mut merged = exchange.swap(&summary, &mut batches);
        merged.check_lockstep(naming);
        if clock.advance(&merged).is_break() {
            return;
        }
    }
}
