//! Written types to formulas (Figures 2.2 and 2.3).

mod arrows;
mod forms;

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::*;
use isopath_vocabulary::refined::{Heap, Logic, Node, role};
use rustc_hash::FxHashMap;

use super::print::BASES;
use super::scope::{Meaning, Scope};
use super::tree::{Name, Parameter, Type, Word};
use super::{Parsed, problem};
use crate::{ProblemKind, Span};

pub(super) use arrows::{Frame, Names};

/// Named types can stand for exponentially large ones.
const MAX_STEPS: u32 = 200_000;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Datatype {
    pub variances: Vec<u32>,
    /// Each key, and its type as a refinement under a binder of the parameters.
    pub fields: Vec<[Value; 2]>,
}

pub(super) struct Elaborator<'e, 'a> {
    pub logic: &'e Logic,
    pub scope: Scope<'a>,
    pub datatypes: &'e FxHashMap<Value, Datatype>,
    /// For its fixed locations.
    pub heap: &'e Heap,
    /// Each written location that has been allocated again, and what it means now.
    pub renamed: &'e [[Value; 2]],
    /// What an arrow gains if it is the type of an unknown function.
    pub frame: &'e dyn Fn() -> Frame,
    pub position: Position,
    /// The names that each outermost arrow binds.
    pub names: Vec<(Value, Names<'a>)>,
    pub level: u32,
    pub steps: u32,
}

/// Whose type an arrow is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// That of a function whose body is checked, and shows which cells it needs.
    Definition,
    Unknown,
    /// That of an assumed function, which needs no cells but those that it names.
    Assumed,
    /// That of a function that is given to an assumed one.
    Callback,
}

pub(super) fn ill_formed<T>(span: Span, message: String) -> Parsed<T> {
    problem(ProblemKind::IllFormed, span, message)
}

impl<'e, 'a> Elaborator<'e, 'a> {
    fn text(&self, word: Word) -> &'e str {
        self.logic.store().text(word.text)
    }

    fn hole(&self, role: u32, index: usize) -> Value {
        self.logic.make(Node::Hole(self.level, role, index as Value))
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (scope, level, position) = (self.scope.clone(), self.level, self.position);
        let result = work(self);
        (self.scope, self.level, self.position) = (scope, level, position);
        result
    }

    fn binder<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.scoped(|this| {
            this.level += 1;
            work(this)
        })
    }

    pub fn location(&self, word: Word) -> Parsed<Value> {
        let (text, logic) = (self.text(word), self.logic);
        let bound = self.scope.find(word.text, |it| if let Meaning::Location(node) = *it { Some(node) } else { None });
        let location = match (bound, text.strip_prefix('&')) {
            (Some(variable), _) => variable,
            (_, Some(variable)) => {
                let name = Name { text: logic.store().symbol(variable), id: Name::ANY };
                self.scope.variable(name).and_then(|it| it.0).unwrap_or_else(|| logic.name(text))
            }
            _ if text.starts_with('~') => logic.make(Node::Weak(word.text)),
            _ if text.starts_with(char::is_uppercase) || text.ends_with(".pro") => {
                return ill_formed(word.span, format!("the location variable `{text}` is not declared"));
            }
            _ => logic.name(text),
        };
        Ok(self.renamed.iter().fold(location, |now, &[old, new]| if now == old { new } else { now }))
    }

    pub fn strong(&self, word: Word) -> Parsed<Value> {
        match self.text(word) {
            text if text.starts_with('~') => {
                ill_formed(word.span, format!("`{text}` is weak, but a strong location is needed"))
            }
            _ => self.location(word),
        }
    }

    pub fn link(&self, word: Option<Word>) -> Parsed<Value> {
        word.map_or(Ok(self.logic.nil), |word| self.strong(word))
    }

    pub fn refinement(&mut self, ty: &'a Type) -> Parsed<Value> {
        self.binder(|this| {
            let body = this.satisfies(ty, this.hole(role::RESULT, 0))?;
            Ok(this.logic.make(Node::Refinement(this.logic.close(body, this.level))))
        })
    }

    /// The formula that says that the value has the type.
    pub fn satisfies(&mut self, ty: &'a Type, value: Value) -> Parsed<Value> {
        let (logic, v) = (self.logic, self.logic.store().symbol("v"));
        self.steps += 1;
        Ok(match ty {
            Type::Named(word) => self.named(*word, value)?,
            Type::Such(name, form) => self.scoped(|this| match *name {
                Some(word) if this.scope.named_type(word.text).is_some() => {
                    let base = this.named(word, value)?;
                    this.scope.bind(v, Meaning::Ghost(value));
                    Ok(logic.and(base, this.formula(form)?))
                }
                _ => {
                    this.scope.bind(name.map_or(v, |word| word.text), Meaning::Ghost(value));
                    this.formula(form)
                }
            })?,
            Type::Refined(base, form) => self.scoped(|this| {
                let base = this.satisfies(base, value)?;
                this.scope.bind(v, Meaning::Ghost(value));
                Ok(logic.and(base, this.formula(form)?))
            })?,
            Type::Optional(ty) => logic.or(logic.is(value, NULL), self.satisfies(ty, value)?),
            Type::Record { fields, is_closed } => {
                let mut all = vec![logic.is(value, DICTIONARY)];
                for (key, ty) in fields {
                    all.push(self.present(ty, logic.select(value, *key))?);
                }
                let keys = Vec::from_iter(fields.iter().map(|field| field.0));
                all.extend(is_closed.then(|| logic.agrees(value, logic.make(Node::Empty), &keys)));
                logic.all(all)
            }
            Type::Tuple(components) => self.scoped(|this| {
                this.bind_components(components, value);
                this.components(components, value).map(|all| logic.all(all))
            })?,
            Type::ArrayTuple { elements, is_open } => {
                let (length, count) = (logic.make(Node::Length(value)), logic.integer(elements.len() as i64));
                let length =
                    if *is_open { logic.make(Node::AtMost(count, length)) } else { logic.equal(length, count) };
                let term = logic.make(Node::Array(logic.refinement(|it| logic.is(it, !UNDEFINED))));
                let mut all = vec![logic.typed(value, term), logic.make(Node::Packed(value)), length];
                for (index, ty) in elements.iter().enumerate() {
                    all.push(self.satisfies(ty, logic.select(value, logic.integer(index as i64)))?);
                }
                logic.all(all)
            }
            Type::Ref(location) => logic.typed(value, logic.make(Node::Ref(self.location(*location)?))),
            Type::Array(element) => logic.typed(value, logic.make(Node::Array(self.inner(element)?))),
            Type::Data(name, arguments) => logic.typed(value, self.datatype(*name, arguments)?),
            Type::Arrow(arrow) => logic.typed(value, self.arrow(arrow)?),
        })
    }

    fn inner(&mut self, ty: &'a Type) -> Parsed<Value> {
        self.scoped(|this| {
            this.position = if this.position == Position::Definition { Position::Unknown } else { this.position };
            this.refinement(ty)
        })
    }

    fn present(&mut self, ty: &'a Type, selection: Value) -> Parsed<Value> {
        Ok(self.logic.and(self.logic.is(selection, PRESENT), self.satisfies(ty, selection)?))
    }

    fn bind_components(&mut self, components: &[Parameter], tuple: Value) {
        let named = components.iter().enumerate().filter_map(|(index, it)| Some((index, it.name?)));
        named.for_each(|(index, name)| self.scope.bind(name.text, Meaning::Ghost(self.logic.component(tuple, index))));
    }

    fn components(&mut self, components: &'a [Parameter], tuple: Value) -> Parsed<Vec<Value>> {
        let each = components.iter().enumerate().map(|(index, component)| {
            let formula = self.present(&component.ty, self.logic.component(tuple, index))?;
            Ok(if index == 0 { self.logic.and(self.logic.is(tuple, DICTIONARY), formula) } else { formula })
        });
        each.collect()
    }

    /// An upper-case name that is not declared is an abstract type.
    fn named(&mut self, word: Word, value: Value) -> Parsed<Value> {
        let (logic, text) = (self.logic, self.text(word));
        match self.scope.named_type(word.text) {
            _ if self.steps > MAX_STEPS => problem(ProblemKind::Limit, word.span, "this type expands too far"),
            Some(Meaning::TypeVariable(variable)) => Ok(logic.typed(value, variable)),
            Some(Meaning::Type { ty, scope, .. }) => self.scoped(|this| {
                this.scope = scope;
                this.satisfies(ty, value)
            }),
            _ if let Some(base) = BASES.iter().find(|base| base.0 == text) => Ok(logic.is(value, base.1)),
            _ if text == "Empty" => Ok(logic.equal(value, logic.make(Node::Empty))),
            _ if text == "Bot" => Ok(logic.no),
            _ if self.datatypes.contains_key(&word.text) => Ok(logic.typed(value, self.datatype(word, &[])?)),
            _ if text.starts_with(char::is_uppercase) => Ok(logic.typed(value, logic.name(text))),
            _ => ill_formed(word.span, format!("the type `{text}` is not declared")),
        }
    }

    pub fn datatype(&mut self, name: Word, arguments: &'a [Type]) -> Parsed<Value> {
        let (logic, text) = (self.logic, self.text(name));
        let Some(Datatype { variances, .. }) = self.datatypes.get(&name.text) else {
            return ill_formed(name.span, format!("the datatype `{text}` is not declared"));
        };
        if variances.len() != arguments.len() {
            return ill_formed(name.span, format!("`{text}` takes {} type arguments", variances.len()));
        }
        let each =
            variances.iter().zip(arguments).map(|(&sign, ty)| Ok(logic.make(Node::Argument(sign, self.inner(ty)?))));
        Ok(logic.make(Node::Data(name.text, logic.list(&each.collect::<Parsed<Vec<_>>>()?))))
    }

    /// The types of a datatype's fields, which may use its parameters only as their variances allow.
    pub fn fields(&mut self, parameters: &[(u32, Word)], fields: &'a [(Value, Type)]) -> Parsed<Vec<[Value; 2]>> {
        self.binder(|this| {
            for (index, (_, word)) in parameters.iter().enumerate() {
                this.scope.bind(word.text, Meaning::TypeVariable(this.hole(role::TYPE, index)));
            }
            let each = fields.iter().map(|(key, ty)| Ok([*key, this.logic.close(this.refinement(ty)?, this.level)]));
            let fields = each.collect::<Parsed<Vec<_>>>()?;
            for (index, &(variance, word)) in parameters.iter().enumerate() {
                if let Some(&[key, _]) = fields.iter().find(|it| !within(this.logic.variance(it[1], index), variance)) {
                    let (name, key) = (this.text(word), this.logic.as_text(key).unwrap_or_default());
                    return ill_formed(word.span, format!("the field `{key}` uses `{name}` against its variance"));
                }
            }
            Ok(fields)
        })
    }
}
