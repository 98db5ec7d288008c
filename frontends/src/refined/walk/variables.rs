//! Variables. One that is never assigned is its value, and the others are cells.

use isopath_engine::Value;
use isopath_vocabulary::refined::Node;
use isopath_vocabulary::refined::kinds::PRESENT;

use super::{Flow, Occurrence, Walker};
use crate::Span;
use crate::refined::{Binder, Expr, Label, Meaning, Name, Storage, Type};

impl<'a> Walker<'a> {
    fn note(&mut self, span: Span, name: Name, value: Value) {
        if !matches!(self.text(name.text), "" | "_") {
            self.label(value, Label::Name(name.text));
            self.walked.occurrences.push(Occurrence { span, context: self.state.context, value });
        }
    }

    /// The cell of a variable of this function, and whether the function's type hands it to the caller.
    fn cell(&mut self, name: Name) -> (Value, bool) {
        let (logic, text) = (self.logic, format!("&{}", self.text(name.text)));
        let (written, known) = (logic.name(&text), self.body.cells.iter().find(|cell| cell.0 == name));
        let is_output = self.body.signature.as_ref().is_some_and(|it| it.allocations(logic).contains(&written));
        if let Some(&(_, cell)) = known {
            return (cell, is_output && cell == written);
        }
        let earlier = self.body.cells.iter().filter(|cell| cell.0.text == name.text).count() as u32;
        let is_as_written =
            earlier == 0 && (is_output || self.body.signature.is_none() && self.tables.including.is_empty());
        let unique = || logic.make(Node::Name(logic.store().symbol(&text), self.body.owner, earlier + 1));
        let cell = if is_as_written { written } else { unique() };
        self.body.cells.push((name, cell));
        (cell, is_output && is_as_written)
    }

    pub(super) fn declare(&mut self, binder: Binder, value: Value) -> Option<Value> {
        let (cell, is_output) = (binder.storage != Storage::None).then(|| self.cell(binder.name)).unzip();
        let is_stored = binder.storage.is_mutable() || is_output == Some(true);
        match cell {
            Some(cell) if is_stored => self.place(cell, self.logic.nil, value),
            Some(cell) => _ = self.tables.constants.insert(cell, value),
            None => {}
        }
        let meaning = Meaning::Variable { id: binder.name.id, cell, value: (!is_stored).then_some(value) };
        self.scope.bind(binder.name.text, meaning);
        self.note(binder.span, binder.name, value);
        cell.filter(|_| is_stored)
    }

    pub(super) fn binding(&mut self, binder: Binder, invariant: Option<&'a Type>, value: Option<&'a Expr>) -> Flow<()> {
        let value = match value {
            Some(value) => self.value(value)?,
            None if self.scope.variable(binder.name).is_some() => self.read(binder.span, binder.name)?,
            None => self.fresh(PRESENT),
        };
        let (written, cell) = (invariant.map(|ty| self.refinement(ty)).transpose()?, self.declare(binder, value));
        match (cell, written.or_else(|| self.guess_variable(binder, cell?, value))) {
            (Some(cell), Some(ty)) => _ = self.tables.invariants.insert(cell, [self.logic.nil, ty]),
            (Some(cell), None) => _ = self.tables.invariants.remove(&cell),
            (None, _) => {}
        }
        Ok(())
    }

    pub(super) fn find(&mut self, span: Span, name: Name) -> Flow<(Option<Value>, Option<Value>)> {
        match self.scope.variable(name) {
            Some(found) => Ok(found),
            None if self.text(name.text) == "this" => self.fail(span, "`this` has no value here"),
            None => self.fail(span, format!("`{}` is not declared before this", self.text(name.text))),
        }
    }

    pub(super) fn read(&mut self, span: Span, name: Name) -> Flow<Value> {
        let value = match self.find(span, name)? {
            (_, Some(value)) => value,
            (cell, None) => self.slot(span, cell.unwrap_or(self.logic.nil))?.value,
        };
        self.note(span, name, value);
        Ok(value)
    }

    pub(super) fn assign(&mut self, span: Span, name: Name, value: Value) -> Flow<Value> {
        let (Some(cell), None) = self.find(span, name)? else {
            return self.fail(span, format!("`{}` cannot be assigned", self.text(name.text)));
        };
        self.slot(span, cell)?;
        self.learn(self.tables.guessed.get(&cell).copied(), 0, value);
        self.state.heap.set(cell, self.logic.nil, value);
        Ok(value)
    }

    /// Forgets the cells of the variables whose blocks have ended.
    pub(super) fn forget_ended_variables(&mut self) {
        let ended = self.body.cells.iter().filter(|cell| self.scope.variable(cell.0).is_none());
        ended.for_each(|&(_, cell)| self.state.heap.remove(cell));
    }
}
