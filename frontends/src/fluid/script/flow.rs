//! What tests and assignments have shown of variables and paths, and when that stops holding.

use std::collections::{BTreeMap, BTreeSet};

use isopath_engine::Value;
use isopath_vocabulary::fluid::Form;
use oxc_ast::ast::{Expression, IdentifierReference, MemberExpression};
use oxc_semantic::SymbolId;

use super::Lowerer;
use super::indexes::Index;
use super::survey::{ANY_KEY, DELETION, Survey, hazard};
use crate::Span;
use crate::annotated::member_name;

/// After more conversions than this, a narrowing that they may end is given up.
const MAX_CONVERSIONS: usize = 32;

/// A variable, or `this` for `None`, and members from there.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path<'a>(pub Option<SymbolId>, pub Vec<&'a str>);

#[derive(Clone, Default)]
pub(super) struct Flow<'a> {
    narrowed: BTreeMap<Path<'a>, Known>,
    /// The indexes that arrays have. Each path ends in `length`.
    pub indexes: BTreeSet<(Path<'a>, Index)>,
    /// Those of [`Survey::unset`] that have been given a value.
    pub set: BTreeSet<SymbolId>,
    pub is_dead: bool,
}

/// A narrowing, and what has happened since that only the rules can judge.
#[derive(Clone, Default)]
struct Known {
    /// An index into [`Lowerer::narrowings`].
    index: usize,
    /// The terms that were turned into primitives, which runs a method if one is an object.
    converted: Vec<Value>,
    /// Whether code of other files may have run.
    spans_call: bool,
}

/// It becomes a term only if the path is read.
#[derive(Clone)]
pub(super) struct Narrowing {
    source: Source,
    span: Span,
    /// For an outcome of a test: the index of the other outcome, and what held before both.
    test: Option<(usize, Option<Known>)>,
    /// Whether it says that a key is present, which a `delete` can end.
    is_presence: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Named(Value),
    Pending(Form),
    Merge(usize, usize),
}

impl Known {
    fn at(index: usize) -> Known {
        Known { index, ..Known::default() }
    }

    fn after(mut self, other: &Known) -> Known {
        self.converted.extend(Vec::from_iter(other.converted.iter().filter(|it| !self.converted.contains(it))));
        Known { spans_call: self.spans_call || other.spans_call, ..self }
    }
}

impl Flow<'_> {
    pub fn dead() -> Self {
        Flow { is_dead: true, ..Flow::default() }
    }

    fn retain(&mut self, holds: impl Fn(&Path) -> bool) {
        self.narrowed.retain(|path, _| holds(path));
        self.indexes.retain(|(path, index)| {
            holds(path) && !matches!(*index, Index::Counter(counter) if !holds(&Path(Some(counter), Vec::new())))
        });
    }
}

/// Whether other code of the file may change what the path leads to.
fn is_shared(survey: &Survey, Path(root, members): &Path) -> bool {
    let is_written = |name: &&str| survey.written.contains(ANY_KEY) || survey.written.contains(name);
    root.is_some_and(|root| survey.volatile.contains(&root)) || members.iter().any(is_written)
}

impl<'a> Lowerer<'a> {
    pub(super) fn path(&self, expression: &Expression<'a>) -> Option<Path<'a>> {
        match expression {
            Expression::Identifier(name) => Some(self.variable_path(name)),
            Expression::ThisExpression(_) => Some(Path(None, Vec::new())),
            Expression::ChainExpression(chain) => self.member_path(chain.expression.as_member_expression()?),
            _ => self.member_path(expression.as_member_expression()?),
        }
    }

    /// A global is a member of the global object, which no `this` has as a member.
    pub(super) fn variable_path(&self, name: &IdentifierReference<'a>) -> Path<'a> {
        let symbol = self.symbol(name);
        Path(symbol, if symbol.is_some() { Vec::new() } else { vec!["", name.name.as_str()] })
    }

    /// A getter may give another value at each read, and an array's methods move its elements.
    pub(super) fn member_path(&self, member: &MemberExpression<'a>) -> Option<Path<'a>> {
        let is_stable =
            |name: &&str| !self.survey.accessors.contains(name) && !name.starts_with(|it: char| it.is_ascii_digit());
        let (name, mut path) = (member_name(member).filter(is_stable)?, self.path(member.object())?);
        path.1.push(name);
        Some(path)
    }

    /// The path's term: what is known of it, as long as that holds, or else the plain one.
    pub(super) fn narrowed(
        &mut self,
        path: Option<Path<'a>>,
        span: Span,
        plain: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let Some((path, known)) = path.and_then(|path| Some((path.clone(), self.flow.narrowed.get(&path)?.clone())))
        else {
            return plain(self);
        };
        let (name, types) = (self.force(known.index), self.types);
        let (term, is_presence) = (self.term(Form::Use(name), span), self.narrowings[known.index].is_presence);
        if path.1.is_empty() && known.converted.is_empty() && !(is_presence && known.spans_call) {
            return term;
        }
        let converted =
            self.builder.tree(&known.converted, Form::Choice, span).unwrap_or_else(|| self.base("Null", span));
        let form = Form::Recalled(term, plain(self), converted);
        let (recalled, members) = (self.term(form, span), || path.1.iter().copied());
        let written =
            members().chain(members().map(|_| ANY_KEY)).chain((is_presence || !path.1.is_empty()).then_some(DELETION));
        let written = written.filter(|_| known.spans_call).map(|name| hazard(types, "written", name));
        for hazard in BTreeSet::from_iter(written.chain(members().map(|name| hazard(types, "accessor", name)))) {
            self.builder.facts.add("rests_on", &[recalled, self.builder.module, hazard]);
        }
        recalled
    }

    fn force(&mut self, index: usize) -> Value {
        let Narrowing { source, span, .. } = self.narrowings[index];
        let form = match source {
            Source::Named(name) => return name,
            Source::Pending(form) => form,
            Source::Merge(one, other) => {
                let [one, other] =
                    [one, other].map(|side| Form::Use(self.force(side))).map(|form| self.term(form, span));
                Form::Choice(one, other)
            }
        };
        let term = self.term(form, span);
        let name = self.builder.named("if", term);
        self.narrowings[index].source = Source::Named(name);
        name
    }

    /// The term, or one without values if a test has left nothing of some path, so that this is never reached.
    pub(super) fn if_reached(&mut self, term: Value, span: Span) -> Value {
        let tested = self.flow.narrowed.values().map(|known| known.index);
        Vec::from_iter(tested.filter(|&index| self.narrowings[index].test.is_some())).into_iter().fold(
            term,
            |term, index| {
                let form = Form::Use(self.force(index));
                let guard = self.term(form, span);
                self.term(Form::Guarded(guard, term), span)
            },
        )
    }

    /// After an assignment.
    pub(super) fn narrow(&mut self, path: Path<'a>, form: Form, span: Span) {
        self.narrowings.push(Narrowing { source: Source::Pending(form), span, test: None, is_presence: false });
        self.flow.narrowed.insert(path, Known::at(self.narrowings.len() - 1));
    }

    /// Also returns whether the path leads to the same value after the work.
    pub(super) fn watching<T>(&mut self, path: Option<Path<'a>>, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let watch = path.map(|path| (path, Index::Watch(self.builder.extent()[0])));
        self.flow.indexes.extend(watch.clone());
        (work(self), watch.is_some_and(|watch| self.flow.indexes.remove(&watch)))
    }

    /// Notes the two outcomes of a test of the expression, if that is a path.
    pub(super) fn split(
        &mut self,
        tested: &Expression<'a>,
        forms: [Option<Form>; 2],
        flows: &mut [Flow<'a>; 2],
        span: Span,
    ) {
        if let Some(path) = self.path(tested) {
            self.split_path(path, forms, flows, span);
        }
    }

    pub(super) fn split_path(
        &mut self,
        path: Path<'a>,
        forms: [Option<Form>; 2],
        flows: &mut [Flow<'a>; 2],
        span: Span,
    ) {
        let (before, first) = (self.flow.narrowed.get(&path).cloned(), self.narrowings.len());
        for (side, form) in forms.into_iter().enumerate() {
            let is_presence = matches!(form, Some(Form::Holding(..)))
                || before.as_ref().is_some_and(|it| self.narrowings[it.index].is_presence);
            let (test, source) =
                (Some((first + 1 - side, before.clone())), form.map_or(Source::Named(0), Source::Pending));
            self.narrowings.push(Narrowing { source, span, test, is_presence });
            flows[side].narrowed.extend(form.map(|_| (path.clone(), Known::at(first + side))));
        }
    }

    pub(super) fn merge(&mut self, one: Flow<'a>, mut other: Flow<'a>) -> Flow<'a> {
        if one.is_dead || other.is_dead {
            return if one.is_dead { other } else { one };
        }
        other.indexes.retain(|index| one.indexes.contains(index));
        other.set.retain(|symbol| one.set.contains(symbol));
        other.narrowed.retain(|path, theirs| {
            let Some(ours) = one.narrowed.get(path) else { return false };
            let own = self.narrowings[ours.index].clone();
            let merged = match own.test {
                _ if ours.index == theirs.index => Some(Known::at(ours.index)),
                Some((opposite, before)) if opposite == theirs.index => before,
                _ => {
                    let is_presence = own.is_presence || self.narrowings[theirs.index].is_presence;
                    let source = Source::Merge(ours.index, theirs.index);
                    self.narrowings.push(Narrowing { source, span: own.span, test: None, is_presence });
                    Some(Known::at(self.narrowings.len() - 1))
                }
            };
            merged.map(|merged| *theirs = merged.after(ours).after(theirs)).is_some()
        });
        other
    }

    /// Goes on from here or from there.
    pub(super) fn join(&mut self, other: Flow<'a>) {
        let own = std::mem::take(&mut self.flow);
        self.flow = self.merge(own, other);
    }

    /// Nothing after here is reached this way. Returns what held.
    pub(super) fn leave(&mut self) -> Flow<'a> {
        std::mem::replace(&mut self.flow, Flow::dead())
    }

    pub(super) fn forget_variable(&mut self, symbol: SymbolId) {
        self.flow.retain(|path| path.0 != Some(symbol));
    }

    /// After a write to the member of that name, or to any, in any object.
    pub(super) fn forget_member(&mut self, name: Option<&str>) {
        // A write at an index makes no array shorter.
        let indexes = name.is_none().then(|| self.flow.indexes.clone());
        self.flow.retain(|path| !path.1.iter().any(|member| name.is_none_or(|name| name == *member)));
        self.flow.indexes.extend(indexes.into_iter().flatten().filter(|it| it.0.1 == ["length"]));
    }

    pub(super) fn forget_presence(&mut self) {
        self.flow.narrowed.retain(|path, known| path.1.is_empty() && !self.narrowings[known.index].is_presence);
    }

    /// After other code may have run.
    pub(super) fn forget_shared(&mut self) {
        let (survey, indexes) = (&self.survey, self.flow.indexes.clone());
        self.flow.retain(|path| !is_shared(survey, path));
        if !survey.written.contains("length") {
            let is_own = |it: &(Path, Index)| it.0.1 == ["length"] && !is_shared(survey, &Path(it.0.0, Vec::new()));
            let is_counted =
                |it: &(Path, Index)| !matches!(it.1, Index::Counter(counter) if survey.volatile.contains(&counter));
            self.flow.indexes.extend(indexes.into_iter().filter(is_own).filter(is_counted));
        }
        self.flow.narrowed.values_mut().for_each(|known| known.spans_call = true);
        if survey.written.contains(DELETION) {
            self.forget_presence();
        }
    }

    /// After a value was turned into a primitive.
    pub(super) fn note_conversion(&mut self, term: Value) {
        let (survey, narrowings) = (&self.survey, &self.narrowings);
        self.flow.narrowed.retain(|path, known| {
            let may_be_deleted =
                survey.written.contains(DELETION) && (narrowings[known.index].is_presence || !path.1.is_empty());
            known.converted.extend((may_be_deleted || is_shared(survey, path)).then_some(term));
            known.converted.len() <= MAX_CONVERSIONS
        });
    }

    /// After an `await` or a `yield`, when any code may have run but the rest of this function.
    pub(super) fn forget_for_pause(&mut self) {
        let (survey, function) = (&self.survey, self.body.span);
        let is_outside = |offset: &u32| !(function.start..function.end).contains(offset);
        let is_shared =
            |symbol| is_outside(&self.scoping.symbol_span(symbol).start) && survey.assignments.contains_key(&symbol);
        self.flow.retain(|path| !path.0.is_some_and(is_shared));
        self.forget_shared();
    }

    /// After any part of the code in `span` may have run.
    pub(super) fn forget_within(&mut self, span: Span) {
        let (survey, is_inside) = (&self.survey, |offset: &u32| (span.start..span.end).contains(offset));
        let is_assigned = |symbol| survey.assignments.get(&symbol).is_some_and(|offsets| offsets.iter().any(is_inside));
        self.flow.retain(|path| !path.0.is_some_and(is_assigned));
        if survey.pauses.iter().any(is_inside) { self.forget_for_pause() } else { self.forget_shared() }
    }

    /// What still holds whenever a function that is made here runs.
    pub(super) fn forget_for_closure(&mut self, keeps_this: bool) {
        self.forget_within(Span::new(0, u32::MAX));
        let (scoping, survey) = (self.scoping, &self.survey);
        let is_constant = |symbol| {
            !scoping.symbol_flags(symbol).is_function_scoped_declaration() || survey.parameters.contains(&symbol)
        };
        self.flow.retain(|path| path.0.map_or(keeps_this, is_constant));
        self.flow.is_dead = false;
    }
}
