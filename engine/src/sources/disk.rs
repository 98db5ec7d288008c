//! The file system as the analysis sees it: read once, with overlays on top.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::Read;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// A tree takes many times its source's memory. No more of a file is read than shows that it is larger.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Sizes are rounded up to this, so that few edits change one, and so that even an empty file costs something.
const BLOCK_BYTES: u64 = 2048;

/// The last part of the path of an outline.
const OUTLINE: &str = "<outline>";

/// The path of a second module with the bytes of `file`, of which a frontend reads only the declarations.
pub fn outline_of(file: &Path) -> PathBuf {
    file.join(OUTLINE)
}

pub fn is_outline(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == OUTLINE)
}

/// The file that has a module's bytes.
pub fn file_of(module: &Path) -> &Path {
    module.parent().filter(|_| is_outline(module)).unwrap_or(module)
}

pub fn read_bounded(path: &Path) -> std::io::Result<Vec<u8>> {
    let (file, most) = (std::fs::File::open(path)?, MAX_FILE_BYTES as u64 + 1);
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
    file.take(most).read_to_end(&mut bytes).map(|_| bytes)
}

/// What is at a path. A symbolic link is not followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    Missing,
    File,
    Directory,
    Link(PathBuf),
}

/// What can be asked about a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Entry,
    Bytes,
    Listing,
    Size,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Entry(Entry),
    Bytes(Result<Arc<[u8]>, String>),
    Listing(Arc<[OsString]>),
    Size(u64),
}

impl Question {
    /// What the disk says now, without any overlay.
    pub fn ask(self, path: &Path) -> Answer {
        Disk::default().read(self, path)
    }
}

/// A path as text, which hashes faster than by its components.
pub(super) type Probe = (Question, OsString);

#[derive(Default)]
pub(super) struct Disk {
    overlays: Mutex<BTreeMap<PathBuf, Option<Arc<[u8]>>>>,
    answers: DashMap<Probe, Answer, FxBuildHasher>,
    /// If it is set, no file outside this folder is there.
    pub bounds: OnceLock<PathBuf>,
}

impl Disk {
    pub fn copy(&self) -> Disk {
        let overlays = Mutex::new(lock(&self.overlays).clone());
        Disk { overlays, answers: self.answers.clone(), bounds: self.bounds.clone() }
    }

    pub fn overlay(&self, path: &Path, text: Option<Arc<[u8]>>) {
        lock(&self.overlays).insert(path.to_owned(), text);
    }

    pub fn remove_overlay(&self, path: &Path) {
        lock(&self.overlays).remove(path);
    }

    /// The first answer stands until it is forgotten, so that all queries see one state of the disk.
    pub fn answer(&self, probe: &Probe) -> Answer {
        if let Some(answer) = self.answers.get(probe) {
            return answer.clone();
        }
        let answer = self.read(probe.0, Path::new(&probe.1));
        self.answers.entry(probe.clone()).or_insert(answer).clone()
    }

    pub fn forget(&self, probe: &Probe) {
        self.answers.remove(probe);
    }

    pub fn answer_count(&self) -> usize {
        self.answers.len()
    }

    pub fn answers(&self) -> Vec<(Probe, Answer)> {
        self.answers.iter().map(|found| (found.key().clone(), found.value().clone())).collect()
    }

    fn read(&self, question: Question, path: &Path) -> Answer {
        let path = file_of(path);
        let is_inside = |bounds: &PathBuf| path.starts_with(bounds) && !path.iter().any(|part| part == "..");
        let outside = self.bounds.get().filter(|bounds| !is_inside(bounds));
        match question {
            Question::Entry if let Some(bounds) = outside => {
                Answer::Entry(if bounds.starts_with(path) { Entry::Directory } else { Entry::Missing })
            }
            Question::Bytes if outside.is_some() => Answer::Bytes(Err("it is outside the project".to_owned())),
            Question::Listing if outside.is_some() => Answer::Listing(Arc::default()),
            Question::Size if outside.is_some() => Answer::Size(0),
            Question::Size => Answer::Size((self.size(path) / BLOCK_BYTES + 1).saturating_mul(BLOCK_BYTES)),
            Question::Entry => Answer::Entry(self.entry(path)),
            Question::Bytes => Answer::Bytes(self.bytes(path)),
            Question::Listing => Answer::Listing(self.listing(path)),
        }
    }

    fn entry(&self, path: &Path) -> Entry {
        if let Some(overlay) = lock(&self.overlays).get(path) {
            return if overlay.is_some() { Entry::File } else { Entry::Missing };
        }
        match std::fs::symlink_metadata(path) {
            Ok(found) if found.is_symlink() => std::fs::read_link(path).map_or(Entry::Missing, Entry::Link),
            Ok(found) if found.is_dir() => Entry::Directory,
            Ok(found) if found.is_file() => Entry::File,
            _ if !self.overlaid_names(path).is_empty() => Entry::Directory,
            // Pipes and devices too: reading one may never end.
            _ => Entry::Missing,
        }
    }

    fn bytes(&self, path: &Path) -> Result<Arc<[u8]>, String> {
        if let Some(overlay) = lock(&self.overlays).get(path) {
            return overlay.clone().ok_or_else(|| "the file was removed".to_owned());
        }
        let read = std::fs::metadata(path).and_then(|found| match found.is_file() {
            true => read_bounded(path),
            false => Err(std::io::Error::other("not a regular file")),
        });
        read.map(Arc::from).map_err(|error| error.to_string())
    }

    fn size(&self, path: &Path) -> u64 {
        let overlaid = lock(&self.overlays).get(path).map(|text| text.as_ref().map_or(0, |text| text.len() as u64));
        overlaid.unwrap_or_else(|| path.metadata().map_or(0, |found| found.len()))
    }

    fn listing(&self, path: &Path) -> Arc<[OsString]> {
        let mut names = self.overlaid_names(path);
        names.extend(std::fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.file_name()));
        let overlays = lock(&self.overlays);
        names.into_iter().filter(|name| !matches!(overlays.get(&path.join(name)), Some(None))).collect()
    }

    /// The names in `directory` that lead to a file that an overlay adds.
    fn overlaid_names(&self, directory: &Path) -> BTreeSet<OsString> {
        let overlays = lock(&self.overlays);
        let after = overlays.range::<Path, _>((Bound::Excluded(directory), Bound::Unbounded));
        let inside = after.map_while(|(path, text)| Some((path.strip_prefix(directory).ok()?, text)));
        inside.filter(|(_, text)| text.is_some()).filter_map(|(rest, _)| Some(rest.iter().next()?.to_owned())).collect()
    }
}

/// Reads the file system and remembers what it was asked, so that a change to that reruns the query.
#[derive(Clone, Default)]
pub struct Reader {
    disk: Arc<Disk>,
    asked: Arc<Mutex<FxHashSet<Probe>>>,
}

impl Reader {
    pub(super) fn new(disk: Arc<Disk>) -> Self {
        Self { disk, asked: Arc::default() }
    }

    pub fn entry(&self, path: &Path) -> Entry {
        match self.ask(Question::Entry, path) {
            Answer::Entry(entry) => entry,
            _ => Entry::Missing,
        }
    }

    pub fn bytes(&self, path: &Path) -> Result<Arc<[u8]>, String> {
        match self.ask(Question::Bytes, path) {
            Answer::Bytes(bytes) => bytes,
            _ => Err(String::new()),
        }
    }

    /// The sorted names in a directory.
    pub fn listing(&self, path: &Path) -> Arc<[OsString]> {
        match self.ask(Question::Listing, path) {
            Answer::Listing(names) => names,
            _ => Arc::default(),
        }
    }

    /// A file's bytes, rounded up to whole blocks.
    pub fn size(&self, path: &Path) -> u64 {
        match self.ask(Question::Size, path) {
            Answer::Size(bytes) => bytes,
            _ => 0,
        }
    }

    pub(super) fn take_asked(&self) -> FxHashSet<Probe> {
        std::mem::take(&mut lock(&self.asked))
    }

    fn ask(&self, question: Question, path: &Path) -> Answer {
        let probe = (question, path.components().collect::<PathBuf>().into());
        let answer = self.disk.answer(&probe);
        lock(&self.asked).insert(probe);
        answer
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(|poison| poison.into_inner())
}
