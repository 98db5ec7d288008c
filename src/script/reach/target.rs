//! What `reach` is asked about.

use std::collections::BTreeSet;

use isopath_vocabulary::Id;

use crate::answers::{Error, Position};
use crate::project::{File, installed_name, package_of, real_path};

pub(crate) struct Target {
    pub written: String,
    pub(super) place: Place,
}

pub(super) enum Place {
    At(Position),
    /// An import's name and the members that follow it. Both have dots, as in `socket.io.listen`.
    Named(String),
}

impl Target {
    pub fn parse(written: &str) -> Result<Target, Error> {
        let name = written.strip_prefix("node:").unwrap_or(written);
        let is_name = |name: &str| {
            !name.starts_with('/')
                && !name.contains([':', '\\'])
                && name.split('.').all(|it| !it.is_empty() && !it.contains(char::is_whitespace))
        };
        let place = match written.parse() {
            Ok(position) => Place::At(position),
            Err(_) if is_name(name) => Place::Named(name.to_owned()),
            Err(_) => {
                return Err(Error::Malformed(format!(
                    "`{written}`: a target is FILE:LINE:COL, or a name such as `lodash.template`"
                )));
            }
        };
        Ok(Target { written: written.to_owned(), place })
    }

    /// The names that its package may have.
    pub fn packages(&self) -> BTreeSet<String> {
        match &self.place {
            Place::At(position) => package_of(&real_path(&position.file)).iter().map(|it| installed_name(it)).collect(),
            Place::Named(name) => {
                let package =
                    |it: &str| Vec::from_iter(it.split('/').take(1 + usize::from(it.starts_with('@')))).join("/");
                prefixes(name).map(package).collect()
            }
        }
    }
}

/// What comes before each dot, and the whole.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> + Clone {
    name.match_indices('.').map(|(at, _)| &name[..at]).chain([name])
}

/// The name, and the same with a member as a file of its own: `lodash/template` for `lodash.template`.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let files = name.match_indices('.').map(|(at, _)| format!("{}/{}", &name[..at], &name[at + 1..]));
    [name.to_owned()].into_iter().chain(files).collect()
}

/// The function whose name the offset is on, as in `open = () => {}`, or else the innermost one around it.
pub(super) fn function_at(file: &File, offset: u32) -> Option<Id> {
    let notes = file.notes();
    let is_named = |start: u32| {
        let before = notes.text.as_str().get(offset as usize..start as usize).map(str::trim_end);
        let name = before.and_then(|it| it.strip_suffix(['=', ':'])).map(str::trim_end);
        name.is_some_and(|it| it.chars().all(|it| it.is_alphanumeric() || "_$#.\"'".contains(it)))
    };
    let next = notes.functions.iter().filter(|it| it.span.start > offset).min_by_key(|it| it.span.start);
    let around = notes.functions.iter().rev().filter(|it| it.span.start <= offset && offset < it.span.end);
    let found = next.filter(|it| is_named(it.span.start)).or(around.min_by_key(|it| it.span.size()));
    found.or(notes.functions.first()).map(|it| it.id)
}
