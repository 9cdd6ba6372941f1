//! Looking into an answer: nodes, communities, layouts and comparisons.

use serde_json::{Value, json};

use crate::support::{Server, column, graph_path, job_path, small_job, with};

/// A clique of five and one of four, joined by Ann and Wes.
fn two_teams(server: &Server) -> Value {
    let teams = [&["Ann", "Bob", "Cy", "Di", "Émile"][..], &["Wes", "Xia", "Yan", "Zoe"]];
    let mut edges = vec![["Ann", "Wes"]];
    for team in teams {
        edges.extend((0..team.len()).flat_map(|a| (0..a).map(move |b| [team[a], team[b]])));
    }
    let graph = server.post("/graphs?name=teams", json!({"edges": edges}).to_string()).json(201);
    let table = "name,desk,badge\nAnn,North,1\nBob,North,2\nCy,North,3\nDi,South,4\nWes,South,5\nXia,South,6\n";
    server.send("PUT", &format!("{}/attributes", graph_path(&graph)), &[], table).json(200)
}

fn communities_of(graph: &Value) -> Value {
    json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1})
}

/// A partition that the caller dictates.
fn partition_of(graph: &Value, inputs: Value) -> Value {
    let source = "function run(node) return node.input or 0 end";
    let params = json!({"source": source, "check": "communities", "inputs": inputs});
    json!({"algorithm": "script", "graph": {"id": graph["id"]}, "params": params})
}

#[test]
fn nodes_are_listed_by_degree_searched_and_paged() {
    let server = Server::start();
    let path = format!("{}/nodes", graph_path(&two_teams(&server)));
    let page = |query: &str| server.get(&format!("{path}?{query}")).json(200);
    let labels = |query| column(&page(query)["items"], "label");

    let first = page("limit=2");
    let ann = json!({"label": "Ann", "degree": 5, "attributes": {"badge": "1", "desk": "North"}});
    assert_eq!(
        (&first["items"][0], &first["next"], &first["total"]),
        (&ann, &json!("2"), &json!(9))
    );
    assert_eq!(labels("limit=3&cursor=2"), json!(["Cy", "Di", "Wes"]));
    assert_eq!(page("cursor=6")["next"], Value::Null);
    assert_eq!(labels("cursor=999999999999999999"), json!([]));

    assert_eq!(labels("q=sOUTH"), json!(["Di", "Wes", "Xia"]));
    assert_eq!(labels("q=%C3%A9MI"), json!(["Émile"]));
    assert_eq!(labels("neighbours_of=Wes&q=an"), json!(["Ann", "Yan"]));
    assert_eq!([labels("label=Yan"), labels("label=yan")], [json!(["Yan"]), json!([])]);
    server.get(&format!("{path}?neighbours_of=Nobody")).problem(422, "invalid_request");
    server.get(&format!("{path}?community=0")).problem(422, "invalid_parameter");
}

#[test]
fn a_community_is_told_by_its_members_and_their_attributes() {
    let server = Server::start();
    let job = server.run(&communities_of(&two_teams(&server)));
    let get = |rest: &str| server.get(&format!("{}/{rest}", job_path(&job)));
    assert_eq!(job["graph_name"], "teams");

    let members = &get("nodes?community=1").json(200)["items"];
    assert_eq!(column(members, "label"), json!(["Wes", "Xia", "Yan", "Zoe"]));
    assert_eq!(column(members, "value"), json!([1, 1, 1, 1]));
    get("nodes?community=2").problem(422, "invalid_request");

    let expected = json!({
        "community": 0, "size": 5, "members": ["Ann", "Bob", "Cy", "Di", "Émile"],
        "attributes": [{"name": "desk", "value": "North", "nodes": 3}], "neighbours": [{"community": 1, "weight": 1.0}],
    });
    assert_eq!(get("communities?limit=1").json(200), json!({"items": [expected], "next": "1"}));
}

#[test]
fn every_kind_of_answer_gives_the_list_and_the_layout_the_same_values() {
    let server = Server::start();
    for offer in server.get("/algorithms").json(200)["items"].as_array().unwrap() {
        let path = job_path(&server.run(&offer["example"]));
        let layout = server.get(&format!("{path}/layout?detail=full")).json(200);
        let best = &server.get(&format!("{path}/nodes?limit=1")).json(200)["items"][0];
        let drawn = layout["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .find(|node| node["label"] == best["label"])
            .unwrap();
        assert_eq!(
            (drawn.get("value"), &drawn["degree"]),
            (best.get("value"), &best["degree"]),
            "{}",
            offer["name"]
        );
    }
}

#[test]
fn two_partitions_are_compared_on_one_graph_or_its_copy() {
    let server = Server::start();
    let first = server.run(&communities_of(&two_teams(&server)));
    let compare = |other: &Value| {
        server.get(&format!("{}/compare/{}", job_path(&first), other["id"].as_str().unwrap()))
    };
    let same = compare(&first).json(200);
    assert_eq!(
        [&same["nmi"], &same["ami"], &same["ari"], &same["moved_count"]],
        [&json!(1.0), &json!(1.0), &json!(1.0), &json!(0)]
    );

    let copy = two_teams(&server);
    let second = server.run(&partition_of(&copy, json!({"Bob": 1, "Cy": 1, "Di": 1, "Émile": 1})));
    let comparison = compare(&second).json(200);
    let flow = |from, to, nodes, matched| json!({"from": from, "to": to, "nodes": nodes, "matched": matched});
    assert_eq!(
        comparison["flows"],
        json!([flow(0, 1, 4, true), flow(1, 0, 4, true), flow(0, 0, 1, false)])
    );
    assert_eq!(comparison["moved"], json!([{"label": "Ann", "from": 0, "to": 0}]));
    // 12 pairs are together in both, and 16 in each, of 36.
    assert!((comparison["ari"].as_f64().unwrap() - 0.55).abs() < 1e-12);

    let beside = format!("{}/layout?beside={}", job_path(&first), second["id"].as_str().unwrap());
    assert_eq!(
        column(&server.get(&beside).json(200)["nodes"], "other"),
        json!([0, 1, 1, 1, 0, 0, 0, 0, 1])
    );

    compare(&server.run(&with(communities_of(&copy), json!({"algorithm": "bfs"}))))
        .problem(409, "no_communities");
    compare(&server.run(&with(small_job(1), json!({"algorithm": "communities"}))))
        .problem(422, "invalid_request");
    compare(&copy).problem(404, "not_found");
}

#[test]
fn a_layout_has_every_level_and_opens_one_community() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "planted-partition", "n": 1600, "blocks": 8, "p": 0.06, "q": 0.002}});
    let job = server.run(&json!({"algorithm": "gather-fit", "graph": graph, "seed": 1}));
    let get = |rest: &str| server.get(&format!("{}/{rest}", job_path(&job))).json(200);

    let overview = get("layout");
    assert_eq!(column(&overview["nodes"], "value"), json!([0, 1, 2, 3, 4, 5, 6, 7]));
    assert_eq!(overview["nodes"][2]["hub"], get("nodes?community=2")["items"][0]["label"]);

    let opened = get("layout?detail=full&community=2");
    let size = job["summary"]["sizes"][2].as_u64().unwrap();
    assert_eq!(column(&opened["nodes"], "value"), json!(vec![2; size as usize]));
    let node = &opened["nodes"][0];
    let levels = node["levels"].as_array().unwrap();
    assert!(levels.len() > 1);
    for (level, community) in levels.iter().enumerate() {
        let listed = get(&format!("nodes?level={level}&label={}", node["label"].as_str().unwrap()));
        assert_eq!(&listed["items"][0]["value"], community);
    }
}

#[test]
fn a_search_can_put_its_best_match_first() {
    let server = Server::start();
    let edges = json!([
        ["Joann Leeds", "Ann Lee"],
        ["Joann Leeds", "José"],
        ["Joann Leeds", "112"],
        ["112", "12"]
    ]);
    let graph = server.post("/graphs", json!({"edges": edges}).to_string()).json(201);
    let found = |query: &str| {
        let page = server
            .get(&format!("/graphs/{}/nodes?{query}", graph["id"].as_str().unwrap()))
            .json(200);
        Vec::from_iter(page["items"].as_array().unwrap().iter().map(|node| node["label"].clone()))
    };
    assert_eq!(found("q=Ann+Lee"), ["Joann Leeds", "Ann Lee"]);
    assert_eq!(found("q=Ann+Lee&sort=match"), ["Ann Lee", "Joann Leeds"]);
    assert_eq!(found("q=12&sort=match&limit=1"), ["12"]);
    assert_eq!(found("q=12&sort=match&limit=1&cursor=1"), ["112"]);
    assert_eq!(found("q=jose"), ["José"]);
}

#[test]
fn each_level_has_its_own_summary() {
    let server = Server::start();
    let generator =
        json!({"model": "planted-partition", "n": 120, "blocks": 4, "p": 0.4, "q": 0.02});
    let job = server
        .run(&json!({"algorithm": "gather-fit", "graph": {"generator": generator}, "seed": 1}));
    let path = job_path(&job);
    assert_eq!(server.get(&format!("{path}/summary")).json(200), job["summary"]);

    let finest = job["summary"]["levels"].as_array().unwrap().len() - 1;
    let summary = server.get(&format!("{path}/summary?level={finest}")).json(200);
    let result = server.get(&format!("{path}/result?level={finest}")).json(200);
    assert_eq!(summary["community_count"], result["communities"].as_array().unwrap().len());
    assert_eq!(summary["quality"], result["quality"]);
    assert_ne!(summary["quality"], job["summary"]["quality"]);
}

#[test]
fn a_layout_has_the_edges_of_the_job_beside_it() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "cycle", "n": 8}, "seed": 1});
    let run = |algorithm| server.run(&json!({"algorithm": algorithm, "graph": graph, "seed": 1}));
    let [cycle, tree, partition] = ["hamiltonian-cycle", "bfs", "communities"].map(run);
    for (other, edges) in [(&tree, 7), (&partition, 0)] {
        let path = format!("{}/layout?beside={}", job_path(&cycle), other["id"].as_str().unwrap());
        let layout = server.get(&path).json(200);
        let count = |name: &str| layout[name].as_array().unwrap().len();
        assert_eq!((count("marked"), count("other_marked")), (8, edges));
    }
}
