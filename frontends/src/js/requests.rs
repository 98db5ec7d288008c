//! The kinds of request that a script makes for other files.

pub(super) const REQUIRE: u8 = 0;
pub(crate) const IMPORT: u8 = 1;
/// A bit beside either of those: the specifier is a prefix and a suffix around a `*`.
pub(super) const PATTERN: u8 = 2;
/// The patterns of `import.meta.glob`, one a line.
pub(super) const GLOB: u8 = 4;
/// A test puts a mock in the module's place.
pub(super) const MOCK: u8 = 5;
/// Only its types are wanted.
pub(super) const TYPES: u8 = 6;
/// The declarations of the global that the specifier names, or if it is empty, those that every script has.
pub(super) const GLOBALS: u8 = 7;
/// A page's `<script src>`.
pub(super) const SOURCE: u8 = 8;
/// The globals that the project's tools add to a script.
pub(super) const INJECTED: u8 = 9;
