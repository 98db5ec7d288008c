//! The dataflow graph, which is the same for every plan.
//!
//! ```text
//! input → distinct → dispatch → arrange → join ┐
//!            ↑          ├─────→ reduce ────────┤
//!            │          ├─────→ scans ─────────┤
//!            │          └─────→ output         │
//!            └────────────── next round ───────┘
//! ```

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use differential_dataflow::operators::arrange::arrangement::arrange_core;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::operators::join::join_with_tactic;
use differential_dataflow::{AsCollection, VecCollection};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::{Exchange, Pipeline};
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::progress::operate::FrontierInterest;

use super::Shared;
use super::batch::Collector;
use super::distinct::{Tables, distinct};
use super::join::PlannedJoins;
use super::layout::Layout;
use super::machine::Machine;
use super::row::{Diff, Epoch, Round, Row, Time, Update};
use super::trace::Indexes;
use crate::plan::{Plan, Reduction};
use crate::store::{Value, mix};

type Rows<'scope, const N: usize> = VecCollection<'scope, Time, Row<N>, Diff>;

/// The changes in the output relations, given those in the input relations.
pub(super) fn build<'scope, const N: usize>(
    input: VecCollection<'scope, Epoch, Row<N>, Diff>,
    shared: &Arc<Shared>,
    machine: &Rc<RefCell<Machine>>,
    tables: Tables<N>,
) -> VecCollection<'scope, Epoch, Row<N>, Diff> {
    let outer = input.inner.scope();
    let plan = &shared.plan;
    outer.iterative::<Round, _, _>(|scope| {
        let (next_round, derived) = Variable::new(scope, Time::new(0, 1));
        let rows = distinct(derived.concat(input.enter(scope)), shared, tables);
        let Dispatched { keyed, scanned, matches, output } = dispatch(rows, machine.clone());

        let (theirs, layouts) = (plan.clone(), Layout::all(plan, shared.options.history).into());
        let owner = Exchange::new(move |(row, ..): &Update<N>| mix(row.key(&theirs.indexes[row.tag()].key)));
        let arranged = arrange_core::<_, _, _, Indexes<N>>(keyed, owner, "Indexes", |_, _| Collector::new(layouts));
        let joined = join_with_tactic(arranged.clone(), arranged, "Joins", PlannedJoins::new(plan, machine.clone()));

        let mut derived = scanned.concat(joined.as_collection());
        if plan.tables.iter().any(|table| table.reduction.is_some()) {
            derived = derived.concat(aggregate(matches, plan.clone()));
        }
        next_round.set(derived);
        output.leave(outer)
    })
}

struct Dispatched<'scope, const N: usize> {
    keyed: Stream<'scope, Time, Vec<Update<N>>>,
    scanned: Rows<'scope, N>,
    matches: Rows<'scope, N>,
    output: Rows<'scope, N>,
}

/// Hands each row to what reads its table.
fn dispatch<'scope, const N: usize>(rows: Rows<'scope, N>, machine: Rc<RefCell<Machine>>) -> Dispatched<'scope, N> {
    let mut builder = OperatorBuilder::new("Dispatch".to_owned(), rows.inner.scope());
    let mut input = builder.new_input(rows.inner, Pipeline);
    builder.set_notify_for(0, FrontierInterest::Never);
    let (to_keyed, keyed) = builder.new_output::<Vec<_>>();
    let (to_scanned, scanned) = builder.new_output::<Vec<_>>();
    let (to_matches, matches) = builder.new_output::<Vec<_>>();
    let (to_output, output) = builder.new_output::<Vec<_>>();
    let mut to_keyed = OutputBuilder::from(to_keyed);
    let [mut to_scanned, mut to_matches, mut to_output] = [to_scanned, to_matches, to_output].map(OutputBuilder::from);
    builder.build(move |_| {
        let mut latest = None;
        move |_| {
            let machine = &mut *machine.borrow_mut();
            let plan = machine.plan.clone();
            let (mut keyed, mut scanned) = (to_keyed.activate(), to_scanned.activate());
            let (mut matches, mut output) = (to_matches.activate(), to_output.activate());
            input.for_each(|capability, updates| {
                machine.costs.rounds += u64::from(latest.replace(updates[0].1) != Some(updates[0].1));
                if plan.store.is_replica() {
                    plan.store.rehearse(|| updates.iter().for_each(|(row, ..)| machine.try_out(row)));
                }
                let updates = std::mem::take(updates);
                machine.count(&updates);
                let outputs = [&mut keyed, &mut scanned, &mut matches, &mut output];
                for (output, mut updates) in outputs.into_iter().zip(sort_out(machine, &plan, &updates)) {
                    if !updates.is_empty() {
                        output.session(&capability).give_container(&mut updates);
                    }
                }
            });
        }
    });
    Dispatched {
        keyed,
        scanned: scanned.as_collection(),
        matches: matches.as_collection(),
        output: output.as_collection(),
    }
}

/// What some rows give to the indexes, to the rules that scan them, to the reductions and to the output.
fn sort_out<const N: usize>(machine: &mut Machine, plan: &Plan, updates: &[Update<N>]) -> [Vec<Update<N>>; 4] {
    let (mut keyed, mut scanned) = (Vec::with_capacity(2 * updates.len()), Vec::with_capacity(updates.len()));
    let (mut matches, mut output) = (Vec::new(), Vec::new());
    for &(ref row, time, diff) in updates {
        let table = &plan.tables[row.tag()];
        for &tag in &table.indexes {
            let mut arrange = |row: Row<N>| keyed.push((row.with_tag(tag), time, diff));
            match plan.indexes[tag].view {
                Some(view) => machine.timed(view, |machine| machine.run(view, row, None, arrange)),
                None => arrange(*row),
            }
        }
        for &scan in &table.scans {
            machine.timed(scan, |machine| machine.run(scan, row, None, |row| scanned.push((row, time, diff))));
        }
        if table.reduction.is_some() {
            matches.push((*row, time, diff));
        }
        if table.output {
            output.push((*row, time, diff));
        }
    }
    machine.count_indexed(&keyed);
    [keyed, scanned, matches, output]
}

fn aggregate<'scope, const N: usize>(matches: Rows<'scope, N>, plan: Arc<Plan>) -> Rows<'scope, N> {
    let reductions = plan.clone();
    let grouped = matches.flat_map(move |row| {
        let Reduction { matches, group, .. } = reductions.tables[row.tag()].reduction?;
        Some(((matches, row.columns()[..group].to_vec()), (row.tag() == matches).then(|| row.columns()[group])))
    });
    fold(grouped, plan).map(|((_, group), (result, value))| Row::new(result, group.into_iter().chain([value])))
}

/// A table of matches, and the columns that name a group in it.
type Group = (usize, Vec<Value>);

/// A gate's row has no value. Not generic in the row width, because `reduce` is slow to compile.
fn fold(
    values: VecCollection<Time, (Group, Option<Value>), Diff>,
    plan: Arc<Plan>,
) -> VecCollection<Time, (Group, (usize, Value)), Diff> {
    values.reduce(move |(table, _), values, output| {
        let is_open = |reduction: &Reduction| reduction.gate.is_none() || values[0].0.is_none();
        let Some(reduction) = plan.tables[*table].reduction.filter(is_open) else { return };
        let values = values.iter().filter_map(|&(value, count)| Some(((*value)?, count)));
        output.extend(reduction.fold.apply(reduction.kind, values).map(|value| ((reduction.result, value), 1)));
    })
}
