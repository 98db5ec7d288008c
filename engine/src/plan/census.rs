//! All that a plan depends on in its input.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimate::{Gauge, Size};
use crate::program::{Changes, Program};

/// For each of a program's relations, the rows that it is given. Of a tuned program's, only whether there are any counts.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Census(pub(super) Vec<Size>);

impl Census {
    pub fn of(program: &Program, input: &[Arc<Changes>]) -> Census {
        let given = || {
            let inlet = |relation: usize| program.relations[relation].inlet.unwrap_or(relation);
            let input = input.iter().flat_map(|changes| changes.iter()).map(move |(it, row, _)| (inlet(it.0), row));
            input.chain(program.facts.iter().map(|fact| (fact.relation, &fact.row[..])))
        };
        let mut counts = vec![0; program.relations.len()];
        given().for_each(|(relation, _)| counts[relation] += 1);
        if program.is_tuned {
            return Census(counts.into_iter().map(|rows| Size { rows: rows as f64, distinct: Vec::new() }).collect());
        }
        let mut gauges =
            Vec::from_iter(program.relations.iter().zip(counts).map(|(it, rows)| Gauge::new(rows, it.arity)));
        given().for_each(|(relation, row)| gauges[relation].add(row));
        Census(gauges.iter().map(Gauge::size).collect())
    }

    /// For a plan that serves every input.
    pub fn unknown(program: &Program) -> Census {
        let mut census = Census::of(program, &[]);
        for (index, relation) in program.relations.iter().enumerate().filter(|(_, relation)| relation.input) {
            census.0[relation.inlet.unwrap_or(index)] = Size::unknown(relation.arity);
        }
        census
    }
}
