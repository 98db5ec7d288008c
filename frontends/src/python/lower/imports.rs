//! `import` statements.

use isopath_engine::sources::Request;
use isopath_vocabulary::Fact;
use ruff_python_ast::{Alias, StmtImportFrom};

use super::Lowerer;
use super::modules::STARRED;
use crate::Span;
use crate::python::files::is_special_name;
use crate::python::resolve::{IMPORT, MEMBER};
use crate::python::span;
use crate::script::{Need, Spans, Val};

impl Lowerer<'_> {
    pub(super) fn import(&mut self, alias: &Alias) {
        let (first, last) = self.import_path(&alias.name, span(&alias.name));
        match &alias.asname {
            Some(name) => self.bind(name, span(name), last),
            None => {
                let top = alias.name.split('.').next().unwrap_or_default();
                self.bind(top, Span::sized(span(alias).start, top.len() as u32), first)
            }
        }
    }

    pub(super) fn import_from(&mut self, import: &StmtImportFrom) {
        let name = ".".repeat(import.level as usize) + import.module.as_deref().unwrap_or_default();
        let at = import.module.as_ref().map_or(span(import), span);
        let (_, module) = self.import_path(&name, at);
        for alias in &import.names {
            if alias.name.as_str() == "*" {
                let starred = self.load(module, self.model_key(STARRED));
                self.inherit(self.own.namespace.into(), starred);
                continue;
            }
            let (key, member) = (self.named_key(&alias.name), span(&alias.name));
            let specifier = format!("{name}{}{}", if name.ends_with('.') { "" } else { "." }, alias.name);
            let submodule = self.request(Fact::Import, Request { specifier, kind: MEMBER }, member, None);
            self.state("submodule", &[module.node, key, submodule]);
            let value = self.load(module, key);
            self.note_site(value.node, Need::Read, Spans { span: at, operand: at, member });
            if self.is_sure_to_import() && !is_special_name(&alias.name) {
                self.state("imported_name", &[value.node, module.node, key]);
            }
            let local = alias.asname.as_ref().unwrap_or(&alias.name);
            self.bind(local, span(local), value);
        }
    }

    /// Imports each package on the way to a module. Returns the first, and the module.
    pub(super) fn import_path(&mut self, name: &str, at: Span) -> (Val, Val) {
        let dots = name.len() - name.trim_start_matches('.').len();
        let inner = name.match_indices('.').map(|it| it.0).filter(|&end| end > dots);
        // A package imports its optional dependencies in the functions that need them.
        let (mut modules, is_optional) = (Vec::<Val>::new(), dots == 0 && !self.enclosing.is_empty());
        for end in Some(dots).filter(|&it| it > 0 && it < name.len()).into_iter().chain(inner).chain([name.len()]) {
            let blame = Some(at).filter(|_| end == name.len() && self.is_sure_to_import() && !is_optional);
            let module =
                self.request(Fact::Import, Request { specifier: name[..end].to_owned(), kind: IMPORT }, at, blame);
            if let Some(package) = modules.last() {
                let key = self.named_key(name[..end].rsplit('.').next().unwrap_or_default());
                self.state("submodule", &[package.node, key, module]);
            }
            modules.push(module.into());
        }
        (modules[0], modules[modules.len() - 1])
    }

    /// An import under a condition or in a `try` may be meant for another version or platform.
    fn is_sure_to_import(&self) -> bool {
        self.body.handlers.is_empty()
            && self.body.env.mentions.is_empty()
            && !self.body.env.dead
            && !self.body.own.is_probing
    }
}
