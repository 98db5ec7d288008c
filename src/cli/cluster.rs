//! `--hosts` and `--process`.

use std::io::{self, Write};
use std::sync::Arc;

use isopath_engine::{Cluster, Dataflow, Membership, Program, Store};
use isopath_frontends::Text;

use super::arguments::Common;
use super::{FAILED, Failure};
use crate::answers::Error;
use crate::output::printable;

fn exit(outcome: Result<(), String>) -> ! {
    let Err(cause) = outcome else { std::process::exit(0) };
    _ = writeln!(io::stderr(), "error: {}", printable(&cause));
    std::process::exit(FAILED.into())
}

/// Waits for the other processes, which must have the same `job`. `None` if there are none.
pub(super) fn join(common: &Common, job: &str) -> Result<Option<Arc<Cluster>>, Failure> {
    let (Some(file), Some(process)) = (&common.hosts, common.process) else { return Ok(None) };
    let text = Text::read(file).map_err(|error| Error::path(file, error))?;
    let lines = (1..).map_while(|number| Some((number, text.line(number)?.1.trim())));
    let mut hosts = Vec::new();
    for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
        let has_port = line
            .rsplit_once(':')
            .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok_and(|it| it > 0));
        let is_every_address = line.parse::<std::net::SocketAddr>().is_ok_and(|address| address.ip().is_unspecified());
        if !has_port || is_every_address || hosts.iter().any(|host| host == line) {
            return Err(Failure::Usage(format!(
                "{}:{number}: expected the HOST:PORT of one more process, but found `{line}`",
                file.display()
            )));
        }
        hosts.push(line.to_owned());
    }
    if process >= hosts.len() {
        return Err(Failure::Usage(format!("--process counts from 0, and {} lists {}", file.display(), hosts.len())));
    }
    if hosts.len() == 1 {
        return Ok(None);
    }
    // Timely's threads panic when a link breaks. The cluster then says which process is lost.
    let show = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("timely_communication")) {
            show(panic);
        }
    }));
    let job = *blake3::hash(format!("{} {hosts:?} {job}", env!("ISOPATH_FINGERPRINT")).as_bytes()).as_bytes();
    let cluster = Cluster::join(Membership { hosts, process, job, patience: common.join_timeout, exit });
    Ok(Some(cluster.map_err(Error::Analysis)?))
}

/// Does the work, and tells the other processes how it ended.
pub(super) fn lead(cluster: Option<&Cluster>, work: impl FnOnce() -> Result<u8, Failure>) -> Result<u8, Failure> {
    let outcome = work();
    cluster.into_iter().for_each(|cluster| cluster.end(outcome.as_ref().map(drop).map_err(Failure::to_string)));
    outcome
}

/// The first process does the work, with the cluster for its dataflow. The others run their part of that.
pub(super) fn share(
    common: &Common,
    job: &str,
    compile: impl FnOnce(Arc<Store>) -> Result<Program, Error>,
    work: impl FnOnce(Option<Arc<Cluster>>) -> Result<u8, Failure>,
) -> Result<u8, Failure> {
    match join(common, job)? {
        Some(cluster) if cluster.process() > 0 => {
            Dataflow::follow(&cluster, |store| compile(store).map_err(|it| it.to_string()))
        }
        cluster => lead(cluster.as_deref(), || work(cluster.clone())),
    }
}
