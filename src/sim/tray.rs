//! Where a running node leaves what it does, for the engine to collect when it waits.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::agenda::Page;
use super::calendar::Calendar;
use super::message::FormatId;
use super::posting::{PhaseChange, Posting};
use super::roll_call::RollCall;
use super::round::FIRST_PHASE;
use super::shown::Showcase;
use super::trace::Formats;
use super::wait::Wait;
use super::{Error, NodeId, Settings};

/// Each skipped sleep may leave a turn in the agenda, so this bounds the memory that a node takes there.
const MOST_SKIPS: u32 = 16;

pub(super) struct Tray {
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
    pub agenda: Calendar<Page>,
    early: Option<Early>,
}

/// The later round that the running node has [run ahead](super::ahead) to.
#[derive(Clone, Copy)]
struct Early {
    round: u64,
    /// Those before it belong to the real round.
    first_posting: usize,
    /// The sleeps that it has skipped since it woke.
    skips: u32,
}

pub(super) struct Phase {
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
            agenda: Calendar::default(),
            early: None,
        }
    }

    #[cold]
    pub fn note_format(&mut self, receiver: NodeId, format: FormatId) {
        self.formats_by_receiver.insert(receiver, format);
    }

    /// Moves a node out of the phase at index `from`, and returns the new phase's index.
    pub fn change_phase(&mut self, from: u16, name: Cow<'static, str>) -> u16 {
        let to = self.phase_index(name);
        match self.early {
            _ if to == from => {}
            Some(early) => self.agenda.at(early.round).phase_changes.push(PhaseChange { from, to }),
            None => self.book(PhaseChange { from, to }),
        }
        to
    }

    fn book(&mut self, change: PhaseChange) {
        self.phases[usize::from(change.from)].arrivals -= 1;
        self.phases[usize::from(change.to)].arrivals += 1;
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

impl Tray {
    #[inline(always)]
    pub fn is_ahead(&self) -> bool {
        self.early.is_some()
    }

    /// Books what the running node does from now on to a later round, unless it is far enough ahead.
    #[inline]
    pub fn run_ahead(&mut self, node: NodeId, round: u64) -> bool {
        let skips = self.early.map_or(0, |early| early.skips);
        if skips == MOST_SKIPS {
            return false;
        }
        self.end_early_turn(node, Wait::NEVER);
        self.early = Some(Early { round, first_posting: self.postings.len(), skips: skips + 1 });
        true
    }

    /// If the running node is ahead, moves what it has done in that round to the agenda.
    #[inline]
    pub fn end_early_turn(&mut self, node: NodeId, wait: Wait) {
        let Some(Early { round, first_posting, .. }) = self.early.take() else { return };
        let postings = &self.postings[first_posting..];
        if !postings.is_empty() || wait.or_message() {
            self.agenda.at(round).add_turn(node, wait.or_message(), postings, &self.spill);
            self.postings.truncate(first_posting);
        }
        if self.postings.is_empty() {
            self.spill.clear();
        }
    }

    /// What was done early for `round`, which has come.
    pub fn open_agenda(&mut self, round: u64) -> Option<Page> {
        let mut page = self.agenda.turn_to(round)?;
        page.put_in_order();
        page.phase_changes.iter().for_each(|&change| self.book(change));
        Some(page)
    }
}
