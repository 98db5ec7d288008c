//! The `/*: … */` comments of a script, with its macros expanded.

use isopath_vocabulary::refined::Logic;
use oxc_ast::ast;
use rustc_hash::FxHashMap;

use crate::refined::{Cursor, Parsed, Sort, Token, problem, tokens};
use crate::{ProblemKind, Span};

const MAX_TOKENS: usize = 100_000;

pub(super) struct Annotations<'a> {
    logic: &'a Logic,
    text: &'a str,
    /// The text of each, and where the code after it starts. `None` once it is taken.
    all: Vec<(Option<Span>, u32)>,
    macros: FxHashMap<&'a str, Vec<Token<'a>>>,
}

impl<'a> Annotations<'a> {
    pub fn new(program: &'a ast::Program<'a>, logic: &'a Logic) -> Self {
        let (text, mut all, mut next) = (program.source_text, Vec::new(), (u32::MAX, 0));
        for comment in program.comments.iter().rev() {
            let after = (text.len() - text[comment.span.end as usize..].trim_start().len()) as u32;
            next = (comment.span.start, if after == next.0 { next.1 } else { after });
            if comment.span.source_text(text).starts_with("/*:") {
                all.push((Some(Span::new(comment.span.start + 3, comment.span.end - 2)), next.1));
            }
        }
        all.reverse();
        Self { logic, text, all, macros: FxHashMap::default() }
    }

    /// Takes the first that is wanted, of those before code that starts within `from..=to`.
    fn take_if(&mut self, [from, to]: [u32; 2], is_wanted: impl Fn(&Self, Span) -> bool) -> Option<Span> {
        let first = self.all.partition_point(|it| it.1 < from);
        let mut near = (first..self.all.len()).take_while(|&index| self.all[index].1 <= to);
        let index = near.find(|&index| self.all[index].0.is_some_and(|span| is_wanted(self, span)))?;
        self.all[index].0.take()
    }

    pub fn take(&mut self, range: [u32; 2]) -> Option<Span> {
        self.take_if(range, |_, _| true)
    }

    /// Takes one that is a list of arguments in brackets, or one that is not.
    pub fn take_by_form(&mut self, range: [u32; 2], is_instantiation: bool) -> Option<Span> {
        self.take_if(range, |this, span| {
            let is_list = |it: Cursor| {
                it.sees("[") && it.after_item().is_empty() && !it.is_at_pair("[", "[") && !it.is_at_pair("[", "|")
            };
            this.cursor(span, 0).is_ok_and(is_list) == is_instantiation
        })
    }

    pub fn source(&self, span: Span) -> &'a str {
        span.source_text(self.text)
    }

    pub fn define(&mut self, span: Span) -> Parsed<()> {
        let all = tokens(self.text, span)?;
        match &all[usize::from(all.first().is_some_and(|it| it.text == "#define"))..] {
            [name, body @ ..] if matches!(name.sort, Sort::Lower | Sort::Upper) => {
                self.macros.insert(name.text, body.to_vec());
                Ok(())
            }
            _ => problem(ProblemKind::Syntax, span, "expected the name of a macro"),
        }
    }

    /// The first `kept` tokens are not expanded.
    fn cursor(&self, span: Span, kept: usize) -> Parsed<Cursor<'a>> {
        let (mut pending, mut expanded, mut count) = (tokens(self.text, span)?, Vec::new(), 0);
        pending.reverse();
        while let Some(token) = pending.pop() {
            count += 1;
            match self.macros.get(token.text).filter(|_| count > kept) {
                Some(_) if count + pending.len() > MAX_TOKENS => {
                    let cause = format!("the macro `{}` expands without end, or too far", token.text);
                    return problem(ProblemKind::Limit, span, cause);
                }
                Some(body) => pending.extend(body.iter().rev()),
                None => expanded.push(token),
            }
        }
        Ok(Cursor::new(self.logic, true, expanded, span.end))
    }

    pub fn parse<T>(&self, span: Span, parse: impl FnOnce(&mut Cursor<'a>) -> Parsed<T>) -> Parsed<T> {
        self.parse_after_name(span, 0, parse)
    }

    pub fn parse_after_name<T>(
        &self,
        span: Span,
        kept: usize,
        parse: impl FnOnce(&mut Cursor<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let mut cursor = self.cursor(span, kept)?;
        let parsed = parse(&mut cursor)?;
        cursor.finish(parsed)
    }

    /// Takes and parses the one in the range, if there is one.
    pub fn read<T>(&mut self, range: [u32; 2], parse: impl FnOnce(&mut Cursor<'a>) -> Parsed<T>) -> Parsed<Option<T>> {
        self.take(range).map(|span| self.parse(span, parse)).transpose()
    }

    /// The same for the one that directly follows the code that ends at `end`.
    pub fn read_after<T>(&mut self, end: u32, parse: impl FnOnce(&mut Cursor<'a>) -> Parsed<T>) -> Parsed<Option<T>> {
        let next = self.all.get(self.all.partition_point(|it| it.1 <= end)).map_or(end, |it| it.1);
        let is_next =
            |this: &Self, span: Span| this.text.get(end as usize..span.start as usize).map(str::trim) == Some("/*:");
        self.take_if([next; 2], is_next).map(|span| self.parse(span, parse)).transpose()
    }

    pub fn finish(&self) -> Parsed<()> {
        match self.all.iter().find_map(|it| it.0) {
            Some(span) => problem(ProblemKind::Annotation, span, "an annotation has no meaning here"),
            None => Ok(()),
        }
    }
}
