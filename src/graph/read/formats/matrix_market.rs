//! Matrix Market coordinate files. A square matrix is a graph; any other has two sides.

use super::numbers::{number, numbered_node};
use crate::graph::read::build::Collector;
use crate::graph::read::input::{Text, filled_lines};
use crate::graph::read::{Result, invalid};

pub(super) fn read(text: &mut Text, graph: &mut Collector) -> Result<()> {
    let banner = text.ahead().trim_start().split(['\n', '\r']).next().unwrap_or("").to_lowercase();
    let says = |word| banner.split_whitespace().any(|found| found == word);
    if says("array") {
        return Err(invalid("this is a dense Matrix Market array; save it as coordinates").on(1));
    }
    let (mut size, mut entries, mut zeros) = (commented_size(text.lines_ahead()), 0, 0);
    if let Some((rows, columns, _)) = size {
        declare(rows, columns, graph)?;
    }
    text.for_each_line(|line| {
        let mut fields = line.split_whitespace();
        match size {
            _ if line.starts_with('%') => {}
            None => {
                let rows = number(fields.next(), "the number of rows")?;
                let columns = number(fields.next(), "the number of columns")?;
                size = Some((rows, columns, number(fields.next(), "the number of entries")?));
                declare(rows, columns, graph)?;
            }
            Some((rows, columns, _)) => {
                let [row, column] =
                    [numbered_node(fields.next(), rows)?, numbered_node(fields.next(), columns)?];
                let value = fields.next();
                entries += 1;
                zeros += u64::from(value.is_some_and(|value| value.parse() == Ok(0.0)));
                match rows == columns {
                    true => graph.pair([row, column])?,
                    false => graph.two_sided_edge(row, column)?,
                }
                // A complex number is no weight.
                graph.weigh_unnamed(value.filter(|_| !says("complex")))?;
            }
        }
        Ok(())
    })?;
    let (rows, columns, declared) = size.ok_or_else(|| invalid("the size line is missing"))?;
    if entries != declared {
        let cause =
            format!("the size line declares {declared} entries, but the file has {entries}");
        return Err(invalid(cause).on(text.line));
    }
    if says("general") && rows == columns {
        graph.directed_edges = entries;
    }
    graph.notes.count(zeros, "# [entry has|entries have] the value 0, and still count as edges.");
    Ok(())
}

fn declare(rows: u64, columns: u64, graph: &mut Collector) -> Result<()> {
    if rows == columns {
        graph.declare_numbered(rows)
    } else {
        graph.declare_two_sides(rows, columns)
    }
}

/// Some collections make the size line a comment, so that the file also passes for an edge list.
fn commented_size(start: &str) -> Option<(u64, u64, u64)> {
    let size_in = |line: &str| {
        let numbers: Option<Vec<u64>> =
            line.split_whitespace().map(|word| word.parse().ok()).collect();
        <[u64; 3]>::try_from(numbers?).ok()
    };
    let lines = || filled_lines(start);
    let last_comment = lines().take_while(|line| line.starts_with('%')).last()?;
    let [rows, columns, entries] = size_in(last_comment.trim_start_matches('%'))?;
    let first_row = lines().find(|line| !line.starts_with('%')).and_then(size_in);
    let is_an_entry = first_row.is_none_or(|[row, column, _]| {
        row <= rows && column <= columns && [row, column] != [rows, columns]
    });
    is_an_entry.then_some((rows, columns, entries))
}
