// The parts of a journey in JavaScript. `KEY` is "it" and `ZERO` is 0, but the analysis cannot tell.
import { createRequire } from "node:module";
import vm from "node:vm";

const HOLDERS = [
  {
    put: [
      "({ it: $ })",
      "({ [KEY]: $ })",
      "({ get it() { return $; } })",
      "({ ...{ it: $ } })",
      "Object.assign({}, { it: $ })",
      "Object.assign(function () {}, { it: $ })",
      "Object.fromEntries([['it', $]])",
      "Object.defineProperty({}, 'it', { value: $, enumerable: true })",
      "Object.defineProperty({}, KEY, { get: () => $, enumerable: true })",
      "((o) => { o.it = $; return o; })({})",
      "((o) => { o[KEY] = $; return o; })({})",
      "((o, from) => { for (const key in from) o[key] = from[key]; return o; })({}, { it: $ })",
      "new Box($)",
      "new (class { it = $; })()",
      "(class { static it = $; })",
    ],
    get: [
      "$.it",
      "$[KEY]",
      "$['i' + KEY.slice(1)]",
      "(({ it }) => it)($)",
      "(({ ...rest }) => rest.it)($)",
      "({ ...$ }).it",
      "Object.assign({}, $).it",
      "Object.create($).it",
      "Object.values($)[0]",
      "Object.entries($)[0][1]",
      "Reflect.get($, 'it')",
      "((o) => { for (const key in o) return o[key]; })($)",
      "Object.keys($).map((key) => $[key])[0]",
      "(Object.getOwnPropertyDescriptor($, 'it').value ?? Object.getOwnPropertyDescriptor($, 'it').get())",
    ],
  },
  {
    put: [
      "Object.create({ it: $ })",
      "({ __proto__: { it: $ } })",
      "Object.setPrototypeOf({}, { it: $ })",
      "new (class { get it() { return $; } })()",
      "new (class extends (class { get it() { return $; } }) {})()",
      "((Made) => ((Made.prototype = { it: $ }), new Made()))(function () {})",
      "new Proxy({}, { get: () => $, getPrototypeOf: () => ({ it: $ }) })",
    ],
    get: ["$.it", "$[KEY]", "Object.getPrototypeOf($).it", "Reflect.get($, KEY)"],
  },
  {
    put: ["[$]", "[...[$]]", "[].concat($)", "Array.of($)", "[1].map(() => $)", "((...all) => all)($)", "((all) => (all.push($), all))([])"],
    get: ["$[0]", "$[ZERO]", "$.at(0)", "$.slice().pop()", "$.find(() => true)", "$.reduce((one) => one)", "((one) => one)(...$)", "((one) => one).apply(null, $)"],
  },
  {
    put: ["[$]", "new Set([$])", "new Set().add($)", "new Map([[1, $]]).values()", "(function* () { yield $; })()", "({ *[Symbol.iterator]() { yield $; } })"],
    get: ["[...$][0]", "(([one]) => one)($)", "Array.from($)[0]", "((all) => { for (const one of all) return one; })($)", "((one) => one)(...$)"],
  },
  {
    put: ["new Map([['it', $]])", "new Map().set('it', $)", "new Map().set(KEY, $)"],
    get: ["$.get('it')", "$.get(KEY)", "[...$.values()][0]", "[...$][0][1]", "((map, found) => (map.forEach((one) => { found = one; }), found))($)"],
  },
  {
    put: ["(() => $)", "((one) => () => one)($)", "((one) => one).bind(null, $)", "(function () { return this.it; }).bind({ it: $ })"],
    get: ["$()", "$?.()", "$.call(null)", "$.apply(null, [])", "$.bind(null)()", "Reflect.apply($, null, [])", "$``", "[1].map($)[0]"],
  },
  {
    put: ["({ it() { return $; } })", "({ kept: $, it() { return this.kept; } })", "({ kept: $, it: crowd(function () { return this.kept; }) })", "new Keeper($)", "new Heir($)"],
    get: ["$.it()", "$[KEY]()", "$.it.call($)", "Object.create($).it()"],
  },
  {
    put: ["(function () { this.it = $; })", "(class { it = $; })", "(class extends Box { constructor() { super($); } })"],
    get: ["new $().it", "Reflect.construct($, []).it", "new (class extends $ {})().it"],
  },
  {
    put: ["((back) => back($))", "((back) => { [$].forEach(back); })"],
    get: ["((found) => ($((one) => { found = one; }), found))()", "((box) => ($((one) => { box.it = one; }), box.it))({})"],
  },
  {
    put: ["((to) => { to.it = $; })", "((to) => { to[KEY] = $; })", "((to) => Object.assign(to, { it: $ }))"],
    get: ["((box) => ($(box), box.it))({})", "((found) => ($({ set it(one) { found = one; } }), found))()"],
  },
  { put: ["new WeakMap().set(Box, $)", "new Map([[Box, $]])"], get: ["$.get(Box)"] },
  { put: ["({ [MARK]: $ })", "new (class { get [MARK]() { return $; } })()"], get: ["$[MARK]"] },
  { put: ["(function () { return arguments; })($)", "({ 0: $, length: 1 })"], get: ["$[0]", "[].slice.call($)[0]", "Array.from($)[0]"] },
  { put: ["new Error('', { cause: $ })", "Object.assign(new Error(), { cause: $ })"], get: ["$.cause"] },
  { put: ["void (globalThis.kept = $)"], get: ["($, kept)", "($, globalThis.kept)"] },
  { put: ["(Object.assign(exports, { it: $ }), module)", "((module.exports = { it: $ }), module)"], get: ["$.exports.it"] },
  { put: ["(() => { throw $; })"], get: ["((run) => { try { run(); } catch (thrown) { return thrown; } })($)"] },
];

const CALLS = [
  "$()",
  "new $()",
  "$.call(null)",
  "$.bind(null)()",
  "$``",
  "[1].forEach($)",
  "[1, 2].sort($)",
  "'a'.replace('a', $)",
  "JSON.parse('1', $)",
  "new Promise($)",
  "Promise.resolve().then($)",
  "(async () => await { then: $ })()",
  "setTimeout($)",
  "new (require('events'))().on('go', $).emit('go')",
  "({ go: $ }).go()",
  "new (class extends $ {})()",
  "Object.defineProperty({}, 'go', { get: $ }).go",
  "`${{ toString: $ }}`",
  "new Proxy({}, { get: $ }).go",
  "new Proxy($, {})()",
  "Promise.resolve($).then((one) => one())",
  "Promise.reject($).catch((one) => one())",
  "Promise.all([$]).then(([one]) => one())",
  "(async () => (await (async () => $)())())()",
  "(async function* () { yield $; })().next().then(({ value }) => value())",
  "((all) => (all.next(), all.next($)))((function* () { (yield)(); })())",
  "setTimeout((one) => one(), 0, $)",
  "new (require('events'))().on('go', (one) => one()).emit('go', $)",
  "require('util').promisify($)()",
  "JSON.stringify([{ toJSON: $ }])",
  "String({ toString: $ })",
  "[{ toString: $ }].join()",
  "({}) instanceof { [Symbol.hasInstance]: $ }",
  "(({ it = $() }) => it)({})",
  "(class { static { $(); } })",
  "native({ in: [{ go: $ }] })",
  "native({ in: [new (class { go() { $(); } })()] })",
  "native(native({ in: [{ go: () => ({ in: [{ go: $ }] }) }] }))",
  "native(crowd({ in: [new (class { go() { $(); } })()] }))",
];

/** @type {import("./generate.js").Stage[]} */
const STAGES = [
  (step) => `const NEW = ${step("OLD")};`,
  (step) => `const NEW = ((given) => ${step("given")})(OLD);`,
  (step) => `let NEW; native({ in: [{ go() { NEW = ${step("OLD")}; } }] });`,
  (step) => `const NEW = native({ in: [{ go() { return ${step("OLD")}; } }] });`,
  (step) => `const NEW = native({ in: [{ go(given) { return ${step("given")}; } }] }, { in: [OLD] });`,
  (step) => `const NEWBox = {}; native({ in: [{ go() { NEWBox.NEW = ${step("OLD")}; } }] }); const NEW = NEWBox.NEW;`,
  (step) => `const NEWList = []; native({ in: [{ go() { NEWList.push(${step("OLD")}); } }] }); const NEW = NEWList[0];`,
  (step) => `let NEW; function NEWStep(given) { return ${step("given")}; } native({ in: [{ go() { NEW = NEWStep(OLD); } }] });`,
  (step) => `const NEWBox = {}, NEWLost = crowd(NEWBox); native({ in: [{ go() { NEWLost.NEW = ${step("OLD")}; } }] }); const NEW = NEWBox.NEW;`,
  (step) => `const NEW = ${step("crowd(OLD)")};`,
  (step) => `const NEW = crowd(() => ${step("OLD")})();`,
  (step) => `let NEW; native({ in: [{ go() { NEW = crowd(${step("OLD")}); } }] });`,
  (step) => `let NEW; new (class { it() { NEW = ${step("OLD")}; } })()[KEY]();`,
];

/** So many values of each sort meet in `crowd` that widening drops the one that it is given. */
const CROWD = 20;

const START = `function sought() { console.log("ran"); return 0; }
const KEY = String.fromCharCode(105, 116), ZERO = KEY.length - 2, MARK = Symbol(), v0 = sought;
function crowd(one) { crowd.last = [${"() => {}, {}, [], new Box(), ".repeat(CROWD)}one].at(-1); return crowd.last; }
function Box(it) { this.it = it; }
class Keeper { #kept; constructor(kept) { this.#kept = kept; } it() { return this.#kept; } }
class Heir extends Keeper { it() { return super.it(); } }`;

/** For a real run: unseen code, which calls the `go` in what it is given, and a timer that does not wait. */
const NATIVE = `globalThis.native = (held, given) => held.in[0].go(given?.in[0]);
globalThis.setTimeout = (callback, _delay, given) => callback(given);`;

/** @param {string} text */
function runs(text) {
  const [module, lines] = [{ exports: {} }, /** @type {string[]} */ ([])];
  const console = { log: (/** @type {string} */ line) => lines.push(line) };
  try {
    const globals = { module, exports: module.exports, require: createRequire(import.meta.url), console };
    vm.runInNewContext(NATIVE + text, globals, { microtaskMode: "afterEvaluate" });
  } catch {
    // Some parts do not fit together.
  }
  return lines.length > 0;
}

/** @type {import("./generate.js").Language} */
export const javascript = {
  files: { "main.js": "require('p');", "node_modules/p/package.json": "{}" },
  module: "node_modules/p/index.js",
  start: START,
  idle: "function idle() {}",
  holders: HOLDERS,
  calls: CALLS,
  stages: STAGES,
  runs,
};
