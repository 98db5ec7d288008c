//! The dataflow graph, which is the same for every plan.
//!
//! ```text
//! input → tables → arrange → join ┐
//!          ↑ └───→ reduce ────────┤
//!          └───── next round ─────┘
//! ```
//!
//! Most rounds have few rows, so what counts is how much timely must track in each. That is why the loop has no scope
//! of its own, why the tables close it themselves, why rows that need no join take the same way as those that do, and
//! why `reduce` hears only of the ends of slots.

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::operators::arrange::arrangement::{Arranged, arrange_core};
use differential_dataflow::operators::join::join_with_tactic;
use timely::dataflow::Stream;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::generic::operator::empty;
use timely::dataflow::operators::{Capability, InputCapability};
use timely::progress::frontier::MutableAntichain;
use timely::progress::{Antichain, PathSummary};

use super::aggregates;
use super::batch::Collector;
use super::dispatch::Dispatched;
use super::distinct::{Tables, shards};
use super::join::PlannedJoins;
use super::machine::Machine;
use super::parcel::{Parcel, by_key};
use super::time::{Delay, Epoch, Round, Time};
use super::trace::Arrangement;

/// The ways out of the tables, as in [`Dispatched`].
const PORTS: usize = 2;

/// The changes in the outputs, and the number of epochs that have ended, are left with the `machine`.
pub(super) fn build(input: Stream<Time, Parcel>, machine: Rc<RefCell<Machine>>, tables: Rc<RefCell<Tables>>) {
    let (scope, plan) = (input.scope(), machine.borrow().plan.clone());
    let mut builder = OperatorBuilder::new("Tables".to_owned(), scope);
    let [(to_keyed, keyed), (to_matches, matches)] = [(); PORTS].map(|()| builder.new_output());
    let mut outputs = [to_keyed, to_matches];

    let keys = plan.indexes.iter().map(|index| Some(index.key.clone()));
    let owners = by_key(keys.chain(plan.tables.iter().map(|_| None)).collect(), scope.index());
    let arranged = arrange_core::<_, _, _, Arrangement>(keyed, owners, "Indexes", |_, _| Collector::default());
    // A batch is joined with the trace once, so only one side needs to hear of it.
    let stored = Arranged { stream: empty(scope), trace: arranged.trace.clone() };
    let joined = join_with_tactic(arranged, stored, "Joins", PlannedJoins::new(machine.clone()));
    let has_aggregates = plan.tables.iter().any(|table| table.reduction.is_some());
    let folded = has_aggregates.then(|| aggregates::fold(matches, plan.clone()));

    // A result is read no sooner than in the next slot, unless a gate asks for it.
    let has_gates = plan.tables.iter().any(|table| table.reduction.is_some_and(|it| it.gate.is_some()));
    let periods = [1, if has_gates { 1 } else { plan.slot_rounds }];
    let leaves =
        move |time: Time, port: usize| Delay { rounds: 0, period: periods[port] }.results_in(&time).unwrap_or(time);

    // Each stream, and by how many rounds its rows are moved on.
    let streams = [(input, 0), (joined, 1)].into_iter().chain(folded.map(|folded| (folded, 1)));
    let (shards, mut inputs, mut steps) = (shards(&plan), Vec::new(), Vec::new());
    for (stream, step) in streams {
        let paths = (0..PORTS).map(|port| (port, Antichain::from_elem(Delay { rounds: step, period: periods[port] })));
        inputs.push(builder.new_input_connection(stream, by_key(shards.clone(), scope.index()), paths));
        steps.push(step);
    }
    builder.build(move |_| {
        // For the first time at which rows are waiting.
        let mut held: Option<[Capability<Time>; PORTS]> = None;
        move |frontiers| {
            let (tables, machine) = (&mut *tables.borrow_mut(), &mut *machine.borrow_mut());
            for input in &mut inputs {
                input.for_each(|capability, parcel: &mut Parcel| {
                    tables.update(epoch_of(&capability), parcel.take());
                    if let Some(next) = tables.next().filter(|next| held.as_ref().is_none_or(|it| it[0].time() != next))
                    {
                        held = Some(std::array::from_fn(|port| capability.delayed(&leaves(next, port), port)));
                    }
                });
            }
            while let Some(capabilities) = held.as_mut().filter(|it| is_complete(*it[0].time(), frontiers, &steps)) {
                let blocks = tables.release(*capabilities[0].time());
                let Dispatched { keyed, matches } = Dispatched::of(machine, &plan, blocks);
                for ((output, capability), mut parcel) in outputs.iter_mut().zip(&*capabilities).zip([keyed, matches]) {
                    if parcel.rows() > 0 {
                        output.activate().give(capability, &mut parcel);
                    }
                }
                // What was just sent is not in the frontiers yet, but the capability for it was.
                match tables.next() {
                    Some(next) => (0..PORTS).for_each(|port| capabilities[port].downgrade(&leaves(next, port))),
                    None => held = None,
                }
            }
            let coming = frontiers.iter().flat_map(|frontier| frontier.frontier().iter().map(|time| time.epoch).min());
            machine.epochs_ended = coming.chain(tables.next().map(|time| time.epoch)).min().unwrap_or(Epoch::MAX);
        }
    });
}

/// Whether no more rows can come for that time.
fn is_complete(time: Time, frontiers: &[MutableAntichain<Time>], steps: &[Round]) -> bool {
    let sent = |step: Round| Some(Time { round: time.round.checked_sub(step)?, ..time });
    frontiers.iter().zip(steps).all(|(frontier, &step)| sent(step).is_none_or(|sent| !frontier.less_equal(&sent)))
}

/// Epochs do not overlap, so all the times of a message are in one.
pub(super) fn epoch_of(capability: &InputCapability<Time>) -> Epoch {
    capability.stamp().iter().map(|time| time.epoch).max().unwrap_or_default()
}
