const csstree = require("css-tree");

const tree = csstree.parse("@media (min-width: 1px) { a:hover > .b { color: rgb(0, 0, 0); margin: 0 auto !important } }");
csstree.walk(tree, (node) => {
  if (node.type === "ClassSelector") node.name = "c";
});
console.log(csstree.generate(tree), csstree.lexer.matchProperty("color", "red").error);
