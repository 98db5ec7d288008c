//! What must be known of the whole file before its terms are made: names, and what is ever changed.

use isopath_engine::Value;
use isopath_vocabulary::fluid::Types;
use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolId};
use oxc_span::GetSpan;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fields::initialiser;
use super::functions::Code;
use crate::annotated::{counters, global_method, is_global, member_assignment, member_name, symbol_of};
use crate::fluid::builder::Builder;

/// Among the members that are written, these stand for any key, and for a `delete`.
pub(super) const ANY_KEY: &str = "[any]";
pub(super) const DELETION: &str = "[delete]";

#[derive(Default)]
pub(super) struct Survey<'a> {
    pub names: FxHashMap<SymbolId, Value>,
    /// What owns the terms of the function that starts at an offset.
    pub owners: FxHashMap<u32, Value>,
    /// Where each variable is assigned.
    pub assignments: FxHashMap<SymbolId, Vec<u32>>,
    /// The variables that a call may assign: an inner function does, or a generator that the call may resume.
    pub volatile: FxHashSet<SymbolId>,
    pub parameters: FxHashSet<SymbolId>,
    /// The variables that may be read before they have a value.
    pub unset: FxHashSet<SymbolId>,
    /// The members that are written, other than where constructors make them.
    pub written: FxHashSet<&'a str>,
    /// The members that have a getter or a setter, and whether one of those may change anything.
    pub accessors: FxHashSet<&'a str>,
    pub has_busy_accessor: bool,
    /// The names of the members of all literals and classes.
    pub members: FxHashSet<&'a str>,
    /// Where an `await` or a `yield` is.
    pub pauses: Vec<u32>,
    /// The first value of each variable that is declared with one, and each declared function.
    pub values: FxHashMap<SymbolId, &'a Expression<'a>>,
    pub functions: FxHashMap<SymbolId, Code<'a>>,
    pub counters: FxHashSet<SymbolId>,
    /// The variables that have elements added to them.
    pub filled: FxHashSet<SymbolId>,
    /// The names that statements assign as `F.prototype.name`, by `F`.
    pub methods: FxHashMap<SymbolId, Vec<&'a str>>,
    /// The names that top-level statements add to `Object.prototype`, each with the name of its type.
    pub extensions: Vec<(&'a str, Value)>,
    pub classes: Vec<&'a str>,
    /// Those that the file declares with `var` in a comment.
    pub globals: FxHashMap<&'a str, Value>,
    pub oddity: Option<Span>,
}

impl<'a> Survey<'a> {
    pub fn of(tree: &'a Program<'a>, scoping: &Scoping, builder: &mut Builder) -> Self {
        let mut survey = Survey { counters: counters(tree, scoping), ..Survey::default() };
        for name in tree.body.iter().filter_map(|statement| extension(statement, scoping)) {
            survey.extensions.push((name.0, builder.name(name.0)));
        }
        let mut walker = Walker { survey, scoping, builder, function: (tree.span, false), made: Vec::new(), label: "" };
        walker.visit_program(tree);
        walker.survey
    }

    /// What a variable always holds.
    pub fn constant(&self, symbol: SymbolId) -> Option<&'a Expression<'a>> {
        self.values
            .get(&symbol)
            .copied()
            .filter(|_| !self.assignments.contains_key(&symbol) && !self.unset.contains(&symbol))
    }

    pub fn hazards(&self, types: &Types) -> Vec<Value> {
        let written = self.written.iter().map(|name| hazard(types, "written", name));
        written.chain(self.accessors.iter().map(|name| hazard(types, "accessor", name))).collect()
    }
}

pub(super) fn hazard(types: &Types, kind: &str, name: &str) -> Value {
    types.text(&format!("{kind} {name}"))
}

/// The `F` of `F.prototype`.
pub(super) fn prototype_owner<'e, 'a>(object: &'e Expression<'a>) -> Option<&'e IdentifierReference<'a>> {
    let Expression::StaticMemberExpression(member) = object else { return None };
    member.object.get_identifier_reference().filter(|_| member.property.name == "prototype")
}

/// The name and the value in a statement `Object.prototype.name = value`.
pub(super) fn extension<'s, 'a>(
    statement: &'s Statement<'a>,
    scoping: &Scoping,
) -> Option<(&'a str, &'s Expression<'a>)> {
    let (member, value) = member_assignment(statement)?;
    prototype_owner(member.object()).filter(|owner| owner.name == "Object" && symbol_of(owner, scoping).is_none())?;
    Some((member_name(member)?, value))
}

/// Whether some code calls or changes anything.
#[derive(Default)]
struct Effects(bool);

impl<'a> Visit<'a> for Effects {
    fn enter_node(&mut self, kind: oxc_ast::AstKind<'a>) {
        use oxc_ast::AstKind::*;
        self.0 |= matches!(
            kind,
            CallExpression(_) | NewExpression(_) | AssignmentExpression(_) | UpdateExpression(_) | ForOfStatement(_)
        ) || matches!(kind, SpreadElement(_) | TaggedTemplateExpression(_) | ArrayPattern(_))
            || matches!(kind, UnaryExpression(it) if it.operator == UnaryOperator::Delete);
    }
}

struct Walker<'a, 'w, 't> {
    survey: Survey<'a>,
    scoping: &'w Scoping,
    builder: &'w mut Builder<'t>,
    /// The innermost function, and whether it is a generator.
    function: (Span, bool),
    /// The targets with which constructors make their fields.
    made: Vec<Span>,
    /// The last name that was declared, which is likely that of the next function.
    label: &'a str,
}

impl<'a> Walker<'a, '_, '_> {
    fn within(&mut self, function: (Span, bool), walk: impl FnOnce(&mut Self)) {
        let owner = self.builder.name(&format!("{}()", self.label));
        self.survey.owners.insert(function.0.start, owner);
        let outer = (std::mem::replace(&mut self.builder.owner, owner), self.function, self.label);
        self.function = function;
        walk(self);
        (self.builder.owner, self.function, self.label) = outer;
    }

    fn note_oddity(&mut self, span: Span) {
        self.survey.oddity.get_or_insert(span);
    }

    fn note_accessor(&mut self, key: &PropertyKey<'a>, visit: impl FnOnce(&mut Effects)) {
        let mut effects = Effects::default();
        visit(&mut effects);
        self.survey.has_busy_accessor |= effects.0;
        self.survey.accessors.extend(key_name(key));
    }

    fn note_filled(&mut self, collection: &Expression) {
        self.survey.filled.extend(collection.get_identifier_reference().and_then(|name| symbol_of(name, self.scoping)));
    }
}

fn key_name<'a>(key: &PropertyKey<'a>) -> Option<&'a str> {
    match key {
        PropertyKey::StaticIdentifier(name) => Some(name.name.as_str()),
        PropertyKey::PrivateIdentifier(name) => Some(name.name.as_str()),
        PropertyKey::StringLiteral(name) => Some(name.value.as_str()),
        _ => None,
    }
}

impl<'a> Visit<'a> for Walker<'a, '_, '_> {
    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        let function = self.alloc(function);
        function.id.iter().for_each(|id| self.visit_binding_identifier(id));
        self.survey.functions.extend(function.id.as_ref().map(|id| (id.symbol_id(), Code::Function(function))));
        let statements = Code::Function(function).statements().iter().filter(|_| flags.is_constructor());
        self.made.extend(statements.filter_map(|statement| Some(initialiser(statement)?.0.span())));
        self.within((function.span, function.generator), |this| walk::walk_function(this, function, flags));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        self.within((arrow.span, false), |this| walk::walk_arrow_function_expression(this, arrow));
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        self.survey.classes.extend(class.id.as_ref().map(|id| id.name.as_str()));
        class.id.iter().for_each(|id| self.visit_binding_identifier(id));
        self.within((class.span, false), |this| walk::walk_class(this, class));
    }

    fn visit_method_definition(&mut self, method: &MethodDefinition<'a>) {
        if method.kind.is_accessor() {
            self.note_accessor(&method.key, |effects| effects.visit_method_definition(method));
        }
        walk::walk_method_definition(self, method);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if property.kind != PropertyKind::Init {
            self.note_accessor(&property.key, |effects| effects.visit_object_property(property));
        }
        if property.key.is_specific_static_name("__proto__")
            && !matches!(property.value, Expression::ObjectExpression(_))
        {
            self.note_oddity(property.span);
        }
        walk::walk_object_property(self, property);
    }

    fn visit_formal_parameter(&mut self, parameter: &FormalParameter<'a>) {
        self.survey.parameters.extend(parameter.pattern.get_binding_identifiers().iter().map(|id| id.symbol_id()));
        walk::walk_formal_parameter(self, parameter);
    }

    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        let declarator = self.alloc(declarator);
        if let (BindingPattern::BindingIdentifier(id), Some(value)) = (&declarator.id, &declarator.init) {
            self.survey.values.entry(id.symbol_id()).or_insert(value);
        }
        walk::walk_variable_declarator(self, declarator);
    }

    fn visit_property_key(&mut self, key: &PropertyKey<'a>) {
        self.label = key_name(key).unwrap_or(self.label);
        self.survey.members.extend(key_name(key));
        if key_name(key) == Some("hasOwnProperty") {
            self.note_oddity(key.span());
        }
        walk::walk_property_key(self, key);
    }

    fn visit_binding_identifier(&mut self, id: &BindingIdentifier<'a>) {
        let symbol = id.symbol_id();
        self.label = id.name.as_str();
        self.survey.names.entry(symbol).or_insert_with(|| self.builder.name(&id.name));
        if self.scoping.symbol_span(symbol) != id.span {
            self.survey.assignments.entry(symbol).or_default().push(id.span.start);
        }
        self.survey.volatile.extend(self.scoping.symbol_flags(symbol).is_import().then_some(symbol));
    }

    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        let reference = self.scoping.get_reference(name.reference_id());
        match reference.symbol_id() {
            None if reference.is_write() => _ = self.survey.written.insert(name.name.as_str()),
            Some(symbol) if reference.is_write() => {
                self.survey.assignments.entry(symbol).or_default().push(name.span.start);
                let is_own = self.function.0.contains_inclusive(self.scoping.symbol_span(symbol));
                self.survey.volatile.extend((!is_own || self.function.1).then_some(symbol));
            }
            _ => {}
        }
    }

    fn visit_statements(&mut self, statements: &oxc_allocator::Vec<'a, Statement<'a>>) {
        for (member, _) in statements.iter().filter_map(member_assignment) {
            let owner = prototype_owner(member.object()).and_then(|owner| symbol_of(owner, self.scoping));
            let is_beside = |&owner: &SymbolId| {
                statements.iter().any(|it| matches!(it, Statement::FunctionDeclaration(f) if f.id.as_ref().is_some_and(|id| id.symbol_id() == owner)))
            };
            if let Some((owner, name)) = owner.filter(is_beside).zip(member_name(member)) {
                self.survey.methods.entry(owner).or_default().push(name);
            }
        }
        walk::walk_statements(self, statements);
    }

    fn visit_simple_assignment_target(&mut self, target: &SimpleAssignmentTarget<'a>) {
        if let Some(member) = target.as_member_expression().filter(|it| !self.made.contains(&it.span())) {
            self.survey.written.insert(member_name(member).unwrap_or(ANY_KEY));
            if member.is_computed() {
                self.note_filled(member.object());
            }
        }
        walk::walk_simple_assignment_target(self, target);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let member = call.callee.as_member_expression();
        match (global_method(&call.callee, "Object", self.scoping), member.and_then(member_name)) {
            (Some("assign"), _) => _ = self.survey.written.insert(ANY_KEY),
            (Some("create"), _) => self.note_oddity(call.span),
            (_, Some("pop" | "shift" | "splice")) => _ = self.survey.written.insert("length"),
            (_, Some("push" | "unshift")) => member.into_iter().for_each(|it| self.note_filled(it.object())),
            _ if is_global(&call.callee, "Symbol", self.scoping) => self.note_oddity(call.span),
            _ => {}
        }
        walk::walk_call_expression(self, call);
    }

    fn visit_unary_expression(&mut self, unary: &UnaryExpression<'a>) {
        self.survey.written.extend((unary.operator == UnaryOperator::Delete).then_some(DELETION));
        walk::walk_unary_expression(self, unary);
    }

    fn visit_await_expression(&mut self, pause: &AwaitExpression<'a>) {
        self.survey.pauses.push(pause.span.start);
        walk::walk_await_expression(self, pause);
    }

    fn visit_yield_expression(&mut self, pause: &YieldExpression<'a>) {
        self.survey.pauses.push(pause.span.start);
        walk::walk_yield_expression(self, pause);
    }
}
