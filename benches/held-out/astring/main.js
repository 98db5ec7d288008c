const { parse } = require("acorn");
const { simple } = require("acorn-walk");
const { generate } = require("astring");

const source = "class Door { open(key, ...rest) { for (const lock of this.locks) if (!lock.fits(key)) return `no ${lock}`; } }";
const tree = parse(source, { ecmaVersion: 2022 });
const names = [];
simple(tree, { Identifier: (node) => names.push(node.name) });
console.log(names, generate(tree));
