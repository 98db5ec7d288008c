// Inserts the recorder's probes into JavaScript or TypeScript source.
import { NO_PLACE } from "./recorder.js";
import { locationOf, parse, walk } from "./syntax.js";

/** @import { AnyNode, CallExpression, Function as FunctionNode, NewExpression, Node, Position } from "acorn" */

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;

/**
 * @param {string} code
 * @param {string} file its name in the record; the extension picks the language
 * @param {import("./recorder.js").Recorder} recorder
 */
export function instrument(code, file, recorder) {
  /** @type {{ at: number, order: number, text: string }[]} */
  const inserts = [];

  /** @type {(position: Position, isNew?: boolean) => number} */
  const place = ({ line, column }, isNew) => recorder.addPlace(`${file}:${line}:${column + 1}`, isNew);
  /** @type {(at: number, text: string) => void} */
  const insert = (at, text) => inserts.push({ at, order: 0, text });
  /**
   * Where wrappers meet at one offset, outer ones open first and close last.
   * @type {(node: Node, depth: number, open: string, close: string) => void}
   */
  const wrap = (node, depth, open, close) =>
    inserts.push({ at: node.start, order: depth, text: open }, { at: node.end, order: -depth, text: close });

  /** @type {(node: CallExpression | NewExpression, ancestors: AnyNode[]) => void} */
  const onCall = (node, ancestors) => {
    // A spread argument would turn a direct eval into an indirect one.
    if (node.callee.type === "Identifier" && node.callee.name === "eval") return;
    if (ancestors.some((outer) => outer.type === "ChainExpression")) return;
    const last = node.arguments.at(-1);
    const { typeArguments } = /** @type {{ typeArguments?: Node }} */ (node);
    const tail = code.slice((last ?? typeArguments ?? node.callee).end, node.end).replace(COMMENTS, "");
    // `new C` and `new (C)` have no argument list to put a probe in.
    if (!last && !tail.includes("(")) return;
    const comma = last && !tail.includes(",") ? "," : "";
    insert(node.end - 1, `${comma}...__site(${place(locationOf(node).end, node.type === "NewExpression")})`);
    wrap(node, 2 * ancestors.length, " __done(", ")");
  };

  /** @type {(node: FunctionNode, ancestors: AnyNode[]) => void} */
  const onFunction = (node, ancestors) => {
    if (node.generator) return;
    const parent = ancestors[ancestors.length - 2];
    const isMember = (parent.type === "MethodDefinition" || parent.type === "Property") && parent.value === node;
    const kind = isMember ? parent.kind : undefined;
    // A constructor is located at its class.
    const span = kind === "constructor" ? ancestors[ancestors.length - 3] : node;
    const fn = kind === "get" || kind === "set" ? NO_PLACE : place(locationOf(span).end);
    const parameters = plainParameters(node).map((parameter) => `,${place(locationOf(parameter).start)},${parameter.name}`);
    const enter = `__enter(${fn},${kind === "constructor" ? "new.target" : "null"}${parameters.join("")})`;
    if (node.body.type === "BlockStatement") insert(node.body.body.findLast(isDirective)?.end ?? node.body.start + 1, `;${enter};`);
    else wrap(node.body, 2 * ancestors.length + 1, `(${enter},`, ")");
  };

  walk(parse(code, file), (node, ancestors) => {
    switch (node.type) {
      case "CallExpression":
      case "NewExpression":
        onCall(node, ancestors);
        break;
      case "ArrowFunctionExpression":
      case "FunctionDeclaration":
      case "FunctionExpression":
        onFunction(node, ancestors);
        break;
      // A call that throws, or that loads a module, must not claim the next function to be entered.
      case "CatchClause":
        insert(node.body.start + 1, "__done();");
        break;
      case "Program": {
        const first = node.body.find((statement) => !isDirective(statement));
        if (first) insert(first.start, ";__done();");
      }
    }
  });

  let output = "";
  let from = 0;
  for (const { at, text } of inserts.toSorted((a, b) => a.at - b.at || a.order - b.order)) {
    output += code.slice(from, at) + text;
    from = at;
  }
  return output + code.slice(from);
}

/**
 * The parameters that are a bare name. TypeScript's `private name` is one, and its `this: T` is not.
 * @param {FunctionNode} node
 */
function plainParameters(node) {
  const patterns = node.params.map((pattern) => /** @type {{ parameter?: AnyNode }} */ (pattern).parameter ?? pattern);
  return patterns.filter((pattern) => pattern.type === "Identifier").filter(({ name }) => name !== "this");
}

/** @param {AnyNode} statement */
function isDirective(statement) {
  return statement.type === "ExpressionStatement" && statement.directive !== undefined;
}
