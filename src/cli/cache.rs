//! Keeps the answers of one-shot runs on disk.
//!
//! `answers-v1/KEY/STATE` holds one answer. `KEY` sums up the build and the question, and `STATE` all that the file
//! system told the run. An answer is used only if the file system still tells the same, by content and not by date.
//! So nothing needs a lock: a file that is corrupt, half-written or another run's is at worst a miss.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use etcetera::BaseStrategy;
use isopath_engine::sources::{Answer, Entry, Question};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The format's version is in both. A change to the layout or to the encoding needs a new one.
const FOLDER: &str = "answers-v1";
const MAGIC: &[u8] = b"isopath answer 1\n";

/// A question keeps its answers for a few states of the files, such as those of other branches.
const MAX_STATES: usize = 8;
/// Every new answer looks at all others, to keep the size in bounds.
const MAX_ANSWERS: usize = 1000;

const QUESTIONS: [Question; 4] = [Question::Entry, Question::Bytes, Question::Listing, Question::Size];

/// The place of one question's answers.
pub(crate) struct Cache {
    root: PathBuf,
    key: blake3::Hash,
    max_bytes: u64,
}

/// Something that the file system told a run.
#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Observation {
    pub path: PathBuf,
    /// An index into `QUESTIONS`.
    question: u8,
    /// Whether it is a file that was read or weighed, or a folder that was listed.
    pub is_input: bool,
    digest: [u8; 16],
}

impl Observation {
    pub fn new(question: Question, path: PathBuf, answer: &Answer) -> Observation {
        let is_input = match answer {
            Answer::Bytes(bytes) => bytes.is_ok(),
            Answer::Listing(_) => path.is_dir(),
            Answer::Size(_) => path.is_file(),
            Answer::Entry(_) => false,
        };
        let question = QUESTIONS.iter().take_while(|other| **other != question).count() as u8;
        Observation { path, question, is_input, digest: digest(answer) }
    }

    fn still_holds(&self) -> bool {
        QUESTIONS.get(self.question as usize).is_some_and(|question| digest(&question.ask(&self.path)) == self.digest)
    }
}

fn digest(answer: &Answer) -> [u8; 16] {
    let mut hasher = blake3::Hasher::new();
    let mut add = |tag: u8, bytes: &[u8]| {
        hasher.update(&[tag]).update(bytes);
    };
    match answer {
        Answer::Entry(Entry::Missing) => add(0, &[]),
        Answer::Entry(Entry::File) => add(1, &[]),
        Answer::Entry(Entry::Directory) => add(2, &[]),
        Answer::Entry(Entry::Link(target)) => add(3, target.as_os_str().as_encoded_bytes()),
        Answer::Bytes(Ok(bytes)) => add(4, bytes),
        Answer::Bytes(Err(cause)) => add(5, cause.as_bytes()),
        Answer::Size(bytes) => add(6, &bytes.to_le_bytes()),
        Answer::Listing(names) => names.iter().for_each(|name| add(b'/', name.as_encoded_bytes())),
    }
    let mut digest = [0; 16];
    hasher.finalize_xof().fill(&mut digest);
    digest
}

impl Cache {
    /// `question` must spell out all that the answer depends on, but for the build and the observations.
    pub fn new(folder: &Path, max_bytes: u64, question: &str) -> Cache {
        let key =
            blake3::Hasher::new().update(env!("ISOPATH_FINGERPRINT").as_bytes()).update(question.as_bytes()).finalize();
        Cache { root: folder.join(FOLDER), key, max_bytes }
    }

    pub fn find<T: DeserializeOwned>(&self) -> Option<(Vec<Observation>, T)> {
        stored_in(&self.folder()).into_iter().find_map(|Stored { path, .. }| {
            let bytes = fs::read(&path).ok()?;
            let (checksum, body) = bytes.strip_prefix(MAGIC)?.split_first_chunk::<32>()?;
            let body = Some(body).filter(|body| self.checksum(body) == *checksum)?;
            let (observations, answer): (Vec<Observation>, T) = postcard::from_bytes(body).ok()?;
            observations.iter().all(Observation::still_holds).then_some(())?;
            // The date says which answers to drop first. A cache that may only be read does without.
            let _ = File::options().append(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
            Some((observations, answer))
        })
    }

    pub fn keep(&self, observations: &[Observation], answer: &impl Serialize) -> io::Result<()> {
        let state = blake3::hash(&postcard::to_stdvec(observations).map_err(io::Error::other)?);
        let body = postcard::to_stdvec(&(observations, answer)).map_err(io::Error::other)?;
        if (body.len() as u64) < self.max_bytes {
            fs::create_dir_all(self.folder())?;
            let mut file = tempfile::NamedTempFile::new_in(self.folder())?;
            [MAGIC, self.checksum(&body).as_bytes(), &body].iter().try_for_each(|part| file.write_all(part))?;
            file.persist(self.folder().join(&state.to_hex()[..32]))?;
        }
        self.trim();
        Ok(())
    }

    /// Drops the answers that were used longest ago. Another run may be doing the same.
    fn trim(&self) {
        stored_in(&self.folder()).into_iter().skip(MAX_STATES).for_each(|stored| drop(fs::remove_file(stored.path)));
        let folders = fs::read_dir(&self.root).into_iter().flatten().flatten();
        let folders = folders.filter(|found| found.file_type().is_ok_and(|kind| kind.is_dir()));
        let mut all: Vec<_> = folders.flat_map(|folder| stored_in(&folder.path())).collect();
        all.sort_by_key(|stored| std::cmp::Reverse(stored.used));
        let mut total = 0;
        for (count, stored) in (1..).zip(all) {
            total += stored.bytes;
            if total > self.max_bytes || count > MAX_ANSWERS {
                let _ = fs::remove_file(&stored.path).and_then(|()| fs::remove_dir(stored.path.with_file_name("")));
            }
        }
    }

    fn folder(&self) -> PathBuf {
        self.root.join(&self.key.to_hex()[..32])
    }

    /// It covers the key, so that a sound file in the wrong place is refused too.
    fn checksum(&self, body: &[u8]) -> blake3::Hash {
        blake3::keyed_hash(self.key.as_bytes(), body)
    }
}

/// In the user's folder for caches, if there is one.
pub(super) fn default_folder() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("isopath")).filter(|folder| folder.is_absolute())
}

struct Stored {
    path: PathBuf,
    bytes: u64,
    used: SystemTime,
}

/// The regular files in a folder, the latest first.
fn stored_in(folder: &Path) -> Vec<Stored> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|found| {
        let about = found.metadata().ok().filter(|about| about.is_file())?;
        Some(Stored { path: found.path(), bytes: about.len(), used: about.modified().ok()? })
    });
    let mut files: Vec<_> = files.collect();
    files.sort_by_key(|stored| std::cmp::Reverse(stored.used));
    files
}
