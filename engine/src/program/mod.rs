//! A checked program: names resolved, types agreed, variables grounded, negation stratified.

mod changes;
mod expression;
pub(crate) mod intrinsics;
pub(crate) mod notation;
mod rule;
pub(crate) mod strata;
mod types;

use std::sync::Arc;

use crate::error::{RuleError, RuleFile, Span};
use crate::functor::{Body, Functors};
use crate::store::{Store, Value};
pub use changes::Changes;
pub(crate) use expression::{Arithmetic, Comparison, Expr, Operator, Test, range};
use intrinsics::Complaints;
pub(crate) use intrinsics::{Intrinsic, Kinds};
pub(crate) use notation::{float, unescape};
pub(crate) use rule::{Aggregate, Atom, Column, Conjunction, Constraint, Fold, Head, Rule, Variable};
pub(crate) use strata::Dependencies;
pub(crate) use types::{Branch, RECORD_TAG, Shape, Types};
pub use types::{Kind, Type};

/// The most columns that a relation, or a rule between two joins, may hold.
pub(crate) const MAX_COLUMNS: usize = 31;

/// How many times a recursive stratum settles and then fires a deferred rule, unless that says otherwise.
pub(crate) const STAGES: u32 = 48;
/// Stages divide the iteration counter among them.
pub(crate) const MAX_STAGES: u32 = 4000;

/// Finds the file that a file, the first argument, includes under a name. A file has one name however it is reached.
pub type Include<'a> = dyn Fn(&str, &str) -> Result<RuleFile, String> + 'a;

/// What a program may use, and how it is planned.
pub struct Dialect<'a> {
    /// Such rules are joined in the order written and may use `.bound`, `.defer`, `.key` and `.why`. Their heads may narrow a
    /// type, a component may take relations as arguments, and `inline` is no mere hint.
    pub is_tuned: bool,
    pub functors: &'a Functors,
    pub include: &'a Include<'a>,
    /// Types whose values only the caller can make. Rules can pass them on and test them for equality.
    pub opaque_types: &'a [&'a str],
    /// A name that starts with the first prefix, and that is not declared, stands for the one that starts with the second.
    pub synonym: Option<[&'a str; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct RelationId(pub(crate) usize);

/// Rules that are ready to run.
#[derive(Clone, Default)]
pub struct Program {
    pub(crate) files: Vec<RuleFile>,
    pub(crate) is_tuned: bool,
    pub(crate) types: Types,
    pub(crate) relations: Vec<Relation>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) facts: Vec<Fact>,
    pub(crate) transfers: Vec<Transfer>,
    pub(crate) functors: Vec<Body>,
    pub(crate) store: Arc<Store>,
    pub(crate) warnings: Vec<String>,
    pub(crate) complaints: Arc<Complaints>,
}

impl Program {
    /// The files that it was given, and those that they include.
    pub fn files(&self) -> &[RuleFile] {
        &self.files
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    /// What looks like a slip in the rules, and then what has gone wrong in their facts and functors so far.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().cloned().chain(self.complaints.list()).collect()
    }

    pub fn warn(&self, warning: String) {
        self.complaints.add(warning);
    }

    pub fn relation(&self, name: &str) -> Option<RelationId> {
        self.relations.iter().position(|relation| relation.name == name).map(RelationId)
    }

    pub fn name(&self, relation: RelationId) -> &str {
        &self.relations[relation.0].name
    }

    pub fn arity(&self, relation: RelationId) -> usize {
        self.relations[relation.0].arity
    }

    pub fn attributes(&self, relation: RelationId) -> &[Attribute] {
        &self.relations[relation.0].attributes
    }

    pub fn kind(&self, ty: Type) -> Kind {
        self.types.kind(ty)
    }

    /// The name of the built-in, record, algebraic or opaque type that `ty` is or is part of.
    pub fn root_name(&self, ty: Type) -> &str {
        self.types.name(self.types.root(ty))
    }

    /// Whether `ty` is the type of this name, or a subtype of it.
    pub fn is_subtype(&self, ty: Type, name: &str) -> bool {
        self.types.named(name).is_some_and(|parent| self.types.is_subtype(ty, parent))
    }

    /// The `.input`, `.output`, `.printsize` and `.why` directives, in order.
    pub fn transfers(&self) -> &[Transfer] {
        &self.transfers
    }

    /// The relations marked `.output`.
    pub fn outputs(&self) -> Vec<RelationId> {
        (0..self.relations.len()).filter(|&index| self.relations[index].output).map(RelationId).collect()
    }

    /// The relations that `outputs` depend on, themselves included.
    pub fn needed_for(&self, outputs: &[RelationId]) -> Vec<RelationId> {
        let dependencies = strata::Dependencies::of(&self.relations, &self.rules);
        let needed = dependencies.needed(outputs.iter().map(|output| output.0));
        (0..needed.len()).filter(|&index| needed[index]).map(RelationId).collect()
    }

    /// Whether a rule or a fact in the program's text is for this relation.
    pub fn derives(&self, relation: RelationId) -> bool {
        let heads = self.rules.iter().flat_map(|rule| &rule.heads).map(|head| head.relation);
        heads.chain(self.facts.iter().map(|fact| fact.relation)).any(|derived| derived == relation.0)
    }

    /// What a profile calls the rule at `span`: its name, or else its place.
    pub(crate) fn label(&self, span: Span) -> String {
        span.rule_name(&self.files).filter(|_| self.is_tuned).map_or_else(|| span.place(&self.files), str::to_owned)
    }

    /// An error that points at a directive.
    pub fn refuse(&self, transfer: &Transfer, cause: &str) -> RuleError {
        RuleError::new(vec![transfer.span.mistake(cause)], &self.files)
    }
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Size,
    /// `.why`: how an explanation words its rows.
    Explanation,
}

/// A directive that reads or writes a relation. What its options mean is up to the caller.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub direction: Direction,
    pub relation: RelationId,
    pub options: Vec<(String, String)>,
    pub(crate) span: Span,
}

/// A row that the program's text states.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub relation: usize,
    pub row: Vec<Value>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    pub name: String,
    pub arity: usize,
    /// None for one that the planner added.
    pub attributes: Vec<Attribute>,
    pub input: bool,
    pub output: bool,
    pub bound: Option<Bound>,
    /// From `.key`: the columns in which few rows have the same value.
    pub keys: Vec<usize>,
    /// From `.defer`: the first and the last stage at which its rules fire.
    pub stages: Option<(u32, u32)>,
    /// The relation that takes its facts and input in its place.
    pub inlet: Option<usize>,
    /// Its rules negate its own stratum, and it keeps each row that they let through at the time.
    pub is_latched: bool,
    /// The rounds for which its rows are held back.
    pub delay: u32,
}

/// From `.bound`: a group takes a round's new rows only if it had fewer than `limit` before, and has at
/// most `ceiling` with them. Once it has refused a row it takes no more.
///
/// The limit is an expression over a row's columns. Rows with different limits are in different groups.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub group: Vec<usize>,
    pub limit: Expr,
    /// As a multiple of the limit.
    pub ceiling: u32,
    /// The relation that takes the refused rows.
    pub overflow: usize,
    /// From `into`: the bounded relation whose refused rows get a second chance here, and join it if they are taken.
    pub readmits_to: Option<usize>,
}
