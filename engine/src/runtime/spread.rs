//! One dataflow over several processes. The first has the input and the ids, and gathers the output.

use std::hash::BuildHasher;
use std::num::NonZeroUsize;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::machine::Costs;
use super::{Dataflow, RunOptions};
use crate::cluster::Cluster;
use crate::error::RunError;
use crate::plan::{Census, History};
use crate::program::{Changes, Program, RelationId};
use crate::store::Store;

/// All that it takes to make the same plan.
#[derive(Serialize, Deserialize)]
struct Start {
    rules: u64,
    outputs: Vec<RelationId>,
    counted: Vec<RelationId>,
    census: Census,
    workers: NonZeroUsize,
    history: History,
    max_rows: u64,
    max_bytes: u64,
    max_rounds: u32,
}

type Share = Result<(Changes, Vec<Costs>), String>;

fn digest(program: &Program) -> u64 {
    FxBuildHasher.hash_one(Vec::from_iter(program.files().iter().map(|file| &file.text)))
}

pub(super) fn start_epoch(cluster: &Cluster) {
    cluster.tell_others(&());
}

impl Dataflow {
    pub(super) fn lead(
        cluster: &Arc<Cluster>,
        program: &Program,
        outputs: &[RelationId],
        options: &RunOptions,
        census: Census,
    ) -> Result<Self, RunError> {
        let plan = options.plan(program, outputs, &census)?;
        let RunOptions { workers, history, max_rows, max_bytes, max_rounds, .. } = *options;
        let (rules, outputs, counted) = (digest(program), outputs.to_vec(), options.counted.clone());
        cluster.share(&program.store);
        let start = Start { rules, outputs, counted, census, workers, history, max_rows, max_bytes, max_rounds };
        cluster.tell_others(&start);
        Ok(Self { peers: Some(cluster.clone()), ..Self::launch(plan, options, Some(cluster))? })
    }

    /// The other processes' changes in the outputs.
    pub(super) fn gather(&mut self) -> Vec<Changes> {
        let (Some(cluster), mut results) = (&self.peers, Vec::new()) else { return Vec::new() };
        for _ in 1..cluster.size() {
            match cluster.receive::<Share>() {
                Ok((changes, costs)) => _ = (results.push(changes), self.costs.extend(costs)),
                Err(cause) => _ = self.shared.failure.set(RunError::Peer(cause)),
            }
        }
        results
    }

    /// Works for the first process until that ends the cluster. `compile` must make its program, in the given store.
    pub fn follow(cluster: &Arc<Cluster>, compile: impl FnOnce(Arc<Store>) -> Result<Program, String>) -> ! {
        let Start { rules, outputs, counted, census, workers, history, max_rows, max_bytes, max_rounds } =
            cluster.receive();
        let options = RunOptions { counted, max_rows, max_bytes, max_rounds, ..RunOptions::new(workers, history) };
        let launched = compile(Arc::new(cluster.replica())).and_then(|program| {
            let plan = options.plan(&program, &outputs, &census).map_err(|error| error.to_string());
            let plan = if digest(&program) == rules { plan? } else { Err("its rules differ from those of process 0")? };
            Self::launch(plan, &options, Some(cluster)).map_err(|error| error.to_string())
        });
        let mut dataflow = launched.unwrap_or_else(|cause| cluster.fail(&cause));
        loop {
            cluster.receive::<()>();
            let share = match dataflow.apply(&[]) {
                Err(RunError::Workers(cause)) => {
                    cluster.await_loss();
                    cluster.fail(&cause)
                }
                result => result.map(|changes| (changes, dataflow.costs.clone())).map_err(|error| error.to_string()),
            };
            cluster.tell_others::<Share>(&share);
        }
    }
}
