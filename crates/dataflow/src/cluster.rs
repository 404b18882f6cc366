//! Connects the processes of a run. From then on timely owns the sockets.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::{CommsGuard, initialize_networking_from_sockets};
use timely::communication::{Allocator, Hooks};

/// What a connection starts with, so that a stranger is told from a process of another run.
const MARK: u64 = u64::from_le_bytes(*b"whither1");
const PAUSE: Duration = Duration::from_millis(20);
/// How long a machine may be silent before it is probed, and between probes.
const SILENCE: Duration = Duration::from_secs(5);

/// The processes of a run.
#[derive(Clone)]
pub struct Cluster {
    /// The `host:port` at which each listens.
    pub addresses: Vec<String>,
    /// Which of them this is.
    pub process: usize,
    /// How long to wait for the others to start.
    pub patience: Duration,
}

impl Cluster {
    /// Each process calls those before it. All must have the same `rules`.
    pub(crate) fn connect(&self, rules: u64) -> Result<(Allocator, CommsGuard), String> {
        let (own, deadline) = (&self.addresses[self.process], Instant::now() + self.patience);
        let listening = TcpListener::bind(own).and_then(|it| it.set_nonblocking(true).map(|()| it));
        let listener = listening.map_err(|cause| format!("cannot listen at {own}: {cause}"))?;
        let mut sockets: Vec<Option<TcpStream>> = self.addresses.iter().map(|_| None).collect();
        // A difference is reported once all have met, so that each of them learns of it.
        let mut difference = None;
        while let Some(missing) = (0..sockets.len()).find(|&it| it != self.process && sockets[it].is_none()) {
            if Instant::now() > deadline {
                let late = format!("{} did not arrive within {} s", self.name(missing), self.patience.as_secs());
                return Err(difference.unwrap_or(late));
            }
            let stream =
                if missing < self.process { call(&self.addresses[missing]) } else { listener.accept().map(|it| it.0) };
            match stream.and_then(|stream| Ok((self.greet(&stream, rules, deadline)?, stream))) {
                Ok(([MARK, count, process, theirs], stream)) => {
                    let is_free =
                        process as usize != self.process && matches!(sockets.get(process as usize), Some(None));
                    if !is_free || count as usize != self.addresses.len() {
                        return Err(format!(
                            "a process says that it is number {process} of {count}; each needs its own number, and the same hosts"
                        ));
                    }
                    sockets[process as usize] = Some(stream);
                    if theirs != rules {
                        difference = Some(format!(
                            "{} has other rules, or another version of whither",
                            self.name(process as usize)
                        ));
                    }
                }
                _ => std::thread::sleep(PAUSE),
            }
        }
        difference.map_or(Ok(()), Err)?;
        let hooks = Hooks::default();
        let threads = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), hooks.spill.clone());
        let started = initialize_networking_from_sockets(threads, sockets, self.process, 1, hooks);
        let (mut builders, guard) = started.map_err(|cause| format!("cannot start the network's threads: {cause}"))?;
        Ok((Allocator::Tcp(builders.remove(0).build()), guard))
    }

    /// `process 2 at 127.0.0.1:7002`
    pub fn name(&self, process: usize) -> String {
        format!("process {process} at {}", self.addresses[process])
    }

    /// Returns what the other side says of itself.
    fn greet(&self, mut stream: &TcpStream, rules: u64, deadline: Instant) -> io::Result<[u64; 4]> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        SockRef::from(stream)
            .set_tcp_keepalive(&TcpKeepalive::new().with_time(SILENCE).with_interval(SILENCE).with_retries(3))?;
        #[cfg(target_os = "linux")]
        SockRef::from(stream).set_tcp_user_timeout(Some(4 * SILENCE))?;
        stream.write_all(
            [MARK, self.addresses.len() as u64, self.process as u64, rules].map(u64::to_le_bytes).as_flattened(),
        )?;
        let mut reply = [[0; 8]; 4];
        stream.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now()) + PAUSE))?;
        stream.read_exact(reply.as_flattened_mut())?;
        stream.set_read_timeout(None)?;
        Ok(reply.map(u64::from_le_bytes))
    }

    /// The process that has been lost, if the current thread is the one that talks to it. Timely reports a broken
    /// connection only by a panic there, so a panic hook has to ask.
    pub fn lost() -> Option<usize> {
        std::thread::current().name()?.strip_prefix("timely:")?.split_once('-')?.1.parse().ok()
    }
}

fn call(address: &str) -> io::Result<TcpStream> {
    let connected =
        address.to_socket_addrs()?.find_map(|it| TcpStream::connect_timeout(&it, Duration::from_secs(2)).ok());
    connected.ok_or_else(|| io::ErrorKind::NotConnected.into())
}
