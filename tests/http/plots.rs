use quick_xml::events::Event;
use serde_json::json;

use crate::support::{Reply, Server, job_path, small_job, with};

/// The names of a picture's elements. It must be well-formed.
#[track_caller]
fn elements(picture: &Reply) -> Vec<String> {
    assert_eq!(picture.headers["content-type"], "image/svg+xml", "{}", picture.text);
    assert!(!picture.text.contains("NaN"));
    let (mut reader, mut names) = (quick_xml::Reader::from_str(&picture.text), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => names.push(tag.name().as_ref().to_owned()),
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn every_algorithms_answer_and_traffic_are_drawn() {
    let server = Server::start();
    for offer in server.get("/algorithms").json(200)["items"].as_array().unwrap() {
        let path = job_path(&server.run(&offer["example"]));
        assert!(elements(&server.get(&format!("{path}/plot.svg"))).contains(&"circle".into()));
        assert!(
            elements(&server.get(&format!("{path}/plot.svg?view=traffic")))
                .contains(&"text".into())
        );
    }
}

#[test]
fn markup_in_labels_and_names_stays_text() {
    let (server, markup) = (Server::start(), "<script>&\"'</script>");
    let graph = server
        .post(
            "/graphs?name=%3Cscript%3E",
            json!({"edges": [[markup, "b"], ["b", "c"]]}).to_string(),
        )
        .json(201);
    let job = json!({"algorithm": "bfs", "graph": {"id": graph["id"]}});
    let sweep =
        json!({"name": markup, "job": job, "vary": {"params.source": [markup, "b"]}, "trials": 1});
    let sweep = server.post("/sweeps?wait=60", sweep.to_string()).json(201);
    for path in [job_path(&server.run(&job)), format!("/sweeps/{}", sweep["id"].as_str().unwrap())]
    {
        let picture = server.get(&(path + "/plot.svg"));
        assert!(
            !elements(&picture).contains(&"script".into())
                && picture.text.contains("&lt;script&gt;")
        );
    }
}

#[test]
fn a_large_graph_is_drawn_in_part_and_says_so() {
    let server = Server::start();
    let graph = json!({"generator": {"model": "planted-partition", "n": 2000, "blocks": 4, "p": 0.04, "q": 0.001}});
    for (algorithm, admission) in [("bfs", "sample"), ("communities", "dot")] {
        let job = server.run(&with(small_job(1), json!({"algorithm": algorithm, "graph": graph})));
        assert!(
            server.get(&(job_path(&job) + "/plot.svg")).text.contains(admission),
            "{algorithm}"
        );
    }
}

#[test]
fn a_sweeps_axes_are_checked() {
    let server = Server::start();
    let sweep =
        json!({"job": small_job(1), "vary": {"graph.generator.n": [10, 100, 400]}, "trials": 2});
    let sweep = server.post("/sweeps?wait=60", sweep.to_string()).json(201);
    let plot =
        |query| server.get(&format!("/sweeps/{}/plot.svg?{query}", sweep["id"].as_str().unwrap()));
    assert!(elements(&plot("x=graph.generator.n&y=messages&log=xy")).contains(&"polyline".into()));
    assert!(
        plot("y=colour").problem(422, "invalid_parameter")["detail"]
            .as_str()
            .unwrap()
            .contains("rounds")
    );
    plot("x=colour").problem(422, "invalid_parameter");
    plot("slopes=steep").problem(422, "invalid_parameter");
    let lines = |query| elements(&plot(query)).iter().filter(|&name| name == "polyline").count();
    assert!(lines("y=messages&slopes=0.5") > lines("y=messages"));
    assert!(lines("y=messages&reference=1e-310") > 0);
}

#[test]
fn a_picture_fits_a_narrow_dark_page() {
    let server = Server::start();
    let path = job_path(&server.run(&small_job(1)));
    for view in ["graph", "traffic"] {
        let picture = server.get(&format!("{path}/plot.svg?view={view}&width=320&theme=dark"));
        assert!(elements(&picture).contains(&"text".into()));
        assert!(
            picture.text.starts_with("<svg width=\"320\"") && !picture.text.contains("#FFFFFF")
        );
    }
    server.get(&format!("{path}/plot.svg?width=10")).problem(422, "invalid_parameter");
}

#[test]
fn every_experiments_plot_can_be_drawn_of_its_rows() {
    let server = Server::with(&["--memory-limit", "64GiB"]);
    for experiment in server.get("/experiments").json(200)["items"].as_array().unwrap() {
        // The query needs only the rows, so no trial is given the time to run.
        let mut request = with(experiment["request"].clone(), json!({"trials": 1}));
        request["job"]["limits"] = json!({"seconds": 0.001});
        let sweep = server.post("/sweeps?wait=60", request.to_string()).json(201);
        let query = experiment["plot"].as_str().unwrap();
        let picture =
            server.get(&format!("/sweeps/{}/plot.svg?{query}", sweep["id"].as_str().unwrap()));
        assert!(elements(&picture).contains(&"text".into()));
        assert_eq!(picture.text.contains("dashed"), query.contains("reference"), "{query}");
    }
}
