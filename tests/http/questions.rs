//! The questions after a partition: around a node, how many, how sure, who bridges, and against what.

use serde_json::{Value, json};

use crate::support::{Server, column, graph_path, job_path};

/// Cliques of five, four and three. Ann has edges of weight 2 and 3 into the second, and one of 1 into the third.
fn three_teams(server: &Server) -> Value {
    let teams = [
        &["Ann", "Bob", "Cy", "Di", "Ed"][..],
        &["Pat", "Quinn", "Ray", "Sue"],
        &["Xia", "Yan", "Zoe"],
    ];
    let mut file = "source,target,weight\nAnn,Pat,2\nAnn,Sue,3\nAnn,Xia,1\n".to_owned();
    for team in teams {
        for (place, a) in team.iter().enumerate() {
            team[..place].iter().for_each(|b| file += &format!("{a},{b},4\n"));
        }
    }
    server.post("/graphs", file).json(201)
}

fn request(algorithm: &str, graph: &Value, params: Value) -> Value {
    json!({"algorithm": algorithm, "graph": {"id": graph["id"]}, "params": params, "seed": 1})
}

#[test]
fn bridges_come_first_and_communities_know_their_neighbours() {
    let server = Server::start();
    let path = job_path(&server.run(&request("communities", &three_teams(&server), json!({}))));
    let bridges =
        &server.get(&format!("{path}/nodes?sort=inside_share&limit=5")).json(200)["items"];
    assert_eq!(column(bridges, "label"), json!(["Ann", "Sue", "Pat", "Xia", "Bob"]));
    assert_eq!(
        column(bridges, "inside_share"),
        json!([16.0 / 22.0, 0.8, 12.0 / 14.0, 8.0 / 9.0, 1.0])
    );
    assert_eq!(column(bridges, "second"), json!([1, 0, 0, 0, null]));

    let communities = server.get(&format!("{path}/communities")).json(200);
    let expected = json!([{"community": 1, "weight": 5.0}, {"community": 2, "weight": 1.0}]);
    assert_eq!(communities["items"][0]["neighbours"], expected);

    let table = server.get(&format!("{path}/result?format=csv&roles=true&level=all")).text;
    assert!(table.starts_with("node,community,inside_share,second,level_0"), "{table}");
    assert!(table.contains("\nSue,1,0.8,0,") && table.contains("\nZoe,2,1,,"), "{table}");
    server.get(&format!("{path}/result?roles=true")).problem(422, "invalid_parameter");
    server.get(&format!("{path}/nodes?sort=confidence")).problem(422, "invalid_request");
}

#[test]
fn a_partition_is_compared_with_an_attribute_and_across_graphs() {
    let server = Server::start();
    let graph = three_teams(&server);
    let path = job_path(&server.run(&request("communities", &graph, json!({}))));
    server.get(&format!("{path}/compare?attribute=desk")).problem(422, "invalid_request");
    let desks =
        "name,desk\nAnn,North\nBob,North\nCy,South\nPat,South\nRay,South\nSue,South\nZoe,NA\n";
    server.send("PUT", &format!("{}/attributes", graph_path(&graph)), &[], desks).json(200);

    let by_desk = server.get(&format!("{path}/compare?attribute=desk")).json(200);
    let flow = |from, to, nodes, matched| json!({"from": from, "to": to, "nodes": nodes, "matched": matched});
    assert_eq!(
        by_desk["flows"],
        json!([flow(1, "South", 3, true), flow(0, "North", 2, true), flow(0, "South", 1, false)])
    );
    assert_eq!(
        (&by_desk["shared"], &by_desk["moved"]),
        (&json!(6), &json!([{"label": "Cy", "from": 0, "to": "South"}]))
    );
    // 4 pairs are together in both, 6 in the communities and 7 at the desks, of 15.
    assert!((by_desk["ari"].as_f64().unwrap() - (4.0 - 2.8) / (6.5 - 2.8)).abs() < 1e-12);

    let on = |edges: Value| {
        server.run(&json!({"algorithm": "communities", "graph": {"edges": edges}, "seed": 1}))
    };
    let compare =
        |other: Value| server.get(&format!("{path}/compare/{}", other["id"].as_str().unwrap()));
    let across = compare(on(json!([["Abe", "Bob"], ["Bob", "Di"], ["Yan", "Zoe"]]))).json(200);
    assert_eq!(
        [&across["shared"], &across["moved_count"], &across["nmi"]],
        [&json!(4), &json!(0), &json!(1.0)]
    );
    compare(on(json!([["a", "b"]]))).problem(422, "invalid_request");
}

#[test]
fn a_source_asks_for_the_group_or_the_clique_around_it() {
    let mut server = Server::start();
    let graph = three_teams(&server);
    let job = server.run(&request("communities", &graph, json!({"source": "Ray"})));
    server.restart();
    let result = server.result(&job);
    assert_eq!(job["resolved"]["algorithm"], "walk-cut");
    assert_eq!(
        (&result["communities"], &result["unassigned_count"]),
        (&json!([["Pat", "Quinn", "Ray", "Sue"]]), &json!(8))
    );
    assert_eq!(result["quality"]["conductance"], 5.0 / 53.0);
    for (level, size) in column(&result["levels"], "size").as_array().unwrap().iter().enumerate() {
        let nested = server.get(&format!("{}/result?level={level}", job_path(&job))).json(200);
        assert_eq!(
            (&nested["sizes"], &nested["seeded"][0]["seed"]),
            (&json!([size]), &json!("Ray"))
        );
    }

    let clique =
        server.solve(&request("near-clique", &graph, json!({"source": "Yan", "epsilon": 0})));
    assert_eq!(
        clique["sets"],
        json!([{"size": 3, "density": 1.0, "nodes": ["Xia", "Yan", "Zoe"]}])
    );
    assert_eq!(
        [&clique["source"], &clique["upper_bound"], &clique["optimal"]],
        [&json!("Yan"), &json!(3), &json!(true)]
    );

    for params in [
        json!({"source": "Nobody"}),
        json!({"source": "Ray", "count": 2}),
        json!({"periods": "1 day"}),
    ] {
        server
            .post("/jobs", request("communities", &graph, params).to_string())
            .problem(422, "invalid_request");
    }
}

#[test]
fn a_count_is_met_or_explained() {
    let server = Server::start();
    for generator in [
        json!({"model": "lfr", "n": 1000, "mu": 0.4}),
        json!({"model": "lfr", "n": 5000, "mu": 0.4, "min_community": 20, "max_community": 1000}),
        json!({"model": "planted-partition", "n": 400, "blocks": 8, "p": 0.3, "q": 0}),
    ] {
        let graph = server
            .post("/graphs", json!({"generator": generator, "seed": 2}).to_string())
            .json(201);
        let count = server.get(&format!("{}/truth", graph_path(&graph))).json(200)["communities"]
            .as_array()
            .unwrap()
            .len();
        let with_count = |count: usize| {
            server.run(&request("communities", &graph, json!({"count": count})))["summary"].take()
        };
        assert_eq!(with_count(count)["quality"]["exact"], true);
        assert_eq!(with_count(count + 3)["community_count"], count + 3);
        let two = with_count(2);
        let (found, reason) = (&two["community_count"], two["reason"].as_str().unwrap());
        assert!(*found == 2 || *found == 8 && reason.contains("8 components"), "{two}");
    }
}

#[test]
fn repeats_give_each_node_a_confidence() {
    let server = Server::start();
    let clique = |first: u32| (first..first + 8).flat_map(move |a| (first..a).map(move |b| [a, b]));
    let between = [0, 1, 2, 8, 9, 10].map(|other| [16, other]);
    let edges = Vec::from_iter(clique(0).chain(clique(8)).chain(between));
    let job = server.run(&json!({"algorithm": "communities", "graph": {"edges": edges}, "params": {"repeats": 30}, "seed": 1}));
    let least_sure =
        &server.get(&format!("{}/nodes?sort=confidence", job_path(&job))).json(200)["items"];
    let confidence = |place: usize| least_sure[place]["confidence"].as_f64().unwrap();
    assert!(
        least_sure[0]["label"] == "16" && confidence(0) < 0.8 && confidence(1) > 0.9,
        "{least_sure}"
    );
    assert!((0.8..1.0).contains(&job["summary"]["stability"].as_f64().unwrap()));

    assert_eq!(server.result(&job)["confidence"]["16"], confidence(0));
    let table = server.get(&format!("{}/result?format=csv", job_path(&job))).text;
    assert!(
        table.starts_with("node,community,confidence\n")
            && table.ends_with(&format!(",{}\n", confidence(0)))
    );
}

#[test]
fn a_graph_stays_at_hand_between_clicks_and_a_new_truth_still_counts() {
    let server = Server::start();
    let graph = three_teams(&server);
    let job = server.run(&request("communities", &graph, json!({"source": "Ray"})));
    assert_eq!(server.metric("memory_cached_bytes"), 0);
    server.get(&format!("{}/nodes", job_path(&job))).json(200);
    assert!(server.metric("memory_cached_bytes") > 0);

    server.send("PUT", &format!("{}/truth", graph_path(&graph)), &[], "Ray,a\nAnn,b\n").json(200);
    let other_level = u64::from(job["summary"]["level"] == 0);
    let scored = server.get(&format!("{}/summary?level={other_level}", job_path(&job))).json(200);
    assert_eq!(scored["seeded"][0]["recall"], 1.0);

    server.delete(&format!("{}?cascade=true", graph_path(&graph)));
    assert_eq!(server.metric("memory_cached_bytes"), 0);
}
