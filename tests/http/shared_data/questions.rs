//! Periods, a count and the group around a node, against known groups.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::{bytes, question, stored};
use crate::support::{Server, column, graph_path, job_path, with};

fn communities_in(server: &Server, file: &str, has_truth: bool) -> Value {
    json!({"algorithm": "communities", "graph": question(server, file, has_truth), "seed": 1})
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_league_has_its_seasons_and_a_school_one_period() {
    let server = Server::start();
    let school = server.run(&communities_in(&server, "highschool-2011.csv.gz", false));
    assert_eq!(column(&school["summary"]["periods"], "start"), json!(["54120"]));

    let league = server.run(&communities_in(&server, "english-league.csv.gz", false));
    let seasons = Value::from_iter((2000..2020).map(|year| year.to_string()));
    assert_eq!(column(&league["summary"]["periods"], "start"), seasons);
    let truth = String::from_utf8(bytes("questions/english-league.truth.csv")).unwrap();
    let mut divisions = BTreeMap::<_, BTreeSet<&str>>::new();
    for row in truth.lines().skip(1) {
        let [season, club, division] = Vec::from_iter(row.split(','))[..] else { panic!("{row}") };
        divisions.entry((season, division)).or_default().insert(club);
    }
    for ((season, _), clubs) in divisions {
        let place = season.parse::<u32>().unwrap() - 2000;
        let found = server.get(&format!("{}/result?period={place}", job_path(&league))).json(200);
        assert!(
            found["communities"].as_array().unwrap().contains(&json!(clubs)),
            "{season}: {clubs:?}"
        );
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_count_of_two_parts_the_two_large_parties() {
    let server = Server::start();
    let request =
        with(communities_in(&server, "uk-parliament.csv", true), json!({"params": {"count": 2}}));
    let parties = server.get(&format!("{}/truth", graph_path(&request["graph"]))).json(200);
    let mut parties = parties["communities"].as_array().unwrap().clone();
    parties.sort_by_key(|party| Reverse(party.as_array().unwrap().len()));
    for seed in 1..6 {
        let found = server.solve(&with(request.clone(), json!({"seed": seed})));
        for (party, community) in parties.iter().zip(found["communities"].as_array().unwrap()) {
            let members = party.as_array().unwrap();
            let inside =
                members.iter().filter(|member| community.as_array().unwrap().contains(member));
            assert!(inside.count() * 100 >= 95 * members.len(), "{}", found["sizes"]);
        }
    }
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_walk_finds_much_of_its_sources_known_group() {
    let server = Server::start();
    let mut scores = Vec::new();
    for name in ["twitter-olympics", "twitter-politics-uk", "openflights", "amazon-sample"] {
        let request = communities_in(&server, &format!("{name}.csv"), true);
        let known = server.get(&format!("{}/truth", graph_path(&request["graph"]))).json(200);
        let groups = known["communities"].as_array().unwrap();
        let nodes = Vec::from_iter(groups.iter().flat_map(|group| group.as_array().unwrap()));
        for source in nodes.iter().step_by(nodes.len().div_ceil(20)) {
            let job = server.run(&with(
                request.clone(),
                json!({"params": {"source": source, "weights": false}}),
            ));
            scores.push(job["summary"]["quality"]["f_score"].as_f64().unwrap());
        }
    }
    assert!(scores.iter().sum::<f64>() >= 0.65 * scores.len() as f64, "{scores:?}");
}

#[test]
#[ignore = "needs ROUNDWISE_TEST_DATA"]
fn a_count_above_the_clear_groups_cuts_off_no_single_nodes() {
    let server = Server::start();
    let request = json!({"algorithm": "communities", "graph": stored(&server, "karate"), "params": {"count": 4}, "seed": 1});
    assert_eq!(server.run(&request)["summary"]["sizes"], json!([12, 11, 6, 5]));
}
