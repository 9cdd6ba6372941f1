//! The process that runs one shard of one job. It talks to the server over its standard streams.

use std::cell::RefCell;
use std::io::{self, BufWriter, Stdout, Write};
use std::net::{IpAddr, TcpListener};
use std::rc::Rc;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use serde::{Deserialize, Serialize};
use timely::dataflow::operators::{Exchange, Input, Operator, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};

use super::mesh::Mesh;
use super::wire::{self, Assignment, HEARTBEAT, Portable, SILENCE, ToChild, ToServer};
use crate::interrupt::Interrupt;
use crate::sim::batch::{Batch, FlatBatch};
use crate::sim::round::{Clock, RoundReport};
use crate::sim::shard::{Blueprint, Shard};
use crate::sim::{NodeId, Program};

#[derive(Clone)]
struct Uplink(Arc<Mutex<BufWriter<Stdout>>>);

impl Uplink {
    /// Reports wait in the buffer for the next heartbeat, so a quiet round costs no system call.
    fn send(&self, message: &ToServer) {
        let mut out = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let may_wait = matches!(message, ToServer::Round(_));
        if wire::write(&mut *out, message)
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
        while let Ok(message) = wire::read(&mut server, u64::MAX) {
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
        let (program, inputs): (P, Vec<(NodeId, <P as Program>::Input)>) = wire::decode(&program)?;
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
        link.run_rounds(clock, &uplink, |plan, batches| shard.run_round(plan, batches));
        let remains = wire::encode(&shard.finish())?;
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

/// What one shard sends another after a round.
#[derive(Clone, Serialize, Deserialize)]
struct Parcel {
    round: u64,
    from: usize,
    to: usize,
    /// Enough of its report for every shard to choose the same next round.
    summary: RoundReport,
    batch: FlatBatch,
}

struct Link {
    mesh: Mesh,
    input: InputHandleVec<u64, Parcel>,
    probe: ProbeHandle<u64>,
    arrived: Rc<RefCell<Vec<Parcel>>>,
    bin_bits: u32,
}

impl Link {
    fn over(mut mesh: Mesh, bin_bits: u32) -> Self {
        let (mut input, probe, arrived) =
            (InputHandleVec::new(), ProbeHandle::new(), Rc::<RefCell<Vec<Parcel>>>::default());
        let sink = arrived.clone();
        mesh.worker.dataflow(|scope| {
            let parcels = scope.input_from(&mut input).exchange(|parcel: &Parcel| parcel.to as u64);
            let taken = parcels
                .unary::<timely::container::CapacityContainerBuilder<Vec<()>>, _, _, _>(
                    timely::dataflow::channels::pact::Pipeline,
                    "collect",
                    |_, _| {
                        move |input, _| {
                            input.for_each(|_, parcels| sink.borrow_mut().append(parcels))
                        }
                    },
                );
            taken.probe_with(&probe);
        });
        Self { mesh, input, probe, arrived, bin_bits }
    }

    fn run_rounds(
        &mut self,
        mut clock: Clock,
        uplink: &Uplink,
        mut run_round: impl FnMut(crate::sim::round::RoundPlan, &mut Vec<Batch>) -> RoundReport,
    ) {
        let mut batches = vec![Batch::default(); self.mesh.worker.peers()];
        loop {
            let report = run_round(clock.plan(), &mut batches);
            let summary = report.summary();
            uplink.send(&ToServer::Round(Box::new(report)));
            if clock.advance(&self.exchange(summary, &mut batches)) != Ok(true) {
                return;
            }
        }
    }

    /// Swaps batches with every other shard, and returns the summary of them all.
    fn exchange(&mut self, summary: RoundReport, batches: &mut [Batch]) -> RoundReport {
        let (round, from) = (summary.round, self.mesh.worker.index());
        for (to, batch) in batches.iter_mut().enumerate() {
            let batch =
                if to == from { FlatBatch::default() } else { std::mem::take(batch).flattened() };
            self.input.send(Parcel { round, from, to, summary: summary.clone(), batch });
        }
        self.input.advance_to(round + 1);
        self.mesh.worker.step_or_park_while(None, || self.probe.less_than(&(round + 1)));

        // A quicker shard's parcel for the next round may be here already.
        let mut parcels: Vec<Parcel> =
            self.arrived.borrow_mut().extract_if(.., |parcel| parcel.round == round).collect();
        parcels.sort_by_key(|parcel| parcel.from);
        let mut merged = RoundReport::default();
        for parcel in parcels {
            merged.merge(parcel.summary);
            if parcel.from != from {
                batches[parcel.from] = parcel.batch.binned(self.bin_bits);
            }
        }
        merged
    }
}
