//! Finds the root type of each expression by unification: which kind of number a literal is, which record `[a, b]` is.

use super::declarations::Declarations;
use super::scopes::Clause;
use crate::error::{Checked, Span};
use crate::program::{Attribute, Fold, Kind, Kinds, Shape, Type, Types};
use crate::syntax::ast::{Atom, Expr, ExprKind, Literal, Spelling};

/// One for each expression, and then one for each variable.
type Slot = usize;

#[derive(Clone)]
enum State {
    SameAs(Slot),
    OneOf(Kinds),
    Known(Type),
    /// A record whose type nothing has named yet. `nil` says nothing of its fields.
    Record(Option<Vec<Slot>>),
}

pub(super) struct Typing {
    states: Vec<State>,
    expressions: usize,
}

impl Typing {
    /// Its root type, unless it is a record that meets no declared one.
    pub fn type_of(&self, expression: &Expr) -> Option<Type> {
        match self.states[self.find(expression.id)] {
            State::Known(ty) => Some(ty),
            State::OneOf(kinds) => Kind::PRIMITIVE.iter().find(|kind| kinds.has(kind.0)).map(|kind| Type::of(kind.0)),
            _ => None,
        }
    }

    pub fn kind_of(&self, expression: &Expr, types: &Types) -> Kind {
        self.type_of(expression).map_or(Kind::Term, |ty| types.kind(ty))
    }

    fn find(&self, mut slot: Slot) -> Slot {
        while let State::SameAs(other) = self.states[slot] {
            slot = other;
        }
        slot
    }
}

pub(super) fn infer(clause: &Clause, declarations: &Declarations) -> Checked<Typing> {
    let mut inference = Inference::new(clause.expressions, clause.variables.len(), declarations);
    inference.body(&clause.body)?;
    clause.heads.iter().try_for_each(|head| inference.atom(head))?;
    Ok(inference.typing)
}

/// For a number that is computed from a relation's columns.
pub(super) fn infer_number(
    expression: &Expr,
    parts: usize,
    columns: &[Attribute],
    declarations: &Declarations,
) -> Checked<Typing> {
    let mut inference = Inference::new(parts, columns.len(), declarations);
    for (slot, column) in (parts..).zip(columns) {
        inference.typing.states[slot] = inference.known(column.ty);
    }
    inference.typed(expression, inference.known(Type::NUMBER))?;
    Ok(inference.typing)
}

struct Inference<'a> {
    typing: Typing,
    declarations: &'a Declarations,
    types: &'a Types,
}

impl<'a> Inference<'a> {
    fn new(expressions: usize, variables: usize, declarations: &'a Declarations) -> Self {
        let typing = Typing { states: vec![State::OneOf(Kinds::ANY); expressions + variables], expressions };
        Self { typing, declarations, types: &declarations.program.types }
    }

    /// Atoms go first, so that a clash is reported where a value is used, and not where it comes from.
    fn body(&mut self, body: &[Literal]) -> Checked<()> {
        let is_source = |literal: &&Literal| matches!(literal, Literal::Atom { negated: false, .. });
        let ordered = body.iter().filter(is_source).chain(body.iter().filter(|literal| !is_source(literal)));
        ordered.into_iter().try_for_each(|literal| self.literal(literal))
    }

    fn literal(&mut self, literal: &Literal) -> Checked<()> {
        match literal {
            Literal::Atom { atom, .. } => self.atom(atom),
            Literal::Compare(comparison, left, right) => {
                self.typed(left, State::OneOf(if comparison.orders() { Kinds::PRIMITIVE } else { Kinds::ANY }))?;
                self.typed(right, State::SameAs(left.id))
            }
            Literal::Aggregate(aggregate) => {
                self.body(&aggregate.body)?;
                aggregate.value.iter().try_for_each(|value| self.typed(value, State::OneOf(Kinds::NUMERIC)))?;
                let result = match (&aggregate.value, aggregate.fold) {
                    (_, Fold::Mean) => self.known(Type::of(Kind::Float)),
                    (Some(value), _) => State::SameAs(value.id),
                    (None, _) => self.known(Type::NUMBER),
                };
                self.typed(&aggregate.result, result)
            }
        }
    }

    fn atom(&mut self, atom: &Atom) -> Checked<()> {
        let mut pairs = atom.arguments.iter().zip(self.declarations.attributes(atom)?);
        pairs.try_for_each(|(argument, attribute)| self.typed(argument, self.known(attribute.ty)))
    }

    fn known(&self, ty: Type) -> State {
        State::Known(self.types.root(ty))
    }

    fn typed(&mut self, expression: &Expr, wanted: State) -> Checked<()> {
        self.typing.states[expression.id] = self.expression(expression)?;
        self.typing.states.push(wanted);
        let mut pending = vec![(expression.id, self.typing.states.len() - 1)];
        while let Some((found, wanted)) = pending.pop() {
            self.unify(found, wanted, &mut pending, expression.span)?;
        }
        Ok(())
    }

    fn expression(&mut self, Expr { kind, operands, span, .. }: &Expr) -> Checked<State> {
        let wrong_count = |what: String, wanted: String| {
            span.mistake(format!("wrong arity: {what} takes {wanted} arguments, not {}", operands.len()))
        };
        let apply = |this: &mut Self, what: String, parameters: &[Type], result: Type| {
            if parameters.len() != operands.len() {
                return Err(wrong_count(what, parameters.len().to_string()));
            }
            operands.iter().zip(parameters).try_for_each(|(operand, &ty)| this.typed(operand, this.known(ty)))?;
            Ok(this.known(result))
        };
        let (declarations, types) = (self.declarations, self.types);
        Ok(match kind {
            ExprKind::Variable(variable) => State::SameAs(self.typing.expressions + variable),
            ExprKind::Named(_) | ExprKind::Wildcard => State::OneOf(Kinds::ANY),
            ExprKind::Integer { spelling: Spelling::Unsigned, .. } => self.known(Type::of(Kind::Unsigned)),
            ExprKind::Integer { value, .. } => State::OneOf(if *value < 0 { Kinds::SIGNED } else { Kinds::NUMERIC }),
            ExprKind::Float(_) => self.known(Type::of(Kind::Float)),
            ExprKind::Text(_) => self.known(Type::of(Kind::Symbol)),
            ExprKind::Nil => State::Record(None),
            ExprKind::Record => {
                operands.iter().try_for_each(|field| self.typed(field, State::OneOf(Kinds::ANY)))?;
                State::Record(Some(operands.iter().map(|field| field.id).collect()))
            }
            ExprKind::Branch(name) => {
                let (ty, tag) = declarations.type_names.branch(name)?;
                apply(self, format!("`${}`", name.text), types.fields(ty, tag), ty)?
            }
            ExprKind::Cast(name) => {
                let ty = declarations.type_names.get(name)?;
                apply(self, "`as`".into(), &[ty], ty)?
            }
            ExprKind::Functor(name) => {
                let signature = declarations.functor(name)?;
                apply(self, format!("`@{}`", name.text), &signature.parameters, signature.result)?
            }
            ExprKind::Intrinsic(intrinsic) => {
                if !intrinsic.arity.contains(&operands.len()) {
                    let wanted = match (*intrinsic.arity.start(), *intrinsic.arity.end()) {
                        (least, usize::MAX) => format!("at least {least}"),
                        (least, most) if least < most => format!("{least} or {most}"),
                        (only, _) => only.to_string(),
                    };
                    return Err(wrong_count(format!("`{}`", intrinsic.name), wanted));
                }
                for (index, operand) in operands.iter().enumerate() {
                    let is_like_first = index > 0 && intrinsic.result.is_none();
                    let wanted = match is_like_first {
                        true => State::SameAs(operands[0].id),
                        false => State::OneOf(intrinsic.operands[index]),
                    };
                    self.typed(operand, wanted)?;
                }
                intrinsic.result.map_or(State::SameAs(operands[0].id), |kind| self.known(Type::of(kind)))
            }
        })
    }

    /// Adds to `pending` the pairs of fields that must agree too.
    fn unify(&mut self, found: Slot, wanted: Slot, pending: &mut Vec<(Slot, Slot)>, span: Span) -> Checked<()> {
        let (found, wanted) = (self.typing.find(found), self.typing.find(wanted));
        if found == wanted {
            return Ok(());
        }
        let [a, b] = [found, wanted].map(|slot| self.typing.states[slot].clone());
        let both = match (&a, &b) {
            (State::OneOf(a), State::OneOf(b)) => a.and(*b).map(State::OneOf),
            (State::OneOf(kinds), known @ State::Known(ty)) | (known @ State::Known(ty), State::OneOf(kinds)) => {
                kinds.has(self.types.kind(*ty)).then(|| known.clone())
            }
            (State::OneOf(kinds), record) | (record, State::OneOf(kinds)) => {
                kinds.has(Kind::Term).then(|| record.clone())
            }
            (State::Known(one), State::Known(other)) => (one == other).then(|| a.clone()),
            (State::Known(ty), State::Record(fields)) | (State::Record(fields), State::Known(ty)) => {
                match self.types.shape(*ty) {
                    Shape::Record(declared) if fields.as_ref().is_none_or(|fields| fields.len() == declared.len()) => {
                        for (&field, &ty) in fields.iter().flatten().zip(declared) {
                            self.typing.states.push(self.known(ty));
                            pending.push((field, self.typing.states.len() - 1));
                        }
                        Some(State::Known(*ty))
                    }
                    _ => None,
                }
            }
            (State::Record(Some(one)), State::Record(Some(other))) => {
                pending.extend(one.iter().copied().zip(other.iter().copied()));
                (one.len() == other.len()).then(|| a.clone())
            }
            (State::Record(None), record) | (record, State::Record(None)) => Some(record.clone()),
            (State::SameAs(_), _) | (_, State::SameAs(_)) => unreachable!("both slots are representatives"),
        };
        let clash = || span.mistake(format!("type clash: expected {}, found {}", self.describe(&b), self.describe(&a)));
        // The earlier slot stays the representative, which keeps chains short.
        self.typing.states[found.min(wanted)] = both.ok_or_else(clash)?;
        self.typing.states[found.max(wanted)] = State::SameAs(found.min(wanted));
        Ok(())
    }

    fn describe(&self, state: &State) -> String {
        match state {
            State::Known(ty) => match self.types.shape(*ty) {
                Shape::Record(fields) => format!("`{}`, a record of {}", self.types.name(*ty), fields.len()),
                _ => format!("`{}`", self.types.name(*ty)),
            },
            State::OneOf(Kinds::NUMERIC) => "a number".into(),
            State::OneOf(Kinds::PRIMITIVE) => "a number or a symbol".into(),
            State::OneOf(kinds) => {
                let names = Kind::PRIMITIVE.iter().filter(|kind| kinds.has(kind.0)).map(|kind| format!("`{}`", kind.1));
                names.collect::<Vec<_>>().join(" or ")
            }
            State::Record(Some(fields)) => format!("a record of {}", fields.len()),
            State::Record(None) | State::SameAs(_) => "`nil`".into(),
        }
    }
}
