//! Imports. The imported file is walked where it is first imported, as it would be run.

use isopath_engine::Value;
use isopath_vocabulary::refined::Heap;

use super::{Body, Flow, Walker};
use crate::refined::{Binder, Meaning, Name, Program, Scope};
use crate::{Problem, ProblemKind, Span};

/// A name, and the cell and the value of its variable.
type Export = (Value, (Option<Value>, Option<Value>));

#[derive(Default)]
pub(super) struct Modules<'a> {
    /// The scope that each starts with.
    pub prelude: Scope<'a>,
    finished: Vec<(&'a Program, Vec<Export>, Scope<'a>)>,
    exports: Vec<Export>,
}

impl<'a> Walker<'a> {
    pub(super) fn export(&mut self, span: Span, text: Value, name: Name) -> Flow<()> {
        self.find(span, name).map(|variable| self.tables.modules.exports.push((text, variable)))
    }

    pub(super) fn import(&mut self, span: Span, index: usize, wanted: &[(Value, Binder)]) -> Flow<()> {
        let (name, advice) =
            (format!("`{}`", self.program.uses[index]), "or else write the type after each name that is imported");
        let found = (self.inputs.libraries)(self.program, index).ok().filter(|it| it.is_script);
        let Some(module) = found else {
            return self.refuse(
                span,
                format!("{name} must be a file that starts with `// @djs` and is well formed, {advice}"),
            );
        };
        let is_it = |other: &&Program| std::ptr::eq(*other, module);
        if is_it(&self.program) || self.tables.including.iter().any(is_it) {
            return self.refuse(span, format!("{name} is in a cycle of imports"));
        }
        if !self.tables.modules.finished.iter().any(|it| is_it(&it.0)) {
            self.run_module(span, &name, module)?;
        }
        let Some((_, exports, scope)) = self.tables.modules.finished.iter().find(|it| is_it(&it.0)).cloned() else {
            return Ok(());
        };
        scope.named_types().into_iter().for_each(|(text, meaning)| self.scope.bind(text, meaning));
        for &(text, binder) in wanted {
            let Some(&(_, (cell, value))) = exports.iter().rfind(|export| export.0 == text) else {
                return self.fail(binder.span, format!("{name} does not export `{}`", self.text(text)));
            };
            self.scope.bind(binder.name.text, Meaning::Variable { id: binder.name.id, cell, value });
        }
        Ok(())
    }

    fn refuse<T>(&mut self, span: Span, message: String) -> Flow<T> {
        Err(self.report(Problem::new(ProblemKind::Unchecked, span, message)))
    }

    fn run_module(&mut self, span: Span, name: &str, module: &'a Program) -> Flow<()> {
        let owner = self.logic.store().symbol(&format!("module {}", self.tables.included.len()));
        let body = std::mem::replace(&mut self.body, Body::new(owner, Heap::new(self.logic.nil)));
        let scope = std::mem::replace(&mut self.scope, self.tables.modules.prelude.clone());
        let (program, exports) =
            (std::mem::replace(&mut self.program, module), std::mem::take(&mut self.tables.modules.exports));
        let result = self.include(span, name, module);
        let (own, own_scope) =
            (std::mem::replace(&mut self.tables.modules.exports, exports), std::mem::replace(&mut self.scope, scope));
        (self.body, self.program) = (body, program);
        // Its offsets mean nothing in another file.
        self.tables.settled_at.values_mut().for_each(|offset| *offset = 0);
        self.tables.modules.finished.push((module, own, own_scope));
        result
    }
}
