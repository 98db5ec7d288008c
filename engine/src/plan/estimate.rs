//! How many rows a relation or a part of a rule may have, by the textbook assumption that columns are independent.

use crate::program::{Atom, Column, Comparison, Constraint, Expr, Head, Rule};
use crate::store::{Value, mix};

/// For an input whose rows come later, and for a range.
const UNKNOWN_ROWS: f64 = 1000.0;

/// Keeps products finite.
const MAX_ROWS: f64 = 1e30;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Size {
    pub rows: f64,
    /// For each column, its distinct values.
    pub distinct: Vec<f64>,
}

impl Size {
    pub fn empty(arity: usize) -> Size {
        Size { rows: 0.0, distinct: vec![1.0; arity] }
    }

    pub fn unknown(arity: usize) -> Size {
        Size { rows: UNKNOWN_ROWS, distinct: vec![UNKNOWN_ROWS; arity] }
    }

    /// Takes in the rows of another rule. Their values are taken to be much the same.
    pub fn add(&mut self, other: &Size) {
        self.distinct.iter_mut().zip(&other.distinct).for_each(|(own, other)| *own = own.max(*other));
        self.rows = (self.rows + other.rows).min(self.capacity());
    }

    pub fn capacity(&self) -> f64 {
        self.distinct.iter().product::<f64>().min(MAX_ROWS)
    }
}

/// Measures an input. Distinct values are estimated from the bits that their hashes leave clear.
pub(super) struct Gauge {
    rows: usize,
    columns: Vec<Vec<u64>>,
}

impl Gauge {
    pub fn new(rows: usize, arity: usize) -> Gauge {
        Gauge { rows, columns: vec![vec![0; (rows / 32 + 2).next_power_of_two()]; arity] }
    }

    #[inline]
    pub fn add(&mut self, row: &[Value]) {
        for (words, &value) in self.columns.iter_mut().zip(row) {
            let hash = mix(value.into()) as usize;
            let word = (hash >> 6) & (words.len() - 1);
            words[word] |= 1 << (hash & 63);
        }
    }

    pub fn size(&self) -> Size {
        let distinct = self.columns.iter().map(|words| {
            let (bits, clear) = (words.len() as f64 * 64.0, words.iter().map(|word| word.count_zeros()).sum::<u32>());
            (bits * (bits / f64::from(clear.max(1))).ln()).clamp(1.0, self.rows.max(1) as f64)
        });
        Size { rows: self.rows as f64, distinct: distinct.collect() }
    }
}

/// The matches of the atoms that are joined so far.
#[derive(Clone)]
pub(super) struct Matches<'a> {
    pub rows: f64,
    /// For each variable that has a value by now, its distinct values.
    distinct: Vec<Option<f64>>,
    pending: Vec<&'a Constraint>,
}

impl<'a> Matches<'a> {
    pub fn start(rule: &'a Rule) -> Self {
        let pending = rule.body.constraints.iter().collect();
        let mut matches = Matches { rows: 1.0, distinct: vec![None; rule.variables.len()], pending };
        matches.constrain();
        matches
    }

    pub fn knows(&self, variable: usize) -> bool {
        self.distinct[variable].is_some()
    }

    pub fn join(&self, atom: &Atom, size: &Size) -> Self {
        let mut joined = self.clone();
        joined.rows = (self.rows * size.rows.max(1.0)).min(MAX_ROWS);
        atom.columns.iter().zip(&size.distinct).for_each(|(&column, &distinct)| joined.meet(column, distinct));
        joined.constrain();
        joined
    }

    pub fn size_of(&self, head: &Head) -> Size {
        let mut size = Size { rows: 0.0, distinct: head.columns.iter().map(|column| self.values(column)).collect() };
        size.rows = self.rows.min(size.capacity());
        size
    }

    /// A column that has so many distinct values must fit.
    fn meet(&mut self, column: Column, distinct: f64) {
        match column {
            Column::Any => {}
            Column::Constant(_) => self.rows /= distinct,
            Column::Variable(variable) => {
                let known = self.distinct[variable];
                self.rows /= known.map_or(1.0, |known| known.max(distinct));
                self.distinct[variable] = Some(known.map_or(distinct, |known| known.min(distinct)));
            }
        }
    }

    fn constrain(&mut self) {
        let is_ready = |this: &Self, constraint: &Constraint| {
            constraint.defines(|variable| this.knows(variable)) || constraint.variables().iter().all(|&v| this.knows(v))
        };
        while let Some(index) = self.pending.iter().position(|constraint| is_ready(self, constraint)) {
            let constraint = self.pending.remove(index);
            match (constraint, constraint.definition(|variable| self.knows(variable))) {
                (_, Some((variable, value))) => {
                    self.rows *= if matches!(value, Expr::Range(..)) { UNKNOWN_ROWS } else { 1.0 };
                    self.distinct[variable] = Some(self.values(value));
                }
                (Constraint::Compare { test, left, right }, _) => {
                    self.rows /= match test.comparison {
                        Comparison::Equal => self.values(left).max(self.values(right)),
                        Comparison::NotEqual => 1.0,
                        _ => 2.0,
                    }
                }
                (Constraint::Term { term, fields }, _) => {
                    let terms = *self.distinct[*term].get_or_insert(self.rows.max(1.0));
                    let fields = fields.iter().filter(|field| field.variable().is_some());
                    fields.for_each(|&field| self.meet(field, terms.sqrt()));
                }
            }
        }
    }

    fn values(&self, expression: &Expr) -> f64 {
        let product = expression.variables().iter().filter_map(|&variable| self.distinct[variable]).product();
        if matches!(expression, Expr::Range(..)) { UNKNOWN_ROWS } else { self.rows.min(product).max(1.0) }
    }
}
