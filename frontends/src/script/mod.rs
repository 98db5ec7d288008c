//! JavaScript, TypeScript and JSON modules.

mod declarations;
mod json;
mod lower;
mod models;
mod nesting;
pub mod notes;
mod parse;
mod resolve;
mod sketch;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use isopath_engine::sources::{Linked, Lowered, Reader, Request};
use isopath_engine::{Changes, Program};
use isopath_vocabulary::fluid::Types;
use isopath_vocabulary::refined::Logic;
use isopath_vocabulary::{Fact, Id, Ids, Part, Schema};

use crate::{Problem, ProblemKind, Span, Text, fluid, refined};
pub use declarations::{is_declaration_file, type_name};
pub use models::{PLATFORM, PRELUDE};
use notes::Notes;
pub use resolve::{AWAITS_INSTALL, NOT_INSTALLED, package_name};
pub use sketch::Sketch;

/// The extensions of the files that are analysed as scripts.
const EXTENSIONS: [&str; 8] = ["js", "cjs", "mjs", "jsx", "ts", "cts", "mts", "tsx"];

/// Whether `path` is named as a script with code in it, as opposed to type declarations alone.
pub fn is_script(path: &Path) -> bool {
    !is_declaration_file(path)
        && path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

pub fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "json")
}

pub struct Scripts {
    ids: Ids,
    schema: Schema,
    /// The model that Web IDL gives, under the path [`PLATFORM`].
    pub platform: String,
}

/// Which annotations a script has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marker {
    Plain,
    Fluid,
    Djs,
}

impl Marker {
    /// From a script's first line, or the one after its `#!`.
    fn of(text: &str) -> Marker {
        let first = text
            .split(['\n', '\r'])
            .find(|line| !line.starts_with("#!") && !line.is_empty())
            .unwrap_or_default()
            .trim_start();
        let comment = first.strip_prefix("//").or_else(|| first.strip_prefix("/*"));
        match comment.and_then(|comment| comment.split([' ', '\t', '*']).find(|word| !word.is_empty())) {
            Some("@fluid") => Marker::Fluid,
            Some("@djs") => Marker::Djs,
            _ => Marker::Plain,
        }
    }
}

/// How to lower the files that have annotations. The program is compiled only for one that is marked `// @fluid`.
pub struct Annotated<'a> {
    pub types: &'a Types,
    pub program: &'a dyn Fn() -> &'a Program,
    pub logic: &'a Logic,
    /// What this file has, whatever its first line says.
    pub forced: Option<Marker>,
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
        Self { ids, schema, platform: String::new() }
    }

    /// The id of the module at `path`.
    pub fn module(&self, path: &Path) -> Id {
        self.ids.module(&path.to_string_lossy(), self.model(path).is_some())
    }

    fn model(&self, path: &Path) -> Option<&str> {
        if path == Path::new(PLATFORM) { Some(&self.platform) } else { models::source(path) }
    }

    fn request(&self, module: Id, request: &Request) -> Id {
        self.ids.part(module, Part::Request, self.ids.store().symbol(&format!("{}{}", request.kind, request.specifier)))
    }

    fn lower_text(
        &self,
        path: &Path,
        text: &str,
        annotated: &Annotated,
        output: &mut Output,
    ) -> Result<(), Vec<Problem>> {
        if is_json(path) {
            return json::lower(self, text, output);
        }
        if is_declaration_file(path) {
            return parse::with_syntax(path, text, |program| declarations::lower(self, program, output));
        }
        let marker = self.model(path).is_none().then(|| annotated.forced.unwrap_or_else(|| Marker::of(text)));
        parse::with_tree(path, text, |program, scoping| {
            lower::lower(self, program, scoping, output);
            if marker == Some(Marker::Djs) {
                let desugared = refined::desugar(program, scoping, annotated.logic);
                output.notes.refined = desugared.map_err(|problem| output.notes.problems.push(problem)).ok();
                output.requests.extend(output.notes.refined.iter().flat_map(refined::Program::requests));
            }
            if marker == Some(Marker::Fluid) {
                let (lowered, problems) =
                    fluid::script::lower((program, scoping), output.module, annotated.types, (annotated.program)());
                for request in lowered.imports.iter().map(request_of) {
                    output.requests.extend((!output.requests.contains(&request)).then_some(request));
                }
                (output.notes.fluid, output.notes.problems) = (Some(lowered), problems);
            }
        })
    }

    /// The module that an annotated file's import names.
    pub fn imported(&self, module: Id, import: &fluid::Import, linked: &Linked) -> Option<Id> {
        let (request, resolves) = (self.request(module, &request_of(import)), self.schema.relation(Fact::RequestsFile));
        linked
            .facts
            .iter()
            .find(|(relation, row, _)| *relation == resolves && row[0] == request)
            .map(|found| found.1[1])
    }

    pub fn lower(&self, path: &Path, bytes: Result<&Arc<[u8]>, &str>, annotated: &Annotated) -> Lowered {
        let module = self.module(path);
        let mut output = Output { module, facts: Changes::default(), requests: Vec::new(), notes: Notes::default() };
        let text = self.model(path).map(str::as_bytes).map_or(bytes.map(|bytes| &**bytes), Ok).map_err(|cause| {
            let message = format!("the file cannot be read: {cause}");
            Problem { kind: ProblemKind::Unreadable, message, span: Span::default() }
        });
        let (text, lowered) = match text.and_then(Text::of_source) {
            Ok(text) => {
                let lowered = self.lower_text(path, text.as_str(), annotated, &mut output);
                (text, lowered)
            }
            Err(problem) => (Text::default(), Err(vec![problem])),
        };
        let Output { mut facts, requests, mut notes, .. } = output;
        let runs = !is_declaration_file(path);
        if runs {
            self.schema.add(&mut facts, Fact::Module, &[module]);
        }
        if let Some(problems) = lowered.err().filter(|_| runs) {
            // Its importers go on with an unknown value, so that they report nothing of their own.
            let unknown = self.ids.builtin("unknown");
            self.schema.add(&mut facts, Fact::Returns, &[module, unknown]);
            self.schema.add(&mut facts, Fact::Namespace, &[module, unknown]);
            notes.problems = problems;
        }
        text.blame_if_binary(&mut notes.problems);
        notes.text = text;
        let is_broken = notes.problems.iter().any(|problem| problem.kind == ProblemKind::Syntax);
        Lowered { facts: Arc::new(facts), requests, is_broken, notes: Arc::new(notes) }
    }

    pub fn link(&self, path: &Path, requests: &[Request], reader: &Reader) -> Linked {
        let link = if is_declaration_file(path) { declarations::link } else { resolve::link };
        link(self, path, requests, reader)
    }

    /// The file that declares what a script requests, and the nodes that may have its exports.
    pub fn declarations(&self, importer: &Path, request: &Request, reader: &Reader) -> Option<(PathBuf, [Id; 2])> {
        let file = declarations::find(importer, request, reader)?;
        let exports = declarations::exports(&self.ids, self.module(&file));
        Some((file, [exports, declarations::ambient_module(&self.ids, &request.specifier)]))
    }
}

fn request_of(import: &fluid::Import) -> Request {
    Request { specifier: import.specifier.clone(), kind: if import.is_require { 0 } else { resolve::IMPORT } }
}
