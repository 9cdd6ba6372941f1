//! `dynamic-lpa`: label propagation in five phases, on a graph that changes.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::TWO_BLOCKS;
use crate::catalogue::algorithms::mean_degree;
use crate::catalogue::algorithms::steps::{
    MAX_SNAPSHOTS, Pace, Steps, Windowing, mixing_time, note_on_generator, snapshots_to_merge,
};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::protocols::communities::{DynamicLpa, Schedule, Tuning};
use crate::random::{Purpose, Random};
use crate::report::{Answer, Guarantee};
use crate::sim::Scale;

/// Where neither the job nor a generator gives q, it is n to this power: the hardest case that the paper tries.
const DEFAULT_Q_EXPONENT: f64 = -1.5;

const TOLD_SOURCES: &str =
    "The `sources` are drawn from the truth, one from each true community, at no cost.";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum ScheduleName {
    Default,
    Tuned,
    TwoSources,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Params {
    /// `default` needs no q; `tuned` takes exactly the paper's steps; `two-sources` starts from one
    /// source in each community.
    #[schema(inline, default = "default")]
    schedule: Option<ScheduleName>,
    /// For `two-sources`. By default one is drawn from each true community.
    #[schema(inline)]
    sources: Option<Vec<Label>>,
    /// The number of communities that the nodes expect. By default a generator's, or 2.
    #[schema(minimum = 1)]
    communities: Option<u32>,
    /// What the nodes are told of p. By default a generator's; otherwise they go by m.
    #[schema(minimum = 0, maximum = 1)]
    p: Option<f64>,
    /// What the nodes are told of q. By default a generator's, or n^−3/2. `default` is told none.
    #[schema(minimum = 0, maximum = 1)]
    q: Option<f64>,
    /// The paper's c, for `tuned` and `two-sources`: a phase has ⌊c·⌈log₂ n⌉⌋ steps. By default Table 1's for q.
    #[schema(minimum = 0, maximum = 100)]
    phase_length: Option<f64>,
    /// The expected number of elected sources, in multiples of log₂ n. By default 2 to 6, by the schedule.
    #[schema(minimum = 0, maximum = 1000)]
    source_rate: Option<f64>,
    /// Tell the nodes nothing of p: they measure how sparse the graph is.
    #[schema(default = false)]
    unknown_p: Option<bool>,
    /// The OR-window: snapshots that count as one step. By default, enough for 2.5 neighbours.
    #[schema(minimum = 1, maximum = 1000000)]
    snapshots_per_step: Option<u64>,
    /// Use one snapshot in this many. By default 1, or ⌈1/death⌉ on an edge-Markovian graph.
    #[schema(minimum = 1, maximum = 1000000)]
    wait: Option<u64>,
    /// Run the paper's link-proc, which halves what nodes hear in the last two phases.
    #[schema(default = false)]
    link_proc: Option<bool>,
    /// For a trace: the time in one step; in seconds if its times are dates.
    #[schema(exclusive_minimum = 0)]
    window: Option<f64>,
    /// For a trace, instead of `window`: the distinct pairs in one step. By default 2.5 n.
    #[schema(minimum = 1)]
    window_pairs: Option<u64>,
}

#[derive(Serialize)]
struct Resolved {
    schedule: ScheduleName,
    sources: Option<Vec<Label>>,
    communities: u32,
    p: Option<f64>,
    q: Option<f64>,
    unknown_p: bool,
    snapshots_per_step: Option<u64>,
    wait: u64,
    link_proc: bool,
    #[serde(flatten)]
    tuning: Tuning,
    #[serde(flatten)]
    windowing: Windowing,
}

impl Params {
    fn resolve(self, context: &Context, steps: &Steps) -> Result<Resolved, Invalid> {
        let rates = context.timeline.rates();
        let schedule = self.schedule.unwrap_or(ScheduleName::Default);
        let communities = self.communities.unwrap_or(rates.map_or(2, |rates| rates.blocks as u32));
        Invalid::unless_within("communities", communities, 1..=u32::MAX)?;

        let mut q = self.q;
        if schedule != ScheduleName::Default {
            let guess = libm::pow(steps.scale.nodes.into(), DEFAULT_Q_EXPONENT);
            let told = q.unwrap_or(rates.map_or(guess, |rates| rates.q));
            q = Some(Invalid::unless_within("q", told, 0.0..=1.0)?);
        }

        let unknown_p = self.unknown_p.unwrap_or_default();
        let mut p = None;
        let mut snapshots_per_step = None;
        if !unknown_p {
            p = self.p.or(rates.map(|rates| rates.mean_p()));
            snapshots_per_step = Some(self.snapshots_per_step(p, steps.scale, communities)?);
        } else if self.p.is_some() || self.snapshots_per_step.is_some() {
            let detail = "`unknown_p` excludes `p` and `snapshots_per_step`";
            return Err(Invalid::at("unknown_p", detail));
        }

        let wait = self.wait.unwrap_or(mixing_time(context));
        Invalid::unless_within("wait", wait, 1..=MAX_SNAPSHOTS)?;
        Ok(Resolved {
            schedule,
            tuning: self.tuning(schedule)?,
            sources: sources(self.sources, schedule, context)?,
            communities,
            p,
            q,
            unknown_p,
            snapshots_per_step,
            wait,
            link_proc: self.link_proc.unwrap_or_default(),
            windowing: steps.windowing,
        })
    }

    /// What the defaults tell the nodes beyond n and m.
    fn note(&self, context: &Context) -> Option<String> {
        let rates = context.timeline.rates()?;
        let mut facts = Vec::new();
        if self.communities.is_none() {
            facts.push(format!("its {} blocks, as `communities`", rates.blocks));
        }
        if self.p.is_none() && self.unknown_p != Some(true) {
            facts.push(format!("its mean p of {}", rates.mean_p()));
        }
        if self.q.is_none() && self.schedule.is_some_and(|name| name != ScheduleName::Default) {
            facts.push(format!("its q of {}", rates.q));
        }
        if self.wait.is_none() && rates.deaths.is_some() {
            facts.push("its slower death rate, which sets `wait`".into());
        }
        note_on_generator(&facts)
    }

    fn tuning(&self, schedule: ScheduleName) -> Result<Tuning, Invalid> {
        let Self { phase_length, source_rate, .. } = *self;
        Invalid::unless_within("phase_length", phase_length.unwrap_or(0.0), 0.0..=100.0)?;
        Invalid::unless_within("source_rate", source_rate.unwrap_or(0.0), 0.0..=1000.0)?;
        match schedule {
            ScheduleName::Default if phase_length.is_some() => {
                Err(Invalid::at("phase_length", "`phase_length` is for `tuned` and `two-sources`"))
            }
            ScheduleName::TwoSources if source_rate.is_some() => Err(Invalid::at(
                "source_rate",
                "`two-sources` elects none, so it takes no `source_rate`",
            )),
            _ => Ok(Tuning { phase_length, source_rate }),
        }
    }

    fn snapshots_per_step(
        &self,
        p: Option<f64>,
        scale: Scale,
        communities: u32,
    ) -> Result<u64, Invalid> {
        let mut degree = mean_degree(scale);
        if let Some(p) = p {
            Invalid::unless_within("p", p, 0.0..=1.0)?;
            degree = p * f64::from(scale.nodes) / f64::from(communities);
        }
        let snapshots = self.snapshots_per_step.unwrap_or(snapshots_to_merge(degree));
        Invalid::unless_within("snapshots_per_step", snapshots, 1..=MAX_SNAPSHOTS)
    }
}

/// At submission the truth is not loaded yet, so sources that come from it are still `None`.
fn sources(
    given: Option<Vec<Label>>,
    schedule: ScheduleName,
    context: &Context,
) -> Result<Option<Vec<Label>>, Invalid> {
    let refusal = |detail| Err(Invalid::at("sources", detail));
    match (schedule, given) {
        (ScheduleName::TwoSources, Some(given)) => Ok(Some(given)),
        (ScheduleName::TwoSources, None) if context.has_truth => {
            let Some(truth) = context.ask_for_truth(TOLD_SOURCES) else { return Ok(None) };
            let random = Random::new(context.seed, Purpose::Sources, 0);
            let drawn =
                truth.communities().into_iter().filter_map(|members| random.choose(&members));
            Ok(Some(drawn.map(|node| context.label(node)).collect()))
        }
        (ScheduleName::TwoSources, None) => {
            refusal("`two-sources` needs `sources`, or a graph with a truth to draw them from")
        }
        (_, Some(_)) => refusal("`sources` goes with `\"schedule\": \"two-sources\"`"),
        (_, None) => Ok(None),
    }
}

impl Resolved {
    fn program(&self) -> DynamicLpa {
        let schedule = match (self.schedule, self.q) {
            (ScheduleName::Tuned, Some(q)) => Schedule::Tuned(q),
            (ScheduleName::TwoSources, Some(q)) => Schedule::GivenSources(q),
            _ => Schedule::Default(self.communities),
        };
        let link_proc = self.link_proc.then_some(self.p.unwrap_or(0.0));
        let Self { snapshots_per_step, wait, tuning, .. } = *self;
        DynamicLpa { schedule, snapshots_per_step, wait, tuning, link_proc }
    }
}

impl Algorithm for Params {
    type Program = DynamicLpa;
    const NAME: &str = "dynamic-lpa";
    const KIND: &str = "communities";
    const PURPOSE: &str = "Five-phase label propagation (Clementi, Di Ianni, Gambosi, Natale and Silvestri), for \
        planted communities in a graph that changes every step.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::Partition]);
    const EXAMPLE: &str = TWO_BLOCKS;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        let windowing = Windowing { window: self.window, window_pairs: self.window_pairs };
        let steps = Steps::of(context, windowing, Pace::ByContacts)?;
        let note = self.note(context);
        let resolved = self.resolve(context, &steps)?;
        let mut inputs = Vec::new();
        for label in resolved.sources.iter().flatten() {
            inputs.push((context.node("sources", label)?, true));
        }

        let program = resolved.program();
        let per_edge = if resolved.link_proc { 160 } else { 60 };
        let setup = Setup {
            program,
            inputs,
            bits_needed: program.bits_needed(steps.scale),
            footprint: Footprint { per_node: 850, per_edge },
            collect: Answer::communities,
        };
        Ok(steps.apply(Self::prepared(&resolved, context, setup)).with_notes(note))
    }
}
