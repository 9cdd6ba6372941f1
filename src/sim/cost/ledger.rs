//! Adding up the cost of a run from what each round reports.

use std::borrow::Cow;

use crate::sim::cost::statistics::{MachineCost, PhaseCost, RoundBucket, Statistics};
use crate::sim::engine::round::{FIRST_PHASE, RoundReport};
use crate::sim::trace::messages::Formats;
use crate::sim::{SentMessage, Settings, StateChange};

impl RoundBucket {
    fn add(&mut self, phase: usize, messages: u64) {
        if self.phase_messages.len() <= phase {
            self.phase_messages.resize(phase + 1, 0);
        }
        self.phase_messages[phase] += messages;
        self.messages += messages;
    }
}

const MAX_BUCKETS: u64 = 2000;

pub(in crate::sim) struct Ledger {
    pub statistics: Statistics,
    pub trace: Vec<SentMessage>,
    pub states: Vec<StateChange>,
    trace_limit: usize,
    /// What may still be recorded.
    trace_room: usize,
    state_room: usize,
    formats: Formats,
    buckets: Vec<RoundBucket>,
    /// Each bucket holds 2^`bucket_bits` rounds.
    bucket_bits: u32,
    /// The phase that the next round goes to, if it is silent.
    current_phase: Cow<'static, str>,
}

impl Ledger {
    pub fn new(settings: &Settings) -> Self {
        let statistics = Statistics {
            rounds_to_halt: Some(0),
            lost_messages: (settings.faults.loss > 0.0).then_some(0),
            bandwidth_bits: settings.bandwidth_bits,
            k_machine: settings.machines.map(|machines| MachineCost { machines, ..<_>::default() }),
            ..Statistics::default()
        };
        Self {
            statistics,
            trace: Vec::new(),
            states: Vec::new(),
            trace_limit: settings.trace_limit,
            trace_room: settings.trace_limit,
            state_room: settings.state_limit,
            formats: Formats::default(),
            buckets: Vec::new(),
            bucket_bits: 0,
            current_phase: FIRST_PHASE.into(),
        }
    }

    /// Books a round, and returns the place among the phases of its busiest one.
    pub fn record(&mut self, report: &mut RoundReport) -> Option<usize> {
        if !report.states.is_empty() {
            self.record_states(&report.states);
        }
        // A silent round counts only once a later one runs: in the last, nodes just return.
        self.elapse_until(report.round.saturating_sub(1));
        if report.traffic.is_empty() {
            self.follow_arrivals(report);
            return None;
        }
        let busiest = self.record_traffic(report);
        self.record_trace(report);
        self.elapse_until(report.round);
        Some(busiest)
    }

    /// Books the rounds up to `last` to the current phase.
    fn elapse_until(&mut self, last: u64) {
        let booked = self.statistics.rounds_to_halt.unwrap_or(0);
        if last > booked {
            let place = place_of(&mut self.statistics.phases, &self.current_phase);
            *self.statistics.phases[place].elapsed_rounds.get_or_insert(0) += last - booked;
            self.statistics.rounds_to_halt = Some(last);
        }
    }

    fn follow_arrivals(&mut self, report: &RoundReport) {
        let growing = report.arrivals.iter().filter(|arrival| arrival.nodes > 0);
        if let Some(most) = growing.max_by_key(|arrival| (arrival.nodes, &arrival.phase)) {
            self.current_phase = most.phase.clone();
        }
    }

    fn record_traffic(&mut self, report: &mut RoundReport) -> usize {
        let bucket = self.bucket_for(report.round);
        let totals = &mut self.statistics;
        if let Some(cost) = &mut totals.k_machine {
            let silent_rounds = report.round - totals.rounds - 1;
            let load = report.crossings.heaviest_load();
            cost.rounds += silent_rounds + load.div_ceil(totals.bandwidth_bits.into()).max(1);
            cost.messages += report.crossings.messages;
        }
        if let Some(lost) = &mut totals.lost_messages {
            *lost += report.lost_messages;
        }
        totals.rounds = report.round;
        totals.max_message_bits = totals.max_message_bits.max(report.max_message_bits);

        // Shards meet phases in different orders.
        report.traffic.sort_by(|a, b| a.phase.cmp(&b.phase));
        let mut busiest = (0, 0);
        for traffic in &report.traffic {
            let index = place_of(&mut totals.phases, &traffic.phase);
            let phase = &mut totals.phases[index];
            phase.rounds += 1;
            phase.messages += traffic.messages;
            phase.bits += traffic.bits;
            totals.messages += traffic.messages;
            totals.bits += traffic.bits;
            self.buckets[bucket].add(index, traffic.messages);
            self.buckets[bucket].bits += traffic.bits;
            if (traffic.messages, index) > busiest {
                busiest = (traffic.messages, index);
                self.current_phase = traffic.phase.clone();
            }
        }
        busiest.1
    }

    fn record_trace(&mut self, report: &mut RoundReport) {
        if self.trace_limit > 0 {
            let mut recorded = std::mem::take(&mut report.trace);
            recorded.truncate(self.trace_room);
            self.trace_room -= recorded.len();
            recorded.iter_mut().for_each(|sent| self.formats.share(sent));
            // A round's messages can be the whole trace, which is not worth a second copy.
            if self.trace.is_empty() {
                self.trace = recorded;
            } else {
                self.trace.append(&mut recorded);
            }
            self.statistics.trace_truncated = self.statistics.messages > self.trace_limit as u64;
        }
    }

    /// A node's changes in one round are kept or left out together, since half would be no state.
    fn record_states(&mut self, changes: &[StateChange]) {
        for turn in changes.chunk_by(StateChange::is_same_turn) {
            self.statistics.states_truncated |= turn.len() > self.state_room;
            if self.statistics.states_truncated {
                return;
            }
            self.state_room -= turn.len();
            self.states.extend_from_slice(turn);
        }
    }

    /// Finds the round's bucket, first joining neighbours in pairs until there is room for it.
    fn bucket_for(&mut self, round: u64) -> usize {
        while (round - 1) >> self.bucket_bits >= MAX_BUCKETS {
            self.bucket_bits += 1;
            let join = |pair: &[RoundBucket]| {
                let mut joined = RoundBucket::default();
                for bucket in pair {
                    joined.bits += bucket.bits;
                    for (phase, &messages) in bucket.phase_messages.iter().enumerate() {
                        joined.add(phase, messages);
                    }
                }
                joined
            };
            self.buckets = self.buckets.chunks(2).map(join).collect();
        }
        let index = ((round - 1) >> self.bucket_bits) as usize;
        if self.buckets.len() <= index {
            self.buckets.resize_with(index + 1, RoundBucket::default);
        }
        index
    }

    pub fn take_buckets(&mut self) -> Vec<RoundBucket> {
        let mut buckets = std::mem::take(&mut self.buckets);
        for (bucket, index) in buckets.iter_mut().zip(0u64..) {
            bucket.first_round = (index << self.bucket_bits) + 1;
            bucket.last_round = ((index + 1) << self.bucket_bits).min(self.statistics.rounds);
            bucket.phase_messages.resize(self.statistics.phases.len(), 0);
        }
        buckets
    }
}

/// A phase that is new is added.
fn place_of(phases: &mut Vec<PhaseCost>, name: &str) -> usize {
    phases.iter().position(|phase| phase.name == name).unwrap_or_else(|| {
        phases.push(PhaseCost { name: name.to_owned(), elapsed_rounds: Some(0), ..<_>::default() });
        phases.len() - 1
    })
}
