//! Rows to words and places. All here reads a `View`, and changes nothing. Each answer is sorted, so it does not
//! depend on ids.

pub(crate) mod callgraph;
pub(crate) mod causes;
mod claims;
pub(crate) mod declared;
pub(crate) mod findings;
pub(crate) mod open;
pub(crate) mod shapes;
pub(crate) mod types;
mod witness;
