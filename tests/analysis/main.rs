//! The product as its users meet it. One binary, because each is slow to link.

mod command_line;
mod edits;
mod fixtures;
mod project;
mod resolution;
mod settings;
mod types;
