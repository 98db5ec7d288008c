//! What must be known of the whole file before its terms are made: names, and what is ever changed.

use isopath_engine::Value;
use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, Scoping, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::fluid::builder::Builder;

#[derive(Default)]
pub(super) struct Survey<'a> {
    pub names: FxHashMap<SymbolId, Value>,
    /// What owns the terms of the function that starts at an offset.
    pub owners: FxHashMap<u32, Value>,
    /// Where each variable is assigned.
    pub assignments: FxHashMap<SymbolId, Vec<u32>>,
    /// The variables that an inner function assigns.
    pub volatile: FxHashSet<SymbolId>,
    pub parameters: FxHashSet<SymbolId>,
    /// The members that are written, other than by constructors.
    pub written: FxHashSet<&'a str>,
    pub writes_any_key: bool,
    pub deletes: bool,
    /// The names that are assigned as `F.prototype.name`, by `F`.
    pub methods: FxHashMap<&'a str, Vec<&'a str>>,
    /// The strings that each constant regular expression accepts, once it is declared.
    pub regexes: FxHashMap<SymbolId, Value>,
    pub classes: Vec<&'a str>,
    /// Those that the file declares with `var` in a comment.
    pub globals: FxHashMap<&'a str, Value>,
}

impl<'a> Survey<'a> {
    pub fn of(tree: &Program<'a>, scoping: &Scoping, builder: &mut Builder) -> Self {
        let (survey, function) = (Survey::default(), (tree.span, false));
        let mut walker = Walker { survey, scoping, builder, function, label: "" };
        walker.visit_program(tree);
        walker.survey
    }
}

/// The `F` of `F.prototype`.
pub(super) fn prototype_owner<'e, 'a>(object: &'e Expression<'a>) -> Option<&'e IdentifierReference<'a>> {
    let Expression::StaticMemberExpression(member) = object else { return None };
    member.object.get_identifier_reference().filter(|_| member.property.name == "prototype")
}

struct Walker<'a, 'w, 't> {
    survey: Survey<'a>,
    scoping: &'w Scoping,
    builder: &'w mut Builder<'t>,
    /// The innermost function, and whether it is a class's constructor.
    function: (Span, bool),
    /// The last name that was declared, which is likely that of the next function.
    label: &'a str,
}

impl Walker<'_, '_, '_> {
    fn within(&mut self, function: (Span, bool), walk: impl FnOnce(&mut Self)) {
        let owner = self.builder.name(&format!("{}()", self.label));
        self.survey.owners.insert(function.0.start, owner);
        let outer = (std::mem::replace(&mut self.builder.owner, owner), self.function, self.label);
        self.function = function;
        walk(self);
        (self.builder.owner, self.function, self.label) = outer;
    }
}

impl<'a> Visit<'a> for Walker<'a, '_, '_> {
    fn visit_function(&mut self, function: &Function<'a>, flags: ScopeFlags) {
        function.id.iter().for_each(|id| self.visit_binding_identifier(id));
        self.within((function.span, flags.is_constructor()), |this| walk::walk_function(this, function, flags));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        self.within((arrow.span, false), |this| walk::walk_arrow_function_expression(this, arrow));
    }

    fn visit_class(&mut self, class: &Class<'a>) {
        self.survey.classes.extend(class.id.as_ref().map(|id| id.name.as_str()));
        class.id.iter().for_each(|id| self.visit_binding_identifier(id));
        self.within((class.span, false), |this| walk::walk_class(this, class));
    }

    fn visit_formal_parameter(&mut self, parameter: &FormalParameter<'a>) {
        self.survey.parameters.extend(parameter.pattern.get_binding_identifiers().iter().map(|id| id.symbol_id()));
        walk::walk_formal_parameter(self, parameter);
    }

    fn visit_property_key(&mut self, key: &PropertyKey<'a>) {
        if let PropertyKey::StaticIdentifier(name) = key {
            self.label = name.name.as_str();
        }
        walk::walk_property_key(self, key);
    }

    fn visit_binding_identifier(&mut self, id: &BindingIdentifier<'a>) {
        self.label = id.name.as_str();
        self.survey.names.entry(id.symbol_id()).or_insert_with(|| self.builder.name(&id.name));
        if self.scoping.symbol_span(id.symbol_id()) != id.span {
            self.survey.assignments.entry(id.symbol_id()).or_default().push(id.span.start);
        }
    }

    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        let reference = self.scoping.get_reference(name.reference_id());
        self.survey
            .written
            .extend((reference.is_write() && reference.symbol_id().is_none()).then(|| name.name.as_str()));
        if let Some(symbol) = reference.symbol_id().filter(|_| reference.is_write()) {
            self.survey.assignments.entry(symbol).or_default().push(name.span.start);
            self.survey
                .volatile
                .extend((!self.function.0.contains_inclusive(self.scoping.symbol_span(symbol))).then_some(symbol));
        }
    }

    fn visit_simple_assignment_target(&mut self, target: &SimpleAssignmentTarget<'a>) {
        match target.as_member_expression().map(|member| (member.object(), super::flow::member_name(member))) {
            Some((Expression::ThisExpression(_), _)) if self.function.1 => {}
            Some((object, Some(name))) => {
                self.survey.written.insert(name);
                let owner = prototype_owner(object).map(|owner| owner.name.as_str());
                owner.into_iter().for_each(|owner| self.survey.methods.entry(owner).or_default().push(name));
            }
            Some((_, None)) => self.survey.writes_any_key = true,
            None => {}
        }
        walk::walk_simple_assignment_target(self, target);
    }

    fn visit_unary_expression(&mut self, unary: &UnaryExpression<'a>) {
        self.survey.deletes |= unary.operator == UnaryOperator::Delete;
        walk::walk_unary_expression(self, unary);
    }
}
