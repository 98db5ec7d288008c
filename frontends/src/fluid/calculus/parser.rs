//! Text to a tree whose variables and types are resolved.

use isopath_engine::Value;
use isopath_vocabulary::fluid::Type;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binder, Expression, Node, Operator, Tree, Variable};
use crate::fluid::Dialect;
use crate::fluid::builder::Builder;
use crate::fluid::cursor::{Cursor, Parsed, Token};
use crate::fluid::resolve::Scope;
use crate::{Problem, ProblemKind, Span};

const RESERVED: [&str; 19] = [
    "let", "rec", "in", "type", "func", "tfunc", "fix", "if", "else", "hasfield", "matches", "ref", "deref", "delete",
    "true", "false", "forall", "mu", "abs",
];

pub(super) fn parse(text: &str, builder: &mut Builder) -> Parsed<Tree> {
    let cursor = Cursor::new(text, Span::new(0, text.len() as u32), Dialect::Calculus)?;
    let (tree, scope) = (Tree { nodes: Vec::new(), variables: Vec::new(), root: 0 }, Scope::new(Dialect::Calculus));
    let mut parser = Parser { cursor, builder, scope, tree, visible: FxHashMap::default(), entered: Vec::new() };
    let root = parser.expression()?;
    parser.cursor.finish(())?;
    let problems = &mut parser.builder.problems;
    match problems.iter().position(|problem| problem.kind != ProblemKind::IllFormed) {
        Some(fatal) => Err(problems.remove(fatal)),
        None => Ok(Tree { root, ..parser.tree }),
    }
}

struct Parser<'a, 'b, 't> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'t>,
    scope: Scope<'a>,
    tree: Tree,
    visible: FxHashMap<&'a str, Vec<Binder>>,
    entered: Vec<&'a str>,
}

fn is_variable(name: &str) -> bool {
    !name.starts_with(char::is_uppercase) && !name.contains('$') && !RESERVED.contains(&name)
}

impl<'a> Parser<'a, '_, '_> {
    fn node(&mut self, start: Span, expression: Expression) -> Node {
        self.tree.nodes.push((expression, self.cursor.since(start)));
        self.tree.nodes.len() - 1
    }

    fn operation(&mut self, start: Span, operator: Operator, operands: &[Node]) -> Node {
        self.node(start, Expression::Operation(operator, operands.to_vec()))
    }

    fn ty(&mut self) -> Parsed<Value> {
        let written = self.cursor.ty()?;
        Ok(self.scope.resolve(&written, self.builder))
    }

    /// A name and its type, not yet in scope.
    fn variable(&mut self, needs_type: bool) -> Parsed<(&'a str, Binder)> {
        let (span, spelling) = (self.cursor.span(), self.cursor.name("a variable", is_variable)?);
        let (name, has_type) = (self.builder.name(spelling), needs_type || self.cursor.sees(":"));
        let outer = std::mem::replace(&mut self.builder.owner, name);
        let ty = has_type.then(|| self.cursor.expect(":").and_then(|()| self.ty())).transpose()?;
        self.builder.owner = outer;
        self.tree.variables.push(Variable { name, span, ty });
        Ok((spelling, self.tree.variables.len() - 1))
    }

    fn enter(&mut self, (spelling, binder): (&'a str, Binder)) -> Binder {
        self.visible.entry(spelling).or_default().push(binder);
        self.entered.push(spelling);
        binder
    }

    /// Parses with the names that `inner` brings in, and one level deeper.
    fn scoped(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<Node>) -> Parsed<Node> {
        let (depth, variables, types) = (self.cursor.descend()?, self.entered.len(), self.scope.lexical.len());
        let node = inner(self)?;
        self.entered.drain(variables..).for_each(|name| _ = self.visible.entry(name).or_default().pop());
        self.scope.lexical.truncate(types);
        self.cursor.depth = depth;
        Ok(node)
    }

    fn expression(&mut self) -> Parsed<Node> {
        self.scoped(|this| {
            let start = this.cursor.span();
            let expression = match this.cursor.peek().text {
                "let" | "type" => this.bindings()?,
                "func" => return this.func(),
                "tfunc" => {
                    let (_, name) = (this.cursor.take().text, this.cursor.type_name()?);
                    this.cursor.expect("<:")?;
                    let bound = this.ty()?;
                    this.cursor.expect(".")?;
                    Expression::Abstract(this.scope.push(name, bound, this.builder), this.expression()?)
                }
                "fix" => {
                    this.cursor.expect_all(["fix", "("])?;
                    let variable = this.variable(true)?;
                    this.cursor.expect_all([")", "."])?;
                    Expression::Fix(this.enter(variable), this.expression()?)
                }
                "if" => {
                    this.cursor.expect_all(["if", "("])?;
                    let (test, then) = (this.before(")")?, this.before("else")?);
                    Expression::If(test, then, this.expression()?)
                }
                _ => match (this.test()?, this.cursor.eat(":=")) {
                    (cell, true) => Expression::Operation(Operator::Assign, vec![cell, this.expression()?]),
                    (test, false) => return Ok(test),
                },
            };
            Ok(this.node(start, expression))
        })
    }

    fn before(&mut self, word: &str) -> Parsed<Node> {
        let inner = self.expression()?;
        self.cursor.expect(word).map(|()| inner)
    }

    /// A chain of them is one level, however long it is.
    fn bindings(&mut self) -> Parsed<Expression> {
        let mut bindings = Vec::new();
        loop {
            if self.cursor.eat("type") {
                let name = self.cursor.type_name()?;
                self.cursor.expect("=")?;
                let ty = self.ty()?;
                self.scope.lexical.push((name, ty));
            } else if self.cursor.eat("let") {
                let is_recursive = self.cursor.eat("rec");
                let (spelling, binder) = self.variable(is_recursive)?;
                self.cursor.expect("=")?;
                let outer = std::mem::replace(&mut self.builder.owner, self.tree.variables[binder].name);
                let value = if is_recursive { self.recursive(spelling, binder)? } else { self.expression()? };
                self.builder.owner = outer;
                bindings.push((self.enter((spelling, binder)), value));
            } else {
                return Ok(Expression::Let(bindings, self.expression()?));
            }
            self.cursor.expect("in")?;
        }
    }

    fn recursive(&mut self, spelling: &'a str, outer: Binder) -> Parsed<Node> {
        self.scoped(|this| {
            let (start, Variable { span, ty, .. }) = (this.cursor.span(), &this.tree.variables[outer]);
            this.tree.variables.push(Variable { name: this.builder.name(spelling), span: *span, ty: *ty });
            let fix = Expression::Fix(this.enter((spelling, this.tree.variables.len() - 1)), this.expression()?);
            Ok(this.node(start, fix))
        })
    }

    fn func(&mut self) -> Parsed<Node> {
        let (start, mut parameters) = (self.cursor.span(), Vec::new());
        self.cursor.expect_all(["func", "("])?;
        if self.cursor.sees(")") {
            let ty = Some(self.builder.types.make(Type::Top));
            self.tree.variables.push(Variable { name: self.builder.name("_"), span: Span::empty(start.start), ty });
            parameters.push(self.tree.variables.len() - 1);
        }
        while parameters.is_empty() || self.cursor.eat(",") {
            self.cursor.descend()?;
            let variable = self.variable(true)?;
            parameters.push(self.enter(variable));
        }
        self.cursor.expect_all([")", "."])?;
        let body = self.expression()?;
        Ok(parameters.into_iter().rfold(body, |body, parameter| self.node(start, Expression::Func(parameter, body))))
    }

    fn test(&mut self) -> Parsed<Node> {
        let (start, left) = (self.cursor.span(), self.chain("+")?);
        if self.cursor.eat("hasfield") {
            let key = self.chain("+")?;
            return Ok(self.operation(start, Operator::HasField, &[left, key]));
        }
        if !self.cursor.eat("matches") {
            return Ok(left);
        }
        let written = self.cursor.prefix()?;
        let pattern = self.scope.pattern(&written, self.builder);
        if self.builder.types.has_variables(pattern) {
            return Err(Problem::syntax(written.span, "the pattern of `matches` cannot have a type variable"));
        }
        Ok(self.node(start, Expression::Matches(left, pattern)))
    }

    fn chain(&mut self, sign: &str) -> Parsed<Node> {
        let operand = |this: &mut Self| if sign == "+" { this.chain("*") } else { this.unary() };
        let (start, mut left) = (self.cursor.span(), operand(self)?);
        while self.cursor.eat(sign) {
            let right = operand(self)?;
            left =
                self.operation(start, if sign == "+" { Operator::Append } else { Operator::Multiply }, &[left, right]);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Node> {
        let start = self.cursor.span();
        if matches!(self.cursor.peek().text, "ref" | "deref") {
            let operator = if self.cursor.take().text == "ref" { Operator::Ref } else { Operator::Deref };
            let operand = self.scoped(Self::unary)?;
            return Ok(self.operation(start, operator, &[operand]));
        }
        let (is_delete, operand) = (self.cursor.eat("delete"), self.postfix()?);
        match &mut self.tree.nodes[operand] {
            _ if !is_delete => {}
            (Expression::Operation(operator @ Operator::Lookup, _), span) => {
                (*operator, span.start) = (Operator::Delete, start.start)
            }
            (_, span) => return Err(Problem::syntax(*span, "`delete` needs a lookup, such as `o[k]`")),
        }
        Ok(operand)
    }

    fn postfix(&mut self) -> Parsed<Node> {
        let (start, mut left) = (self.cursor.span(), self.atom()?);
        loop {
            if self.cursor.eat("(") {
                let mut arguments = Vec::new();
                while arguments.is_empty() && !self.cursor.sees(")") || !arguments.is_empty() && self.cursor.eat(",") {
                    arguments.push(self.expression()?);
                }
                self.cursor.expect(")")?;
                if arguments.is_empty() {
                    arguments.push(self.node(start, Expression::Object(Vec::new())));
                }
                let apply = |function, argument| self.operation(start, Operator::Apply, &[function, argument]);
                left = arguments.into_iter().fold(left, apply);
            } else if self.cursor.eat("[") {
                let mut operands = vec![left, self.expression()?];
                operands.extend(self.cursor.eat("=").then(|| self.expression()).transpose()?);
                self.cursor.expect("]")?;
                let operator = if operands.len() == 2 { Operator::Lookup } else { Operator::Update };
                left = self.operation(start, operator, &operands);
            } else if self.cursor.eat("<") {
                let ty = self.ty()?;
                self.cursor.expect(">")?;
                left = self.node(start, Expression::Instantiate(left, ty));
            } else {
                return Ok(left);
            }
        }
    }

    fn atom(&mut self) -> Parsed<Node> {
        let start = self.cursor.span();
        let expression = match (self.cursor.peek().sort, self.cursor.peek().text) {
            (Token::Text, _) => Expression::Text(self.builder.types.store().symbol(&self.cursor.string()?)),
            (Token::Integer, _) => Expression::Number(
                self.cursor.take().text.parse().map_err(|_| Problem::limit(start, "this number is past 2^128"))?,
            ),
            (_, "true" | "false") => Expression::Boolean(self.cursor.take().text == "true"),
            (_, "(") => return self.cursor.expect("(").and_then(|()| self.before(")")),
            (_, "{") => self.object()?,
            _ => {
                let name = self.cursor.name("an expression", is_variable)?;
                let binder = self.visible.get(name).and_then(|binders| binders.last()).filter(|_| name != "_");
                let unknown = || Problem::syntax(start, format!("no variable `{name}` is in scope"));
                Expression::Variable(*binder.ok_or_else(unknown)?)
            }
        };
        Ok(self.node(start, expression))
    }

    fn object(&mut self) -> Parsed<Expression> {
        let (mut fields, mut keys) = (Vec::new(), FxHashSet::default());
        self.cursor.take();
        while fields.is_empty() && !self.cursor.sees("}") || !fields.is_empty() && self.cursor.eat(",") {
            let (span, key) = (self.cursor.span(), self.builder.types.store().symbol(&self.cursor.string()?));
            if !keys.insert(key) {
                return Err(Problem::syntax(span, "the object has this key already"));
            }
            self.cursor.expect(":")?;
            fields.push((key, self.expression()?));
        }
        self.cursor.expect("}").map(|()| Expression::Object(fields))
    }
}
