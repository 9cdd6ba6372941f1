//! The layouts that a table can have, and how each is described and asked for.

use crate::graph::read::table::Table;
use crate::graph::read::{Alternative, Format, ReadingOptions, excerpt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TableLayout {
    Edges(EdgeColumns),
    /// A node, and then its neighbours.
    AdjacencyList,
    /// A node, a relation, and the nodes that it has that relation to.
    Sif,
    Matrix(MatrixLayout),
    Unread(UnreadLayout),
}

/// A layout that is recognised only to be refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnreadLayout {
    NodeTable,
    /// Labels that were split at their spaces.
    SplitLabels,
    /// An edge in each column.
    Transposed,
    /// Both ends in one cell, as Cytoscape names an edge.
    JoinedEnds,
}

/// The columns of an edge list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct EdgeColumns {
    pub ends: [usize; 2],
    /// A bit for each further column of targets, as a survey has.
    pub more_targets: u64,
    pub time: Option<usize>,
    pub weight: Option<usize>,
    /// Each row starts with its name, for which the header has no cell.
    pub has_row_names: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MatrixLayout {
    pub has_top_labels: bool,
    pub has_left_labels: bool,
    /// Rows and columns are different nodes.
    pub is_two_mode: bool,
    /// The last column has the rows' totals.
    pub has_total_column: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ScoredLayout {
    pub layout: TableLayout,
    /// Two columns that share their labels are worth 4 points; see `rank` for the margins.
    pub score: f64,
}

impl EdgeColumns {
    pub fn of(ends: [usize; 2]) -> Self {
        Self { ends, ..Self::default() }
    }

    /// With all of these `columns` as targets too. Only the first 64 can be.
    pub fn with_targets(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        for column in
            columns.into_iter().filter(|column| *column < 64 && !self.ends.contains(column))
        {
            self.more_targets |= 1 << column;
        }
        self
    }

    pub fn further_targets(self) -> impl Iterator<Item = usize> {
        let reach = u64::BITS - self.more_targets.leading_zeros();
        (0..reach as usize).filter(move |column| self.more_targets >> column & 1 == 1)
    }

    pub fn role_of(&self, column: usize) -> Option<&'static str> {
        if self.further_targets().any(|further| further == column) {
            return Some("target");
        }
        let [source, target] = self.ends.map(Some);
        let roles =
            [(source, "source"), (target, "target"), (self.time, "time"), (self.weight, "weight")];
        roles.into_iter().find(|&(place, _)| place == Some(column)).map(|(_, role)| role)
    }

    /// The value of the `columns` option that says this.
    pub fn as_option(&self) -> String {
        let others = self.further_targets().chain(self.time).chain(self.weight);
        let last = others.chain(self.ends).max().unwrap_or(1);
        Vec::from_iter((0..=last).map(|column| self.role_of(column).unwrap_or("_"))).join(",")
    }
}

impl TableLayout {
    pub fn format(self) -> Format {
        match self {
            Self::Edges(_) | Self::Unread(_) => Format::Delimited,
            Self::AdjacencyList => Format::AdjacencyList,
            Self::Sif => Format::Sif,
            Self::Matrix(MatrixLayout { is_two_mode: false, .. }) => Format::Matrix,
            Self::Matrix(MatrixLayout { is_two_mode: true, .. }) => Format::TwoModeMatrix,
        }
    }

    pub fn is_readable(self) -> bool {
        !matches!(self, Self::Unread(_))
    }

    pub fn options(self, table: &Table) -> ReadingOptions {
        let header = match self {
            Self::Matrix(grid) => grid.has_top_labels,
            _ => table.has_header_row,
        };
        let columns = if let Self::Edges(places) = self { Some(places.as_option()) } else { None };
        ReadingOptions {
            delimiter: Some(table.delimiter.name()),
            header: Some(header),
            columns: columns.map(|roles| table.by_position(roles)),
            ..ReadingOptions::of_format(self.format())
        }
    }

    /// This layout as an alternative, of which a message quotes the one option that asks for it.
    pub fn offer(self, table: &Table) -> Alternative {
        let reading = self.options(table);
        let advice = match self {
            Self::Edges(_) => ReadingOptions { columns: reading.columns.clone(), ..<_>::default() },
            _ => ReadingOptions::of_format(self.format()),
        };
        Alternative { reading, ..advice.described(self.describe(table)) }
    }

    pub fn describe(self, table: &Table) -> String {
        match self {
            Self::Edges(places) => {
                let column = |place: usize| {
                    let name = table.name_of(place.wrapping_sub(usize::from(places.has_row_names)));
                    let name =
                        name.map_or_else(String::new, |name| format!(" ({})", excerpt(name)));
                    format!("{}{name}", place + 1)
                };
                let [source, mut target] = places.ends.map(column);
                target
                    .extend(places.further_targets().map(|place| format!(" or {}", column(place))));
                let with_weights = |place| format!(", with weights in column {}", column(place));
                let weights = places.weight.map(with_weights).unwrap_or_default();
                match places.time.map(column) {
                    Some(time) => format!(
                        "contacts between columns {source} and {target}, at the times in column {time}{weights}"
                    ),
                    None => format!("edges between columns {source} and {target}{weights}"),
                }
            }
            Self::AdjacencyList => {
                "an adjacency list, with a node and its neighbours in each row".into()
            }
            Self::Sif => "SIF, with a node, a relation and its targets in each row".into(),
            Self::Matrix(MatrixLayout { is_two_mode: false, .. }) => "an adjacency matrix".into(),
            Self::Matrix(_) => {
                "a two-mode matrix, whose rows and columns are different nodes".into()
            }
            Self::Unread(layout) => layout.describe().into(),
        }
    }
}

impl UnreadLayout {
    fn describe(self) -> &'static str {
        match self {
            Self::NodeTable => "a table of nodes, not edges",
            Self::SplitLabels => "a list whose labels have spaces in them",
            Self::Transposed => "an edge list on its side, with an edge in each column",
            Self::JoinedEnds => "Cytoscape's table of edges, with both ends in one cell",
        }
    }

    pub fn cause_of_refusal(self) -> &'static str {
        match self {
            Self::NodeTable => {
                "this is a table of nodes, not edges; give the table of edges as the graph, and this one as its \
                 node table, which becomes the graph's `/attributes`"
            }
            Self::SplitLabels => {
                "the rows have labels with spaces, or extra columns; such labels need quotes around them or a \
                 comma between them"
            }
            Self::Transposed => {
                "this edge list lies on its side, as two long rows in which each column is an edge; transpose \
                 it, so that each row is one"
            }
            Self::JoinedEnds => {
                "this is Cytoscape's table of edges, whose two ends are together in the edge's `name`, around the \
                 bracket; export the network itself, as SIF, GraphML or CYJS"
            }
        }
    }
}
