//! Holds variables to their declared subtypes, once all root types agree.
//!
//! A variable's values are in all the types of the columns that they come from, its *sources*. Those must have
//! something in common, and that must fit each *sink*: a column of a head, or a functor's parameter.

use super::declarations::Declarations;
use super::inference::Typing;
use super::scopes::Clause;
use crate::error::{Checked, Span};
use crate::program::{Comparison, RECORD_TAG, Type, Types, Variable};
use crate::syntax::ast::{Atom, Expr, ExprKind, Literal};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Source,
    Sink,
    /// A negated atom or a test says nothing of a value's type.
    Neither,
}

/// A variable, or an expression with a declared type.
#[derive(Clone, Copy)]
enum Subject {
    Variable(Variable),
    Typed(Type),
}

struct Uses<'a> {
    declarations: &'a Declarations,
    typing: &'a Typing,
    uses: Vec<(Subject, Role, Type, Span)>,
    /// For each variable, one that stands for all that are equal to it.
    classes: Vec<Variable>,
}

pub(super) fn check(clause: &Clause, typing: &Typing, declarations: &Declarations) -> Checked<()> {
    let mut found = Uses { declarations, typing, uses: Vec::new(), classes: (0..clause.variables.len()).collect() };
    found.body(&clause.body)?;
    clause.heads.iter().try_for_each(|head| found.atom(head, Role::Sink))?;

    let types = &declarations.program.types;
    let mut sources: Vec<Option<Vec<Type>>> = vec![None; found.classes.len()];
    found.uses.sort_by_key(|found| found.1 != Role::Source);
    for &(subject, role, ty, span) in &found.uses {
        let mut declared;
        let known = match subject {
            Subject::Variable(variable) => &mut sources[found.classes[variable]],
            Subject::Typed(own) => {
                declared = Some(types.members(own));
                &mut declared
            }
        };
        let clash = |members: &[Type], cause: &str| {
            let have = members.iter().map(|&member| types.name(member)).collect::<Vec<_>>().join(" | ");
            span.mistake(format!("type clash: `{have}` is used as `{}`{cause}", types.name(ty)))
        };
        match (role, &*known) {
            (Role::Source, None) => *known = Some(types.members(ty)),
            (Role::Source, Some(members)) => {
                let common = meet(members, ty, types);
                *known = Some(if common.is_empty() { Err(clash(members, "")) } else { Ok(common) }?);
            }
            (Role::Sink, Some(members)) if !members.iter().all(|&member| types.is_subtype(member, ty)) => {
                let is_wider = !meet(members, ty, types).is_empty();
                return Err(clash(
                    members,
                    if is_wider { ", which is narrower; `as` can say that it fits" } else { "" },
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

fn meet(members: &[Type], other: Type, types: &Types) -> Vec<Type> {
    let mut common: Vec<_> = members.iter().copied().filter(|&member| types.is_subtype(member, other)).collect();
    if common.len() < members.len() {
        let is_narrower = |&inner: &Type| members.iter().any(|&outer| outer != inner && types.is_subtype(inner, outer));
        common.extend(types.members(other).into_iter().filter(is_narrower));
    }
    common
}

impl Uses<'_> {
    fn body(&mut self, body: &[Literal]) -> Checked<()> {
        for literal in body {
            match literal {
                Literal::Atom { atom, negated } => {
                    self.atom(atom, if *negated { Role::Neither } else { Role::Source })?
                }
                Literal::Compare(comparison, left, right) => {
                    let equates = *comparison == Comparison::Equal;
                    let role = if equates { Role::Source } else { Role::Neither };
                    match (self.expression(left, role)?, self.expression(right, role)?) {
                        (Some(Subject::Variable(a)), Some(Subject::Variable(b))) if equates || self.is_tuned() => {
                            let (from, to) = (self.classes[a], self.classes[b]);
                            self.classes.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
                        }
                        (Some(subject), Some(Subject::Typed(ty))) | (Some(Subject::Typed(ty)), Some(subject)) => {
                            self.add(subject, role, ty, left.span.to(right.span));
                        }
                        _ => {}
                    }
                }
                Literal::Aggregate(aggregate) => {
                    self.body(&aggregate.body)?;
                    aggregate.value.iter().try_for_each(|value| self.expression(value, Role::Neither).map(drop))?;
                }
            }
        }
        Ok(())
    }

    fn atom(&mut self, atom: &Atom, role: Role) -> Checked<()> {
        let types = self.declarations.attributes(atom)?.iter().map(|attribute| attribute.ty);
        self.arguments(&atom.arguments, types, role)
    }

    fn arguments(&mut self, arguments: &[Expr], types: impl Iterator<Item = Type>, role: Role) -> Checked<()> {
        for (argument, ty) in arguments.iter().zip(types) {
            self.expression(argument, role)?.into_iter().for_each(|subject| self.add(subject, role, ty, argument.span));
        }
        Ok(())
    }

    /// What a literal or an intrinsic gives fits any subtype.
    fn expression(&mut self, expression: &Expr, role: Role) -> Checked<Option<Subject>> {
        let Declarations { program, type_names, .. } = self.declarations;
        // As in Soufflé, a term's field narrows what is put into it.
        let role = if role == Role::Sink { Role::Source } else { role };
        let (parameters, role, subject) = match (&expression.kind, self.typing.type_of(expression)) {
            (ExprKind::Variable(variable), _) => return Ok(Some(Subject::Variable(*variable))),
            (ExprKind::Record, Some(ty)) => (program.types.fields(ty, RECORD_TAG), role, None),
            (ExprKind::Branch(name), Some(ty)) => (program.types.fields(ty, type_names.branch(name)?.1), role, None),
            (ExprKind::Cast(name), _) => (&[][..], role, Some(Subject::Typed(type_names.get(name)?))),
            (ExprKind::Functor(name), _) => {
                let signature = self.declarations.functor(name)?;
                (&signature.parameters[..], Role::Sink, Some(Subject::Typed(signature.result)))
            }
            _ => (&[][..], Role::Neither, None),
        };
        self.arguments(&expression.operands, parameters.iter().copied(), role)?;
        expression.operands[parameters.len()..].iter().try_for_each(|other| self.expression(other, role).map(drop))?;
        Ok(subject)
    }

    fn is_tuned(&self) -> bool {
        self.declarations.program.is_tuned
    }

    fn add(&mut self, subject: Subject, role: Role, ty: Type, span: Span) {
        self.uses.push((subject, if self.is_tuned() { Role::Source } else { role }, ty, span));
    }
}
