//! Imports by string, and plug-ins.

use isopath_engine::sources::Request;
use isopath_vocabulary::Fact;
use ruff_python_ast::{Expr, ExprCall};

use super::Lowerer;
use super::strings::{Piece, pieces};
use crate::python::files::is_standard_module;
use crate::python::resolve::{ENTRY_POINTS, NAMED, PATTERN};
use crate::python::span;
use crate::script::{Need, Val};

fn is_dotted_name(text: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|it: char| it.is_alphabetic() || it == '_')
            && word.chars().all(|it| it.is_alphanumeric() || it == '_')
    };
    text.split(['.', ':']).all(is_word)
}

impl<'a> Lowerer<'a> {
    /// Has the module read that a string may name, as `"shop.cart.Cart"` does in a table of settings.
    pub(super) fn note_module_name(&mut self, text: &str) {
        let top = text.split(['.', ':']).next().unwrap_or(text);
        if (top.len() < text.len() || self.own.scopes.imports_by_name)
            && is_dotted_name(text)
            && !is_standard_module(top)
        {
            self.need(Request { specifier: text.to_owned(), kind: NAMED });
        }
    }

    /// `import_module(name)`, and `__import__(name)`, which is taken to give the same.
    pub(super) fn import_by_name(&mut self, call: &'a ExprCall) -> Option<Val> {
        let (argument, at) = (call.arguments.find_argument_value("name", 0)?, span(call));
        let value = self.expression(argument);
        let others = call.arguments.args.iter().chain(call.arguments.keywords.iter().map(|it| &it.value));
        others.filter(|it| !std::ptr::eq(*it, argument)).for_each(|other| _ = self.expression(other));
        let mut all = pieces(argument);
        if let [Piece::Value(Expr::Name(own)), Piece::Text(rest), ..] = &all[..]
            && (own.id == "__package__" || own.id == "__name__")
            && rest.starts_with('.')
        {
            all.remove(0);
        }
        let text =
            |piece: Option<&Piece>| if let Some(Piece::Text(text)) = piece { text.clone() } else { String::new() };
        let (prefix, suffix) = (text(all.first()), text(all.last()));
        if all.len() == 1 && !prefix.is_empty() {
            let (first, last) = self.import_path_quietly(&prefix, at);
            return Some(self.choice(
                "imported",
                &[first, last][usize::from(!call.func.is_name_expr() || prefix.starts_with('.'))..],
            ));
        }
        let request = Request { specifier: format!("{prefix}*{suffix}"), kind: PATTERN };
        let site = if prefix.is_empty() {
            let site = self.node("imported");
            self.note_site(site, Need::Read, at);
            if suffix.starts_with('.') {
                self.need(request);
            }
            let name = self.whole(value);
            self.emit("import_by_name", [site, name, self.symbol(&suffix)]);
            site
        } else {
            self.request(Fact::Import, request, at, None)
        };
        let name = self.whole(value);
        self.emit("computed_request", [site, name]);
        Some(site.into())
    }

    fn import_path_quietly(&mut self, name: &str, at: crate::Span) -> (Val, Val) {
        let was_probing = std::mem::replace(&mut self.body.own.is_probing, true);
        let modules = self.import_path(name, at);
        self.body.own.is_probing = was_probing;
        modules
    }

    /// `entry_points(group="shop.payments")`
    pub(super) fn entry_points(&mut self, call: &ExprCall) -> Option<Val> {
        let group = call.arguments.find_argument_value("group", 0)?.as_string_literal_expr()?.value.to_str();
        let site =
            self.request(Fact::Import, Request { specifier: group.to_owned(), kind: ENTRY_POINTS }, span(call), None);
        Some(self.call_builtin("_entry_points", &[site.into()]))
    }
}
