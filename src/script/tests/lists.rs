//! Lists in messages.

use proptest::prelude::*;
use serde_json::json;

use super::{failure, path, script, values_of};
use crate::script::NodeInput;
use crate::sim::{Builder, Model};
use crate::testing::seeded_cases;

const ECHO: &str = "local Mail = message('mail', {
        after = 3, flags = {list = 'bool'}, rows = {list = {from = 'id', sizes = {list = {list = 9}}, x = 'real'}},
    })
    function run(node)
        node:broadcast(Mail(node.input))
        local mail = node:next_round()[1]
        return {after = mail.after, flags = mail.flags, rows = mail.rows}
    end";

/// Elias's gamma code for one more than the length.
fn length_bits(length: usize) -> usize {
    2 * (length + 1).ilog2() as usize + 1
}

proptest! {
    #![proptest_config(seeded_cases(40))]
    #[test]
    fn a_list_comes_back_whole_and_costs_its_items_and_its_length(
        flags in prop::collection::vec(any::<bool>(), 0..70),
        rows in prop::collection::vec(prop::collection::vec(prop::collection::vec(0..512u32, 0..9), 0..3), 0..4),
    ) {
        let records = Vec::from_iter(rows.iter().map(|sizes| json!({"from": 1, "sizes": sizes, "x": 0.5})));
        let fields = json!({"after": 5, "flags": flags, "rows": records});
        let input = Some(NodeInput::given(&fields));
        let builder = Builder::new(&path(2), script(ECHO)).model(Model::Local).trace(9);
        let outcome = builder.input(0, input.clone()).input(1, input).run();

        let of_list = |list: &Vec<u32>| length_bits(list.len()) + 9 * list.len();
        let of_row = |sizes: &Vec<Vec<u32>>| 65 + length_bits(sizes.len()) + sizes.iter().map(of_list).sum::<usize>();
        let of_rows = length_bits(rows.len()) + rows.iter().map(of_row).sum::<usize>();
        let sent = outcome.trace[0].clone();
        prop_assert_eq!(sent.bits as usize, 3 + length_bits(flags.len()) + flags.len() + of_rows);
        prop_assert_eq!(&json!(sent.message())["fields"], &fields);
        prop_assert_eq!(sent.encoded_again(), Some(sent));
        prop_assert_eq!(&values_of(outcome)[1], &fields);
    }
}

#[test]
fn a_wrong_list_is_refused_with_the_place_of_its_fault() {
    let wide =
        "local row = table.create(1000, true) value = table.create(1e5, table.create(1000, row))";
    for (width, body, expected) in [
        ("{list = 4}", "value = 3", "the field `x` of a `m` is 3, and must be a list"),
        (
            "{list = 4}",
            "value = {1, 16}",
            "the field `x[2]` of a `m` is 16, and must be a whole number from 0 to 15",
        ),
        (
            "{list = 4}",
            "value = {[0] = 1, [1] = 1}",
            "is a table with no item 2, and must be a list",
        ),
        ("{list = {to = 'id'}}", "value = {{to = 1}, {}}", "the field `x[2].to` of a `m` is nil"),
        (
            "{list = {to = 'id'}}",
            "value = {{to = 1, w = 2}}",
            "must be a table with just the fields `to`",
        ),
        (
            "{list = 8}",
            "value = table.create(12, 0)",
            "bandwidth: a `m` has 103 bits, and an edge carries 96",
        ),
        (
            "{list = {list = {list = 'bool'}}}",
            wide,
            "bandwidth: this message has over 1048576 bits",
        ),
        ("{list = {}}", "", "the items of the list `x` need a width or fields"),
        ("{to = 'id'}", "", "or `{ list = … }`, not a table"),
        ("(function() local t = {} t.list = t return t end)()", "", "over 4 deep"),
    ] {
        let source = format!(
            "local M = message('m', {{x = {width}}}) function run(node) {body} node:broadcast(M {{x = value}}) end"
        );
        let failure = failure(&source);
        assert!(failure.contains(expected), "{width}, {body}: {failure}");
    }
}
