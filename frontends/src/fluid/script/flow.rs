//! What tests and assignments have shown of variables and paths, and when that stops holding.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::Form;
use oxc_ast::ast::{Expression, IdentifierReference, MemberExpression};
use oxc_semantic::SymbolId;

use super::Lowerer;
use crate::Span;

/// A variable, or `this` for `None`, and members from there.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path<'a>(pub Option<SymbolId>, pub Vec<&'a str>);

#[derive(Clone, Default)]
pub(super) struct Flow<'a> {
    /// Indexes into [`Lowerer::narrowings`].
    narrowed: BTreeMap<Path<'a>, usize>,
    pub is_dead: bool,
}

/// It becomes a term only if the path is read.
#[derive(Clone, Copy)]
pub(super) struct Narrowing {
    source: Source,
    span: Span,
    /// For an outcome of a test: the index of the other outcome, and what held before both.
    test: Option<(usize, Option<usize>)>,
    /// Whether it says that a key is present, which a `delete` can end.
    is_presence: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Named(Value),
    Pending(Form),
    Merge(usize, usize),
}

pub(super) fn member_name<'a>(member: &MemberExpression<'a>) -> Option<&'a str> {
    match member {
        MemberExpression::PrivateFieldExpression(private) => Some(private.field.name.as_str()),
        _ => member.static_property_name(),
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn path(&self, expression: &Expression<'a>) -> Option<Path<'a>> {
        match expression {
            Expression::Identifier(name) => Some(self.variable_path(name)),
            Expression::ThisExpression(_) => Some(Path(None, Vec::new())),
            _ => self.member_path(expression.as_member_expression()?),
        }
    }

    /// A global is a member of the global object, which no `this` has as a member.
    pub(super) fn variable_path(&self, name: &IdentifierReference<'a>) -> Path<'a> {
        let symbol = self.symbol(name);
        Path(symbol, if symbol.is_some() { Vec::new() } else { vec!["", name.name.as_str()] })
    }

    pub(super) fn member_path(&self, member: &MemberExpression<'a>) -> Option<Path<'a>> {
        let (name, mut path) = (member_name(member)?, self.path(member.object())?);
        path.1.push(name);
        Some(path)
    }

    /// The name that has the path's narrowed type.
    pub(super) fn narrowed(&mut self, path: Option<Path<'a>>) -> Option<Value> {
        self.flow.narrowed.get(&path?).copied().map(|index| self.force(index))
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

    /// After an assignment.
    pub(super) fn narrow(&mut self, path: Path<'a>, form: Form, span: Span) {
        self.narrowings.push(Narrowing { source: Source::Pending(form), span, test: None, is_presence: false });
        self.flow.narrowed.insert(path, self.narrowings.len() - 1);
    }

    /// Notes the two outcomes of a test of the expression, if that is a path.
    pub(super) fn split(
        &mut self,
        tested: &Expression<'a>,
        forms: [Option<Form>; 2],
        flows: &mut [Flow<'a>; 2],
        span: Span,
    ) {
        let Some(path) = self.path(tested) else { return };
        let (before, first) = (self.flow.narrowed.get(&path).copied(), self.narrowings.len());
        for (side, form) in forms.into_iter().enumerate() {
            let is_presence = matches!(form, Some(Form::Holding(..)))
                || before.is_some_and(|index| self.narrowings[index].is_presence);
            let test = Some((first + 1 - side, before));
            let source = form.map_or(Source::Named(0), Source::Pending);
            self.narrowings.push(Narrowing { source, span, test, is_presence });
            flows[side].narrowed.extend(form.map(|_| (path.clone(), first + side)));
        }
    }

    pub(super) fn merge(&mut self, one: Flow<'a>, mut other: Flow<'a>) -> Flow<'a> {
        if one.is_dead || other.is_dead {
            return if one.is_dead { other } else { one };
        }
        other.narrowed.retain(|path, theirs| {
            let Some(&ours) = one.narrowed.get(path) else { return false };
            let (own, their_own) = (self.narrowings[ours], self.narrowings[*theirs]);
            let merged = match own.test {
                _ if ours == *theirs => Some(ours),
                Some((opposite, before)) if opposite == *theirs => before,
                _ => {
                    let is_presence = own.is_presence || their_own.is_presence;
                    let source = Source::Merge(ours, *theirs);
                    self.narrowings.push(Narrowing { source, test: None, is_presence, ..own });
                    Some(self.narrowings.len() - 1)
                }
            };
            merged.inspect(|&merged| *theirs = merged).is_some()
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
        std::mem::replace(&mut self.flow, Flow { narrowed: BTreeMap::new(), is_dead: true })
    }

    pub(super) fn forget_variable(&mut self, symbol: SymbolId) {
        self.flow.narrowed.retain(|path, _| path.0 != Some(symbol));
    }

    /// After a write to the member of that name, or to any, in any object.
    pub(super) fn forget_member(&mut self, name: Option<&str>) {
        self.flow.narrowed.retain(|path, _| !path.1.iter().any(|member| name.is_none_or(|name| name == *member)));
    }

    pub(super) fn forget_presence(&mut self) {
        self.flow.narrowed.retain(|path, index| path.1.is_empty() && !self.narrowings[*index].is_presence);
    }

    /// After other code of the file may have run.
    pub(super) fn forget_shared(&mut self) {
        let survey = &self.survey;
        let is_written = |name: &&str| survey.writes_any_key || survey.written.contains(name);
        self.flow.narrowed.retain(|Path(root, members), _| {
            !root.is_some_and(|root| survey.volatile.contains(&root)) && !members.iter().any(is_written)
        });
        if survey.deletes {
            self.forget_presence();
        }
    }

    /// After any part of the code in `span` may have run.
    pub(super) fn forget_within(&mut self, span: Span) {
        let is_assigned = |symbol| {
            let offsets = self.survey.assignments.get(&symbol).map_or(&[][..], Vec::as_slice);
            offsets.iter().any(|offset| (span.start..span.end).contains(offset))
        };
        self.flow.narrowed.retain(|path, _| !path.0.is_some_and(is_assigned));
        self.forget_shared();
    }

    /// What still holds whenever a function that is made here runs.
    pub(super) fn forget_for_closure(&mut self, keeps_this: bool) {
        self.forget_within(Span::new(0, u32::MAX));
        let is_constant = |symbol| {
            !self.scoping.symbol_flags(symbol).is_function_scoped_declaration()
                || self.survey.parameters.contains(&symbol)
        };
        self.flow.narrowed.retain(|path, _| path.0.map_or(keeps_this, is_constant));
        self.flow.is_dead = false;
    }
}
