//! The file system as resolution sees it. Every read goes through the salsa layer.

use std::any::{Any, TypeId};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use isopath_engine::sources::{Entry, Reader};
use oxc_resolver::{FileMetadata, FileSystem, PathUtil, ResolveError};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::unbuilt;
use crate::Text;
use crate::js::files::DEPENDENCIES;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;
/// Enough for the settings that the files being linked at one time have in common.
const MAX_REMEMBERED: usize = 512;
/// How far below its start `**` looks.
const MAX_GLOB_DEPTH: usize = 12;

#[derive(Clone)]
pub(in crate::js) struct Disk {
    pub reader: Reader,
    /// Whether a file that a build would make seems to be there.
    pub shows_unbuilt: bool,
}

impl Disk {
    pub fn of(reader: &Reader) -> Disk {
        Disk { reader: reader.clone(), shows_unbuilt: false }
    }

    /// What is at `path`, with a link at its end followed.
    pub fn entry(&self, path: &Path) -> Entry {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            match self.own_entry(&path) {
                Entry::Link(target) => path = path.with_file_name(target),
                entry => return entry,
            }
        }
        Entry::Missing
    }

    fn own_entry(&self, path: &Path) -> Entry {
        match self.reader.entry(path) {
            Entry::Missing if self.shows_unbuilt => {
                let plain = Disk::of(&self.reader);
                unbuilt::source(&plain, path).map_or(Entry::Missing, |source| plain.entry(&source.path))
            }
            entry => entry,
        }
    }

    /// What `parse` makes of a file's text. Every script of a project asks for the same few, so that is remembered.
    pub fn parsed<T: Any + Send + Sync>(&self, path: &Path, parse: impl FnOnce(&str) -> T) -> Option<Arc<T>> {
        type Known = FxHashMap<(PathBuf, TypeId), (Arc<[u8]>, Arc<dyn Any + Send + Sync>)>;
        static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);

        let bytes = (self.entry(path) == Entry::File).then(|| self.reader.bytes(path).ok())??;
        let key = (path.to_owned(), TypeId::of::<T>());
        if let Some((_, parsed)) = KNOWN.lock().ok()?.get(&key).filter(|known| known.0 == bytes) {
            return parsed.clone().downcast().ok();
        }
        let (parsed, mut known) = (Arc::new(parse(Text::decode(&bytes).as_str())), KNOWN.lock().ok()?);
        if known.len() == MAX_REMEMBERED {
            known.clear();
        }
        known.insert(key, (bytes, parsed.clone()));
        Some(parsed)
    }

    /// It may have comments. It is `Null` if it is malformed.
    pub fn json(&self, path: &Path) -> Option<Arc<Value>> {
        self.parsed(path, |text| {
            let mut text = text.to_owned();
            _ = json_strip_comments::strip(&mut text);
            serde_json::from_str(&text).unwrap_or_default()
        })
    }

    pub fn manifest(&self, folder: &Path) -> Option<Arc<Value>> {
        self.json(&folder.join("package.json"))
    }

    /// The files and folders that a pattern matches, from `folder` on. Wildcards pass over packages and hidden names.
    pub fn glob(&self, folder: &Path, pattern: &str) -> Vec<PathBuf> {
        let inside = |folder: &PathBuf| {
            let names = self.reader.listing(folder);
            let shown = names.iter().filter(|name| *name != DEPENDENCIES && !name.as_encoded_bytes().starts_with(b"."));
            Vec::from_iter(shown.map(|name| folder.join(name)))
        };
        let mut found = vec![folder.to_owned()];
        for part in pattern.split('/').filter(|part| !part.is_empty()) {
            found.retain(|path| self.entry(path) == Entry::Directory);
            if part == "**" {
                let mut level = found.clone();
                for _ in 0..MAX_GLOB_DEPTH {
                    level =
                        level.iter().flat_map(inside).filter(|it| self.reader.entry(it) == Entry::Directory).collect();
                    found.extend(level.iter().cloned());
                }
            } else if part.contains(['*', '?', '[', '{']) {
                let fits = |path: &PathBuf| {
                    fast_glob::glob_match(part, path.file_name().unwrap_or_default().as_encoded_bytes())
                };
                found = found.iter().flat_map(inside).filter(fits).collect();
            } else {
                found = found.iter().map(|folder| folder.normalize_with(part)).collect();
            }
        }
        found.retain(|path| self.entry(path) != Entry::Missing);
        found
    }
}

fn metadata(entry: Entry) -> io::Result<FileMetadata> {
    match entry {
        Entry::Missing => Err(io::ErrorKind::NotFound.into()),
        _ => Ok(FileMetadata::new(entry == Entry::File, entry == Entry::Directory, matches!(entry, Entry::Link(_)))),
    }
}

impl FileSystem for Disk {
    fn new() -> Self {
        Disk::of(&Reader::default())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        metadata(self.entry(path))?;
        Ok(Text::decode(&self.reader.bytes(path).map_err(io::Error::other)?).as_str().to_owned())
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.entry(path))
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.own_entry(path))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        match self.reader.entry(path) {
            Entry::Link(target) => Ok(target),
            _ => Err(io::Error::from(io::ErrorKind::InvalidInput).into()),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        std::fs::canonicalize(path)
    }
}
