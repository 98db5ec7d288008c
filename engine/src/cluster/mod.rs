//! Several processes with one job, on timely's cluster mode.
//!
//! Timely carries the rows, but waits for ever for a process that is gone. So the first process also has a link to each
//! other one, for heartbeats and commands, and one for the ids. No link is encrypted or authenticated.

mod join;
mod mailbox;

use std::io::{self, BufReader, Read, Write};
use std::net::TcpStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use timely::communication::Hooks;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::{AllocatorBuilder, ProcessBuilder};
use timely::worker::Worker;

use crate::store::{News, Store, Wishes};
use join::{CONTROL, DATA, STORE, Sockets};
pub use mailbox::Mailbox;

const HEARTBEAT: Duration = Duration::from_secs(1);

/// A process that sends nothing for so long is lost.
const SILENCE: Duration = Duration::from_secs(15);

/// One process's place in a cluster.
pub struct Membership {
    /// `host:port`, for each process.
    pub hosts: Vec<String>,
    pub process: usize,
    /// A digest of all that the processes must agree on.
    pub job: [u8; 32],
    /// How long the others may take to start.
    pub patience: Duration,
    /// Ends this process, from any thread: because the first process is done, or with the cause of a failure.
    pub exit: fn(Result<(), String>) -> !,
}

#[derive(Serialize, Deserialize)]
enum Signal {
    Heartbeat,
    Message(Vec<u8>),
    End(Result<(), String>),
}

pub struct Cluster {
    membership: Membership,
    /// Those that have not been put to use.
    sockets: Mutex<Sockets>,
    controls: Vec<(usize, Mutex<TcpStream>)>,
    inbox: Mutex<Receiver<Vec<u8>>>,
    is_ending: AtomicBool,
}

impl std::fmt::Debug for Cluster {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.membership.name(self.membership.process))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poison| poison.into_inner())
}

fn write(mut socket: &TcpStream, frame: &impl Serialize) -> io::Result<()> {
    let mut bytes = postcard::to_extend(frame, vec![0; 8]).map_err(io::Error::other)?;
    let length = bytes.len() as u64 - 8;
    bytes[..8].copy_from_slice(&length.to_le_bytes());
    socket.write_all(&bytes)
}

fn read<T: DeserializeOwned>(socket: &mut impl Read) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    socket.read_exact(&mut length)?;
    socket.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}

impl Cluster {
    /// Waits for all processes.
    pub fn join(membership: Membership) -> Result<Arc<Cluster>, String> {
        let (mut sockets, (deliver, inbox)) = (membership.connect()?, channel());
        let (mut controls, mut watched) = (Vec::new(), Vec::new());
        for (process, socket) in sockets[CONTROL].drain(..).enumerate().filter_map(|(at, it)| Some((at, it?))) {
            let limited = socket.set_read_timeout(Some(SILENCE)).and_then(|()| socket.set_write_timeout(Some(SILENCE)));
            watched.push((process, limited.and_then(|()| socket.try_clone()).map_err(|error| error.to_string())?));
            controls.push((process, Mutex::new(socket)));
        }
        let (sockets, inbox, is_ending) = (Mutex::new(sockets), Mutex::new(inbox), AtomicBool::new(false));
        let cluster = Arc::new(Cluster { membership, sockets, controls, inbox, is_ending });
        for (index, (process, socket)) in watched.into_iter().enumerate() {
            let (watcher, beater, deliver) = (cluster.clone(), cluster.clone(), deliver.clone());
            std::thread::spawn(move || watcher.watch(process, socket, &deliver));
            std::thread::spawn(move || {
                while write(&lock(&beater.controls[index].1), &Signal::Heartbeat).is_ok() {
                    std::thread::sleep(HEARTBEAT);
                }
            });
        }
        Ok(cluster)
    }

    pub fn size(&self) -> usize {
        self.membership.hosts.len()
    }

    pub fn process(&self) -> usize {
        self.membership.process
    }

    fn watch(&self, process: usize, socket: TcpStream, deliver: &Sender<Vec<u8>>) {
        let mut socket = BufReader::new(socket);
        let outcome = loop {
            match read(&mut socket) {
                Ok(Signal::Heartbeat) => {}
                Ok(Signal::Message(bytes)) => _ = deliver.send(bytes),
                Ok(Signal::End(outcome)) => break outcome,
                Err(error) => {
                    let is_silent = matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut);
                    let cause = if is_silent {
                        format!("it was silent for {} s", SILENCE.as_secs())
                    } else {
                        "its link closed".to_owned()
                    };
                    break Err(format!("{} is lost: {cause}", self.membership.name(process)));
                }
            }
        };
        if self.end_but(Some(process), outcome.clone()) {
            (self.membership.exit)(outcome);
        }
    }

    /// Returns whether this is the first word of the end.
    fn end_but(&self, informed: Option<usize>, outcome: Result<(), String>) -> bool {
        let (is_first, signal) = (!self.is_ending.swap(true, Ordering::SeqCst), Signal::End(outcome));
        let others = self.controls.iter().filter(|control| is_first && Some(control.0) != informed);
        others.for_each(|(_, socket)| _ = write(&lock(socket), &signal));
        is_first
    }

    /// Tells the other processes that this one is done, or why it has failed. If they have told it so, it never returns.
    pub fn end(&self, outcome: Result<(), String>) {
        let outcome = outcome.map_err(|cause| format!("{} failed: {cause}", self.membership.name(self.process())));
        while !self.end_but(None, outcome.clone()) {
            std::thread::park();
        }
        // A socket that is closed with a heartbeat unread is reset, which may drop what was last sent on it.
        std::thread::sleep(Duration::from_millis(50));
    }

    pub fn fail(&self, cause: &str) -> ! {
        self.end(Err(cause.to_owned()));
        (self.membership.exit)(Err(cause.to_owned()))
    }

    /// A link has broken. If that is because a process is lost, the one who watches it soon says so and exits.
    pub(crate) fn await_loss(&self) {
        std::thread::sleep(SILENCE + HEARTBEAT);
    }

    /// The first process tells all others, and any other tells the first.
    pub(crate) fn tell_others<T: Serialize>(&self, message: &T) {
        let signal =
            Signal::Message(postcard::to_stdvec(message).unwrap_or_else(|error| self.fail(&error.to_string())));
        self.controls.iter().for_each(|(_, socket)| _ = write(&lock(socket), &signal));
    }

    pub(crate) fn receive<T: DeserializeOwned>(&self) -> T {
        let bytes = lock(&self.inbox).recv().unwrap_or_default();
        postcard::from_bytes(&bytes).unwrap_or_else(|error| self.fail(&error.to_string()))
    }

    /// Whether timely has not been started on it yet, which can be done once.
    pub(crate) fn is_idle(&self) -> bool {
        !lock(&self.sockets)[DATA].is_empty()
    }

    /// Starts as many workers as every other process does. They last as long as the process.
    pub(crate) fn execute(
        &self,
        workers: usize,
        config: timely::WorkerConfig,
        work: impl Fn(&mut Worker) + Send + Sync + 'static,
    ) -> Result<(), String> {
        let (sockets, hooks) = (std::mem::take(&mut lock(&self.sockets)[DATA]), Hooks::default());
        let local = ProcessBuilder::new_typed_vector(workers, hooks.refill.clone(), hooks.spill.clone());
        let linked = initialize_networking_from_sockets(local, sockets, self.process(), workers, hooks);
        let (builders, links) = linked.map_err(|error| error.to_string())?;
        let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
        timely::execute::execute_from(builders, Box::new(links), config, work).map(std::mem::forget)
    }

    /// Gives out the ids of the other processes from this store.
    pub(crate) fn share(&self, store: &Arc<Store>) {
        for socket in std::mem::take(&mut lock(&self.sockets)[STORE]).into_iter().flatten() {
            let store = store.clone();
            std::thread::spawn(move || {
                let mut input = BufReader::new(&socket);
                while read(&mut input).and_then(|wishes| write(&socket, &store.grant(wishes))).is_ok() {}
            });
        }
    }

    /// A copy of the first process's store.
    pub(crate) fn replica(self: &Arc<Self>) -> Store {
        let (socket, cluster) = (lock(&self.sockets)[STORE][0].take(), self.clone());
        let mut socket = BufReader::new(socket.expect("a process other than the first asks once"));
        Store::replica(move |wishes: Wishes| -> News {
            write(socket.get_ref(), &wishes).and_then(|()| read(&mut socket)).unwrap_or_else(|error| {
                cluster.await_loss();
                cluster.fail(&format!("the link for ids broke: {error}"))
            })
        })
    }
}
