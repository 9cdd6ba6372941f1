//! The engine's message rates beside a bare loop over the same adjacency arrays.
//!
//! Every contender runs in turn, several times over, and keeps its best time: a busy machine can
//! only slow a run down.

use std::hint::black_box;
use std::time::Instant;

use roundwise::graph::Graph;
use roundwise::sim::{Builder, Message, Node, Program};

const ROUNDS: u64 = 12;
const REPEATS: usize = 15;

/// Every node sends each neighbour a word, the same or a different one, and sums what it hears.
struct Chatter<const BROADCAST: bool>;

impl<const BROADCAST: bool> Program for Chatter<BROADCAST> {
    type Input = ();
    type Output = u32;

    async fn run(&self, node: &mut Node, _: ()) -> u32 {
        let mut value = node.id();
        for _ in 0..ROUNDS + 1 {
            let word = |port: usize| Message::of(value.wrapping_add(port as u32).into(), 32);
            match BROADCAST {
                true => node.broadcast(&word(0)),
                false => (0..node.degree()).for_each(|port| node.send(port, &word(port))),
            }
            node.next_round().await;
            value =
                node.inbox().iter().map(|mut word| word.take(32) as u32).fold(0, u32::wrapping_add);
        }
        value
    }
}

/// Passes one bit to and fro along a path.
struct Token;

impl Program for Token {
    type Input = ();
    type Output = ();

    async fn run(&self, node: &mut Node, _: ()) {
        if node.id() == 0 {
            node.send(0, &Message::of(1, 1));
        }
        loop {
            node.next_message().await;
            let came_from = node.inbox().iter().map(|token| token.port()).sum::<usize>();
            node.send((came_from + 1) % node.degree(), &Message::of(1, 1));
        }
    }
}

/// Seconds for a round, after the first has started every node.
fn round_time(graph: &Graph, program: impl Program, threads: usize, rounds: u64) -> f64 {
    let mut simulation = Builder::new(graph, program).threads(threads).start();
    simulation.step();
    let start = Instant::now();
    assert!((0..rounds).all(|_| simulation.step().is_some()));
    start.elapsed().as_secs_f64() / rounds as f64
}

fn bare_round_time(graph: &Graph) -> f64 {
    let mut values: Vec<u32> = (0..graph.nodes()).collect();
    let mut sums = values.clone();
    let start = Instant::now();
    for _ in 0..ROUNDS {
        for (node, sum) in (0..).zip(&mut sums) {
            *sum = graph
                .neighbours(node)
                .iter()
                .map(|&other| values[other as usize])
                .fold(0, u32::wrapping_add);
        }
        std::mem::swap(black_box(&mut values), &mut sums);
    }
    start.elapsed().as_secs_f64() / ROUNDS as f64
}

fn best_times<const N: usize>(contenders: [&dyn Fn() -> f64; N]) -> [f64; N] {
    (0..REPEATS)
        .fold([f64::MAX; N], |best, _| std::array::from_fn(|i| best[i].min(contenders[i]())))
}

fn main() {
    let graph = Graph::generate(r#"{"model": "gnm", "n": 100000, "m": 1000000}"#, 1).unwrap();
    let [bare, two_bare, broadcast, unicast, two_threads] = best_times([
        &|| bare_round_time(&graph),
        &|| {
            std::thread::scope(|scope| {
                let other = scope.spawn(|| bare_round_time(&graph));
                bare_round_time(&graph).max(other.join().unwrap()) / 2.0
            })
        },
        &|| round_time(&graph, Chatter::<true>, 1, ROUNDS),
        &|| round_time(&graph, Chatter::<false>, 1, ROUNDS),
        &|| round_time(&graph, Chatter::<true>, 2, ROUNDS),
    ]);
    let rate = |seconds: f64| 2.0 * graph.edges() as f64 / seconds / 1e6;
    println!("n = 100,000, mean degree 20; millions of messages a second");
    println!("bare loop              {:6.0}", rate(bare));
    println!(
        "two bare loops at once {:6.0}  {:.2} times one: the most that this machine gives",
        rate(two_bare),
        bare / two_bare
    );
    println!(
        "broadcast, one thread  {:6.0}  {:.2} of the bare loop (target 0.7)",
        rate(broadcast),
        bare / broadcast
    );
    println!(
        "unicast, one thread    {:6.0}  {:.2} of the bare loop (target 0.1)",
        rate(unicast),
        bare / unicast
    );
    println!(
        "broadcast, two threads {:6.0}  {:.2} times one thread (target 1.4)",
        rate(two_threads),
        broadcast / two_threads
    );

    let [short, long] =
        [1_000, 1_000_000].map(|n| Graph::from_edges(n, (1..n).map(|node| (node - 1, node))));
    let [short, long] = best_times([&|| round_time(&short, Token, 1, 300_000), &|| {
        round_time(&long, Token, 1, 300_000)
    }]);
    println!(
        "a token's round: {:.0} ns at n = 1,000, {:.0} ns at n = 1,000,000: {:.2} times (target at most 2)",
        short * 1e9,
        long * 1e9,
        long / short
    );
}
