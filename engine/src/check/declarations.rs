//! Everything in a program but its rules.

use rustc_hash::FxHashMap;

use super::rule::Checker;
use super::types::{Type, Types};
use crate::error::Mistake;
use crate::functor::Body;
use crate::program::{Bound, Expr, MAX_COLUMNS, Relation, STAGES};
use crate::syntax::ast::{Attribute, Item, Name};
use crate::{Functors, Store};

pub(super) struct Signature {
    pub index: usize,
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub(super) struct Declarations<'a> {
    pub types: Types<'a>,
    pub relations: Vec<Relation>,
    pub columns: Vec<Vec<(&'a str, Type)>>,
    pub bodies: Vec<Body>,
    relation_names: FxHashMap<&'a str, usize>,
    functors: FxHashMap<&'a str, Signature>,
}

impl<'a> Declarations<'a> {
    pub fn collect(items: &[Item<'a>], functors: &Functors, store: &Store) -> Result<Self, Mistake> {
        let mut types = Types::new();
        let declared = items.iter().filter_map(|item| match *item {
            Item::Type { name, parent, is_alias } => Some((name, parent, is_alias)),
            _ => None,
        });
        types.declare_all(declared.collect())?;
        let mut this = Self {
            types,
            relations: Vec::new(),
            columns: Vec::new(),
            bodies: Vec::new(),
            relation_names: FxHashMap::default(),
            functors: FxHashMap::default(),
        };
        for item in items {
            match item {
                Item::Relation { name, attributes } => this.declare_relation(*name, attributes)?,
                Item::Functor { name, parameters, result } => {
                    this.declare_functor(*name, parameters, *result, functors)?
                }
                _ => {}
            }
        }
        for item in items {
            this.qualify(item, store)?;
        }
        for item in items {
            let Item::Bound { overflow, .. } = item else { continue };
            let relation = &this.relations[this.relation(*overflow)?];
            if relation.input || relation.bound.is_some() || relation.first_stage.is_some() {
                return Err(overflow
                    .span
                    .mistake("a relation that takes refused rows cannot be an input, bounded or deferred"));
            }
        }
        Ok(this)
    }

    pub fn relation(&self, name: Name) -> Result<usize, Mistake> {
        let found = self.relation_names.get(name.text).copied();
        found.ok_or_else(|| name.span.mistake(format!("the relation `{}` is not declared", name.text)))
    }

    pub fn functor(&self, name: Name) -> Result<&Signature, Mistake> {
        let found = self.functors.get(name.text);
        found.ok_or_else(|| name.span.mistake(format!("the functor `{}` is not declared", name.text)))
    }

    pub fn takes_overflow(&self, relation: usize) -> bool {
        self.relations.iter().filter_map(|other| other.bound.as_ref()).any(|bound| bound.overflow == relation)
    }

    fn declare_relation(&mut self, name: Name<'a>, attributes: &[Attribute<'a>]) -> Result<(), Mistake> {
        if self.relation_names.insert(name.text, self.relations.len()).is_some() {
            return Err(name.span.mistake(format!("the relation `{}` is declared twice", name.text)));
        }
        if attributes.len() > MAX_COLUMNS {
            return Err(name.span.mistake(format!("a relation has at most {MAX_COLUMNS} columns")));
        }
        let columns = attributes.iter().map(|attribute| Ok((attribute.name.text, self.types.get(attribute.ty)?)));
        self.columns.push(columns.collect::<Result<_, _>>()?);
        self.relations.push(Relation { name: name.text.to_owned(), arity: attributes.len(), ..Relation::default() });
        Ok(())
    }

    fn declare_functor(
        &mut self,
        name: Name<'a>,
        parameters: &[Attribute],
        result: Name,
        functors: &Functors,
    ) -> Result<(), Mistake> {
        let Some((arity, body)) = functors.get(name.text) else {
            return Err(name.span.mistake(format!("no functor named `{}` is built in", name.text)));
        };
        if *arity != parameters.len() {
            return Err(name.span.mistake(format!("the functor `{}` takes {arity} arguments", name.text)));
        }
        let parameters = parameters.iter().map(|parameter| self.types.get(parameter.ty)).collect::<Result<_, _>>()?;
        let signature = Signature { index: self.bodies.len(), parameters, result: self.types.get(result)? };
        self.bodies.push(body.clone());
        match self.functors.insert(name.text, signature) {
            Some(_) => Err(name.span.mistake(format!("the functor `{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    fn qualify(&mut self, item: &Item<'a>, store: &Store) -> Result<(), Mistake> {
        match item {
            Item::Input(name) => self.relation_mut(*name)?.input = true,
            Item::Output(name) => self.relation_mut(*name)?.output = true,
            Item::Defer { relation, stage: (stage, span) } => {
                if !(1..=STAGES as i32).contains(stage) {
                    return Err(span.mistake(format!("a stage is a number from 1 to {STAGES}")));
                }
                self.relation_mut(*relation)?.first_stage = Some(*stage as u32);
            }
            Item::Bound { relation, group, limit, ceiling: (ceiling, span), overflow, into } => {
                if *ceiling < 1 {
                    return Err(span.mistake("a burst is at least 1"));
                }
                let columns = &self.columns[self.relation(*relation)?];
                let limit = Checker::new(self, store, 0, &mut Vec::new()).over_columns(limit, columns)?;
                let mut bound = self.bound(*relation, group, limit, *ceiling as u32, *overflow)?;
                if let Some(into) = into {
                    let target = self.relation(*into)?;
                    if !self.same_columns(target, bound.overflow) {
                        return Err(into
                            .span
                            .mistake(format!("`{}` must have the columns of `{}`", into.text, relation.text)));
                    }
                    bound.readmits_to = Some(target);
                }
                self.relation_mut(*relation)?.bound = Some(bound);
            }
            _ => {}
        }
        Ok(())
    }

    fn bound(
        &self,
        relation: Name,
        group: &[Name],
        limit: Expr,
        ceiling: u32,
        overflow: Name,
    ) -> Result<Bound, Mistake> {
        let columns = &self.columns[self.relation(relation)?];
        let refused = self.relation(overflow)?;
        if !self.same_columns(self.relation(relation)?, refused) || self.takes_overflow(refused) {
            let cause =
                format!("`{}` must have the columns of `{}`, and take its rows alone", overflow.text, relation.text);
            return Err(overflow.span.mistake(cause));
        }
        let group = group.iter().map(|name| {
            let column = columns.iter().position(|column| column.0 == name.text);
            column.ok_or_else(|| name.span.mistake(format!("`{}` has no column `{}`", relation.text, name.text)))
        });
        Ok(Bound { group: group.collect::<Result<_, _>>()?, limit, ceiling, overflow: refused, readmits_to: None })
    }

    fn same_columns(&self, a: usize, b: usize) -> bool {
        self.columns[a].iter().map(|column| column.1).eq(self.columns[b].iter().map(|column| column.1))
    }

    fn relation_mut(&mut self, name: Name) -> Result<&mut Relation, Mistake> {
        let index = self.relation(name)?;
        Ok(&mut self.relations[index])
    }
}
