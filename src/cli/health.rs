//! `roundwise health`, so that the container needs no curl.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use super::Result;

#[derive(clap::Args)]
pub(super) struct Flags {
    /// The address that the server listens on.
    #[arg(long, env = "ROUNDWISE_LISTEN", default_value = super::serve::DEFAULT_ADDRESS)]
    listen: String,
}

const PATIENCE: Duration = Duration::from_secs(3);

pub(super) fn run(flags: &Flags) -> Result {
    let mut address =
        flags.listen.to_socket_addrs()?.next().ok_or("the address resolves to nothing")?;
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let mut server = TcpStream::connect_timeout(&address, PATIENCE)?;
    server.set_read_timeout(Some(PATIENCE))?;
    server.write_all(b"GET /health HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
    let mut status = [0; 12];
    server.read_exact(&mut status)?;
    if status.ends_with(b" 200") {
        Ok(())
    } else {
        Err(format!("the server answered {}", status.escape_ascii()).into())
    }
}
