//! Programs that were written against a release still compile, and still cost the same.

#[expect(deprecated, reason = "it uses `Tree::all_reduce`, and may not be edited")]
mod release_0_1_0 {
    // That release's example, which must never be edited.
    include!("releases/0.1.0/independent_set.rs");

    #[test]
    fn the_example_costs_what_it_did() {
        main().unwrap();
        let graph = Graph::generate(r#"{"model": "regular", "n": 10000, "degree": 8}"#, 1).unwrap();
        let outcome = Builder::new(&graph, Luby).seed(1).run();
        let cost = outcome.statistics;
        assert_eq!((cost.rounds, cost.messages, cost.bits), (75, 543_086, 15_799_796));
        assert_eq!(outcome.outputs.unwrap()[0].1, 2372);
    }
}

mod release_0_2_0 {
    // That release's example, which must never be edited.
    include!("releases/0.2.0/independent_set.rs");

    #[test]
    fn the_example_costs_what_it_did() {
        main().unwrap();
        let graph = Graph::generate(r#"{"model": "regular", "n": 10000, "degree": 8}"#, 1).unwrap();
        let outcome = Builder::new(&graph, Luby).seed(1).run();
        let cost = outcome.statistics;
        assert_eq!((cost.rounds, cost.messages, cost.bits), (75, 543_086, 15_799_796));
        assert_eq!(outcome.outputs.unwrap()[0].members_in_component, 2372);
    }
}
