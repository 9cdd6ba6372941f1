//! The node program behind [`GatherFit`], with all that the root can be asked beyond a partition.

use serde::{Deserialize, Serialize};

use super::entry::{EntryWidths, OwnEdges, history_of, network_of, renumbered};
use super::layout::{self, Columns, Labels};
use super::upcast::{self, Gathered};
use super::weights::WeightCode;
use super::{GatherFit, LEVELS, Membership, downcast, wave};
use crate::protocols::communities::ComponentChoice;
use crate::protocols::toolkit::{Tree, longest};
use crate::sim::{Meeting, Node, Pooling, Program, Scale, bits_for};
use crate::solvers::communities::{Fit, Goal, History, PeriodLabels, TICKS_PER_SLICE};
use crate::solvers::{self, Meter, Stopped, Workers};

/// A confidence travels as a whole number of these parts.
pub(crate) const CONFIDENCE_PARTS: u16 = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ExtendedFit {
    pub objective: GatherFit,
    /// The number of searches to compare.
    pub repeats: Option<u32>,
    pub periods: Option<PeriodSearch>,
}

/// How the root makes periods of the ticks in which pairs met.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum PeriodSearch {
    /// It looks for changes, in a trace of at most so many slices.
    Changes { slices: u16, pooling: Pooling },
    /// Each tick is a period. The list has each one's m.
    EachTick { edges: Vec<u64> },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FitInput {
    /// The number of communities that this node's component is to have.
    pub count: Option<u32>,
    /// For periods: when it met its neighbours, by neighbour and then by tick.
    pub meetings: Vec<Meeting>,
}

/// What a node learns from [`ExtendedFit`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub membership: Membership,
    /// With repeats, in [`CONFIDENCE_PARTS`].
    pub confidence: Option<u16>,
    /// Its community in each of its component's periods, counted from 1; or 0 if it met nobody. The list is
    /// empty if the answer holds at all times.
    pub by_period: Vec<u32>,
    pub at_root: Option<Box<RootFindings>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RootFindings {
    /// With repeats: the mean adjusted Rand index of two.
    pub stability: Option<f64>,
    /// The first tick of each period.
    pub period_starts: Vec<u16>,
}

impl PeriodSearch {
    pub const TICKS_PER_SLICE: usize = TICKS_PER_SLICE;

    /// An entry counts ticks from 1.
    fn tick_bits(&self) -> u32 {
        bits_for(match self {
            Self::Changes { slices, .. } => u64::from(*slices) * TICKS_PER_SLICE as u64,
            Self::EachTick { edges } => edges.len() as u64,
        })
    }
}

impl Program for ExtendedFit {
    type Input = FitInput;
    type Output = Findings;

    async fn run(&self, node: &mut Node, FitInput { count, meetings }: FitInput) -> Findings {
        if node.degree() == 0 {
            node.show("label", 0u32);
            return self.of_isolated(node);
        }

        node.phase("elect");
        let component = Tree::elect_staggered(node).await;
        let root = wave::find_hub(node, &component).await;
        let code = WeightCode::agree(node, &component, &meetings).await;
        drop(component);
        let widths = self.entry_widths(code.bits());
        let (tree, own_list) = wave::flood(node, root, OwnEdges { code, widths, meetings }).await;
        node.show_node("parent", tree.parent());

        node.phase("upcast");
        let gathered = upcast::upcast(node, &tree, own_list, widths).await;

        node.phase("downcast");
        let (labels, choice, at_root) = match tree.parent() {
            Some(parent) => (
                downcast::receive(node, parent, gathered.subtrees, self.has_extras()).await,
                None,
                None,
            ),
            // Boxed, so that the other nodes need no room for the root's work.
            None => {
                let (labels, choice, found) =
                    Box::pin(self.search_and_send(node, gathered, code, count)).await;
                (labels, Some(choice), Some(found))
            }
        };
        let Labels { answer: community, standard: levels, extras: mut by_period } = labels;
        node.show("label", community);
        let confidence = self.repeats.and_then(|_| by_period.pop()).map(|parts| parts as u16);
        let resolution = choice.map(|choice| choice.resolution);
        let membership = Membership { root, community, levels, resolution, choice };
        Findings { membership, confidence, by_period, at_root }
    }
}

impl ExtendedFit {
    pub fn plain(objective: GatherFit) -> Self {
        Self { objective, repeats: None, periods: None }
    }

    pub fn bits_needed(&self, scale: Scale) -> u32 {
        let confidence_bits = self.repeats.map_or(0, |_| bits_for(CONFIDENCE_PARTS.into()));
        let widest_extra = self.has_extras().then(|| scale.count_bits().max(confidence_bits));
        longest([
            wave::bits_needed(scale),
            WeightCode::bits_needed(scale),
            upcast::bits_needed(scale, self.entry_widths(WeightCode::LONGEST)),
            layout::bits_needed(scale, widest_extra),
        ])
    }

    /// Whether a node may be sent more than its levels: a label for each period, and then its confidence.
    fn has_extras(&self) -> bool {
        self.repeats.is_some() || self.periods.is_some()
    }

    fn entry_widths(&self, weight: u32) -> EntryWidths {
        EntryWidths { weight, tick: self.periods.as_ref().map_or(0, PeriodSearch::tick_bits) }
    }

    fn of_isolated(&self, node: &Node) -> Findings {
        let membership = Membership {
            root: node.id(),
            community: 0,
            levels: [0; LEVELS],
            resolution: None,
            choice: None,
        };
        let confidence = self.repeats.map(|_| CONFIDENCE_PARTS);
        Findings { membership, confidence, by_period: Vec::new(), at_root: None }
    }

    /// The root's part after the upcast.
    async fn search_and_send(
        &self,
        node: &mut Node,
        gathered: Gathered,
        code: WeightCode,
        count: Option<u32>,
    ) -> (Labels, ComponentChoice, Box<RootFindings>) {
        let Gathered { entries, subtrees } = gathered;
        let widths = self.entry_widths(code.bits());
        let goal = Goal { resolution: self.objective.resolution(), count, repeats: self.repeats };
        let (fit, periods) = solvers::run(node, |Meter { node, .. }| {
            let entries = renumbered(entries, widths, node.scale());
            let history = self.periods.as_ref().map(|search| (search, history_of(&entries, code)));
            let network = network_of(entries, code);
            let fit =
                goal.search(&network, node.scale().edges, node.random(), Workers::of(node))?;
            drop(network);
            let Some((search, history)) = history else { return Ok((fit, Vec::new())) };
            let mut periods = search.run(node, &history, goal.resolution)?;
            if periods.is_empty() {
                // The answer would otherwise stand for the periods, and bring its count into them.
                periods.extend(fit.uncounted.as_ref().map(PeriodLabels::throughout));
            }
            Ok((fit, periods))
        })
        .await;

        let Fit { grounds, resolution, .. } = fit;
        let choice =
            ComponentChoice { grounds, resolution, nodes: fit.shown.labels().len() as u32 };
        let found = RootFindings {
            stability: fit.agreement.as_ref().map(|agreement| agreement.stability),
            period_starts: periods.iter().map(|period| period.start).collect(),
        };
        let confidences = fit.agreement.as_ref().map(|agreement| in_parts(&agreement.confidences));
        let extras = periods.iter().map(|period| &period.labels[..]).chain(confidences.as_deref());
        let columns = Columns::of(&fit, self.has_extras().then(|| extras.collect()));
        (downcast::send(node, subtrees, &columns).await, choice, Box::new(found))
    }
}

impl PeriodSearch {
    /// A count and repeats are for the whole trace's answer alone.
    fn run(
        &self,
        root: &Node,
        history: &History,
        resolution: Option<f64>,
    ) -> Result<Vec<PeriodLabels>, Stopped> {
        let (random, workers) = (root.random(), Workers::of(root));
        match self {
            Self::Changes { pooling, .. } => {
                history.find_periods(resolution, *pooling, random, workers)
            }
            Self::EachTick { edges } => history.each_tick(resolution, edges, random, workers),
        }
    }
}

fn in_parts(shares: &[f64]) -> Vec<u32> {
    shares.iter().map(|share| (share * f64::from(CONFIDENCE_PARTS)).round() as u32).collect()
}
