// Counts the calls on names that are imported from packages, and how many of them a call graph has a callee for.
// It finds them with TypeScript's parser, so that the count does not depend on isopath.
import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";

/**
 * @typedef {{ file: string, line: number, column: number, endLine: number, endColumn: number }} Place
 * @typedef {{ entries: string[], calls: (Place & { callees: { guessed: boolean }[] })[] }} Graph
 * @typedef {{ place: Place, text: string, isChained: boolean }} ImportedCall `a.b()` is not chained, and `a.b().c()` is
 */

/** @param {Place} place */
const keyOf = ({ file, line, column, endLine, endColumn }) => `${file}:${line}:${column}:${endLine}:${endColumn}`;

/**
 * @param {string} folder
 * @param {string} specifier
 */
function isPackage(folder, specifier) {
  const name = specifier.split("/").slice(0, specifier.startsWith("@") ? 2 : 1).join("/");
  return !specifier.startsWith(".") && !isBuiltin(specifier) && fs.existsSync(path.join(folder, "node_modules", name, "package.json"));
}

/**
 * @param {any} ts the `typescript` package, version 5
 * @param {string} folder
 * @param {string} file
 * @returns {ImportedCall[]}
 */
function callsIn(ts, folder, file) {
  const source = ts.createSourceFile(file, fs.readFileSync(path.join(folder, file), "utf8"), ts.ScriptTarget.Latest, true);
  /** @type {(node: any) => any[]} */
  const below = (node) => [node, ...node.getChildren(source).flatMap(below)];
  /** @type {(node: any) => string | undefined} */
  const specifierOf = (node) => {
    if (ts.isImportDeclaration(node)) return node.moduleSpecifier.text;
    const value = ts.isVariableDeclaration(node) && node.initializer;
    return value && ts.isCallExpression(value) && value.expression.getText() === "require" ? value.arguments[0]?.text : undefined;
  };
  const nodes = below(source);
  const imports = nodes.filter((node) => isPackage(folder, specifierOf(node) ?? "."));
  const bound = imports.flatMap((node) => below(node.importClause ?? node.name ?? node)).filter((node) => node.parent?.name === node);
  const names = new Set(bound.map((name) => name.text));

  return nodes.filter((node) => ts.isCallExpression(node) || ts.isNewExpression(node)).flatMap((call) => {
    let [root, isChained] = [call.expression, false];
    for (; ts.isPropertyAccessExpression(root) || ts.isCallExpression(root); root = root.expression) isChained ||= ts.isCallExpression(root);
    if (!ts.isIdentifier(root) || !names.has(root.text)) return [];
    const [start, end] = [call.getStart(), call.end].map((offset) => source.getLineAndCharacterOfPosition(offset));
    const place = { file, line: start.line + 1, column: start.character + 1, endLine: end.line + 1, endColumn: end.character + 1 };
    return { place, text: call.expression.getText(), isChained };
  });
}

/**
 * A guessed edge does not count.
 * @param {any} ts the `typescript` package, version 5
 * @param {string} folder
 * @param {Graph} graph of `isopath callgraph --format json` in that folder
 */
export function importedCalls(ts, folder, graph) {
  const answered = new Set(graph.calls.filter((call) => call.callees.some((callee) => !callee.guessed)).map(keyOf));
  const calls = graph.entries.flatMap((file) => callsIn(ts, folder, file));
  return calls.map((call) => Object.assign(call, { hasCallee: answered.has(keyOf(call.place)) }));
}
