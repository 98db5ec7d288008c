//! Types in the syntax that they are written in.

use isopath_engine::Value;
use isopath_vocabulary::fluid::{Entry, Hidden, MemberKind, PROTOTYPE, Type, Types};
use rustc_hash::FxHashMap;

use super::Dialect;

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Union,
    Intersection,
    Concatenation,
    Atom,
}

pub struct Printer<'a> {
    pub types: &'a Types,
    pub dialect: Dialect,
    /// The types of the variables that types refer to.
    pub variables: FxHashMap<Value, Value>,
    /// Past about so many bytes, the parts that are left are `…`.
    pub width: usize,
}

struct Line<'a> {
    printer: &'a Printer<'a>,
    text: String,
    /// The names that are taken. Those of the enclosing binders come last.
    names: Vec<String>,
}

impl Printer<'_> {
    pub fn ty(&self, ty: Value) -> String {
        let free = self.types.variables(&[ty]).into_iter().filter_map(|variable| match self.types.get(variable) {
            Type::Variable(name, _) => Some(self.types.spelling(name).to_owned()),
            _ => None,
        });
        let mut line = Line { printer: self, text: String::new(), names: free.collect() };
        line.write(ty, Level::Open);
        line.text
    }
}

impl Line<'_> {
    fn write(&mut self, ty: Value, context: Level) {
        let (types, is_script) = (self.printer.types, self.printer.dialect == Dialect::Script);
        let text = |symbol| types.store().text(symbol);
        let level = match types.get(ty) {
            _ if self.text.len() > self.printer.width => return self.text.push('…'),
            Type::Fresh(inner) | Type::Seen(inner) | Type::Refined(inner, _) => return self.write(inner, context),
            Type::Both(view, whole) if matches!(types.get(view), Type::Fresh(_)) => return self.write(whole, context),
            Type::Member(_, inner, _) | Type::Called(inner, _) => return self.write(inner, context),
            Type::Of(name, variables, arguments) if let Some(&found) = self.printer.variables.get(&name) => {
                return self
                    .write(types.open(types.close(found, types.items(variables)), types.items(arguments)), context);
            }
            Type::Forall(..) | Type::Mu(_) | Type::Function(..) | Type::Constructor(_) => Level::Open,
            Type::Either(..) => Level::Union,
            Type::Both(..) => Level::Intersection,
            Type::Concat(..) => Level::Concatenation,
            _ => Level::Atom,
        };
        self.text += if level < context { "(" } else { "" };
        match types.get(ty) {
            Type::Top => self.text += "Top",
            Type::Bot => self.text += if is_script { "Bot" } else { "~Str" },
            Type::Unknown => self.text += "Unknown",
            Type::Str => self.text += "Str",
            Type::Missing(_) => self.text += "Undefined",
            Type::Base(name) => self.text += text(name),
            Type::Text(own) => self.text += &serde_json::Value::from(text(own)).to_string(),
            Type::Regex(written, _) => self.text += &format!("/{}/", text(written)),
            Type::Variable(name, _) => self.text += types.spelling(name),
            Type::Bound(index) => self.text += self.names.iter().rev().nth(index as usize).map_or("_", String::as_str),
            Type::Not(inner) => self.prefixed("~", inner, Level::Atom),
            Type::Ref(inner) => self.prefixed("Ref ", inner, Level::Atom),
            Type::Constructor(inner) => self.prefixed("new ", inner, Level::Open),
            Type::Either(..) => self.joined(&types.members(ty), " | ", level),
            Type::Both(one, other) => self.joined(&[one, other], " & ", level),
            Type::Concat(one, other) => self.joined(&[one, other], " + ", level),
            Type::Items(element, _) => self.applied("Array", &[element]),
            Type::Tuple(elements) => {
                self.text += "[";
                self.joined(types.items(elements), ", ", Level::Open);
                self.text += "]";
            }
            Type::Plain(about) => self.text += if text(about) == "freeze" { "Unwritten" } else { "Printable" },
            Type::Named(scope, name, _) if scope == types.store().symbol("") && text(name) == "Matcher" => {
                self.text += "RegExp"
            }
            Type::Named(_, name, arguments) => self.applied(text(name), types.items(arguments)),
            Type::Forall(bound, body) => self.binder("forall", Some(bound), body),
            Type::Mu(body) => self.binder("mu", None, body),
            Type::Function(this, parameters, rest, result) => {
                match types.items(parameters) {
                    &[only] if !is_script => self.write(only, Level::Union),
                    parameters => self.parameters(this, parameters, rest),
                }
                self.prefixed(" -> ", result, Level::Open);
            }
            Type::Object(_, entries, absent) => self.object(types.entries(entries).collect(), absent),
            _ => self.text += "_",
        }
        self.text += if level < context { ")" } else { "" };
    }

    fn prefixed(&mut self, prefix: &str, ty: Value, level: Level) {
        self.text += prefix;
        self.write(ty, level);
    }

    fn joined(&mut self, parts: &[Value], separator: &str, level: Level) {
        for (index, &part) in parts.iter().enumerate() {
            self.prefixed(if index == 0 { "" } else { separator }, part, level);
            if self.text.ends_with('…') {
                break;
            }
        }
    }

    fn applied(&mut self, name: &str, arguments: &[Value]) {
        self.text += name;
        if !arguments.is_empty() {
            self.text += "<";
            self.joined(arguments, ", ", Level::Open);
            self.text += ">";
        }
    }

    fn binder(&mut self, keyword: &str, bound: Option<Value>, body: Value) {
        let mut names = ('A'..='Z').map(String::from).chain((1..).map(|number| format!("A{number}")));
        let name = names.find(|name| !self.names.contains(name)).unwrap_or_default();
        self.text += &format!("{keyword} {name}");
        bound.into_iter().for_each(|bound| self.prefixed(" <: ", bound, Level::Union));
        self.names.push(name);
        self.prefixed(". ", body, Level::Open);
        self.names.pop();
    }

    fn parameters(&mut self, this: Value, parameters: &[Value], rest: Value) {
        let types = self.printer.types;
        let this = (!matches!(types.get(this), Type::Top | Type::Any)).then_some(("this: ", this));
        let rest = (!matches!(types.get(rest), Type::Bot | Type::Others)).then_some(("...", rest));
        self.text += "(";
        for (index, (prefix, ty)) in
            this.into_iter().chain(parameters.iter().map(|&ty| ("", ty))).chain(rest).enumerate()
        {
            self.text += if index == 0 { "" } else { ", " };
            self.prefixed(prefix, ty, Level::Open);
        }
        self.text += ")";
    }

    fn object(&mut self, entries: Vec<Entry>, absent: Value) {
        let (types, mut separator) = (self.printer.types, "{ ");
        // It goes without saying.
        let ordinary = Entry::new(types, types.text(PROTOTYPE), "!", types.global("ObjectPrototype", &[]));
        let is_shown = |entry: &Entry| {
            types.hidden(entry.keys).is_none_or(|it| it == Hidden::Content)
                && (*entry != ordinary || types.get(absent) != Type::Others)
        };
        for entry in entries.into_iter().filter(is_shown) {
            if self.text.len() > self.printer.width {
                return self.text += &format!("{separator}… }}");
            }
            self.text += std::mem::replace(&mut separator, ", ");
            if types.member_kind(entry.ty).is_some_and(|kind| kind != MemberKind::Method)
                && types.get(types.sides(entry.ty)[1]) == Type::Bot
            {
                self.text += "readonly ";
            }
            self.keys(entry.keys);
            self.prefixed(&format!("{}: ", types.store().text(entry.presence)), entry.ty, Level::Open);
        }
        if types.get(absent) != Type::Bot {
            self.text += std::mem::replace(&mut separator, ", ");
            if types.get(absent) == Type::Others {
                self.text += "*"
            } else {
                self.keys(absent)
            }
            self.text += ": abs";
        }
        self.text += if separator == ", " { " }" } else { "{}" };
    }

    fn keys(&mut self, keys: Value) {
        let types = self.printer.types;
        let unlinked = types.make(Type::Not(types.text(PROTOTYPE)));
        match types.get(keys) {
            Type::Both(written, other) if other == unlinked && self.printer.dialect == Dialect::Script => {
                self.write(written, Level::Union)
            }
            _ => self.write(keys, Level::Union),
        }
    }
}
