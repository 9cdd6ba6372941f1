//! The host functions: the methods of `node` that return at once, carried out in Rust for whichever
//! node has its turn.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use mlua::{BString, FromLuaMulti, Function, IntoLuaMulti, Lua, MultiValue, Table, Value};

use super::fault::{Fault, NO_MEMORY};
use super::kinds::Kinds;
use super::knowledge::{Knowledge, Withheld, name_of};
use super::measures::{MOST_MEASURES, NodeMeasures, measure_name};
use super::outputs;
use super::sending::{Receiver, Sender, port_to};
use super::values::{as_number, as_whole, describe};
use super::widths::NamedWidths;
use crate::sim::{EventKind, Node, Random, Shown};

const MOST_PHASES: usize = 64;
pub(crate) const MOST_SHOWN_NAMES: usize = 32;
/// Of a phase, of a shown value's name, and of shown text.
const LONGEST_TEXT_BYTES: usize = 64;

/// A message's tag, and then its fields. Most have at most two, and so leave the list unallocated.
type Values = (Value, Value, Value, MultiValue);

pub(super) struct Host {
    /// The node that has its turn, or `None` between turns.
    pub node: RefCell<Option<Node>>,
    pub kinds: RefCell<Kinds>,
    /// A fault that no `pcall` may catch, since it breaks the model or says something of other nodes.
    pub fatal: OnceCell<Fault>,
    pub measures: RefCell<NodeMeasures>,
    sender: Sender,
    is_n_withheld: bool,
    phases: RefCell<BTreeSet<String>>,
    shown_names: RefCell<BTreeSet<String>>,
    measure_names: RefCell<BTreeSet<String>>,
}

fn short_text(value: &Value, what: &str) -> Result<String, Fault> {
    let text = value.as_string().filter(|text| text.as_bytes().len() <= LONGEST_TEXT_BYTES);
    text.map(|text| text.to_string_lossy()).ok_or_else(|| {
        let value = describe(value);
        Fault::new(format!(
            "{what} must be a string of up to {LONGEST_TEXT_BYTES} bytes, not {value}"
        ))
    })
}

/// Refuses `node.method()` in place of `node:method()`, which passes no node as `subject`.
fn require_colon(subject: &Value, method: &str) -> Result<(), Fault> {
    match subject {
        Value::Table(table) if table.has_metatable() => Ok(()),
        _ => Err(Fault::new(format!("call `{method}` with a colon, not a dot"))),
    }
}

/// A whole number below `bound`, or a fraction if that is nil.
pub(super) fn draw(random: &Random, bound: &Value) -> Result<f64, Fault> {
    match as_whole(bound) {
        _ if bound.is_nil() => Ok(random.fraction()),
        Some(bound @ 1..) => Ok(random.below(bound) as f64),
        _ => Err(Fault::new(format!(
            "`random` takes a whole number from 1 to 2^53, not {}",
            describe(bound)
        ))),
    }
}

impl Host {
    pub fn new(sender: Sender, knowledge: &Knowledge) -> Self {
        let is_n_withheld = knowledge.without.contains(&Withheld::N);
        let (node, kinds, fatal, measures, phases, shown_names, measure_names) = Default::default();
        Self {
            node,
            kinds,
            fatal,
            measures,
            sender,
            is_n_withheld,
            phases,
            shown_names,
            measure_names,
        }
    }

    /// What `runtime.luau` knows as `host`. `node` is any of the shard's.
    pub fn functions(self: &Rc<Self>, lua: &Lua, node: &Node) -> mlua::Result<Table> {
        let functions = lua.create_table()?;
        functions.set("send", self.method(lua, Self::send)?)?;
        functions.set("broadcast", self.method(lua, Self::broadcast)?)?;
        functions.set("neighbours", self.method(lua, Self::neighbours)?)?;
        functions.set("weight", self.method(lua, Self::weight)?)?;
        functions.set("random", self.method(lua, Self::random)?)?;
        functions.set("phase", self.method(lua, Self::phase)?)?;
        functions.set("show", self.method(lua, Self::show)?)?;
        functions.set("decide", self.method(lua, Self::decide)?)?;
        functions.set("measure", self.method(lua, Self::measure)?)?;

        let host = self.clone();
        let named = NamedWidths { id: node.identifier_bits(), count: node.scale().count_bits() };
        let declare = move |_: &Lua, (name, widths): (Value, Value)| {
            Ok(host.kinds.borrow_mut().declare(&name, &widths, named)?)
        };
        functions.set("declare", lua.create_function(declare)?)?;
        Ok(functions)
    }

    fn method<A: FromLuaMulti + 'static, R: IntoLuaMulti + 'static>(
        self: &Rc<Self>,
        lua: &Lua,
        act: fn(&Self, &Node, A) -> Result<R, Fault>,
    ) -> mlua::Result<Function> {
        let host = self.clone();
        lua.create_function(move |_, arguments| {
            let node = host.node.borrow();
            let node = node.as_ref().ok_or_else(|| Fault::new("no node is running"))?;
            act(&host, node, arguments).map_err(|fault| host.fatal_if_of_memory(fault).into())
        })
    }

    fn make_fatal(&self, fault: Fault) -> Fault {
        self.fatal.get_or_init(|| fault).clone()
    }

    /// A script must not catch a lack of memory, since how much is left depends on the other nodes.
    fn fatal_if_of_memory(&self, fault: Fault) -> Fault {
        if fault.is_of_memory() { self.make_fatal(fault) } else { fault }
    }

    /// Turns an error into the value that a script's `pcall` returns, or raises it again if it is
    /// fatal.
    pub fn catch(&self, lua: &Lua, error: Value) -> mlua::Result<Value> {
        let caught = match error {
            Value::String(text) if text == NO_MEMORY => Err(self.make_fatal(Fault::of_memory()))?,
            Value::Error(error) => {
                let fault = self.fatal_if_of_memory(Fault::from(*error));
                Value::String(lua.create_string(fault.cause)?)
            }
            own => own,
        };
        self.fatal.get().map_or(Ok(caught), |fault| Err(fault.clone().into()))
    }

    /// The top level first runs for no node, and what it prints then is dropped.
    pub fn print(&self, text: &[u8]) {
        if let Some(node) = &*self.node.borrow() {
            node.record_event(|| EventKind::Printed(String::from_utf8_lossy(text).into()));
        }
    }

    /// Returns the ids packed in one string, since filling a table from Rust takes a protected call for
    /// each.
    fn neighbours(&self, node: &Node, (): ()) -> Result<BString, Fault> {
        Ok(node
            .neighbours()
            .iter()
            .flat_map(|&handle| name_of(node, handle).to_le_bytes())
            .collect())
    }

    fn send(&self, node: &Node, (name, values): (Value, Values)) -> Result<(), Fault> {
        self.send_to(node, Receiver::named(node, &name)?, values)
    }

    fn broadcast(&self, node: &Node, values: Values) -> Result<(), Fault> {
        self.send_to(node, Receiver::All, values)
    }

    fn send_to(&self, node: &Node, receiver: Receiver, values: Values) -> Result<(), Fault> {
        let (tag, first, second, rest) = &values;
        let kinds = self.kinds.borrow();
        let fields = [first, second].into_iter().chain(rest);
        let watch =
            |bits| self.sender.watch_size(node, bits).map_err(|fault| self.make_fatal(fault));
        // Trying which values fit an "id" or a "count" would tell the size of n.
        let refuse = |fault| if self.is_n_withheld { self.make_fatal(fault) } else { fault };
        let packed = kinds.pack(tag, fields, &watch).map_err(refuse)?;
        self.sender.send(node, receiver, packed).map_err(|fault| self.make_fatal(fault))
    }

    /// The limit on a value's size depends on n, so no fault here can be caught.
    fn decide(&self, node: &Node, (subject, value): (Value, Value)) -> Result<(), Fault> {
        require_colon(&subject, "decide")?;
        let output = outputs::output_of(node, &value, "`decide` was given");
        outputs::decide(node, output.map_err(|fault| self.make_fatal(fault))?);
        Ok(())
    }

    fn measure(
        &self,
        node: &Node,
        (subject, name, amount): (Value, Value, Value),
    ) -> Result<(), Fault> {
        require_colon(&subject, "measure")?;
        let name = measure_name(&name)?;
        if name == "check" {
            return Err(Fault::new("the name `check` is kept for the checker's measures"));
        }
        self.register_name(&self.measure_names, &name, MOST_MEASURES, "measures")?;
        if node.has_died_sending() {
            return Ok(());
        }
        self.measures.borrow_mut().add(name, node.index(), &amount)
    }

    fn weight(&self, node: &Node, (subject, neighbour): (Value, Value)) -> Result<f64, Fault> {
        require_colon(&subject, "weight")?;
        let port = port_to(node, &neighbour)?;
        Ok(node.weights().map_or(1.0, |weights| weights[port]))
    }

    fn random(&self, node: &Node, (subject, bound): (Value, Value)) -> Result<f64, Fault> {
        require_colon(&subject, "random")?;
        draw(node.random(), &bound)
    }

    fn phase(&self, node: &Node, (subject, name): (Value, Value)) -> Result<(), Fault> {
        require_colon(&subject, "phase")?;
        let name = short_text(&name, "a phase's name")?;
        self.register_name(&self.phases, &name, MOST_PHASES, "phases")?;
        node.phase_named(name);
        Ok(())
    }

    fn show(&self, node: &Node, (subject, state): (Value, Value)) -> Result<(), Fault> {
        require_colon(&subject, "show")?;
        let state = state.as_table().ok_or_else(|| Fault::new("`show` takes a table"))?;
        let mut entries = Vec::new();
        for entry in state.pairs::<Value, Value>().take(MOST_SHOWN_NAMES + 1) {
            entries.push(entry?);
        }
        // Which fault comes first must not depend on the table's own order, so none can be caught.
        let shown = entries.iter().map(|(name, value)| {
            let name = short_text(name, "the name of a shown value")?;
            self.register_name(
                &self.shown_names,
                &name,
                MOST_SHOWN_NAMES,
                "names for shown values",
            )?;
            Ok((name, as_shown(value)?))
        });
        let mut shown: Vec<_> =
            shown.collect::<Result<_, _>>().map_err(|fault| self.make_fatal(fault))?;
        shown.sort_by(|(a, _), (b, _)| a.cmp(b));
        shown.into_iter().for_each(|(name, value)| node.show_named(&name, value));
        Ok(())
    }

    /// The names are those of all the shard's nodes, so running out of them is fatal.
    fn register_name(
        &self,
        names: &RefCell<BTreeSet<String>>,
        name: &str,
        most: usize,
        what: &str,
    ) -> Result<(), Fault> {
        let mut names = names.borrow_mut();
        if !names.contains(name) {
            names.insert(name.to_owned());
        }
        if names.len() <= most {
            return Ok(());
        }
        Err(self.make_fatal(Fault::new(format!("a script has at most {most} {what}"))))
    }
}

fn as_shown(value: &Value) -> Result<Shown, Fault> {
    Ok(match (value, as_whole(value), as_number(value)) {
        (&Value::Boolean(flag), ..) => Shown::Flag(flag),
        (_, Some(whole), _) => Shown::Number(whole),
        (.., Some(number)) => Shown::Real(number),
        _ => Shown::Text(short_text(value, "a shown value that is no number or boolean")?.into()),
    })
}
