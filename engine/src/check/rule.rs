//! Checks one rule: arities, types and grounding.

use rustc_hash::FxHashMap;

use super::CompleteUse;
use super::declarations::Declarations;
use super::types::Type;
use crate::error::{Mistake, Span};
use crate::program::{
    Aggregate, Atom, Column, Conjunction, Constraint, Expr, Fold, Head, Operator, Rule, Test, Variable,
};
use crate::syntax::ast::{self, ExprKind, Literal};
use crate::{Store, Value};

type Checked<T> = Result<T, Mistake>;

struct Declared<'a> {
    name: Option<&'a str>,
    span: Span,
    ty: Option<Type>,
}

/// An aggregate whose body waits until the variables of the rule around it are known.
struct Postponed<'r, 'a> {
    result: Variable,
    fold: Fold,
    value: Option<&'r ast::Expr<'a>>,
    body: &'r [Literal<'a>],
    span: Span,
}

/// One side of a comparison: a variable's type may only be learnt later.
#[derive(Clone, Copy)]
enum Typed {
    Known(Type),
    Like(Variable),
}

pub(super) struct Checker<'r, 'a> {
    declarations: &'r Declarations<'a>,
    store: &'r Store,
    index: usize,
    uses: &'r mut Vec<CompleteUse>,
    variables: Vec<Declared<'a>>,
    names: FxHashMap<&'a str, Variable>,
    postponed: Vec<Postponed<'r, 'a>>,
    comparisons: Vec<(Typed, Typed, Span)>,
    in_aggregate: bool,
}

impl<'r, 'a> Checker<'r, 'a> {
    pub fn new(
        declarations: &'r Declarations<'a>,
        store: &'r Store,
        index: usize,
        uses: &'r mut Vec<CompleteUse>,
    ) -> Self {
        Self {
            declarations,
            store,
            index,
            uses,
            variables: Vec::new(),
            names: FxHashMap::default(),
            postponed: Vec::new(),
            comparisons: Vec::new(),
            in_aggregate: false,
        }
    }

    pub fn rule(mut self, heads: &'r [ast::Atom<'a>], literals: &'r [Literal<'a>], place: String) -> Checked<Rule> {
        let mut body = self.conjunction(literals)?;
        let checked_heads = heads.iter().map(|head| self.head(head, heads.len())).collect::<Checked<_>>()?;
        let outer = self.variables.len();
        self.in_aggregate = true;
        for postponed in std::mem::take(&mut self.postponed) {
            body.aggregates.push(self.aggregate(postponed, outer)?);
        }
        self.require_grounded(&body, 0..outer, "no positive atom or equation gives it a value")?;
        self.agree_comparisons()?;
        self.order_text(&mut body);
        let rule = Rule { place, heads: checked_heads, body, variables: self.variables.len() };
        crate::plan::check_width(&rule).map_err(|cause| heads[0].span.mistake(cause))?;
        Ok(rule)
    }

    /// A number computed from a row, whose variables are the row's columns.
    pub fn over_columns(mut self, expression: &'r ast::Expr<'a>, columns: &[(&'a str, Type)]) -> Checked<Expr> {
        for &(name, ty) in columns {
            let variable = self.fresh(expression.span, ty);
            self.names.insert(name, variable);
        }
        let checked = self.typed(expression, Type::NUMBER)?;
        match self.variables.get(columns.len()) {
            Some(other) => Err(other.span.mistake("only the relation's columns may be used here")),
            None => Ok(checked),
        }
    }

    fn head(&mut self, head: &'r ast::Atom<'a>, heads: usize) -> Checked<Head> {
        let (relation, types) = self.signature(head)?;
        if heads > 1 && self.declarations.relations[relation].first_stage.is_some() {
            return Err(head.span.mistake("a deferred relation must be the only head of its rule"));
        }
        if self.declarations.takes_overflow(relation) {
            return Err(head.span.mistake("a relation that takes refused rows has no rules of its own"));
        }
        let columns = head.arguments.iter().zip(types).map(|(argument, ty)| self.typed(argument, ty));
        Ok(Head { relation, columns: columns.collect::<Checked<_>>()? })
    }

    fn conjunction(&mut self, literals: &'r [Literal<'a>]) -> Checked<Conjunction> {
        let mut body = Conjunction::default();
        for literal in literals {
            match literal {
                Literal::Atom { atom, negated } => self.atom(atom, *negated, &mut body)?,
                Literal::Compare(comparison, left, right) => {
                    let span = left.span.to(right.span);
                    let ((left, left_type), (right, right_type)) = (self.expression(left)?, self.expression(right)?);
                    self.comparisons.push((left_type, right_type, span));
                    let textual = [left_type, right_type].iter().any(|side| self.is_text(*side));
                    body.constraints.push(Constraint { test: Test { comparison: *comparison, textual }, left, right });
                }
            }
        }
        Ok(body)
    }

    fn atom(&mut self, atom: &'r ast::Atom<'a>, negated: bool, body: &mut Conjunction) -> Checked<()> {
        let (relation, types) = self.signature(atom)?;
        if negated || self.in_aggregate {
            self.uses.push(CompleteUse { rule: self.index, relation, span: atom.span, aggregated: self.in_aggregate });
        }
        let mut columns = Vec::new();
        for (argument, ty) in atom.arguments.iter().zip(types) {
            columns.push(match argument.kind {
                // An aggregate counts rows that differ only in a wildcard's column.
                ExprKind::Wildcard if self.in_aggregate && !negated => Column::Variable(self.fresh(argument.span, ty)),
                ExprKind::Wildcard => Column::Any,
                _ => match self.typed(argument, ty)? {
                    Expr::Variable(variable) => Column::Variable(variable),
                    Expr::Constant(value) => Column::Constant(value),
                    computed => {
                        let variable = self.fresh(argument.span, ty);
                        body.constraints.push(Constraint::equal(variable, computed));
                        Column::Variable(variable)
                    }
                },
            });
        }
        body.atoms.push(Atom { relation, negated, columns });
        Ok(())
    }

    fn signature(&self, atom: &ast::Atom) -> Checked<(usize, Vec<Type>)> {
        let relation = self.declarations.relation(atom.relation)?;
        let columns = &self.declarations.columns[relation];
        if columns.len() != atom.arguments.len() {
            let (name, declared, given) = (atom.relation.text, columns.len(), atom.arguments.len());
            return Err(atom.span.mistake(format!("wrong arity: `{name}` has {declared} columns, not {given}")));
        }
        Ok((relation, columns.iter().map(|column| column.1).collect()))
    }

    fn aggregate(&mut self, postponed: Postponed<'r, 'a>, outer: usize) -> Checked<Aggregate> {
        let names = self.names.clone();
        let first_local = self.variables.len();
        let body = self.conjunction(postponed.body)?;
        let value = postponed.value.map_or(Ok(Expr::Constant(0)), |value| self.typed(value, Type::NUMBER))?;
        self.names = names;
        if !self.postponed.is_empty() {
            return Err(postponed.span.mistake("an aggregate inside an aggregate is not supported"));
        }
        let mut group: Vec<_> = body.atoms.iter().flat_map(Atom::variables).collect();
        group.extend(body.constraints.iter().flat_map(Constraint::variables).chain(value.variables()));
        group.retain(|&variable| variable < outer);
        group.sort_unstable();
        group.dedup();
        let locals: Vec<_> = (first_local..self.variables.len()).collect();
        self.require_grounded(
            &body,
            group.iter().chain(&locals).copied(),
            "the aggregate's own body must give it a value",
        )?;
        Ok(Aggregate { result: postponed.result, fold: postponed.fold, value, group, locals, body })
    }

    fn typed(&mut self, expression: &'r ast::Expr<'a>, wanted: Type) -> Checked<Expr> {
        let (checked, found) = self.expression(expression)?;
        self.agree(found, Typed::Known(wanted), expression.span)?;
        Ok(checked)
    }

    fn expression(&mut self, expression: &'r ast::Expr<'a>) -> Checked<(Expr, Typed)> {
        let span = expression.span;
        let (checked, ty) = match &expression.kind {
            ExprKind::Variable(name) => {
                let variable = *self.names.entry(name).or_insert_with(|| {
                    self.variables.push(Declared { name: Some(name), span, ty: None });
                    self.variables.len() - 1
                });
                return Ok((Expr::Variable(variable), Typed::Like(variable)));
            }
            ExprKind::Wildcard => return Err(span.mistake("`_` stands only for a column of an atom in a body")),
            ExprKind::Number(number) => (Expr::Constant(*number as Value), Type::NUMBER),
            ExprKind::Text(text) => (Expr::Constant(self.store.symbol(text)), Type::SYMBOL),
            ExprKind::Arithmetic(operation, operands) => {
                (self.apply(Operator::Arithmetic(*operation), &operands[..], &[Type::NUMBER; 2])?, Type::NUMBER)
            }
            ExprKind::Call(name, arguments) => {
                let functor = self.declarations.functor(*name)?;
                if functor.parameters.len() != arguments.len() {
                    return Err(span.mistake(format!("`@{}` takes {} arguments", name.text, functor.parameters.len())));
                }
                (self.apply(Operator::Functor(functor.index), arguments, &functor.parameters)?, functor.result)
            }
            ExprKind::Aggregate { fold, value, body } => {
                let result = self.fresh(span, Type::NUMBER);
                self.postponed.push(Postponed { result, fold: *fold, value: value.as_deref(), body, span });
                (Expr::Variable(result), Type::NUMBER)
            }
        };
        Ok((checked, Typed::Known(ty)))
    }

    /// Folds an application whose operands are all constant.
    fn apply(&mut self, operator: Operator, operands: &'r [ast::Expr<'a>], types: &[Type]) -> Checked<Expr> {
        let operands = operands.iter().zip(types).map(|(operand, ty)| self.typed(operand, *ty));
        let operands = operands.collect::<Checked<Vec<_>>>()?;
        let constants = operands.iter().map(|operand| match operand {
            Expr::Constant(value) => Some(*value),
            _ => None,
        });
        let folded =
            constants.collect::<Option<Vec<_>>>().and_then(|values| operator.apply(&values, &self.declarations.bodies));
        Ok(folded.map_or(Expr::Apply(operator, operands), Expr::Constant))
    }

    fn fresh(&mut self, span: Span, ty: Type) -> Variable {
        self.variables.push(Declared { name: None, span, ty: Some(ty) });
        self.variables.len() - 1
    }

    fn type_of(&self, typed: Typed) -> Option<Type> {
        match typed {
            Typed::Known(ty) => Some(ty),
            Typed::Like(variable) => self.variables[variable].ty,
        }
    }

    fn is_text(&self, typed: Typed) -> bool {
        self.type_of(typed).is_some_and(|ty| self.declarations.types.is_subtype(ty, Type::SYMBOL))
    }

    fn agree(&mut self, a: Typed, b: Typed, span: Span) -> Checked<()> {
        let types = &self.declarations.types;
        let met = match (self.type_of(a), self.type_of(b)) {
            (Some(a), Some(b)) => Some(types.meet(a, b).ok_or_else(|| {
                span.mistake(format!("type clash: `{}` is used as `{}`", types.name(a), types.name(b)))
            })?),
            (a, b) => a.or(b),
        };
        for side in [a, b] {
            if let Typed::Like(variable) = side {
                self.variables[variable].ty = met;
            }
        }
        Ok(())
    }

    /// A chain of equations passes a type along one link in each pass.
    fn agree_comparisons(&mut self) -> Checked<()> {
        let comparisons = std::mem::take(&mut self.comparisons);
        for _ in 0..comparisons.len() {
            comparisons.iter().try_for_each(|&(left, right, span)| self.agree(left, right, span))?;
        }
        Ok(())
    }

    fn order_text(&self, body: &mut Conjunction) {
        for constraint in &mut body.constraints {
            if let Expr::Variable(variable) = constraint.left {
                constraint.test.textual |= self.is_text(Typed::Like(variable));
            }
        }
        body.aggregates.iter_mut().for_each(|aggregate| self.order_text(&mut aggregate.body));
    }

    fn require_grounded(
        &self,
        body: &Conjunction,
        needed: impl Iterator<Item = Variable>,
        advice: &str,
    ) -> Checked<()> {
        let mut grounded = vec![false; self.variables.len()];
        body.atoms
            .iter()
            .filter(|atom| !atom.negated)
            .flat_map(Atom::variables)
            .for_each(|variable| grounded[variable] = true);
        loop {
            let known = |variable: Variable| grounded[variable];
            let defined = body.constraints.iter().find_map(|constraint| Some(constraint.definition(known)?.0));
            let ready = |aggregate: &&Aggregate| !known(aggregate.result) && aggregate.group.iter().copied().all(known);
            match defined.or_else(|| Some(body.aggregates.iter().find(ready)?.result)) {
                Some(variable) => grounded[variable] = true,
                None => break,
            }
        }
        // A variable without a name lacks a value only because a named one does.
        let mut missing = needed.filter(|&variable| !grounded[variable]).map(|variable| &self.variables[variable]);
        match missing.find_map(|declared| Some((declared.name?, declared.span))) {
            Some((name, span)) => Err(span.mistake(format!("the variable `{name}` is ungrounded: {advice}"))),
            None => Ok(()),
        }
    }
}
