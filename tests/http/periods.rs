//! A trace's periods, on every route that shows them.

use serde_json::{Value, json};

use crate::support::{Server, column, graph_path, job_path, with};

/// On each day from 1 January 2024 to 29 February, every two members of a team meet.
fn trace(teams_on: impl Fn(u32) -> Vec<Vec<u32>>) -> String {
    let mut file = "date,source,target,minutes\n".to_owned();
    for day in 0..60 {
        let date = if day < 31 {
            format!("2024-01-{:02}", day + 1)
        } else {
            format!("2024-02-{:02}", day - 30)
        };
        for team in teams_on(day) {
            for (place, a) in team.iter().enumerate() {
                team[..place]
                    .iter()
                    .for_each(|b| file += &format!("{date},{a},{b},{}\n", 1 + day / 31));
            }
        }
    }
    file
}

/// On 11 February, 7, 8 and 9 leave the larger team for the smaller, and 18 joins that too.
fn two_teams(server: &Server) -> Value {
    let teams = |day| match day {
        ..41 => vec![Vec::from_iter(0..10), Vec::from_iter(10..18)],
        _ => vec![Vec::from_iter(0..7), Vec::from_iter(7..19)],
    };
    let graph = server.post("/graphs?weight=minutes", trace(teams)).json(201);
    json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1})
}

fn labels(nodes: impl IntoIterator<Item = u32>) -> Value {
    nodes.into_iter().map(|node| node.to_string()).collect()
}

#[test]
fn a_move_is_dated_and_communities_keep_their_numbers() {
    let mut server = Server::start();
    let job = server.run(&two_teams(&server));
    server.restart();
    let get = |part: &str| server.get(&format!("{}/{part}", job_path(&job))).json(200);

    let periods = &job["summary"]["periods"];
    assert_eq!(column(periods, "start"), json!(["2024-01-01", "2024-02-11"]));
    assert_eq!(column(periods, "end"), json!(["2024-02-10", "2024-02-29"]));
    assert_eq!(
        [column(periods, "moved"), column(periods, "nodes")],
        [json!([0, 3]), json!([18, 19])]
    );
    // The two cliques have 21 and 66 edges of equal weight.
    let modularity = 1.0 - (21.0f64 / 87.0).powi(2) - (66.0f64 / 87.0).powi(2);
    assert!((periods[1]["modularity"].as_f64().unwrap() - modularity).abs() < 1e-12);

    let (first, second) = (get("result?period=0"), get("result?period=1"));
    assert_eq!(
        (&first["communities"], &first["unassigned"]),
        (&json!([labels(0..10), labels(10..18)]), &labels([18]))
    );
    assert_eq!(second["communities"], json!([labels(0..7), labels(7..19)]));
    assert_eq!((&second["period"], &second["sizes"]), (&json!(1), &json!([12, 7])));
    assert_eq!(get("summary?period=1")["quality"]["modularity"], periods[1]["modularity"]);
    assert_eq!(column(&get("communities?period=1")["items"], "community"), json!([1, 0]));
    assert_eq!(get("nodes?period=1&community=0")["total"], 7);
    assert_eq!(get("layout?period=1")["edges"].as_array().unwrap().len(), 87);

    let movers = &get("nodes?period=1&moved=true")["items"];
    assert_eq!(column(movers, "label"), labels(7..10));
    assert_eq!([&movers[0]["previous"], &movers[0]["value"], &movers[0]["degree"]], [0, 1, 11]);
    let own = job["id"].as_str().unwrap();
    let between = get(&format!("compare/{own}?period=0&other_period=1"));
    assert_eq!([&between["shared"], &between["moved_count"]], [18, 3]);
}

#[test]
fn all_periods_make_one_table_and_one_diagram() {
    let server = Server::start();
    let path = job_path(&server.run(&two_teams(&server)));
    let table = server.get(&format!("{path}/result?format=csv&period=all&roles=true")).text;
    let rows = Vec::from_iter(table.lines());
    assert_eq!(
        (rows.len(), rows[0]),
        (1 + 2 * 19, "node,period,start,end,community,inside_share,second")
    );
    assert_eq!(
        [rows[19], rows[27]],
        ["18,0,2024-01-01,2024-02-10,,,", "7,1,2024-02-11,2024-02-29,1,1,"]
    );

    let diagram = server.get(&format!("{path}/plot.svg?view=periods&period=1")).text;
    assert!(
        diagram.contains("2024-02-11") && diagram.matches("<polygon").count() == 3,
        "{diagram}"
    );
    assert!(server.get(&format!("{path}/plot.svg?period=1")).text.contains("community 1: 12"));
    assert_eq!(
        server
            .get(&format!("{path}/result?format=graphml&period=1"))
            .text
            .matches("<edge ")
            .count(),
        87
    );

    for (query, code) in [
        ("result?period=2", "invalid_request"),
        ("result?period=all", "invalid_parameter"),
        ("nodes?period=0&level=0", "invalid_request"),
        ("nodes?moved=true", "invalid_request"),
        ("nodes?period=0&community=2", "invalid_request"),
        ("plot.svg?view=periods&period=2", "invalid_request"),
    ] {
        server.get(&format!("{path}/{query}")).problem(422, code);
    }
}

#[test]
fn a_length_cuts_by_the_calendar_and_none_changes_only_the_cost() {
    let server = Server::start();
    let request = two_teams(&server);
    let asking = |periods: Value| with(request.clone(), json!({"params": {"periods": periods}}));
    let starts = |periods| column(&server.run(&asking(periods))["summary"]["periods"], "start");
    assert_eq!(starts(json!("1 month")), json!(["2024-01-01", "2024-02-01"]));
    assert_eq!(starts(json!("4 weeks")), json!(["2024-01-01", "2024-01-29", "2024-02-26"]));
    assert_eq!(starts(json!(40 * 86_400)), json!(["2024-01-01", "2024-02-10"]));
    assert_eq!(starts(json!("10 years")), json!(["2024-01-01"]));

    let [none, auto] = ["none", "auto"].map(|word| server.run(&asking(json!(word))));
    assert_eq!(server.result(&none)["communities"], server.result(&auto)["communities"]);
    assert!(none["stats"]["bits"].as_u64() < auto["stats"]["bits"].as_u64());
    server.get(&format!("{}/result?period=0", job_path(&none))).problem(422, "invalid_request");

    for (periods, cause) in [
        (json!("1 hour"), "1417 periods"),
        (json!("soon"), "or a length"),
        (json!(0), "or a length"),
    ] {
        let problem =
            server.post("/jobs", asking(periods).to_string()).problem(422, "invalid_request");
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
        assert_eq!(problem["pointer"], "/params/periods");
    }
}

#[test]
fn components_change_at_times_of_their_own() {
    let server = Server::start();
    // Of 0 to 15, two teams merge on day 20. Of 20 to 35, one splits on day 40.
    let teams = |day| {
        let halves = |first: u32| {
            vec![Vec::from_iter(first..first + 8), Vec::from_iter(first + 8..first + 16)]
        };
        let whole = |first: u32| vec![Vec::from_iter(first..first + 16)];
        [if day < 20 { halves(0) } else { whole(0) }, if day < 40 { whole(20) } else { halves(20) }]
            .concat()
    };
    let graph = server.post("/graphs?weight=none", trace(teams)).json(201);
    let job =
        server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1}));
    let periods = &job["summary"]["periods"];
    assert_eq!(column(periods, "start"), json!(["2024-01-01", "2024-01-21", "2024-02-10"]));
    assert_eq!(column(periods, "merged"), json!([[], [{"from": [1, 2], "into": 1}], []]));
    assert_eq!(column(periods, "split"), json!([[], [], [{"from": 0, "into": [0, 3]}]]));

    // Community 2 is gone, and 3 still stands at its own place.
    let last = server.get(&format!("{}/result?period=2", job_path(&job))).json(200);
    assert_eq!(last["communities"], json!([labels(20..28), labels(0..16), [], labels(28..36)]));
    assert_eq!(server.get(&graph_path(&graph)).json(200)["contacts"]["time_kind"], "date");
}

#[test]
fn a_small_component_shows_its_change_and_a_count_leaves_the_periods_alone() {
    let server = Server::start();
    // The two teams of a small office are halves until day 30, and then odd and even.
    let teams = |day| {
        let office = |is_first: fn(u32) -> bool| {
            [true, false].map(|side| Vec::from_iter((1..13).filter(|&node| is_first(node) == side)))
        };
        let mut teams =
            Vec::from(office(if day < 30 { |node| node < 7 } else { |node| node % 2 == 0 }));
        teams.extend([vec![1, 12], vec![2, 11], vec![3, 9], vec![4, 10], Vec::from_iter(20..60)]);
        teams
    };
    let graph = server.post("/graphs?weight=none", trace(teams)).json(201);
    for params in [json!({}), json!({"count": 9})] {
        let job = server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "params": params, "seed": 1}));
        let periods = &job["summary"]["periods"];
        assert_eq!(column(periods, "start"), json!(["2024-01-01", "2024-01-31"]));
        assert_eq!(column(periods, "community_count"), json!([3, 3]));
    }
}

#[test]
fn a_component_that_starts_late_starts_no_period() {
    let server = Server::start();
    let teams = |day| match day {
        ..5 => vec![vec![30, 31]],
        5..30 => vec![Vec::from_iter(0..8), Vec::from_iter(8..16)],
        _ => vec![Vec::from_iter(0..16)],
    };
    let graph = server.post("/graphs?weight=none", trace(teams)).json(201);
    let job =
        server.run(&json!({"algorithm": "communities", "graph": {"id": graph["id"]}, "seed": 1}));
    assert_eq!(column(&job["summary"]["periods"], "start"), json!(["2024-01-01", "2024-01-31"]));
}
