// Writes what isopath knows of its hosts, from their own definitions:
//
// - frontends/models/declared/web.d.ts: a browser's globals, from the Web IDL of the most used standards;
// - rules/js/host-names.txt: the name of every member in all Web IDL, in Node's declarations and in the running Node;
// - frontends/src/js/global-names.txt: the globals of hosts and test runners, from the package `globals` (MIT licence).
//
//   node tools/platform.js
"use strict";
const fs = require("node:fs");
const { builtinModules } = require("node:module");
const path = require("node:path");

/** @typedef {any} Idl a node of webidl2's syntax tree */

const ROOT = path.join(__dirname, "..");
const STANDARDS = `clipboard-apis cssom cssom-view dom encoding fetch FileAPI fullscreen geometry hr-time html IndexedDB
  intersection-observer pointerevents resize-observer selection-api streams touch-events uievents url webcrypto
  websockets xhr`.split(/\s+/);
const PRIMITIVES = Object.entries({ string: /String$/, number: /(byte|octet|short|long|float|double)$/, boolean: /^boolean$/ });
const ARRAYS = new Set(["sequence", "FrozenArray", "ObservableArray"]);
/** How many properties away from a global or a module the running Node's objects are listed. */
const MAX_DEPTH = 4;
const SURE_HOSTS = "builtin node amd jquery vue webextensions greasemonkey";
const OTHER_HOSTS = `browser worker serviceworker sharedWorker audioWorklet paintWorklet react-native denoBuiltin bunBuiltin jest
  mocha jasmine vitest chai qunit phantomjs protractor`;
const UNLISTED_GLOBALS = `window document self gc print java cy Cypress opera angular inject openDatabase attachEvent
  detachEvent execScript showModalDialog applicationCache`.split(/\s+/);
const LINE_LENGTH = 120;

/** @param {unknown} name */
const isName = (name) => typeof name === "string" && /^[A-Za-z_$][\w$]*$/.test(name);

/** @param {Idl[]} definitions */
function declarations(definitions) {
  const named = new Map(definitions.filter((it) => it.name && !it.partial).map((it) => [it.name, it]));

  /** @type {(type: Idl) => string} */
  const typeOf = (type) => (type.nullable && bare(type) !== "any" ? `${bare(type)} | null` : bare(type));
  /** @type {(parameters: Idl[]) => string} Only a callback's type is of use. */
  const parametersOf = (parameters) => {
    const types = parameters.map((it) => typeOf(it.idlType));
    return types.slice(0, types.findLastIndex((type) => type.includes("=>")) + 1).map((type, i) => `a${i}: ${type}`).join(", ");
  };
  /** @type {(callback: Idl) => string} */
  const callbackOf = (callback) => `((${callback.arguments.map((/** @type {Idl} */ it) => `${it.name}: ${typeOf(it.idlType)}`).join(", ")}) => any)`;
  /** @type {(type: Idl) => string} */
  const bare = ({ union, generic, idlType: inner }) => {
    if (union) return [...new Set(inner.map(typeOf))].join(" | ");
    if (generic) return ARRAYS.has(generic) ? `Array<${typeOf(inner[0])}>` : generic === "Promise" ? `Promise<${typeOf(inner[0])}>` : "any";
    const definition = named.get(inner === "WindowProxy" ? "Window" : inner);
    switch (definition?.type) {
      case "interface": return definition.name;
      case "enum": return "string";
      case "typedef": return typeOf(definition.idlType);
      case "callback": return callbackOf(definition);
      case "callback interface": return callbackOf(definition.members.find((/** @type {Idl} */ it) => it.type === "operation"));
      default: return inner === "undefined" ? "void" : (PRIMITIVES.find(([, pattern]) => pattern.test(inner))?.[0] ?? "any");
    }
  };
  /** @type {(member: Idl) => string[]} Handlers such as `onclick`, and constants, are only set and compared. */
  const memberOf = (member) => {
    const isIndexed = member.special === "getter" && typeOf(member.arguments[0].idlType) === "number";
    const lines = isIndexed ? [`[index: number]: ${bare(member.idlType)};`] : [];
    if (member.type === "iterable") return ["forEach", "entries", "keys", "values"].map((name) => `${name}(): any;`);
    if (member.type === "operation" && isName(member.name)) lines.push(`${member.name}(${parametersOf(member.arguments)}): ${typeOf(member.idlType)};`);
    if (member.special === "stringifier") lines.push("toString(): string;");
    const isKept = member.type === "attribute" && isName(member.name) && !/^(number|boolean|any|\(\()/.test(typeOf(member.idlType));
    return isKept ? [...lines, `${member.name}: ${typeOf(member.idlType)};`] : lines;
  };
  /** @type {(name: string, isStatic: boolean) => string[]} */
  const membersOf = (name, isStatic) => {
    const members = definitions.filter((it) => it.name === name).flatMap((it) => it.members);
    return [...new Set(members.filter((it) => (it.special === "static") === isStatic).flatMap(memberOf))];
  };
  /** @type {(name: string) => string[]} */
  const basesOf = (name) => [named.get(name)?.inheritance, ...definitions.filter((it) => it.target === name).map((it) => it.includes)].filter((it) => named.has(it));
  /** @type {(name: string) => string[]} */
  const lineage = (name) => [name, ...basesOf(name).flatMap(lineage)];

  const interfaces = [...named.values()].filter((it) => ["interface", "interface mixin"].includes(it.type)).flatMap(({ name, members }) => {
    const bases = basesOf(name).length ? ` extends ${basesOf(name).join(", ")}` : "";
    const constructor = members.find((/** @type {Idl} */ it) => it.type === "constructor");
    const statics = [...(constructor ? [`new (${parametersOf(constructor.arguments)}): ${name};`] : []), ...membersOf(name, true)];
    const value = statics.length ? [`declare var ${name}: { prototype: ${name}; ${statics.join(" ")} };`] : [];
    return [`interface ${name}${bases} { ${membersOf(name, false).join(" ")} }`, ...value];
  });
  const globals = lineage("Window").flatMap((name) => membersOf(name, false));
  return [...interfaces, ...globals.map((member) => `declare ${/^\w+\(/.test(member) ? "function" : "var"} ${member}`)];
}

/**
 * @param {Set<string>} names
 * @param {unknown[]} roots
 */
function addReflected(names, roots) {
  const seen = new Set();
  for (let depth = 0, level = roots; depth <= MAX_DEPTH; depth++) {
    level = level.filter((it) => Object(it) === it && !seen.has(it) && seen.add(it)).flatMap((object) => {
      // These hold what is true of one machine.
      if (object === process.env || object === process.config || object === require.cache) return [];
      const descriptors = Object.entries(Object.getOwnPropertyDescriptors(object));
      for (const [name] of descriptors) names.add(name);
      return [Object.getPrototypeOf(object), ...descriptors.map(([, descriptor]) => descriptor.value)];
    });
  }
}

/** @param {Idl[]} definitions */
function hostNames(definitions) {
  const names = new Set(definitions.filter((it) => it.type !== "dictionary").flatMap((it) => [it.name, ...(it.members ?? []).map((/** @type {Idl} */ member) => member.name)]));
  const types = path.join(ROOT, "node_modules/@types/node");
  for (const file of fs.readdirSync(types, { recursive: true, encoding: "utf8" }).filter((it) => it.endsWith(".d.ts"))) {
    const members = fs.readFileSync(path.join(types, file), "utf8").matchAll(/^ *(?:(?:export|declare|static|readonly|get|function|class|const|var) )*([\w$]+)\??[(<:]/gm);
    for (const [, name] of members) names.add(name);
  }
  process.removeAllListeners("warning");
  const globals = Object.getOwnPropertyNames(globalThis).map((name) => Reflect.get(globalThis, name));
  addReflected(names, [...globals, ...builtinModules.map((name) => require(name))]);
  return [...names].filter(isName).toSorted();
}

/** Those that no script would take for a variable of its own, and after an empty line those that it may. */
function globalNames() {
  /** @type {Record<string, object>} */
  const hosts = require("globals");
  /** @param {string} names */
  const of = (names) => names.split(/\s+/).flatMap((host) => Object.keys(hosts[host]));
  const proper = Object.values(hosts).flatMap(Object.keys).filter((name) => !/^[a-z]/.test(name));
  const sure = new Set([...of(SURE_HOSTS), ...proper, ...UNLISTED_GLOBALS, ...Object.getOwnPropertyNames(Object.prototype)]);
  const common = new Set(of(OTHER_HOSTS).filter((name) => !sure.has(name)));
  return [sure, common].map((names) => wrapped([...names].toSorted())).join("\n");
}

/** @param {string[]} words */
const wrapped = (words) => `${words.join(" ")} `.replaceAll(new RegExp(`(.{1,${LINE_LENGTH}}) `, "g"), "$1\n");

async function main() {
  /** @type {Record<string, Idl[]>} */
  const standards = await require(path.join(ROOT, "node_modules/@webref/idl")).parseAll();
  const header = [
    "// A browser's globals. tools/platform.js writes this file from the Web IDL in @webref/idl (MIT licence, W3C).",
    "",
  ];
  const lines = [...header, ...declarations(STANDARDS.flatMap((name) => standards[name]))];
  fs.writeFileSync(path.join(ROOT, "frontends/models/declared/web.d.ts"), `${lines.join("\n")}\n`);
  fs.writeFileSync(path.join(ROOT, "rules/js/host-names.txt"), wrapped(hostNames(Object.values(standards).flat())));
  fs.writeFileSync(path.join(ROOT, "frontends/src/js/global-names.txt"), globalNames());
}

void main();
