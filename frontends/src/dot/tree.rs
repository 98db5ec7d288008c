//! A program with its names resolved and its types made terms.
//!
//! Terms and variables are kept in lists and refer to each other by index, so a long program is no deep tree.

use std::ops::Range;

use isopath_engine::Value;

use super::Calculus;
use crate::Span;

pub type TermIndex = usize;
pub type VariableIndex = usize;

pub struct Tree {
    pub calculus: Calculus,
    /// The id that owns all others.
    pub root: Value,
    /// Each comes after its parts. The last is the program.
    pub terms: Vec<Term>,
    /// In the order in which their scopes start.
    pub variables: Vec<Variable>,
    /// In order of place.
    pub places: Vec<Place>,
    pub sections: Vec<Section>,
}

/// A `let` or a `type` of the outermost chain, or all that follows those. The variable of a `let` is its last.
pub struct Section {
    pub span: Span,
    pub terms: Range<TermIndex>,
    pub variables: Range<VariableIndex>,
    pub places: Range<usize>,
    /// Whether it is a copy of the same section before an edit.
    pub is_kept: bool,
}

impl Section {
    /// Where a part of it is, in a copy that starts at `start`.
    pub(super) fn moved(&self, part: Span, start: u32) -> Span {
        Span::sized(part.start - self.span.start + start, part.size())
    }
}

#[derive(Debug, PartialEq)]
pub struct Term {
    /// It outlives edits outside the binding or the definition that the term is in.
    pub id: Value,
    pub span: Span,
    /// The innermost variable in scope.
    pub scope: Option<VariableIndex>,
    pub form: Form,
}

#[derive(Debug, PartialEq)]
pub enum Form {
    Path {
        root: VariableIndex,
        labels: Vec<Value>,
        path: Value,
    },
    /// Its type, and its text as a result is printed.
    Literal(Value, String),
    /// Its own id owns the variables.
    Block {
        bindings: Vec<VariableIndex>,
        result: TermIndex,
    },
    Function {
        parameter: VariableIndex,
        body: TermIndex,
    },
    New {
        this: VariableIndex,
        definitions: Vec<Definition>,
    },
    Select(TermIndex, Value),
    Call {
        callee: TermIndex,
        method: Option<Value>,
        argument: TermIndex,
    },
}

#[derive(Debug, PartialEq)]
pub struct Definition {
    pub label: Value,
    pub span: Span,
    pub value: Option<TermIndex>,
    /// What it adds to its object's type. A field in πDOT has none, nor has a function whose type is left to infer.
    pub declaration: Option<Value>,
}

#[derive(Debug, PartialEq)]
pub struct Variable {
    pub path: Value,
    pub span: Span,
    pub outer: Option<VariableIndex>,
    /// The last variable in its scope.
    pub last_inside: VariableIndex,
    /// Its type as written, and where. A self variable without one gets that of its definitions.
    pub annotation: Option<(Value, Span)>,
    /// What a `let` binds it to.
    pub value: Option<TermIndex>,
    /// For the self of a pDOT object that is another's field: the other's self, and the field.
    pub field_of: Option<(VariableIndex, Value)>,
}

/// A name that ends a path, in a term or in a type.
#[derive(Debug, PartialEq)]
pub struct Place {
    pub name: Span,
    /// The whole path.
    pub span: Span,
    pub path: Value,
    pub scope: Option<VariableIndex>,
}
