use proptest::prelude::*;
use serde_json::{Value, json};

use crate::graph::Graph;
use crate::sim::{Builder, COUNT, ID, Message, Node, NodeId, Packer, Scale, VOLUME, Wire, wire};
use crate::testing::{program, seeded_cases};

wire! {
    enum Talk {
        Hello,
        NewRoot { root: NodeId = ID, is_final: bool },
        Sums { size: u32 = COUNT + 1, volume: u64 = VOLUME * 2, noise: u64 },
    }

    struct Sized(bits: u32) { value: u64 = bits }

    struct Last { is_last: bool }

    struct Ping;
}

/// Has 3 bits to an id, 4 to a count and 2 to a volume.
fn one_edge() -> Graph {
    Graph::from_edges(8, [(0, 1)])
}

/// The size of the message, and what the trace shows of it.
fn traced(pack: impl Fn(&Node) -> Message + Send + Sync + 'static) -> (u32, Value) {
    let speak = program(async move |node| node.broadcast(&pack(node)));
    let sent = Builder::new(&one_edge(), speak).trace(1).run().trace.remove(0);
    (sent.bits, json!(sent.message()))
}

#[test]
fn a_message_costs_its_tag_and_its_fields() {
    let root = traced(|node| node.pack(Talk::NewRoot { root: 5, is_final: true }, ()));
    assert_eq!(root, (6, json!({"kind": "new_root", "fields": {"root": 5, "is_final": true}})));
    let hello = traced(|node| node.pack(Talk::Hello, ()));
    assert_eq!(hello, (2, json!({"kind": "hello", "fields": {}})));
    assert_eq!(traced(|node| node.pack(Ping, ())), (1, json!({"kind": "ping", "fields": {}})));
    let given = traced(|node| node.pack(Sized { value: 9 }, 11));
    assert_eq!(given, (11, json!({"kind": "sized", "fields": {"value": 9}})));
}

#[test]
fn the_bandwidth_needed_is_that_of_the_longest_kind() {
    let scale = Scale { nodes: 8, edges: 1 };
    assert_eq!(scale.bits_of::<Talk>(), 2 + 5 + 4 + 64);
    assert_eq!(Sized::bits(scale, 7), 7);
}

#[test]
fn a_list_is_decoded_item_by_item() {
    let (bits, message) = traced(|node| {
        let items = [Talk::Hello, Talk::NewRoot { root: 1, is_final: false }];
        Packer::new(node).list(items, ()).fields(Last { is_last: true }, ()).finish()
    });
    let items = json!([{"kind": "hello"}, {"kind": "new_root", "root": 1, "is_final": false}]);
    assert_eq!(message, json!({"kind": "talk", "fields": {"items": items, "is_last": true}}));
    assert_eq!(bits, 9);
}

#[test]
fn raw_bits_have_no_decoded_form() {
    assert_eq!(traced(|_| Message::of(1, 1)).1, Value::Null);
    assert_eq!(traced(|node| node.pack([3], [2])).1, Value::Null);
    assert_eq!(traced(|node| node.pack(Ping, ()).with(0, 1)).1, Value::Null);
}

proptest! {
    #![proptest_config(seeded_cases(100))]
    #[test]
    fn receiver_and_trace_both_see_what_was_told(size in 0..32u32, volume in 0..16u64, noise: u64) {
        let told = Talk::Sums { size, volume, noise };
        let exchange = program(async move |node| {
            node.tell_all(told);
            node.next_round().await;
            let mut heard = node.inbox().iter().map(|mut message| {
                (message.read_if_whole::<Ping>(), message.read::<Talk>())
            }).collect::<Vec<_>>();
            heard.pop()
        });
        let outcome = Builder::new(&one_edge(), exchange).trace(9).run();
        prop_assert_eq!(outcome.outputs.unwrap()[1], Some((None, told)));
        let decoded = outcome.trace[0].message().unwrap();
        let fields = ["size", "volume", "noise"].map(|name| decoded.field(name).unwrap());
        prop_assert_eq!((decoded.kind(), fields), ("sums", [size.into(), volume, noise]));
    }
}
