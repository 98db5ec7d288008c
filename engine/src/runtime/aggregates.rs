//! Folds the matches of aggregates, with differential's `reduce`.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;

use super::block::Sorter;
use super::graph::epoch_of;
use super::parcel::Parcel;
use super::time::Time;
use crate::plan::{Plan, Reduction};

/// The results, as rows of the next round.
pub(super) fn fold<'scope>(matches: Stream<'scope, Time, Parcel>, plan: Arc<Plan>) -> Stream<'scope, Time, Parcel> {
    let theirs = plan.clone();
    // A group is a table of matches, and some columns of it. A gate's row has no value.
    let grouped = matches.unary::<CapacityContainerBuilder<Vec<_>>, _, _, _>(Pipeline, "Groups", |_, _| {
        move |input, output| {
            input.for_each(|capability, parcel| {
                let (epoch, mut session) = (epoch_of(&capability), output.session(&capability));
                let sent = capability.stamp().iter().map(|time| time.round).min().unwrap_or_default();
                for block in parcel.take() {
                    let Some(Reduction { matches, group, .. }) = theirs.tables[block.tag].reduction else { continue };
                    for (row, round, diff) in block.updates() {
                        let value = (block.tag == matches).then(|| row[group]);
                        session.give((
                            ((matches, row[..group].to_vec()), value),
                            Time { epoch, round: round.max(sent) },
                            diff,
                        ));
                    }
                }
            });
        }
    });
    let folded = grouped.as_collection().reduce(move |(table, _), values, output| {
        let is_open = |reduction: &Reduction| reduction.gate.is_none() || values[0].0.is_none();
        let Some(reduction) = plan.tables[*table].reduction.filter(is_open) else { return };
        let values = values.iter().filter_map(|&(value, count)| Some(((*value)?, count)));
        output.extend(reduction.fold.apply(reduction.kind, values).map(|value| ((reduction.result, value), 1)));
    });
    folded.inner.unary::<CapacityContainerBuilder<Parcel>, _, _, _>(Pipeline, "Results", |_, _| {
        move |input, output| {
            input.for_each(|capability, results| {
                let mut sorter = Sorter::default();
                for (((_, mut row), (table, value)), time, diff) in results.drain(..) {
                    row.push(value);
                    sorter.add(table, (&row, time.round + 1, diff));
                }
                output.session(&capability).give_container(&mut sorter.finish().into());
            });
        }
    })
}
