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
    let is_complex = says("complex");
    let (mut size, mut entries) = (commented_size(text), 0);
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
                entries += 1;
                graph.pair([row, column])?;
                graph.weigh_unnamed(fields.next().filter(|_| !is_complex));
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
    if is_complex && graph.options.weight.is_none() {
        graph.notes.warn("The entries are complex numbers, which were not used as weights.".into());
    }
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
fn commented_size(text: &Text) -> Option<(u64, u64, u64)> {
    let size_in = |line: &str| {
        let numbers: Option<Vec<u64>> =
            line.split_whitespace().map(|word| word.parse().ok()).collect();
        <[u64; 3]>::try_from(numbers?).ok()
    };
    let lines = || filled_lines(text.lines_ahead());
    let last_comment = lines().take_while(|line| line.starts_with('%')).last()?;
    let [rows, columns, entries] = size_in(last_comment.trim_start_matches('%'))?;

    // The comment counts only if the first line under it is not the size of what follows.
    let mut body = lines().filter(|line| !line.starts_with('%'));
    let is_size_line = body.next().and_then(size_in).is_some_and(|[rows, columns, entries]| {
        let fits = |line: &str| {
            let mut fields = line.split_whitespace();
            [rows, columns].iter().all(|&count| numbered_node(fields.next(), count).is_ok())
        };
        let found = body.clone().count() as u64;
        (found == entries || found < entries && !text.decoder.ended) && body.all(fits)
    });
    (!is_size_line).then_some((rows, columns, entries))
}
