//! Go to callee, and the call hierarchy.

use std::collections::BTreeMap;

use lsp_types::{Range, SymbolKind};
use serde::Deserialize;
use serde_json::{Value, json};

use super::documents::{self, Translator};
use crate::answers::{Call, CallGraph, Location, Position};

pub(super) struct Calls<'a> {
    pub graph: &'a CallGraph,
    pub editor: Translator<'a>,
}

/// A function, as the editor hands it back.
#[derive(Deserialize)]
pub(super) struct Item {
    pub uri: String,
    range: Range,
    kind: SymbolKind,
}

impl Calls<'_> {
    pub fn callees(&self, at: &Position) -> Option<Value> {
        let functions = self.call_at(at)?.callees.iter().map(|callee| &self.graph.functions[callee.function]);
        Some(functions.filter_map(|function| self.editor.location(&function.location)).collect())
    }

    /// What the call at the cursor reaches, or else the function that the cursor is in.
    pub fn prepare(&self, at: &Position) -> Option<Value> {
        if let Some(call) = self.call_at(at).filter(|call| !call.callees.is_empty()) {
            return Some(call.callees.iter().filter_map(|callee| self.item(callee.function)).collect());
        }
        let file = &self.editor.files.get(&at.file).filter(|file| file.broken.is_none())?.name;
        let here = || self.graph.functions.iter().enumerate().filter(|(_, function)| function.location.file == *file);
        // The name of `const f = () => {}` is outside the function.
        let follows = |start: &Location| start.line == at.line && start.column > at.column;
        let word = self.word_at(at);
        let is_named = |name: &Option<String>| name.as_deref().and_then(|name| name.rsplit('.').next()) == word;
        let named = here().find(|(_, it)| word.is_some() && follows(&it.location) && is_named(&it.name));
        let (index, _) = named.or_else(|| here().rfind(|(_, function)| function.location.touches(at)))?;
        Some(json!([self.item(index)?]))
    }

    pub fn incoming(&self, item: Item) -> Option<Value> {
        let function = self.function(&item)?;
        let calls = self.graph.calls.iter().filter(|call| call.callees.iter().any(|it| it.function == function));
        Some(self.grouped("from", calls.map(|call| (call.caller, call))))
    }

    pub fn outgoing(&self, item: Item) -> Option<Value> {
        let function = self.function(&item)?;
        let calls = self.graph.calls.iter().filter(|call| call.caller == function);
        Some(self.grouped("to", calls.flat_map(|call| call.callees.iter().map(move |callee| (callee.function, call)))))
    }

    fn grouped<'a>(&self, role: &str, edges: impl Iterator<Item = (usize, &'a Call)>) -> Value {
        let mut ranges = BTreeMap::<_, Vec<_>>::new();
        edges.for_each(|(function, call)| ranges.entry(function).or_default().push(self.editor.range(&call.location)));
        let entry = |(function, ranges)| Some(json!({ role: self.item(function)?, "fromRanges": ranges }));
        ranges.into_iter().filter_map(entry).collect()
    }

    /// The call whose callee's last name the cursor is on, or whose path, for `require` and `import`.
    fn call_at(&self, at: &Position) -> Option<&Call> {
        let file = self.editor.files.get(&at.file).filter(|file| file.broken.is_none())?;
        let start = self.graph.calls.partition_point(|call| call.location.file < file.name);
        let calls = || self.graph.calls[start..].iter().take_while(|call| call.location.file == file.name);
        let named =
            file.notes().sites.iter().filter(|site| {
                file.locate(if site.member.is_empty() { site.operand } else { site.member }).touches(at)
            });
        let mut named: Vec<_> = named.collect();
        named.sort_by_key(|site| site.span.size());
        let called = named.iter().find_map(|site| calls().find(|call| call.location == file.locate(site.span)));
        let is_inside = |call: &&Call| {
            let functions = self.graph.functions.iter().map(|function| &function.location);
            let mut inner = functions.filter(|inner| inner.file == file.name && inner.touches(at));
            inner.next_back() == Some(&self.graph.functions[call.caller].location)
        };
        let loads = |call: &&Call| call.callees.iter().any(|callee| self.graph.functions[callee.function].is_module);
        called.filter(is_inside).or_else(|| calls().filter(loads).find(|call| call.location.touches(at)))
    }

    fn word_at(&self, at: &Position) -> Option<&str> {
        let text = &self.editor.files.get(&at.file)?.notes().text;
        let offset = text.offset(isopath_frontends::LineColumn { line: at.line, column: at.column })? as usize;
        let is_letter = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$' | '#');
        let (before, after) = text.as_str().split_at(offset);
        let end = offset + after.find(|letter| !is_letter(letter)).unwrap_or(after.len());
        Some(&text.as_str()[before.trim_end_matches(is_letter).len()..end])
    }

    fn function(&self, item: &Item) -> Option<usize> {
        let file = &self.editor.files.get(&documents::path(&item.uri)?)?.name;
        self.graph.functions.iter().position(|function| {
            let at = &function.location;
            at.file == *file
                && function.is_module == (item.kind == SymbolKind::MODULE)
                && (function.is_module || self.editor.range(at) == item.range)
        })
    }

    fn item(&self, index: usize) -> Option<Value> {
        let function = &self.graph.functions[index];
        let at = &function.location;
        let unnamed = if function.is_module { at.file.rsplit('/').next()? } else { "<anonymous>" };
        Some(json!({
            "name": function.name.as_deref().unwrap_or(unnamed),
            "kind": if function.is_module { SymbolKind::MODULE } else { SymbolKind::FUNCTION },
            "detail": at.file,
            "uri": self.editor.uri(at)?,
            "range": self.editor.range(at),
            "selectionRange": self.editor.range(&Location { end_line: at.line, end_column: at.column, ..at.clone() }),
        }))
    }
}
