use crate::error::Span;
use crate::program::{Arithmetic, Comparison, Fold};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute<'a> {
    pub name: Name<'a>,
    pub ty: Name<'a>,
}

#[derive(Debug)]
pub(crate) enum Item<'a> {
    Type {
        name: Name<'a>,
        parent: Name<'a>,
        is_alias: bool,
    },
    Relation {
        name: Name<'a>,
        attributes: Vec<Attribute<'a>>,
    },
    Functor {
        name: Name<'a>,
        parameters: Vec<Attribute<'a>>,
        result: Name<'a>,
    },
    Input(Name<'a>),
    Output(Name<'a>),
    Bound {
        relation: Name<'a>,
        group: Vec<Name<'a>>,
        limit: Expr<'a>,
        ceiling: (i32, Span),
        overflow: Name<'a>,
        into: Option<Name<'a>>,
    },
    Defer {
        relation: Name<'a>,
        stage: (i32, Span),
    },
    /// A rule with a disjunction in its body is one item for each alternative.
    Rule {
        heads: Vec<Atom<'a>>,
        body: Vec<Literal<'a>>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Atom<'a> {
    pub relation: Name<'a>,
    pub arguments: Vec<Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal<'a> {
    Atom { atom: Atom<'a>, negated: bool },
    Compare(Comparison, Expr<'a>, Expr<'a>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind<'a> {
    Variable(&'a str),
    Wildcard,
    Number(i32),
    Text(String),
    Arithmetic(Arithmetic, Box<[Expr<'a>; 2]>),
    Call(Name<'a>, Vec<Expr<'a>>),
    Aggregate { fold: Fold, value: Option<Box<Expr<'a>>>, body: Vec<Literal<'a>> },
}
