//! Clients that send everything before they read, or close as soon as they have sent.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use crate::support::{Server, endless_job, eventually, small_job};

fn post_head(path: &str, length: usize) -> String {
    format!("POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n")
}

fn reply_on(mut socket: TcpStream) -> String {
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    reply
}

#[test]
fn a_refusal_reaches_a_client_that_sends_its_whole_body_first() {
    let server = Server::with(&["--max-upload", "1MiB"]);
    let body = "a b\n".repeat(8 << 20);
    for (path, status) in [("/graphs", "413"), ("/graphs?unknown=1", "4"), ("/nowhere", "404")] {
        let mut socket = server.connect(&post_head(path, body.len()));
        socket.write_all(body.as_bytes()).unwrap();
        assert!(reply_on(socket).starts_with(&format!("HTTP/1.1 {status}")), "{path}");
    }
}

#[test]
fn a_whole_request_is_carried_out_though_a_close_follows_it() {
    let server = Server::start();
    let body = small_job(1).to_string();
    let request = post_head("/jobs", body.len()) + &body;
    (0..100).for_each(|_| drop(server.connect(&request)));
    eventually(|| server.count("/jobs?limit=1000") == 100);

    let socket = server.connect(&request);
    socket.shutdown(Shutdown::Write).unwrap();
    assert!(reply_on(socket).starts_with("HTTP/1.1 201"));

    let cut_short = server.connect(&(post_head("/graphs", 99) + "a b\n"));
    cut_short.shutdown(Shutdown::Write).unwrap();
    assert!(reply_on(cut_short).starts_with("HTTP/1.1 400"));
}

#[test]
fn a_slow_read_is_given_up_once_its_client_has_closed() {
    let server = Server::start();
    let socket = server.ask("GET", &(server.submit(&endless_job()) + "?wait=300"));
    socket.shutdown(Shutdown::Write).unwrap();
    assert_eq!(reply_on(socket), "");
}
