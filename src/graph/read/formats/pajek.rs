//! Pajek networks: vertices, then arcs and edges as pairs, lists or a matrix.

use super::numbers::number;
use crate::graph::MAX_SIZE;
use crate::graph::read::build::{Collector, Key};
use crate::graph::read::input::Text;
use crate::graph::read::table::{Delimiter, Fields, is_number};
use crate::graph::read::values::Number;
use crate::graph::read::{Result, counted, excerpt, invalid};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    Pairs {
        directed: bool,
    },
    Lists {
        directed: bool,
    },
    Matrix {
        cells: u64,
    },
    /// A partition, a vector or a second network in a project file.
    Other,
}

#[derive(Default)]
struct Network {
    nodes: u64,
    /// Infomap may leave out the number of vertices, and count them from 0.
    is_uncounted: bool,
    starts_at_zero: bool,
    /// In a two-mode network, the vertices of the first mode.
    first_mode: Option<u64>,
    has_record: Vec<bool>,
    section: Option<Section>,
    title_lines: u64,
    other_lines: u64,
    timed_lines: u64,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut network = Network::default();
    graph.weights.is_one_implied = true;
    text.for_each_line(|line| match line.as_bytes()[0] {
        b'%' | b'#' => Ok(()),
        b'*' => network.start_section(line, graph),
        _ => network.read_line(line, graph),
    })?;
    if network.section.is_none() {
        return Err(invalid("a Pajek file has a `*Vertices` line"));
    }
    let ids = u64::from(!network.starts_at_zero)..;
    for (node, _) in ids.zip(&network.has_record).filter(|(_, has_record)| !**has_record) {
        graph.record(&node.to_string(), [])?;
    }
    if network.timed_lines > 0 {
        let sentence = "# edge[ has|s have] times in square brackets, which were not used.";
        graph.notes.warn(counted(network.timed_lines, sentence));
    }
    graph.notes.count(network.title_lines, "# line[ was|s were] skipped above the network.");
    graph.notes.count(network.other_lines, "# line[ was|s were] ignored after the first network.");
    Ok(())
}

impl Network {
    fn start_section(&mut self, line: &str, graph: &Collector) -> Result<()> {
        let mut fields = line[1..].split_whitespace();
        let name = fields.next().unwrap_or("").to_lowercase();
        let directed = name.starts_with("arcs");
        self.section = Some(match (name.as_str(), self.section) {
            ("network", None) => return Ok(()),
            ("vertices", None) => {
                let count = fields.next();
                self.is_uncounted = count.is_none();
                self.nodes = number(count.or(Some("0")), "the number of vertices")?;
                self.first_mode = fields.next().and_then(|count| count.parse().ok());
                graph.check_memory(self.nodes, 120)?;
                self.has_record = vec![false; self.nodes as usize];
                Section::Vertices
            }
            ("arcs" | "edges" | "links", None) => {
                self.is_uncounted = true;
                Section::Pairs { directed }
            }
            (_, None) => return Err(invalid("a Pajek file starts with `*Vertices`")),
            (_, Some(Section::Other)) => Section::Other,
            ("arcs" | "edges" | "links", _) => Section::Pairs { directed },
            ("arcslist" | "edgeslist", _) => Section::Lists { directed },
            ("matrix", _) => Section::Matrix { cells: 0 },
            (
                "network" | "vertices" | "partition" | "vector" | "permutation" | "cluster"
                | "hierarchy",
                _,
            ) => Section::Other,
            _ => {
                return Err(invalid(format!(
                    "{} is not a section of a Pajek network; edges go under `*Edges`",
                    excerpt(line)
                )));
            }
        });
        Ok(())
    }

    fn read_line(&mut self, line: &str, graph: &mut Collector) -> Result<()> {
        // In a network of several relations, a line may start with the number of its own: `2: 1 3`.
        let after_relation =
            line.split_once(':').filter(|(relation, _)| relation.trim().parse::<u32>().is_ok());
        let line = after_relation.map_or(line, |(_, rest)| rest);
        let mut fields = line.split_whitespace();
        let nodes = self.nodes;
        self.starts_at_zero |= self.section == Some(Section::Vertices)
            && graph.declared.is_empty()
            && fields.clone().next() == Some("0");
        let (is_uncounted, first) = (self.is_uncounted, u64::from(!self.starts_at_zero));
        let vertex = |field: Option<&str>| match number(field, "a node")? {
            node if is_uncounted && node < MAX_SIZE || (first..first + nodes).contains(&node) => {
                Ok(node as Key)
            }
            node => Err(invalid(format!(
                "node {node} is outside the declared {first} to {}",
                (first + nodes).saturating_sub(1)
            ))),
        };
        match &mut self.section {
            None => self.title_lines += 1,
            Some(Section::Other) => self.other_lines += 1,
            Some(Section::Vertices) => {
                let node = vertex(fields.next())?;
                if !is_uncounted {
                    self.has_record[(u64::from(node) - first) as usize] = true;
                }
                let fields = Fields::of(line, Delimiter::Spaces);
                graph.record(&node.to_string(), [("label", fields.get(1))])?;
            }
            Some(Section::Pairs { directed }) => {
                graph.pair([vertex(fields.next())?, vertex(fields.next())?])?;
                graph.directed_edges += u64::from(*directed);
                // Without a value, drawing options may follow at once.
                graph.weigh_unnamed(fields.next().filter(|field| is_number(field)));
                self.timed_lines += u64::from(line.ends_with(']'));
            }
            Some(Section::Lists { directed }) => {
                let source = vertex(fields.next())?;
                for field in fields {
                    graph.pair([source, vertex(Some(field))?])?;
                    graph.directed_edges += u64::from(*directed);
                }
            }
            Some(Section::Matrix { cells }) => {
                let rows = self.first_mode.filter(|&rows| rows < nodes).unwrap_or(nodes);
                let columns = if rows < nodes { nodes - rows } else { nodes };
                for field in fields {
                    let not_a_number = || invalid(format!("{} is not a number", excerpt(field)));
                    let value = Number::parse(field).ok_or_else(not_a_number)?.alone();
                    if *cells == rows * columns {
                        return Err(invalid("the matrix has more cells than its vertices allow"));
                    }
                    if value != 0.0 {
                        let pair = [*cells / columns, nodes - columns + *cells % columns];
                        graph.pair(pair.map(|index| (index + first) as Key))?;
                        graph.weigh_unnamed(Some(field).filter(|_| value != 1.0));
                    }
                    *cells += 1;
                }
            }
        }
        Ok(())
    }
}
