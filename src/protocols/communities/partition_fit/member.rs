//! One node's state, its own moves, and the epochs that it goes through.

use smallvec::SmallVec;

use super::model::{Community, Model, Survey, rough_log};
use crate::protocols::toolkit::{Keyed, Links, Tree};
use crate::sim::{ID, Node, Received, VOLUME, wire};

wire! {
    #[derive(Default)]
    struct Degrees { sum: u64 = VOLUME, largest: u64 = ID }

    /// A larger community nearby, and the edges to it. It lacks a node, and an edge has two ends.
    #[derive(PartialOrd, Ord)]
    pub(super) struct Rival {
        pub label: u32 = ID,
        pub size: u32 = ID,
        pub volume: u32 = VOLUME,
        pub edges: u64 = VOLUME - 1,
    }
}

impl Keyed for Rival {
    fn key(self) -> u64 {
        self.label.into()
    }

    fn combine(self, other: Self) -> Self {
        Self { edges: self.edges + other.edges, ..self }
    }
}

/// Scores closer than this are a tie, which keeps what is.
pub(super) const TIE: f64 = 1e-7;
const MAX_EPOCHS: u32 = 60;
const MAX_SWEEP_ROUNDS: u64 = 24;

pub(super) struct Member {
    /// The tree over the whole component.
    pub component: Tree,
    /// The tree of this node's community at the last regrouping. All of them keep the schedule of
    /// the tallest, so that the component stays in lockstep.
    pub tree: Tree,
    pub community: Community,
    /// Each neighbour's community, by port.
    pub around: Box<[Community]>,
    pub survey: Survey,
    /// Since the last regrouping: whether this node moved, and whether it or an edge inside its
    /// community came or went.
    pub has_moved: bool,
    pub is_disturbed: bool,
    /// The nodes that moved in the last epoch.
    pub movers: u64,
    /// Edge ends inside this node's community at the last regrouping.
    pub inside: u32,
    /// At a leader: the larger communities nearby with the edges to each. Everyone knows whether
    /// it is current.
    pub rivals: Option<Box<[Rival]>>,
}

impl Member {
    pub async fn start(node: &mut Node) -> Self {
        node.phase("elect");
        let component = Tree::elect(node, &Links::all()).await;
        let degree = node.degree() as u64;
        let combine = |a: Degrees, b: Degrees| Degrees {
            sum: a.sum + b.sum,
            largest: a.largest.max(b.largest),
        };
        let totals =
            component.reduce(node, Some(Degrees { sum: degree, largest: degree }), combine);
        let Degrees { sum: volume, largest: largest_volume } = totals.await.unwrap_or_default();
        let community = Community { label: node.id(), size: 1, volume: degree as u32 };
        Self {
            component,
            tree: Tree::alone(node.id()),
            community,
            around: vec![community; node.degree()].into(),
            survey: Survey { volume, largest_volume, ..Survey::default() },
            has_moved: false,
            is_disturbed: false,
            movers: 0,
            inside: 0,
            rivals: None,
        }
    }

    /// Leaves this node alone if `is_leaving`, on which its whole community must agree.
    pub async fn dissolve(&mut self, node: &mut Node, is_leaving: bool) {
        node.phase("move");
        if is_leaving {
            self.tree.dissolve(node.id());
            self.adopt(node, Community { label: node.id(), size: 1, volume: node.degree() as u32 });
        }
        node.next_round().await;
        self.listen(node);
        (self.movers, self.rivals) = (u64::MAX, None);
    }

    /// Returns whether any community was too loose.
    pub async fn regrow_loose_communities(&mut self, node: &mut Node) -> bool {
        node.phase("regroup");
        let is_loose = self.survey.is_too_loose(self.inside, self.community.volume);
        if !self.component.any(node, is_loose && self.tree.is_root()).await {
            return false;
        }
        self.dissolve(node, is_loose).await;
        // Erring on the small side is safe, since merges follow.
        self.sweep(node, self.survey.fit().sharpened().gregarious(), MAX_SWEEP_ROUNDS).await;
        self.regroup(node).await;
        true
    }

    /// Runs epochs until no communities merge and the moves bring next to nothing.
    pub async fn settle(&mut self, node: &mut Node, model: impl Fn(&Survey) -> Model) {
        self.run_epochs(node, model, true).await;
    }

    /// The same, without merges.
    pub async fn polish(&mut self, node: &mut Node, model: impl Fn(&Survey) -> Model) {
        self.run_epochs(node, model, false).await;
    }

    async fn run_epochs(
        &mut self,
        node: &mut Node,
        model: impl Fn(&Survey) -> Model,
        may_merge: bool,
    ) {
        let (nodes, mut idle_epochs) = (u64::from(self.component.size()), 0);
        for _ in 0..MAX_EPOCHS {
            let model = model(&self.survey);
            let before = if self.movers == u64::MAX { f64::MIN } else { model.score(&self.survey) };
            // While nodes are still on the move, merging would fix in place what they would mend.
            let is_restless = self.movers > nodes / 4 && idle_epochs == 0;
            let has_merged = may_merge && !is_restless && self.merge(node, model).await;
            self.sweep_and_regroup(node, model).await;
            let gain = model.score(&self.survey) - before;
            idle_epochs = if gain > 1e-4 * self.survey.volume as f64 { 0 } else { idle_epochs + 1 };
            let is_still =
                !is_restless && !has_merged && (self.movers <= nodes / 1000 || idle_epochs > 0);
            if is_still || idle_epochs > 3 {
                break;
            }
        }
    }

    pub async fn sweep_and_regroup(&mut self, node: &mut Node, model: Model) {
        // Volumes go stale during a sweep. That is harmless only while even the largest community
        // is too small to be crowded, and it can about double in two rounds.
        let headroom = 1.0 / (4.0 * model.crowding * self.survey.largest_volume as f64);
        self.sweep(node, model, ((2.0 * libm::log2(headroom)) as u64).clamp(4, MAX_SWEEP_ROUNDS))
            .await;
        self.regroup(node).await;
    }

    /// Nodes move for some rounds, each with probability ½ a round so that neighbours seldom move
    /// at once. A node with nothing new to consider sleeps.
    async fn sweep(&mut self, node: &mut Node, model: Model, rounds: u64) {
        node.phase("move");
        let end = node.round() + rounds;
        let mut has_news = true;
        while node.round() < end {
            if has_news && node.random().bits(1) == 1 {
                has_news = false;
                if let Some(community) = self.better_community(node, model) {
                    self.adopt(node, community);
                    self.has_moved = true;
                }
            }
            match has_news {
                true => node.next_round().await,
                false => node.next_message_or(end).await,
            }
            has_news |= self.listen(node);
        }
    }

    fn better_community(&self, node: &Node, model: Model) -> Option<Community> {
        let (own, degree) = (self.community, self.around.len() as u32);
        let links = self.around.iter().filter(|other| other.label == own.label).count() as u32;
        let rest =
            Community { size: own.size - 1, volume: own.volume.saturating_sub(degree), ..own };
        let mut best = (model.appeal(links, degree, rest) + TIE, None);
        let most_pull = model.size_weight * rough_log(self.component.size());
        if best.0 >= f64::from(degree - links) + most_pull {
            return None;
        }
        // A leader's id is its community's label, so only others can leave to be alone.
        if best.0 < 0.0 && !self.tree.is_root() && own.label != node.id() {
            best = (0.0, Some(Community { label: node.id(), size: 0, volume: 0 }));
        }
        let mut others: SmallVec<[u64; 64]> = SmallVec::new();
        let ports = (0..).zip(&self.around).filter(|(_, other)| other.label != own.label);
        others.extend(ports.map(|(port, other): (u64, _)| u64::from(other.label) << 32 | port));
        others.sort_unstable();
        let salt = node.random().bits(32) as u32 | 1;
        for run in others.chunk_by(|a, b| a >> 32 == b >> 32) {
            if run.len() as f64 + most_pull <= best.0 {
                continue;
            }
            // Estimates grow as news of a community spreads, so the largest is the latest.
            let reports = run.iter().map(|&entry| self.around[entry as u32 as usize]);
            let other = reports.max_by_key(|other| other.volume)?;
            let tie_breaker =
                f64::from(other.label.wrapping_mul(salt)) * (TIE / 2.0 / f64::from(u32::MAX));
            let appeal = model.appeal(run.len() as u32, degree, other) + tie_breaker;
            if appeal > best.0 {
                best = (appeal, Some(other));
            }
        }
        best.1.map(|other| self.joined(other, Community { size: 1, volume: degree, ..own }))
    }

    /// `host` with `guest` in it. Estimates can count a node twice, so they are capped.
    pub fn joined(&self, host: Community, guest: Community) -> Community {
        let volume =
            (u64::from(host.volume) + u64::from(guest.volume)).min(self.survey.volume) as u32;
        Community {
            label: host.label,
            size: (host.size + guest.size).min(self.component.size()),
            volume,
        }
    }

    pub fn adopt(&mut self, node: &Node, community: Community) {
        (self.community, self.is_disturbed) = (community, true);
        self.announce(node);
    }

    pub fn announce(&self, node: &Node) {
        node.tell_all(self.community);
        node.show_node("label", self.community.label);
    }

    /// Takes in the neighbours' announcements, and returns whether there were any.
    pub fn listen(&mut self, node: &Node) -> bool {
        let own = self.community.label;
        let hear = |_, mut message: Received| {
            let theirs: Community = message.read();
            let known = &mut self.around[message.port()];
            self.is_disturbed |= (known.label == own) != (theirs.label == own);
            *known = theirs;
            true
        };
        node.inbox().iter().fold(false, hear)
    }
}
