//! A tree to the facts of `rules/dot/facts.dl`.

use std::ops::Range;
use std::sync::Arc;

use isopath_engine::{Changes, Program, RelationId, Value};
use isopath_vocabulary::dot::{Goal, Path, Terms, Type};
use rustc_hash::FxHashMap;

use super::Calculus;
use super::tree::{Definition, Form, Section, TermIndex, Tree, VariableIndex};
use crate::Span;

/// A program's facts, and what answers need to know of it.
pub struct Lowered {
    pub tree: Tree,
    pub requirements: Vec<Requirement>,
    /// For each of the tree's places, its context and its path as the rules know that.
    pub places: Vec<[Value; 2]>,
    /// For each of its variables.
    pub variables: Vec<Known>,
    /// For each of its sections, the facts and the requirements.
    sections: Vec<(Arc<Changes>, Range<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requirement {
    pub site: Value,
    pub span: Span,
    pub goal: Value,
}

/// A variable as the rules know it. The facts of the terms in its scope depend on nothing else about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Known {
    pub path: Value,
    /// The context inside its scope.
    context: Value,
    /// If it is a copy of a path, the context and the path that it copies.
    original: Option<[Value; 2]>,
}

impl Lowered {
    pub fn facts(&self) -> impl Iterator<Item = &Arc<Changes>> {
        self.sections.iter().map(|(facts, _)| facts)
    }

    /// Its facts, less those of the sections that it shares with another version of the program.
    pub fn facts_apart_from(&self, other: Option<&Lowered>) -> Changes {
        let mut others = other.into_iter().flat_map(Lowered::facts);
        let own = self.facts().filter(|facts| others.next().is_none_or(|other| !Arc::ptr_eq(facts, other)));
        own.flat_map(|facts| facts.iter()).collect()
    }
}

struct Lowerer<'a> {
    tree: &'a Tree,
    terms: &'a Terms,
    inputs: &'a Program,
    relations: FxHashMap<&'static str, RelationId>,
    /// Those of the section in hand.
    facts: Changes,
    requirements: Vec<Requirement>,
    places: Vec<[Value; 2]>,
    variables: Vec<Known>,
    outermost: Value,
    /// [Def-New] The self of a nested object stands for the path to it.
    nested: FxHashMap<Value, Value>,
    /// The terms that an annotation gives a type, so that none is inferred.
    is_checked: Vec<bool>,
}

/// `inputs` has the input relations. `earlier` is the program from whose tree this one keeps sections.
pub fn lower(tree: Tree, mut earlier: Option<&Lowered>, terms: &Terms, inputs: &Program) -> Lowered {
    let outermost = terms.context(tree.calculus.extension(), terms.path(Path::Variable(tree.root)));
    let (relations, facts, nested) = Default::default();
    let requirements = Vec::with_capacity(tree.terms.len());
    let (places, variables) = (Vec::with_capacity(tree.places.len()), Vec::with_capacity(tree.variables.len()));
    let is_checked = vec![tree.calculus == Calculus::PiDot; tree.terms.len()];
    let mut lowerer = Lowerer {
        tree: &tree,
        terms,
        inputs,
        relations,
        facts,
        requirements,
        places,
        variables,
        outermost,
        nested,
        is_checked,
    };
    // The program may have any type.
    lowerer.is_checked[tree.terms.len() - 1] = true;
    let mut sections = Vec::with_capacity(tree.sections.len());
    for (number, section) in tree.sections.iter().enumerate() {
        let first = lowerer.requirements.len();
        let facts = match earlier.filter(|_| section.is_kept) {
            Some(earlier) => lowerer.keep(earlier, number),
            None => lowerer.section(number),
        };
        sections.push((facts, first..lowerer.requirements.len()));
        // Once a variable is known otherwise, so may be all that follows.
        earlier = earlier.filter(|earlier| {
            let old = earlier.tree.sections.get(number).map(|old| earlier.variables[old.variables.clone()].last());
            old == Some(lowerer.variables[section.variables.clone()].last())
        });
    }
    let Lowerer { requirements, places, variables, .. } = lowerer;
    Lowered { tree, requirements, places, variables, sections }
}

impl Lowerer<'_> {
    fn keep(&mut self, earlier: &Lowered, number: usize) -> Arc<Changes> {
        let (old, start) = (&earlier.tree.sections[number], self.tree.sections[number].span.start);
        let (facts, requirements) = earlier.sections[number].clone();
        let moved = |it: &Requirement| Requirement { span: old.moved(it.span, start), ..*it };
        self.requirements.extend(earlier.requirements[requirements].iter().map(moved));
        self.places.extend(&earlier.places[old.places.clone()]);
        self.variables.extend(&earlier.variables[old.variables.clone()]);
        facts
    }

    fn section(&mut self, number: usize) -> Arc<Changes> {
        let (tree, section) = (self.tree, &self.tree.sections[number]);
        self.nested.clear();
        let mut is_parameter = vec![false; section.variables.len()];
        for term in &tree.terms[section.terms.clone()] {
            if let Form::Function { parameter, .. } = term.form {
                is_parameter[parameter - section.variables.start] = true;
            }
        }
        for (index, is_parameter) in section.variables.clone().zip(is_parameter) {
            self.variable(index, is_parameter);
            if tree.calculus == Calculus::PiDot && tree.variables[index].value.is_some() {
                self.extent(index, section, number);
            }
        }
        section.terms.clone().rev().for_each(|index| self.term(index));
        for place in &tree.places[section.places.clone()] {
            self.places.push([self.context(place.scope), self.path(place.path)]);
        }
        Arc::new(std::mem::take(&mut self.facts))
    }

    fn variable(&mut self, index: VariableIndex, is_parameter: bool) {
        let (tree, is_pi, variable) = (self.tree, self.tree.calculus == Calculus::PiDot, &self.tree.variables[index]);
        let (x, outer, value) =
            (variable.path, self.context(variable.outer), variable.value.map(|value| &tree.terms[value]));
        let may_not_exist = value.is_some_and(|value| matches!(value.form, Form::Call { .. } | Form::Block { .. }));
        let adds = if is_pi { value.is_some() } else { is_parameter || may_not_exist };
        let inside = if adds { self.terms.context(tree.calculus.extension(), x) } else { outer };
        self.variables.push(Known { path: x, context: inside, original: None });
        if let Some((holder, label)) = variable.field_of {
            let path = self.terms.path(Path::Field(self.variables[holder].path, label));
            self.nested.insert(x, path);
            self.variables[index].path = path;
            return;
        }
        match (is_pi, value) {
            (true, None) => return,
            (true, Some(value)) => self.add("initialised", &[x, value.id]),
            (false, _) if adds => self.add("extends", &[inside, outer]),
            (false, _) => {}
        }
        if tree.calculus == Calculus::Dot {
            self.add("home", &[x, inside]);
        }
        match (variable.annotation, variable.value.zip(value)) {
            (Some((ty, span)), value) => {
                self.add("annotated", &[x, self.ty(ty)]);
                value.into_iter().for_each(|(index, _)| self.ascribe(index, ty, is_pi.then_some(span)));
            }
            (None, Some((_, value))) => {
                self.add("bound_to", &[x, value.id]);
                if let Form::Path { root, ref labels, path } = value.form {
                    let copied = self.variables[root].original.filter(|_| labels.is_empty());
                    let [context, path] = copied.unwrap_or([outer, self.path(path)]);
                    self.variables[index].original = Some([context, path]);
                    self.add("copies", &[x, context, path]);
                }
            }
            (None, None) => {}
        }
    }

    /// Variables are numbered within their section, so that a new one changes the facts of no other section.
    fn extent(&mut self, index: VariableIndex, section: &Section, number: usize) {
        let (variable, Range { start, end }) = (&self.tree.variables[index], section.variables.clone());
        let [first, last] = [index, variable.last_inside.min(end - 1)].map(|index| (index - start) as Value);
        self.add("extent", &[variable.path, number as Value, first, last]);
        if index + 1 == end && number + 1 < self.tree.sections.len() {
            self.add("outlasts", &[variable.path, number as Value]);
        }
    }

    /// In πDOT the type, which is `written` there, must be well formed too.
    fn ascribe(&mut self, index: TermIndex, ty: Value, written: Option<Span>) {
        let term = &self.tree.terms[index];
        self.is_checked[index] = true;
        self.require(index, "(type)", term.span, Goal::Checks(term.id, self.ty(ty)));
        written.into_iter().for_each(|span| self.require(index, "(form)", span, Goal::WellFormed(ty)));
    }

    fn term(&mut self, index: TermIndex) {
        let tree = self.tree;
        let (term, is_pi, id) =
            (&tree.terms[index], tree.calculus == Calculus::PiDot, |index: TermIndex| tree.terms[index].id);
        let (t, is_checked) = (term.id, self.is_checked[index]);
        self.add("term", &[t, self.context(term.scope)]);
        let mut parts = Vec::new();
        match &term.form {
            Form::Path { path, .. } => self.add("path_term", &[t, self.path(*path)]),
            Form::Literal(ty, _) => self.add("typed_term", &[t, self.symbol("literal"), *ty]),
            &Form::Block { result, .. } => {
                self.add("block", &[t, self.terms.path(Path::Variable(t)), id(result)]);
                self.is_checked[result] = is_checked;
                parts.push(result);
            }
            &Form::Function { parameter, body } => {
                self.add("lambda", &[t, tree.variables[parameter].path, id(body)]);
                parts.push(body);
            }
            Form::New { definitions, .. } if is_pi => self.record(index, definitions),
            Form::New { this, definitions } => self.object(index, *this, definitions),
            &Form::Select(record, label) => {
                self.add("select", &[t, id(record), label]);
                self.require(index, "(field)", term.span, Goal::Checks(t, self.terms.ty(Type::Top)));
                parts.push(record);
            }
            &Form::Call { callee, method, argument } => {
                self.add("call", &[t, id(callee), method.unwrap_or_else(|| self.symbol("")), id(argument)]);
                parts.extend([callee, argument]);
            }
        }
        parts.into_iter().for_each(|part| self.add("part", &[t, id(part)]));
        let needs_type = match term.form {
            Form::Path { .. } | Form::Call { .. } => true,
            Form::Block { .. } => !is_checked,
            Form::Function { body, .. } => !self.is_checked[body],
            _ => false,
        };
        if needs_type {
            self.add("inferred", &[t]);
        }
    }

    fn record(&mut self, index: TermIndex, definitions: &[Definition]) {
        let t = self.tree.terms[index].id;
        self.add("record", &[t]);
        for &Definition { label, span, value, declaration } in definitions {
            value.into_iter().for_each(|value| self.add("record_field", &[t, label, self.tree.terms[value].id]));
            if let Some((member, Type::Member(_, lower, upper))) =
                declaration.map(|member| (member, self.terms.type_of(member)))
            {
                let name = self.terms.store().text(label);
                self.add("record_member", &[t, member]);
                self.require(index, &format!("(form) {name}"), span, Goal::WellFormed(member));
                self.require(index, &format!("(bounds) {name}"), span, Goal::Bounds(lower, upper));
            }
        }
    }

    fn object(&mut self, index: TermIndex, this: VariableIndex, definitions: &[Definition]) {
        let (tree, variable) = (self.tree, &self.tree.variables[this]);
        let Some((declared, written)) = variable.annotation else { return };
        let ty = self.terms.ty(Type::Recursive(self.terms.close(declared, variable.path)));
        let (t, mut open) = (tree.terms[index].id, Vec::new());
        if variable.field_of.is_none() {
            self.open_members(this, variable.path, definitions, &mut open);
        }
        if open.is_empty() {
            self.add("typed_term", &[t, self.symbol("new"), self.ty(ty)]);
        } else {
            self.add("open_object", &[t, variable.path, self.ty(declared), open.len() as Value]);
            self.add("inferred", &[t]);
        }
        for (number, (field, function)) in open.into_iter().enumerate() {
            self.add("open_member", &[t, number as Value, field, tree.terms[function].id]);
            self.add("part", &[t, tree.terms[function].id]);
        }
        if !written.is_empty() {
            let inferred = self.terms.intersect(
                definitions.iter().filter_map(|it| it.declaration.or_else(|| self.declared_in(declared, it.label))),
            );
            self.require(index, "(self)", written, Goal::Precise(self.ty(declared), self.ty(inferred)));
        }
        for definition in definitions {
            // A written self type gives the type that a function leaves out.
            let declaration = definition.declaration.or_else(|| self.declared_in(declared, definition.label));
            if let (Some(value), Some(Type::Field(_, ty))) =
                (definition.value, declaration.map(|d| self.terms.type_of(d)))
                && let Form::Function { body, .. } = tree.terms[value].form
            {
                self.ascribe(value, ty, None);
                self.is_checked[body] = true;
            }
        }
    }

    /// The declaration of a function in an object's type.
    fn declared_in(&self, ty: Value, label: Value) -> Option<Value> {
        match self.terms.type_of(ty) {
            Type::And(one, other) => self.declared_in(other, label).or_else(|| self.declared_in(one, label)),
            Type::Field(own, member) if own == label && matches!(self.terms.type_of(member), Type::All(..)) => Some(ty),
            _ => None,
        }
    }

    /// The path and the term of each function whose type is not written, in the object and in those nested in it.
    fn open_members(
        &self,
        this: VariableIndex,
        path: Value,
        definitions: &[Definition],
        found: &mut Vec<(Value, TermIndex)>,
    ) {
        let declared = |label| self.tree.variables[this].annotation.and_then(|(ty, _)| self.declared_in(ty, label));
        for (definition, value) in definitions.iter().filter_map(|it| Some((it, it.value?))) {
            let field = self.terms.path(Path::Field(path, definition.label));
            match &self.tree.terms[value].form {
                Form::Function { .. } if declared(definition.label).is_none() => found.push((field, value)),
                Form::New { this, definitions } => self.open_members(*this, field, definitions, found),
                _ => {}
            }
        }
    }

    /// A goal in the context of a term, and named after that.
    fn require(&mut self, index: TermIndex, role: &str, span: Span, goal: Goal) {
        let term = &self.tree.terms[index];
        let site = self.terms.id(self.terms.module_of(term.id), term.id, self.symbol(role), 0);
        let goal = self.terms.goal(self.context(term.scope), goal);
        self.add("requires", &[site, goal]);
        self.requirements.push(Requirement { site, span, goal });
    }

    fn context(&self, scope: Option<VariableIndex>) -> Value {
        scope.map_or(self.outermost, |variable| self.variables[variable].context)
    }

    fn path(&self, path: Value) -> Value {
        let root = (!self.nested.is_empty()).then(|| self.nested.get(&self.terms.root(path))).flatten();
        root.map_or(path, |&root| self.terms.reroot(path, root))
    }

    fn ty(&self, ty: Value) -> Value {
        if self.nested.is_empty() { ty } else { self.terms.substitute(ty, &|root, _| self.nested.get(&root).copied()) }
    }

    fn symbol(&self, text: &str) -> Value {
        self.terms.store().symbol(text)
    }

    fn add(&mut self, name: &'static str, row: &[Value]) {
        let declared = || self.inputs.relation(name).unwrap_or_else(|| panic!("the rules declare `{name}`"));
        self.facts.push(*self.relations.entry(name).or_insert_with(declared), row, 1);
    }
}
