//! Where a function's type comes from: a comment for the whole, comments on the parts, or the context.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, MemberKind, Type};
use oxc_ast::ast::*;
use oxc_span::GetSpan;

use super::Lowerer;
use super::fields::{Making, initialiser};
use super::functions::{Code, Receiver, Statements};
use crate::ProblemKind;
use crate::annotated::member_name;
use crate::fluid::written::{Shape, Written};

fn is_signature(written: &Written) -> bool {
    match &written.shape {
        Shape::Infix("&", parts) => parts.iter().all(is_signature),
        shape => matches!(shape, Shape::Function(..) | Shape::Forall(..) | Shape::Prefix("new", _)),
    }
}

impl<'a> Lowerer<'a> {
    /// Takes the comment that gives the type of the whole function, and those on its parameters.
    pub(super) fn annotations_of(
        &mut self,
        code: Code<'a>,
        written: Option<Written<'a>>,
    ) -> (Option<Written<'a>>, Vec<Option<Written<'a>>>) {
        let parameters = code.parameters();
        let ends = parameters
            .items
            .iter()
            .map(|it| it.pattern.span().end)
            .chain(parameters.rest.as_ref().map(|it| it.span.end));
        let inline = Vec::from_iter(ends.map(|end| self.annotations.after(end)));
        let written = written.or_else(|| self.annotations.type_before(code.span().start));
        // After the parameters, a function's type is that of the whole, unless they have types of their own.
        let is_free = inline.iter().all(Option::is_none);
        (written.or_else(|| self.annotations.after_if(parameters.span.end, |it| is_free && is_signature(it))), inline)
    }

    /// `result` is its result's type, whatever is written.
    pub(super) fn function_with(
        &mut self,
        code: Code<'a>,
        written: Option<Written<'a>>,
        this: Receiver,
        result: Option<Value>,
        statements: Statements<'a, '_>,
    ) -> Value {
        let parts = self.annotations_of(code, written);
        self.annotated_function(code, parts, this, result, statements)
    }

    pub(super) fn annotated_function(
        &mut self,
        code: Code<'a>,
        (written, inline): (Option<Written<'a>>, Vec<Option<Written<'a>>>),
        this: Receiver,
        result: Option<Value>,
        statements: Statements<'a, '_>,
    ) -> Value {
        let (span, types) = (code.span(), self.types);
        if matches!(code, Code::Function(function) if function.generator && function.r#async) {
            return self.unchecked("an async generator", span);
        }
        let (outer, after) = (
            (self.builder.owner, self.scope.lexical.len(), self.flow.clone()),
            self.annotations.after(code.head().end),
        );
        let signatures = match &written {
            Some(Written { shape: Shape::Infix("&", parts), .. }) if parts.iter().all(is_signature) => {
                parts.iter().map(Some).collect()
            }
            _ => vec![written.as_ref()],
        };
        let (annotations, mut all) = (self.annotations.within(span), Vec::new());
        for (index, written) in signatures.iter().enumerate() {
            self.builder.owner = self.survey.owners.get(&span.start).copied().unwrap_or(outer.0);
            if index > 0 {
                self.annotations.restore(&annotations);
                self.rename_within(Span::new(code.parameters().span.start, span.end));
            }
            let signature = written.map(|written| self.signature(written, code.parameters().items.len()));
            let result = result.or_else(|| after.as_ref().map(|written| self.resolve(written)));
            let mut term =
                self.lambda(code, &inline, signature.map(|it| it.1), (this, result, signatures.len() > 1), statements);
            self.builder.expectations.extend(written.or(after.as_ref()).map(|written| (term, written.span)));
            if let Some((whole, inside)) = signature {
                self.builder.expects(term, inside);
                term = self.written_function(code, whole, inside);
            }
            all.push(term);
            self.scope.lexical.truncate(outer.1);
            self.flow = outer.2.clone();
        }
        let known =
            |&term: &Value| if let Form::Known(ty) = self.builder.form(term) { ty } else { types.make(Type::Any) };
        let both =
            all.iter().map(known).reduce(|one, other| types.make(Type::Both(one, other))).filter(|_| all.len() > 1);
        let term = both.map_or(all[0], |both| self.builder.known(both, span));
        self.builder.owner = outer.0;
        if let Code::Function(Function { id: Some(id), .. }) = code {
            self.declare(id, term, true);
        }
        term
    }

    /// Gives new names to the variables of some code that is lowered again.
    fn rename_within(&mut self, span: Span) {
        let mut inner = Vec::from_iter(
            self.survey.names.keys().copied().filter(|&it| span.contains_inclusive(self.scoping.symbol_span(it))),
        );
        inner.sort();
        for symbol in inner {
            self.survey.names.insert(symbol, self.builder.name(self.scoping.symbol_name(symbol)));
        }
    }

    fn written_function(&mut self, code: Code<'a>, whole: Value, inside: Value) -> Value {
        let (types, parameters) = (self.types, code.parameters());
        let lists_all = matches!(types.get(inside), Type::Function(_, listed, ..) if types.items(listed).len() >= parameters.items.len());
        let whole = if lists_all && parameters.rest.is_none() { types.ignoring_others(whole) } else { whole };
        if let (Type::Constructor(_), Type::Function(instance, ..)) = (types.get(whole), types.get(inside)) {
            self.constructor_function(code, instance);
        }
        self.builder.known(whole, code.span())
    }

    /// The type, and what the code must have, where the type's variables are in scope. They are left so.
    fn signature(&mut self, written: &Written<'a>, parameters: usize) -> (Value, Value) {
        let types = self.types;
        match &written.shape {
            Shape::Forall(name, bound, body) => {
                let bound = bound.as_ref().map_or(types.make(Type::Top), |bound| self.resolve(bound));
                let variable = self.scope.push(name, bound, &mut self.builder);
                let (whole, inside) = self.signature(body, parameters);
                (types.make(Type::Forall(bound, types.close(whole, &[variable]))), inside)
            }
            Shape::Prefix("new", signature) => {
                let (whole, inside) = self.signature(signature, parameters);
                let Type::Function(_, taken, rest, instance) = types.get(inside) else { return (whole, inside) };
                // Any object that it returns takes the instance's place.
                let result = types.union([instance, types.base("Undefined")]);
                (types.make(Type::Constructor(whole)), types.make(Type::Function(instance, taken, rest, result)))
            }
            // The calculus writes `A -> B -> C` for a function of two parameters.
            _ => {
                let (ty, mut taken) = (self.resolve(written), Vec::new());
                let mut result = ty;
                while let Type::Function(_, row, _, next) = types.get(result)
                    && let (&[only], true) = (types.items(row), taken.len() < parameters)
                {
                    taken.push(only);
                    result = next;
                }
                let ty = if parameters > 1 && taken.len() == parameters { types.function(&taken, result) } else { ty };
                (ty, ty)
            }
        }
    }

    /// What it sets on `this`, and what the file sets on its prototype, must be all that an instance needs.
    fn constructor_function(&mut self, code: Code<'a>, instance: Value) {
        let (types, any) = (self.types, self.types.make(Type::Any));
        let (Code::Function(function), None) = (code, code.wrapper()) else {
            self.unchecked("a constructor that is no plain function", code.head());
            return;
        };
        let own = code
            .statements()
            .iter()
            .filter_map(|it| initialiser(it).and_then(|(member, _)| Some((member_name(member)?, member.span()))));
        let own = Vec::from_iter(own);
        let methods =
            function.id.as_ref().and_then(|id| self.survey.methods.get(&id.symbol_id())).into_iter().flatten();
        let method = types.member(MemberKind::Method, any, any);
        let entries = methods.map(|&name| (name, ("^", method))).chain(own.iter().map(|field| (field.0, ("!", any))));
        let entries = std::collections::BTreeMap::from_iter(entries).into_iter();
        let entries = entries.map(|(name, (presence, ty))| Entry::new(types, types.text(name), presence, ty)).collect();
        let made = self.simple(Type::Fresh(types.exact(entries, self.prototype)), code.head());
        self.builder.fits(made, instance);

        let mut making = Making::new(own, None);
        code.statements().iter().all(|statement| making.run(statement));
        for (span, name) in making.early {
            self.report(ProblemKind::Uninitialized, span, format!("`this.{name}` may be read here before it is set"));
        }
    }
}
