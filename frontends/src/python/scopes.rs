//! Which variable each name means, and how each variable is used.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{
    Comprehension, ExceptHandler, Expr, ExprContext, Identifier, Parameters, Pattern, Stmt, StmtImportFrom,
};
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

use super::files::is_builtin;
use super::span;
use crate::Span;
use crate::script::Variable;

pub(super) const MODULE: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Module,
    Function,
    Class,
    Comprehension,
}

pub(super) struct Scope<'a> {
    pub form: Form,
    parent: usize,
    /// That of the function that it runs in. A class's body and a comprehension have none of their own.
    pub function: usize,
    pub names: FxHashMap<&'a str, usize>,
    /// Its variables, in the order of their first bindings.
    pub symbols: Vec<usize>,
    /// The names that are declared `global` (true) or `nonlocal`.
    outer: FxHashMap<&'a str, bool>,
    pub is_generator: bool,
}

/// What is known of a variable beside its uses.
pub(super) struct Binding {
    /// The end of the statement that first binds it.
    bound_at: u32,
    /// The dotted name that its first binding imports.
    pub imports: Option<String>,
    /// Whether that is a `def`, a `class` or an import.
    pub is_definition: bool,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    pub all: Vec<Scope<'a>>,
    by_span: FxHashMap<Span, usize>,
    pub bindings: Vec<Binding>,
    /// Whether the module may have names that it does not write out, by a star import or `globals()`.
    pub is_open: bool,
    /// Whether it imports by strings.
    pub imports_by_name: bool,
}

impl<'a> Scopes<'a> {
    /// Also gives the variables, and the offset of each write to one.
    pub fn of(body: &'a [Stmt]) -> (Self, Vec<Variable<'a>>, Vec<(u32, usize)>) {
        let mut finder = Finder { scopes: Scopes::default(), scope: MODULE, end: 0, reads: vec![], writes: vec![] };
        finder.inside(Form::Module, Span::default(), |finder| finder.visit_body(body));
        let Finder { mut scopes, reads, writes: mut found, .. } = finder;
        let (mut variables, mut writes) = (Vec::<Variable>::new(), Vec::new());
        // A `nonlocal` needs the variable that it names to be there.
        found.sort_by_key(|(at, _)| scopes.all[at.scope].outer.get(at.name) == Some(&false));
        for (Use { scope, name, offset }, binding) in found {
            let declared = scopes.all[scope].outer.get(name).copied();
            let home = match declared {
                Some(true) => MODULE,
                Some(false) => scopes.all[scopes.all[scope].parent].function,
                None => scope,
            };
            let outer = (declared == Some(false)).then(|| scopes.resolve(scope, name, offset)).flatten();
            let symbol = outer.or(scopes.all[home].names.get(name).copied()).unwrap_or_else(|| {
                variables.push(Variable { name, owner: scopes.all[home].function, ..Variable::default() });
                scopes.bindings.push(binding);
                scopes.all[home].names.insert(name, variables.len() - 1);
                scopes.all[home].symbols.push(variables.len() - 1);
                variables.len() - 1
            });
            let variable = &mut variables[symbol];
            variable.written_by_closure |= variable.owner != scopes.all[scope].function;
            variable.read_by_closure |= variable.written_by_closure;
            variable.writes += 1 + u32::from(variable.written_by_closure);
            writes.push((offset, symbol));
        }
        let mut first_writes = vec![u32::MAX; variables.len()];
        writes.iter().for_each(|&(offset, symbol)| first_writes[symbol] = first_writes[symbol].min(offset));
        for Use { scope, name, offset } in reads {
            let Some(symbol) = scopes.resolve(scope, name, offset) else {
                scopes.is_open |= matches!(name, "globals" | "exec" | "locals" | "vars");
                continue;
            };
            let variable = &mut variables[symbol];
            if variable.owner != scopes.all[scope].function {
                variable.read_by_closure = true;
            } else if offset < first_writes[symbol] && scopes.all[scope].form != Form::Comprehension {
                // It gets its value in an earlier turn of a loop.
                variable.writes += 1;
            }
        }
        (scopes, variables, writes)
    }

    pub fn at(&self, node: impl Ranged) -> usize {
        self.by_span[&span(node)]
    }

    /// The variable that a read of `name` at that offset means. `None` for a built-in, or a name that is not defined.
    pub fn resolve(&self, start: usize, name: &str, offset: u32) -> Option<usize> {
        let mut index = start;
        loop {
            let scope = &self.all[index];
            let is_visible = |symbol: &&usize| match scope.form {
                Form::Class => index == start && offset >= self.bindings[**symbol].bound_at,
                Form::Module => index != start || offset >= self.bindings[**symbol].bound_at || !is_builtin(name),
                _ => true,
            };
            match scope.names.get(name).filter(is_visible) {
                Some(&symbol) => return Some(symbol),
                None if index == MODULE => return None,
                None => index = if scope.outer.get(name) == Some(&true) { MODULE } else { scope.parent },
            }
        }
    }

    /// The variable that a write of `name` in that scope means.
    pub fn target(&self, scope: usize, name: &str) -> Option<usize> {
        self.resolve(scope, name, u32::MAX)
    }
}

struct Use<'a> {
    scope: usize,
    name: &'a str,
    offset: u32,
}

struct Finder<'a> {
    scopes: Scopes<'a>,
    scope: usize,
    /// From where on a name that is bound here has its value.
    end: u32,
    reads: Vec<Use<'a>>,
    writes: Vec<(Use<'a>, Binding)>,
}

impl<'a> Finder<'a> {
    fn inside(&mut self, form: Form, at: Span, visit: impl FnOnce(&mut Self)) {
        let (parent, index) = (self.scope, self.scopes.all.len());
        let function =
            if matches!(form, Form::Module | Form::Function) { index } else { self.scopes.all[parent].function };
        let (names, symbols, outer) = Default::default();
        self.scopes.all.push(Scope { form, parent, function, names, symbols, outer, is_generator: false });
        self.scopes.by_span.insert(at, index);
        self.scope = index;
        visit(self);
        self.scope = parent;
    }

    fn bind_in(&mut self, scope: usize, name: &'a str, at: Span, binding: Binding) {
        self.writes.push((Use { scope, name, offset: at.start }, binding));
    }

    fn bind(&mut self, name: &'a str, at: Span) {
        self.bind_in(self.scope, name, at, Binding { bound_at: self.end, imports: None, is_definition: false });
    }

    fn define(&mut self, name: &'a str, at: Span, bound_at: u32, imports: Option<String>) {
        self.bind_in(self.scope, name, at, Binding { bound_at, imports, is_definition: true });
    }

    fn bind_all(&mut self, names: impl IntoIterator<Item = &'a Identifier>) {
        names.into_iter().for_each(|name| self.bind(name, span(name)));
    }

    fn function(&mut self, at: Span, parameters: Option<&'a Parameters>, body: impl FnOnce(&mut Self)) {
        let all = || parameters.into_iter().flat_map(Parameters::iter);
        all().filter_map(|it| it.default()).for_each(|default| self.visit_expr(default));
        self.inside(Form::Function, at, |this| {
            this.bind_all(all().map(|it| it.name()));
            body(this);
        });
    }

    fn comprehension(&mut self, at: Span, clauses: &'a [Comprehension], results: [Option<&'a Expr>; 2]) {
        clauses.first().into_iter().for_each(|first| self.visit_expr(&first.iter));
        self.inside(Form::Comprehension, at, |this| {
            for (index, clause) in clauses.iter().enumerate() {
                let parts = Some(&clause.iter).filter(|_| index > 0).into_iter().chain([&clause.target]);
                parts.chain(&clause.ifs).for_each(|part| this.visit_expr(part));
            }
            results.into_iter().flatten().for_each(|result| this.visit_expr(result));
        });
    }

    fn import_from(&mut self, import: &'a StmtImportFrom) {
        let module = ".".repeat(import.level as usize) + import.module.as_deref().unwrap_or_default();
        for alias in &import.names {
            let name = alias.asname.as_ref().unwrap_or(&alias.name);
            self.scopes.imports_by_name |= alias.name.as_str() == "import_module";
            match name.as_str() {
                "*" => self.scopes.is_open = true,
                _ => self.define(name, span(name), self.end, Some(format!("{module}.{}", alias.name))),
            }
        }
    }
}

impl<'a> Visitor<'a> for Finder<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let (at, is_simple) = (span(statement), matches!(statement, Stmt::Assign(_) | Stmt::AnnAssign(_)));
        self.end = if is_simple { at.end } else { at.start };
        match statement {
            Stmt::FunctionDef(it) => {
                it.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
                self.function(at, Some(&it.parameters), |this| {
                    this.bind_all(it.type_params.iter().flat_map(|it| it.iter()).map(|it| it.name()));
                    this.visit_body(&it.body)
                });
                self.define(&it.name, span(&it.name), at.end, None);
            }
            Stmt::ClassDef(it) => {
                it.decorator_list.iter().for_each(|decorator| self.visit_decorator(decorator));
                self.bind_all(it.type_params.iter().flat_map(|it| it.iter()).map(|it| it.name()));
                it.arguments.iter().for_each(|arguments| self.visit_arguments(arguments));
                self.inside(Form::Class, at, |this| this.visit_body(&it.body));
                self.define(&it.name, span(&it.name), at.end, None);
            }
            Stmt::Import(import) => {
                for alias in &import.names {
                    let top = alias.name.as_str().split('.').next().unwrap_or_default();
                    let (name, module) = alias.asname.as_ref().map_or((top, top), |name| (name, &alias.name));
                    self.define(name, span(alias), self.end, Some(module.to_owned()));
                }
            }
            Stmt::ImportFrom(import) => self.import_from(import),
            Stmt::Global(it) if self.scope != MODULE => {
                self.scopes.all[self.scope].outer.extend(it.names.iter().map(|name| (name.as_str(), true)))
            }
            Stmt::Nonlocal(it) => {
                self.scopes.all[self.scope].outer.extend(it.names.iter().map(|name| (name.as_str(), false)))
            }
            Stmt::AugAssign(it) => {
                if let Expr::Name(name) = &*it.target {
                    self.reads.push(Use { scope: self.scope, name: &name.id, offset: at.start });
                }
                visitor::walk_stmt(self, statement);
            }
            // In a class, `size: int` alone hides nothing that the class inherits.
            Stmt::AnnAssign(it) if it.value.is_none() && self.scopes.all[self.scope].form == Form::Class => {}
            Stmt::TypeAlias(it) => self.visit_expr(&it.name),
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn visit_annotation(&mut self, _: &'a Expr) {}

    fn visit_expr(&mut self, expression: &'a Expr) {
        let at = span(expression);
        match expression {
            Expr::Name(name) if name.ctx == ExprContext::Store => self.bind(&name.id, at),
            Expr::Name(name) => {
                self.scopes.imports_by_name |= name.id == "__import__";
                self.reads.push(Use { scope: self.scope, name: &name.id, offset: at.start })
            }
            Expr::Named(it) if let Expr::Name(name) = &*it.target => {
                self.visit_expr(&it.value);
                let mut scope = self.scope;
                while self.scopes.all[scope].form == Form::Comprehension {
                    scope = self.scopes.all[scope].parent;
                }
                self.bind_in(scope, &name.id, at, Binding { bound_at: at.end, imports: None, is_definition: false });
            }
            Expr::Lambda(it) => self.function(at, it.parameters.as_deref(), |this| this.visit_expr(&it.body)),
            Expr::ListComp(it) => self.comprehension(at, &it.generators, [Some(&it.elt), None]),
            Expr::SetComp(it) => self.comprehension(at, &it.generators, [Some(&it.elt), None]),
            Expr::Generator(it) => self.comprehension(at, &it.generators, [Some(&it.elt), None]),
            Expr::DictComp(it) => self.comprehension(at, &it.generators, [it.key.as_deref(), Some(&it.value)]),
            _ => {
                let function = self.scopes.all[self.scope].function;
                self.scopes.all[function].is_generator |= matches!(expression, Expr::Yield(_) | Expr::YieldFrom(_));
                self.scopes.imports_by_name |=
                    matches!(expression, Expr::Attribute(it) if it.attr.as_str() == "import_module");
                visitor::walk_expr(self, expression)
            }
        }
    }

    fn visit_except_handler(&mut self, handler: &'a ExceptHandler) {
        let ExceptHandler::ExceptHandler(it) = handler;
        self.bind_all(&it.name);
        visitor::walk_except_handler(self, handler);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        self.bind_all(match pattern {
            Pattern::MatchAs(it) => it.name.as_ref(),
            Pattern::MatchStar(it) => it.name.as_ref(),
            Pattern::MatchMapping(it) => it.rest.as_ref(),
            _ => None,
        });
        visitor::walk_pattern(self, pattern);
    }
}
