// Random `// @djs` scripts. Each statement is mostly right, and now and then has a fault that only a run may show.
import { Choices } from "./choices.js";

/** @typedef {"Int" | "Str" | "Maybe" | "Either"} Type */

/** How often an expression is made for another type than the one that is needed. */
const SLIPS = 0.03;

/** @type {Record<Type, string>} */
const WRITTEN = { Int: "Int", Str: "Str", Maybe: "{(or (Str v) (= v undefined))}", Either: "{(or (Str v) (Int v))}" };

class Script extends Choices {
  /** @type {{ text: string, type: Type }[]} */
  known = [];

  /** @returns {Type} */
  type() {
    return this.pick(["Int", "Str", "Str", "Maybe", "Either"]);
  }

  /**
   * @param {Type} wanted
   * @returns {string}
   */
  value(wanted, depth = 1) {
    const type = this.chance(SLIPS) ? this.type() : wanted;
    const known = this.known.filter((it) => it.type === type);
    if (known.length > 0 && this.chance(0.6)) return this.pick(known).text;
    const inner = (/** @type {Type} */ other) => this.value(other, depth - 1);
    if (type === "Maybe") return this.chance(0.5) ? "undefined" : inner("Str");
    if (type === "Either") return inner(this.pick(["Int", "Str"]));
    if (depth <= 0 || this.chance(0.5)) return this.pick(type === "Int" ? ["0", "1", "2"] : ['""', '"a"', '"k"']);
    const choice = () => `(flag ? ${inner(type)} : ${inner(type)})`;
    return type === "Int"
      ? this.any(choice, () => `(${inner("Int")} + ${inner("Int")})`, () => `(${inner("Str")}).length`, () => `Math.max(${inner("Int")}, ${inner("Int")})`)
      : this.any(choice, () => `\`\${${inner("Either")}}\``, () => `(${inner("Maybe")} ?? ${inner("Str")})`, () => `(${inner("Str")} + ${inner("Either")})`,
        () => `((${inner("Maybe")})?.trim() ${this.mostly('?? ""', "")})`, () => `(${inner("Str")}).slice(${inner("Int")})`);
  }

  /**
   * A statement that throws unless the expression has the type.
   * @param {string} text
   * @param {Type} type
   */
  use(text, type) {
    const x = this.name("x");
    const test = { Int: `${x}.toFixed();`, Str: `${x}.trim();`, Maybe: `if (${x} !== undefined) ${x}.trim();`, Either: `if (typeof ${x} === "string") ${x}.trim(); else ${x}.toFixed();` };
    return `{ const ${x} = ${text}; ${test[this.chance(SLIPS) ? this.type() : type]} }`;
  }

  /**
   * @param {string} name
   * @param {Type} type
   * @param {() => string} make
   */
  within(name, type, make) {
    this.known.push({ text: name, type });
    const text = make();
    this.known.pop();
    return text;
  }

  variable() {
    const [type, x] = [this.type(), this.name("v")];
    const change = `${x} = ${this.value(this.chance(0.2) ? this.type() : type)};`;
    const start = `${this.mostly("let", "var", "const")} ${x} ${this.pick(["", `/*: ${WRITTEN[type]} */`])} = ${this.value(type)};`;
    return `${start} ${this.any(
      () => `if (flag) ${change}`, () => `for (let i = 0; i < 2; i++) { ${this.use(x, type)} ${change} }`,
      () => `const f${x} = function () /*: () -> Top */ { ${change} }; f${x}();`, () => `[1].forEach((it) => { ${change} });`,
      () => `switch (${this.value("Int")}) { case 0: ${change} case 1: break; }`, () => `[${x}] = [${this.value(type)}];`,
      () => `const f${x} = () /*: () -> Top */ => { ${this.use(x, type)} }; ${change} f${x}();`,
    )} ${this.use(x, type)}`;
  }

  object() {
    const [type, other, x] = [this.type(), this.type(), this.name("o")];
    const start = `const ${x} = { a: ${this.value(type)}, b: ${this.value(other)} };`;
    return `${start} ${this.any(
      () => `const p${x} = flag ? ${x} : ${this.mostly(x, "null", "{}")}; p${x}.a = ${this.value(other)}; ${this.use(`${x}.a`, other)}`,
      () => `if (flag) delete ${x}.${this.mostly("b", "a")}; ${this.use(`${x}.a`, type)}`,
      () => `${x}[${this.mostly('"c"', this.value("Str"), 'flag ? "__proto__" : "c"')}] = ${this.value(other)}; ${this.use(`${x}.a`, type)} ${x}.hasOwnProperty("a");`,
      () => `const { a: a${x}, c: c${x} = ${this.value(type)}, ...r${x} } = ${x}; ${this.use(`c${x}`, type)} ${this.use(`r${x}.${this.mostly("b", "a")}`, other)}`,
      () => `${this.use(`({ ${this.mostly(`a: null, ...${x}`, `...${x}, a: null`)} }).a`, type)}`,
      () => `for (const k in ${x}) if (k === "a") ${this.use(`${x}[k]`, type)}`,
      () => `const f${x} = function (it) /*: (it:Ref) / (it: {a: ${WRITTEN[type]}} > it.pro) -> Top / ${this.mostly("same", "sameType")} */ { ${this.use("it.a", type)} };
f${x}(${x}); ${this.use(`${x}.b`, other)}`,
      () => `${x}.m = function () /*: (this:Ref) / (this: {a: ${WRITTEN[type]}} > this.pro) -> Top / same */ { ${this.use("this.a", type)} };
${this.mostly(`${x}.m();`, `(0, ${x}.m)();`, `${x}.m.call(${x});`, `${x}.m.apply(${x}, [1]);`, `${x}.m.apply(${x}, 1);`)}`,
    )}`;
  }

  array() {
    const [type, x] = [this.pick(/** @type {Type[]} */ (["Int", "Str", "Either"])), this.name("a")];
    const [value, mark] = [() => this.value(type), this.pick(["", `/*: Arr(${WRITTEN[type]}) */`])];
    const change = this.any(() => "", () => `${x}.push(${value()}${this.pick(["", `, ${value()}`])});`, () => `${x}.${this.pick(["pop", "shift", "reverse"])}();`,
      () => `${x}[${this.mostly("0", "2", "5")}] = ${value()};`, () => `${x}.length = ${this.mostly("1", "4")};`, () => `if (flag) ${x}.unshift(${value()});`);
    const each = this.within("it", type, () => this.use("it", type));
    return `const ${x} = ${mark} [${value()}, ${value()}]; ${change} ${this.any(
      () => `for (const it of ${x}) { ${each} }`, () => `${x}.${this.pick(["forEach", "find", "filter", "some"])}((it) => { ${each} });`,
      () => `for (let i = 0; i ${this.mostly("<", "<=")} ${x}.length; i++) ${this.use(`${x}[i]`, type)}`,
      () => `for (const it of ${x}.map((it) => ${this.within("it", type, value)})) { ${each} }`,
      () => `for (const it of [${value()}, ...${x}.slice(1)]) { ${each} }`, () => `const [, s${x}] = ${x}; ${this.use(`s${x}`, type)}`,
      () => this.use(`[...${x}, ...${x}${this.pick(["", ".slice(1)", ".toSorted(() => 0)"])}][${this.pick([1, 2, 3, 4])}]`, type),
      () => `for (const [i, it] of ${x}.entries()) { i.toFixed(); ${each} }`, () => this.use(`${x}.${this.pick(["pop()", "at(3)"])} ${this.mostly(`?? ${value()}`, "")}`, type),
      () => this.use(`${x}.reduce((all, it) => ${this.mostly("all + it", "it")}, "")`, "Str"),
      () => `const e${x} = []; for (const it of ${x}) if (flag) e${x}.push(it); ${this.mostly(`for (const it of [...e${x}]) { ${each} }`, this.use(`e${x}[0]`, type))}`,
    )}`;
  }

  collection() {
    const [type, x] = [this.type(), this.name("m")];
    const start = `const ${x} = new ${this.pick(["", `/*: Map[Str, ${WRITTEN[type]}] */`])} Map([["a", ${this.value(type)}]]); ${x}.set("b", ${this.value(type)});`;
    return `${start} ${this.any(
      () => `for (const [k, it] of ${x}) { k.trim(); ${this.use("it", type)} }`, () => `${x}.forEach((it) => { ${this.use("it", type)} });`,
      () => this.use(`${x}.get("c") ${this.mostly(`?? ${this.value(type)}`, "")}`, type), () => `for (const it of new Set(${x}.values())) ${this.use("it", type)}`,
    )}`;
  }

  function() {
    const [type, result, f] = [this.type(), this.type(), this.name("f")];
    const [own, gives] = [WRITTEN[type], WRITTEN[result]];
    const body = () => this.within("it", type, () => `${this.use("it", type)} return ${this.value(result)};`);
    const [value, called] = [() => this.value(type), (/** @type {string} */ call) => this.use(call, result)];
    return this.any(
      () => `function ${f}(it) /*: (${own}) -> ${gives} */ { ${body()} } ${called(this.mostly(`${f}(${value()})`, `${f}()`, `${f}(...[${value()}])`, `${f}.apply(null, [${value()}])`, `${f}.apply(null, ${value()})`))}`,
      () => `const ${f} = (it = ${this.value("Str")}) /*: (${WRITTEN.Maybe}) -> Str */ => it.trim(); ${f}(${this.pick(["", this.value("Maybe")])});`,
      () => `const ${f} = function (...all) /*: (${this.pick([`...${own}`, `${own}, ${own}`])}) -> Top */ { for (const it of all) ${this.use("it", type)} ${this.mostly("", this.use("all[1]", type))} };
${f}(${value()}${this.mostly(`, ${value()}`, "", `, ${value()}, null`)});`,
      () => `const ${f} = function (g, a) /*: [A, B] ((A) -> B, A) -> B */ { return ${this.mostly("g(a)", "a")}; };
${called(`${f}(function (it) ${this.pick(["", `/*: (${own}) -> ${gives} */`])} { ${body()} }, ${value()})`)}`,
      () => `function ${f}(n) /*: (Int) -> ${gives} */ { return n > 0 ? g${f}(n) : ${this.value(result)}; }
function g${f}(n) /*: (Int) -> ${WRITTEN[this.chance(0.2) ? type : result]} */ { return ${f}(n - 1); } ${called(`${f}(1)`)}`,
    );
  }

  class() {
    const [type, name] = [this.type(), this.name("C")];
    const [own, value] = [WRITTEN[type], this.value(type)];
    const signature = `/*: (this:Ref, a:${own}) / (this: Empty > this.pro) -> Ref(this) / (this: {Dict | (and (= (sel v "a") a) (not (has v "m")))} > this.pro) */`;
    const method = `m() /*: (this:Ref) / (this: {a: ${own}} > this.pro) -> ${own} / same */ { ${this.use("this.a", type)} return this.a; }`;
    const start = `class ${name} { constructor(a) ${signature} { ${this.mostly("this.a = a;", "this.b = a;", "if (flag) this.a = a;")} } ${method} }`;
    return `${start} ${this.any(
      () => this.use(`${this.mostly("new ", "")}${name}(${value}).m()`, type),
      () => `class D${name} extends ${name} { ${this.mostly("b", "a", "m")} = ${this.value(this.type())}; } ${this.use(`new D${name}(${value}).m()`, type)}`,
      () => `class D${name} extends ${name} { constructor(a) ${signature} { ${this.mostly("super(a);", "this.a = a; super(a);", "")} } } ${this.use(`new D${name}(${value}).m()`, type)}`,
      () => `class E${name} { list = [${this.value("Int")}]; } const e${name} = new E${name}(); const f${name} = new E${name}();
f${name}.list.push(1); ${this.use(`e${name}.list[${this.mostly("0", "1")}]`, "Int")}`,
    )}`;
  }

  list() {
    const [type, x] = [this.pick(/** @type {Type[]} */ (["Int", "Str"])), this.name("n")];
    const cell = `var ${x} = { a: ${this.value(type)}, next: null }; /*: ${x} ~node${type} */ "#freeze";`;
    return `${cell} ${this.mostly(`const t${x} = ${x}.next; if (t${x} !== null) ${this.use(`t${x}.a`, type)}`, this.use(`${x}.next.a`, type), `${x}.a = ${this.value(this.type())};`)} ${this.use(`${x}.a`, type)}`;
  }

  program() {
    const types = [this.type(), this.type()];
    const [a, b] = types.map((type) => WRITTEN[type]);
    const calls = ["true", "false"].map((flag) => `main(${flag}, ${types.map((type) => this.value(type, 0)).join(", ")});`);
    this.known = types.map((type, index) => ({ text: `p${index}`, type }));
    const steps = [this.variable, this.object, this.array, this.array, this.collection, this.function, this.class, this.list];
    const body = Array.from({ length: this.pick([1, 1, 2]) }, () => this.pick(steps).call(this)).join("\n");
    const weak = ["Int", "Str"].map((type) => `/*: (~node${type}: {a: ${type}, next: Ref(~node${type})} > lObjPro) */ "#weak";`).filter(() => body.includes("~node"));
    return ["// @djs", this.pick(['"use strict";', ""]), ...weak, `const main = function (flag, p0, p1) /*: (Bool, ${a}, ${b}) -> Top */ {`, body, "};", ...calls].join("\n");
  }
}

/** @param {number} seed */
export const djs = (seed) => new Script(seed).program();
