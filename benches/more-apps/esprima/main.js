const esprima = require("esprima");

const source = `
import base, { helper as help } from "./base.js";
// A comment.
export default class Stack extends base {
  push(...items) { for (const [i, item] of items.entries()) this[i] = { item, size: i ** 2 }; }
  async drain(limit = 0x10) { try { while (limit--) await help(\`at \${limit}\`, /a+/g); } catch (error) { throw error; } }
}
`;
const kinds = new Set();
const tree = esprima.parseModule(source, { loc: true, comment: true }, (node) => kinds.add(node.type));
console.log(tree.body.length, kinds.size, esprima.tokenize("answer = x => x / 42").length);
console.log(esprima.parseScript('<a href="/">{name}</a>', { jsx: true }).body[0].expression.type);
try { esprima.parseScript("if (a"); } catch (error) { console.log(error.description); }
