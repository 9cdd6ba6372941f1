//! `script`: a user's own protocol, in Luau. [`memory`] says what it may take, [`collect`] launches it and
//! makes its answer, and [`checker`] runs the user's own check of that.

mod checker;
mod collect;
mod memory;

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use self::checker::CheckerSetup;
use self::collect::{ValueCollector, launch_with_inputs};
use super::steps::{Pace, Steps, Windowing};
use super::{MOST_REPEATED_BYTES, SCRIPT};
use crate::catalogue::checker::StartChecker;
use crate::catalogue::{Algorithm, Context, Guarantees, Prepared, Timeline};
use crate::graph::read::Label;
use crate::graph::{Graph, NodeId};
use crate::invalid::Invalid;
use crate::report::Guarantee;
use crate::report::answer::{Check, Claim, Evidence};
use crate::script::{Knowledge, NodeInput, Script, Withheld, compile};
use crate::sim::Model;

const NOT_REPEATED: &str =
    "`args` and `inputs` are too long to repeat here; the job's `/request` has them.";
const TOLD_FORWARD: &str = "The nodes are told which way is forward, at no cost.";
const TOLD_MAX_DEGREE: &str = "The nodes can read the graph's largest degree, at no cost.";
const JUDGED_ON_THE_UNION: &str = "The check is about the union of the trace's contacts.";
const DEGREE_PLUS_ONE: &str = "max_degree + 1";

type Inputs = BTreeMap<NodeId, NodeInput>;

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// Luau that defines `run(node)`, of up to 64 KiB. `GET /scripts` has examples.
    source: String,
    /// What every node reads as `args`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<HashMap<String, Value>>)]
    args: Option<Map<String, Value>>,
    /// By label, what one node reads as `node.input`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<HashMap<String, Value>>)]
    inputs: Option<BTreeMap<String, Value>>,
    /// What the nodes' values should be.
    #[schema(inline)]
    check: Option<Check>,
    /// Luau that sees the whole graph, and defines `check(graph, values, stats)`, `inputs(graph, random)` or
    /// both. `GET /checkers` has examples.
    #[serde(skip_serializing_if = "Option::is_none")]
    checker: Option<String>,
    /// With `false`, every edge weighs 1, for the nodes and for the check.
    #[schema(default = true)]
    weights: Option<bool>,
    /// The memory of all the nodes together, in MiB. By default 16, and 4 kB a node and 512 bytes an edge, with
    /// more in a model other than CONGEST.
    #[schema(minimum = 1, maximum = 16777216)]
    memory_mib: Option<u64>,
    /// For the check `colouring`: the most colours, as a number or "max_degree + 1".
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    max_colours: Option<ColourLimit>,
    /// What the nodes may not use, such as ["random", "n"].
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    without: Option<Vec<Withheld>>,
    /// Gives `node.forward`: the next node on a ring or a path, or the parent in a tree.
    #[serde(skip_serializing_if = "Option::is_none")]
    oriented: Option<bool>,
    /// Runs on a trace's steps, one a round, and not on their union. An endless generator implies it.
    #[serde(skip_serializing_if = "Option::is_none")]
    dynamic: Option<bool>,
    /// With `dynamic`, for a trace: the length of one step, in the units of its times.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    window: Option<f64>,
    /// With `dynamic`, instead of `window`: a step ends once it has this many distinct pairs. By default
    /// each time in the file is a step.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    window_pairs: Option<u64>,
}

#[derive(Clone, Deserialize, Serialize, ToSchema)]
#[serde(untagged, expecting = r#"it must be a whole number, or "max_degree + 1""#)]
enum ColourLimit {
    Number(u64),
    Formula(String),
}

/// `field` is the parameter that holds `source`, and `noun` says what that is.
fn require_compiling(source: &str, field: &'static str, noun: &str) -> Result<(), Invalid> {
    thread_local! {
        /// The rows of a sweep mostly have one script, which a thousand of them need not each compile.
        static LAST_COMPILED: RefCell<BTreeMap<&'static str, String>> = const { RefCell::new(BTreeMap::new()) };
    }
    if LAST_COMPILED.with_borrow(|last| last.get(field).is_some_and(|last| last == source)) {
        return Ok(());
    }
    let Err(fault) = compile(source) else {
        LAST_COMPILED.with_borrow_mut(|last| last.insert(field, source.into()));
        return Ok(());
    };
    let place = fault.line.map_or(String::new(), |line| format!(", at line {line}"));
    let detail = format!("the {noun} cannot be read{place}: {}", fault.cause);
    Err(Invalid { line: fault.line, ..Invalid::at(field, detail) })
}

/// `None` on an endless generator, and before the graph has been loaded.
fn max_degree(context: &Context) -> Option<u32> {
    context.graph.filter(|graph| !graph.is_endless()).map(Graph::max_degree)
}

/// The next node from each. It is empty before the graph has been loaded.
fn forward_nodes(context: &Context) -> Result<Vec<Option<NodeId>>, Invalid> {
    let refuse = |cause: String| {
        Invalid::at("oriented", format!("`oriented` is for rings, paths and trees, and {cause}"))
    };
    if context.scale.edges > context.scale.nodes.into() {
        return Err(refuse("this graph has more edges than nodes".into()));
    }
    let Some(graph) = context.graph else { return Ok(Vec::new()) };
    graph
        .orientation()
        .map_err(|node| refuse(format!("the component of `{}` is none", context.label(node).0)))
}

impl Params {
    fn inputs(&self, context: &Context) -> Result<Inputs, Invalid> {
        let of_node = |(label, input): (&String, &Value)| {
            Ok((context.node("inputs", &Label(label.clone()))?, NodeInput::given(input)))
        };
        self.inputs.iter().flatten().map(of_node).collect()
    }

    fn knowledge(&self, context: &Context) -> Result<Knowledge, Invalid> {
        let without = self.without.clone().unwrap_or_default();
        if without.contains(&Withheld::N) && context.network.model == Model::Clique {
            let detail =
                "a node of the clique has a link to every other, so n cannot be kept from it";
            return Err(Invalid::at("without", detail));
        }
        Ok(Knowledge { max_degree: max_degree(context), without })
    }

    /// The graph's steps, if the script runs on those.
    fn steps(&self, context: &Context) -> Result<Option<Steps>, Invalid> {
        let windowing = Windowing { window: self.window, window_pairs: self.window_pairs };
        let is_endless = context.timeline.rates().is_some();
        let (field, detail) = match (self.dynamic.unwrap_or(is_endless), context.timeline) {
            (false, Timeline::Endless(_)) => (
                "dynamic",
                "this generator's edges change for ever, so a script can only run on its steps",
            ),
            (false, _) if self.window.is_some() || self.window_pairs.is_some() => (
                "dynamic",
                "`window` and `window_pairs` cut a trace into steps, and so need `dynamic: true`",
            ),
            (false, _) => return Ok(None),
            (true, Timeline::Static) => (
                "dynamic",
                "`dynamic` needs a file with times or an endless generator, and this graph is static",
            ),
            (true, _) if self.oriented == Some(true) => (
                "oriented",
                "`oriented` needs edges that last, and those of a dynamic graph change",
            ),
            (true, _) => {
                self.require_check_on_steps(context)?;
                return Steps::of(context, windowing, Pace::ByTheClock).map(Some);
            }
        };
        Err(Invalid::at(field, detail))
    }

    fn require_check_on_steps(&self, context: &Context) -> Result<(), Invalid> {
        let detail = match self.check {
            None | Some(Check::Leader | Check::Consensus | Check::Communities) => return Ok(()),
            _ if context.timeline.rates().is_some() => {
                "an endless generator has no fixed edges, so its checks are `leader`, `consensus` and `communities`"
            }
            Some(check) if check.is_about_edges() && context.network.is_anonymous => {
                "this check reads ports, and those of a dynamic graph change in every round"
            }
            Some(_) => return Ok(()),
        };
        Err(Invalid::at("check", detail))
    }

    fn max_colours(&self, max_degree: Option<u32>) -> Result<Option<u64>, Invalid> {
        let refuse = |detail| Err(Invalid::at("max_colours", detail));
        let is_formula = |text: &str| text.replace(' ', "") == DEGREE_PLUS_ONE.replace(' ', "");
        match &self.max_colours {
            None => Ok(None),
            _ if self.check != Some(Check::Colouring) => {
                refuse("`max_colours` needs the check `colouring`")
            }
            Some(ColourLimit::Number(most @ 1..)) => Ok(Some(*most)),
            Some(ColourLimit::Formula(text)) if is_formula(text) => {
                Ok(max_degree.map(|most| u64::from(most) + 1))
            }
            Some(_) => refuse(r#"`max_colours` must be a number from 1, or "max_degree + 1""#),
        }
    }

    fn allows_weights(&self) -> bool {
        self.weights != Some(false)
    }

    fn collector(&self, script: &Script, nodes: u32) -> Result<ValueCollector, Invalid> {
        let uses_weights = self.allows_weights();
        let claim = self.check.map(|check| Claim { check, uses_weights, sources: Vec::new() });
        let evidence = Evidence {
            max_colours: self.max_colours(script.knowledge.max_degree)?,
            ..<_>::default()
        };
        Ok(ValueCollector { nodes, claim, evidence, crashed: Vec::new() })
    }

    fn checker(&self, script: &Script, inputs: &Inputs) -> Result<Option<StartChecker>, Invalid> {
        let Some(source) = &self.checker else { return Ok(None) };
        require_compiling(source, "checker", "checker")?;
        let setup = CheckerSetup {
            source: source.clone(),
            protocol: script.clone(),
            uses_weights: self.allows_weights(),
            given_inputs: inputs.clone(),
        };
        Ok(Some(setup.into_start()))
    }

    fn notes(&self, script: &Script, context: &Context) -> Vec<&'static str> {
        let is_on_a_trace = self.dynamic == Some(true) && context.timeline.rates().is_none();
        let is_about_the_graph =
            self.checker.is_some() || self.check.is_some_and(|check| check != Check::Consensus);
        let is_told_max_degree = script.source.contains("max_degree")
            && !script.knowledge.without.contains(&Withheld::MaxDegree);
        let notes = [
            (self.args.is_none(), NOT_REPEATED),
            (self.oriented == Some(true), TOLD_FORWARD),
            (is_told_max_degree, TOLD_MAX_DEGREE),
            (is_on_a_trace && is_about_the_graph, JUDGED_ON_THE_UNION),
        ];
        notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
    }

    /// The same with its defaults filled in, and without `args` and `inputs` if those are long.
    fn resolved(mut self, script: &Script, inputs: &Inputs, steps: Option<&Steps>) -> Self {
        let input_bytes = inputs.values().map(|input| input.json.len() + 8);
        let is_repeated = script.args.len() + input_bytes.sum::<usize>() <= MOST_REPEATED_BYTES;
        self.args = is_repeated.then(|| self.args.unwrap_or_default());
        self.inputs = is_repeated.then(|| self.inputs.unwrap_or_default());
        self.weights.get_or_insert(true);
        self.memory_mib = Some(script.heap_bytes / memory::MIB);
        if let Some(steps) = steps {
            self.dynamic = Some(true);
            self.window_pairs = steps.windowing.window_pairs;
        }
        self
    }
}

impl Algorithm for Params {
    type Program = Script;
    const NAME: &str = SCRIPT;
    const KIND: &str = "values";
    const PURPOSE: &str =
        "Your own protocol in Luau, with the same exact counts and an optional check.";
    const GUARANTEES: Guarantees = Guarantees::Own(&[Guarantee::JudgedValues]);
    const EXAMPLE: &str = r#""params": {"check": "distances", "source":
        "local News = message('news', {})\nfunction run(node)\n  if node.id ~= 0 and #node:next_message(node.n) == 0 then return nil end\n  node:broadcast(News {})\n  return node.round - 1\nend\n"},
        "graph": {"generator": {"model": "grid", "rows": 8, "columns": 10}}"#;

    fn prepare(self, context: &Context) -> Result<Prepared, Invalid> {
        require_compiling(&self.source, "source", "script")?;
        let steps = self.steps(context)?;
        let forward =
            if self.oriented == Some(true) { forward_nodes(context)? } else { Vec::new() };
        let memory_mib =
            self.memory_mib.unwrap_or(memory::default_mib(context.scale, context.network));
        Invalid::unless_within("memory_mib", memory_mib, 1..=memory::MOST_MIB)?;
        let args = self.args.as_ref().map_or(Ok("{}".into()), serde_json::to_string);
        let program = Script {
            source: self.source.clone(),
            args: args.expect("it was read from JSON").into(),
            heap_bytes: memory_mib * memory::MIB,
            knowledge: self.knowledge(context)?,
        };
        let inputs = self.inputs(context)?;
        let collector = self.collector(&program, context.scale.nodes)?;
        let checker = self.checker(&program, &inputs)?;

        let uses_weights = self.allows_weights() && steps.is_none();
        let resolved = self.resolved(&program, &inputs, steps.as_ref());
        let notes = resolved.notes(&program, context);
        let scale = steps.as_ref().map_or(context.scale, |steps| steps.scale);
        let mut resources = memory::resources(&program, scale, context.network);
        if checker.is_some() {
            resources.checker_bytes = memory::checker_bytes(&program, context.scale);
        }
        // Its kinds of message are known only once it runs, so no bandwidth is refused here.
        let launch = launch_with_inputs(program, inputs, collector);
        let prepared = Self::launched_by(launch, &resolved, context, resources).with_notes(notes);
        let prepared = Prepared { uses_weights, checker, forward: forward.into(), ..prepared };
        Ok(match steps {
            Some(steps) => steps.apply(prepared),
            None => prepared,
        })
    }
}
