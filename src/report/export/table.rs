//! A result as a table of nodes, with whatever more a client asks for: every level, every period, or the roles.

use std::io::{self, Write};
use std::str::FromStr;

use serde::Deserialize;
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Type};
use utoipa::openapi::{RefOr, Schema};

use super::columns::attributes;
use crate::graph::export::{self, Attribute, Escape, Values};
use crate::graph::{Attributes, Graph, Labels};
use crate::invalid::Invalid;
use crate::report::answer::{Answer, View, membership};
use crate::report::explore::Roles;
use crate::report::score::Summary;

/// One of a result's levels or periods, or all of them.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum OneOrAll {
    One(u32),
    All,
}

impl FromStr for OneOrAll {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "all" => Ok(Self::All),
            _ => text
                .parse()
                .map(Self::One)
                .map_err(|_| format!("`{text}` is neither a number from 0 nor `all`")),
        }
    }
}

impl TryFrom<String> for OneOrAll {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl utoipa::PartialSchema for OneOrAll {
    fn schema() -> RefOr<Schema> {
        let all = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["all"]));
        OneOfBuilder::new().item(u32::schema()).item(all).into()
    }
}

impl utoipa::ToSchema for OneOrAll {}

/// Writes a graph in one format, with these attributes on its nodes.
pub(crate) type WriteGraph = fn(&Graph, &[Attribute], &mut dyn Write) -> io::Result<()>;

/// What a client asks to see of a result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    pub level: Option<OneOrAll>,
    pub period: Option<OneOrAll>,
    /// Whether each node gets its `inside_share` and `second`.
    pub roles: bool,
}

impl Selection {
    pub fn view(self) -> View {
        let one = |choice| if let Some(OneOrAll::One(place)) = choice { Some(place) } else { None };
        View { level: one(self.level), period: one(self.period) }
    }

    fn has_all_periods(self) -> bool {
        self.period == Some(OneOrAll::All)
    }

    /// Refuses what the format has no place for. `has_columns` holds for any but JSON, and `has_rows` for CSV.
    pub fn require_room(self, has_columns: bool, has_rows: bool) -> Result<(), Invalid> {
        let (field, detail) = if self.level.is_some() && self.period.is_some() {
            ("level", View::ONE_AT_A_TIME)
        } else if self.has_all_periods() && !has_rows {
            ("period", "`period=all` is for CSV; in any other format, ask for one period at a time")
        } else if self.level == Some(OneOrAll::All) && !has_columns {
            (
                "level",
                "`level=all` is for CSV, GraphML and GEXF; in JSON, ask for one level at a time",
            )
        } else if self.roles && !has_columns {
            ("roles", "`roles` is for CSV, GraphML and GEXF; as JSON, a job's `/nodes` has them")
        } else {
            return Ok(());
        };
        Err(Invalid::at(field, detail))
    }
}

/// A selection that its answer has all the parts for.
pub(crate) struct NodeTable {
    /// It shows the selection's [view](Selection::view).
    answer: Answer,
    selection: Selection,
    /// The edges that the answer is about.
    graph: Option<Graph>,
}

impl NodeTable {
    /// Roles and graph files need the `graph`.
    pub fn new(
        answer: Answer,
        selection: Selection,
        graph: Option<Graph>,
    ) -> Result<Self, Invalid> {
        if selection.has_all_periods() {
            answer.periods()?;
        }
        if selection.level == Some(OneOrAll::All) {
            answer.levels()?;
        }
        if selection.roles && answer.grouping().is_none() {
            return Err(Invalid::at(
                "roles",
                "`roles` is for communities and sets, and this result has none",
            ));
        }
        Ok(Self { selection, graph: graph.map(|graph| answer.edges_in(graph)), answer })
    }

    fn graph_for_roles(&self) -> Option<&Graph> {
        self.graph.as_ref().filter(|_| self.selection.roles)
    }

    /// The answer's columns, and then the graph's `own`.
    fn columns(&self, nodes: u32, own: Attributes) -> Vec<Attribute> {
        let mut columns = with_roles(&self.answer, nodes, self.graph_for_roles());
        if let (Some(OneOrAll::All), Ok(levels)) = (self.selection.level, self.answer.levels()) {
            columns.extend(levels.all.iter().enumerate().map(|(place, level)| Attribute {
                name: format!("level_{place}"),
                values: Values::Integers(membership(nodes, &level.communities())),
            }));
        }
        export::beside_the_graphs(columns, own)
    }

    /// The graph, with the columns as its nodes' attributes.
    pub fn write_graph(
        &self,
        write: WriteGraph,
        own: Attributes,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.graph
            .iter()
            .try_for_each(|graph| write(graph, &self.columns(graph.nodes(), own.clone()), out))
    }

    /// `summary` is that of the answer.
    pub fn write_csv(
        &self,
        summary: &Summary,
        labels: &Labels,
        own: Attributes,
        escape: Escape,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let nodes = labels.len();
        if !self.selection.has_all_periods() {
            let columns = self.columns(nodes, own);
            export::csv_header(&columns, escape, out)?;
            return export::csv_rows(labels, &columns, escape, out);
        }

        for (place, period) in (0..).zip(summary.periods()) {
            let view = View { level: None, period: Some(place) };
            let Ok(Some(answer)) = self.answer.other_in(view) else { continue };
            let graph = self.graph_for_roles().map(|graph| answer.edges_in(graph.clone()));
            let constants = [
                ("period", place.to_string()),
                ("start", period.start.clone()),
                ("end", period.end.clone()),
            ];
            let constants = constants.map(|(name, text)| Attribute {
                name: name.into(),
                values: Values::Constant(text),
            });
            let columns = constants.into_iter().chain(with_roles(&answer, nodes, graph.as_ref()));
            let columns = export::beside_the_graphs(columns.collect(), own.clone());
            if place == 0 {
                export::csv_header(&columns, escape, out)?;
            }
            export::csv_rows(labels, &columns, escape, out)?;
        }
        Ok(())
    }
}

/// The answer's own columns, and with a `graph`, each node's role in it.
fn with_roles(answer: &Answer, nodes: u32, graph: Option<&Graph>) -> Vec<Attribute> {
    let mut columns = attributes(answer, nodes);
    if let Some((graph, groups)) = graph.zip(answer.grouping()) {
        let roles = Roles::new(graph, groups);
        let shares = Values::Reals((0..nodes).map(|node| roles.inside_share(node)).collect());
        let seconds = Values::Integers((0..nodes).map(|node| roles.second(node)).collect());
        columns.push(Attribute { name: "inside_share".into(), values: shares });
        columns.push(Attribute { name: "second".into(), values: seconds });
    }
    columns
}
