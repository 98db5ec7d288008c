//! A program of the calculus to terms. Where a test narrows a variable, the branch gets a new name for it.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Form, PARENT, Type, kinds};

use super::{Binder, Expression, Node, Operator, Tree};
use crate::Span;
use crate::fluid::builder::Builder;

pub(super) fn lower(tree: &Tree, builder: &mut Builder) {
    let names = tree.variables.iter().map(|variable| variable.name).collect();
    let mut lowerer = Lowerer { tree, builder, names, is_unsteady: vec![false; tree.variables.len()] };
    let root = lowerer.term(tree.root);
    builder.named("", root);
}

struct Lowerer<'a, 't> {
    tree: &'a Tree,
    builder: &'a mut Builder<'t>,
    /// By variable.
    names: Vec<Value>,
    /// A `fix` is run again at each use of its variable, so a test of that may say nothing about the next use.
    is_unsteady: Vec<bool>,
}

impl Lowerer<'_, '_> {
    fn term(&mut self, node: Node) -> Value {
        let (types, (expression, span)) = (self.builder.types, &self.tree.nodes[node]);
        let form = match *expression {
            Expression::Number(_) => Form::Known(types.base("Num")),
            Expression::Boolean(_) => Form::Known(types.base("Bool")),
            Expression::Text(text) => Form::Known(types.make(Type::Text(text))),
            Expression::Variable(binder) => {
                let term = self.builder.term(Form::Use(self.names[binder]), *span);
                self.builder.place(*span, term, term);
                return term;
            }
            Expression::Let(ref bindings, body) => {
                for &(binder, value) in bindings {
                    let outer = std::mem::replace(&mut self.builder.owner, self.names[binder]);
                    let value = self.term(value);
                    self.tree.variables[binder].ty.into_iter().for_each(|ty| self.builder.expects(value, ty));
                    self.bind(binder, Some(value));
                    self.builder.owner = outer;
                }
                return self.term(body);
            }
            Expression::Func(parameter, body) => {
                let [this, rest, result] = [Type::Others, Type::Bot, Type::Hole].map(|ty| types.make(ty));
                let written = types.make(Type::Function(this, types.row(&[self.bind(parameter, None)]), rest, result));
                Form::Lambda(self.names[parameter], written, self.term(body))
            }
            Expression::Fix(variable, body) => {
                self.is_unsteady[variable] = !self.is_steady(body);
                let (ty, body) = (self.bind(variable, None), self.term(body));
                self.builder.expects(body, ty);
                Form::Known(ty)
            }
            Expression::Abstract(variable, body) => Form::Abstract(variable, self.term(body)),
            Expression::Instantiate(function, ty) => Form::Instantiate(self.term(function), ty),
            Expression::If(test, then, otherwise) => self.conditional(test, then, otherwise),
            Expression::Matches(key, _) => {
                self.expect(key, types.make(Type::Str));
                Form::Known(types.base("Bool"))
            }
            Expression::Object(ref fields) => {
                let link = types.store().symbol(PARENT);
                let fields = Vec::from_iter(fields.iter().map(|&(key, value)| {
                    let field = Form::Field(link, types.make(Type::Text(key)), self.term(value));
                    self.builder.term(field, *span)
                }));
                let empty = Form::Known(types.object(link, Vec::new(), types.make(Type::Others)));
                self.builder.tree(&fields, Form::Merge, *span).map_or(empty, Form::Literal)
            }
            Expression::Operation(operator, ref operands) => return self.operation(operator, operands, *span),
        };
        self.builder.term(form, *span)
    }

    fn expect(&mut self, node: Node, ty: Value) -> Value {
        let term = self.term(node);
        self.builder.fits(term, ty);
        term
    }

    /// Gives a variable its written type, which is returned, or else that of its value.
    fn bind(&mut self, binder: Binder, value: Option<Value>) -> Value {
        let variable = &self.tree.variables[binder];
        let ty = variable.ty.unwrap_or(self.builder.types.make(Type::Top));
        let term = value.filter(|_| variable.ty.is_none()).unwrap_or_else(|| self.builder.known(ty, variable.span));
        self.builder.bind(variable.name, term);
        self.builder.place(variable.span, term, value.unwrap_or(term));
        ty
    }

    fn operation(&mut self, operator: Operator, operands: &[Node], span: Span) -> Value {
        let types = self.builder.types;
        let (link, string, number) = (types.store().symbol(PARENT), types.make(Type::Str), types.base("Num"));
        let mut operand = |index: usize| self.term(operands[index]);
        let form = match operator {
            Operator::Apply => Form::Apply(operand(0), operand(1)),
            Operator::Lookup => Form::Lookup(link, operand(0), operand(1)),
            Operator::Update => Form::Update(operand(0), operand(1), operand(2)),
            Operator::Delete => Form::Remove(operand(0), operand(1)),
            Operator::Ref => Form::Cell(operand(0)),
            Operator::Deref => Form::Content(operand(0)),
            Operator::Append => Form::Append(self.expect(operands[0], string), self.expect(operands[1], string)),
            Operator::Multiply => {
                operands.iter().for_each(|&operand| _ = self.expect(operand, number));
                Form::Known(number)
            }
            Operator::HasField => {
                self.expect(operands[0], types.object(link, Vec::new(), types.make(Type::Bot)));
                self.expect(operands[1], string);
                Form::Known(types.base("Bool"))
            }
            Operator::Assign => {
                let (cell, value) = (operand(0), operand(1));
                let content = self.builder.term(Form::Content(cell), self.tree.nodes[operands[0]].1);
                self.builder.stores(value, content);
                Form::Use(self.builder.named(":=", cell))
            }
        };
        self.builder.term(form, span)
    }

    fn conditional(&mut self, test: Node, then: Node, otherwise: Node) -> Form {
        let (types, (expression, span)) = (self.builder.types, &self.tree.nodes[test]);
        self.expect(test, types.base("Bool"));
        match *expression {
            Expression::Matches(key, pattern) if let Some(key) = self.variable(key) => {
                let [then, otherwise] =
                    [(then, pattern), (otherwise, types.make(Type::Not(pattern)))].map(|(branch, keys)| {
                        let tested = self.builder.term(Form::Use(self.names[key]), *span);
                        let narrowed = self.builder.term(Form::Keep(tested, kinds::ALL, keys), *span);
                        self.with(&[(key, narrowed)], branch)
                    });
                Form::If(then, otherwise)
            }
            Expression::Operation(Operator::HasField, ref operands) => {
                Form::If(self.guarded(operands[0], operands[1], then, *span), self.term(otherwise))
            }
            _ => Form::If(self.term(then), self.term(otherwise)),
        }
    }

    fn guarded(&mut self, object: Node, key: Node, branch: Node, span: Span) -> Value {
        let (variable, is_literal) = (self.variable(key), matches!(self.tree.nodes[key].0, Expression::Text(_)));
        let Some(object) = self.variable(object).filter(|_| variable.is_some() || is_literal) else {
            return self.term(branch);
        };
        let found = match variable {
            Some(key) => {
                let name =
                    self.builder.name(&format!("'{}", self.builder.types.spelling(self.tree.variables[key].name)));
                let tested = self.builder.term(Form::Use(self.names[key]), span);
                self.builder.term(Form::Witnessed(name, tested), span)
            }
            None => self.term(key),
        };
        let whole = self.builder.term(Form::Use(self.names[object]), span);
        let mut narrowed = vec![(object, self.builder.term(Form::Split(whole, found), span))];
        narrowed.extend(variable.map(|key| (key, found)));
        let term = self.with(&narrowed, branch);
        self.builder.term(Form::Forget(found, term), self.tree.nodes[branch].1)
    }

    fn with(&mut self, narrowed: &[(Binder, Value)], branch: Node) -> Value {
        let outer = Vec::from_iter(narrowed.iter().map(|&(binder, _)| (binder, self.names[binder])));
        narrowed.iter().for_each(|&(binder, term)| self.names[binder] = self.builder.named("if", term));
        let term = self.term(branch);
        outer.into_iter().for_each(|(binder, name)| self.names[binder] = name);
        term
    }

    fn variable(&self, node: Node) -> Option<Binder> {
        if let Expression::Variable(binder) = self.tree.nodes[node].0 {
            (!self.is_unsteady[binder]).then_some(binder)
        } else {
            None
        }
    }

    /// Whether it has the same keys each time that it is evaluated.
    fn is_steady(&self, node: Node) -> bool {
        match &self.tree.nodes[node].0 {
            Expression::Let(_, body) => matches!(self.tree.nodes[*body].0, Expression::Object(_)),
            other => matches!(other, Expression::Object(_) | Expression::Text(_)),
        }
    }
}
