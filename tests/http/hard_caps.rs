//! What once took far more than `--memory-limit`, each under the hard cap that the manual advises.

use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{
    Process, Server, cluster, endless_script, eventually, graph_path, job_path, script_job,
    small_job, sweep_path, with,
};

const CAP_BYTES: u64 = 128 << 20;

/// Runs `work` against a server of 64 MiB, and holds the server and its children together to the cap.
///
/// The system refuses any one of them a heap of twice the cap, since it counts idle stacks too. The
/// cap itself is held by the server's high-water mark, and by samples of their sum.
fn under_cap(work: impl FnOnce(&Server)) {
    let server = Server::limited("-d 262144", &["--memory-limit", "64MiB", "--jobs", "2"]);
    let is_done = AtomicBool::new(false);
    let sampled_peak = thread::scope(|scope| {
        let sampling = scope.spawn(|| {
            let mut peak = 0;
            while !is_done.load(Ordering::Relaxed) {
                let children =
                    server.process.children().into_iter().map(|id| resident(id, "RssAnon:"));
                peak =
                    peak.max(resident(server.process.child.id(), "VmRSS:") + children.sum::<u64>());
                thread::sleep(Duration::from_millis(2));
            }
            peak
        });
        let worked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&server)));
        is_done.store(true, Ordering::Relaxed);
        worked.map(|()| sampling.join().unwrap()).unwrap()
    });
    let peak = sampled_peak.max(server.process.peak_bytes());
    assert!(peak < CAP_BYTES, "{} MiB", peak >> 20);
    assert_eq!(server.run(&small_job(1))["status"], "succeeded");
}

fn resident(process: u32, field: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = status.split_once(field).and_then(|(_, rest)| rest.split_whitespace().next());
    kilobytes.map_or(0, |count| count.parse::<u64>().unwrap() << 10)
}

/// An `.xlsx` with one edge, whose first end is a string of so many millions of letters.
fn workbook(millions: usize) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let relations = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r" Target="{target}"
               Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"/></Relationships>"#
        )
    };
    for (name, text) in [
        ("_rels/.rels", &*relations("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", &*relations("worksheet", "worksheets/s.xml")),
        (
            "xl/workbook.xml",
            r#"<workbook><sheets><sheet name="edges" r:id="r"/></sheets></workbook>"#,
        ),
        (
            "xl/worksheets/s.xml",
            r#"<worksheet><sheetData><row r="1"><c r="A1" t="inlineStr"><is><t>a"#,
        ),
    ] {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    (0..millions).for_each(|_| zip.write_all(&[b'a'; 1_000_000]).unwrap());
    write!(zip, r#"</t></is></c><c r="B1"><v>7</v></c></row></sheetData></worksheet>"#).unwrap();
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_small_workbook_with_a_vast_string_is_refused_on_every_route() {
    let vast = workbook(200);
    under_cap(|server| {
        let graph = server.post("/graphs", workbook(0)).json(201);
        assert_eq!(graph["edges"], 1);
        let truth = graph_path(&graph) + "/truth";
        for (method, path) in [("POST", "/graphs"), ("POST", "/graphs/preview"), ("PUT", &truth)] {
            let refusal = server.send(method, path, &[], &vast).problem(422, "memory_limit");
            assert!(refusal["detail"].to_string().contains("workbook"), "{refusal}");
        }
    });
}

#[test]
fn a_zip_of_600_000_empty_members_is_refused() {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    (0..600_000).for_each(|number| zip.start_file(number.to_string(), stored).unwrap());
    let zip = zip.finish().unwrap().into_inner();
    under_cap(|server| drop(server.post("/graphs", zip).problem(422, "memory_limit")));
}

fn with_args(args: Value) -> Value {
    let mut request = script_job("function run() return #args.data end");
    request["params"]["args"] = json!({"data": args});
    request
}

#[test]
fn long_lists_of_long_jobs_are_served_whole() {
    under_cap(|server| {
        let request = with_args(json!("x".repeat(120_000)));
        let mut paths = Vec::from_iter((0..400).map(|_| job_path(&server.run(&request))));
        paths.reverse();
        let list = |query: &str| {
            let page = server.get(&format!("/jobs?{query}")).json(200);
            (
                Vec::from_iter(page["items"].as_array().unwrap().iter().map(job_path)),
                page["next"].clone(),
            )
        };
        thread::scope(|scope| {
            (0..4).for_each(|_| {
                _ = scope.spawn(|| assert!(list("limit=1000") == (paths.clone(), Value::Null)))
            });
        });
        let (first, next) = list("limit=7");
        let (second, _) = list(&format!("limit=5&cursor={}", next.as_str().unwrap()));
        assert_eq!([first, second].concat(), paths[..12]);
    });
}

#[test]
fn a_long_argument_stays_within_the_cap_from_its_request_to_its_result() {
    under_cap(|server| {
        for (data, length) in
            [(json!("x".repeat(12_000_000)), 12_000_000), (json!(vec![7; 90_000]), 90_000)]
        {
            let job = server.run(&with_args(data.clone()));
            assert_eq!(job["error"], Value::Null);
            assert_eq!(server.result(&job)["values"]["0"], length);
            let request = server.get(&(job_path(&job) + "/request")).json(200);
            assert!(
                request["params"]["args"]["data"] == data
                    && request["graph"]["id"] == job["graph_id"]
            );
        }
    });
}

/// The cap of this process's only child, once it has one.
fn cap_of_child(parent: &Process) -> u64 {
    let cap = || {
        let limits = format!("/proc/{}/limits", parent.children().first()?);
        let limits = std::fs::read_to_string(limits).ok()?;
        limits.split_once("Max data size")?.1.split_whitespace().next()?.parse().ok()
    };
    eventually(|| cap().is_some());
    cap().unwrap()
}

#[test]
fn a_script_is_held_to_a_cap_that_follows_its_own_estimate() {
    let (server, workers) = cluster(1, &[]);
    for (engine, parent, field) in [
        ("local", &server.process, "memory_bytes"),
        ("cluster", &workers[0], "worker_memory_bytes"),
    ] {
        let request = with(endless_script(), json!({"engine": engine}));
        let estimate = server.post("/jobs/estimate", request.to_string()).json(200);
        let estimate = estimate[field].as_u64().unwrap();
        let path = server.submit(&request);
        let cap = cap_of_child(parent);
        assert!((estimate..3 * estimate).contains(&cap), "{engine}: {cap} for {estimate}");
        server.delete(&path);
    }

    // Its own limit comes first, and gives the line.
    under_cap(|server| {
        let hoarding = "function run() local t = {} while true do table.insert(t, {}) end end";
        let error = &server.run(&script_job(hoarding))["error"];
        assert!(
            error["code"] == "script_error" && error["detail"].to_string().contains("memory_mib")
        );
    });
}

#[test]
fn a_sweep_of_50_000_trials_can_be_read() {
    under_cap(|server| {
        let job = with(small_job(1), json!({"graph": {"generator": {"model": "path", "n": 3}}}));
        let sweep =
            server.sweep(&json!({"job": job, "vary": {"params.source": [0, 1]}, "trials": 25_000}));
        assert_eq!(
            [&sweep["rows"][0]["trials"], &sweep["rows"][1]["messages"]["trials"]],
            [25_000; 2]
        );

        let path = sweep_path(&sweep);
        let page = server.get(&format!("{path}/trials?limit=1&cursor=49998")).json(200);
        assert_eq!([&page["items"][0]["number"], &page["next"]], [&json!(49_998), &json!("49999")]);
        assert_eq!(server.get(&format!("{path}/trials?format=csv")).text.lines().count(), 50_001);
        assert_eq!(server.get(&format!("{path}/plot.svg")).status, 200);
    });
}

#[test]
fn downloads_wait_for_each_others_memory() {
    under_cap(|server| {
        let graph = json!({"generator": {"model": "gnm", "n": 40_000, "m": 200_000}});
        let job = server.run(&json!({"algorithm": "bfs", "graph": graph, "params": {"source": 0}}));
        let download = |part| {
            let reply = server.get(&format!("{}/{part}", job_path(&job)));
            assert_eq!(reply.status, 200, "{}", reply.text);
        };
        let parts = ["result?format=graphml", "result", "nodes"].repeat(8);
        thread::scope(|scope| parts.iter().for_each(|part| _ = scope.spawn(|| download(*part))));
    });
}
