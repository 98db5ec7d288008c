// Types of `// @fluid` scripts, with expressions that have them and statements that need them.
import { Choices } from "./choices.js";

/** @typedef {{ form: string, of: Type[], name?: string }} Type */
/** @typedef {{ name: string, type: Type, isMutable?: boolean }} Variable */

/** How often an expression is made for another type than the one that is needed. */
const SLIPS = 0.02;

/**
 * @param {string} form
 * @param {...Type} of
 * @returns {Type}
 */
export const typeOf = (form, ...of) => ({ form, of });
export const [NUM, STR, BOOL, TOP] = ["Num", "Str", "Bool", "Top"].map((form) => typeOf(form));

/**
 * @param {Type} type
 * @returns {string}
 */
export function written({ form, of, name }) {
  const [a, b] = of.map(written);
  /** @type {Record<string, string>} */
  const forms = {
    nullable: `(${a} | Null)`, either: `(${a} | ${b})`, array: `${a}[]`, tuple: `[${a}, ${b}]`, record: `{ "a"!: ${a} }`,
    inherited: `{ a: ${a} }`, optional: `{ "a"?: ${a} }`, table: `{ Str?: ${a} }`, function: `((${a}) -> ${b})`,
    method: `{ m: () -> ${a} }`, map: `Map<Str, ${a}>`, set: `Set<${a}>`, iterable: `Iterable<${a}>`,
    tagged: `({ "kind"!: "l", "l"!: ${a} } | { "kind"!: "r", "r"!: ${b} })`,
  };
  return name ?? forms[form] ?? form;
}

export class Values extends Choices {
  /** @type {Variable[]} */
  variables = [];
  /** @type {Type[]} */
  classes = [];

  /** @returns {Type} */
  type(depth = 2) {
    if (this.variables.length > 0 && this.chance(0.25)) return this.pick(this.variables).type;
    if (depth === 0 || this.chance(0.25)) return this.pick([NUM, STR, STR, BOOL, TOP, ...this.classes]);
    const form = this.pick([
      "nullable", "nullable", "either", "array", "array", "tuple", "record", "record", "inherited", "optional", "table",
      "function", "method", "map", "set", "iterable", "tagged",
    ]);
    if (form === "either") return typeOf(form, this.pick([NUM, STR]), this.type(depth - 1));
    return typeOf(form, ...Array.from({ length: ["tuple", "function", "tagged"].includes(form) ? 2 : 1 }, () => this.type(depth - 1)));
  }

  /**
   * A type like this one, but for one part.
   * @param {Type} type
   * @returns {Type}
   */
  near(type) {
    if (type.of.length === 0 || type.name || this.chance(0.2)) return this.chance(0.6) ? typeOf("nullable", type) : this.type(1);
    const objects = ["record", "inherited", "optional", "table"];
    if (objects.includes(type.form) && this.chance(0.4)) return { ...type, form: this.pick(objects) };
    const index = Math.floor(this.next() * type.of.length);
    return { ...type, of: type.of.map((part, at) => (at === index ? this.near(part) : part)) };
  }

  /**
   * @param {Variable[]} more
   * @param {() => string} make
   */
  within(more, make) {
    const outer = this.variables;
    this.variables = [...outer, ...more];
    const text = make();
    this.variables = outer;
    return text;
  }

  /**
   * @param {Type} wanted
   * @returns {string}
   */
  value(wanted, depth = 2) {
    const type = this.chance(SLIPS) ? this.near(wanted) : wanted;
    const known = this.variables.filter((variable) => written(variable.type) === written(type));
    if (known.length > 0 && this.chance(0.5)) return this.pick(known).name;
    if (depth > 0 && this.chance(0.25)) return this.derived(type, depth - 1);
    const inner = (/** @type {number} */ index) => this.value(type.of[index], depth - 1);
    const [x, flip] = [this.name("x"), this.chance(0.5)];
    if (type.name) return `new ${type.name}(${inner(0)})`;
    switch (type.form) {
      case "Num": return this.pick(["0", "1", "2.5"]);
      case "Str": return this.pick(['""', '"a"', '"toString"', '"hasOwnProperty"']);
      case "Bool": return this.pick(["true", "false"]);
      case "Top": return this.chance(0.05) ? this.pick(["Object.create(null)", "Symbol()", "undefined"]) : this.value(this.type(1), 0);
      case "nullable": return flip ? "null" : inner(0);
      case "either": return inner(flip ? 0 : 1);
      case "array": return flip ? `[${inner(0)}, ${inner(0)}]` : this.pick(["[]", `[${inner(0)}]`]);
      case "tuple": return `[${inner(0)}, ${inner(1)}]`;
      case "record": return flip ? `{ a: ${inner(0)} }` : `{ b: 1, a: ${inner(0)} }`;
      case "inherited": return this.any(() => `{ a: ${inner(0)} }`, () => `{ __proto__: { a: ${inner(0)} } }`, () => `{ get a() /*: ${written(type.of[0])} */ { return ${inner(0)}; } }`);
      case "optional": return flip ? `{ a: ${inner(0)} }` : this.mostly("{}", "Object.create(null)", `{ __proto__: { a: ${this.value(this.type(0))} } }`);
      case "table": return flip ? `{ k: ${inner(0)} }` : this.mostly("{}", "Object.create(null)", `{ [${this.value(STR, 0)}]: ${inner(0)} }`);
      case "function": return `((${x} /*: ${written(type.of[0])} */) /*: ${written(type.of[1])} */ => (${this.within([{ name: x, type: type.of[0] }], () => inner(1))}))`;
      case "method": return flip ? `{ m() /*: ${written(type.of[0])} */ { return ${inner(0)}; } }` : `Object.assign({}, { m: () /*: ${written(type.of[0])} */ => (${inner(0)}) })`;
      case "map": return `new Map([["a", ${inner(0)}]])`;
      case "set": return `new Set([${inner(0)}])`;
      case "iterable": return flip ? `[${inner(0)}]` : `(function* () /*: ${written(type)} */ { yield ${inner(0)}; })()`;
      default: return flip ? `{ kind: "l", l: ${inner(0)} }` : `{ kind: "r", r: ${inner(1)} }`;
    }
  }

  /**
   * A value whose type is written, so that it is no longer a literal.
   * @param {Type} type
   */
  typed(type, depth = 1) {
    return `((v /*: ${written(type)} */) => v)(${this.value(type, depth)})`;
  }

  /**
   * An expression that takes the value out of another.
   * @param {Type} type
   * @param {number} depth
   */
  derived(type, depth) {
    const from = (/** @type {string} */ form, /** @type {Type[]} */ ...others) => this.typed(typeOf(form, ...others, type), depth);
    const value = () => this.value(type, depth);
    /** @type {Record<string, (() => string)[]>} */
    const special = {
      Num: [() => `(${value()} + ${value()})`, () => `${this.typed(STR, depth)}.length`, () => `Math.max(...${from("array")})`],
      Str: [() => `\`\${${this.typed(this.type(1), depth)}}\``, () => `(${value()} + 1)`, () => `${this.typed(typeOf("array", this.type(1)), depth)}.join()`,
        () => `${this.typed(STR, depth)}.replace(/(a)${this.mostly("", "?", "|t")}/, (_, first) => first.trim())`],
      array: [() => `${this.typed(type, depth)}.${this.pick(["slice(1)", "filter(() => true)", "map((it) => it)", "toReversed()"])}`, () => `[...${this.typed(type, depth)}]`],
    };
    return this.any(
      () => `(${this.typed(BOOL, 0)} ? ${value()} : ${value()})`,
      () => `${from(this.pick(["record", "inherited"]))}.a`,
      () => `(${from("optional")}.a ?? ${this.typed(type, depth)})`,
      () => `(${from("array")}${this.mostly(".at(0)", "[0]", ".pop()", ".find(() => false)")} ?? ${this.typed(type, depth)})`,
      () => `${from("tuple", NUM)}[1]`,
      () => `${from("function", NUM)}${this.pick(["(1)", ".call(null, 1)", ".apply(null, [1])", ".bind(null)(1)", ".bind(null, 1)()"])}`,
      () => `${from("method")}.m()`,
      () => `(${from("map")}.get("${this.pick(["a", "b"])}") ?? ${this.typed(type, depth)})`,
      () => `same(${this.typed(type, depth)})`,
      ...(special[type.form] ?? []),
    );
  }

  /**
   * A statement that throws unless the variable or the path has the type.
   * @param {string} path
   * @param {Type} type
   * @returns {string}
   */
  use(path, type) {
    const [[a, b], x] = [type.of, this.name("x")];
    const named = (/** @type {string} */ value, /** @type {Type} */ inner) => `{ const ${x} = ${value}; ${this.use(x, inner)} }`;
    if (type.name) return this.any(() => this.use(`${path}.a`, a), () => named(`${path}.m()`, a));
    switch (type.form) {
      case "Num": return `${path}.toFixed();`;
      case "Str": return `${path}.trim();`;
      case "Bool": return `${path}.valueOf();`;
      case "Top": return this.any(() => `if (typeof ${path} === "string") ${path}.trim();`, () => `\`\${${path}}\`;`,
        () => `if (Array.isArray(${path})) ${path}.${this.mostly("includes(1)", "forEach((it) => it.trim())", "push(1)")};`,
        () => `if (typeof ${path} === "object" ${this.mostly(`&& ${path} !== null`, "")}) ${this.pick([`Object.keys(${path})`, `${path}.toString()`, `"a" in ${path}`])};`);
      case "nullable": return `if (${this.pick([`${path} !== null`, `${path} != null`, path, `!(null === ${path})`])}) { ${this.use(path, a)} }`;
      case "either": return `if (typeof ${path} === "${a.form === "Num" ? "number" : "string"}") { ${this.use(path, a)} } else { ${this.use(path, b)} }`;
      case "array": return this.any(() => `for (const ${x} of ${path}) { ${this.use(x, a)} }`, () => `${path}.forEach((${x}) => { ${this.use(x, a)} });`,
        () => `for (let i${x} = 0; i${x} ${this.mostly("<", "<=")} ${path}.length; i${x}++) ${named(`${path}[i${x}]`, a)}`,
        () => `if (${path}.length ${this.mostly("> 0", ">= 0", "=== 0")}) ${named(`${path}[0]`, a)}`);
      case "tuple": return `{ const [${x}, y${x}] = ${path}; ${this.use(x, a)} ${this.use(`y${x}`, b)} }`;
      case "record": case "inherited": return this.any(() => this.use(`${path}.a`, a), () => `{ const { a: ${x} } = ${path}; ${this.use(x, a)} }`);
      case "optional": return `if (${this.pick([`${path}.a !== undefined`, `"a" in ${path}`, `${path}.hasOwnProperty("a")`, `Object.hasOwn(${path}, "a")`])}) { ${this.use(`${path}.a`, a)} }`;
      case "table": return this.any(() => `for (const ${x} of Object.values(${path})) { ${this.use(x, a)} }`,
        () => `{ const k${x} = ${this.typed(STR, 0)}; if (${this.mostly(`Object.hasOwn(${path}, k${x})`, `k${x} in ${path}`, `${path}.hasOwnProperty(k${x})`)}) ${named(`${path}[k${x}]`, a)} }`);
      case "function": return this.any(() => named(`${path}(${this.value(a, 1)})`, b), () => `for (const ${x} of ${this.typed(typeOf("array", a))}.map(${path})) { ${this.use(x, b)} }`);
      case "method": return named(this.mostly(`${path}.m()`, `(0, ${path}.m)()`, `Object.create(${path}).m()`, `${path}.m.call(${path})`), a);
      case "map": return this.any(() => `for (const [, ${x}] of ${path}) { ${this.use(x, a)} }`, () => `${path}.forEach((${x}) => { ${this.use(x, a)} });`);
      case "set": case "iterable": return `for (const ${x} of ${path}) { ${this.use(x, a)} }`;
      default: return `switch (${path}.kind) { case "l": ${this.use(`${path}.l`, a)} ${this.mostly("break;", "")} default: ${this.use(`${path}.r`, b)} }`;
    }
  }

  /**
   * A statement that changes what the variable holds, as its type allows.
   * @param {string} path
   * @param {Type} type
   */
  change(path, type) {
    const value = () => this.value(type.of[0], 1);
    switch (type.name ? "record" : type.form) {
      case "array": return this.any(() => `${path}.push(${value()});`, () => `${path}.pop();`, () => `${path}[${this.mostly("0", "3")}] = ${value()};`);
      case "record": case "inherited": return this.any(() => `${path}.a = ${value()};`, () => `Object.assign(${path}, { a: ${value()} });`, () => `({ a: ${path}.a } = { a: ${value()} });`);
      case "optional": return this.any(() => `${path}.a = ${value()};`, () => `delete ${path}.a;`);
      case "table": return `${path}[${this.pick(['"k"', '"toString"', '"hasOwnProperty"'])}] = ${value()};`;
      case "map": return `${path}.set("b", ${value()});`;
      case "set": return `${path}.add(${value()});`;
      case "tuple": return this.mostly("", `${path}[0] = ${value()};`);
      default: return "";
    }
  }
}
