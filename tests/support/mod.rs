//! The real server in a child process, on a real SQLite file, and a small client for it.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

pub const BINARY: &str = env!("CARGO_BIN_EXE_roundwise");

/// A `roundwise` process that is listening. It is killed when this is dropped.
pub struct Process {
    pub child: Child,
    pub address: String,
    /// What it logged before it was listening.
    pub early_log: String,
    /// What it has logged of the latest request.
    pub request_log: Arc<Mutex<String>>,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.env_remove("RUST_LOG").stderr(Stdio::piped()).spawn().unwrap();
        let (mut lines, mut early_log) =
            (BufReader::new(child.stderr.take().unwrap()).lines(), String::new());
        let address = loop {
            let line =
                lines.next().unwrap_or_else(|| panic!("it did not start: {early_log}")).unwrap();
            match line.split_once("listening on ") {
                Some((_, rest)) => {
                    break rest
                        .trim_start_matches("http://")
                        .split([' ', '"'])
                        .next()
                        .unwrap()
                        .to_owned();
                }
                None => early_log += &line,
            }
        };
        let request_log = Arc::<Mutex<String>>::default();
        let latest = request_log.clone();
        std::thread::spawn(move || {
            for line in lines.map_while(Result::ok) {
                if line.contains("finished processing request") {
                    *latest.lock().unwrap() = line;
                } else {
                    eprintln!("{line}");
                }
            }
        });
        Self { child, address: address.replace("0.0.0.0", "127.0.0.1"), early_log, request_log }
    }

    /// The most memory that it has held.
    #[cfg(target_os = "linux")]
    pub fn peak_bytes(&self) -> u64 {
        memory_of(self.child.id(), "VmHWM")
    }

    /// The ids of its child processes that are alive.
    #[cfg(target_os = "linux")]
    pub fn children(&self) -> Vec<u32> {
        let names = std::fs::read_dir("/proc").unwrap().map(|entry| entry.unwrap().file_name());
        let ids = names.filter_map(|name| name.to_str()?.parse().ok());
        ids.filter(|&id| parent_of(id) == Some(self.child.id())).collect()
    }

    pub fn signal(&self, name: &str) {
        signal(self.child.id(), name);
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// In bytes, by the name of a line in its `status`.
#[cfg(target_os = "linux")]
pub fn memory_of(process: u32, field: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let kilobytes = status.split_once(&format!("{field}:")).unwrap().1.split_whitespace().next();
    kilobytes.unwrap().parse::<u64>().unwrap() << 10
}

/// `None` once the process has ended.
#[cfg(target_os = "linux")]
pub fn parent_of(process: u32) -> Option<u32> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.next().filter(|&state| state != "Z")?;
    fields.next()?.parse().ok()
}

pub fn signal(process: u32, name: &str) {
    let sent = Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status();
    assert!(sent.unwrap().success());
}

pub struct Server {
    pub process: Process,
    pub client: Client,
    pub folder: Arc<TempDir>,
    flags: Vec<String>,
}

impl Server {
    pub fn start() -> Self {
        Self::with(&[])
    }

    pub fn with(flags: &[&str]) -> Self {
        Self::on(Arc::new(TempDir::new().unwrap()), flags)
    }

    pub fn on(folder: Arc<TempDir>, flags: &[&str]) -> Self {
        Self::launched(Command::new(BINARY), folder, flags)
    }

    /// Under a shell's `ulimit` with these arguments.
    pub fn limited(ulimit: &str, flags: &[&str]) -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit {ulimit}; exec \"$0\" \"$@\""), BINARY]);
        Self::launched(shell, Arc::new(TempDir::new().unwrap()), flags)
    }

    pub fn launched(mut command: Command, folder: Arc<TempDir>, flags: &[&str]) -> Self {
        command.env("ROUNDWISE_LISTEN", "127.0.0.1:0").arg("--data").arg(folder.path()).args(flags);
        let process = Process::start(&mut command);
        let client = Client::to(&process.address);
        Self { process, client, folder, flags: flags.iter().map(|flag| flag.to_string()).collect() }
    }

    /// Kills the process without warning, and starts another on the same data.
    pub fn restart(&mut self) {
        self.process.kill();
        *self =
            Self::on(self.folder.clone(), &Vec::from_iter(self.flags.iter().map(String::as_str)));
    }

    pub fn data(&self) -> &Path {
        self.folder.path()
    }

    /// A connection on which this much has been sent.
    pub fn connect(&self, sent: &str) -> TcpStream {
        let mut socket = TcpStream::connect(&self.process.address).unwrap();
        socket.write_all(sent.as_bytes()).unwrap();
        socket
    }

    /// Sends a request without a body, and leaves the reply unread.
    pub fn ask(&self, method: &str, path: &str) -> TcpStream {
        self.connect(&format!("{method} {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"))
    }
}

impl std::ops::Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

#[derive(Clone)]
pub struct Client {
    agent: ureq::Agent,
    pub url: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        serde_json::from_str(&self.text).unwrap()
    }

    /// The problem, which must have this status and code.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> Value {
        let problem = self.json(status);
        assert_eq!(self.headers["content-type"], "application/problem+json");
        assert_eq!(
            (&problem["status"], &problem["code"]),
            (&json!(status), &json!(code)),
            "{problem}"
        );
        assert!(problem["title"].is_string() && problem["detail"].is_string());
        problem
    }
}

impl Client {
    pub fn to(address: &str) -> Self {
        let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
        let agent = config.timeout_global(Some(Duration::from_secs(330))).build().into();
        Self { agent, url: format!("http://{address}") }
    }

    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request =
            headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let (head, mut body) = match method {
            "POST" | "PUT" => self.agent.run(request.body(body)?)?.into_parts(),
            _ => self.agent.run(request.body(())?)?.into_parts(),
        };
        let bytes = body.with_config().limit(u64::MAX).read_to_vec()?;
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: String::from_utf8_lossy(&bytes).into(),
        })
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Reply {
        self.try_send(method, path, headers, body.as_ref()).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], "")
    }

    /// Labelled as a form, which is what curl does with every body.
    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.send("POST", path, &[("content-type", "application/x-www-form-urlencoded")], body)
    }

    /// Parts named `file` and `truth` are sent as files.
    pub fn post_form(&self, path: &str, parts: &[(&str, &str)]) -> Reply {
        let part = |(name, text): &(&str, &str)| {
            let file_name =
                if ["file", "truth"].contains(name) { "; filename=\"sent.csv\"" } else { "" };
            format!(
                "--edge\r\nContent-Disposition: form-data; name=\"{name}\"{file_name}\r\n\r\n{text}\r\n"
            )
        };
        let body = parts.iter().map(part).collect::<String>() + "--edge--\r\n";
        self.send("POST", path, &[("content-type", "multipart/form-data; boundary=edge")], body)
    }

    /// Queues a job, and returns its path.
    #[track_caller]
    pub fn submit(&self, request: &Value) -> String {
        job_path(&self.post("/jobs", request.to_string()).json(201))
    }

    /// The job, once it has ended.
    #[track_caller]
    pub fn run(&self, request: &Value) -> Value {
        self.post("/jobs?wait=300", request.to_string()).json(201)
    }

    /// The sweep, once it has ended.
    #[track_caller]
    pub fn sweep(&self, request: &Value) -> Value {
        self.post("/sweeps?wait=300", request.to_string()).json(201)
    }

    /// The result of a job that must succeed.
    #[track_caller]
    pub fn solve(&self, request: &Value) -> Value {
        self.result(&self.run(request))
    }

    #[track_caller]
    pub fn result(&self, job: &Value) -> Value {
        self.get(&format!("{}/result", job_path(job))).json(200)
    }

    /// Polls a job until `is_ready` accepts it.
    pub fn wait_until(&self, path: &str, is_ready: impl Fn(&Value) -> bool) -> Value {
        let mut polls = (0..6000).map(|_| self.get(&format!("{path}?wait=0.01")).json(200));
        polls.find(is_ready).unwrap_or_else(|| panic!("it never came: {}", self.get(path).text))
    }

    pub fn metric(&self, name: &str) -> u64 {
        let (text, start) = (self.get("/metrics").text, format!("roundwise_{name} "));
        text.lines().find_map(|line| line.strip_prefix(&start)).unwrap().parse().unwrap()
    }

    /// Waits until nothing runs, and no memory is reserved.
    #[track_caller]
    pub fn wait_for_rest(&self) {
        eventually(|| self.metric("jobs_running") + self.metric("memory_reserved_bytes") == 0);
    }

    pub fn count(&self, list: &str) -> usize {
        self.get(list).json(200)["items"].as_array().unwrap().len()
    }
}

/// Waits for a condition that nothing signals.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let mut tries =
        (0..3000).inspect(|&done| std::thread::sleep(Duration::from_millis(done.min(10))));
    assert!(tries.any(|_| holds()), "it never came");
}

/// SHA-256, in hexadecimal.
pub fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One field of each item of a list.
pub fn column(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[name].clone()).collect()
}

pub fn job_path(job: &Value) -> String {
    format!("/jobs/{}", job["id"].as_str().unwrap())
}

pub fn sweep_path(sweep: &Value) -> String {
    format!("/sweeps/{}", sweep["id"].as_str().unwrap())
}

pub fn graph_path(graph: &Value) -> String {
    format!("/graphs/{}", graph["id"].as_str().unwrap())
}

/// A job that runs for hours in very little memory.
pub fn endless_job() -> Value {
    json!({"algorithm": "random-walk", "params": {"steps": 1_000_000_000}, "graph": {"generator": {"model": "cycle", "n": 500}}})
}

/// A job for a script on a path of four nodes.
pub fn script_job(source: &str) -> Value {
    let graph = json!({"generator": {"model": "path", "n": 4}});
    json!({"algorithm": "script", "params": {"source": source}, "graph": graph, "seed": 1})
}

/// A script that never waits, and so never ends a round.
pub fn endless_script() -> Value {
    script_job("function run() while true do end end")
}

pub fn is_paused(job: &Value) -> bool {
    job["progress"]["paused"] == true
}

pub fn is_simulating(job: &Value) -> bool {
    job["status"] == "running" && job["progress"]["round"].as_u64() > Some(0)
}

pub fn small_job(seed: u64) -> Value {
    json!({"algorithm": "bfs", "seed": seed, "graph": {"generator": {"model": "gnp", "n": 60, "p": 0.1}}})
}

/// Starts `roundwise worker`.
pub fn worker(address: &str, flags: &[&str]) -> Process {
    Process::start(Command::new(BINARY).args(["worker", "--listen", address]).args(flags))
}

/// A server with this many workers of its own.
pub fn cluster(size: usize, flags: &[&str]) -> (Server, Vec<Process>) {
    let workers = Vec::from_iter((0..size).map(|_| worker("127.0.0.1:0", &[])));
    let addresses = Vec::from_iter(workers.iter().map(|worker| worker.address.as_str())).join(",");
    (Server::with(&[&["--workers", &addresses], flags].concat()), workers)
}

/// `request` with these fields added or replaced.
pub fn with(mut request: Value, fields: Value) -> Value {
    request.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    request
}
