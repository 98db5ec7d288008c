//! Reads the declarations of the packages that are not read from source, within a budget of their own.

use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;

use isopath_vocabulary::Fact;

use super::Choice;
use super::packages::Demand;
use super::scripts::Role;
use crate::project::Packages;

/// Declarations are mostly comments, and a byte of them costs about a thirtieth of one of source.
const TOTAL_BYTES: u64 = 12 << 20;
/// The packages take these in turns, so that a huge one leaves something for the others. A tool gets only the first.
const SHARES: [u64; 4] = [128 << 10, 512 << 10, 2 << 20, TOTAL_BYTES];
/// Declarations take some ten times their size in memory, and should leave most of it to the rules.
const MEMORY_PER_BYTE: u64 = 64;

impl Choice<'_> {
    pub(super) fn read_declarations(&mut self, demands: &[Demand]) {
        if self.terms.options.package_mode() == Packages::None {
            return;
        }
        let mut left = TOTAL_BYTES.min(self.terms.options.memory_limit() / MEMORY_PER_BYTE);
        let first_files = |demand: &Demand| -> VecDeque<_> {
            if demand.is_for_types {
                return demand.files.keys().cloned().collect();
            }
            demand.files.values().filter_map(|import| Some(self.declarations(import)?.0.clone())).collect()
        };
        let mut queues = Vec::from_iter(demands.iter().map(|demand| (demand.role, first_files(demand))));
        for share in SHARES {
            queues.iter_mut().for_each(|(_, queue)| left -= self.read_nearest(queue, share.min(left)));
            queues.retain(|(role, _)| *role != Role::Tool);
        }
        demands.iter().filter(|it| !it.is_for_types).for_each(|demand| self.state_declarations(demand));
    }

    fn state_declarations(&mut self, demand: &Demand) {
        for (path, import) in &demand.files {
            let found = self.declarations(import).filter(|(file, _)| self.modules.contains_key(file));
            for &exports in found.iter().flat_map(|(_, exports)| exports) {
                let row = [self.terms.scripts.module(path), exports];
                self.terms.scripts.schema.add(&mut self.selection.facts, Fact::DeclarationsOf, &row);
                self.selection.unread.entry(demand.package.clone()).and_modify(|is_declared| *is_declared = true);
            }
        }
    }

    /// Reads files from the front of the queue, and adds those that they import at its end. Returns the bytes read.
    fn read_nearest(&mut self, queue: &mut VecDeque<PathBuf>, allowance: u64) -> u64 {
        let (mut spent, mut too_large) = (0, VecDeque::new());
        while !queue.is_empty() {
            let mut wave = BTreeSet::new();
            for path in queue.drain(..).filter(|path| !self.modules.contains_key(path)) {
                let bytes = if wave.contains(&path) { 0 } else { self.weigh(std::slice::from_ref(&path)) };
                if bytes <= allowance - spent {
                    spent += bytes;
                    wave.insert(path);
                } else {
                    too_large.push_back(path);
                }
            }
            let modules = self.walker.modules(&Vec::from_iter(wave));
            queue.extend(modules.values().flat_map(|module| module.linked.paths()).cloned());
            self.modules.extend(modules);
        }
        *queue = too_large;
        spent
    }
}
