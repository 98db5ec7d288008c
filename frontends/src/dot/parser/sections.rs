//! The outermost chain of `let`s. After an edit, those that it left alone are copied from the earlier tree.

use std::ops::Range;

use isopath_engine::Value;

use super::{Parsed, Parser};
use crate::Span;
use crate::dot::tree::{Definition, Form, Place, Section, Term, Tree, Variable, VariableIndex};

/// A program as it was before an edit.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub text: &'a str,
    pub tree: &'a Tree,
}

/// An edit seldom adds more terms, variables or places.
const ROOM: usize = 256;

impl Parser<'_> {
    /// To grow step by step would cost as much as all the copying.
    pub(super) fn expect_the_size_of(&mut self, earlier: &Tree) {
        self.tree.terms.reserve(earlier.terms.len() + ROOM);
        self.tree.variables.reserve(earlier.variables.len() + ROOM);
        self.tree.places.reserve(earlier.places.len() + ROOM);
        let names = earlier.sections.len() + ROOM;
        self.tree.sections.reserve(names);
        self.bound.reserve(names);
        self.meanings.reserve(names);
        self.uncounted.reserve(names);
    }

    /// One `let` or `type` of the outermost chain, and the variable that it binds.
    pub(super) fn section(&mut self, block: Value) -> Parsed<Option<VariableIndex>> {
        let start = self.at.span();
        let earlier =
            self.earlier.and_then(|earlier| Some((earlier, earlier.tree.sections.get(self.tree.sections.len())?)));
        let same = earlier.and_then(|(earlier, old)| self.count_tokens(old.span.source_text(earlier.text)));
        let kept = earlier.zip(same).filter(|_| self.at.sees("let"));
        let variable = match kept {
            Some(((earlier, old), tokens)) => Some(self.keep(earlier.tree, old, block, tokens)),
            None => self.link(block)?,
        };
        let binds_the_same = earlier.zip(variable).is_some_and(|((earlier, old), new)| {
            earlier.tree.variables[old.variables.clone()].last().map(|old| old.path)
                == Some(self.tree.variables[new].path)
        });
        // From here on, the same text may mean something else.
        self.earlier.take_if(|_| same.is_none() && !binds_the_same);
        self.end_section(self.at.since(start), kept.is_some());
        Ok(variable)
    }

    /// Makes a section of all that the tree has gained since the last.
    pub(super) fn end_section(&mut self, span: Span, is_kept: bool) {
        let tree = &mut self.tree;
        let after =
            |part: fn(&Section) -> &Range<usize>, end| tree.sections.last().map_or(0, |last| part(last).end)..end;
        let terms = after(|section| &section.terms, tree.terms.len());
        let variables = after(|section| &section.variables, tree.variables.len());
        let places = after(|section| &section.places, tree.places.len());
        tree.places[places.clone()].sort_by_key(|place| place.name.start);
        tree.sections.push(Section { span, terms, variables, places, is_kept });
    }

    /// How many of the next tokens spell `text`, if any number does.
    fn count_tokens(&self, text: &str) -> Option<usize> {
        let start = self.at.span().start as usize;
        let end = self.text[start..].starts_with(text).then_some(start + text.len())?;
        let mut ends = self.at.tokens[self.at.next..].iter().map(|token| token.span.end as usize).enumerate();
        ends.find(|&(_, found)| found >= end).filter(|&(_, found)| found == end).map(|(last, _)| last + 1)
    }

    fn keep(&mut self, earlier: &Tree, old: &Section, block: Value, tokens: usize) -> VariableIndex {
        let (start, tree) = (self.at.span().start, &mut self.tree);
        let (terms, variables) = (tree.terms.len(), tree.variables.len());
        let shift = Shift { old, start, terms, variables, sections: [&earlier.sections, &tree.sections] };
        let (bound, inner) = earlier.variables[old.variables.clone()].split_last().expect("a `let` binds a variable");
        tree.terms.extend(earlier.terms[old.terms.clone()].iter().map(|term| shift.term(term)));
        tree.variables.extend(inner.iter().map(|variable| shift.variable(variable)));
        // The first place is the variable's own, which `declare` adds.
        tree.places.extend(earlier.places[old.places.clone()][1..].iter().map(|place| shift.place(place)));
        let (name, annotation, value) = (shift.span(bound.span), shift.annotation(bound), shift.value(bound.value));
        self.at.next += tokens;
        self.uncounted.push((block, name.source_text(self.text)));
        self.declare(bound.path, name, annotation, value)
    }
}

/// Moves the parts of an `old` section to where its copy starts.
struct Shift<'a> {
    old: &'a Section,
    start: u32,
    terms: usize,
    variables: usize,
    /// The earlier tree's and the new one's, which bind the same variables so far.
    sections: [&'a [Section]; 2],
}

impl Shift<'_> {
    fn span(&self, span: Span) -> Span {
        self.old.moved(span, self.start)
    }

    fn term_index(&self, index: usize) -> usize {
        index - self.old.terms.start + self.terms
    }

    fn value(&self, value: Option<usize>) -> Option<usize> {
        value.map(|index| self.term_index(index))
    }

    fn variable_index(&self, index: VariableIndex) -> VariableIndex {
        // Most uses are of the section's own variables, or of the one just before them.
        if index + 1 >= self.old.variables.start {
            return index + self.variables - self.old.variables.start;
        }
        let [old, new] = self.sections;
        new[old.partition_point(|section| section.variables.end <= index)].variables.end - 1
    }

    fn scope(&self, scope: Option<VariableIndex>) -> Option<VariableIndex> {
        scope.map(|index| self.variable_index(index))
    }

    fn annotation(&self, variable: &Variable) -> Option<(Value, Span)> {
        variable.annotation.map(|(ty, span)| (ty, self.span(span)))
    }

    fn variable(&self, variable: &Variable) -> Variable {
        Variable {
            path: variable.path,
            span: self.span(variable.span),
            outer: self.scope(variable.outer),
            last_inside: self.variable_index(variable.last_inside),
            annotation: self.annotation(variable),
            value: self.value(variable.value),
            field_of: variable.field_of.map(|(holder, label)| (self.variable_index(holder), label)),
        }
    }

    fn place(&self, place: &Place) -> Place {
        let (name, span) = (self.span(place.name), self.span(place.span));
        Place { name, span, path: place.path, scope: self.scope(place.scope) }
    }

    fn term(&self, old: &Term) -> Term {
        let (term, variable) = (|index| self.term_index(index), |index| self.variable_index(index));
        let definition =
            |old: &Definition| Definition { span: self.span(old.span), value: self.value(old.value), ..*old };
        let form = match old.form {
            Form::Path { root, ref labels, path } => Form::Path { root: variable(root), labels: labels.clone(), path },
            Form::Literal(ty, ref text) => Form::Literal(ty, text.clone()),
            Form::Block { ref bindings, result } => {
                Form::Block { bindings: bindings.iter().copied().map(variable).collect(), result: term(result) }
            }
            Form::Function { parameter, body } => Form::Function { parameter: variable(parameter), body: term(body) },
            Form::New { this, ref definitions } => {
                Form::New { this: variable(this), definitions: definitions.iter().map(definition).collect() }
            }
            Form::Select(record, label) => Form::Select(term(record), label),
            Form::Call { callee, method, argument } => {
                Form::Call { callee: term(callee), method, argument: term(argument) }
            }
        };
        Term { id: old.id, span: self.span(old.span), scope: self.scope(old.scope), form }
    }
}
