//! Adding up the cost of a run from the counts of each round.

use std::borrow::Cow;

use super::buckets::Buckets;
use super::meter::{FIRST_PHASE, RoundCost};
use super::{MachineCost, PhaseCost, RoundBucket, Statistics};
use crate::sim::Settings;

pub(in crate::sim) struct Ledger {
    pub statistics: Statistics,
    buckets: Buckets,
    /// The phase that the next round belongs to, if nothing is sent in it.
    current_phase: Cow<'static, str>,
    /// The index in the statistics of the [busiest phase](Self::busiest_phase).
    busiest_phase: Option<usize>,
    longest_delay: Option<u32>,
}

impl Ledger {
    pub fn new(settings: &Settings) -> Self {
        let statistics = Statistics {
            rounds_to_halt: Some(0),
            lost_messages: (settings.faults.loss > 0.0).then_some(0),
            bandwidth_bits: settings.largest_message_bits(),
            k_machine: settings.machines.map(|machines| MachineCost { machines, ..<_>::default() }),
            ..Statistics::default()
        };
        Self {
            statistics,
            buckets: Buckets::default(),
            current_phase: FIRST_PHASE.into(),
            busiest_phase: None,
            longest_delay: settings.delay.map(|delay| delay.max),
        }
    }

    /// Adds a round that has run, and the silent rounds that were skipped before it.
    pub fn record(&mut self, round: u64, cost: &mut RoundCost) {
        // A silent round counts only once a later one runs, since nodes that just return take no round.
        self.elapse_until(round.saturating_sub(1));
        if cost.traffic.is_empty() {
            let growing = cost.growth.iter().filter(|growth| growth.nodes > 0);
            if let Some(most) = growing.max_by_key(|growth| (growth.nodes, &growth.phase)) {
                self.current_phase = most.phase.clone();
            }
        } else {
            self.record_totals(round, cost);
            self.record_phases(round, cost);
            self.elapse_until(round);
        }
    }

    /// The phase that sent the most in the last round in which anything was sent.
    #[inline]
    pub fn busiest_phase(&self) -> Option<&str> {
        self.busiest_phase.map(|index| self.statistics.phases[index].name.as_str())
    }

    /// The totals, and the traffic over time.
    pub fn finish(mut self) -> (Statistics, Vec<RoundBucket>) {
        let rounds = self.statistics.rounds_to_halt.unwrap_or(0) as f64;
        self.statistics.time = self.longest_delay.map(|longest| rounds / f64::from(longest));
        let buckets = self.buckets.finish(&self.statistics);
        (self.statistics, buckets)
    }

    /// Counts the rounds up to `last` that are not yet counted, for the current phase.
    fn elapse_until(&mut self, last: u64) {
        let counted = self.statistics.rounds_to_halt.unwrap_or(0);
        if last > counted {
            let index = find_or_add(&mut self.statistics.phases, &self.current_phase);
            *self.statistics.phases[index].elapsed_rounds.get_or_insert(0) += last - counted;
            self.statistics.rounds_to_halt = Some(last);
        }
    }

    fn record_totals(&mut self, round: u64, cost: &mut RoundCost) {
        let totals = &mut self.statistics;
        if let Some(k_machine) = &mut totals.k_machine {
            let silent_rounds = round - totals.rounds - 1;
            let load = cost.machine_traffic.heaviest_load();
            k_machine.rounds += silent_rounds + load.div_ceil(totals.bandwidth_bits.into()).max(1);
            k_machine.messages += cost.machine_traffic.messages;
        }
        if let Some(lost) = &mut totals.lost_messages {
            *lost += cost.lost_messages;
        }
        totals.rounds = round;
        totals.max_message_bits = totals.max_message_bits.max(cost.max_message_bits);
    }

    /// Adds each phase's messages and bits, and makes the phase that sent the most the current one.
    fn record_phases(&mut self, round: u64, cost: &mut RoundCost) {
        let (totals, bucket) = (&mut self.statistics, self.buckets.at(round));
        // Shards list the phases in different orders, and the statistics must not depend on the shards.
        cost.traffic.sort_by(|a, b| a.phase.cmp(&b.phase));
        let mut most_messages = 0;
        for traffic in &cost.traffic {
            let index = find_or_add(&mut totals.phases, &traffic.phase);
            let phase = &mut totals.phases[index];
            phase.rounds += 1;
            phase.messages += traffic.messages;
            phase.bits += traffic.bits;
            totals.messages += traffic.messages;
            totals.bits += traffic.bits;
            bucket.add_messages(index, traffic.messages);
            bucket.bits += traffic.bits;
            // Of two phases that sent equally many, the one that began later wins.
            if (traffic.messages, Some(index)) > (most_messages, self.busiest_phase) {
                most_messages = traffic.messages;
                self.busiest_phase = Some(index);
                self.current_phase = traffic.phase.clone();
            }
        }
    }
}

/// The index of the phase called `name`, which is added if it is new.
fn find_or_add(phases: &mut Vec<PhaseCost>, name: &str) -> usize {
    phases.iter().position(|phase| phase.name == name).unwrap_or_else(|| {
        phases.push(PhaseCost { name: name.to_owned(), elapsed_rounds: Some(0), ..<_>::default() });
        phases.len() - 1
    })
}
