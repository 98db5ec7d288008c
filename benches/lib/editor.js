// Makes the edits of a developer at work on some scripts: the same ones on every run.
import fs from "node:fs";
import path from "node:path";
import { tsPlugin } from "@sveltejs/acorn-typescript";
import { Parser } from "acorn";

/**
 * @typedef {Record<string, string | null>} Texts new texts by file name; `null` removes the file
 * @typedef {{ kind: string, files: Texts }} Edit
 * @typedef {import("acorn").AnyNode} Node
 * @typedef {{ name: string, text: string, nodes: Node[], fresh: string }} Source `fresh` is a name that no file uses
 * @typedef {{ start: number, end: number }} Range
 * @typedef {<T>(items: T[]) => T | undefined} Pick
 *
 * @typedef {object} Kind
 * @property {string} name
 * @property {number} weight
 * @property {boolean} [isUndone] the next edit takes it back, or the package would waste away
 * @property {(source: Source, pick: Pick) => string | Texts | undefined} make
 */

/**
 * @param {string} text
 * @param {Range[]} ranges
 * @param {string} replacement
 */
function replace(text, ranges, replacement) {
  const lastFirst = ranges.toSorted((a, b) => b.start - a.start);
  return lastFirst.reduce((edited, { start, end }) => edited.slice(0, start) + replacement + edited.slice(end), text);
}

/** @type {(text: string, at: number, added: string) => string} */
const insert = (text, at, added) => replace(text, [{ start: at, end: at }], added);

/** @param {Source} source */
const statements = ({ nodes }) => nodes.flatMap((node) => (node.type === "BlockStatement" ? node.body : []));

/** @param {Source} source */
const effects = (source) => statements(source).filter((node) => node.type === "ExpressionStatement");

/** @param {Source} source */
const methodCalls = ({ nodes }) =>
  nodes.flatMap((node) => (node.type === "CallExpression" && node.callee.type === "MemberExpression" ? node.callee : []));

/** @type {(source: Source, name: string) => Node[]} */
const named = ({ nodes }, name) => nodes.filter((node) => node.type === "Identifier" && node.name === name);

/** @type {Kind[]} */
export const KINDS = [
  {
    name: "comment or space",
    weight: 2,
    make(source, pick) {
      const at = pick(statements(source));
      return at && insert(source.text, at.start, pick([`// ${source.fresh}\n`, "\n\n    "]) ?? "");
    },
  },
  {
    name: "add a statement",
    weight: 4,
    make(source, pick) {
      const at = pick(effects(source));
      const code = at && source.text.slice(at.expression.start, at.expression.end);
      const added = [`${code};`, `const ${source.fresh} = (${code});`, `console.log("${source.fresh}", ${code});`];
      return at && insert(source.text, at.start, `${pick(added)}\n`);
    },
  },
  {
    name: "change a literal",
    weight: 2,
    make({ text, nodes, fresh }, pick) {
      const calls = nodes.flatMap((node) => (node.type === "CallExpression" ? node : []));
      const given = calls.filter(({ callee }) => !("name" in callee && callee.name === "require")).flatMap((call) => call.arguments);
      const at = pick(given.filter((node) => node.type === "Literal"));
      return at && replace(text, [at], `"${fresh}"`);
    },
  },
  {
    name: "guard a statement",
    weight: 2,
    make(source, pick) {
      const at = pick(effects(source));
      return at && insert(source.text, at.start, `if (!process.env.${source.fresh}) `);
    },
  },
  {
    name: "call another method",
    weight: 1,
    isUndone: true,
    make(source, pick) {
      const names = methodCalls(source).flatMap(({ computed, property }) => (!computed && property.type === "Identifier" ? property : []));
      const [at, other] = [pick(names), pick(names)];
      return at && other && replace(source.text, [at], other.name);
    },
  },
  {
    name: "remove a statement",
    weight: 2,
    isUndone: true,
    make(source, pick) {
      const at = pick(statements(source).filter((node) => !node.type.endsWith("Declaration")));
      return at && replace(source.text, [at], "");
    },
  },
  {
    name: "rename a variable",
    weight: 2,
    make(source, pick) {
      const declared = source.nodes.flatMap((node) => (/^(VariableDeclarator|FunctionDeclaration)$/.test(node.type) && "id" in node && node.id?.type === "Identifier" ? node.id.name : []));
      const keys = source.nodes.flatMap((node) => ("property" in node ? node.property : "key" in node ? node.key : []));
      const name = pick(declared.filter((variable) => !keys.some((key) => "name" in key && key.name === variable)));
      return name && replace(source.text, named(source, name), source.fresh);
    },
  },
  {
    name: "rename a method",
    weight: 1,
    isUndone: true,
    make(source, pick) {
      const name = pick(source.nodes.flatMap((node) => (node.type === "MethodDefinition" && node.kind === "method" && node.key.type === "Identifier" ? node.key.name : [])));
      return name && replace(source.text, named(source, name), source.fresh);
    },
  },
  {
    name: "add an export",
    weight: 1,
    make: ({ text, fresh }) => `${text}\nmodule.exports.${fresh} = function (item) { return [item, String(item)]; };\n`,
  },
  {
    name: "remove an export",
    weight: 0.5,
    isUndone: true,
    make({ text, nodes }, pick) {
      const at = pick(nodes.filter((node) => node.type === "ExpressionStatement" && /^(module\.)?exports\b/.test(text.slice(node.start))));
      return at && replace(text, [at], "");
    },
  },
  {
    name: "add a file",
    weight: 0.5,
    make: ({ name, text, fresh }) => ({
      [path.posix.join(path.posix.dirname(name), `${fresh}${path.extname(name)}`)]: text,
      [name]: `${text}\nrequire("./${fresh}${path.extname(name)}");\n`,
    }),
  },
  { name: "remove a file", weight: 0.5, isUndone: true, make: ({ name }) => ({ [name]: null }) },
];

const PARSERS = { ts: Parser.extend(tsPlugin()), tsx: Parser.extend(tsPlugin({ jsx: true })) };

/**
 * @param {string} name
 * @param {string} text
 */
function nodesOf(name, text) {
  const parser = name.endsWith(".tsx") ? PARSERS.tsx : /\.[cm]?ts$/.test(name) ? PARSERS.ts : Parser;
  const sourceType = parser !== Parser || name.endsWith(".mjs") ? "module" : "script";
  /** @type {Node[]} */
  const nodes = [];
  /** @param {any} value */
  const visit = (value) => {
    if (typeof value?.type === "string") nodes.push(value);
    if (typeof value === "object" && value !== null) Object.values(value).forEach(visit);
  };
  try {
    visit(parser.parse(text, { ecmaVersion: "latest", sourceType, locations: parser !== Parser, allowReturnOutsideFunction: true, allowHashBang: true }));
  } catch {
    return undefined;
  }
  // A shorthand property's key and value are two nodes for one identifier.
  return [...new Map(nodes.map((node) => [`${node.type} ${node.start} ${node.end}`, node])).values()];
}

/**
 * Edits without end. Each leaves its files well-formed, and starts from what the earlier ones have left.
 * @param {string} folder
 * @param {string[]} names the files to edit; each is as likely as any other
 * @param {number} seed
 * @returns {Generator<Edit, never>}
 */
export function* edits(folder, names, seed) {
  let state = seed;
  /** @type {Pick} */
  const pick = (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
  const texts = new Map(names.map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]));
  const lots = KINDS.flatMap((kind) => Array.from({ length: kind.weight * 2 }, () => kind));
  for (let count = 0; ; count++) {
    const [kind, name = ""] = [pick(lots), pick(names)];
    const text = texts.get(name) ?? "";
    const nodes = nodesOf(name, text);
    const made = nodes && kind?.make({ name, text, nodes, fresh: `added${count}` }, pick);
    const files = typeof made === "string" ? { [name]: made } : made;
    if (!kind || !files || files[name] === text || !nodesOf(name, files[name] ?? "")) continue;
    yield { kind: kind.name, files };
    if (kind.isUndone) yield { kind: kind.name, files: { [name]: text } };
    else texts.set(name, files[name] ?? "");
  }
}
