//! Everything in a program but its rules.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lower::Lowerer;
use super::type_names::TypeNames;
use super::{inference, scopes};
use crate::error::{Checked, Mistake, Name, Span};
use crate::functor::{Function, Functors};
use crate::program::{
    Attribute, Bound, Dialect, Direction, Intrinsic, Kind, MAX_COLUMNS, MAX_STAGES, Operator, Program, Relation,
    RelationId, STAGES, Transfer, Type, Types,
};
use crate::store::Store;
use crate::syntax::ast::{self, Item, Qualifiers};

pub(super) struct Signature {
    pub operator: Operator,
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub(super) struct Declarations {
    /// It has no rules yet.
    pub program: Program,
    pub type_names: TypeNames,
    /// For each relation, with the place of its name.
    pub qualifiers: Vec<(Qualifiers, Span)>,
    relation_names: FxHashMap<String, usize>,
    overflows: Vec<usize>,
    functors: FxHashMap<String, Signature>,
    intrinsics: FxHashMap<(&'static str, Kind), Operator>,
}

impl Declarations {
    pub fn collect(items: &[Item], dialect: &Dialect, store: Arc<Store>) -> Result<Self, Vec<Mistake>> {
        let (mut types, mut mistakes, terms) = (Types::default(), Vec::new(), store.clone());
        let type_names = TypeNames::collect(items, dialect.opaque_types, &mut types, &mut mistakes);
        let mut program = Program { is_tuned: dialect.is_tuned, types, store, ..Program::default() };
        let pack: Function = Arc::new(move |fields| Some(terms.term(fields)));
        program.functors.push(pack.into());
        let (qualifiers, relation_names, overflows, functors, intrinsics) = Default::default();
        let mut this = Self { program, type_names, qualifiers, relation_names, overflows, functors, intrinsics };
        mistakes.extend(items.iter().filter_map(|item| this.declare(item, dialect.functors).err()));
        if mistakes.is_empty() {
            mistakes.extend(items.iter().filter_map(|item| this.qualify(item).err()));
            this.overflows = this.program.relations.iter().filter_map(|it| Some(it.bound.as_ref()?.overflow)).collect();
            mistakes.extend(items.iter().filter_map(|item| this.check_overflow(item).err()));
        }
        if mistakes.is_empty() { Ok(this) } else { Err(mistakes) }
    }

    pub fn relation(&self, name: &Name) -> Checked<usize> {
        self.relation_names.get(&name.text).copied().ok_or_else(|| {
            let distance = |known: &&String| (strsim::osa_distance(known, &name.text), known.to_string());
            let nearest = self.relation_names.keys().map(|known| distance(&known)).min();
            let nearest = nearest.filter(|(distance, _)| *distance <= name.text.len() / 4);
            let hint = nearest.map(|(_, known)| format!("; did you mean `{known}`?")).unwrap_or_default();
            name.span.mistake(format!("the relation `{}` is not declared{hint}", name.text))
        })
    }

    /// The attributes of an atom's relation, which has as many as the atom has arguments.
    pub fn attributes(&self, atom: &ast::Atom) -> Checked<&[Attribute]> {
        let attributes = &self.program.relations[self.relation(&atom.relation)?].attributes;
        let (name, declared, given) = (&atom.relation.text, attributes.len(), atom.arguments.len());
        match declared == given {
            true => Ok(attributes),
            false => Err(atom.span.mistake(format!("wrong arity: `{name}` has {declared} columns, not {given}"))),
        }
    }

    pub fn functor(&self, name: &Name) -> Checked<&Signature> {
        let found = self.functors.get(&name.text);
        found.ok_or_else(|| name.span.mistake(format!("the functor `{}` is not declared", name.text)))
    }

    /// The operator for an intrinsic whose first operand is of this kind.
    pub fn intrinsic(&mut self, intrinsic: &Intrinsic, kind: Kind) -> Operator {
        let Program { functors, store, complaints, .. } = &mut self.program;
        *self.intrinsics.entry((intrinsic.name, kind)).or_insert_with(|| {
            intrinsic.arithmetic(kind).map(Operator::Arithmetic).unwrap_or_else(|| {
                functors.push(intrinsic.body(kind, store.clone(), complaints.clone()).into());
                Operator::Functor(functors.len() - 1)
            })
        })
    }

    pub fn takes_overflow(&self, relation: usize) -> bool {
        self.overflows.contains(&relation)
    }

    fn declare(&mut self, item: &Item, functors: &Functors) -> Checked<()> {
        match item {
            Item::Relation { name, attributes, qualifiers } => self.declare_relation(name, attributes, *qualifiers),
            Item::Functor { name, parameters, result } => self.declare_functor(name, parameters, result, functors),
            _ => Ok(()),
        }
    }

    fn declare_relation(&mut self, name: &Name, written: &[ast::Attribute], qualifiers: Qualifiers) -> Checked<()> {
        if written.len() > MAX_COLUMNS {
            return Err(name.span.mistake(format!("a relation has at most {MAX_COLUMNS} columns")));
        }
        let types = self.type_names.fields(written)?;
        if qualifiers.is_equivalence && !matches!(types[..], [one, other] if one == other) {
            return Err(name.span.mistake("an `eqrel` has two columns of one type"));
        }
        if self.relation_names.insert(name.text.clone(), self.program.relations.len()).is_some() {
            return Err(name.span.mistake(format!("the relation `{}` is declared twice", name.text)));
        }
        let attributes =
            written.iter().zip(types).map(|(written, ty)| Attribute { name: written.name.text.clone(), ty });
        self.program.relations.push(Relation {
            name: name.text.clone(),
            arity: written.len(),
            attributes: attributes.collect(),
            ..Relation::default()
        });
        self.qualifiers.push((qualifiers, name.span));
        Ok(())
    }

    fn declare_functor(
        &mut self,
        name: &Name,
        parameters: &[ast::Attribute],
        result: &Name,
        functors: &Functors,
    ) -> Checked<()> {
        let Some((arity, body)) = functors.get(&name.text) else {
            let cause = format!("user-defined functors are not supported, and none named `{}` is built in", name.text);
            return Err(name.span.mistake(cause));
        };
        if *arity != parameters.len() {
            return Err(name.span.mistake(format!("the functor `{}` takes {arity} arguments", name.text)));
        }
        let signature = Signature {
            operator: Operator::Functor(self.program.functors.len()),
            parameters: parameters
                .iter()
                .map(|parameter| self.type_names.get(&parameter.ty))
                .collect::<Checked<_>>()?,
            result: self.type_names.get(result)?,
        };
        self.program.functors.push(body.clone());
        match self.functors.insert(name.text.clone(), signature) {
            Some(_) => Err(name.span.mistake(format!("the functor `{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    fn qualify(&mut self, item: &Item) -> Checked<()> {
        let is_tuned = self.program.is_tuned;
        let reserved = |name: &Name, word| name.span.mistake(format!("`.{word}` is supported only in built-in rules"));
        match item {
            Item::Transfer { direction: Direction::Explanation, relation, .. } if !is_tuned => {
                return Err(reserved(relation, "why"));
            }
            Item::Transfer { direction, relation, options } => {
                let id = self.relation(relation)?;
                self.program.relations[id].input |= *direction == Direction::Input;
                self.program.relations[id].output |= *direction == Direction::Output;
                let options = options.iter().map(|(name, value)| (name.text.clone(), value.clone())).collect();
                let transfer =
                    Transfer { direction: *direction, relation: RelationId(id), options, span: relation.span };
                self.program.transfers.push(transfer);
            }
            Item::Defer { relation, .. } if !is_tuned => return Err(reserved(relation, "defer")),
            Item::Key { relation, .. } if !is_tuned => return Err(reserved(relation, "key")),
            Item::Key { relation, column } => {
                let id = self.relation(relation)?;
                let Relation { attributes, keys, .. } = &mut self.program.relations[id];
                let found = attributes.iter().position(|attribute| attribute.name == column.text);
                keys.push(found.ok_or_else(|| column.span.mistake(format!("`{}` has no such column", relation.text)))?);
            }
            Item::Bound(bound) if !is_tuned => return Err(reserved(&bound.relation, "bound")),
            Item::Defer { relation, first: (stage, span), last } => {
                let last = last.as_ref().map_or(STAGES, |last| last.0.clamp(1, MAX_STAGES.into()) as u32);
                if !(1..=last.into()).contains(stage) {
                    return Err(span.mistake(format!("a stage is a number from 1 to {last}")));
                }
                let id = self.relation(relation)?;
                self.program.relations[id].stages = Some((*stage as u32, last));
            }
            Item::Bound(bound) => {
                let id = self.relation(&bound.relation)?;
                self.program.relations[id].bound = Some(self.bound(id, bound)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn bound(&mut self, relation: usize, written: &ast::Bound) -> Checked<Bound> {
        let ast::Bound { relation: name, group, limit, ceiling: (ceiling, span), overflow, into } = written;
        if *ceiling < 1 {
            return Err(span.mistake("a burst is at least 1"));
        }
        let attributes = self.program.relations[relation].attributes.clone();
        let alike = |other: &Name| {
            let id = self.relation(other)?;
            let types = self.program.relations[id].attributes.iter().map(|attribute| attribute.ty);
            match types.eq(attributes.iter().map(|attribute| attribute.ty)) {
                true => Ok(id),
                false => Err(other.span.mistake(format!("`{}` must have the columns of `{}`", other.text, name.text))),
            }
        };
        let (refused, readmits_to) = (alike(overflow)?, into.as_ref().map(alike).transpose()?);
        if self.takes_overflow(refused) {
            return Err(overflow.span.mistake(format!("`{}` takes the rows of another bound", overflow.text)));
        }
        let group = group.iter().map(|column| {
            let index = attributes.iter().position(|attribute| attribute.name == column.text);
            index.ok_or_else(|| column.span.mistake(format!("`{}` has no column `{}`", name.text, column.text)))
        });
        let group: Vec<_> = group.collect::<Checked<_>>()?;
        if group.len() > 2 {
            return Err(name.span.mistake("a bound groups rows by one or two columns"));
        }
        let (limit, count) = scopes::over_columns(limit.clone(), &attributes)?;
        let typing = inference::infer_number(&limit, count, &attributes, self)?;
        let limit = Lowerer::new(self, &typing, Vec::new()).alone(&limit)?;
        Ok(Bound { group, limit, ceiling: *ceiling as u32, overflow: refused, readmits_to })
    }

    fn check_overflow(&self, item: &Item) -> Checked<()> {
        let Item::Bound(bound) = item else { return Ok(()) };
        let relation = &self.program.relations[self.relation(&bound.overflow)?];
        let cause = "a relation that takes refused rows cannot be an input, bounded or deferred";
        match relation.input || relation.bound.is_some() || relation.stages.is_some() {
            true => Err(bound.overflow.span.mistake(cause)),
            false => Ok(()),
        }
    }
}
