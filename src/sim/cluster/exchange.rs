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
use crate::sim::engine::round::RoundReport;
use crate::sim::network::batch::{Batch, Piece};

/// What one shard sends another after a round.
#[derive(Clone, Serialize, Deserialize)]
struct Parcel {
    round: u64,
    from: usize,
    to: usize,
    piece: Piece,
    /// With the last piece: enough of the sender's report for all to choose the same next round.
    summary: Option<RoundReport>,
}

pub(super) struct Link {
    pub mesh: Mesh,
    input: InputHandleVec<u64, Parcel>,
    probe: ProbeHandle<u64>,
    arrived: Rc<RefCell<Vec<Parcel>>>,
    bin_bits: u32,
}

impl Link {
    pub fn over(mut mesh: Mesh, bin_bits: u32) -> Self {
        let (mut input, probe) = (InputHandleVec::new(), ProbeHandle::new());
        let arrived = Rc::<RefCell<Vec<Parcel>>>::default();
        let sink = arrived.clone();
        mesh.worker.dataflow(|scope| {
            let parcels = scope.input_from(&mut input).exchange(|parcel: &Parcel| parcel.to as u64);
            let taken = parcels.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
                Pipeline,
                "collect",
                |_, _| {
                    move |input, _| input.for_each(|_, parcels| sink.borrow_mut().append(parcels))
                },
            );
            taken.probe_with(&probe);
        });
        Self { mesh, input, probe, arrived, bin_bits }
    }

    /// Swaps batches with every other shard, and returns the summary of them all.
    pub fn exchange(&mut self, own: &RoundReport, batches: &mut [Batch]) -> RoundReport {
        let (round, from) = (own.round, self.mesh.worker.index());
        let mut summaries = vec![RoundReport::default(); batches.len()];
        summaries[from] = own.clone();
        for (to, batch) in batches.iter_mut().enumerate().filter(|(to, _)| *to != from) {
            let last = batch.split(|piece| {
                self.input.send(Parcel { round, from, to, piece, summary: None });
                self.input.flush();
                self.mesh.worker.step();
            });
            self.input.send(Parcel { round, from, to, piece: last, summary: Some(own.clone()) });
        }
        self.input.advance_to(round + 1);
        self.mesh.worker.step_or_park_while(None, || {
            // A quicker shard's parcels for the next round may be here already.
            for parcel in self.arrived.borrow_mut().extract_if(.., |parcel| parcel.round == round) {
                batches[parcel.from].absorb(parcel.piece, self.bin_bits);
                summaries[parcel.from] = parcel.summary.unwrap_or_default();
            }
            self.probe.less_than(&(round + 1))
        });
        let mut merged = RoundReport::default();
        summaries.into_iter().for_each(|summary| merged.merge(summary));
        merged
    }
}
