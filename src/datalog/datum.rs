//! The values in rows, for people and programs outside the engine.

use std::fmt;

use isopath_engine::{Kind, Notation, Program, RelationId, Type, Value};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::answers::Location;

/// One column of a row.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Datum {
    /// A `number`.
    Number(i32),
    /// An `unsigned`.
    Unsigned(u32),
    /// A `float`.
    Float(f32),
    /// A `symbol`, or the name of a node that is nowhere in the source.
    Symbol(String),
    /// A record or a value of an algebraic type, written as in a rule: `[1, "a"]`, `$Leaf(2)`.
    Term(String),
    /// Where a query's node or place is.
    Location(Location),
}

macro_rules! conversions {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Datum {
            fn from(value: $from) -> Datum {
                Datum::$variant(value.into())
            }
        }
    )*};
}

conversions!(i32 => Number, u32 => Unsigned, f32 => Float, &str => Symbol, String => Symbol);

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Datum::Number(number) => number.fmt(formatter),
            Datum::Unsigned(number) => number.fmt(formatter),
            Datum::Float(number) => number.fmt(formatter),
            Datum::Symbol(text) | Datum::Term(text) => text.fmt(formatter),
            Datum::Location(location) => location.fmt(formatter),
        }
    }
}

impl Datum {
    pub(super) fn value(&self, program: &Program, ty: Type) -> Result<Value, String> {
        match (self, program.kind(ty)) {
            (Datum::Number(_) | Datum::Unsigned(_), Kind::Number | Kind::Unsigned | Kind::Float)
            | (Datum::Float(_), Kind::Float)
            | (Datum::Symbol(_), Kind::Symbol)
            | (Datum::Term(_), Kind::Term) => program.read(ty, &self.to_string()).map_err(|(_, cause)| cause),
            _ => Err(format!("{self:?} is not a value of `{}`", program.root_name(ty))),
        }
    }
}

/// Shows a program's rows.
pub(crate) struct Printer<'a> {
    pub program: &'a Program,
    /// What a value of an opaque type stands for, by the name of that type.
    pub opaque: &'a dyn Fn(&str, Value) -> Datum,
}

impl<'a> Printer<'a> {
    /// For a program without opaque types.
    pub fn plain(program: &'a Program) -> Self {
        Self { program, opaque: &|_, value| Datum::Unsigned(value) }
    }

    pub fn write(&self, ty: Type, value: Value, is_quoted: bool, out: &mut String) {
        let opaque = |ty, value| (self.opaque)(self.program.root_name(ty), value).to_string();
        self.program.write(ty, value, Notation { is_quoted, opaque: &opaque }, out);
    }

    /// As it is written in a rule.
    pub fn quoted(&self, ty: Type, value: Value) -> String {
        let mut text = String::new();
        self.write(ty, value, true, &mut text);
        text
    }

    /// In order, and without rows that look the same.
    pub fn data(&self, relation: RelationId, mut rows: Vec<&[Value]>) -> Vec<Vec<Datum>> {
        self.sort(relation, &mut rows);
        let types = || self.program.attributes(relation).iter().map(|attribute| attribute.ty);
        rows.iter().map(|row| types().zip(*row).map(|(ty, &value)| self.datum(ty, value)).collect()).collect()
    }

    /// Sorts by one column after another, and drops rows that look the same. No order depends on an id.
    pub fn sort(&self, relation: RelationId, rows: &mut Vec<&[Value]>) {
        let arity = self.program.arity(relation);
        let mut keys = vec![0; rows.len() * arity];
        for (column, attribute) in self.program.attributes(relation).iter().enumerate() {
            let ranks = self.ranks(attribute.ty, rows.iter().map(|row| row[column]));
            keys.iter_mut().skip(column).step_by(arity).zip(ranks).for_each(|(key, rank)| *key = rank);
        }
        let rest = |row: usize| &keys[row * arity..][..arity];
        // The first two columns decide most comparisons, without a look at the rest.
        let lead = |row| (0..2).fold(0, |lead, column| lead << 32 | u64::from(*rest(row).get(column).unwrap_or(&0)));
        let mut order: Vec<_> = (0..rows.len()).map(|row| (lead(row), row)).collect();
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| rest(a.1).cmp(rest(b.1))));
        order.dedup_by(|a, b| a.0 == b.0 && rest(a.1) == rest(b.1));
        *rows = order.into_iter().map(|(_, row)| rows[row]).collect();
    }

    /// For each value, a number that sorts as it does.
    fn ranks(&self, ty: Type, values: impl Iterator<Item = Value> + Clone) -> Vec<u32> {
        const SIGN: u32 = 1 << 31;
        match self.program.kind(ty) {
            Kind::Unsigned => values.collect(),
            Kind::Number => values.map(|value| value ^ SIGN).collect(),
            Kind::Float => values.map(|value| if value & SIGN == 0 { value | SIGN } else { !value }).collect(),
            Kind::Symbol => rank_by(values, |value| self.program.store().text(value)),
            Kind::Term | Kind::Opaque => rank_by(values, |value| match self.datum(ty, value) {
                Datum::Location(location) => Ok(location),
                other => Err(other.to_string()),
            }),
        }
    }

    fn datum(&self, ty: Type, value: Value) -> Datum {
        match self.program.kind(ty) {
            Kind::Number => Datum::Number(value as i32),
            Kind::Unsigned => Datum::Unsigned(value),
            Kind::Float => Datum::Float(f32::from_bits(value)),
            Kind::Symbol => self.program.store().text(value).into(),
            Kind::Term => Datum::Term(self.quoted(ty, value)),
            Kind::Opaque => (self.opaque)(self.program.root_name(ty), value),
        }
    }
}

fn rank_by<K: Ord>(values: impl Iterator<Item = Value> + Clone, key: impl Fn(Value) -> K) -> Vec<u32> {
    let mut ranks: FxHashMap<Value, u32> = FxHashMap::default();
    values.clone().for_each(|value| _ = ranks.insert(value, 0));
    let mut keyed: Vec<_> = ranks.keys().map(|&value| (key(value), value)).collect();
    keyed.sort_unstable();
    for (rank, same) in (0..).zip(keyed.chunk_by(|a, b| a.0 == b.0)) {
        ranks.extend(same.iter().map(|&(_, value)| (value, rank)));
    }
    values.map(|value| ranks[&value]).collect()
}
