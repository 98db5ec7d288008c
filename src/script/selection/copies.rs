//! The scripts of a published package, which often has its source and several builds of it. Only one of them is read.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use isopath_frontends::script::Sketch;
use isopath_frontends::{Text, language_of};
use rustc_hash::FxHashMap;

use super::scripts::{Role, is_minified};
use super::{Choice, Omission};

/// A script is a copy if so much of it was seen before. A compiler's helpers and rewritten imports make up the rest.
const COPY_PERCENT: usize = 70;
/// A script with fewer shingles says too little to tell, and costs next to nothing.
const MIN_SHINGLES: usize = 20;
/// With so many, a script is a build of its own, and no module among similar ones such as locales.
const BUILD_SHINGLES: usize = 1000;

/// Roughly, for a script that is not yet lowered.
const BYTES_PER_FACT: u64 = 12;

/// The scripts that are read so far.
struct Originals<'a> {
    sketches: BTreeMap<&'a Path, Sketch>,
    finds_copies: bool,
    facts: u64,
    /// The first script that had each shingle.
    first: FxHashMap<u64, &'a Path>,
}

/// Whether they are two modules of one build, as `en.js` and `fr.js` are, and `a.js` and `a.mjs` are not.
fn are_siblings(one: &Path, other: &Path) -> bool {
    one.parent() == other.parent() && one.file_prefix() != other.file_prefix()
}

impl<'a> Originals<'a> {
    fn is_build(&self, path: &Path) -> bool {
        self.sketches.get(path).is_some_and(|sketch| sketch.shingles.len() >= BUILD_SHINGLES)
    }

    /// The script that this one shares most with, if it is a copy.
    fn of(&self, path: &Path) -> Option<&'a Path> {
        let shingles =
            &self.sketches.get(path).filter(|it| self.finds_copies && it.shingles.len() >= MIN_SHINGLES)?.shingles;
        let mut shared = FxHashMap::<&Path, usize>::default();
        shingles.iter().filter_map(|it| self.first.get(it)).for_each(|&other| *shared.entry(other).or_default() += 1);
        shared.retain(|other, _| self.is_build(path) || !are_siblings(path, other));
        let is_copy = 100 * shared.values().sum::<usize>() >= COPY_PERCENT * shingles.len();
        shared.into_iter().max_by_key(|&(other, count)| (count, other)).map(|(other, _)| other).filter(|_| is_copy)
    }

    fn add(&mut self, path: &Path) {
        let Some((&path, sketch)) = self.sketches.get_key_value(path) else { return };
        sketch.shingles.iter().for_each(|&shingle| _ = self.first.entry(shingle).or_insert(path));
    }
}

impl Choice<'_> {
    /// Reads what the package offers, and then each other script that is no copy. Returns them with their roles.
    pub(super) fn read_builds(&mut self) -> Vec<(PathBuf, Role)> {
        let (entries, walker) = (self.terms.entries, self.walker);
        let compared = entries.files.iter().filter(|_| entries.files.len() > 1);
        let texts = Vec::from_iter(compared.map(|path| (path.as_path(), walker.text(path))));
        let sketches = walker.map(&texts, |(path, text)| {
            Text::of_source(text).map(|text| language_of(path).sketch(path, text.as_str())).unwrap_or_default()
        });
        let minified = texts.iter().filter(|(path, text)| is_minified(path, text));
        let minified = BTreeSet::from_iter(minified.map(|(path, _)| *path));
        let sketches = texts.iter().map(|(path, _)| *path).zip(sketches).collect();
        let mut originals = Originals {
            sketches,
            facts: 0,
            finds_copies: !self.terms.options.reads_copies,
            first: FxHashMap::default(),
        };

        let (mut scripts, mut read) = (Vec::from_iter(&entries.files), Vec::new());
        // Of two builds, the one that is offered comes first, and then the one that is easier to read.
        scripts.sort_by_cached_key(|&path| {
            let is_offered = (entries.main.as_ref() == Some(path), entries.public.contains(path));
            (Reverse(is_offered), minified.contains(path.as_path()), originals.is_build(path))
        });
        for script in scripts {
            read.extend(self.read_build(script, read.is_empty(), &mut originals));
        }
        self.selection.script_facts = (read.len() > 1).then_some(originals.facts);
        self.share_with_left_out(&originals);
        self.selection.roots.extend(entries.files.iter().filter(|path| self.modules.contains_key(*path)).cloned());
        read.into_iter().map(|path| (path.clone(), self.role(&path, false))).collect()
    }

    /// A script that is left out may set up the modules that it imports, unless its original does that already.
    fn share_with_left_out(&mut self, originals: &Originals) {
        let mut shared = BTreeSet::new();
        for (path, omission) in self.selection.left_out.iter().filter(|(path, _)| !self.modules.contains_key(*path)) {
            let Some(sketch) = originals.sketches.get(path.as_path()) else { continue };
            let original = if let Omission::CopyOf(original) = omission { self.modules.get(original) } else { None };
            let is_new = |path: &&PathBuf| original.is_none_or(|it| it.linked.paths().all(|other| other != *path));
            let linked = language_of(path).link(self.terms.scripts, path, &sketch.requests, &self.walker.reader);
            shared.extend(linked.paths().filter(is_new).cloned());
        }
        self.selection.shared.extend(shared.into_iter().filter(|path| self.modules.contains_key(path)));
    }

    /// Reads a script and what it imports, less copies and what does not fit. The main script loses only the copies that
    /// are whole builds, as in `production ? require("./min.js") : require("./full.js")`.
    fn read_build(&mut self, script: &Path, is_main: bool, originals: &mut Originals) -> Vec<PathBuf> {
        let (mut next, mut read) = (BTreeSet::from([script.to_owned()]), Vec::new());
        while !next.is_empty() {
            let (mut wave, mut expected) = (Vec::new(), originals.facts);
            for path in next.into_iter().filter(|path| !self.modules.contains_key(path)) {
                let more = self.weigh(std::slice::from_ref(&path)) / BYTES_PER_FACT;
                if let Some(original) = originals.of(&path).filter(|_| !is_main || originals.is_build(&path)) {
                    self.selection.left_out.insert(path, Omission::CopyOf(original.to_owned()));
                } else if self.is_over_limit(&path, expected, more) {
                    self.selection.left_out.insert(path, Omission::OverLimit);
                } else {
                    originals.add(&path);
                    wave.push(path);
                    expected += more;
                }
            }
            let modules = self.walker.modules(&wave);
            originals.facts += modules.values().map(|module| module.lowered.facts.len() as u64).sum::<u64>();
            let imported = modules.values().flat_map(|module| module.linked.paths());
            next = imported.filter(|path| self.terms.entries.is_own(path)).cloned().collect();
            read.extend(self.take(modules));
        }
        read
    }

    /// The first script is always read, and so are the models of Node's modules.
    fn is_over_limit(&self, path: &Path, facts: u64, more: u64) -> bool {
        facts > 0 && path.is_absolute() && self.terms.relief.script_facts.is_some_and(|most| facts + more > most)
    }
}
