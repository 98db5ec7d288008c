use crate::error::{Name, Span};
use crate::program::{Comparison, Direction, Fold, Intrinsic, Variable};

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub name: Name,
    pub ty: Name,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Type { name: Name, definition: Definition },
    Relation { name: Name, attributes: Vec<Attribute>, qualifiers: Qualifiers },
    Functor { name: Name, parameters: Vec<Attribute>, result: Name },
    Transfer { direction: Direction, relation: Name, options: Vec<(Name, String)> },
    Bound(Box<Bound>),
    Key { relation: Name, column: Name },
    Defer { relation: Name, first: (i64, Span), last: Option<(i64, Span)> },
    Rule(Rule),
    Component(Component),
    Init { name: Name, component: Applied },
    Override(Name),
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Subset(Name),
    /// With one member, it is another name for that.
    Union(Vec<Name>),
    Record(Vec<Attribute>),
    Sum(Vec<(Name, Vec<Attribute>)>),
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Qualifiers {
    pub is_inline: bool,
    pub is_equivalence: bool,
    pub is_overridable: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub relation: Name,
    pub group: Vec<Name>,
    pub limit: Expr,
    pub ceiling: (i64, Span),
    pub overflow: Name,
    pub into: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub head: Applied,
    pub bases: Vec<Applied>,
    pub items: Vec<Item>,
}

/// `Name<A, B>`
#[derive(Clone, Debug)]
pub(crate) struct Applied {
    pub name: Name,
    pub arguments: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub heads: Vec<Atom>,
    /// The body in disjunctive normal form.
    pub alternatives: Vec<Vec<Literal>>,
    /// For `a(…) <= b(…) :- body`, the two atoms start each alternative, and there is no head.
    pub is_subsumption: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub relation: Name,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Atom {
        atom: Atom,
        negated: bool,
    },
    Compare(Comparison, Expr, Expr),
    /// The parser takes each aggregate out of its expression, and leaves a variable there.
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub result: Expr,
    pub fold: Fold,
    pub value: Option<Expr>,
    pub body: Vec<Literal>,
    /// The variables that it shares with the rule around it, once they are numbered.
    pub group: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub operands: Vec<Expr>,
    pub span: Span,
    /// Its number in its rule, under which the checker keeps its type.
    pub id: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// The name of one that the parser made starts with `#`.
    Named(String),
    /// What the checker turns a name into.
    Variable(Variable),
    Wildcard,
    Integer {
        value: i64,
        spelling: Spelling,
    },
    Float(f32),
    Text(String),
    Nil,
    Record,
    Branch(Name),
    Cast(Name),
    Intrinsic(&'static Intrinsic),
    Functor(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Decimal,
    /// Hexadecimal or binary, which may set the sign bit.
    Bits,
    Unsigned,
}

impl Expr {
    pub fn new(kind: ExprKind, operands: Vec<Expr>, span: Span) -> Expr {
        Expr { kind, operands, span, id: 0 }
    }

    pub fn integer(value: i64, span: Span) -> Expr {
        Expr::new(ExprKind::Integer { value, spelling: Spelling::Decimal }, Vec::new(), span)
    }

    /// Whether its value gives its operands theirs.
    pub fn is_pattern(&self) -> bool {
        matches!(self.kind, ExprKind::Record | ExprKind::Branch(_) | ExprKind::Cast(_))
    }

    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Expr)) {
        visitor(self);
        self.operands.iter().for_each(|operand| operand.visit(visitor));
    }

    pub fn visit_mut(&mut self, visitor: &mut dyn FnMut(&mut Expr)) {
        visitor(self);
        self.operands.iter_mut().for_each(|operand| operand.visit_mut(visitor));
    }
}

impl Literal {
    /// Its expressions, less those inside an aggregate.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, second): (&[Expr], _) = match self {
            Literal::Atom { atom, .. } => (&atom.arguments, None),
            Literal::Compare(_, left, right) => (std::slice::from_ref(left), Some(right)),
            Literal::Aggregate(aggregate) => (&[], Some(&aggregate.result)),
        };
        first.iter().chain(second)
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (first, second): (&mut [Expr], _) = match self {
            Literal::Atom { atom, .. } => (&mut atom.arguments, None),
            Literal::Compare(_, left, right) => (std::slice::from_mut(left), Some(right)),
            Literal::Aggregate(aggregate) => (&mut [], Some(&mut aggregate.result)),
        };
        first.iter_mut().chain(second)
    }

    /// Visits every expression, at any depth.
    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Expr)) {
        self.expressions().for_each(|expression| expression.visit(visitor));
        if let Literal::Aggregate(aggregate) = self {
            aggregate.value.iter().for_each(|value| value.visit(visitor));
            aggregate.body.iter().for_each(|literal| literal.visit(visitor));
        }
    }

    pub fn visit_mut(&mut self, visitor: &mut dyn FnMut(&mut Expr)) {
        self.expressions_mut().for_each(|expression| expression.visit_mut(visitor));
        if let Literal::Aggregate(aggregate) = self {
            aggregate.value.iter_mut().for_each(|value| value.visit_mut(visitor));
            aggregate.body.iter_mut().for_each(|literal| literal.visit_mut(visitor));
        }
    }
}
