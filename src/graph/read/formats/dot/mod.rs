//! Graphviz's DOT: statements of nodes, edges and defaults, in subgraphs that may nest.
//!
//! A node in a subgraph whose name starts with `cluster` gets that name as its attribute `cluster`.
//!
//! - `tokens.rs` splits the text.

mod tokens;

use std::collections::BTreeMap;
use std::rc::Rc;

use hashbrown::HashMap;

use self::tokens::{Token, Tokens};
use crate::graph::Attributes;
use crate::graph::read::build::{Collector, Key};
use crate::graph::read::input::Text;
use crate::graph::read::{MAX_NESTING, ReadError, Result, invalid, second_graph, too_deep};

/// The file is held whole, and with it each node's attributes, since a later statement may add to them.
const MEMORY_PER_BYTE: u64 = 24;
const BYTES_PER_VALUE: u64 = size_of::<(Rc<str>, Rc<str>)>() as u64;

/// These say how an edge is drawn, and nothing of the graph.
const DRAWING: &str = "arrowhead arrowsize arrowtail color constraint dir fontcolor fontname fontsize headport \
    labelangle labeldistance labelfontsize lhead lp ltail minlen penwidth pos style tailport";

/// Attributes by name. Their texts are shared, since one statement can give them to many nodes.
type List = Vec<(Rc<str>, Rc<str>)>;

/// Whether `text` starts with `[strict] graph|digraph [name] {`, after any comments.
pub(super) fn opens_a_graph(text: &str) -> bool {
    let mut parser = Parser::new(text);
    // A row such as `graph theory {'weight': 2}` or `graph theory {}` is an edge.
    parser.read_head().is_ok() && !matches!(parser.ahead, Token::Mark('\'' | '}'))
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let whole = text.rest(|bytes| graph.check_memory(1, MEMORY_PER_BYTE * bytes as u64))?;
    graph.weights.is_one_implied = true;
    let mut parser = Parser::new(whole);
    parser.read_graph(graph).map_err(|error| error.on(parser.tokens.line()))?;

    for (&pair, attributes) in parser.strict_edges.iter().flatten() {
        graph.pair(pair)?;
        describe_edge(attributes.iter(), graph);
    }
    if parser.is_directed {
        graph.directed_edges = graph.pairs.len() as u64;
    }
    for Node { id, defaults, own } in &parser.nodes {
        // `\N` stands for the node's id.
        let values = own.iter().chain(defaults.iter()).filter(|(_, value)| &**value != "\\N");
        graph.record(id, values.map(|(name, value)| (&**name, &**value)))?;
    }
    Ok(())
}

struct Node {
    id: Rc<str>,
    /// Those that held where it first appeared.
    defaults: Rc<List>,
    own: List,
}

/// What holds inside one pair of braces.
#[derive(Clone, Default)]
struct Scope {
    node_defaults: Rc<List>,
    edge_defaults: Rc<List>,
    cluster: Option<Rc<str>>,
    depth: usize,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    ahead: Token<'a>,
    is_directed: bool,
    /// A strict graph has one edge for a pair, whose attributes a later statement may change.
    strict_edges: Option<BTreeMap<[Key; 2], List>>,
    nodes: Vec<Node>,
    places: HashMap<Key, usize>,
    /// How many values nodes, defaults and strict edges have been given, for the limit on memory.
    values_set: u64,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let (nodes, places) = Default::default();
        Self {
            tokens: Tokens::new(text),
            ahead: Token::End,
            is_directed: false,
            strict_edges: None,
            nodes,
            places,
            values_set: 0,
        }
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.ahead, self.tokens.next()?))
    }

    /// Takes the next token if it is this mark.
    fn accept(&mut self, mark: char) -> Result<bool> {
        let is_next = self.ahead == Token::Mark(mark);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn expected(&self, what: &str) -> ReadError {
        invalid(format!("DOT needs {what} here, not {}", self.ahead.shown()))
    }

    fn optional_name(&mut self) -> Result<Option<Rc<str>>> {
        if !matches!(self.ahead, Token::Word(_) | Token::Quoted(_)) {
            return Ok(None);
        }
        Ok(match self.advance()? {
            Token::Word(word) => Some(word.into()),
            Token::Quoted(text) => Some(text.into()),
            _ => None,
        })
    }

    fn name(&mut self) -> Result<Rc<str>> {
        self.optional_name()?.ok_or_else(|| self.expected("a name"))
    }

    fn open_brace(&mut self) -> Result<()> {
        if self.accept('{')? { Ok(()) } else { Err(self.expected("`{`")) }
    }

    fn read_head(&mut self) -> Result<()> {
        self.advance()?;
        if self.ahead.is_keyword("strict") {
            self.strict_edges = Some(BTreeMap::new());
            self.advance()?;
        }
        self.is_directed = self.ahead.is_keyword("digraph");
        if !self.is_directed && !self.ahead.is_keyword("graph") {
            return Err(self.expected("`graph` or `digraph`"));
        }
        self.advance()?;
        self.optional_name()?;
        self.open_brace()
    }

    fn read_graph(&mut self, graph: &mut Collector) -> Result<()> {
        self.read_head()?;
        self.read_statements(Scope::default(), graph)?;
        self.accept(';')?;
        match &self.ahead {
            Token::End => Ok(()),
            word if ["graph", "digraph", "strict"].iter().any(|start| word.is_keyword(start)) => {
                Err(second_graph())
            }
            _ => Err(self.expected("the end of the file")),
        }
    }

    /// Reads up to the closing brace, and returns the nodes that were named.
    fn read_statements(&mut self, mut scope: Scope, graph: &mut Collector) -> Result<Vec<Key>> {
        let mut members = Vec::new();
        while !self.accept('}')? {
            if self.accept(';')? {
                continue;
            }
            let mut ignored = Rc::default();
            let defaults = match &self.ahead {
                word if word.is_keyword("node") => &mut scope.node_defaults,
                word if word.is_keyword("edge") => &mut scope.edge_defaults,
                word if word.is_keyword("graph") => &mut ignored,
                _ => {
                    members.extend(self.read_chain(&scope, graph)?);
                    continue;
                }
            };
            self.advance()?;
            self.read_attributes(Rc::make_mut(defaults))?;
            self.hold_values(defaults.len(), graph)?;
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// Reads `a`, or `a -- {b c} -- d`, with any attributes; or a setting such as `rankdir = LR`.
    fn read_chain(&mut self, scope: &Scope, graph: &mut Collector) -> Result<Vec<Key>> {
        if self.tokens.clone().next()? == Token::Mark('=') {
            self.name()?;
            self.advance()?;
            return self.name().map(|_| Vec::new());
        }
        let mut groups = vec![self.read_group(scope, graph)?];
        while self.ahead == Token::Edge {
            self.advance()?;
            groups.push(self.read_group(scope, graph)?);
        }

        let mut attributes = List::new();
        self.read_attributes(&mut attributes)?;
        if let [nodes] = &groups[..] {
            self.hold_values(nodes.len() * attributes.len(), graph)?;
            for node in nodes {
                let own = &mut self.nodes[self.places[node]].own;
                attributes.iter().for_each(|(name, value)| set(own, name.clone(), value.clone()));
            }
        }
        for ends in groups.windows(2) {
            for (&source, &target) in
                ends[0].iter().flat_map(|source| ends[1].iter().map(move |target| (source, target)))
            {
                self.add_edge([source, target], &attributes, scope, graph)?;
            }
        }
        Ok(groups.concat())
    }

    fn add_edge(
        &mut self,
        mut pair: [Key; 2],
        own: &List,
        scope: &Scope,
        graph: &mut Collector,
    ) -> Result<()> {
        let Some(edges) = &mut self.strict_edges else {
            graph.pair(pair)?;
            describe_edge(own.iter().chain(scope.edge_defaults.iter()), graph);
            return Ok(());
        };
        if !self.is_directed {
            pair.sort_unstable();
        }
        let attributes = edges.entry(pair).or_insert_with(|| List::clone(&scope.edge_defaults));
        own.iter().for_each(|(name, value)| set(attributes, name.clone(), value.clone()));
        // The entry itself takes about as much as four values.
        let count = 4 + attributes.len();
        self.hold_values(count, graph)
    }

    fn hold_values(&mut self, count: usize, graph: &Collector) -> Result<()> {
        self.values_set += count as u64;
        graph.check_memory(1, self.values_set * BYTES_PER_VALUE)
    }

    /// Reads a subgraph, or nodes with commas between them.
    fn read_group(&mut self, scope: &Scope, graph: &mut Collector) -> Result<Vec<Key>> {
        let mut inner = Scope { depth: scope.depth + 1, ..scope.clone() };
        if self.ahead.is_keyword("subgraph") {
            self.advance()?;
            let name = self.optional_name()?.filter(|name| name.starts_with("cluster"));
            inner.cluster = name.or(inner.cluster);
        } else if self.ahead != Token::Mark('{') {
            let mut nodes = vec![self.read_node(scope, graph)?];
            while self.accept(',')? {
                nodes.push(self.read_node(scope, graph)?);
            }
            return Ok(nodes);
        }
        if inner.depth > MAX_NESTING {
            return Err(too_deep());
        }
        self.open_brace()?;
        self.read_statements(inner, graph)
    }

    fn read_node(&mut self, scope: &Scope, graph: &mut Collector) -> Result<Key> {
        let id = self.name()?;
        // A port and a point of the compass say where the edge is drawn to.
        while self.accept(':')? {
            self.name()?;
        }
        let key = graph.interner.key(&id)?;
        let place = *self.places.entry(key).or_insert(self.nodes.len());
        if place == self.nodes.len() {
            self.nodes.push(Node { id, defaults: scope.node_defaults.clone(), own: List::new() });
        }
        if let Some(cluster) = scope.cluster.clone() {
            set(&mut self.nodes[place].own, "cluster".into(), cluster);
        }
        Ok(key)
    }

    /// Reads any number of `[name = value, …]` into `list`.
    fn read_attributes(&mut self, list: &mut List) -> Result<()> {
        while self.accept('[')? {
            while !self.accept(']')? {
                let name = self.name()?;
                let value = if self.accept('=')? { self.name()? } else { "true".into() };
                set(list, name, value);
                while self.accept(',')? || self.accept(';')? {}
            }
        }
        Ok(())
    }
}

fn set(list: &mut List, name: Rc<str>, value: Rc<str>) {
    list.retain(|(known, _)| *known != name);
    if list.len() < Attributes::LIMIT {
        list.push((name, value));
    }
}

/// Gives the last pair its attributes, but for those of its drawing that the caller has not asked for.
fn describe_edge<'a>(
    attributes: impl Iterator<Item = &'a (Rc<str>, Rc<str>)>,
    graph: &mut Collector,
) {
    for (name, value) in attributes {
        let is_drawing = DRAWING.split_whitespace().any(|known| known == &**name);
        if !is_drawing || graph.weights.option.rank_of(name).is_some() {
            graph.describe([(&**name, &**value)]);
        }
    }
}
