//! What throws whatever the types are, and what neither dialect can follow.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolFlags};

use oxc_span::GetSpan;

use super::{constructor_of, super_call, symbol_of};
use crate::{Problem, ProblemKind};

pub(crate) fn restrictions(tree: &Program, scoping: &Scoping) -> Vec<Problem> {
    let mut walker = Walker {
        scoping,
        problems: Vec::new(),
        place: Place::Elsewhere,
        is_in_constructor: false,
        super_calls: Vec::new(),
    };
    walker.visit_program(tree);
    walker.problems
}

#[derive(Clone, Copy)]
enum Place {
    Elsewhere,
    /// In the constructor of a subclass, whose `super(…)` ends at this offset.
    Derived(u32),
}

struct Walker<'w> {
    scoping: &'w Scoping,
    problems: Vec<Problem>,
    place: Place,
    is_in_constructor: bool,
    /// Where the calls of `super` that are statements of their constructors start.
    super_calls: Vec<(u32, Span)>,
}

impl Walker<'_> {
    fn refuse(&mut self, span: Span, what: &str) {
        self.problems.push(Problem::new(ProblemKind::Unchecked, span, format!("{what} cannot be checked")));
    }

    fn require_this(&mut self, span: Span) {
        if matches!(self.place, Place::Derived(ready) if span.start < ready) {
            self.problems.push(Problem::new(
                ProblemKind::Uninitialized,
                span,
                "`this` is used before `super(…)` has run",
            ));
        }
    }
}

impl<'a> Visit<'a> for Walker<'_> {
    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        let Some(symbol) = symbol_of(name, self.scoping) else { return };
        let fixed =
            SymbolFlags::ConstVariable | SymbolFlags::Import | SymbolFlags::Class | SymbolFlags::FunctionExpression;
        if self.scoping.get_reference(name.reference_id()).is_write()
            && self.scoping.symbol_flags(symbol).intersects(fixed)
        {
            let message = format!("`{}` is a constant, so it cannot be assigned", name.name);
            self.problems.push(Problem::new(ProblemKind::Constant, name.span, message));
        }
    }

    fn visit_binding_identifier(&mut self, id: &BindingIdentifier<'a>) {
        let (symbol, scoping) = (id.symbol_id(), self.scoping);
        // Hoisting makes the last function count from the start.
        let all = scoping.symbol_redeclarations(symbol);
        if all.first().is_some_and(|first| first.span == id.span) && all.iter().any(|it| it.flags.is_function()) {
            self.refuse(id.span, "a function whose name is declared twice");
        }
        if id.name == "undefined" {
            self.refuse(id.span, "a variable that is named `undefined`");
        }
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        if let Some(constructor) = constructor_of(class).filter(|_| class.heritage.is_some()) {
            match constructor.value.body.iter().flat_map(|body| &body.statements).find_map(super_call) {
                Some(call) => self.super_calls.push((constructor.value.span.start, call.span)),
                None => {
                    self.refuse(constructor.key.span(), "a constructor without `super(…)` among its own statements")
                }
            }
        }
        let place = std::mem::replace(&mut self.place, Place::Elsewhere);
        walk::walk_class(self, class);
        self.place = place;
    }

    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        let call = self.super_calls.iter().find(|call| call.0 == function.span.start);
        let outer = (self.place, self.is_in_constructor);
        (self.place, self.is_in_constructor) =
            (call.map_or(Place::Elsewhere, |call| Place::Derived(call.1.end)), flags.is_constructor());
        walk::walk_function(self, function, flags);
        (self.place, self.is_in_constructor) = outer;
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        let outer = std::mem::take(&mut self.is_in_constructor);
        walk::walk_arrow_function_expression(self, arrow);
        self.is_in_constructor = outer;
    }

    fn visit_return_statement(&mut self, statement: &ReturnStatement<'a>) {
        match &statement.argument {
            _ if !self.is_in_constructor => {}
            None | Some(Expression::ThisExpression(_)) => self.require_this(statement.span),
            Some(_) => self.refuse(statement.span, "a constructor that returns another value than `this`"),
        }
        walk::walk_return_statement(self, statement);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        if !call.callee.is_super() {
            return walk::walk_call_expression(self, call);
        }
        if self.super_calls.iter().all(|known| known.1 != call.span) {
            self.refuse(call.span, "this second or nested `super(…)`");
        }
        call.arguments.iter().for_each(|argument| self.visit_argument(argument));
    }

    fn visit_this_expression(&mut self, this: &ThisExpression) {
        self.require_this(this.span);
    }

    fn visit_super(&mut self, word: &Super) {
        self.require_this(word.span);
    }
}
