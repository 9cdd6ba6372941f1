use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::graph::Shape;
use crate::random::mix;

/// For a dynamic graph, its ninth step.
fn generate(spec: Value, seed: u64) -> Generated {
    let Generated { graph, truth } =
        Generator::parse(&spec).unwrap().run(seed, &Interrupt::default()).unwrap();
    Generated { graph: graph.snapshot(9, &Interrupt::default()).unwrap(), truth }
}

/// Stored specs must regenerate identically in every release: these values never change.
#[test]
fn every_model_is_pinned() {
    let fingerprint = |entry: &ModelEntry| {
        let Generated { graph, truth } = generate(entry.example(), 7);
        let planted = truth.iter().flat_map(Truth::communities).flatten();
        let values = graph.edge_list().flatten().chain(planted);
        format!(
            "{} {:016x}",
            entry.name,
            values.fold(0, |sum, value| mix(sum ^ u64::from(value)) ^ 1)
        )
    };
    insta::assert_snapshot!(Vec::from_iter(MODELS.iter().map(fingerprint)).join("\n"));
}

#[test]
fn edge_counts_match_the_forecast() {
    for entry in MODELS {
        let forecast = Generator::parse(&entry.example()).unwrap().forecast;
        let runs: Vec<_> = (0..25).map(|seed| generate(entry.example(), seed)).collect();
        let mean = runs.iter().map(|run| run.graph.edges()).sum::<u64>() as f64 / 25.0;
        assert!((mean - forecast.edges).abs() <= 0.7 * mean.sqrt(), "{}: {mean}", entry.name);
        assert_eq!(runs[0].graph.nodes(), forecast.nodes);
        assert_eq!(runs[0].truth.is_some(), forecast.has_truth);
        assert_eq!(entry.takes_weights, forecast.endless.is_none(), "{}", entry.name);
    }
}

#[test]
fn planted_blocks_are_shuffled_and_true() {
    let spec = json!({"model": "planted-partition", "n": 31, "blocks": 3, "p": 1, "q": 0});
    let Generated { graph, truth } = generate(spec, 1);
    let truth = truth.unwrap();
    assert_eq!(graph.edges(), 45 + 45 + 55);
    assert!(graph.edge_list().all(|[a, b]| truth.of(a) == truth.of(b)));
    assert!((0..10).any(|node| truth.of(node) != truth.of(0)));
}

#[test]
fn an_lfr_graph_has_its_mixing_degrees_and_sizes() {
    for mu in [0.0, 0.1, 0.6] {
        let Generated { graph, truth } = generate(json!({"model": "lfr", "n": 3000, "mu": mu}), 1);
        let truth = truth.unwrap();
        let between = graph.edge_list().filter(|&[a, b]| truth.of(a) != truth.of(b)).count();
        assert!((between as f64 / graph.edges() as f64 - mu).abs() < 0.005, "{mu}");
        assert!((29_700..30_150).contains(&graph.edges()), "{}", graph.edges());
        assert!((48..=50).contains(&Shape::of(&graph).degree.max));
        assert!(truth.communities().iter().all(|members| (20..=100).contains(&members.len())));
    }
}

#[test]
fn markovian_edges_die_at_their_rate() {
    let spec =
        r#"{"model": "edge-markovian", "n": 400, "blocks": 2, "p": 0.1, "q": 0, "death": 0.25}"#;
    let [before, after] = [5, 6].map(|step| {
        Graph::generate(spec, 1).unwrap().snapshot(step, &Interrupt::default()).unwrap()
    });
    let survivors = before.edge_list().filter(|&[a, b]| after.has_edge(a, b)).count();
    assert!((survivors as f64 / before.edges() as f64 - 0.75).abs() < 0.03);
}

#[test]
fn faults_name_their_field() {
    let faults = [
        (json!({"model": "gnp", "n": 10, "p": 2}), "/p"),
        (json!({"model": "gnp", "n": 10, "c": 9, "delta": 0.5}), "/c"),
        (json!({"model": "gnp", "n": 1_000_000_000_000u64, "p": 0}), "/n"),
        (json!({"model": "gnm", "n": 3, "m": 4}), "/m"),
        (json!({"model": "regular", "n": 5, "degree": 3}), "/degree"),
        (json!({"model": "path", "n": 5, "size": 3}), "/size"),
        (
            json!({"model": "sbm", "sizes": [1, 1], "probabilities": [[0, 1], [0, 0]]}),
            "/probabilities/0/1",
        ),
        (json!({"model": "lfr", "n": 1000, "mu": 0.1, "average_degree": 60}), "/average_degree"),
        (json!({"model": "lfr", "n": 1000, "mu": 0.1, "max_community": 40}), "/max_community"),
        (json!({"model": "ring"}), "/model"),
        (json!({"model": "torus", "rows": 2, "columns": 5}), "/rows"),
        (json!({"model": "barabasi-albert", "n": 3, "m": 3}), "/m"),
        (json!({"model": "small", "index": 996}), "/index"),
        (json!({"model": "small", "index": 2, "labels": [0, 1, 1]}), "/labels"),
        (json!({"model": "star", "n": 5, "weights": {"min": 3, "max": 2}}), "/weights/max"),
        (json!({"model": "star", "n": 5, "weights": true}), "/weights"),
    ];
    for (spec, pointer) in faults {
        assert_eq!(Generator::parse(&spec).err().unwrap().pointer, pointer, "{spec}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded_cases(200))]
    #[test]
    fn any_lfr_spec_is_refused_or_kept_to(
        n in 1..70u64, mu in 0.0..=1.0f64, degrees in (1.0..6.0f64, 0..9u64), least in 1..20usize,
        spread in 0..50usize, exponents in [0.0..4.0f64, 0.0..4.0f64],
    ) {
        let spec = json!({
            "model": "lfr", "n": n, "mu": mu, "average_degree": degrees.0, "max_degree": degrees.1,
            "min_community": least, "max_community": least + spread, "tau1": exponents[0], "tau2": exponents[1],
        });
        if Generator::parse(&spec).is_ok() {
            let Generated { graph, truth } = generate(spec, n);
            prop_assert!(u64::from(Shape::of(&graph).degree.max) <= degrees.1);
            for members in truth.unwrap().communities() {
                prop_assert!((least..=least + spread).contains(&members.len()));
            }
        }
    }

    #[test]
    fn exact_models_are_exact(n in 1..25u64, share in 0.0..1.0f64, seed in 0..99u64) {
        let m = (share * (pairs_among(n) + 1) as f64) as u64;
        prop_assert_eq!(generate(json!({"model": "gnm", "n": n, "m": m}), seed).graph.edges(), m);
        let degree = (share * n as f64) as u64 & !(n % 2);
        let regular = generate(json!({"model": "regular", "n": n, "degree": degree}), seed);
        let degrees = Shape::of(&regular.graph).degree;
        prop_assert_eq!([degrees.min, degrees.max], [degree as u32; 2]);
    }
}
