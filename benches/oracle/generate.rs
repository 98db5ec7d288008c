//! Random programs with mutation, closures, prototypes, loops, exceptions, async, flags, tags, maps, proxies and the
//! built-ins that call back.
//!
//! Each line is one statement, or opens or closes a block. A statement has no short circuit around an
//! access, so it has met all its obligations if it runs to its end.

use std::fmt::Write;

const KEYS: [&str; 3] = ["a", "b", "m"];

#[derive(Default)]
pub struct Program {
    pub analysed: String,
    /// The same lines, with calls that tell `run.js` what happens.
    pub traced: String,
    /// The line and column of each path that is asked about.
    pub probes: Vec<(u32, u32)>,
    /// If it is analysed as two classic scripts of a page: the number of lines in the first.
    pub split: Option<u32>,
}

struct Generator {
    random: fastrand::Rng,
    program: Program,
    line: u32,
    /// The variables in scope, and whether each may be assigned.
    variables: Vec<(String, bool)>,
    functions: Vec<String>,
    classes: Vec<String>,
    depth: usize,
    in_function: bool,
    is_async: bool,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        let (program, variables, functions, classes) = Default::default();
        let random = fastrand::Rng::with_seed(seed);
        let mut generator = Generator {
            random,
            program,
            line: 0,
            variables,
            functions,
            classes,
            depth: 0,
            in_function: false,
            is_async: false,
        };
        generator.plain("\"use strict\"; let fuel = 40, flag = false; class List extends Array { m(p) { return p; } }");
        for _ in 0..2 {
            generator.declare("{ a: { a: {} }, b: {}, m(x) { return x; } }");
        }
        // In a long program, nearly everything may alias, and few answers are left to test.
        (0..generator.random.usize(2..6)).for_each(|_| generator.statement());
        if generator.random.u8(..4) == 0 {
            generator.program.split = Some(generator.line);
            generator.plain("\"use strict\";");
        }
        (0..generator.random.usize(2..7)).for_each(|_| generator.statement());
        (0..3).for_each(|_| generator.probe());
        generator.program
    }
}

impl Generator {
    fn statement(&mut self) {
        let (path, other, key) = (self.path(), self.path(), self.key());
        match self.random.usize(..if self.depth < 2 { 34 } else { 22 }) {
            0..=4 => self.probe(),
            5..=7 => {
                let value = self.value();
                self.declare(&value);
            }
            8..=10 => {
                let value = self.value();
                self.risky(&format!("{path}.{key} = {value};"));
            }
            11 | 12 => {
                let assignable: Vec<_> =
                    self.variables.iter().filter(|variable| variable.1).map(|variable| variable.0.clone()).collect();
                if let Some(variable) = self.random.choice(assignable) {
                    let value = self.value();
                    self.risky(&format!("{variable} = {value};"));
                }
            }
            13..=15 => {
                let call = self.call();
                self.risky(&format!("{call};"));
            }
            16 => self.risky(&format!("delete {path}.{key};")),
            17 => self.risky(&format!("Object.setPrototypeOf({path}, {other});")),
            18 => {
                let statement = self.pick(&[
                    "Object.assign($, %);",
                    "$[Math.random() < 0.5 ? \"a\" : \"b\"] = %;",
                    "for (const k of Object.keys(%)) $[k] = %[k];",
                    "Object.defineProperties($, Object.getOwnPropertyDescriptors(%));",
                    "flag = !flag;",
                    "$[`#{%}`] = %;",
                    "$.kind = \"one\";",
                ]);
                self.plain(&format!(
                    "try {{ {} }} catch {{}}",
                    statement.replace('$', &path).replace('%', &other).replace('#', "$")
                ));
            }
            19 if self.is_async => {
                let awaited = self.variable();
                self.declare(&format!("await {awaited}"));
            }
            20 if self.in_function => {
                self.plain(&format!("if (Math.random() < 0.4) return {};", self.variables[self.variables.len() - 1].0))
            }
            19..=21 => self.risky(&format!("void {path}.{key}.a;")),
            22 | 23 => {
                let [one, two] = [self.variable(), self.variable()];
                let test = self.pick(&[
                    "Math.random() < 0.5",
                    "$ === %",
                    "$?.a",
                    "!$",
                    "flag",
                    "typeof $?.m === \"function\"",
                    "$?.b == null",
                    "$?.a === %?.a",
                    "$ && $.kind === \"one\"",
                    "$ instanceof List",
                ]);
                self.block(&format!("if ({}) {{", test.replace('$', &one).replace('%', &two)), &[]);
                self.block("} else {", &[]);
                self.plain("}");
            }
            24 => {
                let head = self
                    .pick(&["for (let i = 0; i < 2; i++) {", "for (const item of [$, %]) {"])
                    .replace('$', &self.variable())
                    .replace('%', &self.variable());
                self.block(&head, if head.contains("item") { &["item"] } else { &[] });
                self.plain("if (Math.random() < 0.2) break; }");
            }
            25 => {
                self.block("try {", &[]);
                let thrown = self.variable();
                self.block(&format!("if (Math.random() < 0.5) throw {thrown}; }} catch (error) {{"), &["error"]);
                if self.random.bool() {
                    self.block("} finally {", &[]);
                }
                self.plain("}");
            }
            26..=28 => {
                let (name, is_async) = (format!("f{}", self.line), self.random.u8(..4) == 0);
                self.functions.push(name.clone());
                self.function(
                    &format!("const {name} = {}(p, q) => {{", if is_async { "async " } else { "" }),
                    "};",
                    &["p", "q"],
                    is_async,
                );
            }
            29 => {
                let name = format!("C{}", self.line);
                let parent = self.random.choice(self.classes.clone());
                let (heritage, call) =
                    parent.map_or_else(Default::default, |parent| (format!("extends {parent} "), "super(p); "));
                let member = self.pick(&["m(p) {", "m(p) {", "set b(p) {"]);
                // A method that the constructor calls sees the object half made.
                let early = self.pick(&["", "", "this.m?.(p); "]);
                self.function(
                    &format!("class {name} {heritage}{{ constructor(p) {{ {call}{early}this.a = p; }} {member}"),
                    "} }",
                    &["p", "this"],
                    false,
                );
                self.classes.push(name);
            }
            32 => {
                let name = format!("v{}", self.line);
                let head = format!("const {name} = JSON.parse('{{\"a\":{{}},\"b\":1}}', (key, p) => {{");
                let end = format!("return key === \"{key}\" ? {} : p; }});", self.variable());
                self.function(&head, &end, &["p"], false);
                self.variables.push((name, false));
            }
            30 | 33 => {
                let head = self
                    .pick(&[
                        "[$].forEach((p) => {",
                        "Promise.resolve($).then((p) => {",
                        "new Map([[1, $]]).forEach((p) => {",
                        "Promise.resolve({ then: (resolve) => resolve($) }).then((p) => {",
                        "List.of($).filter(() => true).forEach((p) => {",
                    ])
                    .replace('$', &self.variable());
                self.function(&head, "});", &["p"], false);
            }
            _ => {
                let name = format!("v{}", self.line);
                self.function(&format!("const {name} = {{ b: {{}}, get {key}() {{"), "} };", &["this"], false);
                self.variables.push((name, false));
            }
        }
    }

    fn block(&mut self, head: &str, bound: &[&str]) {
        self.plain(head);
        let scope = (self.variables.len(), self.functions.len(), self.classes.len());
        self.variables.extend(bound.iter().map(|name| (name.to_string(), matches!(*name, "p" | "q"))));
        self.depth += 1;
        (0..self.random.usize(1..5)).for_each(|_| self.statement());
        self.depth -= 1;
        self.variables.truncate(scope.0);
        self.functions.truncate(scope.1);
        self.classes.truncate(scope.2);
    }

    fn function(&mut self, head: &str, end: &str, parameters: &[&str], is_async: bool) {
        let outer = (std::mem::replace(&mut self.in_function, true), std::mem::replace(&mut self.is_async, is_async));
        self.block(&format!("{head} if (fuel-- < 0) throw null;"), parameters);
        let result = if self.random.bool() { parameters[0].to_owned() } else { self.variable() };
        self.plain(&format!("return {result}; {end}"));
        (self.in_function, self.is_async) = outer;
    }

    fn declare(&mut self, value: &str) {
        let (name, is_assignable) = (format!("v{}", self.line), self.random.bool());
        self.traced(&format!("{} {name} = {value};", if is_assignable { "let" } else { "const" }));
        self.variables.push((name, is_assignable));
    }

    fn probe(&mut self) {
        let (path, id) = (self.path(), self.program.probes.len());
        let (open, close) = if path.matches('.').count() > 1 { ("try { ", " } catch {}") } else { ("", "") };
        let analysed = format!("{open}console.log({path}");
        self.program.probes.push((self.line + 1, analysed.len() as u32));
        self.lines(&format!("{analysed});{close}"), &format!("{open}probe({id}, {path});{close}"));
    }

    fn value(&mut self) -> String {
        let forms = [
            "$",
            "$",
            "$",
            "{}",
            "{ a: $, b: % }",
            "{ ...$ }",
            "{ a: {}, m: () => % }",
            "Object.create($)",
            "[$, %][1]",
            "[$].pop()",
            "new List($).map((p) => p)",
            "{ a: $, m: Function.prototype }",
            "{ b: $, then(resolve) { if (fuel-- > 0) resolve(%); } }",
            "new Map().set(\"a\", $).set(\"b\", %).get(Math.random() < 0.8 ? \"a\" : \"b\")",
            "{ kind: \"one\", a: $ }",
            "{ kind: \"other\", a: $, toString() { return \"a\"; } }",
            "{ a: $, m(p) { this.b = p; return this; } }.m(%)",
            "new Proxy({ a: $ }, { get: (target, key) => key === \"a\" ? target.a : key === \"b\" ? % : undefined })",
            "null",
            "1",
        ];
        match self.random.usize(..forms.len() + 4) {
            index if index < forms.len() => forms[index].replace('$', &self.path()).replace('%', &self.variable()),
            index if index == forms.len() => format!("Math.random() < 0.5 ? {} : {}", self.variable(), self.variable()),
            _ => self.call(),
        }
    }

    fn call(&mut self) -> String {
        let (path, first, second) = (self.path(), self.variable(), self.variable());
        let (function, class) = (self.random.choice(self.functions.clone()), self.random.choice(self.classes.clone()));
        match (self.random.u8(..6), function, class) {
            (0..=2, Some(function), _) => format!(
                "{}{function}({first}, {second})",
                if self.is_async && self.random.bool() { "await " } else { "" }
            ),
            (3 | 4, _, Some(class)) => format!("new {class}({first})"),
            (3, Some(function), _) => format!("{function}.bind(null, {first})"),
            _ => format!("{}.m({first})", path.split('.').next().unwrap_or_default()),
        }
    }

    fn path(&mut self) -> String {
        let steps = self.pick(&["", "", "", "", ".a", ".a", ".b", ".a.a"]);
        self.variable() + steps
    }

    /// Mostly a recent one, so that statements have to do with each other.
    fn variable(&mut self) -> String {
        let count = self.variables.len();
        self.variables[self.random.usize(..count).max(self.random.usize(..count))].0.clone()
    }

    fn key(&mut self) -> &'static str {
        self.pick(&KEYS)
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    /// A statement that may well throw. Most are caught, so that the run goes on.
    fn risky(&mut self, statement: &str) {
        if self.random.u8(..3) == 0 {
            return self.traced(statement);
        }
        self.plain("try {");
        self.traced(statement);
        // A `try` that keeps its error to itself would get no finding.
        self.lines("} catch (error) { console.log(error); }", "} catch (error) { fail(error); }");
    }

    fn traced(&mut self, statement: &str) {
        let line = self.line + 1;
        // What a function in the statement does is not part of it, but those here access nothing.
        self.lines(statement, &format!("start({line}); {statement} finish({line});"));
    }

    fn plain(&mut self, text: &str) {
        self.lines(text, text);
    }

    fn lines(&mut self, analysed: &str, traced: &str) {
        self.line += 1;
        writeln!(self.program.analysed, "{analysed}").unwrap();
        writeln!(self.program.traced, "{traced}").unwrap();
    }
}
