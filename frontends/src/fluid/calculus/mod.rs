//! The calculus of `.fluid` files.

pub mod eval;
mod lower;
mod parser;

use isopath_engine::{Program, Value};
use isopath_vocabulary::fluid::Types;

use super::Lowered;
use super::builder::Builder;
use crate::{Problem, Span};

/// Indexes into a [`Tree`].
type Node = usize;
type Binder = usize;

pub struct Tree {
    nodes: Vec<(Expression, Span)>,
    variables: Vec<Variable>,
    root: Node,
}

struct Variable {
    name: Value,
    span: Span,
    ty: Option<Value>,
}

enum Expression {
    Number(u128),
    Boolean(bool),
    Text(Value),
    Variable(Binder),
    /// Each variable is in scope for those after it.
    Let(Vec<(Binder, Node)>, Node),
    Func(Binder, Node),
    Fix(Binder, Node),
    Abstract(Value, Node),
    Instantiate(Node, Value),
    If(Node, Node, Node),
    Matches(Node, Value),
    Object(Vec<(Value, Node)>),
    /// Its operands are evaluated from left to right.
    Operation(Operator, Vec<Node>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Apply,
    Lookup,
    Update,
    Delete,
    HasField,
    Append,
    Multiply,
    Ref,
    Deref,
    Assign,
}

pub fn parse(text: &str, types: &Types) -> Result<Tree, Problem> {
    parser::parse(text, &mut Builder::new(types, types.store().symbol("")))
}

/// The problems are those that do not keep it from being checked.
pub fn lower(text: &str, module: Value, types: &Types, program: &Program) -> Result<(Lowered, Vec<Problem>), Problem> {
    let mut builder = Builder::new(types, module);
    let tree = parser::parse(text, &mut builder)?;
    lower::lower(&tree, &mut builder);
    Ok(builder.finish(program))
}
