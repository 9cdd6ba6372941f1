//! Labels that a person may have meant as one node, such as `Ann` and `ann`, or `7` and `7.0`.

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::interner::is_invisible;
use crate::graph::labels::{Labels, is_plain_integer};
use crate::graph::read::{Notes, counted, excerpt};

/// Without what the eye passes over: case, width, spacing, invisible marks, a last point, and the name
/// before an e-mail address.
fn folded(label: &str) -> String {
    let address = label.strip_suffix('>').and_then(|rest| Some(rest.rsplit_once('<')?.1));
    let label = address.filter(|address| address.contains('@')).unwrap_or(label);
    let is_joiner = |letter| matches!(letter, '\u{200c}' | '\u{200d}' | '\u{fe0e}' | '\u{fe0f}');
    let letters = label.nfkc().filter(|&letter| !is_invisible(letter) && !is_joiner(letter));
    let lower = String::from_iter(letters).to_lowercase();
    let spaced = Vec::from_iter(lower.split_whitespace()).join(" ");
    spaced.strip_suffix(".0").unwrap_or(&spaced).trim_end_matches('.').to_owned()
}

fn is_folded(label: &str) -> bool {
    let is_plain_byte = |byte: u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase();
    label.bytes().all(is_plain_byte) && !label.ends_with(['.', '>']) && !label.ends_with(".0")
}

pub(super) fn warn(labels: &Labels, notes: &mut Notes) {
    let Labels::Text(list) = labels else { return };
    let mut seen = HashMap::new();
    let (mut count, mut example) = (0, None);
    for node in (0..labels.len()).filter(|&node| !is_folded(list.get(node as usize))) {
        let key = folded(&labels.get(node));
        let twin = labels.find(&key).filter(|&twin| twin != node);
        if let Some(twin) = twin.or_else(|| seen.insert(key, node)) {
            count += 1;
            example.get_or_insert([twin, node]);
        }
    }
    let Some(example) = example else { return };

    let [a, b] = example.map(|node| excerpt(&labels.get(node)));
    let start = counted(count, "# label[ looks|s look] like another");
    let is_number = example.iter().any(|&node| is_plain_integer(&labels.get(node)));
    let remedy = if is_number { "write the ids as whole numbers" } else { "spell them alike" };
    notes.warn(format!(
        "{start} but for case, width, spacing, an invisible mark, a last point or the name before an address, such as {a} and {b}. They \
         are separate nodes; {remedy} to make them one."
    ));
}
