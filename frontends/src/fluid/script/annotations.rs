//! The comments that hold types: `/*: … */`, and runs of lines that start with `//:`.

use std::collections::BTreeMap;

use isopath_engine::Value;
use isopath_vocabulary::fluid::Type;
use oxc_ast::ast::{Expression, Program};
use oxc_span::GetSpan;
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::fluid::Dialect;
use crate::fluid::builder::Builder;
use crate::fluid::cursor::{Cursor, Parsed, Token};
use crate::fluid::resolve::Declared;
use crate::fluid::written::{Declaration, Shape, Written};
use crate::{Problem, ProblemKind, Span};

#[derive(Clone)]
pub(super) struct Annotation<'a> {
    pub written: Written<'a>,
    /// Whether it starts with `as`, and so is taken on trust.
    pub is_cast: bool,
    comment: Span,
}

#[derive(Default)]
pub(super) struct Annotations<'a> {
    text: &'a str,
    /// Those that are not used yet, by where the code after them starts.
    waiting: BTreeMap<u32, Annotation<'a>>,
    /// From where the code before one ends to that key.
    followers: FxHashMap<u32, u32>,
    declarations: Vec<Declaration<'a>>,
}

impl<'a> Annotations<'a> {
    pub fn of(tree: &Program<'a>, builder: &mut Builder) -> Self {
        let (text, mut found) = (tree.source_text, Vec::<(Span, Span, bool)>::new());
        for comment in tree.comments.iter().filter(|it| it.content_span().source_text(text).starts_with(':')) {
            let content = comment.content_span().shrink_left(1);
            let before = text[..comment.span.start as usize].trim_end_matches([' ', '\t']);
            if comment.is_line() && !before.is_empty() && !before.ends_with(['\n', '\r']) {
                builder.problems.push(Problem::new(ProblemKind::Annotation, comment.span, "`//:` must start its line"));
                continue;
            }
            match found.last_mut() {
                Some((whole, inside, true))
                    if comment.is_line() && matches!(&before[whole.end as usize..], "\n" | "\r\n" | "\r") =>
                {
                    (whole.end, inside.end) = (comment.span.end, content.end)
                }
                _ => found.push((comment.span, content, comment.is_line())),
            }
        }
        let mut this = Annotations { text, ..Annotations::default() };
        let comments = FxHashMap::from_iter(tree.comments.iter().map(|comment| (comment.span.start, comment.span.end)));
        for (comment, content, _) in found {
            let written = this.parse(text, content).unwrap_or_else(|mistake| {
                builder.problems.push(Problem { kind: ProblemKind::Annotation, ..mistake });
                let is_type = !content.source_text(text).trim_start().starts_with("type ");
                is_type.then_some((Written { shape: Shape::Named("_", Vec::new()), span: content }, false))
            });
            let Some((written, is_cast)) = written else { continue };
            let skip_space = |from: u32| (text.len() - text[from as usize..].trim_start().len()) as u32;
            let starts =
                std::iter::successors(Some(skip_space(comment.end)), |at| Some(skip_space(*comments.get(at)?)));
            let next = starts.last().unwrap_or(comment.end);
            this.followers.insert(text[..comment.start as usize].trim_end_matches([' ', '\t']).len() as u32, next);
            let hidden = this.waiting.insert(next, Annotation { written, is_cast, comment });
            builder.problems.extend(hidden.as_ref().map(unused));
        }
        this
    }

    fn parse(&mut self, text: &'a str, content: Span) -> Parsed<Option<(Written<'a>, bool)>> {
        let mut cursor = Cursor::new(text, content, Dialect::Script)?;
        while cursor.is_at_declaration() {
            self.declarations.push(cursor.declaration()?);
        }
        if cursor.peek().sort == Token::End {
            return Ok(None);
        }
        let is_cast = cursor.eat("as");
        let written = if cursor.sees("<") { cursor.type_parameters()? } else { cursor.ty()? };
        cursor.finish(()).map(|()| Some((written, is_cast)))
    }

    /// Takes the one that comes just before the code at `start`.
    pub fn before(&mut self, start: u32) -> Option<Annotation<'a>> {
        self.waiting.remove(&start)
    }

    pub fn of_expression(&mut self, expression: &Expression) -> Option<Annotation<'a>> {
        self.before(self.place_for(expression)?)
    }

    /// A cast before an opening parenthesis is for what the parentheses hold.
    fn place_for(&self, expression: &Expression) -> Option<u32> {
        let start = expression.span().start;
        let (&at, found) = self.waiting.range(..=start).next_back()?;
        let is_for_group = found.is_cast
            && self.text[at as usize..].starts_with('(')
            && !matches!(expression, Expression::ArrowFunctionExpression(_));
        let is_open = |it: char| it == '(' || it.is_whitespace();
        let is_its_own =
            if at == start { !is_for_group } else { self.text[at as usize..start as usize].chars().all(is_open) };
        is_its_own.then_some(at)
    }

    pub fn is_for(&self, expression: &Expression) -> bool {
        self.place_for(expression).is_some()
    }

    pub fn has_cast(&self, expression: &Expression) -> bool {
        self.place_for(expression).is_some_and(|at| self.waiting[&at].is_cast)
    }

    pub fn set_aside(&mut self) -> Vec<(u32, Annotation<'a>)> {
        std::mem::take(&mut self.waiting).into_iter().collect()
    }

    /// Those in some code, to put back if that is lowered again.
    pub fn within(&self, span: Span) -> Vec<(u32, Annotation<'a>)> {
        self.waiting.range(span.start..=span.end).map(|(&at, found)| (at, found.clone())).collect()
    }

    pub fn restore(&mut self, saved: &[(u32, Annotation<'a>)]) {
        self.waiting.extend(saved.iter().cloned());
    }

    /// The same, unless it is a cast.
    pub fn type_before(&mut self, start: u32) -> Option<Written<'a>> {
        self.waiting.get(&start).filter(|found| !found.is_cast)?;
        self.before(start).map(|found| found.written)
    }

    /// Takes the one that follows the code that ends at `end`, on its line.
    pub fn after(&mut self, end: u32) -> Option<Written<'a>> {
        self.type_before(*self.followers.get(&end)?)
    }

    pub fn after_if(&mut self, end: u32, is_wanted: impl Fn(&Written) -> bool) -> Option<Written<'a>> {
        self.waiting.get(self.followers.get(&end)?).filter(|found| is_wanted(&found.written))?;
        self.after(end)
    }

    /// Lets one that comes before `export` stand before what is exported.
    pub fn shift(&mut self, from: u32, to: u32) {
        if !self.waiting.contains_key(&to) {
            self.before(from).into_iter().for_each(|found| _ = self.waiting.insert(to, found));
        }
    }

    pub fn pass_over(&mut self, span: Span) {
        self.waiting.extract_if(span.start..=span.end, |_, _| true).for_each(drop);
    }

    pub fn unused(&self) -> impl Iterator<Item = Problem> {
        self.waiting.values().map(unused)
    }
}

fn unused(annotation: &Annotation) -> Problem {
    let message = "this type is not next to a function, a variable, a member or an expression";
    Problem::new(ProblemKind::Annotation, annotation.comment, message)
}

impl<'a> Lowerer<'a> {
    pub(super) fn resolve(&mut self, written: &Written<'a>) -> Value {
        self.scope.resolve(written, &mut self.builder)
    }

    /// Names hold in the whole file, so all are known before any is resolved.
    pub(super) fn declare_types(&mut self, tree: &'a Program<'a>) {
        let (declarations, mut names) = (std::mem::take(&mut self.annotations.declarations), Vec::new());
        let mut defined = Vec::new();
        for declaration in &declarations {
            match declaration {
                Declaration::Type(name, span, ..) if self.scope.declared.contains_key(name) => {
                    let message = format!("the file has a type `{name}` already");
                    self.builder.problems.push(Problem::new(ProblemKind::IllFormed, *span, message));
                }
                Declaration::Type(name, span, parameters, body) => {
                    let declared =
                        if parameters.is_empty() { Declared::Unresolved(body.clone()) } else { Declared::Named };
                    self.scope.declared.insert(name, declared);
                    names.push((name.to_string(), parameters.len()));
                    defined.push((name, span, parameters, body));
                }
                Declaration::Import(imported, specifier, span) => self.import_types(imported, specifier, *span),
                Declaration::Global(..) => {}
            }
        }
        for name in self.survey.classes.clone() {
            names.extend((!self.scope.declared.contains_key(name)).then(|| (name.to_owned(), 0)));
            self.scope.declared.entry(name).or_insert(Declared::Class);
        }
        self.import_classes(tree);
        for (name, span, parameters, body) in defined {
            self.scope.define(name, *span, parameters, body, &mut self.builder);
        }
        for declaration in &declarations {
            if let Declaration::Global(name, written) = declaration {
                let ty = self.resolve(written);
                self.survey.globals.insert(name, ty);
            }
        }
        self.interface.type_names = names;
    }

    /// Whether an assignment can tell more than this type does.
    pub(super) fn has_alternatives(&self, ty: Value) -> bool {
        matches!(self.types.get(ty), Type::Top | Type::Either(..) | Type::Named(..) | Type::Mu(_))
    }
}
