const parser = require("postcss-selector-parser");

const scope = parser((root) => {
  root.walkClasses((node) => { node.value = `app-${node.value}`; });
  root.walkIds((node) => node.replaceWith(parser.className({ value: node.value })));
  root.walkAttributes((node) => node.setValue(node.value.toLowerCase(), { smart: true }));
  root.walkComments((node) => node.remove());
  root.each((selector) => selector.insertAfter(selector.first, parser.pseudo({ value: ":where(.app)" })));
});
console.log(scope.processSync('a.link:not(.off, #top) > svg|g[data-kind="Big" i] /* note */ ~ *::before, & + li'));
console.log(parser().astSync("h1 ,  h2.title", { lossless: false }).clone().map(String));
parser().process("a!b").catch((error) => console.log(error.message));
