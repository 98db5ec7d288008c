// Random `// @fluid` scripts. Each statement is mostly right, and now and then has a fault that only a run may show.
import { NUM, STR, Values, typeOf, written } from "./fluid-values.js";

/** @typedef {import("./fluid-values.js").Type} Type */

class Script extends Values {
  /**
   * @param {Type} type
   * @param {string} value
   */
  declare(type, value, isMutable = this.chance(0.4)) {
    const name = this.name("v");
    this.variables = [...this.variables, { name, type, isMutable }];
    return `${isMutable ? this.pick(["let", "var"]) : "const"} ${name} /*: ${written(type)} */ = ${value};`;
  }

  variable() {
    const type = this.type();
    return this.declare(type, this.value(type));
  }

  /** A second name for an object, perhaps at another type, and a change through it. */
  alias() {
    const { name, type } = this.pick(this.variables);
    const view = this.chance(0.5) ? this.near(type) : type;
    return `${this.declare(view, name, false)} ${this.change(this.variables[this.variables.length - 1].name, view)}`;
  }

  mutation() {
    const { name, type, isMutable } = this.pick(this.variables);
    if (this.chance(0.1)) return `Object.freeze(${name}); ${this.mostly("", this.change(name, type))}`;
    return isMutable || this.chance(0.03) ? `${name} = ${this.value(type)};` : this.change(name, type);
  }

  /** A test, something that may undo it, and a use. */
  narrowing() {
    const [type, x, clear] = [this.type(1), this.name("n"), this.name("clear")];
    const [maybe, isMember] = [written(typeOf("nullable", type)), this.chance(0.5)];
    const [path, value] = [isMember ? `${x}.a` : x, this.typed(type)];
    const reset = this.chance(0.6) ? `${path} = null;` : "";
    const holder = isMember ? `const ${x} /*: { "a"!: ${maybe} } */ = { a: ${value} };` : `let ${x} /*: ${maybe} */ = ${value};`;
    const start = `${holder} function ${clear}() { ${reset} }`;
    const test = (/** @type {string} */ between) => `if (${this.pick([`${path} !== null`, `${path} != null`])}) { ${between} ${this.use(path, type)} }`;
    return `${start}\n${this.any(
      () => test(this.pick([`${clear}();`, `[1].forEach(${clear});`, `try { ${clear}(); } finally { }`, "1 + 2;"])),
      () => `const o${x} = { toString() /*: Str */ { ${clear}(); return ""; } }; ${test(this.pick([`\`\${o${x}}\`;`, `"" + o${x};`, `o${x} == "a";`, "`${1}`;"]))}`,
      () => `const o${x} = { get g() /*: Num */ { ${clear}(); return 1; }, set g(to /*: Num */) { ${clear}(); } }; ${test(this.pick([`o${x}.g;`, `o${x}.g = 1;`, `({ ...o${x} });`, `const { g } = o${x};`]))}`,
      () => `(async () => { ${test("await 1;")} })().catch((error) => console.error(error)); ${reset}`,
      () => `function* g${x}() { ${test("yield 1;")} } const i${x} = g${x}(); i${x}.next(); ${reset} i${x}.next();`,
      () => `if (${path} !== null) { for (let i = 0; i < 2; i++) { ${this.use(path, type)} ${reset} } }`,
      () => `if (${path} !== null) { setTimeout(() => { ${this.use(path, type)} }, 0); } ${reset}`,
      () => `out: if (${path} !== null) { do { try { ${this.pick(["break;", "continue;", ""])} } finally { ${reset} } } while (false); ${this.use(path, type)} }`,
      () => `const is${x} = (it /*: ${maybe} */) => it ${this.mostly("!==", "===")} null; { const c = ${path}; if (is${x}(c)) { ${this.use("c", type)} } }`,
      () => `const q${x} = { get a() /*: ${maybe} */ { const it = ${path}; ${reset} return it; } }; if (q${x}.a !== null) { ${this.use(`q${x}.a`, type)} }`,
    )}`;
  }

  /** A variable that may be read before it is set. */
  order() {
    const [type, x] = [this.type(1), this.name("o")];
    const [declaration, use] = [`${this.pick(["const", "let", "var"])} ${x} /*: ${written(type)} */ = ${this.value(type, 1)};`, this.use(x, type)];
    const [holder, run] = this.pick([
      [`function f${x}() { ${use} }`, `f${x}();`], [`const f${x} = () => { ${use} };`, `[1].forEach(f${x});`],
      [`const f${x} = { m() { ${use} } };`, `f${x}.m();`], [`class F${x} { m() { ${use} } }`, `new F${x}().m();`],
    ]);
    const unset = `let ${x} /*: ${written(type)} */; if (${this.typed(NUM, 0)}) ${x} = ${this.value(type, 1)}; ${this.mostly(`else ${x} = ${this.value(type, 1)};`, "")}`;
    return this.chance(0.25) ? `${unset} ${this.pick([use, `for (const it of [1]) { ${use} }`, `${holder} ${run}`])}`
      : `${holder} ${this.mostly(`${declaration} ${run}`, `${run} ${declaration}`, `if (${this.typed(NUM, 0)}) { ${declaration} } ${run}`)}`;
  }

  class() {
    const [type, name, isGeneric] = [this.type(1), this.name("C"), this.chance(0.15)];
    const [own, instance] = [written(type), { form: "class", of: [type], name }];
    const early = this.pick(["this.m();", this.use("this.a", type), "[1].forEach(() => this.m());"]);
    const constructor = `constructor(a /*: ${own} */) { ${this.mostly(`this.a = a; ${early}`, `${early} this.a = a;`, "this.a = a;")} }`;
    if (isGeneric) {
      const box = `class ${name} { /*: forall A. (A) -> ${name}<A> */ constructor(a) { this.a = a; } m() { return this.a; } put(a /*: A */) { this.a = a; } }`;
      const view = this.chance(0.4) ? this.near(type) : type;
      return `${box} const b${name} = new ${name}(${this.typed(type)}); const w${name} /*: ${name}<${written(view)}> */ = b${name};
w${name}.put(${this.value(view, 1)}); { const it = b${name}.m(); ${this.use("it", type)} }`;
    }
    const base = `class ${name} { ${constructor} m() /*: ${own} */ { ${this.use("this.a", type)} return this.a; } }`;
    const override = this.mostly(`m() /*: ${own} */ { return super.m(); }`, `m() /*: ${own} */ { this.b.trim(); return this.a; }`, `m() { return ${this.value(this.near(type), 1)}; }`);
    const derived = `class D${name} extends ${name} { b = "b"; ${override} }`;
    const either = `${name} | Str`;
    const test = `((it /*: ${either} */) => { if (it instanceof ${this.mostly(name, `D${name}`)}) it.m(); else it.trim(); })`;
    const [value, lookalike] = [this.value(type, 1), `{ a: ${this.value(type, 1)}, m() /*: ${own} */ { return ${this.value(type, 1)}; } }`];
    this.classes.push(instance);
    return `${base}\n${derived}\n${this.declare(instance, `new ${this.pick(["", "D"])}${name}(${value})`)}
${this.pick(["", `${test}(${this.mostly(`new ${name}(${value})`, lookalike)});`, this.mostly("", `(0, new ${name}(${value}).m)();`)])}`;
  }

  signature() {
    const [type, f] = [this.type(1), this.name("f")];
    const [own, value] = [written(type), () => this.value(type, 1)];
    return this.any(
      () => `/*: (${own}, Str?) -> Top */ function ${f}(a, b) { ${this.use("a", type)} return b?.trim(); }
const g${f} /*: (${own}) -> Top */ = ${f}; ${this.mostly(`g${f}(${value()});`, `${this.typed(typeOf("array", type))}.forEach(${this.pick(["", "g"])}${f});`)}`,
      () => `function ${f}(a /*: ${own} */, ...more /*: ${own}[] */) { ${this.use("a", type)} ${this.use("more", typeOf("array", type))} }
${f}(${this.mostly(`${value()}, `, "")}...${this.typed(typeOf("array", type))});`,
      () => `function ${f}({ a, b = 1 } /*: { "a"!: ${own}, "b"?: Num } */, c = "c") { ${this.use("a", type)} b.toFixed(); c.trim(); } ${f}({ a: ${value()} });`,
      () => `/*: ((Num) -> Num) & ((Str) -> Str) */ function ${f}(a) { return typeof a === "${this.mostly("number", "string")}" ? 1 : "a"; }
${f}(${this.value(NUM, 0)}).toFixed(); ${f}(${this.value(STR, 0)}).trim();`,
      () => `/*: (${own}) -> Top */ function ${f}(a) { ${this.use("a", type)} } setTimeout(${f}, 0${this.mostly(`, ${value()}`, "")});`,
      () => `/*: ("p" | "q") -> Str */ function ${f}(a) { switch (a) { case "p": return "1"; ${this.mostly('case "q": return "2";', "")} } } ${f}("q").trim();`,
      () => `{ const { a, ...rest } = { a: 1, b: ${this.typed(type)} }; const all = { ...rest, ...${this.mostly("{ c: 1 }", "{ b: 1 }", this.typed(typeOf("record", NUM)))} }; ${this.use("all.b", type)} }`,
      () => `(async () => { const it = await Promise.resolve(${this.typed(type)}).then((x) => x); ${this.use("it", type)} })().catch((error) => console.error(error));`,
    );
  }

  /** The built-ins, as programs use them. */
  idiom() {
    const [type, x] = [this.type(1), this.name("i")];
    const [own, other] = [written(type), () => this.typed(this.chance(0.3) ? this.near(type) : type)];
    const pattern = this.pick(["/(a)/", "/(a)|(b)/", "/(x)?a/", "/a/g", "/(?:x(y))*a/"]);
    return this.any(
      () => `for (const [k, it] of new Map(["a"].map((k) => [k, ${this.mostly(this.typed(type), "k", "")}]))) { k.trim(); ${this.use("it", type)} }`,
      () => `const ${x} /*: Map<Str, ${written(typeOf("array", type))}> */ = new Map([["a", []]]); { const all = ${x}.get("a") ${this.mostly("?? []", "")}; all.push(${other()}); }
for (const all of ${x}.values()) for (const it of all) { ${this.use("it", type)} }`,
      () => `const ${x} /*: { "k" + Str?: ${own} } */ = { ka: ${this.value(type, 1)} };
((k /*: "ka" | "kb" */) => { if (Object.hasOwn(${x}, k)) { ${this.pick([`${x}[k] = ${other()};`, `delete ${x}[k];`, `delete ${x}.ka;`, ""])} ${this.use(`${x}[k]`, type)} } })("ka");`,
      () => `const ${x} /*: { a: ${own} } */ = { get a() /*: ${own} */ { return ${this.value(type, 1)}; }, ${this.mostly(`set a(it /*: ${own} */) { ${this.use("it", type)} }`, "", "set a(it /*: Str */) { it.trim(); }")} };
${x}.a = ${this.value(type, 1)};`,
      () => `{ const found = "ab".match(${pattern}); if (found) found[${this.pick([0, 1, 2])}]${this.pick(["", "?"])}.trim(); }`,
      () => `for (const part of "ab".split(${pattern})) part${this.pick(["", "?"])}.trim();`,
      () => `const ${x} ${this.pick(["", "/*: RegExp */"])} = ${pattern}; "ab".replace(${x}, (all, first) => first${this.pick(["", "?"])}.trim() ?? all);`,
      () => `const ${x} = { a: ${this.typed(type)}, b: ${other()} }; for (const it of Object.values(${x})) { ${this.use("it", type)} }`,
    );
  }

  program() {
    const lines = ["// @fluid", this.pick(['"use strict";', ""]), "/*: forall A. (A) -> A */ function same(it) { return it; }", this.variable()];
    const steps = [this.variable, this.alias, this.mutation, this.narrowing, this.order, this.class, this.signature, this.idiom];
    for (let count = this.pick([1, 1, 2, 2, 3]); count > 0; count--) lines.push(this.pick(steps).call(this));
    return [...lines, ...this.variables.map(({ name, type }) => this.use(name, type))].join("\n");
  }
}

/** @param {number} seed */
export const fluid = (seed) => new Script(seed).program();
