//! Recursive descent, which also resolves names. A form that the file's calculus lacks is a syntax error.

mod objects;
mod sections;
mod terms;
mod types;

use isopath_engine::Value;
use isopath_vocabulary::dot::{Path, Terms};
use rustc_hash::FxHashMap;

use super::Calculus;
use super::lexer::{self, Token};
use super::tree::{Form, Place, Term, TermIndex, Tree, Variable, VariableIndex};
use crate::cursor::{Cursor, Parsed};
use crate::{Problem, Span};
pub use sections::Earlier;

/// The rules follow aliases to paths twice as long.
const MAX_PATH: usize = 32;

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Variable(VariableIndex),
    /// The path of a variable that a type binds.
    InType(Value),
    Abbreviation(Value),
}

struct Binder<'a> {
    name: &'a str,
    meaning: Meaning,
    hidden: Option<Meaning>,
}

struct Parser<'a> {
    text: &'a str,
    at: Cursor<'a, Token>,
    terms: &'a Terms,
    tree: Tree,
    /// Until an edit has changed which names the outermost chain binds.
    earlier: Option<Earlier<'a>>,
    meanings: FxHashMap<&'a str, Meaning>,
    /// Those in scope, in order.
    bound: Vec<Binder<'a>>,
    scope: Option<VariableIndex>,
    /// The id of the binding or the definition that is being read.
    owner: Value,
    ordinals: FxHashMap<(Value, &'a str), u32>,
    /// The owners and names of the kept sections. They are counted only once a section that is read repeats a name.
    uncounted: Vec<(Value, &'a str)>,
    /// The store is slower, since all threads share it.
    symbols: FxHashMap<&'a str, Value>,
    type_depths: FxHashMap<Value, usize>,
}

/// `module` is a symbol that tells the program's ids from those of others.
pub fn parse(text: &str, calculus: Calculus, module: Value, terms: &Terms) -> Result<Tree, Problem> {
    Parser::new(text, calculus, terms.id(module, module, terms.store().symbol(""), 0), terms)?.program()
}

/// What [`parse`] gives for a program's new text, at less cost.
pub fn parse_again(text: &str, earlier: Earlier, terms: &Terms) -> Result<Tree, Problem> {
    let mut parser = Parser::new(text, earlier.tree.calculus, earlier.tree.root, terms)?;
    parser.expect_the_size_of(earlier.tree);
    Parser { earlier: Some(earlier), ..parser }.program()
}

/// A type on its own, which may mention the given variables. A later one hides an earlier one.
pub fn parse_type<'a>(
    text: &'a str,
    tree: &Tree,
    variables: impl Iterator<Item = (&'a str, Value)>,
    terms: &'a Terms,
) -> Result<Value, Problem> {
    let mut parser = Parser::new(text, tree.calculus, tree.root, terms)?;
    variables.for_each(|(name, path)| parser.bind(name, Meaning::InType(path)));
    let ty = parser.ty()?;
    parser.at.take_a(Token::End, "the end of the type").map(|_| ty)
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, calculus: Calculus, root: Value, terms: &'a Terms) -> Parsed<Self> {
        let (variables, places, sections) = Default::default();
        let tree = Tree { calculus, root, terms: Vec::new(), variables, places, sections };
        let ((earlier, meanings, bound, scope, ordinals, uncounted, symbols, type_depths), at) =
            (Default::default(), lexer::tokens(text)?);
        Ok(Parser {
            text,
            at,
            terms,
            tree,
            earlier,
            meanings,
            bound,
            scope,
            owner: root,
            ordinals,
            uncounted,
            symbols,
            type_depths,
        })
    }

    fn program(mut self) -> Parsed<Tree> {
        self.term()?;
        let end = self.at.take_a(Token::End, "the end of the program")?.end;
        self.end_section(Span::new(self.tree.sections.last().map_or(0, |last| last.span.end), end), false);
        Ok(self.tree)
    }

    fn id(&mut self, owner: Value, name: &'a str) -> Value {
        let (ordinal, name) = (self.next_ordinal(owner, name), self.symbol(name));
        self.terms.id(self.terms.module_of(self.tree.root), owner, name, ordinal)
    }

    fn next_ordinal(&mut self, owner: Value, name: &'a str) -> u32 {
        if self.uncounted.first().is_some_and(|kept| kept.0 == owner) && self.meanings.contains_key(name) {
            std::mem::take(&mut self.uncounted)
                .into_iter()
                .for_each(|(owner, name)| _ = self.next_ordinal(owner, name));
        }
        *self.ordinals.entry((owner, name)).and_modify(|count| *count += 1).or_default()
    }

    /// The path of a new variable, and its id.
    fn variable(&mut self, owner: Value, name: Span) -> (Value, Value) {
        let id = self.id(owner, name.source_text(self.text));
        (self.terms.path(Path::Variable(id)), id)
    }

    fn symbol(&mut self, name: &'a str) -> Value {
        *self.symbols.entry(name).or_insert_with(|| self.terms.store().symbol(name))
    }

    /// Reads something whose ids `owner` owns.
    fn owned<T>(&mut self, owner: Value, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.owner, owner);
        let parsed = read(self);
        self.owner = outer;
        parsed
    }

    fn add(&mut self, start: Span, form: Form) -> TermIndex {
        let id = self.id(self.owner, "(term)");
        self.add_as(id, start, form)
    }

    fn add_as(&mut self, id: Value, start: Span, form: Form) -> TermIndex {
        self.tree.terms.push(Term { id, span: self.at.since(start), scope: self.scope, form });
        self.tree.terms.len() - 1
    }

    fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.bound.push(Binder { name, meaning, hidden: self.meanings.insert(name, meaning) });
    }

    /// Starts the scope of a variable. Its name may be empty.
    fn declare(
        &mut self,
        path: Value,
        name: Span,
        annotation: Option<(Value, Span)>,
        value: Option<TermIndex>,
    ) -> VariableIndex {
        let index = self.tree.variables.len();
        let outer = self.scope.replace(index);
        let variable = Variable { path, span: name, outer, last_inside: index, annotation, value, field_of: None };
        self.tree.variables.push(variable);
        self.tree.places.extend((!name.is_empty()).then_some(Place { name, span: name, path, scope: self.scope }));
        self.bind(name.source_text(self.text), Meaning::Variable(index));
        index
    }

    /// Ends the scopes that `read` starts.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (names, scope, depth) = (self.bound.len(), self.scope, self.at.descend()?);
        let (parsed, last) = (read(self)?, self.tree.variables.len().saturating_sub(1));
        for Binder { name, meaning, hidden } in self.bound.drain(names..).rev() {
            match hidden {
                // Nothing is read after the outermost scope.
                _ if depth == 0 => {}
                Some(hidden) => _ = self.meanings.insert(name, hidden),
                None => _ = self.meanings.remove(name),
            }
            if let Meaning::Variable(index) = meaning {
                self.tree.variables[index].last_inside = last;
            }
        }
        (self.at.depth, self.scope) = (depth, scope);
        Ok(parsed)
    }

    fn meaning(&self, name: Span) -> Parsed<Meaning> {
        match name.source_text(self.text) {
            "_" => Err(Problem::syntax(name, "`_` can be bound, but not used")),
            text => {
                let found = self.meanings.get(text).copied();
                found.ok_or_else(|| Problem::syntax(name, format!("`{text}` is not defined here")))
            }
        }
    }

    /// Reads the field after a dot, and notes the path that ends there.
    fn extend(&mut self, start: Span, path: Value, is_in_program: bool) -> Parsed<(Value, Value)> {
        let name = self.at.take_a(Token::Name, "a field's name")?;
        let label = self.label(name);
        let path = self.terms.path(Path::Field(path, label));
        if self.terms.prefixes(path).count() > MAX_PATH {
            return Err(Problem::limit(name, format!("this path has more than {MAX_PATH} names")));
        }
        let place = Place { name, span: self.at.since(start), path, scope: self.scope };
        self.tree.places.extend(is_in_program.then_some(place));
        Ok((path, label))
    }

    fn label(&self, name: Span) -> Value {
        self.terms.store().symbol(name.source_text(self.text))
    }

    fn is(&self, calculus: Calculus) -> bool {
        self.tree.calculus == calculus
    }

    fn only_in(&self, calculi: &[Calculus], span: Span, what: &str) -> Parsed<()> {
        match calculi.contains(&self.tree.calculus) {
            true => Ok(()),
            false => Err(Problem::syntax(span, format!("{} has no {what}", self.tree.calculus.name()))),
        }
    }

    fn peek(&self, ahead: usize) -> (Token, &'a str) {
        (self.at.ahead(ahead).sort, self.at.ahead(ahead).text)
    }

    /// `def` or `val`, and a name. Says whether it is a method's.
    fn member_name(&mut self) -> Parsed<(bool, Span)> {
        let is_method = self.at.eat("def");
        if !is_method && !self.at.eat("val") {
            return self.at.expected("`type`, `val` or `def`");
        }
        Ok((is_method, self.at.take_a(Token::Name, "a member's name")?))
    }
}
