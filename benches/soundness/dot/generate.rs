//! Programs that grow, a binding or a mutation at a time, from those that were accepted.

use fastrand::Rng;
use isopath_frontends::dot::Calculus::{self, Dot, PDot, PiDot};

const MAX_BINDINGS: usize = 12;

/// The variable at index `n` is `vn`.
#[derive(Clone, Default)]
pub struct Program {
    /// What follows each `let vn`.
    bindings: Vec<String>,
}

impl Program {
    pub fn variables(&self) -> usize {
        self.bindings.len()
    }

    pub fn with_result(&self, result: &str) -> String {
        let bindings = self.bindings.iter().enumerate().map(|(index, rest)| format!("let v{index}{rest} in\n"));
        bindings.collect::<String>() + result
    }
}

pub struct Generator {
    calculus: Calculus,
    pub random: Rng,
    /// The variables in scope.
    names: Vec<String>,
}

impl Generator {
    pub fn new(calculus: Calculus, seed: u64) -> Self {
        Self { calculus, random: Rng::with_seed(seed), names: Vec::new() }
    }

    pub fn offspring(&mut self, parent: &Program) -> Program {
        let mut program = if parent.variables() < MAX_BINDINGS { parent.clone() } else { Program::default() };
        self.names = (0..program.variables()).map(|index| format!("v{index}")).collect();
        match self.random.u8(..8) {
            0 | 1 if program.variables() > 0 => {
                let index = self.random.usize(..program.variables());
                self.names.truncate(index);
                program.bindings[index] = self.mutate(&program.bindings[index]);
            }
            2 => program.bindings.extend(self.cast()),
            3 if program.variables() > 0 => {
                // An alias, or a wider view, which is often well typed.
                let annotation =
                    parent.bindings.last().and_then(|last| last.split_once(" = ")).map_or("", |last| last.0);
                let annotation = if annotation.matches('{').count() == annotation.matches('}').count() {
                    annotation
                } else {
                    ": {}"
                };
                program.bindings.push(format!("{} = v{}", self.mutate(annotation), program.variables() - 1));
            }
            _ => program.bindings.push(self.binding()),
        }
        program
    }

    fn pick<'a>(&mut self, words: &[&'a str]) -> &'a str {
        words[self.random.usize(..words.len())]
    }

    /// The later ones more often.
    fn variable(&mut self) -> Option<String> {
        let count = Some(self.names.len()).filter(|&count| count > 0)?;
        Some(self.names[self.random.usize(..count).max(self.random.usize(..count))].clone())
    }

    fn path(&mut self) -> Option<String> {
        let fields = if self.calculus == Dot { "" } else { self.pick(&["", "", "", "", ".a", ".b", ".a.a"]) };
        Some(self.variable()? + fields)
    }

    /// Swaps one word for another of its sort.
    fn mutate(&mut self, text: &str) -> String {
        let is_word = |letter: char| letter.is_alphanumeric();
        let starts = text.char_indices().filter(|&(at, letter)| is_word(letter) && !text[..at].ends_with(is_word));
        let mut words: Vec<_> = starts
            .map(|(at, _)| at..text[at..].find(|letter| !is_word(letter)).map_or(text.len(), |end| at + end))
            .collect();
        self.random.shuffle(&mut words);
        let swap = words.into_iter().find_map(|range| {
            let new = match &text[range.clone()] {
                "Int" | "String" | "Top" | "Bot" => self.ty(1),
                "a" | "b" => self.pick(&["a", "b"]).to_owned(),
                "A" | "B" => self.pick(&["A", "B"]).to_owned(),
                word if self.names.iter().any(|name| name == word) => self.variable()?,
                _ => return None,
            };
            Some(format!("{}{new}{}", &text[..range.start], &text[range.end..]))
        });
        swap.unwrap_or_else(|| text.to_owned())
    }

    fn binding(&mut self) -> String {
        let (term, ty) = self.term(2);
        let annotation = match self.random.u8(..4) {
            0 => format!(": {}", self.ty(2)),
            1 => format!(": {ty}"),
            _ if self.calculus == PiDot => format!(": {ty}"),
            _ => String::new(),
        };
        format!("{annotation} = {term}")
    }

    /// Sends a value through a member with any bounds, and uses what comes out. Each paper's unsound examples do that.
    fn cast(&mut self) -> [String; 5] {
        let ([(value, own), (_, other)], n) = ([self.term(1), self.term(1)], self.names.len());
        let [lower, upper] = [&own, if self.random.bool() { &own } else { &other }];
        let (member, exact) = (format!("type A >: {lower} <: {upper}"), self.pick(&[lower, upper]));
        let witness = match (self.calculus, self.random.bool()) {
            (PiDot, _) => format!(": {{ {member} }} = new {{ {member} }}"),
            (PDot, true) => format!(" = new {{ z: {{ {member} }} => type A = {exact} }}"),
            _ => format!(": {{ {member} }} = new {{ type A = {exact} }}"),
        };
        let label = self.pick(&["a", "b"]);
        let used = format!(": {{}} = v{}.{label}{}", n + 3, if self.calculus == Dot { "(1)" } else { "" });
        let used = if self.random.bool() { used } else { format!(": {{}} = v{}", n + 3) };
        [
            format!(": {own} = {value}"),
            witness,
            format!(": v{}.A = v{n}", n + 1),
            format!(": {upper} = v{}", n + 2),
            used,
        ]
    }

    /// A term, and a type that it may have.
    fn term(&mut self, depth: u32) -> (String, String) {
        let (path, argument) = (self.path(), self.path());
        match (self.random.u8(..10), path.zip(argument)) {
            (0, _) if depth > 0 => self.with("y", |this| {
                this.names.pop();
                let binding = this.binding();
                this.names.push("y".into());
                let (result, ty) = this.term(depth - 1);
                (format!("(let y{binding} in {result})"), if ty.contains("y.") { "{}".into() } else { ty })
            }),
            (1 | 2, Some((path, _))) => (path, self.ty(1)),
            (3 | 4, Some((path, argument))) => {
                let label = self.pick(&["a", "b"]);
                let term = match self.calculus {
                    PiDot => format!("{}.{label}", if depth > 0 { self.object(depth - 1).0 } else { path }),
                    PDot => format!("{path}{}({argument})", self.pick(&["", ".a", ".b"])),
                    Dot if depth > 0 && self.random.bool() => {
                        format!("{}.{label}({})", self.term(depth - 1).0, self.term(depth - 1).0)
                    }
                    Dot => format!("{path}.{label}({argument})"),
                };
                (term, self.ty(0))
            }
            (5, _) if self.calculus == PDot && depth > 0 => {
                let parameter = self.ty(1);
                let (body, result) = self.with("x", |this| this.term(depth - 1));
                (format!("(fun (x: {parameter}) => {body})"), format!("(forall (x: {parameter}) {result})"))
            }
            (6.., _) if depth > 0 => self.object(depth - 1),
            _ if self.random.bool() => (self.random.u16(..).to_string(), "Int".into()),
            _ => (format!("\"{}\"", self.random.u16(..)), "String".into()),
        }
    }

    fn object(&mut self, depth: u32) -> (String, String) {
        let build = |this: &mut Self| {
            let labels = this.pick(&["A", "a", "a", "b", "A a", "a b", "A B a", "A a b"]).split(' ');
            let (definitions, declarations): (Vec<_>, Vec<_>) =
                labels.map(|label| this.definition(label, depth)).unzip();
            let (definitions, declarations) = (definitions.join("; "), declarations.join("; "));
            let [named, bound] =
                [&definitions, &declarations].map(|text| if text.contains('z') { "z => " } else { "" });
            (format!("new {{ {named}{definitions} }}"), format!("{{ {bound}{declarations} }}"))
        };
        if self.calculus != PiDot && self.random.bool() { self.with("z", build) } else { build(self) }
    }

    fn definition(&mut self, label: &str, depth: u32) -> (String, String) {
        if label.starts_with(char::is_uppercase) {
            let member = format!("type {label} = {}", self.ty(1));
            return (member.clone(), member);
        }
        if self.calculus == Dot || self.calculus == PDot && self.random.u8(..3) == 0 {
            let parameter = self.ty(1);
            let (body, result) = self.with("x", |this| {
                if this.random.u8(..3) == 0 { ("x".into(), parameter.clone()) } else { this.term(depth) }
            });
            let head = format!("def {label}(x: {parameter}): {result}");
            return (format!("{head} = {body}"), head);
        }
        let (value, ty) = match (self.calculus, self.path().filter(|_| self.random.bool())) {
            (PDot, Some(path)) => (path.clone(), format!("{path}.type")),
            (_, Some(path)) => (path, "{}".into()),
            (PDot, None) if depth > 0 => self.object(depth - 1),
            (PDot, None) => (self.random.u16(..).to_string(), "Int".into()),
            _ => self.term(depth),
        };
        (format!("val {label} = {value}"), format!("val {label}: {ty}"))
    }

    fn ty(&mut self, depth: u32) -> String {
        let (member, label, is_pi) = (self.pick(&["A", "A", "B"]), self.pick(&["a", "b"]), self.calculus == PiDot);
        match (self.random.u8(..if depth == 0 { 6 } else { 12 }), self.path()) {
            (0, _) => "Int".into(),
            (1, _) => "String".into(),
            (2, Some(path)) => format!("{path}.{member}"),
            (3, Some(path)) if self.calculus == PDot => format!("{path}.type"),
            (4, _) if !is_pi => self.pick(&["Top", "Top", "Bot"]).into(),
            (6, _) => format!("{{ type {member} <: {} }}", self.ty(depth - 1)),
            (7, _) => format!("{{ type {member} >: {} <: {} }}", self.ty(depth - 1), self.ty(depth - 1)),
            (8 | 9, _) if self.calculus != Dot => format!("{{ val {label}: {} }}", self.ty(depth - 1)),
            (8 | 9, _) => {
                format!("{{ def {label}(x: {}): {} }}", self.ty(depth - 1), self.with("x", |this| this.ty(depth - 1)))
            }
            (10, _) if !is_pi => {
                let sign = if self.calculus == Dot { self.pick(&["&", "|"]) } else { "&" };
                format!("({} {sign} {})", self.ty(depth - 1), self.ty(depth - 1))
            }
            (11, _) if !is_pi => format!("{{ z => {} }}", self.with("z", |this| this.ty(depth))),
            _ => "{}".into(),
        }
    }

    fn with<T>(&mut self, name: &str, make: impl FnOnce(&mut Self) -> T) -> T {
        self.names.push(name.to_owned());
        let made = make(self);
        self.names.pop();
        made
    }
}
