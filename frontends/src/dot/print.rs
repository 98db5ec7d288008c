//! Paths and types in the syntax of the source.

use isopath_engine::Value;
use isopath_vocabulary::dot::{Path, Terms, Type};

use super::Calculus;

/// Abbreviations can make a type exponentially long, so its text is cut off here.
const MAX_TEXT: usize = 600;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub terms: &'a Terms,
    pub calculus: Calculus,
}

/// How tightly the place where a type stands binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Union,
    Intersection,
    Simple,
}

struct Writer<'a> {
    printer: Printer<'a>,
    text: String,
    /// The names of the variables that the type binds, innermost last.
    bound: Vec<String>,
    /// The text of the type without such names, with which they must not clash.
    free: &'a str,
}

impl Printer<'_> {
    pub fn ty(self, ty: Value) -> String {
        let write = |free| {
            let mut writer = Writer { printer: self, text: String::new(), bound: Vec::new(), free };
            writer.ty(ty, Level::Any);
            writer.text
        };
        let free = write("");
        let mut text = write(&free);
        if text.len() > MAX_TEXT {
            text.replace_range(text.floor_char_boundary(MAX_TEXT).., "…");
        }
        text
    }

    pub fn path(self, path: Value) -> String {
        self.path_under(path, &[])
    }

    fn path_under(self, path: Value, bound: &[String]) -> String {
        match self.terms.path_of(path) {
            Path::Variable(id) => Some(self.terms.name(id)).filter(|name| !name.is_empty()).unwrap_or("_").to_owned(),
            Path::Bound(index) => bound.iter().rev().nth(index as usize).cloned().unwrap_or_default(),
            Path::Fresh(..) => format!("x'{}", self.terms.outwards(path).count() - 1),
            Path::Field(base, label) => format!("{}.{}", self.path_under(base, bound), self.terms.store().text(label)),
            Path::Class(path) => format!("[{}]", self.path_under(path, bound)),
        }
    }
}

impl Writer<'_> {
    fn ty(&mut self, ty: Value, level: Level) {
        let Printer { terms, calculus } = self.printer;
        let form = terms.type_of(ty);
        let own = match form {
            _ if self.text.len() > MAX_TEXT => return,
            _ if self.is_declarations(ty) => Level::Simple,
            Type::All(..) => Level::Any,
            Type::Or(..) => Level::Union,
            Type::And(..) => Level::Intersection,
            _ => Level::Simple,
        };
        self.put(if own < level { "(" } else { "" });
        match form {
            Type::Top => self.put(if calculus == Calculus::PiDot { "{}" } else { "Top" }),
            Type::Bot => self.put("Bot"),
            Type::Base(name) => self.put(terms.store().text(name)),
            Type::Select(path, label) => {
                self.put(&format!("{}.{}", self.printer.path_under(path, &self.bound), terms.store().text(label)))
            }
            Type::Singleton(path) => self.put(&format!("{}.type", self.printer.path_under(path, &self.bound))),
            Type::All(parameter, result) => {
                self.put("forall ");
                self.function(parameter, result, false);
            }
            Type::Recursive(body) => {
                let name = self.name("z", body);
                self.put(&format!("{{ {name} => "));
                self.bound.push(name);
                if self.is_declarations(body) {
                    self.declarations(body)
                } else {
                    self.ty(body, Level::Any)
                }
                self.bound.pop();
                self.put(" }");
            }
            Type::And(left, right) | Type::Or(left, right) if own != Level::Simple => {
                self.ty(left, own);
                self.put(if own == Level::Union { " | " } else { " & " });
                self.ty(right, if own == Level::Union { Level::Intersection } else { Level::Simple });
            }
            _ => {
                self.put("{ ");
                self.declarations(ty);
                self.put(" }");
            }
        }
        self.put(if own < level { ")" } else { "" });
    }

    fn is_declarations(&self, mut ty: Value) -> bool {
        let is_one = |ty| matches!(self.printer.terms.type_of(ty), Type::Member(..) | Type::Field(..));
        while let Type::And(left, right) = self.printer.terms.type_of(ty)
            && is_one(right)
        {
            ty = left;
        }
        is_one(ty)
    }

    fn declarations(&mut self, ty: Value) {
        let terms = self.printer.terms;
        match terms.type_of(ty) {
            Type::And(left, right) => {
                self.declarations(left);
                self.put("; ");
                self.declarations(right);
            }
            Type::Field(label, ty) if let Type::All(parameter, result) = terms.type_of(ty) => {
                self.put(&format!("def {}", terms.store().text(label)));
                self.function(parameter, result, true);
            }
            Type::Field(label, ty) => {
                self.put(&format!("val {}: ", terms.store().text(label)));
                self.ty(ty, Level::Any);
            }
            Type::Member(label, lower, upper) => {
                self.put(&format!("type {}", terms.store().text(label)));
                let has_upper = terms.type_of(upper) != Type::Top || self.printer.calculus == Calculus::PiDot;
                let bounds = [
                    (" = ", lower, lower == upper),
                    (" >: ", lower, terms.type_of(lower) != Type::Bot),
                    (" <: ", upper, has_upper),
                ];
                for (sign, bound, _) in
                    bounds.into_iter().filter(|bound| bound.2).take(if lower == upper { 1 } else { 2 })
                {
                    self.put(sign);
                    self.ty(bound, Level::Any);
                }
            }
            _ => {}
        }
    }

    fn function(&mut self, parameter: Value, result: Value, is_method: bool) {
        let name = self.name("x", result);
        self.put("(");
        if !(is_method && name == "_" && self.printer.terms.type_of(parameter) == Type::Top) {
            self.put(&format!("{name}: "));
            self.ty(parameter, Level::Any);
        }
        self.put(if is_method { "): " } else { ") " });
        self.bound.push(name);
        self.ty(result, Level::Any);
        self.bound.pop();
    }

    fn name(&self, stem: &str, body: Value) -> String {
        if self.free.is_empty() || !self.printer.terms.is_dependent(body) {
            return "_".to_owned();
        }
        let is_taken = |name: &String| {
            let mut words = self.free.split(|next: char| !next.is_alphanumeric() && !"_.".contains(next));
            self.bound.contains(name)
                || words.any(|word| word.strip_prefix(name).is_some_and(|rest| rest.starts_with('.')))
        };
        let mut names = [stem.to_owned()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
        names.find(|name| !is_taken(name)).unwrap_or_default()
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }
}
