//! Formulas and values of the logic.

use isopath_engine::Value;
use isopath_vocabulary::refined::kinds::{DICTIONARY, INTEGER, PRESENT};
use isopath_vocabulary::refined::{Node, role};

use super::{BASES, Elaborator, ill_formed};
use crate::refined::{Form, Meaning, Parsed, Shape, Type, Word};

const OPERATORS: [&str; 28] = [
    "and", "or", "not", "implies", "iff", "ite", "if", "=", "<", "<=", ">", ">=", "has", "dom", "eqmod", "agrees",
    "packed", "integer", "truthy", "objhas", "tag", "len", "sel", "upd", "+", "-", "heapsel", "objsel",
];

impl<'a> Elaborator<'_, 'a> {
    pub fn formula(&mut self, form: &'a Form) -> Parsed<Value> {
        let logic = self.logic;
        match &form.shape {
            Shape::Word(text) if logic.store().text(*text) == "TRU" => Ok(logic.yes),
            Shape::Word(text) if logic.store().text(*text) == "FLS" => Ok(logic.no),
            Shape::HasTerm(ty, _) if !self.is_term(ty) => {
                ill_formed(form.span, "`::` needs a type term; write `(T w)` for any other type".to_owned())
            }
            Shape::HasTerm(ty, value) | Shape::Satisfies(ty, value) => {
                let (value, is_found) = self.subject(value)?;
                Ok(logic.and(is_found, self.satisfies(ty, value)?))
            }
            Shape::Forall(names, body) => self.binder(|this| {
                for (index, name) in names.iter().enumerate() {
                    this.scope.bind(name.text, Meaning::Ghost(this.hole(role::ARGUMENT, index)));
                }
                let body = logic.close(this.formula(body)?, this.level);
                Ok(logic.make(Node::Forall(names.len() as Value, body)))
            }),
            Shape::Apply(operator, operands) => self.predicate(*operator, operands),
            _ => ill_formed(form.span, "expected a formula".to_owned()),
        }
    }

    fn is_term(&self, ty: &Type) -> bool {
        match ty {
            Type::Named(word) => match self.scope.named_type(word.text) {
                Some(Meaning::Type { is_term, .. }) => is_term,
                _ => BASES.iter().all(|base| base.0 != self.text(*word)),
            },
            _ => matches!(ty, Type::Ref(_) | Type::Array(_) | Type::Data(..) | Type::Arrow(_)),
        }
    }

    /// A type that is said of an inherited key also says that the key is there.
    fn subject(&mut self, form: &'a Form) -> Parsed<(Value, Value)> {
        let found = match &form.shape {
            Shape::Apply(operator, operands) => self.lookup(*operator, operands)?,
            _ => None,
        };
        match found.map(|[chain, key]| self.logic.make(Node::Lookup(chain, key))) {
            Some(found) => Ok((found, self.logic.is(found, PRESENT))),
            None => Ok((self.value(form)?, self.logic.yes)),
        }
    }

    fn formulas(&mut self, forms: &'a [Form]) -> Parsed<Vec<Value>> {
        forms.iter().map(|form| self.formula(form)).collect()
    }

    fn values(&mut self, forms: &'a [Form]) -> Parsed<Vec<Value>> {
        forms.iter().map(|form| self.value(form)).collect()
    }

    fn several(&mut self, form: &'a Form) -> Parsed<Vec<Value>> {
        self.values(if let Shape::Several(forms) = &form.shape { forms } else { std::slice::from_ref(form) })
    }

    fn misused<T>(&self, operator: Word) -> Parsed<T> {
        ill_formed(operator.span, format!("`{}` cannot be used here, with these operands", self.text(operator)))
    }

    fn predicate(&mut self, operator: Word, operands: &'a [Form]) -> Parsed<Value> {
        let (logic, name) = (self.logic, self.text(operator));
        Ok(match (name, operands) {
            ("and", _) => logic.all(self.formulas(operands)?),
            ("or", _) => logic.any(self.formulas(operands)?),
            ("not", [p]) => logic.not(self.formula(p)?),
            ("implies", [p, q]) => logic.implies(self.formula(p)?, self.formula(q)?),
            ("iff", [p, q]) => {
                let (p, q) = (self.formula(p)?, self.formula(q)?);
                logic.by_cases(p, q, logic.not(q))
            }
            ("ite" | "if", [p, q, r]) => logic.by_cases(self.formula(p)?, self.formula(q)?, self.formula(r)?),
            ("=", [one, others]) => {
                let one = self.value(one)?;
                logic.any(self.several(others)?.into_iter().map(|other| logic.equal(one, other)))
            }
            ("<", [one, other]) | (">", [other, one]) => logic.make(Node::Less(self.value(one)?, self.value(other)?)),
            ("<=", [one, other]) | (">=", [other, one]) => {
                logic.make(Node::AtMost(self.value(one)?, self.value(other)?))
            }
            ("has", [dictionary, key]) => logic.has(self.value(dictionary)?, self.value(key)?),
            ("dom", [dictionary, keys]) => {
                let (dictionary, keys) = (self.value(dictionary)?, self.several(keys)?);
                let no_others = logic.agrees(dictionary, logic.make(Node::Empty), &keys);
                logic.all(keys.iter().map(|&key| logic.has(dictionary, key)).chain([no_others]))
            }
            ("eqmod", [one, other, keys]) => {
                let one = self.value(one)?;
                logic.and(logic.is(one, DICTIONARY), logic.agrees(one, self.value(other)?, &self.several(keys)?))
            }
            ("agrees", [one, other, keys]) => logic.agrees(self.value(one)?, self.value(other)?, &self.several(keys)?),
            ("packed", [array]) => logic.make(Node::Packed(self.value(array)?)),
            ("integer", [value]) => logic.is(self.value(value)?, INTEGER),
            ("truthy", [value]) => logic.truthy(self.value(value)?),
            ("objhas", _) if let Some([chain, key]) = self.lookup(operator, operands)? => {
                logic.is(logic.make(Node::Lookup(chain, key)), PRESENT)
            }
            (_, [value]) if self.scope.named_type(operator.text).is_some() => {
                let (value, is_found) = self.subject(value)?;
                logic.and(is_found, self.named(operator, value)?)
            }
            _ if OPERATORS.contains(&name) => return self.misused(operator),
            _ => logic.make(Node::Predicate(operator.text, logic.list(&self.values(operands)?))),
        })
    }

    /// The chain and the key of `objhas`, `objsel` or `heapsel`.
    fn lookup(&mut self, operator: Word, operands: &'a [Form]) -> Parsed<Option<[Value; 2]>> {
        let (own, key, heap, location) = match (self.text(operator), operands) {
            ("objhas" | "objsel", [own, key, heap, location]) => (self.several(own)?, key, heap, location),
            ("heapsel", [heap, location, key]) => (Vec::new(), key, heap, location),
            _ => return Ok(None),
        };
        let (Shape::Word(variable), Shape::Word(text)) = (&heap.shape, &location.shape) else {
            return self.misused(operator);
        };
        let Some(variable) =
            self.scope.find(*variable, |it| if let Meaning::Heap(node) = *it { Some(node) } else { None })
        else {
            return ill_formed(heap.span, "this heap variable is not declared".to_owned());
        };
        let deep = self.logic.make(Node::Deep(variable, self.strong(Word { text: *text, span: location.span })?));
        Ok(Some([own.iter().rfold(deep, |rest, &own| self.logic.make(Node::Link(own, rest))), self.value(key)?]))
    }

    fn value(&mut self, form: &'a Form) -> Parsed<Value> {
        let logic = self.logic;
        let (operator, operands) = match &form.shape {
            Shape::Literal(value) => return Ok(*value),
            Shape::Word(text) => {
                let name = logic.store().text(*text);
                let undeclared = || ill_formed(form.span, format!("`{name}` is not a value that a type can name here"));
                return self.scope.value(*text).map_or_else(undeclared, Ok);
            }
            Shape::Apply(operator, operands) => (*operator, operands),
            _ => return ill_formed(form.span, "expected a value".to_owned()),
        };
        if let Some([chain, key]) = self.lookup(operator, operands)?.filter(|_| self.text(operator) != "objhas") {
            return Ok(logic.inherited(chain, key));
        }
        Ok(match (self.text(operator), &self.values(operands)?[..]) {
            ("tag", &[value]) => logic.make(Node::Tag(value)),
            ("len", &[value]) => logic.make(Node::Length(value)),
            ("sel", &[dictionary, key]) => logic.select(dictionary, key),
            ("upd", &[dictionary, key, value]) => logic.make(Node::Update(dictionary, key, value)),
            ("-", &[value]) => logic.operation("-", logic.integer(0), value),
            (name @ ("+" | "-"), &[left, right]) => logic.operation(name, left, right),
            _ => return self.misused(operator),
        })
    }
}
