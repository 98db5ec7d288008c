//! The dataflow graph, which is the same for every plan.
//!
//! ```text
//! input → tables → arrange → join ┐
//!          ↑ ├───→ reduce ────────┤
//!          │ ├───→ scans ─────────┤
//!          │ └───→ output         │
//!          └───── next round ─────┘
//! ```

use std::cell::RefCell;
use std::rc::Rc;

use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::join::join_with_tactic;
use timely::dataflow::Stream;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::dataflow::operators::{CapabilitySet, Concatenate, ConnectLoop, Enter, Feedback, InputCapability, Leave};

use super::aggregates;
use super::batch::Collector;
use super::block::{Epoch, Round, Time};
use super::dispatch::Dispatched;
use super::distinct::{Tables, shards};
use super::join::PlannedJoins;
use super::machine::Machine;
use super::parcel::{Parcel, by_key};
use super::trace::Arrangement;

type Rows<'scope> = Stream<'scope, Time, Parcel>;

/// The changes in the output relations, given those in the input relations.
pub(super) fn build<'scope>(
    input: Stream<'scope, Epoch, Parcel>,
    machine: &Rc<RefCell<Machine>>,
    tables: Rc<RefCell<Tables>>,
) -> Stream<'scope, Epoch, Parcel> {
    let (outer, plan) = (input.scope(), machine.borrow().plan.clone());
    outer.iterative::<Round, _, _>(|scope| {
        let (next_round, derived) = scope.feedback(Time::new(0, 1));
        let [keyed, scanned, matches, output] = release([input.enter(scope), derived], machine.clone(), tables);

        let owners = by_key(plan.indexes.iter().map(|index| Some(index.key.clone())).collect(), scope.index());
        let arranged = arrange_core::<_, _, _, Arrangement>(keyed, owners, "Indexes", |_, _| Collector::default());
        let joined = join_with_tactic(arranged.clone(), arranged, "Joins", PlannedJoins::new(machine.clone()));

        let has_aggregates = plan.tables.iter().any(|table| table.reduction.is_some());
        let folded = has_aggregates.then(|| aggregates::fold(matches, plan.clone()));
        scope.concatenate([scanned, joined].into_iter().chain(folded)).connect_loop(next_round);
        output.leave(outer)
    })
}

/// Epochs do not overlap, so all the times of a message are in one.
pub(super) fn epoch_of(capability: &InputCapability<Time>) -> Epoch {
    capability.stamp().iter().map(|time| time.outer).max().unwrap_or_default()
}

/// The operator that holds the tables. Its outputs are the parts of [`Dispatched`].
fn release<'scope>(
    derived: [Rows<'scope>; 2],
    machine: Rc<RefCell<Machine>>,
    tables: Rc<RefCell<Tables>>,
) -> [Rows<'scope>; 4] {
    let (scope, plan) = (derived[0].scope(), machine.borrow().plan.clone());
    let mut builder = OperatorBuilder::new("Tables".to_owned(), scope);
    let mut inputs = derived.map(|rows| builder.new_input(rows, by_key(shards(&plan), scope.index())));
    let (mut outputs, mut streams) = (Vec::new(), Vec::new());
    for _ in 0..4 {
        let (output, stream) = builder.new_output::<Parcel>();
        outputs.push(OutputBuilder::from(output));
        streams.push(stream);
    }
    builder.build(move |_| {
        let mut capabilities: [_; 4] = std::array::from_fn(|_| CapabilitySet::new());
        move |frontiers| {
            let (tables, machine) = (&mut *tables.borrow_mut(), &mut *machine.borrow_mut());
            for input in &mut inputs {
                input.for_each(|capability, parcel| {
                    for (port, held) in capabilities.iter_mut().enumerate() {
                        capability.retain_stamp(port).iter().for_each(|capability| held.insert(capability.clone()));
                    }
                    tables.update(epoch_of(&capability), parcel.take());
                });
            }
            while let Some(time) = tables.next().filter(|time| frontiers.iter().all(|it| !it.less_equal(time))) {
                let blocks = tables.release(time);
                machine.costs.rounds += u64::from(!blocks.is_empty());
                let Dispatched { keyed, scanned, matches, output } = Dispatched::of(machine, &plan, blocks);
                let ports = outputs.iter_mut().zip(&capabilities).zip([keyed, scanned, matches, output]);
                for ((output, held), mut parcel) in ports.filter(|(_, parcel)| parcel.rows() > 0) {
                    output.activate().session(&held.delayed(&time)).give_container(&mut parcel);
                }
            }
            capabilities.iter_mut().for_each(|held| held.downgrade(tables.next()));
        }
    });
    streams.try_into().unwrap_or_else(|_| unreachable!("there are four"))
}
