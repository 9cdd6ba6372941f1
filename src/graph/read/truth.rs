//! Truth files: a table of nodes and their known communities.

use super::error::{Result, excerpt, invalid};
use super::fields::Fields;
use super::memberships::Memberships;
use super::notes::{Notes, counted};
use super::options::Options;
use super::table::Table;
use super::text::Text;
use super::vocabulary::MEMBERSHIPS;
use crate::graph::{Labels, Truth};

pub(super) fn read(
    text: &mut Text,
    labels: &Labels,
    options: &Options,
    notes: &mut Notes,
) -> Result<Truth> {
    if text.ahead().trim_start().starts_with('{') {
        return read_json(text, labels, notes);
    }
    let mut options = options.clone();
    // A first row that names a node of the graph is data, however much it looks like a header.
    let first_field = text.ahead().split(|c: char| c.is_whitespace() || ",;|".contains(c)).next();
    if options.header.is_none() && first_field.is_some_and(|field| labels.find(field).is_some()) {
        options.header = Some(false);
    }
    let mut table = Table::open(text, &options, &MEMBERSHIPS, notes)?;
    if let Some(option) = &options.columns {
        table.columns = table.stated_columns(option, MEMBERSHIPS.roles)?.map(|c| c.unwrap_or(0));
        table.columns_are_stated = true;
    }
    let (mut rows, mut row) = (Rows::new(labels), Fields::default());
    while let Some(line) = table.next_row(text, &mut row)? {
        let mut add = || match row.len() > table.columns[1] {
            true => rows.add(table.required(&row, 0)?, row.get(table.columns[1])),
            false => table.required(&row, 1).map(drop),
        };
        add().map_err(|error| error.on(line))?;
    }
    table.note_skipped(notes);
    rows.finish(notes)
}

/// Reads back what `GET /graphs/{id}/truth` gives.
fn read_json(text: &mut Text, labels: &Labels, notes: &mut Notes) -> Result<Truth> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Body {
        communities: Vec<Vec<super::Label>>,
    }
    let body: Body = serde_json::from_reader(&mut *text)
        .map_err(|error| text.stream_fault.take().unwrap_or(invalid(error.to_string())))?;
    let mut rows = Rows::new(labels);
    for (number, members) in body.communities.iter().enumerate() {
        members.iter().try_for_each(|member| rows.add(&member.0, &number.to_string()))?;
    }
    rows.finish(notes)
}

struct Rows<'a> {
    labels: &'a Labels,
    memberships: Memberships,
    strangers: u64,
    first_stranger: Option<String>,
}

impl<'a> Rows<'a> {
    fn new(labels: &'a Labels) -> Self {
        Self {
            labels,
            memberships: Memberships::new(labels.len()),
            strangers: 0,
            first_stranger: None,
        }
    }

    fn add(&mut self, label: &str, community: &str) -> Result<()> {
        use unicode_normalization::UnicodeNormalization;
        let find = |spelling: String| self.labels.find(&spelling);
        let respelled = || find(label.nfc().collect()).or_else(|| find(label.nfd().collect()));
        match self.labels.find(label).or_else(respelled) {
            Some(node) => return self.memberships.assign(node, community),
            None => self.first_stranger.get_or_insert_with(|| excerpt(label)),
        };
        self.strangers += 1;
        Ok(())
    }

    fn finish(self, notes: &mut Notes) -> Result<Truth> {
        let stranger = self.first_stranger.unwrap_or_default();
        if self.memberships.is_empty() {
            let ours = excerpt(&self.labels.get(0));
            let theirs = if self.strangers > 0 {
                format!(", and this file's like {stranger}")
            } else {
                stranger
            };
            return Err(invalid(format!(
                "no row gives a community to a node of the graph, whose labels are like {ours}{theirs}"
            )));
        }
        if self.strangers > 0 {
            let start = counted(self.strangers, "# node[ in the truth is|s in the truth are] not");
            notes.add(format!("{start} in the graph, such as {stranger}."));
        }
        Ok(self.memberships.finish(notes))
    }
}
