//! Where a running node leaves what it does, for the engine to collect when it waits.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::sim::engine::round::FIRST_PHASE;
use crate::sim::message::bits::FormatId;
use crate::sim::network::outgoing::Posting;
use crate::sim::node::lockstep::RollCall;
use crate::sim::trace::messages::Formats;
use crate::sim::trace::states::Showcase;
use crate::sim::{Error, NodeId, Settings};

pub(in crate::sim) struct Tray {
    /// The running node's messages, and the bits of the long ones.
    pub postings: Vec<Posting>,
    pub spill: Vec<u64>,
    pub published: Vec<(NodeId, u64)>,
    pub roll_call: RollCall,
    /// Why a node was stopped.
    pub interruption: Option<Error>,
    pub showcase: Showcase,
    pub formats: Formats,
    /// In a traced run, the formats of the running node's declared messages.
    pub formats_by_receiver: BTreeMap<NodeId, FormatId>,
    pub phases: Vec<Phase>,
}

pub(in crate::sim) struct Phase {
    pub name: Cow<'static, str>,
    pub messages: u64,
    pub bits: u64,
    /// In this round, less the nodes that left it.
    pub arrivals: i64,
}

impl Phase {
    fn new(name: Cow<'static, str>) -> Self {
        Self { name, messages: 0, bits: 0, arrivals: 0 }
    }
}

impl Tray {
    pub fn new(settings: &Settings) -> Self {
        Self {
            postings: Vec::new(),
            spill: Vec::new(),
            published: Vec::new(),
            roll_call: RollCall::default(),
            interruption: None,
            showcase: Showcase::new(settings.state_limit),
            formats: Formats::default(),
            formats_by_receiver: BTreeMap::new(),
            phases: vec![Phase::new(FIRST_PHASE.into())],
        }
    }

    #[cold]
    pub fn note_format(&mut self, receiver: NodeId, format: FormatId) {
        self.formats_by_receiver.insert(receiver, format);
    }

    /// Moves a node out of the phase at index `from`, and returns the new phase's index.
    pub fn change_phase(&mut self, from: u16, name: Cow<'static, str>) -> u16 {
        let to = self.phase_index(name);
        self.phases[usize::from(from)].arrivals -= 1;
        self.phases[usize::from(to)].arrivals += 1;
        to
    }

    fn phase_index(&mut self, name: Cow<'static, str>) -> u16 {
        let same_literal = self.phases.iter().position(|phase| std::ptr::eq(&*phase.name, &*name));
        let known = same_literal.or_else(|| self.phases.iter().position(|p| p.name == name));
        known.unwrap_or_else(|| {
            self.phases.push(Phase::new(name));
            self.phases.len() - 1
        }) as u16
    }
}
