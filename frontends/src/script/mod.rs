//! JavaScript, TypeScript and JSON modules.

mod json;
mod lower;
mod models;
pub mod notes;
mod parse;
mod resolve;

use std::path::Path;
use std::sync::Arc;

use isopath_engine::Changes;
use isopath_engine::sources::{Frontend, Linked, Lowered, Reader, Request};
use isopath_vocabulary::{Fact, Id, Ids, Part, Schema};

use crate::Text;
pub use models::PRELUDE;
use notes::{Notes, Problem, ProblemKind, Span};

/// The extensions of the files that are analysed as scripts.
const EXTENSIONS: [&str; 8] = ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"];

/// The parser keeps offsets in 32 bits, and a tree takes many times its source's memory.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// Whether `path` is named as a script with code in it, as opposed to type declarations alone.
pub fn is_script(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let declarations = [".d.ts", ".d.cts", ".d.mts"].iter().any(|suffix| name.ends_with(suffix));
    !declarations && path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "json")
}

pub struct Scripts {
    ids: Ids,
    schema: Schema,
}

/// What lowering one file has produced so far.
struct Output {
    module: Id,
    facts: Changes,
    requests: Vec<Request>,
    notes: Notes,
}

impl Scripts {
    pub fn new(ids: Ids, schema: Schema) -> Self {
        Self { ids, schema }
    }

    /// The id of the module at `path`.
    pub fn module(&self, path: &Path) -> Id {
        self.ids.module(&path.to_string_lossy(), models::source(path).is_some())
    }

    fn request(&self, module: Id, request: &Request) -> Id {
        self.ids.part(module, Part::Request, self.ids.store().symbol(&format!("{}{}", request.kind, request.specifier)))
    }

    fn lower_text(&self, path: &Path, text: &str, output: &mut Output) -> Result<(), Vec<Problem>> {
        let whole = |kind, message: &str| vec![Problem { kind, message: message.to_owned(), span: Span::default() }];
        if text.len() > MAX_FILE_BYTES {
            return Err(whole(ProblemKind::Limit, "the file is larger than 256 MiB"));
        }
        if is_json(path) {
            return json::lower(self, text, output);
        }
        parse::with_tree(path, text, |program, scoping| lower::lower(self, program, scoping, output))
    }
}

impl Frontend for Scripts {
    fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>) -> Lowered {
        let module = self.module(path);
        let mut output = Output { module, facts: Changes::default(), requests: Vec::new(), notes: Notes::default() };
        let text = models::source(path).map(str::as_bytes).map_or(bytes.map(|bytes| &**bytes), Ok).map(Text::decode);
        let lowered = match &text {
            Ok(text) => self.lower_text(path, text.as_str(), &mut output),
            Err(cause) => {
                let message = format!("the file cannot be read: {cause}");
                Err(vec![Problem { kind: ProblemKind::Unreadable, message, span: Span::default() }])
            }
        };
        let Output { mut facts, requests, mut notes, .. } = output;
        self.schema.add(&mut facts, Fact::Module, &[module]);
        if let Err(problems) = lowered {
            // Its importers go on with an unknown value, so that they report nothing of their own.
            let unknown = self.ids.builtin("unknown");
            self.schema.add(&mut facts, Fact::Returns, &[module, unknown]);
            self.schema.add(&mut facts, Fact::Namespace, &[module, unknown]);
            notes.problems = problems;
        }
        notes.text = text.unwrap_or_default();
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        Lowered { facts: Arc::new(facts), requests, is_broken, notes: Arc::new(notes) }
    }

    fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        resolve::link(self, path, requests, reader)
    }
}
