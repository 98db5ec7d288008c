//! Declarations and libraries.

use isopath_engine::Value;
use isopath_vocabulary::refined::{Node, Slot};

use super::{Dead, Flow, Walker};
use crate::refined::{Cell, Content, Datatype, Declaration, Label, Meaning, Name, Position, Program, Type, Word};
use crate::{Problem, ProblemKind, Span};

impl<'a> Walker<'a> {
    /// Whatever is wrong in a library is reported where it is used.
    pub(super) fn include(&mut self, span: Span, name: &str, library: &'a Program) -> Flow<()> {
        if self.tables.included.iter().any(|&other| std::ptr::eq(other, library)) {
            return Ok(());
        }
        self.tables.included.push(library);
        let [obligations, problems, occurrences, ..] = self.mark().lengths;
        self.tables.including.push(library);
        let result = self.items(&library.items);
        if library.is_script {
            (0..self.body.unannotated.len())
                .for_each(|index| self.give_default_type(self.body.unannotated[index].value));
        }
        self.tables.including.pop();
        self.walked.occurrences.truncate(occurrences);
        let mut inner = self.walked.obligations.split_off(obligations);
        inner.retain(|it| self.logic.claim(it.goal) != self.logic.yes && !it.is_assumed);
        inner.iter_mut().for_each(|it| (it.span, it.complaint) = (span, format!("in {name}: {}", it.complaint)));
        self.walked.obligations.extend(inner);
        self.walked.problems[problems..]
            .iter_mut()
            .for_each(|it| (it.span, it.message) = (span, format!("in {name}: {}", it.message)));
        result.map(drop)
    }

    pub(super) fn declaration(&mut self, span: Span, declaration: &'a Declaration) -> Flow<()> {
        match declaration {
            // Each call or round would give it another meaning.
            Declaration::Weak(Cell { location: name, .. }) | Declaration::Datatype { name, .. }
                if self.body.signature.is_some() || self.body.loops > 0 =>
            {
                return Err(self.ill_formed(*name, "must be declared outside all functions and loops"));
            }
            Declaration::Val(name, ty) => self.assumed_value(*name, ty)?,
            Declaration::Type { name, ty, is_term } => {
                // Its places mean nothing in the file that uses it.
                if !self.tables.including.is_empty() {
                    self.refinement(ty)?;
                }
                self.scope.bind(name.text, Meaning::Type { ty, scope: self.scope.clone(), is_term: *is_term });
            }
            Declaration::Datatype { name, parameters, fields } => {
                let variances = Vec::from_iter(parameters.iter().map(|parameter| parameter.0));
                let old = self
                    .tables
                    .datatypes
                    .insert(name.text, Datatype { variances: variances.clone(), fields: Vec::new() });
                let new = Datatype {
                    variances,
                    fields: self.elaborate(Position::Unknown, |it| it.fields(parameters, fields))?,
                };
                self.require_one_meaning(*name, old.is_none_or(|old| old == new))?;
                self.tables.datatypes.insert(name.text, new);
            }
            Declaration::Weak(cell) => self.weak_location(cell)?,
            Declaration::Heap(cells) => cells.iter().try_for_each(|cell| self.assumed_cell(cell))?,
            Declaration::Use(index) => {
                let user = self.tables.including.last().copied().unwrap_or(self.program);
                let name = format!("`{}`", user.uses[*index]);
                let is_library = |it: &&Program| it.is_library();
                let found = (self.inputs.libraries)(user, *index);
                match found.and_then(|it| {
                    Some(it).filter(is_library).ok_or("a library is a .dref file with only declarations".to_owned())
                }) {
                    Ok(library) => self.include(span, &name, library)?,
                    Err(cause) => {
                        let message = format!("cannot use {name}: {cause}");
                        return Err(self.report(Problem { kind: ProblemKind::Annotation, message, span }));
                    }
                }
            }
            Declaration::Axiom(form) => {
                self.elaborate(Position::Assumed, |it| it.formula(form)).map(|it| self.assume(it))?
            }
            Declaration::SplitsCases(splits) => {
                self.assume(if *splits { self.logic.make(Node::SplitsCases) } else { self.logic.yes })
            }
            Declaration::AugmentsHeaps(augments) => self.tables.omits_frames = !augments,
        }
        Ok(())
    }

    fn ill_formed(&mut self, word: Word, cause: &str) -> Dead {
        let message = format!("`{}` {cause}", self.text(word.text));
        self.report(Problem { kind: ProblemKind::IllFormed, message, span: word.span })
    }

    fn require_one_meaning(&mut self, name: Word, has_one: bool) -> Flow<()> {
        if has_one { Ok(()) } else { Err(self.ill_formed(name, "is declared already, in another way")) }
    }

    /// A script also knows a value whose name starts with `__` by the rest of it.
    pub(super) fn assumed_value(&mut self, name: Word, ty: &'a Type) -> Flow<()> {
        let ty = self.elaborate(Position::Assumed, |it| it.refinement(ty))?;
        let (value, global) = (self.inhabitant(ty), self.text(name.text).strip_prefix("__"));
        let variable = Meaning::Variable { id: 0, cell: None, value: Some(value) };
        let global = global.filter(|_| self.program.is_script).map(|it| self.logic.store().symbol(it));
        self.label(value, Label::Name(global.unwrap_or(name.text)));
        global.into_iter().chain([name.text]).for_each(|text| self.scope.bind(text, variable.clone()));
        Ok(())
    }

    fn weak_location(&mut self, cell: &'a Cell) -> Flow<()> {
        let weak = self.elaborate(Position::Unknown, |it| it.location(cell.location))?;
        let (Content::Typed { ty, link: Some(link), .. }, true) = (&cell.content, self.is_weak(weak)) else {
            return Err(self.ill_formed(cell.location, "must be declared as `(~name: type > prototype)`"));
        };
        let new = [self.strong(*link)?, self.refinement(ty)?];
        let old = self.tables.invariants.insert(weak, new);
        self.require_one_meaning(cell.location, old.is_none_or(|old| old == new))
    }

    /// In a script, what a library puts in the heap never changes.
    fn assumed_cell(&mut self, cell: &'a Cell) -> Flow<()> {
        let Content::Typed { ty: Type::Named(name), link, .. } = &cell.content else {
            return Err(self.ill_formed(cell.location, "must be bound to the name of a value"));
        };
        let value = self.read(name.span, Name { text: name.text, id: Name::ANY })?;
        let (location, link): (Value, _) =
            (self.allocate(name.span, Some(cell.location))?, self.elaborate(Position::Unknown, |it| it.link(*link))?);
        self.state.heap.slots.push(Slot { location, value, link, is_fixed: self.program.is_script });
        self.mark_used(location);
        self.tables.settled_at.insert(location, 0);
        Ok(())
    }
}
