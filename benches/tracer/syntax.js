// Parses JavaScript and TypeScript, and walks the trees.
import { tsPlugin } from "@sveltejs/acorn-typescript";
import { Parser } from "acorn";

/** @import { AnyNode, Node, SourceLocation } from "acorn" */

export const JAVASCRIPT = /\.[cm]?js$/;
export const TYPESCRIPT = /\.[cm]?ts$/;

const TypeScriptParser = Parser.extend(tsPlugin());

/**
 * @param {string} code
 * @param {string} file
 */
export function parse(code, file) {
  const options = /** @type {const} */ ({ ecmaVersion: "latest", locations: true, allowHashBang: true });
  if (TYPESCRIPT.test(file)) return TypeScriptParser.parse(code, { ...options, sourceType: "module" });
  // Node, too, tells a script from a module by trying, where package.json does not say.
  try {
    return Parser.parse(code, { ...options, allowReturnOutsideFunction: true });
  } catch {
    return Parser.parse(code, { ...options, sourceType: "module" });
  }
}

/**
 * Visits each node after its children. It goes by fields and not by node type, so TypeScript's nodes need no cases.
 * @param {AnyNode} node
 * @param {(node: AnyNode, ancestors: AnyNode[]) => void} visit `ancestors` ends with the node itself
 * @param {AnyNode[]} ancestors
 */
export function walk(node, visit, ancestors = []) {
  ancestors.push(node);
  for (const child of Object.values(node).flat()) if (typeof child?.type === "string") walk(child, visit, ancestors);
  visit(node, ancestors);
  ancestors.pop();
}

/** @param {Node} node */
export function locationOf(node) {
  return /** @type {SourceLocation} */ (node.loc);
}
