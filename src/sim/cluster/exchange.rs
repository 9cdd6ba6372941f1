//! The dataflow that carries batches between shards. A round is a timestamp, so timely's progress
//! tracking is the barrier.

use std::cell::RefCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::{Exchange, Input, Operator, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};

use super::mesh::Mesh;
use crate::sim::engine::RoundReport;
use crate::sim::network::batch::{Batch, BatchPart};

/// What one shard sends another after a round.
#[derive(Clone, Serialize, Deserialize)]
struct Packet {
    round: u64,
    from: usize,
    to: usize,
    part: BatchPart,
    /// The last part of a batch comes with enough of the sender's report for all shards to choose the
    /// same next round.
    summary: Option<RoundReport>,
}

pub(super) struct BatchExchange {
    pub mesh: Mesh,
    input: InputHandleVec<u64, Packet>,
    probe: ProbeHandle<u64>,
    /// Packets that have come and are not yet in a batch.
    arrived: Rc<RefCell<Vec<Packet>>>,
    bin_bits: u32,
}

impl BatchExchange {
    pub fn over(mut mesh: Mesh, bin_bits: u32) -> Self {
        let (mut input, probe) = (InputHandleVec::new(), ProbeHandle::new());
        let arrived = Rc::<RefCell<Vec<Packet>>>::default();
        let sink = arrived.clone();
        mesh.worker.dataflow(|scope| {
            let packets = scope.input_from(&mut input).exchange(|packet: &Packet| packet.to as u64);
            let taken = packets.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
                Pipeline,
                "collect",
                |_, _| {
                    move |input, _| input.for_each(|_, packets| sink.borrow_mut().append(packets))
                },
            );
            taken.probe_with(&probe);
        });
        Self { mesh, input, probe, arrived, bin_bits }
    }

    /// Swaps batches with every other shard, and returns the summary of them all.
    pub fn swap(&mut self, own: &RoundReport, batches: &mut [Batch]) -> RoundReport {
        let (round, from) = (own.round, self.mesh.worker.index());
        let mut summaries = vec![RoundReport::default(); batches.len()];
        summaries[from] = own.clone();
        for (to, batch) in batches.iter_mut().enumerate().filter(|(to, _)| *to != from) {
            let last = batch.split(|part| {
                self.input.send(Packet { round, from, to, part, summary: None });
                self.input.flush();
                self.mesh.worker.step();
            });
            self.input.send(Packet { round, from, to, part: last, summary: Some(own.clone()) });
        }
        self.input.advance_to(round + 1);
        self.mesh.worker.step_or_park_while(None, || {
            // A quicker shard's packets for the next round may be here already.
            for packet in self.arrived.borrow_mut().extract_if(.., |packet| packet.round == round) {
                batches[packet.from].absorb(packet.part, self.bin_bits);
                summaries[packet.from] = packet.summary.unwrap_or_default();
            }
            self.probe.less_than(&(round + 1))
        });
        let mut merged = RoundReport::default();
        summaries.into_iter().for_each(|summary| merged.merge(summary));
        merged
    }
}
