//! Written types to the rules' types.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Form, MAX_DEPTH, MemberKind, PARENT, PROTOTYPE, Type};
use rustc_hash::FxHashMap;

use super::Dialect;
use super::builder::Builder;
use super::written::{Member, Role, Shape, Written};
use crate::{Problem, ProblemKind, Span};

/// Gives the scope of a name that is defined elsewhere, and the number of its arguments.
type Knows<'a> = &'a dyn Fn(&str) -> Option<(Value, usize)>;

pub(super) struct Scope<'a> {
    dialect: Dialect,
    /// Type variables and abbreviations. The innermost is last.
    pub lexical: Vec<(&'a str, Value)>,
    /// The names that hold in the whole file.
    pub declared: FxHashMap<&'a str, Declared<'a>>,
    /// Without it, any other name is global, and the rules check it.
    pub knows: Option<Knows<'a>>,
}

pub(super) enum Declared<'a> {
    /// It has no parameters, and may turn out to be a pattern.
    Unresolved(Written<'a>),
    Pattern(Value),
    Named,
    /// A class will define it.
    Class,
}

impl<'a> Scope<'a> {
    pub fn new(dialect: Dialect) -> Self {
        Scope { dialect, lexical: Vec::new(), declared: FxHashMap::default(), knows: None }
    }

    /// Brings a type variable into scope.
    pub fn push(&mut self, name: &'a str, bound: Value, builder: &mut Builder) -> Value {
        let variable = builder.types.make(Type::Variable(builder.name(name), bound));
        self.lexical.push((name, variable));
        variable
    }

    /// A type that the whole file knows by its name.
    pub fn define(
        &mut self,
        name: &str,
        span: Span,
        parameters: &[&'a str],
        body: &Written<'a>,
        builder: &mut Builder,
    ) {
        let (types, outer) =
            (builder.types, std::mem::replace(&mut builder.owner, builder.types.name(builder.module, name, 0)));
        let variables = Vec::from_iter(parameters.iter().map(|name| self.push(name, types.make(Type::Top), builder)));
        let (body, name) = (self.resolve(body, builder), types.store().symbol(name));
        let own = types.make(Type::Named(builder.module, name, types.row(&variables)));
        let site = builder.site(Form::Known(own), span);
        builder.facts.add("recursion", &[site, own, body]);
        builder.facts.add("defines", &[builder.module, name, variables.len() as Value, types.close(body, &variables)]);
        self.lexical.clear();
        builder.owner = outer;
    }

    pub fn resolve(&mut self, written: &Written<'a>, builder: &mut Builder) -> Value {
        let (types, symbol) = (builder.types, |text: &str| builder.types.store().symbol(text));
        let ty = match &written.shape {
            Shape::Text(text) => types.text(text),
            Shape::Regex(written, source) => types.make(Type::Regex(symbol(written), symbol(source))),
            Shape::Named(name, arguments) => self.named(name, arguments, written.span, builder),
            Shape::Prefix("~", keys) => types.make(Type::Not(self.pattern(keys, builder))),
            Shape::Prefix("Ref", content) => types.make(Type::Ref(self.resolve(content, builder))),
            Shape::Prefix("readonly", ty) => types.read_only(MemberKind::Value, self.resolve(ty, builder)),
            Shape::Tuple(elements) => {
                let elements = Vec::from_iter(elements.iter().map(|element| self.resolve(element, builder)));
                types.make(Type::Tuple(types.row(&elements)))
            }
            Shape::Prefix(_, signature) => types.make(Type::Constructor(self.resolve(signature, builder))),
            Shape::Infix(operator, operands) => {
                let operands = operands.iter().map(|operand| match (self.dialect, *operator) {
                    (Dialect::Script, "|" | "&") => self.resolve(operand, builder),
                    _ => self.pattern(operand, builder),
                });
                match (*operator, operands.collect::<Vec<_>>()) {
                    ("|", operands) => types.union(operands),
                    (_, operands) => {
                        let form = if *operator == "&" { Type::Both } else { Type::Concat };
                        let join = |left, right| match types.depth(left) > MAX_DEPTH {
                            true => left,
                            false => types.make(form(left, right)),
                        };
                        operands[1..].iter().copied().fold(operands[0], join)
                    }
                }
            }
            Shape::Function(parameters, result) => self.function(parameters, result, builder),
            Shape::Object(members) => self.object(members, written.span, builder),
            Shape::Forall(name, bound, body) => {
                let bound = bound.as_ref().map_or(types.make(Type::Top), |bound| self.resolve(bound, builder));
                let (variable, body) = (self.push(name, bound, builder), self.resolve(body, builder));
                self.lexical.pop();
                types.make(Type::Forall(bound, types.close(body, &[variable])))
            }
            Shape::Mu(name, body) => {
                let (variable, body) = (self.push(name, types.make(Type::Top), builder), self.resolve(body, builder));
                self.lexical.pop();
                let site = builder.site(Form::Known(variable), written.span);
                builder.facts.add("recursion", &[site, variable, body]);
                types.make(Type::Mu(types.close(body, &[variable])))
            }
        };
        if types.depth(ty) > MAX_DEPTH {
            let cause = format!("this type is more than {MAX_DEPTH} deep");
            return refuse(builder, ProblemKind::Limit, written.span, cause);
        }
        ty
    }

    pub fn pattern(&mut self, written: &Written<'a>, builder: &mut Builder) -> Value {
        let (problems, ty) = (builder.problems.len(), self.resolve(written, builder));
        if builder.types.is_pattern(ty) {
            return ty;
        }
        if problems == builder.problems.len() {
            let message = "expected a set of strings, such as `\"id\"`, `/on.*/` or `Str`";
            refuse(builder, ProblemKind::IllFormed, written.span, message.to_owned());
        }
        builder.types.make(Type::Not(builder.types.make(Type::Str)))
    }

    /// Functors cannot see through a name, so that of a pattern is replaced here.
    fn declared_pattern(&mut self, name: &'a str, builder: &mut Builder) -> Option<Value> {
        let declared = self.declared.get_mut(name)?;
        match declared {
            Declared::Pattern(pattern) => return Some(*pattern),
            Declared::Named | Declared::Class => return None,
            Declared::Unresolved(_) => {}
        }
        let Declared::Unresolved(body) = std::mem::replace(declared, Declared::Named) else { return None };
        let (lexical, problems) = (std::mem::take(&mut self.lexical), builder.problems.len());
        let pattern = self.is_pattern(&body, builder).then(|| self.resolve(&body, builder));
        self.lexical = lexical;
        builder.problems.truncate(problems);
        self.declared.extend(pattern.map(|pattern| (name, Declared::Pattern(pattern))));
        pattern
    }

    fn is_pattern(&mut self, written: &Written<'a>, builder: &mut Builder) -> bool {
        match &written.shape {
            Shape::Text(_) | Shape::Regex(..) | Shape::Prefix("~", _) => true,
            Shape::Named("Str" | "String" | "string", _) => true,
            Shape::Named(name, _) => self.declared_pattern(name, builder).is_some(),
            Shape::Infix(_, operands) => operands.iter().all(|operand| self.is_pattern(operand, builder)),
            _ => false,
        }
    }

    fn named(&mut self, name: &'a str, arguments: &[Written<'a>], span: Span, builder: &mut Builder) -> Value {
        let (types, is_script) = (builder.types, self.dialect == Dialect::Script);
        let lexical = self.lexical.iter().rfind(|known| known.0 == name).map(|known| known.1);
        let simple = lexical.or_else(|| self.declared_pattern(name, builder)).or_else(|| {
            Some(match name {
                "Top" => types.make(Type::Top),
                "Str" => types.make(Type::Str),
                "Num" | "Bool" => types.base(name),
                _ if !is_script || self.declared.contains_key(name) => return None,
                "Unknown" | "unknown" => types.make(Type::Top),
                "_" | "any" => types.make(Type::Any),
                "Bot" | "never" => types.make(Type::Bot),
                "String" | "string" => types.make(Type::Str),
                "Int" | "number" => types.base("Num"),
                "boolean" => types.base("Bool"),
                "BigInt" | "bigint" => types.base("BigInt"),
                "Symbol" | "symbol" => types.base("Symbol"),
                "Null" | "null" => types.base("Null"),
                "Undefined" | "undefined" | "void" => types.base("Undefined"),
                "Object" | "object" => types.base("Object"),
                "Function" => types.base(name),
                "Printable" => types.plain("toString"),
                "Unwritten" => types.plain("freeze"),
                _ => return None,
            })
        });
        let mut arguments = Vec::from_iter(arguments.iter().map(|argument| self.resolve(argument, builder)));
        let scope = match (simple, self.knows.map(|knows| knows(name))) {
            (Some(ty), _) if arguments.is_empty() => return ty,
            (Some(_), _) => {
                return refuse(builder, ProblemKind::IllFormed, span, format!("`{name}` takes no argument"));
            }
            (_, Some(Some((scope, arity)))) if arguments.is_empty() || arguments.len() == arity => {
                arguments.resize(arity, types.make(Type::Any));
                scope
            }
            (_, Some(Some((_, arity)))) => {
                return refuse(builder, ProblemKind::IllFormed, span, format!("`{name}` takes {arity} in `<>`"));
            }
            (_, None) if self.declared.contains_key(name) => builder.module,
            (_, None) if is_script => types.store().symbol(""),
            _ => return refuse(builder, ProblemKind::Syntax, span, format!("unknown type `{name}`")),
        };
        let ty = types.make(Type::Named(scope, types.store().symbol(name), types.row(&arguments)));
        record(builder, ty, span)
    }

    fn function(&mut self, parameters: &[(Role, Written<'a>)], result: &Written<'a>, builder: &mut Builder) -> Value {
        let types = builder.types;
        let this = if self.dialect == Dialect::Script { Type::Top } else { Type::Others };
        let (mut this, mut taken, mut rest) = (types.make(this), Vec::new(), types.make(Type::Bot));
        for (role, written) in parameters {
            match (role, self.resolve(written, builder)) {
                (Role::This, ty) => this = ty,
                (Role::Rest, ty) => rest = ty,
                (Role::Required, ty) => taken.push(ty),
                (Role::Optional, ty) => taken.push(types.union([ty, types.base("Undefined")])),
            }
        }
        types.make(Type::Function(this, types.row(&taken), rest, self.resolve(result, builder)))
    }

    fn object(&mut self, members: &[Member<'a>], span: Span, builder: &mut Builder) -> Value {
        let (types, mut entries, mut absent) = (builder.types, Vec::new(), Vec::new());
        for Member { keys, value } in members {
            match (keys.as_ref().map(|keys| self.keys(keys, builder)), value) {
                (Some(keys), Some((presence, ty))) => {
                    entries.push(Entry::new(types, keys, presence, self.resolve(ty, builder)))
                }
                (keys, _) => absent.push(keys),
            }
        }
        let absent =
            absent.into_iter().collect::<Option<Vec<_>>>().map_or(types.make(Type::Others), |all| types.union(all));
        let link = types.store().symbol(if self.dialect == Dialect::Script { PROTOTYPE } else { PARENT });
        record(builder, types.object(link, entries, absent), span)
    }

    /// In JavaScript, a name that is no pattern's is a member's.
    fn keys(&mut self, written: &Written<'a>, builder: &mut Builder) -> Value {
        let types = builder.types;
        if self.dialect == Dialect::Calculus {
            return self.pattern(written, builder);
        }
        if let Shape::Named(name, _) = written.shape
            && name != "Str"
            && !self.lexical.iter().any(|known| known.0 == name)
            && self.declared_pattern(name, builder).is_none()
        {
            return types.text(name);
        }
        match (self.pattern(written, builder), types.text(PROTOTYPE)) {
            (keys, link) if keys == link || types.get(types.meet(keys, link)) == Type::Bot => keys,
            (keys, link) => types.make(Type::Both(keys, types.make(Type::Not(link)))),
        }
    }
}

fn record(builder: &mut Builder, ty: Value, span: Span) -> Value {
    let site = builder.site(Form::Known(ty), span);
    builder.facts.add("written", &[site, ty]);
    ty
}

fn refuse(builder: &mut Builder, kind: ProblemKind, span: Span, message: String) -> Value {
    builder.problems.push(Problem::new(kind, span, message));
    builder.types.make(Type::Any)
}
