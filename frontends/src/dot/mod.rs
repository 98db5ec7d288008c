//! The DOT family: πDOT, pDOT and DOT. One grammar serves all three.

pub mod eval;
mod lexer;
pub mod lower;
mod parser;
pub mod print;
pub mod tree;

use std::path::Path;

pub use parser::{Earlier, parse, parse_again, parse_type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Calculus {
    PiDot,
    PDot,
    Dot,
}

impl Calculus {
    pub const ALL: [Calculus; 3] = [Calculus::PiDot, Calculus::PDot, Calculus::Dot];

    /// Its files' extension, which is also its name in the rules.
    pub fn extension(self) -> &'static str {
        ["pidot", "pdot", "dotc"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["πDOT", "pDOT", "DOT"][self as usize]
    }

    pub fn of(path: &Path) -> Option<Calculus> {
        Calculus::ALL.into_iter().find(|calculus| path.extension().is_some_and(|found| found == calculus.extension()))
    }
}
