//! How much of the packages' source is read. Work is counted in bytes of source.

use isopath_rules::Precision;

use super::Terms;
use super::scripts::Role;
use crate::project::{Packages, Purpose};

/// A check of an application should cost little more than its own code does.
pub(crate) const CHECK_BYTES: u64 = 512 << 10;
/// One large package must not crowd out the others, and the cost of a package grows faster than its size. But one without
/// declarations gets this for each of the user's imports, and may overdraw the total: nothing else tells of those calls.
const CHECK_PACKAGE_BYTES: u64 = 128 << 10;

/// Trying a package with so little room costs next to nothing.
const SMALL_PACKAGE_BYTES: u64 = 8 << 10;

/// Enough for a whole compiler or bundler, with all that it needs.
const WHOLE_BYTES: u64 = 16 << 20;
/// With more packages than this it is an application, whose packages mix in ways that take minutes to follow.
const FEW_PACKAGES: usize = 8;

/// A byte of source takes at least this much memory by the time that it is analysed.
const MEMORY_PER_BYTE: u64 = 64;

/// What has been given up to stay within the limit on memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Relief {
    /// The rows for questions are kept only once one is asked. That changes no answer.
    pub awaits_questions: bool,
    /// An edit starts the rules again. That changes no answer.
    pub forgets_history: bool,
    /// The most source that is read from packages.
    pub package_bytes: Option<u64>,
    /// A coarse check also ignores the order of effects.
    pub precision: Precision,
    /// In a batch: the facts past which no more scripts are taken.
    pub script_facts: Option<u64>,
    /// Whether some try has run out of memory.
    pub has_failed: bool,
}

pub(super) struct Budget {
    total: u64,
    per_package: u64,
    /// What the memory limit leaves room for.
    ceiling: u64,
    /// What is read.
    pub spent: u64,
    /// What was read of the packages that then turned out too large.
    pub wasted: u64,
    ignores_roles: bool,
    pub questions_get_more: bool,
}

impl Budget {
    /// For a program that imports so many packages.
    pub fn new(Terms { options, relief, .. }: Terms, packages: usize) -> Budget {
        let (mode, is_small) = (options.package_mode(), packages <= FEW_PACKAGES);
        let is_whole = options.dependencies || options.purpose == Purpose::Questions && is_small;
        let (total, per_package) = match mode {
            Packages::Source => (u64::MAX, u64::MAX),
            Packages::Auto if is_whole => (WHOLE_BYTES, WHOLE_BYTES),
            Packages::Auto => (CHECK_BYTES, CHECK_PACKAGE_BYTES),
            Packages::Types | Packages::None => (0, 0),
        };
        Budget {
            total,
            per_package,
            ceiling: relief.package_bytes.unwrap_or(u64::MAX).min(options.memory_limit() / MEMORY_PER_BYTE),
            spent: 0,
            wasted: 0,
            ignores_roles: mode == Packages::Source,
            questions_get_more: mode == Packages::Auto && is_small && !is_whole,
        }
    }

    /// Whether it has room for only a few small packages.
    pub fn is_tight(&self) -> bool {
        self.total <= CHECK_BYTES
    }

    /// What the next package may take, if memory were no object. `imports` count the user's need of it.
    pub fn allowance(&self, role: Role, imports: usize, has_declarations: impl Fn() -> bool) -> u64 {
        let (total, per_package) = match role {
            _ if self.ignores_roles || self.total == 0 => (self.total, self.per_package),
            Role::Product if !self.is_tight() => (self.total, self.per_package),
            Role::Tool => (0, 0),
            Role::Test if has_declarations() => (0, 0),
            _ if imports > 1 && !has_declarations() => {
                (2 * CHECK_BYTES, CHECK_BYTES.min(imports as u64 * CHECK_PACKAGE_BYTES))
            }
            _ => (CHECK_BYTES, CHECK_PACKAGE_BYTES),
        };
        // Trying one package after another costs too.
        total.saturating_sub(self.spent).min(if self.wasted / 2 > total { SMALL_PACKAGE_BYTES } else { per_package })
    }

    /// What the next package may take of the memory.
    pub fn room(&self) -> u64 {
        self.ceiling.saturating_sub(self.spent)
    }
}
