//! Rows to answers with places and names. Each answer is sorted, so it does not depend on ids.

pub(crate) mod alias;
pub(crate) mod callgraph;
pub(crate) mod check;
pub(crate) mod codes;
mod declared;
pub(crate) mod inferred;
pub(crate) mod messages;
pub(crate) mod question;
pub(crate) mod reports;
mod shapes;
pub(crate) mod survey;
mod type_text;
pub(crate) mod types;
pub(crate) mod why;
