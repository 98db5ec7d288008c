//! Files with scripts inside markup: HTML pages, and the components of Vue, Svelte and Astro.
//!
//! All the code of such a file is joined into one script, which is lowered like any other.

mod markup;
mod script;
mod template;

use std::path::Path;

use oxc_span::SourceType;

use crate::script::has_extension;
use markup::{Bytes, Item, Markup, Tag};
use script::Piece::{Glue, Source};
pub(super) use script::Script;

/// A script with one of these that cannot be parsed is a template, which a server fills in.
const TEMPLATE_MARKS: [&str; 7] = ["{{", "{%", "<%", "<?", "${", "[[", "@"];

pub fn is_page(path: &Path) -> bool {
    has_extension(path, &["html", "htm"])
}

pub(super) fn is_component(path: &Path) -> bool {
    has_extension(path, &["vue", "svelte", "astro"])
}

/// `None` for a file that is all script.
pub(super) fn script<'a>(path: &Path, text: &'a str) -> Option<Script<'a>> {
    let mut script = (is_page(path) || is_component(path)).then(|| Script::new(text))?;
    let (is_astro, has_braces) = (has_extension(path, &["astro"]), has_extension(path, &["svelte", "astro"]));
    let front = front_matter(text).filter(|_| is_astro);
    let items = Vec::from_iter(Markup { text, at: front.as_ref().map_or(0, |it| it.end), has_braces });
    if is_page(path) {
        let is_frame = |tag: &Tag| ["html", "head", "body"].iter().any(|name| tag.is(text, name));
        let is_fragment = !items.iter().any(|item| matches!(item, Item::Tag(tag) if is_frame(tag)));
        (0..).zip(scripts(text, &items)).for_each(|(position, tag)| script.add_page_script(position, tag, is_fragment));
        script.add_markup(&items, Script::html);
        return Some(script);
    }
    let uses = |language| scripts(text, &items).any(|tag| attribute(text, tag, "lang") == language);
    script.source_type = match () {
        _ if is_astro || uses("tsx") => SourceType::tsx(),
        _ if uses("ts") || uses("typescript") => SourceType::ts(),
        _ => SourceType::jsx(),
    }
    .with_module(true);
    front.into_iter().for_each(|front| script.add(&[Source(front)]));
    for tag in scripts(text, &items) {
        match tag.value(text, "src") {
            Some(source) if !has_braces => {
                _ = script.try_add(&[Glue("export { default } from \""), Source(source), Glue("\"")])
            }
            _ => script.add(&[Source(tag.body.clone())]),
        }
    }
    script.add_markup(&items, if has_braces { Script::braced } else { Script::vue });
    Some(script)
}

/// The text of a page's `<script type="importmap">`.
pub(super) fn import_map(text: &str) -> Option<&str> {
    Markup { text, at: 0, has_braces: false }.find_map(|item| match item {
        Item::Tag(tag) if attribute(text, &tag, "type") == "importmap" => Some(&text[tag.body]),
        _ => None,
    })
}

/// What is between Astro's two lines of `---`.
fn front_matter(text: &str) -> Option<Bytes> {
    let rest = text.trim_start().strip_prefix("---")?;
    let start = text.len() - rest.len();
    Some(start..start + rest.find("\n---")?)
}

fn attribute(text: &str, tag: &Tag, name: &str) -> String {
    tag.value(text, name).map_or_else(String::new, |value| text[value].trim().to_ascii_lowercase())
}

/// The script elements that hold code which can be read, and not data.
fn scripts<'i>(text: &'i str, items: &'i [Item]) -> impl Iterator<Item = &'i Tag> {
    let tags = items.iter().filter_map(|item| if let Item::Tag(tag) = item { Some(tag) } else { None });
    tags.filter(|tag| tag.is(text, "script")).filter(|tag| {
        let (kind, language) = (attribute(text, tag, "type"), attribute(text, tag, "lang"));
        matches!(kind.rsplit(['/', '-']).next(), Some("" | "module" | "javascript" | "ecmascript" | "babel"))
            && matches!(&*language, "" | "js" | "jsx" | "javascript" | "ts" | "tsx" | "typescript")
    })
}

impl Script<'_> {
    /// A fragment of a page may be some framework's component, with a syntax of its own.
    fn add_page_script(&mut self, position: u32, tag: &Tag, is_fragment: bool) {
        let is_template = |bytes: &Bytes| TEMPLATE_MARKS.iter().any(|mark| self.file[bytes.clone()].contains(mark));
        let is_module = attribute(self.file, tag, "type") == "module";
        let (start, body) = (format!("$$script({position}, {is_module}"), tag.body.clone());
        let is_read = match tag.value(self.file, "src") {
            Some(source) => self.try_add(&[Glue(&start), Glue(", \""), Source(source), Glue("\")")]),
            None => {
                let may_fail = is_fragment || is_template(&body);
                self.add(&[Glue(&start), Glue(")")]);
                if !may_fail {
                    return self.add(&[Source(body)]);
                }
                self.try_add(&[Source(body)])
            }
        };
        if !is_read {
            self.add(&[Glue("$$unread()")]);
        }
    }
}

/// The values of the attributes `id` and `name` that could be variables, also in the strings that a script makes markup of.
pub(super) fn element_ids(text: &str) -> impl Iterator<Item = &str> {
    let values = [" id", " name"].into_iter().flat_map(|name| text.split(name).skip(1));
    let values = values.filter_map(|rest| rest.trim_start().strip_prefix('='));
    let word = |it: char| it.is_alphanumeric() || it == '_' || it == '$';
    values
        .filter_map(move |value| value.trim_start().trim_start_matches(['"', '\'']).split(|it| !word(it)).next())
        .filter(|id| !id.is_empty())
}
