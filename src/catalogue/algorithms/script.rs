//! `script`: a user's own protocol, in Luau.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::{MOST_REPEATED_BYTES, SCRIPT};
use crate::catalogue::{Algorithm, Context, Footprint, Guarantees, Prepared, Setup};
use crate::graph::NodeId;
use crate::graph::read::Label;
use crate::invalid::Invalid;
use crate::report::Guarantee;
use crate::report::answer::{Answer, Check, Claim, NodeValues};
use crate::script::{
    Input, LONGEST_MESSAGE_BITS, MOST_SHOWN_NAMES, Returned, Script, VALUE_BYTES_PER_NEIGHBOUR,
    compile, value_bytes_per_node,
};
use crate::sim::{LOG_BYTES, Scale};

const MIB: u64 = 1 << 20;
const MOST_MEMORY_MIB: u64 = 1 << 24;
/// A shard's Luau interpreter, with its compiler at work.
const INTERPRETER_BYTES: u64 = 4 * MIB;

const NOT_REPEATED: &str =
    "`args` and `inputs` are too long to repeat here; the job's `/request` has them.";

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Params {
    /// Luau that defines `run(node)`, of up to 64 KiB. `GET /scripts` has examples.
    source: String,
    /// What every node reads as `args`.
    #[schema(value_type = Option<HashMap<String, Value>>)]
    args: Option<Map<String, Value>>,
    /// By label, what one node reads as `node.input`.
    #[schema(value_type = Option<HashMap<String, Value>>)]
    inputs: Option<BTreeMap<String, Value>>,
    /// What the nodes' values should be.
    #[schema(inline)]
    check: Option<Check>,
    /// With `false`, every edge weighs 1, for the nodes and for the check.
    #[schema(default = true)]
    weights: Option<bool>,
    /// The memory of all the nodes together, in MiB. By default 16, and 4 kB a node and 512 bytes an edge.
    #[schema(minimum = 1, maximum = 16777216)]
    memory_mib: Option<u64>,
}

#[derive(Serialize)]
struct Resolved<'a> {
    source: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    args: Option<Map<String, Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<BTreeMap<String, Value>>,
    check: Option<Check>,
    weights: bool,
    memory_mib: u64,
}

/// Enough for each node to have a coroutine with some state, and to keep a message from each neighbour.
fn default_memory_mib(scale: Scale) -> u64 {
    let bytes = 16 * MIB + 4000 * u64::from(scale.nodes) + 512 * scale.edges;
    bytes.div_ceil(MIB).min(MOST_MEMORY_MIB)
}

fn footprint(scale: Scale, heap_bytes: u64) -> Footprint {
    /// A value is held as its node returned it, in the answer, and packed for storing.
    const COPIES_OF_VALUES: u64 = 3;
    let heap_share = heap_bytes.div_ceil(scale.nodes.max(1).into());
    Footprint {
        per_node: 500 + heap_share + COPIES_OF_VALUES * value_bytes_per_node(scale),
        per_edge: 250 + 2 * COPIES_OF_VALUES * VALUE_BYTES_PER_NEIGHBOUR,
    }
}

fn require_compiling(source: &str) -> Result<(), Invalid> {
    thread_local! {
        /// The rows of a sweep mostly have one script, which a thousand of them need not each compile.
        static LAST_COMPILED: RefCell<Option<String>> = const { RefCell::new(None) };
    }
    if LAST_COMPILED.with_borrow(|last| last.as_deref() == Some(source)) {
        return Ok(());
    }
    let Err(fault) = compile(source) else {
        LAST_COMPILED.set(Some(source.into()));
        return Ok(());
    };
    let place = fault.line.map_or(String::new(), |line| format!(", at line {line}"));
    let detail = format!("the script cannot be read{place}: {}", fault.cause);
    Err(Invalid { line: fault.line, ..Invalid::at("source", detail) })
}

fn answer(nodes: u32, returned: Vec<Returned>, claim: Option<Claim>) -> Answer {
    let is_partition = claim.as_ref().is_some_and(|claim| claim.check == Check::Communities);
    let values =
        NodeValues::new(nodes, returned.into_iter().map(|each| (each.node, each.json)), claim);
    if is_partition { Answer::communities(values.labels()) } else { Answer::Values(values) }
}

impl Params {
    fn inputs(&self, context: &Context) -> Result<Vec<(NodeId, Input)>, Invalid> {
        let of_node = |(label, input): (&String, &Value)| {
            Ok((context.node("inputs", &Label(label.clone()))?, Some(input.to_string().into())))
        };
        self.inputs.iter().flatten().map(of_node).collect()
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
        require_compiling(&self.source)?;
        let scale = context.scale;
        let memory_mib = self.memory_mib.unwrap_or(default_memory_mib(scale));
        Invalid::unless_within("memory_mib", memory_mib, 1..=MOST_MEMORY_MIB)?;
        let uses_weights = self.weights.unwrap_or(true);
        let inputs = self.inputs(context)?;
        let sources = inputs.iter().filter(|(_, input)| input.as_deref() == Some("true"));
        let sources = sources.map(|(node, _)| *node).collect();
        let claim = self.check.map(|check| Claim { check, uses_weights, sources });

        let args = self.args.unwrap_or_default();
        let program = Script {
            source: self.source.clone(),
            args: serde_json::to_string(&args).expect("it was read from JSON").into(),
            heap_bytes: memory_mib * MIB,
        };
        let input_bytes = inputs.iter().flat_map(|(_, input)| input).map(|input| input.len() + 8);
        let is_repeated = program.args.len() + input_bytes.sum::<usize>() <= MOST_REPEATED_BYTES;
        let resolved = Resolved {
            source: &self.source,
            args: is_repeated.then_some(args),
            inputs: is_repeated.then(|| self.inputs.unwrap_or_default()),
            check: self.check,
            weights: uses_weights,
            memory_mib,
        };

        let setup = Setup {
            footprint: footprint(scale, program.heap_bytes),
            program,
            inputs,
            // Its kinds of message are known only once it runs.
            bits_needed: 1,
            collect: move |returned| answer(scale.nodes, returned, claim),
        };
        let mut prepared = Prepared { uses_weights, ..Self::prepared(&resolved, context, setup) };
        // Nothing is known of a script but the limits of its sandbox.
        prepared.resources.shard_bytes = INTERPRETER_BYTES;
        prepared.resources.flooding_bits = LONGEST_MESSAGE_BITS;
        // Going to sleep or returning is recorded like one more value.
        prepared.resources.shown_per_node = MOST_SHOWN_NAMES as u64 + 1;
        // The lines themselves, and the compressors of the log and the activity.
        prepared.resources.log_bytes = LOG_BYTES as u64 + 2 * MIB;
        Ok(prepared.with_notes((!is_repeated).then_some(NOT_REPEATED)))
    }
}
