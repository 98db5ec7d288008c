//! The checkers of typed languages. Each has rules of its own, and stands behind the traits in `checker`.

pub(crate) mod checker;
pub(crate) mod dot;
pub(crate) mod fluid;
pub(crate) mod refined;
pub(crate) mod typing;
