//! What a run that goes wrong leaves for its author: who waits, what was printed, and a replay.

use serde_json::{Value, json};

use crate::support::{Server, cluster, is_simulating, job_path, with};

/// Node 0 has the news, and the others forget to pass it on.
const FORGETFUL: &str = "local News = message('news', {})
function run(node)
    if node.id == 0 then node:broadcast(News {}) return 'sent' end
    node:sleep_until(node.id)
    node:next_message()
    print('got it', { round = node.round, 'x' })
    return node.round
end";

fn on_a_path(source: &str, nodes: u32) -> Value {
    let graph = json!({"generator": {"model": "path", "n": nodes}});
    json!({"algorithm": "script", "params": {"source": source}, "graph": graph, "trace": true, "seed": 1})
}

fn ended(server: &Server, request: &Value) -> Value {
    server.post("/jobs?wait=60", request.to_string()).json(201)
}

fn lines(server: &Server, job: &Value, name: &str) -> Vec<Value> {
    let reply = server.get(&format!("{}/{name}", job_path(job)));
    assert_eq!(reply.status, 200, "{}", reply.text);
    reply.text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_stall_names_who_waits_and_can_be_replayed_on_any_engine() {
    let (server, _workers) = cluster(2, &[]);
    for engine in ["local", "cluster"] {
        let job = ended(&server, &with(on_a_path(FORGETFUL, 14), json!({"engine": engine})));
        let waiting = (2..12).map(|id| json!({"node": id.to_string(), "since": id, "line": 5}));
        let detail = "after round 13, 12 nodes wait for a message that cannot come; node `2` has \
                      waited at line 5 since round 2";
        let expected = json!({"code": "stalled", "detail": detail, "line": 5, "node": "2", "round": 13,
            "waiting": Vec::from_iter(waiting)});
        assert_eq!(job["error"], expected);

        let printed = json!({"round": 2, "node": "1", "text": "got it {\"x\", round = 2}"});
        assert_eq!(lines(&server, &job, "log"), [printed]);
        assert_eq!(lines(&server, &job, "trace").len(), 1);
        let activity = lines(&server, &job, "activity");
        assert_eq!(
            activity[0],
            json!({"round": 1, "node": "0", "returned": true, "value": "sent"})
        );
        assert_eq!(activity[1], json!({"round": 1, "node": "3", "sleeps_until": 3}));
        let layout = server.get(&format!("{}/layout", job_path(&job))).json(200);
        assert_eq!(
            (&layout["nodes"][13]["id"], &layout["nodes"][13]["value"]),
            (&json!(13), &Value::Null)
        );
    }
    let alone = ended(&server, &on_a_path("function run(node) node:next_message() end", 1));
    assert!(alone["error"]["detail"].as_str().unwrap().contains("1 node waits for"));
}

#[test]
fn what_was_printed_up_to_an_error_is_kept_on_any_engine() {
    let (server, _workers) = cluster(2, &[]);
    let source = "function run(node) print(node.id) assert(node.id ~= 2) end";
    for engine in ["local", "cluster"] {
        let job = ended(&server, &with(on_a_path(source, 12), json!({"engine": engine})));
        let texts = lines(&server, &job, "log").into_iter().map(|line| line["text"].clone());
        assert_eq!(Vec::from_iter(texts), ["0", "1", "2"]);
    }
}

#[test]
fn a_limit_names_the_line_of_an_endless_loop_and_keeps_the_start_of_its_log() {
    let server = Server::start();
    let source = "function run(node)\n if node.id < 2 then node:next_message() end\n while true do print('again') end\nend";
    let job = ended(&server, &with(on_a_path(source, 4), json!({"limits": {"seconds": 1.5}})));
    let error = &job["error"];
    assert_eq!(json!([error["code"], error["node"], error["line"]]), json!(["time_limit", "2", 3]));
    assert_eq!(job["stats"]["log_truncated"], true);
    assert_eq!(lines(&server, &job, "log").len(), (1 << 20) / (64 + "again".len()));

    let source = "function run(node)\n while true do node:next_round() end\nend";
    let job = ended(&server, &with(on_a_path(source, 4), json!({"limits": {"rounds_to_halt": 5}})));
    assert_eq!(json!([job["error"]["node"], job["error"]["line"]]), json!(["0", 2]));
}

#[test]
fn a_cancelled_job_has_its_layout_and_its_recordings() {
    let server = Server::start();
    let source = "function run(node) print('up') while true do node:next_round() end end";
    let path = server.submit(&on_a_path(source, 3));
    server.wait_until(&path, is_simulating);
    server.get(&format!("{path}/layout")).problem(409, "not_finished");
    let job = server.post(&format!("{path}/cancel"), "").json(200);
    assert_eq!(lines(&server, &job, "log").len(), 3);
    assert!(lines(&server, &job, "states").is_empty());
    assert_eq!(server.get(&format!("{path}/layout")).json(200)["graph_nodes"], 3);
    server.get(&format!("{path}/layout?community=0")).problem(409, "no_result");
}

#[test]
fn printing_changes_no_count_and_needs_a_trace() {
    let server = Server::start();
    let source = "local Hi = message('hi', {})
        function run(node)
            local loop = {} loop.self = loop
            print(loop, ('x'):rep(1e5), setmetatable({}, { __tostring = function() node:broadcast(Hi {}) return 'hi' end }))
        end";
    let traced = server.run(&on_a_path(source, 3));
    assert_eq!(traced["status"], "succeeded");
    let plain = server.run(&with(on_a_path(source, 3), json!({"trace": false})));
    assert_eq!((&traced["stats"], &plain["stats"]["messages"]), (&plain["stats"], &json!(4)));
    let text = lines(&server, &traced, "log")[0]["text"].as_str().unwrap().to_owned();
    assert!(
        text.starts_with("{self = {self = {self = {self = {…}}}}} xxx") && text.len() == 503,
        "{text}"
    );
    server.get(&format!("{}/log", job_path(&plain))).problem(409, "no_trace");
}

#[test]
fn a_trace_names_the_numbers_that_json_lacks() {
    let server = Server::start();
    let source = "local Far = message('far', { d = 'real' })
        function run(node) node:show { d = math.huge, e = 0 / 0 } node:broadcast(Far { d = -math.huge }) return math.huge end";
    let job = server.run(&on_a_path(source, 2));
    let state = &lines(&server, &job, "states")[0];
    assert_eq!(state["state"], json!({"d": null, "e": null}));
    assert_eq!(state["non_finite"], json!({"d": "Infinity", "e": "NaN"}));
    assert_eq!(lines(&server, &job, "trace")[0]["non_finite"], json!({"d": "-Infinity"}));
    assert_eq!(lines(&server, &job, "activity")[0]["non_finite"], json!({"value": "Infinity"}));
}

#[test]
fn a_round_that_the_time_limit_cut_short_is_replayed_as_far_as_it_was_counted() {
    let spinning = "local M = message('m', {})
        function run(node)
            node:broadcast(M {})
            while node.id == 3 do end
        end";
    let server = Server::start();
    let job = ended(&server, &with(on_a_path(spinning, 8), json!({"limits": {"seconds": 1}})));
    assert_eq!([&job["error"]["code"], &job["error"]["node"]], ["time_limit", "3"]);
    assert_eq!(
        (&job["stats"]["messages"], &job["stats"]["trace_truncated"]),
        (&json!(7), &json!(false))
    );
    assert_eq!(lines(&server, &job, "trace").len(), 7);
}
