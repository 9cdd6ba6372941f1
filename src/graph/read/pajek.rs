//! Pajek networks: vertices, then arcs and edges as pairs, lists or a matrix.

use super::collector::{Collector, number, numbered_node};
use super::error::{Result, excerpt, invalid};
use super::fields::{Delimiter, Fields, is_number};
use super::text::Text;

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
    /// In a two-mode network, the vertices of the first mode.
    first_mode: Option<u64>,
    has_record: Vec<bool>,
    section: Option<Section>,
    other_lines: u64,
}

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let mut network = Network::default();
    text.for_each_line(|line| match line.as_bytes()[0] {
        b'%' | b'#' => Ok(()),
        b'*' => network.start_section(line, graph),
        _ => network.read_line(line, graph),
    })?;
    for (node, _) in (1..).zip(&network.has_record).filter(|(_, has_record)| !**has_record) {
        graph.record(&u64::to_string(&node), "", "")?;
    }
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
                self.nodes = number(fields.next(), "the number of vertices")?;
                self.first_mode = fields.next().and_then(|count| count.parse().ok());
                graph.check_memory(self.nodes, 120)?;
                self.has_record = vec![false; self.nodes as usize];
                Section::Vertices
            }
            (_, None) => return Err(invalid("a Pajek file starts with `*Vertices`")),
            (_, Some(Section::Other)) => Section::Other,
            ("arcs" | "edges", _) => Section::Pairs { directed },
            ("arcslist" | "edgeslist", _) => Section::Lists { directed },
            ("matrix", _) => Section::Matrix { cells: 0 },
            _ => Section::Other,
        });
        Ok(())
    }

    fn read_line(&mut self, line: &str, graph: &mut Collector) -> Result<()> {
        let mut fields = line.split_whitespace();
        let nodes = self.nodes;
        match &mut self.section {
            None => return Err(invalid("a Pajek file starts with `*Vertices`")),
            Some(Section::Other) => self.other_lines += 1,
            Some(Section::Vertices) => {
                let node = numbered_node(fields.next(), nodes)?;
                self.has_record[node as usize - 1] = true;
                graph.record(&node.to_string(), Fields::of(line, Delimiter::Spaces).get(1), "")?;
            }
            Some(Section::Pairs { directed }) => {
                graph.pair([
                    numbered_node(fields.next(), nodes)?,
                    numbered_node(fields.next(), nodes)?,
                ])?;
                graph.directed_edges += u64::from(*directed);
                // Without a value a line has the weight 1, and drawing options may follow at once.
                if let Some(value) = fields.next().filter(|field| is_number(field)) {
                    graph.weigh_unnamed(Some(value))?;
                }
            }
            Some(Section::Lists { directed }) => {
                let source = numbered_node(fields.next(), nodes)?;
                for field in fields {
                    graph.pair([source, numbered_node(Some(field), nodes)?])?;
                    graph.directed_edges += u64::from(*directed);
                }
            }
            Some(Section::Matrix { cells }) => {
                let rows = self.first_mode.filter(|&rows| rows < nodes).unwrap_or(nodes);
                let columns = if rows < nodes { nodes - rows } else { nodes };
                for field in fields {
                    let not_a_number = |_| invalid(format!("{} is not a number", excerpt(field)));
                    let value: f64 = field.parse().map_err(not_a_number)?;
                    if *cells == rows * columns {
                        return Err(invalid("the matrix has more cells than its vertices allow"));
                    }
                    if value != 0.0 {
                        let pair = [*cells / columns, nodes - columns + *cells % columns];
                        graph.pair(pair.map(|index| index as u32 + 1))?;
                        if value != 1.0 {
                            graph.weigh_unnamed(Some(field))?;
                        }
                    }
                    *cells += 1;
                }
            }
        }
        Ok(())
    }
}
