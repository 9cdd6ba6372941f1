//! The memory that JSON takes once it is parsed, which can be sixty times its text.

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

/// An item of a list that doubles as it grows, or either half of an object's entry.
const BYTES_PER_ITEM: u64 = 110;
/// A list or an object starts with room for several.
const BYTES_PER_CONTAINER: u64 = 230;

/// An upper estimate for `text`, which need not be valid.
pub(crate) fn parsed_bytes(text: &[u8]) -> u64 {
    let weight = |byte: &u8| match byte {
        b',' | b':' => BYTES_PER_ITEM,
        b'[' | b'{' => BYTES_PER_CONTAINER,
        _ => 1,
    };
    text.iter().map(weight).sum()
}

/// What one more copy of `value` takes.
pub(crate) fn value_bytes(value: &Value) -> u64 {
    let inside = match value {
        Value::String(text) => text.len() as u64,
        Value::Array(items) => items.iter().map(value_bytes).sum(),
        Value::Object(fields) => fields
            .iter()
            .map(|(name, field)| BYTES_PER_ITEM + name.len() as u64 + value_bytes(field))
            .sum(),
        _ => 0,
    };
    BYTES_PER_ITEM + inside
}

/// [`parsed_bytes`] for a job's request, in which inline edges stay text.
pub(crate) fn parsed_job_bytes(text: &[u8]) -> u64 {
    #[derive(Deserialize)]
    struct Job<'a> {
        #[serde(borrow)]
        graph: Graph<'a>,
    }
    #[derive(Deserialize)]
    struct Graph<'a> {
        #[serde(borrow)]
        edges: &'a RawValue,
    }

    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    match serde_json::from_slice::<Job>(text) {
        Ok(job) => parsed_bytes(text) - parsed_bytes(job.graph.edges.get().as_bytes()),
        Err(error) if error.is_data() => parsed_bytes(text),
        // It will be refused before anything is built from it.
        Err(_) => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_inline_edges_are_spared_the_cost_of_parsing() {
        let pairs = format!("[{}[0,0]]", "[1,2],".repeat(1000));
        let job = |field: &str| format!(r#"{{"{field}": {{"edges": {pairs}}}}}"#);
        assert!(parsed_job_bytes(job("graph").as_bytes()) < 1000);
        assert!(parsed_job_bytes(job("params").as_bytes()) > 5000 * size_of::<Value>() as u64);
    }
}
