//! Messages between the processes of a cluster, as a dataflow that only exchanges them.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::Thread;

use differential_dataflow::input::InputSession;
use timely::dataflow::operators::{Exchange, Inspect};

use super::{Cluster, lock};

type Letter = (usize, Vec<u8>);

#[derive(Clone)]
pub struct Mailbox {
    outbox: Sender<Letter>,
    worker: Arc<OnceLock<Thread>>,
}

impl Mailbox {
    /// Every process must open one. `deliver` is given the messages that are sent to this one.
    pub fn open(cluster: &Cluster, deliver: impl Fn(&[u8]) + Clone + Send + Sync + 'static) -> Result<Mailbox, String> {
        let ((outbox, letters), worker) = (channel::<Letter>(), Arc::new(OnceLock::new()));
        let (letters, thread) = (Mutex::new(letters), worker.clone());
        cluster.execute(1, timely::WorkerConfig::default(), move |worker| {
            thread.get_or_init(std::thread::current);
            let (mut input, deliver) = (InputSession::<u64, Letter, i32>::new(), deliver.clone());
            worker.dataflow(|scope| {
                let arrived = input.to_collection(scope).inner.exchange(|((process, _), ..)| *process as u64);
                arrived.inspect(move |((_, bytes), ..)| deliver(bytes));
            });
            loop {
                for letter in lock(&letters).try_iter() {
                    input.update(letter, 1);
                    input.advance_to(input.time() + 1);
                    input.flush();
                }
                worker.step_or_park(None);
            }
        })?;
        Ok(Mailbox { outbox, worker })
    }

    pub fn send(&self, process: usize, bytes: Vec<u8>) {
        _ = self.outbox.send((process, bytes));
        self.worker.get().into_iter().for_each(Thread::unpark);
    }
}
