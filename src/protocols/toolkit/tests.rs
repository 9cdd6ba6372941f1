use proptest::prelude::*;

use super::*;
use crate::sim::{Builder, Node, NodeId};
use crate::testing::{pieces, program, random_graph, seeded_cases};

/// Edges whose ends are in the same third of the ids modulo 3.
fn same_group(a: NodeId, b: NodeId) -> bool {
    a % 3 == b % 3
}

#[derive(Debug)]
struct Learned {
    root: NodeId,
    size: u32,
    id_sum: u64,
    vector: Vec<[u64; 1]>,
    ids: Vec<[u64; 1]>,
    global_sum: u64,
    last_round: u64,
}

/// Groups use every step at their own pace, and then meet on the global tree.
async fn use_every_step(node: &mut Node) -> Learned {
    let (id, bits) = (u64::from(node.id()), [16]);
    let global = Tree::elect(node, &Links::all()).await;
    let ports = (0..node.degree()).filter(|&port| same_group(node.id(), node.neighbours()[port]));
    let links = Links::only(node, ports);
    let elected = Tree::elect(node, &links).await;
    let lowest = elected.given(bits).reduce(node, Some([id]), smallest).await;
    let tree = Tree::grow(node, &links, lowest == Some([id])).await;
    let steps = tree.given(bits);
    let id_sum = steps.reduce_up(node, (id > 0).then_some([id]), sum).await;
    let [id_sum] = steps.share(node, id_sum).await.unwrap_or([0]);
    let vector = steps.reduce_vector_up(node, 20, (0..20).map(|i| [i / 7 * id]), [0], sum).await;
    let vector = steps.share_list(node, vector).await;
    let mut ids = steps.gather(node, vec![[id]; id as usize % 9]).await;
    steps.share_when_ready(node, [1]).await;
    ids.sort();
    let ids = steps.share_list(node, ids).await;
    let [global_sum] = global.given(bits).meet(node, [id], sum).await;
    Learned {
        root: tree.root(),
        size: tree.size(),
        id_sum,
        vector,
        ids,
        global_sum,
        last_round: node.round(),
    }
}

proptest! {
    #![proptest_config(seeded_cases(150))]
    #[test]
    fn every_step_agrees_with_the_pieces(nodes in 1..70u32, density in 0..7u32, seed in 0..99u64) {
        let graph = random_graph(nodes, nodes * density, seed);
        let learned = Builder::new(&graph, program(use_every_step)).seed(seed).run().outputs.unwrap();
        let (groups, components) = (pieces(&graph, same_group), pieces(&graph, |_, _| true));
        for (node, ours) in learned.iter().enumerate() {
            let members = |of: &[NodeId]| Vec::from_iter((0..nodes as u64).filter(|&other| of[other as usize] == of[node]));
            let (group, id_sum) = (members(&groups), members(&groups).iter().sum::<u64>());
            prop_assert_eq!((ours.root, ours.size as usize, ours.id_sum), (groups[node], group.len(), id_sum));
            prop_assert_eq!(&ours.vector, &Vec::from_iter((0..20).map(|i| [i / 7 * id_sum])));
            prop_assert_eq!(&ours.ids, &Vec::from_iter(group.iter().flat_map(|&id| vec![[id]; id as usize % 9])));
            prop_assert_eq!(ours.global_sum, members(&components).iter().sum::<u64>());
            prop_assert_eq!(ours.last_round, learned[components[node] as usize].last_round);
        }
    }
}

proptest! {
    #![proptest_config(seeded_cases(100))]
    #[test]
    fn a_head_start_changes_no_tree_but_its_parents(nodes in 1..200u32, density in 0..4u32, seed in 0..99u64) {
        let elect_twice = program(async |node| {
            let trees = [Tree::elect_staggered(node).await, Tree::elect_at_random(node, &Links::all()).await];
            trees.map(|tree| (tree.root(), tree.depth(), tree.height(), tree.size()))
        });
        let graph = random_graph(nodes, nodes * density, seed);
        for [staggered, plain] in Builder::new(&graph, elect_twice).run().outputs.unwrap() {
            prop_assert_eq!(staggered, plain);
        }
    }
}

#[test]
fn a_wider_link_takes_fewer_rounds() {
    let graph = random_graph(30, 200, 1);
    let rounds = |bandwidth| {
        let add_vectors = program(async |node| {
            let tree = Tree::elect(node, &Links::all()).await;
            node.phase("vector");
            tree.given([16]).reduce_vector_up(node, 600, [[1]; 600], [0], sum).await;
            u64::from(tree.height())
        });
        let outcome = Builder::new(&graph, add_vectors).bandwidth_bits(bandwidth).run();
        outcome.statistics.phases[1].rounds + 1 - outcome.outputs.unwrap()[0]
    };
    assert_eq!([rounds(96), rounds(960)], [100, 10]);
}

#[test]
#[expect(deprecated)]
fn the_deprecated_names_do_what_their_replacements_do() {
    let old = program(async |node| {
        let (tree, own, bits) = (Tree::elect(node, &Links::all()).await, [node.id().into()], [16]);
        let values = [
            tree.broadcast(node, Some(own), bits).await,
            tree.convergecast(node, Some(own), bits, sum).await,
            tree.all_reduce(node, Some(own), bits, largest).await,
            Some(tree.join(node, own, bits, sum).await),
        ];
        let lists = [
            tree.convergecast_vector(node, (20, [own; 9]), bits, sum).await,
            tree.broadcast_list(node, vec![own; 9], bits).await,
            tree.upcast(node, vec![own], bits).await,
        ];
        (values, lists, tree.announce(node, own, bits).await)
    });
    let new = program(async |node| {
        let (tree, own) = (Tree::elect(node, &Links::all()).await, [node.id().into()]);
        let steps = tree.given([16]);
        let values = [
            steps.share(node, Some(own)).await,
            steps.reduce_up(node, Some(own), sum).await,
            steps.reduce(node, Some(own), largest).await,
            Some(steps.meet(node, own, sum).await),
        ];
        let lists = [
            steps.reduce_vector_up(node, 20, [own; 9], [0], sum).await,
            steps.share_list(node, vec![own; 9]).await,
            steps.gather(node, vec![own]).await,
        ];
        (values, lists, steps.share_when_ready(node, own).await)
    });
    let graph = random_graph(40, 80, 1);
    let (old, new) = (Builder::new(&graph, old).run(), Builder::new(&graph, new).run());
    assert_eq!(old.outputs.unwrap(), new.outputs.unwrap());
    assert_eq!(old.statistics, new.statistics);
}
