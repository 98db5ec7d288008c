//! Connects every process with every other. Each listens on its own address alone, and dials those before it.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use super::Membership;

const GREETING: &[u8; 8] = b"isopath1";
const PAUSE: Duration = Duration::from_millis(20);

/// How long one attempt to connect, or one greeting, may take.
const ATTEMPT: Duration = Duration::from_secs(2);

/// What a connection is for. Only those to the first process have the last two.
pub(super) const DATA: usize = 0;
pub(super) const CONTROL: usize = 1;
pub(super) const STORE: usize = 2;

/// By purpose, and then by process.
pub(super) type Sockets = [Vec<Option<TcpStream>>; 3];

fn purposes(listener: usize) -> std::ops::Range<usize> {
    0..if listener == 0 { 3 } else { 1 }
}

impl Membership {
    pub(super) fn name(&self, process: usize) -> String {
        format!("process {process} at {}", self.hosts[process])
    }

    fn mismatch(&self, process: usize) -> String {
        format!(
            "{} is another build of isopath, or has another command, other rules or other hosts",
            self.name(process)
        )
    }

    fn absence(&self, process: usize) -> String {
        format!("{} did not join in {} s", self.name(process), self.patience.as_secs_f64())
    }

    pub(super) fn connect(&self) -> Result<Sockets, String> {
        let (address, start) = (&self.hosts[self.process], Instant::now());
        let listener = TcpListener::bind(address).and_then(|it| it.set_nonblocking(true).map(|()| it));
        let listener = listener.map_err(|error| format!("cannot listen on {address}: {error}"))?;
        let mut sockets: Sockets = std::array::from_fn(|_| self.hosts.iter().map(|_| None).collect());
        for (other, purpose) in (0..self.process).flat_map(|other| purposes(other).map(move |purpose| (other, purpose)))
        {
            sockets[purpose][other] = loop {
                match self.dial(other, purpose, start) {
                    Ok(Some(socket)) => break Some(socket),
                    Ok(None) => return Err(self.mismatch(other)),
                    Err(error) if start.elapsed() > self.patience => {
                        return Err(format!("{}: {error}", self.absence(other)));
                    }
                    Err(_) => std::thread::sleep(PAUSE),
                }
            };
        }
        let is_missing =
            |sockets: &Sockets, other: usize| purposes(self.process).any(|it| sockets[it][other].is_none());
        while let Some(missing) = (self.process + 1..self.hosts.len()).find(|&other| is_missing(&sockets, other)) {
            match listener.accept().and_then(|(socket, _)| self.welcome(socket)) {
                Ok((other, purpose, Some(socket))) => sockets[purpose][other] = Some(socket),
                Ok((other, ..)) => return Err(self.mismatch(other)),
                Err(_) if start.elapsed() > self.patience => return Err(self.absence(missing)),
                Err(_) => std::thread::sleep(PAUSE),
            }
        }
        Ok(sockets)
    }

    /// `None` if the other process has another job.
    fn dial(&self, other: usize, purpose: usize, start: Instant) -> io::Result<Option<TcpStream>> {
        let attempts =
            self.hosts[other].to_socket_addrs()?.map(|address| TcpStream::connect_timeout(&address, ATTEMPT));
        let mut socket = attempts.fold(Err(ErrorKind::NotFound.into()), Result::or)?;
        socket
            .write_all(&[GREETING, &self.job[..], &(self.process as u32).to_le_bytes(), &[purpose as u8]].concat())?;
        // It answers once it has reached those before it.
        socket.set_read_timeout(Some(self.patience.saturating_sub(start.elapsed()) + ATTEMPT))?;
        let mut answer = [0];
        socket.read_exact(&mut answer)?;
        match answer {
            [0] => Ok(None),
            [1] => ready(socket).map(Some),
            _ => Err(io::Error::other("something else listens there")),
        }
    }

    /// Fails for a connection that is not from a later process of a cluster.
    fn welcome(&self, mut socket: TcpStream) -> io::Result<(usize, usize, Option<TcpStream>)> {
        let (mut greeting, mut job, mut process, mut purpose) = ([0; 8], [0; 32], [0; 4], [0]);
        socket.set_nonblocking(false).and_then(|()| socket.set_read_timeout(Some(ATTEMPT)))?;
        [&mut greeting[..], &mut job, &mut process, &mut purpose]
            .into_iter()
            .try_for_each(|part| socket.read_exact(part))?;
        let (other, purpose) = (u32::from_le_bytes(process) as usize, usize::from(purpose[0]));
        if greeting != *GREETING
            || !(self.process + 1..self.hosts.len()).contains(&other)
            || !purposes(self.process).contains(&purpose)
        {
            return Err(ErrorKind::InvalidData.into());
        }
        socket.write_all(&[u8::from(job == self.job)])?;
        Ok((other, purpose, Some(ready(socket)?).filter(|_| job == self.job)))
    }
}

fn ready(socket: TcpStream) -> io::Result<TcpStream> {
    socket.set_nodelay(true).and_then(|()| socket.set_read_timeout(None)).map(|()| socket)
}
