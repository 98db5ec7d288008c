//! The core language, and its types as they are written.

use std::sync::Arc;

use isopath_engine::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Problem, Span};

#[derive(Clone, Copy)]
pub struct Word {
    pub text: Value,
    pub span: Span,
}

/// A formula or a value of the logic.
pub struct Form {
    pub span: Span,
    pub shape: Shape,
}

pub enum Shape {
    Word(Value),
    Literal(Value),
    Apply(Word, Vec<Form>),
    Several(Vec<Form>),
    /// `(T w)`
    Satisfies(Type, Box<Form>),
    /// `(w :: U)`
    HasTerm(Type, Box<Form>),
    Forall(Vec<Word>, Box<Form>),
}

pub enum Type {
    Named(Word),
    /// `{x | p}`, or `{p}`. The word may also name a type.
    Such(Option<Word>, Box<Form>),
    Refined(Box<Type>, Box<Form>),
    Optional(Box<Type>),
    Record {
        fields: Vec<(Value, Type)>,
        is_closed: bool,
    },
    Tuple(Vec<Parameter>),
    ArrayTuple {
        elements: Vec<Type>,
        is_open: bool,
    },
    Ref(Word),
    Array(Box<Type>),
    Data(Word, Vec<Type>),
    Arrow(Box<Arrow>),
}

pub struct Parameter {
    pub name: Option<Word>,
    pub ty: Type,
}

#[derive(Default)]
pub struct Arrow {
    pub types: Vec<Word>,
    /// Those that `x:Ref` and `x.pro` introduce come last.
    pub locations: Vec<Word>,
    pub heaps: Vec<Word>,
    pub parameters: Vec<Parameter>,
    /// The type of each argument after those.
    pub others: Option<Type>,
    pub is_tuple: bool,
    pub before: Vec<Cell>,
    /// `None` for a loop.
    pub result: Option<Type>,
    pub after: Vec<Cell>,
    /// What the output heap says of all input cells at once.
    pub rest: Option<Same>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Same {
    Exact,
    Type,
}

pub struct Cell {
    pub location: Word,
    pub content: Content,
}

pub enum Content {
    Typed {
        name: Option<Word>,
        ty: Type,
        is_invariant: bool,
        link: Option<Word>,
    },
    /// What it is thawed to.
    State(Option<Word>),
    Same(Same),
}

#[derive(Default)]
pub struct Instantiation {
    pub types: Vec<Type>,
    pub locations: Vec<Word>,
}

#[derive(Default)]
pub struct Program {
    pub(super) items: Vec<Expr>,
    pub(super) is_script: bool,
    /// The paths that it uses, as they are written.
    pub(super) uses: Vec<String>,
    /// Where the last assignment to each constructor's prototype ends.
    pub(super) prototype_writes: FxHashMap<Name, u32>,
    /// The names and the keys that it spells. Only those of the prelude's are set up.
    pub(super) mentions: FxHashSet<Value>,
    /// What is wrong with it whatever its types are.
    pub(super) problems: Vec<Problem>,
}

/// Two variables of a script may have one text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name {
    pub text: Value,
    pub id: u32,
}

#[derive(Clone, Copy)]
pub struct Binder {
    pub name: Name,
    pub span: Span,
    /// A script's variable has a cell, which is read only if the variable is ever assigned.
    pub storage: Storage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    None,
    Constant,
    Mutable,
    /// A `let` without an invariant, which gets that of the kinds of its values.
    Guessed,
    /// The same, for one that only counts up.
    Counter,
}

impl Storage {
    pub fn is_mutable(self) -> bool {
        !matches!(self, Storage::None | Storage::Constant)
    }
}

pub enum Pattern {
    Name(Binder),
    Tuple(Vec<Pattern>),
}

pub struct Function {
    pub span: Span,
    pub pattern: Pattern,
    /// The array of the arguments that the pattern leaves.
    pub others: Option<Binder>,
    pub body: Expr,
    pub ty: Option<Type>,
    /// The named type to take, if it has none written.
    pub called: Option<Value>,
    /// The names that it has for itself.
    pub names: Vec<Binder>,
}

pub struct Expr {
    pub span: Span,
    pub kind: Kind,
}

type Sub = Box<Expr>;

/// A written location, and what must always hold of the object there.
#[derive(Default)]
pub struct Placement {
    pub location: Option<Word>,
    pub ty: Option<Type>,
    /// If not, the type only says what an array's elements are.
    pub is_invariant: bool,
}

pub enum Kind {
    Literal(Value),
    Name(Name),
    /// Some value of these kinds.
    Unknown(u32),
    /// It has the value of its last item. Each binds names for those after it.
    Block(Vec<Expr>),
    Declare(Declaration),
    Let {
        binder: Binder,
        invariant: Option<Type>,
        value: Option<Sub>,
    },
    Assign(Name, Sub),
    /// A value that must have a type, or else be `true`.
    Assert(Option<Type>, Sub),
    Assume(Sub),
    Extern(Type),
    Unary(&'static str, Sub),
    Binary(&'static str, Sub, Sub),
    /// `&&` or `||`.
    Logical {
        is_and: bool,
        left: Sub,
        right: Sub,
    },
    If(Sub, Sub, Sub),
    Label(Name, Sub),
    Break(Name, Sub),
    Return(Sub),
    Throw(Sub),
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    Function(Box<Function>),
    /// Statements `function F() {…}` in a row, which bind their names and may call each other.
    Constructors(Vec<Function>),
    Class(Box<Class>),
    /// `super(…)`, whose first argument is `this`.
    Initialise(Sub, Vec<Expr>),
    /// Any one of the values that a loop over it gets.
    Element(View, Sub),
    /// All those, in a list. In an object literal, all its keys.
    Spread(View, Sub),
    /// The string that these make.
    Template(Vec<Expr>),
    /// A `Map` or a `Set`, with what is put in it.
    Collection(&'static str, Placement, Vec<Vec<Expr>>),
    /// An index into [`Program::uses`], and for each export that is wanted its variable here.
    Import(usize, Vec<(Value, Binder)>),
    Export(Value, Name),
    Call {
        callee: Sub,
        given: Option<Instantiation>,
        argument: Sub,
    },
    Construct {
        callee: Sub,
        location: Option<Word>,
        link: Option<Word>,
        arguments: Vec<Expr>,
    },
    Tuple(Vec<Expr>),
    /// A dictionary, or the empty one, with more entries.
    Extend(Option<Sub>, Vec<[Expr; 2]>),
    Fold(Word, Vec<Type>, Vec<Expr>),
    ArrayValue(Option<Type>, Vec<Expr>),
    ObjectLiteral(Placement, Vec<[Expr; 2]>),
    ArrayLiteral(Placement, Vec<Expr>),
    Access {
        action: Action,
        given: Option<Instantiation>,
        operands: Vec<Expr>,
    },
    Ref(Word, Sub),
    Deref(Sub),
    SetRef(Sub, Sub),
    NewObject {
        content: Sub,
        location: Word,
        prototype: Sub,
        link: Word,
    },
    Thaw(Word, Sub),
    Freeze {
        weak: Word,
        thawed: Option<Word>,
        value: Sub,
    },
}

/// What a loop takes from a collection: what it does by itself, or what the method of that name gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Own,
    Keys,
    Values,
    Entries,
}

pub struct Class {
    pub binder: Binder,
    pub base: Option<Expr>,
    /// It sets the fields too.
    pub constructor: Option<Function>,
    /// What sets the fields of a class without a constructor.
    pub fields: Expr,
    /// By their keys: those of its instances, and its own.
    pub methods: [Vec<(Value, Function)>; 2],
    pub statics: Vec<[Expr; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Get,
    Set,
    Has,
    Delete,
}

pub struct Loop {
    pub annotation: Option<Arrow>,
    /// Each round is the body. It ends by a break to `exit`.
    pub exit: Name,
    pub body: Expr,
}

pub struct Switch {
    pub annotation: Option<Arrow>,
    pub exit: Name,
    /// The test, if it is not the default, and the statements.
    pub cases: Vec<(Option<Expr>, Expr)>,
}

pub enum Declaration {
    Val(Word, Type),
    Type {
        name: Word,
        ty: Arc<Type>,
        is_term: bool,
    },
    Datatype {
        name: Word,
        parameters: Vec<(u32, Word)>,
        fields: Vec<(Value, Type)>,
    },
    Weak(Cell),
    Heap(Vec<Cell>),
    /// An index into [`Program::uses`].
    Use(usize),
    Axiom(Form),
    SplitsCases(bool),
    AugmentsHeaps(bool),
}

impl Name {
    /// The id that stands for the nearest variable with the text.
    pub const ANY: u32 = u32::MAX;
}

impl Expr {
    pub fn new(span: Span, kind: Kind) -> Expr {
        Expr { span, kind }
    }
}
