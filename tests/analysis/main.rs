//! The product as its users meet it. One binary, because each is slow to link.

mod batch;
mod cache;
mod calculi;
mod cluster;
mod command_line;
mod crowds;
mod datalog;
mod documents;
mod edits;
mod files;
mod fixtures;
mod fluid;
mod limits;
mod manners;
mod process;
mod project;
mod queries;
mod refined;
mod resolution;
mod sections;
mod serve;
mod settings;
mod types;
mod watch;
mod why;
