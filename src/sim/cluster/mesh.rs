//! The sockets that timely runs over. Timely's own set-up needs fixed ports, sleeps between
//! attempts and never gives up, so they are connected here and handed to it.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{
    CommsGuard, initialize_networking_from_sockets,
};
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{Allocator, Hooks};
use timely::worker::Worker;

use super::frames::{self, Assignment, SILENCE, SMALL_FRAME};

/// Connects to the first of a host's addresses that answers.
pub(super) fn connect(address: &str) -> io::Result<TcpStream> {
    let mut outcome = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in address.to_socket_addrs()? {
        outcome = TcpStream::connect_timeout(&address, SILENCE / 3);
        if outcome.is_ok() {
            break;
        }
    }
    outcome.and_then(|stream| stream.set_nodelay(true).map(|()| stream))
}

/// This process's timely worker, connected to that of every other shard.
pub(super) struct Mesh {
    pub worker: Worker,
    /// All that timely has written to the other workers, its own framing and progress included.
    pub bytes_sent: Arc<AtomicU64>,
    _network_threads: CommsGuard,
}

impl Mesh {
    /// Calls every earlier shard, and waits for the calls of the later ones.
    pub fn join(listener: &TcpListener, assignment: &Assignment) -> io::Result<Self> {
        let Assignment { peers, shard, token, .. } = assignment;
        let mut sockets: Vec<Option<TcpStream>> = peers.iter().map(|_| None).collect();
        for (socket, address) in sockets.iter_mut().zip(&peers[..*shard]) {
            let unreachable =
                |error| io::Error::other(format!("it cannot reach its peer at {address}: {error}"));
            frames::write(socket.insert(connect(address).map_err(unreachable)?), &(token, shard))?;
        }
        while sockets[shard + 1..].iter().any(Option::is_none) {
            let (mut caller, _) = listener.accept()?;
            caller.set_read_timeout(Some(SILENCE))?;
            let greeting = frames::read::<(u64, usize)>(&mut caller, SMALL_FRAME).ok();
            if let Some((_, theirs)) = greeting
                .filter(|(word, theirs)| word == token && (shard + 1..peers.len()).contains(theirs))
            {
                caller.set_read_timeout(None).and(caller.set_nodelay(true))?;
                sockets[theirs] = Some(caller);
            }
        }
        let (bytes_sent, mut hooks) = (Arc::new(AtomicU64::new(0)), Hooks::default());
        // By default every socket keeps all the buffers that its busiest round needed.
        hooks.refill.limit = Some(0);
        let counted =
            sockets.into_iter().map(|socket| Some(Counted(socket?, bytes_sent.clone()))).collect();
        let in_process = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let (mut builders, guard) =
            initialize_networking_from_sockets(in_process, counted, *shard, 1, hooks)?;
        let allocator = Allocator::Tcp(builders.remove(0).build());
        let worker = Worker::new(<_>::default(), allocator, None);
        Ok(Self { worker, bytes_sent, _network_threads: guard })
    }
}

/// A socket that adds the bytes written to it to a counter.
struct Counted(TcpStream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.0.read(into)
    }
}

impl Write for Counted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Stream for Counted {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self(self.0.try_clone()?, self.1.clone()))
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.0.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.0.shutdown(how)
    }
}
