//! What a server and a worker say to each other: frames, each a postcard value after its length.

use std::io::{self, Read, Write};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::framing::{read_frame, write_frame};
use crate::graph::Topology;
use crate::sim::engine::RoundReport;
use crate::sim::network::ShardLayout;
use crate::sim::{Program, Scale, Settings};

/// Builds of one release may differ in their frames, so each change to those raises the last number.
pub(crate) const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " (protocol 5)");
/// Each side says something at least this often.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(100);
/// A side that says nothing for this long is taken for dead.
pub(crate) const SILENCE: Duration = Duration::from_secs(10);
/// The most bytes that are read from a caller before it has shown the key.
pub(crate) const SMALL_FRAME: u64 = 4096;

/// A program that can be sent to a worker, with its inputs, and whose outputs can be sent back.
pub(crate) trait Portable:
    Program<Input: Serialize + DeserializeOwned, Output: Serialize + DeserializeOwned>
    + Serialize
    + DeserializeOwned
{
}

impl<P> Portable for P where
    P: Program<Input: Serialize + DeserializeOwned, Output: Serialize + DeserializeOwned>
        + Serialize
        + DeserializeOwned
{
}

/// The server's first frame. Every version must keep it, so as to refuse the others clearly.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hello {
    pub version: String,
    pub key: String,
    /// What a shard needs. With 0, the server asks for no shard, and will send whole trials.
    pub memory_bytes: u64,
}

impl Hello {
    pub fn asks_for_shard(&self) -> bool {
        self.memory_bytes > 0
    }
}

/// The supervisor's answer. For a shard, everything after it passes through to and from the child.
pub(crate) type Welcome = Result<(), String>;

/// The refusal after which it is worth asking again.
pub(crate) const BUSY: &str = "other jobs hold the memory that its share needs";

/// All that a child needs to run its shard.
#[derive(Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub algorithm: String,
    /// The program, and the inputs of this worker's nodes.
    pub(super) program: Vec<u8>,
    pub(super) topology: Topology,
    pub(super) scale: Scale,
    pub(super) layout: ShardLayout,
    pub(super) settings: Settings,
    pub(super) shard: usize,
    /// Where each shard's process listens.
    pub(super) peers: Vec<String>,
    /// A random word by which the processes of this run know each other.
    pub(super) token: u64,
}

impl Assignment {
    pub fn workers(&self) -> usize {
        self.peers.len()
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) enum ToChild {
    Alive,
    Assignment(Box<Assignment>),
    Stop,
    Pause,
    Resume,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum ToServer {
    Alive,
    Listening {
        port: u16,
    },
    #[expect(private_interfaces, reason = "the process that sends a report does not look into it")]
    Round(Box<RoundReport>),
    Finished {
        /// An encoded `ShardOutcome`, whose type depends on the program.
        outcome: Vec<u8>,
        bytes_sent: u64,
    },
    /// Why the child gives up. It sends nothing after this.
    Failed(String),
}

impl ToServer {
    /// Reports may wait in a buffer for the next heartbeat, so that a quiet round costs no system call.
    pub fn may_wait(&self) -> bool {
        matches!(self, Self::Round(_))
    }
}

pub(crate) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    postcard::to_stdvec(value).map_err(io::Error::other)
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    postcard::from_bytes(bytes)
        .map_err(|_| io::Error::other("it sent something that cannot be read"))
}

pub(crate) fn write(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    write_frame(out, &encode(value)?)
}

pub(crate) fn read<T: DeserializeOwned>(from: &mut impl Read, limit: u64) -> io::Result<T> {
    let mut bytes = Vec::new();
    read_frame(from, limit, &mut bytes)?;
    decode(&bytes)
}
