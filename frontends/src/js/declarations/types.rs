//! Written types. `None` is a type that is not understood, or that says nothing.

use isopath_engine::Value;
use isopath_vocabulary::key::Key;
use isopath_vocabulary::{Fact, Id, Kind};
use oxc_ast::ast::{
    Expression, TSImportType, TSImportTypeQualifier, TSLiteral, TSQualifiedName, TSType, TSTypeAliasDeclaration,
    TSTypeName, TSTypeOperatorOperator, TSTypeParameterDeclaration, TSTypeParameterInstantiation, TSTypeQueryExprName,
};
use oxc_span::{GetSpan, Span};

use super::members::{Signature, signature};
use super::{Lowerer, Meaning};

/// TypeScript's own generics that have some or all of the members of their first argument.
const UTILITIES: [&str; 9] =
    ["Partial", "Required", "Readonly", "Omit", "Pick", "NonNullable", "NoInfer", "Exclude", "Extract"];

/// The types whose members a type has: both sides of `|` and `&`, and both outcomes of a condition.
fn parts<'a>(written: &'a TSType<'a>) -> Vec<&'a TSType<'a>> {
    let operands = match written {
        TSType::TSUnionType(union) => union.types.iter().collect(),
        TSType::TSIntersectionType(intersection) => intersection.types.iter().collect(),
        TSType::TSConditionalType(condition) => vec![&condition.true_type, &condition.false_type],
        TSType::TSParenthesizedType(inner) => vec![&inner.type_annotation],
        TSType::TSTypeOperatorType(it) if it.operator == TSTypeOperatorOperator::Readonly => vec![&it.type_annotation],
        // `{ [K in keyof T]: … }`
        TSType::TSMappedType(mapped) if mapped.name_type.is_none() => match &mapped.constraint {
            TSType::TSTypeOperatorType(it) if it.operator == TSTypeOperatorOperator::Keyof => vec![&it.type_annotation],
            _ => return vec![written],
        },
        TSType::TSTypeReference(it) if plain_name(&it.type_name).is_some_and(|name| UTILITIES.contains(&name)) => {
            it.type_arguments.iter().filter_map(|arguments| arguments.params.first()).collect()
        }
        other => return vec![other],
    };
    operands.into_iter().flat_map(parts).collect()
}

fn has_no_members(written: &TSType) -> bool {
    matches!(written, TSType::TSNeverKeyword(_) | TSType::TSVoidKeyword(_))
}

fn plain_name<'a>(name: &'a TSTypeName) -> Option<&'a str> {
    if let TSTypeName::IdentifierReference(name) = name { Some(name.name.as_str()) } else { None }
}

impl<'a> Lowerer<'a> {
    /// A function or an object type that is written here goes by `name`.
    pub(super) fn ty(&mut self, written: &'a TSType<'a>, name: &str) -> Option<Id> {
        let parts = parts(written).into_iter().filter(|part| !has_no_members(part));
        let mut parts = Vec::from_iter(parts.map(|part| self.part(part, name)));
        parts.dedup();
        if parts.len() < 2 || parts.iter().all(Option::is_none) {
            return parts.pop().flatten();
        }
        let node = self.node(Kind::Place, name, written.span());
        parts.into_iter().for_each(|part| self.with_part(node, part));
        Some(node)
    }

    fn part(&mut self, written: &'a TSType<'a>, name: &str) -> Option<Id> {
        let primitive = match written {
            TSType::TSStringKeyword(_) | TSType::TSTemplateLiteralType(_) => "string",
            TSType::TSNumberKeyword(_) => "number",
            TSType::TSBooleanKeyword(_) | TSType::TSTypePredicate(_) => "boolean",
            TSType::TSBigIntKeyword(_) => "bigint",
            TSType::TSSymbolKeyword(_) => "symbol",
            TSType::TSNullKeyword(_) => "null",
            TSType::TSUndefinedKeyword(_) => "undefined",
            TSType::TSThisType(_) => "declared this",
            TSType::TSLiteralType(literal) => match literal.literal {
                TSLiteral::StringLiteral(_) | TSLiteral::TemplateLiteral(_) => "string",
                TSLiteral::BooleanLiteral(_) => "boolean",
                TSLiteral::BigIntLiteral(_) => "bigint",
                TSLiteral::NumericLiteral(_) | TSLiteral::UnaryExpression(_) => "number",
            },
            _ => return self.structure(written, name),
        };
        Some(self.ids.builtin(primitive))
    }

    fn structure(&mut self, written: &'a TSType<'a>, name: &str) -> Option<Id> {
        let (span, index) = (written.span(), self.ids.key(Key::Index));
        match written {
            TSType::TSTypeReference(it) => self.reference(&it.type_name, it.type_arguments.as_deref(), span),
            TSType::TSArrayType(array) => Some(self.container(Kind::Array, index, Some(&array.element_type), span)),
            TSType::TSTupleType(tuple) => {
                let node = self.node(Kind::Array, name, span);
                for (position, element) in tuple.element_types.iter().enumerate() {
                    let element = if let Some(TSType::TSNamedTupleMember(named)) = element.as_ts_type() {
                        &named.element_type
                    } else {
                        element
                    };
                    let ty = element.as_ts_type().and_then(|element| self.ty(element, ""));
                    self.member(node, self.key(&position.to_string(), Meaning::Value), ty);
                }
                Some(node)
            }
            TSType::TSTypeLiteral(literal) => {
                let node = self.node(Kind::Place, name, span);
                self.signatures(node, name, &literal.members);
                Some(node)
            }
            TSType::TSFunctionType(it) => Some(self.function_type(name, signature!(it, Some(&*it.return_type)))),
            TSType::TSConstructorType(it) => Some(self.function_type(name, signature!(it, Some(&*it.return_type)))),
            TSType::TSTypeQuery(query) => match &query.expr_name {
                TSTypeQueryExprName::TSImportType(import) => Some(self.imported(import, Meaning::Value)),
                other => self.named_by(other.to_ts_type_name(), Meaning::Value),
            },
            TSType::TSImportType(import) => Some(self.imported(import, Meaning::Type)),
            TSType::TSIndexedAccessType(access) => {
                let key = match &access.index_type {
                    TSType::TSNumberKeyword(_) => index,
                    TSType::TSLiteralType(it) if let TSLiteral::StringLiteral(text) = &it.literal => {
                        self.key(&text.value, Meaning::Value)
                    }
                    _ => return None,
                };
                let base = self.ty(&access.object_type, "")?;
                Some(self.select(base, key))
            }
            _ => None,
        }
    }

    pub(super) fn function_type(&mut self, name: &str, signature: Signature<'a>) -> Id {
        let function = self.new_function(name, signature.span);
        self.sign(function, signature);
        function
    }

    /// An array or a promise, which keeps its contents under the key that the models do.
    fn container(&mut self, kind: Kind, key: Value, contents: Option<&'a TSType<'a>>, span: Span) -> Id {
        let (node, contents) = (self.node(kind, "", span), contents.and_then(|contents| self.ty(contents, "")));
        self.member(node, key, contents);
        node
    }

    pub(super) fn reference(
        &mut self,
        name: &'a TSTypeName<'a>,
        arguments: Option<&'a TSTypeParameterInstantiation<'a>>,
        span: Span,
    ) -> Option<Id> {
        let arguments = arguments.map_or(&[][..], |arguments| &arguments.params);
        if let Some(name) = plain_name(name) {
            if let Some((_, constraint)) = self.parameters.iter().rfind(|parameter| parameter.0 == name) {
                return *constraint;
            }
            let first = arguments.first();
            match name {
                _ if self.declaring_scope(name, Meaning::Type).is_some() => {}
                "Promise" | "PromiseLike" => {
                    return Some(self.container(Kind::Promise, self.slot("$value"), first, span));
                }
                "Array" | "ReadonlyArray" => {
                    return Some(self.container(Kind::Array, self.ids.key(Key::Index), first, span));
                }
                _ if UTILITIES.contains(&name) => return self.ty(first?, ""),
                _ => {}
            }
        }
        let generic = self.named_by(name, Meaning::Type)?;
        let given = (0..).zip(arguments).filter_map(|(position, argument)| Some((position, self.ty(argument, "")?)));
        let given = Vec::from_iter(given);
        if given.is_empty() {
            return Some(generic);
        }
        let node = self.node(Kind::Place, "", span);
        self.also(node, Some(generic));
        given.into_iter().for_each(|(position, ty)| self.state(Fact::DeclaredArgument, &[node, generic, position, ty]));
        Some(node)
    }

    pub(super) fn alias(&mut self, alias: &'a TSTypeAliasDeclaration<'a>) {
        let symbol = self.symbol(self.scope(), &alias.id.name, Meaning::Type);
        let outer = self.enter_generics(alias.type_parameters.as_deref());
        for part in parts(&alias.type_annotation).into_iter().filter(|part| !has_no_members(part)) {
            let name = if let TSType::TSTypeReference(it) = part { plain_name(&it.type_name) } else { None };
            if let Some(position) = self.parameters[outer..].iter().position(|parameter| Some(parameter.0) == name) {
                self.state(Fact::DeclaredPasses, &[symbol, position as u32]);
                self.with_part(symbol, None);
            } else {
                let part = self.part(part, &alias.id.name);
                self.with_part(symbol, part);
            }
        }
        self.parameters.truncate(outer);
    }

    /// Brings type parameters into scope, and returns how many there were before.
    pub(super) fn enter_generics(&mut self, generics: Option<&'a TSTypeParameterDeclaration<'a>>) -> usize {
        let (outer, written) = (self.parameters.len(), generics.map_or(&[][..], |generics| &generics.params));
        self.parameters.extend(written.iter().map(|parameter| (parameter.name.name.as_str(), None)));
        for (index, parameter) in (outer..).zip(written) {
            self.parameters[index].1 = parameter.constraint.as_ref().and_then(|constraint| self.ty(constraint, ""));
        }
        outer
    }

    pub(super) fn named_by(&mut self, name: &TSTypeName, meaning: Meaning) -> Option<Id> {
        match name {
            TSTypeName::IdentifierReference(name) => Some(self.lookup(&name.name, meaning)),
            TSTypeName::QualifiedName(name) => self.qualified(name, meaning),
            TSTypeName::ThisExpression(_) => None,
        }
    }

    pub(super) fn qualified(&mut self, name: &TSQualifiedName, meaning: Meaning) -> Option<Id> {
        let base = self.named_by(&name.left, Meaning::Value)?;
        Some(self.select(base, self.key(&name.right.name, meaning)))
    }

    /// `a.b.c` as an expression, after `extends` or `export =`.
    pub(super) fn path(&mut self, path: &Expression, meaning: Meaning) -> Option<Id> {
        match path {
            Expression::Identifier(name) => Some(self.lookup(&name.name, meaning)),
            Expression::StaticMemberExpression(member) => {
                let base = self.path(&member.object, Meaning::Value)?;
                Some(self.select(base, self.key(&member.property.name, meaning)))
            }
            _ => None,
        }
    }

    /// `import("a").b.C`
    fn imported(&mut self, import: &TSImportType, meaning: Meaning) -> Id {
        let module = self.import(&import.source.value);
        import.qualifier.as_ref().map_or(module, |name| self.imported_name(module, name, meaning))
    }

    fn imported_name(&mut self, module: Id, name: &TSImportTypeQualifier, meaning: Meaning) -> Id {
        let (base, last) = match name {
            TSImportTypeQualifier::Identifier(name) => (module, &name.name),
            TSImportTypeQualifier::QualifiedName(name) => {
                (self.imported_name(module, &name.left, Meaning::Value), &name.right.name)
            }
        };
        self.select(base, self.key(last, meaning))
    }
}
