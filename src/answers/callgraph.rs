use serde::Serialize;

use super::location::Location;
use super::not_read::NotRead;

/// The functions of all analysed files, and the calls between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CallGraph {
    /// The entry files, relative to the working directory.
    pub entries: Vec<String>,
    /// In order of place, each file's top level first. One that is only declared is here if it is called.
    pub functions: Vec<Function>,
    /// In order of place.
    pub calls: Vec<Call>,
    /// What was not read from source.
    #[serde(rename = "notRead", skip_serializing_if = "NotRead::is_empty")]
    pub not_read: NotRead,
}

/// A function, a class's constructor, or a module's top level.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Function {
    /// Its own name, or that of the variable or property that it is written for.
    pub name: Option<String>,
    /// Whether it is a module's top level.
    pub is_module: bool,
    /// A constructor has the place of its class.
    #[serde(flatten)]
    pub location: Location,
}

/// A call, or something that calls without saying so, such as a read that runs a getter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// The whole expression.
    #[serde(flatten)]
    pub location: Location,
    /// The function that it is in, as an index into [`CallGraph::functions`].
    pub caller: usize,
    /// What it may call. That includes the callbacks that a built-in runs for it.
    pub callees: Vec<Callee>,
    /// What it may call in libraries that are not analysed, as access paths such as `fs.promises.readFile`.
    pub libraries: Vec<String>,
    /// Whether it may call a built-in of the language, of Node or of a browser.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub builtin: bool,
    /// Whether its callee came through a place that held too many values to follow, so that more may be called.
    pub widened: bool,
}

/// One target of a [`Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Callee {
    /// An index into [`CallGraph::functions`].
    pub function: usize,
    /// Whether no value was seen to get there, and the edge rests on a method's name or on what a library might do.
    pub guessed: bool,
    /// Whether the edge rests on a declared type: in a `.d.ts` file, or in an annotation.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub declared: bool,
    /// In Python: whether no call is written, as with a property, an operator, a decorator or an import.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub implicit: bool,
}
