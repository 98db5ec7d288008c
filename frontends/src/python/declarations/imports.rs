//! The names that declarations use. An import is followed only once one of them is needed.

use isopath_engine::sources::Request;
use isopath_vocabulary::Id;
use ruff_python_ast::{Expr, Stmt};

use super::{Lowerer, blocks};
use crate::python::files::{is_builtin, is_standard_module};
use crate::python::resolve::TYPES;

#[derive(Clone)]
pub(super) struct Import<'a> {
    /// After `import a.b, a.c`, the name `a` has two.
    modules: Vec<String>,
    takes: Takes<'a>,
    is_followed: bool,
}

#[derive(Clone, Copy)]
enum Takes<'a> {
    /// `import a.b`
    Package,
    /// `import a.b as c`
    Module,
    /// `from a import b`
    Member(&'a str),
}

impl Import<'_> {
    fn is_standard(&self) -> bool {
        self.modules[0].split('.').next().is_some_and(|top| is_standard_module(top) || top == "typing_extensions")
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn collect_names(&mut self, body: &'a [Stmt]) {
        for statement in body {
            match statement {
                Stmt::Import(it) => it.names.iter().for_each(|alias| match &alias.asname {
                    Some(name) => self.note_import(name, alias.name.to_string(), Takes::Module),
                    None => {
                        let top = alias.name.split('.').next().unwrap_or_default();
                        self.note_import(top, alias.name.to_string(), Takes::Package)
                    }
                }),
                Stmt::ImportFrom(it) => {
                    let module = ".".repeat(it.level as usize) + it.module.as_deref().unwrap_or_default();
                    for alias in &it.names {
                        if alias.name.as_str() == "*" {
                            let starred = self.request(module.clone());
                            self.also(self.exports, Some(starred));
                        } else {
                            let name = alias.asname.as_ref().unwrap_or(&alias.name);
                            self.note_import(name, module.clone(), Takes::Member(&alias.name));
                        }
                    }
                }
                Stmt::ClassDef(it) => _ = self.defined.insert(&it.name),
                Stmt::Assign(it) => {
                    self.defined.extend(it.targets.iter().filter_map(|it| Some(it.as_name_expr()?.id.as_str())))
                }
                other => blocks(other).into_iter().for_each(|block| self.collect_names(block)),
            }
        }
    }

    /// The first import of a name counts, since the others are usually fallbacks.
    fn note_import(&mut self, name: &'a str, module: String, takes: Takes<'a>) {
        let import = self.imports.entry(name).or_insert(Import { modules: Vec::new(), takes, is_followed: false });
        if import.modules.is_empty() || matches!((import.takes, takes), (Takes::Package, Takes::Package)) {
            import.modules.push(module);
        }
    }

    pub(super) fn follow_all_imports(&mut self) {
        let mut names = Vec::from_iter(self.imports.keys().copied());
        names.sort_unstable();
        names.into_iter().for_each(|name| self.follow_import(name));
    }

    fn follow_import(&mut self, name: &str) {
        let Some(import) = self.imports.get_mut(name).filter(|it| !it.is_followed && !it.is_standard()) else { return };
        import.is_followed = true;
        let Import { modules, takes, .. } = import.clone();
        let ty = match takes {
            Takes::Module => self.request(modules[0].clone()),
            Takes::Package => {
                modules.iter().for_each(|module| self.join_packages(module));
                self.request(name.to_owned())
            }
            Takes::Member(member) => {
                let dot = if modules[0].ends_with('.') { "" } else { "." };
                let (package, either) =
                    (self.request(modules[0].clone()), self.request([&modules[0], dot, member].concat()));
                let value = self.select(package, member);
                self.also(either, Some(value));
                either
            }
        };
        self.member(self.exports, name, Some(ty));
    }

    /// Each package on the way to a module has the next as a member.
    fn join_packages(&mut self, module: &str) {
        if let Some((package, name)) = module.rsplit_once('.') {
            let (outer, inner) = (self.request(package.to_owned()), self.request(module.to_owned()));
            self.member(outer, name, Some(inner));
            self.join_packages(package);
        }
    }

    /// It has the members of that module, if there is one.
    fn request(&mut self, specifier: String) -> Id {
        let request = Request { specifier, kind: TYPES };
        let node = self.scripts.request(self.output.module, &request);
        self.output.requests.extend(self.stated.insert(node).then_some(request));
        node
    }

    /// The declared type of `a.b.c`.
    pub(super) fn value(&mut self, path: &Expr) -> Option<Id> {
        match path {
            _ if self.standard_name(path).is_some() => None,
            Expr::Name(name) => {
                self.follow_import(&name.id);
                Some(self.select(self.exports, &name.id))
            }
            Expr::Attribute(it) => self.value(&it.value).map(|base| self.select(base, &it.attr)),
            Expr::Subscript(it) => self.value(&it.value),
            _ => None,
        }
    }

    /// The last name of a built-in, or of something in the standard library.
    pub(super) fn standard_name<'e>(&self, path: &'e Expr) -> Option<&'e str>
    where
        'a: 'e,
    {
        match path {
            Expr::Name(name) => match self.imports.get(name.id.as_str()) {
                Some(import) if !import.is_standard() => None,
                Some(Import { takes: Takes::Member(member), .. }) => Some(member),
                Some(_) => Some(&name.id),
                None => Some(name.id.as_str()).filter(|name| is_builtin(name) && !self.defined.contains(name)),
            },
            Expr::Attribute(it) => self.standard_name(&it.value).map(|_| it.attr.as_str()),
            _ => None,
        }
    }
}
